"""Elements of the adjoint group with algebraic entries, and the components of a stabiliser."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from dideals.fields import matrices
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix
from dideals.lie.optimal.layers import factors_of, value_at
from dideals.lie.optimal.real_constants import UNKNOWN
from dideals.lie.optimal.strata import Stratum


def unipotent(matrix: Matrix) -> Matrix | None:
    """The exponential of a nilpotent matrix; None for another."""
    field = matrix[0][0].field
    total = term = matrices.identity(field, len(matrix))
    for k in range(1, len(matrix) + 1):
        term = matrices.scale(field.one / k, matrices.multiply(term, matrix))
        if matrices.is_zero(term):
            return total
        total = matrices.add(total, term)
    return None


def half_turn(
    matrix: Matrix, square: RationalFunction, algebra: Sequence[Matrix], stratum: Stratum
) -> Matrix | None:
    """exp(π·S/ω), for the semisimple part S of the matrix and one of the roots ω of `square`.

    None unless S lies in the algebra, and its eigenvalues are multiples of i·ω/2.
    """
    field = stratum.reals.field
    z = field.symbol(UNKNOWN)
    known = {z**2 + square * k**2 / 4 if k else z: k for k in range(2 * len(matrix))}
    parts = dict(factors_of(matrix))
    if not parts.keys() <= known.keys():
        return None
    radical = prod(parts, start=field.one)
    slope = radical.derivative(field.index[UNKNOWN])
    semisimple = matrix
    while not matrices.is_zero(error := value_at(radical, semisimple)):
        step = matrices.multiply(error, matrices.inverse(value_at(slope, semisimple)))
        semisimple = matrices.subtract(semisimple, step)
    flat = list(map(matrices.flatten, algebra))
    if semisimple is not matrix and stratum.weights(flat, matrices.flatten(semisimple)) is None:
        return None
    total, steps = field.zero, [known[part] for part in parts]
    for k in steps:
        if k % 2 and stratum.reals.parameters(square):
            return None
        # The values at ±i·k·ω/2 are (±i)ᵏ, and Lagrange's factor is a polynomial in z².
        value = z * 2 / (stratum.reals.square_root(square) * k) if k % 2 else field.one
        weights = ((z**2 * 4 / square + j**2) / (j**2 - k**2) for j in steps if j != k)
        total += prod(weights, start=value * (-1) ** (k // 2))
    return value_at(total, semisimple)


def even_part(even: Sequence[Matrix], odd: Sequence[Matrix]) -> list[Matrix]:
    """Schreier's generators of the subgroup of index at most 2 whose words have evenly many odd letters."""
    if not odd:
        return list(even)
    first, back = odd[0], matrices.inverse(odd[0])
    found = [*even, *(matrices.multiply(matrices.multiply(first, each), back) for each in even)]
    found += [matrices.multiply(*pair) for each in odd for pair in ((each, back), (first, each))]
    distinct = [matrices.identity(first[0][0].field, len(first))]
    for each in found:
        if each not in distinct:
            distinct.append(each)
    return distinct[1:]
