"""Riccati equations y′ = a + b·y + c·y², as quotients y = N/D with D′ = −c·N and N′ = a·D + b·N."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from dideals.errors import NoClosedForm, Unsupported
from dideals.groebner.module import companion
from dideals.ore.algebra import algebra_of, derivation
from dideals.solve.calculus.behaviour import is_regular
from dideals.solve.differential.branch_points import check_analytic
from dideals.solve.differential.conditions import Condition, fitted
from dideals.solve.differential.ordinary import general_solution
from dideals.solve.nonrational.reductions import solved
from dideals.solve.problem.related_constants import (
    check_independent,
    check_no_relation,
    may_be_related,
    without_relations,
)
from dideals.symbolic.bridge.rational_functions import read
from dideals.symbolic.equations.linear import NotRational, rational_multiple
from dideals.symbolic.expressions import Expression, is_finite


def coefficients_of(expression: Expression, jets: Sequence[Expression]) -> list[Expression] | None:
    """The coefficients of 1, y, y² and y′; None unless the equation is Riccati's."""
    slots = [sympy.Dummy(), sympy.Dummy()]
    flat = expression.xreplace(dict(zip(jets, slots, strict=True))).as_numer_denom()[0]
    if not flat.is_polynomial(*slots) or any(p.exp > 2 for p in flat.atoms(sympy.Pow) if p.base.has(*slots)):
        return None
    terms, keys = sympy.Poly(flat, *slots, domain="EX").as_dict(), ((0, 0), (1, 0), (2, 0), (0, 1))
    found = [without_relations(terms.get(key, sympy.S.Zero), jets[0].args[0]) for key in keys]
    return found if set(terms) <= set(keys) and 0 not in found[2:] else None


def _pairs(
    coefficients: list[Expression], variable: Expression, points: list[Expression]
) -> tuple[list[list[Expression]], list[Expression]]:
    """Two solutions [D, N], and [a, b, c]. Raises NotRational unless the coefficients are rational."""
    bridge, (*values, leader) = read(rational_multiple(coefficients, sympy.S.Zero, [variable])[0], [variable])
    (a, b, c), field = (-value / leader for value in values), leader.field
    slope = c.derivative(field.index[bridge.names[0]])
    module = companion(algebra_of(field, map(derivation, bridge.names)), [a * c, -b - slope / c, field.one])
    covectors = [[field.one, field.zero], [field.zero, -1 / c]]
    try:
        return general_solution(module, covectors, [], bridge.near(points))[0], list(
            map(bridge.out, (a, b, c))
        )
    except NoClosedForm as error:
        found = tuple(top / bottom for bottom, top in error.found)
        raise NoClosedForm(str(error), found, error.remaining, error.proved, error.factors) from None


def solution(
    coefficients: list[Expression], variable: Expression, constant: Expression, conditions: list[Condition]
) -> tuple[Expression, ...]:
    """The general solution, and the one for an infinite constant; or only that with a given value."""
    points = [condition.point for condition in conditions]
    try:
        (first, second), monic = _pairs(coefficients, variable, points)
    except NotRational:
        a, b, c = monic = [-each / coefficients[-1] for each in coefficients[:-1]]
        try:
            basis = solved([a * c, -b - c.diff(variable) / c, sympy.S.One], variable, points).basis
        except NoClosedForm as error:
            found = tuple(-each.diff(variable) / (c * each) for each in error.found)
            raise NoClosedForm(str(error), found, error.remaining, error.proved, error.factors) from None
        first, second = ([each, -each.diff(variable) / c] for each in basis)
    check_no_relation([*first, *second], variable)
    if may_be_related(coefficients, variable):
        check_independent([first, second])
    if not conditions and (tangent := _as_tangent(first, second, variable)):
        centre, size, angle = tangent
        return (centre + size * sympy.tan(angle + constant),)
    if not conditions:
        if first[1] != 0 and second[1] == 0:
            # The constant of a Bernoulli equation belongs in the denominator alone.
            first, second = second, first
        # A common exponential factor of the two solutions cancels.
        forms = [[*first, *second]]
        for part in (first[0], second[1]) if first[1] == 0 else first[:1]:
            common = sympy.Mul(*(each for each in sympy.Mul.make_args(part) if isinstance(each, sympy.exp)))
            if common != 1:
                forms.append([sympy.powsimp(each / common, combine="exp") for each in (*first, *second)])
        quotients = [_quotient(constant * q + s, constant * p + r) for p, q, r, s in forms]
        if first[1] == 0:
            quotients += [s / (constant * p + r) for p, _, r, s in forms]
        general = min(quotients, key=lambda each: (first[1] == 0 and each.count(variable), each.count_ops()))
        return general, _quotient(first[1], first[0])
    (_, order, point, value), *others = conditions
    if order or others:
        raise Unsupported("a Riccati equation takes one condition, on the value of the function")
    if not all(is_regular(each, variable, point) for each in monic):
        raise Unsupported(f"the condition is at {point}, a singular point of the Riccati equation")
    other, pair = sympy.Dummy(), [Condition(0, 0, point, sympy.S.One), Condition(1, 0, point, value)]
    parts = [constant * u + other * v for u, v in zip(first, second, strict=True)]
    bottom, top = fitted(parts, variable, [constant, other], pair)
    check_analytic(bottom, [*monic, sympy.S.One], sympy.S.Zero, variable, points)
    if tangent := _as_tangent(first, second, variable):
        centre, size, angle = tangent
        rise = sympy.cancel(((value - centre) / size).subs(variable, point))
        if is_finite(phase := sympy.atan(rise) - angle.subs(variable, point)) and rise**2 != -1:
            return (centre + size * sympy.tan(angle + phase),)
    return (_quotient(top, bottom),)


def _as_tangent(
    first: list[Expression], second: list[Expression], variable: Expression
) -> tuple[Expression, Expression, Expression] | None:
    """α, β and θ, if the solutions are α + β·tan(θ + C): the two D are g·cos(θ) and g·sin(θ)."""
    for (p, q), (r, s) in ((first, second), (second, first)):
        for call in (each for each in sympy.Mul.make_args(p) if isinstance(each, sympy.cos)):
            (angle,), cosine, sine = call.args, sympy.Dummy(), sympy.Dummy()
            if angle.has(variable) and r / sympy.sin(angle) == (common := p / call):
                q, s = (each.xreplace({call: cosine, sympy.sin(angle): sine}) / common for each in (q, s))
                # q = α·cos(θ) + β·sin(θ), and s = α·sin(θ) − β·cos(θ).
                centre, size = (sympy.factor(q.diff(each)) for each in (cosine, sine))
                gaps = (q - centre * cosine - size * sine, s - centre * sine + size * cosine)
                if not (centre + size).has(cosine, sine) and all(sympy.cancel(each) == 0 for each in gaps):
                    return centre, size, angle
    return None


def _quotient(top: Expression, bottom: Expression) -> Expression:
    plain = top / bottom
    return min(sympy.factor_terms(sympy.together(plain)), plain, key=sympy.count_ops)
