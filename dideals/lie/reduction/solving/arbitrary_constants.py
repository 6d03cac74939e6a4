"""Renames arbitrary constants so that formulas get shorter: C for 2·C + 1, for 1/C, or for exp(C)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy

from dideals.lie.reduction.isolating.lowest_terms import shortest
from dideals.lie.reduction.tidying import placed
from dideals.symbolic.expressions import Expression, is_finite

_ROUNDS, _TRIES, _LONGEST = 4, 6, 150


def absorbed(
    formulas: Expression, constants: Sequence[Expression], variables: Sequence[Expression]
) -> Expression:
    """A Tuple of formulas for the same family. The caller proves it again, since signs may have changed."""
    # Each constant takes its own rounds, and the inside of an integral is slow to shorten.
    longest = _LONGEST // max(len(constants), 1) // (1 + formulas.has(sympy.Integral))
    for constant in reversed(constants):
        formulas = _without_function(formulas, constant)
        for _ in range(_ROUNDS if _size(formulas)[0] < longest else 0):
            images = list(dict.fromkeys(_images(formulas, constant, variables)))[:_TRIES] + [-constant]
            forms = [
                sympy.Tuple(*(shortest(placed(each, {constant: image})) for each in formulas))
                for image in images
            ]
            best = min([formulas, *filter(is_finite, forms)], key=_size)
            if best is formulas:
                break
            formulas = _without_function(best, constant)
    return formulas


def _size(formulas: Expression) -> tuple[int, int]:
    """The operations, and then the minus signs."""
    parts = sympy.preorder_traversal(formulas)
    signs = sum(1 for each in parts if each.is_Mul and each.args[0].is_Number and each.args[0] < 0)
    return sum(int(each.count_ops()) for each in formulas), signs


def _without_function(formulas: Expression, constant: Expression) -> Expression:
    """C for exp(C) or √C, if the constant occurs in no other way."""
    slot = sympy.Dummy()
    exponents = [call.exp for call in formulas.atoms(sympy.exp) if call.exp.has(constant)]
    weights = [each.diff(constant) for each in sympy.ordered(exponents)]
    if weights and not any(each.free_symbols for each in weights):
        unit = min(weights, key=lambda each: abs(complex(each)))
        images = {
            sympy.exp(each): slot ** (each.diff(constant) / unit)
            * sympy.exp(each.xreplace({constant: sympy.S.Zero}))
            for each in exponents
        }
        if all((each / unit).is_Integer for each in weights) and not (flat := formulas.xreplace(images)).has(
            constant
        ):
            return flat.xreplace({slot: constant})
    powers = {p for p in formulas.atoms(sympy.Pow) if p.base == constant and not p.exp.is_Integer}
    if powers and all((2 * each.exp).is_Integer for each in powers):
        return formulas.xreplace(
            {each: constant ** (2 * each.exp) for each in powers} | {constant: constant**2}
        )
    if len(powers) == 1 and not (power := powers.pop()).exp.free_symbols & formulas.free_symbols - {constant}:
        if not (flat := formulas.xreplace({power: slot})).has(constant):
            return flat.xreplace({slot: constant})
    return formulas


def _images(
    formulas: Expression, constant: Expression, variables: Sequence[Expression]
) -> Iterator[Expression]:
    for part in sympy.preorder_traversal(formulas):
        if part.is_Mul and constant in part.args:
            weight = (part / constant).as_independent(constant, *variables, as_Add=False)[0]
            if weight != 1 and weight.free_symbols <= formulas.free_symbols:
                yield constant / weight
        elif part.is_Add and part.has(constant):
            weight = part.diff(constant)
            if (
                weight != 0
                and not weight.has(constant, *variables)
                and weight.free_symbols <= formulas.free_symbols
            ):
                shift = part.as_independent(constant, *variables, as_Add=True)[0]
                if shift != 0 and shift.free_symbols <= formulas.free_symbols:
                    yield (constant - shift) / weight
                for term in part.args:
                    if term.has(*variables) and (scale := term.as_coeff_Mul()[0] / weight) != 1:
                        yield constant * scale
        elif part.is_Pow and part.base == constant and part.exp == -1:
            yield 1 / constant
