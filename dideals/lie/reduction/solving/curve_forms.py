"""Turns a relation into proved curves in their best form: explicit, implicit or parametric."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy

from dideals.lie.reduction.isolating.isolation import candidates, mirrored
from dideals.lie.reduction.isolating.lowest_terms import factored, factors_of, shortest
from dideals.lie.reduction.isolating.near_points import (
    Near,
    NotAnalytic,
    Point,
    neighbourhoods,
    real_first,
)
from dideals.lie.reduction.solving.arbitrary_constants import absorbed
from dideals.lie.reduction.solving.solution_curves import (
    ONE,
    ZERO,
    Curve,
    Ode,
    anchored,
    is_identity,
    own_point,
    proved,
    residual,
    value_at,
)
from dideals.lie.reduction.tidying import placed
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.balls import excludes_zero

# The operations in an explicit solution beyond which the implicit one is the better answer.
_LONGEST = 250


def cost_of(curves: Sequence[Curve], count: int) -> tuple[int, bool, int]:
    """The key by which answers are preferred, for their curves with this many constants."""
    general = [each for each in curves if len(each.constants) == count]
    whole = sympy.Tuple(*(each.formulas for each in general))
    is_explicit = all(each.is_explicit for each in general)
    return (
        int(whole.has(sympy.Integral)),
        not is_explicit,
        sum(f.count_ops() for each in general for f in each.formulas),
    )


def divisors(expression: Expression, *symbols: Expression) -> list[Expression]:
    """The factors with the symbols where the expression, or a part of it, may be zero or singular."""
    parts = [
        expression,
        *(p.base for p in expression.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0)),
    ]
    parts += [call.args[0] for call in expression.atoms(sympy.log)]
    found = (each for part in sympy.ordered(parts) if part.has(*symbols) for each, _ in factors_of(part)[1])
    kept = (each for each in found if each.has(*symbols) and not each.has(sympy.Integral))
    return [each for each in dict.fromkeys(kept) if not each.is_Pow and not isinstance(each, sympy.exp)]


def _tidied(ode: Ode, curve: Curve) -> Curve:
    formulas = absorbed(curve.formulas, curve.constants, [ode.x, ode.y, *filter(None, [curve.parameter])])
    return curve.changed(dict(zip(curve.formulas, formulas, strict=True)).__getitem__)


def _real_ones(ode: Ode, values: Sequence[Expression]) -> Sequence[Expression]:
    """For a real equation, ∛u and −∛(−u) in place of the three cube roots."""
    real = [each for each in values if not each.has(sympy.I)]
    if len(real) == len(values) or len(values) < 3 or ode.expression.has(sympy.I) or ode.start is not None:
        return values
    return list(dict.fromkeys([*real, *map(mirrored, real)])) or values


def _explicit(ode: Ode, curve: Curve, values: Sequence[Expression]) -> list[Curve]:
    """Those of the values that are solutions; none unless each of the others is clearly no solution."""
    found = []
    for value in _real_ones(ode, values):
        if value.count_ops() > _LONGEST or ode.order > 1 and _is_dear(value):
            return []
        branch = _tidied(ode, Curve(value, curve.constants))
        if (known := proved(ode, branch)) is not None:
            found.append(known._replace(source=None if curve.level is None else curve))
        elif any(near.may_vanish(residual(ode, branch)) for near in list(neighbourhoods())[:12:3]):
            return []
    # A branch that holds only where it is complex adds nothing to real ones.
    return [each for each in found if not each.is_complex] or found


def _roots(expression: Expression) -> list[Expression]:
    return [
        each for each in expression.atoms(sympy.Pow) if each.base.free_symbols and not each.exp.is_Integer
    ]


def _is_dear(value: Expression) -> bool:
    """Whether it holds a long arc of a root, whose second derivative takes seconds to prove."""
    arcs = value.atoms(sympy.atan, sympy.asin, sympy.acos)
    return any(_roots(each) and each.count_ops() > _LONGEST // 8 for each in arcs)


def has_nested_roots(expression: Expression) -> bool:
    return any(_roots(each.base) for each in _roots(expression))


def _unwound(value: Expression, point: Point | None, always: bool = False) -> Expression:
    """A shorter form that is the same near the point, or near a sample."""
    with suppress(NotAnalytic):
        other = shortest(next(real_first(value, point)).unwound(value))
        return other if always else min(value, other, key=sympy.count_ops)
    return value


def _isolated(ode: Ode, curve: Curve) -> list[Expression]:
    """Candidates for y on an implicit curve; logarithms of products are taken apart if that helps."""
    relation, point = curve.value - curve.level, own_point(ode, curve)
    if point and curve.level.has(sympy.atan):
        # As a symbol, the level stays in one piece under the tangent.
        level = sympy.Dummy("level")
        found = candidates(curve.value - level, ode.y, {**point, level: curve.level})
        return [placed(each, {level: curve.level}) for each in found]
    found = candidates(relation, ode.y, point)
    if found or not relation.has(sympy.log) or relation.count_ops() > _LONGEST:
        return found
    return candidates(_unwound(relation, point, True), ode.y, point)


def finished(ode: Ode, curve: Curve) -> list[Curve]:
    """The explicit branches of a curve if they can be found, else the curve; each is proved."""
    if not is_finite(curve.formulas):
        return []
    point = own_point(ode, curve)
    if curve.is_explicit:
        values = [shortest(curve.value)]
    elif curve.level is not None:
        values = _isolated(ode, curve)
    else:
        through = point and {**point, ode.x: value_at(curve.abscissa, point)}
        is_short = curve.abscissa.count_ops() < _LONGEST // 4
        times = candidates(curve.abscissa - ode.x, curve.parameter, through) if is_short else []
        values = [shortest(placed(curve.value, {curve.parameter: each})) for each in times]
        values = [_unwound(each, through) for each in values]
        # Roots of roots say less than the parameter does.
        values = [] if any(map(has_nested_roots, values)) and not has_nested_roots(curve.formulas) else values
    if found := _explicit(ode, curve, values):
        return found
    if curve.parameter is not None and curve.value == curve.parameter and curve.constants:
        # x = g(y) needs no parameter.
        relation = placed(curve.abscissa, {curve.parameter: ode.y}) - ode.x
        if found := on_relation(ode, relation, curve.constants):
            return found
    known = proved(ode, _tidied(ode, curve) if curve.parameter is not None else curve)
    return [] if known is None else [known]


def on_relation(ode: Ode, relation: Expression, constants: Sequence[Expression]) -> list[Curve]:
    """The proved curves on which a function of x, y and the constants vanishes."""
    if ode.y not in relation.free_symbols:
        return []
    whole = Curve(relation, tuple(constants), ZERO)
    if not constants and ode.start is None and (_roots(relation) or candidates(relation, ode.y)):
        return _explicit(ode, whole, candidates(relation, ode.y))
    if not constants:
        if (found := finished(ode, whole)) or ode.start is None:
            return found
    elif found := _explicit(ode, whole, _isolated(ode, whole)):
        return found
    for constant in reversed(constants):
        if len(values := candidates(relation, constant)) == 1:
            if (known := proved(ode, Curve(values[0], tuple(constants), constant))) is not None:
                return [known]
    t = sympy.Dummy("t")
    curves = (
        Curve(t, tuple(constants), None, placed(each, {ode.y: t}), t, ode.start and ode.start[ode.y])
        for each in candidates(relation, ode.x, own_point(ode, whole))
    )
    return [known for each in curves if (known := proved(ode, each))]


def on_level(ode: Ode, integral: Expression, constants: Sequence[Expression] = ()) -> list[Curve]:
    """The curves on which a function of x and y is constant; only that through the start, if there is one."""
    if ode.start is None:
        level = sympy.Dummy("C")
        constants = (*constants, level)
        return finished(ode, Curve(exponentiated(integral, ode.x, ode.y), constants, level))
    integral = real_at(anchored(integral, ode.start), ode.start)
    for form in dict.fromkeys([exponentiated(integral, ode.x, ode.y), integral]):
        for each in dict.fromkeys([form, 1 / form, factored(form)]):
            if is_finite(level := value_at(each, ode.start)) and Near().ball(level).is_finite():
                if found := finished(ode, Curve(each, (), shortest(level))):
                    return found
    return []


def real_at(antiderivative: Expression, point: Point) -> Expression:
    """With other constants in terms such as log(u) and atan(u), which make them real and finite there."""
    near, terms = Near(point), []
    for term in sympy.Add.make_args(sympy.expand_mul(antiderivative, deep=False)):
        weight, call = term.as_independent(*point, as_Add=False)
        if isinstance(call, sympy.log) and near.ball(call.args[0]).real < 0:
            call = sympy.log(-call.args[0])
        elif isinstance(call, sympy.atan) and not near.ball(call).is_finite():
            call = -sympy.atan(1 / call.args[0])
            if _roots(antiderivative - term):
                call = _by_half_angle(call, near)
        terms.append(weight * call)
    return sympy.Add(*terms)


def _by_half_angle(angle: Expression, near: Near) -> Expression:
    """atan(a/b), for a = 0 at the point and a constant a² + b², without its jump at b = 0."""
    sign, call = angle.as_coeff_Mul()
    above, below = call.args[0].as_numer_denom()
    radius = value_at(below, near.point)
    if not excludes_zero(near.ball(radius)) or not is_identity(above**2 + below**2 - radius**2):
        return angle
    return 2 * sign * sympy.atan(shortest(above / (below + radius)))


def exponentiated(integral: Expression, x: Expression, y: Expression) -> Expression:
    """A function of the integral as a textbook takes it: y·exp(−x) for 2·log(y) − 2·x."""
    terms = [each.as_independent(x, y, as_Add=False) for each in sympy.Add.make_args(_opened(integral, x, y))]
    terms = [(weight, part) for weight, part in terms if part != 1]
    own = [(weight, part) for weight, part in terms if y in part.free_symbols]
    if not own:
        return integral
    ratios = [factored(weight / own[0][0]) for weight, _ in own]
    scale = sympy.ilcm(1, *(each.q for each in ratios if each.is_Rational)) / own[0][0]
    if not all(isinstance(part, sympy.log) for _, part in own):
        forms = [
            [(weight, part) for weight, part in terms],
            [(factored(w * scale), part) for w, part in terms],
        ]
        return min(
            (sympy.Add(*(w * part for w, part in form)) for form in reversed(forms)), key=sympy.count_ops
        )
    return sympy.Mul(
        *(
            part.args[0] ** factored(w * scale)
            if isinstance(part, sympy.log)
            else sympy.exp(factored(w * scale) * part)
            for w, part in terms
        )
    )


def _opened(expression: Expression, *variables: Expression) -> Expression:
    """With constant factors multiplied into sums."""
    if expression.is_Add:
        return sympy.Add(*(_opened(each, *variables) for each in expression.args))
    weight, part = expression.as_independent(*variables, as_Add=False)
    return (
        sympy.Add(*(_opened(weight * each, *variables) for each in part.args)) if part.is_Add else expression
    )


def parametrisations(ode: Ode, curve: Curve) -> Iterator[Curve]:
    """The curve, or its branches, with a parameter; none if it is implicit in both x and y."""
    t, start = sympy.Dummy("t"), ode.start
    if curve.parameter is not None:
        yield curve
    elif curve.source and _roots(curve.value) and len(own := list(parametrisations(ode, curve.source))) == 1:
        yield own[0]
    elif curve.is_explicit:
        yield Curve(placed(curve.value, {ode.x: t}), curve.constants, None, t, t, start and start[ode.x])
    else:
        # A further scaling symmetry leaves y/xᵏ as the natural parameter.
        for power in (0, 1, 2, -1, 3, sympy.S.Half) if curve.value.count_ops() < 80 else (0,):
            origin = start and start[ode.y] / start[ode.x] ** power
            if origin is not None and not is_finite(origin):
                continue
            relation = placed(curve.value - curve.level, {ode.y: t * ode.x**power})
            through = start and {ode.x: start[ode.x], t: origin}
            if power:
                relation = _unwound(relation, through, True)
            if found := _with_free_scale(candidates(relation, ode.x, through), curve.level, curve.constants):
                yield from (Curve(shortest(t * x**power), curve.constants, None, x, t, origin) for x in found)
                return


def _with_free_scale(
    roots: list[Expression], level: Expression, constants: Sequence[Expression]
) -> list[Expression]:
    """C·g for all the roots of C·gᵏ: they are one family."""
    if len(roots) < 2 or level not in constants or any((each / roots[0]).free_symbols for each in roots):
        return roots
    if factored(level * roots[0].diff(level) / roots[0]).free_symbols:
        return roots
    return [level * _unwound(placed(roots[0], {level: ONE}), None, True)]


def distinct(curves: Sequence[Curve]) -> list[Curve]:
    """Without the curves that repeat an earlier one, perhaps with other signs of the constants."""
    kept: list[Curve] = []
    for curve in curves:
        if not any(_is_same(curve, other) for other in kept):
            kept.append(curve)
    return kept


def _is_same(curve: Curve, other: Curve) -> bool:
    shapes = [(len(each.constants), each.level is None, each.parameter is None) for each in (curve, other)]
    # A repeated branch does no harm, and long ones are slow to compare.
    if shapes[0] != shapes[1] or sum(each.count_ops() for each in curve.formulas) > _LONGEST:
        return False
    moved = {curve.parameter: other.parameter} if curve.parameter is not None else {}
    for signs in sympy.utilities.iterables.cartes((1, -1), repeat=len(curve.constants)):
        images = moved | {a: s * b for a, b, s in zip(curve.constants, other.constants, signs, strict=True)}
        mine = [placed(each, images) for each in curve.formulas]
        gaps = [a - b for a, b in zip(mine, other.formulas, strict=True)]
        if not any(excludes_zero(Near().ball(each)) for each in gaps if not each.has(sympy.Integral)):
            has_same_signs = {factored(placed(s, images)) for s in curve.signs} == set(
                map(factored, other.signs)
            )
            if has_same_signs and all(map(is_identity, gaps)):
                return True
    return not curve.signs and not other.signs and _is_reparametrised(curve, other)


def _is_reparametrised(curve: Curve, other: Curve) -> bool:
    """Whether two explicit curves differ by a factor of their last constant."""
    if not curve.is_explicit or not curve.constants or curve.value.has(sympy.Integral):
        return False
    renamed, last = dict(zip(curve.constants, other.constants, strict=True)), other.constants[-1]
    mine = placed(curve.value, renamed)
    scales = (sign * sympy.S(k) ** power for k in (2, 3, 4) for power in (1, -1) for sign in (1, -1))
    gaps = (mine.xreplace({last: each * last}) - other.value for each in scales)
    return any(Near().may_vanish(gap) and is_identity(gap) for gap in gaps)
