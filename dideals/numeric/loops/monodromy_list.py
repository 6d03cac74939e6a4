"""The result of `monodromy`, and its stored form."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from flint import acb_mat

from dideals.numeric.stored_balls import Printed
from dideals.ore.operator import Operator
from dideals.ore.stored import Data, Json, entry_of, require
from dideals.ore.write.text import for_notebook, stacked

# A SymPy number, or a tuple with one for each variable.
Vertex: TypeAlias = Any
Place: TypeAlias = Operator | float
_SHOWN = 10


class Monodromy(list[tuple[Place, acb_mat]]):
    """A list of (place, matrix), with `math.inf` as the last place.

    The k-th matrix is the `transition_matrix` of the polygon `loops[k]`, which starts and ends at `base`.
    In several variables a place t stands for the point base + t·`direction`; in one, `direction` is None.
    """

    def __init__(
        self,
        pairs: Iterable[tuple[Place, acb_mat]],
        base: Vertex,
        direction: Vertex,
        loops: list[list[Vertex]],
    ) -> None:
        super().__init__(pairs)
        self.base, self.direction, self.loops = base, direction, loops

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Monodromy, (list(self), self.base, self.direction, self.loops)

    def __str__(self) -> str:
        line = "" if self.direction is None else f", on the line base + t*{self.direction}"
        rows = (f"{_name(place)}: {Printed(matrix, _SHOWN)}" for place, matrix in self)
        return "\n".join([f"base {self.base}{line}", *rows])

    __repr__ = __str__

    def latex(self) -> str:
        names = (place.latex() if isinstance(place, Operator) else r"\infty" for place, _ in self)
        return stacked(
            [rf"{name}:\ {Printed(m, _SHOWN).latex()}" for name, (_, m) in zip(names, self, strict=True)]
        )

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"{len(self)} monodromy matrices")


def _name(place: Place) -> str:
    """The text of a constant does not say which conjugate it is."""
    if not isinstance(place, Operator):
        return "oo"
    tower = place.algebra.field.tower
    if not tower or tower[-1].near is None or f"{tower[-1].name} " not in str(place).partition("where")[2]:
        return str(place)
    return f"{place}, {tower[-1].name} near {tower[-1].near.real:.10g}{tower[-1].near.imag:+.10g}*I"


def write_monodromy(value: Monodromy, write: Callable[[object], Json]) -> Data:
    return {
        "type": "monodromy",
        "places": write([place for place, _ in value[:-1]]),
        "matrices": write([matrix for _, matrix in value]),
        **{key: write(getattr(value, key)) for key in ("base", "direction", "loops")},
    }


def read_monodromy(data: Data, read: Callable[[Json], Any]) -> Monodromy:
    places, matrices, loops = (read(entry_of(data, key, list)) for key in ("places", "matrices", "loops"))
    require(len(places) + 1 == len(matrices) == len(loops), "each place needs one matrix and one loop")
    kinds = [(places, Operator), (matrices, acb_mat), (loops, list)]
    require(
        all(isinstance(each, kind) for items, kind in kinds for each in items), "a monodromy has a wrong part"
    )
    pairs = zip([*places, math.inf], matrices, strict=True)
    return Monodromy(pairs, read(data.get("base")), read(data.get("direction")), loops)
