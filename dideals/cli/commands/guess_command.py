"""`dideals guess`."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from flint import fmpz

from dideals.cli.problem import positive_integer
from dideals.cli.report import Report, Section
from dideals.errors import InvalidInput, ParseError
from dideals.ode.sequences.guessing import guess
from dideals.ore.algebra import DERIVATION, Q_SHIFT, SHIFT, standard
from dideals.ore.construction import algebra
from dideals.ore.operator import Operator, operator, unpack

_INTEGER = re.compile(r"[-+]?[0-9]+")
_INDEX = re.compile(r"[-+]?[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?[0-9][0-9./]*")


def index_of(text: str) -> int:
    if not _INDEX.fullmatch(text):
        raise ArgumentTypeError(f"{text!r} is not an integer")
    return int(text)


def add_options(parser: ArgumentParser) -> None:
    meaning = (
        "Sn for a recurrence (the default), Qx for a q-recurrence, Dx for an equation of the generating "
        "function, or Sn,Sk for a table with a row on each line"
    )
    parser.add_argument("--generator", metavar="NAME", help=meaning)
    meaning = "the index of the first term (default: that of a b-file, or 0)"
    parser.add_argument("--offset", metavar="N", type=index_of, help=meaning)
    parser.add_argument("--order", metavar="N", type=positive_integer, help="the highest order to try")
    parser.add_argument("--degree", metavar="N", type=index_of, help="the highest degree to try")
    parser.add_argument("--keep", metavar="N", type=positive_integer, help="terms kept back as a check")


def terms_of(text: str) -> tuple[list[str], int | None]:
    """The terms of a list, or those of an OEIS b-file with its first index."""
    lines = [line.partition("#")[0].strip() for line in text.replace("−", "-").splitlines()]
    rows = {number: line.split() for number, line in enumerate(lines, 1) if line}
    if len(rows) > 1 and "," not in "".join(lines) and _is_indexed(next(iter(rows.values()))):
        first = int(next(iter(rows.values()))[0])
        for index, (number, row) in enumerate(rows.items(), first):
            if not _is_indexed(row) or int(row[0]) != index:
                raise InvalidInput(f"line {number} of this b-file must hold the index {index} and one term")
        return [row[1] for row in rows.values()], first
    body = "\n".join(filter(None, lines))
    if body[:1] + body[-1:] in ("[]", "{}"):
        body = body[1:-1]
    body = re.sub(r"(?:\.\.\.|…)$", "", body.strip()).strip(", \n")
    if not body:
        raise InvalidInput('give terms, as in "1, 1, 2, 5, 14", or the path of a b-file')
    cells = [cell.strip() for cell in re.split(r" *(?:[,;]\s*|\n)", body)]
    # Spaces part terms only where no comma does, and where they cannot lie inside a term.
    if not re.search("[,;]", body) and all(map(_NUMBER.fullmatch, body.split())):
        cells = body.split()
    return cells, None


def _is_indexed(row: list[str]) -> bool:
    return len(row) == 2 and _INDEX.fullmatch(row[0]) is not None


def _term(number: int, text: str) -> fmpz | Operator:
    try:
        return fmpz(text.lstrip("+")) if _INTEGER.fullmatch(text) else operator(text)
    except InvalidInput as error:
        cause = error.cause if isinstance(error, ParseError) else error
        raise InvalidInput(f"term {number}, {text[:40]!r}: {cause}") from None


def _table(text: str, options: Namespace) -> Report:
    if options.offset:
        raise InvalidInput("a table starts at row 0 and column 0, and takes no --offset")
    lines = (
        line.partition("#")[0].strip(" ,\t[]{}") for line in re.sub(r"[]}]\s*,", "\n", text).splitlines()
    )
    rows = [
        [_term(number, cell) for number, cell in enumerate(terms_of(line)[0], 1)] for line in lines if line
    ]
    found = guess(rows, options.generator, order=options.order, degree=options.degree, keep=options.keep)
    title = f"A guess from {found.used} terms, checked on {found.checked} more"
    counts = {"offset": 0, "used": found.used, "checked": found.checked}
    return [
        Section("guess", found, title, list(found.generators)),
        *(Section(*pair) for pair in counts.items()),
    ]


def compute(text: str, options: Namespace) -> Report:
    if options.generator and algebra(options.generator).size > 1:
        return _table(text, options)
    cells, first = terms_of(text)
    offset = (first or 0) if options.offset is None else options.offset
    terms = [_term(number, cell) for number, cell in enumerate(cells, 1)]
    found = guess(
        terms, options.generator or "Sn", order=options.order, degree=options.degree, keep=options.keep
    )
    (name,), result = found.variables, Operator(found)
    plain = standard(found.algebra)
    kind = plain.generators[0].kind
    if offset:
        # `guess` counts from 0.
        if kind == DERIVATION:
            moved = result * f"{name}^({-offset})"
        else:
            terms_moved = {term: plain.sigma(0, value, -offset) for term, value in unpack(result)[1].items()}
            moved = Operator(found.algebra, terms_moved)
        result = operator(moved, algebra=found.algebra).primitive()
    subject = {
        SHIFT: f"for {name} >= {offset}",
        Q_SHIFT: f"for {name} = q^n, n >= {offset}",
        DERIVATION: f"for the series that starts at {name}^{offset}",
    }[kind]
    title = f"A guess {subject}, from {found.used} terms, checked on {found.checked} more"
    counts = {"offset": offset, "used": found.used, "checked": found.checked}
    return [Section("guess", result, title, [result]), *(Section(*pair) for pair in counts.items())]
