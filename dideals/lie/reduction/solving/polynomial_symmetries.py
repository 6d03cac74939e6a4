"""Symmetries and integrating factors of y′ = f by undetermined coefficients.

The functions in f count as independent. The kernel is found modulo a prime first, so that the exact
elimination, with the parameters, meets only the few coefficients that are not zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

import sympy
from flint import nmod_mat
from sympy.core.function import AppliedUndef

from dideals.fields import matrices
from dideals.fields.field import Polynomial
from dideals.lie.reduction.isolating.lowest_terms import factored
from dideals.lie.reduction.solving.curve_forms import divisors
from dideals.lie.reduction.tidying import Formulas
from dideals.symbolic.expressions import Expression

_PRIME = 2**61 - 1
# The most terms in all columns, the highest degree of an inverse factor, and the most vectors that are tried.
_MOST_TERMS, _DEGREE, _TRIES = 60_000, 9, 6


class _Columns:
    """Expressions as `polynomials`, over one denominator."""

    def __init__(self, expressions: Sequence[Expression], x: Expression, y: Expression) -> None:
        self.formulas = formulas = Formulas([x, y, *expressions])
        self.field = field = formulas.field
        cleared = field.clear(formulas.values[2:])[0]
        self.polynomials = field.clear([formulas.reduced(field.whole(each)) for each in cleared])[0]
        self.x, self.y = (each.numerator for each in formulas.values[:2])
        self._moving = [name for name, each in formulas.meanings.items() if each.has(x, y)]

    def relations(self, columns: Sequence[Polynomial]) -> Iterator[dict[int, Expression]]:
        """Constant weights, by the places of the columns, with which these add up to zero."""
        if sum(map(len, columns)) > _MOST_TERMS:
            return
        random, field = Random(0), self.field
        values: dict[str | int, int] = {
            field.index[name]: random.randrange(10**6) for name in field.names if name not in self._moving
        }
        rows: dict[tuple[int, ...], list[int]] = {}
        for place, column in enumerate(columns):
            for monomial, value in (column.subs(values) if values else column).terms():
                rows.setdefault(tuple(monomial), [0] * len(columns))[place] = int(value % _PRIME)
        kernel, count = nmod_mat([*rows.values(), [0] * len(columns)], _PRIME).nullspace()
        for k in range(count):
            support = [place for place in range(len(columns)) if int(kernel[place, k])]
            for vector in matrices.constant_relations(
                [[field.whole(columns[p])] for p in support], self._moving
            ):
                yield {p: self.formulas.written(each) for p, each in zip(support, vector, strict=True)}


def _solutions(
    operators: Sequence[Sequence[Expression]], x: Expression, y: Expression, degree: int
) -> Iterator[list[Expression]]:
    """Polynomials uₖ with Σ aₖ·uₖ + bₖ·∂uₖ/∂x + cₖ·∂uₖ/∂y = 0, for operators (aₖ, bₖ, cₖ)."""
    table = _Columns([each for operator in operators for each in operator], x, y)
    keys = [(k, i, n - i) for n in range(degree + 1) for i in range(n + 1) for k in range(len(operators))]
    columns = []
    for k, i, j in keys:
        a, b, c = table.polynomials[3 * k : 3 * k + 3]
        columns.append((a * table.x * table.y + b * i * table.y + c * j * table.x) * table.x**i * table.y**j)
    for relation in table.relations(columns):
        found = [sympy.S.Zero] * len(operators)
        for place, weight in relation.items():
            k, i, j = keys[place]
            found[k] += weight * x**i * y**j
        yield found


def by_components(
    f: Expression, x: Expression, y: Expression, weights: Sequence[Expression], degree: int
) -> Iterator[Expression]:
    """Integrating factors from symmetries whose components are sums of polynomials times the weights."""
    along_x, along_y, operators, parts = f.diff(x), f.diff(y), [], []
    for weight in weights:
        moved = weight.diff(x) + f * weight.diff(y)
        operators.append((moved - weight * along_y, weight, weight * f))
        operators.append((-moved * f - weight * along_x, -weight * f, -weight * f**2))
        parts += [weight, -weight * f]
    seen: list[Expression] = []
    for found in _solutions(operators, x, y, degree):
        characteristic = factored(sympy.Add(*(a * b for a, b in zip(found, parts, strict=True))))
        if characteristic != 0:
            seen.append(characteristic)
            yield 1 / characteristic
        if len(seen) == _TRIES:
            return


def weights_for(f: Expression, below: Expression, x: Expression, y: Expression) -> Iterator[list[Expression]]:
    """Denominators and functions that a symmetry may share with the equation."""
    yield [1 / (x * y)]
    factors = [each for each in divisors(below, x, y) if each.is_polynomial(x, y) and each.is_Add]
    yield from ([1 / each] for each in factors[:3])
    calls = f.atoms(sympy.Function, sympy.Derivative) | {
        p for p in f.atoms(sympy.Pow) if not p.exp.is_Integer
    }
    calls = [each for each in sympy.ordered(calls) if each.has(x, y)]
    plain = [each for each in calls if not (isinstance(each, AppliedUndef) and each.has(x) and each.has(y))]
    for each in plain[:4]:
        yield [sympy.S.One, each, 1 / each]


def by_inverse_factor(f: Expression, below: Expression, x: Expression, y: Expression) -> Iterator[Expression]:
    """Integrating factors below/V with V a polynomial: the symmetries V/below·∂y."""
    above = factored(f * below)
    for (found,) in _solutions([(-below.diff(x) - above.diff(y), below, above)], x, y, _DEGREE):
        yield below / factored(found)


def by_products(f: Expression, below: Expression, x: Expression, y: Expression) -> Iterator[Expression]:
    """Integrating factors that are products of powers of what the equation shows, as Darboux's are."""
    above = factored(f * below)
    bases = [x, y, *divisors(f, x, y), sympy.exp(x), sympy.exp(y)]
    bases += [
        each
        for each in sympy.ordered(f.atoms(sympy.exp, sympy.sin, sympy.cos, AppliedUndef))
        if each.has(x, y)
    ]
    bases = list(dict.fromkeys(bases))
    rates = [(below * each.diff(x) + above * each.diff(y)) / each for each in bases]
    table = _Columns([*rates, below.diff(x) + above.diff(y)], x, y)
    for relation in table.relations(table.polynomials):
        if (scale := relation.pop(len(bases), 0)) != 0:
            powers = ((*bases[k].as_base_exp(), factored(each / scale)) for k, each in relation.items())
            yield below * sympy.Mul(*(base ** (own * power) for base, own, power in powers))
