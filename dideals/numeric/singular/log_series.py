"""The values and derivatives of a local basis at an ordinary point near its centre."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import flint
import sympy

from dideals.bounds import enforce
from dideals.control import report
from dideals.fields.field import Constant, RationalFunction, field_of
from dideals.fields.matrices import Matrix
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian
from dideals.numeric.singular.local_basis import Cluster, Embedding, LocalBasis
from dideals.numeric.singular.log_tails import Tails
from dideals.numeric.singular.log_terms import LONGEST_IN_BALLS, Grid, InBalls, InIntegers, Table, acb_mat
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import UNKNOWN, Ball, acb, arb

# Binary splitting wins from about this precision on, times the `burden` of the recurrence.
_SPLITTING = 4000
_UNIT = "%i"


def _with_point(value: RationalFunction, embedding: Embedding, point: Gaussian) -> RationalFunction:
    """The point in a ring that holds the value's field. That may be no field: invert nothing."""
    field, (real, imaginary) = value.field, point
    if not imaginary:
        return field(real)
    unit = next((c.name for c in field.tower if embedding.exporter.meaning(c.name) == sympy.I), None)
    if unit is None:
        unit = _UNIT
        field = field_of(field.symbols, (*field.tower, Constant(unit, (((), 1), (((unit, 2),), 1)))))
        embedding.exporter.meanings[unit] = sympy.I
    return field.symbol(unit) * imaginary + real


class NearPoint:
    """A local basis at x = `point`. The series converge there at least like the powers of 2^−`decay`."""

    def __init__(self, basis: LocalBasis, point: Gaussian, decay: float) -> None:
        self.basis, self.point, self.decay = basis, point, decay
        self.order, self._tables = basis.equation.order, dict[tuple[Cluster, Embedding], Table]()
        embedding, bits = basis.embedding, 64 + 4 * len(basis.rows)
        step = self._step(basis.equation.field.one, embedding)
        with balls.precision(bits):
            t = embedding.ball(step, bits)
            rows = [[embedding.ball(value, bits) * t**j for value in row] for j, row in enumerate(basis.rows)]
            leading = [row[-1] / rows[0][-1] if len(row) > self.order else acb(0) for row in rows[1:]]
        self._exact_step, self._rows, self._bits = step, rows, bits
        self.widening = _widening([abs(value.real) + abs(value.imag) for value in leading])

    def _step(self, value: RationalFunction, embedding: Embedding) -> RationalFunction:
        """t at the point, in a ring that holds the value."""
        (real, imaginary), centre = self.point, self.basis.point
        if centre is None:
            size = real**2 + imaginary**2
            return _with_point(value, embedding, (real / size, -imaginary / size))
        point = _with_point(value, embedding, self.point)
        return point - point.field(centre)

    def local(self, precision: int) -> Ball:
        """t at the point."""
        return self.basis.embedding.ball(self._exact_step, precision)

    def excess(self, precision: int) -> float:
        """By what factor t is too large: the solutions may change by a part of the precision."""
        if len(self._rows) == 1:
            return 0.0
        return float(self.tails.rate) / (4 * self.tails.central_rate + 96 + precision // 4)

    def matrix(self, logarithm: Ball, precision: int, wanted: Sequence[bool] | None = None) -> Grid:
        """A column (y, y′, …) for each element that is `wanted`, with this value of log t. Others are 0."""
        found, sums = acb_mat(self.order, self.order), dict[tuple[Cluster, Embedding], Grid]()
        for place, (_, _, embedding, cluster, column) in enumerate(self.basis.elements):
            if wanted and not wanted[place]:
                continue
            if (cluster, embedding) not in sums:
                sums[cluster, embedding] = self._cluster(cluster, embedding, logarithm, precision)
            for k in range(self.order):
                found[k, place] = sums[cluster, embedding][k, column]
        return found

    def _cluster(self, cluster: Cluster, embedding: Embedding, logarithm: Ball, precision: int) -> Grid:
        def enclosed(matrix: Matrix) -> Grid:
            return acb_mat([[embedding.ball(value, working) for value in row] for row in matrix])

        terms = self._table(cluster, embedding)
        splits = terms and len(terms.field.symbols) == 1 and precision > _SPLITTING * terms.burden
        # Radii follow the recurrence with absolute values, whose solutions may grow.
        working = precision + 48 + int(self.widening * min(LONGEST_IN_BALLS, (precision + 64) / self.decay))
        with balls.precision(working):
            t, exponent = self.local(working), embedding.ball(cluster.exponent, working)
            powers = list(map(enclosed, cluster.powers))
            head = [[value * t**n for value in row] for n, row in enumerate(enclosed(cluster.head).tolist())]
            moments = acb_mat([[n**k for n in range(len(head))] for k in range(self.order)]) * acb_mat(head)
            data = chain([exponent, t], *(power.entries() for power in powers), *head, *self._rows)
            errors, is_real = [arb(0)] * len(cluster.members), all(value.imag.is_zero() for value in data)
            if terms is not None:
                way = (
                    InIntegers(terms, embedding, powers)
                    if splits
                    else InBalls(terms, embedding, powers, is_real)
                )
                moments, errors = self._continued(way, head, moments, powers, exponent, precision, working)
            rows = self._derivatives(moments, errors, powers, exponent, is_real)
            total = powers[0]
            for k, power in enumerate(powers[1:], 1):
                total = total + power * (logarithm**k / math.factorial(k))
            return rows * total * _power(t, cluster.exponent, exponent, logarithm)

    def _table(self, cluster: Cluster, embedding: Embedding) -> Table | None:
        """None for Euler's equation, whose series have no recurrence."""
        if (cluster, embedding) not in self._tables and len(cluster.rows) > 1:
            self._tables[cluster, embedding] = Table(cluster, self._step(cluster.exponent, embedding))
        return self._tables.get((cluster, embedding))

    @cached_property
    def tails(self) -> Tails:
        return Tails(self._rows, self._bits)

    def _continued(
        self,
        way: InBalls | InIntegers,
        head: list[list[Ball]],
        moments: Grid,
        powers: list[Grid],
        exponent: Ball,
        precision: int,
        working: int,
    ) -> tuple[Grid, list[Ball]]:
        """The moments of enough terms, and for each column the bound for its tail."""
        depth, width, count = way.table.depth, len(head[0]), len(head)
        window = acb_mat(([[0] * width] * depth + head)[-depth:])
        scales = list(map(magnitude, _norms(acb_mat(head), powers)))
        before, speed, errors = (count, 0.0), self.decay, [arb(0)] * width
        while True:
            norms = _norms(window, powers)
            if all(norm.is_zero() for norm in norms):
                return moments, errors
            if not all(norm.is_finite() for norm in (*norms, self.tails.rate)):
                return moments, [UNKNOWN.real] * width
            enforce("terms", self.tails.least_count(exponent), "the number of terms that the bound needs")
            factor, middle = self.tails.factor(exponent, count), window.mid()
            if factor.is_finite():
                # Radii would grow from term to term. What is cut off here is a tail like any other.
                lost = _norms(window - middle, powers)
                errors = [error + factor * norm for error, norm in zip(errors, lost, strict=True)]
                window = middle
            sizes = list(map(magnitude, _norms(middle, powers)))
            scales = list(map(max, scales, sizes))
            drops = (a - b for a, b in zip(scales, sizes, strict=True) if b > -math.inf)
            fallen, cost = min([2.0 * working, *drops]), 0.0
            if factor.is_finite():
                cost = max(0.0, magnitude(factor * self.tails.rate ** (self.order - 1)))
                if fallen >= min(precision + cost, 2 * working):
                    return moments, [e + factor * norm for e, norm in zip(errors, norms, strict=True)]
            if count > before[0]:
                speed = max(self.decay, (fallen - before[1]) / (count - before[0]))
            length = int(max(8.0, precision + cost - fallen) / speed) + 2
            length = min(length if factor.is_finite() else 32, 2 * count + 96, way.longest(count, precision))
            with balls.precision(max(128, working + int(cost - fallen))):
                window, more = way.run(count, length, window)
            before, count, moments = (count, fallen), count + length, moments + more
            report("terms", count)

    def _derivatives(
        self, moments: Grid, errors: list[Ball], powers: list[Grid], exponent: Ball, is_real: bool
    ) -> Grid:
        """The derivatives by x of H·t^(λ + N), but for the factor t^(λ + N), from the moments of H."""
        t = self.local(flint.ctx.prec)
        sign, offset = (-1, 1 / t) if self.basis.point is None else (1, t)
        shift = powers[0] * exponent + (powers[1] if len(powers) > 1 else powers[0] * 0)
        rows, found = [acb_mat([row]) for row in moments.tolist()], list[list[Any]]()
        # offsetᵏ·∂ᵏ is θ·(θ − 1)…(θ − k + 1), where θ = ±Θ.
        for k in range(self.order):
            radii = [arb(0, error.upper()) for error in errors]
            row = zip(rows[0].entries(), radii, strict=True)
            found.append(
                [
                    (acb(value.real + radius) if is_real else value + acb(radius, radius)) / offset**k
                    for value, radius in row
                ]
            )
            rows = [(b + a * shift) * sign - a * k for a, b in pairwise(rows)]
            errors = [error * (self.tails.rate + k) if not error.is_zero() else error for error in errors]
        return acb_mat(found)


def _norms(terms: Grid, powers: list[Grid]) -> list[Ball]:
    """For each column, an exact bound for its entries in the terms times each power of N."""
    with balls.precision(64):
        rows = [row for image in (terms, *(terms * power for power in powers[1:])) for row in image.tolist()]
        columns = [[value.abs_upper() for value in column] for column in zip(*rows, strict=True)]
    return [max(each) if all(size.is_finite() for size in each) else UNKNOWN.real for each in columns]


def _power(t: Ball, exact: RationalFunction, exponent: Ball, logarithm: Ball) -> Ball:
    """t^exponent. An integer power stays real."""
    rational = exact.rational()
    return t**rational.p if rational is not None and rational.q == 1 else (exponent * logarithm).exp()


def _widening(sizes: list[Ball]) -> float:
    """Roughly the bits by which xₙ = Σ sizes[j − 1]·xₙ₋ⱼ grows in a step, or 0."""
    bits, logarithms = (
        0.0,
        [(j, float(size.upper().log()) / math.log(2)) for j, size in enumerate(sizes, 1) if size > 0],
    )
    while sum(2 ** min(1.0, value - j * bits) for j, value in logarithms) > 1:
        bits += 0.125
    return bits
