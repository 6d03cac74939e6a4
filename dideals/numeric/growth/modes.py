"""The formal solutions of a recurrence with complex constants, in the exact order of their growth."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from itertools import groupby
from typing import NamedTuple

from dideals.numeric.growth.algebraic_numbers import Algebraic, Embedding, rational
from dideals.ode.equation import Equation
from dideals.ode.sequences.birkhoff import exponents_with_rows, series_of
from dideals.ode.sequences.growth_series import RecurrenceExponent, RecurrenceSeries
from dideals.symbolic.proofs.balls import precision

_ZERO = rational(0)


class Rate(NamedTuple):
    """n!^factorial·baseⁿ·exp(Σ a·n^s), over the pairs (s, a) of `exponential`, by falling s."""

    factorial: Fraction
    base: Algebraic
    exponential: tuple[tuple[Fraction, Algebraic], ...]


def first_difference(first: Rate, second: Rate) -> tuple[Fraction, int]:
    """The first s at which the moduli differ, 2 for the factorial and 1 for the base, and the sign there.

    It is (0, 0) if they are equal.
    """
    if first.factorial != second.factorial:
        return Fraction(2), 1 if first.factorial > second.factorial else -1
    a, b = first.base, second.base
    if a != b:
        with precision(64):
            gap = abs(a.ball()) - abs(b.ball())
        if not gap.contains(0):
            return Fraction(1), 1 if gap > 0 else -1
        if a != b.conjugate and a.modulus != b.modulus:
            return Fraction(1), 1 if b.modulus < a.modulus else -1
    ours, theirs = dict(first.exponential), dict(second.exponential)
    for s in sorted({*ours, *theirs}, reverse=True):
        a, b = ours.get(s, _ZERO).real, theirs.get(s, _ZERO).real
        if a != b:
            return s, 1 if b < a else -1
    return Fraction(0), 0


def _lag(first: Rate, second: Rate) -> int:
    return first_difference(second, first)[1]


# A key that sorts rates from the greatest modulus down.
by_modulus = cmp_to_key(_lag)


class Conjugates:
    """An exponent over its own field, which says exactly which coefficients of its series vanish."""

    def __init__(self, equation: Equation, exponent: RecurrenceExponent, lowest: int) -> None:
        # Dividing out the growth leaves the recurrence a multiple of n^(−lowest/ramification).
        self.equation, self.exponent, self.lowest = equation, exponent, lowest
        self._series: list[RecurrenceSeries] = []
        # The number of terms, once all the series are known to end. Constant coefficients give powers of n.
        self.length = None if max(equation.degrees) else 1

    def _is_solution(self, series: RecurrenceSeries) -> bool:
        (factorial, base, _), power = self.exponent._growth, int(self.exponent._power.rational() or 0)
        field = base.field
        n, total, ratio = field.symbol(self.equation.variable), field.zero, field.one
        for k, coefficient in enumerate(self.equation.functions):
            terms = (c * (n + k) ** (power - j) for j, _, c in series._summands())
            total += field(coefficient) * ratio * sum(terms, field.zero)
            ratio *= base * (n + k + 1) ** int(factorial)
        return not total

    def try_length(self, length: int) -> None:
        """Only a rational multiple of n!^μ·cⁿ with a whole μ can end: other shifts are independent."""
        (factorial, _, exponential), power = self.exponent._growth, self.exponent._power.rational()
        if self.length or exponential or factorial.denominator > 1 or power is None or power.q != 1:
            return
        found = series_of(self.equation, self.exponent, self.lowest, length)
        if all(not series.log_degree and self._is_solution(series) for series in found):
            self.length = length

    def vanishes(self, solution: int, index: int, log: int) -> bool:
        if self.length and (log or index >= self.length):
            return True
        if not self._series or index >= self._series[0].terms:
            self._series = list(series_of(self.equation, self.exponent, self.lowest, index + index // 2 + 2))
        values = self._series[solution]._values
        return index >= len(values) or log >= len(values[index]) or not values[index][log]


@dataclass(eq=False)
class Mode:
    """The solutions that begin with rate·n^power·log(n)ᵏ, for k below the multiplicity.

    `resonances` maps each i for which power − i/ramification is an exponent, 0 too, to its multiplicity.
    """

    rate: Rate
    power: Algebraic
    exact: Conjugates
    resonances: dict[int, int]

    @property
    def ramification(self) -> int:
        return self.exact.exponent.ramification

    @property
    def multiplicity(self) -> int:
        return self.exact.exponent.multiplicity

    @property
    def logarithms(self) -> int:
        """More than any power of the logarithm in the series."""
        return sum(self.resonances.values())

    def mirrors(self, other: Mode) -> bool:
        """Whether the two come from one exact exponent, and are complex conjugates."""
        ours, theirs = ([m.rate.base, m.power, *(a for _, a in m.rate.exponential)] for m in (self, other))
        return self.exact is other.exact and all(a.conjugate == b for a, b in zip(ours, theirs, strict=True))


def _modes(equation: Equation, embedding: Embedding) -> Iterator[Mode]:
    for exponent, lowest in exponents_with_rows(equation, 0):
        exact, (factorial, base, exponential) = Conjugates(equation, exponent, lowest), exponent._growth
        for each in embedding.extensions(base.field):
            parts = tuple((Fraction(s), each.number(a)) for s, a in exponential)
            yield Mode(
                Rate(Fraction(factorial), each.number(base), parts), each.number(exponent._power), exact, {}
            )


def levels_of(equation: Equation, embedding: Embedding) -> list[list[Mode]]:
    """All modes, in lists whose rates have one modulus, from the greatest down."""
    modes = list(_modes(equation, embedding))
    assert sum(mode.multiplicity for mode in modes) == equation.order
    for mode in modes:
        for other in (each for each in modes if each.rate == mode.rate):
            gap = mode.power.above(other.power)
            if gap is not None and gap >= 0 and (index := gap * mode.ramification) == math.floor(index):
                mode.resonances[int(index)] = other.multiplicity
    modes.sort(key=lambda mode: by_modulus(mode.rate))
    return [list(level) for _, level in groupby(modes, lambda mode: by_modulus(mode.rate))]
