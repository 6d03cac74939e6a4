import random
from fractions import Fraction

import pytest
import sympy
from flint import acb, acb_mat, arb, ctx, fmpq

from dideals import evaluate, lclm, operator, series_solutions, transition_matrix
from dideals.errors import InvalidInput, Undecided
from dideals.numeric.given_numbers import Number
from dideals.numeric.routes import Route
from dideals.numeric.singular import log_series

APERY = "x^2*(x^2 - 34*x + 1)*Dx^3 + 3*x*(2*x^2 - 51*x + 1)*Dx^2 + (7*x^2 - 112*x + 1)*Dx + x - 5"


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workprec(400):
        yield


def gauss(a, b, c):
    return operator(f"x*(1 - x)*Dx^2 + (({c}) - (({a}) + ({b}) + 1)*x)*Dx - ({a})*({b})")


def bessel(square, sign="+"):
    return operator(f"x^2*Dx^2 + x*Dx {sign} x^2 - ({square})")


def ball(value):
    return Number.of(value).ball(400)


def agrees(found, wanted, digits=15):
    wanted = acb(wanted)
    return found.overlaps(wanted) and (found - wanted).abs_upper() < abs(wanted) * arb(10) ** (1 - digits)


def rough(source, path, bits):
    """One attempt at a low precision, where the bound for the tails is the larger part of each radius."""
    return Route(source, path).carry(None, bits)


def holds(found, wanted):
    return found.is_finite() and found.rad() < 1e6 * (1 + abs(wanted)) and found.overlaps(wanted)


def points(seed, count, size=3):
    draw = random.Random(seed)
    for _ in range(count):
        real, imaginary = (
            sympy.Rational(draw.randint(1, 16 * size) * draw.choice([-1, 1]), 16) for _ in "ri"
        )
        yield real + sympy.I * imaginary * draw.choice([0, 1, 1]), draw.randint(2, 24), draw


@pytest.fixture(params=["balls", "integers"])
def both_ways(request, monkeypatch):
    monkeypatch.setattr(log_series, "_SPLITTING", 10**9 if request.param == "balls" else 0)


@pytest.mark.usefixtures("both_ways")
class TestLowPrecision:
    def test_bessel_of_any_order(self):
        for point, bits, draw in points(1, 16, 8):
            square = draw.choice(["1/9", "49/16", "2", "-1", "-3", "121/4", "I"])
            found, z, order = rough(bessel(square), [0, point], bits), ball(point), ball(square).sqrt()
            for column, nu in enumerate([-order, order] if "/" in square else [order, -order]):
                if square == "I":
                    nu = ball(series_solutions(bessel(square))[0].exponent.to_sympy(conjugates=True)[column])
                assert holds(found[0, column], z.bessel_j(nu) * (nu + 1).gamma() * 2**nu), (square, point)

    def test_bessel_with_logarithms(self):
        for point, bits, draw in points(2, 16, 6):
            n, z = draw.randint(1, 7), ball(point)
            # The coefficients of x^-n and x^n in Y and K.
            pole = arb.fac_ui(n - 1) * 2**n
            rest = (arb(1).digamma() + arb(n + 1).digamma() + arb(4).log()) / (arb.fac_ui(n) * 2**n)
            y = rough(bessel(n * n), [0, point], bits) * acb_mat([[pole], [rest]])
            k = rough(bessel(n * n, "-"), [0, point], bits) * acb_mat([[pole], [(-1) ** n * rest]])
            assert holds(-y[0, 0] / arb.pi(), z.bessel_y(n))
            assert holds(k[0, 0] / 2, z.bessel_k(n))
            assert holds(k[1, 0], -z.bessel_k(n - 1) - z.bessel_k(n + 1))

    def test_elliptic_k_from_both_ends(self):
        source = gauss("1/2", "1/2", 1)
        for point, bits, _ in points(3, 10, 1):
            if point.is_real:
                continue
            z = ball(point)
            assert holds(rough(source, [0, point], bits)[0, 0] * arb.pi() / 2, z.elliptic_k())
            state = rough(source, [1, 1 - point], bits) * acb_mat([[arb(4).log()], [-0.5]])
            first = rough(source, [1, 1 - point], bits)[0, 0]
            turn = acb(0, arb.pi() / 2) * (-1 if z.imag > 0 else 1)
            assert holds(state[0, 0] + turn * first, (1 - z).elliptic_k())

    def test_polylogarithms(self):
        for point, bits, draw in points(4, 8, 1):
            n = draw.randint(1, 5)
            source = operator("(1 - x)*Dx - 1") * operator("Dx") * operator("x*Dx") ** (n - 1)
            if point != 1:
                found, z = rough(source, [0, point], bits), ball(point)
                assert holds(found[0, n], z.polylog(n))
                assert holds(found[0, n - 1], z.log() ** (n - 1) / arb.fac_ui(n - 1))

    def test_connection_formula_of_gauss(self):
        for _, bits, draw in points(5, 12):
            a, b, c = (Fraction(draw.randint(1, 6) + q * draw.randint(-3, 4), q) for q in (7, 11, 13))
            found, x, y, w = rough(gauss(a, b, c), [0, 1], bits), ball(a), ball(b), ball(c)
            column, row = int(c > 1), int(c < a + b)
            regular = w.gamma() * (w - x - y).gamma() * (w - x).rgamma() * (w - y).rgamma()
            other = w.gamma() * (x + y - w).gamma() * x.rgamma() * y.rgamma()
            assert holds(found[row, column], regular)
            assert holds(found[1 - row, column], other * (x + y - w).exp_pi_i())

    def test_algebraic_points(self):
        for point, bits, _ in points(6, 4):
            # The solutions are 1 and a sum of logarithms.
            root = sympy.CRootOf(sympy.Symbol("x") ** 3 - 2, 0)
            found = rough(operator("(2*x^2 - 3)*Dx^2 + 4*x*Dx"), ["sqrt(3/2)", 4 + point], bits)
            z, c = ball(4 + point), arb(1.5).sqrt()
            assert holds(found[0, 1], (z - c).log() - ((z + c) / (2 * c)).log())
            found, c = rough(operator("(x^3 - 2)*Dx - x^2"), [root, 5 + point], bits), ball(root)
            assert holds(found[0, 0], ((z + 1 - c) * ((z + 1) ** 2 + (z + 1) * c + c * c) / 3 / c**2).root(3))


@pytest.mark.parametrize(
    ("source", "point"),
    [
        ("(x*Dx)^3 - 2 + x", 0),
        ("((x*Dx)^2 + 1)^2*(x*Dx - 1/2) + x", 0),
        ("((x*Dx)^2 - 2)*((x*Dx - 1)^2 - 2) + x", 0),
        ("(x*Dx)^3 - x*Dx - 1 + x", 0),
        ("(x*Dx + 1)^2*(x*Dx - 1)*x*Dx + x*(x*Dx + 3)^4", 0),
        ("x*Dx^2 - 2*Dx + x^2", 0),
        ("x*Dx^2 + pi", 0),
        ("(x^2 + 1)^2*Dx^2 + x + 5", "I"),
        ("(x^2 - 2)*Dx^2 + I*Dx + 1", "-sqrt(2)"),
        (APERY, "17 + 12*sqrt(2)"),
    ],
)
def test_the_basis_is_that_of_series_solutions(source, point):
    centre, x = sympy.sympify(point), sympy.Symbol("x")
    end = centre + (sympy.I - 2) / 10**7
    shown = [f for each in series_solutions(source, centre, 5) for f in each.to_sympy(conjugates=True)]
    found = transition_matrix(source, [centre, end], 20)
    for column, function in enumerate(shown):
        assert abs(found[0, column] / ball(function.subs(x, end)) - 1) < 1e-18


def test_the_branch_is_principal_on_the_first_segment():
    root = "2*x*Dx - 1"
    assert agrees(evaluate(root, [1], [0, -4]), 2j)
    assert agrees(evaluate(root, [1], [0, "-4 - I/10^40", -4]), -2j)
    assert agrees(evaluate(root, [1], [0, 0, "-I", -4]), -2j)
    assert agrees(evaluate("2*(x - I*sqrt(2))*Dx - 1", [1], ["I*sqrt(2)", "2*I/sqrt(2) - 4"]), 2j)
    level = "I*sqrt(3) - I*sqrt(2)", "I/(sqrt(3) + sqrt(2)) - 4"
    assert agrees(transition_matrix(f"2*(x - ({level[0]}))*Dx - 1", level)[0, 0], 2j)
    with pytest.raises(Undecided, match="branch cut"):
        evaluate(root, [1], [0, acb(-4, arb(0, 1e-9))])


def test_a_path_and_its_reverse():
    path = [0, "I/50", "17 - 12*sqrt(2)"]
    product = transition_matrix(APERY, path, 30) * transition_matrix(APERY, path[::-1], 30)
    assert all(abs(product[i, j] - (i == j)) < 1e-24 for i in range(3) for j in range(3))


def test_many_digits():
    with ctx.workdps(1600):
        assert agrees(evaluate("(1 - x^2)*Dx^2 - x*Dx", [0, 1], [0, 1], 1500), arb.pi() / 2, 1500)
        found = transition_matrix(gauss("1/2", "1/2", 1), [0, 1], 1500)
        assert agrees(found[1, 0], -1 / arb.pi(), 1500)


def test_large_exponents():
    nu = arb(10**6) + arb(1) / 3
    found = evaluate(bessel("(10^6 + 1/3)^2"), [0, 1], [0, 1])
    assert agrees(found, arb(1).bessel_j(nu) * 2**nu * (nu + 1).gamma())
    assert agrees(evaluate(bessel(0), [1, 0], [0, 500]), arb(500).bessel_j(0))


def test_apery_limit():
    # The second sequence has the generating function y with L·y = 6, and grows like ζ(3) times the first.
    whole = operator("Dx") * operator(APERY)
    found = transition_matrix(whole, [0, "17 - 12*sqrt(2)"], 40)
    assert agrees(found[1, 3] / (found[1, 0] + 5 * found[1, 3]) * 6, arb(3).zeta(), 38)


def test_polya_return_probability():
    # The generating function of the returns on the cubic lattice, in z²; Watson's integral is its value at 1.
    source = "4*(x*Dx)^3 - 2/9*x*(2*x*Dx + 1)*(10*(x*Dx)^2 + 10*x*Dx + 3)"
    source += " + 1/9*x^2*(x*Dx + 1)*(2*x*Dx + 1)*(2*x*Dx + 3)"
    watson = arb(6).sqrt() / (32 * arb.pi() ** 3)
    for k in (1, 5, 7, 11):
        watson *= arb.gamma_fmpq(fmpq(k, 24))
    assert agrees(evaluate(source, [1, 0, 0], [0, 1], 40), watson, 40)


def test_quintic_at_the_conifold():
    source = "(x*Dx)^4 - 5*x*(5*x*Dx + 1)*(5*x*Dx + 2)*(5*x*Dx + 3)*(5*x*Dx + 4)"
    found = transition_matrix(source, [0, "1/3125"], 30)
    assert agrees(found[2, 0], -arb(5).sqrt() * 3125 / (4 * arb.pi() ** 2), 30)


def test_infinity():
    arctan = "(x^2 + 1)*Dx^2 + 2*x*Dx"
    assert agrees(evaluate(arctan, [0, 1], [0, "oo"]), arb.pi() / 2)
    assert agrees(evaluate(arctan, "y(0) = 0, y'(0) = 1", [-sympy.oo]), -arb.pi() / 2)
    assert agrees(evaluate(arctan, [0, 1], [0, 1, "oo*I"]), arb.pi() / 2)
    assert agrees(evaluate(arctan, [0, 1], ["-oo", 0, float("inf")]), -arb.pi())
    x, y, w = (arb(1) / k for k in (3, 5, 7))
    found = transition_matrix(gauss("1/3", "1/5", "1/7"), [0, "-oo"])
    wanted = w.gamma() * (x - y).gamma() / (x.gamma() * (w - y).gamma()) * acb(-y).exp_pi_i()
    assert agrees(found[0, 0], wanted)


class TestLimits:
    def test_sums_of_gauss_and_dixon(self):
        a, b, c = (arb(1) / k for k in (3, 5, 7))
        wanted = (6 * c).gamma() * (6 * c - a - b).gamma() / ((6 * c - a).gamma() * (6 * c - b).gamma())
        assert agrees(evaluate(gauss("1/3", "1/5", "6/7"), [1, 0], [0, 1]), wanted)
        source = "x*Dx*(x*Dx + 2/15)*(x*Dx + 4/21) - x*(x*Dx + 1/3)*(x*Dx + 1/5)*(x*Dx + 1/7)"
        wanted = arb(1)
        for top, bottom in [(a / 2, a), (a / 2 - b - c, a - b - c), (a - b, a / 2 - b), (a - c, a / 2 - c)]:
            wanted *= (1 + top).gamma() / (1 + bottom).gamma()
        assert agrees(evaluate(source, [0, 0, 1], [0, 1]), wanted)

    def test_a_factor_proves_that_nothing_diverges(self):
        legendre = "(1 - x^2)*Dx^2 - 2*x*Dx + 6"
        assert agrees(evaluate(legendre, ["-1/2", 0], [0, 1]), 1)
        assert agrees(evaluate(legendre, ["pi", 0], [0, "I", -1]), -2 * arb.pi())
        assert agrees(evaluate(legendre, ["5/2", "3*sqrt(2)"], ["sqrt(2)", 1]), 1)
        assert agrees(evaluate(legendre, [1, 0], [-1, 1]), 1)
        assert evaluate(legendre, [arb(-0.5, 1e-3), 0], [0, 1]).contains(1.001)
        assert agrees(evaluate(gauss(-2, "7/2", "1/3"), [1, 0], [0, 1]), fmpq(247, 16))

    def test_a_factor_with_logarithms(self):
        # Its solutions are 1, log(x) and 1/(x − 1); then also x^sqrt(2) and x^-sqrt(2).
        source = lclm("x*Dx^2 + Dx", "(x - 1)*Dx + 1")
        assert agrees(evaluate(source, [3, 1, 0], [0, 1]), 3)
        with pytest.raises(InvalidInput, match="unbounded"):
            evaluate(source, [3, 1, "1/10^60"], [0, 1])
        source = lclm("(x*Dx)^2 - 2", "(x - 1)*Dx + 1")
        assert agrees(evaluate(source, [0, 1, "I"], [0, "1/2 + I/9", 1]), 1 + 1j)

    def test_zero_and_no_way(self):
        assert evaluate("2*x*Dx - 1", [1], [1, 0]).is_zero()
        assert evaluate(bessel(0), [7, 0], [0]) == 7
        assert evaluate(bessel(0), [0, 0], [1, 0]).is_zero()

    def test_none(self):
        with pytest.raises(InvalidInput, match="no finite limit at 1: it is unbounded"):
            evaluate(gauss("1/2", "1/2", 1), [1, 0], [0, 1])
        with pytest.raises(InvalidInput, match="oscillates"):
            evaluate("(x*Dx)^4 + 3*(x*Dx)^2 + 1 + x", [1, 0, 0, 0], [1, 0])

    def test_a_ball_that_holds_zero_proves_nothing(self):
        with pytest.raises(Undecided, match="transition_matrix"):
            evaluate(bessel(0), [sympy.besselj(0, 1), -sympy.besselj(1, 1)], [1, 0])
        with pytest.raises(Undecided, match="transition_matrix"):
            evaluate("(1 - x^2)*Dx^2 - 2*x*Dx + 6", [1, arb(0, 1e-30)], [0, 1])


def test_conditions_at_a_singular_start_are_derivatives():
    sinc = "x*y'' + 2*y' + x*y = 0"
    assert agrees(evaluate(sinc, "y(0) = 1, y'(0) = 0", [2]), arb(2).sinc())
    assert agrees(evaluate(sinc, "y(0) = 1", [2]), arb(2).sinc())
    with pytest.raises(InvalidInput, match="no solution meets"):
        evaluate(sinc, "y(0) = 1, y'(0) = 1", [2])
    with pytest.raises(InvalidInput, match="no solution meets"):
        evaluate("x*y'' + y = 0", "y(0) = 1, y'(0) = 1", [2])
    with pytest.raises(InvalidInput, match="do not fix"):
        evaluate(bessel(4), "y(0) = 0, y'(0) = 0", [2])
    x, y = sympy.Symbol("x"), sympy.Function("y")
    assert agrees(evaluate(y(x).diff(x) + sympy.besselj(1, x), [1], [0, 2]), arb(2).bessel_j(0))


@pytest.mark.parametrize(
    ("source", "path", "message"),
    [
        ("x^2*Dx - 1", [1, 0], "0 is an irregular"),
        ("x^3*Dx^2 - 1", [0, 1], "0 is an irregular"),
        ("Dx - 1", [0, "oo"], "infinity is an irregular"),
        ("x*(x - 1)*Dx - 1", [0, 2], "from 0 to 2 passes through the singular point 1"),
        ("x*(x - 1)*Dx - 1", [0, "oo"], "passes through the singular point 1"),
        ("x*(x - 1)*Dx - 1", [0, 1, 2], "singular point 1"),
        ("x*Dx - 1", [1, "oo", 2], "infinity can only"),
        ("x*Dx - 1", [1, "1 + I*oo"], "multiplied by a direction"),
        ("x*Dx - 1", ["oo"], "infinity can only"),
        ("x*Dx - 1", [0, acb(arb(0, 1))], "no certain direction"),
    ],
)
def test_errors(source, path, message):
    with pytest.raises(InvalidInput, match=message):
        transition_matrix(source, path)
