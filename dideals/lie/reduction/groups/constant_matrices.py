"""Eigenvectors and exponentials of small matrices, in real terms. Symbols in the entries are generic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from dideals.errors import NoClosedForm
from dideals.fields import matrices
from dideals.lie.reduction.groups.short_forms import exponential, locally, primitive
from dideals.lie.reduction.tidying import Formulas, tidy
from dideals.symbolic.bridge.rational_functions import read
from dideals.symbolic.expressions import Expression


class Eigenvalue(NamedTuple):
    """real ± i·imaginary, or a real one; `times` is its multiplicity."""

    real: Expression
    imaginary: Expression
    times: int


def kernel(matrix: Expression) -> list[list[Expression]]:
    bridge, values = read(list(matrix), [])
    rows = [values[k : k + matrix.cols] for k in range(0, len(values), matrix.cols)]
    return [list(map(bridge.out, row)) for row in matrices.kernel(values[0].field, rows, matrix.cols)]


def eigenvalues(matrix: Expression) -> list[Eigenvalue]:
    """Those of degree 1 and 2."""
    unknown = sympy.Symbol("eigenvalue'")
    if matrix.is_upper or matrix.is_lower:
        diagonal = list(map(tidy, matrix.diagonal()))
        return [Eigenvalue(each, sympy.S.Zero, diagonal.count(each)) for each in dict.fromkeys(diagonal)]
    formulas = Formulas([(unknown * sympy.eye(matrix.rows) - matrix).det("berkowitz")])
    found = []
    for factor, times in formulas.factors(formulas.values[0])[1]:
        top, *lower = sympy.Poly(factor, unknown).all_coeffs()
        if len(lower) == 1:
            found.append(Eigenvalue(tidy(-lower[0] / top), sympy.S.Zero, times))
        elif len(lower) == 2:
            middle = tidy(-lower[0] / top / 2)
            square = tidy(middle**2 - lower[1] / top)
            if sympy.posify(square)[0].is_nonpositive:
                found.append(Eigenvalue(middle, _root(-square), times))
            else:
                found += [Eigenvalue(middle + sign * _root(square), sympy.S.Zero, times) for sign in (1, -1)]
    return found


def _root(square: Expression) -> Expression:
    """Either sign serves, so squares may leave the root."""
    pairs = [each.as_base_exp() for each in sympy.Mul.make_args(tidy(square))]
    outside = sympy.Mul(*(base ** (power // 2) for base, power in pairs if power.is_Integer))
    return outside * sympy.sqrt(tidy(square / outside**2))


def eigenvectors(matrix: Expression) -> Iterator[tuple[Eigenvalue, list[list[Expression]]]]:
    """Rows v with v·M = λ·v, each alone; for a complex λ, the real and imaginary parts of one."""
    unit = sympy.eye(matrix.rows)
    for value in sorted(eigenvalues(matrix), key=lambda v: (v.imaginary != 0, v.real.is_negative is True)):
        shifted = matrix - value.real * unit
        if value.imaginary == 0:
            yield from ((value, [primitive(row)]) for row in kernel(shifted.T))
            continue
        for row in kernel((shifted**2 + value.imaginary**2 * unit).T):
            row = primitive(row)
            yield value, [row, list(map(tidy, -sympy.Matrix([row]) * shifted / value.imaginary))]


def _modes(values: Sequence[Eigenvalue]) -> Iterator[tuple[int, Expression, Expression, Expression]]:
    for real, imaginary, times in values:
        for wave in (sympy.cos, sympy.sin) if imaginary != 0 else (sympy.cos,):
            yield from ((k, real, imaginary, wave) for k in range(times))


def matrix_exponential(matrix: Expression, time: Expression) -> Expression:
    """exp(time·M) = Σ yₖ(time)·Mᵏ, where the yₖ solve the characteristic ODE with unit initial values."""
    size, variable = matrix.rows, sympy.Symbol("time'")
    modes = list(_modes(eigenvalues(matrix)))
    if len(modes) < size:
        raise NoClosedForm("the linear part of the vector field has an eigenvalue of degree above 2")
    basis = [variable**k * sympy.exp(a * variable) * wave(b * variable) for k, a, b, wave in modes]
    start = sympy.Matrix([[each.diff(variable, k).subs(variable, 0) for k in range(size)] for each in basis])
    bridge, values = read(list(start), [])
    inverse = matrices.inverse([values[k : k + size] for k in range(0, size**2, size)])
    powers, total = [matrix**k for k in range(size)], sympy.zeros(size)
    for column, (k, a, b, wave) in enumerate(modes):
        part = sum((bridge.out(row[column]) * p for row, p in zip(inverse, powers, strict=True)), 0 * total)
        total += part.applyfunc(tidy) * time**k * exponential(a * time) * wave(locally(b * time))
    return total
