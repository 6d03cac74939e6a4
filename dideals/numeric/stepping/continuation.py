"""Solutions carried along a polygon between ordinary points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import mul

from dideals.control import report
from dideals.errors import InvalidInput
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.stepping.clearance import Polygon, cleared
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.local_equation import Step
from dideals.numeric.stepping.step_matrices import Expansion, transition
from dideals.numeric.stepping.subdivision import difference, disk, excess, legs, rounded
from dideals.numeric.stepping.taylor_terms import acb_mat
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# A vertex with at most this many bits in a numerator or denominator is reached by an ordinary step.
_SHORT = 24


def along(equation: ExactEquation, vertices: Sequence[Number], columns: Ball, precision: int) -> Ball:
    """The states at the last vertex of the solutions whose states at the first are the columns of an acb_mat.

    A state is (y, y′, y″, …). With None for the columns, the result is the transition matrix. Each step is
    right to about `precision` bits of its largest entry.
    """
    polygon = cleared(equation, vertices)
    with balls.precision(precision + 16):
        product = _Product(equation.rank)
        for matrix in _factors(equation, vertices, polygon, precision):
            product.append(matrix)
        return product.total() if columns is None else product.total() * columns


def through(
    equation: ExactEquation, vertices: Sequence[Number], columns: Ball, precision: int
) -> list[tuple[list[Ball], Ball]]:
    """At each vertex the values of the solutions of a scalar equation, and their states nearby.

    Vertices in one disk share its series. The states only tell how small a value is.
    """
    polygon = cleared(equation, vertices)
    with balls.precision(precision + 16):
        found = [(columns.tolist()[0], columns)]
        if len(vertices) == 1:
            return found
        start, product = _Approach(equation, vertices[0], polygon, 0, precision), _Product(equation.rank)
        for matrix in start.leaving():
            product.append(matrix)
        for leg in legs(equation, polygon, start.points[0], None, precision):
            if leg.passed == len(found):
                step = Step(equation, leg.step.centre, difference(leg.end, leg.step.centre))
                if any(step.step) and step.majorant is not None:
                    product.append(transition(step, precision, leg.room))
                    continue
            expansion, states = Expansion(leg.step, precision, leg.room), product.total() * columns
            solutions = expansion.solutions(states)
            with balls.precision(bits := solutions.bits):
                for vertex in vertices[len(found) : leg.passed]:
                    if (values := solutions.at(vertex.ball(bits))) is None:
                        # A wide ball may reach beyond the disk.
                        way = [Number(leg.step.centre), vertex]
                        values = along(equation, way, states, precision).tolist()[0]
                    found.append((values, states))
            product.append(expansion.at(Number(leg.end).ball(bits)))
            report("points", len(found), len(vertices))
        return found


def _factors(
    equation: ExactEquation, vertices: Sequence[Number], polygon: Polygon, precision: int
) -> Iterator[Ball]:
    """The transition matrices of all steps, the first one first."""
    if len(vertices) == 1 or not equation.rank:
        return
    start = _Approach(equation, vertices[0], polygon, 0, precision)
    end = _Approach(equation, vertices[-1], polygon, -1, precision)
    yield from start.leaving()
    for count, leg in enumerate(legs(equation, polygon, start.points[0], end.points[0], precision), 1):
        yield transition(leg.step, precision, leg.room, leg.across)
        report("steps", count)
    yield from end.arriving()


class _Product:
    """A balanced product, the first factor on the right: its balls widen by a few bits for each level."""

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.stack: list[tuple[int, Ball]] = []

    def append(self, matrix: Ball) -> None:
        level = 0
        while self.stack and self.stack[-1][0] == level:
            level, matrix = level + 1, matrix * self.stack.pop()[1]
        self.stack.append((level, matrix))

    def total(self) -> Ball:
        matrices = [matrix for _, matrix in reversed(self.stack)]
        return reduce(mul, matrices) if matrices else acb_mat(self.rank, self.rank, acb(1))


class _Approach:
    """`points` with more and more bits that lead to the first or last vertex (the bit-burst method)."""

    def __init__(
        self, equation: ExactEquation, vertex: Number, polygon: Polygon, index: int, precision: int
    ) -> None:
        self.equation, self.vertex, self.precision = equation, vertex, precision
        self.points: list[Gaussian] = []
        self.rest = None
        exact = vertex.gaussian
        height = max(max(part.p.bit_length(), part.q.bit_length()) for part in exact) if exact else 0
        if exact and height <= max(_SHORT, 20_000 // precision):
            self.points.append(exact)
            return
        near = polygon.points[index]
        with balls.precision(polygon.precision):
            distance = polygon.distance(near)
            radius = arb(1) if distance is None else min(arb(1), (distance / 4).mid())
            centre = rounded(near, int(magnitude(radius)) - 48)
            self.room = acb(*disk(equation, centre, radius, precision).step).abs_upper()
        scale, bits = int(magnitude(self.room)), 5
        self.working = precision + 32 + int(max(0, magnitude(near.abs_upper()) - scale))
        ball = vertex.ball(self.working)
        self.points.append(rounded(ball, scale - bits))
        # The last series is summed at the ball itself, with one long product for each term.
        while bits * max(12, 60_000 // precision) < precision and scale - bits > magnitude(ball.rad()):
            bits *= 3
            if exact and height < 2 * bits:
                self.points.append(exact)
                return
            self.points.append(rounded(ball, scale - bits))
        self.rest = ball

    def arriving(self) -> Iterator[Ball]:
        yield from self._hops(self.points)
        if self.rest is not None:
            yield self._to_ball()

    def leaving(self) -> Iterator[Ball]:
        if self.rest is not None:
            try:
                yield self._to_ball().inv()
            except ZeroDivisionError:
                raise InvalidInput(f"the ball {self.vertex} is too wide to start from") from None
        yield from self._hops(self.points[::-1])

    def _hops(self, points: Sequence[Gaussian]) -> Iterator[Ball]:
        for start, end in pairwise(points):
            if start != end:
                yield transition(
                    Step(self.equation, start, difference(end, start)), self.precision, self.room
                )
                report("digits of a vertex", max(part.q.bit_length() for part in (*start, *end)) * 3 // 10)

    def _to_ball(self) -> Ball:
        centre = self.points[-1]
        with balls.precision(self.working + 64):
            radius = (self.rest - acb(*centre)).abs_upper() * 1.07
        radius = max(radius.upper(), (self.room * arb(2) ** -(self.precision // 12)).upper())
        step = Step(self.equation, centre, rounded(acb(radius), int(magnitude(radius)) - 6))
        if step.majorant is None or excess(step, self.precision) > 64:
            raise InvalidInput(f"the ball {self.vertex} is too wide for a bound of the solutions on it")
        return Expansion(step, self.precision, self.room).at(self.rest)
