"""Differential equations in other coordinates, and what is left of them without the orbits' parameters."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement
from math import gcd, prod

import sympy

from dideals.errors import DivisionByZero, InvalidInput
from dideals.fields import matrices
from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.lie.determining.jet_space import jet_symbols
from dideals.lie.generators.appearance import as_power, written
from dideals.lie.reduction.groups.cross_sections import may_be_split, on_a_section
from dideals.lie.reduction.groups.short_forms import is_branched, polished
from dideals.lie.reduction.tidying import joined_powers, placed
from dideals.symbolic.bridge.rational_functions import Bridge, is_rational
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression, is_arithmetic, is_finite

Images = Mapping[Expression, Expression]


def order_of(equations: Sequence[Expression], unknowns: Sequence[Expression]) -> int:
    derivatives = sympy.Tuple(*equations).atoms(sympy.Derivative)
    return max((int(each.derivative_count) for each in derivatives if each.expr in unknowns), default=0)


class Jets:
    """Symbols for some unknowns and their derivatives up to an order. An unknown's symbol has its name."""

    def __init__(self, unknowns: Sequence[Expression], order: int) -> None:
        self.unknowns, self.variables = list(unknowns), list(unknowns[0].args)
        paths = (p for k in range(order + 1) for p in combinations_with_replacement(self.variables, k))
        jets = [unknown.diff(*path) if path else unknown for path in paths for unknown in unknowns]
        images = jet_symbols(sympy.Tuple(*jets), unknowns)
        self.symbols = {jet: images[jet] for jet in jets}
        self.meanings = {symbol: jet for jet, symbol in self.symbols.items()}

    def flattened(self, expression: Expression) -> Expression:
        return expression.xreplace(jet_symbols(expression, self.unknowns))

    def restored(self, expression: Expression) -> Expression:
        """k′(u) becomes a derivative by u(x), as in SymPy's chain rule."""
        if expression.has(sympy.Integral, sympy.Subs):
            return placed(expression, self.meanings)
        return expression.xreplace(self.meanings)

    def order(self, symbol: Expression) -> int:
        return int(getattr(self.meanings[symbol], "derivative_count", 0))

    def total(self, variable: Expression) -> dict[Expression, Expression]:
        """The total derivative, as a vector field. It is good below the highest order."""
        steps = {symbol: self.symbols.get(jet.diff(variable)) for jet, symbol in self.symbols.items()}
        return {variable: sympy.S.One} | {key: value for key, value in steps.items() if value is not None}


def _terms(polynomial: Polynomial, field: Field, names: Iterable[str]) -> dict[tuple[int, ...], Polynomial]:
    """The coefficients of the monomials in some names, by their exponents."""
    terms: dict[tuple[int, ...], Polynomial] = {(): polynomial}
    for name in names:
        parts = (
            (key, enumerate(field.coefficients(whole, field.index[name]))) for key, whole in terms.items()
        )
        terms = {(*key, k): part for key, own in parts for k, part in own if part}
    return terms


def _evaluated(
    polynomial: Polynomial, field: Field, images: Mapping[str, RationalFunction]
) -> RationalFunction:
    """Term by term, since the images share most of their denominators."""
    total = field.zero
    for powers, part in _terms(polynomial, field, images).items():
        factors = (value**k for value, k in zip(images.values(), powers, strict=True) if k)
        total += prod(factors, start=field.whole(part))
    return total


def _quotient(value: RationalFunction, images: Mapping[str, RationalFunction]) -> RationalFunction:
    """1 if the denominator vanishes, since no function then solves the equation."""
    bottom = _evaluated(value.denominator, value.field, images)
    return _evaluated(value.numerator, value.field, images) / bottom if bottom else value.field.one


def _may_vanish(constant: Expression) -> bool:
    reals = {each: sympy.Dummy(real=True) for each in constant.free_symbols}
    return bool(reals) and not constant.xreplace(reals).is_nonzero


class Substituted:
    """The `values` of equations where the old coordinates are `backward`, in the field `formal`.

    `directions` are the total derivatives by the new variables, as vector fields. The old derivatives follow
    from them by the chain rule. The `pivots` are the parameters of the orbits. `assumptions` collects the
    functions of the equations' parameters that were taken not to vanish.
    """

    def __init__(
        self,
        equations: Sequence[Expression],
        unknowns: Sequence[Expression],
        backward: Images,
        directions: Sequence[Images],
        jets: Jets,
        pivots: Collection[Expression],
    ) -> None:
        self.jets, self._pivots, order = jets, pivots, order_of(equations, unknowns)
        self.assumptions: set[Expression] = set()
        old = {
            jet: sympy.Symbol(f"old{k}'")
            for k, jet in enumerate(sympy.ordered(jet_symbols(sympy.Tuple(*equations), unknowns)))
            if jet not in unknowns
        }
        plain = {unknown: sympy.Symbol(unknown.name) for unknown in unknowns}
        flat = [placed(each.xreplace(old | plain), backward) for each in equations]
        is_plain = all(is_rational(each, list(old.values())) for each in flat)
        moving = {*jets.meanings, *(key for own in directions for key in own)}
        names = {symbol: symbol.name for symbol in sympy.ordered(moving)}
        entries = [*backward.values(), *(value for own in directions for value in own.values())]
        self.formal = FormalField([*entries, *(flat if is_plain else ())], names, order)
        values = iter(self.formal.values)
        known = {key: next(values) for key in backward}
        self._directions = [{key.name: next(values) for key in own} for own in directions]
        found = self._derivatives(list(old), unknowns, known)

        @cache
        def substituted() -> list[Expression]:
            shown = {symbol: self._written(found[jet]) for jet, symbol in old.items()}
            whole = (placed(each, shown) for each in flat)
            return [each if is_finite(each) else sympy.S.One for each in whole]

        speeds = [own[key] for own in directions for key in pivots if key in own]
        self._names = names
        self._section: Callable[[], list[Expression]] = lambda: on_a_section(
            substituted(), pivots, backward, list(names), speeds, jets.meanings
        )
        given = sympy.Tuple(*equations)
        whole = sympy.Tuple(*(flat if is_plain else substituted()))
        calls = whole.find(is_branched) if given.find(is_branched) else ()
        is_smooth = not given.has(sympy.Abs, sympy.sign)
        if is_smooth and all(may_be_split(each.args[0], moving, jets.meanings) for each in calls):
            if is_plain:
                images = {symbol.name: found[jet] for jet, symbol in old.items()}
                self.values = [_quotient(each, images) for each in values]
            else:
                self.formal = FormalField(substituted(), names, 0)
                self.values = self.formal.values
            # A function of both may be related to others, as arcs are by their addition theorem.
            mixed = set(self.holding(pivots)) & set(self.holding(jets.meanings))
            if not any(self.formal.field.names[k] in value.names() for k in mixed for value in self.values):
                return
        self._take_a_section()

    def _take_a_section(self) -> None:
        """Takes the values at one point of each orbit, in a field that leaves functions as they are."""
        marks: dict[Expression, Expression] = {}

        def masked(part: Expression) -> Expression:
            if part.is_Symbol or part.is_Rational or part is sympy.I:
                return part
            if is_arithmetic(part):
                return part.func(*map(masked, part.args))
            if part.is_Pow and part.exp.could_extract_minus_sign():
                return 1 / masked(part.base**-part.exp)
            return marks.setdefault(part, sympy.Symbol(f"call{len(marks)}'"))

        flat, names = list(map(masked, self._section())), self._names
        moving = {mark: mark.name for call, mark in marks.items() if call.has(*names)}
        self.formal, back = FormalField(flat, {**names, **moving}, 0), {v: k for k, v in marks.items()}
        self.formal.meanings = {name: each.xreplace(back) for name, each in self.formal.meanings.items()}
        self.values = self.formal.values

    def _along(self, value: RationalFunction) -> list[RationalFunction]:
        formal = self.formal
        held = set().union(*(formal.meanings[name].free_symbols for name in value.names()))
        slopes = {each.name: formal.partial(value, each.name) for each in held if each.name in formal.moving}
        return [
            sum((slope * own[name] for name, slope in slopes.items() if name in own), formal.field.zero)
            for own in self._directions
        ]

    def _derivatives(
        self,
        wanted: Sequence[Expression],
        unknowns: Sequence[Expression],
        known: Mapping[Expression, RationalFunction],
    ) -> dict[Expression, RationalFunction]:
        variables = unknowns[0].args
        try:
            inverse = matrices.inverse([self._along(known[each]) for each in variables])
        except (DivisionByZero, ZeroDivisionError):
            raise InvalidInput("the old variables are not independent in the new coordinates") from None
        columns = dict(zip(variables, matrices.transpose(inverse), strict=True))
        gradients: dict[tuple[Expression, ...], list[RationalFunction]] = {}

        def value(path: tuple[Expression, ...]) -> RationalFunction:
            if len(path) == 1:
                return known[sympy.Symbol(path[0].name)]
            if path[:-1] not in gradients:
                gradients[path[:-1]] = self._along(value(path[:-1]))
            return matrices.dot(gradients[path[:-1]], columns[path[-1]])

        return {jet: value((jet.expr, *jet.variables)) for jet in wanted}

    def _written(self, value: RationalFunction) -> Expression:
        meanings = {name: as_power(each) for name, each in self.formal.meanings.items()}
        return written(value, Bridge([], [], meanings))

    def holding(self, symbols: Collection[Expression]) -> list[int]:
        """The places of the field's names that depend on some of the symbols."""
        names, meanings = self.formal.field.names, self.formal.meanings
        return [k for k, name in enumerate(names) if not meanings[name].free_symbols.isdisjoint(symbols)]

    def coefficients(self, value: RationalFunction, pivots: Collection[Expression]) -> list[RationalFunction]:
        """Those of the numerator, as a polynomial in the pivots and their functions."""
        rows = matrices.split_by(self.formal.field, [value.numerator], self.holding(pivots))
        return [each for (each,) in rows]

    def essential(self, value: RationalFunction, nonzero: Collection[Expression] = ()) -> RationalFunction:
        """Without the factors that cannot vanish, and with each other factor once.

        A sum of parameters stays, as in (c² − 1)·v″: its zeros are of interest.
        """
        field, meanings = self.formal.field, self.formal.meanings
        jets = {field.names[k] for k in self.holding(self.jets.meanings)}
        moving, total = self.formal.moving, field.one
        for factor in (field.whole(each) for each, _ in field.factor(value.numerator)[1]):
            names = factor.names()
            if len(factor.numerator) == 1:
                is_kept = all(
                    name in jets and meanings[name].func != sympy.exp and meanings[name] not in nonzero
                    for name in names
                )
            else:
                is_kept = not names.isdisjoint(jets) or (
                    names.isdisjoint(moving) and _may_vanish(self._written(factor))
                )
            total *= factor if is_kept else field.one
            if not is_kept:
                self._assume(factor)
        return total

    def _assume(self, value: RationalFunction) -> None:
        for each, _ in self.formal.field.factor(value.numerator)[1]:
            factor = self.formal.field.whole(each)
            if factor.names().isdisjoint(self.formal.moving) and _may_vanish(own := self._written(factor)):
                self.assumptions.add(own)

    def height(self, value: RationalFunction) -> tuple[int, int]:
        """The order, or −1 without an unknown; and the length."""
        held = set().union(*(self.formal.meanings[name].free_symbols for name in value.names()))
        return max(map(self.jets.order, held & self.jets.meanings.keys()), default=-1), len(value.numerator)

    def shown(self, value: RationalFunction) -> Expression:
        """A multiple of an equation, as a sum over its derivatives, the highest with a plus sign."""
        field, meanings, jets = self.formal.field, self.formal.meanings, self.jets
        ranked = sorted(jets.meanings, key=jets.order, reverse=True)
        present = [each for each in ranked if each.name in value.names()]
        terms = _terms(value.numerator, field, (each.name for each in present))
        leader, scale = terms[max(terms)], field(gcd(*map(int, value.numerator.coeffs())))
        scale *= -1 if leader.leading_coefficient() < 0 else 1
        for place, name in enumerate(field.names):
            meaning, degree = as_power(meanings[name]), int(value.numerator.degrees()[place])
            if meaning.func == sympy.tan:
                scale *= (field.symbol(name) ** 2 + 1) ** ((degree + 1) // 2)
            elif meanings[name].func == sympy.exp and not (meaning.is_Pow and meaning.base in present):
                scale *= field.symbol(name) ** int(min(each[place] for each in leader.monoms()))
            elif meanings[name].func == sympy.exp and degree:
                # A power such as vⁿ takes in the v that cleared the denominator of vⁿ⁻¹.
                scale *= field.symbol(meaning.base.name) ** max(terms)[present.index(meaning.base)]
        weights: dict[Expression, Expression] = {}
        for powers, part in terms.items():
            monomial = sympy.Mul(*(each**k for each, k in zip(present, powers, strict=True)))
            whole = self._written(field.whole(part) / scale)
            for term in sympy.Add.make_args(sympy.expand_mul(whole) if whole.has(*ranked) else whole):
                weight, function = joined_powers(term * monomial).as_independent(*ranked, as_Add=False)
                weights[function] = weights.get(function, 0) + weight
        common = sympy.S.One
        for symbol in (each for each in ranked if self._is_pole(each)):
            counts = [function.as_powers_dict()[symbol] for function in weights]
            common *= symbol ** min(counts) if sympy.Add(*counts).is_number else 1
        return sympy.Add(*(polished(weight) * (function / common) for function, weight in weights.items()))

    def _is_pole(self, jet: Expression) -> bool:
        """Whether an equation is infinite where it is zero. Powers of it are then no factors of interest."""
        place = self.formal.field.index[jet.name]
        return any(all(powers[place] for powers in each.denominator.monoms()) for each in self.values)

    def reduced(self, nonzero: Collection[Expression] = ()) -> list[Expression]:
        """Equations free of the pivots, of which each substituted equation is a combination.

        The weights are functions of the pivots that are independent, so nothing is lost.
        """
        found = [each for value in self.values if value for each in self.coefficients(value, self._pivots)]
        if len(self.values) == 1 and len(found) > 1:
            found = self._common(found)
            if not found:
                # One equation gives one, so the field has missed a relation.
                self._take_a_section()
                found = [each for each in self.values if each]
        field = self.formal.field
        found = [self.essential(each, nonzero) for each in found]
        if not found:
            return []
        if constants := [each for each in found if self.height(each)[0] < 0]:
            self._assume(min(constants, key=lambda each: len(each.names())))
            return [sympy.S.One]
        ranked = sorted(found, key=self.height)
        rows = matrices.split_by(field, [each.numerator for each in ranked], self.holding(self.jets.meanings))
        kept = [ranked[k] for k in matrices.echelon(rows)[1]] if len(found) > 1 else found
        return [self.shown(each) for each in dict.fromkeys(found) if each in kept]

    def _common(self, parts: Sequence[RationalFunction]) -> list[RationalFunction]:
        """One equation, where the parts are its multiples by functions of lower order."""
        field = self.formal.field
        order = max(map(self.height, parts))[0]
        common = field.whole(reduce(lambda a, b: a.gcd(b), (each.numerator for each in parts)))
        if self.height(common)[0] == order:
            return [common]
        # The relations of roots may hide a common factor.
        least = min(parts, key=self.height)
        return [least] if all(self.height(each / least)[0] < order for each in parts) else []
