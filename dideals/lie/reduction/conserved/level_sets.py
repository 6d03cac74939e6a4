"""The last first integral, by one quadrature on a level set of the others, as t = ∫dy/√(2E − 2V(y))."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import sympy

from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.groups.short_forms import locally
from dideals.lie.reduction.potentials import by_turns, without
from dideals.lie.reduction.tidying import Formulas, derived, placed, tidy, vanishes
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import verdict


def _polynomials(
    function: Expression, level: Expression, keys: Sequence[Expression]
) -> Iterator[tuple[Expression, list[Expression]]]:
    """The coordinates in which function = level is polynomial, with its coefficients from the lowest."""
    formulas = Formulas([function - level])
    top, names = formulas.reduced(formulas.values[0]).numerator, formulas.meanings
    for key in keys:
        own = [name for name in formulas.field.occurring([top]) if key in names[name].free_symbols]
        if len(own) == 1 and names[own[0]] == key:
            yield (
                key,
                list(map(formulas.expanded, formulas.field.coefficients(top, formulas.field.index[own[0]]))),
            )


def solved_for(
    function: Expression, level: Expression, keys: Sequence[Expression]
) -> Iterator[tuple[Expression, Expression]]:
    """The coordinates that function = level gives without a root, and their values."""
    for key, parts in _polynomials(function, level, keys):
        if len(parts) == 2:
            yield key, tidy(-parts[0] / parts[1])


def expressed(function: Expression, invariants: Direction, keys: Sequence[Expression]) -> Expression | None:
    """A function of some invariants, written in their symbols. Each invariant gives one of the keys."""
    left = dict(invariants)
    for level in invariants:
        images = dict(islice(solved_for(left.pop(level), level, keys[::-1]), 1))
        left = {other: placed(each, images) for other, each in left.items()}
        function = tidy(placed(function, images))
    for key in keys:
        if (function := without(locally(function) if function.has(key) else function, key)) is None:
            return None
    return function


def last_integral(motion: Motion, known: Sequence[Expression], symmetry: Direction) -> Expression | None:
    """One on which the symmetry has the value 1, if it fixes the others; so it is independent of them.

    The others must give all coordinates but two: rationally, or the last one by a square root.
    """
    if not all(vanishes(derived(each, symmetry)) for each in known):
        return None
    levels = {sympy.Dummy(): each for each in known}
    for images, roots in _eliminations(levels, motion.coordinates[::-1], {}):
        u, v = (key for key in motion.coordinates if key not in images)
        a, b, c, d = (tidy(placed(own[key], images)) for own in (motion.field, symmetry) for key in (u, v))
        if (area := tidy(a * d - b * c)) == 0 or (found := by_turns([-b / area, a / area], [u, v])) is None:
            continue
        for base, root in roots.items():
            found = _with_sign(found, base, root)
        found = sympy.Add(*(_restored(term, levels) for term in sympy.Add.make_args(found)))
        if motion.conserves(found):
            speed = tidy(derived(found, symmetry))
            if not speed.has(sympy.Integral) and verdict(speed) is False:
                return found
    return None


def _restored(term: Expression, levels: Direction) -> Expression:
    term = placed(term, levels)
    return min(term, tidy(term), key=sympy.count_ops)


def _eliminations(
    levels: Direction, keys: Sequence[Expression], images: Direction
) -> Iterator[tuple[Direction, Direction]]:
    """Values of coordinates on the level set; and for the base of a root in them, the value of that root."""
    if not levels:
        yield images, {}
    for level, function in levels.items():
        rest = {other: each for other, each in levels.items() if other != level}
        found = _polynomials(placed(function, images), level, [key for key in keys[:-1] if key not in images])
        for key, parts in found:
            if len(parts) == 2:
                own = {key: tidy(-parts[0] / parts[1])}
                yield from _eliminations(rest, keys, {k: placed(v, own) for k, v in images.items()} | own)
                break
            if len(parts) == 3 and not rest:
                middle = tidy(-parts[1] / parts[2] / 2)
                outside, base = _square_free(middle**2 - parts[0] / parts[2])
                own = {key: middle + outside * sympy.sqrt(base)}
                yield {k: placed(v, own) for k, v in images.items()} | own, {base: (key - middle) / outside}
                break


def _square_free(value: Expression) -> tuple[Expression, Expression]:
    """(a, b) with the value a²·b, and b a polynomial with no content."""
    formulas = Formulas([value])
    number, factors = formulas.factors(formulas.values[0])
    outside = sympy.sqrt(abs(number)) * sympy.Mul(*(factor ** (count // 2) for factor, count in factors))
    inside = Formulas([sympy.sign(number) * sympy.Mul(*(factor for factor, count in factors if count % 2))])
    return outside, inside.expanded(inside.values[0].numerator)


def _with_sign(function: Expression, base: Expression, root: Expression) -> Expression:
    """With the root's value for √base, which may be its negative. An Integral takes the sign in front."""
    images = {}
    for each in function.atoms(sympy.Integral):
        if _odd_powers(each.function, base):
            turned = {power: -power for power in _odd_powers(each.function, base)}
            other = each.function.xreplace(turned)
            even, odd = (tidy((each.function + sign * other) / 2) for sign in (1, -1))
            sign = tidy(sympy.sqrt(root**2) / root)
            parts = (
                (k, *p.as_independent(*each.variables, as_Add=False)) for k, p in ((1, even), (sign, odd))
            )
            images[each] = sympy.Add(*(k * c * sympy.Integral(part, *each.limits) for k, c, part in parts))
        else:
            images[each] = each
    return function.xreplace(
        {power: root ** (2 * power.exp) for power in _odd_powers(function, base)} | images
    )


def _odd_powers(function: Expression, base: Expression) -> list[Expression]:
    halves = (each for each in function.atoms(sympy.Pow) if each.exp.is_Rational and each.exp.q == 2)
    return [each for each in halves if vanishes(each.base - base, True)]
