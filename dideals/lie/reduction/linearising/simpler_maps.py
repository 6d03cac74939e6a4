"""A linear equation stays linear under u → a(t)·u + b(t). This freedom shortens the map and the equation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import comb
from typing import NamedTuple

import sympy

from dideals.errors import DivisionByZero, Undecided, Unsupported
from dideals.lie.generators.quadratures import growth
from dideals.lie.reduction.isolating.isolation import root_of
from dideals.lie.reduction.tidying import joined_powers, placed, tidy
from dideals.solve.calculus import forcing
from dideals.solve.layers.variation import Column
from dideals.symbolic.bridge.rational_functions import collected, is_rational
from dideals.symbolic.expressions import Expression

# An operation in the map counts as this many in the equation.
WEIGHT = 6
# The most factors that are tried for a(t), the most steps, and the longest map and equation worth the work.
MOST_FACTORS, MOST_STEPS, LONGEST = 4, 3, 600


class LinearMap(NamedTuple):
    """t and u in the coordinates. u⁽ⁿ⁾ = side + Σ weightsₖ·u⁽ᵏ⁾, where `variable` stands for t."""

    t: Expression
    u: Expression
    variable: Expression
    side: Expression
    weights: Column

    @property
    def is_hard(self) -> bool:
        """Whether the linear solver has no complete method."""
        return not all(is_rational(each, [self.variable]) for each in self.weights)

    @property
    def cost(self) -> tuple[bool, bool, int]:
        pair, rest = sympy.Tuple(self.t, self.u), sympy.Tuple(self.side, *self.weights)
        size = WEIGHT * (_length(self.t) + _length(self.u)) + sum(
            _length(each) + WEIGHT for each in rest if each
        )
        return pair.has(sympy.I) or rest.has(sympy.I), self.is_hard, size


def _length(function: Expression) -> int:
    return int(sympy.count_ops(function)) + 2 * len(function.atoms(sympy.Function))


def shortest(function: Expression) -> Expression:
    """Whole powers leave roots, so it may change its branch: a map is proved afterwards."""
    function = function.replace(
        lambda part: part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer and not part.is_number,
        lambda part: min(part, root_of(part.base, part.exp.q) ** part.exp.p, key=sympy.count_ops),
    ).replace(
        lambda part: isinstance(part, sympy.log) and isinstance(part.args[0], sympy.exp),
        lambda part: part.args[0].exp,
    )
    if function.has(sympy.Integral):
        return function
    whole = tidy(function)
    return min(whole, joined_powers(function), sympy.expand_mul(whole), key=sympy.count_ops)


def simplest(found: LinearMap, point: Sequence[Expression]) -> LinearMap:
    if (found.t, found.u) == tuple(point) or found.cost[2] > LONGEST or found.u.has(sympy.Integral):
        return found
    with suppress(Unsupported, Undecided, DivisionByZero):
        starts = (_scaled(each, sympy.S.One, point) for each in (found, *_homogeneous(found)))
        return min((_descended(each, point) for each in starts), key=lambda each: each.cost)
    return found


def _descended(found: LinearMap, point: Sequence[Expression]) -> LinearMap:
    for _ in range(MOST_STEPS):
        best = min([found, *(_scaled(found, each, point) for each in _scales(found))], key=lambda m: m.cost)
        if best is found:
            break
        found = best
    return found


def _homogeneous(found: LinearMap) -> Iterator[LinearMap]:
    """Less a particular solution, if one is made of the functions on the right side."""
    variable, order = found.variable, len(found.weights)
    if found.side != 0 and not found.is_hard and is_rational(found.side, [variable]):
        action = [*sympy.eye(order).tolist()[1:], found.weights]
        sides = [*({} for _ in range(order - 1)), collected(found.side, [variable])]
        if (solution := forcing.particular([action], [sides], [variable])) is not None:
            u = shortest(found.u - placed(solution[0], {variable: found.t}))
            yield found._replace(u=u, side=sympy.S.Zero)


def _scales(found: LinearMap) -> Iterator[Expression]:
    """The factor that removes the second highest derivative, and those of the poles."""
    variable, top = found.variable, found.weights[-1]
    if top == 0 or not is_rational(top, [variable]):
        return
    factors = (each.as_base_exp()[0] for each in sympy.Mul.make_args(sympy.denom(top)))
    poles = [each for each in factors if each.has(variable)]
    if len(poles) > MOST_FACTORS:
        return
    if is_rational(normal := growth(-top / len(found.weights), variable), [variable]):
        yield normal
    for each in poles:
        yield from (each, 1 / each)


def _scaled(found: LinearMap, scale: Expression, point: Sequence[Expression]) -> LinearMap:
    """For scale·u as the unknown, without its constant factor."""
    variable, order = found.variable, len(found.weights)
    u = shortest(found.u * placed(scale, {variable: found.t}))
    constant, rest = sympy.factor_terms(u).as_independent(*point, as_Add=False)
    if rest.could_extract_minus_sign():
        constant, rest = -constant, -rest
    if sympy.count_ops(rest := shortest(rest)) < sympy.count_ops(u):
        u, scale = rest, scale / constant
    if scale == 1:
        return found._replace(u=u)
    slopes, old = [1 / scale], [*found.weights, -1]
    for _ in range(order):
        slopes.append(tidy(slopes[-1].diff(variable)))
    weights = [
        tidy(scale * sympy.Add(*(old[k] * comb(k, j) * slopes[k - j] for k in range(j, order + 1))))
        for j in range(order)
    ]
    return found._replace(u=u, side=tidy(found.side * scale), weights=weights)
