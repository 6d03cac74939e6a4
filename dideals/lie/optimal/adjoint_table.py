"""The adjoint action in closed form: Ad(exp(ε·X)) = exp(−ε·ad X), with the sign of Olver (1993)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial, prod

import sympy

from dideals.fields import extension, matrices, polynomials
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix
from dideals.lie.algebra.commutators import CommutatorTable, Weights
from dideals.lie.optimal.layers import factors_of, value_at
from dideals.lie.optimal.real_constants import UNKNOWN, Reals, real_structure
from dideals.ore.write.text import for_notebook
from dideals.symbolic.expressions import Expression

_ROOT = "%root"


class AdjointTable(CommutatorTable):
    """`constants[i][j][k]` is the coefficient of Xₖ in Ad(exp(ε·Xᵢ))Xⱼ, where ε is the symbol `parameter`."""

    _corner = "Ad"

    def __init__(self, constants: Sequence[Sequence[Weights]], parameter: Expression) -> None:
        super().__init__(constants, "X")
        self.parameter = parameter

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"an adjoint table of dimension {len(self.constants)}")


def adjoint_table(commutators: CommutatorTable, parameter: Expression) -> AdjointTable:
    constants, reals = real_structure(commutators.constants)
    return AdjointTable(
        [_exponential(matrices.scale(-1, each), reals, parameter) for each in constants], parameter
    )


def _exponential(matrix: Matrix, reals: Reals, time: Expression) -> list[list[Expression]]:
    total = [[sympy.S.Zero] * len(matrix) for _ in matrix]
    parts = factors_of(matrix)
    least = prod((part**power for part, power in parts), start=reals.field.one)
    for part, power in parts:
        for k, term in enumerate(_terms(matrix, least, part, power)):
            for row, values in zip(total, term, strict=True):
                for j, value in enumerate(values):
                    if value:
                        row[j] += time**k / factorial(k) * _over_roots(value, part, reals, time)
    return total


def _terms(matrix: Matrix, least: RationalFunction, part: RationalFunction, power: int) -> Iterator[Matrix]:
    """(A − θ)ᵏ·P, where P projects onto the generalised eigenspace of a root θ of `part`."""
    root = extension.adjoin(part, UNKNOWN, _ROOT)
    field = root.field
    matrix, linear = matrices.convert(field, matrix), field.symbol(UNKNOWN) - root
    rest = polynomials.divide(field(least), linear**power, UNKNOWN)[0]
    term = value_at(rest / polynomials.evaluate(polynomials.coefficients(rest, UNKNOWN), root), matrix)
    # Its eigenvalues are 0 and 1, and Newton's step P → 3P² − 2P³ removes the nilpotent part.
    while (square := matrices.multiply(term, term)) != term:
        term = matrices.subtract(
            matrices.scale(3, square), matrices.scale(2, matrices.multiply(square, term))
        )
    nilpotent = value_at(linear, matrix)
    for _ in range(power):
        yield term
        term = matrices.multiply(term, nilpotent)


def _over_roots(
    value: RationalFunction, part: RationalFunction, reals: Reals, time: Expression
) -> Expression:
    """The sum of value(θ)·exp(θ·time) over the roots θ of a monic polynomial."""
    out, equation = reals.exporter.factored, polynomials.coefficients(part, UNKNOWN)
    if len(equation) == 2:
        return out(value) * sympy.exp(-out(equation[0]) * time)
    weights = list(map(reals.field, polynomials.coefficients(value, _ROOT)))
    if len(equation) > 3:
        z = sympy.Dummy("z")
        whole, weight = (
            sympy.Add(*(out(c) * z**k for k, c in enumerate(own))) for own in (equation, weights)
        )
        return sympy.RootSum(sympy.Poly(whole, z), sympy.Lambda(z, weight * sympy.exp(z * time)), auto=False)
    centre, slope = -equation[1] / 2, weights[1] if weights[1:] else reals.field.zero
    square = centre**2 - equation[0]
    sign = reals.generic_sign(square) or 1
    # Both terms are even in the root, so its sign does not matter.
    root = sympy.Mul(*(base ** (power / 2) for base, power in _powers(out(square * sign))))
    even, odd = (sympy.cosh, sympy.sinh) if sign > 0 else (sympy.cos, sympy.sin)
    growth = sympy.exp(out(centre) * time)
    first = out((weights[0] + slope * centre) * 2) * growth * even(root * time)
    return first + out(slope * 2 * sign) * root * growth * odd(root * time)


def _powers(product: Expression) -> list[tuple[Expression, Expression]]:
    """The squares among the factors, and the rest as one."""
    pairs = [each.as_base_exp() for each in sympy.Mul.make_args(product)]
    rest = sympy.Mul(*(base**power for base, power in pairs if not power.is_even))
    return [*(pair for pair in pairs if pair[1].is_even), (rest, sympy.S.One)]
