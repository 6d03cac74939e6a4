"""The one family of exceptions."""

from __future__ import annotations

from typing import Any


class Error(Exception):
    """The base of every error that dideals raises."""


class InvalidInput(Error, ValueError):
    """An argument has no meaning for the call, such as the zero operator given to `factor`."""


class ParseError(InvalidInput):
    """A text could not be read. `line` and `column` count from 1."""

    def __init__(self, cause: str, line: int = 1, column: int = 1) -> None:
        super().__init__(cause, line, column)
        self.cause, self.line, self.column = cause, line, column

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.cause}"


class DivisionByZero(InvalidInput, ZeroDivisionError):
    """A divisor is zero."""


class NotFiniteRank(InvalidInput):
    """The system has infinitely many independent solutions."""


class NoTelescoper(Error, ValueError):
    """It is proved that a sum or an integral has no telescoper."""


class Unsupported(Error, NotImplementedError):
    """The input is meaningful, but outside what dideals handles."""


class LimitExceeded(Error, RuntimeError):
    """The input or the work passed a limit of size or time."""


class OutOfMemory(LimitExceeded, MemoryError):
    """The system would not grant the memory that the next step needs."""


class Undecided(Error, RuntimeError):
    """A search gave up: nothing is claimed either way."""


class NoClosedForm(Error, NotImplementedError):
    """Some solutions have no closed form that dideals can write.

    `found` holds the solutions that do, and `remaining` the factor that is left. `proved` says whether
    that factor is proved to have no Liouvillian solution; if not, a closed form was only not found.
    From `dsolve`, `factors` has all irreducible factors, from left to right. For a nonlinear ODE,
    `remaining` is the equation of the lowest order that was reached, and `substitution` gives its variable
    and its unknown, as two equations; it is empty if the order was not lowered.
    """

    def __init__(
        self,
        cause: str,
        found: tuple[Any, ...] = (),
        remaining: Any = None,
        proved: bool = False,
        factors: tuple[Any, ...] = (),
        substitution: tuple[Any, ...] = (),
    ) -> None:
        super().__init__(cause, found, remaining, proved)
        self.found, self.remaining, self.proved, self.factors = (
            tuple(found),
            remaining,
            proved,
            tuple(factors),
        )
        self.substitution = tuple(substitution)

    def __str__(self) -> str:
        return str(self.args[0])
