"""Times cases with dideals and the installed peers, and prints the table and its summary."""

from __future__ import annotations

import math
import shutil
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import ExitStack, closing
from random import Random
from statistics import geometric_mean, median

from benchmarks.cases import LARGE_KINDS, Case, Settings
from benchmarks.solvers.fricas import Fricas
from benchmarks.solvers.macaulay2 import Macaulay2
from benchmarks.solvers.solver import Measurement, Server, Solver

OWN = "dideals"
# For each case's name, each solver's measurement.
Results = dict[str, dict[str, Measurement]]

# Seconds: the clock's resolution, and the lag behind a peer that is worth naming.
_TICK, _NOTICEABLE = 1e-6, 0.02
_ORE_ALGEBRA_KINDS = ("differential", "basis", "first-order", "first-order-closure", "series", "term")
_ORE_ALGEBRA_NUMBERS = ("values", "monodromy")
_ORE_ALGEBRA_CLOSURES = ("lclm", "symmetric-product", "guess", "telescoping")


def own_solver() -> Solver:
    return Server(OWN, sys.executable, "benchmarks.solvers.own")


def _solvers(kind: str, settings: Settings) -> Iterator[Solver]:
    if kind == "solve":
        # A process of its own keeps SymPy's memory out of the other suites.
        yield Server(OWN, sys.executable, "benchmarks.solvers.closed_forms")
        if settings.peers:
            yield Server("SymPy", sys.executable, "benchmarks.solvers.sympy_peer")
        return
    if kind in ("symmetries", "generators", "first-integrals"):
        yield Server(OWN, sys.executable, "benchmarks.solvers.lie")
        if settings.peers and settings.delierium and kind == "symmetries":
            yield Server("delierium", settings.delierium, "benchmarks.solvers.lie_peer")
        if settings.peers and kind == "first-integrals":
            yield Server("SymPy", sys.executable, "benchmarks.solvers.sympy_nonlinear")
        return
    yield own_solver()
    known = _ORE_ALGEBRA_KINDS + _ORE_ALGEBRA_CLOSURES + _ORE_ALGEBRA_NUMBERS
    if settings.peers and settings.ore_algebra and kind in known:
        yield Server("ore_algebra", settings.ore_algebra, "benchmarks.solvers.sage")
    if settings.peers and kind == "differential" and (program := shutil.which("fricas")):
        yield Fricas(program)
    if settings.peers and kind in ("ranks", "gkz") and (program := shutil.which("M2")):
        yield Macaulay2(program)


def chosen(cases: Iterable[Case], kinds: Container[str], settings: Settings) -> list[Case]:
    return [
        c for c in cases if c.kind in kinds and settings.only in c.name and settings.tier in (None, c.tier)
    ]


def _is_hopeless(peer: str, case: Case, settings: Settings) -> bool:
    if not settings.recorded:
        return case.peer_fault
    # Single times vary by a factor of two.
    return case.peer_fault or (case.recorded or {}).get(peer.lower(), math.inf) > 2 * settings.limit


def measured(solver: Solver, case: Case, settings: Settings) -> Measurement:
    """The median of the runs, or the first that fails."""
    if solver.name == OWN:
        case = case._replace(reading=settings.reading or case.kind in LARGE_KINDS)
    elif _is_hopeless(solver.name, case, settings):
        return Measurement("skipped")
    runs = []
    for _ in range(settings.repeat):
        run = solver.measure(case, settings.limit)
        if run.status == "ok" and case.expected not in (None, run.answer):
            run = run._replace(status="wrong")
        if run.status != "ok":
            return run
        runs.append(run)
    seconds = max(median(run.seconds for run in runs), _TICK)
    return Measurement("ok", seconds, max(run.mebibytes for run in runs), runs[0].answer)


def cell(run: Measurement) -> str:
    time = f"{run.seconds:.4f} s" if run.status == "ok" else run.status
    return f"{time:>12}{run.mebibytes:6.0f} MiB"


def complaint(run: Measurement) -> str:
    return f"  {run.answer}" if run.status != "ok" and run.answer is not None else ""


def _remark(case: Case, row: dict[str, Measurement]) -> str:
    own, peers = row[OWN], [run.seconds for name, run in row.items() if name != OWN and run.status == "ok"]
    if own.status != "ok":
        return complaint(own)
    ratio = f"{min(peers) / own.seconds:9.1f}x" if peers else ""
    return ratio + (f"  {own.answer}" if case.expected is None and case.kind in LARGE_KINDS else "")


def is_sound(run: Measurement) -> bool:
    """Running out of time is a measurement; a wrong answer or an error is a fault."""
    return run.status in ("ok", "timeout")


def compare(kind: str, generate: Callable[[Random], Iterable[Case]], settings: Settings) -> bool:
    """Runs the given cases of a kind, or else generated ones. True if dideals showed no fault."""
    given = generate(Random(settings.seed)) if settings.cases is None else settings.cases
    cases = chosen(given, [kind], settings)
    if not cases:
        print("no cases")
        return True
    width, results = max(len(case.name) for case in cases), Results()
    with ExitStack() as stack:
        solvers = [stack.enter_context(closing(solver)) for solver in _solvers(kind, settings)]
        print("; ".join(f"{solver.name} {solver.version}" for solver in solvers))
        print(" " * width + "".join(f"{solver.name:>22}" for solver in solvers))
        for case in cases:
            row = results[case.name] = {solver.name: measured(solver, case, settings) for solver in solvers}
            print(f"{case.name:<{width}}{''.join(map(cell, row.values()))}{_remark(case, row)}", flush=True)
    print(*summary(results, settings.limit), sep="\n")
    for name, row in results.items():
        answers = {solver: run.answer for solver, run in row.items() if run.status == "ok"}
        if len(set(map(str, answers.values()))) > 1:
            print(f"the answers differ on {name}: {answers}")
    return all(is_sound(row[OWN]) for row in results.values())


def summary(results: Results, limit: int) -> Iterator[str]:
    names = list(next(iter(results.values())))
    times = {
        name: {case: row[name].seconds for case, row in results.items() if row[name].status == "ok"}
        for name in names
    }
    for name, finished in times.items():
        line = f"{name}: finished {len(finished)} of {len(results)}"
        if finished:
            memory = max(results[case][name].mebibytes for case in finished)
            line += f"; of those, median {median(finished.values()):.4f} s"
            line += f", slowest {max(finished.values()):.4f} s, peak {memory:.0f} MiB"
        yield line
    # A case that dideals fails counts at the limit, so that leaving it out cannot flatter the ratio.
    own = dict.fromkeys(results, float(limit)) | times.pop(OWN)
    best = {case: min(each) for case in results if (each := [t[case] for t in times.values() if case in t])}
    for name, finished in (times | {"the faster peer": best} if len(times) > 1 else times).items():
        if finished:
            ratio = geometric_mean(seconds / own[case] for case, seconds in finished.items())
            yield f"{name} / {OWN}: geometric mean {ratio:.1f}x on the {len(finished)} that it finished"
    if best:
        least = min(best, key=lambda case: best[case] / own[case])
        yield f"least ratio: {best[least] / own[least]:.2f}x, on {least}"
        slower = [case for case, seconds in best.items() if own[case] > seconds + _NOTICEABLE]
        yield f"slower than a peer by over {_NOTICEABLE} s: {', '.join(slower) or 'none'}"
