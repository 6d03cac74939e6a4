"""The proof that a polygon avoids the singular points, or the error that says why there is none."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import prod
from typing import NamedTuple

from flint import fmpq_poly

from dideals.errors import InvalidInput, Undecided
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.stepping.exact_equation import ExactEquation, integer_roots
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

_FIRST = 64
# Where no exact test applies, a path is followed to within about 10^-4900 of a singular point.
_LAST = 1 << 14


class Polygon(NamedTuple):
    """Exact acbs near the vertices, whose polygon is homotopic to the path and avoids the balls `roots`.

    `precision` is enough to compute with both.
    """

    points: list[Ball]
    roots: list[Ball]
    precision: int

    def distance(self, point: Ball) -> Ball:
        """An exact lower bound for the distance to the singular points; None if there are none."""
        return min([(point - root).abs_lower() for root in self.roots], default=None)


def cleared(equation: ExactEquation, vertices: Sequence[Number]) -> Polygon:
    """The polygon of a path between ordinary points."""
    segments, precision = list(pairwise(range(len(vertices)))) or [(0, 0)], _FIRST
    while True:
        roots = [root for root, _ in equation.singularities(precision)]
        with balls.precision(precision + 16):
            if not roots:
                points = [vertex.ball(precision + 16).mid() for vertex in vertices]
                return Polygon(points, [], 2 * precision + 64)
            points = [_with_margin(vertex, precision) for vertex in vertices]
            roots = [root + acb(arb(0, root.rad()), arb(0, root.rad())) for root in roots]
            close = [
                (i, j, root) for i, j in segments for root in roots if _may_meet(points[i], points[j], root)
            ]
            if not close:
                return Polygon([point.mid() for point in points], roots, 2 * precision + 64)
            i, j, root = close[0]
            _explain(equation, vertices[i], vertices[j], root, precision)
        precision *= 2


def _with_margin(vertex: Number, precision: int) -> Ball:
    """A ball that is far wider than the distance from its midpoint to an exact vertex."""
    ball = vertex.ball(precision + 16)
    if not vertex.is_exact:
        return ball
    margin = arb(0, ball.rad() * 256)
    return ball + acb(margin, margin)


def _may_meet(start: Ball, end: Ball, root: Ball) -> bool:
    """A point lies on a segment just if this product is real and not positive."""
    product = (root - start) * (root - end).conjugate()
    return not (product.real > 0 or product.imag != 0)


def _explain(equation: ExactEquation, start: Number, end: Number, root: Ball, precision: int) -> None:
    """Raise an error, unless more precision may show that the segment misses the root."""
    place = root.mid().real.str(10, radius=False) if root.imag.contains(0) else root.str(10, radius=False)
    place = "0" if root.contains(0) else place.replace("j", "*I")
    segment = f"the point {start}" if start is end else f"the segment from {start} to {end}"
    if start.gaussian and end.gaussian and equation.is_gaussian:
        meets = _meets_exactly(equation, start.gaussian, end.gaussian)
        if not meets:
            return
    elif not (start.is_exact and end.is_exact) or equation.is_wide:
        if precision >= _LAST // 16:
            raise InvalidInput(f"the balls are too wide to tell {segment} from the singular point {place}")
        return
    else:
        meets = precision > _FIRST and _meets_by_heights(equation, start, end, precision)
    if meets:
        verb = "is" if start is end else "passes through"
        raise InvalidInput(f"{segment} {verb} the singular point {place}")
    # Liouville's inequality may need many bits, which roots of a low degree give cheaply.
    if precision >= _LAST and not (
        precision * equation.degree < _LAST << 4
        and equation.norm
        and start.minimal_polynomial
        and end.minimal_polynomial
    ):
        raise Undecided(
            f"{segment} passes through the singular point {place}, or too near to tell at {precision} bits"
        )


def _meets_exactly(equation: ExactEquation, start: Gaussian, end: Gaussian) -> bool:
    """Whether the real and imaginary parts of the leading coefficient on the segment have a common root."""
    x, y = (fmpq_poly([a, b - a]) for a, b in zip(start, end, strict=True))
    real = imaginary = fmpq_poly([])
    for number in reversed(equation.polynomials(0)[-1].coeffs()):
        real, imaginary = (
            real * x - imaginary * y + number.real.unique_fmpz(),
            real * y + imaginary * x + number.imag.unique_fmpz(),
        )
    common = real.gcd(imaginary)
    if common(0) * common(1) == 0:
        return True
    precision = _FIRST
    while True:
        found = [root.real for root in integer_roots(common.numer(), precision) if root.imag.is_zero()]
        if all(root > 0 and root < 1 or root < 0 or root > 1 for root in found):
            return any(root > 0 and root < 1 for root in found)
        precision *= 2


def _meets_by_heights(equation: ExactEquation, start: Number, end: Number, precision: int) -> bool:
    """Whether Liouville's inequality, or a line of real numbers, puts a singular point on the segment."""
    a, b = start.ball(precision), end.ball(precision)
    roots = [root for root, _ in equation.singularities(precision)]
    products = [(root - a) * (root - b).conjugate() for root in roots]
    if any(product.imag.is_zero() and product.real <= 0 for product in products):
        return True
    norm, ends = equation.norm, (start.minimal_polynomial, end.minimal_polynomial)
    if norm is None or ends[0] is None or ends[1] is None:
        return False
    factors = [factor for factor, _ in norm.factor()[1]]
    for root, product in zip(roots, products, strict=True):
        if not product.imag.contains(0) or product.real > 0:
            continue
        with balls.precision(precision):
            own = [factor for factor in factors if acb_poly(factor)(root).contains(0)]
        if len(own) != 1:
            continue
        polynomials = [own[0], ends[0], ends[1]]
        degrees = [p.degree() for p in polynomials]
        bits = [p.height_bits() + 1 for p in polynomials]
        if any(_is_zero(root - z, degrees[0] * degrees[i], bits[0] + bits[i]) for i, z in ((1, a), (2, b))):
            return True
        # A number and its complex conjugate are two roots of one polynomial, or the same.
        degree = prod(
            d if z.imag.is_zero() else max(1, d * (d - 1)) for d, z in zip(degrees, (root, a, b), strict=True)
        )
        if product.real < 0 and _is_zero(2 * product.imag, degree, 2 * sum(bits)):
            return True
    return False


def _is_zero(value: Ball, degree: int, bits: int) -> bool:
    """Whether a ball is too small to hold an algebraic number of at most that degree, other than 0.

    The number is a sum of at most 8 products of roots. Times the leading coefficients of their polynomials
    it is an algebraic integer with conjugates below 8·2^bits, and its norm is 0 or at least 1.
    """
    return magnitude(value.abs_upper()) < -degree * (bits + 3)
