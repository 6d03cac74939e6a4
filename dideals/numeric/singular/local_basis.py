"""The basis that `series_solutions` shows at a regular singular point, with each conjugate written out.

All is exact here. Solutions whose exponents differ by integers form a cluster, and a cluster is the row
H(t)·t^(λ + N), where H holds power series and the matrix N is nilpotent.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from math import prod
from typing import NamedTuple

from flint import fmpz_poly

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields import extension, matrices, polynomials
from dideals.fields.field import Field, Polynomial, RationalFunction
from dideals.fields.matrices import Matrix
from dideals.numeric.given_numbers import Number
from dideals.ode.equation import Equation
from dideals.ode.local.formal import regular_exponents
from dideals.ode.local.series_coefficients import Rows, frobenius
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly

# How often a precision is doubled for a number that is known not to be zero.
_DOUBLINGS = 12


class Embedding:
    """The complex numbers for which the constants of a field stand."""

    def __init__(self, field: Field, meanings: Mapping[str, Expression] | None = None) -> None:
        self.field, self.exporter = field, Exporter(field, meanings)
        self._numbers: dict[str, Number] = {}

    def number(self, name: str) -> Number:
        if name not in self._numbers:
            self._numbers[name] = Number.of(self.exporter.meaning(name))
        return self._numbers[name]

    def ball(self, value: RationalFunction, precision: int) -> Ball:
        """A constant of the field, with about that many correct bits."""
        if (rational := value.rational()) is not None:
            with balls.precision(precision):
                return acb(rational)
        names, extra = value.names(), 32
        for _ in range(_DOUBLINGS):
            with balls.precision(bits := precision + extra):
                at = [self.number(name).ball(bits) if name in names else 1 for name in value.field.names]
                ball = _value(value.numerator, at) / _value(value.denominator, at)
            if ball.rel_accuracy_bits() >= precision:
                break
            extra *= 3
        return ball

    def adjoined(self, number: Number, variable: str) -> tuple[RationalFunction, Embedding]:
        """An algebraic number in the least field that also holds this one, and that field's embedding."""
        field, minimal = self.field, number.minimal_polynomial
        if minimal is None:
            raise Unsupported(f"{number} is not known to be algebraic")
        whole = field.whole(field.sparse(minimal.coeffs(), field.index[variable]))
        parts, bits = [part for part, _ in polynomials.factor(whole, variable)], 64
        while len(parts) > 1:
            with balls.precision(bits := 2 * bits):
                parts = [part for part in parts if self._at(part, variable, number, bits).contains(0)]
        root = extension.adjoin(parts[0], variable)
        if root.field == field:
            return root, self
        return root, Embedding(root.field, self.exporter.meanings | {root.field.names[0]: number.expression})

    def _at(self, polynomial: RationalFunction, variable: str, number: Number, bits: int) -> Ball:
        values = polynomials.coefficients(polynomial, variable)
        return acb_poly([self.ball(value, bits) for value in values])(number.ball(bits))


def _value(polynomial: Polynomial, at: list[Ball]) -> Ball:
    return sum((prod(map(pow, at, powers)) * value for powers, value in polynomial.terms()), acb(0))


class Cluster:
    """The solutions with exponents in `exponent` + ℕ, of which none is lower.

    Each of the `members` is the integer and the power of the logarithm in one solution's first term.
    `head` has the coefficients of H up to the last of these integers, and `nilpotent` is N.
    """

    def __init__(self, rows: Rows, name: str, exponent: RationalFunction, members: list[tuple[int, int]]):
        self.field, self.name, self.exponent, self.members = exponent.field, name, exponent, members
        self.rows, last, zero = matrices.convert(self.field, rows), members[-1][0], self.field.zero
        enforce("terms", last, "the difference of two exponents")
        nothing: Matrix = [[]]
        series = [
            nothing * n + frobenius(rows[: last + 1 - n], exponent + n, k, last + 1 - n) for n, k in members
        ]

        def coefficients(n: int, k: int) -> list[RationalFunction]:
            return [each[n][k] if k < len(each[n]) else zero for each in series]

        self.head: Matrix = [coefficients(n, 0) for n in range(last + 1)]
        self.nilpotent: Matrix = [coefficients(n, k + 1) for n, k in members]
        self.powers = [matrices.identity(self.field, len(members))]
        while not matrices.is_zero(power := matrices.multiply(self.powers[-1], self.nilpotent)):
            self.powers.append(power)

    @cached_property
    def weights(self) -> Matrix:
        """Past the head, hₙ = Σ weights[k][j − 1]·hₙ₋ⱼ·Nᵏ. The equation's variable stands for n."""
        index = self.field.symbol(self.name) + self.exponent
        scale = self.rows[0][-1].inverse()
        inverse = -scale / (polynomials.evaluate(self.rows[0], index) * scale)
        found = [
            [
                polynomials.evaluate(row, index - j) * inverse if row else self.field.zero
                for j, row in enumerate(self.rows[1:], 1)
            ]
        ]
        for k in range(1, len(self.powers)):
            found.append([value.derivative(self.field.index[self.name]) / k for value in found[-1]])
        return found


class Element(NamedTuple):
    """The solution that begins with t^exponent·log(t)^log/log!. It is one `column` of its cluster."""

    exponent: RationalFunction
    log: int
    embedding: Embedding
    cluster: Cluster
    column: int

    @property
    def is_constant(self) -> bool:
        """Whether it tends to 1."""
        return not self.exponent and not self.log

    @property
    def diverges(self) -> bool:
        return not self.is_constant and self.growth <= 0

    @property
    def growth(self) -> int:
        """The sign of the exponent's real part."""
        if (rational := self.exponent.rational()) is not None:
            return (rational > 0) - (rational < 0)
        for doubling in range(_DOUBLINGS):
            ball = self.embedding.ball(self.exponent, bits := 64 << doubling)
            if not ball.real.contains(0):
                return 1 if ball.real > 0 else -1
            with balls.precision(bits):
                if ball.real.is_zero() or is_real(acb(ball.imag, ball.real), self._turned()):
                    return 0
        raise Undecided("the sign of an exponent's real part could not be decided")

    def _turned(self) -> fmpz_poly | None:
        """A polynomial with the root i·conj(exponent), which is real just if the exponent is imaginary."""
        field, name = self.cluster.field, self.cluster.name
        if len(field.symbols) > 1:
            return None
        norm = field.dense(polynomials.norm(field, (field.symbol(name) - self.exponent).numerator), -1)
        values = [value * (-1) ** (k // 2) for k, value in enumerate(norm.coeffs())]
        even, odd = (fmpz_poly([v * (k % 2 == parity) for k, v in enumerate(values)]) for parity in (0, 1))
        return even**2 + odd**2


def is_real(ball: Ball, polynomial: fmpz_poly | None) -> bool:
    """Whether the root of the polynomial that lies in the ball is proved to be real."""
    if polynomial is None:
        return False
    roots: Ball = polynomial.complex_roots()
    return all(root.imag.is_zero() for root, _ in roots if root.overlaps(ball))


class LocalBasis:
    """At a constant of the equation's field, or at infinity for None. Raises InvalidInput if irregular."""

    def __init__(self, equation: Equation, point: RationalFunction | None, embedding: Embedding, place: str):
        self.equation, self.point, self.embedding = equation, point, embedding
        if (found := regular_exponents(equation, point)) is None:
            raise InvalidInput(f"{place} is an irregular singular point, where a path cannot start or end")
        exponents, self.rows = found
        self.elements: list[Element] = []
        clusters: dict[tuple[Field, RationalFunction], Cluster] = {}
        embeddings = {equation.field: [embedding]}
        for exponent in exponents:
            root = exponent._power
            members = members_of(self.rows, root, equation.variable)
            lowest = members[0][0]
            if (key := (root.field, root + lowest)) not in clusters:
                shifted = [(n - lowest, k) for n, k in members]
                clusters[key] = Cluster(self.rows, equation.variable, root + lowest, shifted)
            if root.field not in embeddings:
                name, known = root.field.tower[-1].name, embedding.exporter.meanings
                values = Exporter(root.field, known).roots(name)
                embeddings[root.field] = [Embedding(root.field, known | {name: value}) for value in values]
            self.elements += [
                Element(root, log, each, clusters[key], members.index((0, log)))
                for log in range(exponent.multiplicity)
                for each in embeddings[root.field]
            ]


def members_of(rows: Rows, root: RationalFunction, name: str) -> list[tuple[int, int]]:
    """The (n, k) for which root + n is an exponent of a multiplicity above k, in rising order."""
    field, index = root.field, root.field.index[name]
    shifted = polynomials.evaluate(list(map(field, rows[0])), field.symbol(name) + root)
    common = fmpz_poly()
    for part in by_monomial(shifted.numerator, index).values():
        common = common.gcd(part)
    return sorted((int(n), k) for n, multiplicity in common.roots() for k in range(multiplicity))


def by_monomial(polynomial: Polynomial, index: int) -> dict[tuple[int, ...], fmpz_poly]:
    """The polynomials in one name that go with the monomials in all others."""
    parts: dict[tuple[int, ...], fmpz_poly] = {}
    for powers, value in polynomial.terms():
        key = (*powers[:index], 0, *powers[index + 1 :])
        parts.setdefault(key, fmpz_poly())[int(powers[index])] = value
    return parts
