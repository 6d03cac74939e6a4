"""The series of one step, term by term, with one bound for rounding and truncation.

Each term is computed as a ball from the midpoints of those before it. So its radius measures only what the
polynomial of the midpoints leaves in the equation, and radii never feed on each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import comb, perm
from typing import Any, NamedTuple

import flint
from flint import fmpz

from dideals.bounds import enforce
from dideals.control import report
from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.local_equation import Recurrence
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

acb_mat: Any = flint.acb_mat

# Terms are counted in units of their last bit, and a series ends where they are below this.
_SMALL = arb(1 << 8)
# So many terms are summed by one product of matrices.
_CHUNK = 32


class Series(NamedTuple):
    """Solutions whose k-th derivatives are right to `errors[k]` for |t| ≤ 1.

    A term lists a matrix with `size` rows, and a column for each solution. Solution k·size + i begins with
    2^bits·tᵏ in row i, and has no other term below tʳ. `sums[p·r + k]` is the k-th derivative at point p.
    """

    terms: list[list[Ball]]
    sums: list[list[Ball]]
    errors: list[Ball]

    def polynomials(self) -> list[Ball]:
        return [acb_poly(list(each)) for each in zip(*self.terms, strict=True)]


def series(recurrence: Recurrence, bound: Majorant, bits: int, points: tuple[int, ...]) -> Series:
    """The solutions of a step in units of 2^−bits, summed at the points, of which the first is 1."""
    order, precision = (
        recurrence.order,
        bits + int(max(0, min(magnitude(bound.gain), 2 * float(bound.rate)))) + 8,
    )
    with balls.precision(precision):
        terms = _terms(recurrence, bits, float(bound.rate))
    count, width = len(terms), len(terms[0])
    with balls.precision(precision):
        total = acb_mat(len(points) * order, width)
        for start in range(0, count, _CHUNK):
            chunk = [value for term in terms[start : start + _CHUNK] for value in term]
            chunk += [acb(0)] * (_CHUNK * width - len(chunk))
            total += _weights(order, points, start) * acb_mat(_CHUNK, width, chunk)
        sums = total.tolist()
    with balls.precision(BOUND_BITS):
        # The radius of a sum is at least the sum of the radii.
        rounding = max((value.real.rad() + value.imag.rad()).upper() for value in sums[0])
        residual = rounding * arb(count) ** order + tail_residual(recurrence, count, _SMALL)
        if not recurrence.slack.is_zero():
            residual += recurrence.slack * sum(
                _largest([term]) * (n**order + 1) for n, term in enumerate(terms)
            )
        return Series(terms, sums, bound.errors(residual, order))


def tail_residual(recurrence: Recurrence, count: int, last: Ball) -> Ball:
    """A bound for what `depth` terms below t^count, none larger than `last`, leave in the equation."""
    return recurrence.depth * last * recurrence.weight * arb(count) ** recurrence.order


def first_terms(recurrence: Recurrence, bits: int) -> list[list[fmpz]]:
    """The terms below tʳ."""
    order, size, one = recurrence.order, recurrence.size, fmpz(1) << bits
    return [
        [one * (k * size + i == j) for i in range(size) for j in range(order * size)] for k in range(order)
    ]


def _largest(terms: Sequence[Sequence[Ball]]) -> Ball:
    return max([value.abs_upper() for term in terms for value in term])


def _terms(recurrence: Recurrence, bits: int, rate: float) -> list[list[Ball]]:
    """The terms, until the last `depth` are small. It lowers the precision as they shrink.

    A term is the row (C_depth(n), …, C₁(n)) times the last terms. Those stay in a ring, and the row turns.
    """
    order, depth, size, unit = recurrence.order, recurrence.depth, recurrence.size, recurrence.unit
    rank, rows = order * size, _turned_differences(recurrence)
    places = [[(slot * size + i, j) for i in range(size) for j in range(rank)] for slot in range(depth)]
    terms, ring = (
        [list(map(acb, term)) for term in first_terms(recurrence, bits)],
        acb_mat(depth * size, rank),
    )
    for n, term in enumerate(terms):
        for place, value in zip(places[n % depth], term, strict=True):
            ring[place] = value
    n = order
    while True:
        slot = n % depth
        binomials, falling = _binomials(order, size, n)
        term = (binomials * rows[slot] * ring / (unit * falling)).entries()
        for place, value in zip(places[slot], term, strict=True):
            ring[place] = value.mid()
        terms.append(term)
        n += 1
        if (not n & 3 or n < 32) and term[-1].abs_upper() < _SMALL:
            if all(value.abs_upper() < _SMALL for each in terms[-depth:] for value in each):
                return terms
        if not n & 127:
            enforce("memory", n * len(term) * (bits // 4 + 200), "the memory for a series, in bytes,")
            report("terms", n)
            if n > 4 * rate:
                flint.ctx.prec = int(max(64, magnitude(_largest(terms[-depth:]) * recurrence.weight) + 16))


def _turned_differences(recurrence: Recurrence) -> list[Ball]:
    """For each place in the ring, the differences of the row, one below the other."""
    size, area = recurrence.size, recurrence.size**2
    lags = [
        [list(map(acb, row) if recurrence.is_real else map(acb, row[:area], row[area:])) for row in lag]
        for lag in recurrence.differences
    ]
    rows = [
        [value for lag in lags for value in lag[p][i : i + size]]
        for p in range(recurrence.order + 1)
        for i in range(0, area, size)
    ]
    return [acb_mat([row[-k:] + row[:-k] for row in rows]) for k in range(0, len(rows[0]), size)]


@lru_cache(maxsize=4096)
def _binomials(order: int, size: int, n: int) -> tuple[Ball, fmpz]:
    """The factors of Newton's formula for a value from the differences, and n(n − 1)…(n − r + 1)."""
    matrix = acb_mat(size, size * (order + 1))
    for p in range(order + 1):
        for i in range(size):
            matrix[i, p * size + i] = comb(n - order, p)
    return matrix, fmpz(perm(n, order))


@lru_cache(maxsize=512)
def _weights(order: int, points: tuple[int, ...], start: int) -> Ball:
    """The derivatives of a chunk of powers of t at the points, which are 1 or −1."""
    span = range(start, start + _CHUNK)
    return acb_mat(
        [[perm(n, k) * point ** ((n - k) % 2) for n in span] for point in points for k in range(order)]
    )
