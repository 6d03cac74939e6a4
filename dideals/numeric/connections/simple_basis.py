"""Derivatives of the unknowns in which a system has a simple pole at the origin, once they are scaled.

With t the distance along a generic ray, the t^w·e for the basis e and its weights w span a lattice. Where
t^(w + 1)·∂e is not in it, that derivative takes the place of another element. At a regular point this ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dideals.errors import Unsupported
from dideals.fields import matrices
from dideals.fields.field import Polynomial
from dideals.fields.matrices import Matrix, Vector
from dideals.numeric.connections.ball_connection import BallConnection


class SimpleBasis(NamedTuple):
    """The `system` of Z, with Y = back·Z. `staircase` has each derivative's order and unknown."""

    system: BallConnection
    weights: list[int]
    staircase: list[tuple[int, int]]
    back: Matrix


def order_of(system: BallConnection, polynomial: Polynomial) -> int:
    """The least degree in the variables."""
    return min(sum(int(monomial[k]) for k in system.constants.places) for monomial in polynomial.monoms())


def _orders(system: BallConnection, row: Vector) -> Iterator[tuple[int, int]]:
    for j, value in enumerate(row):
        if value:
            yield j, order_of(system, value.numerator) - order_of(system, value.denominator)


def shearing(orders: Iterable[tuple[int, int, int]], rank: int) -> list[int] | None:
    """Weights w with order + wᵢ − wⱼ ≥ −1 for each (i, j, order), by Bellman and Ford's method."""
    weights, edges = [0] * rank, list(orders)
    for _ in range(rank + 1):
        before = list(weights)
        for i, j, order in edges:
            weights[j] = min(weights[j], weights[i] + order + 1)
        if weights == before:
            return [weight - min(weights) for weight in weights]
    return None


def simple_basis(system: BallConnection, given: Sequence[tuple[int, int]]) -> SimpleBasis:
    """In several variables the unknowns themselves stay in the basis."""
    field, rank, staircase = system.field, system.rank, list(given)
    back, weights = matrices.identity(field, rank), [order for order, _ in staircase]
    for _ in range(2 * rank + system.degree):
        rows = [(i, row) for action in system.actions for i, row in enumerate(action)]
        found = shearing(((i, *pair) for i, row in rows for pair in _orders(system, row)), rank)
        if found is not None:
            return SimpleBasis(system, found, staircase, back)
        if any(
            order < -1
            for action in system.actions
            for _, order in _orders(system, [sum((row[k] for k, row in enumerate(action)), field.zero)])
        ):
            break
        basis, inverse = matrices.identity(field, rank), matrices.identity(field, rank)
        for row, weight, (order, unknown) in [(row, weights[i] + 1, staircase[i]) for i, row in rows]:
            own = matrices.combine(row, inverse)
            poles = [(weights[j] - weight - low, staircase[j][0], j) for j, low in _orders(system, own)]
            depth, old, place = max(poles, default=(0, 0, 0))
            if depth > 0 and not old and len(system.actions) > 1:
                weights[place] -= 1
            elif depth > 0:
                basis[place], weights[place], staircase[place] = row, weight, (order + 1, unknown)
                change = [(int(k == place) - value) / own[place] for k, value in enumerate(own)]
                inverse = [matrices.combine([field.one, each[place]], [each, change]) for each in inverse]
        module = system.module
        actions = [
            matrices.multiply([module.act(k, row) for row in basis], inverse)
            for k in range(len(system.actions))
        ]
        system, back = (
            BallConnection(field, system.constants.variables, actions),
            matrices.multiply(back, inverse),
        )
    raise Unsupported(
        "no basis with a simple pole was found at a singular end of the path: it seems irregular"
    )
