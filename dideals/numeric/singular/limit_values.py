"""The limit of a solution at the regular singular end of a path.

It is the coefficient of the element that begins with 1, if no divergent element occurs. A ball can show that
one does occur. That none does is proved from the solution's least annihilator, which has no such solution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import sympy

from dideals.errors import InvalidInput, Undecided
from dideals.fields import matrices, polynomials
from dideals.fields.field import Polynomial, RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.holonomic.minimal import at_image, least_factor
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.local_basis import Element, LocalBasis, members_of
from dideals.numeric.singular.log_terms import Grid, acb_mat
from dideals.numeric.singular.singular_ends import Infinity, SingularPath, embedding_of, located
from dideals.numeric.starting_data import Start
from dideals.ode.equation import Equation
from dideals.ode.local.exponents import local_operator
from dideals.ode.local.series_coefficients import Rows, frobenius, rows_of
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.balls import UNKNOWN, acb

# A coefficient that holds 0 is followed this many bits, and twice the precision, below the others.
_DEPTH = 200


class Limit:
    """Called with a precision, it gives a column with the limit on top; if not finite, it asks for more."""

    def __init__(self, path: SingularPath, start: Start) -> None:
        assert path.end is not None
        self.path, self.start, self.end = path, start, path.end
        self._divergent = [k for k, element in enumerate(path.end.basis.elements) if element.diverges]
        self._first = 0

    def __call__(self, precision: int) -> Grid:
        self._first = self._first or precision
        found = self.path.carried(self.start.matrix(precision), precision, principal=False)
        values, elements = self.start.combined(found, precision).entries(), self.end.basis.elements
        if not all(value.is_finite() for value in values):
            return found * UNKNOWN
        if present := [elements[k] for k in self._divergent if not values[k].contains(0)]:
            unbounded = any(element.log or element.growth < 0 for element in present)
            raise InvalidInput(
                f"the solution has no {'finite ' * unbounded}limit at {self.end.vertex}: it "
                f"{'is unbounded' if unbounded else 'oscillates'} there; transition_matrix gives its "
                f"coefficients in the basis of series_solutions"
            )
        if doubtful := [values[k] for k in self._divergent if not values[k].is_zero()]:
            scale = min(0, max(magnitude(value.abs_lower()) for value in values))
            depth = scale - max(magnitude(value.rad()) for value in doubtful)
            is_last = precision > 12 * self._first + _DEPTH or depth > 2 * self._first + _DEPTH
            # The proof factors the equation, so it waits until the coefficients look like zeros.
            if (depth < 32 and not is_last and self.start.is_exact) or not self._converges:
                if not is_last:
                    return found * UNKNOWN
                raise Undecided(
                    f"the limit at {self.end.vertex} exists only if the coefficient of a divergent solution "
                    f"is zero, and its ball {doubtful[0].str(3)} proves neither; transition_matrix gives "
                    f"the coefficients in the basis of series_solutions"
                )
        limit = next((v for v, each in zip(values, elements, strict=True) if each.is_constant), acb(0))
        return acb_mat(len(values) + 1, 1, [limit, *values])

    @cached_property
    def _converges(self) -> bool:
        """True is proved: the solution is a combination of some whose least annihilators do not diverge."""
        basis = self._first_basis()
        if basis is None:
            return False
        for column in self.start.columns:
            for values in _algebraic_parts(column):
                # Derivatives are given at an ordinary point.
                if self.path.start is None:
                    values = [value / math.factorial(k) for k, value in enumerate(values)]
                parts: dict[object, list[tuple[Element, Expression]]] = {}
                for element, value in zip(basis.elements, values, strict=True):
                    if value != 0:
                        parts.setdefault((element.cluster, element.embedding), []).append((element, value))
                if not all(self._factor_converges(basis, part) for part in parts.values()):
                    return False
        return True

    def _first_basis(self) -> LocalBasis | None:
        if self.path.start is not None:
            return self.path.start.basis
        equation, vertex = self.path.equation, self.path.vertices[0]
        assert isinstance(vertex, Number)
        if vertex.minimal_polynomial is None:
            return None
        point, embedding = located(equation, embedding_of(self.path.exact), vertex)
        return LocalBasis(equation.over(point.field), point, embedding, str(vertex))

    def _factor_converges(self, basis: LocalBasis, part: list[tuple[Element, Expression]]) -> bool:
        name, embedding, cluster = basis.equation.variable, part[0][0].embedding, part[0][0].cluster
        weights = []
        for _, value in part:
            if (number := Number.of(sympy.expand(value / part[0][1]))).minimal_polynomial is None:
                return False
            weight, embedding = embedding.adjoined(number, name)
            weights.append(weight)
        field = embedding.field
        equation, symbol = basis.equation.over(field), field.symbol(name)
        algebra, centre = equation.algebra, None if basis.point is None else field(basis.point)
        there, back = (1 / symbol, 1 / symbol) if centre is None else (symbol + centre, symbol - centre)
        summands = [
            (cluster.members[each.column], field(w)) for (each, _), w in zip(part, weights, strict=True)
        ]
        solution = _LogSeries(matrices.convert(field, cluster.rows), field(cluster.exponent), summands)
        least = least_factor(Equation.of(algebra, at_image(algebra, equation.terms, there)), solution)
        if least.order == equation.order:
            return False
        least, vertex, point = (
            Equation.of(algebra, at_image(algebra, least.terms, back)),
            self.end.vertex,
            None,
        )
        if not isinstance(vertex, Infinity):
            point, embedding = located(least, embedding, vertex)
        elements = LocalBasis(least.over(embedding.field), point, embedding, str(vertex)).elements
        return not any(element.diverges for element in elements)


def _algebraic_parts(values: Sequence[Number]) -> Iterator[list[Expression]]:
    """Vectors of algebraic numbers, of which the values are a combination."""
    parts: dict[Expression, list[Expression]] = {}
    for k, value in enumerate(values):
        for term in sympy.Add.make_args(sympy.expand_mul(value.expression)):
            algebraic, rest = sympy.sift(
                sympy.Mul.make_args(term), lambda each: bool(each.is_algebraic), True
            )
            parts.setdefault(sympy.Mul(*rest), [sympy.S.Zero] * len(values))[k] += sympy.Mul(*algebraic)
    return iter(parts.values())


class _LogSeries:
    """A combination of some members of a cluster at 0."""

    def __init__(
        self, rows: Rows, exponent: RationalFunction, summands: list[tuple[tuple[int, int], RationalFunction]]
    ) -> None:
        self.rows, self.exponent, self.summands, self.field = rows, exponent, summands, exponent.field

    def _terms(self, count: int) -> Matrix:
        """Entry [n][k] multiplies t^(exponent + n)·log(t)ᵏ/k!."""
        found = matrices.zeros(self.field, count, len(self.rows[0]))
        for (offset, log), weight in self.summands:
            if offset < count:
                for n, entry in enumerate(frobenius(self.rows, self.exponent + offset, log, count - offset)):
                    for k, value in enumerate(entry):
                        found[offset + n][k] += weight * value
        return found

    def conditions(self, source: Equation, target: Equation, maps: Matrix, bottom: Polynomial) -> Matrix:
        """Linear forms that vanish just on the combinations of the maps/bottom that kill the solution."""
        field, name = self.field, source.variable
        pole = next(k for k, p in enumerate(field.coefficients(bottom, source.position)) if p)
        # An image that is not zero starts at an exponent of the target.
        rows = rows_of(local_operator(target, field.zero), name)
        places = {n + pole for n, _ in members_of(rows, self.exponent, name)}
        # Entry n of the k-th derivative multiplies t^(exponent + n − k).
        derivatives = [self._terms(max([0, *places]) + source.order)]
        for k in range(source.order - 1):
            derivatives.append(
                [_derived(row, self.exponent + (n - k)) for n, row in enumerate(derivatives[-1])]
            )

        def coefficient(row: Vector, place: int, log: int) -> RationalFunction:
            summands = (
                value * derivatives[k][place - j + k][log]
                for k, polynomial in enumerate(row)
                for j, value in enumerate(polynomials.coefficients(polynomial, name))
                if j <= place + k
            )
            return sum(summands, field.zero)

        logs = range(len(self.rows[0]))
        return [[coefficient(row, place, log) for row in maps] for place in sorted(places) for log in logs]


def _derived(entry: Vector, power: RationalFunction) -> Vector:
    return [power * value + lower for value, lower in zip(entry, [*entry[1:], power.field.zero], strict=True)]
