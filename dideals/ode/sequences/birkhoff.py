"""A basis of formal solutions of a recurrence at infinity (Birkhoff and Trjitzinsky).

The Newton polygon of the degrees gives n!^μ·cⁿ. With that divided out, Sᵏ = (1 + k/n)^D for D = n·d/dn
makes the recurrence a series in n^(−1/r) whose coefficients are polynomials in D. From there on it is
treated as a differential operator is: its polygons give the exponential, and Frobenius' method the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from dideals.errors import InvalidInput, Unsupported
from dideals.fields import extension, polynomials
from dideals.fields.field import RationalFunction
from dideals.fields.matrices import Vector
from dideals.ode.equation import Equation
from dideals.ode.local import points
from dideals.ode.local.series_coefficients import Rows, frobenius, heights_of
from dideals.ode.polygon import edges
from dideals.ode.sequences.growth_series import Growth, RecurrenceExponent, RecurrenceSeries
from dideals.ore.algebra import SHIFT
from dideals.ore.arguments import PointLike


def _roots(values: Vector, name: str) -> Iterator[tuple[RationalFunction, int]]:
    """A root of each irreducible factor of the polynomial with these coefficients, with its multiplicity."""
    parts = polynomials.factor(polynomials.evaluate(values, values[0].field.symbol(name)), name)
    roots = [(extension.tidy_root(part, name), multiplicity) for part, multiplicity in parts]
    yield from sorted(roots, key=lambda each: (each[0].rational() is None, -(each[0].rational() or 0)))


def _ratio(growth: Growth, shift: int, length: int) -> Vector:
    """The growth at n + shift over that at n, without its leading term, as a series in n^(−1/r)."""
    field, r = growth.base.field, growth.ramification
    logarithm = [field.zero] * length
    for i in range(1, (length - 1) // r + 1):
        logarithm[i * r] = field(-growth.factorial * sum((-j) ** i for j in range(1, shift + 1)) / i)
    for power, value in growth.exponential:
        for i, place in enumerate(range(int((1 - power) * r), length, r)):
            value = value * ((power - i) * shift / (i + 1))
            logarithm[place] += value
    slopes, found = [(i, value * i) for i, value in enumerate(logarithm) if value], [field.one]
    for j in range(1, length):
        found.append(sum((value * found[j - i] for i, value in slopes if i <= j), field.zero) / j)
    return found


def _rows(equation: Equation, growth: Growth, length: int) -> Rows:
    """The polynomials in D that go with the first powers of n^(−1/r), once the growth is divided out."""
    field, name, r = growth.base.field, equation.variable, growth.ramification
    sizes = {k: d + growth.factorial * k for k, d in enumerate(equation.degrees) if d >= 0}
    twisted: dict[int, Vector] = {}
    for k, size in sizes.items():
        ratio, twisted[k] = _ratio(growth, k, length), [field.zero] * length
        places = range(int((max(sizes.values()) - size) * r), length, r)
        for place, value in zip(
            places, polynomials.coefficients(equation.functions[k], name)[::-1], strict=False
        ):
            value = field(value) * growth.base**k
            for j in range(place, length):
                twisted[k][j] += value * ratio[j - place]
    rows, binomial = [field.zero] * length, field.one
    for i, start in enumerate(range(0, length, r)):
        for j in range(length - start):
            rows[start + j] += sum((series[j] * k**i for k, series in twisted.items()), field.zero) * binomial
        binomial *= (field.symbol(name) - i) / (i + 1)
    return [polynomials.coefficients(row, name) for row in rows]


def _refined(equation: Equation, growth: Growth, count: int) -> Iterator[tuple[RecurrenceExponent, int]]:
    """The exponents of the `count` solutions that begin with this growth, with their first non-zero rows."""
    name, r, zero = equation.variable, growth.ramification, growth.base.field.zero
    # If c has multiplicity m, then Dᵐ goes with n⁻ᵐ, and the polygon lies below that.
    length = count * r + 1
    while (
        len(heights := heights_of(rows := _rows(equation, growth, length))) <= count or heights[count] is None
    ):
        length += r
    lowest = next(j for j, row in enumerate(rows) if row)

    def over(root: RationalFunction) -> Growth:
        terms = tuple((s, root.field(value)) for s, value in growth.exponential)
        return Growth(growth.factorial, root.field(growth.base), terms)

    for root, multiplicity in _roots(rows[lowest], name):
        yield RecurrenceExponent(name, over(root), root, len(equation.field.tower), multiplicity), lowest
    for edge in edges(heights[: count + 1], len(rows[lowest]) - 1):
        start, on_edge, power = edge.points[0][0], dict(edge.points), edge.slope / r
        values = [
            rows[on_edge[k]][k] if k in on_edge and heights[k] == on_edge[k] else zero
            for k in range(start, edge.points[-1][0] + 1)
        ]
        for root, multiplicity in _roots(values, name):
            wider = over(root)
            wider = wider._replace(exponential=(*wider.exponential, (power, root / power)))
            yield from _refined(equation, wider, multiplicity)


def exponents_with_rows(equation: Equation, point: PointLike) -> Iterator[tuple[RecurrenceExponent, int]]:
    if equation.kind != SHIFT:
        raise Unsupported("formal solutions need a derivation or a shift, not a q-shift")
    # 0 is the default of the functions that recurrences share with differential equations.
    if point != 0 and not points.is_infinity(point):  # type: ignore[arg-type]
        raise InvalidInput('a recurrence has formal solutions only at infinity: give "oo", or no point')
    name, degrees = equation.variable, equation.degrees
    for edge in edges([-degree if degree >= 0 else None for degree in degrees]):
        on_edge = {k for k, height in edge.points if degrees[k] == -height and degrees[k] >= 0}
        values = [
            polynomials.coefficients(equation.functions[k], name)[-1] if k in on_edge else equation.field.zero
            for k in range(min(on_edge), max(on_edge) + 1)
        ]
        for base, multiplicity in _roots(values, name):
            yield from _refined(equation, Growth(edge.slope, base), multiplicity)


def recurrence_exponents(equation: Equation, point: PointLike) -> list[RecurrenceExponent]:
    return [exponent for exponent, _ in exponents_with_rows(equation, point)]


def series_of(
    equation: Equation, exponent: RecurrenceExponent, lowest: int, count: int
) -> Iterator[RecurrenceSeries]:
    """Those of one exponent, by rising power of the logarithm in their first term."""
    # Frobenius' method works in t = n^(−1/r), where D and log(t) are `step` times t·d/dt and log(n).
    step = Fraction(-1, exponent.ramification)
    rows = _rows(equation, exponent._growth, lowest + count + 1)[lowest:]
    rows = [[value * step**k for k, value in enumerate(row)] for row in rows]
    for power in range(exponent.multiplicity):
        *entries, following = frobenius(rows, exponent._power / step, power, count + 1)
        values = tuple(
            tuple(
                value * (step ** (k - power) * factorial(power) / factorial(k))
                for k, value in enumerate(entry)
            )
            for entry in entries
        )
        yield RecurrenceSeries(exponent, values, len(following) - 1)


def recurrence_series(equation: Equation, point: PointLike, count: int) -> list[RecurrenceSeries]:
    pairs = exponents_with_rows(equation, point)
    return [series for exponent, lowest in pairs for series in series_of(equation, exponent, lowest, count)]
