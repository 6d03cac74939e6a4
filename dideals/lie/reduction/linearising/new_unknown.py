"""The new unknown u for a given new variable t, by two quadratures along the curves of constant t."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import DivisionByZero
from dideals.lie.generators.quadratures import growth, integral
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.linearising.level_curves import plain, product_with_rate
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved
from dideals.lie.reduction.linearising.simpler_maps import LinearMap, shortest
from dideals.lie.reduction.potentials import antiderivative
from dideals.lie.reduction.tidying import joined_powers, placed, tidy
from dideals.symbolic.bridge.rational_functions import collected, is_rational
from dideals.symbolic.expressions import Expression, is_finite

# The values of the coordinate along the curves at which a function of t is read, or an integral starts.
_STARTS = [sympy.S(each) for each in (0, 1, 2, -1, 3, 5)]


class Curves(NamedTuple):
    """Where t equals `variable`, the coordinate `fixed` has this `value` in the `moving` one."""

    t: Expression
    variable: Expression
    fixed: Expression
    moving: Expression
    value: Expression

    @property
    def is_rational(self) -> bool:
        return is_rational(self.value, [self.moving])

    def on(self, function: Expression) -> Expression:
        return tidy(placed(function, {self.fixed: self.value}))


def curves_of(equation: Solved, t: Expression, variable: Expression) -> list[Curves]:
    """The ways to run along them, the simplest first."""
    found = [
        Curves(t, variable, fixed, moving, value)
        for fixed, moving in (equation.point, equation.point[::-1])
        for value in ([variable] if t == fixed else isolate(t - variable, fixed)[:1] if t.has(fixed) else [])
    ]
    return sorted(found, key=lambda each: (not each.is_rational, sympy.count_ops(each.value)))


def unknown_along(equation: Solved, curves: Curves) -> Expression | None:
    """u, if t can be the variable of a linear equation, and the quadratures can be written."""
    jets, moving = ScalarJets(equation, [curves.t]), curves.moving
    slopes, across = [jets.partial(jets.values[0], k) for k in range(2)], equation.point.index(curves.fixed)
    if not slopes[across] or (drift := jets.drift(*slopes)) is None:
        return None
    speeds = [jets.field.one] * 2
    speeds[across] = -slopes[1 - across] / slopes[across]
    # The Jacobian is the slope of u along the curves times that of t across them.
    rates = (drift[k] / -jets.order - jets.partial(slopes[across], k) / slopes[across] for k in range(2))
    rate = sum((each * speed for each, speed in zip(rates, speeds, strict=True)), jets.field.zero)
    if curves.is_rational:
        parts = collected(curves.on(jets.written(rate)), [moving]).items()
        slope = growth(sympy.Add(*(function * tidy(weight) for function, weight in parts)), moving)
    elif (product := product_with_rate(jets, speeds, rate)) is not None:
        slope = curves.on(product)
    else:
        return None
    slope = _with_own_roots(joined_powers(slope), equation.roots).as_independent(moving, as_Add=False)[1]
    u = _primitive(slope, curves)
    if u is None:
        return None
    u = shortest(placed(plain(u, [moving]), {curves.variable: curves.t}))
    return plain(u, [moving] if curves.t == curves.fixed else equation.point)


def _with_own_roots(slope: Expression, roots: Sequence[Expression]) -> Expression:
    """A constant factor is free, so a root may take the sign that it has in the equation."""
    found = sympy.S.One
    for factor in sympy.Mul.make_args(slope):
        base, exponent = factor.as_base_exp()
        own = (each.base for each in roots if not exponent.is_Integer and tidy(each.base / base).is_Rational)
        found *= next(own, base) ** exponent
    return found


def _primitive(slope: Expression, curves: Curves) -> Expression | None:
    moving, variable = curves.moving, curves.variable
    integrate = integral if slope.has(AppliedUndef) else antiderivative
    found = integrate(slope, moving)
    if found.has(sympy.Integral) and slope.has(variable) and slope.is_polynomial(variable):
        terms = (each.as_independent(moving, as_Add=False) for each in sympy.Add.make_args(slope.expand()))
        found = sympy.Add(*(weight * integrate(each, moving) for weight, each in terms))
    if isinstance(plain(found, [moving]), sympy.Integral):
        found = sympy.Integral(slope, moving)
    if not any(variable in each.free_symbols for each in found.atoms(sympy.Integral)):
        return found
    if curves.t != curves.fixed or slope.has(sympy.Integral):
        return None
    # The constant of integration would be an unknown function of t.
    for start in _regular(1 / slope, moving):
        if is_finite(slope.xreplace({moving: start})):
            return placed(sympy.Integral(slope, (moving, start, moving)), {moving: moving})
    return None


def _regular(function: Expression, moving: Expression) -> Iterator[Expression]:
    return (each for each in _STARTS if is_finite(placed(function, {moving: each})))


def linear_map(equation: Solved, curves: Curves, u: Expression) -> LinearMap | None:
    """With the linear equation, if there is one."""
    jets = ScalarJets(equation, [curves.t, u])
    found = [_in_variable(jets.written(each), curves) for each in jets.linear_form(*jets.values) or ()]
    if not found or None in found:
        return None
    return LinearMap(curves.t, u, curves.variable, found[0], found[1:])


def _in_variable(function: Expression, curves: Curves) -> Expression | None:
    """A function that is constant on the curves."""
    found = curves.on(function)
    if curves.moving not in found.free_symbols:
        return found
    limits = [each.limits[-1] for each in found.atoms(sympy.Integral)]
    starts = {each[1] for each in limits if len(each) == 3 and each[2] == curves.moving}
    for start in starts or _regular(found, curves.moving):
        with suppress(DivisionByZero):
            return shortest(at_start(found, curves.moving, start))
    return None


def at_start(function: Expression, moving: Expression, start: Expression) -> Expression:
    value = placed(function, {moving: start})
    empty = (each for each in value.atoms(sympy.Integral) if tuple(each.limits[-1][1:]) == (start, start))
    return value.xreplace(dict.fromkeys(empty, sympy.S.Zero))
