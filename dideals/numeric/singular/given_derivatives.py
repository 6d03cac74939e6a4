"""Derivatives at a singular start, as in y(0) = 1, y′(0) = 0, turned into coefficients of the local basis."""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy

from dideals.errors import InvalidInput
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.singular_ends import End
from dideals.numeric.starting_data import Start
from dideals.ode.local.series_coefficients import frobenius
from dideals.symbolic.proofs.balls import acb
from dideals.symbolic.proofs.zero import is_zero


def in_local_basis(end: End, start: Start) -> Start:
    """The one solution with these first derivatives. Raises InvalidInput if there is none, or several.

    It has a Taylor polynomial of their degree. An element that starts beyond that degree would be free,
    and of the others only those that start with a whole power of t can occur.
    """
    basis, count = end.basis, len(start.columns[0])
    powers: list[int | None] = []
    taylor: dict[tuple[int, int], list[tuple[int, sympy.Expr]]] = {(n, 0): [] for n in range(count)}
    for element in basis.elements:
        if not count or element._replace(exponent=element.exponent - (count - 1)).growth > 0:
            raise InvalidInput(
                f"the conditions do not fix one solution, since {end.vertex} is a singular point: give a "
                f"list of the coefficients in the basis of series_solutions"
            )
        rational = element.exponent.rational()
        is_power = rational is not None and rational.q == 1 and rational >= 0 and not element.log
        powers.append(first := int(rational.p) if rational is not None and is_power else None)
        if first is not None:
            for n, entry in enumerate(frobenius(basis.rows, element.exponent, 0, count - first), first):
                for k, value in enumerate(entry):
                    taylor.setdefault((n, k), []).append((first, basis.embedding.exporter.function(value)))
    columns = [[each.expression / math.factorial(n) for n, each in enumerate(c)] for c in start.columns]
    for (n, k), terms in taylor.items():
        rests = [sympy.Add(*(c[first] * value for first, value in terms), 0 if k else -c[n]) for c in columns]
        if not _may_vanish(rests, start.weights):
            raise InvalidInput(f"no solution meets the conditions at the singular point {end.vertex}")
    return Start([[Number.of(0 if n is None else c[n]) for n in powers] for c in columns], start.weights)


def _may_vanish(values: Sequence[sympy.Expr], weights: Sequence[Number]) -> bool:
    if len(values) == 1:
        return is_zero(values[0])
    terms = (Number.of(value).ball(64) * w.ball(64) for value, w in zip(values, weights, strict=True))
    return bool(sum(terms, acb(0)).contains(0))
