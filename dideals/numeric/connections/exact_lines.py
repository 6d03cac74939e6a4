"""A system on a line, exactly, and its scalar equations there.

A scalar equation has binary splitting, so at many digits it takes the place of the system's own steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from dideals.beke.search.cyclic import Cyclic
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields import extension, matrices
from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.groebner.module import Module
from dideals.numeric.connections.ball_connection import BallConnection, Constants, Line, Point, height
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, along_segment, stride, subdivision
from dideals.numeric.given_numbers import Number
from dideals.numeric.stepping.continuation import along
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.ode.equation import Equation
from dideals.ode.local import points
from dideals.ore.algebra import algebra_of, derivation
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly

# The precision of tests that only have to tell exact numbers apart.
BITS = 512
# A scalar equation has about rank² apparent singular points, with numbers as much longer than the vertices.
# At rank 8, with three poles, it is 15 times slower than the system.
_RANK, _HEIGHT, _DEGREE = 4, 200, 20


def elements(field: Field, numbers: Sequence[Number]) -> tuple[Field, list[RationalFunction]]:
    """Exact numbers in the least field that holds this one. Raises Unsupported if none is found."""
    if len(pairs := [each.gaussian for each in numbers if each.gaussian]) == len(numbers):
        if not any(imaginary for _, imaginary in pairs):
            return field, [field(real) for real, _ in pairs]
        field, (unit,) = points.elements(field, ["I"])
        return field, [field(real) + unit * field(imaginary) for real, imaginary in pairs]
    with suppress(InvalidInput, Unsupported), balls.precision(BITS):
        if all(each.is_exact for each in numbers):
            field, values = points.elements(field, [each.expression for each in numbers])
            # The two may call different roots by one name.
            constants = Constants(field, ())
            if all(constants.value(v).overlaps(n.ball(BITS)) for v, n in zip(values, numbers, strict=True)):
                return field, values
    raise Unsupported(
        "at a singular end, the last two vertices must be written with algebraic numbers and π alone"
    )


class Scalar(NamedTuple):
    """The `equation` of a function y, and the `rows` that give y, y′, … from Y."""

    equation: Equation
    rows: Matrix


def scalar_of(module: Module, covector: Vector) -> Scalar:
    """That of least order."""
    search, rows = matrices.Dependence(module.field), []
    while (relation := search.relate(*module.field.clear(covector))) is None:
        rows.append(covector)
        covector = module.act(0, covector)
    return Scalar(Equation(module.algebra, relation), rows)


class ExactLine:
    """The points origin + t·(direction + s·tilt). The first variable lends its name to t.

    A line within a pole raises DivisionByZero. Without a `tilt` there is no s.
    """

    def __init__(
        self,
        system: BallConnection,
        origin: Sequence[Number],
        direction: Sequence[Number],
        tilt: Sequence[int] = (),
    ) -> None:
        names, size = system.constants.variables, len(origin)
        wider, values = elements(system.field, [*origin, *direction])
        self.name, (self.side,) = names[0], extension.fresh_symbols("s", 1, wider.names)
        self.field = field = extension.without(wider, *names[1:]).with_symbols(*[self.side] * bool(tilt))
        self.slopes = slopes = list(map(field, values[size:]))
        if tilt:
            slopes = [slope + field.symbol(self.side) * k for slope, k in zip(slopes, tilt, strict=True)]
        self._images = {
            name: field(value) + field.symbol(self.name) * slope
            for name, value, slope in zip(names, values, slopes, strict=False)
        }
        action = matrices.combination(slopes, list(map(self.restricted, system.actions)))
        self.module = Module(algebra_of(field, [derivation(self.name)]), [action], system.rank)
        self.constants = Constants(field, [self.name])

    def restricted(self, rows: Matrix) -> Matrix:
        return [[value.substitute(self._images, self.field) for value in row] for row in rows]

    @cached_property
    def cyclic(self) -> Scalar:
        """One whose rows are invertible."""
        found = Cyclic(self.module)
        return Scalar(found.equation, found.covectors)

    def at(self, rows: Matrix, t: Ball) -> BallMatrix:
        return acb_mat([[self.constants.value(value, [t]) for value in row] for row in rows])

    def clear_share(self, scalars: Sequence[Scalar], end: Ball, most: fmpq) -> fmpq:
        """An h such that neither these nor the system have a pole in 0 < |t| ≤ h·|end|."""
        rows = [*self.module.actions[0], *(row for each in scalars for row in each.rows[:1])]
        bottoms = [
            self.field.clear(matrices.flatten(rows))[1],
            *(s.equation.coefficients[-1] for s in scalars),
        ]
        parts = [part for bottom in bottoms for part, _ in self.field.factor(bottom)[1]]
        with balls.precision(BITS):
            share = stride([self._unit(part)(acb_poly([0, end])) for part in parts], most)
        if not share:
            raise Undecided("a singular point was not told apart from the others")
        return share

    def _unit(self, polynomial: Polynomial) -> Ball:
        """Its quotient by the highest power of t."""
        terms = dict(self.constants.terms(polynomial))
        return acb_poly([terms.get((k,), 0) for k in range(min(terms)[0], max(terms)[0] + 1)])


def quick_line(system: BallConnection, start: Point, end: Point, precision: int) -> ExactLine | None:
    """That of a segment, if its scalar equation is likely to be the quicker way along it."""
    if (
        system.rank > _RANK
        or precision < 64 * system.rank + 256
        or len(system.field.names) > len(system.actions)
        or not all(isinstance(each, tuple) for each in (*start, *end))
        or height([start, end]) > _HEIGHT * len(start)
        or start == end
    ):
        return None
    direction = [Number((b[0] - a[0], b[1] - a[1])) for a, b in zip(start, end, strict=True)]
    line = ExactLine(system, list(map(Number, start)), direction)
    return line if max(line.cyclic.equation.degrees) <= _DEGREE else None


def segment_matrix(system: BallConnection, start: Point, end: Point, precision: int) -> BallMatrix:
    """As `along_segment`, by the quicker of the two ways."""
    if (line := quick_line(system, start, end, precision)) is None:
        return along_segment(system, start, end, precision)
    equation, rows = ExactEquation.of(line.cyclic.equation), line.cyclic.rows
    with balls.precision(BITS + 2 * equation.height):
        own = Line(system.constants, start, end)
        plan = subdivision([own.image(factor)[0] for factor in system.factors], BITS)
        leading, path = equation.polynomials(0)[-1], [Number.of(0)]
        for first, length in plan or ():
            # Each step has a disc without poles, in which it can go round an apparent singular point.
            if subdivision([leading(acb_poly([first, length]))], 32) is None:
                path += [
                    Number.of(first),
                    Number((first + length / 2, length / 4)),
                    Number.of(first + length),
                ]
    with suppress(InvalidInput, ZeroDivisionError), balls.precision(precision + 64):
        if plan:
            states = along(equation, [*path, Number.of(1)], line.at(rows, acb(0)), precision + 32)
            found = line.at(rows, acb(1)).solve(states)
            found = found if line.field.tower else acb_mat(found.real)
            size = range(system.rank)
            return acb_mat([[found[i, j] if j in system.reach[i] else 0 for j in size] for i in size])
    # An apparent singular point lies on a vertex.
    return along_segment(system, start, end, precision)
