"""The stored form of results: versioned JSON, which every later release reads (docs/reference/storage.md).

Each piece has a writer and, below it, its reader. The `text` of an object is for people; reading
uses only the structure, so it does not depend on the parser's conventions. Operators and their parts are
in `ore.stored`.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from importlib import import_module
from itertools import accumulate
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

from flint import fmpz

import dideals
from dideals.beke.composition_factors import CompositionFactor
from dideals.beke.factors import Factorisation
from dideals.beke.families.family import FactorFamily
from dideals.beke.left import LeftFactorFamily
from dideals.bounds import long_integers
from dideals.errors import InvalidInput, LimitExceeded, Unsupported
from dideals.fields.field import Field
from dideals.fields.matrices import Matrix
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.groebner.integrability import obstruction
from dideals.groebner.module import Module
from dideals.groebner.presentation import Presentation
from dideals.groebner.ranking import Ranking, term_order
from dideals.groebner.triangular import BlockForm
from dideals.holonomic.definite.holding import Holding, HoldingIdeal, HoldingOperator
from dideals.holonomic.telescoping.telescoped import Telescoping
from dideals.numeric.loops.monodromy_list import Monodromy, read_monodromy, write_monodromy
from dideals.numeric.stored_balls import BALL_READERS, BALLS, write_ball
from dideals.ode.divisors.locus import SingularComponent
from dideals.ode.regions.logarithmic_series import LogarithmicSeries, read_series, write_series
from dideals.ode.sequences import stored_sequences
from dideals.ode.sequences.growth_series import RecurrenceExponent, RecurrenceSeries
from dideals.ode.sequences.singular_indices import SingularIndex
from dideals.ore.operator import Operator
from dideals.ore.stored import (
    Data,
    Json,
    distinct_names,
    entry_of,
    items_of,
    read_algebra,
    read_field,
    read_fraction,
    read_matrix,
    read_operator,
    read_terms,
    read_values,
    require,
    typed,
    write_algebra,
    write_field,
    write_fraction,
    write_matrix,
    write_operator,
    write_terms,
    write_values,
)
from dideals.ore.sympy_operands import has_sides, is_instance, is_sympy
from dideals.ore.write.notebook import shown

if TYPE_CHECKING:
    from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
    from dideals.numeric.numeric_solution import NumericSolution

FORMAT, VERSION = "dideals", 1
_SOLUTION = ("equation", "initial", "path", "conditions")
_VECTORS = "dideals.lie.algebra.vectors"
_LINEARISATION = "dideals.lie.reduction.linearising.linearisation"
_OPTIMAL = "dideals.lie.optimal.optimal_system"
_ANSWERS = "dideals.solve.differential.answers"
_GROUPS = "dideals.lie.reduction.groups"
_GROUP_RESULTS = (("field_invariants", "Invariants"), ("flows", "Flow"), ("reduced_equations", "Reduction"))
_GROWTH = "dideals.numeric.growth.asymptotic_expansion"


@long_integers()
def to_json(value: object) -> str:
    """One line of JSON that `from_json` reads back equal.

    It takes Operators, Ideals and the other results that docs/reference/storage.md lists; SymPy expressions,
    strings, integers, booleans and None; and lists, tuples and dictionaries of them. Raises Unsupported for
    anything else.

    >>> import dideals
    >>> json.loads(to_json(dideals.operator("Dx*x")))["value"]["text"]
    'x*Dx + 1'
    """
    return json.dumps({"format": FORMAT, "version": VERSION, "value": _write(value)})


def from_json(text: str | bytes) -> Any:
    """The value that `to_json` wrote.

    Raises InvalidInput for damaged data, and Unsupported for data of a newer version.

    >>> import dideals
    >>> from_json(to_json([dideals.ideal("Dx^2, Dy")]))
    [ideal('Dy, Dx^2')]
    """
    if not isinstance(text, str | bytes):
        raise InvalidInput(f"from_json takes a text, not {type(text).__name__}")
    try:
        document = json.loads(
            text.removeprefix("\ufeff") if isinstance(text, str) else text, parse_int=_integer
        )
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"the stored data is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InvalidInput(f'this is no stored result: it lacks "format": "{FORMAT}"')
    try:
        version = entry_of(document, "version", int)
        require(version >= 1, f"there is no version {version}")
        if version > VERSION:
            raise Unsupported(
                f"the stored data has version {version}, and this release reads up to {VERSION}: "
                "upgrade dideals"
            )
        require("value" in document, '"value" is missing')
        return shown(_read(document["value"]))
    except InvalidInput as error:
        raise InvalidInput(f"the stored data is damaged: {error}") from None
    except RecursionError:
        raise LimitExceeded("the stored data is nested too deeply") from None


def _integer(digits: str) -> int:
    """FLINT reads any number of digits, in nearly linear time."""
    return int(fmpz(digits))


def _write(value: object) -> Json:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Operator):
        return {"type": "operator", "text": str(value), **write_operator(value), **_write_validity(value)}
    if isinstance(value, Ideal):
        return {"type": "ideal", "text": str(value), **_write_ideal(value), **_write_validity(value)}
    if isinstance(value, FactorFamily):
        return {"type": "family", "text": str(value), **_write_family(value)}
    if isinstance(value, LeftFactorFamily):
        return {"type": "left family", "text": str(value), "adjoints": _write(value._adjoints)}
    if isinstance(value, CompositionFactor):
        parts = {"order": value.order, "conjugates": value.conjugates, "ideal": _write(value.ideal)}
        return {"type": "composition factor", "text": str(value), **parts}
    if isinstance(value, Connection):
        return {"type": "connection", "text": str(value), **_write_connection(value)}
    if isinstance(value, LogarithmicSeries):
        return {"type": "logarithmic series", "text": str(value), **write_series(value)}
    if isinstance(value, RecurrenceExponent | RecurrenceSeries | SingularIndex):
        return stored_sequences.write_sequence_result(value)
    if isinstance(value, BlockForm):
        return {"type": "block form", "text": str(value), **_write_block_form(value)}
    if isinstance(value, SingularComponent):
        parts = {"system": _write_ideal(value.system), "polynomial": _write(value.polynomial)}
        return {"type": "singular component", "text": str(value), "kind": value.kind, **parts}
    if isinstance(value, Telescoping):
        parts = {"system": _write_ideal(value.system), "telescoper": _write(value.telescoper)}
        return {"type": "telescoping", "text": str(value), "over": list(value.over), **parts}
    if isinstance(value, Monodromy):
        return write_monodromy(value, _write)
    if isinstance(value, BALLS):
        return write_ball(value)
    if is_instance(value, "dideals.numeric.numeric_solution", "NumericSolution"):
        parts = dict(zip(_SOLUTION, map(_write, cast("NumericSolution", value)._data()), strict=True))
        return {"type": "numeric solution", "text": str(value), **parts}
    if has_sides(value):
        return {"type": "inhomogeneous system", "text": str(value), **_write_inhomogeneous(value)}
    if any(is_instance(value, "dideals.beke.cases.case_table", name) for name in ("Case", "Classification")):
        return _cases().write_cases(value, _write)
    if any(is_instance(value, _VECTORS, name) for name in ("VectorField", "Family", "Generators")):
        return _generators().write_generators(value, _write)
    if is_instance(value, _OPTIMAL, "OptimalSystem"):
        return import_module(_OPTIMAL).write_optimal(value, _write)
    if any(is_instance(value, f"{_GROUPS}.{module}", name) for module, name in _GROUP_RESULTS):
        return import_module(f"{_GROUPS}.stored_groups").write_group_result(value, _write)
    if any(is_instance(value, _GROWTH, name) for name in ("AsymptoticExpansion", "AsymptoticTerm")):
        return import_module(_GROWTH).write_asymptotic(value)
    if is_instance(value, _LINEARISATION, "Linearisation"):
        return import_module(_LINEARISATION).write_linearisation(value)
    if any(is_instance(value, _ANSWERS, name) for name in ("Solution", "Solutions")):
        return import_module(_ANSWERS).write_answer(value, _write)
    if is_sympy(value):
        return {"type": "expression", "text": str(value), "tree": _trees().write_expression(value)}
    if isinstance(value, list):
        return list(map(_write, value))
    if isinstance(value, Factorisation) and value.over:
        return {"type": "tuple", "items": list(map(_write, value)), "over": value.over}
    if isinstance(value, tuple):
        return {"type": "tuple", "items": list(map(_write, value))}
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {"type": "record", "entries": {key: _write(entry) for key, entry in value.items()}}
    raise Unsupported(f"this {type(value).__name__} has no stored form")


def _read(data: Json) -> object:
    if data is None or isinstance(data, str | int):
        return data
    if isinstance(data, list):
        return list(map(_read, data))
    kind = entry_of(typed(data, dict, "a value"), "type", str)
    require(kind in _READERS, f"the type {kind!r} is unknown")
    return _READERS[kind](data)


def _write_validity(value: Operator | Ideal) -> Data:
    if not isinstance(value, Holding):
        return {}
    conditions = list(map(_trees().write_expression, value.conditions))
    return {"validity": {"index": value._index, "start": value._start, "conditions": conditions}}


def _with_validity(value: Operator | Ideal, data: Data) -> Operator | Ideal:
    if "validity" not in data:
        return value
    entry = entry_of(data, "validity", dict)
    index, start = entry_of(entry, "index", str, nullable=True), entry_of(entry, "start", int)
    conditions = tuple(map(_trees().read_expression, entry_of(entry, "conditions", list)))
    if isinstance(value, Operator):
        return HoldingOperator(value, index, start, conditions)
    return HoldingIdeal(value, index, start, conditions)


def _write_ranking(ranking: Ranking) -> Data:
    return {
        "kind": ranking.kind,
        "variables": ranking.variables,
        "unknowns": ranking.unknowns,
        "weights": dict(ranking.weights),
        "eliminate": ranking.eliminate,
    }


def _read_ranking(entry: Data) -> Ranking:
    return Ranking(
        entry_of(entry, "kind", str),
        variables=distinct_names(entry, "variables"),
        unknowns=distinct_names(entry, "unknowns"),
        weights=entry_of(entry, "weights", dict),
        eliminate=distinct_names(entry, "eliminate"),
    )


def _write_ideal(system: Ideal) -> Data:
    return {
        "algebra": write_algebra(system.algebra),
        "ranking": _write_ranking(system.ranking),
        "generators": list(map(write_terms, system.generators)),
    }


def _read_ideal(data: Data) -> Ideal:
    algebra = read_algebra(entry_of(data, "algebra", dict))
    ranking = _read_ranking(entry_of(data, "ranking", dict))
    term_order(ranking, algebra)  # Raises if the ranking does not fit the algebra.
    generators = [read_terms(terms, algebra) for terms in items_of(data, "generators", list)]
    return Ideal(Presentation(algebra, generators, ranking))


def _trees() -> ModuleType:
    """Not imported at the top, since it loads SymPy."""
    return import_module("dideals.symbolic.expression_trees")


def _generators() -> ModuleType:
    return import_module("dideals.lie.algebra.stored_generators")


def _cases() -> ModuleType:
    return import_module("dideals.lie.stored_cases")


def _write_inhomogeneous(system: InhomogeneousSystem) -> Data:
    parts = {key: list(map(_trees().write_expression, each)) for key, each in system._parts._asdict().items()}
    return parts | {"ranking": _write_ranking(system._ranking)}


def _read_inhomogeneous(data: Data) -> InhomogeneousSystem:
    from dideals.groebner.sides.splitting_off import Split, checked

    parts = Split(*(list(map(_trees().read_expression, entry_of(data, key, list))) for key in Split._fields))
    return dideals.InhomogeneousSystem(checked(parts), _read_ranking(entry_of(data, "ranking", dict)))


def _write_family(family: FactorFamily) -> Data:
    field = family._field
    groups = [
        {
            "rows": count,
            "blocks": [
                [[write_fraction(field(entry).portable()) for entry in vector] for vector in block]
                for block in blocks
            ],
        }
        for count, blocks in family._groups
    ]
    return {
        "order": family.order,
        "dimension": family.dimension,
        "conjugates": family.conjugates,
        "constants": family.constants,
        "system": _write(family._system),
        "field": write_field(field),
        "groups": groups,
        "conditions": write_values(family._conditions),
        "sample": write_values(family._sample),
        "pivots": family._pivots,
    }


def _read_group(data: Data, field: Field, rank: int | float) -> tuple[int, list[Matrix]]:
    count = entry_of(data, "rows", int)
    blocks = [
        [[read_fraction(entry, field) for entry in typed(vector, list, "a vector")] for vector in block]
        for block in items_of(data, "blocks", list)
    ]
    require(1 <= count <= len(blocks), '"rows" must be from 1 to the number of blocks')
    require(blocks[0] and all(len(block) == len(blocks[0]) for block in blocks), "blocks differ in size")
    require(all(0 < len(v) == rank for block in blocks for v in block), "a vector's length is not the rank")
    return count, blocks


def _read_family(data: Data) -> FactorFamily:
    system, field = _read_ideal(entry_of(data, "system", dict)), read_field(entry_of(data, "field", dict))
    groups = [_read_group(entry, field, system.rank) for entry in items_of(data, "groups", dict)]
    conditions, sample = (
        read_values(entry_of(data, k, dict, nullable=True)) for k in ("conditions", "sample")
    )
    dimension, conjugates = entry_of(data, "dimension", int), entry_of(data, "conjugates", int)
    pivots = None if entry_of(data, "pivots", list, nullable=True) is None else items_of(data, "pivots", int)
    require(groups and dimension >= 0 and conjugates >= 1, "a family has no group, or a wrong count")
    require(_holds(field, system.algebra.field), "a family's field does not hold that of its system")
    family = FactorFamily(system, groups, conditions, sample, dimension, conjugates, pivots)
    require(
        (family.order, list(family.constants))
        == (entry_of(data, "order", int), distinct_names(data, "constants")),
        "a family's order or constants do not fit its groups",
    )
    require(
        len(sample) == len(family.constants) and all(_holds(value.field, field) for value in sample),
        "a family's sample does not fit its constants",
    )
    require(
        all(_holds(field.with_symbols(*family.constants), value.field) for value in conditions),
        "a family's conditions hold an undeclared name",
    )
    family.member()  # Raises unless the sample gives a factor.
    return family


def _read_left_family(data: Data) -> LeftFactorFamily:
    adjoints = _read_family(entry_of(data, "adjoints", dict))
    algebra = adjoints._system.algebra
    require(algebra.size == 1 and not algebra.unknowns, "left factors belong to an operator in one variable")
    return LeftFactorFamily(adjoints)


def _read_composition_factor(data: Data) -> CompositionFactor:
    system, conjugates = _read_ideal(entry_of(data, "ideal", dict)), entry_of(data, "conjugates", int)
    require(conjugates >= 1 and 0 < entry_of(data, "order", int) == system.rank, "a factor has a wrong count")
    return CompositionFactor(system, conjugates)


def _write_connection(system: Connection) -> Data:
    module, functions = system._module, system._functions
    return {
        "algebra": write_algebra(module.algebra),
        "rank": module.rank,
        "matrices": list(map(write_matrix, module.actions)),
        "functions": functions and {"unknowns": functions[1], "rows": write_matrix(functions[0])},
    }


def _read_connection(data: Data) -> Connection:
    algebra, rank = read_algebra(entry_of(data, "algebra", dict)), entry_of(data, "rank", int)
    actions = [read_matrix(rows, algebra.field, rank, rank) for rows in entry_of(data, "matrices", list)]
    require(len(actions) == algebra.size and not algebra.unknowns, "each generator needs one matrix")
    require(actions or rank in (0, 1), "a system without generators has rank 0 or 1")
    module = Module(algebra, actions, rank)
    require(obstruction(module) is None, "the matrices are not integrable")
    if (functions := entry_of(data, "functions", dict, nullable=True)) is None:
        return Connection(module)
    names = tuple(distinct_names(functions, "unknowns"))
    rows = read_matrix(entry_of(functions, "rows", list), algebra.field, len(names) or 1, rank)
    return Connection(module, (rows, names))


def _write_block_form(form: BlockForm) -> Data:
    return {
        "blocks": form.blocks,
        "transformation": write_matrix(form._coordinates),
        "system": _write_connection(Connection(form._module)),
    }


def _read_block_form(data: Data) -> BlockForm:
    module, blocks = _read_connection(entry_of(data, "system", dict))._module, items_of(data, "blocks", int)
    require(sum(blocks) == module.rank and min(blocks, default=1) > 0, "the blocks do not fit the rank")
    rows = read_matrix(entry_of(data, "transformation", list), module.field, module.rank, module.rank)
    form = BlockForm(module, rows, blocks)
    ends = [end for size, end in zip(blocks, accumulate(blocks), strict=True) for _ in range(size)]
    for action in form.connection._module.actions:
        above = (row[end:] for row, end in zip(action, ends, strict=True))
        require(not any(map(any, above)), "the transformation does not make the blocks")
    return form


def _read_component(data: Data) -> SingularComponent:
    kind, polynomial = data.get("kind"), _read(data.get("polynomial"))
    if kind != "apparent" and kind != "regular" and kind != "irregular":
        raise InvalidInput("a singularity is apparent, regular or irregular")
    if not (polynomial is None or (isinstance(polynomial, Operator) and polynomial.order == 0)):
        raise InvalidInput("a component needs a polynomial, or null for infinity")
    return SingularComponent(_read_ideal(entry_of(data, "system", dict)), polynomial, kind)


def _read_telescoping(data: Data) -> Telescoping:
    system, over = _read_ideal(entry_of(data, "system", dict)), distinct_names(data, "over")
    telescoper = _read(entry_of(data, "telescoper", dict))
    if not isinstance(telescoper, Operator | Ideal):
        raise InvalidInput("a telescoper must be an operator or an ideal")
    require(over and sorted([*over, *telescoper.variables]) == list(system.variables), "the variables differ")
    require(_holds(system.algebra.field, telescoper.algebra.field), "a telescoper has unknown constants")
    return Telescoping(system, over, telescoper)


def _read_tuple(data: Data) -> tuple[object, ...]:
    items = tuple(map(_read, entry_of(data, "items", list)))
    if "over" not in data:
        return items
    factors = [each for each in items if isinstance(each, Operator)]
    require(items and len(factors) == len(items), "the factors must be operators")
    found = Factorisation(factors)
    found.over = entry_of(data, "over", str)
    return found


def _read_solution(data: Data) -> NumericSolution:
    # Here, since they load SymPy.
    from dideals.numeric.given_numbers import Number
    from dideals.numeric.starting_data import conditions_at

    kinds = zip(_SOLUTION, (dict, list, list, bool), strict=True)
    parts: list[Any] = [_read(entry_of(data, key, kind)) for key, kind in kinds]
    source, values, path, are_conditions = parts
    require(path, "a path is empty")
    initial = conditions_at(Number.of(path[0]), values) if are_conditions else values
    return dideals.NumericSolution(source, initial, path)


def _holds(larger: Field, smaller: Field) -> bool:
    return set(smaller.symbols) <= set(larger.symbols) and set(smaller.tower) <= set(larger.tower)


_READERS: dict[str, Callable[[Data], object]] = {
    "operator": lambda data: _with_validity(read_operator(data), data),
    "ideal": lambda data: _with_validity(_read_ideal(data), data),
    "family": _read_family,
    "left family": _read_left_family,
    "composition factor": _read_composition_factor,
    "connection": _read_connection,
    "logarithmic series": read_series,
    "recurrence exponent": stored_sequences.read_recurrence_exponent,
    "recurrence series": stored_sequences.read_recurrence_series,
    "singular index": stored_sequences.read_singular_index,
    "block form": _read_block_form,
    "singular component": _read_component,
    "telescoping": _read_telescoping,
    "inhomogeneous system": _read_inhomogeneous,
    "case": lambda data: _cases().read_cases(data, _read),
    "classification": lambda data: _cases().read_cases(data, _read),
    "vector field": lambda data: _generators().read_generators(data, _read),
    "vector field family": lambda data: _generators().read_generators(data, _read),
    "generators": lambda data: _generators().read_generators(data, _read),
    "optimal system": lambda data: import_module(_OPTIMAL).read_optimal(data, _read),
    "solution": lambda data: import_module(_ANSWERS).read_answer(data, _read),
    "expression": lambda data: _trees().read_expression(entry_of(data, "tree", list)),
    "numeric solution": _read_solution,
    **BALL_READERS,
    "asymptotic expansion": lambda data: import_module(_GROWTH).read_asymptotic(data),
    "asymptotic term": lambda data: import_module(_GROWTH).read_asymptotic(data),
    "linearisation": lambda data: import_module(_LINEARISATION).read_linearisation(data),
    "monodromy": lambda data: read_monodromy(data, _read),
    **dict.fromkeys(
        ("invariants", "flow", "reduction"),
        lambda data: import_module(f"{_GROUPS}.stored_groups").read_group_result(data, _read),
    ),
    "tuple": _read_tuple,
    "record": lambda data: {key: _read(entry) for key, entry in entry_of(data, "entries", dict).items()},
}
