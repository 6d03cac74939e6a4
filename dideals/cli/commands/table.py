"""The table of commands. A command computes a Report and prints nothing."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import NamedTuple

from dideals.cli.commands import (
    annihilator_command,
    asymptotics_command,
    basis_command,
    evaluate_command,
    factor_command,
    guess_command,
    solutions_command,
    solve_command,
    symmetries_command,
    telescope_command,
)
from dideals.cli.report import Report


class Command(NamedTuple):
    """`compute` takes one problem's text, and the options that `add_options` and problem.py define.

    One that `takes_terms` reads numbers instead of equations, and has none of problem.py's options.
    Nor has one that `takes_formula`.
    """

    summary: str
    add_options: Callable[[ArgumentParser], None]
    compute: Callable[[str, Namespace], Report]
    takes_terms: bool = False
    takes_formula: bool = False


COMMANDS = {
    "annihilator": Command(
        "equations that a formula, a sum or an integral obeys",
        annihilator_command.add_options,
        annihilator_command.compute,
        takes_formula=True,
    ),
    "asymptotics": Command(
        "the asymptotic expansion of a sequence, from its recurrence and its first terms",
        asymptotics_command.add_options,
        asymptotics_command.compute,
    ),
    "basis": Command(
        "the Gröbner or Janet basis of a system, and its rank",
        basis_command.add_options,
        basis_command.compute,
    ),
    "evaluate": Command(
        "a ball that holds the value of a solution at the end of a path",
        evaluate_command.add_options,
        evaluate_command.compute,
    ),
    "factor": Command(
        "the factors of an operator, all factors of a system, or the blocks of matrices",
        factor_command.add_options,
        factor_command.compute,
    ),
    "guess": Command(
        "a recurrence or a differential equation that fits the terms of a list or an OEIS b-file",
        guess_command.add_options,
        guess_command.compute,
        takes_terms=True,
    ),
    "solutions": Command(
        "the rational and hyperexponential solutions",
        solutions_command.add_options,
        solutions_command.compute,
    ),
    "solve": Command(
        "the closed form of the solutions of an ODE, a recurrence or a PDE system",
        solve_command.add_options,
        solve_command.compute,
    ),
    "symmetries": Command(
        "the Lie point symmetries of equations", symmetries_command.add_options, symmetries_command.compute
    ),
    "telescope": Command(
        "the telescoper of a sum or an integral", telescope_command.add_options, telescope_command.compute
    ),
}
