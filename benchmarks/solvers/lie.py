"""Serves cases with dideals' symmetries."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import sympy

import dideals
from benchmarks.cases import Case
from benchmarks.solvers.serving import serve


def prepare(case: Case) -> tuple[Callable[[], Any], Callable[[Any], Any]]:
    unknowns, *given = map(sympy.sympify, case.equations)
    equations = [each.doit() for each in given]
    if case.kind == "generators":
        return lambda: dideals.symmetries(equations, unknowns).generators(), len
    if case.kind == "first-integrals":
        return lambda: dideals.first_integrals(equations, unknowns), len
    return (
        lambda: dideals.symmetries(equations, unknowns).dimension,
        lambda dimension: "infinite" if dimension == math.inf else dimension,
    )


if __name__ == "__main__":
    serve(dideals.__version__, prepare)
