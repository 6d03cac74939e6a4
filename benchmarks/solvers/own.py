"""Serves cases with dideals."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import flint

import dideals
from benchmarks.cases import MODULUS, Case, sizes
from benchmarks.solvers.serving import serve
from dideals.control import Options
from dideals.holonomic.closure import symmetric_product
from dideals.holonomic.division.quotients import symmetric_quotient
from dideals.ode.local.taylor import power_series_solutions
from dideals.ode.sequences.guessing import guess
from dideals.ode.sequences.terms import nth_term


def _rank(system: dideals.Ideal) -> object:
    return "infinite" if system.rank == math.inf else system.rank


def _block_form(matrices: Any, options: Options) -> Any:
    form = dideals.block_form(matrices, **options)
    # It may be computed only when asked for.
    _ = form.transformation
    return form


def _numbers(case: Case) -> tuple[Callable[[], Any], Callable[[Any], Any]]:
    given, (first, *rest) = dideals.operator(case.equations[0]), map(json.loads, case.equations[1:])
    if case.kind == "values":
        return lambda: [dideals.evaluate(given, rest[0], first, digits=case.term)], sizes
    return lambda: [dideals.transition_matrix(given, loop, digits=case.term).trace() for loop in first], sizes


def prepare(case: Case) -> tuple[Callable[[], Any], Callable[[Any], Any]]:
    if case.kind in ("values", "monodromy"):
        return _numbers(case)
    options: Options = {"workers": case.workers} if case.workers else {}
    if case.kind == "matrices":
        text = case.equations[0]
        matrices = dideals.connection(
            text if case.variables else json.loads(text), variables=case.variables or None
        )
        return lambda: _block_form(matrices, options), lambda form: sorted(form.blocks)
    if case.kind == "gkz":
        rows = json.loads(case.equations[0])
        return lambda: dideals.gkz(rows, case.equations[1:]).rank, lambda rank: rank
    if case.kind == "published":
        long = dideals.operator(case.equations[0])

        def factors() -> Any:
            dideals.factor(long, extend=False, **options)
            return dideals.composition_factors(long, **options)

        return factors, lambda steps: sorted(step.order for step in steps for _ in range(step.conjugates))
    if case.kind == "term":
        recurrence, initial = dideals.operator(case.equations[0]), list(map(int, case.equations[1:]))
        return lambda: nth_term(recurrence, initial, case.term), lambda term: int(term) % MODULUS
    if case.kind == "division":
        dividend, divisor = map(dideals.operator, case.equations)
        return lambda: symmetric_quotient(dividend, divisor), lambda quotient: quotient.order
    if case.kind in ("lclm", "symmetric-product"):
        first, second = map(dideals.operator, case.equations)
        closure: Any = dideals.lclm if case.kind == "lclm" else symmetric_product
        return lambda: closure(first, second), lambda result: result.order
    if case.kind == "guess":
        home = dideals.operator(case.equations[0]).algebra
        terms = [Fraction(*(int(part, 16) for part in text.split("/"))) for text in case.equations[1:]]
        return lambda: guess(terms, home), lambda result: result.order
    if case.kind == "series":
        given = dideals.operator(case.equations[0])

        def residue(basis: list[Any]) -> int:
            last: Any = sum(each.coefficient(case.term - 1).to_sympy() for each in basis)
            return int(last.p * pow(last.q, -1, MODULUS) % MODULUS)

        return lambda: power_series_solutions(given, terms=case.term), residue
    if case.kind.startswith("first-order"):
        given = dideals.operator(case.equations[0])
        return (
            lambda: dideals.right_factors(given, 1, extend=case.kind != "first-order"),
            lambda families: sum(each.dimension + 1 for each in families if each.conjugates == 1),
        )
    if case.kind in ("differential", "recurrence"):
        given = dideals.operator(case.equations[0])
        return lambda: dideals.factor(given, **options), lambda factors: sorted(
            each.order for each in factors
        )
    system = dideals.ideal(case.equations)
    if case.kind == "telescoping":
        return (
            lambda: dideals.telescope(system, case.variables or "k").telescoper,
            lambda found: found.rank if isinstance(found, dideals.Ideal) else found.order,
        )
    if case.kind == "basis":
        return lambda: system.basis, lambda _: _rank(system)
    if case.kind == "ranks":
        return lambda: _rank(system), lambda rank: rank

    def decompose() -> list[Any]:
        series = dideals.composition_series(system, **options)
        if case.loewy:
            dideals.loewy_decomposition(system, **options)
        for order in case.factor_orders:
            dideals.right_factors(system, order, **options)
        if case.kind == "large":
            # They may be computed only when asked for.
            _ = [step.generators for step in series]
        return [0, *(step.rank for step in series)]

    return decompose, lambda ranks: sorted(upper - lower for lower, upper in pairwise(ranks))


if __name__ == "__main__":
    serve(f"{dideals.__version__} on python-flint {flint.__version__}", prepare)
