"""The solutions whose coefficients are the initial data at a singular point of a system.

In one variable they are the basis of `series_solutions`. In several they are those that begin as power
series: with weights that give a simple pole on a generic ray, and K above each integer exponent there,
polynomials that satisfy all equations to the order K begin exactly one solution. For the radial equation
fixes the later terms, and what is left of each other equation solves the radial one and is O(t^K), so it is
0.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, count
from operator import add

from flint import fmpq, fmpz_mat

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields import matrices
from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.fields.matrices import Matrix
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.numeric.connections.ball_connection import (
    BallConnection,
    Constants,
    Line,
    Point,
    Powers,
    as_ball,
)
from dideals.numeric.connections.exact_lines import BITS, ExactLine, elements, quick_line, segment_matrix
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, working
from dideals.numeric.connections.radial_start import TANGENT, FirstTerms, Ray
from dideals.numeric.connections.simple_basis import order_of, simple_basis
from dideals.numeric.connections.system_paths import Vertex, point_at, written
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.singular_ends import SingularPath, combination
from dideals.ode.regions.logarithmic_series import LogarithmicSeries
from dideals.ode.regions.series_basis import series_basis
from dideals.ode.regions.simple_poles import Region
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb


def centred(system: BallConnection, vertex: Vertex) -> BallConnection | None:
    """The system with its origin at a vertex, if that lies exactly on a pole."""
    names, constants = system.constants.variables, system.constants
    if not all(each.is_exact for each in vertex):
        return None
    with balls.precision(BITS):
        at = [each.ball(BITS) for each in vertex]
        if not any(constants.polynomial(factor, at).contains(0) for factor in system.factors):
            return None
        if all(each.is_zero() for each in at):
            local = system
        else:
            try:
                field, values = elements(system.field, vertex)
            except Unsupported:
                return None
            images = {name: field.symbol(name) + value for name, value in zip(names, values, strict=True)}
            actions = [
                [[v.substitute(images, field) for v in row] for row in each] for each in system.actions
            ]
            local = BallConnection(field, names, actions)
    return local if any(order_of(local, factor) for factor in local.factors) else None


def _monomials(size: int, bound: int) -> Iterator[Powers]:
    for degree in range(bound):
        for chosen in combinations_with_replacement(range(size), degree):
            yield tuple(map(chosen.count, range(size)))


def _generic_ray(system: BallConnection, weights: list[int]) -> Ray:
    chance, orders = random.Random(0), [order_of(system, factor) for factor in system.factors]
    for size in range(8, 72):
        direction = tuple((fmpq(chance.randint(1, size * size)), fmpq(0)) for _ in system.actions)
        try:
            if (ray := Ray(system, direction, weights)).orders == orders:
                return ray
        except (InvalidInput, Undecided):
            continue
    raise Undecided("no generic ray from the singular point was found")


def _kernel(field: Field, rows: list[list[Polynomial]], width: int) -> Matrix:
    if not rows or not all(value.is_constant() for row in rows for value in row):
        return matrices.kernel(field, [list(map(field.whole, row)) for row in rows], width)
    columns, count = fmpz_mat(
        [[v.leading_coefficient() if v else 0 for v in row] for row in rows]
    ).nullspace()
    return [[field(columns[i, j]) for i in range(width)] for j in range(count)]


def _polynomial_starts(
    system: BallConnection, bounds: Sequence[int], unknowns: Sequence[int]
) -> list[FirstTerms] | None:
    """A basis of the Y with degrees below the bounds that satisfy the equations as far as those decide.

    It is in echelon form for the Taylor coefficients of the `unknowns`; None if those are too few for that.
    """
    field, names = system.field, system.constants.variables
    region = Region(names, (1,) * len(names))
    slots = [(i, powers) for i, bound in enumerate(bounds) for powers in _monomials(len(names), bound)]
    enforce("terms", len(slots) ** 2 // 16, "the work for the first terms at a singular point")
    slots.sort(key=lambda slot: (slot[0] not in unknowns, region.key(slot[1]), slot[0]))
    equations: dict[object, list[Polynomial]] = defaultdict(lambda: [field.nothing] * len(slots))
    for index, action in enumerate(system.actions):
        for i, row in enumerate(action):
            tops, bottom = field.clear(row)
            limit = bounds[i] - 1 + order_of(system, bottom)
            below, *above = (region.split(field, each) for each in (bottom, *tops))
            for column, (j, powers) in enumerate(slots):
                parts = [(above[j], powers, -1)]
                if j == i and powers[index]:
                    parts.append(
                        (below, tuple(p - (k == index) for k, p in enumerate(powers)), powers[index])
                    )
                for terms, own, weight in parts:
                    for monomial, value in terms.items():
                        if sum(monomial) + sum(own) < limit:
                            equations[index, i, tuple(map(add, monomial, own))][column] += value * weight
    basis, pivots = matrices.echelon(_kernel(field, list(equations.values()), len(slots)))
    if any(
        slots[k][0] not in unknowns or sum(slots[k][1]) >= min(bounds[i] for i in unknowns) for k in pivots
    ):
        return None
    return [
        FirstTerms(
            field.zero, {(*slot, 0): v for slot, v in zip(slots, row, strict=True) if v}, system.constants
        )
        for row in basis
    ]


class PowerSeries:
    """The solutions that begin as power series at a vertex. `local` is the system centred there."""

    def __init__(self, local: BallConnection, staircase: Sequence[tuple[int, int]], start: Vertex) -> None:
        self.local, self.weights, self.staircase, self.back = simple_basis(local, staircase)
        self.start = start

    def place(self, unknown: int) -> int:
        if (0, unknown) not in self.staircase:
            raise Unsupported(
                f"this system gives no values at the singular point {written(self.start)} itself"
            )
        return self.staircase.index((0, unknown))

    def up_to(self, bounds: Sequence[int]) -> list[FirstTerms]:
        """With at least the terms of each coordinate below these degrees, and with the constant terms."""
        with balls.precision(working(self.local, BITS)):
            generic = _generic_ray(self.local, self.weights)
            least = generic.last_resonance(acb(0)) + 1
        unknowns = [k for k, (order, _) in enumerate(self.staircase) if not order]
        enough = max(map(add, bounds, generic.weights))
        for order in count(max(least, enough, *(generic.weights[k] + 1 for k in unknowns))):
            found = _polynomial_starts(self.local, [order - w for w in generic.weights], unknowns)
            if found is not None:
                break
        if not found:
            raise InvalidInput(f"no solution is a power series at the singular point {written(self.start)}")
        return found

    def is_special(self, end: Vertex) -> bool:
        """Whether the segment to a point may be tangent to the singular locus, or lie in it."""
        local, origin = self.local, ((fmpq(0), fmpq(0)),) * len(end)
        direction = _direction(self.start, end, BITS)
        with balls.precision(working(local, BITS, direction)):
            line = Line(local.constants, origin, direction)
            return any(line.image(f)[0][order_of(local, f)].contains(0) for f in local.factors)


def _direction(start: Vertex, end: Vertex, precision: int) -> Point:
    return point_at(tuple(combination((-1, a), (1, b)) for a, b in zip(start, end, strict=True)), precision)


def _differentiated(series: LogarithmicSeries, order: int) -> dict[tuple[int, int], RationalFunction]:
    """The coefficient of z^(exponent + m)·logᵏ(z) in a derivative, by (m, k)."""
    (exponent,), terms = series._exponent, {(m, k): value for ((m,), (k,)), value in series._values.items()}
    for _ in range(order):
        earlier, terms = terms, defaultdict(lambda: exponent.field.zero)
        for (m, k), value in earlier.items():
            terms[m - 1, k] += value * (exponent + m)
            if k:
                terms[m - 1, k - 1] += value * k
    return {key: value for key, value in terms.items() if value}


class SingularStart:
    """The first segment of a path, from a pole of the system as far as the ordinary point `passed`."""

    def __init__(self, source: Ideal | Connection, series: PowerSeries, end: Vertex) -> None:
        local, start = series.local, series.start
        self.series, self.local, self.start, self.end = series, local, start, end
        with balls.precision(working(local, BITS, direction := _direction(start, end, BITS))):
            if all(as_ball(each).contains(0) for each in direction):
                raise InvalidInput(
                    f"the path has no certain direction at the singular point {written(start)}"
                )
            ray = Ray(local, direction)
            # On such a ray the later terms may have poles, and then the first ones do not name the solution.
            if len(start) > 1 and series.is_special(end):
                raise Unsupported(TANGENT)
            self.weights, self.share = ray.weights, ray.reach()
            if len(start) == 1:
                self.known, self.solutions = self._series(source, ray, series.staircase)
            else:
                self.known = ray.last_resonance(acb(0)) + 1
                self.solutions = series.up_to([self.known - weight for weight in self.weights])
        pairs = zip(start, end, strict=True)
        self.passed = tuple(combination((1 - self.share, a), (self.share, b)) for a, b in pairs)

    def _series(
        self, source: Ideal | Connection, ray: Ray, staircase: Sequence[tuple[int, int]]
    ) -> tuple[int, list[FirstTerms]]:
        def basis(terms: int) -> list[tuple[LogarithmicSeries, ...]]:
            found = series_basis(source, [self.start[0].expression], terms, None)
            return [each if isinstance(each, tuple) else (each,) for each in found]

        exponents = [each[0]._exponent[0] for each in basis(1)]
        constants = Constants(exponents[0].field, self.local.constants.variables)
        known = 1 + max(*ray.weights, *(ray.last_resonance(constants.value(e)) for e in set(exponents)))
        return known, [
            FirstTerms(
                each[0]._exponent[0],
                {
                    (i, (m,), k): value
                    for i, (order, unknown) in enumerate(staircase)
                    for (m, k), value in _differentiated(each[unknown], order).items()
                },
                constants,
            )
            for each in basis(
                known + max(order - w for (order, _), w in zip(staircase, ray.weights, strict=True))
            )
        ]

    def limits(self, count: int, column: BallMatrix) -> list[Ball]:
        """Those of so many unknowns at the start itself, for the solution with these coefficients."""
        found, places = [acb(0)] * count, list(map(self.series.place, range(count)))
        for (exponent, terms, constants), weight in zip(self.solutions, column.entries(), strict=True):
            for (i, powers, logs), value in terms.items():
                if i in places and not weight.is_zero():
                    power = exponent + sum(powers)
                    if not power and not logs:
                        found[places.index(i)] += weight * constants.value(value)
                    elif not (growth := constants.value(power).real) > 0:
                        # No other solution has this one's first term, so that cannot cancel.
                        if weight.contains(0) or not growth <= 0:
                            raise Undecided(
                                f"it is not known whether the limit at {written(self.start)} exists"
                            )
                        raise InvalidInput(f"the solution has no finite limit at {written(self.start)}")
        return found

    def _summed(self, share: fmpq, precision: int) -> BallMatrix:
        with balls.precision(bits := precision + precision // 2 + 64):
            ray = Ray(self.local, _direction(self.start, self.end, bits), self.weights)
            return ray.values(self.solutions, self.known, share, precision + 8)

    def _by_scalar(self, line: ExactLine, direction: Point, precision: int) -> BallMatrix:
        """A few terms give the solutions very near the start. A local basis takes them further."""
        zero = Number.of(0)
        equation, rows = line.cyclic
        share = line.clear_share([line.cyclic], acb(1), self.share)
        far = SingularPath(equation, [zero, Number.of(share)])
        basis = far.start.basis.elements if far.start else []
        sizes = [float(each.embedding.ball(each.exponent, 64).real) for each in basis] or [0, len(rows)]
        # Telling the solutions apart at t = 2^-k costs k bits for each unit between two exponents.
        spread = int(max(sizes) - min(sizes)) + len(rows)
        depth, bits = precision // (8 * spread) + 8, precision + precision // 8 + 16 * spread + 64
        tiny = share / 2**depth
        with balls.precision(bits):
            near = SingularPath(equation, [zero, Number.of(tiny)], far.exact).carried(None, bits)
            states = line.at(rows, acb(tiny)) * self._summed(tiny, bits)
            states = far.carried(near.solve(states, nonstop=True, algorithm="lu"), bits)
            found = line.at(rows, acb(share)).solve(states, nonstop=True)
            if share == self.share:
                return found
            first, last = (tuple((x * h, y * h) for x, y in direction) for h in (share, self.share))
            return segment_matrix(self.local, first, last, precision) * found

    def matrix(self, precision: int) -> BallMatrix:
        """The values of the solutions at `passed`, as columns."""
        with balls.precision(bits := precision + precision // 2 + 64):
            direction, constants = _direction(self.start, self.end, bits), self.local.constants
            at = [as_ball(each) * self.share for each in direction]
            back = acb_mat([[constants.value(v, at) if v else 0 for v in row] for row in self.series.back])
            if line := quick_line(self.local, ((fmpq(0), fmpq(0)),) * len(at), direction, precision):
                return back * self._by_scalar(line, direction, precision)
            return back * self._summed(self.share, precision)
