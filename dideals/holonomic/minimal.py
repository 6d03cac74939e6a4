"""The least right factor of an operator that has a given solution.

A solution f of L lies in a proper factor just if some non-zero homomorphism P, from the solutions
of L to those of one of its composition factors, has P(f) = 0. The homomorphisms form a space of
finite dimension, and P(f) solves a known equation, so finitely many of its terms tell whether it
is zero. Linear algebra thus finds every such P, even where the factors form infinite families.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Protocol, Unpack

from dideals.beke.factors import single_operator
from dideals.beke.search.scalar import homomorphisms
from dideals.beke.structure.decomposition import parts_of
from dideals.beke.structure.sections import OperatorSection
from dideals.bounds import enforce
from dideals.control import Options, controlled
from dideals.errors import InvalidInput
from dideals.fields import matrices, polynomials
from dideals.fields.field import Polynomial, RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.ode.equation import Equation
from dideals.ode.morphisms import integer, scalar, to_recurrence
from dideals.ode.sequences.guessing import listed, with_constants
from dideals.ore import arithmetic, euclid
from dideals.ore.algebra import DERIVATION, SHIFT, Algebra, Terms
from dideals.ore.arguments import SystemLike, ValueLike
from dideals.ore.operator import Operator, unpack
from dideals.ore.ranges import from_index, lowered, stated_in
from dideals.ore.read.declared import with_declarations


def integer_roots(algebra: Algebra, values: Iterable[Polynomial]) -> list[int]:
    """The integers at which one of some non-zero polynomials vanishes, for generic parameters."""
    field, position = algebra.field, algebra.positions[0]
    others = [i for i in range(len(field.names)) if i != position]
    parts = (field.content(row[0].numerator for row in matrices.split_by(field, [p], others)) for p in values)
    return [int(root) for part in parts for root, _ in field.dense(part, position).roots()]


def _at(algebra: Algebra, values: Iterable[Polynomial], index: int) -> Vector:
    field = algebra.field
    point = {algebra.variables[0]: field(index)}
    return [field.whole(p).substitute(point, field) for p in values]


class _Solution:
    """The terms from `start` on, by a recurrence that holds from `first` on; earlier terms are zero."""

    def __init__(self, algebra: Algebra, recurrence: Vector, given: Vector, start: int, first: int) -> None:
        self.algebra, self.field, self.known, self.start = algebra, algebra.field, list(given), start
        self.row, poles = self.field.clear(recurrence)
        self.order, self.poles = len(self.row) - 1, integer_roots(algebra, [poles])
        free = [n + self.order for n in integer_roots(algebra, self.row[-1:]) if n >= first]
        last = max([*free, first + self.order - 1])
        if last >= start + len(given):
            raise InvalidInput(
                f"too few initial values: the operator leaves the term of index {last} free, "
                f"so the first {last - start + 1} are needed"
            )
        for n in range(first, start + len(given) - self.order):
            if n not in self.poles and self.action(self.row, n):
                raise InvalidInput(f"the term of index {n + self.order} contradicts the operator")

    def term(self, index: int) -> RationalFunction:
        while (n := self.start + len(self.known) - self.order) + self.order <= index:
            enforce("degree", index - self.start, "the number of terms that the proof needs")
            *row, leader = _at(self.algebra, self.row, n)
            self.known.append(
                -sum((c * self.term(n + k) for k, c in enumerate(row)), self.field.zero) / leader
            )
        return self.known[index - self.start] if index >= self.start else self.field.zero

    def action(self, row: list[Polynomial], n: int) -> RationalFunction:
        """The value at n of a recurrence operator applied to the terms."""
        return matrices.dot(_at(self.algebra, row, n), [self.term(n + k) for k in range(len(row))])


def _recurrence(equation: Equation) -> Vector:
    """The recurrence of the series solutions at 0, in the same variable."""
    found = to_recurrence(Operator(equation.algebra, equation.terms), equation.variable)
    return list(map(equation.field, euclid.dense(*unpack(found))))


class _Series(_Solution):
    def __init__(self, algebra: Algebra, terms: Terms, given: Vector) -> None:
        recurrence = _recurrence(Equation.of(algebra, terms))
        super().__init__(algebra, recurrence, given, 0, 1 - len(recurrence))

    def conditions(self, source: Equation, target: Equation, maps: Matrix, bottom: Polynomial) -> Matrix:
        """Linear forms that vanish just on the combinations of the maps/bottom that kill the solution."""
        field, name, recurrence = self.field, source.variable, _recurrence(target)
        # A Laurent series that solves the target starts at an integer root of its indicial polynomial.
        roots = integer_roots(self.algebra, [recurrence[-1].numerator])
        pole = next(k for k, p in enumerate(field.coefficients(bottom, source.position)) if p)
        places = [place for root in roots if (place := root + len(recurrence) - 1 + pole) >= 0]
        tables = [[polynomials.coefficients(value, name) for value in row] for row in maps]

        def coefficient(table: Matrix, place: int) -> RationalFunction:
            summands = (
                value * self.term(place - j + k) * math.perm(place - j + k, k)
                for k, row in enumerate(table)
                for j, value in enumerate(row[: place + 1])
            )
            return sum(summands, field.zero)

        return [[coefficient(table, place) for table in tables] for place in places]


class _Sequence(_Solution):
    def __init__(self, algebra: Algebra, terms: Terms, given: Vector, start: int) -> None:
        super().__init__(algebra, euclid.dense(algebra, terms), given, start, start)

    def settled(self, factor: Equation) -> int:
        """An index from which a right factor holds, if it holds for all large indices.

        With L = Q·factor, the last failure would make Q's lowest coefficient vanish, or be at a pole.
        """
        whole = euclid.sparse(list(map(self.field.whole, self.row)))
        quotient = euclid.right_divide(self.algebra, whole, factor.terms)[0]
        critical = [quotient[min(quotient)].numerator, *(value.denominator for value in quotient.values())]
        return max([self.start - 1, *self.poles, *integer_roots(self.algebra, critical)]) + (
            min(quotient)[0] + 1
        )

    def conditions(self, source: Equation, target: Equation, maps: Matrix, bottom: Polynomial) -> Matrix:
        """As for a series. Past every singular index, the target runs forwards and backwards."""
        critical = [bottom, source.coefficients[-1], target.coefficients[0], target.coefficients[-1]]
        low = max([self.settled(source), *(root + 1 for root in integer_roots(self.algebra, critical))])
        rows = [[value.numerator for value in row] for row in maps]
        return [[self.action(row, n) for row in rows] for n in range(low, low + target.order)]

    def excused(self, factor: Equation) -> Terms:
        """The factor, times n − k for each index k at which it fails."""
        scale = self.field.one
        for n in range(self.start, self.settled(factor)):
            if self.action(factor.coefficients, n):
                scale *= self.field.symbol(factor.variable) - n
        return arithmetic.scale(scale, factor.terms)


class KnownSolution(Protocol):
    def conditions(self, source: Equation, target: Equation, maps: Matrix, bottom: Polynomial) -> Matrix: ...


def least_factor(equation: Equation, *solutions: KnownSolution) -> Equation:
    algebra, field = equation.algebra, equation.field
    # A sum of isomorphic parts serves as well as one of them: it receives all their homomorphisms.
    simples = (
        [p.equation for p in parts_of(OperatorSection(equation), False, False)] if equation.order else []
    )
    pending = list(simples)
    while pending and equation.order:
        simple = pending.pop()
        found = homomorphisms(equation, simple)
        if not found:
            continue
        tops, bottom = field.clear([value for matrix in found for value in matrix[0]])
        size = equation.order
        maps = [list(map(field.whole, tops[k : k + size])) for k in range(0, len(tops), size)]
        terms = equation.terms
        forms = [form for each in solutions for form in each.conditions(equation, simple, maps, bottom)]
        for weights in matrices.kernel(field, forms, len(maps)):
            terms = euclid.gcrd(algebra, terms, euclid.sparse(matrices.combine(weights, maps)))
        if euclid.order(terms) < size:
            equation, pending = Equation.of(algebra, terms), list(simples)
    return equation


def least_recurrence(equation: Equation, columns: Matrix, start: int) -> tuple[Equation, int]:
    """The least right factor for sequences given from `start` on, and an index from which it holds."""
    sequences = [_Sequence(equation.algebra, equation.terms, column, start) for column in columns]
    least = least_factor(equation, *sequences)
    return least, sequences[0].settled(least)


def at_image(algebra: Algebra, terms: Terms, image: RationalFunction) -> Terms:
    """The differential operator of f(image)."""
    point, generator = {algebra.variables[0]: image}, 1 / image.derivative(algebra.positions[0])
    return arithmetic.morphism(algebra, terms, [{(1, 0): generator}], lambda v: v.substitute(point, v.field))


def _normal(algebra: Algebra, terms: Terms) -> Equation:
    return Equation.of(algebra, unpack(Operator(algebra, terms).primitive())[1])


@with_declarations
def minimal_annihilator(
    source: SystemLike, initial: Iterable[ValueLike], *, point: ValueLike = 0, **options: Unpack[Options]
) -> Operator:
    """The right factor of least order that has a given solution. It is proved.

    For a differential operator, `initial` lists the first coefficients (not derivatives) of a power
    series in x − point, or in 1/x if `point` is math.inf; the point may be singular. For a recurrence
    it lists u(point), u(point + 1), …, and the result holds for all n ≥ point: it has a factor n − k
    where it would otherwise fail at k. The zero solution gives 1.

    Raises InvalidInput if the values contradict the operator, or are too few to single out one
    solution; the message then says how many are needed.

    >>> minimal_annihilator("Dx^3", [1, 2, 1])
    operator('(x + 1)*Dx - 2')
    """
    items = listed(initial, "the initial values")

    def work() -> Operator:
        given = single_operator(source, "minimal_annihilator")
        own, terms = scalar(given, "minimal_annihilator", (DERIVATION, SHIFT))
        if own.generators[0].kind == SHIFT:
            stated, start = stated_in(source), integer(point, "the first index")
            algebra, terms, values = with_constants(own, terms, [*items, *stated.values.values()])
            values, written = values[: len(items)], values[len(items) :]
            if stated.first is not None:
                # The poles are cleared first, since they would cancel the factors for the range.
                terms = from_index(
                    algebra, *lowered(algebra, Equation.of(algebra, terms).terms, stated.first), start
                )
            sequence = _Sequence(algebra, terms, values, start)
            for index, value in zip(stated.values, written, strict=True):
                if index >= start and sequence.term(index) != value:
                    raise InvalidInput(f"the text gives the term of index {index} another value")
            # A power of the shift moves to the left, where it matters for the first terms alone.
            terms = lowered(algebra, terms, start)[0]
            least = least_factor(Equation.of(algebra, terms), sequence)
            return Operator(algebra, sequence.excused(_normal(algebra, least.terms)))
        infinite = point == math.inf or str(point) in ("oo", "inf", "infinity")
        algebra, terms, (centre, *values) = with_constants(own, terms, [0 if infinite else point, *items])
        symbol = algebra.field.symbol(algebra.variables[0])
        there, back = (1 / symbol, 1 / symbol) if infinite else (symbol + centre, symbol - centre)
        terms = at_image(algebra, terms, there)
        least = least_factor(Equation.of(algebra, terms), _Series(algebra, terms, values))
        return Operator(algebra, _normal(algebra, at_image(algebra, least.terms, back)).terms)

    return controlled(work, options)
