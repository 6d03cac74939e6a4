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
_ANGLE = sympy.Dummy("angle")


class _Fractions(Formulas):
    """Roots stay in denominators, since freeing those would bring false factors into the numerators."""

    def reduced(self, value: RationalFunction) -> RationalFunction:
        for relation in self._relations:
            value = self._lowered(value.numerator, *relation) / self._lowered(value.denominator, *relation)
        return value


def _with_one_angle(expression: Expression) -> tuple[Expression, dict[Expression, Expression]]:
    """With a symbol for the angle, if all sines have the same one; and the way back."""
    calls = expression.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot)
    angles = {each.args[0] for each in calls}
    if (
        len(angles) != 1
        or not (angle := angles.pop()).is_Add
        or expression.has(sympy.Integral, sympy.atan, sympy.asin)
    ):
        return expression, {}
    if angle.has(sympy.acos, sympy.pi, sympy.I):
        return expression, {}
    return expression.xreplace({each: each.func(_ANGLE) for each in calls}), {_ANGLE: angle}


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
    flat, back = _with_one_angle(expression)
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
            formulas = _Fractions([_with_one_angle(expression)[0]])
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
