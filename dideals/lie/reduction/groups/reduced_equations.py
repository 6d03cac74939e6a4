"""The result of a reduction, and the way back from a solution of its equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Unpack

import sympy
from sympy.core.function import AppliedUndef

from dideals.control import Options, controlled
from dideals.errors import InvalidInput, NoClosedForm, Undecided
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups.given_solutions import (
    Solution,
    SolutionLike,
    as_equations,
    for_each,
    read_relation,
    read_solution,
    refuted,
    solved,
)
from dideals.lie.reduction.groups.short_forms import FreshNames, integral, polished
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.isolating.lowest_terms import factors_of
from dideals.lie.reduction.tidying import derived, placed
from dideals.ore.write.text import for_notebook, stacked
from dideals.symbolic.equations.to_text import latex_of, text_of
from dideals.symbolic.expressions import Expression, is_finite


class Quadrature(NamedTuple):
    """Undoes one lowering of the order: `time`, a function of the `pivot`, is ∫rate d(variable).

    `backward` has the coordinates before that step. `canonical` and `invariant` are the time and the
    variable in them.
    """

    variable: Expression
    rate: Expression
    pivot: Expression
    time: Expression
    backward: dict[Expression, Expression]
    canonical: Expression
    invariant: Expression


@dataclass(frozen=True, repr=False)
class Reduction:
    """Equations with fewer variables or, for an ODE, of lower order.

    `variables` and `invariants` give each new variable and each new unknown in the old ones. The `ansatz`
    turns the old equations into combinations of the `equations`, which are expressions that vanish.
    The `assumptions` are expressions in the parameters that were taken not to vanish.
    """

    generators: tuple[VectorField, ...]
    variables: dict[Expression, Expression]
    invariants: dict[Expression, Expression]
    ansatz: tuple[Expression, ...]
    equations: tuple[Expression, ...]
    assumptions: tuple[Expression, ...]
    _source: tuple[Expression, ...]
    _old: tuple[Expression, ...]
    _quadratures: tuple[Quadrature, ...] = ()

    @property
    def unknowns(self) -> tuple[Expression, ...]:
        """The new unknowns. They are symbols if no variable is left."""
        return tuple(self.invariants)

    def lift(self, solution: SolutionLike, **options: Unpack[Options]) -> Solution:
        """The solution of the old equations that one of the reduced equations gives.

        It is an equation u(x) = …, or a list for a system; implicit or parametric where it cannot be solved.
        Several solutions, as `dsolve` lists them, give a list of as many.
        Raises InvalidInput for a function that does not solve the reduced equations.
        """
        return controlled(lambda: for_each(self._lifted, solution, self.unknowns), options)

    def _lifted(self, solution: SolutionLike) -> Solution:
        if not self._quadratures and (sides := read_relation(solution, self.equations, self.unknowns)):
            return self._related(sides)
        values = read_solution(solution, self.equations, self.unknowns)
        found = self._integrated(values) if self._quadratures else self._substituted(values)
        given = dict(each.args for each in (found if isinstance(found, list) else [found]))
        is_explicit = set(given) == set(self._old) and not sympy.Tuple(*given.values()).has(*self._old)
        if is_explicit and list(refuted(self._source, given)):
            raise Undecided("the solution lies on other branches of the roots than the reduction")
        return found

    def _related(self, sides: Sequence[Expression]) -> Solution:
        _require_constants(sides, set(self.generators[0]) - set(self.variables))
        images = self.variables | {sympy.Symbol(key.name): value for key, value in self.invariants.items()}
        return sympy.Eq(*(placed(each, images) for each in sides), evaluate=False)

    def _substituted(self, values: Mapping[Expression, Expression]) -> Solution:
        symbols = {each: sympy.Symbol(each.name) for each in self._old}
        places = {key: value.xreplace(symbols) for key, value in self.variables.items()}
        _require_constants(values.values(), set(self.generators[0]) - set(places))
        images = {
            placed(key, places) if places else key: polished(placed(v, places)) for key, v in values.items()
        }
        sides = [[side.xreplace(symbols).xreplace(images) for side in each.args] for each in self.ansatz]
        return solved([(left, polished(right)) for left, right in sides], self._old)

    def _integrated(self, values: Mapping[Expression, Expression]) -> Solution:
        """The solution is carried as a curve, whose parameter is the stage's variable wherever it can be."""
        (variable,), old = self.variables, list(self.generators[0])
        _require_constants(values.values(), set(old) - {variable})
        names = FreshNames([*self.equations, *values, *values.values(), *self.ansatz])
        parameter = sympy.Symbol(names.one(["tau"]))
        curve = {
            sympy.Symbol(key.name): placed(value, {variable: parameter}) for key, value in values.items()
        }
        curve[variable] = parameter
        for step in reversed(self._quadratures):
            slope = placed(step.rate, curve) * derived(curve[step.variable], {parameter: sympy.S.One})
            if not is_finite(slope):
                raise InvalidInput(
                    f"the solution makes {step.invariant} constant, so it cannot be the variable"
                )
            time = integral(slope, parameter) + sympy.Symbol(names.one(["C"], numbered=True))
            if step is self._quadratures[0] and curve[step.variable] == parameter and len(self._old) == 1:
                return solved([(step.canonical, placed(time, {parameter: step.invariant}))], self._old)
            curve = _before(step, curve, time, parameter)
        if curve[old[0]] != parameter:
            return as_equations(curve.items(), self._old)
        return solved([(key, placed(curve[key], {parameter: old[0]})) for key in old[1:]], self._old)

    def _lines(self, write: Callable[[Expression], str]) -> list[str]:
        pairs = [pair for pair in self.variables.items() if pair[0] != pair[1]]
        pairs += self.invariants.items() if self._quadratures else (self._short(each) for each in self.ansatz)
        return [
            f"{write(left)} = {write(right)}" for left, right in (*pairs, *((e, 0) for e in self.equations))
        ]

    def _short(self, ansatz: Expression) -> tuple[Expression, Expression]:
        """With the new variables as the arguments of the new unknowns."""
        names = {each.name: each for each in self.unknowns}
        calls = {each: names[each.name] for each in ansatz.atoms(AppliedUndef) if each.name in names}
        return ansatz.lhs, ansatz.rhs.xreplace(calls)

    def __repr__(self) -> str:
        assumed = " and ".join(f"{text_of(each)} != 0" for each in self.assumptions)
        return "\n".join(self._lines(text_of) + [f"assuming {assumed}"] * bool(assumed))

    def latex(self) -> str:
        assumed = ", ".join(rf"{latex_of(each)} \ne 0" for each in self.assumptions)
        return stacked(self._lines(latex_of) + [rf"\text{{assuming }} {assumed}"] * bool(assumed))

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a reduction")


def assumptions_in(
    formulas: Iterable[Expression], coordinates: Collection[Expression], others: Iterable[Expression]
) -> tuple[Expression, ...]:
    """The factors in the parameters by which the formulas are divided, and those of the `others`."""
    bottoms = (each.base for each in sympy.Tuple(*formulas).atoms(sympy.Pow) if each.exp.is_negative)
    factors = {each for own in (*bottoms, *others) for each, _ in factors_of(own)[1] if each.free_symbols}
    return tuple(sympy.ordered(each for each in factors if not each.has(*coordinates)))


def _require_constants(values: Iterable[Expression], old: set[Expression]) -> None:
    names = {each.name for each in old}
    for symbol in sympy.ordered(sympy.Tuple(*values).free_symbols):
        if symbol.name in names:
            raise InvalidInput(f"a solution of the reduced equations cannot hold the old coordinate {symbol}")


def _before(
    step: Quadrature, curve: Mapping[Expression, Expression], time: Expression, parameter: Expression
) -> dict[Expression, Expression]:
    level = sympy.Symbol("level'")
    pivots = isolate(step.time - level, step.pivot)
    if not pivots:
        raise NoClosedForm(f"the canonical coordinate {step.canonical} could not be inverted")
    point = {**curve, step.pivot: placed(pivots[0], {**curve, level: time})}
    found = {key: polished(placed(value, point)) for key, value in step.backward.items()}
    values = isolate(next(iter(found.values())) - level, parameter)
    if len(values) != 1:
        return found
    _, *others = found
    inverse = {parameter: placed(values[0], {level: parameter})}
    return dict.fromkeys(found, parameter) | {key: polished(placed(found[key], inverse)) for key in others}
