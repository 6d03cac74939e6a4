"""Expressions and names as a person would write them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import NoClosedForm
from dideals.lie.reduction.isolating.lowest_terms import factors_of, shortest
from dideals.lie.reduction.potentials import antiderivative
from dideals.lie.reduction.tidying import Formulas, joined_powers, placed, tidy
from dideals.symbolic.bridge.rational_functions import collected
from dideals.symbolic.expressions import Expression, has_more_nodes

# A change of variables with longer formulas takes minutes to shorten and to prove, and nobody could read it.
_MOST_NODES = 1500


def _by_functions(expression: Expression) -> Expression:
    """Also as a sum with one term for each function that is not rational."""
    short = shortest(expression)
    if not short.has(sympy.Function) or short.has(sympy.Integral):
        return short
    parts = collected(short, list(short.free_symbols))
    return min(short, sympy.Add(*(shortest(v) * f for f, v in parts.items())), key=sympy.count_ops)


def polished(expression: Expression) -> Expression:
    """The same function in a short form, in its exponents and arguments too."""

    def inside(call: Expression) -> Expression:
        if call.is_Pow:
            return call if call.exp.is_Integer else shortest(call.base) ** shortest(call.exp)
        return call.func(*map(_by_functions, call.args))

    def outside_integrals(part: Expression) -> Expression:
        if isinstance(part, sympy.Integral) and len(part.limits) == 1 and len(part.limits[0]) == 2:
            variable, end = part.limits[0]
            if end.is_Symbol and not part.function.has(end):
                return sympy.Integral(part.function.xreplace({variable: end}), end)
        if part.is_Atom or isinstance(part, sympy.Integral | sympy.Derivative | sympy.Subs | sympy.CRootOf):
            return part
        own = part.func(*map(outside_integrals, part.args))
        is_call = own.is_Function and all(isinstance(each, sympy.Expr) for each in own.args)
        return inside(own) if own.is_Pow or is_call else own

    return outside_integrals(min(shortest(tidy(expression)), shortest(expression), key=sympy.count_ops))


def is_positive(expression: Expression) -> bool:
    """Whether it is, for positive symbols."""
    if expression.is_Add or expression.is_Mul:
        return all(map(is_positive, expression.args))
    if expression.is_Pow:
        return bool(expression.exp.is_even or is_positive(expression.base) or not expression.exp.is_Integer)
    return bool(expression.is_Symbol or expression.func == sympy.exp or expression.is_positive)


def _are_partners(factor: Expression, others: Sequence[tuple[Expression, Expression]]) -> bool:
    """Whether it has a partner, as 1 − x has 1 + x. Those stay under one root."""
    return any(base.is_Add and len(sympy.expand(base * factor).args) == 2 for base, _ in others)


def _opened(call: Expression) -> Expression:
    """A root or a logarithm of a product, with the positive factors taken out."""
    number, factors = factors_of(call.args[0])
    if not number or not number.is_Rational:
        return call
    pairs, inside = sympy.sift(factors, lambda pair: is_positive(pair[0]), binary=True)
    pairs = [(abs(number), 1), *((b, k * n) for each, n in pairs for b, k in [each.as_base_exp()])]
    rest = sympy.sign(number) * sympy.Mul(*(base**power for base, power in inside))
    if rest == -1:
        return call
    if len(inside) == 1 and inside[0][1] % 2 and not _are_partners(inside[0][0], pairs):
        pairs, rest = [*pairs, (sympy.sign(number) * inside[0][0], inside[0][1])], sympy.S.One
    elif inside:
        signed = [(base, power) for base, power in pairs if base.is_Add and power % 2]
        pairs = [each for each in pairs if each not in signed]
        rest *= sympy.Mul(*(base**power for base, power in signed))
    if call.is_Pow:
        return rest**call.exp * sympy.Mul(*(base ** (power * call.exp) for base, power in pairs))
    return sympy.log(rest) + sympy.Add(*(power * sympy.log(base) for base, power in pairs))


def is_branched(part: Expression) -> bool:
    return bool(part.func == sympy.log or (part.is_Pow and not part.exp.is_Integer and part.free_symbols))


def locally(expression: Expression) -> Expression:
    """A short form that is the same where the symbols, and what stands under roots, are positive."""
    opened = tidy(expression).replace(is_branched, _opened)
    return polished(expression if opened == tidy(expression) else opened)


def coordinate(expression: Expression) -> Expression:
    """The short form of a formula in a change of variables. Raises NoClosedForm if it is out of reach."""
    if has_more_nodes(expression, _MOST_NODES) or has_more_nodes(tidy(expression), _MOST_NODES):
        raise NoClosedForm("the formulas of the change of variables grow too long")
    return locally(expression)


def composed(
    outer: Mapping[Expression, Expression], inner: Mapping[Expression, Expression]
) -> dict[Expression, Expression]:
    moved = {key: value for key, value in inner.items() if key != value}
    return {key: coordinate(placed(value, moved)) for key, value in outer.items()}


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
    if integrand.has(AppliedUndef):
        return _with_functions(tidy(integrand), variable)
    if not (found := antiderivative(integrand, variable)).has(sympy.Integral):
        return found
    top, bottom = sympy.fraction(tidy(integrand))
    terms: dict[Expression, Expression] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(top)):
        weight, function = term.as_independent(variable, *bottom.free_symbols, as_Add=False)
        number, weight = weight.as_coeff_Mul()
        terms[weight] = terms.get(weight, 0) + number * function / bottom
    other = sympy.Add(*(weight * antiderivative(each, variable) for weight, each in terms.items()))
    return found if other.has(sympy.Integral) else other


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

    def one(self, wishes: Sequence[str], numbered: bool = False) -> str:
        """The first wish that is free, or else that wish with a number."""
        names = chain(() if numbered else wishes, (f"{wishes[0]}{k}" for k in count(1)))
        self._taken.add(name := next(each for each in names if each not in self._taken))
        return name
