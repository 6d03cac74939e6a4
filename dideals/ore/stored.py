"""The stored form of constants, algebras, operators and matrices, on which `dideals.storage` builds.

Each piece has a writer and, below it, its reader, which checks all that it reads.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from flint import fmpz

from dideals.bounds import enforce
from dideals.errors import InvalidInput
from dideals.fields import polynomials
from dideals.fields.field import Constant, Field, Portable, PortableFraction, RationalFunction, field_of
from dideals.fields.matrices import Matrix
from dideals.ore import algebra as algebras
from dideals.ore.algebra import Algebra, Generator, Term, Terms, algebra_of
from dideals.ore.operator import Operator, unpack
from dideals.ore.write.text import default_key

# Whatever `json` reads or writes; `typed` checks its class.
Json: TypeAlias = Any
Data: TypeAlias = dict[str, Json]

_JSON_NAMES = {dict: "an object", list: "a list", str: "a string", int: "an integer", bool: "true or false"}


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise InvalidInput(complaint)


def typed(value: Json, kind: type, what: str) -> Json:
    # Not isinstance, which takes true for an integer.
    if type(value) is not kind:
        raise InvalidInput(f"{what} must be {_JSON_NAMES[kind]}")
    return value


def entry_of(data: Data, key: str, kind: type, nullable: bool = False) -> Json:
    if key not in data:
        raise InvalidInput(f'"{key}" is missing')
    return None if nullable and data[key] is None else typed(data[key], kind, f'"{key}"')


def items_of(data: Data, key: str, kind: type) -> list[Json]:
    return [typed(item, kind, f'each item of "{key}"') for item in entry_of(data, key, list)]


def distinct_names(data: Data, key: str) -> list[str]:
    names = items_of(data, key, str)
    require(all(names) and len(set(names)) == len(names), f'"{key}" holds an empty or repeated name')
    return names


def _write_polynomial(polynomial: Portable) -> list[Json]:
    # Strings, since most JSON readers round or refuse long integers.
    return [[str(fmpz(value)), dict(monomial)] for monomial, value in polynomial]


def _read_polynomial(data: list[Json], names: Iterable[str]) -> Portable:
    known, terms = set(names), {}
    for term in data:
        require(type(term) is list and len(term) == 2, "a polynomial's term must be [coefficient, powers]")
        digits, powers = typed(term[0], str, "a coefficient"), typed(term[1], dict, "a monomial")
        require(re.fullmatch(r"-?[1-9][0-9]*", digits), "a coefficient must be a non-zero integer")
        for name, exponent in powers.items():
            require(name in known, f"the name {name!r} is not declared")
            require(typed(exponent, int, "an exponent") > 0, "an exponent must be positive")
            enforce("degree", exponent, "an exponent")
        terms[tuple(sorted(powers.items()))] = int(fmpz(digits))
    require(len(terms) == len(data), "a polynomial repeats a monomial")
    return tuple(sorted(terms.items()))


def write_fraction(value: PortableFraction) -> Data:
    return {"numerator": _write_polynomial(value[0]), "denominator": _write_polynomial(value[1])}


def read_fraction(data: Json, field: Field) -> RationalFunction:
    typed(data, dict, "a fraction")
    top, bottom = (
        _read_polynomial(entry_of(data, k, list), field.names) for k in ("numerator", "denominator")
    )
    return field.load_fraction((top, bottom))


def write_field(field: Field) -> Data:
    constants = [
        {
            "name": constant.name,
            "polynomial": _write_polynomial(constant.polynomial),
            "near": None if constant.near is None else [constant.near.real, constant.near.imag],
        }
        for constant in field.tower
    ]
    return {"symbols": list(field.symbols), "constants": constants}


def read_field(data: Data) -> Field:
    field = field_of(distinct_names(data, "symbols"))
    for entry in items_of(data, "constants", dict):
        name, near = entry_of(entry, "name", str), entry_of(entry, "near", list, nullable=True)
        require(name and name not in field.names, f"the constant's name {name!r} is empty or taken")
        if near is not None:
            numeric = all(type(part) in (int, float) and abs(part) < 1e308 for part in near)
            require(len(near) == 2 and numeric, '"near" must be two numbers')
        wider = field.with_symbols(name)
        portable = _read_polynomial(entry_of(entry, "polynomial", list), wider.names)
        polynomial = wider.load(portable)
        enforce("field_degree", field.degree * int(polynomial.degrees()[wider.index[name]]), "a degree")
        # A reducible polynomial would give zero divisors, and wrong answers later.
        reduced = wider.fraction(polynomial, wider.unit)
        parts = polynomials.factor(reduced, name) if name in reduced.names() else []
        require([power for _, power in parts] == [1], f"the polynomial of {name} is not irreducible")
        constant = Constant(name, portable, None if near is None else complex(*near))
        field = field_of(field.symbols, (*field.tower, constant))
    return field


def write_algebra(algebra: Algebra) -> Data:
    generators = [
        {
            "name": generator.name,
            "variable": generator.variable,
            "kind": generator.kind,
            "sigma": None if generator.sigma is None else write_fraction(generator.sigma),
            "delta": None if generator.delta is None else write_fraction(generator.delta),
            "chain": {name: None if v is None else write_fraction(v) for name, v in generator.chain},
        }
        for generator in algebra.generators
    ]
    return {"field": write_field(algebra.field), "generators": generators, "unknowns": [*algebra.unknowns]}


def read_algebra(data: Data) -> Algebra:
    field = read_field(entry_of(data, "field", dict))
    generators = [_read_generator(entry, field) for entry in items_of(data, "generators", dict)]
    algebra = algebra_of(field, generators, distinct_names(data, "unknowns"))
    require(list(algebra.generators) == generators, "the generators are not sorted by their variables")
    return algebra


def _read_generator(data: Data, field: Field) -> Generator:
    name, variable, kind = (entry_of(data, key, str) for key in ("name", "variable", "kind"))
    require(name and variable in field.symbols, f"the generator {name!r} acts on no declared symbol")
    sigma, delta = (
        None if entry_of(data, key, dict, nullable=True) is None else read_fraction(data[key], field)
        for key in ("sigma", "delta")
    )
    chain = {
        key: None if value is None else read_fraction(value, field)
        for key, value in entry_of(data, "chain", dict).items()
    }
    require(set(chain) <= set(field.names), f"the chain of {name} holds an undeclared name")
    symbol, moves = field.symbol(variable), sigma is not None and variable in sigma.names()
    fits = {
        algebras.DERIVATION: sigma is None and delta == field.one,
        algebras.SHIFT: delta is None and sigma == symbol + 1,
        algebras.Q_SHIFT: delta is None and sigma and variable not in (sigma / symbol).names(),
        algebras.GENERAL: delta is not None if sigma is None else moves and sigma != symbol,
    }
    require(fits.get(kind), f"σ and δ of {name} do not fit the kind {kind!r}")
    return Generator(
        name,
        variable,
        kind,
        None if sigma is None else sigma.portable(),
        None if delta is None else delta.portable(),
        tuple((key, None if value is None else value.portable()) for key, value in chain.items()),
    )


def write_terms(source: Operator) -> list[Data]:
    terms = unpack(source)[1]
    return [
        {"powers": term[:-1], "unknown": term[-1], "coefficient": write_fraction(terms[term].portable())}
        for term in sorted(terms, key=source._key, reverse=True)
    ]


def read_terms(data: list[Json], algebra: Algebra) -> Terms:
    terms: Terms = {}
    for entry in data:
        powers, unknown = (
            items_of(typed(entry, dict, "a term"), "powers", int),
            entry_of(entry, "unknown", int),
        )
        require(
            len(powers) == algebra.size and min(powers, default=0) >= 0,
            '"powers" must hold one natural number for each generator',
        )
        require(0 <= unknown < max(len(algebra.unknowns), 1), f"there is no unknown number {unknown}")
        enforce("order", sum(powers), "the order of an operator")
        terms[(*powers, unknown)] = read_fraction(entry_of(entry, "coefficient", dict), algebra.field)
    require(len(terms) == len(data) and all(terms.values()), "a term is repeated, or zero")
    return terms


def write_operator(source: Operator) -> Data:
    return {"algebra": write_algebra(source.algebra), "terms": write_terms(source)}


def read_operator(data: Data) -> Operator:
    algebra = read_algebra(entry_of(data, "algebra", dict))
    terms = read_terms(entry_of(data, "terms", list), algebra)
    if list(terms) == sorted(terms, key=default_key, reverse=True):
        return Operator(algebra, terms)
    # An element of a basis in another ranking keeps its leading derivative.
    heights: dict[Term, int] = {term: -place for place, term in enumerate(terms)}
    return Operator(algebra, terms, heights.__getitem__)


def write_values(values: list[RationalFunction]) -> Data | None:
    if not values:
        return None
    field = values[0].field
    return {"field": write_field(field), "values": [write_fraction(field(v).portable()) for v in values]}


def read_values(data: Data | None) -> list[RationalFunction]:
    if data is None:
        return []
    field = read_field(entry_of(data, "field", dict))
    return [read_fraction(value, field) for value in entry_of(data, "values", list)]


def write_matrix(matrix: Matrix) -> list[Json]:
    return [[write_fraction(value.portable()) if value else None for value in row] for row in matrix]


def read_matrix(rows: Json, field: Field, height: int, width: int) -> Matrix:
    lengths = [len(typed(row, list, "a row")) for row in typed(rows, list, "a matrix")]
    require(len(lengths) == height and set(lengths) <= {width}, f"a matrix is not {height} by {width}")
    return [[field.zero if value is None else read_fraction(value, field) for value in row] for row in rows]
