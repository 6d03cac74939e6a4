"""An asymptotic expansion as text, LaTeX and SymPy. One layout is spelt in all three."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

import sympy
from flint import fmpz, fmpz_poly

from dideals.numeric.growth.algebraic_numbers import Algebraic, among, rational
from dideals.numeric.growth.modes import Rate, by_modulus
from dideals.numeric.stored_balls import Printed
from dideals.ore.write.text import LATEX, Style, signed_sum
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.balls import Ball, acb, arb, enclose, precision

_ZERO = rational(0)
_PARTS = {"abs": "modulus", "re": "real", "im": "imaginary"}
# The degree up to which a short formula is sought for these; its cost grows with the square of the degree.
_SHORT = 12


class Scale(NamedTuple):
    """rate·n^power·log(n)^log."""

    rate: Rate
    power: Algebraic
    log: int

    @property
    def side(self) -> int:
        """0 if it is real; the complex conjugate has the other sign."""
        numbers = (self.rate.base, *(value for _, value in self.rate.exponential), self.power)
        return next((each.side for each in numbers if each.side), 0)

    @property
    def order(self) -> tuple[float, int]:
        """Among scales of one size, the slower oscillation comes first."""
        base = complex(self.rate.base.coarse)
        return abs(math.atan2(base.imag, base.real)), -self.side


def _quadratic(number: Algebraic) -> tuple[Fraction, Fraction, int]:
    """(a, b, d) for a + b·√d."""
    c, b, a = number.coefficients
    square, outside = b * b - 4 * a * c, 1
    for prime, power in fmpz(abs(square)).factor_smooth(20):
        outside *= int(prime) ** (int(power) // 2)
    sign = number.side or (1 if number.place else -1)
    return Fraction(-b, 2 * a), Fraction(sign * outside, 2 * a), square // outside**2


def _radical(number: Algebraic) -> Fraction | None:
    """The power of a real root of a binomial, by the degree."""
    first, *middle, last = number.coefficients
    return None if any(middle) or number.side else abs(Fraction(first, last))


def in_sympy(number: Algebraic) -> Expression:
    if number.fraction is not None:
        return sympy.Rational(number.fraction)
    if number.degree == 2:
        a, b, d = _quadratic(number)
        return sympy.Rational(a) + sympy.Rational(b) * sympy.sqrt(d)
    if (power := _radical(number)) is not None:
        return (-1 if number < _ZERO else 1) * sympy.root(sympy.Rational(power), number.degree)
    polynomial = sympy.Poly(number.coefficients[::-1], sympy.Symbol("z"))
    if not number.side:
        return sympy.CRootOf(polynomial, number.place)
    if (turns := number.half_turns) is not None:
        return in_sympy(number.modulus) * sympy.exp(sympy.I * sympy.pi * sympy.Rational(turns))
    roots = (root for root in polynomial.all_roots(radicals=False) if not root.is_real)
    return next(root for root in roots if among(number.polynomial, lambda: enclose(root)) == number)  # noqa: B023


class SympyForm:
    """The pieces of a formula in SymPy."""

    def __init__(self, variable: str, digits: int) -> None:
        self.n, self.digits = sympy.Symbol(variable), digits
        self.pi, self.i = sympy.pi, sympy.I

    def number(self, value: Algebraic) -> Any:
        return in_sympy(value)

    def decimal(self, ball: Ball) -> Any:
        """The midpoint of a ball that holds zero is noise, which would pass for a term."""
        if ball.contains(0):
            return sympy.S.Zero
        mantissa, exponent = ball.mid().man_exp()
        return sympy.Float((int(mantissa < 0), int(abs(mantissa)), int(exponent)), self.digits)

    def call(self, name: str, argument: Any) -> Any:
        # SymPy would take seconds to look for a closed form of the angle of a root.
        function = sympy.Abs if name == "abs" else getattr(sympy, name)
        return function(argument, evaluate=name not in ("arg", "cos", *_PARTS))

    def power(self, base: Any, exponent: Any) -> Any:
        return base**exponent

    def product(self, above: Sequence[Any], below: Sequence[Any] = ()) -> Any:
        return sympy.Mul(*above) / sympy.Mul(*below)

    def total(self, parts: Sequence[Any]) -> Any:
        return sympy.Add(*parts)


class _Piece(NamedTuple):
    """A text without its sign. `binding` is 0 for a sum, 1 for a product or a power, and 2 for an atom."""

    text: str
    binding: int = 2
    negative: bool = False

    def __str__(self) -> str:
        return "-" * self.negative + self.text


class TextForm:
    """The same pieces in a Style. Roots of higher degree get names, which `clauses` defines."""

    def __init__(self, variable: str, digits: int, style: Style) -> None:
        self.style, self.digits, self.is_latex = style, digits, style is LATEX
        self.n = _Piece(style.name(variable))
        self.pi, self.i = (_Piece(r"\pi"), _Piece("i")) if self.is_latex else (_Piece("pi"), _Piece("I"))
        self._variable, self._named = variable, dict[Algebraic, _Piece]()

    def _bound(self, piece: _Piece, binding: int) -> str:
        return piece.text if piece.binding >= binding else self.style.bracket(piece.text)

    def _atom(self, piece: _Piece) -> str:
        return piece.text if piece.binding == 2 and not piece.negative else self.style.bracket(str(piece))

    def _times(self, value: Fraction, *factors: _Piece) -> _Piece:
        top = _Piece(str(abs(value.numerator)), 2, value < 0)
        return self.product([top, *factors], [_Piece(str(value.denominator))] * (value.denominator > 1))

    def number(self, value: Algebraic) -> _Piece:
        if value.fraction is not None:
            return self._times(value.fraction)
        if value.degree == 2:
            a, b, d = _quadratic(value)
            factors = [self.call("sqrt", _Piece(str(abs(d))))] * (abs(d) > 1) + [self.i] * (d < 0)
            parts = [self._times(a)] * bool(a) + [self._times(b, *factors)]
            return self.total(parts[::-1] if a < 0 < b and d > 0 else parts)
        if (power := _radical(value)) is not None:
            root = self.power(self._times(power), self._times(Fraction(1, value.degree)))
            return root._replace(negative=value < _ZERO)
        for other, name in self._named.items():
            if (gap := value.above(other)) is not None:
                return self.total([name] + [self._times(gap)] * bool(gap))
        names = (name for name in ("a", "b", *(f"a{k + 1}" for k in range(len(self._named) + 1))))
        free = [name for name in names if name != self._variable]
        return self._named.setdefault(value, _Piece(self.style.name(free[len(self._named)])))

    def clauses(self) -> list[str]:
        found = []
        for value, name in self._named.items():
            powers = [[_Piece(self.style.power(name.text, k), 1)] * (k > 0) for k in range(value.degree + 1)]
            parts = [
                self._times(Fraction(c), *x) for c, x in zip(value.coefficients, powers, strict=True) if c
            ]
            with precision(4 * self.digits + 64):
                near = constant_in(self, value.ball())
            about = r"\approx" if self.is_latex else "~"
            found += [f"{self.total(parts[::-1])} = 0", f"{name} {about} {near}"]
        return found

    def decimal(self, ball: Ball) -> _Piece:
        """Rounded if the digits are known, and else with the radius."""
        if ball.rel_accuracy_bits() < self.digits * math.log2(10):
            shown = Printed(ball, self.digits)
            return _Piece(shown.latex() if self.is_latex else str(shown))
        text = ball.mid().str(self.digits, radius=False)
        text = re.sub(r"(\.\d+?)0*(?=e|$)", r"\1", text.removeprefix("-"))
        return _Piece(
            re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", text) if self.is_latex else text, 1, ball < 0
        )

    def call(self, name: str, argument: _Piece) -> _Piece:
        if name == "factorial":
            return _Piece(f"{argument}!")
        if self.is_latex and name == "sqrt":
            return _Piece(rf"\sqrt{{{argument}}}")
        if self.is_latex and name == "abs":
            return _Piece(f"|{argument}|")
        commands = {"O": "O", "acos": r"\arccos", "re": r"\operatorname{Re}", "im": r"\operatorname{Im}"}
        command = commands.get(name, "\\" + name) if self.is_latex else name
        return _Piece(command + self.style.bracket(str(argument)))

    def power(self, base: _Piece, exponent: _Piece) -> _Piece:
        if str(exponent) == "1":
            return base
        if exponent == self._times(Fraction(1, 2)):
            return self.call("sqrt", base)
        if self.is_latex:
            return _Piece(f"{self._atom(base)}^{{{exponent}}}", 1)
        return _Piece(f"{self._atom(base)}^{self._atom(exponent)}", 1)

    def product(self, above: Sequence[_Piece], below: Sequence[_Piece] = ()) -> _Piece:
        negative = sum(each.negative for each in (*above, *below)) % 2 == 1
        above = [each for each in above if each.text != "1"] or [_Piece("1")]
        below = [each for each in below if each.text != "1"]
        if len(above) == 1 and not below and (above[0].binding or not negative):
            return above[0]._replace(negative=negative)
        times = (
            r" \cdot "
            if self.is_latex and any(each.text[0].isdigit() for each in above[1:])
            else self.style.times
        )
        top, bottom = (times.join(self._bound(each, 1) for each in part) for part in (above, below))
        if below and self.is_latex:
            return _Piece(rf"\frac{{{top}}}{{{bottom}}}", 1, negative)
        return _Piece(f"{top}/{f'({bottom})' if len(below) > 1 else bottom}" if below else top, 1, negative)

    def total(self, parts: Sequence[_Piece]) -> _Piece:
        if len(parts) == 1:
            return parts[0]
        # A sum among the parts may begin with a sign of its own.
        return _Piece(signed_sum([(str(p)[0] == "-", str(p).removeprefix("-")) for p in parts]), 0)


def _is_negligible(part: Ball, whole: Ball, digits: int) -> bool:
    """Whether rounding the whole to its digits leaves nothing of the part."""
    return bool(part.is_zero() or abs(part) * arb(10) ** digits < abs(whole))


def constant_in(form: Any, value: Ball) -> Any:
    parts: list[tuple[Ball, list[Any]]] = [(value.real, []), (value.imag, [form.i])]
    kept = [(part, unit) for part, unit in parts if not _is_negligible(part, value, form.digits)]
    return form.total([form.product([form.decimal(part), *unit]) for part, unit in kept or parts[:1]])


def _part(form: Any, number: Algebraic, name: str) -> Any:
    """The number itself for no name; else its "abs", "re" or "im", as such if it has no short formula."""
    if not name:
        return form.number(number)
    if not number.side or number.degree <= _SHORT or number.half_turns is not None:
        value = getattr(number, _PARTS[name])
        if not number.side or value.degree <= 2 or _radical(value) is not None:
            return form.number(value)
    return form.call(name, form.number(number))


def _powers(form: Any, pairs: Sequence[tuple[Any, Algebraic]], name: str = "") -> tuple[list[Any], list[Any]]:
    """The factors above and below the bar."""
    above, below = [], []
    for base, exponent in pairs:
        value = exponent.real if name else exponent
        if value.fraction is not None and value.fraction < 0:
            below.append(form.power(base, form.number(value.mapped(-1))))
        elif value:
            above.append(form.power(base, _part(form, exponent, name)))
    return above, below


def _slow_terms(form: Any, rate: Rate, name: str) -> list[Any]:
    kept = ((s, a) for s, a in rate.exponential if not name or getattr(a, _PARTS[name]))
    return [
        form.product([_part(form, a, name), form.power(form.n, form.number(rational(s)))]) for s, a in kept
    ]


def _rate(form: Any, rate: Rate, is_modulus: bool) -> tuple[list[Any], list[Any]]:
    above, below = _powers(form, [(form.call("factorial", form.n), rational(rate.factorial))])
    if str(base := _part(form, rate.base, "abs" * is_modulus)) != "1":
        above.append(form.power(base, form.n))
    if parts := _slow_terms(form, rate, "re" * is_modulus):
        above.append(form.call("exp", form.total(parts)))
    return above, below


def _size(form: Any, scale: Scale, is_modulus: bool) -> tuple[list[Any], list[Any]]:
    pairs = [(form.n, scale.power), (form.call("log", form.n), rational(scale.log))]
    return _powers(form, pairs, "re" * is_modulus)


def scale_in(form: Any, scale: Scale, *factors: Any, is_modulus: bool = False) -> Any:
    (a, b), (c, d) = _rate(form, scale.rate, is_modulus), _size(form, scale, is_modulus)
    return form.product([*factors, *a, *c], [*b, *d])


def modulus_in(form: Any, scale: Scale) -> Any:
    return scale_in(form, scale, is_modulus=True)


def _angle(form: Any, base: Algebraic) -> Any:
    """n times the argument of a base that is not real."""
    if (turns := base.half_turns) is not None:
        top, bottom = (form.number(rational(each)) for each in turns.as_integer_ratio())
        return form.product([top, form.pi, form.n], [bottom])
    if base.degree > 2:
        return form.product([form.n, form.call("arg", form.number(base))])
    c, b, a = base.coefficients
    cosine = among(fmpz_poly([-b * b, 0, 4 * a * c]), lambda: acb(base.ball().real / abs(base.ball())))
    return form.product([form.number(rational(base.side)), form.n, form.call("acos", form.number(cosine))])


def _oscillating(form: Any, constant: Ball, scale: Scale, is_real: bool) -> list[Any]:
    """The factors of a term over its modulus. In a real sequence they stand for the conjugate term too."""
    base = scale.rate.base
    phase = [_angle(form, base)] if base.side else []
    sign = [form.power(form.number(rational(-1)), form.n)] * (not base.side and base < _ZERO)
    phase += _slow_terms(form, scale.rate, "im")
    if scale.power.side:
        phase.append(form.product([_part(form, scale.power, "im"), form.call("log", form.n)]))
    if not (phase and is_real):
        wave = [form.call("exp", form.product([form.i, form.total(phase)]))] if phase else []
        return [constant_in(form, constant), *sign, *wave]
    turn = -1 if constant.real < 0 else 1
    if not _is_negligible(shift := (turn * constant).arg(), arb(1), form.digits):
        phase.append(form.decimal(shift))
    amplitude = arb(0, constant.abs_upper()) if constant.contains(0) else abs(constant)
    return [form.decimal(2 * turn * amplitude), *sign, form.call("cos", form.total(phase))]


def _level_in(form: Any, terms: list[tuple[Ball, Scale]], rest: Scale | None, is_real: bool) -> list[Any]:
    """The summands for rates of one modulus, which is written once."""
    rate, parts = terms[0][1].rate, []
    is_plain = all(scale.rate == rate and not (is_real and scale.side) for _, scale in terms)
    for constant, scale in terms:
        if not (is_real and scale.side < 0):
            own = [constant_in(form, constant)] if is_plain else _oscillating(form, constant, scale, is_real)
            above, below = _size(form, scale, not is_plain)
            parts.append(form.product([*own, *above], below))
    if rest is not None:
        parts.append(form.call("O", form.product(*_size(form, rest, True))))
    above, below = _rate(form, rate, not is_plain)
    if not (above or below):
        return parts
    return [form.product([*above, form.total(parts)] if len(parts) > 1 else [*parts, *above], below)]


def expansion_in(form: Any, terms: Sequence[tuple[Ball, Scale]], rest: Scale | None, is_real: bool) -> Any:
    """`rest` is written as an O term."""
    parts = []
    with precision(4 * form.digits + 64):
        for _, group in groupby(terms, lambda term: by_modulus(term[1].rate)):
            level, own = list(group), None
            if rest is not None and by_modulus(rest.rate) == by_modulus(level[0][1].rate):
                own, rest = rest, None
            parts += _level_in(form, level, own, is_real)
    if rest is not None:
        parts.append(form.call("O", modulus_in(form, rest)))
    return form.total(parts or [form.number(_ZERO)])
