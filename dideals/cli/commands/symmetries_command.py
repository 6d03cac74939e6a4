"""`dideals symmetries`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import dideals
from dideals.cli.commands import cases_option, reduce_option
from dideals.cli.commands.solve_command import Formula, equations_of
from dideals.cli.report import Remarked, Report, Section
from dideals.errors import InvalidInput, NoClosedForm, Undecided

if TYPE_CHECKING:
    from dideals.lie.algebra.vectors import Family
    from dideals.lie.symmetries import Symmetries


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--no-generators", action="store_true", help="do not integrate the determining system"
    )
    parser.add_argument(
        "--reduce", action="store_true", help="reduce the equations by each member of an optimal system"
    )
    cases_option.add_options(parser, "dimension")


def compute(text: str, options: Namespace) -> Report:
    # Here, since the other commands start without SymPy.
    from dideals.lie.symmetries import symmetries

    if options.reduce and (options.no_generators or cases_option.is_wanted(options)):
        raise InvalidInput("--reduce needs the generators of one equation: not --no-generators or --cases")
    problem = equations_of(text, options)
    if cases_option.is_wanted(options):
        least = options.min_dimension or 0
        cases = dideals.classify_symmetries(problem.equations, problem.unknowns, min_dimension=least)
        return cases_option.report_of(cases, "dimension", options)
    found = symmetries(problem.equations, problem.unknowns)
    report = (_infinite if found.dimension == math.inf else _finite)(found, not options.no_generators)
    if found.is_second_order_ode:
        report.append(Section("class", found.lie_class.name, f"In Lie's list it is {found.lie_class}"))
    if region := found.region:
        report.append(
            Section("region", list(map(str, region)), "Taken to be positive", list(map(Formula, region)))
        )
    assumed = found.assumptions
    title = "Assumed not to vanish" if assumed else ""
    report.append(Section("assumptions", list(map(str, assumed)), title, list(map(Formula, assumed))))
    return report + reduce_option.report_of(found) if options.reduce else report


def _listing(title: str, generators: Any) -> Section:
    record = [{str(key): str(value) for key, value in each.items()} for each in generators]
    items = [Remarked(each, f"X{number}") for number, each in enumerate(generators, 1)]
    return Section("generators", record, title if generators else "", items)


def _families(key: str, title: str, families: Sequence[Family]) -> Section:
    record = [
        {
            "generator": {str(name): str(value) for name, value in family.generator.items()},
            "functions": list(map(str, family.functions)),
            "conditions": list(map(str, family.conditions)),
        }
        for family in families
    ]
    return Section(key, record, title if families else "", families)


def _finite(found: Symmetries, integrate: bool) -> Report:
    if not found.dimension:
        return [Section("dimension", 0, "Dimension 0"), _listing("", [])]
    series = ", ".join(str(len(basis)) for basis in found.derived_series)
    title = (
        f"Dimension {found.dimension}; {'' if found.is_solvable else 'not '}solvable, derived series {series}"
    )
    report, table, caption = [Section("dimension", found.dimension, title)], None, "Commutators"
    if integrate:
        try:
            generators = found.generators()
            report.append(_listing("Generators", generators))
            table = found.commutator_table(generators)
        except NoClosedForm as error:
            report.append(_listing("Generators; no closed form was found for the others", error.found))
        except Undecided as error:
            report.append(Section(None, None, f"Undecided: {error}"))
    if table is None:
        table, caption = found.commutator_table(), "Commutators in an abstract basis"
    constants = [[list(map(str, weights)) for weights in rows] for rows in table.constants]
    return [*report, Section("structure_constants", constants, caption, [table])]


def _infinite(found: Symmetries, integrate: bool) -> Report:
    left = found.determining_system
    report = [Section("dimension", None, f"Infinite dimension; Hilbert polynomial {left.hilbert_polynomial}")]
    title = "The determining system"
    if integrate and (generators := found.generators()).remaining is not None:
        left = generators.remaining
        numbered = _listing("", generators)
        size, stored = len(generators.finite), list(map(str, left.basis))
        return [
            *report,
            numbered._replace(title="Generators" if size else "", items=numbered.items[:size]),
            Section("finite", size),
            _families(
                "missing", "Generators with no closed form; any one solution serves", generators.missing
            ),
            _families("families", "Families", generators.families),
            Section(None, None, "In the families" if generators[size:] else "", numbered.items[size:]),
            Section("remaining", stored),
        ]
    title += "".join(
        f"; {name} is {meaning}" for name, meaning in found.notation.items() if name in str(left)
    )
    return [*report, Section("remaining", list(map(str, left.basis)), title, left.basis)]
