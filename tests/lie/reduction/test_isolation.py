"""Isolation of unknowns, and identities near a point."""

import pytest
from sympy import Function, Rational, S, asin, atan, cos, exp, log, pi, sin, sqrt, symbols, tan

from dideals.lie.reduction.isolating.isolation import isolate, isolate_all
from dideals.lie.reduction.isolating.near_points import where_zero

u, v, x, y, a, n = symbols("u v x y a n")


@pytest.mark.parametrize(
    ("expression", "count"),
    [
        (x * u**2 + u - a, 2),
        ((u - 1) ** 3 - x, 3),
        (u**4 + x * u**2 - 1, 4),
        (log(u) - 2 * log(u + 1) - x + a * log(x), 2),
        (exp(2 * u) + exp(u) - x, 2),
        (exp(u**2 + u) - x, 2),
        (u ** (1 - n) / (1 - n) - x, 1),
        (u + sqrt(u**2 + x**2) - a * x**2, 1),
        (log(u + sqrt(u**2 + 1)) - x, 1),
        (sqrt(u) - x, 1),
        (atan(u / x) - log(x), 1),
        (asin(u) - x, 1),
        (sin(u) - x, 2),
        (sin(u) - x * cos(u), 1),
        (sin(u) + x * cos(u) - a, 2),
        (log(log(u)) - x, 1),
        (a**u - x, 1),
    ],
)
def test_values_solve_the_equation(expression, count):
    values = isolate(expression, u)
    assert len(values) == count
    points = [
        {x: s * Rational(3, 7), a: t * Rational(2, 5), n: Rational(1, 3)} for s in (1, -1) for t in (1, -1)
    ]
    for value in values:
        assert min(abs(expression.subs(u, value).subs(point).n(30, chop=True)) for point in points) < 1e-20


@pytest.mark.parametrize(
    "expression", [sqrt(u) + x**2 + 1, u + sin(u) - x, u**5 + u - x, Function("f")(u) - x, exp(u), x]
)
def test_no_values(expression):
    assert isolate(expression, u) == []


def test_a_point_picks_the_branch():
    assert isolate(u**2 - x, u, {x: S.One, u: -S.One}) == [-sqrt(x)]
    assert isolate(tan(u) - x, u, {x: S.Zero, u: 2 * pi}) == [atan(x) + 2 * pi]
    assert isolate(sin(u) - x, u, {x: S.Zero, u: pi}) == [pi - asin(x)]


def test_a_system():
    assert isolate_all([u + v - x, u * v - v**2], [u, v]) in (
        [{u: x, v: 0}, {u: x / 2, v: x / 2}],
        [{u: x / 2, v: x / 2}, {u: x, v: 0}],
    )
    assert isolate_all([u / v - x, log(u) + log(v) - y], [u, v])


def test_an_identity_holds_only_on_its_side():
    for expression in (sqrt(x**2) - x, log(x**2) - 2 * log(x), sqrt(1 - cos(x) ** 2) - sin(x)):
        assert where_zero([expression], {x: S.One})
        assert not where_zero([expression], {x: -S.One})
    assert not where_zero([sqrt(x**2) - x], {x: S.Zero})
    assert where_zero([atan(tan(x)) - x + pi], {x: S(3)})
    assert not where_zero([sqrt(x**2) - x + Rational(1, 10**100)])
