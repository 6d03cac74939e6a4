"""Distant terms of sequences."""

from fractions import Fraction
from math import comb, factorial, prod
from random import Random

import pytest
import sympy

import dideals
from dideals import operator
from dideals.ode.morphisms import power_remainder
from dideals.ode.sequences.terms import nth_term

APERY = "(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3"


@pytest.mark.parametrize("n", [0, 1, 2, 17, 601])
def test_apery(n):
    assert int(nth_term(APERY, [1, 5], n)) == sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1))


def test_against_unrolling():
    random = Random(2)
    for order, steps in ((1, 400), (2, 555), (3, 40), (4, 9)):
        pairs = [(random.randrange(1, 5), random.randrange(1, 9)) for _ in range(order + 1)]
        given = " + ".join(f"({2 * a}*n + {2 * b + 1})*Sn^{k}" for k, (a, b) in enumerate(pairs))
        start, terms = random.randrange(-9, 9), [Fraction(k + 1, 3) for k in range(order)]
        for n in range(start, start + steps):
            *row, leader = (2 * a * n + 2 * b + 1 for a, b in pairs)
            terms.append(-sum(c * u for c, u in zip(row, terms[-order:], strict=True)) / leader)
        last = start + len(terms) - 1
        assert nth_term(given, terms[:order], last, start=start).to_sympy() == terms[-1]
        assert nth_term(given, terms[-order:], start, start=last - order + 1) == terms[0]


def test_constants():
    assert nth_term("Sn^2 - Sn - 1", ["a", "b"], 10) == operator("34*a + 55*b")
    assert nth_term("Sn^2 - Sn - 1", [0, 1], -6) == -8
    assert nth_term("Sn^2 - Sn - 1", [1, "a where a^2 = a + 1"], 9) == operator("a^9 where a^2 = a + 1")
    assert nth_term("Sn - n - 1", [sympy.sqrt(2)], 5).to_sympy() == 120 * sympy.sqrt(2)
    assert nth_term("Sn - n - a", [1], 3) == operator("a*(a + 1)*(a + 2)")
    assert nth_term("Sn - a*(n + 1) where a^2 = -1", [1], 50) == -factorial(50)
    assert nth_term("Δn - n", [operator("Dx")("x")], 6) == 720


def test_q_shifts():
    assert nth_term("Qx - 1 + q*x", [1], 3) == operator("(1 - q)*(1 - q^2)*(1 - q^3)")
    assert nth_term("Qx - 1 - x where q = 1/2", [1], 30) == prod(1 + Fraction(1, 2**k) for k in range(30))
    assert nth_term("Qx - x", [1], -2) == operator("q^3")
    with pytest.raises(dideals.InvalidInput, match="index 4 is needed"):
        nth_term("(x - q^3)*Qx - 1", [1], 9)


def test_section_4_3():
    n = sympy.Symbol("n")
    alphas = {d.order: c.to_sympy().subs(n, 0) for d, c in power_remainder(APERY, 6).coefficients.items()}
    assert alphas[0] + 5 * alphas[1] == int(nth_term(APERY, [1, 5], 6)) == 21460825


def test_singular_steps():
    given = "(n - 3)*Sn - 2*(n - 3)"
    assert nth_term(given, [1], 3) == 8
    with pytest.raises(dideals.InvalidInput, match="leading coefficient vanishes.*index 4 is needed"):
        nth_term(given, [1], 10)
    assert nth_term(given, {0: 1, 4: 7}, 10) == 7 * 64
    assert nth_term("(n - 3)*(Sn^2 - 2)", [1, 1], 10) == 32
    with pytest.raises(dideals.InvalidInput, match="trailing coefficient vanishes.*index 3 is needed"):
        nth_term(given, {9: 1}, 0)
    with pytest.raises(dideals.InvalidInput, match="contradict"):
        nth_term("(n - 3)*Sn - 1", {0: 1, 4: 7}, 10)


@pytest.mark.parametrize(
    "arguments",
    [
        (APERY, [1], 5),
        (APERY, [1, 5, 72], 5),
        (APERY, [1, "n"], 5),
        (APERY, "15", 5),
        (APERY, [1, 5], 2.5),
        (APERY, [1, 5], 10**30),
        ("Dx - 1", [1], 5),
        ("Sn^2 - Sn", [1, 1], -1),
    ],
)
def test_refusals(arguments):
    with pytest.raises(dideals.Error):
        nth_term(*arguments)


def test_a_sparse_companion_matrix_that_fills_is_not_taken_for_steep_growth():
    values = [1] * 40
    while len(values) <= 1000:
        values.append(sum(values[-40:]))
    recurrence = "Sn^40 - " + " - ".join(f"Sn^{k}" for k in range(40))
    with dideals.limits(memory=2**22):
        assert nth_term(recurrence, values[:40], 1000) == values[1000]
        with pytest.raises(dideals.LimitExceeded, match="companion matrix"):
            nth_term(recurrence, values[:40], 10**6)
