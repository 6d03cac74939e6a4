"""The abstract Lie algebra of a determining system of finite rank, without integration.

A symmetry is fixed by its parametric derivatives at a regular point. Those of a commutator follow by
Leibniz's rule and reduction (Reid, European Journal of Applied Mathematics 2, 1991).
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, islice, product
from math import comb, prod
from typing import NamedTuple

from dideals.errors import Undecided
from dideals.fields import matrices
from dideals.fields.field import Field, RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.determining.basepoint import evaluations
from dideals.lie.determining.prolongation import Determining
from dideals.ore.algebra import Term, Terms
from dideals.ore.arithmetic import raised

# How many regular points are tried for one at which no radical is left.
CANDIDATES = 12


class Structure(NamedTuple):
    """[Yᵢ, Yⱼ] = Σ constants[i][j][k]·Yₖ."""

    field: Field
    constants: list[Matrix]

    def bracket(self, first: Vector, second: Vector) -> Vector:
        return matrices.combine(first, [matrices.combine(second, rows) for rows in self.constants])

    def derived_series(self) -> list[Matrix]:
        """Bases of the algebra and its derived algebras, until they stop shrinking."""
        series = [matrices.identity(self.field, len(self.constants))]
        while True:
            derived = matrices.echelon(self.bracket(*pair) for pair in combinations(series[-1], 2))[0]
            if len(derived) == len(series[-1]):
                return series
            series.append(derived)

    def centre(self) -> Matrix:
        rows = matrices.transpose(list(map(matrices.flatten, self.constants)))
        return matrices.kernel(self.field, rows, len(self.constants))

    def killing_form(self) -> Matrix:
        flat = list(map(matrices.flatten, self.constants))
        turned = [matrices.flatten(matrices.transpose(rows)) for rows in self.constants]
        return [[matrices.dot(first, second) for second in turned] for first in flat]

    def trace(self, index: int) -> RationalFunction:
        """The trace of the adjoint map of a basis element."""
        return sum((row[k] for k, row in enumerate(self.constants[index])), self.field.zero)


def structure_of(
    determining: Determining, at: Callable[[list[Terms]], tuple[Field, list[Terms]]] | None = None
) -> Structure:
    """The constants in the basis dual to the parametric derivatives at a base point, which `at` may set."""
    system = determining.system
    algebra, free = system.algebra, system.parametric
    products = [_leibniz(determining, term) for term in free]
    # With the first derivatives of the parametric ones, the point is regular for the whole system.
    needed = {raised(term, index) for term in free for index in range(algebra.size)}
    terms = sorted(needed.union(term for own in products for _, *pair in own for term in pair))
    forms = [system.reducer.normal_form({term: algebra.field.one}) for term in terms]
    field, images = at(forms) if at else _at_base_point(determining, forms)
    place = {term: k for k, term in enumerate(free)}
    values = {
        term: [(place[key], value) for key, value in image.items()]
        for term, image in zip(terms, images, strict=True)
    }
    constants = [[[field.zero] * len(free) for _ in free] for _ in free]
    for k, own in enumerate(products):
        for weight, left, right in own:
            for (i, first), (j, second) in product(values[left], values[right]):
                value = first * second * weight
                constants[i][j][k] += value
                constants[j][i][k] -= value
    return Structure(field, constants)


def _leibniz(determining: Determining, term: Term) -> list[tuple[int, Term, Term]]:
    """A derivative of a component of X(Y), as weights, derivatives of X, and derivatives of Y."""
    place, orders = determining.system.algebra.variables.index, term[:-1]
    return [
        (
            prod(map(comb, orders, lower)),
            (*lower, component),
            raised((*(a - b for a, b in zip(orders, lower, strict=True)), term[-1]), place(name)),
        )
        for lower in product(*(range(order + 1) for order in orders))
        for component, name in enumerate(determining.coordinates)
    ]


def _at_base_point(determining: Determining, rows: list[Terms]) -> tuple[Field, list[Terms]]:
    found = []
    for field, images in islice(evaluations(determining, rows), CANDIDATES):
        if all(value.rational() is not None or not field.tower for row in images for value in row.values()):
            return field, images
        found.append((field, images))
    if not found:
        raise Undecided("no regular point of the determining system was found")
    return min(found, key=lambda each: each[0].degree)
