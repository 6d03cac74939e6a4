"""First integrals are checked by difference quotients, at points of both signs."""

import pickle
from functools import partial

import mpmath
import pytest
import sympy
from sympy import Function, Integral, Rational, cos, exp, sqrt

import dideals
from dideals.lie.reduction.conserved import schwarzian
from dideals.lie.reduction.conserved.motion import Motion
from dideals.lie.reduction.conserved.subalgebras import SymmetryAlgebra
from dideals.symbolic.equations.given_equations import read_equations

x, a = sympy.symbols("x a")
y = Function("y")(x)
p = y.diff(x)
AIRY = {f"{name}prime": partial(getattr(mpmath, name), derivative=1) for name in ("airyai", "airybi")}
POINTS = [(3, 5, 2, 7, 4), (4, -9, -5, 3, -2)]


@mpmath.workdps(24)
def check(equation, found, points=POINTS):
    """They are constant along the solutions and independent. An Integral starts near its upper limit."""
    order = sympy.ode_order(equation, y)
    *jets, top = sympy.symbols(f"jet:{order + 1}")
    images = {y.diff(x, k): jet for k, jet in enumerate([*jets, top])} | {a: Rational(3, 11)}
    residual = sympy.lambdify([x, *jets, top], equation.xreplace(images), "mpmath", docstring_limit=0)
    flat, step = sympy.Tuple(*found).xreplace(images), mpmath.mpf(10) ** -8
    assert len(found) == order
    for numbers in points:
        point = dict(zip((x, *jets), (Rational(each, 11) for each in numbers), strict=False))
        images = {}
        for each in flat.atoms(Integral):
            variable, *_, end = each.limits[0][:1] + each.limits[0]
            images[each] = Integral(each.function, (variable, end.xreplace(point).n() - 1e-3, end))
        function = sympy.lambdify(
            list(point), flat.xreplace(images), [AIRY, "mpmath"], cse=not images, docstring_limit=0
        )
        start = mpmath.matrix(list(point.values()))
        speed = mpmath.matrix([1, *list(start)[2:], mpmath.findroot(partial(residual, *start), 0)])
        slopes, *rows = (
            (mpmath.matrix(function(*(start + step * way))) - mpmath.matrix(function(*(start - step * way))))
            / step
            for way in (speed, *(mpmath.eye(order + 1)[:, k + 1] for k in range(order)))
        )
        sizes = [max(abs(row[k]) for row in rows) for k in range(order)]
        assert all(abs(slope) < 1e-9 * size for slope, size in zip(slopes, sizes, strict=True))
        assert abs(mpmath.det([[row[k] / sizes[k] for k in range(order)] for row in rows])) > 1e-7


def equation_of(text):
    return read_equations(text).expressions[0]


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("y'' = y^2", id="elliptic, with either sign of the slope"),
        pytest.param("y'' + y*y' = y^3", id="along an invariant"),
        pytest.param("y'' = sqrt(y^2 + y'^2) + y'", id="a root that holds the sign of y"),
        pytest.param("(x^2 + y^2)*y'' = (x*y' - y)*(1 + y'^2)", id="linearisable, with long generators"),
        pytest.param("y*y'' = a*y'^2", id="sl(3) with a parameter"),
        pytest.param("y'' = a/y^3", id="sl(2) at order 2"),
        pytest.param("2*y'*y''' = 3*y''^2", id="sl(2) + sl(2)"),
        pytest.param("(1 + y'^2)*y''' - 3*y'*y''^2 = (1 + y'^2)^3", id="Euclidean"),
        pytest.param("y^5*y''' + 3*y^4*y'*y'' = 1", id="sl(2) at order 3"),
        pytest.param("y''' = y*y'", id="hidden symmetries"),
        pytest.param("y'' + x*y = 0", id="linear"),
        pytest.param("y'' + y = x", id="linear, with a right side"),
        pytest.param("y'' + y = 1/(1 + exp(x))", id="linear, with quadratures"),
        pytest.param("y' = (x + y)/(x - y)", id="homogeneous"),
        pytest.param("y' = x + y^2", id="Riccati"),
    ],
)
def test_kinds_of_equations(text):
    found = dideals.first_integrals(text)
    check(equation_of(text), found)
    assert not sympy.Tuple(*found).has(sympy.I)


def test_chazy_gives_hypergeometric_functions():
    equation = y.diff(x, 3) - 2 * y * y.diff(x, 2) + 3 * p**2
    found = dideals.first_integrals(equation, y)
    assert all(each.has(sympy.hyper) for each in found)
    check(equation, found, [(3, 1, 9, 1)])


@pytest.mark.parametrize(("text", "new"), [("y'' = exp(-y')", (y, x + y**2)), ("y'' = y'^4", (x + y, x - y))])
def test_disguised_equations(text, new):
    slope = new[1].diff(x) / new[0].diff(x)
    images = {x: new[0], y: new[1], p: slope, y.diff(x, 2): slope.diff(x) / new[0].diff(x)}
    equation = equation_of(text).xreplace(images)
    check(equation, dideals.first_integrals(equation, y))


def test_the_textbook_forms():
    t = sympy.Symbol("t")
    energy, time = dideals.first_integrals("y'' + sin(y) = 0")
    assert energy == p**2 - 2 * cos(y)
    assert time == x - sqrt(p**2) / p * Integral(1 / sqrt(energy + 2 * cos(t)), (t, y))
    assert dideals.first_integrals("y' = x*y") == [y * exp(-(x**2) / 2)]
    assert dideals.first_integrals("y'' = a/y^3")[0] == p**2 + a / y**2


def test_too_few_symmetries():
    with pytest.raises(dideals.NoClosedForm, match="0 point symmetries, and needs 2") as caught:
        dideals.first_integrals("y'' = 6*y^2 + x")
    assert caught.value.found == ()
    with pytest.raises(dideals.NoClosedForm, match="1 of the 2 .* 1 point symmetry") as caught:
        dideals.first_integrals("y'' = x*(1 + y'^3)")
    (found,) = caught.value.found
    assert found.has(p) and sympy.cancel(found.diff(x).subs(y.diff(x, 2), x * (1 + p**3))) == 0


def test_results_are_stored():
    found = dideals.first_integrals("y'' = y^2")
    assert pickle.loads(pickle.dumps(found)) == found == dideals.from_json(dideals.to_json(found))


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("y''^2 = y", dideals.Unsupported, "not of degree 1"),
        ("u_t = u_xx", dideals.InvalidInput, "one ordinary differential equation"),
        ("u' = v, v' = u", dideals.InvalidInput, "one ordinary differential equation"),
    ],
)
def test_refusals(text, error, cause):
    with pytest.raises(error, match=cause):
        dideals.first_integrals(text)


def test_arbitrary_functions():
    g, h = Function("g")(x), Function("h")(y)
    found = dideals.first_integrals(y.diff(x, 2) + g * p + h * p**2, y)
    special = [
        each.replace(g.func, lambda e: 1 / e).replace(h.func, lambda e: 2 / e).doit() for each in found
    ]
    check(y.diff(x, 2) + p / x + 2 * p**2 / y, special, POINTS[:1])


def test_two_spellings_of_one_integral_are_not_independent():
    motion, (t, s) = Motion(y.diff(x, 3), y), sympy.symbols("t s")
    _, slope, bend = motion.jets
    # All three are functions of y″ and y′ − x·y″.
    first = Integral(exp(bend * t**2), (t, slope - x * bend))
    assert len(motion.independent([bend, first, first.xreplace({t: s}) + bend, slope - x * bend])) == 2


def test_an_unsolved_linear_equation_is_named():
    with pytest.raises(
        dideals.NoClosedForm, match=r"linear equation u'' \+ 2\*f\(x\)\*u = 0, where u = y\^2"
    ):
        dideals.first_integrals("y*y'' + y'^2 + f(x)*y^2 = 0", "y")


def test_a_function_in_a_coefficient_is_no_parameter():
    assert dideals.first_integrals("y' = sin(x)*y") == [y * exp(cos(x))]
    with pytest.raises(dideals.NoClosedForm, match=r"f\(x\)"):
        dideals.first_integrals("y'' = x*f(x)*y", "y")


def test_sl2_in_a_larger_algebra():
    bend = y.diff(x, 3) / p - 3 * (y.diff(x, 2) / p) ** 2 / 2
    equation = bend.diff(x) - bend**2
    check(equation, dideals.first_integrals(equation, y))


def test_rotations_of_the_sphere_give_the_commutators_of_sl2():
    motion, v = Motion(equation_of("(1 + y'^2)*y''' = 3*y'*y''^2"), y), sympy.Symbol("y")
    fields = [{x: v, v: -x}, {x: 1 + x**2 - v**2, v: 2 * x * v}, {x: 2 * x * v, v: 1 - x**2 + v**2}]
    triple = schwarzian._triple(SymmetryAlgebra(motion, fields, list(map(motion.prolonged, fields))))
    plane = motion.coordinates[:2]
    low, middle, high = (sympy.Matrix([each[key] for key in plane]) for each in triple)
    assert not low.is_zero_matrix
    for first, second, bracket in [(low, middle, low), (low, high, 2 * middle), (middle, high, high)]:
        rest = second.jacobian(plane) * first - first.jacobian(plane) * second - bracket
        assert rest.expand().is_zero_matrix
