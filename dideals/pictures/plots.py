"""Draws staircases, lattices of factors, trees of cases, blocks and Newton polygons with matplotlib."""

from __future__ import annotations

import io
import math
import os
from collections import Counter
from functools import partial
from itertools import accumulate, pairwise, product
from textwrap import fill, wrap
from typing import TYPE_CHECKING, cast

from dideals.beke.composition_factors import CompositionFactor
from dideals.beke.factors import Factorisation
from dideals.beke.families.family import FactorFamily
from dideals.beke.left import LeftFactorFamily
from dideals.errors import InvalidInput, LimitExceeded, Unsupported
from dideals.groebner.ideal import Ideal
from dideals.groebner.janet import JanetBasis
from dideals.groebner.module import Module
from dideals.groebner.sides.any_system import ideal
from dideals.groebner.triangular import BlockForm
from dideals.ode.local.singular_points import NewtonPolygon
from dideals.ore.algebra import Term
from dideals.ore.arguments import SystemLike
from dideals.ore.sympy_operands import has_sides, is_instance
from dideals.ore.write.notebook import is_huge
from dideals.pictures.case_tree import boxes_of, is_classification
from dideals.pictures.labelling import ACCENT, GREY, INK, LINES, WIDTH, printable
from dideals.pictures.lattice_layout import is_graph, label, layout, require_lattice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from networkx import DiGraph

    from dideals.beke.cases.case_table import Case, Classification
    from dideals.numeric.numeric_solution import NumericSolution
    from dideals.numeric.starting_data import PathLike

TINTS = ("#bcd7f0", "#c4e5c0", "#ddcdee", "#fbe7a6", "#b9e5e2", "#f6cbd9", "#dcd6c4")
# More panels, nodes or dots than these cannot be read.
PANELS, NODES, DOTS = 36, 150, 2500
# Names are text: neither mathtext nor TeX may read them, whatever the user's settings.
_PLAIN = {"text.parse_math": False, "text.usetex": False, "axes.formatter.use_mathtext": False}


def plot(
    thing: Factorisation
    | DiGraph
    | BlockForm
    | NewtonPolygon
    | Classification[Case]
    | JanetBasis
    | NumericSolution
    | SystemLike,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    along: PathLike | None = None,
) -> Figure:
    """A matplotlib Figure of factors, a block form, a Newton polygon, cases, a solution or a system.

    A NumericSolution gives its graph `along` an interval or a polygon. An equation with a polygon `along`
    gives that among its singular points; a system without one gives its staircase.

    Factors are a factorisation, a lattice, or a list of ideals such as a composition series. A system
    is a Janet basis or whatever else `ideal` takes. No window opens: a notebook shows the figure,
    and `path` saves it in the format of its ending. Raises Unsupported without the extra
    `dideals[plot]`, LimitExceeded if the picture would be too crowded to read, and InvalidInput.

    >>> len(plot("Dx^2, Dy^2, Dz^2").axes)
    3
    """
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError as error:
        raise Unsupported("pictures need matplotlib: pip install 'dideals[plot]'") from error
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InvalidInput("the path must name a file, such as 'picture.png'")
    items: list[object] = list(thing) if isinstance(thing, list | tuple) else []
    if any(isinstance(each, FactorFamily | LeftFactorFamily | CompositionFactor) for each in (thing, *items)):
        raise InvalidInput("these factors have no picture of their own: plot the result of factor_lattice")
    with matplotlib.rc_context(_PLAIN):
        figure = Figure(layout="constrained", facecolor="white")
        if along is not None or is_instance(thing, "dideals.numeric.numeric_solution", "NumericSolution"):
            # Here, since it loads SymPy.
            from dideals.pictures.curves import draw

            draw(figure, thing, along)
        elif isinstance(thing, NewtonPolygon):
            _polygon(figure, thing)
        elif isinstance(thing, BlockForm):
            _blocks(figure, thing)
        elif is_classification(thing):
            _tree(figure, thing)
        elif is_graph(thing):
            _lattice(figure, thing)
        elif isinstance(thing, Factorisation):
            _product(figure, thing)
        elif items and len(ideals := [item for item in items if isinstance(item, Ideal)]) == len(items):
            _lattice(figure, _inclusions(ideals))
        else:
            _staircase(
                figure, thing if isinstance(thing, JanetBasis) else _janet_basis(cast("SystemLike", thing))
            )
        if title is not None:
            if is_classification(thing):
                # The boxes are measured in lines of text, so the title must not take their room.
                figure.set_figheight(figure.get_figheight() + 0.35)
            figure.suptitle(printable(str(title)), color=INK)
        if path is not None:
            try:
                figure.savefig(path, dpi=110)
            except (OSError, ValueError) as error:
                raise InvalidInput(f"the picture cannot be saved: {error}") from error
    # Without pyplot, a notebook does not know how to show a figure.
    figure._repr_png_ = partial(_png, figure)
    return figure


def _janet_basis(source: SystemLike) -> JanetBasis:
    """Right-hand sides do not change a staircase, unless they leave no solution."""
    system = ideal(source)
    return (system._solvable() if has_sides(system) else system).janet_basis


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    return stream.getvalue()


def _frame(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=printable(across), ylabel=printable(up))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(color=GREY)
    axes.locator_params(integer=True, min_n_ticks=1)


def _staircase(figure: Figure, basis: JanetBasis) -> None:
    """The first two generators span a panel; each unknown and each power of the others has its own."""
    algebra, order = basis._presentation.algebra, basis._presentation.order
    if not algebra.size:
        raise InvalidInput("a staircase needs a derivative or a shift")
    names = [generator.name for generator in algebra.generators]
    cones = [
        (max(element._terms, key=order), [variable in free for variable in algebra.variables])
        for element, free in zip(basis, basis.multiplicative, strict=True)
    ]
    tops = [max((term[i] for term, _ in cones), default=0) for i in range(algebra.size)]
    ranges = [range(len(algebra.unknowns) or 1), *(range(top + 1) for top in tops[2:])]
    count = math.prod(map(len, ranges))
    if count > PANELS:
        raise LimitExceeded(f"this staircase needs {count} panels, and at most {PANELS} are drawn")
    columns = count if count <= 4 else math.ceil(math.sqrt(count))
    rows, side = math.ceil(count / columns), 4.2 if count == 1 else 3.0
    size = (max(tops[0] + 3, 4), max(tops[1] + 3, 4) if algebra.size > 1 else 1)
    figure.set_size_inches(max(side * columns, 5.2), (side if algebra.size > 1 else 1.3) * rows + 0.6)
    for number, (unknown, *powers) in enumerate(product(*ranges)):
        axes = figure.add_subplot(rows, columns, number + 1)
        met = [
            (term, free, TINTS[k % len(TINTS)], list(term[2:-1]) == powers)
            for k, (term, free) in enumerate(cones)
            if term[-1] == unknown
            and all(p == term[i] or (free[i] and p > term[i]) for i, p in enumerate(powers, 2))
        ]
        _panel(axes, size, met)
        _frame(axes, f"power of {names[0]}", f"power of {names[1]}" if algebra.size > 1 else "")
        if algebra.size == 1:
            axes.set_yticks([])
        # From the highest power in a leader on, all slices are alike.
        words = [f"power of {names[i]} {'≥' if p == tops[i] else '='} {p}" for i, p in enumerate(powers, 2)]
        axes.set_title("\n".join(map(printable, [*algebra.unknowns[unknown : unknown + 1], *words])), size=10)
    keys = [("o", ACCENT, "parametric"), ("s", INK, "leading"), ("s", TINTS[0], "Janet cone")]
    handles = [axes.plot([], [], mark, color=colour, ms=8, label=name)[0] for mark, colour, name in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, handletextpad=0.1)


def _panel(axes: Axes, size: tuple[int, int], cones: list[tuple[Term, list[bool], str, bool]]) -> None:
    """Each cone comes with its multiplicative generators, its colour, and whether its apex is here."""
    (width, height), boxes = size, []
    dot = min(8.0, max(2.0, 70 / max(size)))
    for term, free, tint, apex in cones:
        (i, j), (right, up) = (*term[:-1], 0)[:2], (*free, False)[:2]
        end, top = width if right else i, height if up else j
        boxes.append((range(i, end + 1), range(j, top + 1)))
        axes.fill_between([i - 0.42, end + 0.42], j - 0.42, top + 0.42, color=tint, lw=0, gid="cone")
        for tip in [(width - 0.55, j)] * right + [(i, height - 0.55)] * up:
            arrow = {"arrowstyle": "->", "color": INK if apex else GREY, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", tip, (i, j), arrowprops=arrow)
        if apex:
            axes.plot([i], [j], "s", color=INK, ms=dot, zorder=4, gid="leading")
    if width * height <= DOTS:
        covered = {point for box in boxes for point in product(*box)}
        grid = list(product(range(width), range(height)))
        for inside, colour, scale, name in (
            (False, ACCENT, 1, "parametric"),
            (True, GREY, 0.35, "principal"),
        ):
            points = [point for point in grid if (point in covered) == inside]
            across, upward = [p[0] for p in points], [p[1] for p in points]
            axes.plot(across, upward, "o", color=colour, ms=dot * scale, gid=name)
    axes.set(xlim=(-0.6, width - 0.5), ylim=(-0.6, height - 0.5))
    if max(size) <= 3 * min(size) or (height == 1 and width < 12):
        axes.set_aspect("equal")


def _product(figure: Figure, factors: Factorisation) -> None:
    """Boxes from left to right, in rows that read like lines of text."""
    if len(factors) > NODES:
        raise LimitExceeded(f"this product has {len(factors)} factors, and at most {NODES} are drawn")
    texts = ["(too long to show)" if is_huge(each) else printable(str(each)) for each in factors]
    labels = [wrap(text, WIDTH, max_lines=LINES, placeholder=" …") for text in texts]
    # As in a lattice, widths are in characters and heights in lines.
    pitch, places, row, end, reach = max(map(len, labels)) + 3.5, [], 0, 0, 0
    for lines in labels:
        width = max(7, *map(len, lines)) + 7
        row, end = (row + 1, 0) if end + width > 3 * (WIDTH + 7) else (row, end)
        places.append((end + width / 2, end + width, -row * pitch))
        end += width
        reach = max(reach, end)
    figure.set_size_inches(reach * 0.078 + 0.2, (row + 1) * pitch * 0.17 + 0.4)
    axes = figure.add_subplot()
    style = {"family": "monospace", "size": 9, "color": INK, "ha": "center", "va": "center"}
    box = {"boxstyle": "round,pad=0.45", "facecolor": "#e8f1fa", "edgecolor": "#4a7fb5"}
    for each, lines, (middle, _, y) in zip(factors, labels, places, strict=True):
        axes.text(middle, y, "\n".join(lines), bbox=box, gid="factor", **style)
        axes.text(middle, y - pitch / 2 + 0.5, f"order {each.order}", gid="order", **style)
    for _, right, y in places[:-1]:
        axes.plot([right], [y], "o", color=INK, ms=3, clip_on=False)
    axes.set(xlim=(0, reach), ylim=(-(row + 0.5) * pitch - 0.3, pitch / 2 - 0.3))
    axes.set_axis_off()


def _inclusions(ideals: list[Ideal]) -> DiGraph:
    """The graph in which each ideal points to the least ones that it is a factor of."""
    import networkx

    if len(ideals) > NODES:
        raise LimitExceeded(f"there are {len(ideals)} ideals, and at most {NODES} are drawn")
    if any(each.rank == math.inf for each in ideals):
        raise InvalidInput("a list of ideals is drawn by their ranks, which must be finite")
    graph = networkx.DiGraph()
    graph.add_nodes_from((each, {"rank": each.rank}) for each in ideals)
    graph.add_edges_from([(a, b) for a, b in product(graph, repeat=2) if a.rank < b.rank and b <= a])
    graph.remove_edges_from(graph.edges - networkx.transitive_reduction(graph).edges)
    return graph


def _lattice(figure: Figure, graph: DiGraph) -> None:
    require_lattice(graph)
    if len(graph) > NODES:
        raise LimitExceeded(f"this lattice has {len(graph)} nodes, and at most {NODES} are drawn: use to_dot")
    labels = [label(node) for node in graph]
    widths = [max(map(len, lines)) for lines in labels]
    places, edges = layout(graph, widths)
    # Heights are in lines of text and widths in characters, so that the boxes never overlap.
    levels = sorted({rank for _, rank in places})
    half = {
        k: max(len(t) for t, p in zip(labels, places, strict=True) if p[1] == k) / 2 + 0.4 for k in levels
    }
    reach = max(abs(x) + width / 2 for (x, _), width in zip(places, widths, strict=True))
    reach = max([reach, 12, *(abs(x) for edge in edges for x, _ in edge)]) + 3
    height = {levels[0]: 0.0}
    for lower, upper in pairwise(levels):
        height[upper] = height[lower] + half[lower] + half[upper] + max(2.2, reach / 16)
    bottom, top = -half[levels[0]] - 0.6, height[levels[-1]] + half[levels[-1]] + 0.6
    figure.set_size_inches(2 * reach * 0.078 + 0.7, (top - bottom) * 0.155 + 0.4)
    axes = figure.add_subplot()
    for edge in edges:
        points = [(x, height[rank] + sign * half[rank]) for x, rank in edge for sign in (-1, 1)]
        points[0], points[-1] = ((x, height[rank]) for x, rank in (edge[0], edge[-1]))
        axes.plot(*zip(*points, strict=True), color=GREY, lw=1.2, gid="edge")
    for node, lines, (x, rank) in zip(graph, labels, places, strict=True):
        fill, border = ("#fff1e0", ACCENT) if isinstance(node, FactorFamily) else ("#e8f1fa", "#4a7fb5")
        box = {"boxstyle": "round,pad=0.45", "facecolor": fill, "edgecolor": border}
        style = {"family": "monospace", "size": 9, "color": INK, "ha": "center", "va": "center"}
        axes.text(x, height[rank], "\n".join(lines), bbox=box, **style)
    axes.set(xlim=(-reach, reach), ylim=(bottom, top), xticks=[], ylabel="rank")
    axes.set_yticks(list(height.values()), list(map(str, height)))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def _tree(figure: Figure, cases: Classification[Case]) -> None:
    """From general cases on the left to special ones. Those with the same number have the same tint."""
    if len(cases) > NODES:
        raise LimitExceeded(f"there are {len(cases)} cases, and at most {NODES} are drawn: use to_dot")
    boxes = boxes_of(cases)
    results = list(dict.fromkeys(box.lines[0] for box in boxes))
    # As in a lattice, widths are in characters and heights in lines.
    width = max(box.right for box in boxes) + 6
    height = max(box.middle + len(box.lines) / 2 for box in boxes) + 1
    figure.set_size_inches(width * 0.078 + 0.1, height * 0.16 + 0.1)
    axes = figure.add_subplot()
    style = {"family": "monospace", "size": 9, "color": INK, "va": "center"}
    for box, parent in zip(boxes, cases.parents, strict=True):
        if parent is not None:
            start, bend = boxes[parent], box.left - 4
            path = [start.right, bend, bend, box.left], [start.middle] * 2 + [box.middle] * 2
            axes.plot(*path, color=GREY, lw=1.2, gid="edge", zorder=0)
        half, tint = len(box.lines) / 2, TINTS[results.index(box.lines[0]) % len(TINTS)]
        ends, top = [box.left - 1.2, box.right + 1.2], box.middle - half
        axes.fill_between(
            ends, top - 0.3, box.middle + half + 0.3, facecolor=tint, edgecolor=GREY, gid="case"
        )
        for row, line in enumerate(box.lines):
            axes.text(box.left, top + row + 0.5, line, weight="normal" if row else "bold", **style)
    axes.set(xlim=(-3, width - 3), ylim=(height, 0))
    axes.set_axis_off()


def _blocks(figure: Figure, form: BlockForm) -> None:
    """Where some matrix is not zero, before the transformation and after it."""
    rank = form._module.rank
    if not rank:
        raise InvalidInput("a system of rank 0 has no blocks")
    side = min(3.2 + rank / 20, 7.0)
    figure.set_size_inches(2 * side + 0.6, side + 0.9)
    before, after = figure.subplots(1, 2)
    _pattern(before, form._module, [], "as given")
    _pattern(after, form.connection._module, form.blocks, "in block form")
    counts = sorted(Counter(form.blocks).items())
    sizes = ", ".join(f"{count} of size {size}" for size, count in counts)
    keys = [(GREY, "entry that is not zero"), (INK, f"in an irreducible block: {sizes}")]
    handles = [after.plot([], [], "s", color=colour, ms=8, label=fill(name, 70))[0] for colour, name in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False, handletextpad=0.1)


def _pattern(axes: Axes, module: Module, blocks: list[int], title: str) -> None:
    from matplotlib.collections import PolyCollection

    def squares(cells: list[tuple[float, float]], half: float, name: str, **style: object) -> None:
        corners = ((-half, -half), (half, -half), (half, half), (-half, half))
        shapes = [[(column + a, row + b) for a, b in corners] for row, column in cells]
        axes.add_collection(PolyCollection(shapes, gid=name, **style))

    rank, owners = module.rank, [number for number, size in enumerate(blocks) for _ in range(size)]
    for size, end in zip(blocks, accumulate(blocks), strict=True):
        middle = end - (size - 1) / 2
        squares([(middle, middle)], size / 2, "block", facecolor=TINTS[0], edgecolor=ACCENT, lw=1.1, zorder=1)
    cells = [(i, j) for i, j in product(range(rank), repeat=2) if any(each[i][j] for each in module.actions)]
    for inside, colour, name in ((False, GREY, "entries"), (True, INK, "diagonal")):
        chosen = [(i, j) for i, j in cells if (bool(owners) and owners[i] == owners[j]) == inside]
        squares([(i + 1, j + 1) for i, j in chosen], 0.3, name, facecolor=colour, lw=0, zorder=2)
    _frame(axes, "column", "row")
    axes.spines[:].set(visible=True, color=GREY)
    axes.set(xlim=(0.4, rank + 0.6), ylim=(rank + 0.6, 0.4), aspect="equal")
    axes.set_title(title, size=11)


def _polygon(figure: Figure, polygon: NewtonPolygon) -> None:
    figure.set_size_inches(5.2, 4)
    axes = figure.add_subplot()
    across, up = zip(*polygon.vertices, strict=True)
    top = max(j for _, j in polygon.points) * 1.1 + 0.8
    axes.fill_between(across, up, top, color=TINTS[0], alpha=0.6, lw=0)
    axes.plot([*across, across[-1]], [*up, top], color=INK, lw=1.8, gid="boundary")
    axes.plot(*zip(*polygon.points, strict=True), "o", color=ACCENT, ms=7, gid="points")
    for edge in polygon.edges:
        middle = [(a + b) / 2 for a, b in zip(edge.start, edge.end, strict=True)]
        offset, side = ((7, -5), "left") if edge.slope else ((0, -7), "center")
        axes.annotate(f"slope {edge.slope}", middle, offset, textcoords="offset points", ha=side, va="top")
    _frame(axes, "power of θ = z·d/dz", "power of z")
    axes.set(xlim=(-0.05 * across[-1] - 0.1, 1.15 * across[-1] + 0.3), ylim=(-0.12 * top, top))
    axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
    axes.grid(color=GREY, alpha=0.25)
    axes.set_axisbelow(True)
