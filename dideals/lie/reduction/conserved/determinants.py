"""First integrals with no quadrature, from the determinants of symmetries, and their shortest forms.

The determinant of n symmetries is the reciprocal of a multiplier of Jacobi, so the ratio of two is a first
integral. More generally, a product of powers of their factors is one if the logarithmic derivatives cancel.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import sympy

from dideals.fields import matrices
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.tidying import Formulas, derived, joined_powers, tidy
from dideals.symbolic.expressions import Expression

# How many determinants are formed, how many of their ratios are kept, and how many factors are combined.
MOST_DETERMINANTS, MOST_RATIOS, MOST_FACTORS = 120, 24, 10
# The parts in an expression beyond which no shorter form is sought.
LONGEST = 300


def length(function: Expression) -> tuple[int, int]:
    """The key by which first integrals are preferred."""
    return len(function.atoms(sympy.Integral)), sum(1 for _ in sympy.preorder_traversal(function))


def without_quadrature(motion: Motion, symmetries: Sequence[Direction]) -> list[Expression]:
    """Candidates, of which many may be dependent."""
    order = len(motion.jets)
    formulas = Formulas(entry for each in symmetries for entry in motion.vertical(each))
    rows = [formulas.values[k : k + order] for k in range(0, len(formulas.values), order)]
    # Where the symmetries span fewer directions, their first components still decide the ratios.
    for size in range(min(order, len(rows)), 0, -1):
        choices = islice(combinations([row[:size] for row in rows], size), MOST_DETERMINANTS)
        found = (formulas.reduced(matrices.determinant(formulas.field, list(own))) for own in choices)
        if minors := sorted(dict.fromkeys(filter(None, found)), key=lambda each: each.size()):
            break
    else:
        minors = []
    moving = {name for name, meaning in formulas.meanings.items() if meaning.has(*motion.jets)}
    ratios = [
        formulas.reduced(other / first) for k, first in enumerate(minors[:4]) for other in minors[k + 1 :]
    ]
    # Those with the shortest determinant hold all that there is to find.
    needed, others = ratios[: len(minors) - 1], sorted(ratios[len(minors) - 1 :], key=lambda r: r.size())
    kept = [each for each in dict.fromkeys([*needed, *others[:MOST_RATIOS]]) if each.names() & moving]
    whole = [*(formulas.written(each) for each in minors[:MOST_RATIOS]), sympy.denom(motion.top)]
    return [*map(formulas.written, kept), *_products(motion, whole)]


def _products(motion: Motion, functions: Sequence[Expression]) -> Iterator[Expression]:
    """Darboux's method, with the shortest factors of some functions."""
    bases = set(motion.coordinates)
    for factor in (each for function in functions for each in sympy.Mul.make_args(function)):
        is_power = factor.is_Pow and not factor.exp.has(*motion.coordinates)
        bases.add(factor.base if is_power else factor)
    moving = (each for each in bases if each.has(*motion.coordinates))
    factors = sorted(sympy.ordered(moving), key=length)[: MOST_FACTORS + len(motion.coordinates)]
    formulas = Formulas([*(derived(each, motion.field) / each for each in factors), sympy.S.One])
    field, names = formulas.field, formulas.meanings
    rates = [formulas.reduced(each) for each in formulas.values]
    vectors = [[formulas.reduced(field.whole(each))] for each in field.clear(rates)[0]]
    factors.append(sympy.exp(motion.variable))
    for weights in matrices.constant_relations(
        vectors, [n for n in names if names[n].has(*motion.coordinates)]
    ):
        yield sympy.Mul(*(f ** formulas.written(w) for f, w in zip(factors, weights, strict=True) if w))


def shortened(integral: Expression, coordinates: Sequence[Expression]) -> Expression:
    """A short function of the first integral, with no constants, logarithm or power around it."""
    if length(integral)[1] > LONGEST:
        return integral
    whole = sympy.Add(*(t for t in sympy.Add.make_args(integral) if t.has(*coordinates)))
    terms = [term.as_independent(*coordinates, as_Add=False) for term in sympy.Add.make_args(whole)]
    if all(isinstance(call, sympy.log) for _, call in terms):
        return _product([(call.args[0], weight) for weight, call in terms], coordinates)
    whole = tidy(whole).as_independent(*coordinates, as_Add=False)[1]
    if whole.is_Add and all(t.as_independent(*coordinates)[1].func == sympy.log for t in whole.args):
        return shortened(whole, coordinates)
    if isinstance(whole, sympy.atan | sympy.asin | sympy.asinh | sympy.log | sympy.exp):
        return shortened(whole.args[0], coordinates)
    found = [_product([(whole, sympy.S.One)], coordinates)]
    if logarithms := [(call.args[0], weight) for weight, call in terms if isinstance(call, sympy.log)]:
        rest = sympy.Add(*(weight * call for weight, call in terms if not isinstance(call, sympy.log)))
        if rest.is_polynomial(*coordinates) and len(logarithms) > 1:
            found.append(_product([*logarithms, (sympy.exp(rest), sympy.S.One)], coordinates))
    for first, _ in terms[:3]:
        found.append(sympy.Add(*(tidy(weight / first) * call for weight, call in terms)))
    return min(found, key=length)


def _product(
    powers: Sequence[tuple[Expression, Expression]], coordinates: Sequence[Expression]
) -> Expression:
    """The shortest power of a product. Its logarithmic derivative is a multiple of that of the product."""
    exponents: dict[Expression, Expression] = {}
    for function, weight in powers:
        for factor in sympy.Mul.make_args(tidy(function)):
            if factor.has(*coordinates):
                base, power = (
                    factor.args if factor.is_Pow and not factor.exp.has(*coordinates) else (factor, 1)
                )
                exponents[base] = tidy(exponents.get(base, 0) + power * weight)
    exponents = {base: power for base, power in exponents.items() if power != 0}
    scales = [power for base, power in exponents.items() if not isinstance(base, sympy.exp)] or [sympy.S.One]
    ratios = [tidy(power / scales[0]) for power in scales]
    if all(each.is_Rational for each in ratios):
        scales = [scales[0] * sympy.gcd_list(ratios) if len(ratios) > 1 else scales[0]]
    found = []
    for scale in (sign * each for each in scales for sign in (1, -1)):
        own = {base: tidy(power / scale) for base, power in exponents.items()}
        product = joined_powers(sympy.Mul(*(_raised(base, power) for base, power in own.items())))
        # The highest derivative belongs in the numerator.
        top = next((c for c in reversed(coordinates) if product.has(c)), None)
        below = sum(length(b)[1] for b, k in own.items() if b.has(top) and k.could_extract_minus_sign())
        for form in (product, _spread(product, coordinates)):
            found.append((length(form)[1] + below, form))
    return min(found, key=lambda pair: pair[0])[1]


def _raised(base: Expression, power: Expression) -> Expression:
    return sympy.exp(base.args[0] * power) if isinstance(base, sympy.exp) else base**power


def _spread(product: Expression, coordinates: Sequence[Expression]) -> Expression:
    """As a sum, without its constant term and with a plus at the highest derivative."""
    sums = [each for each in sympy.Mul.make_args(product) if each.is_Add]
    if len(sums) != 1:
        return product
    terms = [joined_powers(term * (product / sums[0])) for term in sums[0].args]
    return sympy.Add(*(term for term in terms if term.has(*coordinates)))
