"""One ODE y⁽ⁿ⁾ = F in a differential field, and what a change of variables makes of it.

If t(x, y) and u(x, y), with the Jacobian J, take it to u⁽ⁿ⁾ = a(t)·u⁽ⁿ⁻¹⁾ + …, the divergence of its flow D
gives ∂F/∂y⁽ⁿ⁻¹⁾ − N·D log Dt = a·Dt − n·D log J, where N = n(n + 1)/2. The terms with y″ show the direction
of dt, and the rest how J changes where t is constant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from dideals.fields.field import RationalFunction
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.appearance import as_power, written
from dideals.symbolic.bridge.rational_functions import Bridge
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression


class Solved(NamedTuple):
    """The derivative after the `jets` y, y′, … is `side`."""

    x: Expression
    jets: tuple[Expression, ...]
    side: Expression

    @classmethod
    def of(cls, determining: Determining) -> Solved:
        space, (((order, _), side),) = determining.space, determining.form.rules.items()
        bridge = plane_of(determining)
        return cls(space.symbols[0], tuple(space.plain[k, 0] for k in range(order)), written(side, bridge))

    @property
    def point(self) -> tuple[Expression, Expression]:
        return self.x, self.jets[0]


def plane_of(determining: Determining) -> Bridge:
    meanings = {name: as_power(each) for name, each in determining.space.coefficients.meanings.items()}
    return Bridge([meanings[name] for name in determining.coordinates], determining.coordinates, meanings)


class ScalarJets:
    """`values` are some functions of the point, in a field that holds the equation too."""

    def __init__(self, equation: Solved, functions: Sequence[Expression] = ()) -> None:
        symbols, self.order = [equation.x, *equation.jets], len(equation.jets)
        self.names = [f"j{k}'" for k in range(len(symbols))]
        self.formal = formal = FormalField(
            [equation.side, *functions], dict(zip(symbols, self.names, strict=True)), self.order + 1
        )
        self.field, (self.side, *self.values) = formal.field, formal.values
        meanings = {name: as_power(each) for name, each in formal.meanings.items()}
        self._bridge, self._slope = Bridge(symbols, self.names, meanings), self.field.symbol(self.names[2])

    def written(self, value: RationalFunction) -> Expression:
        return written(value, self._bridge)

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

    def linear_form(self, t: RationalFunction, u: RationalFunction) -> list[RationalFunction] | None:
        """b and the aₖ with u⁽ⁿ⁾ = b + Σ aₖ·u⁽ᵏ⁾ on the equation, if they are functions of t alone."""
        speed, derivatives, volume = self.total(t), [u], self.jacobian(t, u)
        if not volume:
            return None
        for _ in range(self.order):
            derivatives.append(self.total(derivatives[-1]) / speed)
        rest, found = derivatives.pop(), []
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
