"""The directions in which an equation of order 2 becomes linear.

Its solutions are the straight lines of a projective plane, and t must be constant on the lines through one
point. The points are the solutions (ξ, η) of a linear system of rank 3, which is dual to Lie's; ξ·∂x + η·∂y
runs along the lines. A factor of order 1 gives an elementary direction, whatever the other solutions are.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import combinations

import sympy

from dideals.beke.structure.first_order import solution_classes
from dideals.errors import NoClosedForm, Undecided, Unsupported
from dideals.fields.matrices import Vector
from dideals.groebner.presentation import Presentation
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.appearance import written
from dideals.lie.generators.integration import rational_forms, solutions
from dideals.lie.reduction.linearising.level_curves import singular_factors
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved, plane_of
from dideals.lie.reduction.tidying import derived, tidy
from dideals.ore.algebra import Algebra, Terms
from dideals.ore.arithmetic import raised
from dideals.solve.layers.variation import Column
from dideals.symbolic.expressions import Expression

# The most operations in a direction for which a function t is sought.
LONGEST = 80


def _cubic(determining: Determining) -> Vector:
    """The coefficients in y″ = f₀ + f₁·y′ + f₂·y′² + f₃·y′³."""
    space, algebra = determining.space, determining.system.algebra
    name, rest, parts = space.names[1, 0], determining.form.rules[2, 0], []
    for k in (3, 2, 1, 0):
        part = rest
        for count in range(1, k + 1):
            part = space.coefficients.partial(part, name) / count
        parts.append(part.substitute({}, algebra.field))
        rest -= part * space.field.symbol(name) ** k
    return parts[::-1]


def _points(determining: Determining) -> Presentation:
    (f0, f1, f2, f3), algebra = _cubic(determining), determining.system.algebra
    one = algebra.field.one
    xi, eta = ((*algebra.origin[:-1], k) for k in range(2))
    x, y = map(algebra.variables.index, determining.coordinates)
    rows = [
        {raised(xi, y): one, xi: f2 / 3, eta: f3},
        {raised(eta, x): one, xi: -f0, eta: -f1 / 3},
        {raised(xi, x): one, raised(eta, y): -one, xi: f1 * 2 / 3, eta: f2 * 2 / 3},
    ]
    return _presented(algebra, rows)


def by_factors(determining: Determining) -> list[Column]:
    """The directions of the factors of order 1, if the system is rational in some coordinates."""
    bridge, found = plane_of(determining), []
    for module, covectors, own in rational_forms(_points(determining), bridge):
        for each in solution_classes(module, False):
            for vector in each.vectors:
                entries = [written(value, own) for value in vector]
                rows = [[written(value, bridge) for value in row] for row in covectors]
                found.append([tidy(sympy.Add(*map(sympy.Mul, row, entries))) for row in rows])
        break
    return found


def by_guesses(determining: Determining) -> list[Column]:
    """The linear equation has its poles where t is constant, and Dt is a factor beside its functions."""
    equation = Solved.of(determining)
    jets, (x, y), one = ScalarJets(equation), equation.point, sympy.S.One
    # With tangents of half angles, a sum such as x + sin(y) has a denominator, which `written` brings back.
    poles = (sympy.numer(tidy(jets.written(each))) for each in singular_factors(jets, [jets.side]))
    factors = (factor for each in poles for factor in sympy.Mul.make_args(each))
    found = [[derived(f, {y: one}), -derived(f, {x: one})] for f in factors if f.has(x) and f.has(y)]
    field = jets.field
    for name in sorted(jets.side.names() & jets.formal.moving - {*jets.names}):
        for factor, _ in field.factor(field.coefficients(jets.side.numerator, field.index[name])[-1])[1]:
            parts = [field.whole(each) for each in field.coefficients(factor, field.index[jets.names[2]])]
            if len(parts) == 2:
                found.append([jets.written(parts[1]), -jets.written(parts[0])])
    return found


def by_solutions(determining: Determining) -> list[Column]:
    """Where there are no rational coordinates, the short directions of the points that have a closed form."""
    system, bridge = _points(determining), plane_of(determining)
    if next(rational_forms(system, bridge), None) is None:
        with suppress(NoClosedForm, Undecided, Unsupported):
            return [each for each in solutions(system, bridge) if sympy.count_ops(each) <= LONGEST]
    return []


def joining(points: list[Column]) -> list[Expression]:
    """For each two points, a function that vanishes on the line through them."""
    return [tidy(a * d - b * c) for (a, b), (c, d) in combinations(points, 2)]


def lines(determining: Determining) -> list[Expression]:
    """The solutions of Lie's system that have a closed form. Each vanishes on a line."""
    (f0, f1, f2, f3), algebra = _cubic(determining), determining.system.algebra
    places, unknown = list(map(algebra.variables.index, determining.coordinates)), (*algebra.origin[:-1], 0)
    # The Christoffel symbols without a trace; the second derivatives of a line are those of a density.
    gamma = [[[f1 / 3, f2 / 3], [f2 / 3, f3]], [[-f0, -f1 / 3], [-f1 / 3, -f2 / 3]]]
    rows = [{(*unknown[:-1], 1): algebra.field.one}]
    for a, b in ((0, 0), (0, 1), (1, 1)):
        slopes = (algebra.delta(places[c], gamma[c][a][b]) for c in range(2))
        squares = (-gamma[c][a][d] * gamma[d][b][c] for c in range(2) for d in range(2))
        rows.append(
            {raised(unknown, places[c]): -gamma[c][a][b] for c in range(2)}
            | {raised(raised(unknown, places[a]), places[b]): algebra.field.one}
            | {unknown: sum((*slopes, *squares), algebra.field.zero)}
        )
    with suppress(NoClosedForm, Undecided, Unsupported):
        return [each[0] for each in solutions(_presented(algebra, rows), plane_of(determining))]
    return []


def _presented(algebra: Algebra, rows: list[Terms]) -> Presentation:
    return Presentation(algebra, [{term: value for term, value in row.items() if value} for row in rows])
