"""A path whose first or last vertex may be a regular singular point, or infinity in some direction.

Such an end is cut off at a short point near the path, well inside the disk where its series converge.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import sympy
from flint import fmpq, fmpz_poly

from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields.field import RationalFunction
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian, Number, NumberLike
from dideals.numeric.singular.local_basis import Embedding, LocalBasis, is_real
from dideals.numeric.singular.log_series import NearPoint
from dideals.numeric.singular.log_terms import Grid, acb_mat
from dideals.numeric.stepping.continuation import along
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.subdivision import rounded
from dideals.ode.equation import Equation
from dideals.ode.local import points
from dideals.symbolic.equations.from_text import constant_of
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import UNKNOWN, Ball, acb, arb

# The precisions at which two numbers are told apart.
_PRECISIONS = [64 << k for k in range(11)]
# The series reach this part of their radius; from there ordinary steps are cheaper.
_SHARE = 0.25
_INFINITY = re.compile(r"\b(?:oo|inf|infinity)\b|∞", re.IGNORECASE)


class Infinity(NamedTuple):
    """The far end of the ray that leaves the vertex next to it in this direction."""

    direction: Number

    def __str__(self) -> str:
        return str(self.direction.expression * sympy.oo)


Vertex: TypeAlias = Number | Infinity


def vertex_of(value: NumberLike | Infinity) -> Vertex:
    """A number, or infinity times a direction, such as "oo", "-oo" or "(1 + I)*oo"."""
    if isinstance(value, Infinity):
        return value
    if isinstance(value, float) and math.isinf(value):
        return Infinity(Number.of(1 if value > 0 else -1))
    if isinstance(value, str) and len(_INFINITY.findall(value)) == 1:
        if constant_of(_INFINITY.sub("(0)", value)) != 0:
            raise InvalidInput(f"infinity can only be multiplied by a direction, as in I*oo, not {value}")
        value = constant_of(_INFINITY.sub("(1)", value)) * sympy.oo
    if isinstance(value, sympy.Expr) and sympy.Mul.make_args(value)[0] in (sympy.oo, -sympy.oo):
        first, *rest = sympy.Mul.make_args(value)
        return Infinity(Number.of(sympy.Mul(sympy.sign(first), *rest)))
    return Number.of(value)


class _OnSegment(Number):
    """A point of a segment, which errors call by the name of the segment's end."""

    def __init__(self, number: Number, name: str) -> None:
        super().__init__(number.gaussian, None if number.gaussian else number.expression, number.enclosure)
        self._name = name

    def __str__(self) -> str:
        return self._name


def combination(*terms: tuple[fmpq | int, Number]) -> Number:
    """Σ factor·number."""
    if all(number.gaussian for _, number in terms):
        real, imaginary = (sum((c * (n.gaussian or ())[k] for c, n in terms), fmpq(0)) for k in (0, 1))
        return Number((real, imaginary))
    if all(number.is_exact for _, number in terms):
        return Number.of(sympy.Add(*(Number.of(c).expression * number.expression for c, number in terms)))
    with balls.precision(bits := 256 + max(n.enclosure.bits() for _, n in terms if not n.is_exact)):
        return Number(enclosure=sum(number.ball(bits) * c for c, number in terms))


class End:
    """A regular singular point with its `basis`, as the end of a segment."""

    def __init__(self, exact: ExactEquation, vertex: Vertex, basis: LocalBasis) -> None:
        self.exact, self.vertex, self.basis = exact, vertex, basis

    def is_at(self, other: Vertex) -> bool:
        here = self.vertex
        if isinstance(here, Infinity) or isinstance(other, Infinity) or not other.is_exact:
            return False
        if not here.ball(64).overlaps(other.ball(64)):
            return False
        return combination((1, other), (-1, here)).minimal_polynomial == fmpz_poly([0, 1])

    def _radius(self) -> tuple[Ball, int]:
        """An exact lower bound for |t| at the other singular points, or inf; the bits that it took."""
        for bits in _PRECISIONS:
            roots = [root for root, _ in self.exact.singularities(bits)]
            with balls.precision(bits):
                if isinstance(self.vertex, Infinity):
                    far = max([arb(0), *(root.abs_upper() for root in roots)])
                    return (1 / far).lower() if far > 0 else None, bits
                centre = self.vertex.ball(bits)
                gaps = [root - centre for root in roots if not root.overlaps(centre)]
                if len(gaps) == len(roots) - 1 and all(gap.rel_accuracy_bits() > 24 for gap in gaps):
                    assert self.basis.point is not None
                    own = self.basis.embedding.ball(self.basis.point, bits)
                    if any(own.overlaps(root) and not centre.overlaps(root) for root in roots):
                        continue
                    return min((gap.abs_lower() for gap in gaps), default=None), bits
        raise Undecided(f"{self.vertex} was not told apart from the other singular points")

    def cut(self, neighbour: Number, precision: int) -> Cut:
        """Where the segment between this end and its neighbour is left for the series."""
        radius, bits = self._radius()
        reach = None if radius is None else radius * _SHARE
        leave = self._from_infinity if isinstance(self.vertex, Infinity) else self._from_point
        for _ in range(200):
            with balls.precision(bits + 64):
                passed, point, t, direction = leave(neighbour, reach, radius)
                size = t.abs_upper()
                decay = 2.0 if radius is None else float((radius / size).log()) / math.log(2)
                near = NearPoint(self.basis, point, decay)
                # Solutions that change quickly cancel in a long step.
                excess = near.excess(precision)
                if excess <= 1:
                    return Cut(near, passed, _side(direction, self.vertex))
                reach = (size / min(max(excess, 2), 2.0**32)).mid()
        raise Undecided(f"no bound was found for the series at {self.vertex}")

    def _from_point(
        self, neighbour: Number, reach: Ball, radius: Ball
    ) -> tuple[Number, Gaussian, Ball, Number]:
        """A point of the segment; a short one near it; t there; the direction of t along the segment."""
        centre = self.vertex
        assert isinstance(centre, Number)
        direction = combination((1, neighbour), (-1, centre))
        span, share = _accurate(direction, centre), fmpq(1)
        if reach is not None and span.abs_upper() > reach * 1.1:
            ratio = (reach / span.abs_upper()).mid()
            share = rounded(acb(ratio), int(magnitude(ratio)) - 8)[0]
        passed = neighbour if share == 1 else combination((share, neighbour), (1 - share, centre))
        wanted = span * share
        grid = int(magnitude(wanted.abs_upper())) - 4
        extra = max(0, int(max(0, magnitude(centre.ball(64).abs_upper()))) - grid)
        with balls.precision(bits := 128 + extra):
            if (
                share == 1
                and neighbour.gaussian
                and all(part.height_bits() < 24 for part in neighbour.gaussian)
            ):
                point = neighbour.gaussian
            elif centre.gaussian:
                real, imaginary = rounded(wanted, grid)
                point = centre.gaussian[0] + real, centre.gaussian[1] + imaginary
            else:
                point = rounded(centre.ball(bits) + wanted, grid)
            t = acb(*point) - centre.ball(bits)
        _require_near(t, wanted, radius, neighbour, centre)
        return _OnSegment(passed, str(centre)) if share != 1 else passed, point, t, direction

    def _from_infinity(
        self, neighbour: Number, reach: Ball, radius: Ball
    ) -> tuple[Number, Gaussian, Ball, Number]:
        assert isinstance(self.vertex, Infinity)
        direction, size = self.vertex.direction, neighbour.ball(64).abs_upper()
        way = _accurate(direction, self.vertex)
        # From there on the ray stays outside the circle, and within 30 degrees of its direction.
        length = max((2 * size).mid(), (size + (1 if reach is None else 1 / reach)).mid())
        share = fmpq(2) ** int(magnitude((length / way.abs_lower() * 1.01).mid()))
        passed = combination((1, neighbour), (share, direction))
        there = passed.ball(128)
        point = rounded(there, int(magnitude(there.abs_upper())) - 5)
        _require_near(t := 1 / acb(*point), 1 / there, radius, neighbour, self.vertex)
        return _OnSegment(passed, str(self.vertex)), point, t, Number.of(1 / direction.expression)


def _accurate(direction: Number, vertex: Vertex) -> Ball:
    for bits in _PRECISIONS:
        if (ball := direction.ball(bits)).rel_accuracy_bits() > 32 or not direction.is_exact:
            break
    if ball.contains(0):
        raise InvalidInput(f"the path has no certain direction at the singular point {vertex}")
    return ball


def _require_near(t: Ball, wanted: Ball, radius: Ball, neighbour: Number, vertex: Vertex) -> None:
    """The segment between two values of t lies in the punctured disk, and turns by less than 30 degrees."""
    if not (2 * abs(t - wanted) < abs(wanted) and (radius is None or abs(t).max(abs(wanted)) < radius * 0.8)):
        raise InvalidInput(f"the ball {neighbour} is too wide for a segment to the singular point {vertex}")


def _side(direction: Number, vertex: Vertex) -> int:
    """The k for which log((−1)ᵏ·t) + k·π·i is principal in this direction, with (−1)ᵏ·t far from the cut."""
    for bits in _PRECISIONS:
        ball = _accurate(direction, vertex) if bits == _PRECISIONS[0] else direction.ball(bits)
        with balls.precision(bits):
            if 4 * ball.real > -abs(ball):
                return 0
            if 4 * ball.real < abs(ball):
                if ball.imag >= 0 or ball.imag < 0:
                    return 1 if ball.imag >= 0 else -1
                if is_real(ball, direction.minimal_polynomial):
                    return 1
    raise Undecided(f"it is not known on which side of the branch cut at {vertex} the path lies")


class Cut(NamedTuple):
    """The series are summed at `near`. From there the path goes on to `passed`, which lies on its segment."""

    near: NearPoint
    passed: Number
    side: int

    @property
    def vertices(self) -> list[Number]:
        point = Number(self.near.point)
        return [self.passed] if self.passed.gaussian == point.gaussian else [point, self.passed]

    def matrix(self, precision: int, wanted: Sequence[bool] | None = None) -> Grid:
        """The states of the local basis, on the principal branch of the segment."""
        with balls.precision(bits := precision + 64):
            t = self.near.local(bits)
            logarithm = (-t).log() + acb(0, arb.pi() * self.side) if self.side else t.log()
        return self.near.matrix(logarithm, precision, wanted)


def singular_end(equation: Equation, exact: ExactEquation, vertex: Vertex) -> End | None:
    """None unless the vertex is infinity, or exactly a singular point. Raises InvalidInput if irregular."""
    if isinstance(vertex, Number):
        if not vertex.is_exact or not equation.order:
            return None
        for bits in (64, 1024 + 4 * vertex.height):
            with balls.precision(bits):
                if not exact.polynomials(bits)[-1](vertex.ball(bits)).contains(0):
                    return None
    # Exponents are compared exactly, which takes each symbol for a transcendental number.
    for name in sorted(
        set(equation.field.symbols).union(equation.field.functions).intersection(exact.values)
    ):
        if (value := exact.values[name]).expression not in (sympy.pi, sympy.E):
            raise Unsupported(
                f"at the singular point {vertex}, a constant must be algebraic, π or e: {value}"
            )
    point, embedding = None, embedding_of(exact)
    if isinstance(vertex, Number):
        point, embedding = located(equation, embedding, vertex)
        equation = equation.over(point.field)
        if equation.functions[-1].substitute({equation.variable: point}, point.field):
            return None
    place = "infinity" if point is None else str(vertex)
    return End(exact, vertex, LocalBasis(equation, point, embedding, place))


def embedding_of(exact: ExactEquation) -> Embedding:
    return Embedding(exact.field, {name: value.expression for name, value in exact.values.items()})


def located(equation: Equation, embedding: Embedding, vertex: Number) -> tuple[RationalFunction, Embedding]:
    """The vertex in a field that holds the equation's. If it can, the one of `series_solutions`."""
    field = equation.field
    if vertex.gaussian and not vertex.gaussian[1]:
        return field(vertex.gaussian[0]), embedding
    try:
        point = points.elements(field, [vertex.expression])[1][0]
    except (InvalidInput, Unsupported):
        return embedding.adjoined(vertex, equation.variable)
    meanings = dict(embedding.exporter.meanings)
    for name in point.names().difference(field.names):
        if point == point.field.symbol(name):
            meanings[name] = vertex.expression
    wider = Embedding(point.field, meanings)
    # The two may call different roots by one name.
    if wider.ball(point, 512).overlaps(vertex.ball(512)):
        return point, wider
    return embedding.adjoined(vertex, equation.variable)


class SingularPath:
    """A polygon for a scalar equation. Its `start` and `end` are None where they are ordinary points."""

    def __init__(
        self, equation: Equation, vertices: Sequence[Vertex], exact: ExactEquation | None = None
    ) -> None:
        self.equation, self.exact = equation, exact or ExactEquation.of(equation)
        self.vertices = rest = list(vertices)
        self.start = singular_end(equation, self.exact, rest[0])
        while self.start and rest[1:] and self.start.is_at(rest[1]):
            del rest[1]
        self.end = singular_end(equation, self.exact, rest[-1]) if rest[1:] else self.start
        while self.end and rest[2:] and self.end.is_at(rest[-2]):
            del rest[-2]
        far = [k for k, vertex in enumerate(rest) if isinstance(vertex, Infinity)]
        if any(0 < k < len(rest) - 1 for k in far) or len(far) == len(rest):
            raise InvalidInput("infinity can only be an end of a path, next to a finite vertex")

    def _neighbour(self, index: int) -> Number:
        """A finite point that gives the direction of the first or the last segment."""
        other, own = self.vertices[index], self.vertices[0 if index == 1 else -1]
        if isinstance(other, Infinity):
            assert isinstance(own, Number) and (end := self.end if index == 1 else self.start)
            return end.cut(own, 64).passed
        return other

    def carried(self, columns: Grid | None, precision: int, principal: bool = True) -> Grid:
        """What becomes of some columns, or of all unit columns. At a singular end they are in its basis.

        Unless `principal`, the basis at the end is changed in a way that keeps limits, and keeps it real.
        """
        rank = self.exact.rank
        if not (self.start or self.end):
            return along(
                self.exact, [each for each in self.vertices if isinstance(each, Number)], columns, precision
            )
        if len(self.vertices) == 1 or not rank:
            return acb_mat(rank, rank, acb(1)) if columns is None else columns
        inner = [vertex for vertex in self.vertices if isinstance(vertex, Number)]
        first = self.start.cut(self._neighbour(1), precision) if self.start else None
        last = self.end.cut(self._neighbour(-2), precision) if self.end else None
        if first:
            inner = [*first.vertices, *inner[isinstance(self.vertices[0], Number) :]]
        if last:
            inner = [*inner[: len(inner) - isinstance(self.vertices[-1], Number)], *last.vertices[::-1]]
        inner = [b for a, b in zip([None, *inner], inner, strict=False) if not _same(a, b)]
        with balls.precision(precision + 32):
            found = along(self.exact, inner, None, precision)
            if first:
                wanted = (
                    None if columns is None else [any(not v.is_zero() for v in r) for r in columns.tolist()]
                )
                found = found * first.matrix(precision, wanted)
            found = found if columns is None else found * columns
            if not last:
                return found
            basis = last.matrix(precision) if principal else last.near.matrix(acb(0), precision)
            return _solved(basis, found)


def _same(first: Number | None, second: Number) -> bool:
    return first is second or bool(first and first.gaussian and first.gaussian == second.gaussian)


def _solved(basis: Grid, states: Grid) -> Grid:
    try:
        return basis.solve(states)
    except ZeroDivisionError:
        return acb_mat(states.nrows(), states.ncols(), [UNKNOWN] * (states.nrows() * states.ncols()))
