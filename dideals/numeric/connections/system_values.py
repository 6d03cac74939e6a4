"""`transition_matrix` and `evaluate` for a Connection, or an Ideal in several variables or unknowns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from dideals.errors import InvalidInput, Unsupported
from dideals.fields import matrices
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.numeric.accuracy import to_digits
from dideals.numeric.connections.ball_connection import BallConnection
from dideals.numeric.connections.first_terms import SingularStart, centred
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, identity
from dideals.numeric.connections.system_paths import SystemPath, Vertex, written
from dideals.numeric.given_numbers import Number
from dideals.numeric.starting_data import InitialLike, PathLike, listed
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


class SystemRoute:
    """A system and a path. It takes `width` initial values, which at a singular start are coefficients."""

    def __init__(self, source: Ideal | Connection, path: PathLike, all_vertices: bool = False) -> None:
        self.source, self.system = source, connection_of(source)
        self.vertices = vertices = [vertex_of(each, source.variables) for each in listed(path, "the path")]
        if not vertices:
            raise InvalidInput("the path needs at least one point")
        self.rank = self.width = self.system.rank
        self.is_wide = not all(each.is_exact for each in (*vertices[0], *vertices[-1]))
        self.start, length = None, len(vertices)
        if (local := centred(self.system, vertices[0])) is not None:
            while len(vertices) > 1 and [e.expression for e in vertices[0]] == [
                e.expression for e in vertices[1]
            ]:
                del vertices[1]
            if len(vertices) == 1:
                raise InvalidInput(
                    f"the path of a system cannot end at the singular point {written(vertices[0])}"
                )
            if isinstance(source, Connection):
                staircase = [(0, k) for k in range(self.rank)]
            else:
                staircase = [(sum(term[:-1]), term[-1]) for term in source._presentation.standard.parametric]
            self.start = SingularStart(source, local, staircase, *vertices[:2])
            self.width = len(self.start.solutions)
            self.is_wide = self.is_wide or not all(each.is_exact for each in vertices[1])
        ordinary, names = (
            [self.start.passed if self.start else vertices[0], *vertices[1:]],
            list(map(written, vertices)),
        )
        # The vertices at which values are wanted, and for each the way from an earlier one.
        self.stops = list(range(len(vertices))) if all_vertices else [len(vertices) - 1]
        self.stops = [0] * (length - len(vertices)) * all_vertices + self.stops
        self.ways: list[tuple[int, SystemPath]] = []
        origin = 0
        for stop in self.stops:
            way = SystemPath(self.system, ordinary[origin : stop + 1], names[origin : stop + 1])
            self.ways.append((origin, way))
            if not way.ends_on_pole and all(each.is_exact for each in vertices[stop]):
                origin = stop
        self.is_wide = self.is_wide or not all(each.is_exact for k in self.stops for each in vertices[k])

    def carry(self, columns: BallMatrix | None, precision: int) -> list[BallMatrix]:
        """The values of Y at each of the stops, from the initial data; for None, the transition matrices."""
        if not self.rank:
            return [acb_mat(0, 0) if columns is None else columns] * len(self.stops)
        with balls.precision(precision + 16):
            known = {0: self.start.matrix(precision) if self.start else identity(self.rank)}
            for stop, (origin, way) in zip(self.stops, self.ways, strict=True):
                known[stop] = way.matrix(precision) * known[origin]
            return [known[k] if columns is None else known[k] * columns for k in self.stops]

    def unknowns(self, stop: int, state: BallMatrix, column: BallMatrix, precision: int) -> list[Ball]:
        """The unknown functions at a vertex, from Y there or from the initial data."""
        count = self.rank if isinstance(self.source, Connection) else max(len(self.source.unknowns), 1)
        if self.start and not stop:
            return list((self.start.constant_terms(count) * column).entries())
        if isinstance(self.source, Connection):
            return list(state.entries())
        at, constants = [each.ball(precision) for each in self.vertices[stop]], self.system.constants
        return [
            sum((constants.value(v, at) * state[k, 0] for k, v in enumerate(row) if v), acb(0))
            for row in self.source._presentation.standard.covectors
        ]

    def require(self, values: Sequence[Number]) -> None:
        if len(values) != self.width:
            why = f"the system has rank {self.rank}"
            if self.start and len(self.vertices[0]) > 1:
                why = f"the power series at {written(self.vertices[0])} have the dimension {self.width}"
            raise InvalidInput(
                f"{why}, so it needs {self.width} initial value{'s' * (self.width != 1)}, not {len(values)}"
            )
        state, column = (acb_mat(size, 1, [1] * size) for size in (self.rank, self.width))
        with balls.precision(1024):
            for stop in self.stops:
                if not all(each.is_finite() for each in self.unknowns(stop, state, column, 1024)):
                    place = written(self.vertices[stop])
                    raise InvalidInput(f"at {place} the parametric derivatives do not give every unknown")


def system_value(
    source: Ideal | Connection, initial: InitialLike, path: PathLike, digits: int, all_vertices: bool = False
) -> Any:
    """The function at the end of the path, or at each vertex; a tuple for a Connection or named unknowns."""
    route = SystemRoute(source, path, all_vertices)
    route.require(given := list(map(Number.of, listed(initial, "the initial values"))))

    def compute(precision: int) -> tuple[list[list[Ball]], list[BallMatrix]]:
        column = acb_mat(len(given), 1, [each.ball(precision) for each in given])
        states = route.carry(column, precision)
        pairs = zip(route.stops, states, strict=True)
        return [route.unknowns(stop, state, column, precision) for stop, state in pairs], states

    wide = route.is_wide or not all(each.is_exact for each in given)
    nonzero = not wide and not all(each.ball(64).contains(0) for each in given)
    is_scalar = isinstance(source, Ideal) and not source.unknowns
    watched = itemgetter(0) if is_scalar else None
    rows = to_digits(compute, digits, values=watched, wide=wide, nonzero=nonzero, loss=16)[0]
    found = [row[0] if is_scalar else tuple(row) for row in rows]
    return found if all_vertices else found[0]


def system_matrix(source: Ideal | Connection, path: PathLike, digits: int) -> BallMatrix:
    route = SystemRoute(source, path)
    return to_digits(
        lambda bits: route.carry(None, bits)[0], digits, wide=route.is_wide, nonzero=True, loss=16
    )
