"""The one loop that raises the precision until a result has its digits.

The loop only chooses when to stop. Each attempt must give true enclosures by itself.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any, TypeVar

from flint import acb_mat

from dideals import bounds
from dideals.control import report
from dideals.errors import InvalidInput, LimitExceeded, Undecided
from dideals.fields import exact_balls  # noqa: F401 (it lets the results pickle)
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

Result = TypeVar("Result")

# Bits beyond those that seem needed. They cost less than another attempt.
GUARD = 32
# A value that holds 0 is followed until it is this many bits, and its digits, below its scale.
_DEPTH = 512
# Attempts in a row that show nothing, before the loop gives up.
_BLIND = 6


def bits_for(digits: object) -> int:
    """The bits of relative accuracy that make sure of these digits, which are checked against the limit."""
    if isinstance(digits, bool) or not isinstance(digits, numbers.Integral) or digits < 1:
        raise InvalidInput(f"digits must be a positive integer, not {digits!r}")
    bounds.enforce("digits", int(digits), "the number of digits")
    return math.ceil(int(digits) * math.log2(10)) + 4


def entries(result: Any) -> list[Ball]:
    """The balls in a ball, a matrix, or nested lists and tuples. Other things in those are passed over."""
    if isinstance(result, acb | arb):
        return [result]
    if isinstance(result, acb_mat):
        return list(result.entries())
    return [ball for part in result for ball in entries(part)] if isinstance(result, list | tuple) else []


def magnitude(bound: Ball) -> float:
    """The least e with |midpoint| < 2^e, of a finite arb; -inf for zero."""
    mantissa, exponent = bound.mid().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -math.inf


def to_digits(
    compute: Callable[[int], Result],
    digits: int,
    *,
    values: Callable[[Any], object] | None = None,
    wide: bool = False,
    nonzero: bool = False,
    loss: int = 0,
    depth: int = 0,
    apart: bool = False,
) -> Result:
    """`compute(precision)`, at a precision that gives each of its balls the relative accuracy 10^-digits.

    FLINT's precision is set during each attempt. An attempt may return balls that are not finite, to ask for
    more. `loss` is a forecast of the bits that it loses.

    A ball that holds 0 has no relative accuracy. It is accepted at a radius of 10^-digits times the largest
    entry, or times 1 if that is less. With `values`, only the balls of that part of the result count, and one
    that holds 0 is followed much further, and `depth` bits more.
    `nonzero` promises that some ball of the result is not zero.
    With `wide`, some input is a ball, and the loop also ends when more precision no longer helps. With
    `apart`, the result is a list of results, which are judged each by itself.
    """
    goal = bits_for(digits)
    precision, blind = goal + GUARD + loss, 0
    before: list[float] = []
    far = goal + _DEPTH + depth
    while True:
        with balls.precision(precision):
            result = compute(precision)
            parts: Any = result if apart else [result]
            # Most calls end here, which matters where they are many.
            if values and all(_is_sharp(values(part), goal) for part in parts):
                return result
            radii, lacks, finite = list[float](), list[float](), True
            for part in parts:
                everything = entries(part)
                watched = everything if values is None else entries(values(part))
                if not (finite := all(ball.is_finite() for ball in everything)):
                    radii = []
                    break
                own = [magnitude(ball.rad()) for ball in watched]
                radii += own
                lacks += _lacks(watched, own, everything, goal, goal + 1 if values is None else far)
        if finite and before:
            # A radius that stays is that of the input.
            moving = [
                lack if new < old - 1 else 0 for lack, new, old in zip(lacks, radii, before, strict=False)
            ]
            if not wide and max(lacks, default=0) > 0 >= max(moving, default=0):
                blind += 2
            lacks = moving if wide else lacks
        lack = max(lacks, default=0) if finite else math.inf
        if lack <= 0:
            return result
        if lack == math.inf and not (finite and nonzero):
            blind += 1
            if finite and blind > 1 and max(radii) < -far:
                return result
        if blind > _BLIND + 2 * finite:
            raise Undecided(f"{digits} digits were not reached with a precision of {precision} bits")
        # The loss hardly depends on the precision. While no size is known, the radius at least must pass 1.
        step = max(precision, 2 * max(radii, default=0) + goal) if lack == math.inf else lack
        if lack == math.inf and finite and nonzero:
            # A solution that is lost beside a large one is often as small as that is large.
            step = max(step, 2 * (max(radii) + precision))
        precision, before = _allowed(precision + int(step) + GUARD + precision // 64), radii
        report("precision", precision)


def forecast(compute: Callable[[int], Result], values: Callable[[Result], object], nonzero: bool) -> int:
    """The bits that `compute` loses, as measured at a few digits: it spares a second attempt at many."""
    tried = []

    def noted(precision: int) -> Result:
        tried.append(precision)
        return compute(precision)

    found = entries(values(to_digits(noted, 3, values=values, nonzero=nonzero)))
    inexact = [ball for ball in found if not ball.is_exact()]
    return max([0, *(_DEPTH if b.contains(0) else tried[-1] - b.rel_accuracy_bits() for b in inexact)])


def _is_sharp(value: object, goal: int) -> bool:
    return isinstance(value, acb) and value.is_finite() and value.rel_accuracy_bits() > goal + 2


def _lacks(
    watched: list[Ball], radii: list[float], everything: list[Ball], goal: int, far: int
) -> list[float]:
    """The bits that each ball lacks; inf if it holds 0, and nothing gives a scale."""
    lacks, floor = [], None
    for ball, radius in zip(watched, radii, strict=True):
        if radius == -math.inf:
            lacks.append(0.0)
        elif not ball.contains(0):
            lacks.append(radius + goal + 1 - magnitude(ball.abs_lower()))
        else:
            if floor is None:
                scale = min(0, max(magnitude(each.abs_lower()) for each in everything))
                floor = scale - far
            lacks.append(radius - floor)
    return lacks


def _allowed(precision: int) -> int:
    limit = bounds.current().digits
    if precision > 10 * limit + 4 * _DEPTH:
        raise LimitExceeded(
            f"cancellation calls for {int(precision * math.log10(2))} working digits, "
            f"over three times the limit digits={limit} (see dideals.limits)"
        )
    return precision
