"""The sums of a short series of a scalar equation, with all its solutions side by side in one integer.

At a few hundred bits a call to FLINT costs more than its arithmetic, and this makes the fewest calls. Each
solution has a slot, which holds its term plus a bias that keeps it positive. One product with a reciprocal
divides all slots, and a mask rounds them.
"""

from __future__ import annotations

from functools import lru_cache, reduce
from itertools import repeat
from math import comb, perm
from operator import or_

from flint import fmpz, fmpz_mat

from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.local_equation import Recurrence
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant
from dideals.numeric.stepping.taylor_terms import tail_residual
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# The terms between two looks at their size, and the bits of the most terms.
_CHUNK, _INDEX_BITS = 8, 12
_ONE = fmpz(1)


class _Slots:
    """Slots for numbers below 2^`height` in size: the real parts, and above them any imaginary ones.

    A term is at most `weight` times as large as those before it. So the first that is too large still fits
    into the `mask`, and sets one of the `guards`.
    """

    def __init__(self, recurrence: Recurrence, height: int) -> None:
        self.order, kept = recurrence.order, height + int(magnitude(recurrence.weight)) + 3
        self.shift = kept + recurrence.unit.bit_length() + _INDEX_BITS * self.order
        self.width, self.count = self.shift + kept, self.order * (2 - recurrence.is_real)
        self.ones = sum((_ONE << k * self.width for k in range(self.count)), fmpz(0))
        self.bias, self.mask = self.ones << height, (self.ones << kept) - self.ones
        self.guards = self.above(height + 1)

    def above(self, bits: int) -> fmpz:
        """The part of the mask from that bit of each slot on."""
        return self.mask - ((self.ones << bits) - self.ones)

    def unpacked(self, packed: fmpz) -> list[Ball]:
        """The complex numbers in slots without a bias."""
        half = _ONE << self.width - 1
        packed, low = packed + self.ones * half, 2 * half - 1
        parts = [(packed >> k * self.width & low) - half for k in range(self.count)]
        return [acb(*parts[k :: self.order]) for k in range(self.order)]


def packed_sums(
    recurrence: Recurrence, bound: Majorant, bits: int, points: tuple[int, ...]
) -> tuple[list[list[Ball]], list[Ball]] | None:
    """The `sums` at the points, and the `errors`, as a `Series` has them. None if the slots overflow."""
    order = recurrence.order
    # Rounding keeps the terms from falling much below the norm of 1/a.
    noise = max(8, int(magnitude(bound.inverse)) + 4)
    height = max(bits, noise) + int(1.45 * float(bound.rate)) + 2 * order + 4
    slots = _Slots(recurrence, height)
    if (terms := _terms(recurrence, slots, bits, noise)) is None:
        return None
    length = len(terms)
    even, odd = (
        (_weights(order, first, length) * fmpz_mat(len(part) + 1, 1, [*part, slots.bias])).entries()
        for first, part in enumerate((terms[::2], terms[1::2]))
    )
    sums = [slots.unpacked((even[k] + odd[k] * point) * point**k) for point in points for k in range(order)]
    with balls.precision(BOUND_BITS):
        # Each part of a term is rounded by less than 2, and is below 2^height.
        each = 3 + recurrence.slack * arb(2) ** (height + 1)
        residual = each * arb(length) ** (order + 1) + tail_residual(recurrence, length, arb(2 << noise))
        return sums, bound.errors(residual, order)


def _terms(recurrence: Recurrence, slots: _Slots, bits: int, noise: int) -> list[fmpz] | None:
    """The terms, until both parts of the last `depth` are below 2^noise.

    The last terms stay in a ring, followed by the bias. Unless all is real, the same times i comes below.
    """
    order, depth, is_real = recurrence.order, recurrence.depth, recurrence.is_real
    bias, mask, shift, half = slots.bias, slots.mask, slots.shift, order * slots.width
    low, rows, scale = (_ONE << half) - 1, _turned_differences(recurrence), (_ONE << shift) // recurrence.unit
    terms = [bias + (_ONE << bits + n * slots.width) for n in range(order)]
    last = [bias] * (depth + 1)
    for n, term in enumerate(terms):
        last[n % depth] = term
    last += [] if is_real else [((term & low) << half) - (term >> half) for term in last]
    ring, places = fmpz_mat(len(last), 1, last), [((k, 0), (depth + 1 + k, 0)) for k in range(depth)]
    offset, large = (slots.ones << noise) - bias, slots.above(noise + 1)
    for start in range(order, (1 << _INDEX_BITS) - _CHUNK, _CHUNK):
        for n, binomials, falling in _binomials(order, start):
            place, below = places[slot := n % depth]
            ring[place] = term = (binomials * rows[slot] * ring)[0, 0] * (scale // falling) >> shift & mask
            if not is_real:
                ring[below] = ((term & low) << half) - (term >> half)
            terms.append(term)
        if reduce(or_, terms[-_CHUNK:]) & slots.guards:
            break
        if not term + offset & large and not any(each + offset & large for each in terms[-depth:]):
            return terms
    return None


def _turned_differences(recurrence: Recurrence) -> list[fmpz_mat]:
    """For each place in the ring, the differences of the row, one below the other."""
    order, rows = recurrence.order, list[list[fmpz]]()
    for p in range(order + 1):
        rows.append([])
        for half, part in enumerate(zip(*(lag[p] for lag in recurrence.differences), strict=True)):
            # The last entry trades the biases of the terms for that of the divisor.
            divisor = fmpz(0) if half else recurrence.unit * perm(order, p) * perm(order, order - p)
            rows[-1] += [*part, divisor - sum(part)]
    found, turn = [fmpz_mat(rows)], _turn(recurrence.depth, len(rows[0]))
    while len(found) < recurrence.depth:
        found.append(found[-1] * turn)
    return found


@lru_cache(maxsize=16)
def _turn(depth: int, length: int) -> fmpz_mat:
    """It moves the columns of the terms one place to the right, in a circle."""
    matrix = fmpz_mat(length, length)
    for start in range(0, length, depth + 1):
        for k in range(depth + 1):
            matrix[start + k, start + ((k + 1) % depth if k < depth else k)] = 1
    return matrix


@lru_cache(maxsize=1024)
def _binomials(order: int, start: int) -> list[tuple[int, fmpz_mat, fmpz]]:
    """For each n of a chunk, the factors of Newton's formula, and n(n − 1)…(n − r + 1)."""
    return [
        (n, fmpz_mat(1, order + 1, [comb(n - order, p) for p in range(order + 1)]), fmpz(perm(n, order)))
        for n in range(start, start + _CHUNK)
    ]


@lru_cache(maxsize=128)
def _weights(order: int, first: int, length: int) -> fmpz_mat:
    """The derivatives at 1 of every other power of t; then minus their sum."""
    rows = [list(map(perm, range(first, length, 2), repeat(k))) for k in range(order)]
    return fmpz_mat(order, len(rows[0]) + 1, [value for row in rows for value in (*row, -sum(row))])
