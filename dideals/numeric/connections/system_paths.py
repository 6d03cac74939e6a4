"""A polygon in several variables: the proof that it avoids the poles, and detours round apparent ones.

Each vertex gets a box. If no segment between two boxes meets the singular locus, then all polygons through
the boxes are homotopic, and one with short rational vertices serves for all.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import count, pairwise
from typing import TypeAlias

from flint import fmpq

from dideals.errors import InvalidInput, Undecided
from dideals.fields import extension, matrices
from dideals.fields.field import Polynomial
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import presentation_of
from dideals.numeric.connections.ball_connection import BallConnection, Line, Point, as_ball, height
from dideals.numeric.connections.exact_lines import segment_matrix
from dideals.numeric.connections.matrix_steps import (
    BallMatrix,
    acb_mat,
    along_segment,
    chained,
    identity,
    subdivision,
    working,
)
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.ode.divisors.hypersurface import Poles
from dideals.ode.local.points import shown
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

Vertex: TypeAlias = tuple[Number, ...]
# The bits of the boxes around vertices that are no Gaussian rationals, from the first try to the last.
_BOXES = (12, 48, 192, 768)


def point_at(vertex: Vertex, precision: int) -> Point:
    return tuple(each.gaussian or each.ball(precision) for each in vertex)


def written(vertex: Vertex) -> str:
    return str(vertex[0]) if len(vertex) == 1 else f"({', '.join(map(str, vertex))})"


def _box(vertex: Vertex, bits: int) -> Point:
    with balls.precision(bits):
        return tuple(each.gaussian or +each.ball(bits + 16) for each in vertex)


def centre(box: Point) -> Point:
    return tuple(each if isinstance(each, tuple) else _gaussian(each.mid()) for each in box)


def _gaussian(exact: Ball) -> Gaussian:
    found = Number.of(exact).gaussian
    assert found is not None
    return found


def is_clear(system: BallConnection, factor: Polynomial, start: Point, end: Point) -> bool:
    """Whether it is proved that a polynomial has no zero on a segment."""
    bits = (
        256
        + int(factor.total_degree()) * height([start, end])
        + max(abs(c).bit_length() for c in factor.coeffs())
    )
    if not all(isinstance(each, tuple) for each in (*start, *end)):
        bits = max(bits, _BOXES[-1] + 64)
    with balls.precision(working(system, bits, start, end)):
        return subdivision([Line(system.constants, start, end).image(factor)[0]], bits) is not None


def true_poles(
    system: BallConnection, factors: Sequence[Polynomial], apparent: bool = False
) -> list[Polynomial]:
    """The pieces of these factors along which some solution is not holomorphic, or else the system is not."""
    poles = Poles(presentation_of(Connection(system.module)))
    return [
        system.field(each.polynomial).numerator
        for each in poles.hypersurfaces()
        if any(system.field.adopt(each.norm) in (factor, -factor) for factor in factors)
        and (apparent or each.kind() != "apparent")
    ]


def is_singular(system: BallConnection, vertex: Vertex) -> bool:
    """Whether a vertex may lie on a pole that is not apparent."""
    box = _box(vertex, _BOXES[-1])
    met = [factor for factor in system.factors if not is_clear(system, factor, box, box)]
    return bool(met) and not all(is_clear(system, pole, box, box) for pole in true_poles(system, met))


class SystemPath:
    """The `anchors` are a polygon that meets no pole, with a Gaussian rational in each vertex's box."""

    def __init__(self, system: BallConnection, vertices: Sequence[Vertex], names: Sequence[str] = ()) -> None:
        self.system, self.vertices, self.ends_on_pole = system, vertices, False
        self.names = names or list(map(written, vertices))
        self.bits, self.boxes, met = self._boxes(system.factors)
        self.anchors = list(map(centre, self.boxes))
        self.reverse: SystemPath | None = None
        poles = [factor for factor, _ in met]
        if self._is_conjugate(poles, vertices[0]) and not self._met(poles, [_box(vertices[-1], _BOXES[-1])]):
            self.reverse = SystemPath(system, vertices[::-1], self.names[::-1])
        elif met and not (len(vertices) == 1 and self._is_conjugate(poles, vertices[0])):
            self._avoid(poles)

    def _is_conjugate(self, factors: Sequence[Polynomial], vertex: Vertex) -> bool:
        """Whether an ordinary point lies on a denominator, which is a norm, as the conjugate of a pole."""
        box = [_box(vertex, _BOXES[-1])] if self.system.field.tower else []
        met = [factor for factor, _ in self._met(factors, box)] if box else []
        return bool(met) and not self._met(true_poles(self.system, met, apparent=True), box)

    def _met(self, factors: Sequence[Polynomial], boxes: Sequence[Point]) -> list[tuple[Polynomial, int]]:
        """The factors that a polygon may meet, each with the first such segment."""
        segments, found = list(pairwise(boxes)) or [(boxes[0], boxes[0])], []
        for factor in factors:
            blocked = (k for k, pair in enumerate(segments) if not is_clear(self.system, factor, *pair))
            if (first := next(blocked, None)) is not None:
                found.append((factor, first))
        return found

    def _boxes(self, factors: Sequence[Polynomial]) -> tuple[int, list[Point], list[tuple[Polynomial, int]]]:
        is_gaussian = all(each.gaussian for vertex in self.vertices for each in vertex)
        for bits in _BOXES[:1] if is_gaussian else _BOXES:
            boxes = [_box(vertex, bits) for vertex in self.vertices]
            if not (met := self._met(factors, boxes)):
                break
        return bits, boxes, met

    def _named(self, factor: Polynomial) -> str:
        return f"{shown(self.system.field.whole(factor))} = 0"

    def _avoid(self, poles: list[Polynomial]) -> None:
        """Moves the anchors off these poles, if they are apparent. A generic polygon misses them."""
        system, vertices = self.system, self.vertices
        obstacles = [factor for factor in system.factors if factor not in poles] + true_poles(system, poles)
        self.bits, self.boxes, met = self._boxes(obstacles)
        for factor, k in met:
            ends = " to ".join(self.names[k : k + 2])
            raise InvalidInput(
                f"the path {'from' if len(vertices) > 1 else 'at'} {ends} meets the singular locus "
                f"{self._named(factor)}, or is too near it to tell"
            )
        for factor, _ in self._met(poles, [_box(vertices[0], _BOXES[-1])]):
            raise InvalidInput(
                f"the path cannot start at {self.names[0]}: on the apparent singularity "
                f"{self._named(factor)} the initial values do not determine a solution"
            )
        self.ends_on_pole = bool(self._met(poles, [_box(vertices[-1], _BOXES[-1])]))
        self.bits = max(self.bits, next(b for b in _BOXES if not self._met(poles, [_box(vertices[0], b)])))
        boxes, chance = [_box(vertex, self.bits) for vertex in vertices], random.Random(0)
        for size in (fmpq(1, 2**k) for k in count(1) for k in [k * (k + 3) // 2]):
            if size.q.bit_length() > 8 * _BOXES[-1]:
                raise Undecided("no way round an apparent singularity was found")
            with balls.precision(working(system, self.bits + size.q.bit_length(), *boxes)):
                margin = acb(arb(0, 2 * size), arb(0, 2 * size))
                if self._met(obstacles, [tuple(as_ball(c) + margin for c in box) for box in boxes]):
                    continue

            def moved(value: Gaussian, size: fmpq = size) -> Gaussian:
                real, imaginary = (
                    part + size * chance.choice([*range(-8, -2), *range(3, 9)]) / 8 for part in value
                )
                return real, imaginary

            inner = [tuple(map(moved, centre(box))) for box in boxes[1:]]
            self.boxes, self.anchors = boxes, [centre(boxes[0]), *inner]
            last = [] if self.ends_on_pole else [_box(vertices[-1], _BOXES[-1])]
            if not self._met(poles, [*self.anchors, *last]) and self._circles(poles):
                return

    def _circle(self, precision: int) -> list[Point]:
        """The square of the points end + s·offset, from the last anchor on; s is a further coordinate."""
        end, zero, one = point_at(self.vertices[-1], precision), fmpq(0), fmpq(1)
        offsets = [
            (a[0] - c[0], a[1] - c[1]) for a, c in zip(self.anchors[-1], centre(self.boxes[-1]), strict=True)
        ]
        found = []
        for turn in ((one, zero), (zero, one), (-one, zero), (zero, -one), (one, zero)):
            moves = [(a * turn[0] - b * turn[1], a * turn[1] + b * turn[0]) for a, b in offsets]
            with balls.precision(precision):
                corner = [
                    (c[0] + m[0], c[1] + m[1]) if isinstance(c, tuple) else c + acb(*m)
                    for c, m in zip(end, moves, strict=True)
                ]
            found.append((*corner, turn))
        return found

    def _circles(self, poles: list[Polynomial]) -> bool:
        return not self.ends_on_pole or not self._met(
            poles, [self.anchors[-1], *(corner[:-1] for corner in self._circle(_BOXES[-1]))]
        )

    def _approach(self, index: int, precision: int) -> list[Point]:
        """From an anchor to its vertex, with more and more bits (the bit-burst method)."""
        vertex, box, found = self.vertices[index], self.boxes[index], [self.anchors[index]]
        bits = 3 * self.bits
        while 4 * bits < precision and found[0] == centre(box):
            nearer = centre(_box(vertex, bits))
            with balls.precision(2 * bits):
                if all(
                    a == b if isinstance(a, tuple) else a.contains(acb(*b))
                    for a, b in zip(box, nearer, strict=True)
                ):
                    found += [nearer] * (nearer != found[-1])
            bits *= 3
        last = point_at(vertex, precision + 64)
        return found if all(each.gaussian for each in vertex) and last == found[0] else [*found, last]

    def matrix(self, precision: int) -> BallMatrix:
        system, rank = self.system, self.system.rank
        if len(self.vertices) == 1:
            return identity(rank)
        if self.reverse:
            with balls.precision(precision + 16):
                return self.reverse.matrix(precision).inv(nonstop=True)
        points = [*self._approach(0, precision)[::-1], *self.anchors[1:]]
        circle = self._circle(precision + 64) if self.ends_on_pole else []
        points += [circle[0][:-1]] if circle else self._approach(-1, precision)[1:]
        found = [segment_matrix(system, a, b, precision) for a, b in pairwise(points)]
        with balls.precision(precision + 16):
            if circle:
                wider = _with_integral(system)
                loop = chained([along_segment(wider, a, b, precision) for a, b in pairwise(circle)])
                found.append(acb_mat([row[:rank] for row in loop.tolist()[rank:]]) / acb(0, 2 * arb.pi()))
            return chained(found)


def _with_integral(system: BallConnection) -> BallConnection:
    """The system of Y and Z = ∫ Y·ds/s, for Cauchy's formula at a pole where Y is holomorphic."""
    name, rank = extension.fresh_symbols("s", 1, system.field.names)[0], system.rank
    field = system.field.with_symbols(name)
    blank, integral = matrices.zeros(field, rank, 2 * rank), matrices.zeros(field, 2 * rank, 2 * rank)
    for k in range(rank):
        integral[rank + k][k] = field.symbol(name).inverse()
    actions = [
        [row + [field.zero] * rank for row in matrices.convert(field, each)] + blank
        for each in system.actions
    ]
    return BallConnection(field, (*system.constants.variables, name), [*actions, integral])
