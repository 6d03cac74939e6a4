"""A power series in several variables on a line through its centre, which may lie in the singular locus.

Only its first terms are known to be polynomials. A recurrence without a pole on the line shows that the later
ones have none there. It comes from the system on the nearby lines x = t·(d + s·v), or else from generators of
Horn's type. Then each unknown is the solution of a scalar equation in t.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from math import factorial, prod

import sympy

from dideals.errors import DivisionByZero, InvalidInput, Undecided, Unsupported
from dideals.fields import extension, matrices
from dideals.fields.field import Polynomial
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.groebner.module import Module
from dideals.numeric.connections.exact_lines import ExactLine, scalar_of
from dideals.numeric.connections.first_terms import PowerSeries
from dideals.numeric.connections.locus_ends import heading
from dideals.numeric.connections.simple_basis import order_of, shearing
from dideals.numeric.connections.system_paths import Vertex, written
from dideals.numeric.connections.system_values import SystemProblem
from dideals.numeric.given_numbers import Number
from dideals.numeric.routes import Route
from dideals.numeric.singular.given_derivatives import in_local_basis
from dideals.numeric.singular.singular_ends import _OnSegment, combination
from dideals.numeric.starting_data import Start
from dideals.numeric.stepping.clearance import cleared
from dideals.ode.equation import Equation
from dideals.ode.local.apparent import desingularise
from dideals.ore import euclid
from dideals.ore.operator import Operator
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.expressions import Expression


def on_one_line(vertices: Sequence[Vertex]) -> tuple[Vertex, list[Number]] | None:
    """The direction and the values of t, if the vertices are visibly start + t·direction."""
    start = vertices[0]
    others = [vertex for vertex in vertices if vertex != start]
    if not others or not all(each.is_exact for vertex in vertices for each in vertex):
        return None
    (pivot, direction), found = heading(start, others[0]), list[Number]()
    for vertex in vertices:
        t = combination((1, vertex[pivot]), (-1, start[pivot]))
        triples = zip(vertex, start, direction, strict=True)
        if any(
            sympy.expand(a.expression - b.expression - t.expression * d.expression) for a, b, d in triples
        ):
            return None
        found.append(_OnSegment(t, written(vertex)))
    return direction, found


def _lowest(line: ExactLine, polynomial: Polynomial, name: str) -> int:
    return min(int(monomial[line.field.index[name]]) for monomial in polynomial.monoms())


def _is_generic(series: PowerSeries, line: ExactLine) -> bool:
    """Whether the lines with s ≠ 0 are not tangent to the locus."""
    local = series.local
    (images,) = line.restricted([list(map(local.field.whole, local.factors))])
    pairs = zip(images, local.factors, strict=True)
    return all(
        image and _lowest(line, image.numerator, line.name) == order_of(local, f) for image, f in pairs
    )


def _from_system(line: ExactLine, place: int) -> Equation | None:
    """The system has no pole at s = 0 if each denominator is a unit times powers of t and s, and powers of s
    on the other coordinates take the latter out."""
    action, rank, names = line.module.actions[0], line.module.rank, (line.name, line.side)
    orders = [(j, place, -1) for j in range(rank)]
    for i, row in enumerate(action):
        for j, value in enumerate(row):
            if value:
                corner = [_lowest(line, value.denominator, name) for name in names]
                if corner not in (
                    [m[line.field.index[n]] for n in names] for m in value.denominator.monoms()
                ):
                    return None
                orders.append((i, j, _lowest(line, value.numerator, line.side) - corner[1] - 1))
    if (weights := shearing(orders, rank)) is None:
        return None
    field, s = extension.without(line.field, line.side), line.field.symbol(line.side)
    action = [
        [
            (v * s ** (own - w)).substitute({line.side: field.zero}, field)
            for v, w in zip(row, weights, strict=True)
        ]
        for row, own in zip(action, weights, strict=True)
    ]
    module = Module(line.module.algebra.over(field), [action], rank)
    return scalar_of(module, matrices.identity(field, rank)[place]).equation


def _untilted(line: ExactLine, place: int) -> Equation:
    """A holomorphic solution of L(t, s) solves L(t, 0) at s = 0."""
    equation = scalar_of(line.module, matrices.identity(line.field, line.module.rank)[place]).equation
    field = extension.without(line.field, line.side)
    plain = [each.substitute({line.side: field.zero}, field) for each in equation.functions]
    return Equation.of(equation.algebra.over(field), euclid.sparse(plain))


def _last_free_degree(source: Ideal | Connection) -> int | None:
    """A degree beyond which polynomial terms at the origin are followed by polynomials, if one is found.

    Generators x^γ·(p(θ) + Σ x^δ·q(θ)) with δ ≥ 0 give one: it is the last n at which all p have a common zero
    with Σ θ = n. For any other n, some combination of the p is 1 on the terms of that degree.
    """
    if isinstance(source, Connection) or source.unknowns:
        return None
    system = source._presentation.standard
    field, places = system.algebra.field, system.algebra.positions
    thetas, degree, forms = sympy.symbols(f"t:{len(places)}"), sympy.Symbol("n"), []
    for terms in filter(None, system.generators):
        parts: dict[tuple[int, ...], Expression] = defaultdict(int)
        for term, polynomial in zip(terms, field.clear(list(terms.values()))[0], strict=True):
            falling = prod(
                theta - k for theta, order in zip(thetas, term, strict=False) for k in range(order)
            )
            for monomial, value in polynomial.terms():
                shift = tuple(int(monomial[k]) - order for k, order in zip(places, term, strict=False))
                is_rational = sum(monomial) == sum(monomial[k] for k in places)
                parts[shift] += falling * (int(value) if is_rational else sympy.nan)
        lowest = parts.get(tuple(map(min, zip(*parts, strict=True))), sympy.nan)
        forms += [] if lowest is sympy.nan else [lowest]
    last = sympy.groebner([*forms, sum(thetas) - degree], *thetas, degree, order="lex").exprs[-1]
    if last.free_symbols - {degree}:
        return None
    return max([-1, *(int(root) for root in sympy.Poly(last, degree).ground_roots() if root.is_Integer)])


def _equation(
    source: Ideal | Connection, series: PowerSeries, direction: Vertex, place: int
) -> tuple[ExactLine, Equation, int]:
    """That of a coordinate of each of the series, if so many of its first terms are polynomials."""
    local, chance, size = series.local, random.Random(0), len(direction)
    origin, pivot = [Number.of(0)] * size, direction.index(Number.of(1))
    tilts = [[int(each == origin[0]) for each in direction]]
    tilts += [[chance.randint(1, 4 * n) * (k != pivot) for k in range(size)] for n in range(1, 5)]
    for tilt in tilts:
        with suppress(DivisionByZero):
            line = ExactLine(local, origin, direction, tilt)
            if _is_generic(series, line) and (found := _from_system(line, place)) is not None:
                return line, found, 0
    if list(series.start) == origin and (last := _last_free_degree(source)) is not None:
        for tilt in [[], *tilts]:
            with suppress(DivisionByZero):
                line = ExactLine(local, origin, direction, tilt)
                return line, _untilted(line, place), last + 1
    raise Undecided("it was not proved that the solution is holomorphic along the first segment")


def _route(operator: Operator, path: Sequence[Number]) -> Route:
    """Apparent singular points are removed if one may be in the way."""
    route = Route(operator, path)
    try:
        if len(route.vertices) > 1:
            first, last = route.path.start, route.path.end
            inner = list(route.vertices)
            inner[0] = first.cut(route.vertices[1], 64).passed if first else inner[0]
            inner[-1] = last.cut(route.vertices[-2], 64).passed if last else inner[-1]
            cleared(route.equation, inner)
    except InvalidInput:
        return Route(desingularise(operator), path)
    return route


def _enough(route: Route) -> int:
    """The number of first terms that fix a power series."""
    if route.path.start is None:
        return max(route.rank, 1)
    sizes = (each.embedding.ball(each.exponent, 64).real for each in route.path.start.basis.elements)
    return 1 + max(0, *(int(size.upper().ceil().unique_fmpz()) for size in sizes))


def posed_on_line(
    problem: SystemProblem, unknown: int, given: Sequence[Number], direction: Vertex, path: Sequence[Number]
) -> tuple[Route, Start]:
    """The scalar problem of one unknown of the solution with these coefficients."""
    series = problem.series
    assert series is not None
    place = series.place(unknown)
    line, equation, count = _equation(problem.source, series, direction, place)
    route = _route(Operator(equation.algebra, equation.terms), path)
    count = max(count, _enough(route))
    solutions = series.up_to([count * (k == place) for k in range(series.local.rank)])
    if len(solutions) != len(given):
        raise Unsupported("a solution that begins as a power series has poles in its later terms")
    field, columns = line.field, []
    for solution in solutions:
        terms = [field.zero] * count
        for (k, powers, _), value in solution.terms.items():
            if k == place and (n := sum(powers)) < count:
                factors = (slope**power for slope, power in zip(line.slopes, powers, strict=True) if power)
                terms[n] += prod(factors, start=field(value)) * factorial(n)
        columns.append(list(map(Exporter(field).function, terms)))
    weights = Start.of(given)
    derivatives = [
        [
            Number.of(sympy.Add(*(w.expression * term for w, term in zip(column, row, strict=True))))
            for row in zip(*columns, strict=True)
        ]
        for column in weights.columns
    ]
    if route.path.start:
        return route, in_local_basis(route.path.start, Start(derivatives, weights.weights))
    return route, Start([column[: route.rank] for column in derivatives], weights.weights)
