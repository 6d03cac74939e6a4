"""Complex algebraic numbers that compare exactly, and the values of a field's elements among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import count

from flint import ctx, fmpq, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.symbolic.proofs.balls import Ball, acb, isolated_roots, precision

_PLANE = fmpz_mpoly_ctx.get(("x", "y"), "lex")
_X, _Y = _PLANE.gens()
# The precision at which the roots of a polynomial get their numbers.
_COARSE = 64


def _precisions() -> Iterator[int]:
    return (_COARSE << step for step in count())


def roots_of(polynomial: fmpz_poly) -> list[Algebraic]:
    parts = (tuple(map(int, part.coeffs())) for part, _ in polynomial.factor()[1])
    return [Algebraic(part, place) for part in parts for place in range(len(part) - 1)]


def among(polynomial: fmpz_poly, enclosure: Callable[[], Ball]) -> Algebraic:
    """The root of the polynomial that `enclosure` holds, at whatever precision is in force."""
    candidates, precisions = roots_of(polynomial), _precisions()
    while len(candidates) > 1:
        with precision(next(precisions)):
            ball = enclosure()
            candidates = [each for each in candidates if each.ball().overlaps(ball)]
    return candidates[0]


def rational(value: Fraction | int) -> Algebraic:
    return Algebraic((-value.numerator, value.denominator), 0)


@dataclass(frozen=True)
class Algebraic:
    """A root of a primitive irreducible polynomial, whose `coefficients` end with a positive one.

    Equal numbers have equal fields. Only real numbers are ordered.
    """

    coefficients: tuple[int, ...]
    place: int

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> fmpz_poly:
        return fmpz_poly(list(self.coefficients))

    @cached_property
    def fraction(self) -> Fraction | None:
        return Fraction(-self.coefficients[0], self.coefficients[1]) if self.degree == 1 else None

    @property
    def coarse(self) -> Ball:
        """A ball that holds no other root."""
        return isolated_roots(self.coefficients, _COARSE)[self.place]

    def ball(self) -> Ball:
        """An acb at the precision in force."""
        if self.degree == 1:
            return acb(fmpq(-self.coefficients[0], self.coefficients[1]))
        finer = (isolated_roots(self.coefficients, bits) for bits in _precisions() if bits >= ctx.prec)
        near = ([root for root in roots if root.overlaps(self.coarse)] for roots in finer)
        return +next(roots for roots in near if len(roots) == 1)[0]

    @property
    def side(self) -> int:
        """The sign of the imaginary part."""
        return 0 if self.degree == 1 or self.coarse.imag.is_zero() else 1 if self.coarse.imag > 0 else -1

    def __bool__(self) -> bool:
        return self.coefficients[0] != 0

    def __lt__(self, other: Algebraic) -> bool:
        if self.fraction is not None and other.fraction is not None:
            return self.fraction < other.fraction
        for bits in _precisions() if self != other else ():
            with precision(bits):
                if not (difference := (self.ball() - other.ball()).real).contains(0):
                    return bool(difference < 0)
        return False

    def mapped(self, scale: Fraction | int = 1, shift: Fraction | int = 0) -> Algebraic:
        """scale·self + shift, for a scale that is not zero."""
        if self.fraction is not None:
            return rational(self.fraction * scale + shift)
        a, b = (fmpq(each.numerator, each.denominator) for each in (scale, shift))
        moved = fmpq_poly(self.polynomial)(fmpq_poly([-b / a, 1 / a]))
        return among(moved.numer(), lambda: self.ball() * a + b)

    def above(self, other: Algebraic) -> Fraction | None:
        """self − other, if that is rational. The means of the conjugates then differ by as much."""
        ours, theirs = (Fraction(-z.coefficients[-2], z.coefficients[-1] * z.degree) for z in (self, other))
        return (
            ours - theirs if self.degree == other.degree and other.mapped(1, ours - theirs) == self else None
        )

    @cached_property
    def conjugate(self) -> Algebraic:
        return among(self.polynomial, lambda: self.ball().conjugate()) if self.side else self

    def _eliminated(self, top: Polynomial, bottom: Polynomial) -> fmpz_poly:
        """A polynomial with each x for which top/bottom is a conjugate, where y is another one."""
        parts = (c * top**k * bottom ** (self.degree - k) for k, c in enumerate(self.coefficients))
        return self._norm(sum(parts, 0 * _X))

    def _norm(self, polynomial: Polynomial) -> fmpz_poly:
        """The product of a polynomial in x and y over the conjugates y."""
        own = _PLANE.from_dict({(0, k): c for k, c in enumerate(self.coefficients)})
        return Field.dense(own.resultant(polynomial, 1), 0)

    @cached_property
    def real(self) -> Algebraic:
        if not self.side:
            return self
        return among(self._eliminated(2 * _X - _Y, _X**0), lambda: acb(self.ball().real))

    @cached_property
    def imaginary(self) -> Algebraic:
        if not self.side:
            return rational(0)
        # The differences of conjugates come with both signs, so their polynomial is even or odd.
        values = self._eliminated(2 * _X + _Y, _X**0).coeffs()
        turned = fmpz_poly([-c if k & 2 else c for k, c in enumerate(values)])
        return among(turned, lambda: acb(self.ball().imag))

    @cached_property
    def modulus(self) -> Algebraic:
        if not self.side:
            return self.mapped(-1) if self < rational(0) else self
        square = among(self._eliminated(_X, _Y), lambda: acb(abs(self.ball()) ** 2))
        return among(square.polynomial(fmpz_poly([0, 0, 1])), lambda: acb(abs(self.ball())))

    @cached_property
    def half_turns(self) -> Fraction | None:
        """The argument of a number that is not real over π, if that is a fraction of small denominator."""
        with precision(2 * _COARSE):
            angle = self.ball().arg() / acb.pi().real
            guess = Fraction(float(angle)).limit_denominator(1000)
            if not (angle * guess.denominator).contains(guess.numerator):
                return None
        powers = self._norm(_X - _Y**guess.denominator)
        return None if among(powers, lambda: self.ball() ** guess.denominator).side else guess


class Embedding:
    """Complex values for the algebraic constants of a field."""

    def __init__(self, values: Mapping[str, Algebraic]) -> None:
        self.values = dict(values)

    def _image(self, field: Field, polynomial: Polynomial) -> Ball:
        if polynomial.is_constant():
            return +acb(polynomial.leading_coefficient())
        total = acb(0)
        for monomial, value in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            term = acb(value)
            for name, power in zip(field.names, monomial, strict=True):
                term *= self.values[name].ball() ** int(power) if power else 1
            total += term
        return total

    def ball(self, value: RationalFunction) -> Ball:
        """A constant at the precision in force, however much its terms cancel."""
        goal = bits = ctx.prec
        while True:
            with precision(bits + 16):
                found = self._image(value.field, value.numerator) / self._image(
                    value.field, value.denominator
                )
            if not value or found.rel_accuracy_bits() >= goal:
                return +found
            bits *= 2

    def number(self, value: RationalFunction) -> Algebraic:
        if (number := value.rational()) is not None:
            return rational(Fraction(int(number.p), int(number.q)))
        field = value.field.with_symbols("%x")
        relation = (field.symbol("%x") - field(value)).numerator
        return among(_norm(field, relation, field.index["%x"]), partial(self.ball, value))

    def with_root(self, field: Field, name: str, enclosure: Callable[[], Ball]) -> Embedding:
        index = field.index[name]
        return Embedding(self.values | {name: among(_norm(field, field.relations[index], index), enclosure)})

    def extensions(self, field: Field) -> Iterator[Embedding]:
        """All embeddings of a larger field that agree with this one."""
        name = next((each.name for each in field.tower if each.name not in self.values), None)
        if name is None:
            yield self
            return
        index, precisions = field.index[name], _precisions()
        relation = field.relations[index]
        found = [Embedding(self.values | {name: z}) for z in roots_of(_norm(field, relation, index))]
        # The number of roots is known, so it is enough to rule out the others.
        while len(found) > field.degrees[index]:
            with precision(next(precisions)):
                found = [each for each in found if each._image(field, relation).contains(0)]
        for each in found:
            yield from each.extensions(field)


def _norm(field: Field, polynomial: Polynomial, index: int) -> fmpz_poly:
    """The product of the conjugates of a polynomial in one name, over the other constants in it."""
    for other, relation in enumerate(field.relations):
        if other != index and polynomial.degrees()[other] > 0:
            polynomial = relation.resultant(polynomial, other)
    return field.dense(polynomial, index)
