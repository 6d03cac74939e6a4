import cmath
import math
import pickle
import random

import flint
import mpmath
import pytest
from flint import acb, arb, fmpq

import dideals
from dideals import NumericSolution, evaluate

ARCTAN = "(x^2 + 1)*Dx^2 + 2*x*Dx"


def test_the_branch_is_that_of_the_straight_way_in_any_order_of_calls():
    chance, f = random.Random(1), NumericSolution(ARCTAN, [0, 1], 0)
    near_cuts = [complex(side, up) for up in (1.5, 2, -3) for side in (1e-3, -1e-3, 1e-12, -1e-12)]
    for z in [*near_cuts, *(complex(chance.uniform(-1, 1), chance.uniform(-3, 3)) for _ in range(60))]:
        assert f(z) == pytest.approx(cmath.atan(z), rel=1e-14)
    with pytest.raises(dideals.InvalidInput, match="from 0 to 2\\*I"):
        f(2j)


def test_the_path_chooses_the_sheet():
    f = NumericSolution("x*Dx^2 + Dx", [0, 1], [1, 1j, -1])
    assert f(-1j) == pytest.approx(1.5j * math.pi)
    assert math.isnan(f([-2, 0, 1])[2])


def test_a_singular_base_has_its_cut_to_the_left():
    f = NumericSolution("2*x*Dx - 1", [1], 0)
    for z in (4, -4 + 0.01j, -4, -4 - 0.01j, -4.1, -4.1 + 0.01j, 0, 1e-30):
        assert f(z) == pytest.approx(cmath.sqrt(z), rel=1e-14, abs=0)


def test_balls_hold_the_value_in_both_directions():
    f = NumericSolution("Dx^2 - x", ["airyai(0)", "-3^(-1/3)/gamma(1/3)"], 0)
    for k in (90, 20, -70, 91, 0, -71):
        ball = f.ball(fmpq(k, 3), 25)
        with flint.ctx.workprec(1500):
            assert ball.contains(acb(fmpq(k, 3)).airy_ai()) and ball.rel_accuracy_bits() > 83


def test_the_digits_are_reached_beside_a_narrow_ball():
    f = NumericSolution("Dx^2 - 1", [arb(1, (1, -2000)), -1], 0)
    assert all(f.ball(k, 105).rel_accuracy_bits() > 349 for k in range(60, 120, 4))


def test_infinity():
    f = NumericSolution(ARCTAN, [0, 1], 0)
    assert f([math.inf, -mpmath.inf]) == pytest.approx([math.pi / 2, -math.pi / 2])
    balls = evaluate(ARCTAN, [0, 1], [0, 1, "oo"], all_vertices=True)
    assert list(map(complex, balls)) == pytest.approx([0, math.pi / 4, math.pi / 2])
    g = NumericSolution("x*Dx + 1", [1], ["oo", 2])
    assert g(4) == 0.25 == dideals.from_json(dideals.to_json(g))(4)


def test_a_wide_ball_gives_its_midpoint():
    assert NumericSolution("Dx - 1", [arb(1, 2)], 0)(1) == pytest.approx(math.e)


def test_mpmath():
    sine = NumericSolution("y'' + y = 0", "y(0) = 0, y'(0) = 1")
    with mpmath.workdps(40):
        assert abs(mpmath.findroot(sine, 3) - mpmath.pi) < 1e-38
        assert abs(mpmath.quad(sine, [0, mpmath.pi]) - 2) < 1e-38
        assert abs(mpmath.diff(sine, 1, 2) + mpmath.sin(1)) < 1e-38
        assert abs(sine(mpmath.mpc(0, 1)) - 1j * mpmath.sinh(1)) < 1e-39
    assert sine(0) == 0.0


def test_arrays():
    numpy = pytest.importorskip("numpy")
    points = numpy.linspace(-3, 3, 12).reshape(3, 4)
    values = NumericSolution("y' = y + x", [0], 0)(points)
    assert values.dtype == float and numpy.allclose(values, numpy.exp(points) - 1 - points, rtol=1e-13)


@pytest.mark.parametrize("equation", ["Dx^2 - sqrt(2)*x", "y'' + y = exp(x)"])
def test_stored_forms(equation):
    f = NumericSolution(equation, ["pi", arb(1, 1e-30)], [0, 1j])
    for copy in (pickle.loads(pickle.dumps(f)), dideals.from_json(dideals.to_json(f))):
        assert copy == f != NumericSolution(equation, [3, 1], [0, 1j]) and copy(2) == f(2)
    assert r"\pi" in f.latex()


def test_all_vertices_follow_the_path():
    path = [cmath.exp(k * 0.1j) for k in range(100)]
    for k, ball in enumerate(evaluate("x*Dx^2 + Dx", [0, 1], path, 30, all_vertices=True)):
        with flint.ctx.workprec(400):
            z = acb(str(path[k].real), str(path[k].imag))
            turns = round((k * 0.1 - cmath.phase(path[k])) / math.tau)
            assert ball.contains(z.log() + acb(0, 2 * turns * arb.pi())) and ball.rad() < 1e-31


def test_all_vertices_are_judged_apart():
    balls = evaluate("Dx^2 + Dx", [1, -1], [0, 1, 600], all_vertices=True)
    assert all(ball.rel_accuracy_bits() > 50 for ball in balls)


def test_all_vertices_with_singular_ends():
    balls = evaluate("4*x*(1 - x)*Dx - 2 + 4*x", [1], [0, 0.1, 0.5, 1], all_vertices=True)
    assert list(map(complex, balls)) == pytest.approx([0, 0.3, 0.5, 0])
