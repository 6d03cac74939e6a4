"""The public NumericSolution: a solution as a function that mpmath, NumPy and matplotlib can call."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from operator import itemgetter
from typing import Any

import sympy
from flint import acb, acb_mat

from dideals.bounds import long_integers
from dideals.errors import InvalidInput, Unsupported
from dideals.fields.exact_balls import parts
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.numeric.accuracy import bits_for, to_digits
from dideals.numeric.atlas import Atlas, OffTheAtlas, level_of
from dideals.numeric.connections.system_values import names_of, vertex_of
from dideals.numeric.each_vertex import ordinary_values
from dideals.numeric.evaluate import posed, posed_system, value_of
from dideals.numeric.given_numbers import Number, NumberLike
from dideals.numeric.routes import Route, Source, read_source, vertex_in
from dideals.numeric.singular.singular_ends import Infinity, Vertex
from dideals.numeric.starting_data import (
    InitialLike,
    PathLike,
    conditions_at,
    listed,
    read_values,
    with_initial,
)
from dideals.numeric.stored_balls import Printed
from dideals.numeric.system_function import SystemFunction
from dideals.ore.arguments import Names, SystemLike
from dideals.ore.operator import Operator
from dideals.ore.write.text import for_notebook
from dideals.symbolic.equations.to_text import latex_of
from dideals.symbolic.proofs.balls import Ball, arb

# A float that is rounded from this many digits is off by at most one unit in its last place.
_FLOAT_DIGITS = 18


class NumericSolution:
    """A solution of an equation or a system in one variable, as a function.

    The arguments are those of `evaluate`; the path may be just its first point. `f(z)` continues the
    solution along the path, and then straight to z. The series of earlier calls are kept, so a point near
    an earlier one costs little.

    A Python number gives a float or a complex, and an array or a list gives the same of those. An mpmath
    number gives one at mpmath's current precision. `ball` gives the proved enclosure. A system gives a
    tuple with a value for each unknown, and in an array those are the last axis.

    >>> import mpmath
    >>> sine = NumericSolution("y'' + y = 0", [0, 1], 0)
    >>> sine(1)
    0.8414709848078965
    >>> print(mpmath.findroot(sine, 3))
    3.14159265358979
    """

    def __init__(
        self,
        source: SystemLike,
        initial: InitialLike | None = None,
        path: PathLike = (),
        *,
        variables: Names | None = None,
        unknowns: Names | None = None,
        parameters: Names | None = None,
    ) -> None:
        source, initial = with_initial(source, initial)
        self._source: Source = read_source(source, variables, unknowns, parameters)
        if len(self._source.algebra.variables) > 1:
            raise Unsupported("a NumericSolution needs one variable: see evaluate")
        initial = list(initial) if isinstance(initial, Iterator) else initial
        self._system, self._are_conditions = None, False
        if not isinstance(self._source, Operator | InhomogeneousSystem):
            problem, self._values = posed_system(self._source, initial, path)
            self._system = SystemFunction(problem, self._values)
            self._vertices: list[Vertex] = [x for (x,) in problem.vertices]
            self._is_in_basis = problem.series is not None
            return
        self._values, point = read_values(initial, self._source.algebra.variables[0])
        route, self._start = posed(self._source, initial, listed(path, "the path"))
        assert isinstance(route, Route)
        self._route, self._atlases = route, dict[int, Atlas]()
        # Only at a singular start do conditions mean something else than a list.
        self._are_conditions = point is not None and route.path.start is not None
        self._vertices = route.path.vertices
        self._is_in_basis = bool(route.path.start) and point is None and isinstance(self._source, Operator)
        if isinstance(route.path.vertices[-1], Infinity):
            raise InvalidInput("the path of a NumericSolution must end at a finite point")

    def ball(self, point: NumberLike, digits: int = 15) -> Any:
        """A ball that holds the value at a point, as from `evaluate`."""
        bits_for(digits)
        if self._system:
            with long_integers():
                return tuple(self._system.balls(vertex_of(point, self._source.algebra.variables)[0], digits))
        end, start = vertex_in(point), self._start
        wide, level = self._route.is_wide or not start.is_exact, 0

        def state(precision: int) -> tuple[acb, acb_mat]:
            nonlocal level
            assert isinstance(end, Number)
            # An attempt that repeated the last level would look as if more precision did not help.
            level = level_of(max(precision, level + 1))
            return start.value_above(*self._atlas(level).values(end), precision)

        with long_integers():
            if isinstance(end, Number) and end.is_exact and self._route.rank:
                with suppress(OffTheAtlas):
                    found = to_digits(
                        state,
                        digits,
                        values=itemgetter(0),
                        wide=wide,
                        nonzero=not wide and start.is_nonzero,
                        depth=self._route.rank * end.height,
                    )
                    return found[0]
            return value_of(self._route_to([end]), start, digits)

    def _route_to(self, points: Sequence[Vertex]) -> Route:
        vertices = self._route.path.vertices
        # The base itself may be singular, and is then no inner vertex.
        return Route(self._route.source, [*vertices, *points[points[0] == vertices[-1] :]])

    def _from_start(self) -> NumericSolution:
        """The same solution, with its first finite vertex as the base."""
        found, vertices = copy(self), self._route.path.vertices
        found._route = Route(self._route.source, vertices[: 1 + isinstance(vertices[0], Infinity)])
        found._atlases = {}
        return found

    def _along(self, points: Sequence[Number]) -> list[complex]:
        """Its continuation from the first of these points through the others; nan at a singular one."""
        route = self._route_to(points)
        found = [complex(*map(float, _middle(ball))) for ball in ordinary_values(route, self._start, 8)]
        gap = complex(math.nan)
        return [gap, *found, *[gap] * bool(route.path.end)][-len(points) :]

    def _atlas(self, level: int) -> Atlas:
        route = self._route

        def reach(point: Number) -> acb_mat:
            return self._route_to([point]).carry(self._start.matrix(level), level)

        if level not in self._atlases:
            self._atlases[level] = Atlas(
                route.equation, route.vertices[-1], bool(route.path.end), reach, level
            )
        return self._atlases[level]

    def __call__(self, point: Any) -> Any:
        if isinstance(point, list | tuple):
            return list(map(self._entry, point))
        numpy = sys.modules.get("numpy")
        if numpy is not None and hasattr(point, "__array__") and not isinstance(point, numpy.generic):
            points = numpy.asarray(point)
            found = numpy.array(list(map(self._entry, points.flat)))
            return found.reshape(points.shape + found.shape[1:])
        return self._number(point, point)

    def _number(self, point: Any, like: object) -> Any:
        context = getattr(like, "context", None)
        context = context if hasattr(context, "mpf") else None
        found = self.ball(point, context.dps + 3 if context else _FLOAT_DIGITS)
        return tuple(_plain(each, context) for each in found) if self._system else _plain(found, context)

    def _entry(self, point: Any) -> Any:
        """In an array, a point that has no value gives nan, as it does in NumPy."""
        if isinstance(point, list | tuple):
            return self(point)
        gap = (math.nan,) * len(names_of(self._system.problem.source)) if self._system else math.nan
        if point != point:
            return gap
        end = vertex_in(point)
        try:
            return self._number(end, point)
        except InvalidInput:
            return gap

    def _data(self) -> tuple[Source, list[Any], list[Any], bool]:
        """The equation; the values and the path, in SymPy or as balls; whether the values are conditions."""
        path = [
            vertex.direction.expression * sympy.oo if isinstance(vertex, Infinity) else vertex.given
            for vertex in self._vertices
        ]
        return self._source, [each.given for each in self._values], path, self._are_conditions

    def __reduce__(self) -> tuple[Any, ...]:
        source, values, path, are_conditions = self._data()
        initial = conditions_at(Number.of(path[0]), values) if are_conditions else values
        return NumericSolution, (source, initial, path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NumericSolution):
            return NotImplemented
        mine, theirs = (
            (each._values, each._vertices, each._are_conditions, each._source) for each in (self, other)
        )
        return mine == theirs

    def __hash__(self) -> int:
        return hash((*self._values, *self._vertices))

    def _words(self) -> str:
        return "with the local coefficients" if self._is_in_basis else "with the initial values"

    def __str__(self) -> str:
        values, path = (", ".join(map(str, part)) for part in (self._values, self._vertices))
        return f"the solution of {self._source} {self._words()} ({values}) from {path}".replace("**", "^")

    def __repr__(self) -> str:
        return f"<{self}>"

    def latex(self) -> str:
        values, path = (
            r",\ ".join(Printed(n, 10).latex() if isinstance(n, acb) else latex_of(n) for n in part)
            for part in self._data()[1:3]
        )
        equation, words = self._source.latex(), self._words()
        return rf"\text{{the solution of }} {equation} \text{{ {words} }} ({values}) \text{{ from }} {path}"

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a solution")


def _plain(ball: Ball, context: Any) -> Any:
    """A number of that context of mpmath, or else of Python."""
    if context:
        real, imaginary = (context.mpf(parts(part)[0]) for part in _middle(ball))
        return context.mpc(real, imaginary) if imaginary else real
    real, imaginary = map(float, _middle(ball))
    return complex(real, imaginary) if imaginary else real


def _middle(ball: Ball) -> list[Ball]:
    """The real and the imaginary part, with 0 for one that is only the noise of rounding."""
    is_sharp = ball.rel_accuracy_bits() > 24 or ball.rad() < 1e-150
    return [arb(0) if is_sharp and part.contains(0) else part.mid() for part in (ball.real, ball.imag)]
