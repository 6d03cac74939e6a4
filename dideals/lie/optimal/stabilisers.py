"""Normal forms under the group G of the inner automorphisms and the scalings, one layer after the other.

A branch is an affine space, point + U, with its stabiliser H in G. H acts on the top layer U/V by affine
maps; each orbit there gives a branch with V in place of U. The orbits of the connected part of H follow from
its Lie algebra, and that makes the list complete. The other components of H only identify some of these
orbits: while all of them are known, no two branches are equivalent.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dideals.control import report
from dideals.errors import Undecided
from dideals.fields import matrices
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Matrix, Vector
from dideals.lie.algebra.structure import Structure
from dideals.lie.optimal.joining import NormalForm, joined
from dideals.lie.optimal.layers import Layer, avoidable_subspace, chain_of, invariant_subspace
from dideals.lie.optimal.rays import Ray, Rotation, rays_of
from dideals.lie.optimal.real_constants import Extended, Reals
from dideals.lie.optimal.strata import Images, Split, Stratum, specialised
from dideals.lie.optimal.turns import even_part, half_turn, unipotent


class Detour(NamedTuple):
    """While a subgroup crosses the `layer`, the whole `algebra` waits; `depth` dimensions lie below.

    Only points that differ from the `centre` in the quotient `top` are needed.
    """

    layer: Layer
    top: Layer
    centre: Vector
    algebra: Sequence[Matrix]
    depth: int


@dataclass(frozen=True)
class Branch:
    """`algebra` spans the Lie algebra of H, once it is cut down to what fixes the point in the layer `fixed`.

    The `turns` lie in H; if `is_exact`, they generate its components. `is_apart` says that no step so far
    could have left two equivalent elements in different branches, or at different values of the parameters.
    """

    point: Vector
    stratum: Stratum
    layers: Sequence[Layer]
    algebra: Sequence[Matrix]
    turns: Sequence[Matrix]
    fixed: Layer | None = None
    is_exact: bool = True
    is_apart: bool = True
    detours: Sequence[Detour] = ()

    @property
    def depth(self) -> int:
        return sum(len(layer.basis) for layer in self.layers)

    def shift(self, element: Matrix, layer: Layer) -> Vector:
        return layer.coordinates(matrices.combine(self.point, element))

    def jump(self, turn: Matrix) -> Vector:
        (change,) = matrices.subtract([matrices.combine(self.point, turn)], [self.point])
        return self.layers[0].coordinates(change)

    def moved(self, coordinates: Vector) -> Branch:
        (point,) = matrices.add([self.point], [matrices.combine(coordinates, self.layers[0].basis)])
        return replace(self, point=point)

    def below(self, turns: Sequence[Matrix], is_exact: bool = True, is_apart: bool = True) -> Branch:
        return replace(
            self,
            layers=self.layers[1:],
            fixed=self.layers[0],
            turns=turns,
            is_exact=self.is_exact and is_exact,
            is_apart=self.is_apart and is_apart,
        )

    def parameter(self) -> RationalFunction:
        """Named by its depth, so that neighbouring cases can be joined again."""
        reals = self.stratum.reals
        return reals.field.symbol(reals.free[self.depth - 1])

    def on(self, stratum: Stratum, images: Images) -> Branch:
        def image(matrix: Matrix) -> Matrix:
            return [specialised(row, images) for row in matrix]

        if not images:
            return replace(self, stratum=stratum)
        return replace(
            self,
            point=specialised(self.point, images),
            stratum=stratum,
            layers=[Layer(*map(image, layer)) for layer in self.layers],
            algebra=list(map(image, self.algebra)),
            turns=list(map(image, self.turns)),
            fixed=self.fixed and Layer(*map(image, self.fixed)),
            detours=[
                Detour(
                    Layer(*map(image, layer)),
                    Layer(*map(image, top)),
                    specialised(centre, images),
                    list(map(image, algebra)),
                    depth,
                )
                for layer, top, centre, algebra, depth in self.detours
            ],
        )


def normal_forms(constants: Sequence[Matrix], reals: Reals) -> tuple[list[NormalForm], bool, Reals]:
    """The list, whether it is proved free of repeats, and the constants in which it is written."""
    while True:
        structure = Structure(reals.field, [matrices.convert(reals.field, each) for each in constants])
        try:
            leaves = [leaf for leaf in _leaves(structure, Stratum(reals)) if any(leaf.point)]
            forms = joined([NormalForm(leaf.point, leaf.stratum) for leaf in leaves])
        except Extended as larger:
            reals = larger.reals
        else:
            return forms, all(leaf.is_apart for leaf in leaves), reals


def _leaves(structure: Structure, stratum: Stratum) -> Iterator[Branch]:
    unit = matrices.identity(structure.field, len(structure.constants))
    stratum.require_finite(value for each in structure.constants for value in matrices.flatten(each))
    layers = chain_of(structure, stratum)
    # The deepest elements come first: they are preferred, as their exponentials tend to be algebraic.
    inner = [matrices.combination(row, structure.constants) for layer in layers[::-1] for row in layer.basis]
    origin = [structure.field.zero] * len(unit)
    pending, done = [Branch(origin, stratum, layers, [*inner, unit], [matrices.scale(-1, unit)])], 0
    while pending:
        branch = pending.pop()
        if not branch.layers:
            report("normal forms", done := done + 1)
            yield branch
            continue
        try:
            found = list(_step(branch))
        except Split as split:
            found = [branch.on(*case) for case in branch.stratum.cases(split.polynomial)]
        pending += found[::-1]


def _step(branch: Branch) -> Iterator[Branch]:
    stratum, layer, algebra = branch.stratum, branch.layers[0], branch.algebra
    if branch.detours:
        *waiting, detour = branch.detours
        if branch.depth == detour.depth:
            yield replace(branch, algebra=detour.algebra, fixed=detour.layer, detours=waiting)
            return
        is_past = branch.depth <= detour.depth + len(detour.layer.basis) - len(detour.top.basis)
        if is_past and detour.top.coordinates(branch.point) == detour.top.coordinates(detour.centre):
            return
    if branch.fixed:
        kept = stratum.relations([branch.shift(each, branch.fixed) for each in algebra])
        yield replace(branch, algebra=[matrices.combination(own, algebra) for own in kept], fixed=None)
        return
    size, linear = len(layer.basis), list(map(layer.action, algebra))
    sliding = [
        matrices.combination(own, algebra) for own in stratum.relations(list(map(matrices.flatten, linear)))
    ]
    rows, pivots, _ = stratum.reduced([branch.shift(each, layer) for each in sliding], size)
    if len(rows) == size:
        yield _translated(branch, sliding)
    elif rows:
        yield replace(branch, layers=[*layer.cut(rows, pivots), *branch.layers[1:]])
    elif found := invariant_subspace(linear, stratum):
        upper, lower = layer.cut(*found)
        turns = [g for g in branch.turns if matrices.is_zero(Layer(lower.basis, upper.projection).action(g))]
        is_exact = branch.is_exact and len(turns) == len(branch.turns)
        layers = [upper, lower, *branch.layers[1:]]
        yield replace(
            branch, layers=layers, turns=turns, is_exact=is_exact, is_apart=branch.is_apart and is_exact
        )
    elif all(map(matrices.is_zero, linear)):
        yield from _unmoved(branch)
    else:
        columns = [[value for each in linear for value in each[k]] for k in range(size)]
        centre = stratum.weights(columns, [-value for each in algebra for value in branch.shift(each, layer)])
        if centre is None:
            raise Undecided("a stabiliser acts on a quotient of the algebra with no fixed point")
        # The centre is the only fixed point, so each component keeps it.
        branch = branch.moved(centre)
        if orbits := rays_of(linear, stratum):
            # On a line any step from the centre serves, and the one back to the old point is the shortest.
            is_back = size == 1 and centre[0] and stratum.reals.is_number(centre[0])
            for ray in [Ray([-centre[0]], True)] if is_back else orbits[1]:
                yield from _along(branch, ray, orbits[0])
        else:
            yield _detour(branch, linear)
        yield branch.below(branch.turns)


def _detour(branch: Branch, linear: Sequence[Matrix]) -> Branch:
    """Orbits with no quadratic form: each leaves a certain subspace, whose stabiliser does the rest."""
    layer, *lower = branch.layers
    if not (found := avoidable_subspace(linear, branch.stratum)):
        raise Undecided(
            f"the orbits in a quotient of dimension {len(layer.basis)} of the algebra were not found; "
            "give the generators of a subalgebra"
        )
    top, rest = layer.cut(*found)
    leaks = [matrices.flatten(Layer(rest.basis, top.projection).action(each)) for each in branch.algebra]
    algebra = [matrices.combination(own, branch.algebra) for own in branch.stratum.relations(leaks)]
    turns = [g for g in branch.turns if matrices.is_zero(Layer(rest.basis, top.projection).action(g))]
    detour = Detour(layer, top, branch.point, branch.algebra, branch.depth - len(layer.basis))
    return replace(
        branch,
        layers=[top, rest, *lower],
        algebra=algebra,
        turns=turns,
        is_exact=False,
        is_apart=False,
        detours=[*branch.detours, detour],
    )


def _translated(branch: Branch, sliding: Sequence[Matrix]) -> Branch:
    """One orbit, and it is simply connected: each turn is followed by a translation back."""
    shifts, turns = [branch.shift(each, branch.layers[0]) for each in sliding], []
    for turn in branch.turns:
        weights = branch.stratum.weights(shifts, [-value for value in branch.jump(turn)])
        if weights and (back := unipotent(matrices.combination(weights, sliding))):
            turns.append(matrices.multiply(turn, back))
    return branch.below(turns, len(turns) == len(branch.turns))


def _unmoved(branch: Branch) -> Iterator[Branch]:
    """A line on which the connected group does nothing: its coordinate is a parameter."""
    maps = [(branch.layers[0].action(turn)[0][0], branch.jump(turn)[0]) for turn in branch.turns]
    mirror = next((each for each in maps if each[0] == -1), None)
    even = [turn for turn, own in zip(branch.turns, maps, strict=True) if own[0] == 1 and not own[1]]
    odd = [turn for turn, own in zip(branch.turns, maps, strict=True) if own == mirror]
    is_exact = branch.is_exact and len(even) + len(odd) == len(maps)
    parameter, stratum = branch.parameter(), branch.stratum
    if mirror is None:
        yield branch.moved([parameter]).below(even, is_exact, is_exact)
        return
    centre = branch.moved([mirror[1] / 2])
    side = replace(
        centre.moved([parameter]), stratum=replace(stratum, positive=(*stratum.positive, parameter))
    )
    yield side.below(even_part(even, odd), is_exact, is_exact)
    yield centre.below([*even, *odd], is_exact, is_exact)


def _along(branch: Branch, ray: Ray, form: Matrix) -> Iterator[Branch]:
    """The orbits that meet the line of a ray."""
    stratum, layer, opposite = branch.stratum, branch.layers[0], [-value for value in ray.vector]
    actions = list(map(layer.action, branch.turns))
    images = [matrices.combine(ray.vector, each) for each in actions]
    even, odd = (
        [turn for turn, image in zip(branch.turns, images, strict=True) if image == side]
        for side in (ray.vector, opposite)
    )
    is_known = branch.is_exact and len(even) + len(odd) == len(images)
    is_exact, is_reversed = is_known and not ray.pitch, bool(odd or ray.flip)

    def half(rotation: Rotation) -> Matrix | None:
        element = matrices.combination(rotation.weights, branch.algebra)
        return (
            half_turn(element, rotation.square, branch.algebra, stratum) if len(branch.layers) > 1 else None
        )

    for rotation in (*ray.loops, *([ray.flip] if ray.flip else [])):
        if (turn := half(rotation)) is None:
            is_exact = False
        elif rotation is ray.flip:
            odd.append(turn)
        else:
            even.append(matrices.multiply(turn, turn))
    turns = even_part(even, odd)
    if ray.is_scalable:
        for side in [ray.vector] if is_reversed else [ray.vector, opposite]:
            yield branch.moved(side).below(turns, is_exact, is_reversed or is_known)
        return
    parameter = branch.parameter()
    if ray.pitch:
        period = (parameter, ray.pitch * (1 if odd else 4))
        stratum = replace(
            stratum, positive=(*stratum.positive, parameter), periods=(*stratum.periods, period)
        )
    elif is_reversed:
        stratum = replace(stratum, positive=(*stratum.positive, parameter))
        kept = (matrices.multiply(matrices.multiply(g, form), matrices.transpose(g)) == form for g in actions)
        is_known = branch.is_exact and all(kept)
    else:
        stratum = replace(stratum, nonzero=(*stratum.nonzero, parameter))
    moved = replace(branch.moved([parameter * value for value in ray.vector]), stratum=stratum)
    yield moved.below(turns, is_exact, is_known)
