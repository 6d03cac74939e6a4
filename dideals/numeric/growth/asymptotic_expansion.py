"""The result of `asymptotics`, and its stored form."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flint import acb, fmpz, fmpz_poly

from dideals.errors import InvalidInput, Undecided
from dideals.methods import pickled_as
from dideals.numeric.growth.algebraic_numbers import Algebraic, rational, roots_of
from dideals.numeric.growth.modes import Rate
from dideals.numeric.growth.written_growth import (
    Scale,
    SympyForm,
    TextForm,
    constant_in,
    expansion_in,
    in_sympy,
    modulus_in,
    scale_in,
)
from dideals.numeric.stored_balls import BALL_READERS, write_ball
from dideals.ode.local.generalised_series import Printed
from dideals.ore.stored import Data, Json, entry_of, items_of, require, typed
from dideals.ore.write.text import Style
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.balls import precision


class _Stored(Printed):
    """Results are equal if their balls are the same balls, which `==` on balls does not say."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AsymptoticTerm | AsymptoticExpansion) and self._data() == other._data()

    def __hash__(self) -> int:
        return hash(repr(self))

    def _data(self) -> Data:
        raise NotImplementedError


@pickled_as("asymptotic")
@dataclass(frozen=True, repr=False, eq=False)
class AsymptoticTerm(_Stored):
    """constant·n!^factorial_power·baseⁿ·exp(Σ aₛ·nˢ)·n^power·log(n)^log_power, with 0 < s < 1.

    `constant` is a ball that holds the value. The rest is exact; algebraic numbers are in SymPy.
    """

    variable: str
    constant: acb
    _scale: Scale
    _digits: int

    @property
    def factorial_power(self) -> Fraction:
        return self._scale.rate.factorial

    @property
    def base(self) -> Expression:
        return in_sympy(self._scale.rate.base)

    @property
    def exponential(self) -> dict[Fraction, Expression]:
        """aₛ for each s."""
        return {s: in_sympy(value) for s, value in self._scale.rate.exponential}

    @property
    def power(self) -> Expression:
        return in_sympy(self._scale.power)

    @property
    def log_power(self) -> int:
        return self._scale.log

    def to_sympy(self) -> Expression:
        """The term with the midpoint of its constant, or 0 if that ball holds zero."""
        form = SympyForm(self.variable, self._digits)
        return scale_in(form, self._scale, constant_in(form, self.constant))

    def _written(self, style: Style) -> str:
        form = TextForm(self.variable, self._digits, style)
        return style.with_clauses(
            str(scale_in(form, self._scale, constant_in(form, self.constant))), form.clauses()
        )

    def _data(self) -> Data:
        own = {"variable": self.variable, "digits": self._digits, "constant": write_ball(self.constant)}
        return {"type": "asymptotic term", **own, **_write_scale(self._scale)}


@pickled_as("asymptotic")
@dataclass(frozen=True, repr=False, eq=False)
class AsymptoticExpansion(_Stored):
    """The sequence is the sum of the `terms` plus O(`remainder`), as the `variable` grows.

    The terms fall in size, and are complex: a real sequence prints each conjugate pair as one cosine.
    """

    variable: str
    terms: tuple[AsymptoticTerm, ...]
    _remainder: Scale | None
    _is_real: bool
    _digits: int

    @property
    def constants(self) -> tuple[acb, ...]:
        """The ball of each term."""
        return tuple(term.constant for term in self.terms)

    @property
    def remainder(self) -> Expression:
        """The argument of the O term; 0 if the terms give the sequence exactly from some index on."""
        if self._remainder is None:
            return in_sympy(rational(0))
        return modulus_in(SympyForm(self.variable, self._digits), self._remainder)

    def to_sympy(self) -> Expression:
        """The sum of the terms, with the midpoints of their constants and no O term.

        A term whose ball holds zero is left out, though it is not proved to vanish. Raises Undecided if
        such a ball is not negligible beside the other constants, as wide initial balls may cause.
        """
        floor = max((each.abs_lower() for each in self.constants), default=0)
        for term in self.terms:
            if term.constant.contains(0) and not term.constant.abs_upper() * 10**self._digits < floor:
                raise Undecided(f"the term {term} may be zero or not: its ball is too wide for a number")
        terms = [(term.constant, term._scale) for term in self.terms]
        return expansion_in(SympyForm(self.variable, self._digits), terms, None, self._is_real)

    def _written(self, style: Style) -> str:
        form, terms = (
            TextForm(self.variable, self._digits, style),
            [(t.constant, t._scale) for t in self.terms],
        )
        return style.with_clauses(
            str(expansion_in(form, terms, self._remainder, self._is_real)), form.clauses()
        )

    def _data(self) -> Data:
        return {
            "type": "asymptotic expansion",
            "variable": self.variable,
            "digits": self._digits,
            "real": self._is_real,
            "terms": [{"constant": write_ball(t.constant), **_write_scale(t._scale)} for t in self.terms],
            "remainder": self._remainder and _write_scale(self._remainder),
        }


def _write_number(number: Algebraic) -> Json:
    """A fraction as a string; else the minimal polynomial, and a ball that holds only one of its roots."""
    if number.fraction is not None:
        return str(number.fraction)
    return {"polynomial": [str(fmpz(c)) for c in number.coefficients], "root": write_ball(number.coarse)}


def _read_ball(data: Data, key: str) -> acb:
    return acb(BALL_READERS["ball"](entry_of(data, key, dict)))


def _read_fraction(data: Json) -> Fraction:
    top, _, bottom = typed(data, str, "a fraction").partition("/")
    try:
        return Fraction(int(fmpz(top)), int(fmpz(bottom or "1")))
    except (ValueError, ZeroDivisionError):
        raise InvalidInput(f"{top[:40]!r} does not begin a fraction") from None


def _read_number(data: Json) -> Algebraic:
    if not isinstance(data, dict):
        return rational(_read_fraction(data))
    values, ball = list(map(_read_fraction, items_of(data, "polynomial", str))), _read_ball(data, "root")
    require(
        any(values) and all(c.denominator == 1 for c in values), "a polynomial must be whole and not zero"
    )
    with precision(256):
        roots = [z for z in roots_of(fmpz_poly(list(map(int, values)))) if z.ball().overlaps(ball)]
    require(len(roots) == 1, "a ball must hold one root of its polynomial")
    return roots[0]


def _write_scale(scale: Scale) -> Data:
    return {
        "factorial_power": str(scale.rate.factorial),
        "base": _write_number(scale.rate.base),
        "exponential": [[str(s), _write_number(value)] for s, value in scale.rate.exponential],
        "power": _write_number(scale.power),
        "log_power": scale.log,
    }


def _read_scale(data: Data) -> Scale:
    pairs, log = items_of(data, "exponential", list), entry_of(data, "log_power", int)
    require(all(len(pair) == 2 for pair in pairs), "a term of the exponential must be [power, coefficient]")
    exponential = tuple((_read_fraction(s), _read_number(value)) for s, value in pairs)
    rate = Rate(_read_fraction(data.get("factorial_power")), _read_number(data.get("base")), exponential)
    require(rate.base and log >= 0, "a base is zero, or the power of a logarithm negative")
    return Scale(rate, _read_number(data.get("power")), log)


def write_asymptotic(value: AsymptoticTerm | AsymptoticExpansion) -> Data:
    data = value._data()
    return {"type": data["type"], "text": str(value)} | data


def read_asymptotic(data: Data) -> AsymptoticTerm | AsymptoticExpansion:
    variable, digits = entry_of(data, "variable", str), entry_of(data, "digits", int)
    require(variable and digits > 0, "an expansion needs a variable, and a positive number of digits")

    def term(entry: Data) -> AsymptoticTerm:
        return AsymptoticTerm(variable, _read_ball(entry, "constant"), _read_scale(entry), digits)

    if data["type"] == "asymptotic term":
        return term(data)
    rest, terms = (
        entry_of(data, "remainder", dict, nullable=True),
        tuple(map(term, items_of(data, "terms", dict))),
    )
    remainder = None if rest is None else _read_scale(rest)
    return AsymptoticExpansion(variable, terms, remainder, entry_of(data, "real", bool), digits)
