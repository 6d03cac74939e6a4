"""dsolve on equations built from closed forms, checked by substitution and by independence."""

import pickle
import random
import subprocess
import sys

import pytest
import sympy
from sympy import CRootOf, Rational, besselj, cos, exp, hyper, log, oo, sin, sqrt

import dideals

x, t, a = sympy.symbols("x t a")
y, z = sympy.symbols("y z", cls=sympy.Function)
Y, HALF, SOMEWHERE = y(x), Rational(1, 2), Rational(5, 13)


def d(order=1):
    return Y.diff(x, order)


def at(point, order=1):
    return d(order).subs(x, point)


def number(expression, point=SOMEWHERE):
    """The value at a point; an antiderivative may have any value there."""
    expression = expression.xreplace({r: r.eval_approx(40) for r in expression.atoms(CRootOf)})
    loose = sorted((e for e in expression.atoms(sympy.Integral) if len(e.limits[0]) == 1), key=str)
    expression = expression.xreplace({e: Rational(len(str(e)), 37) for e in loose})
    values = {s: Rational(3 + sum(map(ord, s.name)) % 11, 17) for s in expression.free_symbols}
    expression = expression.xreplace(values | {x: point})
    return complex(expression.xreplace({f: f.evalf(30) for f in expression.atoms(sympy.Function)}).evalf(30))


def assert_solves(equation, solution, order):
    jets = [solution]
    for _ in range(order):
        jets.append(jets[-1].diff(x))
    assert abs(number(equation.xreplace({d(k): jet for k, jet in enumerate(jets)}))) < 1e-15
    return jets


def assert_general(equation):
    order, solution = sympy.ode_order(equation, Y), dideals.dsolve(equation, Y).rhs
    constants = solution.free_symbols - equation.free_symbols - {x}
    assert len(constants) == order
    jets = assert_solves(equation, solution, order)
    assert abs(sympy.Matrix([[number(j.diff(c)) for c in constants] for j in jets[:-1]]).det()) > 1e-9
    return solution


def pulled_back(p, q, inner, rate=0):
    """The equation of h·f(inner), where f″ + p·f′ + q·f = 0 in t and h′/h is the rate."""
    slope, rate = inner.diff(x), sympy.S(rate)
    p, q = sympy.S(p).subs(t, inner) * slope - slope.diff(x) / slope, q.subs(t, inner) * slope**2
    return d(2) + sympy.cancel(p - 2 * rate) * d() + sympy.cancel(q - p * rate + rate**2 - rate.diff(x)) * Y


def gauss(a, b, c):
    return (c - (a + b + 1) * t) / (t * (1 - t)), -a * b / (t * (1 - t))


@pytest.mark.parametrize("seed", range(5))
def test_products_of_first_order_factors(seed):
    chance, equation = random.Random(seed), Y
    for _ in range(2 + seed % 2):
        rate = chance.randint(-2, 2) + Rational(chance.randint(-3, 3), 2) / (x + chance.randint(0, 1))
        equation = equation.diff(x) - rate * equation
    assert_general(equation - chance.choice([0, x, exp(x)]))


@pytest.mark.parametrize("seed", range(8))
def test_random_special_functions(seed):
    chance = random.Random(seed)
    u, v, w = (Rational(chance.randint(1, 6), k) for k in (7, 11, 13))
    p, q = [(0, -t), (1 / t, 1 - u**2 / t**2), (v / t - 1, -u / t), gauss(u, v, w)][seed % 4]
    inner = chance.choice([(x + 1) ** 2 / 5, (x + 1) / (x + chance.randint(2, 5)), x**3, x / 2])
    assert_general(pulled_back(p, q, inner, chance.randint(-1, 1) + chance.randint(0, 1) * v / x))


@pytest.mark.parametrize("seed", range(3))
def test_exponentials_of_integrals_of_square_roots(seed):
    chance = random.Random(seed)
    square = (-1) ** seed * (x + chance.randint(1, 3)) ** 2 / (x ** (seed + 1) + chance.randint(4, 7))
    assert_general(2 * square * d(2) - square.diff(x) * d() - 2 * square**2 * Y)


@pytest.mark.parametrize("faces, inner", [(3, x * (x + 1)), (4, x**2 * (x + 1)), (5, x / (x**2 + 2))])
def test_finite_groups(faces, inner):
    upper = (Rational(1, 12) + Rational(sign, 2 * faces) for sign in (-1, 1))
    assert_general(pulled_back(*gauss(*upper, HALF), inner))


@pytest.mark.parametrize(
    "equation",
    [
        2 * (x**3 + 1) * d(2) + 3 * x**2 * d() - 2 * Y,
        x * d(2) + (2 - x) * d() - Y / 3,
        x * (1 - x) * d(2) + (1 - 2 * x) * d() - Y / 4,
        x**2 * d(3) + 3 * x * d(2) + d() - Y,
        d(3) + d() - 1 / cos(x),
        d(3) - 4 * x * d() - 2 * Y - 1,
        (d(2) - x * Y).diff(x) - (d(2) - x * Y) / (2 * x),
        d(3) + d() + Y - x,
    ],
    ids=str,
)
def test_kinds_of_equation(equation):
    assert_general(equation)


@pytest.mark.parametrize("equation", [exp(x) * (d() - (Y - x) ** 2 - 2), x * d() - 3 * Y**2 + Y - x**2])
def test_riccati(equation):
    assert_general(equation)


@pytest.mark.parametrize(
    "equation, ics, expected",
    [
        (x * d(2) + d() + x * Y, {y(0): 1}, besselj(0, x)),
        (x**2 * d(2) + x * d() + (x**2 - 1) * Y, {at(0): 1}, 2 * besselj(1, x)),
        (x * (1 - x) * d(2) + (1 - 2 * x) * d() - Y / 4, {y(0): 1}, hyper([HALF, HALF], [1], x)),
        (x * (1 - x) * d(2) + (1 - 2 * x) * d() - Y / 4, {y(1): 1}, hyper([HALF, HALF], [1], 1 - x)),
        (x * d(2) + (2 - x) * d() - Y / 3, {y(0): 1}, hyper([Rational(1, 3)], [2], x)),
        (x**2 * d(3) + 3 * x * d(2) + d() - Y, {y(0): 1}, hyper([], [1, 1], x)),
        ((1 - x**2) * d(2) - 2 * x * d() + 6 * Y, {y(1): 1}, (3 * x**2 - 1) / 2),
        (x * d(2) + 2 * d() + x * Y, {y(0): 1}, sin(x) / x),
        (x * d(2) + d() - exp(x), {y(0): 0}, sympy.Ei(x) - log(x) - sympy.EulerGamma),
        (x * d(2) + d() + x * Y, {at(0): 0, y(1): 1}, besselj(0, x) / besselj(0, 1)),
        (d(2) + x**2 * Y, {y(0): 1, at(0): 0}, hyper([], [Rational(3, 4)], -(x**4) / 16)),
        (d(2) - Y, {y(0): 1, y(oo): 0}, exp(-x)),
        (d(2) - x * Y, {y(0): 1, y(oo): 0}, sympy.airyai(x) / sympy.airyai(0)),
        (d(2) + 2 * x * d(), {y(0): 0, y(oo): 1}, sympy.erf(x)),
        (d() - x * Y**2, {y(0): 1}, 2 / (2 - x**2)),
        (d() - Y**2, {y(0): 0}, sympy.S.Zero),
    ],
    ids=str,
)
def test_conditions(equation, ics, expected):
    found = dideals.dsolve(equation, Y, ics).rhs
    assert found.free_symbols <= {x}
    for point in (Rational(1, 3), Rational(-1, 4))[: 1 if expected.has(log) else 2]:
        assert number(found, point) == pytest.approx(number(expected, point))


def test_conditions_with_roots_of_a_cubic():
    found = dideals.dsolve(d(3) + d() + Y, Y, {y(0): 1, at(0): 0, at(0, 2): 2}).rhs
    assert [number(found.diff(x, k), sympy.S.Zero) for k in range(4)] == pytest.approx([1, 0, 2, -1])


def test_integrals_from_a_singular_point():
    found = dideals.dsolve(x * d() + Y - exp(x**3), Y, {y(0): 1}).rhs
    assert found.subs(x, HALF).evalf() == pytest.approx(1.0323944, abs=1e-5)
    with pytest.raises(dideals.InvalidInput, match="no solution"):
        dideals.dsolve(x * d() - exp(x**3), Y, {y(0): 1})


def test_steps_impulses_and_undefined_functions():
    rest = {y(0): 0, at(0): 0}
    for side, expected in [(sympy.Heaviside(x - 1), 1 - cos(2)), (sympy.DiracDelta(x - 1), sin(2))]:
        found = dideals.dsolve(d(2) + Y - side, Y, rest).rhs
        assert number(found.subs(x, 3).doit()) == pytest.approx(number(expected))
    found = dideals.dsolve(x * d(2) + d() - x * z(x), Y, {y(0): 1}).rhs
    assert sympy.expand(found.replace(z, lambda _: 4).doit()) == 1 + x**2


def test_limits_that_depend_on_a_parameter():
    nu = sympy.Symbol("nu", positive=True)
    found = dideals.dsolve(x**2 * d(2) + x * d() + (x**2 - nu**2) * Y, Y, {y(0): 0}).rhs
    assert found == sympy.Symbol("C1") * besselj(nu, x)
    with pytest.raises(dideals.Unsupported, match="limit at 0"):
        dideals.dsolve(x * d() - a * Y, Y, {y(0): 0})


def test_no_branch_point_between_conditions():
    with pytest.raises(dideals.Unsupported, match="between"):
        dideals.dsolve(x * d(2) + d(), Y, {y(-1): 0, y(2): 1})


def test_related_constants():
    nothing = sin(t) ** 2 + cos(t) ** 2 - 1
    assert dideals.dsolve(nothing * d(2) + d() - Y) == dideals.dsolve(d() - Y)
    with pytest.raises(dideals.Unsupported, match="related"):
        dideals.dsolve(d(2) - 2 * cos(t) * d() + (1 - sin(t) ** 2) * Y)


def test_names_and_assumptions():
    s, w = sympy.symbols("s w", positive=True)
    found = dideals.dsolve(z(s).diff(s, 2) + w**2 * z(s), ics={z(0): x, z(s).diff(s).subs(s, 0): 0})
    assert found == sympy.Eq(z(s), x * cos(w * s))
    root = CRootOf(x**3 + x + 1, 0)
    assert dideals.dsolve(d() - root * Y, Y, {y(0): 1}).rhs == exp(root * x)


def test_forms():
    c = sympy.Symbol("c")
    assert dideals.dsolve(d() - 1 / (x - 2), Y, {y(0): 0}).rhs == log(2 - x) - log(2)
    assert dideals.dsolve(2 * (x - 1) * d() - Y, Y, {y(0): 1}).rhs == sqrt(1 - x)
    assert dideals.dsolve(x * d(2) + (c - x) * d() - a * Y).rhs.has(x ** (1 - c))
    assert dideals.dsolve(d(2) + Y - sympy.tan(x)).rhs.has(log(1 - sin(x)))


@pytest.mark.parametrize("seed", range(3))
def test_systems(seed):
    chance, unknowns = random.Random(seed), sympy.Matrix([Y, z(x)])
    matrix = sympy.Matrix(2, 2, lambda *_: chance.randint(-2, 2)) / x ** (seed % 2)
    equations = unknowns.diff(x) - matrix * unknowns - sympy.Matrix([x, 1])
    found = sympy.Matrix([each.rhs for each in dideals.dsolve(list(equations))])
    assert all(abs(number(e)) < 1e-15 for e in found.diff(x) - matrix * found - sympy.Matrix([x, 1]))
    assert abs(number(found.jacobian(sympy.symbols("C1 C2")).det())) > 1e-9


def test_what_no_closed_form_carries():
    inner = d() - Y
    with pytest.raises(dideals.NoClosedForm) as caught:
        dideals.dsolve(inner.diff(x, 2) - (x**4 + x + 1) * inner)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.found, error.remaining.order, error.proved) == ((exp(x),), 2, True)


@pytest.mark.parametrize(
    "equation, term",
    [
        ([d() - Y**3, sympy.Function("z")(x).diff(x) - Y], r"y\(x\)\*\*3"),
        (d(2) + (x + sin(x)) * Y, r"sin\(x\)"),
    ],
)
def test_unsupported_names_the_term(equation, term):
    with pytest.raises(dideals.Unsupported, match=term):
        dideals.dsolve(equation)


def test_sympy_is_left_as_it_was():
    script = """
import sys, mpmath, sympy
def state():
    modules = [m for name, m in sys.modules.items() if name in names]
    owners = modules + [v for v in vars(sympy).values() if isinstance(v, type)]
    return {(id(o), k): v for o in owners for k, v in vars(o).items() if callable(v)}, mpmath.mp.prec
names = {name for name in sys.modules if name.startswith("sympy")}
before, precision = state()
import dideals
x, y = sympy.Symbol("x"), sympy.Function("y")
dideals.dsolve(x*y(x).diff(x, 2) + y(x).diff(x) + x*y(x), y(x), {y(0): 1})
after, later = state()
assert later == precision and all(after[key] is value for key, value in before.items())
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_conjugate_solutions_with_conjugate_poles():
    angle, size = sqrt(3) * sympy.atan(x), sqrt(x**2 + 1)
    assert dideals.dsolve((x**2 + 1) ** 2 * d(2) + 2 * Y, Y, {y(0): 1, at(0): 0}).rhs == size * cos(angle)
    assert_general((x**2 + 1) ** 2 * d(2) + a * Y)
    assert_general((x**2 + x + 1) ** 2 * d(2) + Y - 1)


def test_forms_that_a_person_would_write():
    c1, c2 = sympy.symbols("C1 C2")
    angle, size = sqrt(2) * sympy.asinh(x), exp(x * cos(t))
    assert dideals.dsolve((x**2 + 1) * d(2) + x * d() + 2 * Y).rhs == c1 * cos(angle) + c2 * sin(angle)
    chebyshev = (1 - x**2) * d(2) - x * d() + a**2 * Y
    assert dideals.dsolve(chebyshev, Y, {y(0): 1, at(0): 0}).rhs == cos(a * sympy.asin(x))
    waves = c1 * size * cos(x * sin(t)) + c2 * size * sin(x * sin(t))
    assert dideals.dsolve(d(2) - 2 * cos(t) * d() + Y).rhs == waves
    assert dideals.dsolve(d() - sympy.atan(x)).rhs == c1 + x * sympy.atan(x) - log(x**2 + 1) / 2
    assert dideals.dsolve((x**3 + 2) * d() - a * Y).rhs.has(x + sympy.cbrt(2))


@pytest.mark.parametrize("square", [3 - 2 * x**2 + x, a - x**2, x**2 + x + a, 2 * x**2 + x + 1])
def test_inverse_square_root_of_a_quadratic(square):
    equation = d() - a / sqrt(square)
    solution = dideals.dsolve(equation).rhs
    assert not solution.has(sympy.Integral)
    assert_solves(equation, solution, 1)


def test_moebius_map_of_conjugate_singularities_is_in_lowest_terms():
    solution = dideals.dsolve((x**2 + x + 1) * d(2) + (3 * x + 1) * d() + Y / 3).rhs
    assert {sympy.degree(sympy.denom(call.argument), x) for call in solution.atoms(hyper)} == {1}


def gauged(p, q, weights):
    """The equation of r·f + s·f′, where f″ + p·f′ + q·f = 0 in t."""
    p, q, rows = sympy.S(p).subs(t, x), q.subs(t, x), [list(map(sympy.S, weights))]
    for _ in range(2):
        r, s = rows[-1]
        rows.append([sympy.cancel(r.diff(x) - s * q), sympy.cancel(r + s.diff(x) - s * p)])
    minors = [rows[i][0] * rows[j][1] - rows[i][1] * rows[j][0] for i, j in ((1, 2), (2, 0), (0, 1))]
    return sum(sympy.cancel(minor / minors[2]) * d(k) for k, minor in enumerate(minors))


@pytest.mark.parametrize(
    "p, q, kind",
    [
        (0, -t, sympy.airyaiprime),
        (1 / t, 1 - 4 / t**2, besselj),
        (1 / t, -1 - a**2 / t**2, sympy.besselk),
        (0, t**3, besselj),
        (0, (t + 2) / (t + 1) ** 5, sympy.airyai),
        (-2 * t, sympy.S(1) / 3, hyper),
        (1 / (5 * t) - 1, -7 / (3 * t), hyper),
        (*gauss(Rational(1, 7), Rational(2, 5), Rational(1, 3)), hyper),
        (*gauss(Rational(11, 60), Rational(-1, 60), HALF), hyper),
        ((3 * t**2 - 1) / (t**3 - t), 1 / (t**2 - 1), sympy.elliptic_k),
        (2 * t / (t**2 - 1), -4 / (9 * t**2 - 9), hyper),
    ],
    ids=str,
)
def test_combinations_of_a_special_function_and_its_derivative(p, q, kind):
    chance = random.Random(str(q))
    solution = assert_general(gauged(p, q, [x + chance.randint(1, 3), chance.randint(1, 3)]))
    assert solution.has(kind) and solution.count_ops() < 150


def test_a_large_order_of_bessel_functions_stays():
    solution = dideals.dsolve(gauged(1 / t, 1 - 900 / t**2, [1, 1])).rhs
    assert all(abs(call.order - 30) < 3 for call in solution.atoms(besselj)) and solution.has(besselj)


def test_lame_equation_with_the_exponents_of_a_finite_group():
    with pytest.raises(dideals.NoClosedForm) as caught:
        dideals.dsolve((4 * x**3 - x - 1) * d(2) + (6 * x**2 - HALF) * d() - (7 * x / 36 + a) * Y)
    assert caught.value.proved


@pytest.mark.parametrize(
    "equation",
    [
        d(3) - x * Y - x**2,
        d(3) - 4 * x * d() - 2 * Y - x**3,
        x**6 * d(3) + 6 * x**5 * d(2) + 6 * x**4 * d() + Y / x - 1,
        d(3) - x**2 * d(2) + x * d() / 7 - Y / 5 - exp(x),
        x**2 * (1 - x) * d(3) + (2 - 4 * x) * x * d(2) + (Rational(2, 9) - x) * d() - Y / 8 - exp(x),
    ],
    ids=str,
)
def test_wronskians_of_order_three(equation):
    assert_solves(equation, dideals.dsolve(equation).rhs, 3)


@pytest.mark.parametrize(
    "equation, particular",
    [
        (d(2) + Y - sin(x) ** 3, -3 * x * cos(x) / 8 + sin(3 * x) / 32),
        (d(2) + 4 * Y - sin(x) * cos(x), -x * cos(2 * x) / 8),
        (d(2) + Y - sin(x) ** 2 / cos(x), x * sin(x) / 2 + log(cos(x)) * cos(x)),
        (d(2) + 3 * d() + 2 * Y - sin(exp(x)), -exp(-2 * x) * sin(exp(x))),
        (d(2) + 2 * d() + Y - exp(-x) * log(x), x**2 * exp(-x) * log(x) / 2 - 3 * x**2 * exp(-x) / 4),
    ],
    ids=str,
)
def test_short_particular_solutions(equation, particular):
    assert dideals.dsolve(equation).rhs.xreplace(dict.fromkeys(sympy.symbols("C1 C2"), 0)) == particular


@pytest.mark.parametrize(
    "side",
    [
        exp(x**2 / 2 - 2 * x),
        exp(x) / (x + 2),
        x**2 * exp(-1 / x),
        sqrt(x) * exp(x),
        exp(-a * x) / sqrt(x),
        cos(x) ** 2 / x,
    ],
)
def test_integrals_in_special_functions(side):
    assert not assert_general(d() - side).has(sympy.Integral)


def test_characteristic_roots_stand_as_they_are():
    assert not assert_general(d(5) - Y).has(CRootOf)
    assert assert_general(x**3 * d(3) + x * d() + Y).has(x ** CRootOf(x**3 - 3 * x**2 + 3 * x + 1, 0))


def test_system_with_complex_roots_of_a_cubic():
    unknowns = sympy.Matrix([Y, z(x), sympy.Function("w")(x)])
    matrix = sympy.Matrix([[0, 1, 0], [0, 0, 1], [1, 1, 0]])
    found = sympy.Matrix([e.rhs for e in dideals.dsolve(unknowns.diff(x) - matrix * unknowns, unknowns)])
    assert all(abs(number(e)) < 1e-15 for e in found.diff(x) - matrix * found)
    assert abs(number(found.jacobian(sympy.symbols("C1:4")).applyfunc(number).det())) > 1e-9


def test_systems_that_need_elimination():
    both = d() + z(x).diff(x)
    found = dideals.dsolve([both - Y, both - z(x) - x], ics={y(0): 0})
    assert [each.rhs for each in found] == [exp(x / 2) - 1, exp(x / 2) - x - 1]
    with pytest.raises(dideals.Unsupported, match="dependent"):
        dideals.dsolve([both, 2 * both])


def test_two_orders_of_bessel_functions_suffice():
    assert len(assert_general(d() - Y**2 - x**2).atoms(besselj)) == 2
