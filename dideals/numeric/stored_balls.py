"""The stored and the printed forms of balls. Each still holds all that the ball held."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from flint import acb, acb_mat, fmpz

from dideals.bounds import enforce
from dideals.errors import Unsupported
from dideals.fields.exact_balls import Binary, RealBall, arb, arguments, parts
from dideals.ore.stored import Data, entry_of, items_of, require, typed

BALLS = (arb, acb, acb_mat)
# The most digits in the `text` of a stored ball.
_SHOWN = 30


class Printed(NamedTuple):
    """An arb, an acb or an acb_mat, with at most this many digits."""

    value: Any
    digits: int

    def __str__(self) -> str:
        if isinstance(self.value, acb_mat):
            rows = (", ".join(str(Printed(each, self.digits)) for each in row) for row in self.value.tolist())
            return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
        ball = acb(self.value)
        real, imaginary = (_decimal(part, self.digits) for part in (ball.real, ball.imag))
        if ball.imag.is_zero():
            return real
        return f"{imaginary}*I" if ball.real.is_zero() else f"{real} + {imaginary}*I".replace("+ -", "- ")

    def latex(self) -> str:
        if isinstance(self.value, acb_mat):
            rows = (" & ".join(Printed(e, self.digits).latex() for e in row) for row in self.value.tolist())
            return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"
        text = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", str(self))
        return text.replace("+/-", r"\pm").replace("*I", r"\,i")


def _decimal(ball: RealBall, digits: int) -> str:
    """Arb adds the error of rounding to the radius that it prints."""
    text = ball.str(digits)
    if "+/-" not in text:
        return re.sub(r"\.?0*(?=e|$)", "", text, count=1) if "." in text else text
    return text


def _write_real(ball: RealBall) -> Data:
    if not ball.is_finite():
        raise Unsupported("a ball that is not finite has no stored form")
    middle, radius = parts(ball)
    return {"midpoint": [str(fmpz(n)) for n in middle], "radius": [str(fmpz(n)) for n in radius]}


def _read_binary(data: Data, key: str) -> Binary:
    pair = items_of(data, key, str)
    is_pair = len(pair) == 2 and all(re.fullmatch(r"-?[0-9]+", each) for each in pair)
    require(is_pair, f'"{key}" must be two integers in strings')
    enforce("bits", math.ceil(3.33 * len(pair[0])), "the size of a number, in bits,")
    return int(fmpz(pair[0])), int(fmpz(pair[1]))


def _read_real(data: Data) -> RealBall:
    middle, radius = _read_binary(data, "midpoint"), _read_binary(data, "radius")
    require(radius[0] >= 0, "a radius is negative")
    return arb(*arguments(middle, radius))


def _write_complex(ball: acb) -> Data:
    return {"real": _write_real(ball.real), "imaginary": _write_real(ball.imag)}


def _read_complex(data: Data) -> acb:
    return acb(*(_read_real(entry_of(data, key, dict)) for key in ("real", "imaginary")))


def write_ball(value: Any) -> Data:
    text = str(Printed(value, _SHOWN))
    if isinstance(value, acb_mat):
        rows = [list(map(_write_complex, row)) for row in value.tolist()]
        return {"type": "ball matrix", "text": text, "rows": rows}
    if isinstance(value, acb):
        return {"type": "ball", "text": text, **_write_complex(value)}
    return {"type": "real ball", "text": text, **_write_real(value)}


def _read_matrix(data: Data) -> acb_mat:
    rows = items_of(data, "rows", list)
    require(len(set(map(len, rows))) < 2, "the rows of a matrix differ in length")
    balls = [_read_complex(typed(each, dict, "a ball")) for row in rows for each in row]
    return acb_mat(len(rows), len(rows[0]) if rows else 0, balls)


BALL_READERS = {"ball": _read_complex, "real ball": _read_real, "ball matrix": _read_matrix}
