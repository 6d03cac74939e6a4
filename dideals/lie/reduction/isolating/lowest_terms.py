"""The factors of an expression, and its shortest form. No value changes."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import sympy
from sympy.simplify.fu import TR10i

from dideals.errors import DivisionByZero
from dideals.fields.field import RationalFunction
from dideals.lie.reduction.tidying import Formulas, joined_powers
from dideals.symbolic.expressions import Expression, is_finite

Factors = tuple[tuple[Expression, int], ...]
_ANGLES = [sympy.Dummy("angle") for _ in range(6)]
_ARCS = (sympy.asin, sympy.acos, sympy.atan, sympy.acot, sympy.asinh, sympy.acosh, sympy.atanh)


class _Fractions(Formulas):
    """Roots stay in denominators, since freeing those would bring false factors into the numerators."""

    def reduced(self, value: RationalFunction) -> RationalFunction:
        for relation in self._relations:
            value = self._lowered(value.numerator, *relation) / self._lowered(value.denominator, *relation)
        return value


def _with_few_angles(expression: Expression) -> tuple[Expression, dict[Expression, Expression]]:
    """With symbols for angles such as x + y, 2·y or 7, which would be multiplied out; and the way back."""
    calls = expression.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sinh, sympy.cosh, sympy.tanh)
    calls = {each for each in calls if not each.args[0].has(*calls)}
    angles = sympy.Tuple(*sympy.ordered({each.args[0] for each in calls}))
    if not calls or expression.has(sympy.Integral) or angles.has(sympy.I):
        return expression, {}
    has_arcs = any(each.free_symbols for each in angles.atoms(*_ARCS))
    if len(angles) == 1 and angles[0].is_Add and not has_arcs and not angles.has(sympy.pi):
        return expression.xreplace({each: each.func(_ANGLES[0]) for each in calls}), {_ANGLES[0]: angles[0]}
    units: dict[Expression, Expression] = {}
    for weight, term in (t.as_coeff_Mul(rational=True) for each in angles for t in sympy.Add.make_args(each)):
        if not term.has(*_ARCS, sympy.pi, sympy.log):
            units[term] = sympy.gcd(units.get(term, abs(weight)), weight)
    names = dict(zip((term for term, unit in units.items() if unit != 1), _ANGLES, strict=False))

    def renamed(angle: Expression) -> Expression:
        pairs = (each.as_coeff_Mul(rational=True) for each in sympy.Add.make_args(angle))
        return sympy.Add(*(k / units[term] * names[term] if term in names else k * term for k, term in pairs))

    flat = expression.xreplace({each: each.func(renamed(*each.args)) for each in calls if names})
    return flat, {name: units[term] * term for term, name in names.items()}


def as_power(call: Expression) -> Expression:
    """exp(a·log(u)) as uᵃ."""
    if isinstance(call, sympy.exp):
        logarithms = [each for each in sympy.Mul.make_args(call.exp) if isinstance(each, sympy.log)]
        if len(logarithms) == 1:
            return logarithms[0].args[0] ** (call.exp / logarithms[0])
    return call


@lru_cache(maxsize=4096)
def factors_of(expression: Expression) -> tuple[Expression, Factors]:
    """A rational number, and irreducible factors with their exponents; nan for a division by zero."""
    if expression.is_Rational or not is_finite(expression):
        return expression, ()
    flat, back = _with_few_angles(expression)
    try:
        formulas = _Fractions([flat])
        number, factors = formulas.factors(formulas.values[0])
    except DivisionByZero:
        return sympy.nan, ()
    return number, tuple((each.xreplace(back), count) for each, count in factors)


@lru_cache(maxsize=4096)
def cancels(expression: Expression) -> bool:
    """Whether it is seen to vanish on all branches. This factors nothing."""
    with suppress(DivisionByZero):
        if is_finite(expression):
            formulas = _Fractions([_with_few_angles(expression)[0]])
            return not formulas.reduced(formulas.values[0])
    return False


def factored(expression: Expression) -> Expression:
    number, pairs = factors_of(expression)
    return sympy.Mul(number, *(each**k for each, k in pairs))


def shortest(expression: Expression) -> Expression:
    """The shortest of the expression, its factored form, and that multiplied out or with joined angles."""
    product = factored(expression)
    forms = [product, expression]
    if product.count_ops() < 60:
        forms.append(sympy.expand_mul(product, deep=False))
        if product.has(sympy.sin) and product.has(sympy.cos):
            forms.append(TR10i(product).replace(lambda e: e.is_Mul, _with_tangents))
    return min((_gathered(each) for each in forms), key=sympy.count_ops)


def _gathered(expression: Expression) -> Expression:
    """With one power of each base, short exponents, and each integral once in a sum."""
    found = expression.replace(lambda e: e.is_Mul, joined_powers)
    found = found.replace(
        sympy.exp, lambda power: sympy.exp(min(power, factored(power), key=sympy.count_ops))
    )
    if not found.has(sympy.Integral):
        return found
    return found.replace(
        lambda e: e.is_Add,
        lambda e: sympy.collect(e, list(sympy.ordered(e.atoms(sympy.Integral))), exact=True),
    )


def _with_tangents(product: Expression) -> Expression:
    for base, count in (each.as_base_exp() for each in product.args):
        if (
            isinstance(base, sympy.sin)
            and count.is_Integer
            and sympy.cos(*base.args) ** -count in product.args
        ):
            product *= (sympy.tan(*base.args) * sympy.cos(*base.args) / base) ** count
    return product
