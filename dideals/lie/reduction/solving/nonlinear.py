"""From the user's function to jet symbols, and from the proved curves back to SymPy's equations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

import sympy

from dideals.errors import NoClosedForm, Unsupported
from dideals.lie.reduction.groups.short_forms import FreshNames
from dideals.lie.reduction.isolating.isolation import candidates
from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near, where_zero
from dideals.lie.reduction.solving.initial_conditions import fitted
from dideals.lie.reduction.solving.method_choice import solve
from dideals.lie.reduction.solving.solution_curves import (
    ZERO,
    Curve,
    Ode,
    Stuck,
    anchored,
    is_general,
    is_identity,
    jets_named,
    proved,
    value_at,
    zeros_in,
)
from dideals.lie.reduction.solving.textbook_forms import presented
from dideals.lie.reduction.tidying import placed
from dideals.solve.differential.answers import Notes, answer_of, branch_of
from dideals.solve.differential.conditions import Condition
from dideals.solve.problem.integration_constants import constants_for
from dideals.symbolic.equations.given_equations import carried_out
from dideals.symbolic.equations.to_text import text_of
from dideals.symbolic.expressions import Expression, is_finite, substituted
from dideals.symbolic.proofs.balls import excludes_zero


def nonlinear_solution(
    expression: Expression, function: Expression, conditions: Sequence[Condition], is_list: bool
) -> Expression:
    """What `dsolve` returns for one nonlinear equation. Raises NoClosedForm."""
    ode = _in_jets(carried_out(expression), function)
    taken = [expression, *(part for each in conditions for part in (each.point, each.value))]
    writer, lost, is_unique = _Writer(ode, function, taken), list[Curve](), None
    try:
        if conditions:
            general, is_unique = fitted(ode, conditions)
        else:
            curves = solve(ode)
            if [count for _, count in factors_of(ode.expression)[1]] != [1]:
                # They are proved for a factor, and may make a denominator zero.
                curves = [known for each in curves if (known := proved(ode, each)) is not None]
            general = [each for each in curves if is_general(ode, each)]
            if not general:
                raise Stuck(ode)
            lost = _not_among([each for each in curves if each not in general], general, ode)
    except Stuck as stuck:
        if not (levels := _levels(ode, stuck.integrals, conditions)):
            raise writer.refusal(stuck) from None
        return answer_of([writer.relations(levels)], Notes((), None, bool(conditions)), is_list)
    branches, missed = list(map(writer.branch, general)), list(map(writer.branch, lost))
    return answer_of(branches, Notes(tuple(missed), is_unique, bool(conditions)), is_list)


def _levels(
    ode: Ode, integrals: Sequence[Expression], conditions: Sequence[Condition]
) -> dict[Expression, Expression]:
    """The value of each first integral, None if it is arbitrary. Empty unless they give the whole answer."""
    top = ode.jets[-1]
    if len(integrals) != ode.order or len(zeros_in(ode.expression, *ode.jets)) != 1:
        return {}
    if not conditions:
        return dict.fromkeys(integrals)
    start = {ode.x: conditions[0].point} | {ode.jets[each.order]: each.value for each in conditions}
    if len({each.point for each in conditions}) > 1 or {*start} != {ode.x, *ode.jets[:-1]}:
        return {}
    (equation,), own = zeros_in(ode.expression, top), [anchored(each, start) for each in integrals]
    highest = factored(top - equation / equation.diff(top))
    levels = {each: shortest(value_at(each, start)) for each in own}
    is_regular = all(Near(start).ball(each).is_finite() for each in (highest, *levels.values()))
    rests = [placed(ode.total(each), {top: highest}) for each in own]
    return levels if is_regular and where_zero(rests, start) else {}


def _in_jets(expression: Expression, function: Expression) -> Ode:
    (variable,), derivatives = function.args, expression.atoms(sympy.Derivative)
    order = max((int(each.derivative_count) for each in derivatives if each.expr == function), default=0)
    ode = Ode(ZERO, sympy.Dummy(variable.name, **variable.assumptions0), jets_named("y", order))
    for call in expression.atoms(sympy.Integral, sympy.Sum):
        if call.has(function.func):
            raise Unsupported(f"the unknown stands inside {call}")
    flat = expression.xreplace({each: jet for jet, each in ode.applied(function).items() if jet != ode.x})
    if flat.has(function.func):
        raise Unsupported(f"the unknown must be taken at {variable} alone")
    if order == 0:
        raise Unsupported(f"the equation is not linear, and holds no derivative of {function}")
    if flat.has(sympy.Piecewise, sympy.Heaviside, sympy.DiracDelta, sympy.Max, sympy.Min, sympy.floor):
        raise Unsupported(
            "the equation is not linear, and only a linear one may hold steps, impulses or cases"
        )
    return ode._replace(expression=substituted(flat, {variable: ode.x}))


def _not_among(special: Sequence[Curve], general: Sequence[Curve], ode: Ode) -> list[Curve]:
    """Without the curves that some constants give, and without complex ones of a real equation."""
    kept: list[Curve] = []
    for curve in sorted(special, key=lambda each: -len(each.constants)):
        is_number = curve.value.is_number and excludes_zero(Near().ball(curve.value).imag)
        is_complex = (is_number or curve.formulas.has(sympy.I)) and not ode.expression.has(sympy.I)
        if not is_complex and not any(_is_member(curve, each, ode) for each in (*general, *kept)):
            kept.append(curve)
    return kept


def _is_member(curve: Curve, family: Curve, ode: Ode) -> bool:
    if not curve.is_explicit or family.parameter is not None or family.formulas.has(sympy.Integral):
        return False
    if family.level is None and curve.value in curve.constants and not family.signs:
        # All constant functions, as (C1 + C2·x)ᵃ gives them.
        flat = (placed(family.value, {each: ZERO}) for each in family.constants)
        if any(is_finite(each) and each.has(*family.constants) and not each.has(ode.x) for each in flat):
            return True
    if family.level is None:
        gap = family.value - curve.value
    else:
        gap = placed(family.value - family.level, {ode.y: curve.value})
    count = len(family.constants)
    for *others, last in permutations(family.constants) if 0 < count < 4 else ():
        for values in permutations([*curve.constants, *[ZERO] * count][:count], count - 1):
            rest = factored(placed(gap, dict(zip(others, values, strict=True))))
            if is_finite(rest) and not family.signs:
                found = [each for each in candidates(rest, last) if not each.has(ode.x)]
                for each in (*found, ZERO):
                    images = dict(zip((*others, last), (*values, each), strict=True))
                    if is_identity(placed(rest, {last: each})) and not _is_void(family, images):
                        return True
    return False


def _is_void(family: Curve, constants: dict[Expression, Expression]) -> bool:
    """Whether these constants make an implicit family 0 = 0, which every curve meets."""
    if family.level is None:
        return False
    return is_identity(placed(family.value - family.level, constants))


class _Writer:
    def __init__(self, ode: Ode, function: Expression, taken: Sequence[Expression]) -> None:
        self.ode, self.function, self.taken = ode, function, [*taken, function]
        self.parameter = sympy.Symbol(FreshNames(self.taken).one(["t", "p", "s"]))

    def branch(self, curve: Curve) -> Expression:
        (variable,), curve = self.function.args, presented(self.ode, curve)
        names = dict(zip(curve.constants, constants_for(len(curve.constants), self.taken), strict=True))
        moved = {self.ode.y: self.function} | (
            {} if curve.parameter is None else {curve.parameter: self.parameter}
        )

        def written(part: Expression) -> Expression:
            return placed(part.xreplace(names | {self.ode.x: variable}), moved)

        signs = [sympy.Gt(written(each), 0, evaluate=False) for each in curve.signs]
        left, right = (self.function, curve.value) if curve.level is None else (curve.value, curve.level)
        rest, moving = left.as_independent(self.ode.y, as_Add=True)
        if curve.level is not None and not moving.has(self.ode.x):
            left, right = moving, right - rest
        own = branch_of(written(left), written(right), signs)
        return (
            own
            if curve.abscissa is None
            else (sympy.Eq(variable, written(curve.abscissa), evaluate=False), own)
        )

    def relations(self, levels: dict[Expression, Expression]) -> tuple[Expression, ...]:
        names, jets = constants_for(len(levels), self.taken), self.ode.applied(self.function)
        return tuple(
            branch_of(placed(each, jets), name if level is None else level)
            for (each, level), name in zip(levels.items(), names, strict=True)
        )

    def refusal(self, stuck: Stuck) -> NoClosedForm:
        ode, lower = self.ode, stuck.ode
        if lower.x == ode.x and lower.y == ode.y:
            left = sympy.Eq(placed(lower.expression, lower.applied(self.function)), 0, evaluate=False)
            return NoClosedForm(
                "the equation is not linear, and no symmetry was found that solves it", (), left
            )
        fresh = FreshNames(self.taken)
        variable = sympy.Symbol(fresh.one(["u", "r", "z"]))
        function = sympy.Function(fresh.one(["v", "w", "q"]))(variable)
        terms = sympy.collect(sympy.expand_mul(lower.expression), list(reversed(lower.jets[1:])), shortest)
        terms = placed(terms, lower.applied(function)).replace(sympy.Subs, lambda *a: sympy.Subs(*a).doit())
        left = sympy.Eq(terms, 0, evaluate=False)
        meanings = (placed(each, ode.applied(self.function)) for each in stuck.meanings)
        changes = tuple(
            sympy.Eq(*pair, evaluate=False) for pair in zip((variable, function), meanings, strict=True)
        )
        reached = (
            f"its symmetries lower the order only to {lower.order}: no closed form was found for"
            if lower.order < ode.order
            else "no solution was found through its linear form"
        )
        where = " and ".join(map(text_of, changes))
        cause = f"the equation is not linear, and {reached} {text_of(left)}, where {where}"
        return NoClosedForm(cause, (), left, substitution=changes)
