"""Quadratures, inequalities and implicit equations in the forms that a textbook gives them."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy.simplify.fu import TR8

from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.potentials import antiderivative
from dideals.lie.reduction.solving.solution_curves import Curve, Ode
from dideals.lie.reduction.tidying import placed
from dideals.symbolic.expressions import Expression, looks_negative

_WAVES = (sympy.sin, sympy.cos, sympy.tan, sympy.cot)
# The operations beyond which no shorter form is sought.
_LONGEST = 60


def quadratures(integrand: Expression, variable: Expression) -> list[Expression]:
    """Antiderivatives. One by the tangent of half the angle may come first; it has poles of its own."""
    integrand = factored(integrand)
    if integrand.count_ops() > _LONGEST:
        return [antiderivative(integrand, variable)]
    below = sympy.Mul(*(f for f, k in factors_of(integrand)[1] if k == -1 and f.has(variable)))
    if factors_of(slope := below.diff(variable))[0] != 0:
        if not (weight := factored(integrand * below / slope)).has(variable):
            return [weight * sympy.log(min(below, sympy.expand_mul(below), key=sympy.count_ops))]
    angles = {each.args[0] for each in integrand.atoms(*_WAVES) if each.has(variable)}
    slot, angle = sympy.Dummy("angle"), min(angles, key=sympy.default_sort_key, default=variable)
    flat, speed = integrand.xreplace({angle: slot}), angle.diff(variable)
    if len(angles) != 1 or flat.has(variable, sympy.Derivative, sympy.Integral) or speed.has(variable):
        return [antiderivative(integrand, variable)]
    return [placed(each, {slot: angle}) / speed for each in _in_one_angle(flat, slot)]


def _in_one_angle(integrand: Expression, angle: Expression) -> list[Expression]:
    plain, t = antiderivative(integrand, angle), sympy.Dummy("t")
    if plain.has(sympy.Integral):
        return [plain]
    terms = sympy.Add.make_args(sympy.expand_mul(factored(plain), deep=False))
    plain = min(plain, sympy.Add(*map(shortest, terms)), sympy.expand_mul(TR8(plain)), key=sympy.count_ops)
    halves = {sympy.sin(angle): 2 * t / (1 + t**2), sympy.cos(angle): (1 - t**2) / (1 + t**2)}
    halved = factored(integrand.xreplace(halves) * 2 / (1 + t**2))
    if halved.has(angle) or not halved.is_rational_function(t):
        return [plain]
    above, below = halved.as_numer_denom()
    if above.has(t) or sympy.degree(below, t) > 2:
        return [plain]
    return [placed(antiderivative(halved, t), {t: sympy.tan(angle / 2)}), plain]


def _keeps_sign(factor: Expression) -> bool:
    """Whether it is seen never to be negative, where its parts are real."""
    if factor.is_Pow and not factor.exp.is_Integer:
        return True
    rest, wave = factor.as_coeff_Add()
    weight, wave = wave.as_coeff_Mul()
    if isinstance(wave, sympy.sin | sympy.cos):
        return bool(rest >= abs(weight))
    real = {
        each: sympy.Dummy(real=True) for each in factor.atoms(sympy.Symbol, sympy.log) if not each.is_real
    }
    return bool(factor.xreplace(real).is_nonnegative)


def plain_signs(signs: Sequence[Expression]) -> tuple[Expression, ...]:
    """Fewer and shorter expressions, whose being positive says the same."""
    found: list[Expression] = []
    for sign in sorted((each for each in signs if not each.is_number), key=sympy.count_ops):
        number, pairs = factors_of(sign)
        parts = [sympy.sign(number)]
        for factor in (each for each, count in pairs if count % 2):
            if factor.is_Pow and not factor.exp.is_Integer:
                found += plain_signs([factor.base])
            elif any(each == -factor for each in found) or _keeps_sign(-factor):
                parts.append(sympy.S.NegativeOne)
            elif factor not in found and not _keeps_sign(factor):
                parts.append(factor)
        if (rest := sympy.Mul(*parts)) != 1:
            found.append(sign if rest.is_number else rest)
    return tuple(dict.fromkeys(map(shortest, found)))


def _minuses(expression: Expression) -> int:
    return sum(1 for each in sympy.preorder_traversal(expression) if each.is_Mul and looks_negative(each))


def _with_opposite(curve: Curve, constant: Expression) -> Curve:
    signs = tuple(shortest(placed(each, {constant: -constant})) for each in curve.signs)
    return curve.changed(lambda each: placed(each, {constant: -constant}))._replace(signs=signs)


def presented(ode: Ode, curve: Curve) -> Curve:
    """The same solutions, with plain inequalities and few minus signs."""
    curve = curve._replace(signs=plain_signs(curve.signs))
    for constant in curve.constants if curve.signs and curve.level is None else ():
        other = _with_opposite(curve, constant)
        curve = min(curve, other, key=lambda each: _minuses(sympy.Tuple(*each.signs)))
    if curve.level is None:
        squares = (each for each in curve.value.atoms(sympy.Pow) if each.exp.is_even)
        turned = {each: (-each.base) ** each.exp for each in squares if -each.base in curve.signs}
        return curve._replace(value=curve.value.xreplace(turned))
    value, level = curve.value, curve.level
    if value.count_ops() < _LONGEST and value.as_independent(ode.y, as_Add=True)[1].has(ode.x):
        value = min(value, shortest(value), key=sympy.count_ops)
    terms = [each for each in sympy.Add.make_args(value) if each.has(ode.y)]
    if 2 * sum(map(looks_negative, terms)) > len(terms):
        if level not in curve.constants:
            value, level = -value, -level
        elif not sympy.Tuple(value, *curve.signs).has(level):
            value = -value
    return curve._replace(value=value, level=level)
