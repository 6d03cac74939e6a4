"""The search for a simple map to a linear equation, and its proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, permutations

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import DivisionByZero, NoClosedForm, Undecided, Unsupported
from dideals.fields.field import RationalFunction
from dideals.lie.determining.prolongation import Determining
from dideals.lie.reduction.isolating.isolation import isolate, isolate_all
from dideals.lie.reduction.linearising import directions
from dideals.lie.reduction.linearising.level_curves import forms, integrated, levels, plain
from dideals.lie.reduction.linearising.linearisation import Linearisation
from dideals.lie.reduction.linearising.new_unknown import at_start, curves_of, linear_map, unknown_along
from dideals.lie.reduction.linearising.scalar_jets import ScalarJets, Solved, radicals
from dideals.lie.reduction.linearising.simpler_maps import LinearMap, shortest, simplest
from dideals.lie.reduction.tidying import placed, tidy, vanishes
from dideals.ore.algebra import OutOfDerivatives
from dideals.solve.layers.variation import Column
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

# How many functions t of one group are tried, and how many maps are compared.
CANDIDATES, COMPARED = 8, 3
# The most terms in an expression that is given to the general test for zero.
MOST_TERMS = 2000
_FAILURES = (Unsupported, Undecided, DivisionByZero, OutOfDerivatives)


def linearisation_of(
    equations: Sequence[Expression], determining: Determining, generators: Callable[[], Sequence[Column]]
) -> Linearisation:
    """For an equation that is known to be linearisable. Its `generators` are the last resort."""
    equation, (unknown,) = Solved.of(determining, equations), determining.space.unknowns
    parts = sympy.Tuple(*determining.space.coefficients.meanings.values())
    taken = {each.name for each in parts.atoms(sympy.Symbol, AppliedUndef)}
    variable, name = sympy.Symbol(_unused("tsz", taken)), _unused("uvw", taken)
    for maps in _groups(equation, determining, generators, variable):
        for each in sorted(maps, key=lambda each: each.cost):
            for found in (simplest(each, equation.point), each):
                if _is_proved(equation, found):
                    return _result(equation, unknown, _renamed(found, taken), name)
    raise NoClosedForm("the equation is linearisable, but no closed form was found for the transformation")


def _unused(letters: str, taken: set[str]) -> str:
    return next(name for k in count() for each in letters if (name := f"{each}{k or ''}") not in taken)


def _groups(
    equation: Solved,
    determining: Determining,
    generators: Callable[[], Sequence[Column]],
    variable: Expression,
) -> Iterator[list[LinearMap]]:
    """Lists of maps, those that cost least to find first."""
    seen = set[Expression]()

    def maps(candidates: Sequence[Expression], known: Sequence[LinearMap] = ()) -> list[LinearMap]:
        fresh = sorted(
            (t for t in dict.fromkeys(map(shortest, candidates)) if t not in seen), key=sympy.count_ops
        )
        seen.update(fresh[:CANDIDATES])
        return _with_variables(equation, fresh[:CANDIDATES], variable, list(known))

    def along(points: Sequence[Column], hints: Sequence[Expression] = ()) -> Iterator[Expression]:
        for each in points:
            with suppress(*_FAILURES):
                yield from levels(equation, each, hints)

    if len(equation.jets) > 2:
        jets = ScalarJets(equation)
        b, a = map(jets.written, jets.direction())
        yield maps(list(along([[a, -b]])))
        for xi, eta in generators():
            # A symmetry that moves t gives an integrating factor.
            if not vanishes(speed := xi * b + eta * a):
                yield maps(integrated(equation, [a / speed, -b / speed]))
        return
    yield from (maps([each]) for each in equation.point)
    for search in (directions.by_factors, directions.by_guesses, directions.by_solutions):
        points = search(determining)
        lines = directions.joining(points)
        yield maps(list(along(points, lines)), _straightening(equation, lines, variable))
    lines = directions.lines(determining)
    yield _straightening(equation, lines, variable)
    if len(lines) == 2 and sympy.count_ops(lines) <= directions.LONGEST:
        yield maps(forms(tidy(lines[0] / lines[1]), equation.point))


def _straightening(equation: Solved, lines: Sequence[Expression], variable: Expression) -> list[LinearMap]:
    """The quotients of three lines take the equation to u″ = 0, if their scales fit."""
    zero, found = sympy.S.Zero, []
    if len(lines) != 3 or zero in lines:
        return []
    for first, second, third in permutations(lines):
        pair = [each / third for each in (first, second)]
        if sympy.count_ops(pair) <= 2 * directions.LONGEST:
            pair = [plain(shortest(each), equation.point) for each in pair]
        found.append(LinearMap(pair[0], pair[1], variable, zero, [zero, zero]))
    best = min(found, key=lambda each: each.cost)
    return [best] if _is_proved(equation, best) else []


def _with_variables(
    equation: Solved, candidates: Sequence[Expression], variable: Expression, found: list[LinearMap]
) -> list[LinearMap]:
    """Adds maps with these t. Curves that need roots are slow to integrate along, and come last."""
    ways = [way for t in candidates for way in curves_of(equation, t, t if t == equation.x else variable)]
    for curves in sorted(ways, key=lambda each: not each.is_rational):
        easy = sum(not each.is_hard for each in found)
        if easy >= COMPARED or (not curves.is_rational and (easy or (found and radicals(curves.value)))):
            break
        is_long = any(sympy.count_ops(curves.t) > sympy.count_ops(each.t) + 2 for each in found)
        if is_long or any(each.is_hard and each.t == curves.t for each in found):
            continue
        with suppress(*_FAILURES):
            if (u := unknown_along(equation, curves)) is not None:
                found += filter(None, [linear_map(equation, curves, u)])
    return found


def _is_proved(equation: Solved, found: LinearMap) -> bool:
    """Whether the Jacobian is not zero, and the map takes the equation to the linear one."""
    stated = (placed(each, {found.variable: found.t}) for each in (found.side, *found.weights))
    with suppress(*_FAILURES):
        jets = ScalarJets(equation, [found.t, found.u, *stated])
        t, u, side, *weights = jets.values
        rest = jets.residue(t, u, weights) - side
        if not rest or _vanishes_at_start(jets, rest, found) or _has_relation(jets, rest):
            return bool(independent([[jets.expanded(jets.jacobian(t, u).numerator)]]))
    return False


def _has_relation(jets: ScalarJets, rest: RationalFunction) -> bool:
    """Whether it is zero by an identity that the field lacks, as that of an algebraic number."""
    if jets.formal.is_exact or len(rest.numerator) > MOST_TERMS:
        return False
    return vanishes(jets.expanded(rest.numerator)) and bool(independent([[jets.expanded(rest.denominator)]]))


def _vanishes_at_start(jets: ScalarJets, rest: RationalFunction, found: LinearMap) -> bool:
    """For a definite integral u: whether the rest depends on t alone, and is zero at the lower limit."""
    if not isinstance(found.u, sympy.Integral) or len(found.u.limits[-1]) < 3 or not found.t.is_Symbol:
        return False
    _, start, moving = found.u.limits[-1]
    is_constant = jets.is_of_the_point(rest) and not jets.jacobian(jets.values[0], rest)
    return is_constant and vanishes(at_start(jets.written(rest), moving, start))


def _renamed(found: LinearMap, taken: set[str]) -> LinearMap:
    """The new variable should not look like that of an integral in the map."""
    inside = {each.name for each in sympy.Tuple(found.t, found.u).atoms(sympy.Symbol)}
    if found.variable == found.t or found.variable.name not in inside:
        return found
    new = sympy.Symbol(_unused("tsz", taken | inside))
    side, *weights = (placed(each, {found.variable: new}) for each in (found.side, *found.weights))
    return found._replace(variable=new, side=side, weights=weights)


def _result(equation: Solved, unknown: Expression, found: LinearMap, name: str) -> Linearisation:
    (x, y), variable, symbol = equation.point, found.variable, sympy.Symbol(name)
    function, side, weights = sympy.Function(name)(variable), found.side, found.weights
    terms = (each * function.diff(variable, k) for k, each in enumerate(weights))
    linear = sympy.Eq(function.diff(variable, len(weights)) - sympy.Add(*terms), side, evaluate=False)
    if variable == x:
        inverses = [{x: x, y: each} for each in isolate(found.u - symbol, y)]
    else:
        inverses = isolate_all([found.t - variable, found.u - symbol], [x, y])
    inverse = min(inverses, key=lambda each: sympy.Tuple(*each.values()).has(sympy.I), default=None)
    return Linearisation(unknown, function, {variable: found.t, symbol: found.u}, inverse, linear)
