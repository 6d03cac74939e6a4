"""The limits of a system's unknowns where a path ends on the singular locus.

On the last segment each unknown has a scalar equation, whose local basis decides its limit.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from dideals.errors import DivisionByZero, InvalidInput, Undecided
from dideals.fields.matrices import Matrix
from dideals.numeric.connections.ball_connection import BallConnection
from dideals.numeric.connections.exact_lines import BITS, ExactLine, scalar_of
from dideals.numeric.connections.matrix_steps import BallMatrix
from dideals.numeric.connections.system_paths import Vertex, written
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.limit_values import Limit
from dideals.numeric.singular.singular_ends import SingularPath, _OnSegment, combination
from dideals.numeric.starting_data import Start
from dideals.symbolic.proofs.balls import UNKNOWN, Ball, acb


def heading(start: Vertex, end: Vertex) -> tuple[int, Vertex]:
    """A coordinate that changes, and the direction in which it grows by 1."""
    steps = [combination((1, b), (-1, a)) for a, b in zip(start, end, strict=True)]
    moving = [k for k, step in enumerate(steps) if not step.ball(BITS).contains(0)]
    others = [step for k, step in enumerate(steps) if k not in moving[:1]]
    if not moving or not all(step.is_exact for step in others):
        raise InvalidInput(f"the path has no certain direction at the singular point {written(start)}")
    pivot = steps[moving[0]]
    if not pivot.is_exact and any(step.expression != 0 for step in others):
        raise InvalidInput(f"the path has no certain direction at the singular point {written(start)}")
    slopes = [Number.of(step.expression and step.expression / pivot.expression) for step in others]
    return moving[0], (*slopes[: moving[0]], Number.of(1), *slopes[moving[0] :])


class _Limit(Limit):
    """The state is known only as balls, so no exact argument can show that a coefficient is 0."""

    _converges = False


class LocusEnd:
    """The last segment of a path, from the ordinary point `passed` on."""

    def __init__(
        self, system: BallConnection, covectors: Matrix, names: Sequence[str], before: Vertex, end: Vertex
    ) -> None:
        pivot, direction = heading(end, before)
        try:
            self.line = line = ExactLine(system, end, direction)
            self.scalars = [scalar_of(line.module, row) for row in line.restricted(covectors)]
        except DivisionByZero:
            raise InvalidInput(f"the segment to {written(end)} lies in the singular locus") from None
        length = combination((1, before[pivot]), (-1, end[pivot]))
        share = line.clear_share(self.scalars, length.ball(BITS), fmpq(1, 2))
        self.passed = tuple(combination((share, a), (1 - share, b)) for a, b in zip(before, end, strict=True))
        self.t, self.names = combination((share, length)), names
        vertices = [self.t, _OnSegment(Number.of(0), written(end))]
        self.paths = [SingularPath(each.equation, vertices) for each in self.scalars]
        self.limits = [_Limit(path, Start.of([])) if path.end else None for path in self.paths]

    def values(self, state: BallMatrix, precision: int) -> list[Ball]:
        """From Y at `passed`. Balls that are not finite ask for more precision."""
        return [self._value(k, state, precision) for k in range(len(self.paths))]

    def _value(self, k: int, state: BallMatrix, precision: int) -> Ball:
        if not self.scalars[k].rows:
            return acb(0)
        column = self.line.at(self.scalars[k].rows, self.t.ball(precision)) * state
        if not all(each.is_finite() for each in column.entries()):
            return UNKNOWN
        if (limit := self.limits[k]) is None:
            return self.paths[k].carried(column, precision)[0, 0]
        limit.start = Start([[Number(enclosure=each) for each in column.entries()]], [Number.of(1)])
        try:
            return limit(precision)[0, 0]
        except (InvalidInput, Undecided) as error:
            # The advice to take the transition matrix is for one variable.
            words = str(error) if len(self.passed) == 1 else str(error).partition(";")[0]
            raise type(error)(f"for {self.names[k]}, {words}" if self.names else words) from None
