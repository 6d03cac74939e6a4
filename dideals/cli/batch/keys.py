"""What the keys of a JSON object, or the columns of a row, say: the problem, its id and its options."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from dideals.cli.batch.labels import JSON, fields_of, sequence_fields
from dideals.cli.batch.lines import Line
from dideals.cli.commands.table import COMMANDS
from dideals.cli.grammar import problem_parser
from dideals.errors import InvalidInput
from dideals.ore.read.names.vocabulary import names_of

_TEXTS = ("problem", "operator", "equation", "equations", "input", "text")
# These hold the problem only where none of those above does.
_OTHER_TEXTS = "problems operators ode pde recurrence system expression formula eq eqn".split()
_OTHER_TEXTS += ["differential_equation", "differential_operator"]
_TERMS = ("terms", "sequence", "values", "data")
_OTHER_IDS = re.compile(r"label|key|no|nr|num|number|index|#|identifier|\w+_(?:id|no|number)")
_CONDITIONS = re.compile(r"ics?|bcs?|init|initial|(?:initial_?|boundary_?)?conditions?|initial_?values?")
_VALUE = re.compile(r"[^\W\d_]['′’]*\(-?[\d./]+\)")
_SINGULARS = ("variable", "unknown", "parameter")
_OF_THE_RUN = ("workers", "scheduler", "memory")
_TRUTHS = dict.fromkeys(("true", "yes", "y", "1", "x"), True) | dict.fromkeys(
    ("false", "no", "n", "0"), False
)
# In these, 0,1 is two numbers.
_NUMBER_LISTS = ("initial", "path")
_MOST_UNUSED = 20


class Problem(NamedTuple):
    """A text, and the options that its line sets for it alone. `others` are its keys with no meaning."""

    text: str
    options: dict[str, object]
    others: Sequence[tuple[str, object]] = ()


class Entry(NamedTuple):
    """A problem with its `labels`, and its options as they were `given`. With a `fault` it is not solved."""

    problem: Problem
    labels: dict[str, str | int]
    given: dict[str, object]
    fault: str | None


def plain(key: str) -> str:
    """A key without letter case, punctuation and remarks: No-Extend (y/n) and noExtend are one."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"(?<=\w) +[(\[].*", "", key))
    return "_".join(re.findall(r"[^\W_]+|#", words.casefold()))


class Keys:
    """The meanings of keys for one command. `unused` gathers those that were met and have none.

    `applied` gathers those of them that gave a value to a parameter of some problem.
    """

    def __init__(
        self,
        command: str,
        column: str | None = None,
        ignored: str | None = None,
        variables: str | None = None,
    ) -> None:
        self._parser = problem_parser(command)
        self.takes_terms = COMMANDS[command].takes_terms
        self._defaults = vars(self._parser.parse_args([]))
        self.column, self._ignored = column, set(map(plain, ignored.split(",") if ignored else ()))
        self.variables = names_of(variables, "variables")
        self.unused: dict[str, None] = {}
        self.applied: set[str] = set()

    def texts(self, keys: Iterable[str]) -> list[str]:
        """The keys that have the best claim to hold the problem."""
        names = {key: plain(key) for key in keys if plain(key) not in self._ignored}
        if self.column is not None:
            return [key for key, name in names.items() if name == plain(self.column)]
        return (
            [key for key in names if key in _TEXTS]
            or [key for key, name in names.items() if name in _TEXTS]
            or [key for key, name in names.items() if name in (_TERMS if self.takes_terms else _OTHER_TEXTS)]
        )

    def has_meaning(self, key: str) -> bool:
        is_label = plain(key) in ("id", "name") or _OTHER_IDS.fullmatch(plain(key))
        return bool(is_label or self.texts([key]) or self.is_option(key))

    def is_option(self, key: str) -> bool:
        return self._option(plain(key)) is not None

    def _option(self, name: str) -> str | None:
        """The option that a key names, by the command's word for it or by the library's."""
        conditions = "initial" if "initial" in self._defaults else "at"
        option = conditions if _CONDITIONS.fullmatch(name) else f"{name}s" if name in _SINGULARS else name
        found = [each for each in (option, f"no_{option}") if each in self._defaults or each in _OF_THE_RUN]
        # A key "generators" holds operators, and is no switch.
        return found[0] if found and name != "generators" else None

    def entry(self, line: Line) -> Entry:
        text, labels, given, options = line.text, {}, {}, {}
        others: list[tuple[str, Any]] = []
        try:
            if self.takes_terms and not JSON.match(line.text):
                written = sequence_fields(line.text, self.column or "problem")
            else:
                written = fields_of(line.text, self.column or "problem", self.variables, line.id_mark)
            if isinstance(written.get("options"), dict):
                written = written.pop("options") | written
            if self._defaults.keys() & {"at", "path"} and (
                values := [key for key in written if _VALUE.fullmatch(key)]
            ):
                pairs = {key: written.pop(key) for key in values}
                written[f"conditions ({', '.join(values)})"] = {
                    key: each for key, each in pairs.items() if each is not None
                }
            fields = {key: value for key, value in written.items() if value is not None}
            keys = self.texts(fields)
            rest = {
                key: value
                for key, value in fields.items()
                if key not in keys and plain(key) not in self._ignored
            }
            labels = _labels(rest)
            if len(keys) != 1:
                raise InvalidInput(self.lack(keys, "key"))
            problem = fields[keys[0]]
            if self.takes_terms and isinstance(problem, list):
                problem = [str(each) if type(each) is int else each for each in problem]
            text = _joined(keys[0], problem, "," if self.takes_terms else "\n,")
            for key, value in rest.items():
                if (option := self._option(plain(key))) is None:
                    others.append((key, value))
                    if len(self.unused) < _MOST_UNUSED:
                        self.unused[key[:40]] = None
                elif option in options:
                    raise InvalidInput(f'"{key}" sets the option {option} a second time')
                else:
                    given[key], options[option] = value, self._value(key, option, value)
        except InvalidInput as error:
            return Entry(Problem(text, {}), labels, given, line.fault or str(error))
        return Entry(Problem(text, options, others), labels, given, line.fault)

    def lack(self, found: list[str], kind: str) -> str:
        """Why the keys or columns that were `found` do not give one problem."""
        if found:
            return f"the {kind}s {' and '.join(found)} could each hold the problem: choose one with --column"
        if self.column is not None:
            return f"no {kind} is named {self.column}"
        return f"no {kind} is named {', '.join(_TEXTS[:-1])} or {_TEXTS[-1]}: name another with --column"

    def _value(self, key: str, option: str, value: object) -> object:
        advice = f"; to pass over it, give --ignore {plain(key)}"
        if option in _OF_THE_RUN:
            raise InvalidInput(f'"{key}" cannot be set for one problem{advice}')
        if self._defaults[option] is False:
            if (truth := _TRUTHS.get(str(value).strip().casefold())) is None:
                raise InvalidInput(f'"{key}" must be true or false{advice}')
            return truth == (plain(key) == option)
        if isinstance(value, dict):
            if any(type(each) not in (str, int) for each in value.values()):
                raise InvalidInput(f'"{key}" must give each name a string or a number, as in {{"a": "1/2"}}')
            value = [f"{name}={each}" for name, each in value.items()]
        if option in _NUMBER_LISTS and isinstance(value, list):
            value = list(map(_as_text, value))
        if not (text := _joined(key, str(value) if type(value) is int else value, ",").strip()):
            return self._defaults[option]
        # Spreadsheets save the integer 2 as 2.0, 2,0 or 2E+00.
        if option not in _NUMBER_LISTS and re.fullmatch(r"\d{1,18}(?:[.,]\d{1,18})?(?:[eE]\+?\d\d?)?", text):
            number = Fraction(text.replace(",", "."))
            text = str(number) if number.denominator == 1 else text
        try:
            return getattr(self._parser.parse_args([f"--{option.replace('_', '-')}={text}"]), option)
        except InvalidInput as error:
            raise InvalidInput(f"{error}{advice}") from None


def _labels(fields: dict[str, Any]) -> dict[str, str | int]:
    """Takes the id and the name out of the fields."""
    labels = {}
    for label, pattern in (("id", "id"), ("id", _OTHER_IDS), ("name", "name")):
        for key in sorted(fields, key=lambda key: key != label):
            if (
                label not in labels
                and re.fullmatch(pattern, plain(key))
                and isinstance(fields[key], str | int)
            ):
                labels[label] = fields.pop(key)
    return labels


def _as_text(item: object) -> object:
    """A number, or a point in several variables."""
    if isinstance(item, list) and all(type(each) in (str, int) for each in item):
        return f"({', '.join(map(str, item))})"
    return str(item) if type(item) is int else item


def _joined(key: str, value: object, separator: str) -> str:
    parts = value if isinstance(value, list) else [value]
    if not all(isinstance(part, str) for part in parts):
        raise InvalidInput(f'"{key}" must be a string or a list of strings')
    return separator.join(map(str, parts))
