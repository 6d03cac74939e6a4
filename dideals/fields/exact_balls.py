"""FLINT's balls as integers, with nothing rounded. Importing this lets balls and their matrices pickle."""

from __future__ import annotations

import copyreg
from typing import Any, TypeAlias

import flint

RealBall: TypeAlias = Any
# A mantissa and an exponent of 2.
Binary: TypeAlias = tuple[int, int]

arb: Any = flint.arb


def parts(ball: RealBall) -> tuple[Binary, Binary]:
    """The midpoint and the radius of a finite arb."""
    (a, b), (c, d) = ball.mid().man_exp(), ball.rad().man_exp()
    return (int(a), int(b)), (int(c), int(d))


def arguments(middle: Binary, radius: Binary) -> tuple[Binary, Binary]:
    """Those of `arb` for just this ball, or for a slightly wider one if the radius has over 30 bits."""
    # Arb rounds even a radius that fits upwards, so it is offered a little less.
    less = (radius[0] << 40) - 1, radius[1] - 40
    return middle, less if radius[0] and arb(0, less).rad() >= arb(radius) else radius


def _reduced(ball: RealBall) -> tuple[Any, ...]:
    return arb, arguments(*parts(ball)) if ball.is_finite() else ("nan",)


def _reduced_matrix(matrix: Any) -> tuple[Any, ...]:
    return type(matrix), (matrix.nrows(), matrix.ncols(), matrix.entries())


# These pickles name python-flint alone.
copyreg.pickle(flint.arb, _reduced)
copyreg.pickle(flint.acb, lambda ball: (flint.acb, (ball.real, ball.imag)))
copyreg.pickle(flint.arb_mat, _reduced_matrix)
copyreg.pickle(flint.acb_mat, _reduced_matrix)
