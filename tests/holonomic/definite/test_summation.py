"""Equations of sums, against their exact terms."""

import pickle
import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Sum, binomial, factorial, fibonacci, floor, harmonic, legendre, rf

import dideals
from dideals import annihilator

n, x, a, b = sympy.symbols("n x a b")
# Or SymPy would take binomial(-2, k) for a pole.
k, j = sympy.symbols("k j", integer=True)


def written_out(expression):
    """Each sum term by term. Limits in the wrong order count negatively, as in SymPy."""
    if isinstance(expression, Sum):
        *inner, (index, low, high) = expression.limits
        body = Sum(expression.function, *inner) if inner else expression.function
        sign, low, high = (1, low, high) if low <= high else (-1, high + 1, low - 1)
        return sign * sympy.Add(*(written_out(body.subs(index, i)) for i in range(low, high + 1)))
    return expression.func(*map(written_out, expression.args)) if expression.has(Sum) else expression


def residuals(operator, expression, places):
    u = sympy.Function("u")
    equation = operator(u(*map(sympy.Symbol, operator.variables)))
    last = max(places) + operator.order
    terms = {i: written_out(expression.subs(n, i)) for i in range(min(places), last + 1)}
    place = operator.variables.index("n")
    found = (equation.subs(n, i).replace(u, lambda *at: terms[at[place]]).doit() for i in places)
    return [sympy.cancel(sympy.expand_func(each)) for each in found]


def check(expression, count=8, **roles):
    found = annihilator(expression, **(roles or {"shifts": "n"}))
    for operator in getattr(found, "generators", [found]):
        assert operator
        assert residuals(operator, expression, range(found.start, found.start + count)) == [0] * count
    return found


def test_apery():
    found = annihilator("sum(binomial(n,k)^2*binomial(n+k,k)^2, k, 0, n)")
    assert found == dideals.operator("(n+2)^3*Sn^2 - (2*n+3)*(17*n^2+51*n+39)*Sn + (n+1)^3")
    assert (found.start, found.conditions) == (0, ())


@pytest.mark.parametrize(
    ("expression", "order", "start"),
    [
        (Sum(binomial(2 * n, k), (k, 0, n)), 2, 0),
        (Sum(1 / k, (k, 1, n)), 2, 0),
        (Sum((-1) ** k * binomial(n, k), (k, 0, n)), 0, 1),
        (Sum((-1) ** k * binomial(n, k) * k**3, (k, 0, n)), 0, 4),
        (Sum((-1) ** k * binomial(2 * n, k) ** 3, (k, 0, 2 * n)), 1, 0),
        (Sum(binomial(n - k, k), (k, 0, floor(n / 2))), 2, 0),
        (Sum(binomial(n - k - 2, k), (k, 0, n)), None, 0),
        (Sum(binomial(n, k), (k, 0, floor(n / 2))), None, 0),
        (Sum(binomial(2 - n, k - 1) * binomial(n - 2, k), (k, -n, n)), None, 4),
        (Sum(binomial(2 - n, k - 1) * binomial(n - k, n - k + 3), (k, n + 2, 4)), None, 4),
        (Sum(1 / binomial(n, k), (k, 0, n)), 2, 0),
        (Sum(binomial(n, k) * harmonic(k), (k, 0, n)), 3, 0),
        (Sum(binomial(n, k) ** 2 * harmonic(n - k), (k, 0, n)), None, 0),
        (Sum(binomial(n, k) * fibonacci(k), (k, 0, n)), 2, 0),
        (Sum(binomial(a, k) * binomial(b, n - k), (k, 0, n)), 1, 0),
        (Sum((2 * k + 1) * legendre(k, x), (k, 0, n)), None, 0),
        (Sum(1 / (k * (n - k)), (k, 1, n - 1)), None, 2),
        (Sum(2**k, (k, 2 * n, n)), None, 0),
        (Sum(binomial(n, k), (k, n - 2, n + 3)), 1, 0),
        (Sum(binomial(n, k) * binomial(n + k, k) * binomial(k, j) ** 3, (j, 0, k), (k, 0, n)), 2, 0),
        (Sum(1 / (j * k), (j, 1, k), (k, 1, n)), 3, 0),
        (Sum(1 / k, (k, 1, n)) ** 2 / (n - 2) + factorial(n), None, 3),
    ],
    ids=str,
)
def test_recurrence_holds_from_its_start(expression, order, start):
    found = check(expression)
    assert order in (None, found.order)
    assert found.start <= start


def test_the_telescoper_alone_would_be_wrong():
    half = Sum(binomial(2 * n, k), (k, 0, n))
    telescoper = dideals.telescope(annihilator(half.function), "k").telescoper
    assert all(residuals(telescoper, half, range(3)))
    assert not annihilator(half).right_divide(telescoper)[1]


def test_a_late_exception_is_seen():
    # The sum is 1 at n = 12, and 0 at every other index.
    found = check(Sum((-1) ** k * binomial(n, k) * binomial(k, 12), (k, 0, n)), count=2)
    assert (found.order, found.start) == (0, 13)


small = st.integers(-2, 2)
lines = st.builds(lambda p, q, r: p * n + q * k + r, st.integers(0, 1), st.integers(-1, 1), small)
factors = st.one_of(
    st.builds(binomial, lines, st.builds(lambda line, r: line + r, st.sampled_from([k, n - k]), small)),
    st.builds(lambda z: Rational(z) ** k, st.sampled_from([-1, 2, "1/3"])),
    st.builds(lambda line: 1 / (2 * line + 1), lines),
    st.builds(lambda r: rf(r - n, k + 2), small),
    lines,
)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(factors, min_size=1, max_size=2), small, st.integers(1, 2), small)
def test_random_sums(parts, low, slope, high):
    check(Sum(sympy.Mul(*parts), (k, low, slope * n + high)), count=6)


def test_shift_and_derivative_together():
    assert check(Sum(x**k / factorial(k), (k, 0, n)), count=3, shifts="n", variables="x").rank == 2


@pytest.mark.parametrize(
    ("text", "roles", "equation", "validity"),
    [
        ("sum(x^k/k!^2, k, 0, oo)", {}, "x*Dx^2 + Dx - 1", ""),
        ("sum(x^k/k, k, 1, oo)", {}, "(x - 1)*Dx^2 + Dx", "Abs(x) < 1"),
        ("Sum(binomial(n, k), (k, -oo, oo))", {}, "Sn - 2", "n >= 0"),
        ("Sum[Binomial[n + k, k]/2^k, {k, 0, Infinity}]", {}, "Sn - 2", "n >= 0"),
        ("sum(x^k/k!, k, 0, n)", {"variables": "x"}, "x*Dx^2 - (n + x)*Dx + n", "n >= 0"),
        # Gauss's sum.
        (
            "sum(rf(1/2, k)*rf(1/3, k)/(k!*(n + k + 1)!), k, 0, oo)",
            {},
            "(2*n + 3)*(3*n + 5)*Sn - 6*n - 7",
            "n >= 0",
        ),
        # The sum is 1/(n + 1), and the certificate has the limit 0 at infinity.
        ("sum(1/((k + n + 1)*(k + n + 2)), k, 0, oo)", {"shifts": "n"}, "(n + 2)*Sn - n - 1", "n >= 0"),
    ],
)
def test_infinite_sums_and_notations(text, roles, equation, validity):
    found = annihilator(text, **roles)
    assert (found, found.validity) == (dideals.operator(equation), validity)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sum(1/(n - k), k, 0, n)", "has a pole at k = n:"),
        ("sum(1/(2*k - n), k, 0, n)", "has a pole at k = n/2"),
        ("sum(1/(k - 50), k, 0, n)", "has a pole at k = 50"),
        ("sum((n - k)!, k, 0, 2*n)", "not defined in all its range"),
        ("sum(1/(n^2 + k^2), k, 1, n)", "k**2 + n**2 = 0"),
        ("sum(binomial(n + k, k), k, 0, oo)", "not shown to converge at k = oo"),
        ("sum(k!*x^k, k, 0, oo)", "not shown to converge"),
        ("sum(x^k, k, -oo, oo)", "not shown to converge"),
        ("sum(binomial(n, k), k, 0, n/2)", "write floor(n/2)"),
        ("sum(hyp1f1(1, k, 1/2), k, 0, n)", "divides by 0"),
        ("sum(k, k, m, n)", "only one symbol"),
        ("sum(k, k, 0, n^2)", "must be linear"),
        ("sum(k^n, k, 0, n)", "not holonomic"),
        ("sum(assoc_legendre(k, 2, x), k, 0, n)", "no value at k = 0"),
        ("sum(k, 2, 0, n)", "write sum(function, variable"),
        ("oo*sum(k, k, 0, n)", "can only be a limit"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(dideals.Error, match=re.escape(cause)):
        annihilator(text)


@pytest.mark.parametrize(
    "text", ["sum((-1)^k*binomial(n, k), k, 0, n)", "sum(binomial(n+k, k)*x^k, k, 0, oo)"]
)
def test_results_keep_their_range(text):
    found = annihilator(text)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.validity) == (found, found.validity)
    assert found.validity in repr(found) and found.validity
    stored = dideals.from_json(dideals.to_json(found))
    assert (stored, stored.start, stored.conditions) == (found, found.start, found.conditions)


def test_the_start_lies_beyond_a_term_that_is_zero_over_zero():
    # At n = 2 the first term is 0/0, although it is 1 for all other n.
    assert annihilator("sum((-1)^k*binomial(n, k)*(n - 2)/(n + k - 2), k, 0, n)").start == 3


@pytest.mark.parametrize("inner", ["integral(t^(k - 1)*exp(-t), t, 0, 1)", "sum(j!/(j + k + 1)!, j, 0, oo)"])
def test_each_term_must_converge(inner):
    with pytest.raises(dideals.Unsupported, match="not shown to converge"):
        annihilator(f"sum({inner}, k, 0, n)")
    assert annihilator(f"sum({inner}, k, 1, n)").order > 0


def test_first_terms_that_sympy_cannot_write_are_left_to_the_recurrence():
    third = Rational(1, 3)
    found = annihilator(Sum(sympy.jacobi(k, -3, -2, third), (k, 0, n)), shifts=[n])

    def term(degree):
        weights = (binomial(degree - 3, degree - i) * binomial(degree - 2, i) for i in range(degree + 1))
        return sum(weight * (-third) ** i * (2 * third) ** (degree - i) for i, weight in enumerate(weights))

    sums = [sum(map(term, range(last + 1))) for last in range(found.start + found.order + 4)]
    u = sympy.Function("u")
    for index in range(found.start, found.start + 4):
        assert found(u(n)).subs(n, index).replace(u, lambda at: sums[at]) == 0
