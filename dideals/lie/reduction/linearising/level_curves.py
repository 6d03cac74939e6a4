"""Functions that are constant along a field of directions.

The Jacobian and the poles of a linearising map show in the denominators of the equation. So an integrating
factor is sought among the products of powers of their factors, by linear algebra (Darboux).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import lcm

import sympy

from dideals.errors import DivisionByZero, Undecided, Unsupported
from dideals.fields import matrices
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Vector
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved
from dideals.lie.reduction.potentials import by_turns
from dideals.lie.reduction.tidying import tidy
from dideals.symbolic.expressions import Expression


def levels(
    equation: Solved, direction: Sequence[Expression], hints: Sequence[Expression]
) -> list[Expression]:
    """Candidates for t. The factors of the `hints` may occur in an integrating factor."""
    (xi, eta), (x, y) = direction, equation.point
    if xi == 0 or eta == 0:
        return [x if xi == 0 else y]
    if (slope := tidy(eta / xi)).free_symbols.isdisjoint([x, *equation.jets]):
        return [plain(y - slope * x, equation.point)]
    jets = ScalarJets(equation, [slope, *hints])
    field, ratio = jets.field, jets.values[0]
    a, b = field.whole(ratio.denominator), field.whole(ratio.numerator)
    if (drift := jets.drift(-b, a)) is None:
        return []

    found, divergence = [], jets.partial(a, 0) + jets.partial(b, 1)
    for is_factor, terms in _logarithms(jets, [a, b], -divergence, drift):
        if is_factor:
            factor = sympy.Mul(*(_exponential(*each) for each in terms))
            found += integrated(equation, [factor * jets.written(a), factor * jets.written(b)])
        else:
            found += forms(sympy.Add(*(k * each for k, each in terms)), equation.point)
    return list(dict.fromkeys(found))


def product_with_rate(jets: ScalarJets, speeds: Vector, rate: RationalFunction) -> Expression | None:
    """A function with this logarithmic derivative along a vector field."""
    found = (terms for has_rate, terms in _logarithms(jets, speeds, rate, [rate]) if has_rate)
    return next((sympy.Mul(*(_exponential(*each) for each in terms)) for terms in found), None)


def _logarithms(
    jets: ScalarJets, speeds: Vector, rate: RationalFunction, hints: Sequence[RationalFunction]
) -> Iterator[tuple[bool, list[tuple[Expression, Expression]]]]:
    """Sums of weights times functions, with True if their derivative along a field is `rate`, and not 0."""

    def along(value: RationalFunction) -> RationalFunction:
        return speeds[0] * jets.partial(value, 0) + speeds[1] * jets.partial(value, 1)

    factors = singular_factors(jets, [*jets.values, *hints, jets.side])
    plain_ones = [each for each in factors if len(each.numerator) == 1]
    rates = [*(along(each) / each for each in factors), *map(along, plain_ones), -rate]
    functions = [*(_logarithm(jets.written(each)) for each in factors), *map(jets.written, plain_ones)]
    relations = matrices.constant_relations([[each] for each in rates], sorted(jets.formal.moving))
    # In this basis each relation uses the earliest, which are the simplest, factors that it can.
    for row in matrices.echelon(each[::-1] for each in relations)[0]:
        pairs = zip(row[:0:-1], functions, strict=True)
        yield bool(row[0]), [(jets.written(k), each) for k, each in pairs if k]


def _logarithm(function: Expression) -> Expression:
    base, exponent = function.as_base_exp()
    return exponent if base is sympy.E else exponent * sympy.log(base, evaluate=False)


def singular_factors(jets: ScalarJets, values: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The irreducible functions of the point in the denominators, and in the numerators that have no jets."""
    field = jets.field
    wholes = [each.denominator for each in values] + [each.numerator for each in jets.values]
    names = {*jets.names[:2]}.union(*(each.names() for each in values))
    found = dict.fromkeys(map(field.symbol, sorted(names)))
    found |= dict.fromkeys(field.whole(part) for each in wholes if each for part, _ in field.factor(each)[1])
    kept = (each for each in found if jets.is_of_the_point(each) and each.names() & jets.formal.moving)
    return sorted(kept, key=RationalFunction.size)


def integrated(equation: Solved, direction: Sequence[Expression]) -> list[Expression]:
    """Candidates for t, where the field ξ·∂x + η·∂y has no divergence."""
    with suppress(Unsupported, Undecided, DivisionByZero):
        found = by_turns([-direction[1], direction[0]], equation.point)
        if found is not None:
            return forms(found, equation.point)
    return []


def _exponential(weight: Expression, function: Expression) -> Expression:
    for each in sympy.Mul.make_args(function):
        if isinstance(each, sympy.log):
            return each.args[0] ** (weight * function / each)
    return sympy.exp(weight * function)


def forms(level: Expression, point: Sequence[Expression]) -> list[Expression]:
    """It without its constants; and, for a sum with logarithms or arcs, its exponential or tangent."""
    terms = [
        each.as_independent(*point, as_Add=False) for each in sympy.Add.make_args(level) if each.has(*point)
    ]
    found = [plain(level, point)] if terms else []
    if logarithms := [weight for weight, each in terms if isinstance(each, sympy.log)]:
        weights = [tidy(weight / logarithms[0]) for weight, _ in terms]
        scale = lcm(
            *(k.q for k, (_, f) in zip(weights, terms, strict=True) if k.is_Rational and f.func == sympy.log)
        )
        powers = (_exponential(k * scale, each) for k, (_, each) in zip(weights, terms, strict=True))
        found.insert(0, tidy(sympy.Mul(*powers)))
    elif len(terms) == 1 and isinstance(terms[0][1], sympy.atan | sympy.exp):
        found = [terms[0][1].args[0]]
    elif terms:
        found.append(tidy(level))
    inverses = [1 / each for each in found if not each.is_Add and not isinstance(each, sympy.log)]
    return [plain(each, point) for each in (*found, *inverses)]


def plain(function: Expression, moving: Sequence[Expression]) -> Expression:
    """Without the terms and the factor that are free of some symbols."""
    for _ in range(2):
        function = function.as_independent(*moving, as_Add=True)[1]
        function = sympy.factor_terms(function).as_independent(*moving, as_Add=False)[1]
    return -function if function.is_Add and function.could_extract_minus_sign() else function
