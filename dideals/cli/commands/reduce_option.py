"""`dideals symmetries --reduce`: the table of reductions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from dideals.cli.report import Report, Section
from dideals.errors import InvalidInput, LimitExceeded, NoClosedForm, Undecided, Unsupported
from dideals.ore.write.text import stacked

if TYPE_CHECKING:
    from dideals.lie.algebra.vectors import VectorField
    from dideals.lie.optimal.optimal_system import Representative
    from dideals.lie.reduction.groups.reduced_equations import Reduction
    from dideals.lie.symmetries import Symmetries


class Row(NamedTuple):
    """A generator with its reduction, or else with the `cause` that it has none."""

    name: str
    generator: VectorField
    reduction: Reduction | None
    cause: str = ""

    def __str__(self) -> str:
        lines = str(self.reduction).splitlines() if self.reduction else [self.cause]
        return "\n    ".join([f"{self.generator}  # {self.name}", *lines])

    def latex(self) -> str:
        cause = self.cause.translate(str.maketrans({"^": r"\^{}", "_": r"\_"}))
        body = self.reduction.latex() if self.reduction else rf"\text{{{cause}}}"
        return stacked([self.generator.latex() + ":", body])

    def record(self) -> dict[str, object]:
        own: dict[str, object] = {
            "name": self.name,
            "generator": {str(k): str(v) for k, v in self.generator.items()},
        }
        if (found := self.reduction) is None:
            return own | {"cause": self.cause}
        return own | {
            "variables": {str(key): str(value) for key, value in found.variables.items()},
            "invariants": {str(key): str(value) for key, value in found.invariants.items()},
            "ansatz": [f"{each.lhs} = {each.rhs}" for each in found.ansatz],
            "equations": list(map(str, found.equations)),
            "assumptions": list(map(str, found.assumptions)),
        }


def _row(found: Symmetries, name: str, generator: VectorField) -> Row:
    try:
        return Row(name, generator, found.reduction(generator))
    except (InvalidInput, LimitExceeded, NoClosedForm, Undecided, Unsupported) as error:
        return Row(name, generator, None, str(error))


def _rows(found: Symmetries, name: str, generator: VectorField, member: Representative) -> Iterator[Row]:
    """A value of the member's parameter for which the invariants fail has a row of its own."""
    yield (row := _row(found, name, generator))
    for divisor in row.reduction.assumptions if row.reduction else ():
        for symbol in member.parameters:
            if divisor.diff(symbol).is_number and divisor.has(symbol):
                value = {symbol: symbol - divisor / divisor.diff(symbol)}
                if all(each.subs(value) != False for each in member.conditions):  # noqa: E712
                    special = type(row.generator)((key, each.subs(value)) for key, each in generator.items())
                    yield from _rows(found, f"{name}, at {symbol} = {value[symbol]}", special, member)
                break


def report_of(found: Symmetries) -> Report:
    try:
        system = found.optimal_system()
    except (Undecided, Unsupported, NoClosedForm) as error:
        try:
            generators = list(found.generators())
        except NoClosedForm as partly:
            generators = list(partly.found)
        rows = [_row(found, f"X{number}", each) for number, each in enumerate(generators, 1)]
        title, is_optimal = f"Reductions by each generator; no optimal system, since {error}", False
    else:
        rows = [row for member in system for row in _rows(found, member.combination(), member, member)]
        title, is_optimal = "Reductions by an optimal system", True
        title += " of the finite part" * system.is_finite_part
        title += ", in a basis of its own" * (list(system.generators) != found.generators().finite)
        title += "".join(f", where {each} > 0" for each in system.region)
    if not rows:
        title = "No reductions" + " by the finite part, which is zero" * (found.dimension == math.inf)
    return [
        Section("is_optimal_system", is_optimal),
        Section("reductions", [row.record() for row in rows], title, rows),
    ]
