"""An ODE as a vector field on its jets, and its symmetries as fields that keep the variable fixed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

import sympy

from dideals.errors import Unsupported
from dideals.lie.reduction.groups.short_forms import locally
from dideals.lie.reduction.tidying import Formulas, derived, placed, spelled_alike, tidy, vanishes
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

# Components by coordinate.
Direction: TypeAlias = Mapping[Expression, Expression]


class Motion:
    """`jets` are symbols for y, y′, … below the order, and `field` is the total derivative."""

    def __init__(self, equation: Expression, unknown: Expression) -> None:
        (self.variable,), self.unknown = unknown.args, unknown
        order = max(int(d.derivative_count) for d in equation.atoms(sympy.Derivative) if d.expr == unknown)
        # No symbol of a user's text has such a name.
        *self.jets, top = (sympy.Symbol(f"{unknown.name}'{k}") for k in range(order + 1))
        self._meanings = {jet: unknown.diff(self.variable, k) for k, jet in enumerate([*self.jets, top])}
        self.equation = equation
        flat = equation.xreplace({meaning: jet for jet, meaning in self._meanings.items()})
        formulas = Formulas([flat])
        own = [f for f, count in formulas.factors(formulas.values[0])[1] if count > 0 and f.has(top)]
        if len(own) != 1 or own[0].diff(top).has(top):
            raise Unsupported(
                f"the equation is not of degree 1 in {self._meanings[top]}, and each of its branches has "
                "first integrals of its own: solve it for that derivative, and give one branch"
            )
        self.top = tidy(-own[0].xreplace({top: sympy.S.Zero}) / own[0].diff(top))
        self.coordinates = [self.variable, *self.jets]
        self.field = dict(zip(self.coordinates, [sympy.S.One, *self.jets[1:], self.top], strict=True))

    def slope(self, function: Expression) -> Expression:
        return tidy(derived(function, self.field))

    def prolonged(self, generator: Direction) -> Direction:
        """A point symmetry on the jets."""
        names = {sympy.Symbol(self.unknown.name): self.jets[0]}
        along, across = (placed(generator[key], names) for key in (self.variable, *names))
        found, drift = [along, across], self.slope(along)
        for jet in self.jets[1:]:
            found.append(tidy(derived(found[-1], self.field) - jet * drift))
        return dict(zip(self.coordinates, found, strict=True))

    def vertical(self, symmetry: Direction) -> list[Expression]:
        """The components along the jets of the field that moves the solutions alike, and not the variable."""
        return [symmetry[jet] - symmetry[self.variable] * self.field[jet] for jet in self.jets]

    def conserves(self, function: Expression) -> bool:
        """Whether the total derivative is proved to vanish, at least on an open set."""
        rest = derived(function, self.field)
        return vanishes(rest, everywhere=True) or vanishes(locally(rest)) or vanishes(rest)

    def independent(self, integrals: Sequence[Expression]) -> list[Expression]:
        """Those that are proved independent of the earlier ones, and to be first integrals."""
        kept: list[Expression] = []
        rows: list[list[Expression]] = []
        for each in integrals:
            if len(kept) == len(self.jets):
                break
            row = self._gradient(each)
            if len(independent([*rows, row])) > len(rows) and self.conserves(each):
                kept.append(each)
                rows.append(row)
        return kept

    def completes(self, integrals: Sequence[Expression], form: Sequence[Expression]) -> bool:
        """Whether a form is proved to be the differential of a first integral, independent of these."""
        entries = dict(zip(self.coordinates, form, strict=True))
        rests = [sympy.Add(*(entry * self.field[key] for key, entry in entries.items()))]
        for u, v in combinations(entries, 2):
            rests.append(derived(entries[u], {v: sympy.S.One}) - derived(entries[v], {u: sympy.S.One}))
        rows = [*map(self._gradient, integrals), list(map(spelled_alike, form[1:]))]
        return all(map(vanishes, rests)) and len(independent(rows)) == len(rows)

    def _gradient(self, function: Expression) -> list[Expression]:
        """Independence for one choice of the lower limits of Integrals proves it for almost all."""
        return [spelled_alike(derived(function, {jet: sympy.S.One}, from_here=True)) for jet in self.jets]

    def lifted(self, function: Expression) -> Expression:
        """In the unknown and its derivatives."""
        return placed(function, self._meanings)
