"""A proved bound for the tail of a cluster's series, by Grönwall's inequality along the segment from 0 to t.

Write the operator as Σ aₖ(t)·Θᵏ, of order r, where Θ = t·∂ + λ + N acts on rows of power series. The tail e
from the term n on solves the equation with a polynomial right-hand side q, the residual, which the last
terms give. If Σ |aₖ/aᵣ|·Mᵏ ≤ Mʳ, for k < r, on the segment, then the vector of the Θᵏe/Mᵏ grows like a
power of t with an exponent of at most M + 1 − Re λ, but for q. It is O(tⁿ), so once n passes that exponent,

    ‖Θᵏe‖ ≤ M^(k + 1 − r)·Σ ‖qᵢ·tⁱ‖ / (min |aᵣ|·(n + Re λ − M − 1)).

The same bound holds for the effect of a change in the last terms, such as rounding, on all later ones.
For the column c, ‖v‖ is the largest |(v·Nᵏ)_c|, so that N has a norm of at most 1. Residuals are used in this
way by Mezzarobba, "Truncation bounds for differentially finite series" (2019), with majorant series.
"""

from __future__ import annotations

import math
import sys
from operator import attrgetter
from typing import NamedTuple

from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

# A rate below this costs no terms. The most pieces into which the segment is cut to lower the rate.
_HARMLESS, _PIECES = 16.0, 500
_INFINITY = arb.pos_inf()


class _Piece(NamedTuple):
    """A part of the segment, with exact bounds: the upper ones for the |aₖ/aᵣ|, and a lower one for |aᵣ|."""

    rate: float
    centre: Ball
    half: Ball
    ratios: list[Ball]
    least: Ball


class Tails:
    """For the operator with the coefficient `rows[j][k]` of uʲ·Θᵏ, and the segment 0 ≤ u ≤ 1. `rate` is M."""

    def __init__(self, rows: list[list[Ball]], precision: int) -> None:
        self.order, self._precision = len(rows[0]) - 1, precision
        with balls.precision(precision):
            columns = [[row[k] if k < len(row) else acb(0) for row in rows] for k in range(self.order + 1)]
            self._columns = list(map(acb_poly, columns))
            self._sizes = [sum((j * abs(value) for j, value in enumerate(each)), arb(0)) for each in columns]
            self.central_rate = self._piece(arb(0), arb(0)).rate
            pieces = self._pieces()
            self._least, self.rate = min(piece.least for piece in pieces), _INFINITY
            if all(piece.rate < math.inf for piece in pieces):
                self.rate = _rate([max(each) for each in zip(*(p.ratios for p in pieces), strict=True)])

    def _piece(self, centre: Ball, half: Ball) -> _Piece:
        line, whole = acb_poly([centre, half]), acb(arb(0, 1))
        *lower, leading = (column(line)(whole) for column in self._columns)
        least = leading.abs_lower()
        ratios = [(value.abs_upper() / least).upper() for value in lower]
        if not least > 0 or not all(ratio.is_finite() for ratio in ratios):
            return _Piece(math.inf, centre, half, ratios, arb(0))
        return _Piece(float(_rough_rate(ratios)), centre, half, ratios, least)

    def _pieces(self) -> list[_Piece]:
        """The worst piece is halved until its rate is harmless, or near one that holds at a point."""
        pieces, enough = [_Piece(math.inf, arb(0.5), arb(0.5), [], arb(0))], max(_HARMLESS, self.central_rate)
        while (worst := max(pieces, key=attrgetter("rate"))).rate > 1.5 * enough and len(pieces) < _PIECES:
            pieces = [piece for piece in pieces if piece is not worst]
            pieces += [self._piece(worst.centre + side * worst.half / 2, worst.half / 2) for side in (-1, 1)]
            enough = max(enough, min(self._piece(worst.centre, arb(0)).rate, sys.float_info.max / 2))
        return pieces

    def least_count(self, exponent: Ball) -> int:
        """About the number of terms from which there is a bound."""
        return int((self.rate - exponent.real).mid().floor().mid().unique_fmpz())

    def factor(self, exponent: Ball, count: int) -> Ball:
        """After `count` terms, ‖Θᵏe‖ ≤ factor·rateᵏ·(the largest norm among the terms that recur); or inf."""
        with balls.precision(self._precision):
            gap = count + exponent.real - self.rate - 1
            if not gap > 0:
                return _INFINITY
            reach = abs(exponent) + count + 1
            residual = sum((size * reach**k for k, size in enumerate(self._sizes)), arb(0))
            return (residual / (self._least * self.rate ** (self.order - 1) * gap)).upper()


def _rough_rate(ratios: list[Ball]) -> Ball:
    """Between a half of the least M and that."""
    return max([arb(1), *(b.root(len(ratios) - k).upper() for k, b in enumerate(ratios) if b > 0)])


def _rate(ratios: list[Ball]) -> Ball:
    """An exact M ≥ 1 with Σ ratios[k]·Mᵏ ≤ Mʳ, at most a few units above the least."""
    low = _rough_rate(ratios)
    high = 2 * low
    for _ in range(48):
        if high - low < 4:
            break
        middle = ((low + high) / 2).mid()
        holds = sum(b * middle**k for k, b in enumerate(ratios)) < middle ** len(ratios)
        low, high = (low, middle) if holds else (middle, high)
    return high.upper()
