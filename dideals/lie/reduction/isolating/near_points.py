"""Proves that an expression vanishes near a real point, with the principal values of roots and logarithms.

Near a point, log(u·v) = log(±u) + log(±v) + k·π·i for one integer k, which balls determine. So each root
and logarithm is written in those of irreducible factors, and `decide` proves the identity that is left.
Where a + b·√u is left, it suffices that a² − b²·u vanishes and that a ball shows a − b·√u not to.
A small sum of logarithms vanishes if its exponential is 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from random import Random

import sympy
from sympy.core.function import AppliedUndef

from dideals.lie.reduction.isolating.lowest_terms import cancels, factored, factors_of
from dideals.symbolic.expressions import Expression, has_more_nodes, is_finite
from dideals.symbolic.proofs.balls import Ball, Enclosure, acb, excludes_zero, precision
from dideals.symbolic.proofs.identities import decide, standard
from dideals.symbolic.proofs.samples import point_of

Point = Mapping[Expression, Expression]
# Their values at one point are arbitrary.
OPAQUE = (AppliedUndef, sympy.Derivative, sympy.Subs, sympy.Integral)
_BITS, _SAMPLES, _PROOFS, _HEAVIEST = 192, 40, 2, 900
# Beyond this a proof is not tried: it takes many seconds, and another method gives a shorter answer.
_MOST_NODES = 4000
# Each arc with the function that it inverts, and the lower end of its range, whose length is π.
_ARCS = {
    sympy.asin: (sympy.sin, -sympy.pi / 2),
    sympy.acos: (sympy.cos, sympy.S.Zero),
    sympy.atan: (sympy.tan, -sympy.pi / 2),
}


class NotAnalytic(Exception):
    """A root or a logarithm branches at the point, or a ball does not tell its branch."""


def _is_small(expression: Expression) -> bool:
    """Whether `decide` is quick: it multiplies out the arguments of functions, and writes sines as sums."""

    def weight(part: Expression) -> int:
        own = sum(map(weight, part.args)) + 1
        is_call = part.is_Function and not isinstance(part, (sympy.exp, sympy.log, *OPAQUE))
        return 3 * own if is_call or (part.is_Pow and part.exp.has(sympy.sin, sympy.cos)) else own

    return weight(expression) < _HEAVIEST


def _is_decided(expression: Expression) -> bool:
    return _is_small(expression) and bool(decide(expression))


def _sample(symbol: Expression, place: int, number: int) -> Expression:
    """The first samples lie between 0 and 1; later ones have all sizes, and then both signs."""
    random = Random(1000 * place + number)
    value = sympy.Rational(random.randrange(2000, 9000), 10007)
    if number > 1:
        value *= random.choice((sympy.Rational(1, 5), 1, 1, 3, 10)) * (
            random.choice((1, -1)) if number > 7 else 1
        )
    for each in (value, -value):
        if all(getattr(each, f"is_{name}", None) == fact for name, fact in symbol.assumptions0.items()):
            return each
    return point_of(symbol, (place + number) % 10)[symbol]


class Near(Enclosure):
    """The neighbourhood of a point. Symbols that `point` lacks take the sample with this `number`."""

    def __init__(self, point: Point | None = None, number: int = 0) -> None:
        super().__init__({})
        self.point, self._number, self._count = dict(point or {}), number, 0
        self._unwound: dict[Expression, Expression] = {}
        # What the rewriting took to be positive, beyond what makes the roots real.
        self.signs: dict[Expression, None] = {}

    def _value(self, part: Expression) -> Ball:
        if part in self.point:
            return self(self.point[part])
        if isinstance(part, sympy.Integral) and len(ends := part.limits[0][1:]) == 2:
            if ends[0].xreplace(self.point) == ends[1].xreplace(self.point):
                return acb(0)
        if part.is_Symbol or isinstance(part, OPAQUE):
            self._count += 1
            return self(_sample(part if part.is_Symbol else sympy.Dummy(), self._count, self._number))
        return super()._value(part)

    def with_symbol(self, symbol: Expression, meaning: Expression) -> Near:
        """The same neighbourhood, which now knows one more symbol."""
        self.point[symbol] = meaning
        return self

    def ball(self, expression: Expression) -> Ball:
        with precision(_BITS):
            return self(expression)

    def may_vanish(self, expression: Expression) -> bool:
        """Whether a small ball around its value holds zero. This proves nothing."""
        ball = self.ball(expression)
        return bool(ball.is_finite() and ball.contains(0) and ball.rad() < 2.0**-20)

    def is_positive(self, value: Expression) -> bool:
        ball = self.ball(value)
        return bool(ball.real > 0 and ball.imag.contains(0))

    def is_real(self, expression: Expression) -> bool:
        """Whether its roots and logarithms have positive arguments at the point."""
        bases = [each.base for each in expression.atoms(sympy.Pow) if not each.exp.is_Integer]
        arguments = sympy.ordered([*bases, *(each.args[0] for each in expression.atoms(sympy.log))])
        return all(
            self.is_positive(each) for each in arguments if each.free_symbols and not each.has(sympy.Integral)
        )

    def multiple(self, value: Expression, unit: Expression) -> int:
        """The integer that value/unit is known to be."""
        ball = self.ball(value / unit)
        found = ball.real.unique_fmpz() if ball.is_finite() else None
        if found is None:
            raise NotAnalytic
        return int(found)

    def positive(self, value: Expression) -> Expression:
        """The one of ±value that lies to the right of 0, or else above it."""
        ball = self.ball(value)
        if not excludes_zero(ball):
            raise NotAnalytic
        return -value if ball.real < 0 or (not ball.real > 0 and ball.imag < 0) else value

    def _logarithm(self, argument: Expression) -> list[tuple[Expression, Expression]]:
        """Pairs (u, k) for which the logarithm is Σ k·log(u) near the point."""
        number, factors = factors_of(argument)
        if number == 0 or not is_finite(number):
            raise NotAnalytic
        pairs = [(abs(number), sympy.S.One)]
        for factor, count in factors:
            for part in sympy.Mul.make_args(factor):
                base, exponent = part.args if part.is_Pow else part.as_base_exp()
                is_whole = exponent.is_Integer and base is not sympy.E
                pairs.append((self.positive(base) if is_whole else base, exponent * count))
        total = sympy.Add(*(k * sympy.log(u) for u, k in pairs))
        turns = self.multiple(sympy.log(argument, evaluate=False) - total, sympy.pi * sympy.I)
        return [*pairs, (sympy.E, turns * sympy.pi * sympy.I)]

    def _note(self, values: Iterable[Expression]) -> None:
        for each in values:
            real = {symbol: sympy.Dummy(real=True) for symbol in each.free_symbols if not symbol.is_real}
            if each.free_symbols and (each.has(*OPAQUE) or not each.xreplace(real).is_nonnegative):
                self.signs[each] = None

    def unwound(self, part: Expression) -> Expression:
        """The same function near the point, with roots and logarithms of irreducible factors only."""
        if part not in self._unwound:
            self._unwound[part] = self._rewritten(part)
        return self._unwound[part]

    def _rewritten(self, part: Expression) -> Expression:
        if isinstance(part, sympy.Subs):
            return sympy.Subs(part.expr, part.variables, [factored(self.unwound(p)) for p in part.point])
        if part.is_Atom or isinstance(
            part, sympy.Derivative | sympy.Integral | sympy.CRootOf | sympy.RootSum
        ):
            return part
        arguments = list(map(self.unwound, part.args))
        if isinstance(part, AppliedUndef):
            return part.func(*map(factored, arguments))
        if isinstance(part, sympy.log):
            pairs = self._logarithm(arguments[0])
            self._note(u for u, k in pairs if k.is_even or not self.is_positive(arguments[0]))
            return sympy.Add(*(k * sympy.log(u) for u, k in pairs))
        if part.is_Pow and not part.exp.is_Integer and not part.base.is_Rational:
            pairs = self._logarithm(arguments[0])
            moving = [(u, k) for u, k in pairs if u.free_symbols]
            if part.exp.is_Rational or not self.is_positive(arguments[0]):
                # The sign of a lone factor follows from the root being real.
                is_lone = sum(not k.is_even for _, k in moving) == 1 and self.is_positive(arguments[0])
                self._note(
                    u for u, k in moving if not (k * arguments[1]).is_even and (k.is_even or not is_lone)
                )
            else:
                self._note(u for u, k in moving if k.is_even)
            return sympy.Mul(*(u ** (k * arguments[1]) for u, k in pairs))
        if isinstance(part, sympy.Abs | sympy.sign) and self.ball(arguments[0]).imag.is_zero():
            self._note([size := self.positive(arguments[0])])
            return size if isinstance(part, sympy.Abs) else size / arguments[0]
        if isinstance(part, sympy.exp) and arguments[0].has(sympy.log):
            return sympy.exp(sympy.expand_mul(factored(arguments[0])))
        if part.func in _ARCS and (angle := self._angle(part, arguments[0])) is not None:
            return angle
        return part.func(*arguments)

    def _angle(self, arc: Expression, argument: Expression) -> Expression:
        """The value of an arc such as asin(sin(u)), which is ±u + k·π while that stays in its range."""
        function, low = _ARCS[arc.func]
        angles = {each.args[0] for each in argument.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot)}
        for angle, size, sign in product(sympy.ordered(angles), (1, 2, sympy.S.Half), (1, -1)):
            quarters = self.ball((arc - sign * size * angle) * 2 / sympy.pi)
            if not quarters.is_finite() or (count := quarters.real.unique_fmpz()) is None:
                continue
            value = sign * size * angle + int(count) * sympy.pi / 2
            margins = [value - low, low + sympy.pi - value]
            if all(map(self.is_positive, margins)) and self._is_zero(function(value) - argument):
                self._note(margins)
                return value
        return None

    def vanishes(self, expression: Expression) -> bool:
        """Whether it is proved to vanish on a whole real neighbourhood of the point."""
        if expression == 0:
            return True
        if not expression.has(*OPAQUE) and not self.may_vanish(expression):
            return False
        try:
            plain = self.unwound(expression)
            return self._is_zero(plain) or (
                self.may_vanish(plain)
                and _is_small(expression)
                and (other := standard(expression)) != expression
                and self._is_zero(self.unwound(other))
            )
        except NotAnalytic:
            return cancels(expression) or _is_decided(expression)

    def _is_zero(self, expression: Expression) -> bool:
        if has_more_nodes(expression, _MOST_NODES) or not self.may_vanish(expression):
            return False
        if cancels(expression) or _is_decided(expression):
            return True
        slot = sympy.Dummy("root")
        for factor, count in factors_of(expression)[1]:
            roots = [p for p in factor.atoms(sympy.Pow) if p.exp is sympy.S.Half]
            if count < 0 or not self.may_vanish(factor):
                continue
            if (power := self._exponential(factor)) is not None:
                return self._is_zero(power - 1)
            if roots:
                root = max(sympy.ordered(roots), key=sympy.count_ops)
                flat = factor.xreplace({root: slot})
                a, b = flat.xreplace({slot: sympy.S.Zero}), flat.diff(slot)
                if not b.has(slot) and not (a + b).has(root) and excludes_zero(self.ball(a - b * root)):
                    number, pairs = factors_of(-a / b)
                    self._note([sympy.Mul(sympy.sign(number), *(each for each, k in pairs if k % 2))])
                    return self._is_zero(a**2 - b**2 * root.base)
        return False

    def _exponential(self, factor: Expression) -> Expression:
        """exp(w) for a multiple w of a sum of logarithms. As w is small, it vanishes if exp(w) = 1."""
        terms = sympy.Add.make_args(factor)
        calls = [each for term in terms for each in sympy.Mul.make_args(term) if isinstance(each, sympy.log)]
        if not calls:
            return None
        call = max(sympy.ordered(calls), key=sympy.count_ops)
        weight = factor.coeff(call).as_content_primitive()[1]
        if weight.has(sympy.log) or not self.may_vanish(factor / weight):
            return None
        rest = [sympy.exp(factored(each / weight)) for each in terms if not each.has(call)]
        power = sympy.Mul(
            sympy.exp(factored((factor - sum(t for t in terms if not t.has(call))) / weight)), *rest
        )
        return None if power.has(call) else power


def neighbourhoods(point: Point | None = None) -> Iterator[Near]:
    return (Near(point, number) for number in range(_SAMPLES))


def real_first(expression: Expression, point: Point | None = None) -> Iterator[Near]:
    """The samples; those at which the expression is real come first."""
    others = []
    for near in neighbourhoods(point):
        if near.is_real(expression):
            yield near
        else:
            others.append(near)
    yield from others


def where_zero(expressions: Sequence[Expression], point: Point | None = None) -> Near | None:
    """A real neighbourhood on which all are proved to vanish, around the `point` if one is given.

    >>> x = sympy.Symbol("x")
    >>> bool(where_zero([sympy.sqrt(x**2) + x])), bool(where_zero([sympy.sqrt((x**2 + 1)**2) + x**2 + 1]))
    (True, False)
    """
    whole, tries = sympy.Tuple(*expressions), _PROOFS
    if not is_finite(whole):
        return None
    is_sampled, has_balls = bool(whole.free_symbols - set(point or ())) or whole.has(*OPAQUE), False
    for near in real_first(whole, point) if is_sampled else neighbourhoods(point):
        try:
            # The arguments of arbitrary functions must agree in form before they are given values.
            shown = list(map(near.unwound, expressions)) if whole.has(AppliedUndef) else expressions
        except NotAnalytic:
            shown = expressions
        has_balls = has_balls or all(near.ball(each).is_finite() for each in shown)
        if all(map(near.may_vanish, shown)):
            if all(map(near.vanishes, expressions)):
                return near
            tries -= 1
        if not tries or not is_sampled:
            break
    return Near(point) if not has_balls and all(map(_is_decided, expressions)) else None
