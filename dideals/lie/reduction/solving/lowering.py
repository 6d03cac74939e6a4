"""Lowers the order of an ODE by one symmetry, and climbs back by a quadrature.

In coordinates r and s where the symmetry is ∂/∂s, the equation holds s only through v = ds/dr.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy
from sympy.core.function import AppliedUndef

from dideals.lie.reduction.groups.charts import Chart
from dideals.lie.reduction.isolating.isolation import candidates
from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near, Point
from dideals.lie.reduction.potentials import antiderivative
from dideals.lie.reduction.solving.curve_forms import divisors, finished, on_level, parametrisations, real_at
from dideals.lie.reduction.solving.order_one import FAILURES, special_curves
from dideals.lie.reduction.solving.solution_curves import (
    ONE,
    Curve,
    Ode,
    Solver,
    Stuck,
    anchored,
    jets_named,
    value_at,
    zeros_in,
)
from dideals.lie.reduction.tidying import derived, placed
from dideals.symbolic.expressions import Expression, is_finite

# Each arbitrary function is one more variable of every polynomial that is factored.
_MOST_FUNCTIONS = 5


def derivatives(ode: Ode, variable: Expression, function: Expression, order: int) -> list[Expression]:
    """A function of the jets, and its derivatives by another one."""
    found, speed = [function], ode.total(variable)
    while len(found) <= order:
        found.append(factored(ode.total(found[-1]) / speed))
    return found


def start_for(ode: Ode, keys: Sequence[Expression], meanings: Sequence[Expression]) -> Point | None:
    """The start in new variables and jets. Raises Stuck if one of them but the last has no value."""
    if ode.start is None:
        return None
    values = [value_at(each, ode.start) for each in meanings]
    known = [is_finite(each) and not each.has(*ode.jets) and Near().ball(each).is_finite() for each in values]
    if not all(known[:-1]):
        raise Stuck(ode)
    return {
        key: shortest(value) for key, value, is_known in zip(keys, values, known, strict=True) if is_known
    }


class Lowered:
    """`lower` is an equation for v(r). With `is_inverse`, v is dr/ds, as y′ is where x is missing."""

    def __init__(self, ode: Ode, chart: Chart, is_inverse: bool) -> None:
        self.ode, self.chart, self.is_inverse = ode, chart, is_inverse
        ((self.key, self.invariant),) = chart.invariants.items()
        r, jets = sympy.Dummy("u"), jets_named("v", ode.order - 1)
        drift = derived(chart.time, {self.key: ONE})
        field = {self.key: ONE, chart.pivot: chart.speed * (self._rate(jets[0]) - drift)}
        field |= dict(zip(jets, jets[1:], strict=False))
        images = {each: chart.backward[each] for each in (ode.x, ode.y)}
        speed = derived(images[ode.x], field)
        for below, jet in zip(ode.jets, ode.jets[1:], strict=False):
            images[jet] = factored(derived(images[below], field) / speed)
        whole = placed(ode.expression, images)
        # The equation is the same at each point of an orbit, which may end where the pivot is 0.
        is_left = ode.start is not None and Near(ode.start).is_positive(-chart.forward[chart.pivot])
        sign = -ONE if is_left else ONE
        forms = (placed(whole, {chart.pivot: sign * k, self.key: r}) for k in (1, 2))
        parts = next(filter(None, (zeros_in(each, jets[-1]) for each in forms)), None)
        if parts is None:
            raise Stuck(ode)
        self.function = factored(self._rate(ode.total(chart.canonical) / ode.total(self.invariant)))
        self.lower = Ode(sympy.Mul(*parts), r, jets)

    def _rate(self, value: Expression) -> Expression:
        return 1 / value if self.is_inverse else value

    def curves(self, solve: Solver) -> list[Curve]:
        """Raises Stuck with the lowest equation that was reached."""
        ode, lower = self.ode, self.lower
        meanings = [self.invariant, *derivatives(ode, self.invariant, self.function, lower.order)]
        keys = [lower.x, *lower.jets]
        self.lower = lower = lower._replace(start=start_for(ode, keys, meanings))
        images = dict(zip(keys, meanings, strict=True))
        try:
            if len(lower.expression.atoms(AppliedUndef)) > _MOST_FUNCTIONS:
                raise Stuck(lower)
            below = solve(lower)
        except Stuck as stuck:
            variable, function = (factored(placed(each, images)) for each in stuck.meanings)
            raise Stuck(stuck.ode, (variable, function)) from None
        found, count = [], lower.order if ode.start is None else 0
        for curve in below:
            if (
                len(curve.constants) < count
                and curve.formulas.has(sympy.I)
                and not ode.expression.has(sympy.I)
            ):
                continue
            above = list(self._climbed(curve))
            if len(curve.constants) == count and not above:
                raise Stuck(lower, (self.invariant, self.function))
            found += above
        return found + (self._orbits() if ode.start is None else [])

    def _orbits(self) -> list[Curve]:
        """The solutions along which r is constant, so that it cannot be the variable."""
        ode, level = self.ode, sympy.Dummy("C")
        if ode.y not in self.invariant.free_symbols:
            return []
        slope = -derived(self.invariant, {ode.x: ONE}) / derived(self.invariant, {ode.y: ONE})
        images = {ode.jets[1]: factored(slope)}
        for below, jet in zip(ode.jets[1:], ode.jets[2:], strict=False):
            images[jet] = factored(derived(images[below], {ode.x: ONE, ode.y: slope}))
        number, _ = factors_of(rest := placed(ode.expression, images))
        if number == 0:
            return finished(ode, Curve(self.invariant, (level,), level))
        return special_curves(ode, zeros_in(rest, ode.y)) if is_finite(number) else []

    def _climbed(self, curve: Curve) -> Iterator[Curve]:
        ode, lower = self.ode, self.lower
        with suppress(*FAILURES):
            if curve.is_explicit and is_finite(rate := self._rate(curve.value)):
                area = _area(rate, lower.x)
                yield from on_level(
                    ode, self.chart.canonical - placed(area, {lower.x: self.invariant}), curve.constants
                )
                # The quadrature may have divided by a constant.
                for divisor in divisors(
                    sympy.Mul(*(1 / each for each in _denominators(area))), *curve.constants
                ):
                    if not divisor.has(lower.x):
                        constant = next(each for each in curve.constants if divisor.has(each))
                        for value in candidates(divisor, constant)[:1]:
                            others = tuple(each for each in curve.constants if each != constant)
                            yield from self._climbed(Curve(placed(curve.value, {constant: value}), others))
            elif not curve.is_explicit:
                for each in parametrisations(lower, curve):
                    yield from self._with_parameter(each)

    def _with_parameter(self, curve: Curve) -> Iterator[Curve]:
        ode, chart, t = self.ode, self.chart, curve.parameter
        area = _area(self._rate(curve.value) * derived(curve.abscissa, {t: ONE}), t)
        if ode.start is None:
            constants = (*curve.constants, sympy.Dummy("C"))
            area += constants[-1]
        elif curve.origin is not None:
            constants, area = (), real_at(anchored(area, {t: curve.origin}), {t: curve.origin})
            area += value_at(chart.canonical, ode.start) - value_at(area, {t: curve.origin})
        else:
            return
        for pivot in candidates(placed(chart.time, {self.key: curve.abscissa}) - area, chart.pivot):
            x, y = (
                shortest(placed(chart.backward[each], {self.key: curve.abscissa, chart.pivot: pivot}))
                for each in (ode.x, ode.y)
            )
            yield from finished(ode, curve._replace(value=y, abscissa=x, constants=constants))


def _area(rate: Expression, variable: Expression) -> Expression:
    """An antiderivative. A root that stays in an integral stays in the denominator, and makes no 0/0."""
    area = antiderivative(rate, variable)
    whole = area.as_independent(variable, as_Add=False)[1]
    if not isinstance(whole, sympy.Integral) or whole.limits != ((variable,),):
        return area
    weight, own = shortest(rate).as_independent(variable, as_Add=False)
    return weight * sympy.Integral(own, variable) if own.count_ops() < whole.function.count_ops() else area


def _denominators(expression: Expression) -> list[Expression]:
    return [each.base for each in expression.atoms(sympy.Pow) if each.exp.is_negative]


def translation(ode: Ode, missing: Expression) -> Lowered:
    """For an equation that lacks x, or y itself."""
    same = {ode.x: ode.x, ode.y: ode.y}
    return Lowered(ode, Chart(missing, ONE, same, same), missing == ode.x)
