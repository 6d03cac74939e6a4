"""Steps along a polygon, between points with few bits.

Sizes here are only choices. What is proved is that each step and its piece of the polygon lie in one disk
without singular points.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from dideals.bounds import enforce
from dideals.errors import Undecided
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian
from dideals.numeric.stepping.clearance import Polygon
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.local_equation import Step, nearest
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# The part of the distance to the singular points that a step covers.
_SHARE = 0.45
# The same for a step across a disk, measured at its start: it is longest where it leads away from them.
_ACROSS = (1.7, 1.35, 1.1, 0.9, 0.75, 0.62)


class Leg(NamedTuple):
    """A step towards `end`, after which `passed` vertices lie behind. `room` is the size of a full step.

    It begins at the centre of its disk, or goes `across` it: one series then covers twice the way.
    """

    step: Step
    end: Gaussian
    passed: int
    room: Ball
    across: bool


def rounded(point: Ball, exponent: int) -> Gaussian:
    """The nearest point on the grid of 2^exponent."""
    grid = fmpq(2) ** exponent
    with balls.precision(point.bits() + 64):
        scaled = point.mid() * arb(2) ** -exponent
    return nearest(scaled.real) * grid, nearest(scaled.imag) * grid


def difference(end: Gaussian, start: Gaussian) -> Gaussian:
    return end[0] - start[0], end[1] - start[1]


def excess(step: Step, precision: int) -> Ball:
    """By what factor a step is too long. Solutions may change by a part of the precision within one."""
    return arb(2) if step.majorant is None else (step.majorant.rate / (48 + precision // 6)).mid()


def disk(equation: ExactEquation, centre: Gaussian, radius: Ball, precision: int) -> Step:
    """A step of real length, at most the radius, that is not too long."""
    for _ in range(64 + precision):
        step = Step(equation, centre, rounded(acb(radius), int(magnitude(radius)) - 4))
        if (factor := excess(step, precision)) <= 1:
            return step
        radius = (radius * 0.8 / factor).mid()
    raise Undecided("the coefficients are not known well enough to bound the solutions")


def legs(
    equation: ExactEquation, polygon: Polygon, start: Gaussian, end: Gaussian | None, precision: int
) -> Iterator[Leg]:
    """The steps from a point near the first vertex to one near the last.

    Without an `end`, each disk is wider than its step and holds the vertices that it passes.
    """
    walk = _Walk(equation, polygon, start, end, precision)
    while walk.index < len(polygon.points):
        with balls.precision(walk.bits):
            leg = walk.advance()
        if leg is not None:
            yield leg


def _holds(centre: Ball, radius: Ball, points: list[Ball]) -> bool:
    return all(abs(point - centre) < radius for point in points)


class _Walk:
    """The `centre` is near the point `share` of the way from vertex `index` − 1 to vertex `index`."""

    def __init__(
        self, equation: ExactEquation, polygon: Polygon, start: Gaussian, end: Gaussian | None, precision: int
    ) -> None:
        self.equation, self.polygon, self.end, self.precision = equation, polygon, end, precision
        self.centre, self.index, self.share = start, min(1, len(polygon.points) - 1), arb(0)
        with balls.precision(polygon.precision):
            here = acb(*start)
            ends = [*polygon.points, *([acb(*end)] if end else [])]
            self.extent = max((2 * point - 2 * here).abs_upper() for point in ends)
            self.scale = max(magnitude(point.abs_upper()) for point in ends)
        self.extent = self.extent if self.extent > 0 else arb(1)
        self.cap, self.failures, self.bits = self.extent, 0, polygon.precision

    def advance(self) -> Leg | None:
        """The next step; None if it is empty, or was too long and must be tried again."""
        here = acb(*self.centre)
        distance = self.polygon.distance(here)
        # Where the growth of the solutions limits a step, going across would only lose bits.
        across = self.end is not None and distance is not None and distance * _SHARE < self.cap * 1.5
        for reach in self._reaches(distance, across):
            index, share, goal, visited = self._ahead(here, reach)
            if index == len(self.polygon.points):
                end = self.end or self.centre
            else:
                end = rounded(goal, int(magnitude(reach)) - 4)
            there = acb(*end)
            visited += [here, goal, there]
            if distance is None or (reach < distance * 0.7 and _holds(here, distance, visited)):
                break
            middle = (here + there) / 2
            free = self.polygon.distance(middle)
            if abs(there - middle) < free * (_SHARE * 1.1) and _holds(middle, free, visited):
                break
        else:
            raise Undecided("the path is not known well enough to be followed among the singular points")
        self.bits = self.polygon.precision + int(max(0, self.scale - magnitude(reach)))
        if self.end is not None and end == self.centre:
            self.index, self.share = index, share
            return None
        centre, length = self.centre, difference(end, self.centre)
        if across := across and abs(there - here) > distance / 8:
            length, reach = (length[0] / 2, length[1] / 2), (reach / 2).mid()
            centre = difference(end, length)
        elif self.end is None:
            length = rounded(acb(reach * 1.35), int(magnitude(reach)) - 4)
        step = Step(self.equation, centre, length)
        factor, size = excess(step, self.precision), min(reach, acb(*length).abs_upper())
        if factor > 1:
            self._shorten((size * 0.85 / factor).mid(), distance)
            return None
        if 2 * size > reach:
            self.cap = min(self.extent, (size * min(arb(4), (0.9 / factor).sqrt().mid())).mid())
        self.centre, self.index, self.share, self.failures = end, index, share, 0
        return Leg(step, end, index, min(reach, arb(1)), across)

    def _reaches(self, distance: Ball, across: bool) -> list[Ball]:
        """The lengths to try, the longest first."""
        if across:
            return [min(2 * self.cap, (distance * share).mid()) for share in _ACROSS]
        share = _SHARE if self.end is not None else _SHARE * 0.85
        return [self.cap if distance is None else min(self.cap, (distance * share).mid())]

    def _ahead(self, here: Ball, reach: Ball) -> tuple[int, Ball, Ball, list[Ball]]:
        """The place where the polygon is about to leave a disk, and its corners until there."""
        points, index, share = self.polygon.points, self.index, self.share
        before = points[max(index - 1, 0)]
        visited = [before + share * (points[index] - before)]
        while index < len(points) and abs(points[index] - here) < reach * 1.2:
            visited.append(before := points[index])
            index, share = index + 1, arb(0)
        if index == len(points):
            return index, share, before, visited
        side = points[index] - before
        # The larger root s of |before + s·side − here| = reach, unless the last vertex is beyond that.
        seen = (here - before) / side
        square = ((reach / abs(side)) ** 2 - seen.imag * seen.imag).mid()
        if square > 0 and (abs(visited[-1] - here) < reach or len(visited) == 1):
            share = min(arb(1), max(share, (seen.real + square.sqrt()).mid()))
        return index, share, before + share * side, visited

    def _shorten(self, cap: Ball, distance: Ball) -> None:
        self.cap, self.failures = cap, self.failures + 1
        if self.failures > 64:
            raise Undecided("the coefficients are not known well enough to bound the solutions")
        ahead = self.extent if distance is None else min(self.extent, distance)
        count = min(magnitude((ahead / cap).mid()), 100)
        enforce("work", int(2**count) * self.precision, "the work for solutions that change so quickly")
