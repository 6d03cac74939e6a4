"""Solves an equation, or a few, for unknowns by undoing one operation after another.

It undoes polynomials of degree 2 in a power, roots, powers, exponentials, sums of logarithms, sines and arcs.
Each value is then proved to solve the equation near some real point; it may fail elsewhere, as x² does for
√u = x at negative x. Of the values that differ by a period, one is given.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import gcd, lcm

import sympy
from sympy import I, pi

from dideals.lie.reduction.isolating.lowest_terms import as_power, factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import Near, Point, where_zero
from dideals.lie.reduction.tidying import placed
from dideals.symbolic.expressions import Expression, is_arithmetic, is_finite, looks_negative
from dideals.symbolic.proofs.balls import excludes_zero

# The most operations that are undone, the highest root that is taken, and the longest equation.
_DEEPEST, _HIGHEST, _LONGEST = 8, 12, 1500
# The values of an argument for a value of the function, and their period.
_INVERSES: dict[Expression, tuple[Callable[[Expression], list[Expression]], Expression]] = {
    sympy.log: (lambda v: [sympy.exp(v)], 0),
    sympy.sin: (lambda v: [sympy.asin(v), pi - sympy.asin(v)], 2 * pi),
    sympy.cos: (lambda v: [sympy.acos(v), -sympy.acos(v)], 2 * pi),
    sympy.tan: (lambda v: [sympy.atan(v)], pi),
    sympy.sinh: (lambda v: [sympy.asinh(v)], 0),
    sympy.cosh: (lambda v: [sympy.acosh(v), -sympy.acosh(v)], 0),
    sympy.asin: (lambda v: [sympy.sin(v)], 0),
    sympy.acos: (lambda v: [sympy.cos(v)], 0),
    sympy.atan: (lambda v: [sympy.tan(v)], 0),
    sympy.acot: (lambda v: [sympy.cot(v)], 0),
    sympy.asinh: (lambda v: [sympy.sinh(v)], 0),
    sympy.acosh: (lambda v: [sympy.cosh(v)], 0),
    sympy.atanh: (lambda v: [sympy.tanh(v)], 0),
    sympy.LambertW: (lambda v: [v * sympy.exp(v)], 0),
}
_BY_TANGENT: dict[Expression, Callable[[Expression], Expression]] = {
    sympy.sin: lambda t: 2 * t / (1 + t**2),
    sympy.cos: lambda t: (1 - t**2) / (1 + t**2),
}


class _Stuck(Exception):
    """No operation can be undone."""


def isolate(expression: Expression, unknown: Expression, through: Point | None = None) -> list[Expression]:
    """The values of a symbol that make the expression zero, each proved; empty if it cannot be isolated.

    With `through`, a point that includes the unknown, periods are chosen to fit it, and only values that
    may pass through it are given; they are proved near it.

    >>> u, x = sympy.symbols("u x")
    >>> isolate(sympy.log(u) - sympy.log(u + 1) - x, u), isolate(u**2 - 4*x, u)
    ([-exp(x)/(exp(x) - 1)], [2*sqrt(x), -2*sqrt(x)])
    """
    found = candidates(expression, unknown, through)
    return [each for each in found if where_zero([placed(expression, {unknown: each})], through)]


def isolate_all(
    expressions: Sequence[Expression], unknowns: Sequence[Expression]
) -> list[dict[Expression, Expression]]:
    """Values of all the unknowns, for as many equations, each set proved; empty if they cannot be isolated.

    >>> u, v, x, y = sympy.symbols("u v x y")
    >>> isolate_all([u*v - x, sympy.log(v) - y], [u, v])
    [{u: x*exp(-y), v: exp(y)}]
    """
    return [
        {unknown: values[unknown] for unknown in unknowns}
        for values in _eliminated(list(expressions), list(unknowns))
        if where_zero([placed(each, values) for each in expressions])
    ]


def _eliminated(
    expressions: list[Expression], unknowns: list[Expression]
) -> list[dict[Expression, Expression]]:
    if not unknowns:
        return [{}]
    for place, unknown, values in steps(expressions, unknowns):
        others = [each for each in unknowns if each != unknown]
        found = [
            rest | {unknown: shortest(placed(value, rest))}
            for value in values
            for rest in _eliminated(without(expressions, place, unknown, value), others)
        ]
        if found:
            return found
    return []


def without(
    expressions: Sequence[Expression], place: int, unknown: Expression, value: Expression
) -> list[Expression]:
    """The other equations, after one has given the value of an unknown."""
    return [placed(each, {unknown: value}) for k, each in enumerate(expressions) if k != place]


def steps(
    expressions: Sequence[Expression], unknowns: Sequence[Expression], through: Point | None = None
) -> list[tuple[int, Expression, list[Expression]]]:
    """The three simplest ways to take one unknown from one equation, as its place and `candidates`."""
    found = [
        (place, unknown, values)
        for place, each in enumerate(expressions)
        for unknown in unknowns
        if (values := candidates(each, unknown, through))
    ]

    def cost(step: tuple[int, Expression, list[Expression]]) -> tuple[bool, int, int, int]:
        place, unknown, (value, *_) = step
        factors = (each for each, count in factors_of(expressions[place])[1] if count > 0)
        loses = any(each.has(*unknowns) and not each.has(unknown) for each in factors)
        return loses, len(_kernels(value, *unknowns) - set(unknowns)), len(step[2]), value.count_ops()

    return sorted(found, key=cost)[:3]


def candidates(expression: Expression, unknown: Expression, through: Point | None = None) -> list[Expression]:
    """As `isolate` without the proofs: some values may solve only the squared equation."""
    near = None if through is None else Near(through)
    try:
        found = [shortest(each) for each in _Isolation(unknown, near).values(expression, 0)]
    except _Stuck:
        return []
    return [each for each in dict.fromkeys(found) if is_finite(each) and not _misses(near, each - unknown)]


def _misses(near: Near | None, expression: Expression) -> bool:
    return near is not None and near.ball(expression).is_finite() and not near.may_vanish(expression)


def _kernels(expression: Expression, *unknowns: Expression) -> set[Expression]:
    """The parts with an unknown in which the expression is rational."""
    if expression.free_symbols.isdisjoint(unknowns):
        return set()
    if is_arithmetic(expression):
        return set().union(*(_kernels(each, *unknowns) for each in expression.args))
    return {expression}


def root_of(value: Expression, degree: int) -> Expression:
    """One of the roots, with whole powers taken out: that of x² is x."""
    number, pairs = factors_of(value)
    outside = sympy.Mul(*(each ** (k // degree if k > 0 else -(-k // degree)) for each, k in pairs))
    outside *= sympy.root(abs(number), degree).as_coeff_Mul()[0] if number else 1
    inside = shortest(factored(value / outside**degree))
    if degree % 2 and looks_negative(inside):
        outside, inside = -outside, -inside
    above, below = inside.as_numer_denom()
    if above.is_Rational and not below.is_number:
        return (
            outside * sympy.root(abs(above), degree) / sympy.root(shortest(sympy.sign(above) * below), degree)
        )
    if isinstance(inside, sympy.exp):
        return outside * sympy.exp(inside.exp / degree)
    return outside * sympy.root(inside, degree)


def _has_roots(expression: Expression) -> bool:
    return any(each.exp.is_Rational and each.exp.q > 2 for each in expression.atoms(sympy.Pow))


def mirrored(expression: Expression) -> Expression:
    """With the odd roots that are real where the principal ones are not: −∛(−u) for ∛u."""
    return expression.replace(
        lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q % 2 and e.exp.q > 1 and not e.base.is_positive,
        lambda e: sympy.S.NegativeOne**e.exp.p * shortest(-e.base) ** e.exp,
    )


def _all_roots(value: Expression, degree: int, near: Near | None) -> list[Expression]:
    if degree > _HIGHEST:
        raise _Stuck
    if degree == 1:
        return [value]
    angles, root = (2 * pi * k / degree for k in range(degree)), root_of(value, degree)
    if degree % 2 and near is not None and excludes_zero(near.ball(root).imag):
        # Only the outer root may change, since the others are part of the value.
        root = root if _has_roots(value) else mirrored(root)
    return [
        root * (sympy.cos(a) + I * sympy.sin(a) if 12 % degree == 0 else sympy.exp(I * a)) for a in angles
    ]


def _coefficients(polynomial: Expression, slot: Expression) -> dict[int, Expression]:
    found: dict[int, Expression] = {}
    for term in sympy.Add.make_args(polynomial):
        coefficient, power = term.as_coeff_exponent(slot)
        if coefficient.has(slot) or not power.is_Integer:
            raise _Stuck
        found[int(power)] = found.get(int(power), sympy.S.Zero) + coefficient
    return found


def _zeros(expression: Expression, slot: Expression, near: Near | None = None) -> Iterator[Expression]:
    """Those of a rational function."""
    for factor, count in factors_of(expression)[1]:
        if count < 0 or not factor.has(slot):
            continue
        terms, shift = _coefficients(factor, slot), sympy.S.Zero
        degree = max(terms)
        if degree > 2 and degree - 1 in terms:
            if degree > _HIGHEST or factor.count_ops() > _LONGEST // 10:
                raise _Stuck
            shift = factored(-terms[degree - 1] / (degree * terms[degree]))
            moved = factors_of(factor.xreplace({slot: slot + shift}))[1]
            terms = _coefficients(next(each for each, _ in moved if each.has(slot)), slot)
        step = gcd(*terms)
        if degree > 2 * step:
            raise _Stuck
        c, b, a = (terms.get(k * step, sympy.S.Zero) for k in range(3))
        if a == 0:
            values = [factored(-c / b)]
        else:
            centre, root = factored(-b / (2 * a)), root_of((b * b - 4 * a * c) / (4 * a * a), 2)
            values = [centre + root, centre - root]
        yield from (shift + each for value in values for each in _all_roots(value, step, near))


class _Isolation:
    def __init__(self, unknown: Expression, near: Near | None) -> None:
        self.unknown, self.near = unknown, near

    def values(self, expression: Expression, depth: int) -> list[Expression]:
        if not is_finite(expression) or self.unknown not in expression.free_symbols:
            return []
        if depth > _DEEPEST or expression.count_ops() > _LONGEST:
            raise _Stuck
        rest, moving = expression.as_independent(self.unknown, as_Add=True)
        weight, moving = moving.as_independent(self.unknown, as_Add=False)
        if moving == self.unknown and factors_of(weight)[0] != 0:
            return [-rest / weight]
        if (inner := self._through_argument(expression, depth)) is not None:
            return inner
        found: list[Expression] = []
        power, *others = _kernels(expression, self.unknown)
        is_power = power.is_Pow and power.base.is_Add and not power.exp.is_number
        if not others and (is_power or power.func in (sympy.tan, sympy.atan)):
            # Factoring would multiply out the whole part of the exponent in (u + 1)ᵃ⁺¹, and split a tangent.
            return [v for each in self._undone(expression, [power]) for v in self.values(each, depth + 1)]
        for factor, count in factors_of(expression)[1]:
            if count < 0 or self.unknown not in factor.free_symbols or _misses(self.near, factor):
                continue
            if (kernels := _kernels(factor, self.unknown)) == {self.unknown}:
                found += _zeros(factor, self.unknown, self.near)
            else:
                for simpler in self._undone(factor, list(sympy.ordered(kernels))):
                    found += self.values(simpler, depth + 1)
        return found

    def _through_argument(self, expression: Expression, depth: int) -> list[Expression] | None:
        """For a function of one angle such as x + u, which the addition theorems would tear apart."""
        angles = {
            call.args[0]
            for call in expression.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh)
            if call.has(self.unknown)
        }
        if len(angles) != 1 or (angle := angles.pop()) == self.unknown:
            return None
        slot = sympy.Dummy("angle")
        if (flat := expression.xreplace({angle: slot})).has(self.unknown):
            return None
        near = self.near and Near({**self.near.point, slot: angle})
        values = _Isolation(slot, near).values(flat, depth + 1)
        return [each for value in values for each in self.values(angle - value, depth + 1)]

    def _undone(self, factor: Expression, kernels: list[Expression]) -> list[Expression]:
        """Simpler expressions, one of which vanishes where the factor does."""
        slot, parts = (
            sympy.Dummy("slot"),
            [each.args if each.is_Pow else each.as_base_exp() for each in kernels],
        )
        if not factor.is_Add and factor.is_Pow:
            return [] if factor.exp.has(self.unknown) else [factor.base]
        if all(isinstance(each, sympy.log) for each in kernels) and len(kernels) > 1:
            return [self._without_logarithms(factor, kernels)]
        if len(kernels) == 1 and kernels[0].func in _INVERSES and len(kernels[0].args) == 1:
            return self._inverted(kernels[0], factor.xreplace({kernels[0]: slot}), slot)
        if factor.has(sympy.sinh, sympy.cosh) and all(k.func in (sympy.sinh, sympy.cosh) for k in kernels):
            return [factor.xreplace({each: each.rewrite(sympy.exp, deep=False) for each in kernels})]
        if all(each.func in _BY_TANGENT for each in kernels) and len({each.args for each in kernels}) == 1:
            (angle,) = kernels[0].args
            whole = factor.xreplace({sympy.sin(angle): slot * sympy.cos(angle)})
            rest = [each for each, _ in factors_of(whole)[1] if each.has(slot)]
            if rest and not sympy.Tuple(*rest).has(self.unknown):
                return self._inverted(sympy.tan(angle), sympy.Mul(*rest), slot)
            halved = factor.xreplace({each: _BY_TANGENT[each.func](slot) for each in kernels})
            return self._inverted(sympy.tan(angle / 2, evaluate=False), halved, slot)
        ratios = [factored(exponent / parts[0][1]) for _, exponent in parts]
        if len({base for base, _ in parts}) == 1 and all(each.is_Rational for each in ratios):
            unit = sympy.Rational(gcd(*(each.p for each in ratios)), lcm(*(each.q for each in ratios)))
            unit *= -1 if all(looks_negative(k) for _, k in parts) else 1
            flat = factor.xreplace({k: slot ** (r / unit) for k, r in zip(kernels, ratios, strict=True)})
            return self._from_power(parts[0][0], parts[0][1] * unit, list(_zeros(flat, slot)))
        if roots := [each for each in kernels if each.is_Pow and each.exp.is_Rational]:
            return [self._without_root(factor, max(roots, key=sympy.count_ops).base, slot)]
        return [self._as_logarithms(factor)]

    def _turned(self, argument: Expression, value: Expression, period: Expression) -> Expression:
        """argument − value, less the periods that it has at the point."""
        if self.near is not None and period != 0:
            ball = self.near.ball((argument - value) / period)
            if ball.is_finite() and (turns := ball.real.unique_fmpz()) is not None:
                return argument - value - int(turns) * period
        return argument - value

    def _inverted(self, call: Expression, flat: Expression, slot: Expression) -> list[Expression]:
        inverse, period = _INVERSES[call.func]
        if call.func == sympy.tan and self.near is not None and self.near.may_vanish(sympy.cos(*call.args)):
            flat, inverse = flat.xreplace({slot: 1 / slot}), lambda v: [pi / 2 - sympy.atan(v)]
        values = [each for value in _zeros(flat, slot) for each in inverse(shortest(value))]
        return [self._turned(call.args[0], _with_powers(each), period) for each in values]

    def _from_power(
        self, base: Expression, exponent: Expression, values: list[Expression]
    ) -> list[Expression]:
        values = [shortest(each) for each in values]
        if not exponent.has(self.unknown):
            return [base - each ** factored(1 / exponent) for each in values]
        if base.has(self.unknown):
            raise _Stuck
        # exp(2u) = v has the one value log(v)/2 here, and not also log(−√v).
        return [self._turned(exponent * sympy.log(base), _logarithm(v), 2 * pi * I) for v in values if v != 0]

    def _without_logarithms(self, factor: Expression, calls: list[Expression]) -> Expression:
        slots = {call: sympy.Dummy("slot") for call in calls}
        flat = factor.xreplace(slots)
        weights = [flat.diff(slot) for slot in slots.values()]
        ratios = [factored(each / weights[0]) for each in weights]
        if not all(each.is_Rational for each in ratios) or weights[0].has(*slots.values()):
            raise _Stuck
        scale = lcm(*(each.q for each in ratios))
        if scale * max(map(abs, ratios)) > _HIGHEST:
            raise _Stuck
        rest = flat.xreplace(dict.fromkeys(slots.values(), sympy.S.Zero))
        product = sympy.Mul(*(call.args[0] ** (r * scale) for call, r in zip(calls, ratios, strict=True)))
        return product - _with_powers(sympy.exp(factored(-rest * scale / weights[0])))

    def _without_root(self, factor: Expression, base: Expression, slot: Expression) -> Expression:
        roots = [
            p for p in _kernels(factor, self.unknown) if p.is_Pow and p.base == base and p.exp.is_Rational
        ]
        degree = lcm(*(each.exp.q for each in roots))
        terms = _coefficients(factor.xreplace({each: slot ** (each.exp * degree) for each in roots}), slot)
        if len(terms) != 2 or degree > _HIGHEST:
            raise _Stuck
        (low, a), (high, b) = sorted(terms.items())
        return (-a) ** degree - b**degree * base ** (high - low)

    def _as_logarithms(self, factor: Expression) -> Expression:
        """For two terms that are powers and exponentials: uᵃ·exp(b·log(u)) = v, or exp(u²)·exp(u) = v."""
        groups: dict[Expression, Expression] = {}
        for term in sympy.Add.make_args(factor):
            constant, moving = term.as_independent(self.unknown, as_Add=False)
            groups[moving] = groups.get(moving, sympy.S.Zero) + constant
        if len(groups) != 2:
            raise _Stuck
        (first, a), (second, b) = sorted(groups.items(), key=lambda pair: sympy.default_sort_key(pair[0]))
        exponents: dict[Expression, Expression] = {}
        for part in sympy.Mul.make_args(second / first):
            base, exponent = part.args if part.is_Pow else part.as_base_exp()
            exponents[base] = exponents.get(base, sympy.S.Zero) + exponent
        if len(exponents) != 1:
            raise _Stuck
        ((base, exponent),) = exponents.items()
        if exponent.is_Integer or not (found := self._from_power(base, exponent, [-a / b])):
            raise _Stuck
        return found[0]


def _logarithm(value: Expression) -> Expression:
    """One of the logarithms: x − log(u) for that of exp(x)/u."""
    powers = [each for each in sympy.Mul.make_args(value) if isinstance(each, sympy.exp)]
    rest = value / sympy.Mul(*powers)
    is_reciprocal = abs(rest.as_numer_denom()[0]) == 1 and rest.free_symbols
    own = -sympy.log(shortest(1 / rest)) if is_reciprocal else sympy.log(rest)
    return sympy.Add(own, *(each.exp for each in powers))


def _with_powers(value: Expression) -> Expression:
    """exp(x + a·log(u)) as uᵃ·exp(x)."""
    if isinstance(value, sympy.sinh | sympy.cosh) and value.has(sympy.log):
        power = _with_powers(sympy.exp(*value.args))
        return (power - 1 / power if isinstance(value, sympy.sinh) else power + 1 / power) / 2
    if not isinstance(value, sympy.exp) or not value.exp.has(sympy.log):
        return value
    return sympy.Mul(
        *(as_power(sympy.exp(each)) for each in sympy.Add.make_args(sympy.expand_mul(value.exp)))
    )
