"""`dideals asymptotics`."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace

import dideals
from dideals.cli.commands.guess_command import index_of, terms_of
from dideals.cli.problem import positive_integer, set_values
from dideals.cli.report import Report, Section
from dideals.cli.sources import read_source
from dideals.errors import InvalidInput

# The title that `dideals guess` prints.
_GUESSED = re.compile(r"^# A guess for \w+ >= (-?[0-9]{1,18}),", re.MULTILINE)
_INDEXED = re.compile(r"(?:\w+\s*\(\s*)?(-?[0-9]{1,18})\s*\)?\s*[=:](.+)")


def add_options(parser: ArgumentParser) -> None:
    meaning = 'the first terms, as in "1, 1, 2" or "a(0)=1, a(4)=pi", or the path of a list or a b-file'
    parser.add_argument("--initial", metavar="VALUES", help=meaning)
    meaning = "the index of the first of them (default: that of a b-file or of a guess, or 0)"
    parser.add_argument("--start", metavar="N", type=index_of, help=meaning)
    parser.add_argument("--terms", metavar="N", type=positive_integer, default=3, help="default: 3")
    parser.add_argument("--digits", metavar="N", type=positive_integer, default=15, help="default: 15")


def _initial(text: str, options: Namespace) -> dict[int, str]:
    if not options.initial:
        return {}
    cells, first = terms_of(read_source(options.initial).text)
    pairs = [match for cell in cells if (match := _INDEXED.fullmatch(cell))]
    if not pairs:
        guessed = _GUESSED.search(text)
        starts = (options.start, first, guessed and int(guessed[1]), 0)
        return dict(enumerate(cells, next(each for each in starts if isinstance(each, int))))
    values = {int(match[1]): match[2] for match in pairs}
    if len(values) < len(cells):
        raise InvalidInput("--initial must give each value an index of its own, or none of them")
    return values


def compute(text: str, options: Namespace) -> Report:
    names = {key: getattr(options, key) for key in ("variables", "unknowns", "parameters")}
    initial = _initial(text, options)
    for name, value in set_values(options, str).items():
        word, whole = re.compile(rf"(?<![^\W\d]){re.escape(name)}(?!\w)"), f"({value})".replace("\\", "\\\\")
        if not any(map(word.search, [text, *initial.values()])):
            raise InvalidInput(f"--set {name}: there is no such parameter")
        text, initial = word.sub(whole, text), {k: word.sub(whole, each) for k, each in initial.items()}
    found = dideals.asymptotics(text, initial, options.terms, options.digits, start=options.start, **names)
    return [Section("expansion", found, f"For large {found.variable}", [found])]
