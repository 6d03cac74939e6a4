"""Expressions and names as a person would write them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

import sympy
from sympy.core.function import AppliedUndef

from dideals.lie.reduction.potentials import antiderivative
from dideals.lie.reduction.tidying import Formulas, joined_powers, placed, tidy
from dideals.symbolic.expressions import Expression

# The most operations in an expression that is multiplied out to look for a shorter form.
LONGEST = 200


def shortest(expression: Expression) -> Expression:
    """The same function, in factors or as a sum."""
    factored = tidy(expression)
    if factored.count_ops() > LONGEST or factored.has(sympy.Integral):
        return factored
    terms = sympy.Add.make_args(sympy.expand_mul(sympy.numer(factored), deep=False))
    spread = sympy.Add(*(tidy(term / sympy.denom(factored)) for term in terms))
    return min(spread, factored, key=sympy.count_ops)


def _is_positive(expression: Expression) -> bool:
    """Whether it is, for positive symbols."""
    if expression.is_Add or expression.is_Mul:
        return all(map(_is_positive, expression.args))
    if expression.is_Pow:
        return bool(expression.exp.is_even or _is_positive(expression.base))
    return bool(expression.is_Symbol or expression.func == sympy.exp or expression.is_positive)


def _opened(call: Expression) -> Expression:
    """A root or a logarithm of a product, with the positive factors taken out."""
    outside, inside = sympy.sift(sympy.Mul.make_args(tidy(call.args[0])), _is_positive, binary=True)
    pairs = [each.as_base_exp() for each in outside]
    pairs, doubtful = sympy.sift(pairs, lambda pair: _is_positive(pair[0]), binary=True)
    rest = sympy.Mul(*inside, *(base**power for base, power in doubtful))
    if sympy.numer(rest) == 1 and rest.is_Pow and rest.exp == -1:
        pairs, rest = [*pairs, rest.args], sympy.S.One
    if call.is_Pow:
        return rest**call.exp * sympy.Mul(*(base ** (power * call.exp) for base, power in pairs))
    return sympy.log(rest) + sympy.Add(*(power * sympy.log(base) for base, power in pairs))


def locally(expression: Expression) -> Expression:
    """A short form that is the same where the symbols, and what stands under roots, are positive."""

    def is_branched(part: Expression) -> bool:
        return bool(part.func == sympy.log or (part.is_Pow and not part.exp.is_Integer and part.free_symbols))

    return shortest(tidy(expression).replace(is_branched, _opened))


def composed(
    outer: Mapping[Expression, Expression], inner: Mapping[Expression, Expression]
) -> dict[Expression, Expression]:
    moved = {key: value for key, value in inner.items() if key != value}
    return {key: locally(placed(value, moved)) for key, value in outer.items()}


def exponential_factors(exponent: Expression) -> list[tuple[Expression, Expression]]:
    """exp(exponent) as bases and their powers, with b and k for each term k·log(b)."""
    powers: dict[Expression, Expression] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(exponent)):
        found = [each for each in sympy.Mul.make_args(term) if each.func == sympy.log]
        base, power = (found[0].args[0], term / found[0]) if len(found) == 1 else (sympy.E, term)
        powers[base] = powers.get(base, 0) + power
    return [(base, shortest(power)) for base, power in powers.items()]


def exponential(exponent: Expression) -> Expression:
    """Logarithms with one weight share a base, as in √(x² − 1)."""
    bases: dict[Expression, list[Expression]] = {}
    for base, power in exponential_factors(exponent):
        key = power if base is not sympy.E and not power.is_Integer else (base, power)
        bases.setdefault(key, [sympy.S.One, power])[0] *= base
    return joined_powers(sympy.Mul(*(sympy.expand_mul(base) ** power for base, power in bases.values())))


def integral(integrand: Expression, variable: Expression) -> Expression:
    """Term by term where the whole has no closed form, as for sums with arbitrary functions."""
    if not integrand.has(AppliedUndef):
        return antiderivative(integrand, variable)
    return _with_functions(tidy(integrand), variable)


def _with_functions(integrand: Expression, variable: Expression) -> Expression:
    """The highest derivative of an arbitrary function is removed for as long as it occurs linearly."""
    total = sympy.S.Zero
    while orders := {
        each: each.derivative_count
        for each in integrand.atoms(sympy.Derivative)
        if set(each.variables) == {variable}
    }:
        top, mark = max(sympy.ordered(orders), key=orders.__getitem__), sympy.Symbol("below'")
        below = top.expr.diff(variable, orders[top] - 1)
        calls = integrand.atoms(sympy.Derivative, AppliedUndef)
        masks = {each: sympy.Symbol(f"call{k}'") for k, each in enumerate(sympy.ordered(calls))}
        masks[below] = mark
        weight = tidy(integrand.xreplace(masks).diff(masks[top]))
        if weight.has(*(masks[each] for each in orders if orders[each] == orders[top])):
            break
        part = antiderivative(weight, mark)
        if part.has(sympy.Integral):
            break
        part = part.xreplace({symbol: each for each, symbol in masks.items()})
        rest = tidy(integrand - part.diff(variable))
        if any(
            each.derivative_count >= orders[top] and each.expr == top.expr
            for each in rest.atoms(sympy.Derivative)
        ):
            break
        total, integrand = total + part, rest
    terms: dict[Expression, Expression] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(sympy.numer(integrand))):
        weight, function = tidy(term / sympy.denom(integrand)).as_independent(variable, as_Add=False)
        terms[function] = terms.get(function, 0) + weight
    return total + sympy.Add(*(w * antiderivative(f, variable) for f, w in terms.items() if w != 0))


def primitive(components: Sequence[Expression]) -> list[Expression]:
    """A multiple of a vector that is not zero, with no denominator and no common factor."""
    formulas = Formulas(components)
    field = formulas.field
    parts = field.primitive(field.clear(list(map(formulas.reduced, formulas.values)))[0])
    return [formulas.written(field.whole(each)) for each in parts]


class FreshNames:
    """Short names that no symbol or function in some expressions has."""

    def __init__(self, expressions: Iterable[Expression]) -> None:
        parts = sympy.Tuple(*expressions).atoms(sympy.Symbol, AppliedUndef)
        self._taken = {each.name for each in parts}

    def _numbered(self, letter: str) -> Iterator[str]:
        return (name for k in count(1) if (name := f"{letter}{k}") not in self._taken)

    def one(self, wishes: Sequence[str]) -> str:
        name = next((each for each in wishes if each not in self._taken), None)
        name = name or next(self._numbered(wishes[0]))
        self._taken.add(name)
        return name
