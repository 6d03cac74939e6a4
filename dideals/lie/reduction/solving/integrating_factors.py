"""Integrating factors of dy − f·dx. A symmetry ξ·∂x + η·∂y gives 1/(η − ξ·f).

The patterns are those of Cheb-Terrab and Roche (1998), and of Cheb-Terrab and Kolokolnikov (2003). Each is
also tried with x and y exchanged. They only propose: the solution is proved in the end.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals.lie.reduction.isolating.isolation import candidates
from dideals.lie.reduction.isolating.lowest_terms import as_power, factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near, NotAnalytic, Point
from dideals.lie.reduction.potentials import antiderivative, without
from dideals.lie.reduction.solving import polynomial_symmetries
from dideals.lie.reduction.solving.textbook_forms import quadratures
from dideals.lie.reduction.tidying import derived, joined_powers, placed
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.balls import excludes_zero

# The operations in a slope beyond which its third derivatives are not taken.
_LONGEST = 120


class Proposal(NamedTuple):
    """An integrating factor; with the first integral, where the method has that already."""

    factor: Expression
    integral: Expression = None
    # The next proposal is the better one for an implicit answer.
    must_be_explicit: bool = False


def _slope(expression: Expression, variable: Expression) -> Expression:
    return factored(derived(expression, {variable: sympy.S.One}))


def _free_of(expression: Expression, variable: Expression) -> Expression:
    """The expression written without the variable; None if it depends on it."""
    expression = factored(expression)
    if not is_finite(expression):
        return None
    if variable not in expression.free_symbols:
        return expression
    if expression.is_rational_function(variable) or excludes_zero(Near().ball(expression.diff(variable))):
        return None
    return without(expression, variable)


def _growth(rate: Expression, variable: Expression) -> Expression:
    """exp(∫rate), with powers for logarithms."""
    terms = sympy.Add.make_args(sympy.expand_mul(antiderivative(rate, variable), deep=False))
    return sympy.Mul(*(as_power(sympy.exp(each)) for each in terms))


def separated(product: Expression, x: Expression, y: Expression, near: Near) -> Expression:
    """The factor g(y) of a product f(x)·g(y), with the signs under roots as they are `near`; else None."""
    own = sympy.S.One
    for factor, count in factors_of(product)[1]:
        if y not in factor.free_symbols:
            continue
        if x in factor.free_symbols:
            if (
                not factor.is_Pow
                or factor.exp.has(x, y)
                or (inner := separated(factor.base, x, y, near)) is None
            ):
                return None
            factor = (
                sympy.expand(-inner) if near.ball(inner).real < 0 else sympy.expand(inner)
            ) ** factor.exp
        own *= factor**count
    return own


def _times_function_of_x(
    guess: Expression, f: Expression, x: Expression, y: Expression
) -> Iterator[Expression]:
    """The integrating factor m(x)·guess, if there is one."""
    if guess != 0 and is_finite(guess):
        rate = _free_of(-(derived(guess, {x: sympy.S.One}) + derived(guess * f, {y: sympy.S.One})) / guess, y)
        if rate is not None:
            yield _growth(rate, x) * guess


def _as_bernoulli(f: Expression, x: Expression, y: Expression) -> Iterator[Proposal]:
    """For y′ = a·y + b·yⁿ, whose y¹⁻ⁿ solves a linear equation."""
    weights: dict[Expression, Expression] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(f)) if f.count_ops() < _LONGEST else ():
        weight, power = joined_powers(term).as_coeff_exponent(y)
        weights[power] = weights.get(power, sympy.S.Zero) + weight
    a = weights.pop(sympy.S.One, None)
    if a is None or len(weights) != 1:
        return
    ((n, b),) = weights.items()
    if n != 0 and not n.has(x, y) and not b.has(y) and not a.has(y):
        scale, ratio = _growth(factored((n - 1) * a), x), factored(b / a)
        rest = (n - 1) * antiderivative(b * scale, x) if ratio.has(x) else ratio * scale
        yield Proposal(scale / y**n, scale * y ** (1 - n) + rest)


def _linear_in_a_function(f: Expression, x: Expression, y: Expression, near: Near) -> Iterator[Proposal]:
    """For η = a(x)·g(y), as in linear and Bernoulli equations: u = ∫dy/g solves u′ = a·u + b.

    Then f·f_xy − f_x·f_y is g times a function of x.
    """
    if (along := _slope(f, y)).count_ops() > 4 * _LONGEST:
        return
    mixed = factored(f * _slope(along, x) - _slope(f, x) * along)
    if mixed == 0 or (own := separated(mixed, x, y, near)) is None:
        return
    if (rate := _free_of(own * _slope(f / own, y), y)) is not None and rate != 0:
        scale, u = _growth(-rate, x), antiderivative(1 / own, y)
        rest = _free_of(f / own - rate * u, y)
        if rest is None:
            yield Proposal(scale / own)
        else:
            yield Proposal(scale / own, scale * u - antiderivative(rest * scale, x))


def _mixed_arguments(f: Expression, x: Expression, y: Expression) -> list[Expression]:
    arguments = {call.args[0] for call in f.atoms(sympy.Function)}
    arguments |= {each.base for each in f.atoms(sympy.Pow) if not each.exp.is_Integer}
    mixed = (each for each in sympy.ordered(arguments) if {x, y} <= each.free_symbols)
    return [each for each in mixed if isinstance(each, sympy.Expr) and _slope(each, y) != 0][:3]


def _directions(f: Expression, x: Expression, y: Expression) -> Iterator[Expression]:
    """What η/ξ can be for a symmetry ξ(x)·∂x + (p(x)·y + q(x))·∂y.

    A = f_yy/f_yyy changes as y does, so that A_y is an invariant. If that is constant, A gives another.
    """
    second = _slope(_slope(f, y), y)
    if second == 0 or second.count_ops() > 4 * _LONGEST:
        return
    if (third := _slope(second, y)) == 0:
        for centre in (sympy.S.Zero, factored(y - _slope(f, y) / second)):
            if (rest := factored(placed(f, {y: centre}) - centre.diff(x))) != 0:
                yield centre.diff(x) + (y - centre) * _slope(rest / second, x) * second / (2 * rest)
        return
    ratio = factored(second / third)
    if ratio.count_ops() > 3 * _LONGEST:
        return
    invariant = rise = _slope(ratio, y)
    if not rise.has(x, y):
        rest = f - (y * _slope(ratio, x) / ratio if rise == 0 else -_slope(ratio, x) / rise)
        invariant = factored((ratio * _slope(rest, y) - rise * rest) / (ratio**2 * second))
    if y in invariant.free_symbols and invariant.count_ops() < 2 * _LONGEST:
        yield -_slope(invariant, x) / _slope(invariant, y)


def _by_separation(
    f: Expression, x: Expression, y: Expression, near: Near, direction: Expression
) -> Iterator[Proposal]:
    """For a symmetry with η/ξ = p(x)·y + q(x): its invariant u makes the equation separable."""
    rate = _slope(direction, y) if is_finite(direction) and direction.is_polynomial(y) else y
    if y in rate.free_symbols or y in (rest := factored(direction - rate * y)).free_symbols:
        return
    if (gap := factored(f - direction)) == 0:
        return
    if f.is_rational_function(x, y) and direction != 0:
        yield from map(Proposal, _times_function_of_x(1 / gap, f, x, y))
        if _free_of((gap.diff(x) + direction * gap.diff(y)) / gap, y) is None:
            return
    scale, u = _growth(-rate, x), sympy.Dummy("u")
    shift = antiderivative(rest * scale, x)
    yield from _in_new_unknown(
        (f - direction) * scale, x, y, near, y * scale - shift, {y: (u + shift) / scale}, u
    )


def _in_new_unknown(
    rise: Expression,
    x: Expression,
    y: Expression,
    near: Near,
    invariant: Expression,
    back: Point,
    u: Expression,
) -> Iterator[Proposal]:
    """If u = invariant, whose derivative on the solutions is `rise`, solves a separable equation."""
    moved = placed(rise.xreplace({invariant: u}) if invariant != y else rise, back)
    moved, beside = (
        moved.replace(lambda e: e.is_Function, _with_short_arguments),
        near.with_symbol(u, invariant),
    )
    with suppress(NotAnalytic):
        own = separated(moved, x, u, beside) or separated(moved := beside.unwound(moved), x, u, beside)
        if own is not None:
            other = factored(moved / own)
            if (other := _free_of(beside.unwound(other), u) if other.has(u) else other) is not None:
                factor, right = invariant.diff(y) / placed(own, {u: invariant}), quadratures(other, x)[-1]
                for left in (forms := quadratures(1 / own, u)):
                    yield Proposal(factor, placed(left, {u: invariant}) - right, left != forms[-1])


def _by_arguments(f: Expression, x: Expression, y: Expression, near: Near) -> Iterator[Proposal]:
    """A symmetry must keep the argument of an arbitrary function, and often keeps that of another."""
    u = sympy.Dummy("u")
    for argument in _mixed_arguments(f, x, y):
        if factors_of(rise := argument.diff(x) + argument.diff(y) * f)[0] != 0:
            for value in candidates(argument - u, y)[:1]:
                yield from _in_new_unknown(rise, x, y, near, argument, {y: value}, u)


def _with_short_arguments(call: Expression) -> Expression:
    return call.func(*(shortest(each) if isinstance(each, sympy.Expr) else each for each in call.args))


def _by_linear_symmetry(f: Expression, x: Expression, y: Expression, near: Near) -> Iterator[Proposal]:
    for direction in _directions(f, x, y) if f.count_ops() < _LONGEST else ():
        # With many arbitrary functions a long direction fails, and only after seconds.
        if (direction := factored(direction)).count_ops() < _LONGEST or not direction.has(AppliedUndef):
            yield from _by_separation(f, x, y, near, direction)


def _exchanged(proposals: Iterable[Proposal], g: Expression) -> Iterator[Proposal]:
    """From those of dx − g·dy."""
    return (each._replace(factor=each.factor * g) for each in proposals)


def integrating_factors(
    f: Expression, x: Expression, y: Expression, leading: Expression, near: Near
) -> Iterator[Proposal]:
    """Those of y′ = f, the textbook's first. The equation was given with the factor `leading` before y′."""
    one = sympy.S.One
    if factors_of(f)[0] == 0:
        yield Proposal(one, y)
        return
    yield from _as_bernoulli(f, x, y)
    yield from _by_separation(f, x, y, near, sympy.S.Zero)
    is_of_one = any(not f.xreplace({each: sympy.Dummy()}).has(x, y) for each in _mixed_arguments(f, x, y))
    if is_of_one:
        yield from _by_arguments(f, x, y, near)
    g, below = shortest(1 / f), sympy.Mul(*(each**-k for each, k in factors_of(f)[1] if k < 0))
    yield from _linear_in_a_function(f, x, y, near)
    guesses = list(dict.fromkeys([leading, below]))
    for guess in guesses:
        yield from map(Proposal, _times_function_of_x(guess, f, x, y))
    for guess in guesses:
        yield from _exchanged(map(Proposal, _times_function_of_x(factored(guess * f), g, y, x)), g)
    yield from _by_separation(f, x, y, near, y / x)
    if not is_of_one:
        yield from _by_arguments(f, x, y, near)
    yield from _exchanged(_by_arguments(g, y, x, near), g)
    yield from _exchanged(_linear_in_a_function(g, y, x, near), g)
    yield from map(Proposal, polynomial_symmetries.by_products(f, below, x, y))
    yield from _by_linear_symmetry(f, x, y, near)
    yield from _exchanged(_by_linear_symmetry(g, y, x, near), g)
    yield from map(Proposal, polynomial_symmetries.by_components(f, x, y, [one], 1))
    yield from map(Proposal, polynomial_symmetries.by_inverse_factor(f, below, x, y))
    yield from map(Proposal, polynomial_symmetries.by_components(f, x, y, [one], 4))
    for weights in polynomial_symmetries.weights_for(f, below, x, y):
        yield from map(Proposal, polynomial_symmetries.by_components(f, x, y, weights, 3))
