"""Serves the cases of first integrals with SymPy's dsolve. The answer is the number of its constants."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy

from benchmarks.cases import Case
from benchmarks.solvers.serving import serve


def prepare(case: Case) -> tuple[Callable[[], Any], Callable[[Any], Any]]:
    (unknown,), given = map(sympy.sympify, case.equations)
    equation = given.doit()

    def answer(result: Any) -> int | str:
        whole = sympy.Tuple(*result) if isinstance(result, list) else result
        if whole.has(sympy.Order):
            return "a truncated series"
        return len(whole.free_symbols - equation.free_symbols)

    return lambda: sympy.dsolve(equation, unknown), answer


if __name__ == "__main__":
    serve(sympy.__version__, prepare)
