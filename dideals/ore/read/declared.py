"""Gives each public function that reads a text the keywords which the reader's messages advise."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from dideals.errors import InvalidInput, ParseError
from dideals.ore.arguments import Names
from dideals.ore.read.files import file_text
from dideals.ore.read.names.vocabulary import names_of

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", covariant=True)

_ROLES = {"variables": "a variable", "unknowns": "an unknown", "parameters": "a parameter"}
# The arguments that are equations or operators.
_SOURCES = frozenset(
    "source equation recurrence system first second target dividend divisor operator factor".split()
)


class Declaring(Protocol[Arguments, Result]):
    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result: ...
    @overload
    def __call__(self, *args: object, variables: Names | None, **kwargs: object) -> Result: ...
    @overload
    def __call__(self, *args: object, unknowns: Names | None, **kwargs: object) -> Result: ...
    @overload
    def __call__(self, *args: object, parameters: Names | None, **kwargs: object) -> Result: ...


def with_declarations(function: Callable[Arguments, Result]) -> Declaring[Arguments, Result]:
    """The function with `variables=`, `unknowns=` and `parameters=` for the texts among its equations.

    They become a clause at the end of each text, so they go wherever the text goes.
    """
    code = function.__code__
    positional = code.co_varnames[: code.co_argcount]
    own = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Result:
        given = {key: names_of(kwargs.pop(key), key) for key in _ROLES if key in kwargs and key not in own}
        if any(given.values()):
            clause, texts = _clause(given), list[str]()
            args = tuple(
                _declared(value, clause, texts)
                if k >= len(positional) or positional[k] in _SOURCES
                else value
                for k, value in enumerate(args)
            )
            kwargs |= {key: _declared(kwargs[key], clause, texts) for key in _SOURCES.intersection(kwargs)}
            if not texts:
                keyword = next(key for key in given if given[key])
                raise InvalidInput(f"{keyword}= declares names in a text; for other input give it to ideal()")
        try:
            return function(*args, **kwargs)
        except ParseError as error:
            if "variables" not in own or "variables=" not in error.cause:
                raise
            # Here the keyword names the variables of the result.
            cause = f"{error.cause} (to ideal() or operator(), and pass the result)"
            raise ParseError(cause, error.line, error.column) from None

    return cast("Declaring[Arguments, Result]", call)


def _clause(given: dict[str, tuple[str, ...]]) -> str:
    roles: dict[str, str] = {}
    for keyword, names in given.items():
        for name in names:
            if not name.isidentifier():
                raise InvalidInput(f"{keyword} must be a list of names, and {name!r} is none")
            if name in roles:
                raise InvalidInput(f"{name} is declared twice")
            roles[name] = _ROLES[keyword]
    return "\n# where " + ", ".join(f"{name} is {role}" for name, role in roles.items())


def _declared(value: object, clause: str, texts: list[str]) -> object:
    if isinstance(value, list | tuple):
        return [_declared(item, clause, texts) for item in value]
    if not isinstance(value, str | os.PathLike):
        return value
    texts.append(value if isinstance(value, str) else file_text(value))
    return texts[-1] + clause
