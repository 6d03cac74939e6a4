"""The public `monodromy`."""

from __future__ import annotations

import math
from typing import Unpack

from flint import fmpq

from dideals.control import Options, controlled
from dideals.errors import InvalidInput, Undecided
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.numeric.accuracy import bits_for, magnitude, to_digits
from dideals.numeric.connections.matrix_steps import BallMatrix, identity, unknown
from dideals.numeric.connections.system_values import connection_of, vertex_of
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.loops.loop_matrices import loop_matrices
from dideals.numeric.loops.monodromy_list import Monodromy
from dideals.numeric.loops.named_roots import named
from dideals.numeric.loops.punctured_line import ZERO, PuncturedLine, SystemLine
from dideals.numeric.loops.tree_of_loops import centres_of, laid_out, polygons
from dideals.numeric.routes import read_source, scalar_equation
from dideals.numeric.singular.singular_ends import End
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.ode.local.points import differential_equation, shown
from dideals.ore.arguments import Names, PointLike, SystemLike
from dideals.ore.operator import Operator
from dideals.ore.value import as_value
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball

_PRECISIONS = [128 << k for k in range(10)]


def monodromy(
    source: SystemLike,
    digits: int = 15,
    *,
    base: PointLike | None = None,
    direction: PointLike | None = None,
    variables: Names | None = None,
    unknowns: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> Monodromy:
    """A (place, matrix) for each singular point and last for infinity, in the basis of `transition_matrix`.

    Each loop goes from `base` once anticlockwise round its place. In the order of the list they make a loop
    that contracts, so that the last matrix times … times the first is the identity. The base is 0 if that is
    an ordinary point, and else a small positive number. In several variables the loops lie on the line
    base + t·direction, which is proved generic, and each place is a value of t.

    >>> found = monodromy("2*x*(x - 1)*Dx - x + 1/2")
    >>> [place for place, _ in found], found.base
    ([0, 1, inf], 1/2)
    >>> found[0][1][0, 0].contains(1j), found[2][1][0, 0].contains(-1)
    (True, True)
    """
    bits_for(digits)

    def work() -> Monodromy:
        system = read_source(source, variables, unknowns, parameters)
        if isinstance(system, InhomogeneousSystem):
            raise InvalidInput("monodromy needs a homogeneous equation")
        names = system.algebra.variables
        if len(names) == 1 and direction is not None:
            raise InvalidInput("direction= is for systems in several variables")
        start, way = (None if each is None else vertex_of(each, names) for each in (base, direction))
        if not all(each.is_exact for each in start or ()):
            raise InvalidInput("the base point must be exact, not a ball")
        if isinstance(system, Operator):
            line = PuncturedLine(scalar_equation(system), differential_equation(system))
        else:
            line = SystemLine(connection_of(system), start, way)
        if len(names) > 1:
            return _on_line(line, Number(ZERO), digits)
        return _on_line(line, start[0] if start else _near_zero(line.equation), digits)

    return controlled(work, options)


def _near_zero(equation: ExactEquation) -> Number:
    """0, or if that is singular the largest power of 2 up to 1 that is at most half way to another one."""
    position = equation.field.index[equation.variable]
    if not all(monomial[position] for monomial in equation.leading.monoms()):
        return Number(ZERO)
    for bits in _PRECISIONS:
        gaps = [root.abs_lower() for root, _ in equation.singularities(bits) if not root.contains(0)]
        if len(gaps) == len(equation.singularities(bits)) - 1:
            with balls.precision(bits):
                size = min([2, *(int(magnitude(gap * 1.001)) for gap in gaps)])
            return Number((fmpq(2) ** (size - 2), fmpq(0)))
    raise Undecided("the singular points were not told apart")


def _located(line: PuncturedLine, base: Number) -> tuple[list[list[Ball]], list[Gaussian], int]:
    """The roots of each factor; the centres of the base and of those; and the precision that this took."""
    equation = line.equation
    for bits in _PRECISIONS:
        roots = [equation.roots(factor, bits) for factor, _ in equation.factors]
        points = [base.ball(bits), *(root for each in roots for root in each)]
        with balls.precision(bits):
            if centres := centres_of(points, [base.gaussian, *[None] * (len(points) - 1)]):
                return roots, centres, bits
        if bits == _PRECISIONS[0] and any(points[0].overlaps(root) for root in points[1:]):
            # This raises the error for a base that is singular.
            line.transition([base], bits)
    raise Undecided("the singular points and the base point were not told apart")


def _on_line(line: PuncturedLine, base: Number, digits: int) -> Monodromy:
    equation, (roots, centres, bits) = line.equation, _located(line, base)
    places, wanted, ends, count = dict[int, Operator](), set[int](), dict[int, End](), 0
    for (factor, _), own in zip(equation.factors, roots, strict=True):
        numbers, count = range(count, count + len(own)), count + len(own)
        if line.is_listed(factor):
            exact = named(equation.field.whole(factor), equation.variable, own, bits)
            places |= {k: as_value(shown(each)) for k, each in zip(numbers, exact, strict=True)}
            wanted.update(() if line.is_apparent(exact[0]) else numbers)
            if (end := line.regular_end(exact[0])) is not None:
                ends[numbers[0]] = end
    nodes, stem = laid_out(centres), [] if base.gaussian else [base]
    order = [node.number for node in nodes if node.number in places]

    def compute(precision: int) -> list[BallMatrix]:
        if not wanted or not line.rank:
            return [identity(line.rank) for _ in range(len(order) + 1)]
        try:
            found, last = loop_matrices(line, nodes, wanted, ends, precision)
            if stem:
                first = line.transition([base, Number(centres[0])], precision)
                found, last = {k: first.solve(m * first) for k, m in found.items()}, first.solve(last * first)
        except ZeroDivisionError:
            return [unknown(line.rank)]
        return [*(found[k] if k in found else identity(line.rank) for k in order), last]

    # Conjugating and multiplying lose more bits with each derivative and each point.
    loss = min(8 * line.rank + 2 * line.rank * len(wanted), 160)
    matrices = to_digits(compute, digits, nonzero=bool(line.rank), loss=loss)
    *finite, outer = polygons(nodes, centres[0])
    loops = [*(loop for node, loop in zip(nodes, finite, strict=True) if node.number in places), outer]
    vertices = {point: line.shown(Number(point)) for point in set().union(*loops)}
    ties = [line.shown(base)] * len(stem)
    return Monodromy(
        zip([*map(places.__getitem__, order), math.inf], matrices, strict=True),
        line.shown(base),
        line.direction and tuple(Number(each).expression for each in line.direction),
        [[*ties, *map(vertices.__getitem__, loop), *ties] for loop in loops],
    )
