"""Coordinates in which a vector field moves one coordinate only; the others are its invariants.

One coordinate is the parameter of the orbits, and the others follow from it by quadratures. Where the field
is not triangular, a change of coordinates makes it so. Each step is written in both directions, so that no
equation need be solved afterwards.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy

from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm, Undecided
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups import field_blocks
from dideals.lie.reduction.groups.constant_matrices import eigenvectors, kernel
from dideals.lie.reduction.groups.field_blocks import Change, Images, affine_parts, blocks_of, is_closed
from dideals.lie.reduction.groups.given_solutions import are_zero
from dideals.lie.reduction.groups.short_forms import (
    composed,
    coordinate,
    exponential,
    integral,
    locally,
    polished,
    primitive,
)
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.isolating.lowest_terms import factors_of
from dideals.lie.reduction.tidying import derived, placed, tidy
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

# The most changes of coordinates in a row, and the highest degree of a polynomial that becomes a coordinate.
MOST_CHANGES, HIGHEST_DEGREE = 5, 3


class Chart(NamedTuple):
    """The field is speed·∂/∂pivot in the new coordinates, which are named by the symbols of the old ones.

    `forward` has the new in the old, and `backward` the old in the new. `speed` is in the new ones.
    """

    pivot: Expression
    speed: Expression
    forward: Images
    backward: Images

    @property
    def invariants(self) -> Images:
        return {key: value for key, value in self.forward.items() if key != self.pivot}

    @property
    def time(self) -> Expression:
        """s with X(s) = 1, in the new coordinates."""
        return integral(1 / self.speed, self.pivot)

    @property
    def canonical(self) -> Expression:
        """s with X(s) = 1, in the old coordinates."""
        return composed({self.pivot: self.time}, self.forward)[self.pivot]

    def proved_canonical(self, field: Mapping[Expression, Expression]) -> Expression:
        if not are_zero([derived(self.canonical, field) - 1]):
            raise Undecided(f"the canonical coordinate {self.canonical} could not be proved")
        return self.canonical


def chart_of(field: Mapping[Expression, Expression], dependent: Collection[Expression] = ()) -> Chart:
    """A proved chart, whose pivot is none of the `dependent` coordinates if that is as easy.

    Raises NoClosedForm.

    >>> t, x, u = sympy.symbols("t x u")
    >>> chart = chart_of({t: 2 * t, x: x, u: -u})
    >>> chart.invariants, chart.canonical, chart.backward
    ({x: x/sqrt(t), u: sqrt(t)*u}, log(t)/2, {t: t, x: sqrt(t)*x, u: u/sqrt(t)})
    """
    # A new coordinate has not the sign of the old one whose symbol it takes.
    plain = {key: sympy.Symbol(key.name) for key in field}
    own = {plain[key]: tidy(value.xreplace(plain)) for key, value in field.items()}
    if not any(each != 0 for each in own.values()):
        raise InvalidInput("the vector field is zero")
    for pivot, change in _straightenings(own, {plain[key] for key in dependent}, MOST_CHANGES):
        with suppress(DivisionByZero):
            for key in own:
                change = change if key == pivot else _normalised(change, key, own.keys())
            forward, backward = ({key: each[key] for key in own} for each in change)
            speed = locally(placed(tidy(derived(forward[pivot], own)), backward))
            chart = Chart(pivot, speed, forward, backward)
            if _is_proved(chart, own):
                back = {value: key for key, value in plain.items()}
                maps = ({back[k]: v.xreplace(back) for k, v in each.items()} for each in (forward, backward))
                return Chart(back[pivot], speed.xreplace(back), *maps)
    raise NoClosedForm(f"no closed form was found for the invariants of {VectorField(field)}")


def _is_proved(chart: Chart, field: Images) -> bool:
    """The forward map carries the field to speed·∂/∂pivot, and the backward map undoes it."""
    rests = [derived(each, field) for each in chart.invariants.values()]
    rests.append(derived(chart.forward[chart.pivot], field) - placed(chart.speed, chart.forward))
    moved = {key: value for key, value in chart.forward.items() if key != value}
    rests += [placed(value, moved) - key for key, value in chart.backward.items()]
    if not are_zero(rests):
        return False
    rows = [[derived(each, {key: sympy.S.One}) for key in field] for each in chart.forward.values()]
    return chart.speed != 0 and len(independent(rows)) == len(field)


def _then(first: Change, second: Change) -> Change:
    """The second has an image for each coordinate."""
    backward = {key: key for key in second.backward} | first.backward
    return Change(composed(second.forward, first.forward), composed(backward, second.backward))


def _straightenings(
    field: Images, dependent: Collection[Expression], depth: int
) -> Iterator[tuple[Expression, Change]]:
    """Candidates, the most usual first."""
    for own in dict.fromkeys(tuple(each.items()) for each in (field, field_blocks.without_factor(field))):
        yield from _in_blocks(dict(own), dependent, depth)
    for pivot in _pivots(field, dependent):
        yield from _along(field, pivot)
    if depth == MOST_CHANGES:
        for change in _guessed_changes(field):
            for pivot, rest in _straightenings(field_blocks.pushed(field, change), dependent, 1):
                yield pivot, _then(change, rest)


def _pivots(field: Images, dependent: Collection[Expression]) -> list[Expression]:
    """Time first, and the greatest weight of a scaling; none with a parameter, which may be zero."""

    def rank(key: Expression) -> tuple[bool, bool, bool, bool, Expression]:
        weight = tidy(field[key] / key)
        has_parameter = any(
            each.free_symbols and each.free_symbols.isdisjoint(field)
            for each in sympy.Mul.make_args(field[key])
        )
        size = -abs(weight) if weight.is_Rational else -sympy.oo
        return key in dependent, has_parameter, key.name != "t", not field[key].is_number, size

    return sorted((key for key, value in field.items() if value != 0), key=rank)


def _in_blocks(
    field: Images, dependent: Collection[Expression], depth: int
) -> Iterator[tuple[Expression, Change]]:
    closed = [block for block in blocks_of(field) if is_closed(field, block)]
    pivots = [key for key in _pivots(field, dependent) if [key] in closed]
    # A rotation of the variables gives polar coordinates, but one of the unknowns should keep them linear.
    blocks = [*(each for each in closed if len(each) > 1 and depth), *([key] for key in pivots)]
    for block in sorted(blocks, key=lambda each: all(key in dependent for key in each)):
        with suppress(NoClosedForm, DivisionByZero):
            if len(block) == 1:
                yield from _along(field, block[0])
            else:
                yield from _after_a_change(field, block, dependent, depth - 1)


def _along(field: Images, pivot: Expression) -> Iterator[tuple[Expression, Change]]:
    """The other coordinates as functions of the pivot. Their constants of integration are the invariants."""
    slopes = {key: tidy(value / field[pivot]) for key, value in field.items() if key != pivot}
    forward, backward = {key: key for key in field}, {key: key for key in field}
    with suppress(NoClosedForm, DivisionByZero):
        for block in blocks_of(slopes):
            own = composed({key: slopes[key] for key in block}, backward)
            step = _linear(own, pivot, forward) or _nonlinear(own, pivot)
            for key in block:
                step = _normalised(step, key, field.keys())
            forward |= composed(step.forward, {k: v for k, v in forward.items() if k not in block})
            backward |= step.backward
        yield pivot, Change(forward, backward)


def _normalised(change: Change, key: Expression, coordinates: Collection[Expression]) -> Change:
    """The invariant without a constant factor, and with a plus sign at its own coordinate."""
    value = change.forward[key]
    factor = tidy(derived(value, {key: sympy.S.One}))
    if factor == 0 or not factor.free_symbols.isdisjoint(coordinates):
        factor = tidy(value).as_independent(*coordinates, as_Add=False)[0]
        factor = min(factor, sympy.S.One, key=lambda each: polished(value / each).count_ops())
        number, factors = factors_of(value / factor)
        own = (each for each, count in factors if count == 1 and each.is_Add and each.has(key))
        slope = next((tidy(derived(each, {key: sympy.S.One})) for each in own), sympy.S.One)
        factor *= -1 if (number * slope).could_extract_minus_sign() else 1
    if factor == 1:
        return change
    forward = change.forward | {key: coordinate(value / factor)}
    return Change(forward, composed(change.backward, {key: factor * key}))


def _oriented(integrand: Expression, pivot: Expression, forward: Images) -> Expression:
    """An integral whose logarithms have no minus sign in the old coordinates."""
    found = integral(integrand, pivot)
    arguments = {call: tidy(placed(call.args[0], forward)) for call in found.atoms(sympy.log)}
    turned = [c for c, each in arguments.items() if each.as_coeff_Mul()[0] < 0 and c.has(pivot)]
    return found if integrand.has(sympy.log) else found.xreplace({c: sympy.log(-c.args[0]) for c in turned})


def _linear(slopes: Images, pivot: Expression, forward: Images) -> Change | None:
    block = list(slopes)
    if (parts := affine_parts(list(slopes.values()), block)) is None:
        return None
    along = partial(_oriented, pivot=pivot, forward=forward)
    matrix, inverse = field_blocks.fundamental(parts[0], pivot, along)
    shift, column = (inverse * parts[1]).applyfunc(along), sympy.Matrix(block)
    maps = inverse * column - shift, matrix * (column + shift)
    return Change(*(dict(zip(block, map(coordinate, each), strict=True)) for each in maps))


def _nonlinear(slopes: Images, pivot: Expression) -> Change:
    """One equation that a function w of the coordinate makes linear: Bernoulli's, or a separable one."""
    if len(slopes) == 1:
        ((key, slope),) = slopes.items()
        for function in _linearising(slope, key, pivot):
            for inverse in inverses(function, key):
                own = locally(placed(tidy(function.diff(key) * slope), {key: inverse}))
                if step := _linear({key: own}, pivot, {}):
                    return _then(Change({key: function}, {key: inverse}), step)
    raise NoClosedForm("the orbits obey a nonlinear system")


def _linearising(slope: Expression, key: Expression, pivot: Expression) -> Iterator[Expression]:
    for term in sympy.Add.make_args(sympy.expand_mul(slope)):
        power = tidy(key * term.diff(key) / term)
        if not power.has(key, pivot) and power not in (0, 1):
            yield key ** (1 - power)
    own = tidy(slope).as_independent(key, as_Add=False)[1]
    if not own.has(pivot) and not (time := integral(1 / own, key)).has(sympy.Integral):
        weights = [each.as_independent(key, as_Add=False) for each in sympy.Add.make_args(time)]
        if all(each.func == sympy.log for _, each in weights):
            yield exponential(time / weights[0][0])
        yield time


def inverses(function: Expression, key: Expression) -> list[Expression]:
    """Local inverses of a function of one coordinate, written in that coordinate."""
    level = sympy.Symbol("level'")
    return [placed(each, {level: key}) for each in isolate(function - level, key)]


def _after_a_change(
    field: Images, block: Sequence[Expression], dependent: Collection[Expression], depth: int
) -> Iterator[tuple[Expression, Change]]:
    change = field_blocks.closed_coordinate(field, block)
    lifted = None if change else field_blocks.lifted(field, block)
    if lifted is not None and any(lifted.matrix[0, :]):
        yield from _on_a_quadric(field, block, lifted, dependent, depth)
    elif lifted is not None:
        rows = next((rows for _, rows in eigenvectors(lifted.matrix) if len(rows) == 2), None)
        change = _polar([sympy.Matrix(row).dot(lifted.functions) for row in rows], block) if rows else None
    if change:
        for pivot, rest in _straightenings(field_blocks.pushed(field, change), dependent, depth):
            yield pivot, _then(change, rest)


def _polar(forms: Sequence[Expression], block: Sequence[Expression]) -> Change:
    """The radius and the angle in the plane of two affine functions, which the field turns."""
    forms = sorted(forms, key=lambda form: [not form.has(key) for key in block])
    slopes = [next(tidy(form.diff(key)) for key in block if form.has(key)) for form in forms]
    signs = [1, -1 if tidy(slopes[1] / slopes[0]).could_extract_minus_sign() else 1]
    first, second = (locally(sign * form / slopes[0]) for sign, form in zip(signs, forms, strict=True))
    plane = field_blocks.linear_change([first, second], block)
    radius, angle = plane.forward
    forward = {radius: sympy.sqrt(first**2 + second**2), angle: sympy.atan2(second, first)}
    circle = {radius: radius * sympy.cos(angle), angle: radius * sympy.sin(angle)}
    return Change(forward, composed(plane.backward, circle))


def _on_a_quadric(
    field: Images,
    block: Sequence[Expression],
    lifted: field_blocks.Lifted,
    dependent: Collection[Expression],
    depth: int,
) -> Iterator[tuple[Expression, Change]]:
    """A projective or conformal field is affine in the f/φ, for an eigenfunction φ among the f.

    A conformal field has one such quotient too many. A quadric relates them, and so removes one invariant.
    """
    functions, extra = lifted.functions, sympy.Symbol(f"quadric{depth}'")
    is_conformal = len(functions) > len(block) + 1
    rows = [own[0] for _, own in eigenvectors(lifted.matrix) if len(own) == 1]
    for row in sorted(rows, key=lambda row: row[-1] == 0):
        lost = max(k for k, each in enumerate(row) if each != 0)
        row = [tidy(each / row[lost]) for each in row]
        slots = [extra if is_conformal else block[lost - 1], *block, *block[lost - 1 : lost]]
        keys = {k: slots[k] for k in range(len(functions)) if k != lost}
        forward = {key: functions[k] / sympy.Matrix(row).dot(functions) for k, key in keys.items()}
        rest = 1 - sum(row[k] * key for k, key in keys.items())
        quotients = sympy.Matrix([keys.get(k, rest) for k in range(len(functions))])
        backward = {key: tidy(quotients[k] / quotients[0]) for k, key in enumerate(block, 1)}
        rate = sympy.Matrix(row).dot(lifted.matrix[:, lost])
        images = lifted.matrix * quotients - rate * quotients
        own = {key: tidy(placed(value, backward)) for key, value in field.items()}
        own |= {key: tidy(images[k]) for k, key in keys.items()}
        for pivot, step in _straightenings(own, dependent, depth):
            whole = _then(Change(forward, backward), step)
            if not is_conformal:
                yield pivot, whole
                continue
            quadric = quotients[0] * quotients[-1] - placed(functions[-1], backward) * quotients[0] ** 2
            yield from _restricted(pivot, whole, placed(tidy(quadric), step.backward), extra)


def _restricted(
    pivot: Expression, change: Change, relation: Expression, extra: Expression
) -> Iterator[tuple[Expression, Change]]:
    """Without the longest invariant that the relation gives. The `extra` coordinate takes its symbol."""
    relation = tidy(relation).as_independent(pivot, as_Add=False)[0]
    keys = [key for key in change.forward if relation.has(key)]
    for key in sorted(
        keys, key=lambda key: (tidy(relation.diff(key, 2)) != 0, -change.forward[key].count_ops())
    ):
        for value in isolate(relation, key):
            forward = {key if k == extra else k: v for k, v in change.forward.items() if k != key}
            backward = composed({k: v for k, v in change.backward.items() if k != extra}, {key: value})
            backward = composed(backward, {extra: key})
            yield key if pivot == extra else pivot, Change({k: forward[k] for k in backward}, backward)


def _guessed_changes(field: Images) -> Iterator[Change]:
    """A quotient of two coordinates; or a polynomial whose derivative is constant, or a multiple of it."""
    block = next((each for each in blocks_of(field) if len(each) > 1), [])
    if len(block) == 2:
        x, y = block
        if not tidy(placed(field[y] / field[x], {y: x * y})).has(x):
            yield Change({y: y / x}, {y: x * y})
    for degree in range(1, HIGHEST_DEGREE + 1) if block else ():
        choices = (each for k in range(degree) for each in combinations_with_replacement(block, k + 1))
        monomials = [sympy.Mul(*each) for each in choices]
        columns = [*(derived(each, field) for each in monomials), sympy.S.One]
        parts = field_blocks.separated(sympy.Matrix([columns]), [k for k, v in field.items() if v != 0])
        for row in kernel(sympy.Matrix.vstack(*(part for _, part in parts))):
            function = sympy.Matrix(primitive(row[:-1])).dot(monomials)
            for key in block:
                yield from (Change({key: function}, {key: each}) for each in inverses(function, key)[:1])
