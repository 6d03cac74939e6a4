"""The series of one step, term by term in fixed point, with one bound for rounding and truncation."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, perm
from typing import Any

import flint
from flint import fmpz, fmpz_mat, fmpz_poly

from dideals.control import report
from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.local_equation import Recurrence, Step
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

acb_mat: Any = flint.acb_mat


class Expansion:
    """Polynomials in t that are near a basis of solutions on the disk of a step, x = centre + step·t.

    `extra` bits are kept beyond the precision, for the derivatives on a disk that is smaller than need be.
    """

    def __init__(self, step: Step, precision: int, extra: int = 0) -> None:
        assert step.majorant is not None
        self.step, bound, equation = step, step.majorant, step.equation
        order, size = equation.order, equation.size
        self._bits = bits = precision + extra + guard_bits(bound, order, precision)
        recurrence = step.recurrence(bits + int(magnitude(bound.gain)))
        self._is_real = recurrence.is_real
        rows, rank, one = size * (2 - self._is_real), equation.rank, fmpz(1) << bits
        start = [
            one if i < size and k * size + i == j else fmpz(0)
            for k in range(order)
            for i in range(rows)
            for j in range(rank)
        ]
        noise = fmpz(1) << int(magnitude(bound.inverse) + 6)
        terms = _terms(recurrence, start, rank, noise)
        self._parts = [fmpz_poly(terms[i :: rows * rank]) for i in range(rows * rank)]
        count = len(terms) // (rows * rank)
        with balls.precision(BOUND_BITS):
            largest = arb(2) ** (max(p.height_bits() for p in self._parts) + 1)
            residual = arb(count) ** (order + 1) * (2 + recurrence.slack * largest)
            residual += tail_residual(recurrence, count, arb(2 * noise))
            self._errors = [(residual * bound.gain * bound.rate**k).upper() for k in range(order)]
        self._derivatives: list[list[Ball]] = []

    def at_end(self) -> Ball:
        """The transition matrix from the centre to centre + step."""
        parts, values = self._parts, []
        for k in range(self.step.equation.order):
            parts = [p.derivative() for p in parts] if k else parts
            sums = [p(1) for p in parts]
            half = len(sums) // 2
            values.append(list(map(acb, sums) if self._is_real else map(acb, sums[:half], sums[half:])))
        return self._matrix(values, self._is_real)

    def at(self, point: Ball) -> Ball:
        """The transition matrix from the centre to a ball; None unless that lies in the disk."""
        with balls.precision(self._bits):
            place = (point - acb(*self.step.centre)) / acb(*self.step.step)
            if not abs(place) <= 1:
                return None
            if not self._derivatives:
                found, half = list(map(acb_poly, self._parts)), len(self._parts) // 2
                if not self._is_real:
                    found = [a + b * acb(0, 1) for a, b in zip(found[:half], found[half:], strict=True)]
                self._derivatives = [found]
                for _ in range(1, self.step.equation.order):
                    self._derivatives.append([p.derivative() for p in self._derivatives[-1]])
            values = [[p(place) for p in row] for row in self._derivatives]
        return self._matrix(values, self._is_real and place.imag.is_zero())

    def _matrix(self, values: list[list[Ball]], is_real: bool) -> Ball:
        return in_x(self.step, values, self._errors, is_real, arb(2) ** -self._bits)


def guard_bits(bound: Majorant, order: int, precision: int) -> int:
    """A forecast of the bits between the last one of a term and the bound for the error."""
    lost = magnitude(bound.gain) + magnitude(bound.inverse) + order * magnitude(bound.rate)
    return int(lost) + (order + 1) * (precision + 64).bit_length() + 16


def tail_residual(recurrence: Recurrence, count: int, last: Ball) -> Ball:
    """A bound for what a series leaves in the equation when it is cut after terms no larger than `last`."""
    return recurrence.depth * last * recurrence.weight * arb(count) ** recurrence.order


def in_x(
    step: Step, values: Sequence[Sequence[Ball]], errors: Sequence[Ball], is_real: bool, scale: Ball
) -> Ball:
    """The transition matrix in x. `values[k]` has the k-th derivatives in t of the solutions tⁱ + O(tʳ)."""
    equation, length = step.equation, acb(*step.step)
    order, size, rank = equation.order, equation.size, equation.rank
    factors = [length ** (j // size) * scale / factorial(j // size) for j in range(rank)] * size
    entries = []
    for k in range(order):
        error = arb(0, errors[k])
        spread, divisor = acb(error, 0 if is_real else error), length**-k
        entries += [
            (value + spread) * factor * divisor for value, factor in zip(values[k], factors, strict=True)
        ]
    return acb_mat(rank, rank, entries)


def _terms(recurrence: Recurrence, start: list[fmpz], columns: int, noise: fmpz) -> list[fmpz]:
    """All terms in one list, each rounded down, until `depth` of them in a row are below the noise.

    A term is a matrix with the real parts above the imaginary ones.
    """
    order, depth, unit = recurrence.order, recurrence.depth, recurrence.unit
    differences = _real_differences(recurrence)
    rows = differences[0].nrows()
    height, window = rows * depth, rows * depth * columns
    terms, quiet, n, floor = [fmpz(0)] * window + start, 0, order, -noise
    while quiet < depth:
        product = differences[0] * fmpz_mat(height, columns, terms[-window:])
        divisor = unit * perm(n, order)
        new = [value // divisor for value in product.entries()]
        terms += new
        quiet = quiet + 1 if floor < new[-1] < noise and floor < min(new) and max(new) < noise else 0
        for p in range(order):
            differences[p] += differences[p + 1]
        n += 1
        if not n & 1023:
            report("terms", n)
    return terms[window:]


def _real_differences(recurrence: Recurrence) -> list[fmpz_mat]:
    """The differences of the row of matrices (C_depth, …, C₁), where a + b·I acts as ((a, −b), (b, a))."""
    size, area, found = recurrence.size, recurrence.size**2, []
    for p in range(recurrence.order + 1):
        lags = [each[p] for each in recurrence.differences]
        spans = [(slice(i, i + size), slice(area + i, area + i + size)) for i in range(0, area, size)]
        rows = [[n for lag in lags for n in (*lag[a], *(-m for m in lag[b]))] for a, b in spans]
        if not recurrence.is_real:
            rows += [[n for lag in lags for n in (*lag[b], *lag[a])] for a, b in spans]
        found.append(fmpz_mat(rows))
    return found
