"""Chooses the methods for an ODE. Each lower equation that a method leaves comes back here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import InvalidInput, NoClosedForm
from dideals.lie.reduction.conserved.first_integrals import integrals_of
from dideals.lie.reduction.groups.charts import chart_of
from dideals.lie.reduction.isolating.isolation import isolate_all, steps, without
from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near
from dideals.lie.reduction.solving import order_one
from dideals.lie.reduction.solving.curve_forms import cost_of, distinct, divisors, finished, on_relation
from dideals.lie.reduction.solving.lowering import Lowered, derivatives, start_for, translation
from dideals.lie.reduction.solving.order_one import FAILURES
from dideals.lie.reduction.solving.solution_curves import (
    Curve,
    Ode,
    Stuck,
    anchored,
    is_identity,
    jets_named,
    residual,
    value_at,
    zeros_in,
)
from dideals.lie.reduction.tidying import placed
from dideals.lie.symmetries import Symmetries
from dideals.solve.dsolve import dsolve
from dideals.symbolic.expressions import Expression, is_finite

# The most symmetries that are tried in turn, and the longest equation whose symmetries are sought.
_GENERATORS, _LONGEST = 3, 1500
# The most answers that are compared, and the longest divisor that is solved for lost solutions.
_ANSWERS, _LONGEST_DIVISOR = 2, 30
# The operations in first integrals beyond which they are the answer as they stand.
_LONGEST_RELATIONS = 120


class Answer(NamedTuple):
    """What a method found. `special` seeks the solutions that it lost, once the answer is chosen."""

    curves: list[Curve]
    special: Callable[[], list[Curve]] = list


Method = Callable[[], Answer]


def solve(ode: Ode) -> list[Curve]:
    """The proved curves of each factor. Those with too few constants are special. Raises Stuck."""
    found = []
    # The form that was given shows more, such as the argument of sin(x + y).
    is_irreducible = [count for _, count in factors_of(ode.expression)[1]] == [1]
    for factor in [ode.expression] if is_irreducible else zeros_in(ode.expression, *ode.jets):
        own = ode.trimmed(factor.base if factor.is_Pow and factor.exp.is_Rational else factor)
        if ode.start is not None and {*own.jets} <= {*ode.start}:
            if Near(ode.start).ball(factor).is_finite() and not Near(ode.start).may_vanish(factor):
                continue
        if own.order == 0:
            found += on_relation(own, own.expression, ())
        elif own.order == 1:
            found += order_one.solutions(own, solve)
        else:
            found += _Higher(own).solutions()
    return distinct(found)


def _length(parts: Iterable[Expression]) -> int:
    return sum(int(each.count_ops()) for each in parts)


def _linear(equation: Expression, function: Expression, start: Sequence[Expression] | None) -> Curve:
    """By the linear solver. The start holds the point, and the values there."""
    (variable,), known = function.args, sympy.Tuple(equation, *start or ()).free_symbols
    pairs = enumerate(start[1:] if start else ())
    conditions = {function.diff(variable, k).subs(variable, start[0]): value for k, value in pairs if start}
    value = dsolve(equation, function, conditions).rhs
    constants = {each: sympy.Dummy("C") for each in sympy.ordered(value.free_symbols - known - {variable})}
    return Curve(value.xreplace(constants), tuple(constants.values()))


class _Higher:
    """An irreducible equation of order 2 or more. `equation` has it in `function`, with plain symbols."""

    def __init__(self, ode: Ode) -> None:
        self.ode, whole = ode, sympy.Tuple(ode.expression, *(ode.start or {}).values())
        others = sympy.ordered(each for each in whole.free_symbols - {ode.x, *ode.jets} if each.is_Dummy)
        taken = {str(getattr(each, "name", "")) for each in sympy.preorder_traversal(whole)}
        names = (name for k in range(len(taken) + 99) if (name := f"w{k}") not in taken)
        self.function = sympy.Function(next(names))(sympy.Symbol(next(names)))
        self._plain = {each: sympy.Symbol(next(names)) for each in others}
        self.equation = placed(ode.expression, ode.applied(self.function) | self._plain)
        self._back = {image: each for each, image in (ode.applied(self.function) | self._plain).items()}
        self._back[sympy.Symbol(self.function.name)] = ode.y
        self._integrals: Sequence[Expression] = ()
        self._linearised: Stuck | None = None

    def _own(self, expression: Expression) -> Expression:
        """In the symbols of the equation again."""
        return placed(
            expression.xreplace({k: v for k, v in self._back.items() if not k.is_Symbol}), self._back
        )

    @cached_property
    def algebra(self) -> Symmetries | None:
        with suppress(InvalidInput, *FAILURES):
            if self.equation.count_ops() < _LONGEST:
                return Symmetries([self.equation], [self.function])
        return None

    def solutions(self) -> list[Curve]:
        ode, best, lowest = self.ode, list[Answer](), Stuck(self.ode)
        count = ode.order if ode.start is None else 0
        for method in self._methods(best):
            try:
                answer = method()
            except Stuck as stuck:
                lowest = min(
                    lowest, stuck, key=lambda each: (each.ode.order, each.ode.expression.count_ops())
                )
                continue
            except (InvalidInput, *FAILURES):
                continue
            if any(len(each.constants) == count for each in answer.curves):
                best.append(answer)
                # Each lower equation makes this choice again, so the work would double with each order.
                if not any(cost_of(answer.curves, count)[:2]) or len(best) == _ANSWERS or ode.order > 2:
                    break
        if not best:
            lowest = self._linearised or lowest
            lowest.integrals = self._integrals
            raise lowest
        curves, special = min(best, key=lambda each: cost_of(each.curves, count))
        return curves + (special() + self._polynomials() if ode.start is None else [])

    def _polynomials(self) -> list[Curve]:
        """All those of a degree, such as lines among circles: a renamed constant hides them at infinity."""
        for count in range(self.ode.order - 1, 0, -1):
            constants = tuple(sympy.Dummy("C") for _ in range(count))
            curve = Curve(sympy.Add(*(each * self.ode.x**k for k, each in enumerate(constants))), constants)
            if is_identity(residual(self.ode, curve)):
                return [curve]
        return []

    def _methods(self, found: list[Answer]) -> Iterator[Method]:
        """A map to a linear equation comes first: it takes no root that splits a family into branches."""
        ode = self.ode
        if not any(ode.expression.diff(jet).has(*ode.jets) for jet in ode.jets):
            yield self._by_linear_solver
            if found:
                return
        algebra = self.algebra
        size = 0 if algebra is None else algebra.dimension
        is_linear = False
        if algebra is not None and size > ode.order:
            with suppress(InvalidInput, *FAILURES):
                is_linear = algebra.is_linearisable
            if is_linear:
                yield partial(self._by_linearisation, algebra)
        for missing in (each for each in (ode.y, ode.x) if each not in ode.expression.free_symbols):
            yield partial(lambda missing: Answer(translation(ode, missing).curves(solve)), missing)
        # The generators of a linear equation need its solutions.
        is_general = ode.expression.has(AppliedUndef)
        if algebra is None or size == 0 or found or is_linear and (is_general or self._linearised):
            return
        with suppress(InvalidInput, *FAILURES):
            for field in self._generators(algebra)[: _GENERATORS if ode.order < 4 else 1]:
                if not found:
                    yield partial(self._by_symmetry, field)
        if not found and size >= ode.order + is_general:
            yield partial(self._by_integrals, algebra)

    def _generators(self, algebra: Symmetries) -> list[dict[Expression, Expression]]:
        """But for the translations, which were tried. Nilpotent ones come first: most others pass to them."""
        try:
            generators = list(algebra.generators())
        except NoClosedForm as error:
            generators = list(error.found)
        scales = [False] * len(generators)
        if len(generators) == 2 == self.ode.order and any((both := algebra.commutator(*generators)).values()):
            generators, scales = [both], [False]
        elif len(generators) == algebra.dimension > 2:
            adjoints = map(sympy.Matrix, algebra.commutator_table(generators).constants)
            scales = [factored((each * each).trace()) != 0 for each in adjoints]
        fields = [{self._own(key): self._own(value) for key, value in each.items()} for each in generators]
        ranked = sorted(
            zip(scales, fields, strict=True), key=lambda pair: (pair[0], _length(pair[1].values()))
        )
        return [
            each for _, each in ranked if 0 not in each.values() or sympy.Tuple(*each.values()).has(*each)
        ]

    def _by_symmetry(self, field: dict[Expression, Expression]) -> Answer:
        # The charts want plain symbols.
        names = {image: each for each, image in self._back.items() if each.is_Symbol}
        chart = chart_of(
            {names[key]: placed(value, names) for key, value in field.items()}, [names[self.ode.y]]
        )
        forward, backward = (
            {self._own(key): self._own(value) for key, value in each.items()}
            for each in (chart.forward, chart.backward)
        )
        own = chart._replace(
            pivot=self._own(chart.pivot), speed=self._own(chart.speed), forward=forward, backward=backward
        )
        ways = [Lowered(self.ode, own, is_inverse) for is_inverse in (False, True)]
        return Answer(min(ways, key=lambda each: each.lower.expression.count_ops()).curves(solve))

    def _by_linear_solver(self) -> Answer:
        ode = self.ode
        start = ode.start and [placed(ode.start[each], self._plain) for each in (ode.x, *ode.jets[:-1])]
        return Answer(finished(ode, _linear(self.equation, self.function, start or None).changed(self._own)))

    def _by_linearisation(self, algebra: Symmetries) -> Answer:
        ode, linear = self.ode, algebra.linearisation()
        (variable, t), (_, u) = ((key, self._own(value)) for key, value in linear.transformation.items())
        if ode.start is not None:
            t, u = (anchored(each, ode.start) for each in (t, u))
        meanings = [t, *derivatives(ode, t, u, ode.order)]
        start = start_for(ode, [sympy.Dummy() for _ in meanings], meanings)
        values = [placed(each, self._plain) for each in (start or {}).values()][: ode.order + 1]
        slot, jets = sympy.Dummy(), jets_named("u", ode.order)
        marks = {linear.unknown.diff(variable, k): jet for k, jet in enumerate(jets)}
        flat = placed((linear.equation.lhs - linear.equation.rhs).xreplace(marks), {variable: slot})
        self._linearised = stuck = Stuck(Ode(self._own(flat), slot, jets), (t, u))
        # A substitution cannot prove the identities of an integral in y whose integrand holds x.
        if any(each.has(ode.y) and each.function.has(ode.x) for each in (t + u).atoms(sympy.Integral)):
            raise stuck
        try:
            curve = _linear(linear.equation, linear.unknown, values or None)
        except NoClosedForm:
            raise stuck from None
        side = placed(self._own(placed(curve.value, {variable: slot})), {slot: t})
        return Answer(on_relation(ode, u - side, curve.constants), partial(self._special, [u, t]))

    def _special(self, functions: Sequence[Expression]) -> list[Curve]:
        """The solutions where the functions are singular; and the lines t = C, which are no graphs over t."""
        ode = self.ode
        found = order_one.special_curves(ode, [each for f in functions for each in divisors(f, ode.y)])
        level = sympy.Dummy("C")
        return found + (
            finished(ode, Curve(functions[1], (level,), level)) if functions[1].has(ode.y) else []
        )

    def _by_integrals(self, algebra: Symmetries) -> Answer:
        ode = self.ode
        self._integrals = integrals = list(
            map(self._own, integrals_of(self.equation, self.function, algebra))
        )
        if ode.start is None:
            constants = levels = [sympy.Dummy("C") for _ in integrals]
        else:
            integrals = [anchored(each, ode.start) for each in integrals]
            integrals = [
                each if is_finite(value_at(each, ode.start)) else factored(1 / each) for each in integrals
            ]
            constants, levels = [], [shortest(value_at(each, ode.start)) for each in integrals]
        relations = [each - level for each, level in zip(integrals, levels, strict=True)]
        found = self._eliminated(relations, list(ode.jets[1:-1]), constants)
        return Answer(found, partial(self._on_divisors, integrals))

    def _eliminated(
        self, relations: list[Expression], jets: list[Expression], constants: Sequence[Expression]
    ) -> list[Curve]:
        """The curves that are left when the derivatives are eliminated; the last may stay as a parameter."""
        ode = self.ode
        if _length(relations) > _LONGEST_RELATIONS:
            return []
        if not jets:
            parts = zeros_in(relations[0], ode.y)
            kept = [each for each in parts if not constants or each.has(*constants)]
            return [curve for each in kept for curve in on_relation(ode, each, constants)]
        for place, jet, values in steps(relations, jets, ode.start):
            others = [each for each in jets if each != jet]
            found = [
                c
                for each in values
                for c in self._eliminated(without(relations, place, jet, each), others, constants)
            ]
            if found:
                return distinct(found)
        found, t = [], sympy.Dummy("t")
        if len(jets) == 1:
            for pair in isolate_all([placed(each, {jets[0]: t}) for each in relations], [ode.x, ode.y]):
                origin = ode.start and ode.start[jets[0]]
                found += finished(ode, Curve(pair[ode.y], tuple(constants), None, pair[ode.x], t, origin))
        return found

    def _on_divisors(self, integrals: Sequence[Expression]) -> list[Curve]:
        """The solutions on which a first integral is singular: they solve equations of lower order."""
        ode, found = self.ode, []
        top = ode.jets[-1]
        value = factored(top - ode.expression / ode.expression.diff(top))
        for divisor in dict.fromkeys(each for f in integrals for each in divisors(f, *ode.jets)):
            lower = ode.trimmed(divisor)
            if divisor.count_ops() > _LONGEST_DIVISOR or not divisor.is_polynomial(*ode.jets[1:]):
                continue
            slope = factored(placed(ode.total(divisor), {top: value}))
            if lower.order < ode.order - 1 or slope == 0 or divisor in zeros_in(slope, *ode.jets):
                with suppress(Stuck):
                    found += [known for each in solve(lower) for known in finished(ode, each)]
        return found
