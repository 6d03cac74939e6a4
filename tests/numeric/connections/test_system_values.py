import math
import pickle
import random
from fractions import Fraction as F

import flint
import mpmath
import pytest
import sympy
from flint import acb, arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from dideals import (
    InvalidInput,
    NumericSolution,
    Undecided,
    Unsupported,
    connection,
    evaluate,
    examples,
    ideal,
    series_solutions,
    transition_matrix,
)
from dideals.numeric.connections.matrix_steps import along_segment, identity
from dideals.numeric.connections.system_values import connection_of
from dideals.numeric.given_numbers import Number

A, B, C, D, E = F(1, 3), F(1, 5), F(2, 7), F(5, 4), F(7, 11)
APPELL = {
    "f1": (examples.appell_f1, (A, B, C, D), mpmath.appellf1),
    "f2": (examples.appell_f2, (A, B, C, D, E), mpmath.appellf2),
    "f3": (examples.appell_f3, (A, B, C, D, E), mpmath.appellf3),
    "f4": (examples.appell_f4, (A, B, D, E), mpmath.appellf4),
}
F2 = examples.appell_f2(A, B, C, D, E)
# The root of (y + x^2)/(y + 2*x^2) tends to 1 on every ray but y = 0.
NO_SERIES = "2*(y + 2*x^2)*(y + x^2)*Dy - x^2, (y + 2*x^2)*(y + x^2)*Dx + x*y"


@pytest.fixture(autouse=True)
def precise():
    with flint.ctx.workprec(400), mpmath.workdps(40):
        yield


def mp(value):
    return mpmath.mpf(value.numerator) / value.denominator if isinstance(value, F) else value


def holds(ball, value, digits):
    """The reference has 30 digits."""
    slack = arb(0, 1e-30)
    return ball.rel_accuracy_bits() > 3.3 * digits and ball.overlaps(
        acb(mpmath.mpc(value)) + acb(slack, slack)
    )


@pytest.mark.parametrize("name", APPELL)
@pytest.mark.parametrize("point", [(F(1, 17), F(-1, 17)), (0.125j, F(-1, 16))])
def test_appell_functions_agree_with_their_series(name, point):
    system, parameters, series = APPELL[name]
    value = evaluate(system(*parameters), [1], [(0, 0), point], digits=25)
    assert holds(value, series(*map(mp, parameters), *map(mp, point)), 25)


def test_appell_functions_beyond_their_series():
    a, b, c, d = map(mp, (A, B, C, D))
    value = evaluate(examples.appell_f1(A, B, C, D), [1], [0, (-7, 2 + 1j)], digits=25)
    scale = mpmath.beta(a, d - a) / 3
    euler = mpmath.quad(
        lambda s: (1 - s**3) ** (d - a - 1) * (1 + 7 * s**3) ** -b * (1 - (2 + 1j) * s**3) ** -c,
        [0, 0.5, 0.7, 0.8, 1],
    )
    assert abs(complex(value) - euler / scale) < 1e-14


@pytest.mark.parametrize("parameters", [(1, 1, 1, 3), (F(1, 2), 2, -3, 1), (2, F(1, 2), F(1, 2), F(-5, 2))])
def test_resonant_parameters(parameters):
    value = evaluate(examples.appell_f1(*parameters), [1], [0, (0.25, -0.125)], 25)
    assert holds(value, mpmath.appellf1(*map(mp, parameters), 0.25, -0.125), 25)


def test_lauricella_function_on_a_face():
    value = evaluate(examples.lauricella_d(3, A, [B, C, 0], D), [1], [0, (0.25, -0.5, -3)], 25)
    assert holds(value, mpmath.appellf1(*map(mp, (A, B, C, D)), 0.25, -0.5), 25)


def test_several_power_series_and_a_start_off_the_origin():
    system = ideal("(x - 2)*Dx^2 - 2*Dx, Dy - 1")
    assert evaluate(system, [5, 1], [(2, 1), (4, 2)]).overlaps(13 * arb(1).exp())
    with pytest.raises(InvalidInput, match="dimension 2, so it needs 2 initial values"):
        evaluate(system, [1], [(2, 1), (4, 2)])


@settings(max_examples=2, deadline=None, derandomize=True)
@given(st.lists(st.integers(-6, 6), min_size=4, max_size=4), st.integers(1, 12))
def test_homotopic_paths_agree(parts, digits):
    """With both coordinates in the upper half plane, F2 has no singularity."""
    start, end = (1j, 0.5j), (parts[0] / 2 + 1j, parts[1] / 2 + 2j)
    corner = (parts[2] / 2 + 0.5j, parts[3] / 2 + 1j)
    direct, bent = (transition_matrix(F2, path, digits) for path in ([start, end], [start, corner, end]))
    assert direct.overlaps(bent) and not direct.overlaps(identity(4))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(-30, 30), st.integers(-9, 9), st.integers(-9, 9).filter(bool), st.integers(1, 24))
def test_the_bound_holds_at_low_precision(power, real, imaginary, precision):
    """The solutions are x^p·exp(1/x) times 1 and log x, in a basis that is not triangular."""
    rate = f"({power}/(3*x) - 1/x^2)"
    system = connection_of(connection({"Dx": [[f"{rate} - 1/x", "1/x"], ["-1/x", f"{rate} + 1/x"]]}))
    end = fmpq(real, 4), fmpq(imaginary, 4)
    found = along_segment(system, ((fmpq(1), fmpq(0)),), (end,), precision)
    x = acb(*end)
    exact = (identity(2) + flint.acb_mat([[-1, 1], [-1, 1]]) * x.log()) * (
        x.log() * power / 3 + 1 / x - 1
    ).exp()
    assert found.contains(exact) and found[0, 0].is_finite()


@pytest.mark.parametrize("precision", [3, 60])
@pytest.mark.parametrize("end", [(fmpq(7, 2), fmpq(0)), (fmpq(-1), fmpq(1, 3))])
def test_a_large_sparse_system(end, precision):
    """A Jordan block over x, with its coordinates shuffled: the entries are x^(1/3)·logᵏ(x)/k!."""
    order = random.Random(0).sample(range(12), 12)
    rows = [[{0: "1/(3*x)", 1: "1/x"}.get(i - j, 0) for j in order] for i in order]
    found = along_segment(connection_of(connection({"Dx": rows})), ((fmpq(1), fmpq(0)),), (end,), precision)
    log = acb(*end).log()
    exact = [
        [(log / 3).exp() * log ** (i - j) / arb.fac_ui(i - j) if i >= j else 0 for j in order] for i in order
    ]
    assert found.contains(flint.acb_mat(exact)) and found[0, 0].rad() < 2.0 ** (8 - precision)
    assert found[order.index(0), order.index(1)].is_zero()


def test_constants_as_vertices_and_coefficients():
    system = ideal("Dx - sqrt(2)*y, Dy - sqrt(2)*x - pi/y")
    value = evaluate(system, [1], [("sqrt(3)", 1), ("exp(1)", "1 + I"), ("pi", "2^(1/3)")], digits=120)
    with flint.ctx.workprec(600):
        y = arb(2).root(3)
        assert value.contains((arb(2).sqrt() * (arb.pi() * y - arb(3).sqrt())).exp() * y ** arb.pi())
    assert value.rel_accuracy_bits() > 398


def test_balls_give_honest_balls():
    start, end = arb(1, 1e-6), arb(2, 1e-5)
    value = evaluate("Dx - y, Dy - x", [1], [(start, 1), (arb(3, 0.1), 1j), (end, 1)])
    assert all(
        value.contains((arb(b) - a).exp()) for a in (0.9999991, 1.0000009) for b in (1.999991, 2.000009)
    )
    assert value.rad() < 1e-3


@pytest.mark.parametrize(
    "path", [[(1, 0), (0, 2)], [(1, 0), (1, 1), (3, 3), (0, 2)], [(1, 0), (2, 2)], [(1, 0), ("pi", "pi")]]
)
def test_apparent_poles_do_not_stop_a_path(path):
    """The solutions are 1 and (x - y)^2."""
    system = ideal("Dx + Dy, (x - y)*Dy^2 + Dy")
    assert list(map(str, system.parametric_derivatives)) == ["1", "Dx"]
    value = evaluate(system, [4, 2], path, digits=30)
    assert value.contains(7 if path[-1] == (0, 2) else 3) and value.rad() < 1e-29


def test_all_vertices():
    found = evaluate(
        "Dx + Dy, (x - y)*Dy^2 + Dy", [4, 2], [(1, 0), (2, 0), (1, 1), (0, 3)], all_vertices=True
    )
    assert [value.unique_fmpz() for value in found] == [4, 7, 3, 12]
    found = evaluate(F2, [2], [0, 0, (0.125, 0.25), (0.25, 0.25)], all_vertices=True)
    assert (
        found[:2] == [2, 2] and found[2].overlaps(evaluate(F2, [2], [0, (0.125, 0.25)])) and len(found) == 4
    )


def test_the_conjugate_of_a_pole_is_none():
    (value,) = evaluate(connection({"Dx": [["1/(2*x - 2*sqrt(2))"]]}), [1], [0, -2])
    assert value.overlaps((1 + arb(2).sqrt()).sqrt()) and value.rad() < 1e-15


def test_a_triangular_system_from_a_simple_pole():
    system = connection("{{0, 0, 0}, {eps/x, 0, 0}, {0, eps/(x - 1), 0}}", variables="x").subs(eps="1/10")
    matrix = transition_matrix(system, [0, -3], digits=30)
    x, eps = acb(-3), arb(1) / 10
    integral = (x.log() * (1 - x).log() + x.polylog(2)) * eps**2
    # In the basis of series_solutions the solution with the logarithm is last, and that is its leading term.
    assert matrix[2, 2].overlaps(integral / eps) and matrix[0, 2].overlaps(1 / eps)
    assert matrix[2, 2].rel_accuracy_bits() > 99 and matrix[0, 0].contains(0)


@pytest.mark.parametrize("digits", [1, 30])
@pytest.mark.parametrize(
    "rows",
    [
        [["1/(2*x)", "0"], ["1/(x^3*(1 - x))", "1/(3*x)"]],
        [["0", "1"], ["1 - 2/x^2", "-1/x"]],
        [["1/x^2", "-1/x^2"], ["1/x^2 + 1", "-1/x^2 - 1"]],
    ],
)
def test_a_start_at_a_higher_pole_agrees_with_the_series(rows, digits):
    system, point = connection({"Dx": rows}), sympy.Rational(-1, 50) + sympy.I / 70
    basis = series_solutions(system, 0, 22)
    found = transition_matrix(system, [0, point], digits)
    for j, solution in enumerate(basis):
        for i, series in enumerate(solution):
            value = Number.of(series.to_sympy().subs("x", point)).ball(200)
            assert found[i, j].overlaps(value * (1 + acb(arb(0, 1e-30), arb(0, 1e-30))))


def test_exponents_at_the_start_of_a_system():
    system = ideal("x^2*u_xx + x*u_x + (x^2 - 1/9)*u = 0, v = x*u_x", unknowns="u, v")
    u, _ = evaluate(system, [0, 1], [0, 5 + 1j], digits=30)
    nu = arb(1) / 3
    assert u.overlaps(acb(5, 1).bessel_j(nu) * 2**nu * (nu + 1).gamma()) and u.rel_accuracy_bits() > 99


def gauss(a, b, c, x):
    return mpmath.hyp2f1(*map(mp, (a, b, c)), x)


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("f1", [0, (-3, -3)], lambda: gauss(A, B + C, D, -3)),
        ("f1", [0, (1, 1)], lambda: gauss(A, B + C, D, 1)),
        ("f1", [0, (0.5, 0.25), (1, 1)], lambda: gauss(A, B + C, D, 1)),
        ("f1", [0, (-1, -2), (-3, -3)], lambda: gauss(A, B + C, D, -3)),
        ("f1", [0, "I", "pi"], lambda: gauss(A, B + C, D, mpmath.mpc(mpmath.pi, 1e-35))),
        ("f1", [0, (1, "-sqrt(2)")], lambda: gauss(A, B, D, 1) * gauss(A, C, D - B, -mpmath.sqrt(2))),
        ("f2", [0, (0, -7)], lambda: gauss(A, C, E, -7)),
        ("f3", [0, (0.125, -0.125)], lambda: mpmath.appellf3(*map(mp, (A, B, C, D, E)), 0.125, -0.125)),
        ("f4", [0, (1, 0)], lambda: gauss(A, B, D, 1)),
    ],
)
def test_ends_on_the_locus_and_lines_within_it(name, path, value):
    system, parameters, _ = APPELL[name]
    assert holds(evaluate(system(*parameters), [1], path, 25), value(), 25)


def test_a_limit_although_other_solutions_diverge():
    value = evaluate(examples.appell_f2(1, 1, 1, 2, 2), [1], [0, (0.5, 0)], 25)
    assert value.overlaps(2 * arb(2).log()) and value.rad() < 1e-25
    value = evaluate(examples.appell_f1("7/2", -1, "1/3", "1/5"), [1], [0, (1, 0.5)], 25)
    assert holds(value, mpmath.appellf1(3.5, -1, mp(A), mp(B), 1, 0.5), 25)


def test_a_face_of_a_system_in_three_variables():
    found = evaluate(examples.lauricella_a(3, A, [B, C, 2], [D, E, C]), [1], [0, (0.0625, -0.125, 0)], 25)
    assert holds(found, mpmath.appellf2(*map(mp, (A, B, C, D, E)), 0.0625, -0.125), 25)


def test_a_connection_ends_at_a_simple_pole():
    """The solutions are (1, 1) and (0, sqrt(x - 1))."""
    system = connection("{{0, 0}, {1/(2 - 2*x), 1/(2*x - 2)}}")
    found = evaluate(system, [2, 3], [5, 2, 1, 1], all_vertices=True)
    assert [(2 * second).unique_fmpz() for _, second in found] == [6, 5, 4, 4]
    assert transition_matrix(system, [0, 1]).contains(flint.acb_mat([[1, 0], [1j, -1j]]))
    assert evaluate(system, [2, 3], [1]) == (2, 2)


def test_all_solutions_vanish_at_an_apparent_end():
    (value,) = evaluate(connection("{{1/x}}"), [1], [2, 0], 3)
    assert value.contains(0) and value.rad() < 1e-3
    assert transition_matrix("x*Dx - 1, Dy", [(2, 0), (0, 1)], 3)[0, 0].contains(0)
    assert transition_matrix(connection("{{1/x}}"), [2, 0])[0, 0].contains(0.5)


def test_a_start_at_the_conjugate_of_a_pole():
    (value,) = evaluate(connection({"Dx": [["1/(2*x - 2*I)"]]}), [1], ["-I", "-7*I"])
    assert value.contains(2) and value.rad() < 1e-14


@pytest.mark.parametrize("end", [(-3, -0.5), (-1, 1 + 1j)])
def test_many_digits_by_a_scalar_equation(end):
    """F1(a, b, b', b + b') is (1 - y)^-a times a function of Gauss."""
    value = evaluate(examples.appell_f1("1/3", "1/2", "5/4", "7/4"), [1], [0, end], 200)
    with flint.ctx.workprec(800):
        x, y = map(acb, end)
        exact = (1 - y) ** (-arb(1) / 3) * ((x - y) / (1 - y)).hypgeom_2f1(arb(1) / 3, 0.5, 1.75)
    assert value.overlaps(exact) and min(value.rel_accuracy_bits(), exact.rel_accuracy_bits()) > 664


def test_many_digits_across_an_apparent_point_of_the_scalar_equation():
    """The first entry gives the second only where 3*x is not 1."""
    value, _ = evaluate(connection("{{0, 3*x - 1}, {0, 1}}"), [-4, 1], [0, 1], 200)
    with flint.ctx.workprec(800):
        assert value.contains(-arb(1).exp()) and value.rel_accuracy_bits() > 664 and value.imag == 0


def test_a_system_as_a_function():
    f = NumericSolution(connection("{{0, 0, 0}, {1/(1 - x), 0, 0}, {0, 1/x, 0}}"), [1, 0, 0], 0)
    for point in (-3, -2.875, 2 + 1j, 2 - 0.125j, 0.5):
        assert f.ball(point, 30)[2].contains(acb(point).polylog(2))
    assert f(0) == (1, 0, 0) and all(map(math.isnan, f([1])[0])) and pickle.loads(pickle.dumps(f)) == f
    f = NumericSolution("u' = v, v' = -u, u(1) = 0, v(1) = 1", unknowns="u, v")
    assert f(2) == (math.sin(1), math.cos(1))


def test_euler_generators():
    assert transition_matrix("Tx - 2, Dy", [(1, 0), (3, 1)])[0, 0].contains(9)


@pytest.mark.parametrize(
    ("source", "initial", "path", "error", "words"),
    [
        (F2, [1], [0, (2, 0.5)], InvalidInput, "meets the singular locus"),
        (F2, [1], [0, (0.25, 0), (0.25, 0.25)], InvalidInput, "lies in the singular locus"),
        (F2, [1], [0, (2, 0)], InvalidInput, "passes through the singular point"),
        (connection("{{-1/x, 1/x}, {0, 0}}"), [1, 1], [1, 0], Undecided, "exists only if"),
        (F2.connection, [1], [0, (0.25, 0.5)], Unsupported, "pass the ideal"),
        (examples.appell_f1(1, 2, 1, "1/2"), [1], [0, (1, 0.5)], InvalidInput, "no finite limit"),
        (connection("{{0, 0}, {1/x, 0}}"), [1, 1], [1, 0], InvalidInput, "for entry 2, .* no finite limit"),
        (connection("{{1/x^2}}"), [1], [1, 0], InvalidInput, "irregular"),
        (NO_SERIES, [1], [0, (1, 0)], Undecided, "not proved that the solution is holomorphic"),
        (NO_SERIES, [1], [0, (1, 0), (1, 1)], Unsupported, "tangent"),
        (F2, [1], [(0.25, 0.25), (0.25, 0.5)], InvalidInput, "rank 4, so it needs 4"),
        (F2, [1], [0, (1, 2, 3)], InvalidInput, "one coordinate for each of x, y"),
        (F2, "u(0, 0) = 1", [0, 0.25], InvalidInput, "as a list"),
        (F2, [1], [], InvalidInput, "at least one point"),
        (examples.appell_f1(), [1], [0, (1, 2)], InvalidInput, "parameter a has no value"),
        ("x^2*Dx - 1, Dy", [1], [0, (1, 2)], Unsupported, "irregular"),
        ("2*x*Dx - 1, Dy", [1], [0, (1, 2)], InvalidInput, "no solution is a power series"),
    ],
)
def test_errors_name_the_cause(source, initial, path, error, words):
    with pytest.raises(error, match=words):
        evaluate(source, initial, path)
