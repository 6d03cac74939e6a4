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
from typing import NamedTuple

from flint import acb_mat, ctx

from dideals.bounds import enforce
from dideals.numeric.growth.given_sequence import GivenSequence
from dideals.numeric.growth.modes import Mode, Rate, first_difference
from dideals.numeric.growth.truncations import Rows, Truncation, acb_poly, real
from dideals.symbolic.proofs.balls import Ball, acb, arb, precision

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


def _drift(row: list[Ball], start: int) -> Ball | None:
    """A ball that holds n·log|p(n)/(its leading term)| for all n ≥ start, where that is near 1."""
    x = arb(0).union(1 / arb(start))
    slope = acb_poly(row[1:])(x) / row[0]
    size = slope.abs_upper()
    # |log|1 + z| − Re z| ≤ |z|² for |z| ≤ 1/2.
    return slope.real + arb(0, 1) * size**2 / start if 2 * size < start else None


class _Bounds(NamedTuple):
    """For each solution, a bound on its residual, and on the sum of its entries of w times their decay."""

    residuals: list[Ball]
    responses: list[Ball]

    @property
    def total(self) -> Ball:
        return sum(a * b for a, b in zip(self.residuals, self.responses, strict=True))


def _assigned(values: list[Ball]) -> list[tuple[Ball, int]]:
    """Upper bounds with the rows 1, 2, … that make a product or a sum over a permutation greatest."""
    return [(value, row) for row, value in enumerate(sorted(each.upper() for each in values), 1)]


def _bounds(parts: list[Truncation], rows: Rows, start: int, determinant: Ball) -> _Bounds | Ball | None:
    """None if the start is too early; a number if the series lack that many powers of n."""
    n, order, degree = arb(start), len(rows) - 1, len(rows[0]) - len(rows[-1])
    trailing, leading = _drift(rows[0], start), _drift(rows[-1], start)
    if trailing is None or leading is None:
        return None
    # By Abel's identity the determinant, over the rates, falls at most as n^(−fall).
    fall = (leading - trailing + degree * (1 + arb(0, 1) / start)).upper()
    floor = determinant.abs_lower() * abs(rows[0][0] / rows[-1][0]) * n**degree
    floor /= 2 * ((2 * abs(fall) + abs(degree)) / start).exp()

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
    decays = (
        power + excess[part] - arb(part.count) / part.mode.ramification
        for power, part in zip(powers, each, strict=True)
    )
    exponent = _greatest(slopes) + _greatest(decays)
    if not exponent < -2:
        return exponent + 2
    # The sum of (n/start)^exponent from the start on; the leading coefficient is half its first term or more.
    length = 1 + n / (-exponent - 1)
    residuals = {part: part.residual(start) * n ** excess[part] * 2 / abs(rows[-1][0]) for part in parts}
    return _Bounds([residuals[part] for part in each], [value * length / floor for value in cofactors])


class Constants(NamedTuple):
    """The `constants` of the solutions of each mode of one level, and the `series` that they multiply."""

    constants: dict[Mode, list[Ball]]
    series: dict[Mode, Truncation]


def _read_off(
    sequence: GivenSequence,
    parts: list[Truncation],
    level: list[Mode],
    start: int,
    matrix: Ball,
    bounds: _Bounds,
) -> Constants:
    columns, weights = sequence.terms_at(start)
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


def constants_of(
    sequence: GivenSequence, levels: list[list[Mode]], place: int, depth: int
) -> Constants | None:
    """Those of one level, provided that the constants of the levels before it are zero.

    The series reach `depth` powers of n or more. None asks for more than the precision in force.
    """
    bits, order, modes = ctx.prec, sequence.equation.order, [mode for level in levels for mode in level]
    # The exact terms cost about start, and the series count², where start^count must pass 2^bits.
    start = max(int(bits**1.4) // 2, 16 * order, sequence.start)
    reach = max(depth, int(bits / math.log2(start / (2 + bits / 40))) + order + 2)
    rate, shared = levels[place][0].rate, sum(a.rate.base == b.rate.base for a in modes for b in modes)
    pairs = [(rate, level[0].rate) for level in levels[:place]]
    pairs += [(level[0].rate, rate) for level in levels[place + 1 :]]
    with precision(_ROUGH + bits):
        while not all(_stays_below(*pair, start) for pair in pairs):
            sequence.check_size(start := 2 * start)
    while True:
        sequence.check_size(start)
        # Solutions with one base differ by powers of 1/n, and those cancel in the determinant.
        with precision(bits + (shared // 2 + 2) * start.bit_length() + 2 * order):
            counts = [reach * mode.ramification for mode in modes]
            enforce("work", order * sum(c * c for c in counts) * (1 + bits // 64), "the work of the series")
            rows = sequence.rows()
            parts = [Truncation(mode, rows, count) for mode, count in zip(modes, counts, strict=True)]
            for _ in range(3):
                matrix = acb_mat([column for part in parts for column in part.columns(start)]).transpose()
                if not (determinant := matrix.det()).is_finite():
                    return None
                with precision(_ROUGH):
                    bounds = _bounds(parts, rows, start, determinant)
                if isinstance(bounds, _Bounds):
                    if determinant.contains(0):
                        return None
                    if bounds.total < arb(2) ** (8 - bits):
                        return _read_off(sequence, parts, levels[place], start, matrix, bounds)
                elif bounds is not None:
                    reach += int(float(bounds))
                    break
                start *= 2
        reach += reach // 2
