"""The named systems, against their series and ranks."""

import inspect
from collections import Counter
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import pytest
import sympy

import dideals
from dideals import examples
from dideals.ore.operator import unpack

VALUES = [Fraction(1, 3), Fraction(2, 7), Fraction(-3, 11), Fraction(5, 13), Fraction(7, 17)]


def r(a, k):
    return prod(a + j for j in range(k)) if k >= 0 else 1 / prod(a - j for j in range(1, 1 - k))


def kills(system, coefficient, degree=7):
    """Whether each given equation annihilates Σ coefficient(m)·xᵐ/m!, as far as the truncation tells."""
    system = dideals.ideal(system)
    variables = sympy.symbols(system.variables)
    indices = [m for m in product(range(degree + 1), repeat=len(variables)) if sum(m) <= degree]
    for equation in system.generators:
        total = Counter()
        for derivative, value in equation.primitive().coefficients.items():
            (orders,) = unpack(derivative)[1]
            for powers, number in sympy.Poly(value.to_sympy(), *variables).terms():
                for m in indices:
                    shifted = coefficient(*(a + b for a, b in zip(m, orders, strict=False)))
                    place = tuple(a + b for a, b in zip(m, powers, strict=True))
                    total[place] += Fraction(int(number) * shifted) / prod(map(factorial, m))
        if any(value for place, value in total.items() if sum(place) <= degree):
            return False
    return True


SERIES = {
    "appell_f1": (3, lambda m, n, a, b, c, d: r(a, m + n) * r(b, m) * r(c, n) / r(d, m + n)),
    "appell_f2": (4, lambda m, n, a, b, c, d, e: r(a, m + n) * r(b, m) * r(c, n) / r(d, m) / r(e, n)),
    "appell_f3": (4, lambda m, n, a, b, c, d, e: r(a, m) * r(b, n) * r(c, m) * r(d, n) / r(e, m + n)),
    "appell_f4": (4, lambda m, n, a, b, c, d: r(a, m + n) * r(b, m + n) / r(c, m) / r(d, n)),
    "horn_g1": (3, lambda m, n, a, b, c: r(a, m + n) * r(b, n - m) * r(c, m - n)),
    "horn_g2": (3, lambda m, n, a, b, c, d: r(a, m) * r(b, n) * r(c, n - m) * r(d, m - n)),
    "horn_g3": (4, lambda m, n, a, b: r(a, 2 * n - m) * r(b, 2 * m - n)),
    "horn_h1": (4, lambda m, n, a, b, c, d: r(a, m - n) * r(b, m + n) * r(c, n) / r(d, m)),
    "horn_h2": (4, lambda m, n, a, b, c, d, e: r(a, m - n) * r(b, m) * r(c, n) * r(d, n) / r(e, m)),
    "horn_h3": (4, lambda m, n, a, b, c: r(a, 2 * m + n) * r(b, n) / r(c, m + n)),
    "horn_h4": (4, lambda m, n, a, b, c, d: r(a, 2 * m + n) * r(b, n) / r(c, m) / r(d, n)),
    "humbert_phi1": (3, lambda m, n, a, b, c: r(a, m + n) * r(b, m) / r(c, m + n)),
    "humbert_phi2": (3, lambda m, n, a, b, c: r(a, m) * r(b, n) / r(c, m + n)),
    "humbert_phi3": (3, lambda m, n, b, c: r(b, m) / r(c, m + n)),
    "humbert_psi1": (4, lambda m, n, a, b, c, d: r(a, m + n) * r(b, m) / r(c, m) / r(d, n)),
    "humbert_psi2": (4, lambda m, n, a, c, d: r(a, m + n) / r(c, m) / r(d, n)),
    "humbert_xi1": (4, lambda m, n, a, b, c, d: r(a, m) * r(b, n) * r(c, m) / r(d, m + n)),
    "humbert_xi2": (4, lambda m, n, a, b, c: r(a, m) * r(b, m) / r(c, m + n)),
    "gauss": (2, lambda m, a, b, c: r(a, m) * r(b, m) / r(c, m)),
    "kummer": (2, lambda m, a, b: r(a, m) / r(b, m)),
}


def exactly(coefficient):
    return lambda *m: Fraction(coefficient(*m))


@pytest.mark.parametrize("name", SERIES)
def test_series_and_rank(name):
    make, (rank, term) = getattr(examples, name), SERIES[name]
    values = VALUES[: len(inspect.signature(make).parameters)]
    assert dideals.ideal(make()).rank == rank
    assert kills(make(*values), exactly(lambda *m: term(*m, *values)))
    assert not kills(make(*values), exactly(lambda *m: term(*m, values[0] + 1, *values[1:])), 3)


def test_lauricella():
    (a, b, *_), p, q = VALUES, VALUES[2:], [value + Fraction(1, 2) for value in VALUES[:3]]

    def each(values, m):
        return prod(map(r, values, m))

    for system, rank, term in [
        (examples.lauricella_a(3, a, p, q), 8, lambda *m: r(a, sum(m)) * each(p, m) / each(q, m)),
        (examples.lauricella_b(3, p, q, a), 8, lambda *m: each(p, m) * each(q, m) / r(a, sum(m))),
        (examples.lauricella_c(3, a, b, q), 8, lambda *m: r(a, sum(m)) * r(b, sum(m)) / each(q, m)),
        (examples.lauricella_d(3, a, p, b), 4, lambda *m: r(a, sum(m)) * each(p, m) / r(b, sum(m))),
    ]:
        assert system.rank == rank and kills(system, term, 4)
    assert examples.lauricella_d(4).rank == 5


def test_classical_functions():
    x = sympy.Symbol("x")
    assert dideals.ideal(examples.bessel()) == dideals.ideal(
        dideals.annihilator(sympy.besselj(sympy.Symbol("nu"), x), "x")
    )
    assert examples.airy()(sympy.airyai(x)).doit().expand() == 0
    system, n = examples.legendre(), sympy.Symbol("n")
    assert system.rank == 2
    for equation in system.to_sympy(sympy.legendre(n, x)):
        assert all(sympy.cancel(equation.subs(n, k).doit()) == 0 for k in range(2, 5))


def test_apery():
    def number(n):
        return sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1))

    assert dideals.nth_term(examples.apery_recurrence(), [1, 5], 12) == dideals.operator(number(12))
    assert kills(examples.apery_equation(), lambda n: number(n) * factorial(n), 12)


def test_the_papers():
    assert [examples.li_schwarz_tsarev(k).rank for k in (1, 3, 11)] == [3, 2, 4]
    assert len(dideals.factor_lattice(examples.li_schwarz_tsarev(11))) == 6
    for kind in ("differential", "difference"):
        assert [each.dimension for each in dideals.right_factors(examples.bronstein_petkovsek(kind))] == [1]
    assert dideals.ideal(examples.djassibo_woba()) < dideals.ideal("Dx - 2*x")


def test_parameters_are_put_in_at_once():
    assert examples.kummer("b", "a") == dideals.operator("x*Dx^2 + (a - x)*Dx - b")
    assert examples.bessel(sympy.Rational(1, 2)) == dideals.operator("x^2*Dx^2 + x*Dx + x^2 - 1/4")
    assert examples.bessel(sympy.sqrt(2)) == dideals.operator("x^2*Dx^2 + x*Dx + x^2 - 2")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: examples.gauss(a="x"), "constant"),
        (lambda: examples.gauss(a="Dt"), "constant"),
        (lambda: examples.lauricella_a(0), "positive"),
        (lambda: examples.lauricella_d(2, b=[1]), "2 values"),
        (lambda: examples.li_schwarz_tsarev(2), "1, 3 or 11"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(dideals.InvalidInput, match=cause):
        call()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("appell_f1", ("1/2", "1/3", "1/5", "3/2")),
        ("humbert_phi1", ("1/2", "1/3", "3/2")),
        ("horn_g1", ("1/5", "1/3", "2/3")),
        ("horn_g2", ("1/5", "1/7", "1/3", "2/3")),
    ],
)
def test_the_rank_stays_where_two_factorials_cancel(name, values):
    (rank, coefficient), system = SERIES[name], getattr(examples, name)(*values)
    assert system.rank == rank
    assert kills(system, lambda m, n: coefficient(m, n, *map(Fraction, values)))
