"""One step: the equation in t, where x = centre + step·t, and the recurrence of its Taylor coefficients."""

from __future__ import annotations

from functools import lru_cache
from math import comb, factorial, perm, prod
from typing import NamedTuple

from flint import fmpz, fmpz_mat

from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Gaussian
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.majorant import BOUND_BITS, Majorant, majorant, norm
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

_ZERO = fmpz(0)
# How often the precision is doubled where the shift of inexact coefficients cancels.
_DOUBLINGS = 8


class Recurrence(NamedTuple):
    """unit·n(n−1)…(n−r+1)·uₙ = Σ Cⱼ(n)·uₙ₋ⱼ, for 1 ≤ j ≤ depth, with matrices Cⱼ of Gaussian integers.

    Row p of `differences[depth − j]` is the p-th forward difference of Cⱼ at n = r: the real parts of its
    entries, and then the imaginary parts unless `is_real`. It comes from an equation whose polynomials,
    divided by `unit`, have norms that sum to at most `weight`, and differ from the true ones by `slack`.
    """

    order: int
    size: int
    unit: fmpz
    differences: list[list[list[fmpz]]]
    is_real: bool
    weight: Ball
    slack: Ball

    @property
    def depth(self) -> int:
        return len(self.differences)


class Step:
    """The equation on the disk |x − centre| ≤ |step|. Its `majorant` is None if the disk is too large."""

    def __init__(self, equation: ExactEquation, centre: Gaussian, step: Gaussian) -> None:
        self.equation, self.centre, self.step = equation, centre, step
        self._exact = self._exact_shift() if equation.is_gaussian else None
        self.majorant: Majorant | None = majorant(self._exact or self._shift(BOUND_BITS // 2), equation.size)

    def _exact_shift(self) -> list[Ball]:
        """A multiple of the equation in t whose coefficients are Gaussian integers."""
        equation, parts = self.equation, (*self.centre, *self.step)
        bottom = parts[0].q.lcm(parts[1].q).lcm(parts[2].q).lcm(parts[3].q)
        a, b, c, d = tops = [(part * bottom).p for part in parts]
        polynomials, degree = equation.polynomials(0), equation.degree
        length = max(bottom.bit_length(), *(top.bit_length() for top in tops)) + 2
        # Enough to tell each integer, also after a product of two, and where FLINT shifts by factorials.
        self._bits = 2 * (equation.height + (degree + equation.order) * (length + degree.bit_length())) + 64
        with balls.precision(self._bits):
            if bottom != 1:
                powers = [acb(bottom ** (degree - i)) for i in range(degree + 1)]
                polynomials = [
                    acb_poly([x * y for x, y in zip(p.coeffs(), powers, strict=False)]) for p in polynomials
                ]
            return self._substituted(polynomials, acb(a, b), acb(c, d), bottom)

    def _shift(self, bits: int) -> list[Ball]:
        """The equation in t with a(0) = 1, and with errors below 2^−bits if its constants allow that."""
        if self._exact:
            with balls.precision(bits + BOUND_BITS):
                scale = 1 / self._exact[-1][0]
                return [p * scale for p in self._exact]
        for attempt in range(1 if self.equation.is_wide else 0, _DOUBLINGS):
            with balls.precision(working := (bits + 64) << attempt):
                found = self.equation.polynomials(working)
                found = self._substituted(found, acb(*self.centre), acb(*self.step), fmpz(1))
                scale = 1 / found[-1][0]
                found = [p * scale for p in found]
                limit = arb(2) ** -bits
                if all(c.rad() < limit for p in found for c in p.coeffs()):
                    break
                if self.equation.is_wide and scale.is_finite():
                    break
        return found

    def _substituted(self, polynomials: list[Ball], centre: Ball, step: Ball, bottom: fmpz) -> list[Ball]:
        order, area, line = self.equation.order, self.equation.size**2, acb_poly([centre, step])
        scales = [prod([step] * (order - k), start=acb(bottom**k)) for k in range(order + 1)]
        return [p(line) * scales[i // area] if p.length() else p for i, p in enumerate(polynomials)]

    def recurrence(self, bits: int) -> Recurrence:
        """The exact recurrence if it is short; otherwise one that is rounded to that many bits."""
        if self._exact and magnitude(self._exact[-1][0].abs_upper()) < bits:
            with balls.precision(self._bits):
                first = self._exact[-1][0]
                turn = first.conjugate() if first.imag != 0 else acb(1 if first.real > 0 else -1)
                found = [(p * turn).coeffs() for p in self._exact]
                parts = [
                    [[c.real.unique_fmpz() for c in p], [c.imag.unique_fmpz() for c in p]] for p in found
                ]
            common = _ZERO
            for number in (n for pair in parts for part in pair for n in part):
                common = common.gcd(number)
            parts = [[[n // common for n in part] for part in pair] for pair in parts]
            return _recurrence(self.equation, parts, arb(0), not any(any(pair[1]) for pair in parts))
        shifted, unit = self._shift(bits), fmpz(1) << bits
        with balls.precision(bits + BOUND_BITS):
            scaled = [p * unit for p in shifted]
            parts = [
                [[nearest(c.real) for c in p.coeffs()], [nearest(c.imag) for c in p.coeffs()]] for p in scaled
            ]
            parts[-1][0][0], parts[-1][1][0] = unit, _ZERO
            errors = [p - acb_poly(list(map(acb, *pair))) for p, pair in zip(scaled, parts, strict=True)]
            # An imaginary part that is only rounded away still moves the solutions off the real line.
            is_real = all(c.imag.is_zero() for p in shifted for c in p.coeffs())
            return _recurrence(self.equation, parts, (sum(map(norm, errors), arb(0)) / unit).upper(), is_real)


def nearest(value: Ball) -> fmpz:
    """An integer within 1/2 of the midpoint of a finite arb."""
    mantissa, exponent = value.mid().man_exp()
    if exponent >= 0:
        return fmpz(mantissa << int(exponent))
    return _ZERO if -exponent > mantissa.bit_length() else fmpz(((mantissa >> int(-exponent - 1)) + 1) >> 1)


def _recurrence(
    equation: ExactEquation, parts: list[list[list[fmpz]]], slack: Ball, is_real: bool
) -> Recurrence:
    """`parts` has the real and the imaginary coefficients of each polynomial."""
    order, size, area = equation.order, equation.size, equation.size**2
    *lower, leading = parts
    nothing: list[list[fmpz]] = [[], []]
    entries = [*lower, *(leading if i % (size + 1) == 0 else nothing for i in range(area))]
    lists = [
        (order - k, entries[k * area + i][half])
        for k in range(order + 1)
        for half in range(2 - is_real)
        for i in range(area)
    ]
    depth = max(1, *(len(values) - 1 + lag for lag, values in lists if values))
    # Column j has the coefficients of t^(j − r + k) in the matrices Aₖ.
    padded = [([_ZERO] * lag + values + [_ZERO] * (depth + 1))[: depth + 1] for lag, values in lists]
    columns, width = list(zip(*padded, strict=True)), len(lists) // (order + 1)
    differences = [
        (_differences(order, lag) * fmpz_mat(order + 1, width, columns[lag])).tolist()
        for lag in range(depth, 0, -1)
    ]
    unit = leading[0][0]
    with balls.precision(64):
        weight = (arb(sum(sum(map(abs, part)) for pair in parts for part in pair)) / unit).upper()
    return Recurrence(order, size, unit, differences, is_real, weight, slack)


@lru_cache(maxsize=1024)
def _differences(order: int, lag: int) -> fmpz_mat:
    """Entry (p, k) is minus the p-th difference of (n − lag)(n − lag − 1)…, with k factors, at n = order."""

    def falling(n: int, k: int) -> int:
        return perm(n, k) if n >= 0 else (-1) ** k * perm(k - n - 1, k)

    span = range(order + 1)
    return fmpz_mat(
        [
            [-comb(k, p) * factorial(p) * falling(order - lag, k - p) if k >= p else 0 for k in span]
            for p in span
        ]
    )
