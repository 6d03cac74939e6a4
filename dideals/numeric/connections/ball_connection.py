"""A connection without parameters, and its restriction to a segment as polynomials with ball coefficients.

Denominators stay factored, and each entry keeps its own. On a segment with Gaussian rational ends all
denominators of numbers are cleared, so that the balls are exact integers if the system's constants allow.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from math import lcm, prod
from typing import Any, NamedTuple, TypeAlias

import flint
from flint import fmpq, fmpz

from dideals.errors import InvalidInput, Unsupported
from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.fields.matrices import Matrix
from dideals.groebner.module import Module
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.ore.algebra import algebra_of, derivation
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly

BallPolynomial: TypeAlias = Any
# Each coordinate is a Gaussian rational or an acb.
Point: TypeAlias = tuple["Gaussian | Ball", ...]
# The exponent of each factor in a denominator.
Powers: TypeAlias = tuple[int, ...]


class Entry(NamedTuple):
    column: int
    top: BallPolynomial
    powers: Powers


class Row(NamedTuple):
    """Its entries are top/(scale·Π factor^power); `powers` are those of their common denominator."""

    entries: list[Entry]
    scale: int
    powers: Powers


class Constants:
    """The numbers that the names of a field stand for, other than the variables."""

    def __init__(self, field: Field, variables: Sequence[str]) -> None:
        self.field, self.variables, self._exporter = field, tuple(variables), Exporter(field)
        self.places = [field.index[name] for name in variables]
        self._numbers: dict[str, Number] = {}

    def number(self, name: str) -> Number:
        if name not in self._numbers:
            meaning = self._exporter.meaning(name)
            free = sorted(map(str, meaning.free_symbols))
            if not set(free).isdisjoint(self.variables):
                raise Unsupported(f"numbers need rational functions as coefficients, not {meaning}")
            if free:
                raise InvalidInput(f"the parameter {free[0]} has no value")
            self._numbers[name] = Number.of(meaning)
        return self._numbers[name]

    def terms(self, polynomial: Polynomial) -> list[tuple[Powers, Ball]]:
        """The monomials in the variables, with their coefficients at the precision in force."""
        others = [k for k, d in enumerate(polynomial.degrees()) if d > 0 and k not in self.places]
        values = [self.number(self.field.names[k]).ball(flint.ctx.prec) for k in others]
        found: dict[Powers, Ball] = {}
        for monomial, whole in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            value = prod((v ** monomial[k] for k, v in zip(others, values, strict=True)), start=acb(whole))
            inner = tuple(int(monomial[k]) for k in self.places)
            found[inner] = found[inner] + value if inner in found else value
        return list(found.items())

    def polynomial(self, polynomial: Polynomial, at: Sequence[Ball] = ()) -> Ball:
        return sum(
            (prod(map(pow, at, powers), start=value) for powers, value in self.terms(polynomial)), acb(0)
        )

    def value(self, function: RationalFunction, at: Sequence[Ball] = ()) -> Ball:
        """Of a constant, or of a function at a point."""
        return self.polynomial(function.numerator, at) / self.polynomial(function.denominator, at)


def as_ball(coordinate: Gaussian | Ball) -> Ball:
    return acb(*coordinate) if isinstance(coordinate, tuple) else coordinate


def height(points: Iterable[Point]) -> int:
    """The bits that the coordinates have together."""
    return sum(part.height_bits() for point in points for c in point if isinstance(c, tuple) for part in c)


class Line:
    """The points (start + t·direction)/scale, where t = 0 and t = 1 are the ends of a segment."""

    def __init__(self, constants: Constants, start: Point, end: Point) -> None:
        exact = [part for each in (*start, *end) if isinstance(each, tuple) for part in each]
        self.constants, self.scale = constants, lcm(*(int(part.q) for part in exact))
        first, last = ([self._scaled(each) for each in point] for point in (start, end))
        self.direction = [b - a for a, b in zip(first, last, strict=True)]
        self._coordinates = [acb_poly(list(pair)) for pair in zip(first, self.direction, strict=True)]
        self._monomials = {(0,) * len(start): acb_poly([1])}

    def _scaled(self, value: Gaussian | Ball) -> Ball:
        return acb(*(part * self.scale for part in value)) if isinstance(value, tuple) else value * self.scale

    def _monomial(self, powers: Powers) -> BallPolynomial:
        if powers not in self._monomials:
            k = next(k for k, power in enumerate(powers) if power)
            rest = self._monomial((*powers[:k], 0, *powers[k + 1 :]))
            self._monomials[powers] = rest * self._coordinates[k] ** powers[k]
        return self._monomials[powers]

    def image(self, polynomial: Polynomial) -> tuple[BallPolynomial, int]:
        """The polynomial on the line times scale^degree, and that degree."""
        terms, total = self.constants.terms(polynomial), acb_poly([])
        degree = max((sum(powers) for powers, _ in terms), default=0)
        for powers, value in terms:
            total += self._monomial(powers) * (value * self.scale ** (degree - sum(powers)))
        return total, degree


class Products:
    """The products of powers of some polynomials, each made once."""

    def __init__(self, factors: list[BallPolynomial]) -> None:
        self.factors, self._known = factors, dict[Powers, BallPolynomial]()

    def __call__(self, powers: Powers, without: Powers | None = None) -> BallPolynomial:
        if without is not None:
            powers = tuple(a - b for a, b in zip(powers, without, strict=True))
        if powers not in self._known:
            parts = (factor**power for factor, power in zip(self.factors, powers, strict=True) if power)
            self._known[powers] = prod(parts, start=acb_poly([1]))
        return self._known[powers]


def _highest(first: Powers, second: Powers) -> Powers:
    return tuple(map(max, first, second))


class BallConnection:
    """dY = Σ Aᵢ·Y·dxᵢ. Each of the `blocks` of coordinates needs only itself and earlier ones."""

    def __init__(self, field: Field, variables: Sequence[str], actions: Sequence[Matrix]) -> None:
        self.field, self.actions, self.rank = field, actions, len(actions[0])
        self.constants = Constants(field, variables)
        self.factors: list[Polynomial] = []
        values = {value for action in actions for row in action for value in row if value}
        polynomials = [part for value in values for part in (value.numerator, value.denominator)]
        for name in sorted(field.occurring(polynomials).difference(variables)):
            self.constants.number(name)
        self.degree = int(max((each.total_degree() for each in polynomials), default=0))
        bottoms = sorted(
            {field.whole(value.denominator) for value in values}, key=lambda b: (b.size(), str(b))
        )
        split = {bottom: self._split(bottom.numerator) for bottom in bottoms}
        self._bottoms = {
            bottom: (content, (*powers, *[0] * (len(self.factors) - len(powers))))
            for bottom, (content, powers) in split.items()
        }

    def _split(self, rest: Polynomial) -> tuple[fmpz, list[int]]:
        """The content, and the power of each of the factors; new ones join them."""
        powers: list[int] = []
        while len(powers) < len(self.factors) or not rest.is_constant():
            if len(powers) == len(self.factors):
                self.factors += [part for part, _ in self.field.factor(rest)[1]]
            powers.append(0)
            while not (division := divmod(rest, self.factors[len(powers) - 1]))[1]:
                rest, powers[-1] = division[0], powers[-1] + 1
        return rest.coeffs()[0], powers

    @cached_property
    def module(self) -> Module:
        return Module(
            algebra_of(self.field, map(derivation, self.constants.variables)), self.actions, self.rank
        )

    @cached_property
    def blocks(self) -> list[list[int]]:
        return self.module.strong_components()

    @cached_property
    def reach(self) -> list[set[int]]:
        """For each coordinate, those that it depends on. Other entries of a transition matrix are 0."""
        found: list[set[int]] = [set() for _ in range(self.rank)]
        for block in self.blocks:
            needed = {j for action in self.actions for i in block for j, v in enumerate(action[i]) if v}
            own = set(block).union(*(found[j] for j in needed))
            for i in block:
                found[i] = own
        return found

    def restricted(self, line: Line) -> tuple[list[BallPolynomial], list[Row]]:
        """The factors on a line, and the rows of the matrix of d/dt."""
        images = [line.image(factor) for factor in self.factors]
        products, rows = Products([image for image, _ in images]), []
        moving = [pair for pair in zip(self.actions, line.direction, strict=True) if not pair[1].is_zero()]
        for i in range(self.rank):
            parts = []
            for action, slope in moving:
                for j, value in enumerate(action[i]):
                    if value:
                        content, powers = self._bottoms[self.field.whole(value.denominator)]
                        top, degree = line.image(value.numerator)
                        excess = sum(k * image[1] for k, image in zip(powers, images, strict=True)) - degree
                        parts.append((j, top * slope, powers, fmpq(line.scale) ** (excess - 1) / content))
            scale, entries = lcm(*(int(part[3].q) for part in parts)), []
            for j in sorted({part[0] for part in parts}):
                own = [part[1:] for part in parts if part[0] == j]
                common = reduce(_highest, (part[1] for part in own))
                tops = (top * products(common, powers) * (weight * scale).p for top, powers, weight in own)
                entries.append(Entry(j, sum(tops, acb_poly([])), common))
            rows.append(
                Row(entries, scale, reduce(_highest, (e.powers for e in entries), (0,) * len(images)))
            )
        return products.factors, rows
