"""The directions in which an equation of order 2 becomes linear.

Its solutions are the straight lines of a projective plane, and t must be constant on the lines through one
point. The points are the solutions (ξ, η) of a linear system of rank 3, which is dual to Lie's; ξ·∂x + η·∂y
runs along the lines. A factor of order 1 gives an elementary direction, whatever the other solutions are.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import sympy

from dideals.beke.structure.first_order import solution_classes
from dideals.errors import NoClosedForm, Undecided, Unsupported
from dideals.groebner.presentation import Presentation
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.assembly import solved_stepwise
from dideals.lie.generators.appearance import written
from dideals.lie.generators.integration import rational_forms, solutions
from dideals.lie.reduction.linearising.level_curves import singular_factors
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved, plane_of
from dideals.lie.reduction.tidying import derived, tidy
from dideals.ore.arithmetic import raised
from dideals.solve.layers.variation import Column
from dideals.symbolic.expressions import Expression


def pencils(determining: Determining) -> Presentation:
    """The system for y″ = f₀ + f₁·y′ + f₂·y′² + f₃·y′³."""
    space, algebra = determining.space, determining.system.algebra
    name, rest, parts = space.names[1, 0], determining.form.rules[2, 0], []
    for k in (3, 2, 1, 0):
        part = rest
        for count in range(1, k + 1):
            part = space.coefficients.partial(part, name) / count
        parts.append(part.substitute({}, algebra.field))
        rest -= part * space.field.symbol(name) ** k
    (f3, f2, f1, f0), one = parts, algebra.field.one
    xi, eta = ((*algebra.origin[:-1], k) for k in range(2))
    x, y = map(algebra.variables.index, determining.coordinates)
    rows = [
        {raised(xi, y): one, xi: f2 / 3, eta: f3},
        {raised(eta, x): one, xi: -f0, eta: -f1 / 3},
        {raised(xi, x): one, raised(eta, y): -one, xi: f1 * 2 / 3, eta: f2 * 2 / 3},
    ]
    return Presentation(algebra, [{term: value for term, value in row.items() if value} for row in rows])


def by_factors(determining: Determining) -> list[Column]:
    """The directions of the factors of order 1, if the system is rational in some coordinates."""
    bridge, found = plane_of(determining), []
    for module, covectors, own in rational_forms(pencils(determining), bridge):
        for each in solution_classes(module, False):
            for vector in each.vectors:
                entries = [written(value, own) for value in vector]
                rows = [[written(value, bridge) for value in row] for row in covectors]
                found.append([tidy(sympy.Add(*map(sympy.Mul, row, entries))) for row in rows])
        break
    return found


def by_poles(determining: Determining) -> list[Column]:
    """Guesses: the singular points of the linear equation are curves of constant t."""
    equation = Solved.of(determining)
    jets, (x, y) = ScalarJets(equation), equation.point
    # With tangents of half angles, a sum such as x + sin(y) has a denominator, which `written` brings back.
    poles = (sympy.numer(tidy(jets.written(each))) for each in singular_factors(jets, [jets.side]))
    factors = (factor for each in poles for factor in sympy.Mul.make_args(each))
    return [[derived(f, {y: 1}), -derived(f, {x: 1})] for f in factors if f.has(x) and f.has(y)]


def by_steps(determining: Determining) -> list[Column]:
    """The points that quadratures give, also beside arbitrary functions."""
    with suppress(NoClosedForm, Undecided, Unsupported):
        return solved_stepwise(pencils(determining), plane_of(determining))
    return []


def by_solutions(determining: Determining) -> list[Column]:
    """The points that have a closed form."""
    with suppress(NoClosedForm, Undecided, Unsupported):
        return solutions(pencils(determining), plane_of(determining))
    return []


def lines(points: list[Column]) -> Iterator[Expression]:
    """For each two points, a function that vanishes on the line through them."""
    return (tidy(a * d - b * c) for (a, b), (c, d) in combinations(points, 2))
