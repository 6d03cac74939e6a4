"""What a command found, and its printed forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol, TypeAlias

from dideals.errors import InvalidInput, NoClosedForm
from dideals.groebner.triangular import BlockForm
from dideals.ore.write.text import LATEX, TEXT, Style
from dideals.storage import to_json


class Printable(Protocol):
    """Whatever has LaTeX beside its `str`."""

    def latex(self) -> str: ...


# A tuple holds one function for each unknown.
Entry: TypeAlias = "Printable | tuple[Entry, ...]"
Item: TypeAlias = "Entry | Remarked"


class Section(NamedTuple):
    """One part of a result: a `title` over some `items`, stored as `value` under `key`.

    A section with no key is only shown; one with no title and no items is only stored.
    """

    key: str | None
    value: object
    title: str = ""
    items: Sequence[Item] = ()


Report: TypeAlias = list[Section]


class Remarked(NamedTuple):
    """An item with a remark beside it."""

    item: Entry
    remark: str


def with_option_names(message: str) -> str:
    """The library's messages name its keywords; here they are options."""
    message = re.sub(r"\b(variables|unknowns|parameters|shifts|given)=", r"--\1", message)
    return message.replace("see dideals.limits", "see --limit")


def record_of(report: Report) -> dict[str, object]:
    return {section.key: section.value for section in report if section.key is not None}


def _formula(item: Entry, style: Style) -> str:
    if isinstance(item, tuple) and not hasattr(item, "latex"):
        return style.bracket(", ".join(_formula(entry, style) for entry in item))
    return item.latex() if style is LATEX else str(item)


def _text_line(item: Item) -> str:
    if isinstance(item, Remarked):
        return f"{_formula(item.item, TEXT)}  # {item.remark}"
    return _formula(item, TEXT)


def _latex_line(item: Item) -> str:
    if isinstance(item, Remarked):
        return f"{_latex_line(item.item)}  % {item.remark}"
    return rf"\[ {_formula(item, LATEX)} \]"


def _lines(report: Report, comment: str, line: Callable[[Item], str]) -> str:
    lines = []
    for section in report:
        lines += [f"{comment} {section.title}"] if section.title else []
        lines += map(line, section.items)
    return "\n".join(lines)


def as_text(report: Report) -> str:
    """Titles are comments of the text form, so a printed basis can be read again."""
    return _lines(report, "#", _text_line)


def as_latex(report: Report) -> str:
    return _lines(report, "%", _latex_line)


def as_cell(report: Report) -> str:
    """The text form in one line, for a table."""
    parts = ((section.title, "; ".join(map(_text_line, section.items))) for section in report)
    return " | ".join(": ".join(filter(None, part)) for part in parts if any(part))


def as_json(report: Report) -> str:
    return to_json(record_of(report))


def record_of_refusal(error: NoClosedForm) -> dict[str, object]:
    """What was found all the same, with formulas and operators as strings."""
    return {
        "proved": error.proved,
        "remaining": None if error.remaining is None else str(error.remaining),
        "factors": list(map(str, error.factors)),
        "found": [list(map(str, each)) if isinstance(each, tuple) else str(each) for each in error.found],
    } | ({"substitution": list(map(str, error.substitution))} if error.substitution else {})


def _for_program(language: str, report: Report) -> str:
    form = record_of(report).get("block_form")
    if not isinstance(form, BlockForm):
        raise InvalidInput("--format writes a block form: give matrices, and no option that asks for factors")
    return form.format(language)


LANGUAGES = ("maple", "mathematica", "sage")
FORMS: dict[str, Callable[[Report], str]] = {"text": as_text, "latex": as_latex, "json": as_json}
FORMS.update((language, partial(_for_program, language)) for language in LANGUAGES)
