"""The search for the simplest map to a linear equation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, permutations
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import DivisionByZero, NoClosedForm, Undecided, Unsupported
from dideals.lie.determining.prolongation import Determining
from dideals.lie.generators.quadratures import growth, integral
from dideals.lie.reduction.isolating.isolation import isolate, isolate_all
from dideals.lie.reduction.linearising import directions
from dideals.lie.reduction.linearising.level_curves import forms, integrated, levels, plain
from dideals.lie.reduction.linearising.linearisation import Linearisation
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved
from dideals.lie.reduction.potentials import antiderivative, without
from dideals.lie.reduction.tidying import placed, tidy, vanishes
from dideals.ore.algebra import OutOfDerivatives
from dideals.solve.layers.variation import Column
from dideals.symbolic.bridge.rational_functions import is_rational
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

# How many functions t of one kind are tried.
CANDIDATES = 6
_FAILURES = (Unsupported, Undecided, DivisionByZero, OutOfDerivatives)


class _Map(NamedTuple):
    """u⁽ⁿ⁾ = b + Σ aₖ·u⁽ᵏ⁾, where the `coefficients` b, a₀, a₁, … are written in `variable`."""

    t: Expression
    u: Expression
    variable: Expression
    coefficients: Column

    @property
    def cost(self) -> tuple[bool, bool, int]:
        """Whether it is complex, whether the linear solver may fail, and its length."""
        whole = sympy.Tuple(self.t, self.u, *self.coefficients)
        is_hard = not all(is_rational(each, [self.variable]) for each in self.coefficients[1:])
        return whole.has(sympy.I), is_hard, sum(map(sympy.count_ops, whole))


def linearisation_of(determining: Determining, generators: Callable[[], Sequence[Column]]) -> Linearisation:
    """For an equation that is known to be linearisable. Its `generators` are the last resort."""
    equation, (unknown,) = Solved.of(determining), determining.space.unknowns
    parts = sympy.Tuple(equation.side, *equation.point, *determining.space.coefficients.meanings.values())
    taken = {each.name for each in parts.atoms(sympy.Symbol, AppliedUndef)}
    variable, name = sympy.Symbol(_unused("tsz", taken)), _unused("uvw", taken)
    found, seen = list[_Map](), set[Expression]()
    for group in _variables(equation, determining, generators):
        for t in [each for each in group if each not in seen][:CANDIDATES]:
            seen.add(t)
            with suppress(*_FAILURES):
                found += _maps(equation, t, equation.x if t == equation.x else variable)
            if t in equation.point and found:
                break
        if found:
            return _result(equation, unknown, min(found, key=lambda each: each.cost), name)
    raise NoClosedForm("the equation is linearisable, but no closed form was found for the transformation")


def _unused(letters: str, taken: set[str]) -> str:
    return next(name for k in count() for each in letters if (name := f"{each}{k or ''}") not in taken)


def _variables(
    equation: Solved, determining: Determining, generators: Callable[[], Sequence[Column]]
) -> Iterator[list[Expression]]:
    """Groups of candidates for t, those that cost least first."""
    if len(equation.jets) > 2:
        jets = ScalarJets(equation)
        b, a = map(jets.written, jets.direction())
        yield levels(equation, [a, -b], [])
        for xi, eta in generators():
            # A symmetry that moves t gives an integrating factor.
            if not vanishes(speed := xi * b + eta * a):
                yield integrated(equation, [a / speed, -b / speed])
        return
    yield list(equation.point)
    for search in (directions.by_factors, directions.by_solutions):
        points = search(determining)
        lines, found = list(directions.lines(points)), []
        for each in points:
            with suppress(*_FAILURES):
                found += levels(equation, each, lines)[:2]
        yield sorted(found, key=sympy.count_ops)
    ratios = (each for a, b in permutations(lines, 2) for each in forms(tidy(a / b), equation.point))
    yield sorted(ratios, key=sympy.count_ops)
    if len(lines) == 1:
        yield [t for point in points for t in integrated(equation, [each / lines[0] ** 2 for each in point])]


def _maps(equation: Solved, t: Expression, variable: Expression) -> list[_Map]:
    """The map with this t, if it can be written: u takes two quadratures along the curves of constant t."""
    jets = ScalarJets(equation, [t])
    slopes = [jets.partial(jets.values[0], k) for k in range(2)]
    if not any(slopes) or (drift := jets.drift(*slopes)) is None:
        return []
    ways = [
        (value, place)
        for place, each in enumerate(equation.point)
        if slopes[place]
        for value in ([variable] if t == each else isolate(t - variable, each)[:1])
    ]
    ways.sort(key=lambda way: (not is_rational(way[0], [variable, *equation.point]), sympy.count_ops(way[0])))
    for value, place in ways:
        fixed, moving, other = equation.point[place], equation.point[1 - place], 1 - place
        # The Jacobian is ∂u/∂(moving) along the curves, times the slope of t across them.
        rates = [drift[k] / -jets.order - jets.partial(slopes[place], k) / slopes[place] for k in range(2)]
        rate = jets.written(rates[other] - rates[place] * slopes[other] / slopes[place])
        stretch = tidy(growth(tidy(placed(rate, {fixed: value})), moving))
        stretch = stretch.as_independent(moving, as_Add=False)[1]
        primitive = (integral if stretch.has(AppliedUndef) else antiderivative)(stretch, moving)
        if t != equation.x and any(each.has(variable) for each in primitive.atoms(sympy.Integral)):
            continue
        u = _shortest(plain(primitive, [moving]), t, variable, equation.point)
        proof = ScalarJets(equation, [t, u])
        linear = proof.linear_form(*proof.values)
        if linear is None or not independent([[proof.written(proof.jacobian(*proof.values))]]):
            continue
        functions = list(map(proof.written, linear))
        coefficients = [without(tidy(placed(each, {fixed: value})), moving) for each in functions]
        if None not in coefficients:
            # This identity makes the result independent of the branch by which t was inverted.
            check = ScalarJets(equation, [t, u, *(placed(each, {variable: t}) for each in coefficients)])
            if t in equation.point or check.linear_form(*check.values[:2]) == check.values[2:]:
                return [_Map(t, u, variable, coefficients)]
    return []


def _shortest(u: Expression, t: Expression, variable: Expression, point: Sequence[Expression]) -> Expression:
    """In the coordinates. Any function of t may be added, and some cancel terms."""
    best = placed(u, {variable: t})
    if t in point:
        return min(best, plain(tidy(best), [each for each in point if each != t]), key=sympy.count_ops)
    return min(
        (plain(each, point) for each in (best, tidy(best), sympy.expand_mul(tidy(best)))), key=sympy.count_ops
    )


def _result(equation: Solved, unknown: Expression, found: _Map, name: str) -> Linearisation:
    (x, y), variable, symbol = equation.point, found.variable, sympy.Symbol(name)
    function, (side, *weights) = sympy.Function(name)(variable), found.coefficients
    terms = (each * function.diff(variable, k) for k, each in enumerate(weights))
    linear = sympy.Eq(function.diff(variable, len(weights)) - sympy.Add(*terms), side, evaluate=False)
    if variable == x:
        inverses = [{x: x, y: each} for each in isolate(found.u - symbol, y)]
    else:
        inverses = isolate_all([found.t - variable, found.u - symbol], [x, y])
    inverse = min(inverses, key=lambda each: sympy.Tuple(*each.values()).has(sympy.I), default=None)
    return Linearisation(unknown, function, {variable: found.t, symbol: found.u}, inverse, linear)
