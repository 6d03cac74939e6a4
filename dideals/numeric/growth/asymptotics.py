"""The public `asymptotics`: which terms there are, and when a constant may be called zero."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import chain, islice
from typing import NamedTuple, Unpack

from dideals.bounds import enforce
from dideals.control import Options, controlled
from dideals.errors import Error, InvalidInput, LimitExceeded, Undecided, Unsupported
from dideals.numeric.accuracy import GUARD, bits_for, to_digits
from dideals.numeric.given_numbers import Number, NumberLike
from dideals.numeric.growth.asymptotic_expansion import AsymptoticExpansion, AsymptoticTerm
from dideals.numeric.growth.forced_sequence import forced_of, homogeneous
from dideals.numeric.growth.given_sequence import GivenSequence, Unknowns, sequence_of
from dideals.numeric.growth.limit_constants import Constants, constants_of
from dideals.numeric.growth.modes import Mode, levels_of
from dideals.numeric.growth.truncations import LOST_BY_TERM, Truncation
from dideals.numeric.growth.written_growth import Scale
from dideals.ode.morphisms import integer, scalar
from dideals.ode.sequences.terms import by_index
from dideals.ore import euclid
from dideals.ore.algebra import SHIFT
from dideals.ore.arguments import OperatorLike
from dideals.ore.ranges import lowered, stated_in
from dideals.ore.read.declared import with_declarations
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.balls import Ball, acb, precision

# Room for terms whose constants may be zero, in powers of n.
_SPARE = 4


class _Size(NamedTuple):
    """One size in the level of this place, and for each of its scales the (mode, solution, index) in it."""

    place: int
    log: int
    scales: dict[Scale, list[tuple[Mode, int, int]]]


def _sizes(sequence: GivenSequence, level: list[Mode], place: int) -> Iterator[_Size]:
    """The sizes that occur in the series of a level, from the greatest down. They end if the series do."""
    known: dict[Mode, Truncation] = {}

    def occurs(mode: Mode, solution: int, index: int, log: int) -> bool:
        if not index:
            return log == solution
        if mode.exact.length and index >= mode.exact.length:
            return False
        if mode not in known or index >= known[mode].count:
            with precision(128 + LOST_BY_TERM * 2 * index):
                known[mode] = Truncation(mode, sequence.rows(), 2 * index + 2)
        ball = known[mode].series[solution][log][index]
        return not (ball.is_zero() or ball.contains(0) and mode.exact.vanishes(solution, index, log))

    pending = {mode: (mode.power.real, 0) for mode in level}
    while pending:
        power = max(each for each, _ in pending.values())
        here = [(mode, index) for mode, (each, index) in pending.items() if each == power]
        for log in reversed(range(max(mode.logarithms for mode, _ in here))):
            size = _Size(place, log, {})
            for mode, index in here:
                for solution in range(mode.multiplicity if log < mode.logarithms else 0):
                    if occurs(mode, solution, index, log):
                        scale = Scale(
                            mode.rate, mode.power.mapped(1, Fraction(-index, mode.ramification)), log
                        )
                        size.scales.setdefault(scale, []).append((mode, solution, index))
            if size.scales:
                yield size
        for mode, index in here:
            pending[mode] = power.mapped(1, Fraction(-1, mode.ramification)), index + 1
            if mode.exact.length and index + 1 >= mode.exact.length:
                del pending[mode]


class _Expander:
    """The first terms from one level on. They are the sequence's, if the constants before it are zero."""

    def __init__(self, sequence: GivenSequence, levels: list[list[Mode]], place: int, terms: int) -> None:
        self.sequence, self.levels, self.terms = sequence, levels, terms
        self._coming = chain.from_iterable(_sizes(sequence, levels[k], k) for k in range(place, len(levels)))
        self._known: list[_Size] = []
        self.constants = cache(self._constants)

    def _first(self, count: int) -> list[_Size]:
        self._known += islice(self._coming, max(count - len(self._known), 0))
        return self._known[:count]

    def _constants(self, bits: int) -> list[list[Ball]]:
        """For each size, those of its scales. A size whose balls all hold zero does not count as a term."""
        count, depths, found = self.terms, dict[int, int](), dict[int, Constants]()
        while True:
            sizes = self._first(count)
            with precision(bits):
                for size in reversed(sizes):
                    needed = max(i // mode.ramification for g in size.scales.values() for mode, _, i in g)
                    if needed >= depths.get(size.place, 0):
                        depths[size.place] = needed + _SPARE
                        if not (own := constants_of(self.sequence, self.levels, size.place, needed + _SPARE)):
                            return [[acb("nan")]]
                        found[size.place] = own
                rows = [
                    [found[size.place].coefficient(group, size.log) for group in size.scales.values()]
                    for size in sizes
                ]
            wanted, last = self.terms + sum(map(_may_vanish, rows)), found[sizes[-1].place].constants
            if wanted == count or len(sizes) < count or count > _SPARE * (self.terms + _SPARE):
                return rows
            if all(map(_may_vanish, last.values())) and not all(mode.exact.length for mode in last):
                return rows
            count = wanted

    def has_doubts(self, digits: int) -> bool:
        return any(each.contains(0) for row in self.constants(bits_for(digits) + GUARD) for each in row)

    def expansion(self, digits: int, loss: int = 0) -> AsymptoticExpansion:
        rows = to_digits(self.constants, digits, wide=not self.sequence.is_exact, loss=loss)
        name, is_real, terms = self.sequence.equation.variable, self.sequence.is_real, []
        sizes = self._first(len(rows) + 1)
        for size, row in zip(sizes, rows, strict=False):
            for scale, constant in sorted(zip(size.scales, row, strict=True), key=lambda pair: pair[0].order):
                constant = acb(constant.real) if is_real and not scale.side else constant
                terms.append(AsymptoticTerm(name, constant, scale, digits))
        remainder = min(sizes[-1].scales, key=lambda scale: scale.order) if len(sizes) > len(rows) else None
        return AsymptoticExpansion(name, tuple(terms), remainder, is_real, digits)


def _may_vanish(balls: Iterable[Ball]) -> bool:
    return all(each.contains(0) for each in balls)


def _undecided(found: AsymptoticExpansion, expander: _Expander, digits: int) -> Undecided:
    message = (
        f"the greatest term is {found.terms[0]}, and no constant of that growth is proved to be zero "
        "or apart from zero (more digits would look closer)"
    )
    with suppress(LimitExceeded, Undecided):
        for place in range(1, len(expander.levels)):
            rest = _Expander(expander.sequence, expander.levels, place, expander.terms).expansion(digits)
            if not _may_vanish(rest.constants):
                return Undecided(f"{message}; if the greater terms vanish, the expansion is {rest}")
    return Undecided(message)


def _expansion(sequence: GivenSequence, terms: int, digits: int) -> AsymptoticExpansion:
    expander = _Expander(sequence, levels_of(sequence.equation, sequence.embedding), 0, terms)
    # Factors are sought only if they can matter: a constant that is apart from zero needs no proof.
    if expander.has_doubts(digits) and (least := sequence.with_least_recurrence()) is not sequence:
        expander = _Expander(least, levels_of(least.equation, least.embedding), 0, terms)
    # A constant that may still be zero is followed to twice the digits.
    found = expander.expansion(digits, bits_for(digits) if expander.has_doubts(digits) else 0)
    if _may_vanish(found.constants) and sequence.is_exact:
        raise _undecided(found, expander, digits)
    return found


def _merged(values: dict[int, Expression], stated: Mapping[int, NumberLike]) -> dict[int, Expression]:
    for index, value in stated.items():
        if values.setdefault(index, number := Number.of(value).expression) != number:
            raise InvalidInput(f"the term of index {index} is given two different values")
    return values


def _read(
    source: OperatorLike, given: dict[int, NumberLike], start: int | None
) -> tuple[str, GivenSequence | None]:
    balls, forced = Unknowns(), None
    values = {index: balls.expression(Number.of(value)) for index, value in given.items()}
    try:
        algebra, terms = scalar(source, "asymptotics", (SHIFT,))
        stated = stated_in(source)
    except (InvalidInput, Unsupported):
        with suppress(Error):
            forced = forced_of(source)
        if forced is None:
            raise
    values = _merged(values, stated.values if forced is None else forced.values)
    low, first = min(values, default=0) if start is None else start, (forced or stated).first
    if forced is not None:
        algebra, terms, values, low = homogeneous(forced, values, low if first is None else max(low, first))
    elif euclid.order(terms) < 1:
        raise InvalidInput("asymptotics needs a recurrence of order at least 1")
    elif first is not None:
        terms, first = lowered(algebra, terms, first) if len(terms) > 1 else (terms, first)
        low = max(low, first)
    return algebra.variables[0], sequence_of(algebra, terms, values, balls, low)


@with_declarations
def asymptotics(
    recurrence: OperatorLike,
    initial: Iterable[NumberLike] | Mapping[int, NumberLike] = (),
    terms: int = 3,
    digits: int = 15,
    *,
    start: int | None = None,
    **options: Unpack[Options],
) -> AsymptoticExpansion:
    """The expansion for large n of the sequence with this recurrence and these first terms.

    `initial` and `start` are as in `nth_term`; values may also be constants such as pi, or balls. The
    recurrence may have a right-hand side. Each size n^α·log(n)ᵏ counts as one of the `terms`, with all
    that oscillates at that size. Growth and exponents are exact, and each constant is a ball that
    provably holds the value, with `digits` digits unless it holds zero or initial balls are too wide.

    A constant is called zero only if a factor of the recurrence proves it. Otherwise its term is kept, with
    a ball that holds zero, and is not counted. Raises Undecided if no other term can be reached, and
    InvalidInput if values are lacking or contradict the recurrence, or if a parameter has no value.

    >>> asymptotics("(n + 2)*Sn - 4*n - 2", [1], terms=2, digits=6)
    4^n*(0.56419/n^(3/2) - 0.634713/n^(5/2) + O(1/n^(7/2)))
    """
    count, first = integer(terms, "terms"), None if start is None else integer(start, "start")
    if isinstance(terms, bool) or count < 1:
        raise InvalidInput(f"terms must be a positive integer, not {terms!r}")
    enforce("terms", count, "the number of terms")
    bits_for(digits)
    given = by_index(initial, first)

    def work() -> AsymptoticExpansion:
        name, sequence = _read(recurrence, given, first)
        if sequence is None:
            return AsymptoticExpansion(name, (), None, True, int(digits))
        return _expansion(sequence, count, int(digits))

    return controlled(work, options)
