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
from dideals.symbolic.expressions import Expression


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
    if not conditions:
        # A common exponential factor of the two solutions cancels.
        common = sympy.Mul(*(each for each in sympy.Mul.make_args(first[0]) if isinstance(each, sympy.exp)))
        forms = [[sympy.powsimp(each / common, combine="exp") for each in (*first, *second)]]
        forms = [[*first, *second], *(forms if common != 1 else ())]
        quotients = (_quotient(constant * q + s, constant * p + r) for p, q, r, s in forms)
        return min(quotients, key=sympy.count_ops), _quotient(first[1], first[0])
    (_, order, point, value), *others = conditions
    if order or others:
        raise Unsupported("a Riccati equation takes one condition, on the value of the function")
    if not all(is_regular(each, variable, point) for each in monic):
        raise Unsupported(f"the condition is at {point}, a singular point of the Riccati equation")
    other, pair = sympy.Dummy(), [Condition(0, 0, point, sympy.S.One), Condition(1, 0, point, value)]
    parts = [constant * u + other * v for u, v in zip(first, second, strict=True)]
    bottom, top = fitted(parts, variable, [constant, other], pair)
    check_analytic(bottom, [*monic, sympy.S.One], sympy.S.Zero, variable, points)
    return (_quotient(top, bottom),)


def _quotient(top: Expression, bottom: Expression) -> Expression:
    plain = top / bottom
    return min(sympy.factor_terms(sympy.together(plain)), plain, key=sympy.count_ops)
