"""Generalised exponents and formal solutions at a point, one for each set of conjugates.

Each edge of the Newton polygon gives a leading term of the exponents, which is divided out until
only a flat edge is left; Frobenius' method does the rest. Duval's substitution keeps the field least.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, Unpack, cast

from dideals.control import Options, controlled
from dideals.errors import InvalidInput
from dideals.fields import extension, polynomials
from dideals.fields.field import RationalFunction
from dideals.ode.equation import Equation
from dideals.ode.local import points, series_coefficients
from dideals.ode.local.exponents import local_operator, twist
from dideals.ode.local.generalised_series import Chart, GeneralisedExponent, GeneralisedSeries
from dideals.ode.local.series_coefficients import Rows, heights_of
from dideals.ode.polygon import LOCAL, edges
from dideals.ode.regions.series_basis import Weights, is_system, series_basis
from dideals.ode.sequences.birkhoff import recurrence_exponents, recurrence_series
from dideals.ore.arguments import OperatorLike, PointLike, SystemLike, ValueLike
from dideals.ore.read.declared import with_declarations
from dideals.ore.write.notebook import shown


class _Stage(NamedTuple):
    """The operator in τ, where t = scale·τ^ramification, once the exponent `polar` is divided out."""

    operator: RationalFunction
    scale: RationalFunction
    ramification: int
    polar: RationalFunction
    conjugates: int


def leading_row(rows: Rows, lattice: list[tuple[int, int]]) -> list[RationalFunction]:
    return [rows[j][k] if k < len(rows[j]) else rows[0][0].field.zero for k, j in lattice]


def _stages(stage: _Stage, name: str, count: int, exact: bool) -> Iterator[tuple[_Stage, Rows]]:
    """The stages whose flat edges hold the `count` exponents of least pole order."""
    field, rows = stage.operator.field, series_coefficients.rows_of(stage.operator, name)
    if len(rows[0]) > 1:
        yield stage, rows
    columns = field.coefficients(stage.operator.numerator, field.index[name])
    lowest = int(stage.operator.numerator.term_content().degrees()[field.index[LOCAL]])
    columns = [column // field.gens[field.index[LOCAL]] ** lowest for column in columns]
    for edge in edges(heights_of(rows)[: count + 1], len(rows[0]) - 1):
        p, q = edge.slope.numerator, edge.slope.denominator
        polynomial = polynomials.evaluate(leading_row(rows, edge.points), rows[0][0].field.symbol(name))
        for part, multiplicity in polynomials.factor(polynomial, name):
            root = extension.tidy_root(part, name)
            wide = root.field.with_symbols(LOCAL)
            gamma, delta = map(wide, edge.substitution(root))
            local, kept = wide.symbol(LOCAL), None if exact else multiplicity
            inner = _Stage(
                twist(columns, edge, kept, wide, gamma, delta, name, stage.ramification),
                wide(stage.scale) * gamma**stage.ramification,
                stage.ramification * q,
                stage.polar.substitute({LOCAL: gamma * local**q}, wide) + delta / local**p,
                stage.conjugates * q * polynomials.degree(part, name),
            )
            yield from _stages(inner, name, multiplicity, exact)


def _exponents(
    equation: Equation, point: RationalFunction | None, exact: bool
) -> Iterator[tuple[GeneralisedExponent, Rows]]:
    """Each exponent with the rows of its stage; unless `exact`, only the first row is whole."""
    name, operator = equation.variable, local_operator(equation, point)
    start = _Stage(operator, operator.field.one, 1, operator.field.zero, 1)
    for stage, rows in _stages(start, name, equation.order, exact):
        parts = polynomials.factor(polynomials.evaluate(rows[0], rows[0][0].field.symbol(name)), name)
        roots = [(extension.tidy_root(p, name), polynomials.degree(p, name), power) for p, power in parts]
        roots.sort(key=lambda each: (each[0].rational() is None, each[0].rational() or 0))
        wide = stage.polar.field
        inverted = stage.polar.substitute({LOCAL: wide.symbol(LOCAL).inverse()}, wide)
        for root, degree, multiplicity in roots:
            field = root.field
            values = [root, *map(field, polynomials.coefficients(inverted, LOCAL)[1:])]
            centre = None if point is None else field(point)
            chart = Chart(name, centre, field(stage.scale), stage.ramification, len(equation.field.tower))
            yield GeneralisedExponent(chart, tuple(values), multiplicity, stage.conjugates * degree), rows


def regular_exponents(
    equation: Equation, point: RationalFunction | None
) -> tuple[list[GeneralisedExponent], Rows] | None:
    """The exponents in the order of `series_solutions`, and the rows; None at an irregular point."""
    found, rows = [], Rows()
    for exponent, rows in _exponents(equation, point, True):
        if exponent.slope or len(rows[0]) <= equation.order:
            return None
        found.append(exponent)
    return found, rows


@with_declarations
def generalised_exponents(
    source: OperatorLike, point: ValueLike = 0, **options: Unpack[Options]
) -> list[Any]:
    """The generalised exponents at a point, one for each set of conjugates, by rising pole order.

    The products of their `multiplicity` and `conjugates` add up to the order. The point is a constant,
    "oo", or an irreducible polynomial that stands for one of its roots. Raises InvalidInput for other
    points, and Unsupported for q-shifts and for several variables.

    Those of a recurrence are at infinity, which need not be named: each is a RecurrenceExponent.

    >>> generalised_exponents("x^2*Dx^2 + x*Dx + x^2 - 1/4")
    [-1/2, 1/2]
    >>> generalised_exponents("(n + 2)*Sn - 4*n - 2")
    [4^n*n^(-3/2)]
    """

    def work() -> list[Any]:
        if recurrence := points.recurrence(source):
            return recurrence_exponents(recurrence, point)
        return [exponent for exponent, _ in _exponents(*points.located(source, point), False)]

    return shown(controlled(work, options))


@with_declarations
def series_solutions(
    source: SystemLike,
    point: PointLike = 0,
    terms: int = 6,
    *,
    weights: Weights | None = None,
    **options: Unpack[Options],
) -> list[Any]:
    """Formal solutions at a point which, with their conjugates, are a basis.

    For one equation, each is a GeneralisedSeries with `terms` powers of its local parameter, counted from
    its own first one. The point and the errors are as in `generalised_exponents`. For a recurrence, each is
    a RecurrenceSeries at infinity.

    A system has as many LogarithmicSeries as its rank, or tuples of them for several unknowns. Its point
    is a sequence, a mapping, or one value for all variables; coordinates may be "oo". `terms` bounds the
    weighted degree above the first term. The `weights` are positive integers, 1 by default, and choose
    the region where each coordinate is as small as t^weight. Raises Unsupported at an irregular point,
    InvalidInput if the weights choose no region, and NotFiniteRank.

    >>> series_solutions("x*Dx^2 + Dx + x", terms=3)
    [1 - 1/4*x^2 + O(x^3), log(x) - 1/4*x^2*log(x) + 1/4*x^2 + O(x^3*log(x))]
    >>> series_solutions("(x + y)*Dx - 1/2, Dx - Dy", terms=2, weights={"y": 2})
    [x^(1/2)*(1 + y/(2*x) + O(t^2)) where x ~ t, y ~ t^2]
    """
    count = points.term_count(terms)

    def work() -> list[Any]:
        if is_system(source):
            return series_basis(source, point, count, weights)
        if weights is not None:
            raise InvalidInput("weights are for systems in several variables")
        if recurrence := points.recurrence(source):
            return recurrence_series(recurrence, point, count)
        found, located = [], points.located(cast("OperatorLike", source), cast("ValueLike", point))
        for exponent, rows in _exponents(*located, True):
            # The rows are in θ = t·∂ₜ, and τ·∂ is `ramification` times that.
            rows = [[value / exponent.ramification**k for k, value in enumerate(row)] for row in rows]
            for power in range(exponent.multiplicity):
                # The first term left out may have a new logarithm, which the O term must show.
                *values, following = series_coefficients.frobenius(rows, exponent._power, power, count + 1)
                found.append(GeneralisedSeries(exponent, tuple(map(tuple, values)), len(following) - 1))
        return found

    return shown(controlled(work, options))
