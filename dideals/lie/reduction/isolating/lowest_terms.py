"""The factors of an expression, and its shortest form. No value changes."""

from __future__ import annotations

from functools import lru_cache

import sympy

from dideals.errors import DivisionByZero
from dideals.fields.field import RationalFunction
from dideals.lie.reduction.tidying import Formulas, joined_powers
from dideals.symbolic.expressions import Expression, is_finite

Factors = tuple[tuple[Expression, int], ...]


class _Fractions(Formulas):
    """Roots stay in denominators, since freeing those would bring false factors into the numerators."""

    def reduced(self, value: RationalFunction) -> RationalFunction:
        for relation in self._relations:
            value = self._lowered(value.numerator, *relation) / self._lowered(value.denominator, *relation)
        return value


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
    try:
        formulas = _Fractions([expression])
        number, factors = formulas.factors(formulas.values[0])
    except DivisionByZero:
        return sympy.nan, ()
    return number, tuple(factors)


def factored(expression: Expression) -> Expression:
    number, pairs = factors_of(expression)
    return sympy.Mul(number, *(each**k for each, k in pairs))


def shortest(expression: Expression) -> Expression:
    """The shortest of the expression, its factored form, and that form multiplied out."""
    product = factored(expression)
    forms = [product, expression]
    if product.count_ops() < 60:
        forms.append(sympy.expand_mul(product, deep=False))
    return min((each.replace(lambda e: e.is_Mul, joined_powers) for each in forms), key=sympy.count_ops)
