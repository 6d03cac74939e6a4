"""Certified numbers: values along paths, matrices of loops, and the growth with the digits."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import closing
from random import Random

from benchmarks.cases import Case, Settings
from benchmarks.comparison import cell, compare, complaint, is_sound, measured, own_solver
from benchmarks.suites.growth import fitted_exponent

_GAUSS = "12*x*(1 - x)*Dx^2 + (8 - 19*x)*Dx - 1"
_HEUN = "6*x*(x - 1)*(x + 2)*Dx^2 + (9*x^2 + 5*x - 6)*Dx + x - 4"
_DOMB = "x^2*(4*x - 1)*(16*x - 1)*Dx^3 + 3*x*(128*x^2 - 30*x + 1)*Dx^2 + (448*x^2 - 68*x + 1)*Dx + 64*x - 4"
_PATHS = {
    "airy": ("Dx^2 - x", ["0", "-20"], [1, 0]),
    "error-function-at-pi": ("Dx^2 + 2*x*Dx", ["0", "pi"], [0, 1]),
    "gauss": (_GAUSS, ["1/2", "1 - I", "2"], [1, 0]),
    "bessel": ("x*Dx^2 + Dx + x", ["2", "3*I", "-10"], [1, 0]),
    "heun": (_HEUN, ["1/2", "I", "-1"], [0, 1]),
    "domb": (_DOMB, ["1/32", "1/8 + I/8", "1"], [1, 0, 0]),
}


def value(name: str, digits: int) -> Case:
    operator, path, initial = _PATHS[name]
    return Case(f"{name}-{digits}", "values", [operator, json.dumps(path), json.dumps(initial)], term=digits)


def generate_values(random: Random) -> Iterator[Case]:
    for digits in (50, 1000, 10_000):
        yield from (value(name, digits) for name in _PATHS)


def generate_loops(random: Random) -> Iterator[Case]:
    for name, operator, places, size in [
        ("gauss", _GAUSS, ["0", "1"], "1/2"),
        ("heun", _HEUN, ["-2", "0", "1"], "1/2"),
        ("domb", _DOMB, ["0", "1/16", "1/4"], "1/32"),
    ]:
        loops = [[f"{place} + {size}*I**{k}" for k in range(1, 6)] for place in places]
        yield Case(name, "monodromy", [operator, json.dumps(loops)], term=50)


def run_values(settings: Settings) -> bool:
    return compare("values", generate_values, settings)


def run_monodromy(settings: Settings) -> bool:
    return compare("monodromy", generate_loops, settings)


def run_growth(settings: Settings) -> bool:
    sound = True
    with closing(own_solver()) as solver:
        for name in (name for name in ("airy", "error-function-at-pi", "gauss") if settings.only in name):
            points = []
            for digits in (3000, 10_000, 30_000, 100_000):
                result = measured(solver, value(name, digits), settings)
                print(f"{name:<22}{digits:>7}{cell(result)}{complaint(result)}", flush=True)
                sound = sound and is_sound(result)
                if result.status != "ok":
                    break
                points.append((digits, result.seconds))
            if len(points) > 1:
                print(f"time ~ digits^{fitted_exponent(points):.2f}, from {points[0][0]} to {points[-1][0]}")
    return sound
