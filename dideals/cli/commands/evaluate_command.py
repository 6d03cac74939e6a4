"""`dideals evaluate`."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from typing import Any

import dideals
from dideals.cli.problem import any_system_of, connection_of, positive_integer, set_values
from dideals.cli.report import Remarked, Report, Section
from dideals.errors import InvalidInput, ParseError
from dideals.numeric.stored_balls import Printed
from dideals.ore.read.tables.detection import holds_matrices
from dideals.ore.sympy_operands import has_sides

# SymPy is imported inside the functions here, since the other commands start without it.


def add_options(parser: ArgumentParser) -> None:
    initial = 'y, y\', ... at the start of the path, as in "1, 0"; or "y(0)=1, y\'(0)=0"'
    parser.add_argument("--initial", metavar="VALUES", help=initial)
    path = 'the vertices, as in "0, 1+I, 2"; in several variables "(0, 0), (1/2, 1/3)"'
    parser.add_argument("--path", metavar="POINTS", help=path)
    parser.add_argument(
        "--digits", metavar="N", type=positive_integer, default=15, help="(default: %(default)s)"
    )
    parser.add_argument("--all-vertices", action="store_true", help="print the value at each vertex")
    parser.add_argument("--matrix", action="store_true", help="print the transition matrix instead")


def compute(text: str, options: Namespace) -> Report:
    from dideals.numeric.starting_data import conditions_in, listed

    if options.path is None:
        raise InvalidInput('give the path, as in --path "0, 1"')
    source, written = _problem(text, options), conditions_in(text)[1]
    digits, path = options.digits, _numbers(listed(options.path, "the path"), options, "--path")
    if options.matrix:
        if options.initial is not None or written or options.all_vertices:
            raise InvalidInput("--matrix takes neither initial values nor --all-vertices")
        matrix = dideals.transition_matrix(source, path, digits)
        title = "The transition matrix"
        return [Section("matrix", matrix, title, [Printed(matrix, digits)])]
    if (options.initial is None) == (not written):
        raise InvalidInput('give the initial values once, as in --initial "1, 0"; or ask for the --matrix')
    items = listed(written or options.initial, "the initial values")
    items = list(items[0]) if len(items) == 1 and isinstance(items[0], tuple) else items
    given = _numbers(items, options, "--initial")
    found: Any = dideals.evaluate(source, given, path, digits, all_vertices=options.all_vertices)
    if not options.all_vertices:
        balls = found if isinstance(found, tuple) else [found]
        return [Section("value", found, "The value", [Printed(ball, digits) for ball in balls])]
    # Conditions may have put their own point first.
    names = ["the start", *map(_name, listed(options.path, "the path"))][-len(found) :]
    items = [
        Remarked(_printed(value, digits), f"at {name}") for value, name in zip(found, names, strict=True)
    ]
    return [Section("values", found, "The values", items)]


def _name(vertex: str | tuple[str, ...]) -> str:
    return vertex if isinstance(vertex, str) else f"({', '.join(map(_name, vertex))})"


def _printed(value: Any, digits: int) -> Any:
    return (
        tuple(Printed(ball, digits) for ball in value) if isinstance(value, tuple) else Printed(value, digits)
    )


def _names_in_numbers(text: str, options: Namespace) -> set[str]:
    from dideals.numeric.starting_data import conditions_in

    numbers = f"{conditions_in(text)[1]} {options.initial or ''} {options.path or ''}"
    return set(re.findall(r"\b[^\W\d]\w*+(?!['′’]*[(\[])", numbers)) - {"pi", "I", "oo"}


def _system(text: str, options: Namespace, values: list[tuple[str, str]]) -> Any:
    from dideals.numeric.starting_data import conditions_in

    options = Namespace(**vars(options) | {"set": values, "given": None})
    return (
        connection_of(text, options)
        if holds_matrices(text)
        else any_system_of(conditions_in(text)[0], options)
    )


def _own_parameters(text: str, options: Namespace) -> set[str]:
    system = _system(text, options, [])
    return set(system.parameters if has_sides(system) else system.algebra.parameters)


def parameters_of(text: str, options: Namespace) -> set[str]:
    """The names that `--set` can give a value: in the equations, in the initial values and in the path."""
    return _own_parameters(text, options) | _names_in_numbers(text, options)


def _problem(text: str, options: Namespace) -> Any:
    """The system with those values of `--set` that are not just for the numbers."""
    others = _names_in_numbers(text, options).intersection(name for name, _ in options.set)
    others -= _own_parameters(text, options) if others else set()
    return _system(text, options, [pair for pair in options.set if pair[0] not in others])


def _numbers(items: list[Any], options: Namespace, flag: str) -> Any:
    """The numbers of an option, with the values of `--set`. Conditions become a dictionary."""
    from dideals.numeric.given_numbers import formula_in
    from dideals.numeric.starting_data import equated

    def read(item: Any) -> Any:
        if isinstance(item, tuple):
            return tuple(map(read, item))
        return item if re.search(r"(?i)\+/-|±|(oo|inf|infinity|∞)$", item) else formula_in(item, values)

    values = set_values(options, formula_in)
    try:
        if flag == "--initial" and items and all(isinstance(each, str) and "=" in each for each in items):
            pairs = equated(items)
            if len(dict(pairs)) < len(pairs):
                raise InvalidInput("a condition is given twice")
            return {key: read(value) for key, value in pairs}
        return list(map(read, items))
    except ParseError as error:
        raise InvalidInput(f"{flag}: {error}") from None
