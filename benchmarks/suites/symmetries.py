"""Point symmetries: classical equations, and ODEs after a random change of both variables."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from random import Random

from benchmarks.cases import Case, Settings
from benchmarks.comparison import compare

# Equations with y0, y1, … for y and its derivatives, and their dimensions.
_ORDINARY = {
    "free-particle": ("y2", 8),
    "quadratic-force": ("y2 - y0**2", 2),
    "ermakov": ("y2 - 1/y0**3", 3),
    "blasius": ("y3 + y0*y2", 2),
    "first-painleve": ("y2 - 6*y0**2 - x", 0),
}
# Equations whose symmetries give all first integrals, and their orders.
_SOLVABLE = {
    "free-particle": ("y2", 2),
    "quadratic-force": ("y2 - y0**2", 2),
    "ermakov": ("y2 - 1/y0**3", 2),
    "cubic-damping": ("y2 + y0*y1 - y0**3", 2),
    "quartic-drag": ("y2 - y1**4", 2),
    "moebius": ("2*y1*y3 - 3*y2**2", 3),
    "circles": ("(1 + y1**2)*y3 - 3*y1*y2**2", 3),
    "chazy": ("y3 - 2*y0*y2 + 3*y1**2", 3),
}
_PARTIAL = {
    "korteweg-de-vries": ("diff(u, t) + u*diff(u, x) + diff(u, x, 3)", 4),
    "porous-medium": ("diff(u, t) - diff(u**n*diff(u, x), x)", 4),
    "fisher": ("diff(u, t) - diff(u, x, 2) - u*(1 - u)", 2),
    "kuramoto-sivashinsky": ("diff(u, t) + u*diff(u, x) + diff(u, x, 2) + diff(u, x, 4)", 3),
    "liouville": ("diff(u, x, t) - exp(u)", "infinite"),
}


def _ordinary(equation: str, variable: str, unknown: str) -> str:
    """The equation with expressions in x and y(x) for its two variables."""
    jet, equation = f"({unknown})", equation.replace("x", f"({variable})")
    for order in range(4):
        equation = equation.replace(f"y{order}", jet)
        jet = f"(diff({jet}, x)/diff({variable}, x))"
    return equation


def generate(kind: str, random: Random) -> Iterator[Case]:
    for name, (equation, dimension) in _ORDINARY.items():
        yield Case(name, kind, ["[y(x)]", _ordinary(equation, "x", "y(x)")], dimension)
        moved = _ordinary(equation, f"x + {random.randint(1, 5)}*y(x)", f"y(x) + {random.randint(1, 5)}*x**2")
        yield Case(f"{name}-transformed", kind, ["[y(x)]", moved], dimension)
    for name, (equation, size) in _PARTIAL.items():
        if kind == "symmetries" or size != "infinite":
            yield Case(name, kind, ["[u(x, t)]", equation.replace("u", "u(x, t)")], size)


def generate_solvable(random: Random) -> Iterator[Case]:
    for name, (equation, order) in _SOLVABLE.items():
        yield Case(name, "first-integrals", ["[y(x)]", _ordinary(equation, "x", "y(x)")], order)
        moved = _ordinary(equation, f"x + {random.randint(1, 5)}*y(x)", f"y(x) - {random.randint(1, 5)}*x")
        yield Case(f"{name}-transformed", "first-integrals", ["[y(x)]", moved], order)


def run(settings: Settings) -> bool:
    return compare("symmetries", partial(generate, "symmetries"), settings)


def run_generators(settings: Settings) -> bool:
    return compare("generators", partial(generate, "generators"), settings)


def run_first_integrals(settings: Settings) -> bool:
    return compare("first-integrals", generate_solvable, settings)
