"""The solutions that meet conditions, and whether there is only one.

Values of y, …, y⁽ⁿ⁻¹⁾ at one point go down to the lowest equation, and fix each constant as it arises.
Other conditions, and those at a singular point, are put into the general solution.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise

import sympy

from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.lie.reduction.isolating.isolation import isolate, isolate_all
from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near, Point, where_zero
from dideals.lie.reduction.solving.curve_forms import distinct, finished
from dideals.lie.reduction.solving.method_choice import solve
from dideals.lie.reduction.solving.solution_curves import (
    ONE,
    ZERO,
    Curve,
    Ode,
    Stuck,
    anchored,
    are_stated,
    holds_on_level,
    is_identity,
    jets_along,
    own_point,
    residual,
    value_at,
    without_powers_of_zero,
)
from dideals.lie.reduction.tidying import placed
from dideals.solve.differential.branch_points import check_unbroken
from dideals.solve.differential.conditions import Condition
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.balls import excludes_zero
from dideals.symbolic.proofs.intervals import avoids_zero
from dideals.symbolic.proofs.zero import verdict


def fitted(ode: Ode, conditions: Sequence[Condition]) -> tuple[list[Curve], bool | None]:
    """The curves, and whether the solution is unique: None if that is not known. Raises Stuck."""
    points = {each.point for each in conditions}
    if not all(map(is_finite, points)):
        raise Unsupported("a nonlinear equation takes no condition at infinity")
    given = {ode.jets[each.order]: each.value for each in conditions if each.order <= ode.order}
    if (
        len(given) < len(conditions)
        and len(points) == 1
        or any(each.order > ode.order for each in conditions)
    ):
        raise Unsupported("a nonlinear equation takes one condition on each derivative, up to its order")
    if len(points) > 1 or not {*ode.jets[:-1]} <= {*given}:
        found = _from_general(ode, conditions)
        return found, False if _are_several(found) else None
    start = {ode.x: conditions[0].point} | given
    starts, is_complete = _completed(ode, start)
    found = [curve for each in starts for curve in _through(ode._replace(start=each))]
    if is_complete and len(starts) == 1:
        return found, True
    if not is_complete:
        found += _from_general(ode, conditions, bool(found))
    found = distinct(found)
    return found, False if _are_several(found) else None


def _are_several(curves: Sequence[Curve]) -> bool:
    return len(curves) > 1 or any(each.constants for each in curves)


def _completed(ode: Ode, start: Point) -> tuple[list[Point], bool]:
    """The starts with each value of the highest derivative at which Picard's theorem applies.

    With them, whether these are all values. Raises InvalidInput if there is none.
    """
    top, number_and_factors = ode.jets[-1], factors_of(ode.expression)
    above = sympy.Mul(
        *(each**count for each, count in number_and_factors[1] if count > 0 and each.has(*ode.jets))
    )
    there = factored(value_at(above, start))
    where = f"at {ode.x.name} = {start[ode.x]}"
    if is_finite(there) and not there.has(top) and verdict(there) is False:
        reason = (
            "the values do not satisfy the equation"
            if top in start
            else "the highest derivative would be infinite"
        )
        raise InvalidInput(f"no solution meets the conditions: {where} {reason}")
    values = [start[top]] if top in start else isolate(there, top) if is_finite(there) else []
    values = [each for each in values if not excludes_zero(Near().ball(each).imag)] or values
    regular: list[Point] = []
    for point in ({**start, top: each} for each in values):
        near = Near(point)
        parts = [ode.expression, *(above.diff(each) for each in ode.jets)]
        if all(near.ball(each).is_finite() for each in parts) and excludes_zero(near.ball(parts[-1])):
            regular.append(point)
    is_algebraic = (
        top in start or there.is_polynomial(top) or len(values) == 1 and not there.has(sympy.sin, sympy.cos)
    )
    return regular, bool(values) and len(regular) == len(values) and bool(is_algebraic)


def _through(ode: Ode) -> list[Curve]:
    """The one solution through a regular start. An implicit one may have a branch on each side of it."""
    assert ode.start is not None
    start = ode.start
    wanted = [Condition(0, k, start[ode.x], start[jet]) for k, jet in enumerate(ode.jets)]
    # An equilibrium, or another polynomial of low degree, needs no general solution.
    taylor = sympy.Add(
        *(each.value * (ode.x - each.point) ** each.order / sympy.factorial(each.order) for each in wanted)
    )
    if is_identity(residual(ode, Curve(taylor))):
        return [Curve(shortest(taylor))]
    try:
        found = [known for curve in solve(ode) if (known := _meeting(ode, curve, wanted)) is not None]
    except Stuck:
        found = []
    two_sided = [each for each in found if each.is_explicit]
    return two_sided[:1] or found or _from_general(ode._replace(start=None), wanted)[:1]


def _meeting(ode: Ode, curve: Curve, conditions: Sequence[Condition]) -> Curve | None:
    """The curve with its signs, if it is proved to meet the conditions and to solve the equation there."""
    jets, (rest, exponents) = jets_along(ode, curve), without_powers_of_zero(residual(ode, curve))
    signs = list(exponents)
    for place in dict.fromkeys(each.point for each in conditions):
        point = {ode.x: place} if curve.is_explicit else own_point(ode, curve)
        if point is None or not _is_smooth(ode, curve, jets, point):
            return None
        gaps = [jets[ode.jets[each.order]] - each.value for each in conditions if each.point == place]
        gaps += [jets[ode.x] - place, ZERO if curve.level is None else curve.value - curve.level]
        gaps = [value_at(each, point) for each in gaps]
        if not all(map(is_finite, [*gaps, rest])) or (near := where_zero(gaps)) is None:
            return None
        if not all(map(is_identity, gaps)):
            signs += near.signs
        # A root that vanishes at the point may hide a corner, as √(x²) does.
        if not is_identity(rest) and not holds_on_level(ode, curve, rest):
            if (beside := where_zero([rest], point)) is not None:
                signs += [each for each in beside.signs if not each.is_number]
            elif curve.is_explicit and (side := _side(rest, ode.x, place)) is not None:
                signs.append(side)
            else:
                return None
    is_stated = are_stated(signs, sympy.Tuple(rest, *(each.value for each in conditions)))
    return curve._replace(signs=tuple(dict.fromkeys(signs))) if is_stated else None


def _is_smooth(ode: Ode, curve: Curve, jets: Point, point: Point) -> bool:
    """Whether it has a slope at the point, unlike √(x²) at 0; and whether its integrals may begin there."""
    parts = [jets[ode.jets[1]]] if curve.is_explicit else []
    if curve.level is not None and curve.value.has(sympy.Integral) and ode.order == 1:
        parts = [curve.value.diff(each) for each in (ode.x, ode.y)]
    return all(is_finite(value_at(each, point)) for each in parts)


def _side(rest: Expression, x: Expression, place: Expression) -> Expression:
    """±(x − place), if the residual vanishes wherever that is positive; 1 if it does on both sides."""
    step = sympy.Dummy("h", positive=True)
    sides = [sign * (x - place) for sign in (1, -1) if is_identity(placed(rest, {x: place + sign * step}))]
    return ONE if len(sides) == 2 else next(iter(sides), None)


def _from_general(ode: Ode, conditions: Sequence[Condition], may_be_empty: bool = False) -> list[Curve]:
    """Raises Undecided if none is found, since an isolation need not find every value."""
    points = list(dict.fromkeys(each.point for each in conditions))
    found = []
    constant = [Curve(each.value) for each in conditions[:1] if each.order == 0]
    for general in (*constant, *solve(ode)):
        for curve in _with_constants(ode, general, conditions):
            start = {ode.x: points[0]} | {ode.jets[each.order]: each.value for each in conditions}
            if (known := _meeting(ode._replace(start=start), curve, conditions)) and _is_unbroken(
                known, ode.x, points
            ):
                found.append(known)
    if not found and not may_be_empty:
        raise Undecided(
            "no solution was found that meets the conditions; it is not proved that there is none"
        )
    return distinct(found)


def _with_constants(ode: Ode, curve: Curve, conditions: Sequence[Condition]) -> Iterator[Curve]:
    first = conditions[0]
    if curve.level is not None and ode.order == 1 and first.order == 0 and curve.constants:
        point = {ode.x: first.point, ode.y: first.value}
        value = anchored(curve.value, point)
        yield Curve(value, (), value_at(value, point))
    if not curve.is_explicit:
        return
    if curve.source and ode.order == 1 and first.order == 0:
        # The level through a singular point may fall into factors, as y² = x² does.
        point = {ode.x: first.point, ode.y: first.value}
        if is_finite(level := value_at(value := curve.source.value, point)) and not value.has(sympy.Integral):
            yield from (each for each in finished(ode, Curve(value, (), level)) if each.is_explicit)
    curve = Curve(anchored(curve.value, {ode.x: first.point}), curve.constants)
    jets = jets_along(ode, curve)
    gaps = [
        factored(value_at(jets[ode.jets[each.order]], {ode.x: each.point}) - each.value)
        for each in conditions
    ]
    gaps = [each for each in gaps if each != 0]
    count = min(len(gaps), len(curve.constants))
    for unknowns in combinations(reversed(curve.constants), count):
        solutions = isolate_all(gaps[:count], unknowns) if is_finite(sympy.Tuple(*gaps)) else []
        for values in solutions:
            left = tuple(each for each in curve.constants if each not in values)
            yield Curve(shortest(placed(curve.value, values)), left)
        if solutions:
            return


def _is_unbroken(curve: Curve, x: Expression, points: Sequence[Expression]) -> bool:
    """Whether no pole, branch point or change of sign lies between the points."""
    if len(points) == 1:
        return True
    if not all(each.is_number and each.is_real for each in points) or curve.constants:
        return False
    places = [each for each, count in factors_of(curve.value)[1] if count < 0] + list(curve.signs)
    with suppress(Unsupported):
        check_unbroken(curve.value, x, points)
        return all(avoids_zero(each, x, *ends) for each in places for ends in pairwise(sorted(points)))
    return False
