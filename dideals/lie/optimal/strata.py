"""Sets of values of the free parameters, and linear algebra whose ranks hold on the whole of such a set.

Equations are solved and substituted, so a stratum is open: only the zero function vanishes on all of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import prod

from dideals.errors import Undecided
from dideals.fields import matrices, polynomials
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.optimal.real_constants import Reals

Values = tuple[RationalFunction, ...]
Images = dict[str, RationalFunction]


def specialised(vector: Vector, images: Images) -> Vector:
    return [value.substitute(images, value.field) if value.rational() is None else value for value in vector]


class Split(Exception):
    """The step must be taken twice: where the polynomial vanishes, and where it does not."""

    def __init__(self, polynomial: RationalFunction) -> None:
        self.polynomial = polynomial


@dataclass(frozen=True)
class Stratum:
    """`periods` holds pairs (r, s) for 1 ≤ r < exp(π·√s). Nothing is deduced from them or `nonnegative`."""

    reals: Reals
    nonzero: Values = ()
    positive: Values = ()
    nonnegative: Values = ()
    periods: tuple[tuple[RationalFunction, RationalFunction], ...] = ()
    _doubts: dict[RationalFunction, RationalFunction | None] = field(default_factory=dict, init=False)

    def key(self) -> tuple[object, ...]:
        return tuple(map(frozenset, (self.nonzero, self.positive, self.nonnegative, self.periods)))

    def _lead(self, polynomial: RationalFunction) -> RationalFunction:
        for name in self.reals.parameters(polynomial):
            polynomial = polynomials.coefficients(polynomial, name)[-1]
        return polynomial

    def _factors(self, value: RationalFunction) -> list[tuple[RationalFunction, int]]:
        """The monic factors of the numerator that hold a free parameter."""
        own, found = self.reals.field, []
        for part, power in own.factor(value.numerator)[1]:
            whole = own.whole(part)
            if not (names := self.reals.parameters(whole)):
                continue
            parts = [(whole, 1)]
            if own.tower:
                finer = [(own.whole(p.numerator), k) for p, k in polynomials.factor(whole, names[0])]
                rest = whole / prod((p**k for p, k in finer), start=own.one)
                if not self.reals.parameters(own.whole(rest.denominator)):
                    parts = finer + self._factors(rest)
            found += [(each / self._lead(each), power * k) for each, k in parts]
        return found

    def _bound(self, polynomial: RationalFunction) -> tuple[int, bool] | None:
        """A sign that the polynomial has wherever it is not zero, and whether it is never zero."""
        if not (names := self.reals.parameters(polynomial)):
            sign = self.reals.generic_sign(polynomial)
            return (sign, True) if sign else None
        for each in self.positive:
            if not self.reals.parameters(ratio := polynomial / each):
                return self._bound(ratio)
        symbol, values = self.reals.field.symbol(names[0]), polynomials.coefficients(polynomial, names[0])
        is_positive = symbol in self.positive
        if len(values) == 3 and values[1] and not self.reals.parameters(values[2]):
            centre = values[1] / values[2] / 2
            rest = values[0] - centre**2 * values[2]
            lead = self._bound(values[2])
            last = self._bound(rest) if rest else lead and (lead[0], False)
            if lead and last and lead[0] == last[0]:
                return lead[0], last[1] or self._doubt(symbol + centre) is None
        terms = {k: self._bound(c) if is_positive or k % 2 == 0 else None for k, c in enumerate(values) if c}
        known = {k: each for k, each in terms.items() if each}
        if len(known) < len(terms) or len(signs := {sign for sign, _ in known.values()}) > 1:
            return None
        is_unit = is_positive or symbol in self.nonzero
        return signs.pop(), any(strict and (is_unit or k == 0) for k, (_, strict) in known.items())

    def _may_vanish(self, factor: RationalFunction) -> bool:
        if factor in self.nonzero or ((bound := self._bound(factor)) and bound[1]):
            return False
        name, *others = self.reals.parameters(factor)
        return bool(others) or polynomials.degree(factor, name) == 1 or not self.reals.split(factor, name)

    def _doubt(self, value: RationalFunction) -> RationalFunction | None:
        """A factor that may vanish somewhere."""
        if not self.reals.parameters(value):
            return None
        if value not in self._doubts:
            self._doubts[value] = next((f for f, _ in self._factors(value) if self._may_vanish(f)), None)
        return self._doubts[value]

    def require(self, value: RationalFunction) -> None:
        """Returns only if a function other than zero vanishes nowhere on the stratum."""
        if (factor := self._doubt(value)) is None:
            self.reals.assume(self._lead(value.field.whole(value.numerator)))
            return
        name = self.reals.parameters(factor)[0]
        values = polynomials.coefficients(factor, name)
        if len(values) == 3 and not self.reals.parameters(values[2]) and self._bound(factor):
            # A sum of squares vanishes only where its first square does.
            self.require(self.reals.field.symbol(name) + values[1] / values[2] / 2)
        raise Split(factor)

    def require_finite(self, values: Iterable[RationalFunction]) -> None:
        for value in values:
            if not value.denominator.is_constant():
                self.require(value.field.whole(value.denominator))

    def sign(self, value: RationalFunction) -> int:
        if not value:
            return 0
        self.require(value)
        whole = value * value.field.whole(value.denominator) ** 2
        odd = [factor for factor, power in self._factors(whole) if power % 2]
        bounds = [self._bound(each) for each in (self._lead(whole), *odd)]
        if None in bounds:
            shown = self.reals.exporter.factored(value)
            raise Undecided(f"the optimal system depends on the sign of {shown}: give the parameters values")
        return prod(bound[0] for bound in bounds if bound)

    def solved(self, polynomial: RationalFunction) -> Images | None:
        """The zeros as a graph over the other parameters. Raises Split if a coefficient is in doubt."""
        choices = {
            name: polynomials.coefficients(polynomial, name) for name in self.reals.parameters(polynomial)
        }
        linear = [name for name, values in choices.items() if len(values) == 2]
        if not linear:
            return None
        name = min(linear, key=lambda each: bool(self.reals.parameters(choices[each][1])))
        self.require(choices[name][1])
        return {name: -choices[name][0] / choices[name][1]}

    def restricted(self, images: Images) -> Stratum | None:
        """The part on a graph; None if it is seen to be empty."""

        def image(value: RationalFunction) -> RationalFunction:
            return value.substitute(images, self.reals.field)

        periods = tuple((image(radius), image(square)) for radius, square in self.periods)
        found = Stratum(self.reals, nonnegative=tuple(map(image, self.nonnegative)), periods=periods)
        for value in sorted(map(image, self.positive), key=RationalFunction.size):
            bound = found._bound(value * value.field.whole(value.denominator) ** 2) if value else (-1, False)
            if bound and bound[0] < 0:
                return None
            if bound != (1, True):
                found = replace(found, positive=(*found.positive, value))
        for value in map(image, self.nonzero):
            if not value:
                return None
            self.reals.assume(found._lead(value.field.whole(value.numerator)))
            for factor, _ in found._factors(value):
                if found._may_vanish(factor):
                    found = replace(found, nonzero=(*found.nonzero, factor))
        return found

    def cases(self, polynomial: RationalFunction) -> Iterator[tuple[Stratum, Images]]:
        """Disjoint parts that cover the stratum, each nearer to deciding whether the polynomial vanishes."""
        try:
            images = self.solved(polynomial)
        except Split as split:
            yield from self.cases(split.polynomial)
            return
        if images is None:
            raise Undecided(
                "the orbits change where a nonlinear polynomial vanishes, and its real zeros were not found; "
                "give the equation's parameters values, or the generators of a subalgebra"
            )
        yield replace(self, nonzero=(*self.nonzero, polynomial)), {}
        if part := self.restricted(images):
            yield part, images

    def _pivot(self, rows: Matrix, width: int) -> tuple[int, int] | None:
        """The first entry that is safe, by columns; else the shortest."""
        places = [(i, j) for j in range(width) for i, row in enumerate(rows) if row[j]]
        for is_safe in (self.reals.is_number, lambda value: self._doubt(value) is None):
            for i, j in places:
                if is_safe(rows[i][j]):
                    return i, j
        return min(places, key=lambda place: rows[place[0]][place[1]].size(), default=None)

    def reduced(self, rows: Iterable[Vector], width: int) -> tuple[Matrix, list[int], Matrix]:
        """Rows with a unit matrix in some of the first `width` columns; those columns; and the other rows."""
        pending: Matrix = [row for row in rows if any(row)]
        done: Matrix = []
        pivots = []
        while place := self._pivot(pending, width):
            chosen, column = pending.pop(place[0]), place[1]
            self.require(chosen[column])
            (chosen,) = matrices.scale(chosen[column].inverse(), [chosen])
            pending, done = (
                [
                    [a - row[column] * b if b else a for a, b in zip(row, chosen, strict=True)]
                    if row[column]
                    else row
                    for row in part
                ]
                for part in (pending, done)
            )
            done.append(chosen)
            pivots.append(column)
        return done, pivots, pending

    def relations(self, vectors: Sequence[Vector]) -> Matrix:
        """A basis of the weights that make the sum zero. Each uses vectors as early in the list as it can."""
        rows, pivots, _ = self.reduced(matrices.transpose(vectors), len(vectors))
        units = matrices.identity(self.reals.field, len(vectors))
        for row, pivot in zip(rows, pivots, strict=True):
            for unit, entry in zip(units, row, strict=True):
                unit[pivot] = -entry
        return [unit for k, unit in enumerate(units) if k not in pivots]

    def weights(self, vectors: Sequence[Vector], target: Vector) -> Vector | None:
        """Weights whose sum is the target; None if there are none, anywhere on the stratum."""
        rows, pivots, rest = self.reduced(matrices.transpose([*vectors, target]), len(vectors))
        if self.reduced([row[-1:] for row in rest], 1)[0]:
            return None
        found = dict(zip(pivots, rows, strict=True))
        return [found[k][-1] if k in found else self.reals.field.zero for k in range(len(vectors))]
