"""Expansions against known constants and against exact far terms."""

import json
import pickle
import random
from fractions import Fraction

import flint
import pytest
import sympy
from flint import acb, arb

import dideals
from dideals import asymptotics
from dideals.numeric.growth import limit_constants
from dideals.numeric.growth.asymptotics import _read
from dideals.numeric.growth.modes import levels_of
from dideals.symbolic.proofs.balls import enclose

n = sympy.Symbol("n")
APERY = "(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3"
LEGENDRE = "(n + 2)*Sn^2 - (2*n + 3)/3*Sn + n + 1"
KNOWN = {
    "catalan": ("(n + 2)*Sn - 4*n - 2", [1], "1/sqrt(pi)"),
    "apery": (APERY, [1, 5], "(1 + sqrt(2))**2/(2**(9/4)*pi**(3/2))"),
    "franel": ("(n + 2)^2*Sn^2 - (7*n^2 + 21*n + 16)*Sn - 8*(n + 1)^2", [1, 2], "2/(pi*sqrt(3))"),
    "derangements": ("Sn^2 - (n + 1)*Sn - n - 1", [1, 0], "exp(-1)"),
    "involutions": ("Sn^2 - Sn - n - 1", [1, 1], "exp(-1/4)/(8*pi)**(1/4)"),
    "fragmented": ("Sn^2 - (2*n + 3)*Sn + n*(n + 1)", [1, 1], "1/(2*sqrt(E*pi))"),
    "delannoy": ("(n + 2)*Sn^2 - (6*n + 9)*Sn + n + 1", [1, 3], "(1 + sqrt(2))/(2**(5/4)*sqrt(pi))"),
    "legendre": (LEGENDRE, [1, "1/3"], "exp(I*(acos(1/3)/2 - pi/4))*sqrt(3/(4*pi*sqrt(2)))"),
    "harmonic": ("(n + 2)*Sn^2 - (2*n + 3)*Sn + n + 1", [0, 1], "1"),
    "high power": ("(n + 1)*Sn - n - 81/2", [1], "1/gamma(81/2)"),
    "algebraic": ("Sn - I*(n + sqrt(2))", ["pi"], "pi/gamma(sqrt(2))"),
}


def holds(ball, formula):
    with flint.ctx.workprec(600):
        return ball.contains(enclose(sympy.sympify(formula, rational=True)))


@pytest.mark.parametrize("digits", [1, 4, 40])
@pytest.mark.parametrize("name", KNOWN)
def test_the_leading_constant_is_the_known_one(name, digits):
    recurrence, initial, constant = KNOWN[name]
    ball = asymptotics(recurrence, initial, 1, digits).constants[0]
    assert holds(ball, constant)
    assert ball.rel_accuracy_bits() > 3.32 * digits


@pytest.mark.parametrize("name", KNOWN)
def test_the_bound_holds_where_the_truncation_is_all_of_the_radius(name):
    recurrence, initial, constant = KNOWN[name]
    sequence, tried = _read(recurrence, dict(enumerate(initial)), None)[1], 0
    levels = levels_of(sequence.equation, sequence.embedding)
    modes = [mode for level in levels for mode in level]
    with flint.ctx.workprec(300):
        rows = sequence.rows()
        for start, count in [(32, 8), (64, 6), (128, 8), (256, 12), (2000, 8)]:
            parts = [limit_constants.Truncation(mode, rows, count * mode.ramification) for mode in modes]
            matrix = flint.acb_mat([c for part in parts for c in part.columns(start)]).transpose()
            bounds = limit_constants._bounds(parts, rows, start, matrix.det())
            if isinstance(bounds, tuple) and bounds.total < 0.5:
                found = limit_constants._read_off(sequence, parts, levels[0], start, matrix, bounds)
                balls = [each for row in found.constants.values() for each in row]
                assert any(holds(each, constant) for each in balls)
                tried += all(each.rel_accuracy_bits() < 200 for each in balls)
    assert tried


def value_at(expression, index):
    roots = {root: root.eval_approx(50) for root in expression.atoms(sympy.CRootOf)}
    return sympy.N(expression.xreplace(roots).subs(n, sympy.Float(index, 50)), 40)


def check_far_terms(recurrence, initial, found, far=4000):
    """The error over the remainder stays bounded, and is far below the first term."""
    errors = []
    for index in (far // 4, far // 4 + 1, far // 4 + 2, far, far + 1):
        exact = dideals.nth_term(recurrence, initial, index).to_sympy()
        errors.append(abs(sympy.N(exact, 40) - value_at(found.to_sympy(), index)))
        first = abs(value_at(found.terms[0].to_sympy(), index))
        assert errors[-1] < first / 100
        errors[-1] /= value_at(found.remainder, index) + first / 10**25
    assert max(errors[3:]) <= 3 * max(errors[:3]) + 1


@pytest.mark.parametrize("seed", range(12))
def test_random_recurrences_agree_with_their_far_terms(seed):
    draw = random.Random(seed)
    order = draw.choice([2, 2, 3])
    rows = [[draw.randint(-3, 3) or 1 for _ in range(draw.randint(1, 3))] for _ in range(order)]
    rows.append([draw.randint(1, 3) for _ in range(draw.randint(1, 3))])
    recurrence = " + ".join(f"({c})*n^{j}*Sn^{k}" for k, row in enumerate(rows) for j, c in enumerate(row))
    initial = [draw.randint(1, 9) for _ in range(order)]
    found = asymptotics(recurrence, initial, 4, 30)
    check_far_terms(recurrence, initial, found)
    coarse = asymptotics(recurrence, initial, 4, 1)
    assert all(a.overlaps(b) for a, b in zip(coarse.constants, found.constants, strict=True))


@pytest.mark.parametrize(
    ("recurrence", "initial"),
    [
        ("Sn^3 - n - 1", [1, 2, 1]),
        ("(n + 2)*Sn^2 - (2*n + 2)*Sn + n + 1", [1, 0]),
        ("n^2*(Sn - 1)^2 + n*(Sn - 1) + 1", {1: 1, 2: 1}),
        ("(n + 1)*Sn^3 + n*Sn + n + 2", [1, 0, 2]),
        ("(n + 1)*Sn + n + I", [1]),
        ("(n + 1)*Sn^2 + 2*n*Sn + 3*n + I", [1, 1]),
        ("(n + 1)^2*(Sn + 1)^3 + 2*(Sn + 1)", [1, 0, 1]),
    ],
)
def test_oscillating_terms_agree_with_far_terms(recurrence, initial):
    check_far_terms(recurrence, initial, asymptotics(recurrence, initial, 4, 30), far=400)


@pytest.mark.parametrize(
    ("recurrence", "initial", "text"),
    [
        ("(Sn - 1)^3", [0, 1, 4], "1.0*n^2"),
        ("(Sn - 1)*(Sn - 2)", ["pi", "pi"], "3.142"),
        ("(Sn - 1)*(Sn - 2)", [2, 3], "1.0*2^n + 1.0"),
        ("(Sn - 1)*(Sn - 2)*(Sn - 3)", [0, 2, 8], "1.0*3^n - 1.0"),
        ("(Sn - 1)*(Sn - 2)*(Sn - 3)", [3, 6, 14], "1.0*3^n + 1.0*2^n + O(1)"),
        ("a(n) = 2*a(n-1) + 1/n", [0], "0.6931*2^n - 1.0/n + O(1/n^2)"),
        ("(Sn - 1)^12", [0] * 11 + [39916800], "1.0*n^11 - 55.0*n^10 + O(n^9)"),
        ("Sn^2 - 4", [1, -2], "1.0*(-2)^n"),
        ("Sn^2 - 2", [1, "sqrt(2)"], "1.0*sqrt(2)^n"),
        ("Sn^2 - (n + 1)*Sn - n - 1", [1, 0], "0.3679*n! + (-1)^n*(1.0/n + O(1/n^2))"),
        ("(n + 1)*Sn - 1", ["pi"], "3.142/n!"),
        ("(n + 1)*Sn - 1000 + n", [1], "0"),
        ("Sn - 2", [0], "0"),
        ("Sn^2 - 2*Sn", [7, 1], "0.5*2^n"),
        ("(n - 3)*Sn - n - 1", {0: 0, 4: 24}, "1.0*n^4 - 6.0*n^3 + O(n^2)"),
        ("(n + 3)*Sn^3 - 27*n - 81", [3, 0, 0], "3^n*(1.0 + 2.0*cos(2*pi*n/3))"),
        ("a(n) = 2*a(n-1) for n >= 3, a(0) = 5, a(2) = 1", [], "0.25*2^n"),
        ("a(n) = 2*a(n-1) + n for n >= 2, a(1) = pi", [], "3.071*2^n - 1.0*n + O(1)"),
        ("a(n) = 2*a(n-1) + n", [-2], "-1.0*n - 2.0"),
        ("a(n+1) = a(n) + 1/n^2", {1: 0}, "1.645 - 1.0/n + O(1/n^2)"),
        ("(n - 2)*a(n+1) = (n - 2)*a(n) + n - 2", {0: 0, 3: 10}, "1.0*n + 7.0"),
        ("Sn^2 - 3*Sn + 2", [arb(1, 0.01), 2, 4], "[1.0 +/- 0.0101]*2^n + [+/- 0.0201]"),
    ],
)
def test_texts(recurrence, initial, text):
    assert str(asymptotics(recurrence, initial, 2, 4)) == text


def test_equal_moduli_are_decided_exactly():
    level = asymptotics("(Sn - 5)*(Sn^2 - 6*Sn + 25)", [1, 0, 0], 1)
    assert [term.base for term in level.terms] == [5, 3 + 4 * sympy.I, 3 - 4 * sympy.I]
    apart = asymptotics("(Sn - 5 - 1/10^30)*(Sn^2 - 6*Sn + 25)", [1, 0, 0], 1)
    assert (len(apart.terms), apart.remainder) == (1, 5**n)


def test_roots_of_high_degree_are_named():
    text = str(asymptotics("Sn^3 + Sn + 1", [0, 0, 1], 1, 3))
    assert text.startswith("-0.556*cos(n*arg(a) + 0.722)*abs(a)^n + O(b^n) where a^3 + a + 1 = 0, a ~ 0.341")


def test_a_sequence_of_a_factor_gets_its_own_expansion():
    motzkin = "(n + 4)*Sn^2 - (2*n + 5)*Sn - 3*n - 3"
    found = asymptotics(dideals.lclm(motzkin, APERY), [1, 1, 2, 4], 2)
    assert str(found) == str(asymptotics(motzkin, [1, 1], 2))


def test_a_tiny_constant_is_not_taken_for_zero():
    found = asymptotics("(Sn - 1)*(Sn - 2)", [1, 1 + Fraction(1, 10**80)])
    assert found.terms[0].base == 2
    assert holds(found.constants[0], "10**-80")


def test_a_zero_that_no_factor_proves_is_undecided():
    with pytest.raises(dideals.Undecided, match=r"if the greater terms vanish.*\(17 - 12\*sqrt\(2\)\)\^n"):
        asymptotics(APERY, [sympy.zeta(3), 5 * sympy.zeta(3) - 6])


def test_such_a_term_keeps_its_ball_beside_others():
    # The sum of 1/k² from n on, given by a value that hides its limit.
    found = asymptotics("a(n+1) = a(n) - 1/n^2", {1: "pi^2/6"}, terms=1)
    assert [term.power for term in found.terms] == [0, -1]
    assert found.constants[0].contains(0)
    assert found.constants[0].rad() < 1e-30
    assert found.constants[1].contains(1)
    assert str(found).startswith("[+/- ")
    assert (found.to_sympy(), found.terms[0].to_sympy()) == (1.0 / n, 0)


def test_a_pole_of_another_branch_is_no_term_in_sympy():
    # The coefficients of (sqrt(1 − x) − sqrt(2))/(1 + x).
    found = asymptotics("((n + 2)*Sn - n - 1/2)*(Sn + 1)", ["1 - sqrt(2)", "sqrt(2) - 3/2"], 1)
    assert (found.terms[0].base, found.constants[0].contains(0)) == (-1, True)
    assert holds(found.constants[1], "-1/(4*sqrt(pi))")
    assert found.to_sympy() == found.terms[1].to_sympy()


@pytest.mark.parametrize("digits", [1, 60])
def test_terms_behind_a_series_that_ends_have_their_constants(digits):
    found = asymptotics("a(n) = n*a(n-1) + 1", [1], 4, digits)
    assert [(t.factorial_power, t.power) for t in found.terms] == [(1, 0), (0, -1), (0, -3), (0, -4)]
    assert all(map(holds, found.constants, ["E", "-1", "1", "-1"]))
    motzkin = "(n + 4)*Sn^2 - (2*n + 5)*Sn - 3*n - 3"
    both = dideals.lclm(motzkin, "Sn - n - 1", "Sn - 7")
    values = [
        m + sympy.pi * sympy.factorial(k) - 7**k for k, m in enumerate([1, 1, 2, 4, 9, 21, 51, 127, 323])
    ]
    found = asymptotics(both, values, 3, digits)
    assert [term.base for term in found.terms] == [1, 7, 3]
    assert all(map(holds, found.constants, ["pi", "-1", "sqrt(27/pi)/2"]))
    assert found.remainder == 3**n / n ** sympy.Rational(5, 2)


def test_constant_coefficients_of_high_order_need_no_far_terms():
    # Partitions into parts up to 9.
    counts = [1] + [0] * 44
    for part in range(1, 10):
        for k in range(part, 45):
            counts[k] += counts[k - part]
    with dideals.limits(bits=10_000):
        found = asymptotics("*".join(f"(Sn^{k} - 1)" for k in range(1, 10)), counts, 1)
    assert found.terms[0].power == 8
    assert holds(found.constants[0], "1/(factorial(8)*factorial(9))")


def test_wide_balls_give_wide_constants():
    found = asymptotics("Sn^2 - 3*Sn + 2", [1, arb(1, 0.5)])
    assert found.constants[0].contains(acb(arb(0, 0.499)))
    with pytest.raises(dideals.Undecided):
        found.to_sympy()


def test_many_terms_have_the_exact_ratios():
    catalan = KNOWN["catalan"][0]
    found, (series,) = asymptotics(catalan, [1], 25, 20), dideals.series_solutions(catalan, terms=25)
    for j, constant in enumerate(found.constants):
        assert holds(constant, series.coefficient(j).to_sympy() / sympy.sqrt(sympy.pi))
    assert found.remainder == 4**n / n ** sympy.Rational(53, 2)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("Sn - a", [1]), dideals.InvalidInput, "parameter a has no value"),
        (("Sn - 2", ["a"]), dideals.InvalidInput, "a has no value"),
        (("Sn - pi", [1]), dideals.Unsupported, "must be algebraic"),
        (("a(n+1) = a(n) + sin(n)", [1]), dideals.Unsupported, "not algebraic"),
        (("Dx - 1", [1]), dideals.InvalidInput, "in a shift"),
        (("Sn^2 - 2", [1]), dideals.InvalidInput, "too few initial values"),
        (("Sn - 2", [1, 3]), dideals.InvalidInput, "contradict"),
        (("Sn - 2", ["pi", 6]), dideals.InvalidInput, "contradict"),
        (("a(n+1) = a(n) + 1", [1, 3]), dideals.InvalidInput, "contradict"),
        (("a(n+1) = a(n) + 1/n", [1]), dideals.InvalidInput, "index 1 is needed"),
        (("(n - 3)*Sn - n - 1", [0]), dideals.InvalidInput, "index 4 is needed"),
        (("Sn - 2", [1], 0), dideals.InvalidInput, "terms must be"),
        (("Sn - 2", [1], 1, 0), dideals.InvalidInput, "digits must be"),
        (("(n + 1)^3*(Sn - 1)^4 - 1/10^4", [1, 0, 0, 0]), dideals.LimitExceeded, "exact terms up to index"),
        ((APERY, [1, 5], 1, 100_000), dideals.LimitExceeded, "beyond the limit"),
    ],
)
def test_errors_name_the_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        asymptotics(*arguments)


@pytest.mark.parametrize(
    ("recurrence", "initial"),
    [(LEGENDRE, [1, "1/3"]), ("Sn^3 + Sn + 1", [0, 0, 1]), ("Sn^2 - Sn - n - 1", [1, 1])],
)
def test_results_are_stored_and_flint_is_left_as_it_was(recurrence, initial):
    before = flint.ctx.prec, flint.ctx.cap
    found = asymptotics(recurrence, initial)
    assert (flint.ctx.prec, flint.ctx.cap) == before
    for value in (found, found.terms[-1]):
        for copy in (pickle.loads(pickle.dumps(value)), dideals.from_json(dideals.to_json(value))):
            assert (copy, copy.latex()) == (value, value.latex())
    assert found != asymptotics(recurrence, initial, 3, 30)
    document = json.loads(dideals.to_json(found))
    document["value"]["terms"][0]["base"] = "1/0"
    with pytest.raises(dideals.InvalidInput, match="damaged"):
        dideals.from_json(json.dumps(document))


def test_latex():
    found = asymptotics(LEGENDRE, [1, "1/3"], 1, 3).latex()
    assert found.startswith(
        r"\frac{0.822 \cos\left(n \arccos\left(\frac{1}{3}\right) - 0.17\right)}{\sqrt{n}}"
    )
