"""With too few symmetries: the equation of lower order that one of them gives, and equations of order 1."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import sympy

from dideals.errors import DivisionByZero, NoClosedForm, Undecided, Unsupported
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.conserved.level_sets import expressed
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.groups.charts import chart_of
from dideals.lie.reduction.groups.short_forms import FreshNames
from dideals.lie.reduction.isolating.near_points import Near
from dideals.lie.reduction.solving.integrating_factors import integrating_factors
from dideals.lie.reduction.tidying import placed, tidy
from dideals.symbolic.expressions import Expression

# The most integrating factors that are tried.
MOST_FACTORS = 4


def closed_forms(motion: Motion) -> Iterator[tuple[list[Expression], Expression | None]]:
    """Multiples of dy − f·dx, at order 1, each with its potential if that is known. None is proved yet."""
    factors = integrating_factors(motion.top, motion.variable, motion.jets[0], sympy.S.One, Near())
    with suppress(NoClosedForm, Unsupported, Undecided, DivisionByZero):
        for factor, known, _ in islice(factors, MOST_FACTORS):
            yield [tidy(-factor * motion.top), tidy(factor)], known


def lowered(motion: Motion, generator: VectorField) -> tuple[Motion, Direction] | None:
    """The equation for the invariants of a symmetry, and what its coordinates mean. Raises NoClosedForm."""
    _, y = generator
    chart, names = chart_of(generator, [y]), {y: motion.jets[0]}
    (base,), rate = (
        (placed(each, names) for each in chart.invariants.values()),
        placed(chart.canonical, names),
    )
    meanings = [base, tidy(motion.slope(rate) / motion.slope(base))]
    if sympy.denom(meanings[1]).has(motion.jets[1]) and not sympy.numer(meanings[1]).has(motion.jets[1]):
        meanings[1] = 1 / meanings[1]
    for _ in motion.jets[1:]:
        meanings.append(tidy(motion.slope(meanings[-1]) / motion.slope(base)))
    fresh = FreshNames([motion.top, motion.unknown])
    variable = sympy.Symbol(fresh.one(["r"]))
    unknown = sympy.Function(fresh.one(["v"]))(variable)
    marks = {sympy.Dummy(): unknown.diff(variable, k) for k in range(len(motion.jets) - 1)}
    # The chart gives the plane, and each further invariant is of degree 1 in a further jet.
    pivot, (other,) = sympy.Dummy(), chart.invariants
    plane = {
        names.get(k, k): placed(v, {chart.pivot: pivot, other: variable}) for k, v in chart.backward.items()
    }
    *own, top = (placed(each, plane) for each in meanings[1:])
    top = expressed(top, dict(zip(marks, own, strict=True)), [pivot, *motion.jets[1:]])
    if top is None:
        return None
    lower = Motion(unknown.diff(variable, len(marks)) - placed(top, marks), unknown)
    return lower, dict(zip(lower.coordinates, meanings[:-1], strict=True))
