"""What a NumericSolution does for a system in one variable."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from operator import itemgetter

from dideals.errors import InvalidInput
from dideals.fields import matrices
from dideals.numeric.accuracy import to_digits
from dideals.numeric.atlas import Atlas, OffTheAtlas, level_of
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat
from dideals.numeric.connections.system_values import SystemProblem, SystemRoute, system_values
from dideals.numeric.given_numbers import Number
from dideals.numeric.starting_data import Start
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.symbolic.proofs.balls import Ball


class SystemFunction:
    """The solution with some initial values, continued along a path and then straight to any point."""

    def __init__(self, problem: SystemProblem, values: list[Number]) -> None:
        self.problem, self.values, self.start = problem, values, Start.of(values)
        route = SystemRoute(problem)
        route.require(values)
        if route.end:
            raise InvalidInput(
                f"the path of a NumericSolution cannot end at the pole {problem.vertices[-1][0]}"
            )
        self.is_wide, self.is_singular = route.is_wide, bool(route.start) and len(route.vertices) == 1
        field, (name,) = problem.system.field, problem.source.variables
        tops, bottom = field.clear(matrices.flatten(problem.system.actions[0]))
        self.equation = ExactEquation(field, name, bottom, [[-top for top in tops]]) if tops else None
        self._atlases: dict[int, Atlas] = {}

    def _to(self, point: Number) -> SystemProblem:
        found = copy(self.problem)
        found.vertices = [*found.vertices, (point,)]
        return found

    def _atlas(self, equation: ExactEquation, level: int) -> Atlas:
        def reach(point: Number) -> BallMatrix:
            return SystemRoute(self._to(point)).carry(self.start.matrix(level), level)[0]

        if level not in self._atlases:
            self._atlases[level] = Atlas(
                equation, self.problem.vertices[-1][0], self.is_singular, reach, level
            )
        return self._atlases[level]

    def balls(self, point: Number, digits: int) -> list[Ball]:
        """One for each unknown."""
        equation, level = self.equation, 0

        def compute(precision: int) -> tuple[list[Ball], BallMatrix]:
            nonlocal level
            assert equation is not None
            level = level_of(max(precision, level + 1))
            values, _ = self._atlas(equation, level).values(point)
            state = self.start.combined(acb_mat(equation.rank, len(self.start.columns), values), precision)
            found = self.problem.unknowns((point,), state, precision)
            if all(each.is_finite() for each in state.entries()) and not all(v.is_finite() for v in found):
                raise OffTheAtlas
            return found, state

        if equation and point.is_exact:
            wide = self.is_wide or not self.start.is_exact
            with suppress(OffTheAtlas):
                nonzero = not wide and self.start.is_nonzero
                return to_digits(compute, digits, values=itemgetter(0), wide=wide, nonzero=nonzero)[0]
        return system_values(self._to(point), self.values, digits)[0]
