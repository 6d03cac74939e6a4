"""The series of one solution on disks, kept so that the next point near an earlier one costs little.

The solution is that on the star of a base point: the plane, cut along a ray from each singular point
straight away from the base. A value is only ever carried along a segment that is proved to meet no cut.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Number
from dideals.numeric.stepping.continuation import along
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.step_matrices import Expansion, OnDisk
from dideals.numeric.stepping.subdivision import disk, rounded
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# The most disks that are kept.
_PATCHES = 1000


def level_of(precision: int) -> int:
    """Precisions are rounded up to a few levels, so that calls share their disks."""
    level = 128
    while level < precision:
        level += level // 2
    return level


class OffTheAtlas(Exception):
    """The point is singular, or on a cut, or too near to either."""


class _Cut(NamedTuple):
    """Times `turn`, the cut runs from the root along the negative real axis."""

    root: Ball
    turn: Ball
    is_of_base: bool = False

    def misses(self, start: Ball, end: Ball) -> bool:
        """Whether a segment keeps to one side. It may run on the cut of a singular base."""
        p, q = (start - self.root) * self.turn, (end - self.root) * self.turn
        if p.real > 0 and q.real > 0 or p.imag * q.imag > 0:
            return True
        return bool(self.is_of_base and p.imag.is_zero() and q.imag.is_zero() and p.real < 0 and q.real < 0)


class _Patch(NamedTuple):
    """`states` are those at the centre. Only `cuts` can meet the disk. The floats only serve the search."""

    centre: Number
    ball: Ball
    near: complex
    radius: float
    solutions: OnDisk
    states: Ball
    cuts: list[_Cut]


class Atlas:
    """The disks at one precision.

    `reach` gives the states at a point by the straight way from the base. If the base is singular, its own
    cut runs to the left.
    """

    def __init__(
        self,
        equation: ExactEquation,
        base: Number,
        is_singular: bool,
        reach: Callable[[Number], Ball],
        precision: int,
    ) -> None:
        self._equation, self._reach, self._precision = equation, reach, precision
        self._base, self._patches = base.ball(precision), list[_Patch]()
        roots = [root for root, _ in equation.singularities(precision)]
        self._cuts = [_Cut(root, (self._base - root).conjugate()) for root in roots]
        own = [k for k, root in enumerate(roots) if root.overlaps(self._base)]
        if len(own) == 1 and is_singular:
            self._cuts[own[0]] = _Cut(roots[own[0]], acb(1), is_of_base=True)

    def values(self, point: Number) -> tuple[list[Ball], Ball]:
        """Those at an exact point, and the states at a point nearby. Raises OffTheAtlas."""
        with balls.precision(self._precision):
            ball = point.ball(self._precision)
            near = complex(ball)
            for patch in reversed(self._patches):
                if abs(near - patch.near) <= patch.radius and (found := _within(patch, ball)) is not None:
                    return found
            if (new := self._patch(ball)) is None or (found := _within(new, ball)) is None:
                raise OffTheAtlas
            return found

    def _patch(self, point: Ball) -> _Patch | None:
        """A new disk around a short number near the point; None on a cut, or very near one."""
        if not all(cut.misses(point, point) for cut in self._cuts):
            return None
        distances = [(point - cut.root).abs_lower() / 2 for cut in self._cuts]
        radius = min([1 + 2 * abs(point - self._base), *distances], key=arb.mid).mid()
        while True:
            centre = Number(rounded(point, int(magnitude(radius)) - 6))
            assert centre.gaussian is not None
            step, ball = (
                disk(self._equation, centre.gaussian, radius, self._precision),
                centre.ball(self._precision),
            )
            radius, wanted = acb(*step.step).abs_upper(), radius
            if 8 * radius > wanted:
                break
        if not all(cut.misses(ball, point) for cut in self._cuts):
            return None
        box = ball + acb(arb(0, radius), arb(0, radius))
        cuts = [cut for cut in self._cuts if not cut.misses(ball, box)]
        states = self._carried(centre, ball)
        solutions = Expansion(step, self._precision, radius).solutions(states)
        patch = _Patch(centre, ball, complex(ball), float(radius), solutions, states, cuts)
        self._patches = [*self._patches[-_PATCHES:], patch]
        return patch

    def _carried(self, centre: Number, ball: Ball) -> Ball:
        """From the nearest disk on the way out, since the way back may magnify errors."""
        near, base = complex(ball), complex(self._base)
        inner = [patch for patch in self._patches if abs(patch.near - base) < abs(near - base)]
        last = min(inner, key=lambda patch: abs(patch.near - near), default=None)
        if last is None or not all(cut.misses(last.ball, ball) for cut in self._cuts):
            return self._reach(centre)
        return along(self._equation, [last.centre, centre], last.states, self._precision)


def _within(patch: _Patch, point: Ball) -> tuple[list[Ball], Ball] | None:
    if not all(cut.misses(patch.ball, point) for cut in patch.cuts):
        return None
    with balls.precision(patch.solutions.bits):
        values = patch.solutions.at(point)
    return None if values is None else (values, patch.states)
