"""Commutator tables, and the table of generators that are given in closed form."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice

import sympy

from dideals.errors import DivisionByZero, InvalidInput, Undecided
from dideals.fields import matrices
from dideals.fields.matrices import Matrix
from dideals.groebner.presentation import Presentation
from dideals.lie.algebra.vectors import VectorField, combination
from dideals.lie.determining.basepoint import small_points
from dideals.lie.generators.verification import is_nonzero
from dideals.ore.write.text import for_notebook
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.bridge.rational_functions import Bridge, read
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression, substituted

Weights = Sequence[Expression]
Pairs = Sequence[tuple[int, int]]
MOST_POINTS = 40


class CommutatorTable:
    """`constants[i][j][k]` is the coefficient of element k in the commutator of elements i and j.

    Indices count from 0, and the printed names from 1. Rows are the left operands.
    """

    _corner = "[,]"

    def __init__(self, constants: Sequence[Sequence[Weights]], letter: str) -> None:
        self.constants = tuple(tuple(map(tuple, rows)) for rows in constants)
        self._letter = letter

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CommutatorTable) and self.constants == other.constants

    def __hash__(self) -> int:
        return hash(self.constants)

    def _cells(self, latex: bool) -> list[list[str]]:
        pattern = "{}_{{{}}}" if latex else "{}{}"
        names = [pattern.format(self._letter, k + 1) for k in range(len(self.constants))]
        return [["", *names]] + [
            [name, *(combination(zip(weights, names, strict=True), latex) for weights in rows)]
            for name, rows in zip(names, self.constants, strict=True)
        ]

    def __repr__(self) -> str:
        cells = self._cells(False)
        cells[0][0] = self._corner
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def latex(self) -> str:
        head, *rows = (" & ".join(row) for row in self._cells(True))
        body, columns = r" \\ ".join(rows), "c" * len(rows)
        return rf"\begin{{array}}{{c|{columns}}} {head} \\ \hline {body} \end{{array}}"

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"a commutator table of dimension {len(self.constants)}")


def table_of(basis: Sequence[VectorField], system: Callable[[], Presentation] | None) -> CommutatorTable:
    """`system` gives the determining system, after it has checked that the fields are all its solutions."""
    size = len(basis)
    pairs = list(combinations(range(size), 2))
    found: list[Weights] | None = []
    if pairs:
        formal, fields, brackets = _brackets(basis, pairs, 1)
        found = _by_coefficients(formal, fields, brackets)
    if found is None:
        if system is None:
            raise Undecided("the commutators could not be written in the given generators")
        found = _at_a_point(basis, pairs, system())
    constants = [[[sympy.S.Zero] * size for _ in basis] for _ in basis]
    for (i, j), weights in zip(pairs, found, strict=True):
        constants[i][j], constants[j][i] = list(weights), [-weight for weight in weights]
    return CommutatorTable(constants, "X")


def _brackets(basis: Sequence[VectorField], pairs: Pairs, depth: int) -> tuple[FormalField, Matrix, Matrix]:
    """The components of the generators and of their commutators, in one field."""
    names = {symbol: symbol.name for symbol in basis[0]}
    formal = FormalField([each[symbol] for each in basis for symbol in names], names, depth)
    fields = [formal.values[k : k + len(names)] for k in range(0, len(formal.values), len(names))]
    slopes = [[[formal.partial(value, name) for name in names.values()] for value in each] for each in fields]
    brackets = [
        [
            matrices.dot(fields[i], b) - matrices.dot(fields[j], a)
            for a, b in zip(slopes[i], slopes[j], strict=True)
        ]
        for i, j in pairs
    ]
    return formal, fields, brackets


def _by_coefficients(formal: FormalField, fields: Matrix, brackets: Matrix) -> list[Weights] | None:
    """Compares coefficients; None if that fails where a relation between the functions may be missing."""
    field, size = formal.field, len(fields)
    moving, rows = [field.index[name] for name in sorted(formal.moving)], []
    for entries in zip(*fields, *brackets, strict=True):
        rows += matrices.split_by(field, field.clear(entries)[0], moving)
    # The generators' own columns are few, and choose the equations that are needed.
    chosen = matrices.echelon(matrices.transpose([row[:size] for row in rows]))[1]
    if len(chosen) < size:
        raise InvalidInput("the generators are linearly dependent")
    weights = matrices.transpose([row[size:] for row in matrices.echelon(rows[k] for k in chosen)[0]])
    if all(matrices.combine(own, fields) == bracket for own, bracket in zip(weights, brackets, strict=True)):
        return [list(map(Exporter(field, formal.meanings).factored, own)) for own in weights]
    if formal.is_exact:
        raise InvalidInput("the generators are not closed under commutators")
    return None


def _at_a_point(basis: Sequence[VectorField], pairs: Pairs, system: Presentation) -> list[Weights]:
    """A symmetry is fixed by its parametric derivatives at a point where the basis has full rank."""
    for _, bridge, there in initial_values(basis, pairs, system):
        weights = matrices.transpose([row[len(basis) :] for row in matrices.echelon(there)[0]])
        return [list(map(bridge.out, own)) for own in weights]
    raise Undecided("no point was found at which the generators are finite and independent")


def initial_values(
    basis: Sequence[VectorField], pairs: Pairs, system: Presentation
) -> Iterator[tuple[dict[Expression, Expression], Bridge, Matrix]]:
    """Points where the basis has full rank, with the parametric derivatives of it and of the commutators."""
    size, terms = len(basis), system.parametric
    formal, fields, brackets = _brackets(basis, pairs, 1 + max(sum(term[:-1]) for term in terms))
    jets = [[formal.jet(value, system.algebra.variables) for value in each] for each in (*fields, *brackets)]
    rows = [[own[term[-1]](term) for own in jets] for term in terms]
    names = sorted(set().union(*(value.names() for row in rows for value in row)))
    if any(formal.meanings[name].has(sympy.Integral) for name in names):
        raise Undecided("the commutators depend on relations between the integrals in the generators")
    for numbers in islice(small_points(len(basis[0])), MOST_POINTS):
        # Halves, since hypergeometric functions are singular at 1.
        point = {symbol: sympy.Rational(number, 2) for symbol, number in zip(basis[0], numbers, strict=True)}
        meanings = [_value(formal.meanings[name], point) for name in names]
        if sympy.Tuple(*meanings).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            continue
        with suppress(DivisionByZero):
            bridge, values = read(meanings, [])
            field, images = values[0].field, dict(zip(names, values, strict=True))
            there = [[value.substitute(images, field) for value in row] for row in rows]
            minor = matrices.determinant(field, [row[:size] for row in there])
            common = field.whole(field.clear(matrices.flatten(there))[1])
            if is_nonzero(minor, bridge.meanings) and is_nonzero(common, bridge.meanings):
                yield point, bridge, there


def _value(function: Expression, point: dict[Expression, Expression]) -> Expression:
    found = function.subs(point) if function.has(sympy.Derivative) else substituted(function, point)
    return found.xreplace(
        {
            c: sympy.nan if c.argument else sympy.S.One
            for c in found.atoms(sympy.hyper)
            if c.argument in (0, 1)
        }
    )
