"""The stored form of invariants, flows and reductions, for `dideals.storage`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import sympy
from sympy.core.function import AppliedUndef

from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups.field_invariants import Invariants
from dideals.lie.reduction.groups.flows import Flow
from dideals.lie.reduction.groups.reduced_equations import Quadrature, Reduction
from dideals.ore.stored import Data, Json, entry_of, items_of, require
from dideals.symbolic.expression_trees import read_expression, write_expression
from dideals.symbolic.expressions import Expression

_SINGLE = ("variable", "rate", "pivot", "time", "canonical", "invariant")


def _trees(expressions: Iterable[Expression]) -> list[Json]:
    return list(map(write_expression, expressions))


def _table(images: Mapping[Expression, Expression]) -> list[Json]:
    return list(map(_trees, images.items()))


def write_group_result(value: Invariants | Flow | Reduction, write: Callable[[object], Json]) -> Data:
    if isinstance(value, Invariants):
        lists = {"ordinary": _trees(value.ordinary), "differential": _trees(value.differential)}
        return {
            "type": "invariants",
            "text": str(value),
            "canonical": write_expression(value.canonical),
            **lists,
        }
    if isinstance(value, Flow):
        return {
            "type": "flow",
            "text": str(value),
            "parameter": write_expression(value.parameter),
            "images": _table(value.images),
            "equations": _trees(value._equations),
            "unknowns": _trees(value._unknowns),
        }
    return {
        "type": "reduction",
        "text": str(value),
        "generators": list(map(write, value.generators)),
        "variables": _table(value.variables),
        "invariants": _table(value.invariants),
        "ansatz": [_trees(each.args) for each in value.ansatz],
        "equations": _trees(value.equations),
        "assumptions": _trees(value.assumptions),
        "source": _trees(value._source),
        "unknowns": _trees(value._old),
        "quadratures": [
            {key: write_expression(getattr(step, key)) for key in _SINGLE}
            | {"backward": _table(step.backward)}
            for step in value._quadratures
        ],
    }


def _expression(tree: Json, key: str) -> Expression:
    found = read_expression(tree)
    require(isinstance(found, sympy.Expr), f'"{key}" must hold expressions')
    return found


def _one(data: Data, key: str) -> Expression:
    return _expression(entry_of(data, key, list), key)


def _several(data: Data, key: str) -> tuple[Expression, ...]:
    return tuple(_expression(each, key) for each in items_of(data, key, list))


def _pairs(data: Data, key: str) -> list[tuple[Expression, Expression]]:
    rows = items_of(data, key, list)
    require(all(len(row) == 2 for row in rows), f'"{key}" must hold pairs')
    return [(_expression(left, key), _expression(right, key)) for left, right in rows]


def _images(data: Data, key: str) -> dict[Expression, Expression]:
    found = dict(_pairs(data, key))
    require(all(isinstance(each, sympy.Symbol | AppliedUndef) for each in found), f'"{key}" must map names')
    return found


def read_group_result(data: Data, read: Callable[[Json], object]) -> Invariants | Flow | Reduction:
    if data["type"] == "invariants":
        return Invariants(_several(data, "ordinary"), _one(data, "canonical"), _several(data, "differential"))
    equations, unknowns = _several(data, "equations"), _several(data, "unknowns")
    require(
        unknowns and all(isinstance(each, AppliedUndef) for each in unknowns), "an unknown is no function"
    )
    if data["type"] == "flow":
        require((parameter := _one(data, "parameter")).is_Symbol, '"parameter" must be a symbol')
        return Flow(parameter, _images(data, "images"), equations, unknowns)
    given = list(map(read, items_of(data, "generators", dict)))
    fields = tuple(each for each in given if isinstance(each, VectorField))
    require(0 < len(fields) == len(given), '"generators" must hold vector fields')
    steps = (
        Quadrature(backward=_images(each, "backward"), **{key: _one(each, key) for key in _SINGLE})
        for each in items_of(data, "quadratures", dict)
    )
    ansatz = tuple(sympy.Eq(*pair, evaluate=False) for pair in _pairs(data, "ansatz"))
    variables, invariants = _images(data, "variables"), _images(data, "invariants")
    assumed, source = _several(data, "assumptions"), _several(data, "source")
    return Reduction(
        fields, variables, invariants, ansatz, equations, assumed, source, unknowns, tuple(steps)
    )
