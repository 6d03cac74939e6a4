"""The numbers that users pass, kept exact until a precision is chosen."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, SupportsComplex, SupportsFloat, TypeAlias

import sympy
from flint import ctx, fmpq, fmpz, fmpz_poly
from sympy.polys.polyerrors import BasePolynomialError

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Unsupported
from dideals.fields.exact_balls import parts
from dideals.holonomic.annihilator import read_formula
from dideals.ore.arguments import ValueLike
from dideals.ore.operator import Operator
from dideals.symbolic.equations.given_equations import exact
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, arb

# Also FLINT's balls, and the numbers of mpmath and NumPy.
NumberLike: TypeAlias = "ValueLike | complex | SupportsFloat | SupportsComplex | Number"
Gaussian: TypeAlias = tuple[fmpq, fmpq]

_ZERO = fmpq(0)
# How often the precision is doubled for a formula that cancels, or whose ball is not finite.
_RETRIES = 4
# A formula that is smaller than 2 to minus this is no reason to look deeper.
_SMALLEST = 100_000
_NAMES = {name: getattr(sympy, name) for name in ("E", "EulerGamma", "Catalan", "GoldenRatio")}
_NAMES |= {"e": sympy.E, "i": sympy.I, "j": sympy.I}
_OF_MPMATH = {
    "pi": sympy.pi,
    "e = exp(1)": sympy.E,
    "ln(2)": sympy.log(2),
    "ln(10)": sympy.log(10),
    "Euler's constant": sympy.EulerGamma,
    "Catalan's constant": sympy.Catalan,
    "Golden ratio phi": sympy.GoldenRatio,
}
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,9})?"
_REAL = rf"-?{_DECIMAL}|\[(?:-?{_DECIMAL})?\+/-{_DECIMAL}\]"
_PRINTED = re.compile(rf"(?:(?P<real>{_REAL})(?=[-+]|$))?(?:(?P<sign>[-+]?)(?P<imaginary>{_REAL})\*?[Iij])?")


class Number:
    """A complex number: a Gaussian rational, a SymPy constant, or some number in a ball.

    `gaussian` has the real and imaginary parts if they are visibly rational. `enclosure` is the ball if that
    is all that is known; a ball of radius zero is a Gaussian rational.
    """

    def __init__(
        self, gaussian: Gaussian | None = None, formula: Expression = None, enclosure: Ball = None
    ) -> None:
        self.gaussian, self._formula, self.enclosure = gaussian, formula, enclosure
        self._best: tuple[int, Ball] = (0, None)

    @staticmethod
    def of(value: NumberLike) -> Number:
        """A float is the decimal that it prints as. An mpmath number is its exact binary value."""
        return _read(value)

    @property
    def is_exact(self) -> bool:
        return self.enclosure is None

    @property
    def expression(self) -> Expression:
        """The number in SymPy; None for a ball."""
        if self.gaussian is None:
            return self._formula
        real, imaginary = (sympy.Rational(int(part.p), int(part.q)) for part in self.gaussian)
        return real + sympy.I * imaginary

    @property
    def given(self) -> Any:
        """The SymPy number, or the ball."""
        return self.expression if self.is_exact else self.enclosure

    @property
    def _key(self) -> object:
        if self.is_exact:
            return self.gaussian or self._formula
        return parts(self.enclosure.real), parts(self.enclosure.imag)

    def __eq__(self, other: object) -> bool:
        """Whether they are written alike; different formulas may still have one value."""
        return isinstance(other, Number) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def height(self) -> int:
        """The bits that it takes to write the largest rational number in it, or to tell it from 0."""
        if self.gaussian is not None:
            return 2 * int(max(map(fmpq.height_bits, self.gaussian)))
        if not self.is_exact:
            return 0
        fractions = self._formula.atoms(sympy.Rational)
        found = max((part.p.bit_length() + part.q.bit_length() for part in fractions), default=0)
        mantissa, exponent = self.ball(64).abs_upper().man_exp()
        return max(found, min(-int(exponent) - mantissa.bit_length(), _SMALLEST))

    def ball(self, precision: int) -> Ball:
        """An acb with about that many correct bits, unless the number is a wider ball or a hidden zero."""
        if self.enclosure is not None:
            return self.enclosure
        if self.gaussian is not None and ctx.prec == precision:
            return acb(*self.gaussian)
        with balls.precision(precision):
            if self.gaussian is not None:
                return acb(*self.gaussian)
            if self._best[0] < precision:
                self._best = precision, _enclosed(self._formula, precision)
            return +self._best[1]

    @cached_property
    def minimal_polynomial(self) -> fmpz_poly | None:
        """Over the integers, with a positive leading coefficient. None unless it is known to be algebraic."""
        if self.gaussian is not None:
            real, imaginary = self.gaussian
            monic = [real**2 + imaginary**2, -2 * real, fmpq(1)] if imaginary else [-real, fmpq(1)]
            scale = monic[0].q.lcm(monic[1].q)
            return fmpz_poly([(each * scale).p for each in monic])
        if isinstance(self._formula, sympy.CRootOf):
            return fmpz_poly(list(balls.coefficients_of(self._formula)))
        if self._formula is None or not self._formula.is_algebraic:
            return None
        try:
            found = sympy.minimal_polynomial(self._formula, polys=True)
        except (BasePolynomialError, NotImplementedError):
            return None
        return fmpz_poly([int(each) for each in found.clear_denoms()[1].all_coeffs()[::-1]])

    def __str__(self) -> str:
        if self.gaussian and not self.gaussian[1]:
            return str(self.gaussian[0])
        return str(self.expression) if self.is_exact else self.enclosure.str(10)

    __repr__ = __str__


def _enclosed(formula: Expression, precision: int) -> Ball:
    for attempt in range(_RETRIES):
        with balls.precision((precision + 16) << attempt):
            ball = balls.enclose(formula)
        if ball.is_finite() and (ball.is_exact() or ball.rel_accuracy_bits() >= precision):
            break
    if not ball.is_finite():
        raise Unsupported(f"no ball is known for the number {formula}")
    return ball


def _read(value: Any) -> Number:
    if isinstance(value, Number):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return Number((fmpq(*Decimal(float.__repr__(value)).as_integer_ratio()), _ZERO))
    if type(value) is int:
        return Number((fmpq(value), _ZERO))
    if isinstance(value, sympy.Basic):
        return _from_sympy(value)
    if isinstance(value, str):
        return _ball_of(value) if "+/-" in value or "±" in value else _from_sympy(formula_in(value))
    if isinstance(value, Operator):
        if value.order > 0:
            raise InvalidInput(f"expected a number, not the operator {value}")
        return _from_sympy(value.to_sympy())
    if isinstance(value, acb | arb):
        ball = acb(value)
        if not ball.is_finite():
            raise InvalidInput(f"the ball {value} is not finite")
        if not ball.is_exact():
            return Number(enclosure=ball)
        return Number((_binary(*ball.real.man_exp()), _binary(*ball.imag.man_exp())))
    if hasattr(value, "_mpi_") or hasattr(value, "_mpci_"):
        return _read(acb(*(_interval(*part._mpi_) for part in (value.real, value.imag))))
    if hasattr(value, "_mpf_") and hasattr(value, "func"):
        # mpmath's constants, which have no precision of their own.
        if value.name not in _OF_MPMATH:
            raise Unsupported(f"mpmath's constant {value.name} is not known: give a formula or a ball")
        return _from_sympy(_OF_MPMATH[value.name])
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return Number((_rational(value.real), _rational(value.imag)))
    return Number((_rational(value), _ZERO))


def formula_in(text: str, values: Mapping[str, Expression] | None = None) -> Expression:
    """The SymPy form of a text for a number. With no parameters to clash, e and i have their usual sense."""
    found = read_formula(text, zeta=sympy.zeta)
    meanings = {**_NAMES, **(values or {})}
    return found.xreplace({each: meanings[each.name] for each in found.free_symbols if each.name in meanings})


def _ball_of(text: str) -> Number:
    """A ball as it is printed."""
    match = _PRINTED.fullmatch(re.sub(r"\s", "", text).replace("±", "+/-").replace("+-", "-"))
    if match is None:
        raise InvalidInput(f"a ball is written as [1.5 +/- 0.01] + [2 +/- 1e-3]*I, not as {text}")
    with balls.precision(4 * len(text) + 64):
        real, imaginary = (arb(match[part] or "0") for part in ("real", "imaginary"))
        return _read(acb(real, -imaginary if match["sign"] == "-" else imaginary))


def _interval(*ends: tuple[int, int, int, int]) -> Ball:
    if any(exponent and not mantissa for _, mantissa, exponent, _ in ends):
        raise InvalidInput("the interval is not finite")
    low, high = (arb(((-1) ** sign * int(mantissa), exponent)) for sign, mantissa, exponent, _ in ends)
    with balls.precision(max(low.bits(), high.bits()) + 64):
        return low.union(high)


def _binary(mantissa: int, exponent: int) -> fmpq:
    enforce("bits", abs(int(exponent)), "the size of a number, in bits,")
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def _rational(value: Any) -> fmpq:
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if mantissa or not exponent:
            return _binary((-1) ** sign * int(mantissa), exponent)
    elif isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InvalidInput(f"expected a number, not {value!r}")
    elif (decimal := Decimal(str(value))).is_finite():
        enforce("bits", 4 * abs(decimal.adjusted()), "the size of a number, in bits,")
        return fmpq(*decimal.as_integer_ratio())
    raise InvalidInput(f"expected a finite number, not {value}")


def _from_sympy(value: Expression) -> Number:
    if value.is_Rational:
        return Number((fmpq(int(value.p), int(value.q)), _ZERO))
    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise InvalidInput(f"expected a number, not {value}")
    if value.free_symbols:
        names = ", ".join(sorted(map(str, value.free_symbols)))
        raise InvalidInput(f"{value} is no number: {names} has no value")
    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise InvalidInput(f"expected a finite number, not {value}")
    if value.has(sympy.Float):
        value = exact(value)
    pair = _gaussian(value)
    return Number(pair) if pair else Number(formula=value)


def _gaussian(value: Expression) -> Gaussian | None:
    """The parts of a formula in rational numbers and I alone."""
    if value.is_Rational:
        return fmpq(int(value.p), int(value.q)), _ZERO
    if value is sympy.I:
        return _ZERO, fmpq(1)
    if value.is_Pow and value.exp.is_Integer and _gaussian(value.base):
        enforce("degree", abs(int(value.exp)), "an exponent")
        real, imaginary = value.as_real_imag()
        return _gaussian(real + sympy.I * imaginary) if real.is_Rational and imaginary.is_Rational else None
    if not (value.is_Add or value.is_Mul):
        return None
    a, b = fmpq(int(value.is_Mul)), _ZERO
    for part in map(_gaussian, value.args):
        if part is None:
            return None
        c, d = part
        a, b = (a + c, b + d) if value.is_Add else (a * c - b * d, a * d + b * c)
    return a, b
