import pickle

import flint
import pytest
import sympy
from flint import acb, arb, fmpq

import dideals
from dideals import evaluate, transition_matrix

x, y = sympy.Symbol("x"), sympy.Function("y")
AIRY = ["3^(-2/3)/gamma(2/3)", "-3^(-1/3)/gamma(1/3)"]


def holds(ball, value, digits=15):
    with flint.ctx.workdps(digits + 3000):
        wanted = acb(value())
        return ball.contains(wanted) and ball.rad() < abs(wanted) * arb(10) ** -digits


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        (("Dx - 1", [1], [0, 0.1]), lambda: arb(fmpq(1, 10)).exp()),
        (("Dx - 1", 1, "0, 1 + I"), lambda: acb(1, 1).exp()),
        (("y'' = x*y", AIRY, [0, 60]), lambda: arb(60).airy_ai()),
        (("Dx^2 + Dx", [1, -1], [0, 900]), lambda: arb(-900).exp()),
        (("Dx^2 + 1", [0, 1], [0, "pi + 10^-250"]), lambda: -(arb(10) ** -250).sin()),
        (("Dx - pi", [1], [0, "sqrt(2)"]), lambda: (arb.pi() * arb(2).sqrt()).exp()),
        (("Dx - log(2)", [1], [0, 3]), lambda: 8),
        (("y' = 2^x", [0], [0, 1]), lambda: 1 / arb(2).log()),
        (("y' = log(2)*y + x", [0], [0, 1]), lambda: (1 - arb(2).log()) / arb(2).log() ** 2),
        (("y' = besselj(1, x)", [0], [0, 1]), lambda: 1 - arb(1).bessel_j(0)),
        (("y'[x] == BesselK[1, x]", [0], [1, 2]), lambda: arb(1).bessel_k(0) - arb(2).bessel_k(0)),
        (("y' = sqrt(x^2)", [0], [-1, 0]), lambda: 0.5),
        (("Tx - 1/2", [1], [1, 1j, -4]), lambda: acb(0, 2)),
        (("Dx - 1", [1], [0, sympy.CRootOf(x**3 - 2, 0)]), lambda: arb(2).root(3).exp()),
        (("y'' + y = 0", "y'(1) = 1, y(1) = 0", 3), lambda: arb(2).sin()),
        (("Dx^2 + 1", {"y(0)": 0, "y'(0)": 1}, [0, 3]), lambda: arb(3).sin()),
        ((y(x).diff(x, 2) + y(x), {y(0): 1, y(x).diff(x).subs(x, 0): 0}, [2]), lambda: arb(2).cos()),
        (
            ("y'' = y; y(0) = gamma(1/3) and y'(0) = 0", None, 1),
            lambda: arb.gamma_fmpq(fmpq(1, 3)) * arb(1).cosh(),
        ),
        (("{y'(x) = y(x), y(0) = 1}", None, 1), lambda: arb(1).exp()),
        (("Dx^2 - 1", "{y(0) = 1, D(y)(0) = 1}", 1), lambda: arb(1).exp()),
        (("Dx^2 - 1", "y[0] == 1, y'[0] == 1", 1), lambda: arb(1).exp()),
        (("Dx^2 - 1", "(1, 1)", "[0, 1]"), lambda: arb(1).exp()),
        (("Dx - 1", "[1 +/- 1e-30]", [0, 1]), lambda: arb(1).exp()),
        (("Dx - 1", "y(0) = [1 +/- 1e-30]", 1), lambda: arb(1).exp()),
        (("Dx^2 + 1", [0, 1], [0, "exp(-900)"]), lambda: arb(-900).exp().sin()),
        (("y' = y + x", [0], [0, 1]), lambda: arb(1).exp() - 2),
        (("y'' + y = sin(x)", [0, 0], [0, 2]), lambda: arb(2).sin() / 2 - arb(2).cos()),
        (("y' = log(x)", [0], [1, 1j, -1]), lambda: acb(2, -arb.pi())),
    ],
)
def test_values(arguments, value):
    assert holds(evaluate(*arguments), value)
    assert flint.ctx.prec == 53


def test_many_digits_after_cancellation():
    assert holds(evaluate("Dx^2 - x", AIRY, [0, 30], 600), lambda: arb(30).airy_ai(), 600)


def test_zero_is_a_tiny_ball():
    ball = evaluate("Dx^2 + 1", [0, 1], [0, "pi"])
    assert ball.contains(0) and ball.rad() < 1e-150
    assert evaluate("Dx^2 + 1", [0, 0], [0, 1]).is_zero()


@pytest.mark.parametrize("equation", ["y'' + y = 0", "y'' + y = x"])
def test_wide_balls_stay_as_wide_as_they_must(equation):
    ball = evaluate(equation, [arb(1, 0.01), 0], [0, 100])
    assert ball.rad() < 0.009
    assert all(ball.overlaps(evaluate(equation, [end, 0], [0, 100])) for end in (0.99, 1.01))


def test_a_path_and_its_reverse():
    path = [0, "1 + I", "2*I", "pi - I"]
    there, back = (transition_matrix("(x^2 + 1)*Dx^2 + x*Dx - 3", each, 30) for each in (path, path[::-1]))
    with flint.ctx.workdps(60):
        assert all(e.contains(0) and e.rad() < 1e-24 for e in (back * there - there**0).entries())


def test_conditions_of_a_system():
    sine, cosine = evaluate("y' = z, z' = -y, z(1) = 1, y(1) = 0", None, 3)
    assert holds(sine, lambda: arb(2).sin()) and holds(cosine, lambda: arb(2).cos())
    with pytest.raises(dideals.InvalidInput, match="must give [yz], [yz]"):
        evaluate("y' = z, z' = -y", "y(0) = 0, y'(0) = 1", 3)


def test_a_small_row_keeps_its_digits():
    assert holds(transition_matrix("Dx^2 + Dx", [0, 300])[1, 1], lambda: arb(-300).exp())


def test_results_cross_processes():
    ball = evaluate("Dx - 1", [arb(1, 1e-40)], [0, 1], 30, timeout=60)
    assert holds(pickle.loads(pickle.dumps(ball)), lambda: arb(1).exp(), 30)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("x*Dx - 1/2", [1], [1, -1]), "singular point 0"),
        (("Dx - a", [1], [0, 1]), "parameter a has no value"),
        (("y' = a", [1], [0, 1]), "parameter a has no value"),
        (("Dx - 1", ["a"], [0, 1]), "a has no value"),
        (("Dx^2 - 1", [1], [0, 1]), "needs 2 initial values, not 1"),
        (("Dx - 1", [1], []), "at least one point"),
        (("Dx - 1", [1], 2), "must begin"),
        (("Dx - 1", [1], [0, "oo"]), "infinity"),
        (("Dx - 1", [1], [0, (1, 2)]), "one variable"),
        (("Dx - 1", [1], [0, 1], 0), "positive integer"),
        (("Dx - 1", [1], [0, 1], 10**7), "limit digits"),
        (("y' = y, y(0) = 1", [2], [0, 1]), "once"),
        (("y' = sqrt(x)", [0], [0, 1]), "right-hand side"),
        (("Sn - 1", [1], [0, 1]), "derivatives"),
        (("y' = sin(x)*y", [1], [0, 1]), "rational"),
        (("Dx^2", "y(0) = 1, y(1) = 1", [2]), "at one point"),
        (("Dx^2", "y(0) = 1, y''(0) = 1", [2]), "first derivatives"),
    ],
)
def test_errors_name_their_cause(arguments, cause):
    with pytest.raises(dideals.Error, match=cause):
        evaluate(*arguments)
    assert flint.ctx.prec == 53


@pytest.mark.parametrize(
    "side", ["sqrt(x^2)", "sqrt(x)*sqrt(-x)", "sqrt(1 - sqrt(1 - x^2))", "acos(1 - 2*x^2)"]
)
def test_a_path_cannot_pass_a_branch_point_that_the_annihilator_does_not_show(side):
    with pytest.raises(dideals.InvalidInput, match="passes through the singular point 0"):
        evaluate(f"y' = {side}", [0], ["-1/2", "1/2"])
