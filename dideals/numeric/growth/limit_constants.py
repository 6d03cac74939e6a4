"""The constants of a sequence in the basis of formal solutions, with proved radii.

Let Φ(n) be the Casoratian matrix of the truncated solutions, and write consecutive terms as Φ(n)·c(n). Then
c(n + 1) = c(n) − w(n)·Σ ρₗ(n)·cₗ(n), where ρₗ is the residual of a solution in the monic recurrence and w the
last column of 1/Φ(n + 1). From some N on both are bounded by powers of n/N, so the changes have a small sum.
docs/method/numerics.md has the argument.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from flint import acb_mat, ctx

from dideals.bounds import enforce
from dideals.numeric.accuracy import magnitude
from dideals.numeric.growth.given_sequence import GivenSequence
from dideals.numeric.growth.modes import Mode, Rate, first_difference
from dideals.numeric.growth.truncations import LOST_BY_TERM, Rows, Truncation, acb_poly, real
from dideals.symbolic.proofs.balls import Ball, acb, arb, excludes_zero, precision

# The precision of the bounds.
_ROUGH = 64


def _greatest(values: Iterable[Ball]) -> Ball:
    first, *rest = values
    for value in rest:
        first = first.max(value)
    return first.upper()


def _stays_below(lower: Rate, upper: Rate, start: int) -> bool:
    """Whether |lower/upper|, which tends to 0, does not rise at any index from `start` on."""
    first, n = first_difference(lower, upper)[0], arb(start)
    slopes = {Fraction(2): real(lower.factorial - upper.factorial) * (n + 1).log()}
    slopes[Fraction(1)] = (abs(lower.base.ball()) / abs(upper.base.ball())).log()
    for sign, rate in ((1, lower), (-1, upper)):
        for s, value in rate.exponential:
            slopes[s] = slopes.get(s, 0) + sign * value.ball().real * real(s) * n ** real(s - 1)
    # The first slope is negative, and the later ones fall off more quickly than it does.
    return bool(slopes[first] + sum(value.max(0) for s, value in slopes.items() if s < first) < 0)


def _drift(row: list[Ball], start: int) -> tuple[Ball, Ball] | None:
    """b and C with log|p(n)/(its leading term)| = b/n ± C/n² for all n ≥ start, if that is near 0."""
    x, first = arb(0).union(1 / arb(start)), row[1] / row[0] if len(row) > 1 else acb(0)
    second = (acb_poly(row[2:])(x) / row[0]).abs_upper()
    size = first.abs_upper() + second / start
    # |log|1 + z| − Re z| ≤ |z|² for |z| ≤ 1/2.
    return (first.real, second + size**2) if 2 * size < start else None


class _Bounds(NamedTuple):
    """For each solution, a bound on its residual, and on the sum of its entries of w times their decay."""

    residuals: list[Ball]
    responses: list[Ball]
    # The power of n at which the changes from each mode fall, unless its series are solutions.
    exponents: dict[Mode, Ball]

    @property
    def total(self) -> Ball:
        return sum(a * b for a, b in zip(self.residuals, self.responses, strict=True))


def _assigned(values: list[Ball]) -> list[tuple[Ball, int]]:
    """Upper bounds with the rows 1, 2, … that make a product or a sum over a permutation greatest."""
    return [(value, row) for row, value in enumerate(sorted(each.upper() for each in values), 1)]


def _bounds(
    parts: list[Truncation], rows: Rows, start: int, determinant: Ball
) -> _Bounds | dict[Mode, int] | None:
    """None if the start is too early; if series are too short, the powers of n that each lacks."""
    n, order, degree = arb(start), len(rows) - 1, len(rows[0]) - len(rows[-1])
    if all(part.is_solution for part in parts):
        return _Bounds([arb(0)] * order, [arb(0)] * order, {})
    trailing, leading = _drift(rows[0], start), _drift(rows[-1], start)
    if trailing is None or leading is None:
        return None
    # By Abel's identity the determinant, over the rates, falls at most as n^(−fall).
    fall = leading[0] - trailing[0] + degree
    floor = determinant.abs_lower() * abs(rows[0][0] / rows[-1][0]) * n**degree
    floor /= 2 * ((2 * abs(fall) + 2 * abs(degree) + leading[1] + trailing[1]) / (start - 1)).exp()

    each = [part for part in parts for _ in part.series]
    powers = [part.power.real + (part.mode.logarithms - 1) / n.log() for part in each]
    sizes = {part: part.size(start, start) for part in parts}
    ratios = [abs(part.base) * n**part.factorial for part in each]
    cofactors, slopes = [], []
    for j in range(order):
        others = [k for k in range(order) if k != j]
        products = (value**row for value, row in _assigned([ratios[k] for k in others]))
        cofactors.append(
            math.prod([*products, *(sizes[each[k]] for k in others)], start=arb.fac_ui(order - 1))
        )
        slope = sum(value * row for value, row in _assigned([each[k].factorial for k in others]))
        slopes.append(sum((powers[k] for k in others), slope + fall - degree))

    excess = {part: real(part.top - (len(rows[-1]) - 1)) for part in parts}
    steepest = _greatest(slopes)
    exponents = {
        part.mode: steepest + power + excess[part] - arb(part.count) / part.mode.ramification
        for power, part in zip(powers, each, strict=True)
        if not part.is_solution
    }
    if not (exponent := _greatest(exponents.values())) < -2:
        return {mode: max(math.floor(float(value.upper())) + 4, 0) for mode, value in exponents.items()}
    # The sum of (n/start)^exponent from the start on; the leading coefficient is half its first term or more.
    length = 1 + n / (-exponent - 1)
    residuals = {
        part: arb(0)
        if part.is_solution
        else 2 * part.residual(start)[0] * n ** excess[part] / abs(rows[-1][0])
        for part in parts
    }
    return _Bounds(
        [residuals[part] for part in each], [value * length / floor for value in cofactors], exponents
    )


class Constants(NamedTuple):
    """The `constants` of the solutions of each mode of one level, and the `series` that they multiply."""

    constants: dict[Mode, list[Ball]]
    series: dict[Mode, Truncation]

    def coefficient(self, summands: list[tuple[Mode, int, int]], log: int) -> Ball:
        """That of a power of log(n), to which these (mode, solution, index) add."""
        parts = (self.constants[mode][k] * self.series[mode].series[k][log][i] for mode, k, i in summands)
        return sum(parts) / math.factorial(log)


def _casoratian(parts: list[Truncation], start: int) -> Ball:
    return acb_mat([column for part in parts for column in part.columns(start)]).transpose()


def _lesser_terms(
    sequence: GivenSequence, parts: list[Truncation], level: list[Mode], start: int
) -> tuple[Ball, Ball]:
    """`terms_at`, less nearly all that the greater solutions add, if their series end.

    Any combination of those would keep the constants of the level, so midpoints may choose it.
    """
    ahead = takewhile(lambda part: part.mode not in level, parts)
    if not (greater := [part.mode for part in ahead if part.is_solution]):
        return sequence.terms_at(start)
    with precision(ctx.prec + max(_lead(greater[0].rate, level[0].rate, 1, start), 0)):
        rows = sequence.rows()
        sharp = [Truncation(mode, rows, mode.exact.length or 0) for mode in greater]
        matrix = _casoratian(sharp + [part for part in parts if part.mode not in greater], start)
        columns, weights = sequence.terms_at(start)
        known = _casoratian(sharp, start)
        shares = matrix.mid().solve(columns.mid(), nonstop=True).mid().tolist()[: known.ncols()]
        return columns - known * acb_mat(shares), weights


def _read_off(
    sequence: GivenSequence,
    parts: list[Truncation],
    level: list[Mode],
    start: int,
    matrix: Ball,
    bounds: _Bounds,
) -> Constants:
    columns, weights = _lesser_terms(sequence, parts, level, start)
    # The weights come last, so that a wide one is not spread over terms that cancel.
    values = (matrix.solve(columns, nonstop=True) * weights).entries()
    # Gronwall's lemma: the changes raise this sum by less than a factor 2.
    scale = 2 * sum(a * b.abs_upper() for a, b in zip(bounds.residuals, values, strict=True))
    found: dict[Mode, list[Ball]] = {mode: [] for mode in level}
    each, square = [part for part in parts for _ in part.series], acb(arb(0, 1), arb(0, 1))
    for part, value, response in zip(each, values, bounds.responses, strict=True):
        if part.mode in found:
            found[part.mode].append((value + square * response * scale) / part.growth(start))
    return Constants(found, {part.mode: part for part in parts})


def _lead(upper: Rate, lower: Rate, low: int, high: int) -> int:
    """About the bits by which one rate outgrows another between two indices."""

    def logarithm(rate: Rate, n: int) -> Ball:
        slow = sum(value.ball().real * arb(n) ** real(s) for s, value in rate.exponential)
        return real(rate.factorial) * arb(n + 1).lgamma() + n * abs(rate.base.ball()).log() + slow

    with precision(2 * _ROUGH):
        first, last = (logarithm(upper, n) - logarithm(lower, n) for n in (low, high))
        return int(float(last - first) / math.log(2))


def _first_start(sequence: GivenSequence, levels: list[list[Mode]], place: int) -> int:
    if all(mode.exact.length for level in levels for mode in level):
        return max(sequence.start, 1)
    # The exact terms cost about start, and the series count², where start^count must pass 2^precision.
    start = max(int(ctx.prec**1.4) // 2, 32 * sequence.equation.order, sequence.start)
    rate = levels[place][0].rate
    pairs = [(rate, level[0].rate) for level in levels[:place]]
    pairs += [(level[0].rate, rate) for level in levels[place + 1 :]]
    with precision(4 * _ROUGH):
        while not all(_stays_below(lower, upper, start) for lower, upper in pairs):
            sequence.check_size(start := 2 * start)
    return start


def _shortfalls(parts: list[Truncation], bounds: _Bounds, goals: dict[Mode, int]) -> dict[Mode, float]:
    """The bits by which the residual of each mode is too large."""
    modes, response = [part.mode for part in parts for _ in part.series], sum(bounds.responses)
    products = {mode: each * response for mode, each in zip(modes, bounds.residuals, strict=True)}
    return {mode: magnitude(each.upper()) + goals[mode] for mode, each in products.items()}


def constants_of(
    sequence: GivenSequence, levels: list[list[Mode]], place: int, depth: int
) -> Constants | None:
    """Those of one level, provided that each series of the levels before it ends, or has the constant zero.

    Its series reach `depth` powers of n or more. None asks for more than the precision in force.
    """
    bits, order, level = ctx.prec, sequence.equation.order, levels[place]
    modes, start = [mode for each in levels for mode in each], _first_start(sequence, levels, place)
    # A solution that has died out needs a residual that is small, but not tiny.
    leads = {mode: max(_lead(level[0].rate, mode.rate, start // 2, start), 0) for mode in modes}
    goals = {mode: max(bits - 8 - leads[mode], order + 2) for mode in modes}
    gain = max(math.log2(start / (2 + order + bits / 40)), 1)
    reach = {m: max(depth * (m in level), int((goals[m] + 4 * order) / gain) + 4) for m in modes}
    # Solutions with one base differ by powers of 1/n, and those cancel in the determinant.
    close = sum(a.multiplicity * b.multiplicity for a in modes for b in modes if a.rate[:2] == b.rate[:2])
    known: dict[Mode, Truncation] = {}
    lost = ((close - order) // 2 + 3) * (start.bit_length() + 2) + 4 * order
    sequence.check_size(start)
    with precision(bits + lost + LOST_BY_TERM * depth * level[0].ramification):
        rows = sequence.rows()
        is_real = all(each.imag.is_zero() for row in rows for each in row)
        while True:
            counts = {mode: mode.exact.length or reach[mode] * mode.ramification for mode in modes}
            work = order * sum(count**2 for count in counts.values()) * (1 + bits // 64)
            enforce("work", work, "the work of the series")
            for mode, count in counts.items():
                if mode not in known or known[mode].count < count:
                    mirrors = (each for each in known.values() if is_real and each.mode.mirrors(mode))
                    mirror = next((each for each in mirrors if each.count >= count), None)
                    known[mode] = Truncation(mode, rows, count, mirror)
            parts = list(known.values())
            matrix = _casoratian(parts, start)
            if not excludes_zero(determinant := matrix.det()):
                return None
            with precision(_ROUGH):
                bounds = _bounds(parts, rows, start, determinant)
            if bounds is None:
                sequence.check_size(start := 2 * start)
            elif isinstance(bounds, dict):
                reach = {mode: reach[mode] + bounds.get(mode, 0) for mode in modes}
            elif max((lacks := _shortfalls(parts, bounds, goals)).values()) <= 0 and bounds.total < 0.5:
                return _read_off(sequence, parts, level, start, matrix, bounds)
            else:
                for part in (each for each in parts if each.mode in bounds.exponents):
                    # More terms help only well inside the circle that bounds the residual best.
                    mode, own = part.mode, math.log2(start / part.residual(start)[1])
                    helps = own >= 3 and part.still_falls(2 * start)
                    more = (lacks[mode] + float(bounds.exponents[mode])) / (own + 1) if helps else 0
                    reach[mode] += min(math.ceil(more) + 1, reach[mode]) if more > 0 else 0
                sequence.check_size(start := 2 * start)
