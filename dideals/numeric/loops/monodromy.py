"""The public `monodromy`. Each edge and each arc of the tree of loops is followed once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Unpack

from flint import fmpq

from dideals.control import Options, controlled, report
from dideals.errors import InvalidInput, Undecided
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.numeric.accuracy import bits_for, magnitude, to_digits
from dideals.numeric.connections.matrix_steps import BallMatrix, chained, identity, unknown
from dideals.numeric.connections.system_values import connection_of, vertex_of
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.loops.monodromy_list import Monodromy
from dideals.numeric.loops.named_roots import named
from dideals.numeric.loops.punctured_line import ZERO, PuncturedLine, SystemLine
from dideals.numeric.loops.tree_of_loops import Node, centres_of, laid_out, polygons
from dideals.numeric.routes import read_source, scalar_equation
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.ode.local.points import shown
from dideals.ore.arguments import Names, PointLike, SystemLike
from dideals.ore.operator import Operator
from dideals.ore.value import as_value
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball

_PRECISIONS = [128 << k for k in range(10)]


def monodromy(
    source: SystemLike,
    digits: int = 15,
    *,
    base: PointLike | None = None,
    direction: PointLike | None = None,
    variables: Names | None = None,
    unknowns: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> Monodromy:
    """A (place, matrix) for each singular point and last for infinity, in the basis of `transition_matrix`.

    Each loop goes from `base` once anticlockwise round its place. In the order of the list they make a loop
    that contracts, so that the last matrix times … times the first is the identity. The base is 0 if that is
    an ordinary point, and else a small positive number. In several variables the loops lie on the line
    base + t·direction, which is proved generic, and each place is a value of t.

    >>> found = monodromy("2*x*(x - 1)*Dx - x + 1/2")
    >>> [place for place, _ in found], found.base
    ([0, 1, inf], 1/2)
    >>> found[0][1][0, 0].contains(1j), found[2][1][0, 0].contains(-1)
    (True, True)
    """
    bits_for(digits)

    def work() -> Monodromy:
        system = read_source(source, variables, unknowns, parameters)
        if isinstance(system, InhomogeneousSystem):
            raise InvalidInput("monodromy needs a homogeneous equation")
        names = system.algebra.variables
        if len(names) == 1 and direction is not None:
            raise InvalidInput("direction= is for systems in several variables")
        start, way = (None if each is None else vertex_of(each, names) for each in (base, direction))
        if not all(each.is_exact for each in start or ()):
            raise InvalidInput("the base point must be exact, not a ball")
        if isinstance(system, Operator):
            line = PuncturedLine(scalar_equation(system))
        else:
            line = SystemLine(connection_of(system), start, way)
        if len(names) > 1:
            return _on_line(line, Number(ZERO), digits)
        return _on_line(line, start[0] if start else _near_zero(line.equation), digits)

    return controlled(work, options)


def _near_zero(equation: ExactEquation) -> Number:
    """0, or if that is singular the largest power of 2 up to 1 that is at most half way to another one."""
    position = equation.field.index[equation.variable]
    if not all(monomial[position] for monomial in equation.leading.monoms()):
        return Number(ZERO)
    for bits in _PRECISIONS:
        gaps = [root.abs_lower() for root, _ in equation.singularities(bits) if not root.contains(0)]
        if len(gaps) == len(equation.singularities(bits)) - 1:
            with balls.precision(bits):
                size = min([2, *(int(magnitude(gap * 1.001)) for gap in gaps)])
            return Number((fmpq(2) ** (size - 2), fmpq(0)))
    raise Undecided("the singular points were not told apart")


def _located(line: PuncturedLine, base: Number) -> tuple[list[list[Ball]], list[Gaussian], int]:
    """The roots of each factor; the centres of the base and of those; and the precision that this took."""
    equation = line.equation
    for bits in _PRECISIONS:
        roots = [equation.roots(factor, bits) for factor, _ in equation.factors]
        points = [base.ball(bits), *(root for each in roots for root in each)]
        with balls.precision(bits):
            if centres := centres_of(points, [base.gaussian, *[None] * (len(points) - 1)]):
                return roots, centres, bits
        if bits == _PRECISIONS[0] and any(points[0].overlaps(root) for root in points[1:]):
            # This raises the error for a base that is singular.
            line.transition([base], bits)
    raise Undecided("the singular points and the base point were not told apart")


def _on_line(line: PuncturedLine, base: Number, digits: int) -> Monodromy:
    equation, places = line.equation, list[Operator | None]()
    roots, centres, bits = _located(line, base)
    for (factor, _), own in zip(equation.factors, roots, strict=True):
        if line.is_listed(factor):
            exact = named(equation.field.whole(factor), equation.variable, own, bits)
            places += [as_value(shown(each)) for each in exact]
        else:
            places += [None] * len(own)
    nodes, stem = laid_out(centres), [] if base.gaussian else [base]
    listed = [node for node in nodes if places[node.number] is not None]

    def compute(precision: int) -> list[BallMatrix]:
        if not line.rank:
            return [identity(0)] * (len(listed) + 1)
        first = line.transition([*stem, Number(centres[0])], precision) if stem else identity(line.rank)
        try:
            return _matrices(_Paths(line, precision), first, nodes, listed)
        except ZeroDivisionError:
            return [unknown(line.rank)]

    matrices = to_digits(
        compute, digits, nonzero=bool(line.rank), loss=8 * line.rank.bit_length() + 4 * len(nodes)
    )
    *finite, outer = polygons(nodes, centres[0])
    loops = [
        *(loop for node, loop in zip(nodes, finite, strict=True) if places[node.number] is not None),
        outer,
    ]
    vertices = {point: line.shown(Number(point)) for point in set().union(*loops)}
    ends = [line.shown(base)] * len(stem)
    return Monodromy(
        zip(
            [*(p for node in listed if (p := places[node.number]) is not None), math.inf],
            matrices,
            strict=True,
        ),
        line.shown(base),
        line.direction and tuple(Number(each).expression for each in line.direction),
        [[*ends, *map(vertices.__getitem__, loop), *ends] for loop in loops],
    )


class _Paths:
    """Transition matrices. For a real equation, a path and its mirror image cost as much as one."""

    def __init__(self, line: PuncturedLine, precision: int) -> None:
        self.line, self.precision, self.known = line, precision, dict[tuple[Gaussian, ...], BallMatrix]()

    def __call__(self, points: Sequence[Gaussian]) -> BallMatrix:
        path, mirrored = tuple(points), tuple((x, -y) for x, y in points)
        if path not in self.known:
            if self.line.is_real and mirrored in self.known:
                self.known[path] = self.known[mirrored].conjugate()
            elif self.line.is_real and mirrored[::-1] in self.known:
                self.known[path] = self.known[mirrored[::-1]].conjugate().inv()
            else:
                self.known[path] = self.line.transition(list(map(Number, path)), self.precision)
        return self.known[path]

    def on_ring(self, arc: Sequence[Gaussian], stops: set[Gaussian]) -> BallMatrix:
        """An arc in the pieces that it shares with others: it is cut at the stops and on the real axis."""
        cuts = [k for k, (x, y) in enumerate(arc) if k in (0, len(arc) - 1) or (x, y) in stops or not y]
        return chained([self(arc[a : b + 1]) for a, b in pairwise(cuts)] or [identity(self.line.rank)])


def _matrices(paths: _Paths, first: BallMatrix, nodes: list[Node], listed: list[Node]) -> list[BallMatrix]:
    stops = {(x, sign * y) for node in nodes for x, y in node.edge for sign in (1, -1)}
    needed = {node.number for node in listed}
    for node in nodes:
        if node.number in needed and node.parent is not None:
            needed.add(node.parent)
    ways: dict[int | None, BallMatrix] = {None: first}
    for node in reversed(nodes):
        if node.number in needed:
            ways[node.number] = paths(node.edge) * paths.on_ring(node.arc, stops) * ways[node.parent]
            report("ways to singular points", len(ways) - 1, len(needed))
    found = []
    for node in listed:
        way = ways[node.number]
        found.append(way.solve(paths.on_ring(node.ring, stops) * way))
        report("loops", len(found), len(listed))
    return [*found, chained(found).inv() if found else identity(paths.line.rank)]
