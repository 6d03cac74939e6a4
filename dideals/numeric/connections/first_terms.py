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

from flint import fmpq

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields import matrices
from dideals.fields.field import Polynomial, RationalFunction
from dideals.groebner.connection import Connection
from dideals.groebner.ideal import Ideal
from dideals.numeric.connections.ball_connection import BallConnection, Constants, Point, Powers, as_ball
from dideals.numeric.connections.matrix_steps import BallMatrix, acb_mat, working
from dideals.numeric.connections.radial_start import FirstTerms, Ray
from dideals.numeric.connections.simple_basis import order_of, simple_basis
from dideals.numeric.connections.system_paths import Vertex, point_at, written
from dideals.numeric.given_numbers import Number
from dideals.ode.local import points
from dideals.ode.regions.logarithmic_series import LogarithmicSeries
from dideals.ode.regions.series_basis import series_basis
from dideals.ode.regions.simple_poles import Region
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import acb

# The precision of tests that only have to tell exact numbers apart.
_BITS = 512


def centred(system: BallConnection, vertex: Vertex) -> BallConnection | None:
    """The system with its origin at a vertex, if that lies exactly on a pole."""
    names, constants = system.constants.variables, system.constants
    if not all(each.is_exact for each in vertex):
        return None
    with balls.precision(_BITS):
        at = [each.ball(_BITS) for each in vertex]
        if not any(constants.polynomial(factor, at).contains(0) for factor in system.factors):
            return None
        if all(each.is_zero() for each in at):
            local = system
        else:
            try:
                field, values = points.elements(system.field, [each.expression for each in vertex])
            except (InvalidInput, Unsupported):
                return None
            images = {name: field.symbol(name) + value for name, value in zip(names, values, strict=True)}
            actions = [
                [[v.substitute(images, field) for v in row] for row in each] for each in system.actions
            ]
            local = BallConnection(field, names, actions)
            if not all(local.constants.value(v).overlaps(ball) for v, ball in zip(values, at, strict=True)):
                raise Unsupported(
                    f"write the singular point {written(vertex)} with the system's own constants"
                )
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
    rows = [list(map(field.whole, row)) for row in equations.values()]
    basis, pivots = matrices.echelon(matrices.kernel(field, rows, len(slots)))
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
    """The first segment of a path, from a pole of the system as far as the ordinary point `passed`.

    `local` is the system centred there. Each of the `staircase` is a derivative's order and its unknown.
    """

    def __init__(
        self,
        source: Ideal | Connection,
        local: BallConnection,
        staircase: Sequence[tuple[int, int]],
        start: Vertex,
        end: Vertex,
    ) -> None:
        local, generic, staircase, self.back = simple_basis(local, staircase)
        self.local, self.staircase, self.start, self.end = local, staircase, start, end
        with balls.precision(working(local, _BITS, self._direction(_BITS))):
            if all(as_ball(each).contains(0) for each in self._direction(_BITS)):
                raise InvalidInput(
                    f"the path has no certain direction at the singular point {written(start)}"
                )
            ray = Ray(local, self._direction(_BITS))
            self.weights, self.share = ray.weights, ray.reach()
            if len(start) == 1:
                self.known, self.solutions = self._series(source, ray, staircase)
            else:
                self.known = ray.last_resonance(acb(0)) + 1
                self.solutions = self._power_series(
                    generic, [k for k, (order, _) in enumerate(staircase) if not order]
                )
        self.passed = tuple(_sum(1 - self.share, a, self.share, b) for a, b in zip(start, end, strict=True))

    def _direction(self, precision: int) -> Point:
        pairs = zip(self.start, self.end, strict=True)
        return point_at(tuple(_sum(fmpq(-1), a, fmpq(1), b) for a, b in pairs), precision)

    def _series(
        self, source: Ideal | Connection, ray: Ray, staircase: Sequence[tuple[int, int]]
    ) -> tuple[int, list[FirstTerms]]:
        if isinstance(source, Connection) and source._functions:
            raise Unsupported("to start at a singular point, pass the ideal rather than its connection")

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

    def _power_series(self, weights: list[int], unknowns: list[int]) -> list[FirstTerms]:
        generic = _generic_ray(self.local, weights)
        least = generic.last_resonance(acb(0)) + 1
        enough = self.known + max(a - b for a, b in zip(generic.weights, self.weights, strict=True))
        # The constant terms are always wanted.
        for order in count(max(least, enough, *(generic.weights[k] + 1 for k in unknowns))):
            found = _polynomial_starts(self.local, [order - w for w in generic.weights], unknowns)
            if found is not None:
                break
        if not found:
            raise InvalidInput(f"no solution is a power series at the singular point {written(self.start)}")
        return found

    def constant_terms(self, count: int) -> BallMatrix:
        """The values of so many unknowns at the start, with a column for each solution."""
        if len(self.start) == 1 or any((0, k) not in self.staircase for k in range(count)):
            raise Unsupported(
                f"this system gives no values at the singular point {written(self.start)} itself"
            )
        origin, zero = (0,) * len(self.start), self.local.field.zero
        slots = [(self.staircase.index((0, k)), origin, 0) for k in range(count)]
        return acb_mat(
            [[each.constants.value(each.terms.get(s, zero)) for each in self.solutions] for s in slots]
        )

    def matrix(self, precision: int) -> BallMatrix:
        """The values of the solutions at `passed`, as columns."""
        bits = precision + precision // 2 + 64
        with balls.precision(bits):
            ray = Ray(self.local, self._direction(bits), self.weights)
            at = [as_ball(each) * self.share for each in ray.direction]
            back = acb_mat(
                [[self.local.constants.value(v, at) if v else 0 for v in row] for row in self.back]
            )
            return back * ray.values(self.solutions, self.known, self.share, precision + 8)


def _sum(a: fmpq, first: Number, b: fmpq, second: Number) -> Number:
    """a·first + b·second. The first is exact."""
    if first.gaussian and second.gaussian:
        return Number(
            (a * first.gaussian[0] + b * second.gaussian[0], a * first.gaussian[1] + b * second.gaussian[1])
        )
    if second.is_exact:
        return Number.of(
            Number.of(a).expression * first.expression + Number.of(b).expression * second.expression
        )
    with balls.precision(bits := _BITS + second.enclosure.bits()):
        return Number(enclosure=first.ball(bits) * a + second.enclosure * b)
