"""Equations of order 1: by an integrating factor, or, at a higher degree in y′, by differentiation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import sympy

from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm, Undecided, Unsupported
from dideals.lie.reduction.isolating.isolation import candidates
from dideals.lie.reduction.isolating.lowest_terms import factored
from dideals.lie.reduction.isolating.near_points import Near, real_first
from dideals.lie.reduction.potentials import by_turns, potential
from dideals.lie.reduction.solving.curve_forms import (
    cost_of,
    distinct,
    divisors,
    finished,
    has_nested_roots,
    on_level,
    on_relation,
    parametrisations,
)
from dideals.lie.reduction.solving.integrating_factors import integrating_factors
from dideals.lie.reduction.solving.solution_curves import (
    ZERO,
    Curve,
    Ode,
    Solver,
    Stuck,
    is_identity,
    jets_named,
    zeros_in,
)
from dideals.lie.reduction.tidying import placed
from dideals.solve.differential import riccati
from dideals.solve.differential.conditions import Condition
from dideals.symbolic.bridge.rational_functions import Variable
from dideals.symbolic.expressions import Expression

# What a method raises where it does not apply.
FAILURES = (Unsupported, Undecided, DivisionByZero, NoClosedForm)
# The most integrating factors, the longest slope, and the longest form that may stay an integral.
_TRIES, _LONGEST, _LONGEST_PATH = 4, 1500, 80
# The longest slope with a root of a root, and the longest first integral that is put to the proof.
_LONGEST_NESTED, _LONGEST_INTEGRAL = 40, 400


def special_curves(ode: Ode, relations: Sequence[Expression]) -> list[Curve]:
    """The solutions on which one of these functions of x and y vanishes."""
    if ode.start is not None:
        relations = [each for each in relations if Near(ode.start).may_vanish(each)]
    short = [each for each in dict.fromkeys(relations) if each.count_ops() < 100]
    return [curve for each in short for curve in on_relation(ode, each, ())]


def _by_slope(ode: Ode, slope: Expression) -> list[Curve]:
    """The solutions of the branch y′ = slope."""
    x, (y, p), near = ode.x, ode.jets, next(real_first(slope, ode.start))
    leading = ode.expression.diff(p)
    if slope.count_ops() > (_LONGEST_NESTED if has_nested_roots(slope) else _LONGEST):
        raise Stuck(ode)
    factors = integrating_factors(slope, x, y, sympy.S.One if leading.has(p) else leading, near)
    left = []
    for factor, known, must_be_explicit in islice(factors, _TRIES):
        form = [factored(factor), factored(-factor * slope)]
        special = special_curves(ode, divisors(form[0], y) + divisors(slope, y))
        if special and ode.start is not None:
            return special
        with suppress(*FAILURES):
            integral = by_turns(form, [y, x]) if known is None else known
            if integral is not None and integral.count_ops() > _LONGEST_INTEGRAL:
                continue
            if integral is None:
                left += [(form, special)] * (sum(each.count_ops() for each in form) < _LONGEST_PATH)
            elif (found := on_level(ode, integral)) and (found[0].is_explicit or not must_be_explicit):
                return found + special + _on_lost_levels(ode, integral, found)
    if found := _as_riccati(ode, slope):
        return found
    for form, special in left[:1]:
        with suppress(*FAILURES):
            integral = potential(form, [y, x])
            if integral.count_ops() <= _LONGEST_INTEGRAL and (found := on_level(ode, integral)):
                return found + special
    raise Stuck(ode)


def _on_lost_levels(ode: Ode, integral: Expression, found: Sequence[Curve]) -> list[Curve]:
    """The level 0, which a fraction in C may reach only as C grows, since C may have replaced 1/C."""
    value, constants = found[0].value, found[0].constants
    if found[0].is_explicit and constants and value.is_rational_function(*constants):
        above, below = value.as_numer_denom()
        if above.has(*constants) and below.has(*constants) and integral.is_rational_function(ode.y):
            return special_curves(ode, zeros_in(integral, ode.y))
    return []


def _as_riccati(ode: Ode, slope: Expression) -> list[Curve]:
    """By the linear solver, for y as a function of x, or for x as one of y."""
    for x, y, f in ((ode.x, ode.y, slope), (ode.y, ode.x, factored(1 / slope))):
        variable, constant = Variable("x'"), sympy.Dummy("C")
        function = sympy.Function("y'")(variable)
        jets = [function, function.diff(variable)]
        if not f.is_polynomial(y):
            continue
        with suppress(InvalidInput, *FAILURES):
            if found := riccati.coefficients_of(jets[1] - placed(f, {x: variable, y: function}), jets):
                conditions = [] if ode.start is None else [Condition(0, 0, ode.start[x], ode.start[y])]
                values = riccati.solution(found, variable, constant, conditions)
                general, *lost = (y - placed(each, {variable: x}) for each in values)
                curves = on_relation(ode, general, [constant] * (ode.start is None))
                return curves and curves + special_curves(ode, lost)
    return []


def _cases(slope: Expression, ode: Ode) -> list[Expression]:
    """With u and with −u for an |u| that holds y; only the one that fits the start."""
    calls = [each for each in slope.atoms(sympy.Abs) if each.has(ode.y)]
    if len(calls) != 1:
        return [slope]
    values = [calls[0].args[0], -calls[0].args[0]]
    return [
        slope.xreplace({calls[0]: v}) for v in values if not (ode.start and Near(ode.start).is_positive(-v))
    ]


def _by_slopes(ode: Ode) -> list[Curve]:
    p = ode.jets[1]
    slopes = candidates(ode.expression, p, ode.start if ode.start and p in ode.start else None)
    if not slopes:
        raise Stuck(ode)
    slopes = [case for each in slopes for case in _cases(each, ode)]
    return distinct([curve for each in slopes for curve in _by_slope(ode, each)])


def _by_differentiation(
    ode: Ode, solved: Expression, values: Sequence[Expression], solve: Solver
) -> list[Curve]:
    """For y = g(x, y′) or x = g(y, y′): the derivative is an equation of degree 1 for y′."""
    p, (v, rise) = ode.jets[1], jets_named("p", 1)
    other, speed = (ode.x, v) if solved == ode.y else (ode.y, 1 / v)
    if ode.start is not None and p not in ode.start:
        raise Stuck(ode)
    start, found = ode.start and {other: ode.start[other], v: ode.start[p]}, []
    for value in (placed(each, {p: v}) for each in values):
        lower = Ode(value.diff(other) + value.diff(v) * rise - speed, other, (v, rise), start)
        for curve in solve(lower):
            for each in parametrisations(lower, curve):
                own = factored(placed(value, {other: each.abscissa, v: each.value}))
                pair = (each.abscissa, own) if solved == ode.y else (own, each.abscissa)
                found += finished(ode, each._replace(abscissa=pair[0], value=pair[1]))
    if not any(len(each.constants) == (ode.start is None) for each in found):
        raise Stuck(ode)
    return distinct(found + special_curves(ode, divisors(placed(ode.expression, {p: ZERO}), ode.y)))


def _attempts(ode: Ode, solve: Solver) -> Iterator[list[Curve]]:
    """For an equation of higher degree in y′. Clairaut's and d'Alembert's are solved for y."""
    x, (y, p) = ode.x, ode.jets
    through = ode.start if ode.start and p in ode.start else None
    ways = [(each, candidates(ode.expression, each, through)) for each in (y, x)]
    ways = [(each, values) for each, values in ways if values]
    is_clairaut = bool(ways) and ways[0][0] == y and all(is_identity(each.diff(x) - p) for each in ways[0][1])
    is_separable = not ode.expression.has(x) or not ode.expression.has(y)
    first = [way for way in ways if len(way[1]) == 1 and not is_separable]
    first = ways[:1] if is_clairaut else first
    for way in [*first, None, *(each for each in ways if each not in first)]:
        with suppress(Stuck):
            yield _by_slopes(ode) if way is None else _by_differentiation(ode, *way, solve)


def solutions(ode: Ode, solve: Solver) -> list[Curve]:
    """The curves of an irreducible equation, with those that a division would lose. Raises Stuck."""
    p = ode.jets[1]
    if not ode.expression.diff(p).has(p):
        return _by_slopes(ode)
    found, count = [], int(ode.start is None)
    for curves in _attempts(ode, solve):
        found.append(curves)
        if len(found) == 2 or not any(cost_of(curves, count)[:2]):
            break
    if not found:
        raise Stuck(ode)
    return min(found, key=lambda curves: cost_of(curves, count))
