"""Runs of terms of a cluster's series: in balls, or at high precision by binary splitting in integers.

A `window` has the latest terms hₙ·tⁿ as its rows. A run gives the next window, and the moments Σ nˡ·hₙ·tⁿ
of its terms for each l below the order. Both ways share one table of the recurrence, and one loop.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache, reduce
from itertools import product
from math import comb, prod
from operator import add, itemgetter
from typing import Any, NamedTuple, TypeAlias

import flint
from flint import fmpz, fmpz_mat, fmpz_poly

from dideals.fields.field import Field, RationalFunction
from dideals.numeric.singular.local_basis import Cluster, Embedding, by_monomial
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball

# An fmpz_mat, arb_mat or acb_mat.
Grid: TypeAlias = Any
acb_mat: Any = flint.acb_mat
arb_mat: Any = flint.arb_mat
# The least and the most terms in a leaf of the product tree, and the bits at which it aims.
_SHORTEST, _LONGEST, _LEAF_BITS = 16, 128, 3000
# Terms after which the radii are taken out of the window.
LONGEST_IN_BALLS = 128


class Table:
    """The recurrence of the terms at t = `step`: integer polynomials in n for each monomial of the field.

    `parts[μ]` has a column for each weight: by the power of N, then from the oldest term on. The divisor
    comes last.
    """

    def __init__(self, cluster: Cluster, step: RationalFunction) -> None:
        self.field, self.order = step.field, len(cluster.rows[0]) - 1
        self.depth, self.logs = len(cluster.rows) - 1, len(cluster.powers)
        powers = [step]
        while len(powers) < self.depth:
            powers.append(powers[-1] * step)
        values = [self.field(row[j]) * powers[j] for row in cluster.weights for j in range(self.depth)[::-1]]
        tops, bottom = self.field.clear(values)
        columns = [by_monomial(p, self.field.index[cluster.name]) for p in (*tops, bottom)]
        self.length = max(part.length() for column in columns for part in column.values())
        nothing = fmpz_poly()
        self.parts = {
            monomial: fmpz_mat(
                [[each.get(monomial, nothing)[k] for each in columns] for k in range(self.length)]
            )
            for monomial in sorted({monomial for column in columns for monomial in column})
        }
        self.height = max(part.height_bits() for column in columns for part in column.values())

    @property
    def burden(self) -> float:
        """How much dearer exact matrices are than balls. Over a number field, the balls' factors are long."""
        return float(self.logs**2 * (self.depth if self.field.degree == 1 else self.field.degree**2 / 2))

    def bits(self, index: int) -> int:
        """Roughly those of a weight at this index."""
        return int(self.height) + (self.length - 1) * index.bit_length()

    def ball(self, monomial: Sequence[int], embedding: Embedding, precision: int) -> Ball:
        names = zip(self.field.names, monomial, strict=True)
        return prod(embedding.number(name).ball(precision) ** power for name, power in names if power)


def _powers(first: int, count: int, length: int) -> Grid:
    """The powers nᵏ of `count` integers from `first` on."""
    shift = [comb(k, i) * first ** (k - i) if i <= k else 0 for i in range(length) for k in range(length)]
    return _from_zero(count, length) * fmpz_mat(length, length, shift)


@lru_cache(maxsize=64)
def _from_zero(count: int, length: int) -> Grid:
    return fmpz_mat(count, length, [n**k for n in range(count) for k in range(length)])


def _unrolled(kind: Any, values: list[Any], count: int, structure: Grid, window: Grid) -> list[Any]:
    """The entries of the window and of `count` further terms. `values` has their rows of a table.

    Each row but its divisor is a matrix that takes the window to several rows; `structure` folds them to one.
    """
    depth, width, terms, size = window.nrows(), window.ncols(), window.entries(), len(values) // count
    height, recent = (size - 1) // depth, kind(window)
    inner = structure.ncols() if structure is not None else 0
    # The newest term overwrites the oldest, and the weights are turned to match.
    turns = [
        itemgetter(*(i * depth + (j - slot) % depth for i in range(height) for j in range(depth)))
        for slot in range(1, depth)
    ]
    for n, start in enumerate(range(0, len(values), size)):
        row, slot = values[start : start + size - 1], n % depth
        rows = kind(height, depth, turns[slot - 1](row) if slot else row) * recent
        if inner:
            rows = structure * kind(inner, height * width // inner, rows.entries())
        terms += (new := (rows / values[start + size - 1]).entries())
        for column, value in enumerate(new):
            recent[slot, column] = value
    return list(terms)


class InBalls:
    """One term after the other. `powers` are those of N, as acb_mats."""

    def __init__(self, table: Table, embedding: Embedding, powers: list[Grid], is_real: bool) -> None:
        self.table, self.kind = table, arb_mat if is_real else acb_mat
        # Integers are quicker than balls, and give short factors.
        self.weights = table.parts.get(table.field.unit.monoms()[0])
        if len(table.parts) > 1 or self.weights is None:
            with balls.precision(bits := flint.ctx.prec + 2 * int(table.height)):
                parts = (acb_mat(p) * table.ball(key, embedding, bits) for key, p in table.parts.items())
                self.weights = reduce(add, parts)
            self.kind = self.kind if all(w.imag.is_zero() for w in self.weights.entries()) else acb_mat
            self.weights = self._own(self.weights)
        stacked = acb_mat([row for power in powers for row in power.tolist()])
        self.structure = self._own(stacked.transpose()) if len(powers) > 1 else None

    def _own(self, matrix: Grid) -> Grid:
        return matrix.real if self.kind is arb_mat else matrix

    def longest(self, index: int, precision: int) -> int:
        return LONGEST_IN_BALLS

    def run(self, first: int, count: int, window: Grid) -> tuple[Grid, Grid]:
        table, kind, depth, width = self.table, self.kind, window.nrows(), window.ncols()
        values = (_powers(first, count, table.length) * self.weights).entries()
        terms = _unrolled(kind, values, count, self.structure, self._own(window))
        moments = _powers(first, count, table.order).transpose() * kind(count, width, terms[depth * width :])
        return acb_mat(depth, width, terms[-depth * width :]), acb_mat(moments)


class _Run(NamedTuple):
    """What takes a window to the next and to the moments, by coordinates, over one denominator."""

    windows: list[Grid]
    moments: list[Grid]
    bottom: fmpz


class InIntegers:
    """Products of integer matrices, over the algebra that N and the field's constants generate."""

    def __init__(self, table: Table, embedding: Embedding, powers: list[Grid]) -> None:
        self.table, self.embedding, self.powers = table, embedding, powers
        self.monomials = [(*each, 0) for each in product(*map(range, table.field.degrees))]
        self.products, self.scale = _multiplication(table.field, self.monomials, table.logs)
        self.size = size = table.logs * len(self.monomials)
        self.structure = fmpz_mat(size, size * size) if size > 1 else None
        for a, b, c, value in self.products if self.structure is not None else ():
            self.structure[c, a * size + b] = value  # type: ignore[index]

    @cached_property
    def weights(self) -> Grid:
        table, depth = self.table, self.table.depth
        blank = fmpz_mat(table.length, table.logs * depth + 1)
        parts = [table.parts.get(monomial, blank).tolist() for monomial in self.monomials]
        return fmpz_mat(
            [
                [v for k in range(table.logs) for part in parts for v in part[i][k * depth : (k + 1) * depth]]
                + [parts[0][i][-1] * self.scale]
                for i in range(table.length)
            ]
        )

    def longest(self, index: int, precision: int) -> int:
        """Longer products would only be rounded."""
        return max(_SHORTEST, 2 * precision * self.table.logs // self.table.bits(index + _SHORTEST))

    def _leaf(self, first: int, count: int) -> _Run:
        depth, size, order = self.table.depth, self.size, self.table.order
        values = (_powers(first, count, self.table.length) * self.weights).entries()
        # With the product of all divisors in the first window, each division is exact.
        bottom, width = fmpz(prod(values[size * depth :: size * depth + 1])), size * depth
        window = fmpz_mat(depth, width)
        for j in range(depth):
            window[j, j] = bottom
        terms = _unrolled(fmpz_mat, values, count, self.structure, window)
        moments = _powers(first, count, order).transpose() * fmpz_mat(count, width, terms[depth * width :])
        entries = terms[-depth * width :] + moments.entries()
        common = reduce(fmpz.gcd, entries, bottom)

        def coordinates(start: int, height: int) -> list[Grid]:
            rows = [entries[i * width : (i + 1) * width] for i in range(start, start + height)]
            return [fmpz_mat([row[c : c + depth] for row in rows]) / common for c in range(0, width, depth)]

        return _Run(coordinates(0, depth), coordinates(depth, order), bottom // common)

    def _times(self, left: list[Grid], right: list[Grid]) -> list[Grid]:
        known = {pair: left[pair[0]] * right[pair[1]] for pair in {each[:2] for each in self.products}}
        found = [left[0] * 0] * self.size
        for a, b, c, value in self.products:
            found[c] = found[c] + known[a, b] * value
        return found

    def _tree(self, first: int, count: int) -> _Run:
        if count <= min(_LONGEST, max(_SHORTEST, _LEAF_BITS // self.table.bits(first + count))):
            return self._leaf(first, count)
        early, late = self._tree(first, half := count // 2), self._tree(first + half, count - half)
        bottom, added = late.bottom * self.scale, self._times(late.moments, early.windows)
        moments = [a * bottom + b for a, b in zip(early.moments, added, strict=True)]
        return _Run(self._times(late.windows, early.windows), moments, early.bottom * bottom)

    def run(self, first: int, count: int, window: Grid) -> tuple[Grid, Grid]:
        found, degree = self._tree(first, count), len(self.monomials)
        # A conjugate of the product may be far larger than it is, and then its coordinates cancel.
        longest = max(value.bit_length() for part in found.moments for value in part.entries())
        bits = flint.ctx.prec + 64 + max(0, longest - found.bottom.bit_length())
        bits += 3 * count if degree > 1 else 0
        with balls.precision(bits):
            values = [self.table.ball(monomial, self.embedding, bits) for monomial in self.monomials]
            weights = [
                [
                    reduce(add, (acb_mat(p) * v for p, v in zip(parts[k:], values, strict=False)))
                    for k in range(0, self.size, degree)
                ]
                for parts in (found.windows, found.moments)
            ]
        window = window / found.bottom
        images = [window, *(window * power for power in self.powers[1:])]
        new, moments = (
            reduce(add, (w * image for w, image in zip(each, images, strict=True))) for each in weights
        )
        return new, moments


def _multiplication(
    field: Field, monomials: list[tuple[int, ...]], logs: int
) -> tuple[list[tuple[int, int, int, fmpz]], fmpz]:
    """The (a, b, c, v) for which e_a·e_b holds v·e_c/scale, and the scale. The e are the Nᵏ·monomial."""
    degree, elements = len(monomials), [field.whole(field.context.term(1, each)) for each in monomials]
    tops, bottom = field.clear([a * b for a in elements for b in elements])
    return [
        (
            k * degree + i // degree,
            m * degree + i % degree,
            (k + m) * degree + monomials.index(monomial),
            value,
        )
        for i, top in enumerate(tops)
        for monomial, value in top.terms()
        for k in range(logs)
        for m in range(logs - k)
    ], bottom.leading_coefficient()
