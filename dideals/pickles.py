"""Pickles of operators, ideals and families: plain data and one function, `dideals.pickles.restore`.

That name and the layout of each version are permanent, since pickles outlive releases. Unlike the JSON
form, nothing is computed or checked here: pickles also carry results between processes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from dideals.beke.families.family import FactorFamily
from dideals.beke.left import LeftFactorFamily
from dideals.errors import Unsupported
from dideals.fields.field import Constant, Field, RationalFunction, field_of
from dideals.groebner.ideal import Ideal
from dideals.groebner.presentation import Presentation
from dideals.groebner.ranking import Ranking
from dideals.holonomic.telescoping.telescoped import Telescoping
from dideals.ode.divisors.locus import SingularComponent
from dideals.ode.regions.logarithmic_series import read_series, write_series
from dideals.ore.algebra import Algebra, Generator, Term, Terms, algebra_of
from dideals.ore.operator import Operator, unpack
from dideals.ore.value import Value
from dideals.ore.write.notebook import shown
from dideals.ore.write.text import default_key

if TYPE_CHECKING:
    from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem

VERSION = 1

# What follows the version and the kind among the arguments of `restore`.
Data: TypeAlias = tuple[object, ...]
# Nested tuples of integers, as `Field.store` and `RationalFunction.portable` give them.
Portable: TypeAlias = Any
FieldData: TypeAlias = tuple[tuple[str, ...], list[tuple[str, Portable, tuple[float, float] | None]]]
AlgebraData: TypeAlias = tuple[FieldData, list[tuple[Any, ...]], tuple[str, ...]]
TermsData: TypeAlias = list[tuple[Term, Portable]]
ValuesData: TypeAlias = list[tuple[FieldData, Portable]]


def reduced(kind: str, value: object) -> tuple[Callable[..., object], Data]:
    """The pickle of an object."""
    return restore, (VERSION, kind, *_KINDS[kind][0](value))


def restore(version: int, kind: str, *data: object) -> object:
    """The object of a pickle."""
    if version > VERSION or kind not in _KINDS:
        raise Unsupported("this pickle comes from a later release: upgrade dideals")
    return _KINDS[kind][1](*data)


def _write_field(field: Field) -> FieldData:
    return field.symbols, [
        (c.name, c.polynomial, None if c.near is None else (c.near.real, c.near.imag)) for c in field.tower
    ]


def _read_field(data: FieldData) -> Field:
    return field_of(
        data[0], (Constant(name, p, None if near is None else complex(*near)) for name, p, near in data[1])
    )


def _write_algebra(algebra: Algebra) -> AlgebraData:
    generators = [(g.name, g.variable, g.kind, g.sigma, g.delta, g.chain) for g in algebra.generators]
    return _write_field(algebra.field), generators, algebra.unknowns


def _read_algebra(data: AlgebraData) -> Algebra:
    return algebra_of(_read_field(data[0]), (Generator(*each) for each in data[1]), data[2])


def _write_terms(terms: Terms) -> TermsData:
    return [(term, value.portable()) for term, value in terms.items()]


def _read_terms(data: TermsData, field: Field) -> Terms:
    return {term: field.load_fraction(value) for term, value in data}


def _write_values(values: Iterable[RationalFunction]) -> ValuesData:
    return [(_write_field(value.field), value.portable()) for value in values]


def _read_values(data: ValuesData) -> list[RationalFunction]:
    return [_read_field(field).load_fraction(value) for field, value in data]


def _write_operator(source: Operator) -> Data:
    algebra, terms = unpack(source)
    rising = None if source._key is default_key else sorted(terms, key=source._key)
    return _write_algebra(algebra), _write_terms(terms), rising


def _read_operator(home: AlgebraData, terms: TermsData, rising: list[Term] | None) -> Operator:
    algebra = _read_algebra(home)
    key = default_key if rising is None else {term: place for place, term in enumerate(rising)}.__getitem__
    return Operator(algebra, _read_terms(terms, algebra.field), key)


def _write_ideal(system: Ideal) -> Data:
    source, ranking, known = system._presentation, system.ranking, None
    if "basis" in source.__dict__:
        basis = None if source.reduced else list(map(_write_terms, source.basis))
        known = basis, list(map(source.algebra.field.store, source.divisors))
    return (
        _write_algebra(source.algebra),
        list(map(_write_terms, source.generators)),
        (ranking.kind, ranking.variables, ranking.unknowns, ranking.weights, ranking.eliminate),
        source.reduced,
        known,
        *([] if known or source.known_rank is None else [source.known_rank]),
    )


def _read_ideal(
    home: AlgebraData,
    generators: list[TermsData],
    order: tuple[Any, ...],
    reduced: bool,
    known: tuple[list[TermsData] | None, list[Portable]] | None,
    rank: int | None = None,
) -> Ideal:
    algebra = _read_algebra(home)
    field, (kind, variables, unknowns, weights, eliminate) = algebra.field, order
    ranking = Ranking(
        kind, variables=variables, unknowns=unknowns, weights=dict(weights), eliminate=eliminate
    )
    source = Presentation(
        algebra, [_read_terms(terms, field) for terms in generators], ranking, reduced, rank
    )
    if known is not None:
        source.basis = (
            source.generators if known[0] is None else [_read_terms(terms, field) for terms in known[0]]
        )
        source.divisors = list(map(field.load, known[1]))
    return Ideal(source)


def _write_family(family: FactorFamily) -> Data:
    field = family._field
    groups = [
        (count, [[[field(entry).portable() for entry in vector] for vector in block] for block in blocks])
        for count, blocks in family._groups
    ]
    # The system stays an object, so that the families of one search share it in a pickle too.
    return (
        family._system,
        _write_field(field),
        groups,
        _write_values(family._conditions),
        _write_values(family._sample),
        (family.dimension, family.conjugates, family._pivots),
    )


def _read_family(
    system: Ideal,
    home: FieldData,
    groups: list[tuple[int, Portable]],
    conditions: ValuesData,
    sample: ValuesData,
    counts: tuple[Any, ...],
) -> FactorFamily:
    load = _read_field(home).load_fraction
    groups = [(count, [[list(map(load, v)) for v in block] for block in blocks]) for count, blocks in groups]
    return FactorFamily(system, groups, _read_values(conditions), _read_values(sample), *counts)


def _write_left_family(family: LeftFactorFamily) -> Data:
    return (family._adjoints,)


def _write_inhomogeneous(system: InhomogeneousSystem) -> Data:
    return tuple(system._parts), system._ranking, system._known()


def _read_inhomogeneous(parts: tuple[Any, ...], ranking: Ranking, known: dict[str, object]) -> object:
    # Here, since it loads SymPy.
    from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
    from dideals.groebner.sides.splitting_off import Split

    system = InhomogeneousSystem(Split(*parts), ranking)
    system.__dict__.update({name: shown(value) for name, value in known.items()})
    return system


def _read_asymptotic(data: dict[str, Any]) -> object:
    # Here, since it loads SymPy.
    from dideals.numeric.growth.asymptotic_expansion import read_asymptotic

    return read_asymptotic(data)


def _read_value(home: AlgebraData, terms: TermsData, rising: None) -> Value:
    return Value(*unpack(_read_operator(home, terms, rising)))


# The writer and the reader of each kind. A class names its kind with `methods.pickled_as`.
def _read_solution(*data: Any) -> object:
    # Here, since it loads SymPy.
    from dideals.solve.differential.answers import restored

    return restored(*data)


_KINDS: dict[str, tuple[Callable[..., Data], Callable[..., object]]] = {
    "operator": (_write_operator, _read_operator),
    "value": (_write_operator, _read_value),
    "ideal": (_write_ideal, _read_ideal),
    "family": (_write_family, _read_family),
    "inhomogeneous system": (_write_inhomogeneous, _read_inhomogeneous),
    "logarithmic series": (lambda series: (write_series(series),), read_series),
    "asymptotic": (lambda result: (result._data(),), _read_asymptotic),
    "solution": (lambda answer: answer._data(), _read_solution),
    "left family": (_write_left_family, LeftFactorFamily),
    "singular component": (lambda each: (each.system, each.polynomial, each.kind), SingularComponent),
    "telescoping": (lambda result: (result.system, result.over, result.telescoper), Telescoping),
}
