import math

import pytest

import dideals
from dideals import NumericSolution, plot

pytest.importorskip("matplotlib")


def points(figure, name):
    return [tuple(p) for line in figure.axes[0].lines if line.get_gid() == name for p in line.get_xydata()]


def test_a_graph():
    figure = plot(NumericSolution("Dx^2 + 1", [0, 1], [0, 7]))
    assert len(points(figure, "real")) > 200 and not points(figure, "imaginary")
    assert all(y == pytest.approx(math.sin(x)) for x, y in points(figure, "real"))


def test_a_singular_point_ends_the_graph():
    figure = plot(NumericSolution("(1 - x)*Dx - 1", [1], 0), along=[-1, 2])
    assert all(math.isnan(y) == (x >= 1) for x, y in points(figure, "real"))
    assert points(figure, "singular")[0][0] == 1 and figure.axes[0].get_ylim()[1] < 40


def test_a_loop_changes_the_sheet():
    figure = plot(NumericSolution("x*Dx^2 + Dx", [0, 1], 1), along=[2, 2j, -2, -2j, 2])
    assert points(figure, "imaginary")[-1] == pytest.approx((8 * math.sqrt(2), math.tau))


def test_a_path_among_singular_points():
    figure = plot("(x^2 + 1)*(x - 1000)*Dx - 1", along=[0, "1 + I", 2j])
    assert points(figure, "path") == [(0, 0), (1, 1), (0, 2)]
    assert sorted(points(figure, "singular")) == [(0, -1), (0, 1)]


def test_a_graph_needs_a_range():
    with pytest.raises(dideals.InvalidInput, match="along="):
        plot(NumericSolution("Dx - 1", [1], 0))
