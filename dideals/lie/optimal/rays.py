"""The orbits of a connected linear group that holds all rotations of a quadratic form, or of a spiral.

By Witt's theorem, the rotations are transitive on each connected part of a level set without the origin.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

from dideals.fields import matrices
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.optimal.strata import Stratum


class Rotation(NamedTuple):
    """The weights of an element that rotates a plane of the layer, and the square of its frequency."""

    weights: Vector
    square: RationalFunction


class Ray(NamedTuple):
    """Each orbit but the origin meets the line through the `vector` of just one ray.

    A half turn of `flip` negates the vector; without one, no element does. Whole turns of the `loops` and of
    `flip` generate the fundamental group of the orbit. `pitch` is the square of a spiral's growth per radian.
    """

    vector: Vector
    is_scalable: bool
    flip: Rotation | None = None
    loops: tuple[Rotation, ...] = ()
    pitch: RationalFunction | None = None


def rays_of(algebra: Sequence[Matrix], stratum: Stratum) -> tuple[Matrix, list[Ray]] | None:
    """The form and the rays, for a Lie algebra of matrices other than zero; None if it has no such form."""
    field, size = stratum.reals.field, len(algebra[0])
    unit = matrices.identity(field, size)
    if size == 1:
        return unit, [Ray(unit[0], True)]
    form = _form(algebra, stratum)
    if form is None or (axes := _axes(form, unit, stratum)) is None:
        return None
    # The form's factor is arbitrary, so its sign must not be asked for.
    if _is_generic(factor := _product(form, axes[0], axes[0]), stratum):
        stratum.require(factor)
        form = matrices.scale(factor.inverse(), form)
        axes = _axes(form, unit, stratum) or axes
    signs = [stratum.sign(_product(form, axis, axis)) for axis in axes]
    stratum.require_finite(matrices.flatten(axes))
    fewer = min(signs.count(1), signs.count(-1))
    # With more than one direction of each sign, a component could exchange the signs.
    if fewer > 1 or (fewer and size == 2):
        return None
    flat = list(map(matrices.flatten, algebra))

    def rotation(first: Vector, second: Vector) -> Rotation | None:
        a, b = matrices.combine(first, form), matrices.combine(second, form)
        target = [a[i] * second[j] - b[i] * first[j] for i in range(size) for j in range(size)]
        weights = stratum.weights(flat, target)
        return Rotation(weights, matrices.dot(a, first) * matrices.dot(b, second)) if weights else None

    def is_scalable(vector: Vector) -> bool:
        return stratum.weights([matrices.combine(vector, each) for each in algebra], vector) is not None

    if not all(rotation(*pair) for pair in combinations(axes, 2)):
        if size > 2:
            return None
        spiral = next(each for each in algebra if not matrices.is_zero(each))
        growth = (spiral[0][0] + spiral[1][1]) / 2
        pitch = growth**2 / (matrices.determinant(field, spiral) - growth**2)
        stratum.require_finite([pitch])
        return form, [Ray(unit[0], False, pitch=pitch)]
    rays, loops = [], []
    for sign in dict.fromkeys(signs):
        vector = next(
            v
            for v in (*_short(unit), *axes)
            if _has_sign(form, v, sign, stratum) or v is axes[signs.index(sign)]
        )
        if stratum.reals.is_number(lead := next(filter(None, vector))):
            (vector,) = matrices.scale(lead.inverse(), [vector])
        others = _axes(form, [vector, *unit], stratum) or []
        stratum.require_finite(matrices.flatten(others))
        partner = next((v for v in others[1:] if stratum.sign(_product(form, v, v)) == sign), None)
        flip = rotation(vector, partner) if partner else None
        loops += [flip] if flip and signs.count(sign) == 2 else []
        rays.append(Ray(vector, is_scalable(vector), flip))
    if fewer:
        null = next((v for v in _short(unit) if not _product(form, v, v)), None)
        if null is None:
            first, second = (axes[signs.index(sign)] for sign in (1, -1))
            root = stratum.reals.square_root(-_product(form, first, first) / _product(form, second, second))
            null = matrices.combine([field.one, root], [first, second])
        rays.append(Ray(null, True, loops=tuple(loops)))
    return form, rays


def _product(form: Matrix, first: Vector, second: Vector) -> RationalFunction:
    return matrices.dot(matrices.combine(first, form), second)


def _is_generic(value: RationalFunction, stratum: Stratum) -> bool:
    """Whether it depends on the equation's parameters alone."""
    return not stratum.reals.is_number(value) and not stratum.reals.parameters(value)


def _has_sign(form: Matrix, vector: Vector, sign: int, stratum: Stratum) -> bool:
    value = _product(form, vector, vector)
    return stratum.reals.is_number(value) and stratum.reals.sign(value) == sign


def _short(basis: Matrix) -> Iterator[Vector]:
    yield from basis
    for first, second in combinations(basis, 2):
        yield from (*matrices.add([first], [second]), *matrices.subtract([first], [second]))


def _axes(form: Matrix, spanning: Matrix, stratum: Stratum) -> Matrix | None:
    """An orthogonal basis, which starts with the first vector unless that is null. None if degenerate."""
    found: Matrix = []
    while len(found) < len(form):
        axis = next((v for v in _short(spanning) if _product(form, v, v)), None)
        if axis is None:
            return None
        if axis not in spanning:
            # All are null. The sign of the sum of two is ours to choose.
            pair = next(each for each in combinations(spanning, 2) if _product(form, *each))
            if _is_generic(value := _product(form, *pair), stratum):
                axis = matrices.combine([value.field.one, value.inverse()], list(pair))
        found.append(axis)
        shadows = [[_product(form, v, axis) / _product(form, axis, axis)] for v in spanning]
        spanning = matrices.subtract(spanning, matrices.multiply(shadows, [axis]))
    return found


def _form(algebra: Sequence[Matrix], stratum: Stratum) -> Matrix | None:
    """The one form that the algebra keeps up to scale; any definite form if it holds all of sl(n)."""
    field, size = stratum.reals.field, len(algebra[0])
    unit = matrices.identity(field, size)
    means = [sum((each[k][k] for k in range(size)), field.zero) / size for each in algebra]
    traceless = [
        matrices.subtract(a, matrices.scale(mean, unit)) for a, mean in zip(algebra, means, strict=True)
    ]
    if len(stratum.reduced(map(matrices.flatten, traceless), size**2)[0]) == size**2 - 1:
        return unit
    symmetric = [
        [[field(int({i, j} == {*pair})) for j in range(size)] for i in range(size)]
        for pair in combinations_with_replacement(range(size), 2)
    ]
    products = [[matrices.multiply(each, form) for each in traceless] for form in symmetric]
    changes = [
        [c for p in own for c in matrices.flatten(matrices.add(p, matrices.transpose(p)))] for own in products
    ]
    found = stratum.relations(changes)
    return matrices.combination(found[0], symmetric) if len(found) == 1 else None
