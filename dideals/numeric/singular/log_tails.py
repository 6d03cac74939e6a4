"""A proved bound for the tail of a cluster's series, by Grönwall's inequality along the segment from 0 to t.

Write the operator as Σ aₖ(t)·Θᵏ, of order r, where Θ = t·∂ + λ + N acts on rows of power series. The tail e
from the term n on solves the equation with a polynomial right-hand side q, the residual, which the last terms
give. If M ≥ 2·|aₖ/aᵣ|^(1/(r − k)) on the segment, then the vector of the Θᵏe/Mᵏ grows like a power of t with
an exponent of at most M + 1 − Re λ, but for q. It is O(tⁿ), so once n passes that exponent,

    ‖Θᵏe‖ ≤ M^(k + 1 − r)·Σ ‖qᵢ·tⁱ‖ / (min |aᵣ|·(n + Re λ − M − 1)).

For the column c, ‖v‖ is the largest |(v·Nᵏ)_c|, so that N has a norm of at most 1. Residuals are used in this
way by Mezzarobba, "Truncation bounds for differentially finite series" (2019), with majorant series.
"""

from __future__ import annotations

import heapq
import math

from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

# A rate below this costs no terms. The most pieces into which the segment is cut to lower the rate.
_HARMLESS, _PIECES = 32, 4000
_INFINITY = arb.pos_inf()


class Tails:
    """For the operator with the coefficient `rows[j][k]` of uʲ·Θᵏ, and the segment 0 ≤ u ≤ 1."""

    def __init__(self, rows: list[list[Ball]], precision: int) -> None:
        self.order, self._precision = len(rows[0]) - 1, precision
        with balls.precision(precision):
            columns = [[row[k] if k < len(row) else acb(0) for row in rows] for k in range(self.order + 1)]
            self._columns = list(map(acb_poly, columns))
            self._sizes = [sum((j * abs(value) for j, value in enumerate(each)), arb(0)) for each in columns]
            self.rate, self._least = self._on_segment()
            self.central_rate = self._rate([each[0] for each in columns], columns[-1][0].abs_lower())

    def _piece(self, centre: Ball, half: Ball) -> tuple[float, float, Ball, Ball]:
        """The rate on a piece and that at its centre, roughly; the proved rate; a lower bound of |aᵣ|."""
        line, whole = acb_poly([centre, half]), acb(arb(0, 1))
        shifted = [column(line) for column in self._columns]
        least = shifted[-1](whole).abs_lower()
        rate = self._rate([each(whole) for each in shifted], least)
        return (
            float(rate),
            float(self._rate([p[0] for p in shifted], shifted[-1][0].abs_lower())),
            rate,
            least,
        )

    def _rate(self, values: list[Ball], least: Ball) -> Ball:
        if not least > 0 or not all(value.is_finite() for value in values):
            return _INFINITY
        sizes = ((self.order - k, value.abs_upper()) for k, value in enumerate(values[:-1]))
        return 2 * max([arb(1), *((size / least).root(gap).upper() for gap, size in sizes if size > 0)])

    def _on_segment(self) -> tuple[Ball, Ball]:
        pieces: list[tuple[float, int, Ball, Ball, Ball, Ball]] = []
        centre, half, enough = arb(0.5), arb(0.5), float(_HARMLESS)
        for count in range(0, _PIECES, 2):
            for side, middle in enumerate((centre - half / 2, centre + half / 2)):
                rough, inner, rate, least = self._piece(middle, half / 2)
                heapq.heappush(pieces, (-rough, count + side, middle, half / 2, rate, least))
                enough = max(enough, 2 * inner)
            if -pieces[0][0] <= enough or count + 2 == _PIECES:
                break
            _, _, centre, half, _, _ = heapq.heappop(pieces)
        if pieces[0][0] == -math.inf:
            return _INFINITY, arb(0)
        return max(piece[4].upper() for piece in pieces), min(piece[5] for piece in pieces)

    def factor(self, exponent: Ball, count: int) -> Ball:
        """After `count` terms, ‖Θᵏe‖ ≤ factor·rateᵏ·(the largest norm among the terms that recur); or inf."""
        with balls.precision(self._precision):
            gap = count + exponent.real - self.rate - 1
            if not gap > 0:
                return _INFINITY
            reach = abs(exponent) + count + 1
            residual = sum((size * reach**k for k, size in enumerate(self._sizes)), arb(0))
            return (residual / (self._least * self.rate ** (self.order - 1) * gap)).upper()
