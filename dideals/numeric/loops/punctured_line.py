"""The complex line on which loops lie: that of the one variable, or a generic one in several."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from itertools import count, pairwise
from math import prod

from flint import fmpq

from dideals.bounds import limits
from dideals.errors import InvalidInput, LimitExceeded, Unsupported
from dideals.fields import polynomials
from dideals.fields.field import Polynomial, RationalFunction
from dideals.numeric.connections.ball_connection import BallConnection
from dideals.numeric.connections.exact_lines import segment_matrix
from dideals.numeric.connections.matrix_steps import BallMatrix, chained
from dideals.numeric.connections.system_paths import SystemPath, Vertex, true_poles, written
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.loops.named_roots import with_gaussians
from dideals.numeric.singular.singular_ends import End, singular_end
from dideals.numeric.stepping.continuation import along
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.ode.equation import Equation
from dideals.ode.local.exponents import local_operator
from dideals.ode.local.series_coefficients import rows_of
from dideals.ode.local.singular_points import holomorphic_exponents
from dideals.symbolic.expressions import Expression

ZERO: Gaussian = (fmpq(0), fmpq(0))
# Where exponents differ by more, a ring is quicker than exact series.
_TERMS = 50


class PuncturedLine:
    """The line of one scalar equation. Paths must avoid the singular points of `equation`."""

    # The point t = 0 and the direction, in several variables.
    origin: tuple[Gaussian, ...] | None = None
    direction: tuple[Gaussian, ...] | None = None

    def __init__(self, equation: ExactEquation, scalar: Equation | None = None) -> None:
        self.equation, self.scalar, self.rank = equation, scalar, equation.rank
        # Whether conjugate paths have conjugate matrices.
        self.is_real = all(value.ball(64).imag.is_zero() for value in equation.values.values())

    def is_listed(self, factor: Polynomial) -> bool:
        """Whether the roots of one of the equation's factors get a matrix. Around the others it is 1."""
        return True

    def is_apparent(self, point: RationalFunction) -> bool:
        """Whether it is proved, at little cost, that all solutions are power series there."""
        if self.scalar is None or len(point.field.symbols) > 1 or point.field.functions:
            return False
        equation = self.scalar.over(point.field)
        rows = rows_of(local_operator(equation, point), equation.variable)
        with suppress(LimitExceeded), limits(terms=_TERMS):
            return holomorphic_exponents(rows, equation.order, equation.variable) is not None
        return False

    def regular_end(self, point: RationalFunction) -> End | None:
        """The local basis at a rational point, if there is one and it is cheap."""
        if self.scalar is not None and (rational := point.rational()) is not None:
            with suppress(InvalidInput, LimitExceeded, Unsupported), limits(terms=_TERMS):
                return singular_end(self.scalar, self.equation, Number.of(rational))
        return None

    def transition(self, path: Sequence[Number], precision: int) -> BallMatrix:
        return along(self.equation, path, None, precision)

    def shown(self, point: Number) -> Expression:
        return point.expression


class SystemLine(PuncturedLine):
    """The line of a system. Its `equation` only stands for the poles."""

    def __init__(self, system: BallConnection, base: Vertex | None, direction: Vertex | None) -> None:
        self.system, field, self.name = system, system.field, system.constants.variables[0]
        poles = [f for f in system.factors if any(f.degrees()[k] > 0 for k in system.constants.places)]
        if len(system.actions) == 1:
            listed = true_poles(system, poles, apparent=True) if field.tower and poles else poles
        else:
            listed = true_poles(system, poles) if poles else []
            self._choose(poles, listed, base, direction)
        one = self._restricted(field.unit)
        self.listed, leading = (prod(map(self._restricted, each), start=one) for each in (listed, poles))
        super().__init__(
            ExactEquation(leading.field, self.name, leading.numerator, [[leading.field.nothing]])
        )
        tops = [value.numerator for action in system.actions for row in action for value in row]
        names = field.occurring([*tops, *system.factors])
        constants = map(system.constants.number, names.difference(system.constants.variables))
        self.rank = system.rank
        self.is_real = self.is_real and all(each.ball(64).imag.is_zero() for each in constants)
        self.is_real = self.is_real and not any(c[1] for c in (*(self.origin or ()), *(self.direction or ())))

    def _restricted(self, polynomial: Polynomial) -> RationalFunction:
        """On the line, with the name of the first variable for t."""
        whole, names = self.system.field.whole(polynomial), self.system.constants.variables
        if self.origin is None or self.direction is None:
            return whole
        whole, values = with_gaussians(whole, [*self.origin, *self.direction])
        t = whole.field.symbol(self.name)
        images = {name: values[k] + t * values[k + len(names)] for k, name in enumerate(names)}
        return whole.substitute(images, whole.field)

    def _choose(
        self, poles: list[Polynomial], locus: list[Polynomial], base: Vertex | None, direction: Vertex | None
    ) -> None:
        given = [_gaussians(base, "base"), _gaussians(direction, "direction")]
        chance, size = random.Random(0), len(self.system.actions)
        for attempt in count():
            spread = 2 * size + attempt
            drawn = [
                tuple((fmpq(k, scale), fmpq(0)) for k in chance.sample(range(1, spread + 1), size))
                for scale in (4 * spread, 1)
            ]
            self.origin, self.direction = given[0] or drawn[0], given[1] or drawn[1]
            if not all(
                each.substitute({self.name: each.field.zero}, each.field)
                for each in map(self._restricted, poles)
            ):
                if base:
                    raise InvalidInput(f"the base point {written(base)} lies on a pole of the system")
            elif any(map(any, self.direction)) and self._is_generic(locus):
                return
            elif direction and (base or attempt > 20):
                raise InvalidInput(
                    "the line is not generic: it does not meet the singular locus in as many distinct points "
                    "as the degree of the locus"
                )

    def _is_generic(self, locus: list[Polynomial]) -> bool:
        places, distinct = self.system.constants.places, set[RationalFunction]()
        for part in locus:
            distinct.update(piece for piece, _ in polynomials.factor(self._restricted(part), self.name))
        degree = sum(max(sum(int(m[k]) for k in places) for m in part.monoms()) for part in locus)
        return sum(polynomials.degree(piece, self.name) for piece in distinct) == degree

    def is_listed(self, factor: Polynomial) -> bool:
        return not polynomials.divide(self.listed, self.listed.field.whole(factor), self.name)[1]

    def _point(self, t: Gaussian) -> tuple[Gaussian, ...]:
        if self.origin is None or self.direction is None:
            return (t,)
        pairs = zip(self.origin, self.direction, strict=True)
        return tuple((a + c * t[0] - d * t[1], b + c * t[1] + d * t[0]) for (a, b), (c, d) in pairs)

    def transition(self, path: Sequence[Number], precision: int) -> BallMatrix:
        points = [self._point(each.gaussian) for each in path if each.gaussian]
        if len(points) < max(len(path), 2):
            vertices = [tuple(map(Number, self._point(t.gaussian))) if t.gaussian else (t,) for t in path]
            return SystemPath(self.system, vertices).matrix(precision)
        return chained([segment_matrix(self.system, a, b, precision) for a, b in pairwise(points)])

    def shown(self, point: Number) -> Expression:
        if self.origin is None or point.gaussian is None:
            return point.expression
        return tuple(Number(each).expression for each in self._point(point.gaussian))


def _gaussians(vertex: Vertex | None, what: str) -> tuple[Gaussian, ...] | None:
    found = tuple(each.gaussian for each in vertex or () if each.gaussian)
    if vertex and len(found) < len(vertex):
        raise InvalidInput(f"in several variables the {what} needs rational real and imaginary parts")
    return found or None
