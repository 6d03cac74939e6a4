"""Equations at one point of each orbit.

A symmetry carries them along the orbit, so an invariant function solves them there just if it does nearby.
That needs no identity between roots, arcs or absolute values, and so keeps their branches.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

import sympy

from dideals.errors import DivisionByZero, Undecided
from dideals.lie.reduction.groups.short_forms import is_branched, is_positive, locally
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.isolating.lowest_terms import factors_of
from dideals.lie.reduction.tidying import derived, placed, tidy
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.zero import independent

_VALUES = (1, 2, sympy.S.Half, 3, 5)


def may_be_split(
    argument: Expression, coordinates: Collection[Expression], jets: Mapping[Expression, Expression]
) -> bool:
    """Whether its root is the product of its factors' roots, for positive variables and any jets."""
    number, factors = factors_of(argument)
    if len(factors) == 1 and factors[0][1] == 1 and not factors[0][0].is_Mul:
        return True
    own = [pair for pair in factors if pair[0].has(*jets)]
    if not number.is_positive or [count for _, count in own] not in ([], [1]):
        return False
    # The weight of a new unknown is taken to be positive.
    is_weighted = bool(own) and own[0][0].is_Symbol and not jets[own[0][0]].is_Derivative
    return all((is_weighted or is_positive(each)) and each.has(*coordinates) for each, _ in factors)


def _without_angles(
    backward: Mapping[Expression, Expression], pivots: Collection[Expression]
) -> dict[Expression, Expression]:
    """The values of pivots at which angles are zero."""
    found: dict[Expression, Expression] = {}
    waves = sympy.ordered(sympy.Tuple(*backward.values()).atoms(sympy.sin, sympy.cos, sympy.tan))
    for wave in sorted(waves, key=lambda each: -len(each.free_symbols)):
        if len(own := [each for each in pivots if wave.has(each)]) == 1 and own[0] not in found:
            found.update(zip(own, isolate(wave.args[0], own[0]), strict=False))
    return found


def _at(expression: Expression, point: Mapping[Expression, Expression]) -> Expression:
    def is_inverse(part: Expression) -> bool:
        return is_branched(part) and part.args[0].func == sympy.exp

    def opened(call: Expression) -> Expression:
        return sympy.exp(call.base.exp * call.exp) if call.is_Pow else call.args[0].exp

    # The new coordinates are real.
    found = placed(expression, point).replace(is_inverse, opened)
    return tidy(found) if is_finite(found) else found


def on_a_section(
    equations: Sequence[Expression],
    pivots: Collection[Expression],
    backward: Mapping[Expression, Expression],
    coordinates: Sequence[Expression],
    speeds: Sequence[Expression],
    jets: Collection[Expression],
) -> list[Expression]:
    """With values for the pivots, at which `backward` is regular and the pivots' `speeds` are not zero."""
    whole, held = sympy.Tuple(*equations), sympy.Tuple(*backward.values()).free_symbols
    points = [dict.fromkeys(pivots, sympy.S(value)) for value in _VALUES]
    points.insert(0, points[0] | _without_angles(backward, pivots))
    jacobian = [
        [derived(each, {key: sympy.S.One}) for key in coordinates if key in held]
        for each in backward.values()
    ]

    def is_of_the_variables(part: Expression) -> bool:
        return is_branched(part) and part.free_symbols <= set(coordinates) and not part.has(*jets)

    for point in points:
        with suppress(DivisionByZero):
            found, moving, *rows = (
                [_at(each, point) for each in own] for own in (equations, speeds, *jacobian)
            )
            parts = sympy.Tuple(*found, *moving, *(each for row in rows for each in row))
            if not is_finite(parts) or (parts.has(sympy.I) and not whole.has(sympy.I)):
                continue
            is_lost = any(own == 0 and tidy(each) != 0 for own, each in zip(found, equations, strict=True))
            if not is_lost and 0 not in moving and len(independent(rows)) == len(rows):
                return [tidy(each.replace(is_of_the_variables, locally)) for each in found]
    raise Undecided("the equations could not be written in the invariants alone")
