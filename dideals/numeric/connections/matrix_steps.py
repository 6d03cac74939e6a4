"""Taylor steps of a first-order system along one segment.

In a step, u runs from 0 to 1 and row i reads qᵢ·Yᵢ′ = Pᵢ·Y. The series Ỹ is summed in integers with a fixed
point, and judged by its residual r = Ỹ′ − A·Ỹ, which takes in the truncation and every rounding. If B bounds
|A| entry by entry on the step, Gronwall's lemma gives |Y − Ỹ| ≤ exp(B)·sup |r|. That needs no complex disc,
is blind to the scale of each coordinate, and lets only the diagonal blocks into the exponential.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import flint
from flint import fmpq

from dideals.bounds import enforce
from dideals.control import report
from dideals.numeric.accuracy import magnitude
from dideals.numeric.connections.ball_connection import (
    BallConnection,
    BallPolynomial,
    Entry,
    Line,
    Point,
    Products,
    Row,
    height,
)
from dideals.numeric.connections.integer_series import Rounded, summed
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import UNKNOWN, Ball, acb, acb_poly, arb

acb_mat: Any = flint.acb_mat
arb_mat: Any = flint.arb_mat
arb_poly: Any = flint.arb_poly
BallMatrix = Any
# The precision of bounds.
LOW = 53


def unknown(rank: int) -> BallMatrix:
    """A matrix that asks for more precision."""
    return acb_mat(rank, rank, [UNKNOWN] * rank**2)


def identity(rank: int) -> BallMatrix:
    return acb_mat(rank, rank, [int(i == j) for i in range(rank) for j in range(rank)])


def chained(matrices: list[BallMatrix]) -> BallMatrix:
    """The last times … times the first. Balls grow less in a tree of products than in a row."""
    if len(matrices) == 1:
        return matrices[0]
    half = len(matrices) // 2
    return chained(matrices[half:]) * chained(matrices[:half])


def above(polynomial: BallPolynomial) -> Ball:
    """A bound from above on the unit disc."""
    return sum(map(abs, polynomial.coeffs()), arb(0)).upper()


def below(polynomial: BallPolynomial) -> Ball:
    """A bound from below on the unit disc, if it is positive."""
    return (abs(polynomial[0]) - above(polynomial.right_shift(1))).lower()


def stride(factors: list[BallPolynomial], most: fmpq) -> fmpq:
    """A short number h ≤ `most` such that no factor moves by over half its value in |t| ≤ h; else 0."""
    with balls.precision(LOW):
        size, tests = arb(most), []
        for factor in factors:
            room = abs(factor[0]).lower() / 2
            if not room > 0:
                return fmpq(0)
            sizes = [abs(value).upper() for value in factor.coeffs()[1:]]
            for k, value in enumerate(sizes, 1):
                if value > 0:
                    size = size.min((room / value).root(k).mid())
            tests.append((arb_poly([0, *sizes]), room * arb(1.01)))
        step = most if not size < most else _short(size)
        while not all(change(arb(step)) < room for change, room in tests):
            step = _short(arb(step) * 0.875)
    return step


def _short(size: Ball) -> fmpq:
    mantissa, exponent = size.mid().man_exp()
    excess = max(mantissa.bit_length() - 3, 0)
    return (mantissa >> excess) * fmpq(2) ** int(exponent + excess)


def subdivision(factors: list[BallPolynomial], bits: int) -> list[tuple[fmpq, fmpq]] | None:
    """The start and the length of steps from 0 to 1 that are free of zeros; None if one is below 2^-bits."""
    start, steps = fmpq(0), []
    while start < 1:
        shift = acb_poly([start, 1])
        length = stride([factor(shift) for factor in factors], 1 - start)
        if length * 2**bits < 1:
            return None
        steps.append((start, length))
        start += length
    return steps


class Step:
    """The system in u for t = start + u·length, with the bounds that do not depend on the series."""

    def __init__(
        self,
        system: BallConnection,
        factors: list[BallPolynomial],
        rows: list[Row],
        start: fmpq,
        length: fmpq,
    ) -> None:
        self.system, self.rows, self.length = system, rows, length
        self.shift, self.grain = acb_poly([start, length]), max(start.q, length.q).bit_length() - 1
        self.products = Products([factor(self.shift) for factor in factors])
        with balls.precision(LOW):
            self.least = [below(factor).max(0) for factor in self.products.factors]
        self._tops: dict[tuple[int, int], tuple[BallPolynomial, Ball]] = {}
        self.exponentials: list[BallMatrix] = []

    def floor(self, powers: tuple[int, ...], scale: int) -> Ball:
        """A bound from below of a denominator."""
        found = arb(scale)
        for least, power in zip(self.least, powers, strict=True):
            if power:
                found *= least**power
        return found

    def entry(self, i: int, entry: Entry) -> tuple[BallPolynomial, Ball]:
        """Its numerator, and a bound of its size."""
        if (i, entry.column) not in self._tops:
            top = entry.top(self.shift) * acb(self.length)
            with balls.precision(LOW):
                size = (above(top) / self.floor(entry.powers, self.rows[i].scale)).upper()
            self._tops[i, entry.column] = top, size
        return self._tops[i, entry.column]

    def is_tame(self, bits: int) -> bool:
        """Whether no diagonal block of exp(B) has a trace beyond 2^bits."""
        for block in self.system.blocks:
            matrix, places = arb_mat(len(block), len(block)), {j: k for k, j in enumerate(block)}
            for i in block:
                for entry in self.rows[i].entries:
                    if entry.column in places:
                        matrix[places[i], places[entry.column]] = self.entry(i, entry)[1]
            with balls.precision(LOW):
                if not (matrix * matrix).trace() < len(block) * bits**2:
                    return False
            with balls.precision(LOW + 2 * int(max(0, *map(magnitude, matrix.entries())))):
                self.exponentials.append(matrix.exp())
                if not self.exponentials[-1].trace() < len(block) * arb(2) ** bits:
                    return False
        return True

    def errors(self, residuals: list[Ball]) -> list[Ball]:
        """Bounds of the error in each row, from those of the residual. Earlier blocks add to the residual."""
        found = [arb(0)] * len(residuals)
        for block, exponential in zip(self.system.blocks, self.exponentials, strict=True):
            forces = [
                sum(
                    (self._tops[i, e.column][1] * found[e.column] for e in self.rows[i].entries), residuals[i]
                )
                for i in block
            ]
            for i, error in zip(block, (exponential * arb_mat(len(block), 1, forces)).entries(), strict=True):
                found[i] = error.upper()
        return found

    def equations(self) -> list[tuple[BallPolynomial, dict[int, BallPolynomial]]]:
        """Each q, and P by its columns."""
        return [
            (
                self.products(row.powers) * row.scale,
                {e.column: self.entry(i, e)[0] * self.products(row.powers, e.powers) for e in row.entries},
            )
            for i, row in enumerate(self.rows)
        ]

    def matrix(self, precision: int) -> BallMatrix:
        """The transition matrix, with an error of about 2^-precision. `is_tame` must have held."""
        rank, equations = self.system.rank, self.equations()
        with balls.precision(LOW):
            floors = [self.floor(row.powers, row.scale) for row in self.rows]
            sizes = [above(q) + sum(map(above, tops.values())) for q, tops in equations]
            gains = self.errors([size / floor for size, floor in zip(sizes, floors, strict=True)])
        if not all(gain.is_finite() for gain in gains):
            return unknown(rank)
        noise = int(max(map(magnitude, gains))) + 4
        bits = precision + 2 * noise + 2 * precision.bit_length()
        rounded = [Rounded(q, tops, bits, self.grain) for q, tops in equations]
        total, largest, span = summed(
            rounded, [i for block in self.system.blocks for i in block], bits, noise
        )
        with balls.precision(LOW):
            unit, count = arb(2) ** (1 - bits), len(largest)
            value, slope = sum(largest), sum(n * each for n, each in enumerate(largest))
            tail = count * sum(largest[-span:])
            residuals = [
                (row.leader * count**2 + row.size * tail + row.slip * slope + row.drift * value)
                * (unit / (floor * abs(row.weight)))
                for row, floor in zip(rounded, floors, strict=True)
            ]
            radii = [arb(0, error) for error in self.errors(residuals)]
        scale, is_real, found = arb(2) ** -bits, len(total) == rank, acb_mat(rank, rank)
        for i, radius in enumerate(radii):
            for j in self.system.reach[i]:
                real = total[i][j] * scale + radius
                found[i, j] = acb(real, 0 if is_real else total[rank + i][j] * scale + radius)
        return found


def working(system: BallConnection, precision: int, *points: Point) -> int:
    """A precision at which a restriction is exact, or else is good enough."""
    return 2 * precision + 256 + 2 * (system.degree + 2) * (height(points) + 32)


def along_segment(system: BallConnection, start: Point, end: Point, precision: int) -> BallMatrix:
    """The transition matrix of a segment. It is not finite if a pole is too near for this precision."""
    bits = working(system, precision, start, end)
    with balls.precision(bits):
        factors, rows = system.restricted(Line(system.constants, start, end))
        plan = subdivision(factors, bits)
        if plan is None:
            return unknown(system.rank)
        found = []
        for step in _tame_steps(system, factors, rows, plan, 32 + precision // 8):
            found.append(step.matrix(precision))
            report("steps", len(found), max(len(plan), len(found)))
            if len(found) % 64 == 0:
                enforce("terms", len(found), "the number of steps along a segment")
    with balls.precision(precision + 16):
        return chained(found)


def _tame_steps(
    system: BallConnection,
    factors: list[BallPolynomial],
    rows: list[Row],
    plan: list[tuple[fmpq, fmpq]],
    growth: int,
) -> Iterator[Step]:
    """The planned steps, halved where the solutions may grow by more than so many bits."""
    pending = plan[::-1]
    while pending:
        start, length = pending.pop()
        step = Step(system, factors, rows, start, length)
        if step.is_tame(growth):
            yield step
        else:
            enforce("terms", 2 ** (len(pending) - len(plan)) // 2**16, "the number of steps along a segment")
            pending += [(start + length / 2, length / 2), (start, length / 2)]
