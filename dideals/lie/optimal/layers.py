"""The quotients of a chain of invariant subspaces, and the search for such subspaces.

Vectors are rows, and a matrix acts from the right.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, pairwise
from math import prod
from typing import NamedTuple

from dideals.fields import matrices, polynomials
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.algebra.structure import Structure
from dideals.lie.optimal.real_constants import UNKNOWN, Reals
from dideals.lie.optimal.strata import Stratum


class Layer(NamedTuple):
    """U/V, for subspaces V ⊂ U of the algebra. `projection` takes an element of U to its coordinates."""

    basis: Matrix
    projection: Matrix

    def coordinates(self, vector: Vector) -> Vector:
        return matrices.combine(vector, self.projection)

    def action(self, matrix: Matrix) -> Matrix:
        return [self.coordinates(matrices.combine(row, matrix)) for row in self.basis]

    def cut(self, rows: Matrix, pivots: Sequence[int]) -> tuple[Layer, Layer]:
        """The quotient by a subspace, and the subspace. Its rows have a unit matrix at the pivots."""
        others = [k for k in range(len(self.basis)) if k not in pivots]
        inner = [[row[k] for k in pivots] for row in self.projection]
        outer = matrices.subtract(self.projection, matrices.multiply(inner, rows))
        quotient = Layer([self.basis[k] for k in others], [[row[k] for k in others] for row in outer])
        return quotient, Layer(matrices.multiply(rows, self.basis), inner)


def chain_of(structure: Structure, stratum: Stratum) -> list[Layer]:
    """The layers of a chain of ideals that refines the derived series, from the top."""
    series = structure.derived_series()
    layers = [Layer(series[0], series[0])]
    for _, derived in pairwise(series):
        if derived:
            rows, pivots = matrices.echelon(map(layers[-1].coordinates, derived))
            stratum.require_finite(matrices.flatten(rows))
            layers[-1:] = layers[-1].cut(rows, pivots)
    done = []
    while layers:
        layer = layers.pop(0)
        if found := invariant_subspace(list(map(layer.action, structure.constants)), stratum):
            layers[:0] = layer.cut(*found)
        else:
            done.append(layer)
    return done


def invariant_subspace(algebra: Sequence[Matrix], stratum: Stratum) -> tuple[Matrix, list[int]] | None:
    """A proper subspace that a Lie algebra of matrices keeps, in echelon form. None proves nothing."""
    if not algebra or (size := len(algebra[0])) == 1:
        return None
    basis = _independent(algebra)
    for spanning in _images(basis, size, stratum.reals):
        rows, pivots = matrices.echelon(spanning)
        if 0 < len(rows) < size:
            stratum.require_finite(matrices.flatten(rows))
            return rows, pivots
    return None


def avoidable_subspace(algebra: Sequence[Matrix], stratum: Stratum) -> tuple[Matrix, list[int]] | None:
    """A subspace that every orbit but the origin leaves, since it holds no invariant subspace.

    It lacks only the extreme weight of an element with real eigenvalues, so that its stabiliser is large.
    """
    reals, size, basis = stratum.reals, len(algebra[0]), _independent(algebra)
    for matrix in chain(
        basis, (f(*pair) for pair in combinations(basis, 2) for f in (matrices.add, matrices.subtract))
    ):
        parts = factors_of(matrix)
        least = prod((part**power for part, power in parts), start=reals.field.one)
        ends = [polynomials.coefficients(part, UNKNOWN)[0] for part, _ in parts]
        is_real = polynomials.degree(parts[-1][0], UNKNOWN) == 1 and all(map(reals.is_number, ends))
        if not is_real or polynomials.degree(least, UNKNOWN) == 1:
            continue
        top = next(end for end in ends if all(reals.sign(end - other) != 1 for other in ends))
        forms = matrices.transpose(value_at(least / (reals.field.symbol(UNKNOWN) + top), matrix))
        rows, pivots = matrices.echelon(matrices.kernel(reals.field, forms, size))
        stratum.require_finite(matrices.flatten(rows))
        forms = stratum.relations(matrices.transpose(rows))
        for _ in range(size):
            images = ([matrices.dot(row, form) for row in each] for form in forms for each in algebra)
            if len(forms := stratum.reduced([*forms, *images], size)[0]) == size:
                return rows, pivots
    return None


def _square(vector: Vector, size: int) -> Matrix:
    return [vector[k : k + size] for k in range(0, len(vector), size)]


def _independent(spanning: Sequence[Matrix]) -> list[Matrix]:
    return [_square(row, len(spanning[0])) for row in matrices.echelon(map(matrices.flatten, spanning))[0]]


def _images(basis: list[Matrix], size: int, reals: Reals) -> Iterator[Matrix]:
    """Invariant subspaces: the images of a nilpotent ideal, and of maps that commute with the algebra."""
    field = reals.field
    unit = matrices.identity(field, size)
    if all(each == matrices.scale(each[0][0], unit) for each in basis):
        yield unit[:-1]
    products = ((matrices.multiply(a, b), matrices.multiply(b, a)) for a, b in combinations(basis, 2))
    derived = _independent([matrices.subtract(*pair) for pair in products])
    turned = [matrices.flatten(matrices.transpose(each)) for each in basis]
    traces = [[matrices.dot(matrices.flatten(each), other) for each in derived] for other in turned]
    yield [
        row
        for each in matrices.kernel(field, traces, len(derived))
        for row in matrices.combination(each, derived)
    ]
    commuting = basis if not derived else _commutant(basis, size, reals)
    pairs = list(combinations(commuting, 2))
    irreducible = []
    for matrix in chain(commuting, (matrices.add(*p) for p in pairs), (matrices.multiply(*p) for p in pairs)):
        parts = factors_of(matrix)
        if len(parts) > 1 or parts[0][1] > 1:
            yield value_at(parts[0][0], matrix)
        elif polynomials.degree(parts[0][0], UNKNOWN) > 1:
            irreducible.append(parts[0][0])
    for part in irreducible:
        reals.split(part, UNKNOWN)


def _commutant(basis: list[Matrix], size: int, reals: Reals) -> list[Matrix]:
    found = [_square(row, size) for row in matrices.identity(reals.field, size**2)]
    for each in basis:
        brackets = [matrices.subtract(matrices.multiply(each, c), matrices.multiply(c, each)) for c in found]
        weights = matrices.kernel(
            reals.field, matrices.transpose(list(map(matrices.flatten, brackets))), len(found)
        )
        found = [matrices.combination(own, found) for own in weights]
    return found


def factors_of(matrix: Matrix) -> list[tuple[RationalFunction, int]]:
    """Those of the minimal polynomial, monic and by rising degree."""
    least = polynomials.evaluate(matrices.minimal_polynomial(matrix), matrix[0][0].field.symbol(UNKNOWN))
    parts = [(polynomials.monic(part, UNKNOWN), power) for part, power in polynomials.factor(least, UNKNOWN)]
    return sorted(parts, key=lambda each: polynomials.degree(each[0], UNKNOWN))


def value_at(polynomial: RationalFunction, matrix: Matrix) -> Matrix:
    unit = matrices.identity(polynomial.field, len(matrix))
    *values, lead = polynomials.coefficients(polynomial, UNKNOWN)
    total = matrices.scale(lead, unit)
    for value in reversed(values):
        total = matrices.add(matrices.multiply(total, matrix), matrices.scale(value, unit))
    return total
