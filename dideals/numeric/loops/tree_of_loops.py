"""Loops around given points, whose product is the loop around them all.

The base point and the singular points have exact centres, which a shortest spanning tree joins. Each singular
point has a ring, an octagon at most 2/5 as wide as the way to its nearest neighbour, and each edge runs from
the corner that faces one way to the corner that faces back. Edges of such a tree do not cross, and they meet
at 60° or more, so that each has its own corner. No centre sees an edge under an obtuse angle, so each is at
least 0.7 times as far from an edge as from its nearer end; moving the ends to the corners uses up under half
of that. So the paths are homotopic to those of the plane tree, wherever each point lies within 1/64 of the
way from its centre to the next. Every choice is made in integers.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt
from typing import NamedTuple

from flint import fmpq

from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian
from dideals.numeric.stepping.subdivision import difference, rounded
from dideals.symbolic.proofs.balls import Ball, acb

# The corners of a ring in quarters of its radius, anticlockwise from the east.
_CORNERS = ((4, 0), (3, 3), (0, 4), (-3, 3), (-4, 0), (-3, -3), (0, -4), (3, -3))


class Node(NamedTuple):
    """A singular point, by its number. From the ring of its `parent`, or from the base point for None, the
    `arc` and then the `edge` lead to its `ring`, which is closed and anticlockwise."""

    number: int
    parent: int | None
    arc: list[Gaussian]
    edge: list[Gaussian]
    ring: list[Gaussian]


def _square(first: Gaussian, second: Gaussian) -> fmpq:
    return (first[0] - second[0]) ** 2 + (first[1] - second[1]) ** 2


def centres_of(points: Sequence[Ball], exact: Sequence[Gaussian | None]) -> list[Gaussian] | None:
    """Short numbers close enough to the points, of which some are `exact`; None if the balls are too wide."""
    centres = []
    for k, (point, known) in enumerate(zip(points, exact, strict=True)):
        gap = min(
            ((point - other).abs_lower() for j, other in enumerate(points) if j != k), default=acb(1).real
        )
        if not gap > 0:
            return None
        centres.append(known or rounded(point, int(magnitude(gap)) - 8))
        if not (point - acb(*centres[-1])).abs_upper() * 70 < gap:
            return None
    return centres


def _radius(square: fmpq) -> fmpq:
    """A number of three bits, at most 2/5 of the square root."""
    exponent = (square.p.bit_length() - square.q.bit_length()) // 2 - 8
    whole = isqrt(int((square * 4 / 25 / fmpq(4) ** exponent).floor()))
    excess = whole.bit_length() - 3
    return (whole >> excess) * fmpq(2) ** (exponent + excess)


def _facing(start: Gaussian, end: Gaussian) -> int:
    """The corner whose sector, of under 47°, holds the direction."""
    x, y = difference(end, start)
    signs = tuple(0 if 5 * abs(a) <= 2 * abs(b) else 1 if a > 0 else -1 for a, b in ((x, y), (y, x)))
    return [tuple((a > 0) - (a < 0) for a in corner) for corner in _CORNERS].index(signs)


def laid_out(centres: Sequence[Gaussian]) -> list[Node]:
    """The nodes for the centres after the first, which is the base point. Each comes after those behind it.

    An anticlockwise walk around the tree is the product of their loops in this order.
    """
    size = len(centres)
    squares = [[_square(a, b) for b in centres] for a in centres]
    children: list[list[int]] = [[] for _ in centres]
    outside = {k: (squares[0][k], 0) for k in range(1, size)}
    while outside:
        new = min(outside, key=outside.__getitem__)
        children[outside.pop(new)[1]].append(new)
        outside = {k: min(best, (squares[new][k], new)) for k, best in outside.items()}

    def ring(k: int, entry: int) -> list[Gaussian]:
        quarter = _radius(min(squares[k][j] for j in range(size) if j != k)) / 4 if k else 0
        corners = (_CORNERS[(entry + step) % 8] for step in range(9))
        return [(centres[k][0] + a * quarter, centres[k][1] + b * quarter) for a, b in corners]

    # The stack gives each node before those behind it, and the last of them first: the reverse order.
    found: list[Node] = []
    pending: list[tuple[int, int, list[Gaussian], Node | None]] = [(0, 2, ring(0, 0), None)]
    while pending:
        k, entry, corners, node = pending.pop()
        found += [node] if node else []
        for turn, child in sorted(((_facing(centres[k], centres[c]) - entry) % 8, c) for c in children[k]):
            back = _facing(centres[child], centres[k])
            own, arc = ring(child, back), corners[: turn + 1 if k else 1]
            pending.append(
                (child, back, own, Node(child - 1, k - 1 if k else None, arc, [arc[-1], own[0]], own))
            )
    return found[::-1]


def polygons(nodes: Sequence[Node], base: Gaussian) -> list[list[Gaussian]]:
    """The loop of each node, and last the clockwise one around them all."""
    ways: dict[int | None, list[Gaussian]] = {None: [base]}
    for node in reversed(nodes):
        ways[node.number] = ways[node.parent] + node.arc[1:] + node.edge[1:]
    loops = [ways[node.number] + node.ring[1:] + ways[node.number][-2::-1] for node in nodes]
    outer = [base]
    for point in (point for loop in loops for point in loop[1:]):
        if len(outer) > 1 and outer[-2] == point:
            outer.pop()
        else:
            outer.append(point)
    return [*loops, outer[::-1]]
