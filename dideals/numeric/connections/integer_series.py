"""The Taylor series of q·Y′ = P·Y with Y(0) = 1, in integers with a fixed point.

(n + 1)·q₀·Yₙ₊₁ = Σ (Pₖ − (n − k)·qₖ₊₁)·Yₙ₋ₖ, and each quotient is off by less than 1. Imaginary parts, if
there are any, lie below the real ones. `matrix_steps` bounds the error.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from flint import fmpz, fmpz_mat

from dideals.bounds import enforce
from dideals.numeric.accuracy import magnitude
from dideals.numeric.connections.ball_connection import BallPolynomial
from dideals.symbolic.proofs.balls import Ball, acb, arb

# Rows are packed above this rank, if under this share of the entries is not 0, as in Feynman matrices.
_SMALL, _SPARSE = 10, 0.7


class Rounded:
    """`weight` times a row, in Gaussian integers, so that q(0) is the positive `leader`.

    The rounding changes q by at most `slip`, and P by `drift`. `size` bounds the sum of all coefficients.
    """

    def __init__(self, q: BallPolynomial, tops: dict[int, BallPolynomial], bits: int, grain: int) -> None:
        first = q[0].mid()
        turn = acb(first.real.sgn()) if first.imag.is_zero() else first.conjugate()
        shift = bits - int(magnitude(abs(first * turn)))
        polynomials = [q, *tops.values()]
        if all(value.is_exact() for each in polynomials for value in each.coeffs()):
            # Short integers make the products cheap.
            shift = min(shift, grain * max(map(len, polynomials)) * (1 if first.imag.is_zero() else 2))
        self.weight, self.is_real = turn * arb(2) ** shift, True
        self.size = fmpz(0)
        self.q, self.slip = self._integers(q, True)
        self.leader, self.drift = self.q[0][0], arb(0)
        self.tops = {}
        for column, top in tops.items():
            self.tops[column], change = self._integers(top, False)
            self.drift += change

    def _integers(self, polynomial: BallPolynomial, leads: bool) -> tuple[list[tuple[fmpz, fmpz]], Ball]:
        found, change = list[tuple[fmpz, fmpz]](), arb(0)
        for value in (polynomial * self.weight).coeffs():
            parts = value.real, value.imag
            self.is_real = self.is_real and parts[1].is_zero()
            real, imaginary = (part.mid().floor().unique_fmpz() for part in parts)
            if leads and not found:
                real, imaginary = max(real, fmpz(1)), fmpz(0)
            if not (missed := value - acb(real, imaginary)).is_zero():
                change += missed.abs_upper()
            self.size += abs(real) + abs(imaginary)
            found.append((real, imaginary))
        return found, change


def _recurrence(rows: Sequence[Rounded], size: int, span: int) -> tuple[fmpz_mat, fmpz_mat]:
    """The weights of the last `span` terms, one above the other, and what they lose with each term."""
    rank, weights, change = len(rows), fmpz_mat(size, span * size), fmpz_mat(size, span * size)

    def add(matrix: fmpz_mat, i: int, j: int, real: fmpz, imaginary: fmpz) -> None:
        matrix[i, j] += real
        if size > rank:
            matrix[i + rank, j + rank] += real
            matrix[i, j + rank] -= imaginary
            matrix[i + rank, j] += imaginary

    for i, row in enumerate(rows):
        for j, top in row.tops.items():
            for k, pair in enumerate(top):
                add(weights, i, k * size + j, *pair)
        for k, (real, imaginary) in enumerate(row.q[1:]):
            add(weights, i, k * size + i, k * real, k * imaginary)
            add(change, i, k * size + i, real, imaginary)
    return weights, change


class _Plain:
    """A term is the list of its entries."""

    def __init__(self, rank: int) -> None:
        self.rank = self.width = rank

    def row(self, i: int, value: fmpz) -> list[fmpz]:
        """The value in the i-th column alone."""
        return [value if i == j else fmpz(0) for j in range(self.rank)]

    def divided(self, rows: list[list[fmpz]], divisors: list[fmpz]) -> tuple[list[fmpz], fmpz]:
        """The next term, and its largest entry."""
        term = [value // divisor for row, divisor in zip(rows, divisors, strict=True) for value in row]
        return term, max(max(term), -min(term))

    def holds(self, bound: fmpz) -> bool:
        return True

    def entries(self, row: list[fmpz]) -> Sequence[fmpz | int]:
        return row


class _Packed(_Plain):
    """A row is one integer with a slot of `length` bytes for each column, in the `order` of the blocks.

    So a product skips each weight that is 0, and the zeros above the diagonal blocks.
    """

    def __init__(self, order: Sequence[int], bits: int) -> None:
        self.rank, self.width, self.places = len(order), 1, {j: k for k, j in enumerate(order)}
        self.length = bits // 8 + 1
        self.bits, self.half = 8 * self.length, 1 << (8 * self.length - 1)
        self.biases = [0, *accumulate(self.half << (k * self.bits) for k in range(self.rank + 1))]

    def row(self, i: int, value: fmpz) -> list[fmpz]:
        return [value << (self.bits * self.places[i]) if i < self.rank else fmpz(0)]

    def _slots(self, packed: fmpz) -> list[int]:
        count, length, half = packed.bit_length() // self.bits + 1, self.length, self.half
        data = (int(packed) + self.biases[count]).to_bytes(count * length, "little")
        return [int.from_bytes(data[k : k + length], "little") - half for k in range(0, len(data), length)]

    def divided(self, rows: list[list[fmpz]], divisors: list[fmpz]) -> tuple[list[fmpz], fmpz]:
        term, largest, length, half = [], 0, self.length, self.half
        for (packed,), divisor in zip(rows, map(int, divisors), strict=True):
            slots = [value // divisor for value in self._slots(packed)]
            largest = max(largest, max(slots), -min(slots))
            data = b"".join([(value + half).to_bytes(length, "little") for value in slots])
            term.append(fmpz(int.from_bytes(data, "little") - self.biases[len(slots)]))
        return term, fmpz(largest)

    def holds(self, bound: fmpz) -> bool:
        return 2 * bound < self.half

    def entries(self, row: list[fmpz]) -> Sequence[fmpz | int]:
        slots = self._slots(row[0]) + [0] * self.rank
        return [slots[self.places[j]] for j in range(self.rank)]


def summed(
    rows: Sequence[Rounded], order: Sequence[int], bits: int, noise: int
) -> tuple[list[Sequence[fmpz | int]], list[fmpz], int]:
    """The rows of 2^bits·Ỹ(1), the largest entry of each term, and how many terms make the next one.

    It ends when that many terms are below 2^noise. `order` lists the coordinates block by block.
    """
    rank, one, small = len(rows), fmpz(1) << bits, fmpz(1) << noise
    size = rank if all(row.is_real for row in rows) else 2 * rank
    span = max(1, *(len(row.q) - 1 for row in rows), *(len(t) for row in rows for t in row.tops.values()))
    enforce("memory", span * size * (size + rank) * (bits // 8 + 32), "the size in bytes of a Taylor step")
    # Terms fall by about half each. The cap only ends a surprise: the bound of the error holds anyway.
    most, leaders = 8 * bits + span, [row.leader for row in rows] * (size // rank)
    # No sum of weighted terms, and no sum of the terms, exceeds the largest term by more than this factor.
    growth, forms = max(row.size for row in rows) * (most + span + 1), [_Plain(rank)]
    if sum(len(row.tops) for row in rows) < _SPARSE * rank**2 and rank > _SMALL:
        forms.insert(0, _Packed(order, bits + noise + growth.bit_length() + 2))
    for form in forms:
        weights, change = _recurrence(rows, size, span)
        term = [value for i in range(size) for value in form.row(i, one)]
        history, total = term + [fmpz(0)] * (len(term) * (span - 1)), fmpz_mat(size, form.width, term)
        largest = [one]
        while form.holds(largest[-1] * growth):
            if len(largest) > most or largest[-1] < small and max(largest[-span:]) < small:
                return list(map(form.entries, total.tolist())), largest, span
            product = weights * fmpz_mat(span * size, form.width, history)
            term, bound = form.divided(product.tolist(), [len(largest) * leader for leader in leaders])
            history = term + history[: -len(term)]
            total += fmpz_mat(size, form.width, term)
            weights -= change
            largest.append(bound)
    raise AssertionError("the plain form holds any term")
