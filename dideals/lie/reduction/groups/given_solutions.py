"""Solutions that a user hands in, to be moved by a flow or lifted from a reduction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import DivisionByZero, InvalidInput
from dideals.lie.algebra.vectors import formula_of
from dideals.lie.reduction.isolating.isolation import isolate_all
from dideals.lie.reduction.isolating.near_points import where_zero
from dideals.lie.reduction.tidying import placed, vanishes
from dideals.symbolic.equations.given_equations import exact, plain
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import verdict

# A formula, its text, or an equation u(x) = formula; a list with one for each unknown; or a dictionary.
SolutionLike: TypeAlias = "Expression | str | Sequence[Expression | str] | Mapping[Expression, Expression]"
Solution: TypeAlias = "Expression | list[Expression]"


def are_zero(expressions: Iterable[Expression]) -> bool:
    """Whether they are proved to vanish together on a real open set."""
    try:
        left = [each for each in expressions if not vanishes(each, everywhere=True)]
        return not left or where_zero(left) is not None
    except DivisionByZero:
        return False


def _pairs(given: SolutionLike) -> list[tuple[Expression | None, Expression]]:
    if isinstance(given, Mapping):
        return list(given.items())
    items = list(given) if isinstance(given, list | tuple | sympy.Tuple) else [given]
    return [each.args if isinstance(each, sympy.Eq) else (None, each) for each in items]


def read_solution(
    given: SolutionLike, equations: Sequence[Expression], unknowns: Sequence[Expression]
) -> dict[Expression, Expression]:
    """The formula of each unknown. Raises InvalidInput if it is proved that they solve no equation."""
    pairs, names = _pairs(given), {each.name: each for each in unknowns}
    listed = ", ".join(map(str, unknowns))
    if len(pairs) != len(unknowns):
        raise InvalidInput(f"a solution has one formula for each of {listed}")
    symbols = {each.name: each for each in sympy.Tuple(*equations, *unknowns).free_symbols}
    variables = [each.name for each in unknowns[0].args]
    found = {}
    for (key, value), unknown in zip(pairs, unknowns, strict=True):
        if key is not None and (unknown := names.get(getattr(key, "name", key))) is None:
            raise InvalidInput(f"a solution must be solved for {listed}, and not for {key}")
        if isinstance(value, str):
            value = formula_of(variables or ["Unused"], [n for n in symbols if n not in variables], value)
        value = plain(exact(value))
        if any(each.name in names for each in value.atoms(AppliedUndef) | value.free_symbols):
            raise InvalidInput(f"a solution must be explicit: {value} holds an unknown")
        found[unknown] = value.xreplace({s: symbols.get(s.name, s) for s in value.free_symbols})
    if len(found) < len(unknowns):
        raise InvalidInput(f"a solution has one formula for each of {listed}")
    for equation in refuted(equations, found):
        shown = ", ".join(f"{key} = {value}" for key, value in found.items())
        raise InvalidInput(f"{shown} does not solve {equation} = 0")
    return found


def refuted(equations: Iterable[Expression], values: Mapping[Expression, Expression]) -> Iterator[Expression]:
    """The equations that are proved to fail at a point, and are not proved to hold on some open set."""
    for equation in equations:
        if not are_zero([rest := residual(equation, values)]) and verdict(rest) is False:
            yield equation


def residual(equation: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """The equation at a solution. `doit` would try to evaluate its Integrals."""
    slopes = {
        d: values[d.expr].diff(*d.variables) for d in equation.atoms(sympy.Derivative) if d.expr in values
    }
    marks = {each: sympy.Dummy() for each in (*slopes, *values)}
    return placed(
        equation.xreplace(marks), {marks[key]: value for key, value in (slopes | dict(values)).items()}
    )


def solved(relations: Sequence[tuple[Expression, Expression]], unknowns: Sequence[Expression]) -> Solution:
    """Equations in the symbols of the unknowns, solved if that gives one solution. One needs no list."""
    symbols = [sympy.Symbol(each.name) for each in unknowns]
    if any(left not in symbols or right.has(*symbols) for left, right in relations):
        found = isolate_all([left - right for left, right in relations], symbols)
        relations = list(found[0].items()) if len(found) == 1 else relations
    return as_equations(relations, unknowns)


def as_equations(
    relations: Iterable[tuple[Expression, Expression]], unknowns: Sequence[Expression]
) -> Solution:
    calls = {sympy.Symbol(each.name): each for each in unknowns}
    found = [sympy.Eq(placed(a, calls), placed(b, calls), evaluate=False) for a, b in relations]
    return found[0] if len(found) == 1 else found
