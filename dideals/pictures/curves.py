"""Draws the graph of a solution, and a path among the singular points."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from flint import fmpq

from dideals.errors import InvalidInput, Unsupported
from dideals.numeric.given_numbers import Number
from dideals.numeric.numeric_solution import NumericSolution
from dideals.numeric.routes import point_of, read_source, singular_balls, vertices_of
from dideals.numeric.singular.singular_ends import combination
from dideals.numeric.starting_data import PathLike
from dideals.pictures.labelling import ACCENT, GREY, INK, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE = "#2b6cb0"
# Points of a graph at first, and at most: a piece that bends is halved.
_SAMPLES, _MOST = 256, 4000
# Beyond this many vertices, a path is a curve, without marks.
_MARKED = 30


def draw(figure: Figure, thing: Any, along: PathLike | None) -> None:
    if isinstance(thing, NumericSolution):
        _graph(figure, thing, along)
    elif along is not None:
        _path(figure, thing, along)


def _floats(balls: list[Any]) -> list[complex]:
    found = list(map(complex, balls))
    if not all(abs(z.real) + abs(z.imag) < 1e300 for z in found):
        raise InvalidInput("these points are too large to draw")
    return found


def _frame(figure: Figure, across: str, up: str) -> Axes:
    axes = figure.add_subplot()
    axes.set(xlabel=printable(across), ylabel=printable(up))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(color=GREY)
    axes.grid(color=GREY, alpha=0.25)
    axes.set_axisbelow(True)
    return axes


def _graph(figure: Figure, solution: NumericSolution, along: PathLike | None) -> None:
    """Over a real interval it is that of the function. Along any other path, the solution is continued."""
    if solution._system:
        raise Unsupported("plot draws the solution of one equation: for a system, plot the array f(points)")
    route = solution._route
    vertices = route.vertices if along is None else list(map(point_of, vertices_of(along)))
    solution = solution._from_start() if along is None else solution
    corners = _floats([vertex.ball(64) for vertex in vertices])
    if len(set(corners)) < 2:
        raise InvalidInput("say where to draw the solution, as in along=[0, 10]")
    name, marks = route.equation.variable, []
    is_interval = len(corners) == 2 and not corners[0].imag and not corners[1].imag
    if is_interval:
        low, high = sorted(z.real for z in corners)
        roots = _floats([root for root in singular_balls(route.source) if root.imag.contains(0)])
        marks = [root.real for root in roots if low <= root.real <= high]
        across, values = _sampled(solution, low, high)
    else:
        across, values = _continued(solution, vertices, corners)
    known = [value for value in values if math.isfinite(abs(value))]
    if not known:
        raise InvalidInput(
            "the solution has no value to draw there: singular points hide it, or it is too large"
        )
    figure.set_size_inches(6.4, 4)
    axes = _frame(figure, name if is_interval else "length along the path", "value")
    axes.plot(across, [z.real for z in values], color=BLUE, label="real part", gid="real")
    if any(z.imag for z in known):
        parts = [z.imag if z == z else math.nan for z in values]
        axes.plot(across, parts, "--", color=ACCENT, label="imaginary part", gid="imaginary")
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    axes.set_xlim(across[0], across[-1])
    for place in marks:
        axes.axvline(place, color=INK, ls=":", lw=1, gid="singular", clip_on=False)
    if marks:
        _without_poles(axes, across, values, marks)
    if not is_interval and len(vertices) <= 12:
        lengths = [0.0, *accumulate(abs(b - a) for a, b in pairwise(corners))]
        axes.secondary_xaxis("top").set_xticks(lengths, list(map(_label, vertices)))


def _sampled(solution: NumericSolution, low: float, high: float) -> tuple[list[float], list[complex]]:
    # The uneven grid keeps a periodic solution from looking smooth by chance.
    shares = [(k + 0.3 * math.sin(k * k)) / _SAMPLES for k in range(1, _SAMPLES)]
    points = [low, *(low + share * (high - low) for share in shares), high]
    values = dict(zip(points, solution(points), strict=True))
    sizes = sorted(abs(value) for value in values.values() if math.isfinite(abs(value)))
    tolerance = sizes[len(sizes) * 9 // 10] / 200 if sizes else math.inf
    for _ in range(4):
        new = set()
        for a, b, c in zip(points, points[1:], points[2:], strict=False):
            chord = values[a] + (values[c] - values[a]) * ((b - a) / (c - a) if c > a else 0)
            if abs(values[b] - chord) > tolerance:
                new |= {(a + b) / 2, (b + c) / 2}
        if len(values) + len(new) > _MOST:
            break
        values.update(zip(sorted(new), solution(sorted(new)), strict=True))
        points = sorted(values)
    return points, [complex(values[point]) for point in points]


def _continued(
    solution: NumericSolution, vertices: list[Number], corners: list[complex]
) -> tuple[list[float], list[complex]]:
    total = sum(abs(b - a) for a, b in pairwise(corners))
    points, lengths = [vertices[0]], [0.0]
    for (a, b), (start, end) in zip(pairwise(corners), pairwise(vertices), strict=True):
        count, before = max(1, math.ceil(2 * _SAMPLES * abs(b - a) / total)), lengths[-1]
        # Exact points, since a rounded one might lie on the other side of a singular point.
        shares = (fmpq(k, count) for k in range(1, count))
        points += [*(combination((1 - share, start), (share, end)) for share in shares), end]
        lengths += [before + abs(b - a) * k / count for k in range(1, count + 1)]
    return lengths, solution._along(points)


def _without_poles(axes: Axes, across: list[float], values: list[complex], marks: list[float]) -> None:
    """The few values next to a singular point must not flatten all the others."""
    margin = (across[-1] - across[0]) / 50
    far = [z for x, z in zip(across, values, strict=True) if all(abs(x - mark) > margin for mark in marks)]
    heights = [part for z in far if math.isfinite(abs(z)) for part in (z.real, z.imag or z.real)]
    if heights and (span := max(heights) - min(heights)):
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, min(heights) - span / 2), min(top, max(heights) + span / 2))


def _label(vertex: Number) -> str:
    text = str(vertex).replace("**", "^").replace("*I", "i").replace("I", "i")
    if len(text) > 14:
        z = complex(vertex.ball(64))
        text = f"{z.real:.4g}" + (f"{z.imag:+.4g}i" if z.imag else "")
    return printable(text)


def _path(figure: Figure, thing: Any, along: PathLike) -> None:
    """It is drawn even if it meets a singular point: the picture shows where."""
    source = read_source(thing, None, None, None)
    if len(source.algebra.variables) > 1:
        raise Unsupported("a path is drawn only in one variable")
    vertices, roots = list(map(point_of, vertices_of(along))), _floats(singular_balls(source))
    corners, name = _floats([vertex.ball(64) for vertex in vertices]), source.algebra.variables[0]
    figure.set_size_inches(5.6, 5)
    axes = _frame(figure, f"Re {name}", f"Im {name}")
    across, up = [z.real for z in corners], [z.imag for z in corners]
    axes.plot(across, up, "o-" if len(corners) <= _MARKED else "-", color=BLUE, ms=4, gid="path")
    for a, b in list(pairwise(corners))[:: 1 + len(corners) // _MARKED * 4]:
        # Short of the middle, so that the arrows of a way there and back both show.
        tail, head = (a + (b - a) * share for share in (0.39, 0.4))
        arrow = {"arrowstyle": "-|>", "color": BLUE, "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=arrow)
    axes.plot(across[0], up[0], "o", color=INK, ms=8, label="start", gid="start")
    axes.plot(across[-1], up[-1], "s", color=INK, mfc="none", ms=12, label="end", gid="end")
    # Singular points far from the path would shrink it to a dot.
    middle = complex(min(across) + max(across), min(up) + max(up)) / 2
    reach = 4 * max(abs(z - middle) for z in corners) or math.inf
    near = [root for root in roots if abs(root - middle) <= reach]
    words = "singular point" + (f" ({len(roots) - len(near)} more outside)" if len(near) < len(roots) else "")
    axes.plot(
        [z.real for z in near],
        [z.imag for z in near],
        "x",
        color=ACCENT,
        ms=8,
        mew=2,
        label=words,
        gid="singular",
    )
    everything = [*corners, *near]
    pad = max(abs(z - middle) for z in everything) / 8 or 1
    axes.update_datalim([(z.real + side, z.imag + side) for z in everything for side in (pad, -pad)])
    axes.set_aspect("equal", adjustable="datalim")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, handletextpad=0.2)
