"""The values at all vertices of a path, for about the cost of the last."""

from __future__ import annotations

from operator import itemgetter

from flint import acb, acb_mat

from dideals.numeric.accuracy import to_digits
from dideals.numeric.routes import Route, point_of
from dideals.numeric.starting_data import Start
from dideals.numeric.stepping.continuation import through


def ordinary_values(route: Route, start: Start, digits: int) -> list[acb]:
    """Those at all vertices but a singular first or last one."""
    path = route.path
    inner = list(map(point_of, path.vertices[bool(path.start) : len(path.vertices) - bool(path.end)]))
    if not inner or not route.rank:
        return [acb(0)] * len(inner)
    lead = Route(route.source, path.vertices[:2]) if path.start else None

    def states(precision: int) -> list[tuple[acb, acb_mat]]:
        columns = start.matrix(precision)
        columns = columns if lead is None else lead.carry(columns, precision)
        found = through(route.equation, inner, columns, precision)
        return [start.value_above(values, nearby, precision) for values, nearby in found]

    wide = not start.is_exact or not all(vertex.is_exact for vertex in route.vertices)
    found = to_digits(
        states,
        digits,
        values=itemgetter(0),
        wide=wide,
        nonzero=not wide and start.is_nonzero,
        depth=route.rank * max(each.height for each in (*start.columns[0], *inner)),
        apart=True,
    )
    return [value for value, _ in found]
