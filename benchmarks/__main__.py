"""Runs suites of benchmarks. The status is 1 if dideals gave a wrong answer or an error."""

from __future__ import annotations

import os
import platform
import shutil
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.cases import LARGE_KINDS, Settings, load_cases
from benchmarks.suites import (
    basis,
    batch,
    closure,
    differential,
    division,
    growth,
    guessing,
    imports,
    large,
    matrices,
    mixed,
    numerics,
    polytopes,
    published,
    recurrence,
    series,
    solve,
    symmetries,
    systems,
    telescoping,
    terms,
    workers,
)

SUITES: dict[str, Callable[[Settings], bool]] = {
    "differential": differential.run,
    "systems": systems.run,
    "recurrence": recurrence.run,
    "mixed": mixed.run,
    "first-order": recurrence.run_first_order,
    "term": terms.run,
    "division": division.run,
    "lclm": closure.run_lclm,
    "symmetric-product": closure.run_symmetric_product,
    "guess": guessing.run,
    "series": series.run,
    "solve": solve.run,
    "symmetries": symmetries.run,
    "generators": symmetries.run_generators,
    "first-integrals": symmetries.run_first_integrals,
    "telescoping": telescoping.run,
    "binomial-powers": telescoping.run_growth,
    "values": numerics.run_values,
    "monodromy": numerics.run_monodromy,
    "digits": numerics.run_growth,
    "basis": basis.run,
    "large": large.run,
    "ranks": large.run_ranks,
    "gkz": polytopes.run,
    "matrices": matrices.run,
    "published": published.run,
    "workers": workers.run,
    "batch": batch.run,
    "import": imports.run,
    "growth": growth.run,
}


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--cases", metavar="FILE", type=Path, action="append", help="time this file's cases; may be repeated"
    )
    parser.add_argument("--only", metavar="TEXT", default="", help="only cases whose name holds this text")
    parser.add_argument("--tier", choices=("core", "hard"), help="only cases of this tier")
    parser.add_argument("--limit", metavar="SECONDS", type=int, default=60, help="CPU time for each run (60)")
    parser.add_argument("--repeat", metavar="N", type=int, default=1, help="take the median of N runs (1)")
    parser.add_argument("--seed", type=int, default=0, help="for the generated cases (0)")
    parser.add_argument("--no-peers", action="store_true", help="time dideals alone")
    parser.add_argument(
        "--reading", action="store_true", help="count dideals's parsing, though not the peers'"
    )
    parser.add_argument(
        "--recorded",
        action="store_true",
        help="skip a peer unless the case records it within twice the limit",
    )
    for peer in ("ore_algebra", "delierium"):
        parser.add_argument(
            f"--{peer.replace('_', '-')}",
            metavar="PYTHON",
            default=os.environ.get(f"{peer.upper()}_PYTHON"),
            help=f"an interpreter that can import {peer} (default: ${peer.upper()}_PYTHON)",
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    for name in set(options.suites).difference(SUITES):
        parser.error(f"no suite is named {name}; they are {', '.join(SUITES)}")
    if min(options.limit, options.repeat) < 1:
        parser.error("--limit and --repeat must be positive")
    interpreters = [
        os.path.abspath(shutil.which(given) or parser.error(f"cannot run {given}")) if given else None
        for given in (options.ore_algebra, options.delierium)
    ]
    try:
        cases = [case for path in options.cases for case in load_cases(path)] if options.cases else None
    except (OSError, ValueError, KeyError, TypeError) as error:
        parser.error(f"cannot read the cases: {type(error).__name__}: {error}")
    settings = Settings(
        seed=options.seed,
        limit=options.limit,
        repeat=options.repeat,
        only=options.only,
        cases=cases,
        peers=not options.no_peers,
        ore_algebra=interpreters[0],
        delierium=interpreters[1],
        tier=options.tier,
        reading=options.reading,
        recorded=options.recorded,
    )
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    counted = "dideals's parsing counts" + ("" if options.reading else f" only in {', '.join(LARGE_KINDS)}")
    print(f"CPU time without start-up; {counted}; limit {settings.limit} s; seed {settings.seed}")
    sound = True
    for name in options.suites or (SUITES if cases is None else dict.fromkeys(case.kind for case in cases)):
        print(f"\n== {name}", flush=True)
        sound &= SUITES[name](settings)
    return 0 if sound else 1


if __name__ == "__main__":
    raise SystemExit(main())
