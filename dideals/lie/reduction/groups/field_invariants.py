"""The invariants of a vector field, and those of its prolongations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import sympy

from dideals.errors import Undecided
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups.charts import Chart, chart_of
from dideals.lie.reduction.groups.new_coordinates import Jets
from dideals.lie.reduction.groups.short_forms import polished
from dideals.lie.reduction.tidying import derived, tidy, vanishes
from dideals.ore.write.text import for_notebook, stacked
from dideals.symbolic.equations.to_text import latex_of, text_of
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent


@dataclass(frozen=True, repr=False)
class Invariants:
    """A complete list of independent invariants: each other one is a function of them.

    `ordinary` are functions of the coordinates, and `differential` hold derivatives of the unknowns.
    The result is a sequence of both. `canonical` is a function s with X(s) = 1, so that X is ∂/∂s in the
    `canonical_coordinates`.
    """

    ordinary: tuple[Expression, ...]
    canonical: Expression
    differential: tuple[Expression, ...] = ()

    @property
    def canonical_coordinates(self) -> tuple[Expression, ...]:
        return (*self.ordinary, self.canonical)

    def __iter__(self) -> Iterator[Expression]:
        return iter((*self.ordinary, *self.differential))

    def __len__(self) -> int:
        return len(self.ordinary) + len(self.differential)

    def __getitem__(self, index: int) -> Expression:
        return tuple(self)[index]

    def _lines(self) -> list[tuple[str, Sequence[Expression]]]:
        lines = [
            ("Invariants", self.ordinary),
            ("Canonical coordinate", (self.canonical,)),
            ("Differential invariants", self.differential),
        ]
        return [(title, items) for title, items in lines if items]

    def __repr__(self) -> str:
        return "\n".join(f"{title}: {', '.join(map(text_of, items))}" for title, items in self._lines())

    def latex(self) -> str:
        comma = r",\quad "
        return stacked(
            [rf"\text{{{title}: }} {comma.join(map(latex_of, own))}" for title, own in self._lines()]
        )

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"{len(self)} invariants")


def prolonged(field: VectorField, jets: Jets) -> dict[Expression, Expression]:
    """The components along the symbols of the jets."""
    found, totals = dict(field), {each: jets.total(each) for each in jets.variables}
    for symbol in jets.meanings:
        for variable, total in totals.items():
            if symbol in total and total[symbol] not in found:
                drift = sum(totals[v][symbol] * derived(field[v], total) for v in jets.variables)
                found[total[symbol]] = tidy(derived(found[symbol], totals[variable]) - drift)
    return found


def invariants_of(field: VectorField, unknowns: Sequence[Expression], order: int) -> Invariants:
    chart = chart_of(field, list(field)[-len(unknowns) :])
    jets = Jets(unknowns, order)
    higher = _differential(chart, prolonged(field, jets), jets, order) if order else []
    return Invariants(
        tuple(chart.invariants.values()), chart.proved_canonical(field), tuple(map(jets.restored, higher))
    )


def _differential(
    chart: Chart, field: dict[Expression, Expression], jets: Jets, order: int
) -> list[Expression]:
    """In canonical coordinates the field is a translation, so all derivatives there are invariants."""
    coordinates = chart.forward | {chart.pivot: chart.canonical}
    totals = list(map(jets.total, jets.variables))
    jacobian = sympy.Matrix(
        [[tidy(derived(coordinates[v], total)) for total in totals] for v in jets.variables]
    )
    inverse = (jacobian.adjugate("berkowitz") / jacobian.det("berkowitz")).applyfunc(tidy)
    layer = [(coordinates[jets.symbols[each]], 0) for each in jets.unknowns]
    found: list[Expression] = []
    for count in range(1, order + 1):
        tops = [symbol for symbol in jets.meanings if jets.order(symbol) == count]
        slopes = (
            (sympy.Matrix([derived(value, total) for total in totals]), first) for value, first in layer
        )
        layer = [
            (_leading(inverse[:, k].dot(gradient), tops, field), k)
            for gradient, first in slopes
            for k in range(first, len(totals))
        ]
        own = _eliminated([value for value, _ in layer], tops, field)
        rows = [[derived(value, {top: sympy.S.One}) for top in tops] for value in own]
        if len(independent(rows)) < len(tops) or not all(vanishes(derived(each, field)) for each in own):
            raise Undecided(f"the differential invariants of order {count} could not be proved")
        found += own
    return found


def _eliminated(
    values: list[Expression], tops: Sequence[Expression], field: dict[Expression, Expression]
) -> list[Expression]:
    """Less those multiples of each other, by invariants of lower order, that make them shorter."""
    for k, other in permutations(sorted(range(len(values)), key=lambda k: values[k].count_ops()), 2):
        for top in (each for each in tops if values[k].has(each) and values[other].has(each)):
            ratio = tidy(values[other].diff(top) / values[k].diff(top))
            if not ratio.has(*tops) and vanishes(derived(ratio, field)):
                trial = _leading(values[other] - ratio * values[k], tops, field)
                values[other] = min(values[other], trial, key=sympy.count_ops)
                break
    return values


def _leading(
    value: Expression, tops: Sequence[Expression], field: dict[Expression, Expression]
) -> Expression:
    """Without factors and terms that are invariants of lower order."""
    top, bottom = sympy.fraction(tidy(value))
    kept = sympy.Add.make_args(sympy.expand_mul(top))
    if not bottom.has(*tops):
        kept = [t for t in kept if t.has(*tops) or not vanishes(derived(t / bottom, field))]
    factors = sympy.Mul.make_args(tidy(sympy.Add(*kept) / bottom))
    whole = sympy.Mul(*(each for each in factors if each.has(*tops) or not vanishes(derived(each, field))))
    slope = next(each for each in (tidy(whole.diff(top)) for top in tops) if each != 0)
    return polished(-whole if slope.could_extract_minus_sign() else whole)
