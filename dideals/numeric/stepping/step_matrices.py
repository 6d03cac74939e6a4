"""The transition matrices of one step, as balls."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import factorial
from operator import mul
from typing import NamedTuple

from dideals.numeric.accuracy import magnitude
from dideals.numeric.stepping.block_sums import split_sums
from dideals.numeric.stepping.local_equation import Recurrence, Step
from dideals.numeric.stepping.majorant import Majorant
from dideals.numeric.stepping.packed_terms import packed_sums
from dideals.numeric.stepping.taylor_terms import acb_mat, series
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# From these bits on, the long reciprocals of packed terms cost more than the calls that they save.
_PACKED = 1000
_ONE = arb(1)


def transition(step: Step, precision: int, room: Ball, across: bool = False) -> Ball:
    """The matrix from the centre to centre + step, or `across` the disk from centre − step.

    `room` is the length that the step could have had.
    """
    bound, bits, recurrence = _prepared(step, precision, room, across)
    points = (1, -1) if across else (1,)
    found = None
    if _splitting_pays(recurrence, bits):
        found = split_sums(recurrence, bound, bits, points)
    elif recurrence.size == 1 and bits < _PACKED and not step.equation.is_wide:
        found = packed_sums(recurrence, bound, bits, points)
    sums, errors = found or series(recurrence, bound, bits, points)[1:]
    with balls.precision(bits):
        order = recurrence.order
        end, *start = (
            _widened(sums[i : i + order], errors, recurrence.is_real) for i in range(0, len(sums), order)
        )
        if not across:
            return _in_x(step, end, bits)
        return _in_x(step, start[0].transpose().solve(end.transpose(), nonstop=True).transpose(), None)


class Expansion:
    """Polynomials that are near a basis of solutions on the whole disk of a step."""

    def __init__(self, step: Step, precision: int, room: Ball = None) -> None:
        bound, self._bits, recurrence = _prepared(step, precision, room, False)
        found = series(recurrence, bound, self._bits, (1,))
        self.step, self._errors, self._is_real = step, found.errors, recurrence.is_real
        # What a point needs, as the centre is taken from it.
        lost = magnitude(acb(*step.centre).abs_upper()) - magnitude(acb(*step.step).abs_upper())
        self.point_bits = self._bits + int(max(0, lost))
        with balls.precision(self._bits + 64):
            self._derivatives = [found.polynomials()]
            for _ in range(1, step.equation.order):
                self._derivatives.append([p.derivative() for p in self._derivatives[-1]])

    def at(self, point: Ball) -> Ball:
        """The transition matrix from the centre to a ball, if that lies in the disk; else None."""
        with balls.precision(self.point_bits):
            place = (point - acb(*self.step.centre)) / acb(*self.step.step)
            if not place.abs_upper() <= 1:
                return None
        with balls.precision(self._bits):
            values = [[p(place) for p in row] for row in self._derivatives]
            is_real = self._is_real and place.imag.is_zero()
            return _in_x(self.step, _widened(values, self._errors, is_real), self._bits)

    def solutions(self, states: Ball) -> OnDisk:
        """Those whose states at the centre are these columns. A system has them row by row."""
        rank = self.step.equation.rank
        with balls.precision(self._bits):
            scales = _in_x(self.step, acb_mat(rank, rank, [1] * rank**2), self._bits).tolist()[0]
            found = []
            for start, column in product(
                range(0, len(self._derivatives[0]), rank), states.transpose().tolist()
            ):
                weights = list(map(mul, scales, column))
                error = arb(0, self._errors[0] * sum(map(abs, weights)))
                is_real = self._is_real and all(weight.imag.is_zero() for weight in weights)
                polynomial = sum(map(mul, self._derivatives[0][start:], weights))
                spread = acb(error, 0 if is_real else error)
                found.append((polynomial + spread, acb(0, error) if is_real else None))
        with balls.precision(self.point_bits):
            return OnDisk(found, acb(*self.step.centre), 1 / acb(*self.step.step), self.point_bits)


class OnDisk(NamedTuple):
    """Polynomials in t = (x − `centre`)·`scale` that hold some solutions on the unit disk.

    A real one holds its solution at real points; elsewhere, what comes with it must be added.
    """

    polynomials: list[tuple[Ball, Ball]]
    centre: Ball
    scale: Ball
    bits: int

    def at(self, point: Ball) -> list[Ball] | None:
        """Their values, if the ball lies in the disk. The precision should be `bits`."""
        place = (point - self.centre) * self.scale
        if not place.abs_upper() <= _ONE:
            return None
        if place.imag.is_zero():
            return [polynomial(place) for polynomial, _ in self.polynomials]
        return [p(place) if spread is None else p(place) + spread for p, spread in self.polynomials]


def _prepared(step: Step, precision: int, room: Ball, across: bool) -> tuple[Majorant, int, Recurrence]:
    """The bits of the fixed point are a forecast: the bound holds for any."""
    bound, order = step.majorant, step.equation.order
    assert bound is not None
    gain, rate = magnitude(bound.gain), magnitude(bound.rate)
    # Derivatives lose bits on a short step, and a step across a disk divides by a matrix.
    shorter = 0 if room is None else max(0, magnitude(room) - magnitude(acb(*step.step).abs_upper()))
    lost = (
        gain
        + magnitude(bound.inverse)
        + (order - 1) * (rate + shorter)
        + across * (max(gain, 0) * (0.5 if step.equation.size == 1 else 2) + 8)
    )
    bits = precision + int(max(lost, 0)) + (order + 1) * (precision + 64).bit_length() + max(8, 4 * order - 8)
    return bound, bits, step.recurrence(bits + int(max(gain, 0)) + 2 * order + 16)


def _splitting_pays(recurrence: Recurrence, bits: int) -> bool:
    """The threshold comes from `python -m benchmarks values`."""
    length = recurrence.unit.bit_length() + 12 * recurrence.order
    return recurrence.slack.is_zero() and bits > 2000 + recurrence.depth**2 * length


def _widened(values: Sequence[Sequence[Ball]], errors: Sequence[Ball], is_real: bool) -> Ball:
    """The matrix of the derivatives of the true solutions."""
    entries = []
    for row, error in zip(values, errors, strict=True):
        spread = acb(arb(0, error), 0 if is_real else arb(0, error))
        entries += [value + spread for value in row]
    rank = round(len(entries) ** 0.5)
    return acb_mat(rank, rank, entries)


def _in_x(step: Step, matrix: Ball, bits: int | None) -> Ball:
    """A matrix of derivatives in t, for those in x. With `bits`, its columns are those of a `Series`."""
    length, order, size = acb(*step.step), step.equation.order, step.equation.size
    powers = [length**k for k in range(order)]
    left = [1 / power for power in powers for _ in range(size)]
    if bits is not None:
        powers = [power * arb(2) ** -bits / factorial(k) for k, power in enumerate(powers)]
    right = [power for power in powers for _ in range(size)]
    rows = zip(left, matrix.tolist(), strict=True)
    return acb_mat([[a * value * b for value, b in zip(row, right, strict=True)] for a, row in rows])
