"""Equations with functions in their coefficients, checked numerically on both sides of the branch points."""

from itertools import accumulate

import mpmath
import pytest
import sympy
from sympy import Rational, cos, cosh, cot, exp, log, sin, sqrt, tan

import dideals

x, a = sympy.symbols("x a")
y, f = sympy.symbols("y f", cls=sympy.Function)
Y, F = y(x), f(x)
PLACES = [Rational(k, 10) for k in (4, 41, -23)]


def d(order=1):
    return Y.diff(x, order)


def check(equation, solution, order):
    """The residual vanishes and the Wronskian does not, whatever values the integrals have."""
    equation, solution = (each.subs(F, 2 + x + x**3).subs(a, Rational(3, 7)) for each in (equation, solution))
    equation, solution = equation.doit(), solution.replace(sympy.Derivative, sympy.diff)
    constants = sorted(solution.free_symbols - {x}, key=str)
    assert len(constants) == order
    jets = sympy.Tuple(*accumulate([x] * order, sympy.diff, initial=solution))
    jets = jets.xreplace({each: k + 2 for k, each in enumerate(sorted(jets.atoms(sympy.Integral), key=str))})
    for place in PLACES:
        values = [jet.xreplace({x: place.n(40)}).n(30) for jet in jets]
        residual = equation.xreplace({d(k): value for k, value in enumerate(values)}).subs(x, place)
        assert abs(residual.subs({c: k + 2 for k, c in enumerate(constants)}).n(30)) < 1e-15
        assert abs(sympy.Matrix(values[:-1]).jacobian(constants).n(30).det()) > 1e-20


@pytest.mark.parametrize(
    "equation",
    [
        d() - cos(x) * Y - sin(2 * x),
        d() - sqrt(1 - cos(x) ** 2) * Y,
        d(2) - 3 * x**a * Y,
        d(2) + (exp(2 / x) - a**2) * Y / x**4,
        d(2) + cot(x) * d() + 6 * Y - cos(x),
        d(2) - 2 * Y / sin(x) ** 2,
        d(2) + a * tan(x) * d() + Y,
        d(2) + (a - 2 / cos(x) ** 2) * Y,
        d(2) + (2 / cosh(x) ** 2 - a**2) * Y,
        d(2) - d() + exp(2 * x) * Y - x,
        d(2) - d() / sqrt(x) + (x + sqrt(x) - 8) * Y / (4 * x**2) - exp(sqrt(x)),
        d(2) + 2 * F * d() + (F.diff(x) + F**2 + 4) * Y,
        d(2) - F.diff(x) / F * d() + F**2 * Y,
        d(2) - (F**2 + F.diff(x)) * Y,
        d(2) - d() / (x * log(x)) - log(x) ** 2 * Y,
        d(2) + sin(x) / (1 + cos(x)) * d() - (1 + cos(x)) ** 2 * (x + sin(x)) * Y,
        (x * cos(x) - sin(x)) * d(2) + x * sin(x) * d() - sin(x) * Y,
        ((x + sin(x)) * Y).diff(x, 3) + sin(x),
        (d(2) + sin(x) * d() + cos(x) * Y),
    ],
    ids=str,
)
def test_the_general_solution_holds_on_every_interval(equation):
    solution = dideals.dsolve(equation, Y).rhs
    check(equation, solution, sympy.ode_order(equation, Y))
    assert not solution.has(sympy.I, tan(x / 2))


def test_conditions_at_a_critical_point_of_the_change_hold_on_both_sides():
    equation = d(2) + tan(x) * d() / 3 + Y
    found = dideals.dsolve(equation, Y, {y(0): 0, d().subs(x, 0): 1}).rhs
    for step in (Rational(1, 1000), Rational(-1, 1000)):
        assert abs((found / x).subs(x, step).n() - 1) < 1e-5


def test_conditions_across_a_pole_of_the_change_are_met_by_one_solution():
    found = dideals.dsolve("y'' + cos(x)/(2 + cos(x))*y = 0, y(0) = 1, y(4) = 1").rhs
    even, other = (2 + cos(x)) / 3, marched([cos(x) / (2 + cos(x)), 0], 0, 4)
    slope = 2 * (1 - even.subs(x, 4)) / (other - even.subs(x, 4))
    assert complex(found.diff(x).subs(x, 0)) == pytest.approx(complex(slope), rel=1e-5)


def test_conditions_across_a_branch_point_are_refused():
    with pytest.raises(dideals.Unsupported, match="between the points"):
        dideals.dsolve("y'' + (1/sin(x)^2 + 1)*y/5 = 0, y(1) = 0, y(4) = 1")


@pytest.mark.parametrize("rate", [1 / (1 + cos(x) ** 4), 1 / (2 + cos(x) ** 3)], ids=str)
def test_a_sum_over_roots_does_not_jump_at_a_half_turn(rate):
    found = initial_value_problem([rate], 0).subs(x, 4).n(8)
    assert complex(found) == pytest.approx(marched([rate], 0, 4), rel=1e-4)


def test_a_root_is_not_taken_on_another_branch():
    with pytest.raises(dideals.Unsupported, match="sqrt"):
        dideals.dsolve(d(2) + sqrt(x**2) * Y)


def test_a_rational_equation_without_closed_form_names_the_change():
    with pytest.raises(dideals.NoClosedForm, match=r"t = exp\(x\)"):
        dideals.dsolve(d(2) + (exp(5 * x) + exp(x) + 1) * Y)


def test_operators_and_riccati_equations():
    assert dideals.dsolve("Dx - cos(x)").rhs == sympy.Symbol("C1") * exp(sin(x))
    assert dideals.dsolve("y' = cos(x)*(1 + y^2), y(0) = 0").rhs == sympy.tan(sin(x))


def marched(coefficients, start, stop):
    """The value at `stop` of the solution of the monic equation with the initial values 1, 2."""
    values, step = sympy.lambdify(x, coefficients, "mpmath"), mpmath.mpf(stop - start) / 100

    def slope(place, u):
        return mpmath.matrix([*list(u)[1:], -mpmath.fdot(values(place), u)])

    u = mpmath.matrix([1, 2][: len(coefficients)])
    for place in (start + k * step for k in range(100)):
        first = slope(place, u)
        second = slope(place + step / 2, u + step / 2 * first)
        third = slope(place + step / 2, u + step / 2 * second)
        u += step / 6 * (first + 2 * second + 2 * third + slope(place + step, u + step * third))
    return complex(u[0])


def initial_value_problem(coefficients, start):
    order = len(coefficients)
    equation = d(order) + sum(each * d(k) for k, each in enumerate(coefficients))
    return dideals.dsolve(equation, Y, {d(k).subs(x, start): k + 1 for k in range(order)}).rhs


@pytest.mark.parametrize(
    ("coefficients", "start", "stop"),
    [
        ([1 / (2 + cos(x))], 0, 4),
        ([1 / (2 + sin(x))], 0, 7),
        ([1 / (1 + sin(x) ** 2)], 0, 2),
        ([1 / (2 + cos(x)) ** 2, -sin(x) / (2 + cos(x))], 0, 4),
        ([6 / (25 * sin(x) ** 2) + Rational(1, 49), 0], 1, 2),
        ([sqrt((x + 100) ** 2)], -101, -102),
        ([sqrt(x**2 - 1)], -2, -3),
        ([sqrt(a * x), 0], -1, -2),
        ([sqrt(a**2) * exp(x), 0], 0, 1),
    ],
    ids=str,
)
def test_initial_values_past_a_half_turn_and_under_negative_radicands(coefficients, start, stop):
    found = sympy.lambdify([a, x], initial_value_problem(coefficients, start), "mpmath")(-2, mpmath.mpf(stop))
    wanted = marched([sympy.S(each).subs(a, -2) for each in coefficients], start, stop)
    assert complex(found) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(
    "coefficient",
    [
        sqrt(x**2 + 200 * x + 10000) / (x + 100),
        sqrt(x + 30) * sqrt(x + 40) / sqrt((x + 30) * (x + 40)),
        log(exp(x) * (x + 30) ** 2) - 2 * log(x + 30),
    ],
    ids=str,
)
def test_an_identity_that_fails_far_from_the_origin_is_not_used(coefficient):
    with pytest.raises(dideals.Unsupported, match="not a rational function"):
        initial_value_problem([coefficient, 0], -101)
