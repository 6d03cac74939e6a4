"""Linearising maps, checked at points by SymPy's own chain rule, and by substituting solutions."""

import json
import pickle
from random import Random

import mpmath
import pytest
import sympy
from sympy import Rational, exp, log, sin, sqrt

import dideals
from dideals import InvalidInput, NoClosedForm, symmetries
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.linearising import linear_maps
from dideals.lie.reduction.linearising.scalar_jets import Solved
from dideals.lie.reduction.linearising.simpler_maps import LinearMap
from dideals.lie.reduction.tidying import tidy

x, y, t, u, a = sympy.symbols("x y t u a")
Y, JETS = sympy.Function("y")(x), [y, *sympy.symbols("p1:6")]
# The weights of u, u′, … in the highest derivative.
LINEAR = {
    "oscillator": [-1, 0],
    "airy": [t, 0],
    "bessel": [1 / t**2 - 1, -1 / t],
    "free": [0, 0, 0],
    "airy 3": [t, 0, 0],
    "euler": [1 / t**3, 0, 1 / t],
    "square of airy": [2, 4 * t, 0],
    "constant": [1, 0, 0, 0],
    "airy 5": [t, 0, 0, 0, 0],
}


def derivatives(variable, unknown, order, simplify=lambda each: each):
    def total(function):
        return function.diff(x) + sum(function.diff(p) * q for p, q in zip(JETS, JETS[1:], strict=False))

    found = [unknown]
    for _ in range(order):
        found.append(simplify(total(found[-1]) / total(variable)))
    return found


def disguised(weights, variable, unknown):
    *lower, top = derivatives(variable, unknown, len(weights), tidy)
    whole = top - sum(sympy.S(w).subs(t, variable) * each for w, each in zip(weights, lower, strict=True))
    return sympy.numer(tidy(whole)).xreplace({jet: Y.diff(x, k) for k, jet in enumerate(JETS)})


def check(found):
    """The map at one point of the equation. The point lies where the tests' equations are real."""
    result, (equation,) = found.linearisation(), found.equations
    order = sympy.ode_order(equation, Y)
    flat = equation.xreplace({Y.diff(x, k): jet for k, jet in enumerate(JETS)})
    point = {each: Rational(k + 2, 3 * k + 7) for k, each in enumerate([x, *JETS[:order], a])}
    flat = flat.xreplace(point)
    point[JETS[order]] = (-flat.subs(JETS[order], 0) / flat.diff(JETS[order])).evalf(40)
    (new, variable), (symbol, unknown) = result.transformation.items()
    values = [
        each.xreplace(point).evalf(40)
        for each in derivatives(variable, unknown, order, tidy if order > 2 else sympy.S)
    ]
    jets = {result.unknown.diff(new, k): value for k, value in enumerate(values)}
    place = {a: point[a], new: variable.xreplace(point)}
    rest = (result.equation.lhs - result.equation.rhs).xreplace(jets).xreplace(place)
    assert abs(rest.evalf(40)) < 1e-25 * max(map(abs, values))
    assert abs(sympy.Matrix([variable, unknown]).jacobian([x, y]).det().xreplace(point).evalf()) > 1e-9
    assert not sympy.Tuple(variable, unknown, result.equation).has(sympy.I)
    if result.inverse is not None:
        place[symbol] = values[0]
        back = {key: value.xreplace(place) for key, value in result.inverse.items()} | {a: point[a]}
        assert all(abs((f.xreplace(back) - f.xreplace(point)).evalf(40)) < 1e-25 for f in (variable, unknown))
    return result


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y*y'' + y'^2 = x*y^2", "u'' - 2*x*u = 0, where u = y^2"),
        ("y*y'' = y'^2 + y^2*log(y)", "u'' - u = 0, where u = log(y)"),
        ("y*y'' = a*y'^2", "u'' = 0, where u = y^(1 - a)"),
        ("y'' = x*y", "u'' - x*u = 0, where u = y"),
        ("y'' = x*y'^3", "u'' + u = 0, where t = y, u = x"),
        ("y'' + 3*y*y' + y^3 = 0", "u'' = 2, where t = x - 1/y, u = y^(-2)"),
        ("(x - y)*y'' = (y' + 1)*(y'^2 + 1)", "u'' = 1, where t = x + y, u = x*y"),
        ("y'' + y*y'^2/(1 - y^2) = x*sqrt(1 - y^2)", "u'' = x, where u = asin(y)"),
        ("y'' = (sin(x + y)*y + 1)*(1 + y')^3", "u'' - sin(t)*u = 1, where t = x + y, u = y"),
        # The next three are known from the work of Ibragimov and Meleshko.
        ("y'*y''' = 3*y''^2 + x*y'^5", "u''' + u = 0, where t = y, u = x"),
        (
            "y''' - (6*y'/y + 3/x)*y'' + 6*(y'^3/y^2 + y'^2/(x*y) + y'/x^2 + y/x^3)",
            "u''' = 0, where u = 1/(x*y)",
        ),
        (
            "x^2*y*(2*y'''' + y) + 8*x*(x*y' + 2*y)*y''' + 6*x^2*y''^2 + 24*(2*x*y' + y)*y'' + 24*y'^2",
            "u'''' + u = 0, where u = x^2*y^2",
        ),
    ],
)
def test_classical_maps_are_the_simple_ones(equation, expected):
    assert str(check(symmetries(equation))) == expected


@pytest.mark.parametrize("name", LINEAR)
def test_linear_equations_in_random_rational_coordinates(name):
    p, q, r = (Random(name).randint(1, 4) + k for k in range(3))
    variable, unknown = (
        (x + p * y, x)
        if name == "airy 5"
        else Random(name).choice([(x + p * y, x * y + q), (x * y + p, y / x), (x + r * y**2, 1 / y)])
    )
    found = symmetries(disguised(LINEAR[name], variable, unknown))
    assert found.is_linearisable
    assert check(found).inverse is not None


@pytest.mark.parametrize(
    ("name", "variable", "unknown"),
    [
        ("bessel", x + sin(y), y),
        ("airy", x**2 + y**2, y / x),
        ("airy 3", x * exp(y), y),
        ("airy 3", x + log(y), x * y),
    ],
)
def test_other_coordinates_come_back(name, variable, unknown):
    result = check(symmetries(disguised(LINEAR[name], variable, unknown)))
    assert result.transformation == {t: variable, u: unknown}


def test_a_map_with_no_elementary_direction():
    assert check(symmetries("y'' + 3*y*y' + y^3 = 2")).equation.lhs == sympy.Function("u")(t).diff(t, 2)


def test_a_root_keeps_its_sign_where_its_factors_are_negative():
    result = check(symmetries("y'' = sqrt((x - 1)*(x - 2))*y' + y'^2/y"))
    assert result.equation.lhs.coeff(result.unknown.diff(x)).subs(x, 0) == -sqrt(2)


def test_quadratures_stay():
    result = symmetries("y'' + f(y)*y'^2 + g(x)*y' = 0").linearisation()
    assert str(result) == "u'' + g(x)*u' = 0, where u = Integral(exp(Integral(f(y), y)), y)"
    assert result.inverse is None
    assert symmetries("y'' + (3*y + f(x))*y' + f(x)*y^2 + y^3").linearisation().transformation[t] == x - 1 / y


def test_an_integral_with_the_variable_in_it_has_a_lower_limit():
    result = symmetries(
        "y'' = (1/y + 1/(y - 1) + 1/(y - x))*y'^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y'"
        " + y*(y - 1)/(2*x*(x - 1)*(y - x))"
    ).linearisation()
    (integrand, (inner, start, _)), point = result.transformation[u].args, Rational(1, 3)
    slopes = (sympy.lambdify(inner, integrand.diff(x, k).subs(x, point), "mpmath") for k in range(3))
    # y = ∞ is a solution.
    jets = {
        result.unknown.diff(x, k): sympy.S(mpmath.quad(f, [int(start), mpmath.inf]))
        for k, f in enumerate(slopes)
    }
    assert abs((result.equation.lhs - result.equation.rhs).xreplace(jets).subs(x, point).evalf()) < 1e-6


@pytest.mark.parametrize("equation", ["y'' + 3*y*y' + y^3", "y*y'' + y'^2 = y^2", "y*y''' + 3*y'*y'' = 0"])
def test_solutions_come_back(equation):
    found = symmetries(equation)
    result = found.linearisation()
    branches = result.pull_back(dideals.dsolve(result.equation))
    assert branches and all(each.lhs == Y for each in branches)
    assert all(tidy(found.equations[0].subs(Y, each.rhs).doit()) == 0 for each in branches)


def test_implicit_solutions_and_bad_ones():
    result = symmetries("y'' = x*y'^3 + y*y'^3").linearisation()
    assert result.pull_back("sin(t)") == result.pull_back(sin(t)) == [sympy.Eq(x + Y, sin(Y))]
    for wrong in (x, result.unknown, sympy.Eq(t, 1), [t], None, "t = 1"):
        with pytest.raises(InvalidInput):
            result.pull_back(wrong)


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        ("y'' = y^2", "dimension 2"),
        ("2*y'*y''' = 3*y''^2", "dimension 6"),
        ("y''' = y''^2", "no abelian subalgebra of dimension 3"),
        ("y'''' = y'''^2", "no abelian subalgebra of dimension 4"),
        ("3*y''*y'''' = 4*y'''^2", "no abelian subalgebra of dimension 4"),
        ("9*y''^2*y''''' - 45*y''*y'''*y'''' + 40*y'''^3", "dimension 8"),
    ],
)
def test_the_obstacle_is_named(equation, reason):
    found = symmetries(equation)
    assert not found.is_linearisable
    with pytest.raises(InvalidInput, match=reason):
        found.linearisation()


@pytest.mark.parametrize("equation", ["y' = y^2", "u_t = u_xx", "y'''^2 = y", "y'' = z, z'' = y"])
def test_other_equations_are_refused(equation):
    with pytest.raises(InvalidInput, match="one ODE of order two or more"):
        symmetries(equation).linearisation()


def test_a_map_that_cannot_be_written():
    with pytest.raises(NoClosedForm, match="is linearisable"):
        symmetries("y'' + 3*y*y' + y^3 + f(x)*y = g(x)").linearisation()


def test_the_proof_rejects_wrong_maps():
    equation = Solved.of(symmetries("y*y'' + y'^2 = x*y^2")._determining)

    def proved(unknown, weight):
        return linear_maps._is_proved(
            equation, LinearMap(x, unknown, x, sympy.S.Zero, [weight, sympy.S.Zero])
        )

    assert (
        proved(y**2, 2 * x) and not proved(y**2, x) and not proved(y**3, 2 * x) and not proved(exp(x), x**0)
    )


def test_names_do_not_collide():
    result = symmetries("u_tt = s*t*u_t^3 + v*u_t^3").linearisation()
    assert [each.name for each in result.transformation] == ["z", "w"]


def test_a_power_of_a_sum_is_inverted():
    assert isolate((2 * y + 1) ** (a + 1) - u, y) == [(u ** (1 / (a + 1)) - 1) / 2]


@pytest.mark.parametrize("equation", ["x*y'' = y'^3 + y'", "y'' + f(y)*y'^2 + y'/x = 0"])
def test_it_is_shown_and_stored(equation):
    result = symmetries(equation).linearisation()
    assert pickle.loads(pickle.dumps(result)) == dideals.from_json(dideals.to_json(result)) == result
    assert "u''" in result.latex() and result.latex() in result._repr_latex_()
    for key in ("unknowns", "transformation", "equation"):
        data = json.loads(dideals.to_json(result))
        data["value"][key].pop()
        with pytest.raises(InvalidInput, match=key):
            dideals.from_json(json.dumps(data))
