"""The public dsolve: linear equations and systems, Riccati equations, and the way to other nonlinear ones."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Unpack

import sympy

from dideals.control import Options, controlled
from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm, NotFiniteRank, Undecided, Unsupported
from dideals.fields import matrices
from dideals.groebner.module import Module
from dideals.methods import nonlinear_solution
from dideals.ore.algebra import algebra_of, derivation
from dideals.ore.arguments import Names, SystemLike
from dideals.ore.operator import multiplied
from dideals.ore.read.declared import with_declarations
from dideals.ore.write.notebook import shown
from dideals.solve.differential import riccati
from dideals.solve.differential.answers import Notes, answer_of, branch_of
from dideals.solve.differential.branch_points import check_analytic
from dideals.solve.differential.conditions import Condition, conditions_of, fitted
from dideals.solve.differential.ordinary import general_solution
from dideals.solve.layers import variation
from dideals.solve.layers.variation import Column
from dideals.solve.nonrational.reductions import solved
from dideals.solve.pdsolve import eliminated
from dideals.solve.problem.from_operators import ConditionsLike, in_sympy
from dideals.solve.problem.integration_constants import constants_for
from dideals.solve.problem.related_constants import (
    check_independent,
    check_no_relation,
    may_be_related,
    without_relations,
)
from dideals.solve.steps.responses import Stepped
from dideals.solve.steps.step_sums import has_steps
from dideals.symbolic.bridge.rational_functions import Variable, read
from dideals.symbolic.equations.given_equations import expressions_of
from dideals.symbolic.equations.linear import NotLinear, NotRational, rational_multiple, separate
from dideals.symbolic.equations.unknowns import of_ordinary
from dideals.symbolic.expressions import Expression, substituted
from dideals.symbolic.proofs.zero import is_zero
from dideals.symbolic.traces import with_root_sums


@with_declarations
def dsolve(
    equation: SystemLike,
    func: Names | None = None,
    ics: ConditionsLike | None = None,
    **options: Unpack[Options],
) -> Expression:
    """The general solution Eq(y(x), …), with constants C1, C2, …, as `sympy.dsolve` gives it.

    It takes one ODE, linear or not, or a list of linear equations with rational coefficients, for which it
    returns a list. `ics` fixes constants. A nonlinear ODE may give a list of explicit, implicit or
    parametric branches; the result's `lost` holds the solutions that a division may have lost.
    An equation may also be a text or an Operator. `ics` may be a text, or have texts as keys and values.
    Raises NoClosedForm, and Unsupported for a nonlinear system.

    >>> from sympy import Function, symbols
    >>> x, y = symbols("x"), Function("y")
    >>> dsolve(y(x).diff(x, 2) - x*y(x))
    Eq(y(x), C1*airyai(x) + C2*airybi(x))
    >>> dsolve("y'' + y = 0", ics="y(0) = 0, y'(0) = 1")
    Eq(y(x), sin(x))
    >>> dsolve("y' = y^3")
    [Eq(y(x), 1/sqrt(C1 - 2*x)), Eq(y(x), -1/sqrt(C1 - 2*x))]  # may miss y(x) = 0
    """
    return shown(controlled(lambda: _dsolve(multiplied(equation), func, ics), options))


def _dsolve(equation: Expression, func: Names | None, ics: ConditionsLike | None) -> Expression:
    is_list = isinstance(equation, list | tuple | set)
    given, func, ics = in_sympy(list(equation) if is_list else [equation], func, ics)
    expressions = expressions_of(given)
    functions = of_ordinary(expressions, func)
    if len(expressions) != len(functions) or not functions:
        raise InvalidInput(f"there are {len(expressions)} equations for {len(functions)} unknown functions")
    conditions, (original,) = conditions_of(ics, functions), functions[0].args
    taken = [*expressions, *(part for each in conditions for part in (each.point, each.value))]
    variable = Variable(original.name)
    given, expressions = expressions, [substituted(each, {original: variable}) for each in expressions]
    jets = _jets(expressions, [function.func(variable) for function in functions])

    def public(solution: Expression) -> Expression:
        return with_root_sums(solution.xreplace({variable: original}))

    def refusal(error: NoClosedForm) -> NoClosedForm:
        known = tuple(
            tuple(map(public, each)) if isinstance(each, tuple) else public(each) for each in error.found
        )
        return NoClosedForm(str(error), known, error.remaining, error.proved, error.factors)

    def nonlinear() -> Expression:
        coefficients = riccati.coefficients_of(expressions[0], jets[0]) if len(jets[0]) == 2 else None
        if coefficients is None:
            return nonlinear_solution(given[0], functions[0], conditions, is_list)
        try:
            values = riccati.solution(coefficients, variable, constants_for(1, taken)[0], conditions)
        except (NoClosedForm, Unsupported) as error:
            # A symmetry may do what the linear solver cannot, as with arbitrary functions.
            with suppress(NoClosedForm, Unsupported, Undecided):
                return nonlinear_solution(given[0], functions[0], conditions, is_list)
            raise refusal(error) if isinstance(error, NoClosedForm) else error from None
        general, *lost = (branch_of(functions[0], public(each)) for each in values)
        return answer_of(
            [general], Notes(tuple(lost), bool(conditions) or None, bool(conditions), True), is_list
        )

    try:
        solutions = _solutions(expressions, jets, conditions, taken)
    except NoClosedForm as error:
        raise refusal(error) from None
    except NotLinear as error:
        if len(functions) > 1:
            raise Unsupported(f"{error}; of systems, only linear ones are solved") from None
        solutions = []
    if not solutions:
        return nonlinear()
    found = [
        sympy.Eq(function, public(solution), evaluate=False)
        for function, solution in zip(functions, solutions, strict=True)
    ]
    return found if len(found) > 1 or is_list else found[0]


def _solutions(
    expressions: list[Expression],
    jets: list[list[Expression]],
    conditions: list[Condition],
    taken: list[Expression],
) -> list[Expression]:
    variable = jets[0][0].args[0]
    points, stepped = [condition.point for condition in conditions], None
    if has_steps(expressions, variable):
        stepped = Stepped(expressions, jets, lambda each: _linear(each, list(map(list, jets)), points))
        basis, particular = stepped.basis, stepped.particular
    else:
        basis, particular = _linear(expressions, jets, points)
    if len(basis) > 1 and may_be_related(expressions, variable):
        orders = range(len(basis))
        check_independent([[f.diff(variable, k) for f in column for k in orders] for column in basis])
    constants = constants_for(len(basis), taken)
    solutions = [
        sympy.Add(*(c * column[k] for c, column in zip(constants, basis, strict=True)), particular[k])
        for k in range(len(jets))
    ]
    check_no_relation(solutions, variable)
    if stepped is not None:
        return stepped.completed(solutions, constants, conditions)
    if conditions:
        solutions = fitted(solutions, variable, constants, conditions)
        if len(jets) == 1:
            check_analytic(solutions[0], *separate(expressions[0], jets[0]), variable, points)
    return solutions


def _jets(expressions: Sequence[Expression], functions: Sequence[Expression]) -> list[list[Expression]]:
    derivatives = set().union(*(each.atoms(sympy.Derivative) for each in expressions))
    orders = [
        max((int(d.derivative_count) for d in derivatives if d.expr == f), default=0) for f in functions
    ]
    return [
        [f.diff(f.args[0], k) for k in range(order + 1)] for f, order in zip(functions, orders, strict=True)
    ]


def _linear(
    expressions: Sequence[Expression], jets: list[list[Expression]], points: Sequence[Expression]
) -> tuple[list[Column], Column]:
    """A basis and a particular solution, from the first-order system of all derivatives but the highest."""
    variable, flat = jets[0][0].args[0], [jet for each in jets for jet in each]
    try:
        rows, sides = zip(*(_row(each, flat, variable) for each in expressions), strict=True)
    except NotRational:
        if len(jets) > 1:
            raise
        return _with_functions(expressions[0], flat, points)
    bridge, values = read([entry for row in rows for entry in row], [variable])
    bridge = bridge.near(points)
    field, table = values[0].field, [values[k : k + len(flat)] for k in range(0, len(values), len(flat))]
    for each in jets:
        while len(each) > 1 and not any(row[flat.index(each[-1])] for row in table):
            each.pop()
    state = [jet for each in jets for jet in each[:-1]]
    try:
        inverse = matrices.inverse([[row[flat.index(each[-1])] for each in jets] for row in table])
    except DivisionByZero:
        return _by_elimination(expressions, [each[0] for each in jets])
    tops = variation.apply(inverse, list(sides), bridge)
    if not state:
        return [], tops
    solved = matrices.multiply(inverse, [[-row[flat.index(jet)] for jet in state] for row in table])
    known = dict(zip(state, matrices.identity(field, len(state)), strict=True)) | {
        each[-1]: row for each, row in zip(jets, solved, strict=True)
    }
    forced = {each[-1]: top for each, top in zip(jets, tops, strict=True)}
    following = [jet for each in jets for jet in each[1:]]
    module = Module(
        algebra_of(field, map(derivation, bridge.names)), [[known[jet] for jet in following]], len(state)
    )
    side = [forced.get(jet, sympy.S.Zero) for jet in following]
    basis, particular = general_solution(module, [known[each[0]] for each in jets], side, bridge)
    return basis, [value + forced.get(each[0], 0) for value, each in zip(particular, jets, strict=True)]


def _with_functions(
    expression: Expression, jets: list[Expression], points: Sequence[Expression]
) -> tuple[list[Column], Column]:
    """For one equation whose coefficients are not rational."""
    (variable,), (coefficients, side) = jets[0].args, separate(expression, jets)
    coefficients = [without_relations(each, variable) for each in coefficients]
    while len(coefficients) > 1 and is_zero(coefficients[-1]):
        coefficients.pop()
    leading = coefficients[-1]
    if len(coefficients) == 1:
        return [], [side / leading]
    found = solved([each / leading for each in coefficients], variable, points)
    return [[each] for each in found.basis], [found.particular(side / leading) if side != 0 else side]


def _by_elimination(
    expressions: Sequence[Expression], functions: Sequence[Expression]
) -> tuple[list[Column], Column]:
    """For equations that cannot be solved for the highest derivative of each function."""
    try:
        return eliminated(expressions, functions)
    except NotFiniteRank:
        raise Unsupported("the left-hand sides are dependent, and would leave a function arbitrary") from None


def _row(
    expression: Expression, jets: list[Expression], variable: Expression
) -> tuple[list[Expression], Expression]:
    coefficients, side = separate(expression, jets)
    return rational_multiple([without_relations(each, variable) for each in coefficients], side, [variable])
