"""Lowers the order of an ODE by one for each symmetry of a solvable algebra (Olver 1993, section 2.5).

In canonical coordinates z, s the equation does not hold s, so ds/dz is a new unknown. A symmetry that
normalises those used so far acts on z and on that unknown, and is used next.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import sympy

from dideals.errors import InvalidInput, NoClosedForm, Undecided, Unsupported
from dideals.lie.algebra.commutators import CommutatorTable
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups.charts import chart_of
from dideals.lie.reduction.groups.constant_matrices import kernel
from dideals.lie.reduction.groups.field_blocks import Images
from dideals.lie.reduction.groups.new_coordinates import Jets, Substituted, order_of
from dideals.lie.reduction.groups.reduced_equations import Quadrature, Reduction, assumptions_in
from dideals.lie.reduction.groups.short_forms import FreshNames, composed, locally
from dideals.lie.reduction.tidying import derived, placed, tidy
from dideals.symbolic.expressions import Expression


def _extended(basis: list[Expression], others: Sequence[Expression]) -> list[Expression]:
    for other in others:
        basis = basis if kernel(sympy.Matrix.hstack(*basis, other)) else [*basis, other]
    return basis


def _chain(fields: Sequence[VectorField], table: CommutatorTable, first: int) -> list[Images]:
    """A basis in which the first elements always span an ideal of the span of one more.

    Where there is a choice, the fields are taken in turn from the `first`.
    """
    size = len(fields)
    levels = [[sympy.eye(size)[:, (first + k) % size] for k in range(size)]]
    while level := levels[-1]:
        brackets = [
            sum(
                (a[i] * b[j] * sympy.Matrix(table.constants[i][j]) for i in range(size) for j in range(size)),
                0 * a,
            )
            for a, b in combinations(level, 2)
        ]
        levels.append(_extended([], brackets))
        if len(levels[-1]) == len(level):
            raise Unsupported(
                "the generators span an algebra that is not solvable, so they cannot lower the order one "
                "after another: give a solvable subalgebra"
            )
    basis: list[Expression] = []
    for level in levels[-2::-1]:
        basis = _extended(
            basis, [*(e for e in levels[0] if len(_extended(level, [e])) == len(level)), *level]
        )
    return [{key: tidy(each.dot([field[key] for field in fields])) for key in fields[0]} for each in basis]


class _Stage(NamedTuple):
    """The equations after some steps. The pivots of those steps are functions of the variable, too."""

    equations: list[Expression]
    unknowns: list[Expression]
    # The symmetries that are left, with components along the pivots; the derivatives of the pivots.
    fields: list[Images]
    rates: Images
    # The variable and the unknowns' symbols, in the first variable and unknowns.
    meanings: Images
    assumptions: frozenset[Expression] = frozenset()


def _lowered(
    stage: _Stage, names: FreshNames, original: Expression, is_last: bool
) -> tuple[_Stage, Quadrature]:
    (variable,), dependent = stage.unknowns[0].args, [sympy.Symbol(each.name) for each in stage.unknowns]
    field = {key: stage.fields[0][key] for key in (variable, *dependent)}
    slopes = Jets(stage.unknowns, 1).total(variable)
    if sympy.Tuple(*field.values()).has(*stage.rates, *(slopes[key] for key in dependent)):
        raise Unsupported("a generator is no point symmetry of the equations that the earlier ones leave")
    chart = chart_of(field, dependent)
    count, keys = len(stage.rates), list(chart.invariants)

    def named(*wishes: str) -> Expression:
        return sympy.Symbol(names.one(wishes) if is_last else f"{wishes[0]}{count}'{len(new)}")

    new: Images = {chart.pivot: sympy.Symbol(f"pivot{count}'")}
    new[keys[0]] = z = variable if chart.forward[keys[0]] == variable else named("z", "r", "s")
    for key in keys[1:]:
        new[key] = named("v", "u")
    pivot, slope = new[chart.pivot], named("w", "v", "p")
    unknowns = [sympy.Function(each.name)(z) for each in (*(new[key] for key in keys[1:]), slope)]
    jets = Jets(unknowns, max(order_of(stage.equations, stage.unknowns), 2))
    # Where the old variable is the pivot, dz/ds is the usual unknown: y′ for an autonomous equation.
    is_inverted = chart.pivot == variable
    rate = 1 / slope if is_inverted else slope
    time, total = placed(chart.time, new), jets.total(z)
    total[pivot] = tidy(placed(chart.speed, new) * (rate - derived(time, total)))
    backward = {key: placed(value, new) for key, value in chart.backward.items()}
    substituted = Substituted(stage.equations, stage.unknowns, backward, [total], jets, [pivot])
    equations = substituted.reduced([slope] if is_inverted else [])
    if equations == [1]:
        raise InvalidInput("the reduction is not transversal: every solution is invariant, so none is left")

    stretch = derived(backward[variable], total)
    old = backward | {slopes[key]: derived(backward[key], total) / stretch for key in dependent}
    total |= {key: locally(placed(value, old) * stretch) for key, value in stage.rates.items()}
    fields = []
    for other in stage.fields[1:]:
        own = {key: other[key] for key in stage.rates}
        own = composed(own | {new[key]: derived(value, other) for key, value in chart.forward.items()}, old)
        change = derived(derived(time, own), total) - rate * derived(own[z], total)
        fields.append(own | {slope: locally(change / rate.diff(slope))})

    forward = {new[key]: value for key, value in chart.forward.items()}
    meanings = composed({key: value for key, value in forward.items() if key != pivot}, stage.meanings)
    steps = [_along(each, original) for each in (placed(chart.canonical, stage.meanings), meanings[z])]
    meanings[slope] = locally(steps[is_inverted] / steps[not is_inverted])
    rates = {key: total[key] for key in (*stage.rates, pivot)}
    step = Quadrature(z, rate, pivot, time, backward, chart.canonical, forward[z])
    assumed = stage.assumptions | substituted.assumptions
    return _Stage(list(map(jets.restored, equations)), unknowns, fields, rates, meanings, assumed), step


def _along(expression: Expression, total: Images) -> Expression:
    return tidy(derived(expression, total))


def lowered(
    fields: Sequence[VectorField],
    table: CommutatorTable,
    equations: Sequence[Expression],
    unknowns: Sequence[Expression],
) -> Reduction:
    order = order_of(equations, unknowns)
    if len(fields) > order * len(unknowns):
        raise InvalidInput(f"{len(fields)} generators are too many for an equation of order {order}")
    # For a system it depends on the order whether each field is still a point symmetry at its turn.
    for first in range(len(fields) - 1):
        with suppress(Unsupported, NoClosedForm):
            return _in_turn(fields, _chain(fields, table, first), equations, unknowns)
    return _in_turn(fields, _chain(fields, table, len(fields) - 1), equations, unknowns)


def _in_turn(
    fields: Sequence[VectorField],
    chain: list[Images],
    equations: Sequence[Expression],
    unknowns: Sequence[Expression],
) -> Reduction:
    names = FreshNames([*equations, *fields[0], *(value for field in fields for value in field.values())])
    jets = Jets(unknowns, len(fields))
    stage = _Stage(list(equations), list(unknowns), chain, {}, {key: key for key in fields[0]})
    steps = []
    for count in range(len(fields), 0, -1):
        stage, step = _lowered(stage, names, jets.total(unknowns[0].args[0]), count == 1)
        steps.append(step)
        if len(unknowns) == 1 and len(stage.equations) > 1:
            raise Undecided("the equation could not be written in the invariants alone")
    variables = {step.variable: jets.restored(stage.meanings[step.variable])}
    invariants = {each: jets.restored(stage.meanings[sympy.Symbol(each.name)]) for each in stage.unknowns}
    ansatz = (sympy.Eq(value, placed(key, variables), evaluate=False) for key, value in invariants.items())
    return Reduction(
        tuple(fields),
        variables,
        invariants,
        tuple(ansatz),
        tuple(stage.equations),
        assumptions_in(stage.meanings.values(), [*fields[0], *jets.meanings], stage.assumptions),
        tuple(equations),
        tuple(unknowns),
        tuple(steps),
    )
