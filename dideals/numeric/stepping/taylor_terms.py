"""The series of one step, term by term in fixed point, with one bound for rounding and truncation."""

from __future__ import annotations

from functools import lru_cache
from math import perm
from typing import NamedTuple, TypeAlias

from flint import fmpz, fmpz_mat, fmpz_poly

from dideals.bounds import enforce
from dideals.control import report
from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.local_equation import Recurrence
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, arb

# The entries of a matrix with `size` rows and a column for each solution: all real parts, and then all
# imaginary parts unless the recurrence is real.
Parts: TypeAlias = list[fmpz]


class Series(NamedTuple):
    """Polynomials, in the order of `Parts`, whose k-th derivatives are right to `errors[k]` for |t| ≤ 1.

    Solution k·size + i begins with 2^bits·tᵏ in entry i, and has no other term below tʳ.
    """

    polynomials: list[fmpz_poly]
    errors: list[Ball]

    def sums(self, point: int) -> list[Parts]:
        """The values of all derivatives at 1 or −1."""
        polynomials, found = self.polynomials, []
        for k in range(len(self.errors)):
            polynomials = [p.derivative() for p in polynomials] if k else polynomials
            found.append([p(point) for p in polynomials])
        return found


def series(recurrence: Recurrence, bound: Majorant, bits: int) -> Series:
    """The solutions of a step, in units of 2^−bits."""
    noise = fmpz(1) << int(magnitude(bound.inverse) + 6)
    terms = _terms(recurrence, bits, noise)
    polynomials = [fmpz_poly(list(each)) for each in zip(*terms, strict=True)]
    with balls.precision(BOUND_BITS):
        largest = arb(2) ** (max(p.height_bits() for p in polynomials) + 1)
        residual = arb(len(terms)) ** (recurrence.order + 1) * (2 + recurrence.slack * largest)
        residual += tail_residual(recurrence, len(terms), arb(2 * noise))
        return Series(polynomials, bound.errors(residual, recurrence.order))


def tail_residual(recurrence: Recurrence, count: int, last: Ball) -> Ball:
    """A bound for what `depth` terms below t^count, none larger than `last`, leave in the equation."""
    return recurrence.depth * last * recurrence.weight * arb(count) ** recurrence.order


def first_terms(recurrence: Recurrence, bits: int) -> list[Parts]:
    """The terms below tʳ."""
    order, size, one, zero = recurrence.order, recurrence.size, fmpz(1) << bits, fmpz(0)
    return [
        [
            one if i < size and k * size + i == j else zero
            for i in range(size * (2 - recurrence.is_real))
            for j in range(order * size)
        ]
        for k in range(order)
    ]


def _terms(recurrence: Recurrence, bits: int, noise: fmpz) -> list[Parts]:
    """The terms, each rounded down, until `depth` of them in a row are below the noise.

    One product of matrices gives a term. The left factor is the real part of (C_depth, …, C₁) above its
    imaginary part. The right one is a ring of the last terms, with real and imaginary parts side by side.
    """
    order, depth, size, unit = recurrence.order, recurrence.depth, recurrence.size, recurrence.unit
    halves, rank, terms = 2 - recurrence.is_real, order * size, first_terms(recurrence, bits)
    differences = [
        fmpz_mat(
            [
                [number for lag in recurrence.differences for number in lag[p][i : i + size]]
                for i in range(0, halves * size * size, size)
            ]
        )
        for p in range(order + 1)
    ]
    cells = [(i, half * rank + j) for half in range(halves) for i in range(size) for j in range(rank)]
    places = [[(slot * size + i, j) for i, j in cells] for slot in range(depth)]
    # Where the products of real and imaginary parts lie among the entries.
    pairs = [(i * 2 * rank + j, (size + i) * 2 * rank + (j + rank) % (2 * rank)) for i, j in cells]
    real, imaginary = pairs[: size * rank], pairs[size * rank :]
    ring = fmpz_mat(depth * size, halves * rank)
    for n, term in enumerate(terms):
        for place, value in zip(places[n % depth], term, strict=True):
            ring[place] = value
    quiet, n, floor, steps = 0, order, -noise, range(order)
    while quiet < depth:
        slot = n % depth
        product = (differences[0] * _rotation(depth, size, slot) * ring).entries()
        divisor = unit * perm(n, order)
        if halves == 1:
            term = [value // divisor for value in product]
        else:
            term = [(product[a] - product[b]) // divisor for a, b in real]
            term += [(product[a] + product[b]) // divisor for a, b in imaginary]
        for place, value in zip(places[slot], term, strict=True):
            ring[place] = value
        terms.append(term)
        quiet = quiet + 1 if floor < term[-1] < noise and floor < min(term) and max(term) < noise else 0
        for p in steps:
            differences[p] += differences[p + 1]
        n += 1
        if not n & 255:
            enforce("memory", n * len(term) * (bits // 8 + 64), "the memory for a series, in bytes,")
            report("terms", n)
    return terms


@lru_cache(maxsize=256)
def _rotation(depth: int, size: int, slot: int) -> fmpz_mat:
    """Moving entries costs FLINT far less in a product than one by one."""
    matrix = fmpz_mat(depth * size, depth * size)
    for i in range(depth * size):
        matrix[i, (i + slot * size) % (depth * size)] = 1
    return matrix
