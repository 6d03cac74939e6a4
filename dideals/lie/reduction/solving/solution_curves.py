"""An ODE in jet symbols, its solutions as curves in the plane, and their proof by substitution."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import sympy
from flint import acb_mat

from dideals.lie.reduction.isolating.lowest_terms import cancels, factored, factors_of
from dideals.lie.reduction.isolating.near_points import (
    OPAQUE,
    Near,
    Point,
    where_zero,
)
from dideals.lie.reduction.tidying import derived, placed
from dideals.symbolic.expressions import Expression, has_more_nodes, is_finite
from dideals.symbolic.proofs.balls import excludes_zero, precision

ONE, ZERO = sympy.S.One, sympy.S.Zero
# A curve that fills pages is of no use, and its proof takes minutes.
_MOST_NODES = 2000


class Ode(NamedTuple):
    """`expression` = 0 in `x` and the `jets` y, y′, …. A `start` gives x and all jets, or all but one."""

    expression: Expression
    x: Expression
    jets: tuple[Expression, ...]
    start: Point | None = None

    @property
    def y(self) -> Expression:
        return self.jets[0]

    @property
    def order(self) -> int:
        return len(self.jets) - 1

    def total(self, expression: Expression) -> Expression:
        """The total derivative of what is free of the last jet."""
        return derived(expression, {self.x: ONE} | dict(zip(self.jets, self.jets[1:], strict=False)))

    def trimmed(self, expression: Expression) -> Ode:
        """Another equation in the same symbols, of its own order."""
        order = max((k for k, jet in enumerate(self.jets) if jet in expression.free_symbols), default=0)
        return self._replace(expression=expression, jets=self.jets[: order + 1])

    def applied(self, function: Expression) -> dict[Expression, Expression]:
        """What the symbols are for a function such as y(x)."""
        (variable,) = function.args
        return {self.x: variable} | {jet: function.diff(variable, k) for k, jet in enumerate(self.jets)}


def jets_named(name: str, order: int) -> tuple[Expression, ...]:
    return tuple(sympy.Dummy(f"{name}{k}") for k in range(order + 1))


class Curve(NamedTuple):
    """y = `value`; or `value` = `level`, in x and y; or y = `value` and x = `abscissa`, in a `parameter`.

    `signs` are positive where it solves the equation. `origin` is the parameter at the start.
    An explicit branch knows the implicit curve that is its `source`. `is_complex` says that the proof was
    at a point where a root is not real.
    """

    value: Expression
    constants: tuple[Expression, ...] = ()
    level: Expression = None
    abscissa: Expression = None
    parameter: Expression = None
    origin: Expression = None
    signs: tuple[Expression, ...] = ()
    source: Curve | None = None
    is_complex: bool = False

    @property
    def is_explicit(self) -> bool:
        return self.level is None and self.parameter is None

    @property
    def formulas(self) -> Expression:
        return sympy.Tuple(*(each for each in (self.value, self.level, self.abscissa) if each is not None))

    def changed(self, change: Callable[[Expression], Expression]) -> Curve:
        value, level, abscissa = (
            None if each is None else change(each) for each in (self.value, self.level, self.abscissa)
        )
        return self._replace(value=value, level=level, abscissa=abscissa)


Solver: TypeAlias = Callable[[Ode], list[Curve]]


class Stuck(Exception):
    """No method solves `ode`. `meanings` are its x and y in the symbols of the equation that led to it.

    `integrals` are all first integrals of that equation, if they are known but do not give y.
    """

    integrals: Sequence[Expression] = ()

    def __init__(self, ode: Ode, meanings: tuple[Expression, Expression] | None = None) -> None:
        self.ode, self.meanings = ode, meanings or (ode.x, ode.y)


def value_at(expression: Expression, point: Point) -> Expression:
    """As `placed`, where an integral between equal ends is 0."""
    return placed(expression, point).replace(
        lambda e: (
            isinstance(e, sympy.Integral) and len(e.limits[-1]) == 3 and e.limits[-1][1] == e.limits[-1][2]
        ),
        lambda _: ZERO,
    )


def anchored(expression: Expression, point: Point) -> Expression:
    """An antiderivative with other constants, so that its integrals begin at the point."""
    if expression.is_Atom or isinstance(expression, sympy.Derivative | sympy.Subs):
        return expression
    if not isinstance(expression, sympy.Integral):
        return expression.func(*(anchored(each, point) for each in expression.args))
    *inner, (variable, *ends) = expression.limits
    if len(ends) == 2:
        return expression
    end = ends[0] if ends else variable
    begin, own, top = value_at(end, point), sympy.Dummy(), sympy.Dummy()
    body = sympy.Integral(expression.function, *inner) if inner else expression.function
    body = placed(anchored(body, {**point, variable: begin}), {variable: own})
    # Equal integrals must get the same name for their variable.
    return placed(sympy.Integral(body, (own, begin, top)), {top: end})


def jets_along(ode: Ode, curve: Curve) -> dict[Expression, Expression]:
    """x and the jets on the curve. For an implicit one they are those on all levels, in x and y."""
    if curve.level is not None:
        slope = factored(-derived(curve.value, {ode.x: ONE}) / derived(curve.value, {ode.y: ONE}))
        field, values = {ode.x: ONE, ode.y: slope}, [ode.y]
    elif curve.parameter is not None:
        field = {curve.parameter: factored(1 / derived(curve.abscissa, {curve.parameter: ONE}))}
        values = [curve.value]
    else:
        field, values = {ode.x: ONE}, [curve.value]
    while len(values) <= ode.order:
        values.append(factored(derived(values[-1], field)))
    return {ode.x: ode.x if curve.abscissa is None else curve.abscissa} | dict(
        zip(ode.jets, values, strict=True)
    )


def is_identity(expression: Expression) -> bool:
    """Whether it is seen to vanish on all branches."""
    return (expression.has(*OPAQUE) or not excludes_zero(Near().ball(expression))) and cancels(expression)


def own_point(ode: Ode, curve: Curve) -> Point | None:
    """The start, in the symbols of the curve's formulas."""
    if ode.start is None or (curve.parameter is not None and curve.origin is None):
        return None
    if curve.parameter is not None:
        return {curve.parameter: curve.origin}
    return {each: ode.start[each] for each in ([ode.x] if curve.is_explicit else [ode.x, ode.y])}


def residual(ode: Ode, curve: Curve) -> Expression:
    jets = jets_along(ode, curve)
    return placed(ode.expression, jets) if is_finite(sympy.Tuple(*jets.values())) else sympy.nan


def proved(ode: Ode, curve: Curve) -> Curve | None:
    """The curve with its signs, if it solves the equation on a real interval; best near the start."""
    if has_more_nodes(curve.formulas, _MOST_NODES) or not is_finite(curve.formulas):
        return None
    if has_more_nodes(rest := residual(ode, curve), 5 * _MOST_NODES) or not is_finite(rest):
        return None
    curve = curve._replace(constants=tuple(each for each in curve.constants if curve.formulas.has(each)))
    rest, exponents = without_powers_of_zero(rest)
    if is_identity(rest) or holds_on_level(ode, curve, rest):
        return curve._replace(signs=exponents)
    point = own_point(ode, curve)
    near = (where_zero([rest], point) if point else None) or where_zero([rest])
    if near is None or not are_stated(near.signs, rest):
        return None
    return curve._replace(signs=(*exponents, *near.signs), is_complex=not near.is_real(rest))


def without_powers_of_zero(expression: Expression) -> tuple[Expression, tuple[Expression, ...]]:
    """With 0 for 0ⁿ; and the exponents, which must be positive for that."""
    powers = [each for each in sympy.ordered(expression.atoms(sympy.Pow)) if each.base == 0]
    return expression.xreplace(dict.fromkeys(powers, ZERO)), tuple(each.exp for each in powers)


def are_stated(signs: Iterable[Expression], expression: Expression) -> bool:
    """Whether they tell where a real identity holds. A proof by complex logarithms does not."""
    return expression.has(sympy.I) or not any(each.has(sympy.I) for each in signs if each.free_symbols)


def is_general(ode: Ode, curve: Curve) -> bool:
    """Whether it has as many constants as the order, and a ball does not suggest that they are dependent."""
    if len(curve.constants) != ode.order:
        return False
    if curve.parameter is not None or curve.formulas.has(*OPAQUE):
        return True
    jets = jets_along(ode, curve)
    rows = [
        jets[each] if curve.level is None or each != ode.y else curve.value - curve.level
        for each in ode.jets[:-1]
    ]
    near = Near()
    with precision(192):
        volume = acb_mat([[near.ball(row.diff(each)) for each in curve.constants] for row in rows]).det()
    return not (volume.is_finite() and volume.contains(0))


def zeros_in(expression: Expression, *symbols: Expression) -> list[Expression]:
    """The factors of the numerator that hold one of the symbols, and can vanish."""
    found = (each for each, count in factors_of(expression)[1] if count > 0 and each.has(*symbols))
    return [each for each in found if not isinstance(each, sympy.exp)]


def holds_on_level(ode: Ode, curve: Curve, rest: Expression) -> bool:
    """Whether an implicit curve divides its residual. Its neighbouring levels need not be solutions."""
    if curve.level is None or curve.level in curve.constants:
        return False
    above, own = zeros_in(rest, ode.y), zeros_in(curve.value - curve.level, ode.y)
    return bool(own) and all(each in above or -each in above for each in own)
