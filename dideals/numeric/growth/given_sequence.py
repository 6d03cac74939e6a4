"""A sequence from its recurrence and its initial values, taken past all singular indices."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy
from flint import acb_mat, ctx

from dideals.errors import InvalidInput, LimitExceeded, Unsupported
from dideals.fields import polynomials
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix
from dideals.fields.sizes import bits_of
from dideals.holonomic.minimal import integer_roots, least_recurrence
from dideals.numeric.given_numbers import Number
from dideals.numeric.growth.algebraic_numbers import Embedding
from dideals.ode.equation import Equation
from dideals.ode.sequences.terms import SteppedRecurrence, term_at
from dideals.ore import euclid
from dideals.ore.algebra import Algebra, Terms, algebra_of
from dideals.ore.ranges import lowered
from dideals.symbolic.bridge.operators import Exporter, Importer
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.balls import Ball, acb, precision

# The precision at which a value that is given in excess is compared with the term.
_COMPARED = 200


@dataclass(frozen=True)
class GivenSequence:
    """Σ weight·sequence, where each sequence is exact and has the terms of its column from `start` on.

    From there on, neither outer coefficient of the equation vanishes. No column is zero.
    """

    equation: Equation
    embedding: Embedding
    start: int
    columns: Matrix
    weights: list[Number]

    @cached_property
    def _steps(self) -> SteppedRecurrence:
        return SteppedRecurrence(self.equation.algebra, self.equation.terms)

    @property
    def is_exact(self) -> bool:
        return all(weight.is_exact for weight in self.weights)

    @property
    def is_real(self) -> bool:
        """Whether the terms are known to be real."""
        with precision(64):
            values = [self.embedding.ball(value) for column in self.columns for value in column]
            values += [weight.ball(64) for weight in self.weights]
            return all(value.imag.is_zero() for row in (values, *self.rows()) for value in row)

    def rows(self) -> list[list[Ball]]:
        """The coefficients of the recurrence's polynomials, each from the highest down."""
        field, position = self.equation.field, self.equation.position
        if not field.tower:
            return [
                list(map(acb, field.dense(p, position).coeffs()[::-1])) for p in self.equation.coefficients
            ]
        rows = (polynomials.coefficients(p, self.equation.variable) for p in self.equation.functions)
        return [list(map(self.embedding.ball, row[::-1])) for row in rows]

    def check_size(self, index: int) -> None:
        try:
            self._steps.check_size(self.start, index)
        except LimitExceeded as error:
            raise LimitExceeded(f"the proof needs exact terms up to index {index} or more: {error}") from None

    def terms_at(self, index: int) -> tuple[Ball, Ball]:
        """Two matrices whose product is the column of the terms from this index on."""
        self.check_size(index)
        pairs = [self._steps.advance(column, self.start, index) for column in self.columns]
        ball, bits, goal = self.embedding.ball, ctx.prec, ctx.prec
        while True:
            with precision(bits):
                columns = acb_mat([[ball(a) / ball(b) for a in tops] for tops, b in pairs]).transpose()
                weights = acb_mat([[weight.ball(bits)] for weight in self.weights])
                if len(pairs) == 1 or not self.is_exact:
                    return columns, weights
                # Constants such as ζ(3) and 1 may cancel in nearly all the digits of the exact terms.
                terms = columns * weights
            is_sharp = any(each.rel_accuracy_bits() > goal - 16 for each in terms.entries() if each != 0)
            if is_sharp or bits > 2 * (goal + bits_of(pairs[0][0])):
                return terms, acb_mat([[1]])
            bits *= 2

    def with_least_recurrence(self) -> GivenSequence:
        least, start = least_recurrence(self.equation, self.columns, self.start)
        if least.order == self.equation.order:
            return self
        ends = integer_roots(least.algebra, [least.coefficients[0], least.coefficients[-1]])
        start = max(start, self.start, *(root + 1 for root in ends))
        self.check_size(start)
        pairs = (self._steps.advance(column, self.start, start) for column in self.columns)
        columns = [[top / bottom for top in tops[: least.order]] for tops, bottom in pairs]
        return replace(self, equation=least, start=start, columns=columns)


class Unknowns(dict[Expression, Number]):
    """Symbols that stand for balls."""

    def expression(self, number: Number) -> Expression:
        if number.is_exact:
            return number.expression
        self[symbol := sympy.Dummy()] = number
        return symbol


def _split(values: Mapping[int, Expression]) -> dict[Expression, dict[int, Expression]]:
    """For each transcendental factor or ball, the algebraic numbers that it multiplies."""
    found: dict[Expression, dict[int, Expression]] = {}
    for index, value in values.items():
        for term in sympy.Add.make_args(value if value.is_Atom else sympy.expand_mul(value)):
            factors = sympy.Mul.make_args(term)
            algebraic, rest = sympy.sift(factors, lambda f: bool(f.is_number and f.is_algebraic), binary=True)
            column = found.setdefault(sympy.Mul(*rest), dict.fromkeys(values, sympy.S.Zero))
            column[index] += sympy.Mul(*algebraic)
    return found or {sympy.S.One: {}}


def _in_one_field(
    algebra: Algebra, terms: Terms, values: list[Expression]
) -> tuple[Algebra, Terms, list[RationalFunction], Embedding]:
    name, exporter = algebra.variables[0], Exporter(algebra.field)
    for other in sorted(
        {each for value in terms.values() for each in value.names()} & {*algebra.field.symbols}
    ):
        if other != name and exporter.meaning(other).is_number:
            raise Unsupported(f"the coefficients of the recurrence must be algebraic, unlike {other}")
        if other != name:
            raise InvalidInput(f"the parameter {other} has no value")
    if not algebra.field.tower and all(value.is_Rational for value in values):
        return algebra, terms, [algebra.field(value) for value in values], Embedding({})
    importer = Importer()
    trees = importer.trees([sympy.Symbol(name), *map(exporter.function, terms.values()), *values])
    _, *found = importer.functions(trees)
    field, embedding = found[0].field, Embedding({})
    for constant in field.tower:
        number = Number.of(importer.meanings[constant.name])
        embedding = embedding.with_root(field, constant.name, partial(_in_force, number))
    return (
        algebra_of(field, algebra.generators),
        dict(zip(terms, found, strict=False)),
        found[len(terms) :],
        embedding,
    )


def _in_force(number: Number) -> Ball:
    return number.ball(ctx.prec)


def sequence_of(
    algebra: Algebra, terms: Terms, values: Mapping[int, Expression], balls: Unknowns, low: int
) -> GivenSequence | None:
    """The solution of a recurrence that holds from `low` on; None if it is zero in the end."""
    parts = _split(values)
    weights = [balls[factor] if factor in balls else Number.of(factor) for factor in parts]
    flat = [value for column in parts.values() for value in column.values()]
    algebra, terms, flat, embedding = _in_one_field(algebra, terms, flat)
    exact = iter(flat)
    columns = [{index: next(exact) for index in column} for column in parts.values()]
    order, cleared = (
        euclid.order(terms),
        [p for p in algebra.field.clear(euclid.dense(algebra, terms))[0] if p],
    )
    free = {root + order for root in integer_roots(algebra, cleared[-1:])}
    # Balls and constants may be related in ways that their columns do not show.
    for index in sorted(values) if len(parts) > 1 else ():
        if index >= low + order and index not in free:
            stated = [column.pop(index) for column in columns]
            gaps = [a - term_at(algebra, terms, b, low, index) for a, b in zip(stated, columns, strict=True)]
            with precision(_COMPARED):
                total: Ball = sum(
                    embedding.ball(a) * b.ball(_COMPARED) for a, b in zip(gaps, weights, strict=True)
                )
            if not total.contains(0):
                raise InvalidInput(f"the term of index {index} contradicts the recurrence")
    lowest = min(terms)[0]
    ends = [root + lowest + 1 for root in integer_roots(algebra, [cleared[0], cleared[-1]])]
    start = max([low + lowest, *ends, *(index + 1 - order + lowest for index in values)])
    equation = Equation.of(algebra, lowered(algebra, terms, 0)[0])
    indices = range(start, start + max(equation.order, 1))
    found = [[term_at(algebra, terms, column, low, index) for index in indices] for column in columns]
    kept = [k for k, column in enumerate(found) if any(column) and equation.order]
    if not kept:
        return None
    return GivenSequence(equation, embedding, start, [found[k] for k in kept], [weights[k] for k in kept])
