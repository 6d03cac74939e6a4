"""What a telescoper makes of a sum.

The limits, the poles of the certificate and the zeros and poles of the factorials lie on lines k = αn + β.
The lines of one slope make a strip of fixed width, and for large n the strips lie apart. Between them
the telescoping identity holds at every point, and leaves two terms. Inside them the terms are added one
by one. Where a slope is a fraction, each residue class of n is taken by itself.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from math import lcm

import sympy

from dideals.bounds import enforce
from dideals.errors import Unsupported
from dideals.holonomic.definite import tails
from dideals.holonomic.definite.combinations import Form, Region, Undefined, added, scaled
from dideals.holonomic.definite.coordinates import plain
from dideals.holonomic.definite.setting import Relation, Setting, telescoped
from dideals.holonomic.definite.spans import applied, derivative
from dideals.holonomic.definite.validity import last_root
from dideals.ore.algebra import Terms
from dideals.symbolic.expressions import Expression, at_point


def _slopes(lines: Iterable[Expression], n: Expression, k: Expression) -> set[Expression]:
    return {-line.coeff(n) / line.coeff(k) for line in lines if line.has(k)}


def _lines_in(summand: Expression, region: Region) -> set[Expression]:
    """Linear forms with all the slopes at which the summand can change its normal form."""
    found = set()
    for part in sympy.preorder_traversal(summand):
        if part.is_Function:
            arguments = [each for each in sympy.flatten(part.args) if isinstance(each, sympy.Expr)]
            found |= {*arguments}
            if isinstance(part, sympy.binomial | sympy.ff | sympy.rf | sympy.beta):
                found.add(
                    arguments[0] + arguments[1] * (1 if isinstance(part, sympy.rf | sympy.beta) else -1)
                )
        elif part.is_Pow and part.exp.is_negative and part.base.is_rational_function():
            found |= {base.as_base_exp()[0] for base in sympy.Mul.make_args(sympy.factor(part.base))}
        elif isinstance(part, sympy.Sum | sympy.Integral):
            found |= part.free_symbols
    return {sympy.expand(line) for line in found if region.is_linear(line)}


def _with_coordinates(part: Expression, region: Region) -> Expression:
    """Inner sums as functions of their index, so that their values at different points stay related."""
    if isinstance(part, sympy.Sum | sympy.Integral):
        return region.inner(part, region)
    if not part.has(sympy.Sum, sympy.Integral):
        return part
    return part.func(*(_with_coordinates(each, region) for each in part.args))


def _pieces(part: Expression) -> list[Expression]:
    """What sums and products combine to this."""
    return [each for inner in part.args for each in _pieces(inner)] if part.is_Add or part.is_Mul else [part]


class Summation:
    """The sum of `summand` over k, with SymPy's meaning for limits in the wrong order."""

    def __init__(self, setting: Setting, summand: Expression, k: Expression, *limits: Expression) -> None:
        self.setting, self.summand, self.k, self.limits = setting, summand, k, limits
        # Without an index, one that occurs nowhere keeps the geometry the same.
        self.n = sympy.Dummy("n") if setting.index is None else setting.index
        self.ends = [self._slope(limit) for limit in limits]
        if self.ends[0] > self.ends[1]:
            self.summand, self.limits = -summand, (limits[1] + 1, limits[0] - 1)
            self.ends.reverse()
        if self.ends[0] == self.ends[1] and self.ends[0].is_infinite:
            raise Unsupported("its limits are the same infinity")
        slopes = _slopes(_lines_in(summand, setting.region({k: 0})), self.n, k) | {sympy.S.Zero, *self.ends}
        self.cuts = sorted(slope for slope in slopes if self.ends[0] <= slope <= self.ends[1])
        self.parts = [self._part(*pair) for pair in pairwise(self.cuts)]

    def _slope(self, limit: Expression) -> Expression:
        if limit in (sympy.oo, -sympy.oo):
            return limit
        slope = limit.replace(sympy.floor, lambda x: x).replace(sympy.ceiling, lambda x: x).diff(self.n)
        if not slope.is_Rational or limit.free_symbols - {self.n}:
            raise Unsupported(f"the limit {limit} must be linear in one shifted variable, or a floor of that")
        return slope

    def _part(self, low: Expression, high: Expression) -> tuple[Region, Form]:
        rate = high - 1 if low.is_infinite else low + 1 if high.is_infinite else (low + high) / 2
        region = self.setting.region({self.k: rate})
        try:
            return region, region.form(self.summand)
        except Undefined as error:
            raise Undefined(f"the summand is not defined in all its range: {error}") from None

    def _at(self, limit: Expression, period: int, residue: int) -> Expression:
        """A limit at the index period·n + residue."""
        whole = sympy.Dummy(integer=True)
        value = limit.subs(self.n, period * whole + residue)
        for rounding in (sympy.floor, sympy.ceiling):
            value = value.replace(rounding, lambda x, f=rounding: f(sympy.expand(x)))
        value = sympy.expand(value)
        if not (value.is_infinite or (value.coeff(whole).is_Integer and value.subs(whole, 0).is_Integer)):
            raise Unsupported(f"the limit {limit} is not always an integer; write floor({limit})")
        return value.subs(whole, self.n)

    def written_out(self) -> Expression | None:
        """A sum with no index as its terms, if only finitely many are not 0."""
        if any(form for _, form in self.parts):
            return None
        lines = set().union(*(region.lines for region, _ in self.parts))
        limits = [self._at(limit, 1, 0) for limit in self.limits]
        roots = [-line.subs(self.k, 0) / line.coeff(self.k) for line in lines]
        roots += [limit for limit in limits if limit.is_finite]
        first, last = limits
        first = sympy.floor(min(roots, default=0)) if first.is_infinite else first
        last = sympy.ceiling(max(roots, default=0)) if last.is_infinite else last
        sign, first, last = (1, first, last) if first <= last else (-1, last + 1, first - 1)
        enforce("degree", int(last - first), "the number of terms of a sum")
        return sign * sympy.Add(*(at_point(self.summand, {self.k: j}) for j in range(first, last + 1)))

    def require_convergence(self) -> None:
        for side, place in ((-1, 0), (1, -1)):
            if self.ends[place].is_infinite:
                tails.require_convergence(self.setting, *self.parts[place], self.k, side)

    def relations(self) -> list[Relation]:
        setting, n, k = self.setting, self.n, self.k
        self.summand = _with_coordinates(self.summand, setting.region({k: 0}))
        found = telescoped(setting, k, True, self.parts)
        self.require_convergence()
        limits = [sympy.S.Zero] * len(found)
        for side, place in ((-1, 0), (1, -1)):
            if self.ends[place].is_infinite:
                region, form = self.parts[place]
                for number, (operator, forms) in enumerate(found):
                    for term in operator:
                        image = applied(region, setting.algebra, {term: setting.field.one}, form)
                        tails.require_convergence(setting, region, image, k, side)
                    limits[number] += side * tails.limit(setting, region, forms[place], k, side)
        lines = set().union(*(region.lines for region, _ in self.parts))
        # The telescoper reaches the summand at the next indices too.
        order = max(sum(term) for operator, _ in found for term in operator)
        lines = {sympy.expand(line.subs(n, n + step)) for line in lines for step in range(order + 1)}
        for line in lines:
            if any(self.ends[0] < s < self.ends[1] and s not in self.cuts for s in _slopes([line], n, k)):
                raise Unsupported(f"the certificate has poles at {line} = 0, inside the range")
        slopes = sorted(_slopes(lines, n, k) | {slope for slope in self.cuts if slope.is_finite})
        rounded = sympy.Tuple(*self.limits).atoms(sympy.floor, sympy.ceiling)
        period = lcm(*(s.q for s in self.cuts if s.is_finite), *(self._slope(r).q for r in rounded))
        relations = []
        for (operator, forms), limit in zip(found, limits, strict=True):
            sides, start = [], last_root(lines, n)
            for residue in range(period):
                region = setting.region()
                rest, first = self._side(region, operator, forms, lines, slopes, period, residue)
                sides.append((region, added([rest, region.form(limit.subs(n, period * n + residue))])))
                start = max(start, period * (first - 1) + residue + 1)
            relations.append(Relation(operator, sides, start))
        return relations

    def _side(
        self,
        region: Region,
        operator: Terms,
        forms: list[Form],
        lines: set[Expression],
        slopes: list[Expression],
        period: int,
        residue: int,
    ) -> tuple[Form, int]:
        """What is left at the index period·n + residue, but for infinity; and from which n on."""
        n, k, algebra, field = self.n, self.k, self.setting.algebra, self.setting.field
        index, is_shifted = (
            period * n + residue,
            n.name in algebra.variables and self.setting.index is not None,
        )
        ranges = {}
        for term in sorted(operator):
            step = term[algebra.variables.index(n.name)] if is_shifted else 0
            ranges[term] = [self._at(limit, period, residue + step).subs(n, 0) for limit in self.limits]
        strips = {}
        for slope in slopes:
            own = (line for line in lines if _slopes([line], n, k) == {slope})
            roots = [-line.subs({n: residue, k: 0}) / line.coeff(k) for line in own]
            roots += [ends[j] for ends in ranges.values() for j in (0, 1) if self.ends[j] == slope]
            strips[slope] = (sympy.floor(min(roots, default=0)), sympy.ceiling(max(roots, default=0)))
        inside, (left, right) = [slope for slope in self.cuts if slope.is_finite], self.ends
        gaps = [(strips[a][1] + 1 - strips[b][0]) / (b - a) for a, b in pairwise(inside)]
        # A strip beyond a limit may reach into that limit's own strip.
        gaps += [(strips[a][1] - strips[left][1]) / (left - a) for a in slopes if a < left]
        gaps += [(strips[right][0] - strips[b][0]) / (b - right) for b in slopes if b > right]
        first = max([0, *(int(sympy.ceiling(gap / period)) for gap in gaps)])
        images = {name: field.symbol(name) for name in field.symbols}
        if self.setting.index is not None:
            images[n.name] = images[n.name] * period + residue

        def value(expression: Expression, slope: Expression, offset: Expression, *pieces: Expression) -> Form:
            place = slope * period * n + offset
            try:
                point = {n: index, k: place}
                form = region.form(at_point(expression, point))
                # At k = 0 SymPy makes 1 of n/(n + k), and the region would not learn of the pole at n = 0.
                for piece in pieces:
                    region.form(at_point(piece, point))
                return form
            except Undefined as error:
                where = sympy.expand(place.subs(n, (n - residue) / period))
                raise Undefined(f"{plain(expression)} has a pole at {k} = {where}: {error}") from None

        parts = []
        for term, (low, high) in ranges.items():
            summand = self.summand if not any(term) else derivative(algebra, term, self.summand)
            weight, pieces = operator[term].substitute(images, field), _pieces(summand)
            for slope in filter(strips.__contains__, self.cuts):
                begin = low if slope == self.ends[0] else strips[slope][0]
                end = high if slope == self.ends[1] else strips[slope][1]
                sign, begin, end = (1, begin, end) if begin <= end else (-1, end + 1, begin - 1)
                enforce("degree", int(end - begin), "the number of terms that are added one by one")
                for j in range(begin, end + 1):
                    parts.append(scaled(value(summand, slope, j, *pieces), weight * sign))
        for (low, high), (between, _), form in zip(pairwise(self.cuts), self.parts, forms, strict=True):
            expression = between.expression(form)
            if low.is_finite:
                parts.append(scaled(value(expression, low, strips[low][1] + 1), -1))
            if high.is_finite:
                parts.append(value(expression, high, strips[high][0]))
        return added(parts), first
