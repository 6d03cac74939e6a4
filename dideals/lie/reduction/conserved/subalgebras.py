"""Solvable subalgebras that act transitively on the solutions.

A subalgebra and an element of its normaliser span a subalgebra, in which the first is an ideal. So chains are
built from below by linear algebra alone, and complex eigenvalues do no harm.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import sympy

from dideals.fields import extension, matrices, polynomials
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.algebra.commutators import table_of
from dideals.lie.algebra.structure import Structure
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.tidying import tidy
from dideals.symbolic.bridge.rational_functions import read
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

# How many subalgebras the search for chains visits.
MOST_VISITS = 300


class Chain(NamedTuple):
    """Symmetries of which the first k span an ideal in the span of the first k + 1.

    Column j of `adjoints[i]` holds the commutator of the symmetries i and j.
    """

    symmetries: list[Direction]
    adjoints: list[Expression]


class SymmetryAlgebra:
    """Generators with their structure constants. Raises an Error if they do not span an algebra."""

    def __init__(
        self, motion: Motion, generators: Sequence[VectorField], prolonged: Sequence[Direction]
    ) -> None:
        self.motion, self.prolonged, size = motion, prolonged, len(generators)
        table = table_of(generators, None).constants
        self.bridge, values = read([entry for rows in table for row in rows for entry in row], [])
        rows = [values[k : k + size] for k in range(0, len(values), size)]
        self.field = values[0].field
        self.structure = Structure(self.field, [rows[k : k + size] for k in range(0, len(rows), size)])
        self.basis = matrices.identity(self.field, size)
        self._sizes = [1 + sum(each.count_ops() for each in own.values()) for own in generators]

    def symmetry(self, vector: Vector) -> Direction:
        weights = list(map(self.bridge.out, vector))
        return {
            key: sympy.Add(*(w * own[key] for w, own in zip(weights, self.prolonged, strict=True)))
            for key in self.motion.coordinates
        }

    def cost(self, vector: Vector) -> int:
        return sum(size for size, weight in zip(self._sizes, vector, strict=True) if weight)

    def _is_free(self, vectors: Matrix) -> bool:
        """Whether they are proved to move the solutions in independent directions."""
        rows = [self.motion.vertical(self.symmetry(each)) for each in vectors]
        return len(independent(rows)) == len(rows)

    def _normaliser(self, vectors: Matrix) -> Matrix:
        size = len(self.basis)
        forms = matrices.kernel(self.field, vectors, size)
        brackets = [[self.structure.bracket(unit, each) for unit in self.basis] for each in vectors]
        rows = [[matrices.dot(form, image) for image in own] for own in brackets for form in forms]
        return matrices.kernel(self.field, rows, size)

    def eigenvectors(self, vector: Vector) -> Iterator[Vector]:
        """Those of its adjoint map, for the eigenvalues in the field other than 0. They are nilpotent."""
        adjoint = matrices.transpose([self.structure.bracket(vector, unit) for unit in self.basis])
        (name,) = extension.fresh_symbols("value", 1, self.field.names)
        larger = self.field.with_symbols(name)
        minimal = polynomials.evaluate(
            list(map(larger, matrices.minimal_polynomial(adjoint))), larger.symbol(name)
        )
        for root in filter(None, polynomials.roots(minimal, name)):
            shifted = matrices.subtract(adjoint, matrices.scale(self.field(root), self.basis))
            yield from matrices.kernel(self.field, shifted, len(self.basis))

    def _starts(self) -> Iterator[Vector]:
        """A transitive solvable algebra is most likely to normalise an element that is nilpotent."""
        derived = matrices.echelon(row for rows in self.structure.constants for row in rows)[0]
        killing = self.structure.killing_form()
        radical = matrices.kernel(
            self.field, (matrices.combine(d, killing) for d in derived), len(self.basis)
        )
        ideal = matrices.echelon(self.structure.bracket(a, b) for a in self.basis for b in radical)[0]
        yield from sorted([*ideal, *self.basis], key=self.cost)
        yield from radical
        for each in self.basis:
            yield from self.eigenvectors(each)

    def chains(self, size: int) -> Iterator[Chain]:
        seen: set[tuple[tuple[object, ...], ...]] = set()

        def grown(vectors: Matrix, more: Iterable[Vector]) -> Iterator[Matrix]:
            if len(vectors) == size:
                yield vectors
                return
            for vector in more:
                larger = [*vectors, vector]
                key = tuple(map(tuple, matrices.echelon(larger)[0]))
                if len(key) == len(larger) and key not in seen and len(seen) < MOST_VISITS:
                    seen.add(key)
                    if self._is_free(larger):
                        yield from grown(larger, sorted(self._normaliser(larger), key=self.cost))

        return map(self.chain, map(self._by_derived_series, grown([], self._starts())))

    def whole(self) -> Chain:
        """The algebra itself. If it is not solvable, this is a chain only above its last derived algebra."""
        return self.chain(self._by_derived_series(self.basis))

    def _by_derived_series(self, vectors: Matrix) -> Matrix:
        """The same algebra, with a basis that runs through its derived algebras."""
        series = [vectors]
        while len(series) < 2 or len(series[-1]) < len(series[-2]):
            series.append(
                matrices.echelon(self.structure.bracket(*p) for p in combinations(series[-1], 2))[0]
            )
        every = [vector for own in reversed(series) for vector in own]
        return [every[k] for k in matrices.echelon(matrices.transpose(every))[1]]

    def chain(self, vectors: Matrix) -> Chain:
        size, adjoints = len(vectors), []
        for vector in vectors:
            images = [self.structure.bracket(vector, each) for each in vectors]
            rows = matrices.echelon(matrices.transpose([*vectors, *images]))[0]
            adjoints.append(sympy.Matrix([list(map(self.bridge.out, row[size:])) for row in rows]))
        fields = map(self.symmetry, vectors)
        return Chain([{key: tidy(value) for key, value in own.items()} for own in fields], adjoints)
