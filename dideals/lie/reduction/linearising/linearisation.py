"""The result of `Symmetries.linearisation`, and its stored form."""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import InvalidInput
from dideals.lie.algebra.vectors import combination, text_of
from dideals.lie.reduction.groups.given_solutions import read_solution
from dideals.lie.reduction.isolating.isolation import isolate
from dideals.lie.reduction.tidying import placed
from dideals.ore.stored import Data, entry_of, require
from dideals.ore.write.text import for_notebook, stacked, with_commands
from dideals.symbolic.expression_trees import read_expression, write_expression
from dideals.symbolic.expressions import Expression


@dataclass(frozen=True, repr=False)
class Linearisation:
    """A point transformation from an ODE for `original`, y(x), to a linear `equation` for `unknown`, u(t).

    `transformation` gives the symbols t and u in x and y. `inverse` gives x and y in t and u, on one branch;
    it is None if it cannot be written. A transformation that keeps x keeps its name too.
    """

    original: Expression
    unknown: Expression
    transformation: dict[Expression, Expression]
    inverse: dict[Expression, Expression] | None
    equation: Expression

    def pull_back(self, solution: Expression | str) -> list[Expression]:
        """What a solution of the linear equation, such as `dsolve` returns, becomes in x and y(x).

        The list holds Eq(y(x), …) for each branch, or else one implicit equation.
        Raises InvalidInput for a function that is proved to be no solution.
        """
        (variable, t), (symbol, u) = self.transformation.items()
        (x,), y = self.original.args, sympy.Symbol(self.original.name)
        (value,) = read_solution(solution, [self.equation.lhs - self.equation.rhs], [self.unknown]).values()
        if value.has(self.original, y, *{x} - {variable}):
            raise InvalidInput(f"a solution must be a function of {variable}, or Eq({self.unknown}, …)")
        side = placed(value, {variable: t})
        if not side.has(y):
            # Constants stay together, as the linear solver wrote them.
            branches = [placed(each, {symbol: side}) for each in isolate(u - symbol, y)]
        else:
            branches = isolate(u - side, y)
        pairs = [(self.original, each) for each in branches]
        implicit = placed(u, {y: self.original}), placed(side, {y: self.original})
        return [sympy.Eq(*each, evaluate=False) for each in pairs or [implicit]]

    def _lines(self, latex: bool) -> tuple[str, str]:
        """The equation with primes, from its highest derivative down, and the transformation."""

        def write(part: Expression) -> str:
            return with_commands(sympy.latex(part)) if latex else text_of(part)

        (left, right), (variable,) = self.equation.args, self.unknown.args
        orders = range(sympy.ode_order(left, self.unknown), -1, -1)
        marks = {self.unknown.diff(variable, k): sympy.Dummy() for k in orders}
        flat, terms = left.xreplace(marks), []
        for k, mark in zip(orders, marks.values(), strict=True):
            sign = sympy.S(-1 if (weight := flat.diff(mark)).could_extract_minus_sign() else 1)
            jet = write(sympy.Symbol(self.unknown.name)) + "'" * k
            top, bottom = sympy.fraction(sign * weight)
            term = combination([(top, jet)], latex)
            if bottom != 1:
                below = write(bottom) if latex or bottom.is_Atom or bottom.is_Pow else f"({write(bottom)})"
                term = rf"\frac{{{term}}}{{{below}}}" if latex else f"{term}/{below}"
            terms += [(sign, term)] if weight != 0 else []
        changes = (f"{write(new)} = {write(old)}" for new, old in self.transformation.items() if new != old)
        return f"{combination(terms)} = {write(right)}", ", ".join(changes)

    def __repr__(self) -> str:
        return ", where ".join(self._lines(False))

    def latex(self) -> str:
        equation, changes = self._lines(True)
        return stacked([equation, rf"\text{{where }} {changes}"])

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a linearisation")


def write_linearisation(value: Linearisation) -> Data:
    parts = {
        "unknowns": (value.original, value.unknown),
        "transformation": value.transformation.values(),
        "inverse": (value.inverse or {}).values(),
        "equation": value.equation.args,
    }
    trees = {key: list(map(write_expression, each)) for key, each in parts.items()}
    return {"type": "linearisation", "text": str(value), **trees}


def read_linearisation(data: Data) -> Linearisation:
    def pair(key: str) -> list[Expression]:
        found = list(map(read_expression, entry_of(data, key, list)))
        require(
            len(found) == 2 and all(isinstance(f, sympy.Expr) for f in found),
            f'"{key}" needs two expressions',
        )
        return found

    def by_coordinate(function: Expression, key: str) -> dict[Expression, Expression]:
        return dict(zip((*function.args, sympy.Symbol(function.name)), pair(key), strict=True))

    old, new = pair("unknowns")
    for each in (old, new):
        is_function = isinstance(each, AppliedUndef) and len(each.args) == 1 and each.args[0].is_Symbol
        require(is_function and each.args[0].name != each.name, "an unknown must be a function of one symbol")
    inverse = by_coordinate(old, "inverse") if entry_of(data, "inverse", list) else None
    equation = sympy.Eq(*pair("equation"), evaluate=False)
    return Linearisation(old, new, by_coordinate(new, "transformation"), inverse, equation)
