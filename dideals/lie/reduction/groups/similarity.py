"""The equations of the solutions that a group of symmetries leaves unchanged."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress

import sympy

from dideals.errors import InvalidInput, NoClosedForm, Undecided
from dideals.fields import matrices
from dideals.lie.algebra.commutators import CommutatorTable, table_of
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups.charts import Chart, chart_of
from dideals.lie.reduction.groups.field_blocks import Change, Images, pushed, separated, without_factor
from dideals.lie.reduction.groups.given_solutions import are_zero
from dideals.lie.reduction.groups.new_coordinates import Jets, Substituted, order_of
from dideals.lie.reduction.groups.reduced_equations import Reduction, assumptions_in
from dideals.lie.reduction.groups.short_forms import FreshNames, composed
from dideals.lie.reduction.tidying import derived, placed, tidy
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression


def subalgebra_table(fields: Sequence[VectorField]) -> CommutatorTable:
    if not fields:
        raise InvalidInput("give at least one generator")
    if any(all(tidy(each) == 0 for each in field.values()) for field in fields):
        raise InvalidInput("the vector field is zero")
    try:
        return table_of(fields, None)
    except InvalidInput as error:
        raise InvalidInput(f"the list is no basis of a subalgebra: {error}") from None


def _orbit_dimension(fields: Sequence[VectorField], variables: Sequence[Expression]) -> int:
    """Raises InvalidInput unless the orbits have the same dimension in the space of the variables."""
    size = len(fields[0])
    entries = [value for field in fields for value in field.values()]
    values = FormalField(entries, {key: key.name for key in fields[0]}, 0).values
    pivots = matrices.echelon(values[k : k + size] for k in range(0, len(values), size))[1]
    if (below := sum(each < len(variables) for each in pivots)) < len(pivots):
        raise InvalidInput(
            f"the reduction is not transversal: the orbits have dimension {len(pivots)}, but only {below} in "
            f"{', '.join(map(str, variables))}, so the invariants do not determine the unknowns"
        )
    return below


def _first_chart(fields: Sequence[Images], dependent: Collection[Expression]) -> Chart:
    *others, last = sorted(fields, key=lambda field: sympy.count_ops(list(field.values())))
    for field in others:
        with suppress(NoClosedForm):
            return chart_of(field, dependent)
    return chart_of(last, dependent)


def joint_chart(
    fields: Sequence[VectorField], dependent: Collection[Expression]
) -> tuple[list[Expression], Change]:
    """Parameters of the orbits, and coordinates of which all the others are invariants of every field.

    An invariant of one field is free of its pivot. So another field kills it just if each coefficient of
    that field, as a function of the pivot, does. The algebra need not be solvable.
    """
    forward, backward = {key: key for key in fields[0]}, {key: key for key in fields[0]}
    pivots: list[Expression] = []
    pending: list[Images] = list(fields)
    while pending:
        chart = _first_chart(pending, [key for key in dependent if key not in pivots])
        forward |= composed(chart.forward, forward)
        backward = composed(backward, chart.backward)
        pivots.append(chart.pivot)
        keys = list(chart.invariants)
        moved = (pushed(field, Change(chart.forward, chart.backward)) for field in pending)
        rows = [sympy.Matrix([field[key] for key in keys]) for field in moved]
        parts = (part for row in rows for _, part in separated(row, [chart.pivot]))
        pending = [without_factor(dict(zip(keys, part, strict=True))) for part in dict.fromkeys(parts)]
    return pivots, Change(forward, backward)


def _names(
    invariants: Images, variables: Sequence[Expression], unknowns: Sequence[Expression], names: FreshNames
) -> tuple[Images, Images]:
    """New variables, and the symbols of new unknowns, for the places in a chart."""
    dependent = [sympy.Symbol(each.name) for each in unknowns]
    ranked = sorted(invariants, key=lambda key: (invariants[key].has(*dependent), key in dependent))
    count = len(invariants) - len(unknowns)
    chosen = [key for key in invariants if key in ranked[:count]]
    found = {key: invariants[key] for key in chosen if invariants[key] in variables}
    for key in chosen:
        square = invariants[key] ** 2
        if square.is_Add and all(each.is_Pow and each.exp == 2 for each in square.args):
            found[key] = sympy.Symbol(names.one(["r", "rho"]))
    fresh = [key for key in chosen if key not in found]
    found |= {key: sympy.Symbol(names.one(["z", "s", "xi"], len(fresh) > 1)) for key in fresh}
    others = [key for key in invariants if key not in chosen]
    # E and I are numbers to SymPy.
    wishes = [[name for name in [each.name.capitalize()] if name not in "EI"] + ["V"] for each in unknowns]
    letters = map(names.one, wishes if len(unknowns) > 1 else [["v", "w", "f"]])
    return {key: found[key] for key in chosen}, dict(zip(others, map(sympy.Symbol, letters), strict=True))


def invariant_solutions(
    fields: Sequence[VectorField], equations: Sequence[Expression], unknowns: Sequence[Expression]
) -> Reduction:
    variables, dependent = unknowns[0].args, [sympy.Symbol(each.name) for each in unknowns]
    dimension = _orbit_dimension(fields, variables)
    pivots, (forward, backward) = joint_chart(fields, dependent)
    invariants = {key: value for key, value in forward.items() if key not in pivots}
    rests = (derived(value, field) for value in invariants.values() for field in fields)
    if len(pivots) != dimension or not are_zero(rests):
        raise Undecided("the joint invariants of the generators could not be proved")
    names = FreshNames([*equations, *fields[0], *(value for field in fields for value in field.values())])
    new, heights = _names(invariants, variables, unknowns, names)
    parameters = {key: sympy.Symbol(f"pivot{k}'") for k, key in enumerate(pivots)}
    old = {key: placed(value, new | heights | parameters) for key, value in backward.items()}
    calls = {each: sympy.Function(each.name)(*new.values()) if new else each for each in heights.values()}
    jets = Jets(list(calls.values()), order_of(equations, unknowns))
    directions = [*({each: sympy.S.One} for each in parameters.values()), *map(jets.total, new.values())]
    substituted = Substituted(equations, unknowns, old, directions, jets, parameters.values())
    reduced = substituted.reduced()

    places = {symbol: forward[key] for key, symbol in (new | parameters).items()}
    explicit = composed({key: old[key] for key in dependent}, places)
    relations = list(explicit.items())
    if sympy.Tuple(*explicit.values(), *map(places.get, new.values())).has(*dependent):
        relations = [(forward[key], symbol) for key, symbol in heights.items()]
    elif not are_zero(placed(forward[key], explicit) - symbol for key, symbol in heights.items()):
        raise Undecided("the ansatz could not be proved")
    whole = dict(zip(dependent, unknowns, strict=True))
    values = {symbol: placed(call, places) if new else call for symbol, call in calls.items()}
    sides = ((placed(placed(side, values), whole) for side in pair) for pair in relations)
    return Reduction(
        tuple(fields),
        {symbol: placed(forward[key], whole) for key, symbol in new.items()},
        {calls[symbol]: placed(forward[key], whole) for key, symbol in heights.items()},
        tuple(sympy.Eq(*pair, evaluate=False) for pair in sides),
        tuple(map(jets.restored, reduced)),
        assumptions_in([*invariants.values(), *backward.values()], fields[0], substituted.assumptions),
        tuple(equations),
        tuple(unknowns),
    )
