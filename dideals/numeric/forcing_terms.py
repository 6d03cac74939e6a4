"""Trades a right-hand side for a higher order, and for further values at the start."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import sympy

from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.holonomic.annihilator import annihilator
from dideals.numeric.given_numbers import Number
from dideals.numeric.starting_data import Start, require_count
from dideals.ode.local.apparent import desingularise
from dideals.ore.operator import Operator, operator
from dideals.symbolic.equations.linear import separate
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.proofs.zero import is_zero

# For the last argument u of a function, what is 0 or infinite at its branch points.
_BRANCHES: dict[str, Callable[[Expression], Expression]] = {
    **dict.fromkeys(("asin", "acos", "asec", "acsc", "acosh", "asech", "atanh", "acoth"), lambda u: 1 - u**2),
    **dict.fromkeys(("atan", "acot", "asinh", "acsch"), lambda u: 1 + u**2),
    **dict.fromkeys(("hyper", "elliptic_k", "elliptic_e", "polylog"), lambda u: 1 - u),
    **dict.fromkeys("log Ei Ci Chi expint uppergamma lowergamma bessely besselk".split(), lambda u: u),
}


def homogenised(
    system: InhomogeneousSystem, values: Sequence[Number], point: Number
) -> tuple[Operator | Expression, Start]:
    """For L·y = f, an equation M·L·y = 0 and the values at the point that single out the same solution.

    The further values come from the derivatives of L·y = f.
    """
    parts = system._parts
    if len(parts.lefts) > 1 or len(parts.functions) > 1 or len(parts.variables) > 1:
        raise Unsupported("a right-hand side is taken only for one equation in one variable")
    if system.parameters:
        raise InvalidInput(f"the parameter {system.parameters[0]} has no value")
    if not point.is_exact:
        raise Unsupported("with a right-hand side, the path must start at an exact number, not a ball")
    (left,), (side,), (function,), (variable,) = parts
    # An operator holds a constant such as log(2) only as a parameter.
    plain = side.replace(lambda part: part.is_Pow and part.base.is_number and part.exp.has(variable), _as_exp)
    names = _named_constants(sympy.Tuple(left, plain), variable)
    given = operator(left.xreplace(names))
    require_count(values, given.order)
    plain = plain.xreplace(names)
    whole = _singular_at_branch_points(desingularise(annihilator(plain, [variable])) * given, plain, variable)
    jets = [function.diff(variable, k) for k in range(whole.order)]
    start, equation = Start.of(values), left - side
    columns = [[each.expression for each in column] for column in start.columns]
    for order in range(given.order, whole.order):
        weights, rest = separate(equation, jets[order::-1])
        leader, *lower, rest = (each.subs(variable, point.expression) for each in (*weights, rest))
        if not all(map(is_finite, (leader, *lower, rest))) or _may_vanish(leader):
            raise Unsupported(f"with a right-hand side, the path cannot start at the singular point {point}")
        for number, column in enumerate(columns):
            known = sum(a * b for a, b in zip(lower, column[::-1], strict=True))
            column.append(sympy.expand_mul(((0 if number else rest) - known) / leader))
        equation = equation.diff(variable)
    found = (
        whole.to_sympy(function).xreplace({name: value for value, name in names.items()}) if names else whole
    )
    return found, Start([list(map(Number.of, column)) for column in columns], start.weights)


def _as_exp(power: Expression) -> Expression:
    return sympy.exp(sympy.log(power.base) * power.exp, evaluate=False)


def _named_constants(whole: Expression, variable: Expression) -> dict[Expression, Expression]:
    calls = sorted(
        (call for call in whole.atoms(sympy.Function) if call.is_number), key=sympy.default_sort_key
    )
    return {call: sympy.Symbol(f"c{k}_{variable}") for k, call in enumerate(calls) if not call.is_algebraic}


def _singular_at_branch_points(whole: Operator, side: Expression, variable: Expression) -> Operator:
    """A left multiple that is singular at each branch point of a part of the side.

    The annihilator of sqrt(x²) is that of x, so a path through 0 would miss the corner.
    """
    function = sympy.Function("y")(variable)

    def leading(given: Operator) -> Expression:
        return given.primitive().to_sympy(function).coeff(function.diff(variable, given.order))

    for part in sympy.ordered(set(_branching(side))):
        if not (part.has(variable) and part.is_algebraic_expr(variable)):
            continue
        places = leading(desingularise(annihilator(sympy.log(part), [variable])))
        if not places.has(variable):
            continue
        places = sympy.sqf_part(places, variable, extension=True)
        places = sympy.quo(places, sympy.gcd(places, leading(whole), extension=True), variable)
        if places.has(variable):
            whole = (
                operator(places * function.diff(variable) - places.diff(variable) * function)
                * whole.primitive()
            )
    return whole


def _branching(side: Expression) -> Iterator[Expression]:
    for part in side.atoms(sympy.Pow, sympy.Function):
        name = type(part).__name__
        if part.is_Pow and not part.exp.is_Integer:
            yield part.base
        elif name in ("besselj", "besseli") and not part.args[0].is_Integer:
            yield part.args[1]
        elif name in _BRANCHES and (name != "hyper" or len(part.ap) > len(part.bq)):
            yield _BRANCHES[name](part.args[-1])


def _may_vanish(value: Expression) -> bool:
    try:
        return is_zero(value)
    except Undecided:
        return True
