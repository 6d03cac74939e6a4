"""A basis that is real and closed under commutators, where that of `generators()` is not."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import sympy

from dideals.errors import DivisionByZero, InvalidInput, Undecided, Unsupported
from dideals.fields import matrices
from dideals.fields.field import Field, RationalFunction
from dideals.lie.algebra.commutators import CommutatorTable, initial_values
from dideals.lie.algebra.structure import structure_of
from dideals.lie.algebra.vectors import Generators, VectorField, commutator
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.assembly import is_solution
from dideals.lie.optimal.real_constants import radicands
from dideals.ore.algebra import Terms
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.bridge.rational_functions import read
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression

# Of this many points, the one with the shortest values is tried first.
CANDIDATES = 3


class Basis(NamedTuple):
    """`is_new` tells that the generators are not those that the user has seen."""

    generators: Sequence[VectorField]
    commutators: CommutatorTable
    is_new: bool = False


def is_real(fields: Iterable[VectorField]) -> bool:
    """Whether they are written with real functions, for some real values of the parameters."""
    return all(radicands(each.values(), each.keys()) is not None for each in fields)


def real_basis(basis: Sequence[VectorField], determining: Determining) -> Basis:
    """The symmetries of a real equation whose parametric derivatives at a real point are 0 or 1."""
    meanings = determining.space.coefficients.meanings
    points = initial_values(basis, [], determining.system)
    first = sorted(islice(points, CANDIDATES), key=lambda each: sum(v.size() for row in each[2] for v in row))
    for point, bridge, jets in chain(first, points):
        names = determining.system.algebra.field.names
        there = {name: meanings[name].subs(point) for name in names}
        whole = sympy.Tuple(*there.values())
        if whole.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or radicands(whole, ()) is None:
            continue
        known, values = read(list(whole), [])
        with suppress(DivisionByZero):
            structure = structure_of(determining, partial(_at, dict(zip(names, values, strict=True))))
            out = Exporter(structure.field, known.meanings).factored
            table = [[list(map(out, row)) for row in rows] for rows in structure.constants]
            weights = matrices.transpose(matrices.inverse(jets))
            fields = [combined(list(map(bridge.out, row)), basis) for row in weights]
            return Basis(fields, CommutatorTable(table, "X"), True)
    raise Unsupported("the generators are complex, and no real regular point was found")


def _at(images: dict[str, RationalFunction], rows: list[Terms]) -> tuple[Field, list[Terms]]:
    field = next(iter(images.values())).field
    return field, [{term: value.substitute(images, field) for term, value in row.items()} for row in rows]


def combined(weights: Sequence[Expression], fields: Sequence[VectorField]) -> VectorField:
    pairs = [(weight, each) for weight, each in zip(weights, fields, strict=True) if weight != 0]
    return VectorField(
        (key, sympy.Add(*(weight * each[key] for weight, each in pairs if each[key] != 0)))
        for key in fields[0]
    )


def closed_basis(
    generators: Generators,
    determining: Determining,
    table_of: Callable[[Sequence[VectorField]], CommutatorTable],
) -> Basis:
    """The finite part of an infinite algebra, shifted by members of the families if it is not closed."""
    for basis, is_new in _complements(generators, determining):
        with suppress(InvalidInput):
            return Basis(basis, table_of(basis), is_new)
    raise Undecided(
        "the algebra is infinite, and its finite part is not closed under commutators: "
        "give the generators of a subalgebra"
    )


def _complements(
    generators: Generators, determining: Determining
) -> Iterator[tuple[Sequence[VectorField], bool]]:
    """Where Z scales the families and commutes with all else up to them, its centraliser is a complement.

    So it is for (u − p)·∂u, where p solves an inhomogeneous linear equation.
    """
    basis = generators.finite
    yield basis, False
    fixed = [key for key in basis[0] if all(each.generator[key] == 0 for each in generators.families)]
    if generators.remaining is None or not fixed:
        return
    rest = determining._replace(system=generators.remaining._presentation)
    for weights in _relations([[each[key] for key in fixed] for each in basis], basis[0]):
        scaling = combined(weights, basis)
        once = [commutator(scaling, each) for each in basis]
        twice = [commutator(scaling, each) for each in once]
        columns = [[value for each in own for value in each.values()] for own in (once, twice)]
        for first, second in _relations(columns, basis[0]):
            if first != 0 and second != 0 and all(is_solution(rest, each) for each in once):
                shifted = (combined([1, second / first], pair) for pair in zip(basis, once, strict=True))
                yield [VectorField((k, sympy.expand(v)) for k, v in each.items()) for each in shifted], True


def _relations(
    columns: Sequence[Sequence[Expression]], coordinates: Iterable[Expression]
) -> list[list[Expression]]:
    """Constant weights that make the sum zero."""
    size, names = len(columns[0]), {symbol: symbol.name for symbol in coordinates}
    formal = FormalField([value for column in columns for value in column], names, 0)
    vectors = [formal.values[k : k + size] for k in range(0, len(formal.values), size)]
    out = Exporter(formal.field, formal.meanings).factored
    return [list(map(out, row)) for row in matrices.constant_relations(vectors, sorted(formal.moving))]
