"""Keys and columns that name parameters. Only the reader knows those, so this runs in the worker."""

from __future__ import annotations

import re
import unicodedata
from argparse import Namespace

from dideals.cli.batch.keys import Problem, plain
from dideals.cli.commands.evaluate_command import parameters_of
from dideals.cli.commands.solve_command import equations_of
from dideals.cli.commands.table import COMMANDS
from dideals.cli.problem import any_system_of, connection_of, system_of
from dideals.errors import InvalidInput
from dideals.ore.read.tables.detection import holds_matrices
from dideals.ore.sympy_operands import has_sides


def apply_values(command: str, problem: Problem, options: Namespace) -> list[str]:
    """Adds their values to `options.set`, and returns the keys. Raises InvalidInput for an unclear one."""
    numbers = [options.initial or "", options.path or ""] if command == "evaluate" else []
    written = _spelt(" ".join([problem.text, *getattr(options, "at", ()), *numbers]))
    candidates = [
        (key, name.strip(), each)
        for key, value in problem.others
        for name, each in (value.items() if isinstance(value, dict) else [(key, value)])
        if each is not None and (_loose(name) == "q" or _loose(name) in written)
    ]
    if not candidates:
        return []
    if COMMANDS[command].takes_terms or COMMANDS[command].takes_formula:
        place = "terms" if COMMANDS[command].takes_terms else "formula"
        for key, name, _ in candidates:
            if name in re.findall(r"[^\W\d]\w*", problem.text):
                raise InvalidInput(
                    f"{command} cannot set {name}: put it in the {place}, or give --ignore {key}"
                )
        return []
    parameters = _parameters(command, problem.text, options)
    exact = {name for _, name, _ in candidates if name in parameters}
    applied, values = [], []
    for key, name, value in candidates:
        advice = f"or give --ignore {plain(key)}"
        if name in parameters:
            if type(value) not in (str, int):
                raise InvalidInput(f'"{name}" names a parameter: give it a string or a number, {advice}')
            applied.append(key)
            values.append((name, str(value)))
        elif near := [each for each in sorted(parameters - exact) if _loose(each) == _loose(name)]:
            raise InvalidInput(f'is "{name}" the parameter {near[0]}? Name it {near[0]}, {advice}')
    # They replace the values of the command line, but must not contradict the problem's own.
    kept = [pair for pair in options.set if "set" in problem.options or pair[0] not in exact]
    options.set = kept + values
    return applied


def _spelt(text: str) -> str:
    """Letters and digits in lower case, with Greek ones spelt out."""

    def word(match: re.Match[str]) -> str:
        return unicodedata.name(match[0]).split()[-1].lower().replace("lamda", "lambda")

    return re.sub(r"[\W_]", "", re.sub("[α-ω]", word, unicodedata.normalize("NFKC", text).casefold()))


def _loose(name: str) -> str:
    return _spelt(plain(name))


def _parameters(command: str, text: str, options: Namespace) -> set[str]:
    generic = Namespace(**vars(options) | {"set": []})
    if command == "evaluate":
        return parameters_of(text, generic)
    if holds_matrices(text):
        return set(connection_of(text, generic).algebra.parameters)
    if command == "basis":
        system = any_system_of(text, generic)
        return set(system.parameters if has_sides(system) else system.algebra.parameters)
    if command not in ("solve", "symmetries"):
        return set(system_of(text, generic).algebra.parameters)
    from dideals.solve.problem.from_operators import has_operators

    stated = set(re.findall(r"[^\W\d]\w*+(?!['′’]*[(\[])", " ".join(getattr(options, "at", ()))))
    if command == "solve" and has_operators([text], options.variables, options.unknowns, options.parameters):
        algebra = system_of(text, generic).algebra
        return {*algebra.parameters, *stated} - set(algebra.variables)
    words = equations_of(text, generic).words
    return {*words.names, *stated} - {*words.variables, *words.arguments, *words.subscripted}
