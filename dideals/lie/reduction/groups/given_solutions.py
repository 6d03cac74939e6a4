"""Solutions that a user hands in, to be moved by a flow or lifted from a reduction."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import DivisionByZero, InvalidInput
from dideals.lie.algebra.vectors import formula_of
from dideals.lie.reduction.isolating.isolation import isolate, isolate_all
from dideals.lie.reduction.isolating.near_points import where_zero
from dideals.lie.reduction.tidying import derived, placed, tidy, vanishes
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
    return list(map(_pair, items))


def _pair(item: Expression | str) -> tuple[Expression | None, Expression]:
    if isinstance(item, str) and (named := re.fullmatch(r"\s*(\w+)\s*(?:\([\w\s,]*\)\s*)?=(.*)", item)):
        return named[1], named[2]
    return item.args if isinstance(item, sympy.Eq) else (None, item)


def for_each(
    work: Callable[[SolutionLike], Solution], given: SolutionLike, unknowns: Sequence[Expression]
) -> Solution:
    """For one solution, or for each of several: equations for one unknown, or lists for a system."""
    kinds = (sympy.Eq, list) if len(unknowns) == 1 else (list, dict)
    if not isinstance(given, list | tuple) or not given or not all(isinstance(e, kinds) for e in given):
        return work(given)
    # An equation for the variable belongs to a parametric solution.
    if len(given) == 1 or any(isinstance(each, sympy.Eq) and each.lhs in unknowns[0].args for each in given):
        return work(given[0] if len(given) == 1 else given)
    return list(map(work, given))


def read_relation(
    given: SolutionLike, equations: Sequence[Expression], unknowns: Sequence[Expression]
) -> list[Expression] | None:
    """The sides of an implicit solution of an ODE, with a symbol for the unknown; None for anything else."""
    if not isinstance(given, sympy.Eq) or len(unknowns) != 1 or len(unknowns[0].args) != 1:
        return None
    (unknown,), symbol, one = unknowns, sympy.Symbol(unknowns[0].name), sympy.S.One
    if not given.has(unknown) or given.has(sympy.Derivative(unknown, *unknown.args)):
        return None
    if given.lhs == unknown and not given.rhs.has(unknown):
        return None
    (variable,), sides = unknown.args, [exact(each).xreplace({unknown: symbol}) for each in given.args]
    relation = sides[0] - sides[1]
    if vanishes(height := derived(relation, {symbol: one})):
        raise InvalidInput(f"{given.lhs} = {given.rhs} does not determine {unknown}")
    total = {variable: one, symbol: -derived(relation, {variable: one}) / height}
    for equation in equations:
        slopes = {unknown: symbol}
        for k in range(sympy.ode_order(equation, unknown)):
            slopes[unknown.diff(variable, k + 1)] = tidy(derived(slopes[unknown.diff(variable, k)], total))
        if are_zero([rest := _at(equation, slopes)]):
            continue
        # The rest need vanish only on the curve.
        for key in sympy.ordered(relation.free_symbols):
            rests = [placed(rest, {key: each}) for each in isolate(relation, key)]
            if rests and all(map(_is_refuted, rests)):
                raise InvalidInput(f"{given.lhs} = {given.rhs} does not solve {equation} = 0")
            if rests:
                break
    return sides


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
    return (each for each in equations if _is_refuted(residual(each, values)))


def _is_refuted(rest: Expression) -> bool:
    return not are_zero([rest]) and verdict(rest) is False


def residual(equation: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """The equation at a solution. `doit` would try to evaluate its Integrals."""
    slopes = {
        d: values[d.expr].diff(*d.variables) for d in equation.atoms(sympy.Derivative) if d.expr in values
    }
    return _at(equation, slopes | dict(values))


def _at(equation: Expression, jets: Mapping[Expression, Expression]) -> Expression:
    marks = {each: sympy.Dummy() for each in jets}
    return placed(equation.xreplace(marks), {marks[key]: value for key, value in jets.items()})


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
