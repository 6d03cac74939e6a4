"""The transition matrices of one step, as balls."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import factorial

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


def transition(step: Step, precision: int, room: Ball, across: bool = False) -> Ball:
    """The matrix from the centre to centre + step, or `across` the disk from centre − step.

    `room` is the length that the step could have had.
    """
    bound, bits, recurrence = _prepared(step, precision, room, across)
    points = (1, -1) if across else (1,)
    found = None
    if _splitting_pays(recurrence, bits):
        found = split_sums(recurrence, bound, bits, points)
    elif recurrence.size == 1 and bits < _PACKED:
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

    def _place(self, point: Ball) -> Ball:
        with balls.precision(self.point_bits):
            place = (point - acb(*self.step.centre)) / acb(*self.step.step)
            return place if place.abs_upper() <= 1 else None

    def at(self, point: Ball) -> Ball:
        """The transition matrix from the centre to a ball, if that lies in the disk; else None."""
        if (place := self._place(point)) is None:
            return None
        with balls.precision(self._bits):
            values = [[p(place) for p in row] for row in self._derivatives]
            is_real = self._is_real and place.imag.is_zero()
            return _in_x(self.step, _widened(values, self._errors, is_real), self._bits)

    def value_above(self, point: Ball, states: Ball) -> Ball:
        """The first row of `at(point) * states`, at a part of the cost; else None.

        Below it stand the states at the centre, which tell how small a value is.
        """
        if (place := self._place(point)) is None:
            return None
        with balls.precision(self._bits):
            error = arb(0, self._errors[0])
            spread = acb(error, 0 if self._is_real and place.imag.is_zero() else error)
            pairs = zip(self._derivatives[0], self._scales, strict=False)
            row = acb_mat(1, len(self._scales), [(p(place) + spread) * scale for p, scale in pairs])
            return acb_mat(states.nrows() + 1, states.ncols(), (row * states).entries() + states.entries())

    @cached_property
    def _scales(self) -> list[Ball]:
        rank = self.step.equation.rank
        return _in_x(self.step, acb_mat(rank, rank, [1] * rank**2), self._bits).tolist()[0]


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
    bits = precision + int(max(lost, 0)) + (order + 1) * (precision + 64).bit_length() + 4 * order - 10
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
