"""Continuation between ordinary points, against FLINT's own functions."""

from fractions import Fraction

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import dideals
from dideals.errors import InvalidInput, LimitExceeded, Undecided
from dideals.numeric.given_numbers import Number
from dideals.numeric.stepping.continuation import along, through
from dideals.numeric.stepping.exact_equation import ExactEquation


def third():
    return acb(1) / 3


def gauss(x, k):
    a, b, c = third(), acb(1) / 5, acb(5) / 7
    return a.rising(k) * b.rising(k) / c.rising(k) * (-x).hypgeom_2f1(a + k, b + k, c + k) * (-1) ** k


# Each function is analytic in the right half plane, and gives its state.
FUNCTIONS = {
    "Dx^2 - x": lambda x: [x.airy_ai(), x.airy_ai(derivative=1)],
    "9*x^2*Dx^2 + 9*x*Dx + 9*x^2 - 1": lambda x: [
        x.bessel_y(third()),
        (x.bessel_y(third() - 1) - x.bessel_y(third() + 1)) / 2,
    ],
    "105*x*(1 + x)*Dx^2 + (75 + 161*x)*Dx + 7": lambda x: [gauss(x, 0), gauss(x, 1)],
    "x^2*Dx + 3": lambda x: [(3 / x).exp()],
    "x*Dx + 7*I - pi": lambda x: [x ** (acb.pi() - 7j)],
    "(x + sqrt(2))^3*Dx + 2*I": lambda x: [(1j / (x + acb(2).sqrt()) ** 2).exp()],
    "x*Dx^3 + 2*Dx^2": lambda x: [x.log(), 1 / x, -1 / x**2],
}


def equation(text):
    return ExactEquation.of(dideals.operator(text))


def path(*vertices):
    return [Number.of(vertex) for vertex in vertices]


def state(text, vertex, precision=400):
    with ctx.workprec(precision):
        return acb_mat([[value] for value in FUNCTIONS[text](vertex.ball(precision))])


def accuracy(matrix):
    return min(entry.rel_accuracy_bits() for entry in matrix.entries())


def fractions(low, high):
    return st.fractions(low, high, max_denominator=10**9).map(lambda q: fmpq(*q.as_integer_ratio()))


points = st.tuples(fractions(Fraction(1, 4), 5), fractions(-3, 3)).map(Number)
paths = st.lists(points, min_size=2, max_size=4)


@pytest.mark.parametrize("text", FUNCTIONS)
@settings(max_examples=10, deadline=None, derandomize=True)
@given(vertices=paths, precision=st.integers(2, 60))
def test_the_ball_holds_the_value(text, vertices, precision):
    found = along(equation(text), vertices, state(text, vertices[0]), precision)
    assert found.contains(state(text, vertices[-1]))


@pytest.mark.parametrize("text", FUNCTIONS)
def test_many_points_along_one_path(text):
    vertices = path(*(f"pi/4 + {k}/10 + I*{k * k}/200" for k in range(25)))
    found = through(equation(text), vertices, state(text, vertices[0]), 80)
    for (values, _), vertex in zip(found, vertices, strict=True):
        assert acb_mat([values]).contains(acb_mat(state(text, vertex).tolist()[:1]))
        assert accuracy(acb_mat([values])) > 50


@pytest.mark.parametrize("text", ["Dx^2 - x", "105*x*(1 + x)*Dx^2 + (75 + 161*x)*Dx + 7", "x*Dx^3 + 2*Dx^2"])
def test_long_numbers_at_long_vertices(text):
    vertices = path("sqrt(2)", "pi/2 + I/3")
    found = along(equation(text), vertices, state(text, vertices[0], 6000), 5000)
    assert found.contains(state(text, vertices[1], 6000)) and accuracy(found) > 4950


@settings(max_examples=10, deadline=None, derandomize=True)
@given(vertices=paths, precision=st.integers(30, 90))
def test_a_path_and_its_reverse_give_the_identity(vertices, precision):
    heun = equation("x*(x + 1)*(x^2 + 2*x + 3)*Dx^2 + (x^3 - I)*Dx + 2*x - 5")
    there, back = (along(heun, each, None, precision) for each in (vertices, vertices[::-1]))
    with ctx.workprec(200):
        product = back * there
    assert product.contains(acb_mat([[1, 0], [0, 1]])) and product[0, 0].rad() < 0.01


@pytest.mark.parametrize(("gap", "turns"), [("1/10^20", 0), ("-1/10^20", -1)])
def test_a_path_that_grazes_a_singular_point_keeps_its_side(gap, turns):
    found = along(equation("x*Dx^2 + Dx"), path(f"-1 - I*({gap})", f"1 - I*({gap})"), None, 150)
    with ctx.workprec(150):
        start = acb(-1, -(arb(10) ** -20) * (1 + 2 * turns))
        wanted = start * ((-start.conjugate()).log() - start.log())
    assert found[0, 1].overlaps(wanted) and found[0, 1].rel_accuracy_bits() > 60


@pytest.mark.parametrize(
    ("text", "vertices"),
    [
        ("x*Dx - 1/2", ["-1", "2"]),
        ("(x^2 + 1)*Dx - 1", ["-1/3", "1/3 + 2*I"]),
        ("(x^2 - 2)*Dx - 1", ["0", "pi"]),
        ("(x^2 - 2)*Dx - 1", ["sqrt(2) - I", "sqrt(2) + I*sqrt(3)"]),
        ("(x^3 - 2)*Dx - 1", ["2^(1/3) - I", "2^(1/3) + I"]),
        ("(x^2 - 2)*Dx - 1", ["I", "sqrt(2)", "-I"]),
        ("(x - sqrt(2)*(1 + I))*Dx - 1/2", ["0", "2 + 2*I"]),
    ],
)
def test_a_path_through_a_singular_point_is_refused(text, vertices):
    with pytest.raises(InvalidInput, match="passes through the singular point"):
        along(equation(text), path(*vertices), None, 30)


def test_what_no_exact_test_decides_is_said():
    with pytest.raises(Undecided, match="too near to tell"):
        along(equation("(x - pi)*Dx - 1/2"), path("pi - I", "pi + I"), None, 30)
    with pytest.raises(InvalidInput, match="too wide"):
        along(equation("x*Dx - 1/2"), path(1, acb(arb(0.5, 1))), None, 30)
    with pytest.raises(LimitExceeded, match="change so quickly"):
        along(equation("Dx^2 + 10^40"), path(0, 1), None, 30)


def test_wide_vertices_give_a_ball_for_all_their_points():
    text, radius = "x^2*Dx + 3", 1 / 64
    found = along(equation(text), path(arb(2, radius), acb(3, arb(1, radius))), None, 60)[0, 0]
    for start in (2 - radius, 2 + radius):
        for end in (acb(3, 1 - radius), acb(3, 1 + radius)):
            assert found.contains((3 / end - 3 / acb(start)).exp())
    assert found.rad() < 0.05


def test_a_coefficient_may_be_a_ball():
    operator = dideals.operator("(x + a)*Dx - a")
    wide = ExactEquation.of(operator, {"a": Number.of(arb(2, 2**-30))})
    found = along(wide, path(0, 3), None, 80)[0, 0]
    with ctx.workprec(100):
        assert all(found.contains((1 + 3 / a) ** a) for a in (arb(2) - 2**-30, arb(2) + 2**-30))
    assert found.rad() < 0.01


@pytest.mark.parametrize("precision", [20, 4000])
def test_a_system_with_unknowns_of_unlike_sizes(precision):
    field = dideals.operator("x*Dx").algebra.field
    (x,), unit = field.gens, field.unit
    # Y = (cos log x, -10^9·sin log x).
    system = ExactEquation(field, "x", 10**9 * x, [[unit * 0, -unit, unit * 10**18, unit * 0]])
    found = along(system, path(1, "2 + I"), acb_mat([[1], [0]]), precision)
    with ctx.workprec(precision + 200):
        angle = acb(2, 1).log()
        assert found.contains(acb_mat([[angle.cos()], [-(10**9) * angle.sin()]]))
    assert accuracy(found) > precision - 20


def test_balls_do_not_swell_over_many_steps():
    found = along(equation("Dx^2 + 1"), path(0, 5000), acb_mat([[0], [1]]), 60)[0, 0]
    with ctx.workprec(200):
        assert found.contains(acb(5000).sin()) and found.rel_accuracy_bits() > 45


def test_an_imaginary_part_below_the_precision_is_kept():
    found = along(equation("Dx - pi - I/10^200"), path(0, 1), None, 40)[0, 0]
    with ctx.workprec(1000):
        assert found.contains((acb.pi() + acb(0, arb(10) ** -200)).exp())


def test_exact_points_very_near_an_exact_singular_point():
    found = along(equation("2*x*Dx - 1"), path(1, "I/2^260"), None, 30)[0, 0]
    with ctx.workprec(100):
        assert found.contains(acb(0, arb(2) ** -260).sqrt()) and found.rel_accuracy_bits() > 10


def test_a_high_degree():
    found = along(equation("(x^120 + 2)*Dx - 120*x^119"), path("1/3", "5/7 + I/3"), None, 60)[0, 0]
    with ctx.workprec(300):
        assert found.contains((acb(fmpq(5, 7), fmpq(1, 3)) ** 120 + 2) / (third() ** 120 + 2))
