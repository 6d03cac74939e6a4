"""`transition_matrix` and `evaluate` for a Connection, or an Ideal in several variables or unknowns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import takewhile
from operator import itemgetter
from typing import Any

from flint import fmpq

from dideals.errors import InvalidInput, Unsupported
from dideals.fields import matrices
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.numeric.accuracy import to_digits
from dideals.numeric.connections.ball_connection import BallConnection
from dideals.numeric.connections.first_terms import PowerSeries, SingularStart, centred
from dideals.numeric.connections.locus_ends import LocusEnd
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, identity
from dideals.numeric.connections.system_paths import SystemPath, Vertex, is_singular, written
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.singular_ends import combination
from dideals.numeric.starting_data import PathLike, listed
from dideals.ode.local.points import coordinates, is_infinity
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb


def connection_of(source: Ideal | Connection) -> BallConnection:
    """The system of Y by plain derivatives. For an Ideal, Y holds the parametric derivatives."""
    module = source._module if isinstance(source, Connection) else source._presentation.standard.module
    actions = [
        action if slope is None or slope == 1 else matrices.scale(slope.inverse(), action)
        for action, slope in zip(module.actions, module.algebra.slopes, strict=True)
    ]
    return BallConnection(module.field, module.algebra.variables, actions)


def vertex_of(given: Any, variables: tuple[str, ...]) -> Vertex:
    """From a sequence, a mapping, or one value for all variables."""
    values = coordinates(given if isinstance(given, Mapping) else _unwrapped(given), variables)
    if any(map(is_infinity, values)):
        raise Unsupported("the path of a system cannot reach infinity: bring it to 0 with change_variable")
    return tuple(map(Number.of, values))


def _unwrapped(given: Any) -> Any:
    items = listed(given, "a point")
    return items[0] if len(items) == 1 and not isinstance(given, list | tuple) else items


def series_at(source: Ideal | Connection, system: BallConnection, vertex: Vertex) -> PowerSeries | None:
    """None at an ordinary point."""
    if (local := centred(system, vertex)) is None:
        return None
    if isinstance(source, Connection):
        if source._functions:
            raise Unsupported("at a singular end of a path, pass the ideal rather than its connection")
        return PowerSeries(local, [(0, k) for k in range(system.rank)], vertex)
    parametric = source._presentation.standard.parametric
    return PowerSeries(local, [(sum(term[:-1]), term[-1]) for term in parametric], vertex)


def names_of(source: Ideal | Connection) -> list[str]:
    """Those of the functions whose values are given; none for the one function of an Ideal."""
    if isinstance(source, Connection):
        return [f"entry {k + 1}" for k in range(source.rank)]
    return list(source.unknowns)


class SystemProblem:
    """A system and the vertices of a path. `series` is None unless the first is singular."""

    def __init__(self, source: Ideal | Connection, path: PathLike) -> None:
        self.source, self.system = source, connection_of(source)
        self.vertices = [vertex_of(each, source.variables) for each in listed(path, "the path")]
        if not self.vertices:
            raise InvalidInput("the path needs at least one point")
        self.series = series_at(source, self.system, self.vertices[0])

    def unknowns(self, vertex: Vertex, state: BallMatrix, precision: int) -> list[Ball]:
        """The unknown functions at a point, from Y there."""
        if isinstance(self.source, Connection):
            return list(state.entries())
        at, constants = [each.ball(precision) for each in vertex], self.system.constants
        return [
            sum((constants.value(v, at) * state[k, 0] for k, v in enumerate(row) if v), acb(0))
            for row in self.source._presentation.standard.covectors
        ]

    def require(self, values: Sequence[Number], width: int) -> None:
        if len(values) != width:
            why = f"the system has rank {self.system.rank}"
            if self.series and len(self.vertices[0]) > 1:
                why = f"the power series at {written(self.vertices[0])} have the dimension {width}"
            raise InvalidInput(
                f"{why}, so it needs {width} initial value{'s' * (width != 1)}, not {len(values)}"
            )


class SystemRoute:
    """It takes `width` initial values, which at a singular start are coefficients.

    At a singular end it gives limits, or `in_basis` the coefficients in the local basis.
    """

    def __init__(self, problem: SystemProblem, all_vertices: bool = False, in_basis: bool = False) -> None:
        self.problem, self.source, self.system = problem, problem.source, problem.system
        given, series = problem.vertices, problem.series
        # A singular end may be repeated.
        first = len(list(takewhile(given[0].__eq__, given))) - 1 if series else 0
        self.vertices = vertices = given[first:]
        self.rank = self.width = self.system.rank
        self.start: SingularStart | None = None
        self.basis: SingularStart | None = None
        self.end: LocusEnd | None = None
        ordinary = list(vertices)
        if series:
            # Any direction serves a path that stays at its start.
            aside = tuple(
                combination((1, each), (1, Number.of(fmpq(7, 11 + k**3)))) for k, each in enumerate(given[0])
            )
            self.start = SingularStart(self.source, series, [*vertices, aside][1])
            self.width, ordinary[0] = len(self.start.solutions), self.start.passed
        if len(vertices) > 1 and self._is_end(vertices[-1], in_basis):
            while vertices[-2] == vertices[-1]:
                del vertices[-1], ordinary[-1]
            ordinary[-1] = self._ended(ordinary[-2], in_basis)
        # The vertices at which values are wanted, and for each the way from an earlier one.
        last, names = len(vertices) - 1, list(map(written, vertices))
        self.stops = [min(max(k - first, 0), last) for k in range(len(given))] if all_vertices else [last]
        self.ways: dict[int, tuple[int, SystemPath]] = {}
        origin = 0
        for stop in sorted(set(self.stops)):
            way = SystemPath(self.system, ordinary[origin : stop + 1], names[origin : stop + 1])
            self.ways[stop] = origin, way
            if not way.ends_on_pole and all(each.is_exact for each in vertices[stop]):
                origin = stop
        self.is_wide = not all(each.is_exact for k in (0, *self.stops) for each in ordinary[k])
        # On an apparent singularity a solution that is not zero may vanish with all of Y.
        self.is_invertible = not any(way.ends_on_pole for _, way in self.ways.values())

    def _is_end(self, vertex: Vertex, in_basis: bool) -> bool:
        """In one variable an apparent singular point has a local basis, at the end as at the start."""
        if in_basis and len(vertex) == 1:
            return centred(self.system, vertex) is not None
        return all(each.is_exact for each in vertex) and is_singular(self.system, vertex)

    def _ended(self, before: Vertex, in_basis: bool) -> Vertex:
        """The ordinary point from which the singular end is reached."""
        source, end = self.source, self.vertices[-1]
        if not in_basis:
            if isinstance(source, Connection):
                covectors = matrices.identity(self.system.field, self.rank)
            else:
                covectors = source._presentation.standard.covectors
            self.end = LocusEnd(self.system, covectors, names_of(source), before, end)
            return self.end.passed
        if len(end) > 1:
            raise InvalidInput(
                f"no transition matrix leads to {written(end)}, on the singular locus: evaluate gives limits"
            )
        series = series_at(source, self.system, end)
        assert series is not None
        self.basis = SingularStart(source, series, before)
        return self.basis.passed

    def carry(self, columns: BallMatrix | None, precision: int) -> list[BallMatrix]:
        """The values of Y at each of the stops, from the initial data; for None, the transition matrices."""
        if not self.rank:
            return [acb_mat(0, 0) if columns is None else columns] * len(self.stops)
        with balls.precision(precision + 16):
            known = {0: self.start.matrix(precision) if self.start else identity(self.rank)}
            for stop, (origin, way) in self.ways.items():
                known[stop] = way.matrix(precision) * known[origin]
            if self.basis:
                known[stop] = self.basis.matrix(precision).solve(known[stop], nonstop=True)
            return [known[k] if columns is None else known[k] * columns for k in self.stops]

    def unknowns(self, stop: int, state: BallMatrix, column: BallMatrix, precision: int) -> list[Ball]:
        """The unknown functions at a vertex, from Y there or from the initial data."""
        if self.start and not stop:
            return self.start.limits(len(names_of(self.source)) or 1, column)
        if self.end and stop == len(self.vertices) - 1:
            return self.end.values(state, precision)
        return self.problem.unknowns(self.vertices[stop], state, precision)

    def require(self, values: Sequence[Number]) -> None:
        self.problem.require(values, self.width)
        state = acb_mat(self.rank, 1, [1] * self.rank)
        with balls.precision(1024):
            for stop in set(self.stops) - {
                0 if self.start else None,
                len(self.vertices) - 1 if self.end else None,
            }:
                if not all(each.is_finite() for each in self.unknowns(stop, state, None, 1024)):
                    place = written(self.vertices[stop])
                    raise InvalidInput(f"at {place} the parametric derivatives do not give every unknown")


def system_values(
    problem: SystemProblem, given: Sequence[Number], digits: int, all_vertices: bool = False
) -> list[list[Ball]]:
    """The unknowns at the end of the path, or at each vertex."""
    route = SystemRoute(problem, all_vertices)
    route.require(given)

    def compute(precision: int) -> tuple[list[list[Ball]], list[BallMatrix]]:
        column = acb_mat(len(given), 1, [each.ball(precision) for each in given])
        states = route.carry(column, precision)
        pairs = zip(route.stops, states, strict=True)
        return [route.unknowns(stop, state, column, precision) for stop, state in pairs], states

    wide = route.is_wide or not all(each.is_exact for each in given)
    nonzero = route.is_invertible and not wide and not all(each.ball(64).contains(0) for each in given)
    watched = None if names_of(problem.source) else itemgetter(0)
    return to_digits(compute, digits, values=watched, wide=wide, nonzero=nonzero, loss=16)[0]


def system_matrix(source: Ideal | Connection, path: PathLike, digits: int) -> BallMatrix:
    route = SystemRoute(SystemProblem(source, path), in_basis=True)
    if route.start and len(route.vertices) == 1:
        return identity(route.width)
    return to_digits(
        lambda bits: route.carry(None, bits)[0],
        digits,
        wide=route.is_wide,
        nonzero=route.is_invertible,
        loss=16,
    )
