"""A differential equation with constant numbers in it, and its singular points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import prod

from flint import fmpz, fmpz_poly

from dideals.errors import InvalidInput, Undecided
from dideals.fields import polynomials
from dideals.fields.field import Field, Polynomial
from dideals.numeric.accuracy import magnitude
from dideals.numeric.given_numbers import Number
from dideals.ode.equation import Equation
from dideals.ore.operator import Operator
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly

# How often the precision is doubled to tell the roots of a polynomial with inexact coefficients apart.
_DOUBLINGS = 7


class ExactEquation:
    """leading·Y⁽ʳ⁾ + Σ lower[k]·Y⁽ᵏ⁾ = 0, where Y has `size` entries; r is the `order`.

    Each lower[k] is a matrix, row after row in one list. So a scalar equation has size 1, and q·Y′ = A·Y is
    leading = q and lower = [−A]. A state is the column (Y, Y′, …) of `rank` numbers. `values` gives numbers
    to names of the field; the others mean what they mean in SymPy, as pi and sqrt(2) do.
    """

    def __init__(
        self,
        field: Field,
        variable: str,
        leading: Polynomial,
        lower: Sequence[Sequence[Polynomial]],
        values: Mapping[str, Number] | None = None,
    ) -> None:
        self.field, self.variable, self.leading = field, variable, leading
        self.order, self.size = len(lower), round(len(lower[0]) ** 0.5) if lower else 1
        self.rank = self.order * self.size
        self.coefficients = [*(p for matrix in lower for p in matrix), leading]
        self._position = field.index[variable]
        self.degree = max(int(p.degrees()[self._position]) for p in self.coefficients)
        self.values = _values(field, field.occurring(self.coefficients) - {variable}, values or {})
        # Whether all coefficients are Gaussian integers, which `polynomials` gives exactly.
        self.is_gaussian = all(
            v.gaussian is not None and v.gaussian[0].q == v.gaussian[1].q == 1 for v in self.values.values()
        )
        self._balls: tuple[float, list[Ball]] = (-1, [])
        self._roots: tuple[int, list[tuple[Ball, int]]] = (0, [])

    @classmethod
    def of(cls, operator: Operator | Equation, values: Mapping[str, Number] | None = None) -> ExactEquation:
        """That of a differential operator in one variable."""
        equation = (
            Equation.of(operator.algebra, operator._terms) if isinstance(operator, Operator) else operator
        )
        *lower, leading = equation.coefficients
        return cls(equation.field, equation.variable, leading, [[p] for p in lower], values)

    def polynomials(self, precision: int) -> list[Ball]:
        """The `coefficients` as acb_polys: those of lower[0], lower[1], …, and last the leading one."""
        if self._balls[0] < precision:
            found = [self.enclose(p, precision) for p in self.coefficients]
            self._balls = (float("inf") if self.is_gaussian else precision), found
        return self._balls[1]

    @cached_property
    def height(self) -> int:
        """The bits of the largest number in the `polynomials`."""
        return max(int(magnitude(c.abs_upper() + 1)) for p in self.polynomials(64) for c in p.coeffs())

    def enclose(self, polynomial: Polynomial, precision: int) -> Ball:
        """An acb_poly for a polynomial in the variable and the names of `values`."""
        field = self.field
        if not self.values or not polynomial:
            return acb_poly(field.dense(polynomial, self._position).coeffs() if polynomial else [])
        if self.is_gaussian:
            height = max(abs(part.p).bit_length() for v in self.values.values() for part in v.gaussian or ())
            precision = max(map(fmpz.bit_length, polynomial.coeffs())) + 64
            precision += (height + 1) * int(polynomial.total_degree())
        with balls.precision(precision):
            known = [(field.index[name], value.ball(precision)) for name, value in self.values.items()]
            dense = [acb(0)] * (int(polynomial.degrees()[self._position]) + 1)
            for monomial, number in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
                dense[monomial[self._position]] += prod(
                    (ball ** int(monomial[i]) for i, ball in known if monomial[i]), start=acb(number)
                )
        return acb_poly(dense)

    @cached_property
    def factors(self) -> list[tuple[Polynomial, int]]:
        """The irreducible factors of the leading coefficient, with their multiplicities."""
        if self.field.tower:
            found = polynomials.factor(self.field.whole(self.leading), self.variable)
            return [(part.numerator, power) for part, power in found]
        return [(p, int(m)) for p, m in self.field.factor(self.leading)[1] if p.degrees()[self._position] > 0]

    def singularities(self, precision: int) -> list[tuple[Ball, int]]:
        """A ball for each root of the leading coefficient, with its multiplicity."""
        if self._roots[0] < precision:
            found = [(root, power) for part, power in self.factors for root in self.roots(part, precision)]
            self._roots = precision, found
        return self._roots[1]

    def roots(self, squarefree: Polynomial, precision: int) -> list[Ball]:
        """Balls of about that many bits for the roots of one of the `factors`."""
        degree = int(squarefree.degrees()[self._position])
        if self.field.is_univariate(squarefree, self._position) and degree > 1:
            return integer_roots(self.field.dense(squarefree, self._position), precision)
        for attempt in range(_DOUBLINGS):
            working = (precision + 32) << attempt
            with balls.precision(working):
                dense = self.enclose(squarefree, working)
                if dense[degree].contains(0):
                    continue
                if degree == 1:
                    return [-dense[0] / dense[1]]
                for tolerance in (acb(2).real ** -precision, *[None] * self.is_wide):
                    try:
                        return list(dense.roots(tol=tolerance, maxprec=2 * working))
                    except ValueError:
                        continue
        raise Undecided(f"the singular points were not told apart with {working} bits")

    @property
    def is_wide(self) -> bool:
        """Whether a constant is known only as a ball."""
        return not all(value.is_exact for value in self.values.values())

    @cached_property
    def norm(self) -> fmpz_poly | None:
        """A polynomial over the integers that vanishes at all singular points; None if there is none."""
        field, names = self.field, self.field.occurring([self.leading])
        product = polynomials.norm(field, self.leading) if field.is_algebraic(self.leading) else self.leading
        if names.intersection(field.symbols) - {self.variable} or not field.is_univariate(
            product, self._position
        ):
            return None
        return field.dense(product, self._position)


def integer_roots(polynomial: fmpz_poly, precision: int) -> list[Ball]:
    """Disjoint balls for the distinct roots. The imaginary part of a real root is exactly 0."""
    with balls.precision(precision):
        pairs: list[Ball] = polynomial.complex_roots()
    return [root for root, _ in pairs]


def _values(field: Field, names: set[str], given: Mapping[str, Number]) -> dict[str, Number]:
    if not names and not field.tower:
        return {}
    # Reducing by the minimal polynomials can bring in any constant.
    names = names | {constant.name for constant in field.tower}
    meanings = Exporter(field, {name: value.expression for name, value in given.items() if value.is_exact})
    found = {}
    for name in sorted(names):
        if name not in given and (missing := meanings.meaning(name).free_symbols):
            raise InvalidInput(f"the parameter {min(map(str, missing))} has no value")
        found[name] = given[name] if name in given else Number.of(meanings.meaning(name))
    return found
