"""The equations of an expression that holds sums and integrals.

A telescoper L takes a sum to its boundary terms b. With M·b = 0, the product M·L is an equation of the sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import sympy

from dideals.errors import InvalidInput, NoTelescoper, Unsupported
from dideals.fields.field import field_of
from dideals.groebner.ideal import Ideal
from dideals.groebner.presentation import Presentation, intersection
from dideals.holonomic.definite.combinations import Region, added, scaled
from dideals.holonomic.definite.coordinates import Family
from dideals.holonomic.definite.holding import HoldingIdeal, HoldingOperator
from dideals.holonomic.definite.integrands import Integration
from dideals.holonomic.definite.setting import Relation, Setting
from dideals.holonomic.definite.spans import derivative, equations, stepped
from dideals.holonomic.definite.summation import Summation
from dideals.holonomic.definite.validity import Conditions, last_root
from dideals.ore import arithmetic
from dideals.ore.algebra import Algebra, Terms, algebra_of, derivation, shift
from dideals.ore.operator import Operator, gather, trimmed, unpack
from dideals.symbolic.expressions import Expression, at_point

_DEFINITE = (sympy.Sum, sympy.Integral)


class binomial(sympy.binomial):  # type: ignore[misc]
    """SymPy's own takes binomial(-2, k) for a pole, unless it knows that k is an integer."""

    @classmethod
    def eval(cls, top: Expression, bottom: Expression) -> Expression:
        return sympy.binomial(top, bottom) if top.is_Rational and bottom.is_Integer else None


class _Found(NamedTuple):
    """Operators with polynomial coefficients, which hold from `start` on. `is_basis`: a Gröbner basis."""

    operators: list[Terms]
    start: int
    is_basis: bool = True


def _cleared(algebra: Algebra, operator: Terms) -> Terms:
    source, terms = unpack(Operator(algebra, operator).primitive())
    return arithmetic.convert(source, terms, algebra)


def _beyond_poles(setting: Setting, found: Presentation) -> int:
    """From this index on the monic basis is defined, and so can serve for reductions."""
    region = setting.region()
    for value in (value for operator in found.basis for value in operator.values()):
        region.avoid(value.denominator)
    return last_root(region.lines, setting.index)


def _spread(setting: Setting, found: Presentation, period: int, residue: int) -> Presentation:
    """The equations of the sequence that takes these values at period·n + residue, and is 0 elsewhere."""
    assert setting.index is not None
    algebra, field, name = setting.algebra, setting.field, setting.index.name
    images = {each: field.symbol(each) for each in field.symbols}
    images[name] = (images[name] - residue) / period
    steps = [period if each == name else 1 for each in algebra.variables] + [1]
    operators = [
        {
            tuple(a * b for a, b in zip(term, steps, strict=True)): v.substitute(images, field)
            for term, v in each.items()
        }
        for each in found.basis
    ]
    return Presentation(algebra, operators)


def _homogeneous(setting: Setting, relations: list[Relation]) -> _Found:
    algebra, operators, start = setting.algebra, [], 0
    for relation in relations:
        period, ideals = len(relation.sides), []
        for residue, (region, side) in enumerate(relation.sides):
            if side:
                ideal = equations(region, algebra, side)
                ideals.append(ideal if period == 1 else _spread(setting, ideal, period, residue))
            first = last_root(region.lines, setting.index)
            start = max(start, relation.start, period * (first - 1) + residue + 1)
        if len(ideals) > 1:
            start = max(start, *(_beyond_poles(setting, ideal) for ideal in ideals))
        if not ideals:
            operators.append(relation.operator)
        for each in reduce(intersection, ideals).basis if ideals else ():
            operators.append(arithmetic.multiply(algebra, _cleared(algebra, each), relation.operator))
    is_basis = algebra.size == 1 or not any(side for relation in relations for _, side in relation.sides)
    return _Found(operators, start, is_basis)


def _outermost(node: Expression) -> tuple[Expression, tuple[Expression, ...]]:
    """What is summed or integrated last, and its limits. An inner sum gives up its constant factors."""
    *inner, last = node.limits
    if len(last) != 3:
        raise InvalidInput(f"{node} needs both its limits")
    body = node.func(node.function, *inner) if inner else node.function

    def split(part: Expression) -> Expression:
        outside, inside = part.function.as_independent(*part.variables, as_Add=False)
        return outside * part.func(inside, *part.limits)

    return body.replace(lambda part: isinstance(part, _DEFINITE), split), last


class _Accountant:
    def __init__(self, expression: Expression, smooth: Sequence[str], conditions: Conditions) -> None:
        names = {*(symbol.name for symbol in expression.atoms(sympy.Symbol)), *smooth}
        if "pi" in names:
            raise Unsupported("the name pi is kept for the number")
        # Being transcendental, π is a parameter like any other.
        self.field = field_of(names | ({"pi"} if expression.has(sympy.pi) else set()))
        self.smooth, self.conditions = smooth, conditions
        self.families: dict[Expression, Family] = {}

    def setting(self, smooth: Sequence[str], index: Expression | None, shifted: bool = True) -> Setting:
        shifts = [shift(index.name)] if index is not None and shifted else []
        algebra = algebra_of(self.field, [*map(derivation, smooth), *shifts])
        return Setting(algebra, index, self.conditions, self.inner)

    def definite(self, setting: Setting, node: Expression) -> _Found:
        body, limits = _outermost(node)
        kind = Summation if isinstance(node, sympy.Sum) else Integration
        try:
            return _homogeneous(setting, kind(setting, body, *limits).relations())
        except NoTelescoper as error:
            raise Unsupported(str(error)) from None

    def inner(self, node: Expression, region: Region) -> Expression:
        """A sum or an integral as its terms, as a coordinate, or as itself if it is constant."""
        indices = sorted(node.free_symbols & region.direction.keys(), key=str)
        smooth = [name for name in self.smooth if sympy.Symbol(name) in node.free_symbols]
        if len(indices) > 1:
            raise Unsupported(f"the inner {node} depends on both {indices[0]} and {indices[1]}")
        if not indices and isinstance(node, sympy.Sum):
            body, limits = _outermost(node)
            if (terms := Summation(self.setting(smooth, None), body, *limits).written_out()) is not None:
                return terms
        if not indices and not smooth:
            return node
        symbols = [*map(sympy.Symbol, smooth), *indices]
        if node not in self.families:
            self.families[node] = self._family(self.setting(smooth, next(iter(indices), None)), node, symbols)
        return self.families[node].function(0, *symbols)

    def _family(self, setting: Setting, node: Expression, symbols: list[Expression]) -> Family:
        found = self.whole(setting, node)
        if not found.is_basis and setting.index is not None:
            raise Unsupported(f"the inner {node} has boundary terms; take one variable at a time")
        ideal = Presentation(setting.algebra, found.operators)

        def meaning(row: int, values: Sequence[Expression]) -> Expression:
            function = derivative(setting.algebra, ideal.parametric[row], node) if row else node
            point = dict(zip(symbols, values, strict=True))
            if symbols == [setting.index] and values[0].is_Integer and values[0] + row < found.start:
                # It will stand as a constant, but convergence is proved only from the start on.
                body, (variable, *ends) = _outermost(function)
                kind = Summation if isinstance(node, sympy.Sum) else Integration
                body, *ends = (at_point(each, point) for each in (body, *ends))
                kind(self.setting([], None), body, variable, *ends).require_convergence()
            return at_point(function, point)

        start = max(found.start, _beyond_poles(setting, ideal))
        return Family(type(node).__name__, ideal.module, [s.name for s in symbols], start, meaning)

    def whole(self, setting: Setting, expression: Expression) -> _Found:
        if isinstance(expression, _DEFINITE):
            found = self.definite(setting, expression)
        else:
            region = setting.region()
            basis = equations(region, setting.algebra, region.form(expression)).basis
            found = _Found(
                [_cleared(setting.algebra, each) for each in basis], last_root(region.lines, setting.index)
            )
        start = found.start
        while start > 0 and all(
            self._holds_at(setting, each, expression, start - 1) for each in found.operators
        ):
            start -= 1
        if len(found.operators) == 1:
            # A common factor can go, if the equation is seen to hold at its roots as well.
            (operator,), region = found.operators, setting.region()
            lean, term = _cleared(setting.algebra, operator), next(iter(operator))
            region.avoid((operator[term] / lean[term]).numerator)
            places = range(start, last_root(region.lines, setting.index))
            if all(self._holds_at(setting, lean, expression, place) for place in places):
                found = found._replace(operators=[lean])
        return found._replace(start=start)

    def _holds_at(self, setting: Setting, operator: Terms, expression: Expression, place: int) -> bool:
        """True if the exact terms show it. They cannot where they are integrals or infinite sums."""
        algebra, field, index = setting.algebra, self.field, setting.index
        assert index is not None
        region, parts = Region(field, {}, self.inner), []
        images = {name: field.symbol(name) for name in field.symbols} | {index.name: field(place)}
        known = list(self.conditions.positive)
        try:
            for term, value in operator.items():
                counts = dict(zip(algebra.variables, term, strict=False))
                form = region.form(at_point(expression, {index: place + counts.pop(index.name, 0)}))
                for name, count in counts.items():
                    for _ in range(count):
                        form = stepped(region, algebra, algebra.variables.index(name), form)
                parts.append(scaled(form, value.substitute(images, field)))
        except Unsupported:
            return False
        return not added(parts) and self.conditions.positive == known


def _plain(expression: Expression) -> tuple[Expression, dict[Expression, Expression]]:
    """The expression with plain symbols, of which each bound one has its own name; and the user's symbols."""
    declared = {sympy.Symbol(symbol.name): symbol for symbol in expression.free_symbols}
    taken = {symbol.name for symbol in declared}

    def renamed(part: Expression, names: dict[Expression, Expression]) -> Expression:
        if not isinstance(part, _DEFINITE):
            if isinstance(part, sympy.binomial):
                return binomial(*(renamed(each, names) for each in part.args))
            if part.is_Float:
                return sympy.Rational(str(part))
            return (
                part.func(*(renamed(each, names) for each in part.args))
                if part.args
                else names.get(part, part)
            )
        limits = []
        for variable, *ends in reversed(part.limits):
            name = variable.name
            while name in taken or sympy.Symbol(name) in names.values():
                name += "_"
            limits.append((sympy.Symbol(name), *(renamed(end, names) for end in ends)))
            names = names | {variable: sympy.Symbol(name)}
        return part.func(renamed(part.function, names), *reversed(limits))

    return renamed(expression, {symbol: plain for plain, symbol in declared.items()}), declared


def annihilated(
    expression: Expression, smooth: Sequence[Expression], discrete: Sequence[Expression]
) -> HoldingOperator | HoldingIdeal:
    """Equations of the expression, with the index and the conditions from which they hold."""
    plain, declared = _plain(expression)
    gather([sympy.Add(*plain.atoms(sympy.Symbol))])
    names = [symbol.name for symbol in smooth]
    limits = [end for node in plain.atoms(sympy.Sum) for limit in node.limits for end in limit[1:]]
    whole = {s for s in declared if declared[s].is_integer or any(end.has(s) for end in limits)}
    indices = sorted({sympy.Symbol(symbol.name) for symbol in discrete} | whole, key=str)
    try:
        if len(indices) > 1:
            raise Unsupported(
                f"only one symbol may run through the integers, not {indices[0]} and {indices[1]}; one that "
                "is not shifted, not declared an integer and in no limit of a sum is a generic parameter"
            )
        if indices and indices[0].name in names:
            raise Unsupported(f"{indices[0]} is an integer, and so has no derivative")
        accountant = _Accountant(sympy.Tuple(plain, *indices), names, Conditions(declared))
        setting = accountant.setting(names, next(iter(indices), None), bool(discrete))
        found = accountant.whole(setting, plain)
    except Unsupported as error:
        raise Unsupported(f"cannot build an annihilator of {expression}: {error}") from None
    algebra, operators = trimmed(setting.algebra, found.operators)
    validity = (indices[0].name if indices else None, found.start, accountant.conditions.relations())
    if algebra.size == 1:
        return HoldingOperator(Operator(algebra, operators[0]), *validity)
    return HoldingIdeal(Ideal(Presentation(algebra, operators)), *validity)
