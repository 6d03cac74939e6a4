"""The one-parameter group of a vector field."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Unpack

import sympy

from dideals.control import Options, controlled
from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.reduction.groups import field_blocks
from dideals.lie.reduction.groups.charts import chart_of
from dideals.lie.reduction.groups.constant_matrices import matrix_exponential
from dideals.lie.reduction.groups.field_blocks import Images
from dideals.lie.reduction.groups.given_solutions import (
    Solution,
    SolutionLike,
    are_zero,
    for_each,
    read_solution,
    solved,
)
from dideals.lie.reduction.groups.short_forms import FreshNames, composed, integral, polished
from dideals.lie.reduction.isolating.isolation import candidates
from dideals.lie.reduction.isolating.lowest_terms import factors_of
from dideals.lie.reduction.tidying import derived, placed, tidy
from dideals.ore.write.text import for_notebook, stacked
from dideals.symbolic.equations.to_text import latex_of, text_of
from dideals.symbolic.expressions import Expression, is_finite


@dataclass(frozen=True, repr=False)
class Flow:
    """The group exp(parameter·X): `images` has the new value of each coordinate, for a small parameter.

    Called with a solution of the equations, it gives the family of solutions that the group makes of it.
    """

    parameter: Expression
    images: dict[Expression, Expression]
    _equations: tuple[Expression, ...]
    _unknowns: tuple[Expression, ...]

    def __call__(self, solution: SolutionLike, **options: Unpack[Options]) -> Solution:
        """An equation u(x) = …, or a list of them for a system. It is implicit where it cannot be solved.

        Raises InvalidInput for a function that is no solution.
        """
        return controlled(lambda: for_each(self._moved, solution, self._unknowns), options)

    def _moved(self, solution: SolutionLike) -> Solution:
        given = read_solution(solution, self._equations, self._unknowns)
        values = {sympy.Symbol(unknown.name): given[unknown] for unknown in self._unknowns}
        before = {key: placed(value, {self.parameter: -self.parameter}) for key, value in self.images.items()}
        start = {key: value for key, value in before.items() if key not in values}
        if sympy.Tuple(*start.values()).has(*values):
            return solved(
                [(before[key], placed(each, start)) for key, each in values.items()], self._unknowns
            )
        start |= {key: placed(each, start) for key, each in values.items()}
        ends = ((key, _opened(placed(self.images[key], start), self.parameter)) for key in values)
        return solved(list(ends), self._unknowns)

    def __repr__(self) -> str:
        return "\n".join(f"{key} -> {text_of(value)}" for key, value in self.images.items())

    def latex(self) -> str:
        return stacked([rf"{latex_of(key)} \mapsto {latex_of(value)}" for key, value in self.images.items()])

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a one-parameter group")


def flow_of(
    field: VectorField, equations: Sequence[Expression], unknowns: Sequence[Expression], name: object
) -> Flow:
    names = FreshNames([*equations, *field, *field.values()])
    if name is None:
        name = names.one(["epsilon"])
    elif not isinstance(name, sympy.Symbol) and not (isinstance(name, str) and name.isidentifier()):
        raise InvalidInput(f"the parameter of a flow is a symbol or its name, not {name!r}")
    elif names.one([str(name)]) != str(name):
        raise InvalidInput(f"the name {name} occurs in the equations or in the generator")
    parameter, time = name if isinstance(name, sympy.Symbol) else sympy.Symbol(name), sympy.Symbol("epsilon'")
    own = {key: tidy(value) for key, value in field.items()}
    for images in _candidates(own, time):
        rests = [derived(images[key], {time: sympy.S.One}) - placed(own[key], images) for key in own]
        starts = [_at_zero(images[key], time) - key for key in own]
        if all(map(is_finite, starts)) and are_zero([*starts, *rests]):
            shown = {key: placed(_shown(images[key], time), {time: parameter}) for key in own}
            return Flow(parameter, shown, tuple(equations), tuple(unknowns))
    raise NoClosedForm(f"no closed form was found for the flow of {field}")


def _shown(image: Expression, time: Expression) -> Expression:
    """With cosh and sinh where they are shorter, and with 1 − ε·t for ε·t − 1."""
    pairs = {c: sympy.cosh(c.exp) + sympy.sinh(c.exp) for c in image.atoms(sympy.exp) if c.has(time)}
    image = image.replace(sympy.tan, lambda angle: sympy.sin(angle) / sympy.cos(angle))
    short = min(polished(image), polished(tidy(image.xreplace(pairs))), key=sympy.count_ops)

    def is_turned(part: Expression) -> bool:
        is_power = part.is_Pow and part.exp.is_Rational and part.base.is_Add
        return bool(is_power and _at_zero(part.base, time).is_negative)

    def turned(part: Expression) -> Expression:
        sign = sympy.cos(sympy.pi * part.exp) + sympy.I * sympy.sin(sympy.pi * part.exp)
        return sign * (-part.base) ** part.exp

    found = short.replace(is_turned, turned)
    return polished(found) if found.has(sympy.I) else found


def _opened(expression: Expression, time: Expression) -> Expression:
    """A factor that starts at 1 leaves its root."""

    def opened(root: Expression) -> Expression:
        outside = [(f / f0, k) for f, k in factors_of(root.base)[1] if (f0 := _at_zero(f, time)) in (1, -1)]
        rest = tidy(root.base / sympy.Mul(*(each**k for each, k in outside)))
        return rest**root.exp * sympy.Mul(*(each ** (k * root.exp) for each, k in outside))

    return polished(expression.replace(lambda e: e.is_Pow and not e.exp.is_Integer and e.has(time), opened))


def _at_zero(expression: Expression, time: Expression) -> Expression:
    found = placed(expression, {time: sympy.S.Zero})
    empty = (each for each in found.atoms(sympy.Integral) if each.limits[0][1:] == (0, 0))
    return found.xreplace(dict.fromkeys(empty, sympy.S.Zero))


def _candidates(field: Images, time: Expression) -> Iterator[Images]:
    with suppress(NoClosedForm, DivisionByZero):
        yield _by_blocks(field, time)
    # Otherwise the flow shifts the canonical coordinate.
    with suppress(NoClosedForm, DivisionByZero):
        chart, end = chart_of(field), sympy.Symbol("end'")
        for value in candidates(placed(chart.time, {chart.pivot: end}) - chart.time - time, end):
            yield composed(composed(chart.backward, {chart.pivot: value}), chart.forward)


def _from_zero(integrand: Expression, time: Expression) -> Expression:
    """The arguments of logarithms are made 1 at the start, so that no sign is assumed."""
    found = integral(integrand, time)
    if any(time in each.variables for each in found.atoms(sympy.Integral)):
        bound = sympy.Symbol(FreshNames([integrand]).one(["tau"]))
        return sympy.Integral(placed(tidy(integrand), {time: bound}), (bound, 0, time))
    logarithms = [each for each in found.atoms(sympy.log) if each.has(time)]
    found = found.xreplace(
        {c: sympy.log(polished(c.args[0] / _at_zero(c.args[0], time))) for c in logarithms}
    )
    return found - _at_zero(found, time)


def _by_blocks(field: Images, time: Expression) -> Images:
    images = {key: key for key in field}
    for block in field_blocks.blocks_of(field):
        moved = {key: value for key, value in images.items() if key != value}
        own = {key: tidy(placed(field[key], moved)) for key in block}
        if (parts := field_blocks.affine_parts(list(own.values()), block)) is None:
            if sympy.Tuple(*own.values()).has(time):
                raise NoClosedForm("a nonlinear equation of the flow depends on the others")
            images |= _autonomous(own, time)
            rates = {c.args[0] / time for c in sympy.Tuple(*images.values()).atoms(sympy.sin) if c.has(time)}
            if len(rates) == 1 and (rate := rates.pop()).is_Rational and rate != 1:
                # Multiple angles would make the quadratures that follow long.
                slower = _by_blocks({key: value / rate for key, value in field.items()}, time)
                return {key: placed(value, {time: rate * time}) for key, value in slower.items()}
            continue
        # The earlier images hold starting values, none of which lies in this block.
        along = partial(_from_zero, time=time)
        matrix, inverse = field_blocks.fundamental(parts[0], time, along)
        column = matrix * (sympy.Matrix(block) + (inverse * parts[1]).applyfunc(along))
        images |= dict(zip(block, map(polished, column), strict=True))
    return images


def _autonomous(field: Images, time: Expression) -> Images:
    block = list(field)
    if (lifted := field_blocks.lifted(field, block)) is not None:
        column = matrix_exponential(lifted.matrix, time) * lifted.functions
        return {key: polished(column[k] / column[0]) for k, key in enumerate(block, 1)}
    if len(block) > 1 and (change := field_blocks.closed_coordinate(field, block)):
        if len(field_blocks.blocks_of(own := field_blocks.pushed(field, change))[0]) < len(block):
            return composed(change.backward, composed(_by_blocks(own, time), change.forward))
    raise NoClosedForm("the flow obeys a nonlinear system")
