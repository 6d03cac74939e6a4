"""The series of the formal solutions in balls, cut off, with bounds that hold for all large n.

With t = n^(−1/q) and x = 1/n, a solution is G(n)·Σ fᵢₘ·tⁱ·log(n)ᵐ/m!. The recurrence takes G(n)·tⁱ to
G(n)·n^top·tⁱ·Σ bₖ(t)·(1 + kx)^(−i/q), where the bₖ are analytic for |x| < 1/order.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from math import factorial, inf
from operator import mul
from typing import Any, TypeAlias

import flint
from flint import fmpq

from dideals.control import report
from dideals.numeric.growth.modes import Mode
from dideals.symbolic.proofs.balls import Ball, acb, arb

# The coefficients of the polynomials of a recurrence, each from the highest down; none for zero.
Rows: TypeAlias = list[list[Ball]]
# FLINT's types for these have no annotations.
_FLINT: Any = flint
acb_poly, acb_series, arb_poly = _FLINT.acb_poly, _FLINT.acb_series, _FLINT.arb_poly
# About the bits that the balls lose with each term of a series.
LOST_BY_TERM = 8


def real(value: Fraction) -> Ball:
    return arb(fmpq(value.numerator, value.denominator))


@contextmanager
def _series_length(length: int) -> Iterator[None]:
    before, flint.ctx.cap = flint.ctx.cap, length
    try:
        yield
    finally:
        flint.ctx.cap = before


class Truncation:
    """The first `count` terms of the solutions of a mode, at the precision in force.

    For a real recurrence, a `mirror` may have as many terms of the conjugate mode.
    """

    def __init__(self, mode: Mode, rows: Rows, count: int, mirror: Truncation | None = None) -> None:
        self.mode, self.rows, self.count, self.order = mode, rows, count, len(rows) - 1
        self.factorial, self.base, self.power = (
            real(mode.rate.factorial),
            mode.rate.base.ball(),
            mode.power.ball(),
        )
        self.exponential = [(real(s), a.ball()) for s, a in mode.rate.exponential]
        sizes = {k: len(row) - 1 + mode.rate.factorial * k for k, row in enumerate(rows) if row}
        self.top = max(sizes.values())
        self._delays = {k: int((self.top - size) * mode.ramification) for k, size in sizes.items()}
        self._length = count + mode.exact.lowest
        # [solution][m][i] is fᵢₘ.
        self.series: list[list[list[Ball]]] = (
            self._solved()
            if mirror is None
            else [[[each.conjugate() for each in row[:count]] for row in table] for table in mirror.series]
        )
        # The balls suggest where the series end, and the exact ones decide.
        shown = (i for table in self.series for row in table for i, c in enumerate(row) if not c.contains(0))
        if (length := max(shown) + 1) + 2 <= count:
            mode.exact.try_length(length)

    @property
    def is_solution(self) -> bool:
        """Whether nothing is cut off."""
        return self.count >= (self.mode.exact.length or inf)

    def _in_t(self, values: list[Ball], delay: int = 0) -> Ball:
        """A polynomial in x, times a power of t."""
        q = self.mode.ramification
        spread = [0] * (delay + q * len(values))
        spread[delay::q] = values
        return acb_series(spread[: self._length], prec=self._length)

    def _shifts(self) -> Iterator[tuple[Ball, Ball, Ball]]:
        """For each k the series bₖ, (1 + kx)^(−1/q) and log(1 + kx)."""
        q, logarithms = self.mode.ramification, self._in_t([])
        for k in range(self.order + 1):
            logarithm = acb_series([1, k], prec=self._length // q + 2).log()
            logarithms += (own := self._in_t(logarithm.coeffs()))
            if k not in self._delays:
                continue
            inner = logarithms * self.factorial + own * self.power
            for (s, _), (power, value) in zip(self.mode.rate.exponential, self.exponential, strict=True):
                inner += self._in_t((logarithm * power).exp().coeffs()[1:], int(q - s * q)) * value
            weight = self._in_t(self.rows[k], self._delays[k]) * inner.exp() * self.base**k
            yield weight, self._in_t((-logarithm / q).exp().coeffs()), own

    def _solved(self) -> list[list[list[Ball]]]:
        """Frobenius' method. What vanishes by the theory is passed over, and never tested in balls."""
        mode, lowest = self.mode, self.mode.exact.lowest
        width, zero = mode.logarithms, acb(0)
        series = [[[zero] * self.count for _ in range(width)] for _ in range(mode.multiplicity)]
        for solution, values in enumerate(series):
            values[solution][0] = acb(1)
        if self.count == 1:
            return series
        with _series_length(self._length + 2):
            weights, steps, logarithms = zip(*self._shifts(), strict=True)
        residuals = [[acb_poly() for _ in range(width)] for _ in series]
        for i in range(self.count):
            # images[d] is what tⁱ·log(n)ᵐ/m! adds to log(n)^(m − d)/(m − d)!.
            images, parts = [], weights
            with _series_length(self._length - i):
                for d in range(width):
                    parts = tuple(map(mul, parts, logarithms)) if d else parts
                    images.append(acb_poly((sum(parts[1:], parts[0]) / factorial(d)).coeffs()[lowest:]))
                weights = tuple(map(mul, weights, steps))
            depth = mode.resonances.get(i, 0)
            for values, rests in zip(series, residuals, strict=True):
                for m in reversed(range(width - depth if i else 0)):
                    known = sum(images[d][0] * values[m + d][i] for d in range(depth + 1, width - m))
                    values[m + depth][i] = -(rests[m][0] + known) / images[depth][0]
                for m in range(width):
                    for d in range(width - m):
                        rests[m] += images[d] * values[m + d][i]
                    rests[m] = rests[m].right_shift(1)
            if self.count > 100:
                report("series", i + 1, self.count)
        return series

    def _slow_part(self, n: int) -> Ball:
        """The logarithm of G(n) without its factorial and its base."""
        return sum((a * arb(n) ** s for s, a in self.exponential), self.power * arb(n).log())

    def growth(self, n: int) -> Ball:
        """G(n)."""
        return (self.factorial * arb(n + 1).lgamma() + self._slow_part(n)).exp() * self.base**n

    def columns(self, n: int) -> list[list[Ball]]:
        """For each solution its values at n, …, n + order − 1, over G(n)."""
        polynomials = [list(map(acb_poly, values)) for values in self.series]
        found: list[list[Ball]] = [[] for _ in polynomials]
        start, quick = self._slow_part(n), acb(1)
        for index in range(n, n + self.order):
            t, logarithm = 1 / arb(index).root(self.mode.ramification), arb(index).log()
            ratio = quick * (self._slow_part(index) - start).exp()
            for column, parts in zip(found, polynomials, strict=True):
                column.append(ratio * sum(p(t) * logarithm**m / factorial(m) for m, p in enumerate(parts)))
            quick *= self.base * arb(index + 1) ** self.factorial
        return found

    @cached_property
    def _majorants(self) -> tuple[list[Ball], Ball]:
        """For each m a polynomial in t that bounds the fᵢₘ of all solutions, and one for the recurrence."""
        sizes = [
            arb_poly([sum(each.abs_upper() for each in column) for column in zip(*rows, strict=True)])
            for rows in zip(*self.series, strict=True)
        ]
        q, total = self.mode.ramification, arb_poly()
        for k, delay in self._delays.items():
            spread = [0] * (delay + q * len(self.rows[k]))
            spread[delay::q] = [each.abs_upper() for each in self.rows[k]]
            total += arb_poly(spread) * self.base.abs_upper() ** k
        return sizes, total

    def still_falls(self, n: int) -> bool:
        """Whether the last terms at n are smaller than those before them, so that more terms may help."""
        t, width = 1 / arb(n).root(self.mode.ramification), max(self.count // 4, 1)
        terms = [value * t**i for i, value in enumerate(sum(self._majorants[0], arb_poly()).coeffs())]
        return not sum(terms[-width:]) > sum(terms[-2 * width : -width]) or len(terms) < self.count - width

    def size(self, reach: int, n: int) -> Ball:
        """A bound on each solution at m + k over G(m)·(base·m^factorial)ᵏ, for k up to the order.

        It holds for complex |1/m| ≤ 1/reach, where log(m) is taken as a separate number up to log(n).
        """
        shrunk = 1 - arb(self.order) / reach
        logarithm = -shrunk.log()
        swell = (abs(self.factorial) * self.order + self.power.abs_upper()) * logarithm
        swell += sum(a.abs_upper() * arb(reach) ** s * (1 - shrunk**s) for s, a in self.exponential)
        t, logarithm = 1 / arb(reach - self.order).root(self.mode.ramification), logarithm + arb(n).log()
        return swell.exp() * sum(p(t) * logarithm**m / factorial(m) for m, p in enumerate(self._majorants[0]))

    def residual(self, n: int) -> tuple[Ball, int]:
        """R with |L·solution| ≤ R·|G(m)|·m^top·(n/m)^(count/q)·(log(m)/log(n))^(logarithms − 1) for m ≥ n.

        As a function of t it has a zero of known order, so Schwarz's lemma bounds it from any larger circle.
        The best of those comes with it, as 1/|x|.
        """
        q, reach, best = self.mode.ramification, 2 * self.order, arb.pos_inf()
        while reach <= n:
            decay = (arb(reach) / n).root(q) ** (self.count + self.mode.exact.lowest)
            bound = (self._majorants[1](1 / arb(reach).root(q)) * self.size(reach, n) * decay).upper()
            if bound < best:
                best = bound
            elif best.is_finite():
                break
            reach *= 2
        return best, reach // 2
