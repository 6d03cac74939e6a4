"""The name of SymPy's type, and what all parts ask of an expression."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice, product
from typing import Any, TypeAlias

import sympy

from dideals.errors import Unsupported

Expression: TypeAlias = Any
_MOST_CLASSES = 4096


def is_finite(value: Expression) -> bool:
    """Whether it is written without an infinity or a nan."""
    return not value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


def is_arithmetic(expression: Expression) -> bool:
    """Whether it is a sum, a product or a whole power, and so lies in any field that holds its parts."""
    return bool(expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer))


def has_more_nodes(expression: Expression, most: int) -> bool:
    """Quick on a huge expression too, since the count stops there."""
    return next(islice(sympy.preorder_traversal(expression), most, None), None) is not None


def looks_negative(value: Expression) -> bool:
    """Whether it is negative, or, where its sign is not known, is written with a minus."""
    return bool(value.is_negative or (not value.is_positive and value.could_extract_minus_sign()))


def substituted(expression: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """As `xreplace`, but the polynomial of a CRootOf stays as it is."""
    return expression.xreplace({root: root for root in expression.atoms(sympy.CRootOf)} | dict(values))


def at_point(expression: Expression, point: Mapping[Expression, Expression]) -> Expression:
    """As `subs`. SymPy raises errors of its own where it does not define a polynomial of a family."""
    try:
        return expression.subs(point, simultaneous=True)
    except (ValueError, ZeroDivisionError):
        where = ", ".join(f"{symbol} = {value}" for symbol, value in point.items() if symbol != value)
        raise Unsupported(f"SymPy gives {expression} no value at {where}") from None


def may_be_integer(value: Expression) -> bool:
    """Whether it is an integer, or is one on a whole residue class of symbols that are declared integers."""
    value = sympy.expand(value)
    symbols = sorted(value.free_symbols, key=str)
    if not symbols or value.is_integer is not None or not all(each.is_integer for each in symbols):
        return bool(value.is_integer)
    polynomial = value.as_poly(*symbols)
    if polynomial is None or not polynomial.domain.is_QQ:
        return False
    modulus, whole = polynomial.clear_denoms()
    if modulus ** len(symbols) > _MOST_CLASSES:
        return True
    return any(whole(*point) % modulus == 0 for point in product(range(modulus), repeat=len(symbols)))


def integer_symbols(*expressions: Expression) -> list[Expression]:
    return sorted((each for each in sympy.Tuple(*expressions).free_symbols if each.is_integer), key=str)
