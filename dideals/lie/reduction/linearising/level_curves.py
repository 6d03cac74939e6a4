"""Functions that are constant along a field of directions.

The Jacobian and the poles of a linearising map show in the denominators of the equation. So an integrating
factor is sought among the products of powers of their factors, by linear algebra (Darboux).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import lcm

import sympy

from dideals.errors import DivisionByZero, Undecided, Unsupported
from dideals.fields import matrices
from dideals.fields.field import RationalFunction
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved
from dideals.lie.reduction.potentials import by_turns
from dideals.lie.reduction.tidying import tidy
from dideals.symbolic.expressions import Expression


def levels(
    equation: Solved, direction: Sequence[Expression], hints: Sequence[Expression]
) -> list[Expression]:
    """Candidates for t, the shortest first. The factors of the `hints` may occur in an integrating factor."""
    (xi, eta), (x, y) = direction, equation.point
    if xi == 0 or eta == 0:
        return [x if xi == 0 else y]
    jets = ScalarJets(equation, [tidy(eta / xi), *hints])
    field, ratio = jets.field, jets.values[0]
    a, b = field.whole(ratio.denominator), field.whole(ratio.numerator)
    if (drift := jets.drift(-b, a)) is None:
        return []

    def along(value: RationalFunction) -> RationalFunction:
        return a * jets.partial(value, 0) + b * jets.partial(value, 1)

    factors = _factors(jets, [*jets.values, *drift, jets.side])
    exponents = [each for each in factors if len(each.numerator) == 1]
    rates = [*(along(each) / each for each in factors), *map(along, exponents)]
    divergence = jets.partial(a, 0) + jets.partial(b, 1)
    relations = matrices.constant_relations(
        [[each] for each in (*rates, divergence)], sorted(jets.formal.moving)
    )
    functions = [
        *(sympy.log(jets.written(each), evaluate=False) for each in factors),
        *map(jets.written, exponents),
    ]
    found = []
    # In this basis each relation uses the earliest, which are the simplest, factors that it can.
    for row in matrices.echelon(each[::-1] for each in relations)[0]:
        terms = [(jets.written(k), each) for k, each in zip(row[:0:-1], functions, strict=True) if k]
        if not row[0]:
            found += forms(sympy.Add(*(k * each for k, each in terms)), equation.point)
        else:
            factor = sympy.Mul(*(_exponential(k, each) for k, each in terms))
            found += integrated(equation, [factor * jets.written(a), factor * jets.written(b)])
    return sorted(dict.fromkeys(found), key=sympy.count_ops)


def _factors(jets: ScalarJets, values: Sequence[RationalFunction]) -> list[RationalFunction]:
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
    return function.args[0] ** weight if isinstance(function, sympy.log) else sympy.exp(weight * function)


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
    return -function if function.could_extract_minus_sign() else function
