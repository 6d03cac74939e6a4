"""The potential of a closed one-form: in closed form if one is found, else with Integrals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import product

import sympy

from dideals import bounds
from dideals.errors import DivisionByZero, LimitExceeded, Undecided, Unsupported
from dideals.lie.reduction.tidying import derived, placed, tidy, vanishes
from dideals.solve.calculus import one_forms
from dideals.solve.calculus.integrals import integrate
from dideals.symbolic.bridge.rational_functions import is_rational
from dideals.symbolic.expressions import Expression, is_finite

# The operations in an integrand that is not rational, beyond which no closed form is sought.
LONGEST = 150
# Roots of the other variables are constants of an integration, and large fields of them take very long.
HIGHEST_DEGREE = 8


@contextmanager
def _modestly() -> Iterator[None]:
    """A search for a closed form, which is given up at a failure or at a large field."""
    degree = min(HIGHEST_DEGREE, bounds.current().field_degree)
    with suppress(Unsupported, Undecided, DivisionByZero, LimitExceeded), bounds.limits(field_degree=degree):
        yield


@lru_cache(512)
def antiderivative(integrand: Expression, variable: Expression) -> Expression:
    """What has no closed form stays an Integral. Put values into it with `tidying.placed`."""
    constant, rest = tidy(integrand).as_independent(variable, as_Add=False)
    if constant == 0 or rest == 1:
        return constant * variable
    if is_rational(rest, [variable]) or rest.count_ops() <= LONGEST:
        with _modestly():
            # The integrator reads no derivative by another variable.
            moving = (each for each in rest.atoms(sympy.Subs) if each.has(variable))
            calls = rest.atoms(sympy.Derivative, sympy.Subs) - sympy.Tuple(*moving).atoms(sympy.Derivative)
            marks = {each: sympy.Dummy() for each in sympy.ordered(calls) if not each.has(variable)}
            found = _in_a_power(rest, variable) or one_forms.analytic(
                integrate(rest.xreplace(marks), variable), [variable]
            )
            if not found.has(sympy.RootSum):
                found = found.xreplace({mark: each for each, mark in marks.items()})
            # The search splits the Integrals inside, and their parts would get constants of their own.
            inner = rest.atoms(sympy.Integral)
            is_respelled = inner and found.atoms(sympy.Integral) - inner
            if not is_respelled and not found.has(sympy.RootSum, sympy.CRootOf, sympy.Piecewise):
                return sympy.Add(*(constant * term for term in sympy.Add.make_args(found)))
    return constant * sympy.Integral(rest, variable)


def _in_a_power(integrand: Expression, variable: Expression) -> Expression | None:
    """∫R(w)·dv/v for a rational R and w = vᵏ, where k holds a parameter."""
    powers = [p for p in integrand.atoms(sympy.Pow) if p.base == variable and not p.exp.is_Rational]
    new = sympy.Dummy()
    for power, shift in product(sympy.ordered(powers), (0, 1, -1, 2, -2, 3, -3)):
        images = {
            p: (new / variable**shift) ** k * variable**j
            for p in powers
            for k in (1, -1)
            if (j := tidy(p.exp - k * power.exp)).is_Integer
        }
        outer = tidy(variable * integrand.xreplace(images) / new)
        if not outer.has(variable) and not power.exp.has(variable) and is_rational(outer, [new]):
            exponent = power.exp + shift
            found = antiderivative(outer / exponent, new)
            return placed(
                found.xreplace({sympy.log(new): exponent * sympy.log(variable)}), {new: variable**exponent}
            )
    return None


def without(expression: Expression, variable: Expression) -> Expression | None:
    """The expression written without a variable, if it is proved not to depend on it."""
    if variable not in expression.free_symbols:
        return expression
    if vanishes(derived(expression, {variable: sympy.S.One})):
        for value in (1, 0, 2, sympy.S.Half, 3):
            with suppress(DivisionByZero):
                found = placed(expression, {variable: sympy.S(value)})
                if is_finite(found) and vanishes(found - expression):
                    return tidy(found)
    return None


def by_turns(form: Sequence[Expression], variables: Sequence[Expression]) -> Expression | None:
    """The potential by one variable after another; None unless each Integral holds its own variable alone."""
    left = {variable: tidy(entry) for variable, entry in zip(variables, form, strict=True)}
    total, moving = sympy.S.Zero, set(variables)
    if all(is_rational(entry, variables) for entry in left.values()) and len(variables) > 1:
        with _modestly():
            found = one_forms.quadrature(list(left.values()), variables)
            if not found.has(sympy.Integral, sympy.RootSum, sympy.CRootOf):
                return found
    while pending := [variable for variable, entry in left.items() if entry != 0]:
        for variable in sorted(pending, key=lambda each: _difficulty(left[each], each)):
            found = antiderivative(left[variable], variable)
            fresh = found.atoms(sympy.Integral) - left[variable].atoms(sympy.Integral)
            if any(len(each.free_symbols & moving) > 1 for each in fresh):
                continue
            rests = {
                other: without(tidy(entry - derived(found, {other: sympy.S.One})), variable)
                for other, entry in left.items()
                if other != variable
            }
            if None not in rests.values():
                total, left = total + found, rests
                break
        else:
            return None
    return total


def _difficulty(integrand: Expression, variable: Expression) -> tuple[bool, int]:
    own = integrand.as_independent(variable, as_Add=False)[1]
    return not is_rational(own, [variable]), own.count_ops()


def potential(form: Sequence[Expression], variables: Sequence[Expression]) -> Expression:
    """A function whose derivatives by the variables are the entries of a form, which must be closed.

    The last resort is a definite integral along the axes. Raises Unsupported if it has no point to start at.

    >>> x, y = sympy.symbols("x y")
    >>> potential([y * sympy.exp(x * y), x * sympy.exp(x * y) + y**y], [x, y])
    exp(x*y) + Integral(y**y, y)
    """
    form = [sympy.S(entry) for entry in form]
    if (found := by_turns(form, variables)) is not None:
        return found
    # In other symbols each Integral has an upper limit, which may take a value.
    marks = {each: sympy.Dummy() for each in variables}
    found = one_forms.along_path([placed(tidy(entry), marks) for entry in form], list(marks.values()), ())
    return placed(found, {mark: each for each, mark in marks.items()})
