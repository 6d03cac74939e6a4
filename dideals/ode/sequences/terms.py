"""One term of a sequence, by binary splitting of the product of its companion matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import TypeVar, Unpack

from flint import fmpz, fmpz_mat, fmpz_poly

from dideals.bounds import enforce
from dideals.control import Options, controlled, report
from dideals.errors import InvalidInput
from dideals.fields import matrices
from dideals.fields.field import Polynomial, RationalFunction
from dideals.fields.matrices import Vector
from dideals.fields.sizes import Forecast, bits_of
from dideals.ode.morphisms import integer, reflected, scalar, with_functions
from dideals.ore import euclid
from dideals.ore.algebra import Q_SHIFT, SHIFT, Algebra, Terms
from dideals.ore.arguments import OperatorLike, ValueLike
from dideals.ore.operator import Operator, function, trimmed
from dideals.ore.ranges import lowered, stated_in
from dideals.ore.read.declared import with_declarations
from dideals.ore.value import as_value

Value = TypeVar("Value")
Entry = TypeVar("Entry", fmpz, fmpz_poly, RationalFunction)
# A matrix and its denominator.
Scaled = tuple[fmpz_mat, fmpz]
ScaledRows = tuple[list[list[Entry]], Entry]

# Steps that are multiplied out once, as polynomials, so that Python handles fewer matrices; and the
# parts of a run, after each of which an integer sequence sheds its denominator (benchmark: term).
_BLOCK, _PARTS = 16, 16


def _split(leaf: Callable[[int], Value], join: Callable[[Value, Value], Value], low: int, high: int) -> Value:
    """The product of the leaves from `low` up to `high`, later ones on the left."""
    if high - low == 1:
        return leaf(low)
    middle = (low + high) // 2
    return join(_split(leaf, join, middle, high), _split(leaf, join, low, middle))


def _join_integers(later: Scaled, earlier: Scaled) -> Scaled:
    return later[0] * earlier[0], later[1] * earlier[1]


def _join_lists(later: ScaledRows[fmpz_poly], earlier: ScaledRows[fmpz_poly]) -> ScaledRows[fmpz_poly]:
    columns = list(zip(*earlier[0], strict=True))
    rows = [
        [sum((a * b for a, b in zip(row, c, strict=True)), fmpz_poly()) for c in columns] for row in later[0]
    ]
    return rows, later[1] * earlier[1]


def _companion(row: list[Entry]) -> ScaledRows[Entry]:
    """What takes u(n), …, u(n + r − 1) one step on, given the coefficients at n."""
    rest, leader = row[:-1], row[-1]
    zero, size = leader * 0, len(rest)
    moves: list[list[Entry]] = [[leader if j == i else zero for j in range(size)] for i in range(1, size)]
    moves.append([-value for value in rest])
    return moves, leader


def _matrix_power(matrix: fmpz_mat, exponent: int) -> fmpz_mat:
    total, done, forecast = matrix, 1, Forecast(exponent, "a power of the companion matrix", 4)
    for bit in bin(exponent)[3:]:
        # Until the zeros of the matrix are filled, its size grows more quickly than it will.
        if done >= 2 * matrix.nrows() - 2:
            forecast.note(done, sum(int(entry.bit_length()) for entry in total.entries()))
        total, done = total * total * matrix if bit == "1" else total * total, 2 * done + int(bit)
    return total


class SteppedRecurrence:
    """Σ aₖ(n)·u(n + k) = 0 with its denominators cleared. For a q-shift the variable is qⁿ."""

    def __init__(self, algebra: Algebra, terms: Terms) -> None:
        field = self.field = algebra.field
        self.variable, self.position = algebra.variables[0], algebra.positions[0]
        self.q = algebra.q(0) if algebra.generators[0].kind == Q_SHIFT else None
        self.cleared, self.denominator = field.clear(euclid.dense(algebra, terms))
        self.order = len(self.cleared) - 1
        self.degree = max(int(p.degrees()[self.position]) for p in self.cleared)
        self.names = field.occurring(self.cleared) - {self.variable}
        if self.q is not None and self.degree:
            self.names |= self.q.names()
        self.dense = None
        if not self.names and (self.q is None or not self.degree):
            self.dense = [field.dense(p, self.position) for p in self.cleared]

    def at(self, polynomials: Iterable[Polynomial], n: int) -> Vector:
        point = {self.variable: self.field(n) if self.q is None else self.q ** (n if self.degree else 0)}
        return [self.field.whole(p).substitute(point, self.field) for p in polynomials]

    def check_size(self, low: int, high: int) -> None:
        steps, far = high - low, max(abs(low), abs(high))
        height = max(abs(c).bit_length() for p in self.cleared for c in p.coeffs())
        growth = far.bit_length()
        if self.q is not None:
            parts = (self.q.numerator, self.q.denominator)
            growth = far * max(abs(c).bit_length() - 1 for p in parts for c in p.coeffs()) // 2
        bits = int(steps * (height + self.degree * growth))
        enforce("bits", bits, "the estimated size of the term")
        if self.degree:
            enforce(
                "memory", self.order**2 * bits // (8 * _PARTS), "the size in bytes of a product of matrices"
            )
        if self.names.intersection(self.field.symbols):
            each = far * self.degree // 2 if self.q is not None and self.q.names() else 0
            enforce("degree", steps * max(each, 1), "the estimated degree of the term")

    def singular(self, low: int, high: int) -> list[int]:
        """The n in the range at which the leading coefficient vanishes."""
        if self.dense is not None:
            return [int(root) for root, _ in self.dense[-1].roots() if low <= root < high]
        return [n for n in range(low, high) if not self.at(self.cleared[-1:], n)[0]]

    def _integer_step(self, n: int) -> Scaled:
        if self.dense is not None:
            rows, leader = _companion([p(n) for p in self.dense])
        else:
            row = self.field.clear(self.at(self.cleared, n))[0]
            rows, leader = _companion([p.leading_coefficient() for p in row])
        return fmpz_mat(rows), leader

    def _integer_parts(self, low: int, high: int) -> Iterable[Scaled]:
        """Matrices whose product, later ones on the left, takes the terms at `low` to `high`."""
        dense, size = self.dense, self.order
        if not self.degree:
            matrix, leader = self._integer_step(low)
            yield _matrix_power(matrix, high - low), leader ** (high - low)
            return
        leaf, count, width = lambda k: self._integer_step(low + k), high - low, 1
        # The polynomial product costs about as much as size² blocks.
        if dense is not None and count > _BLOCK * (_PARTS + 4 * size**2):
            rows, bottom = _split(
                lambda k: _companion([p(fmpz_poly([low + k, _BLOCK])) for p in dense]), _join_lists, 0, _BLOCK
            )
            entries = [entry for row in rows for entry in row]
            leaf = lambda k: (fmpz_mat(size, size, [p(k) for p in entries]), bottom(k))  # noqa: E731
            count, width = count // _BLOCK, _BLOCK
        for first, last in pairwise(sorted({count * k // _PARTS for k in range(_PARTS + 1)})):
            yield _split(leaf, _join_integers, first, last)
            report("terms", last * width, high - low)
        if low + count * width < high:
            yield _split(self._integer_step, _join_integers, low + count * width, high)

    def _advance_integers(self, columns: fmpz_mat, low: int, high: int) -> ScaledRows[RationalFunction]:
        bottom = fmpz(1)
        for matrix, leader in self._integer_parts(low, high):
            columns = matrix * columns
            if bottom == 1:
                pairs = [divmod(entry, leader) for entry in columns.entries()]
                if not any(rest for _, rest in pairs):
                    columns = fmpz_mat(columns.nrows(), columns.ncols(), [whole for whole, _ in pairs])
                    continue
            bottom *= leader
        return [list(map(self.field, row)) for row in columns.tolist()], self.field(bottom)

    def advance(self, state: Vector, low: int, high: int) -> tuple[Vector, RationalFunction]:
        """The terms from `high` on and their denominator, given those from `low` on; no step is singular."""
        field = self.field
        if low == high:
            return state, field.one
        tops, common = field.clear(state)
        if self.names:

            def step(n: int) -> ScaledRows[RationalFunction]:
                return _companion(list(map(field.whole, field.clear(self.at(self.cleared, n))[0])))

            def join(
                later: ScaledRows[RationalFunction], earlier: ScaledRows[RationalFunction]
            ) -> ScaledRows[RationalFunction]:
                return matrices.multiply(later[0], earlier[0]), later[1] * earlier[1]

            # Parameters multiply the size by a number of monomials, which short runs show best.
            forecast, run = Forecast(high - low, "the term", 8), 2
            while (run := 2 * run) <= (high - low) // 8:
                rows, bottom = _split(step, join, low, low + run)
                forecast.note(run, bits_of([bottom, *matrices.flatten(rows)]))
            rows, bottom = _split(step, join, low, high)
        elif all(p.is_constant() for p in tops):
            column = fmpz_mat([[p.leading_coefficient()] for p in tops])
            rows, bottom = self._advance_integers(column, low, high)
            tops = [field.unit]
        else:
            identity = fmpz_mat([[int(i == j) for j in range(self.order)] for i in range(self.order)])
            rows, bottom = self._advance_integers(identity, low, high)
        weights = list(map(field.whole, tops))
        return [matrices.dot(row, weights) for row in rows], field.whole(common) * bottom


def term_at(
    algebra: Algebra, terms: Terms, given: dict[int, RationalFunction], start: int, index: int
) -> RationalFunction:
    """The term, which lies after the initial ones unless both indices have to be reflected."""
    order, sign = euclid.order(terms), 1
    if index < start:
        terms, given = reflected(algebra, terms), {-k: value for k, value in given.items()}
        sign, start, index = -1, 1 - start - order, -index
        if euclid.order(terms) < order:
            raise InvalidInput("the recurrence has no term in u(n), so it cannot be run backwards")
    recurrence, end = SteppedRecurrence(algebra, terms), max(index - order + 1, start)
    recurrence.check_size(start, end)
    singular = {n + order for n in recurrence.singular(start, end)}
    # A missing value is carried as a symbol, since the term may turn out not to depend on it.
    missing = {k: f"?{k}" for k in sorted({*range(start, start + order), *singular} - given.keys())}
    field = algebra.field.with_symbols(*missing.values())
    if missing:
        recurrence = SteppedRecurrence(
            algebra.over(field), {term: field(value) for term, value in terms.items()}
        )
    known = {k: field(value) for k, value in given.items()} | {k: field.symbol(s) for k, s in missing.items()}
    state, low = [known[start + k] for k in range(order)], start
    for stop in sorted(k for k in known if start + order <= k <= index):
        state, bottom = recurrence.advance(state, low, stop - order)
        state = [*(value / bottom for value in state), known[stop]]
        *row, denominator = recurrence.at([*recurrence.cleared, recurrence.denominator], stop - order)
        residue = matrices.dot(row, state)
        # At a pole of a coefficient the recurrence says nothing.
        if stop in given and denominator and residue and residue.names().isdisjoint(missing.values()):
            first, last = sorted((sign * (stop - order), sign * stop))
            raise InvalidInput(f"the terms of index {first} to {last} contradict the recurrence")
        state, low = state[1:], stop - order + 1
    state, bottom = recurrence.advance(state, low, end)
    value = state[index - end] / bottom
    for k, name in missing.items():
        if name in value.names():
            side = "leading" if sign > 0 else "trailing"
            cause = (
                f"the {side} coefficient vanishes" if k in singular else "too few initial values are given"
            )
            raise InvalidInput(
                f"{cause}, so the term of index {sign * k} is needed: give it as in {{…, {sign * k}: value}}"
            )
    return algebra.field(value)


def by_index(initial: Iterable[Value] | Mapping[int, Value], first: int | None) -> dict[int, Value]:
    if isinstance(initial, Mapping):
        return {integer(key, "the index of an initial value"): value for key, value in initial.items()}
    if isinstance(initial, Iterable) and not isinstance(initial, str | bytes | set | frozenset):
        return dict(enumerate(initial, first or 0))
    raise InvalidInput("the initial values must be a list, or a mapping from indices to values")


@with_declarations
def nth_term(
    source: OperatorLike,
    initial: Iterable[ValueLike] | Mapping[int, ValueLike],
    index: int,
    *,
    start: int | None = None,
    **options: Unpack[Options],
) -> Operator:
    """The term u(index) of a sequence that obeys a recurrence, as an Operator of order 0.

    `initial` lists u(start), u(start + 1), …, or maps indices to values; `start` defaults to 0, or
    to the least index. Values are numbers, or constants such as "a" and "a where a^2 = 2". For a
    q-shift in x, u(n) is the value at x = qⁿ. An index below `start` runs the recurrence backwards.
    A text may give a range such as "for n >= 2", and initial values of its own.

    Raises InvalidInput if the values contradict the recurrence on the way, or if one is lacking, as
    where the leading coefficient vanishes; the message then names its index.

    >>> nth_term("Sn - (n + 1)", [1], 20)
    2432902008176640000
    """
    wanted = integer(index, "the index")
    first = None if start is None else integer(start, "start")
    values = by_index(initial, first)

    def work() -> Operator:
        own, terms = scalar(source, "nth_term", (SHIFT, Q_SHIFT))
        if euclid.order(terms) < 1:
            raise InvalidInput("nth_term needs a recurrence of order at least 1")
        stated = stated_in(source)
        algebra, terms, constants = with_functions(own, terms, [*values.values(), *stated.values.values()])
        if any(algebra.variables[0] in value.names() for value in constants):
            raise InvalidInput(f"an initial value must not depend on {algebra.variables[0]}")
        given: dict[int, RationalFunction] = {}
        for k, constant in zip([*values, *stated.values], constants, strict=True):
            if given.setdefault(k, constant) != constant:
                raise InvalidInput(f"the term of index {k} is given two different values")
        low, least = min(given, default=0) if first is None else first, stated.first
        if least is not None:
            if algebra.generators[0].kind == Q_SHIFT:
                raise InvalidInput("the variable of a q-shift is no index, so it takes no range: give start=")
            if len(terms) > 1:
                terms, least = lowered(algebra, terms, least)
            low = max(low, least)
        if least is None or wanted >= least:
            value = term_at(algebra, terms, given, low, wanted)
        elif wanted in given:
            value = given[wanted]
        else:
            raise InvalidInput(f"the term of index {wanted} lies before the range of the recurrence: give it")
        home, (result,) = trimmed(algebra, [{algebra.origin: value} if value else {}], generators=True)
        return as_value(function(home, result.get(home.origin, home.field.zero)))

    return controlled(work, options)
