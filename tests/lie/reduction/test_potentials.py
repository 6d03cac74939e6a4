"""Normal forms keep values, and potentials have the given derivatives."""

import pytest
import sympy
from sympy import Function, I, Integral, Rational, atan, cos, exp, log, sin, sqrt, tan

from dideals.lie.reduction.potentials import potential
from dideals.lie.reduction.tidying import derived, placed, tidy, vanishes

x, y, a = sympy.symbols("x y a")
f = Function("f")
SAMPLES = [
    sqrt(x**2) / x + sqrt(x * y) * sqrt(x),
    (2 * x - 4 * y) ** Rational(1, 3) / (1 + sqrt(y - x)),
    x ** (a / (a - 1)) * y + x ** (1 / (a - 1)),
    exp(a * log(x * y) + x / 2) + exp(x) * I,
    tan(2 * x - y) + cos(x / 2) ** 3,
    log(x**2 / y) * atan(y / x) + sqrt(1 + sqrt(x)) ** 3,
    sin(4 * y - 2 * x) * cos(x - 2 * y) + tan(x / 2 - y),
    sqrt(-6 * x) * (1 / y) ** a + sqrt(exp(7 * I * x)),
]


@pytest.mark.parametrize("expression", SAMPLES)
def test_tidy_keeps_the_value_on_every_branch(expression):
    for u, v in [(-3, 2), (2, -5), (-1, -7), (5, 3)]:
        point = {x: Rational(u, 2), y: Rational(v, 3), a: Rational(2, 7)}
        assert abs((tidy(expression) - expression).subs(point).n(30)) < 1e-20


def test_zero_is_proved_and_branches_are_kept():
    assert vanishes(x ** (a / (a - 1)) - x * x ** (1 / (a - 1)), everywhere=True)
    assert vanishes(sin(2 * x) * tan(x) + 2 * cos(x) ** 2 - 2, everywhere=True)
    assert vanishes(sqrt(x * y) - sqrt(x) * sqrt(y))
    assert not vanishes(sqrt(x * y) - sqrt(x) * sqrt(y), everywhere=True)
    assert not vanishes(sqrt(x**2) + x + exp(-1000 * y))


@pytest.mark.parametrize(
    "function",
    [
        atan(y / x) + log(x + y) / 2,
        x * sqrt(1 + y**2) + sin(x * y),
        x**a * y + log(y),
        y * exp(Integral(f(x), x)) + Integral(f(y), y),
    ],
)
def test_a_potential_has_the_given_derivatives(function):
    found = potential([function.diff(x), function.diff(y)], [x, y])
    assert vanishes((found - function).diff(x)) and vanishes((found - function).diff(y))


def test_an_integral_along_an_invariant_is_differentiated_rightly():
    found = placed(Integral(exp(Integral(f(x), x)), x), {x: x * y})
    assert derived(found, {x: x, y: -y}) == 0
    assert found.diff(y) / x == found.diff(x) / y != 0


def test_the_variable_of_an_integral_does_not_capture_the_field():
    found = derived(Integral(exp(x * y), x), {y: x})
    assert found.doit(conds="none").equals(x * (exp(x * y) / y).diff(y))
    # The integrand would seem constant if its x were that of the field.
    assert derived(Integral(f(a + x * y), x), {a: x, y: -sympy.S.One}) != 0


def test_integrals_are_equal_under_any_name_of_their_variable():
    t = sympy.Symbol("t")
    assert tidy(exp(Integral(f(x), x)) - exp(Integral(2 * f(t), (t, x)) / 2)) == 0
    assert tidy(Integral(f(x), x) - Integral(f(t), (t, y))) != 0


def test_a_zero_denominator_proves_nothing():
    first, second = sqrt(x * y), sqrt(x) * sqrt(y)
    inner = (1 + sqrt(x)) ** 2 - 1 - x - 2 * sqrt(x)
    assert not vanishes((sin(y) ** 2 + cos(y) ** 2 - 1 + (1 + sqrt(y)) * (1 - sqrt(y)) - 1 + y) / inner, True)
    assert tidy(1 / (first + second)).subs({x: 1, y: 4}) == Rational(1, 4)


def test_the_last_resort_goes_along_the_axes():
    form = [sin(sin(x * y)) * y + exp(Integral(exp(x**2), x)), sin(sin(x * y)) * x]
    found = potential(form, [x, y])
    assert found.has(Integral)
    for variable, entry in zip((x, y), form, strict=True):
        rest = sympy.expand_mul(found.diff(variable) - entry).replace(
            lambda e: isinstance(e, Integral) and len(e.limits[0]) < 3, lambda e: 1
        )
        assert abs(rest.subs({x: Rational(-1, 2), y: Rational(2, 3)}).n(12, chop=True, maxn=20)) < 1e-9


def test_one_angle_is_not_taken_apart():
    assert tidy(sin(2 * x + 6 * y) / cos(x + 3 * y)) == 2 * sin(x + 3 * y)
