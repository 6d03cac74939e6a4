"""The public `evaluate` and `transition_matrix`."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from itertools import takewhile
from typing import Any, Unpack

from flint import acb, acb_mat

from dideals.control import Options, controlled
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.numeric.accuracy import bits_for, forecast, to_digits
from dideals.numeric.connections.system_values import SystemProblem, names_of, system_matrix, system_values
from dideals.numeric.connections.within_locus import on_one_line, posed_on_line
from dideals.numeric.each_vertex import ordinary_values
from dideals.numeric.forcing_terms import homogenised
from dideals.numeric.given_numbers import Number
from dideals.numeric.routes import Route, Source, point_of, read_source, route_of, vertex_in, vertices_of
from dideals.numeric.singular.given_derivatives import in_local_basis
from dideals.numeric.singular.limit_values import Limit
from dideals.numeric.singular.singular_ends import Infinity
from dideals.numeric.starting_data import (
    InitialLike,
    PathLike,
    Start,
    listed,
    read_values,
    require_count,
    with_initial,
)
from dideals.ore.arguments import Names, SystemLike

# From these digits on, a trial at a few digits is cheap beside a second attempt. Cancellation is likelier
# with initial values such as Γ(1/3), which single out a small solution.
_TRIAL, _TRIAL_FOR_CONSTANTS = 5000, 500


def evaluate(
    source: SystemLike,
    initial: InitialLike | None,
    path: PathLike,
    digits: int = 15,
    *,
    all_vertices: bool = False,
    variables: Names | None = None,
    unknowns: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> Any:
    """A ball that holds the value of a solution at the end of a polygon, to a relative error of 10^-digits.

    `initial` holds y, y′, … at `path[0]`. It may also be conditions, such as "y(0) = 1, y'(0) = 0" or the
    `ics` of `dsolve`; the path then starts at their point. Numbers may be exact, constants such as "pi", or
    balls; a float is the decimal that it prints as. A value that cannot be told from 0 gives a tiny ball
    around 0, and wide balls give a wide one. Raises InvalidInput for a path through a singular point.
    With `all_vertices`, the result is the list of the values at all vertices, at little further cost.

    The path may start or end at a regular singular point, or at infinity. At such a start, a list holds the
    coefficients in the basis of `series_solutions`, on the principal branch. At such an end the value is the
    limit: InvalidInput says that there is none, and Undecided that this could not be settled.

    A system has tuples as vertices, and starts from the values of its parametric derivatives, or of Y for a
    Connection. With named unknowns, and for a Connection, the result is a tuple. At a singular start in
    several variables, `initial` holds a coefficient for each solution that is a power series there, and a
    path on one line may run within the singular locus.

    >>> evaluate("y'' = x*y", [1, 0], [0, "pi"], digits=20).str(20)
    '[14.437616260041201206 +/- 2.32e-19]'
    """
    bits_for(digits)
    source, given = with_initial(source, initial)

    def work() -> Any:
        system = read_source(source, variables, unknowns, parameters)
        if isinstance(system, Ideal | Connection):
            rows = _system_rows(*posed_system(system, given, path), digits, all_vertices)
            found = [
                tuple(row) if isinstance(system, Connection) or system.unknowns else row[0] for row in rows
            ]
            return found if all_vertices else found[0]
        route, start = posed(system, given, path)
        return (values_of if all_vertices else value_of)(route, start, digits)

    return controlled(work, options)


def transition_matrix(
    source: SystemLike,
    path: PathLike,
    digits: int = 15,
    *,
    variables: Names | None = None,
    unknowns: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> acb_mat:
    """The matrix of balls that takes the column y, y′, … at the start of a polygon to that at its end.

    Each entry has a relative error of at most 10^-digits. One that holds 0 has a radius below 10^-digits,
    and below that part of the largest entry. The path and the errors are as for `evaluate`. At a singular
    end, the column holds the coefficients in the basis of `series_solutions`.

    >>> transition_matrix("2*x*Dx - 1", [1, 1j, -1, -1j, 1])[0, 0].contains(-1)
    True
    """
    bits_for(digits)

    def work() -> acb_mat:
        system = read_source(source, variables, unknowns, parameters)
        if isinstance(system, Ideal | Connection):
            return system_matrix(system, path, digits)
        route = route_of(system, path)

        def rows(precision: int) -> list[list[acb]]:
            return route.carry(None, precision).tolist()

        # No row of an invertible matrix is zero, however small it is beside the others.
        found = to_digits(rows, digits, wide=route.is_wide, nonzero=True, apart=True)
        return acb_mat(route.rank, route.rank, [entry for row in found for entry in row])

    return controlled(work, options)


def posed(source: Source, initial: InitialLike, path: PathLike) -> tuple[Route, Start]:
    """The route of a homogeneous equation, and the state at its start."""
    values, point = read_values(initial, source.algebra.variables[0])
    vertices = vertices_of(path) if point is None else listed(path, "the path")
    if point is not None and (not vertices or not _is_at(vertices[0], point)):
        vertices.insert(0, point)
    elif point is None and len(vertices) == 1 and vertices[0] is path:
        raise InvalidInput(f"the path must begin at the point of the initial values, as in [0, {path}]")
    if isinstance(source, InhomogeneousSystem):
        equation, start = homogenised(source, values, point_of(vertices[0]))
        route = route_of(read_source(equation, None, None, None), vertices)
        try:
            return route, in_local_basis(route.path.start, start) if route.path.start else start
        except InvalidInput as error:
            cause = f"with this right-hand side, the path cannot start at the singular point {vertices[0]}"
            raise Unsupported(cause) from error
    route = route_of(source, vertices)
    if point is not None and route.path.start:
        return route, in_local_basis(route.path.start, Start.of(values))
    require_count(values, route.rank)
    return route, Start.of(values)


def posed_system(
    source: Ideal | Connection, initial: InitialLike, path: PathLike
) -> tuple[SystemProblem, list[Number]]:
    """Conditions on named unknowns in one variable become the list that a system takes."""
    jets = []
    if len(source.variables) > 1 and (isinstance(initial, Mapping) or "=" in str(initial)):
        raise InvalidInput("give the initial values of this system as a list")
    if isinstance(source, Ideal) and len(source.variables) == 1:
        jets = [(source.unknowns[term[-1]], term[0]) for term in source._presentation.standard.parametric]
    values, point = read_values(initial, source.variables[0], jets)
    if point is None:
        return SystemProblem(source, path), values
    if not jets or any(slope != 1 for slope in source.algebra.slopes if slope is not None):
        raise InvalidInput("give the initial values of this system as a list")
    vertices = listed(path, "the path")
    vertices = vertices if vertices and _is_at(vertices[0], point) else [point, *vertices]
    if (problem := SystemProblem(source, vertices)).series:
        raise InvalidInput(f"at the singular point {point}, give the initial values of a system as a list")
    return problem, values


def _system_rows(
    problem: SystemProblem, given: list[Number], digits: int, all_vertices: bool
) -> list[list[acb]]:
    """A line through a singular start has scalar equations: they serve within the locus, and prove limits."""
    series, vertices = problem.series, problem.vertices
    line = on_one_line(vertices) if series and len(vertices[0]) > 1 else None
    if series is None or line is None:
        return system_values(problem, given, digits, all_vertices)
    if not series.is_special(next(vertex for vertex in vertices if vertex != vertices[0])):
        with suppress(Undecided):
            return system_values(problem, given, digits, all_vertices)
    problem.require(given, len(series.up_to([0] * problem.system.rank)))
    pairs = [posed_on_line(problem, k, given, *line) for k in range(len(names_of(problem.source)) or 1)]
    columns = [values_of(*pair, digits) if all_vertices else [value_of(*pair, digits)] for pair in pairs]
    return list(map(list, zip(*columns, strict=True)))


def _is_at(vertex: Any, point: Number) -> bool:
    found = vertex_in(vertex)
    return isinstance(found, Number) and found.expression == point.expression


def values_of(route: Route, start: Start, digits: int) -> list[acb]:
    path = route.path
    if isinstance(path.vertices[0], Infinity):
        raise Unsupported("with all_vertices, a path cannot start at infinity: see NumericSolution")
    first = [value_of(Route(route.source, path.vertices[:1]), start, digits)] if path.start else []
    last = [value_of(route, start, digits)] if path.end and len(path.vertices) > 1 else []
    # The path has dropped the repetitions of a singular end.
    first *= 1 + len(list(takewhile(path.start.is_at, route.given[1:]))) if path.start else 0
    found = [*first, *ordinary_values(route, start, digits)]
    return found + last * (len(route.given) - len(found))


def value_of(route: Route, start: Start, digits: int) -> acb:
    if not route.rank:
        return acb(0)

    limit = Limit(route.path, start) if route.path.end else None

    def state(precision: int) -> acb_mat:
        if limit:
            return limit(precision)
        return start.combined(route.carry(start.matrix(precision), precision), precision)

    def value(column: acb_mat) -> acb:
        return column[0, 0]

    given, wide, loss = start.columns[0], route.is_wide or not start.is_exact, 0
    # A state that is not zero stays so, however small it becomes.
    nonzero = not wide and start.is_nonzero
    if not wide and digits >= (_TRIAL if all(each.gaussian for each in given) else _TRIAL_FOR_CONSTANTS):
        loss = forecast(state, value, nonzero)
    # Long numbers can come that much nearer to a zero of the solution.
    depth = route.rank * max(each.height for each in (*given, route.vertices[0], route.vertices[-1]))
    return value(to_digits(state, digits, values=value, wide=wide, nonzero=nonzero, loss=loss, depth=depth))
