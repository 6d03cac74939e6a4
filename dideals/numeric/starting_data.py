"""Reads a path and the values at its start."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, TypeAlias

import sympy
from flint import acb, acb_mat, arb_mat
from sympy.core.function import AppliedUndef

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Unsupported
from dideals.numeric.given_numbers import Number, NumberLike
from dideals.symbolic.equations.from_text import conditions_of, problem_of
from dideals.symbolic.expressions import Expression

# y, y′, … at the start; or conditions such as "y(0) = 1, y'(0) = 0", or the `ics` of dsolve.
InitialLike: TypeAlias = "Iterable[NumberLike] | Mapping[Any, NumberLike] | NumberLike"
PathLike: TypeAlias = "Iterable[NumberLike | Sequence[NumberLike]] | NumberLike"

_ZERO, _ONE = Number.of(0), Number.of(1)
_FORM = "a condition has the form y(0) = 1 or y'(0) = 1"
_BALL = re.compile(r"\[[^\[,=]*(\+/-|±)")
_NAME = re.compile(r"[^\W\d]\w*")
# The beginning of a condition such as y'(pi/2) = 1 among equations.
_CONDITION = re.compile(
    r"(?:^|[,;\n]|\band\b)\s*(?=[^\W\d]\w*['′’″]*[(\[](?:[-+*/^.\d\s()]|pi|π|I|sqrt)+[)\]]\s*=)"
)


class Start(NamedTuple):
    """A vector of initial values as Σ weight·column, with exact columns.

    Balls are kept as weights, since a ball that is carried along a path grows at each step.
    """

    columns: list[list[Number]]
    weights: list[Number]

    @staticmethod
    def of(values: Sequence[Number]) -> Start:
        wide = [k for k, value in enumerate(values) if not value.is_exact]
        units = [[_ONE if j == k else _ZERO for j in range(len(values))] for k in wide]
        rest = [value if value.is_exact else _ZERO for value in values]
        return Start([rest, *units], [_ONE, *(values[k] for k in wide)])

    @property
    def is_exact(self) -> bool:
        return len(self.columns) == 1

    @property
    def is_nonzero(self) -> bool:
        """Whether the exact part is known not to be zero."""
        return not all(each.ball(64).contains(0) for each in self.columns[0])

    def matrix(self, precision: int) -> acb_mat:
        return acb_mat([[each.ball(precision) for each in row] for row in zip(*self.columns, strict=True)])

    def combined(self, columns: acb_mat, precision: int) -> acb_mat:
        """The one column of the solution, from what became of the columns."""
        return columns if self.is_exact else columns * acb_mat([[w.ball(precision)] for w in self.weights])

    def value_above(self, values: list[acb], states: acb_mat, precision: int) -> tuple[acb, acb_mat]:
        """The same for the values of the columns at a point, and their states nearby."""
        if self.is_exact:
            return values[0], states
        return self.combined(acb_mat([values]), precision)[0, 0], self.combined(states, precision)


def listed(items: Any, what: str) -> list[Any]:
    """The items of a sequence, a column, or a text such as "0, 1 + I". Anything else is one item."""
    if isinstance(items, str):
        return _parts(items)
    if isinstance(items, acb_mat | arb_mat):
        return list(items.entries())
    if isinstance(items, Mapping | Set | bytes):
        raise InvalidInput(f"{what} must be a list, not a {type(items).__name__}")
    if getattr(items, "ndim", None) == 0:
        return [items[()]]
    return list(items) if isinstance(items, Iterable) or getattr(items, "is_Matrix", False) else [items]


def _parts(text: str) -> list[Any]:
    """Commas in brackets make tuples, unless a function is called."""
    parts, depth, start = [], 0, 0
    for place, letter in enumerate(text):
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and not depth:
            parts.append(text[start:place].strip())
            start = place + 1
    parts += [last] if (last := text[start:].strip()) else []
    if len(parts) == 1 and re.fullmatch(r"\[.*\]|\{.*\}", parts[0], re.S) and not _BALL.match(parts[0]):
        return _parts(parts[0][1:-1])
    inner = [re.fullmatch(r"[(\[]([^,]*,.*)[)\]]", part, re.S) for part in parts]
    return [
        tuple(found) if match and len(found := _parts_within(match[1])) > 1 else part
        for part, match in zip(parts, inner, strict=True)
    ]


def _parts_within(text: str) -> list[Any]:
    enforce("nesting", len(text) - len(text.lstrip("([")), "the depth of brackets")
    return _parts(text)


def read_values(
    initial: InitialLike, variable: str, jets: Sequence[tuple[str, int]] = ()
) -> tuple[list[Number], Number | None]:
    """The values, and their point if they are conditions that name one.

    `jets` are the unknowns and orders that the conditions of a system must give.
    """
    items = [] if isinstance(initial, Mapping) else listed(initial, "the initial values")
    if isinstance(initial, Mapping):
        pairs = list(initial.items())
    elif items and all(isinstance(each, str) and "=" in each for each in items):
        pairs = list(equated(items))
    else:
        if isinstance(initial, str) and len(items) == 1 and isinstance(items[0], tuple):
            items = list(items[0])
        return list(map(Number.of, items)), None
    keys = [_derivative_at(_key(key, variable)) for key, _ in pairs]
    if len({point for _, point, _ in keys}) > 1:
        raise Unsupported("all conditions must be at one point")
    values = {(name, order): value for (name, _, order), (_, value) in zip(keys, pairs, strict=True)}
    wanted = jets or [(keys[0][0], order) for order in range(len(keys))]
    if len(pairs) != len(wanted) or values.keys() != set(wanted):
        names = (
            ", ".join(name + "'" * order for name, order in jets) or "the function and its first derivatives"
        )
        raise InvalidInput(f"the conditions must give {names}, each once")
    return [Number.of(values[jet]) for jet in wanted], Number.of(keys[0][1]) if keys else None


def conditions_at(point: Number, values: Sequence[NumberLike]) -> dict[Expression, NumberLike]:
    """What `read_values` reads as these values at this point."""
    x, y = sympy.Symbol("x"), sympy.Function("y")
    keys = (sympy.Subs(y(x).diff(x, k), x, point.expression) for k in range(1, len(values)))
    return dict(zip([y(point.expression), *keys], values, strict=False))


def equated(texts: Sequence[str]) -> list[tuple[str, str]]:
    """The two sides of each condition."""
    parts = [part for text in texts for part in _parts(_CONDITION.sub(",", text).removeprefix(","))]
    sides = [re.split("=+", str(part), maxsplit=1) for part in parts]
    if any(len(each) != 2 for each in sides):
        raise InvalidInput(_FORM)
    return [(key.strip(), value.strip()) for key, value in sides]


def with_initial(source: Any, initial: InitialLike | None) -> tuple[Any, InitialLike]:
    """The equations, and the initial values, which may stand among them as in "y' = y, y(0) = 1"."""
    equations, conditions = conditions_in(source) if isinstance(source, str) else (source, "")
    if bool(conditions) != (initial is None):
        raise InvalidInput("give the initial values once: in the text of the equation, or apart from it")
    return equations, conditions if initial is None else initial


def conditions_in(text: str) -> tuple[str, str]:
    """The text up to its first condition, and the rest."""
    inner = text.strip()[1:-1] if re.fullmatch(r"\s*(\{.*\}|\[.*\])\s*", text, re.S) else text
    found = _CONDITION.search(inner)
    return (inner[: found.start()], inner[found.end() :]) if found and found.start() else (text, "")


def _key(key: object, variable: str) -> Expression:
    if not isinstance(key, str):
        return key
    names = [name for name in _NAME.findall(key) if name not in ("D", "diff", "Derivative")]
    if not names:
        raise InvalidInput(_FORM)
    problem = problem_of([f"{names[0]}({variable})"], [variable], names[:1])
    return next(iter(conditions_of(key.replace("[", "(").replace("]", ")") + " = 0", problem)))


def _derivative_at(key: Expression) -> tuple[str, Expression, int]:
    """The function's name, the point and the order."""
    if isinstance(key, AppliedUndef) and len(key.args) == 1:
        return key.name, key.args[0], 0
    if isinstance(key, sympy.Subs) and isinstance(key.expr, sympy.Derivative):
        call, count = key.expr.expr, key.expr.derivative_count
        if isinstance(call, AppliedUndef) and call.args == key.variables and count.is_Integer:
            return call.name, key.point[0], int(count)
    raise InvalidInput(f"a condition must be on a value such as y(0) or y'(0), not {key}")


def require_count(values: Sequence[Number], order: int) -> None:
    if len(values) != order:
        raise InvalidInput(
            f"the equation has order {order}, so it needs {order} initial value{'s' * (order != 1)}, "
            f"not {len(values)}"
        )
