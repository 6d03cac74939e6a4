"""One ODE y⁽ⁿ⁾ = F in a differential field, and what a change of variables makes of it.

If t(x, y) and u(x, y), with the Jacobian J, take it to u⁽ⁿ⁾ = a(t)·u⁽ⁿ⁻¹⁾ + …, the divergence of its flow D
gives ∂F/∂y⁽ⁿ⁻¹⁾ − N·D log Dt = a·Dt − n·D log J, where N = n(n + 1)/2. The terms with y″ show the direction
of dt, and the rest how J changes where t is constant.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from dideals.fields.field import Polynomial, RationalFunction, field_of
from dideals.fields.matrices import Vector, dot
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.appearance import as_power, without_tangents, written
from dideals.lie.reduction.tidying import tidy
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.bridge.rational_functions import Bridge
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression


class Solved(NamedTuple):
    """The derivative after the `jets` y, y′, … is `side`, whose names have these `meanings`.

    `roots` are those of the user's equation. A field splits them into the roots of irreducible factors, which
    changes their sign in some regions; so they are put together again in all that is written.
    """

    x: Expression
    jets: tuple[Expression, ...]
    side: RationalFunction
    meanings: dict[str, Expression]
    roots: list[Expression]

    @classmethod
    def of(cls, determining: Determining, equations: Sequence[Expression] = ()) -> Solved:
        space, (((order, _), side),) = determining.space, determining.form.rules.items()
        x, jets, top = space.symbols[0], tuple(space.plain[k, 0] for k in range(order)), space.plain[order, 0]
        given = space.flattened(sympy.Add(*equations))
        roots = _roots_in(given)
        if roots and len(equations) == 1 and not determining.region:
            slope = given.diff(top)
            if slope != 0 and not slope.has(top) and not sympy.Tuple(*roots).has(top):
                value = -given.xreplace({top: sympy.S.Zero}) / slope
                return cls(x, jets, field_of("F").symbol("F"), {"F": value}, roots)
        meanings = plane_of(determining).meanings
        return cls(
            x, jets, side, {name: without_tangents(meanings[name]) for name in sorted(side.names())}, []
        )

    @property
    def point(self) -> tuple[Expression, Expression]:
        return self.x, self.jets[0]


def radicals(function: Expression) -> set[Expression]:
    return {each for each in function.atoms(sympy.Pow) if each.exp.is_Rational and not each.exp.is_Integer}


def _roots_in(function: Expression) -> list[Expression]:
    """Those that a field may split. The root in a definite integral is taken at the upper limit."""
    limits = (each.limits[-1] for each in function.atoms(sympy.Integral))
    ends = {each[0]: each[2] for each in limits if len(each) == 3}
    powers = (each for each in sympy.ordered(radicals(function)) if not each.base.is_Atom)
    return list(dict.fromkeys(each.base.xreplace(ends) ** sympy.Rational(1, each.exp.q) for each in powers))


def _joined(function: Expression, roots: Mapping[Expression, Expression]) -> Expression:
    """With each root for the product that is its value, where that leaves no more roots than before."""
    for root, value in roots.items():
        value, unit = tidy(value), root.exp
        own = [p for p in sympy.ordered(radicals(value)) if p.exp % 1 == unit and not p.is_number]
        if own and value != root and (parts := {p for p in radicals(function) if p.base == own[0].base}):
            image = root * own[0].base ** unit / value
            if all((p.exp / unit).is_Integer for p in parts):
                other = tidy(function.xreplace({p: image ** (p.exp / unit) for p in parts}))
                if len({p.base for p in radicals(other)}) <= len({p.base for p in radicals(function)}):
                    function = other
    return function


def plane_of(determining: Determining) -> Bridge:
    meanings = {name: as_power(each) for name, each in determining.space.coefficients.meanings.items()}
    return Bridge([meanings[name] for name in determining.coordinates], determining.coordinates, meanings)


class ScalarJets:
    """`values` are some functions of the point, in a field that holds the equation too."""

    def __init__(self, equation: Solved, functions: Sequence[Expression] = ()) -> None:
        symbols, self.order = [equation.x, *equation.jets], len(equation.jets)
        self.names = [f"j{k}'" for k in range(len(symbols))]
        roots = list(dict.fromkeys([*equation.roots, *_roots_in(sympy.Tuple(*functions))]))
        self.formal = formal = FormalField(
            [*equation.meanings.values(), *roots, *functions],
            dict(zip(symbols, self.names, strict=True)),
            self.order + 1,
        )
        self.field, self.values = formal.field, formal.values[len(formal.values) - len(functions) :]
        self.side = equation.side.substitute(
            dict(zip(equation.meanings, formal.values, strict=False)), self.field
        )
        meanings = {name: as_power(each) for name, each in formal.meanings.items()}
        self._bridge, self._slope = Bridge(symbols, self.names, meanings), self.field.symbol(self.names[2])
        pairs = zip(roots, formal.values[len(equation.meanings) :], strict=False)
        self._roots = {root: written(value, self._bridge) for root, value in pairs}

    def written(self, value: RationalFunction) -> Expression:
        return _joined(written(value, self._bridge), self._roots)

    def expanded(self, polynomial: Polynomial) -> Expression:
        """Quicker than `written`, and not meant to be read."""
        return Exporter(self.field, self._bridge.meanings).polynomial(polynomial)

    def partial(self, value: RationalFunction, place: int) -> RationalFunction:
        """By x, y, y′, … for the places 0, 1, 2, …."""
        return self.formal.partial(value, self.names[place])

    def total(self, value: RationalFunction) -> RationalFunction:
        speeds = [self.field.one, *map(self.field.symbol, self.names[2:]), self.side]
        return sum((self.partial(value, k) * speed for k, speed in enumerate(speeds)), self.field.zero)

    def is_of_the_point(self, value: RationalFunction) -> bool:
        return not any(self.partial(value, k) for k in range(2, self.order + 1))

    def jacobian(self, first: RationalFunction, second: RationalFunction) -> RationalFunction:
        return self.partial(first, 0) * self.partial(second, 1) - self.partial(first, 1) * self.partial(
            second, 0
        )

    def direction(self) -> tuple[RationalFunction, RationalFunction]:
        """A multiple of (∂t/∂x, ∂t/∂y), for an equation of order 3 or more."""
        bend = self.partial(self.partial(self.side, self.order), 3)
        if not bend:
            return self.field.one, bend
        return self.order * (self.order + 1) // 2 / bend - self._slope, self.field.one

    def drift(
        self, along_x: RationalFunction, along_y: RationalFunction
    ) -> tuple[RationalFunction, RationalFunction] | None:
        """For this dt, the closed form a·dt − n·d log J; None if no multiple of dt can serve."""
        speed, weight = along_x + along_y * self._slope, self.order * (self.order + 1) // 2
        whole = self.partial(self.side, self.order) - self.total(speed) / speed * weight
        second = self.partial(whole, 2)
        first = whole - second * self._slope
        if self.is_of_the_point(first) and self.is_of_the_point(second):
            return (first, second) if self.partial(first, 1) == self.partial(second, 0) else None
        return None

    def _derivatives(self, t: RationalFunction, u: RationalFunction) -> Vector:
        speed, found = self.total(t), [u]
        for _ in range(self.order):
            found.append(self.total(found[-1]) / speed)
        return found

    def residue(self, t: RationalFunction, u: RationalFunction, weights: Vector) -> RationalFunction:
        """u⁽ⁿ⁾ − Σ weightsₖ·u⁽ᵏ⁾ on the equation, with derivatives by t."""
        *lower, top = self._derivatives(t, u)
        return top - dot(weights, lower)

    def linear_form(self, t: RationalFunction, u: RationalFunction) -> list[RationalFunction] | None:
        """b and the aₖ with u⁽ⁿ⁾ = b + Σ aₖ·u⁽ᵏ⁾ on the equation, if they are functions of t alone."""
        if not (volume := self.jacobian(t, u)):
            return None
        (*derivatives, rest), found = self._derivatives(t, u), []
        for k in reversed(range(self.order)):
            if k:
                weight = self.partial(rest, k + 1) / self.partial(derivatives[k], k + 1)
            else:
                weight = self.jacobian(t, rest) / volume
            if not self.is_of_the_point(weight) or self.jacobian(t, weight):
                return None
            found.append(weight)
            rest -= weight * derivatives[k]
        return [rest, *reversed(found)] if self.is_of_the_point(rest) and not self.jacobian(t, rest) else None
