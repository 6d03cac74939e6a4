"""Serves cases with ore_algebra. It runs in the interpreter that has ore_algebra, not in ours."""

from __future__ import annotations

import importlib
import importlib.metadata
import importlib.util
import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from benchmarks.cases import MODULUS, Case, sizes
from benchmarks.solvers.serving import serve


def _version(distribution: str) -> str | None:
    try:
        return importlib.metadata.version(distribution)
    except importlib.metadata.PackageNotFoundError:
        return None


def _operators(case: Case) -> tuple[Any, list[Any]]:
    texts = [re.sub(r"\bT([a-z]\w*)", r"(\1*D\1)", text) for text in case.equations]
    texts = texts[:1] if case.kind == "term" else texts
    words = sorted({word for text in texts for word in re.findall(r"[^\W\d]\w*", text)})
    generators = [word for word in words if re.fullmatch(r"[DSQ][a-z]\w*", word)]
    variables = [generator[1:] for generator in generators]
    parameters = [word for word in words if word not in generators + variables]
    if case.kind in ("basis", "telescoping"):
        coefficients = sage.ZZ[tuple(variables + parameters)].fraction_field()
    elif case.kind == "term":
        coefficients = sage.ZZ[variables[0]]
    else:
        constants = sage.QQ[tuple(parameters)].fraction_field() if parameters else sage.QQ
        coefficients = constants[variables[0]]
    algebra = ore_algebra.OreAlgebra(coefficients, *generators)
    meanings = {name: coefficients(name) for name in variables + parameters}
    meanings.update(zip(generators, algebra.gens(), strict=True))
    return algebra, [algebra(sage.sage_eval(text, locals=meanings)) for text in texts]


def _telescopers(operators: list[Any], over: Sequence[str]) -> list[Any]:
    for name in over:
        algebra = operators[0].parent()
        generators = algebra.gens_dict()
        delta = generators["S" + name] - 1 if "S" + name in generators else generators["D" + name]
        operators = algebra.ideal(operators).ct(delta, certificates=False)
    return operators


def _rank(operators: list[Any]) -> int:
    if len(operators) == 1:
        return int(operators[0].order())
    return len(operators[0].parent().ideal(operators).vector_space_basis())


def _number(text: object) -> Any:
    """In the smallest field that holds it, where the peer is quickest."""
    symbolics = importlib.import_module("sage.all__sagemath_symbolics")
    value = sage.sage_eval(str(text), locals=vars(symbolics))
    for field in (sage.QQ, symbolics.I.parent(), symbolics.QQbar):
        with suppress(TypeError, ValueError, NotImplementedError):
            return field(value)
    return value


def _numbers(case: Case) -> Callable[[], Any]:
    """The peer's tolerance is absolute, and it takes Taylor coefficients."""
    given, tolerance = (
        _operators(case._replace(equations=case.equations[:1]))[1][0],
        sage.QQ(10) ** -case.term,
    )
    first, *rest = map(json.loads, case.equations[1:])
    if case.kind == "values":
        path, taylor = (
            list(map(_number, first)),
            [_number(y) / sage.factorial(k) for k, y in enumerate(rest[0])],
        )
        return lambda: [given.numerical_solution(taylor, path, tolerance)]
    loops = [list(map(_number, loop)) for loop in first]
    return lambda: [given.numerical_transition_matrix(loop, tolerance).trace() for loop in loops]


def prepare(case: Case) -> tuple[Callable[[], Any], Callable[[Any], Any]]:
    if case.kind in ("values", "monodromy"):
        return _numbers(case), sizes
    if case.kind == "guess":
        home = _operators(case._replace(equations=case.equations[:1]))[0]
        pairs = ([*(int(part, 16) for part in text.split("/")), 1] for text in case.equations[1:])
        terms = [sage.QQ(pair[0]) / pair[1] for pair in pairs]
        # Hermite–Padé is far quicker than its default on modular passagemath, but refuses shifts.
        method = "hp" if home.is_D() else "linalg"
        return lambda: ore_algebra.guess(terms, home, method=method), lambda result: int(result.order())
    algebra, operators = _operators(case)
    if case.kind == "term":
        initial = sage.vector(sage.ZZ, case.equations[1:])
        # Only the matrix and its denominator are timed, not the division that gives the term.
        return (
            lambda: operators[0].forward_matrix_bsplit(case.term),
            lambda found: int((found[0] * initial)[0] / found[1]) % MODULUS,
        )
    if case.kind in ("lclm", "symmetric-product"):
        closure = getattr(operators[0], case.kind.replace("-", "_"))
        return lambda: closure(operators[1]), lambda result: int(result.order())
    if case.kind == "series":
        # Its basis has leading coefficients 1, where ours has leading derivatives 1.
        return (
            lambda: operators[0].power_series_solutions(case.term),
            lambda basis: int(sum(f[case.term - 1] / sage.factorial(f.valuation()) for f in basis) % MODULUS),
        )
    if case.kind.startswith("first-order"):
        return operators[0].right_factors, lambda bases: sum(map(len, bases))
    if case.kind == "differential":
        return operators[0].factor, lambda factors: sorted(int(each.order()) for each in factors)
    if case.kind == "telescoping":
        return lambda: _telescopers(operators, case.variables or ["k"]), _rank
    system = algebra.ideal(operators)
    return (
        system.groebner_basis,
        lambda _: "infinite" if system.dimension() > 0 else len(system.vector_space_basis()),
    )


if __name__ == "__main__":
    # The modular passagemath distribution has no sage.all.
    modular = importlib.util.find_spec("passagemath_symbolics") is not None
    sage: Any = importlib.import_module("passagemath_symbolics" if modular else "sage.all")
    ore_algebra: Any = importlib.import_module("ore_algebra")
    host = f"passagemath {_version('passagemath-symbolics')}" if modular else "Sage"
    serve(f"{_version('ore_algebra')} on {host}", prepare)
