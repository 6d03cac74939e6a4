"""The sums of a long series by binary splitting.

A block of terms is an exact product of matrices, about as long as the numbers that it is applied to. Those
are in fixed point, and so get shorter as the series converges.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import factorial, prod
from operator import add
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat, fmpz_poly

from dideals.control import report
from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.local_equation import Recurrence
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant
from dideals.numeric.stepping.taylor_terms import first_terms, tail_residual
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb


@dataclass(slots=True)
class _Pair:
    """Real and imaginary parts: two fmpz_polys or two fmpz_mats. None stands for an imaginary part 0."""

    real: Any
    imag: Any = None

    def __add__(self, other: _Pair) -> _Pair:
        return _Pair(self.real + other.real, None if self.imag is None else self.imag + other.imag)

    def __mul__(self, other: _Pair) -> _Pair:
        if self.imag is None:
            return _Pair(self.real * other.real)
        first, second = self.real * other.real, self.imag * other.imag
        return _Pair(first - second, (self.real + self.imag) * (other.real + other.imag) - first - second)

    def scaled(self, factor: fmpz | fmpz_poly) -> _Pair:
        return _Pair(self.real * factor, None if self.imag is None else self.imag * factor)

    @property
    def halves(self) -> list[Any]:
        return [self.real] if self.imag is None else [self.real, self.imag]


class _Block(NamedTuple):
    """Divided by `bottom`, these take the last terms before a block to its own, and to its sums."""

    last: _Pair
    sums: _Pair
    bottom: fmpz

    def after(self, first: _Block) -> _Block:
        sums = self.sums * first.last + first.sums.scaled(self.bottom)
        return _Block(self.last * first.last, sums, self.bottom * first.bottom)


def split_sums(
    recurrence: Recurrence, bound: Majorant, bits: int, points: Sequence[int]
) -> tuple[list[list[Ball]], list[Ball]]:
    """The `sums` at the points, and the `errors`, as a `Series` has them. The recurrence is exact."""
    order, depth, size = recurrence.order, recurrence.depth, recurrence.size
    rank, terms = order * size, first_terms(recurrence, bits)
    leaves = _Leaves(recurrence, points, _leaf_length(recurrence, bits))
    area, zero = size * rank, fmpz(0)
    state = [[n for term in ([[zero] * area] * depth + terms)[-depth:] for n in term]]
    sums = [
        [
            sum((_falling(n, k) * point ** (n - k) * terms[n][i] for n in range(k, order)), zero)
            for point in points
            for k in range(order)
            for i in range(area)
        ]
    ]
    if not recurrence.is_real:
        state.append([zero] * len(state[0]))
        sums.append([zero] * len(sums[0]))
    noise = int(magnitude(bound.inverse) + magnitude(recurrence.weight)) + depth.bit_length() + 6
    done = blocks = 0
    leaf_bits = leaves.block(0, 1).bottom.bit_length()
    while (height := max(n.bit_length() for half in state for n in half)) > noise:
        count = max(1, height // (3 * leaf_bits))
        block = leaves.block(done, done + count)
        columns = _Pair(*(fmpz_mat(depth * size, rank, half) for half in state))
        state = [[n // block.bottom for n in half.entries()] for half in (block.last * columns).halves]
        sums = [
            [total + n // block.bottom for total, n in zip(old, half.entries(), strict=True)]
            for old, half in zip(sums, (block.sums * columns).halves, strict=True)
        ]
        done, blocks, leaf_bits = done + count, blocks + 1, block.bottom.bit_length() // count + 1
        report("digits of a step", max(0, bits - height) * 3 // 10, bits * 3 // 10)
    length = order + done * leaves.length
    with balls.precision(BOUND_BITS):
        residual = tail_residual(recurrence, length, arb(2 * blocks + (2 << noise)))
        # The sums were rounded, and took the last terms of each block before those were rounded.
        errors = [
            (error + 2 * blocks * (depth + 1) * arb(length) ** k).upper()
            for k, error in enumerate(bound.errors(residual, order))
        ]
    values = list(map(acb, *sums))
    return [values[i : i + area] for i in range(0, len(values), area)], errors


def _falling(n: Any, k: int) -> Any:
    return prod((n - i for i in range(k)), start=n**0)


def _leaf_length(recurrence: Recurrence, bits: int) -> int:
    """Even, so that the signs at −1 repeat, and no less than the depth, so that no term is rounded twice."""
    # Longer leaves save calls, but their polynomials cost the square of their length to evaluate.
    term = recurrence.unit.bit_length() + 12 * recurrence.order
    return 2 * max(
        (recurrence.depth + 1) // 2, min(16, int((bits / recurrence.order) ** 0.5 / 8), 1200 // term), 1
    )


class _Leaves:
    """The block of the `length` terms from n = r + x on, as polynomials in x."""

    def __init__(self, recurrence: Recurrence, points: Sequence[int], length: int) -> None:
        order, depth, size = recurrence.order, recurrence.depth, recurrence.size
        self.length, self.width, x = length, depth * size, fmpz_poly([0, 1])
        basis, area = [_falling(x, p) for p in range(order + 1)], size * size
        matrices: list[list[Any]] = [
            [
                sum(b * (row[i] // factorial(p)) for p, (b, row) in enumerate(zip(basis, lag, strict=True)))
                for i in range(len(lag[0]))
            ]
            for lag in recurrence.differences
        ]
        # A row of a matrix is one polynomial, with its entries this far apart.
        stride = order * (length + 1) + 1
        zero = _Pair(x * 0, None if recurrence.is_real else x * 0)
        last = [_Pair((x**0).left_shift(i * stride), zero.imag) for i in range(self.width)]
        sums, self.bottom = [zero] * (len(points) * order * size), x**0
        for i in range(length):
            n, shifted = x + (order + i), [[p(x + i) for p in matrix] for matrix in matrices]
            leader = _falling(n, order) * recurrence.unit
            factors = [
                [_Pair(*matrix[row * size + j :: area]) for matrix in shifted for j in range(size)]
                for row in range(size)
            ]
            term = [reduce(add, (a * b for a, b in zip(row, last, strict=True))) for row in factors]
            last, self.bottom = [*(row.scaled(leader) for row in last[size:]), *term], self.bottom * leader
            weights = [_falling(n, k) * point ** (order + i - k) for point in points for k in range(order)]
            added = [row.scaled(weight) for weight in weights for row in term]
            sums = [old.scaled(leader) + new for old, new in zip(sums, added, strict=True)]
        self.entries = [
            [
                row.halves[half].right_shift(j * stride).truncate(stride)
                for row in rows
                for j in range(self.width)
            ]
            for rows in (last, sums)
            for half in range(len(zero.halves))
        ]

    def block(self, start: int, stop: int) -> _Block:
        """The product of the leaves with these numbers."""
        if stop - start > 1:
            middle = (start + stop) // 2
            return self.block(middle, stop).after(self.block(start, middle))
        x = fmpz(start * self.length)
        values, bottom = [[p(x) for p in entries] for entries in self.entries], self.bottom(x)
        common = bottom
        for each in values:
            common = reduce(fmpz.gcd, each, common)
        found = [fmpz_mat(len(each) // self.width, self.width, each) / common for each in values]
        half = len(found) // 2
        return _Block(_Pair(*found[:half]), _Pair(*found[half:]), bottom // common)
