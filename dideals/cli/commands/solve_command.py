"""`dideals solve`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from dideals.cli.problem import set_values, system_of
from dideals.cli.report import Item, Remarked, Report, Section
from dideals.errors import InvalidInput, NoClosedForm, ParseError, Unsupported
from dideals.ore.write.text import with_commands

if TYPE_CHECKING:
    from dideals.solve.differential.answers import Solutions
    from dideals.symbolic.equations.from_text import Problem
    from dideals.symbolic.expressions import Expression

# SymPy is imported inside the functions here, since the other commands start without it.


class Formula(NamedTuple):
    """A SymPy expression or equation, as an item of a report."""

    value: Expression

    def __str__(self) -> str:
        sides = self.value.args if self.value.is_Equality else [self.value]
        return " = ".join(str(side).replace("**", "^") for side in sides)

    def latex(self) -> str:
        import sympy

        return with_commands(sympy.latex(self.value))


class Equation(NamedTuple):
    """A SymPy equation, or an expression that vanishes, in the text form."""

    value: Expression

    def __str__(self) -> str:
        from dideals.symbolic.equations.to_text import text_of

        return text_of(self.value) + ("" if self.value.is_Equality else " = 0")

    def latex(self) -> str:
        return Formula(self.value).latex() + ("" if self.value.is_Equality else " = 0")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        metavar="CONDITIONS",
        action="append",
        default=[],
        help='fix the constants, as in "y(0)=1, y\'(0)=0"; may be repeated',
    )


def equations_of(text: str, options: Namespace) -> Problem:
    """The SymPy equations of a text, with the values of `--set`."""
    import sympy

    from dideals.symbolic.equations.from_text import constant_of, problem_of

    values = set_values(options, constant_of)
    problem = problem_of(text, options.variables, options.unknowns, options.parameters, values)
    words = problem.words
    for name, value in values.items():
        if name not in words.names or name in {*words.variables, *words.arguments, *words.subscripted}:
            raise InvalidInput(f"--set {name}: the equations have no such parameter")
        if value.has(*map(sympy.Symbol, words.variables)):
            raise InvalidInput(f"--set {name}: the value depends on a variable")
    return problem


def compute(text: str, options: Namespace) -> Report:
    from dideals.solve.differential.answers import Solutions
    from dideals.solve.problem.from_operators import has_operators, of_operators, with_conditions

    operators = has_operators([text], options.variables, options.unknowns, options.parameters)
    problem = (
        of_operators(system_of(text, options), texts=[text]) if operators else equations_of(text, options)
    )
    try:
        problem, conditions = with_conditions(problem, ", ".join(options.at))
    except ParseError as error:
        raise InvalidInput(f"--at: {error}") from None
    try:
        solutions, report = _solved(problem, conditions)
    except NoClosedForm as error:
        found = f"; solutions found: {', '.join(map(str, error.found))}" if error.found else ""
        factors = f"; factors: {', '.join(map(str, error.factors))}" if len(error.factors) > 1 else ""
        cause = str(error) + factors + found.replace("**", "^")
        raise NoClosedForm(
            cause, error.found, error.remaining, error.proved, error.factors, error.substitution
        ) from None
    title = "The solution" if conditions else "The general solution"
    if isinstance(solutions, Solutions):
        return _branches(solutions, title)
    record = _record(solutions)
    return [Section("solution", record, title, list(map(Formula, solutions))), *report]


def _record(equations: Sequence[Expression]) -> dict[str, str]:
    return {str(each.lhs): str(each.rhs) for each in equations}


def _branches(answer: Solutions, title: str) -> Report:
    """For a nonlinear ODE. The key "solution" has the first branch, in the form of a linear equation's."""
    from dideals.solve.differential.answers import domain_of, uniqueness_of

    def parts(branch: Expression) -> tuple[Expression, ...]:
        return branch if isinstance(branch, tuple) else (branch,)

    def item(branch: Expression) -> Item:
        shown = tuple(map(Formula, branch)) if isinstance(branch, tuple) else Formula(branch)
        return Remarked(shown, where.replace("**", "^")) if (where := domain_of(branch)) else shown

    def entry(branch: Expression) -> dict[str, object]:
        return {
            "equations": _record(parts(branch)),
            "valid_where": list(map(str, parts(branch)[-1].valid_where)),
        }

    lost = list(map(item, answer.lost))
    return [
        Section("solution", _record(parts(answer[0])), title, list(map(item, answer))),
        Section("branches", list(map(entry, answer))),
        Section("lost", list(map(entry, answer.lost)), "It may miss" if lost else "", lost),
        Section("is_unique", answer.is_unique, uniqueness_of(answer).capitalize()),
    ]


def _solved(problem: Problem, conditions: dict[Expression, Expression]) -> tuple[list[Expression], Report]:
    import sympy

    from dideals.solve.dsolve import dsolve
    from dideals.solve.pdsolve import pdsolve
    from dideals.solve.rsolve import rsolve

    equations, unknowns = problem.equations, problem.unknowns
    whole = sympy.Tuple(*equations)
    if len({variable for each in unknowns for variable in each.args}) > 1:
        if conditions:
            raise Unsupported("--at needs an equation in one variable")
        return pdsolve(equations, unknowns, general=True), []
    if whole.has(sympy.Derivative) or whole.atoms(*(each.func for each in unknowns)) <= set(unknowns):
        return dsolve(equations, unknowns, conditions), []
    if len(equations) > 1 or len(unknowns) > 1:
        raise Unsupported("closed forms are for one recurrence, not for a system of them")
    found = rsolve(equations[0], unknowns[0], conditions or None, full=True)
    start, title = int(found.start), f"For {unknowns[0].args[0]} >= {found.start}"
    return [sympy.Eq(unknowns[0], found.expression, evaluate=False)], [Section("start", start, title)]
