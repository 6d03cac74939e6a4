"""The matrices of a tree of loops. Each edge and each arc is followed at most once.

At a rational regular singular point of one equation, the local basis takes the place of the ring.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from dideals.control import report
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, chained, identity
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.loops.punctured_line import PuncturedLine
from dideals.numeric.loops.tree_of_loops import Node
from dideals.numeric.singular.log_series import NearPoint
from dideals.numeric.singular.singular_ends import End
from dideals.numeric.stepping.subdivision import difference
from dideals.symbolic.proofs.balls import Ball, acb, arb

# The part of the way to the next singular point up to which a local series is summed.
_REACH = 0.55


class _Paths:
    """Transition matrices. For a real equation, a path and its mirror image cost as much as one."""

    def __init__(self, line: PuncturedLine, precision: int) -> None:
        self.line, self.precision, self.known = line, precision, dict[tuple[Gaussian, ...], BallMatrix]()

    def __call__(self, points: Sequence[Gaussian]) -> BallMatrix:
        path, mirrored = tuple(points), tuple((x, -y) for x, y in points)
        if len(set(path)) == 1:
            return identity(self.line.rank)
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


class _Disc:
    """The local basis at a singular point, on the branch that is principal at the start of its ring."""

    def __init__(self, end: End, precision: int) -> None:
        assert isinstance(end.vertex, Number) and end.vertex.gaussian
        self.basis, self.centre, self.precision = end.basis, end.vertex.gaussian, precision
        self.radius, self._near = end._radius()[0], dict[Gaussian, NearPoint]()

    def _local(self, point: Gaussian) -> Ball:
        return acb(*difference(point, self.centre))

    def reaches(self, point: Gaussian) -> bool:
        share = arb(0.25) if self.radius is None else abs(self._local(point)) / self.radius
        if not share < _REACH:
            return False
        if point not in self._near:
            self._near[point] = NearPoint(self.basis, point, -float(share.log()) / math.log(2))
        return self._near[point].excess(self.precision) <= 1

    def matrix(self, way: Sequence[Gaussian]) -> BallMatrix:
        """The basis at the end of a polygon from the start of the ring, which must be reached."""
        corners = list(map(self._local, way))
        logarithm = sum(((b / a).log() for a, b in pairwise(corners)), corners[0].log())
        return self._near[way[-1]].matrix(logarithm, self.precision)

    def turn(self, sign: int) -> BallMatrix:
        """What a turn does to the coefficients: exp(±2πi·(λ + N)) in each cluster."""
        elements, angle = self.basis.elements, acb(0, 2 * sign * arb.pi())
        found, bits = acb_mat(len(elements), len(elements)), self.precision + 32
        for i, (_, _, embedding, cluster, row) in enumerate(elements):
            factor = (embedding.ball(cluster.exponent, bits) * (2 * sign)).exp_pi_i()
            for j, other in enumerate(elements):
                if other.cluster is cluster and other.embedding is embedding:
                    found[i, j] = factor * sum(
                        embedding.ball(power[row][other.column], bits) * angle**k / math.factorial(k)
                        for k, power in enumerate(cluster.powers)
                    )
        return found


def _discs(nodes: Sequence[Node], ends: dict[int, End], precision: int) -> dict[int | None, _Disc]:
    """Those whose series serve at every corner where an edge leaves."""
    found: dict[int | None, _Disc] = {}
    for node in nodes:
        if node.number in ends:
            disc = _Disc(ends[node.number], precision)
            if all(map(disc.reaches, [node.ring[0], *(n.edge[0] for n in nodes if n.parent == node.number)])):
                found[node.number] = disc
    return found


def loop_matrices(
    line: PuncturedLine, nodes: Sequence[Node], wanted: set[int], ends: dict[int, End], precision: int
) -> tuple[dict[int, BallMatrix], BallMatrix]:
    """The matrix of each wanted node, and the inverse of their product. Raises ZeroDivisionError if the
    precision is far too low."""
    needed: set[int | None] = {*wanted}
    for node in nodes:
        needed.add(node.parent if node.number in needed else None)
    nodes = [node for node in nodes if node.number in needed]
    paths, discs = _Paths(line, precision), _discs(nodes, ends, precision)
    stops = {(x, sign * y) for node in nodes for x, y in node.edge for sign in (1, -1)}
    # From the base point to the start of each ring, or into the local basis.
    ways: dict[int | None, BallMatrix] = {None: identity(line.rank)}
    for node in reversed(nodes):
        (first, last), before, own = node.edge, discs.get(node.parent), discs.get(node.number)
        points = [first, ((first[0] + last[0]) / 2, (first[1] + last[1]) / 2), last]
        start = next(k for k in (2, 1, 0) if before.reaches(points[k])) if before else 0
        stop = next(k for k in range(start, 3) if own.reaches(points[k])) if own else 2
        way = before.matrix([*node.arc, points[start]]) if before else paths.on_ring(node.arc, stops)
        way = paths([points[start], points[stop]]) * way
        ways[node.number] = (own.matrix([last, points[stop]]).solve(way) if own else way) * ways[node.parent]
        report("ways to singular points", len(ways) - 1, len(nodes))
    found, inverses = {}, [identity(line.rank)]
    for node in nodes:
        if node.number in wanted:
            way, own = ways[node.number], discs.get(node.number)
            back, turn = way.inv(), own.turn(1) if own else paths.on_ring(node.ring, stops)
            found[node.number] = back * turn * way
            inverses.append(back * (own.turn(-1) if own else turn.inv()) * way)
            report("loops", len(found), len(wanted))
    return found, chained(inverses[::-1])
