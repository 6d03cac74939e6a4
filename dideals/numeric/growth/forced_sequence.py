"""A recurrence with a right-hand side, made homogeneous by an annihilator of that side."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Unsupported
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.holonomic.annihilator import annihilator
from dideals.holonomic.minimal import integer_roots
from dideals.ode.morphisms import scalar
from dideals.ore import euclid
from dideals.ore.algebra import SHIFT, Algebra, Terms
from dideals.ore.operator import operator
from dideals.ore.ranges import first_index
from dideals.symbolic.equations.from_text import problem_of
from dideals.symbolic.equations.given_equations import plain
from dideals.symbolic.equations.linear import separate
from dideals.symbolic.equations.unknowns import of_recurrence
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.indices import after_poles
from dideals.symbolic.proofs.zero import verdict


class Forced(NamedTuple):
    """Σ coefficients[k]·u(n + k) = side for n from `first` on, with the `values` that a text gives."""

    function: Expression
    coefficients: list[Expression]
    side: Expression
    first: int | None
    values: dict[int, Expression]


def forced_of(source: object) -> Forced | None:
    """None unless the source reads as one equation with a right-hand side."""
    texts = []
    if isinstance(source, str):
        problem = problem_of(source)
        equations, texts = list(problem.equations), list(problem.texts)
    elif isinstance(source, InhomogeneousSystem | sympy.Basic):
        equations = list(source.equations) if isinstance(source, InhomogeneousSystem) else [source]
    else:
        return None
    equations = list(map(plain, equations))
    general = [each for each in equations if any(call.free_symbols for call in each.atoms(AppliedUndef))]
    if len(general) != 1:
        return None
    function = of_recurrence(general[0], None)
    (n,), calls = function.args, sorted(general[0].atoms(function.func), key=str)
    offsets = [sympy.expand(call.args[0] - n) for call in calls]
    weights, side = separate(general[0], calls)
    if side == 0 or not all(offset.is_Integer for offset in offsets):
        return None
    low, values = int(min(offsets)), dict[int, Expression]()
    enforce("order", int(max(offsets)) - low, "the order of the recurrence")
    coefficients = [sympy.S.Zero] * (int(max(offsets)) - low + 1)
    for offset, weight in zip(offsets, weights, strict=True):
        coefficients[offset - low] += weight.subs(n, n - low)
    for condition in (each for each in equations if each is not general[0]):
        calls = list(condition.atoms(function.func))
        weights, value = separate(condition, calls)
        if len(calls) != 1 or not calls[0].args[0].is_Integer or weights[0] == 0:
            raise InvalidInput(f"an initial value must give one term, as in {function.func(0)} = 1")
        if values.setdefault(int(calls[0].args[0]), value / weights[0]) != value / weights[0]:
            raise InvalidInput(f"{calls[0]} is given two different values")
    first = first_index(texts, [n.name])
    return Forced(
        function, coefficients, side.subs(n, n - low), None if first is None else first + low, values
    )


def homogeneous(
    forced: Forced, given: Mapping[int, Expression], low: int
) -> tuple[Algebra, Terms, dict[int, Expression], int]:
    """A recurrence with no side, its first terms, and the index from which it holds."""
    function, coefficients, side, _, _ = forced
    (n,), order = function.args, len(coefficients) - 1
    for symbol in sorted(sympy.Tuple(side, *coefficients).free_symbols - {n}, key=str):
        raise InvalidInput(f"the parameter {symbol} has no value")
    left = operator(sympy.Add(*(c * function.func(n + k) for k, c in enumerate(coefficients))))
    killer = annihilator(side, shifts=[n.name])
    if killer.algebra.parameters:
        raise Unsupported(
            f"the recurrence of the right-hand side {side} needs coefficients that are not algebraic"
        )
    own, own_terms = scalar(left, "asymptotics", (SHIFT,))
    algebra, terms = scalar(killer * left, "asymptotics", (SHIFT,))
    start = max(
        low, getattr(killer, "start", None) or low, after_poles(side, n), *(k + 1 - order for k in given)
    )
    for home, each in ((own, own_terms), (algebra, terms), scalar(killer, "asymptotics", (SHIFT,))):
        row, poles = home.field.clear(euclid.dense(home, each))
        start = max([start, *(root + 1 for root in integer_roots(home, [row[-1], poles]))])
    known = dict(given)
    enforce("terms", start - low, "the number of terms before the last singular index")
    for index in range(low, start + euclid.order(terms)):
        value = None
        if index >= low + order:
            *row, leader, right = (each.subs(n, index - order).doit() for each in (*coefficients, side))
            if all(map(is_finite, (*row, leader, right))):
                rest = sympy.expand(right - sum(c * known[index - order + k] for k, c in enumerate(row)))
                value = sympy.expand(rest / leader) if leader != 0 else None
                gap = rest - leader * known.get(index, value or 0)
                if gap.is_number and verdict(sympy.expand(gap)) is False:
                    raise InvalidInput(
                        f"the terms of index {index - order} to {index} contradict the recurrence"
                    )
        if value is None and index not in known:
            cause = (
                "the recurrence is singular" if index >= low + order else "too few initial values are given"
            )
            raise InvalidInput(
                f"{cause}, so the term of index {index} is needed: give it as in {{…, {index}: value}}"
            )
        known[index] = known[index] if value is None else value
    return algebra, terms, {k: known[k] for k in range(start, start + euclid.order(terms))}, start
