"""dsolve for nonlinear ODEs. Answers are checked with SymPy's derivatives and floating-point numbers."""

import pickle
from random import Random

import pytest
import sympy
from sympy import Eq, Function, Rational, atan, exp, log, pi, sqrt, symbols, tan

import dideals
from dideals.lie.reduction.solving import method_choice

x, t, a, n, C1 = symbols("x t a n C1")
y, f = Function("y")(x), Function("f")
p, q = y.diff(x), y.diff(x, 2)


def branches(answer):
    return answer if isinstance(answer, list) else [answer]


def solves(equation, branch):
    """At each sample where the branch is real and its inequalities hold; and there is such a sample."""
    height, place = sympy.Symbol("height"), x
    if isinstance(branch, tuple):
        place, branch = branch[0].rhs, branch[1]
        field, jets = {t: 1 / place.diff(t)}, [branch.rhs]
    elif branch.lhs == y:
        field, jets = {x: 1}, [branch.rhs]
    else:
        level = (branch.lhs - branch.rhs).subs(y, height)
        field, jets = {x: 1, height: -level.diff(x) / level.diff(height)}, [height]
    for _ in range(sympy.ode_order(equation, y)):
        jets.append(sum(jets[-1].diff(key) * value for key, value in field.items()))
    rest = equation.xreplace({y.diff(x, k): each for k, each in enumerate(jets)} | {x: place})
    parts = [rest, *jets, *(each.lhs.subs(y, height) for each in branch.valid_where)]
    names, random, sizes = list(sympy.ordered(sympy.Tuple(*parts).free_symbols)), Random(0), []
    numbers = sympy.lambdify(names, parts, "mpmath")
    for _ in range(40):
        values = list(map(complex, numbers(*(random.uniform(-2, 2) for _ in names))))
        if all(abs(each.imag) < 1e-9 for each in values) and all(v.real > 0 for v in values[len(jets) + 1 :]):
            sizes.append(abs(values[0]) / (1 + max(map(abs, values[1:])) ** 3))
    return bool(sizes) and max(sizes) < 1e-8


@pytest.mark.parametrize(
    "equation",
    [
        p + y - x * y**3,
        p - y - x * y**n,
        (x - y) * p - x - y,
        x * p - y - sqrt(x**2 + y**2),
        p - sqrt(1 - y**2),
        x**3 * q - (y - x * p) ** 2,
        y - 2 * x * p - p**3,
        y - x * p - sqrt(1 + p**2),
        (p - y) * (y * p - x),
        x * (sqrt(p**2 + 1) + p) - y,
        2 * p * y.diff(x, 3) - 3 * q**2,
    ],
)
def test_general_solutions(equation):
    answer, order = dideals.dsolve(equation, y), sympy.ode_order(equation, y)
    for branch in branches(answer):
        assert solves(equation, branch)
        assert set(symbols(f"C1:{order + 1}")) <= sympy.Tuple(branch).free_symbols
    assert all(solves(equation.subs(n, 3), each) for each in answer.lost)


def test_arbitrary_functions():
    assert dideals.dsolve(p - f(y / x) - y / x, y)[0].lhs.has(sympy.Integral(1 / f(t), (t, y / x)))
    for branch in dideals.dsolve(p - f(x) * y**3, y):
        assert sympy.simplify(branch.rhs.diff(x) - f(x) * branch.rhs**3) == 0


@pytest.mark.parametrize(
    ("equation", "conditions", "value"),
    [
        ("y' = -x/y", "y(0) = -2", -sqrt(4 - x**2)),
        ("y' = sqrt(y)", "y(0) = 1", (x + 2) ** 2 / 4),
        ("y' = cos(y)^2", "y(0) = -3*pi", atan(x) - 3 * pi),
        ("x*y' = exp(-y)", "y(-1) = 0", log(log(-x) + 1)),
        ("y' = sin(y)", "y(0) = pi", pi),
        ("y'' = 2*y^3", "y(0) = 1, y'(0) = -1", 1 / (x + 1)),
        ("y'' = 2*y*y'", "y(0) = 0, y'(0) = 1", tan(x)),
        ("y'' = 2*y*y'", "y(0) = 1, y'(0) = 1", 1 / (1 - x)),
        ("y*y'' = 1 + y'^2", "y(0) = 1, y'(0) = 0", sympy.cosh(x)),
        ("y'' + 3*y*y' + y^3 = 0", "y(0) = 0, y'(0) = 2", 2 * x / (x**2 + 1)),
    ],
)
def test_initial_values(equation, conditions, value):
    answer = dideals.dsolve(equation, ics=conditions)
    assert answer.is_unique and answer.lhs == y
    for place in (Rational(-9, 10), Rational(1, 7)):
        assert abs((answer.rhs - value).subs(x, place).n(30, chop=True)) < 1e-20


def test_conditions_without_a_unique_solution():
    both = dideals.dsolve(p**2 - 4 * y, y, {y.subs(x, 0): 1})
    assert {each.rhs for each in both} == {(x + 1) ** 2, (x - 1) ** 2} and both.is_unique is False
    assert dideals.dsolve("y' = -x/y", ics="y(0) = a").valid_where == (a > 0,)
    with pytest.raises(dideals.InvalidInput, match="no solution"):
        dideals.dsolve("y*y' = 1", ics="y(0) = 0")
    assert dideals.dsolve("y*y'' + y'^2 = 0", ics="y(0) = 1, y(1) = 2") == Eq(y, sqrt(3 * x + 1))
    with pytest.raises(dideals.Undecided):
        # The only candidate has a pole between the points.
        dideals.dsolve("y*y'' = 2*y'^2", ics="y(0) = 1, y(1) = -1")


def test_a_family_is_not_split_by_roots_of_its_constants():
    assert len(dideals.dsolve(q + y * p - y**3, y)) == 1
    answer = dideals.dsolve(4 * y**2 * y.diff(x, 3) - 18 * y * p * q + 15 * p**3, y)
    assert sympy.degree(answer.rhs.base, x) == 2 and answer.rhs.exp == -2


def test_lines_are_lost_among_circles():
    lost = dideals.dsolve((1 + p**2) * y.diff(x, 3) - 3 * p * q**2, y).lost
    assert any(each.rhs.diff(x, 2) == 0 and len(each.rhs.free_symbols) == 3 for each in lost)


def test_constants_that_make_a_relation_void_give_no_solution():
    # u'' = 2·u·u' for t = x·y and u = y. At C1 = 0 its relation is 0 = 0.
    answer = dideals.dsolve(y * q - 2 * p**2 - 2 * y * p * (x * p + y) ** 2, y)
    assert Eq(y, C1) in answer.lost and all(each.lhs == y for each in answer.lost)


def test_an_unsolved_linear_form_is_named():
    with pytest.raises(dideals.NoClosedForm, match="linear form") as caught:
        dideals.dsolve(q + p**2 + f(x), y)
    v = caught.value.substitution[1]
    assert (
        v.rhs == exp(y) and caught.value.remaining.lhs == v.lhs.diff(*v.lhs.args, 2) + f(*v.lhs.args) * v.lhs
    )


def test_first_integrals_are_the_answer_of_last_resort(monkeypatch):
    monkeypatch.setattr(method_choice, "_LONGEST_RELATIONS", 0)
    monkeypatch.setattr(method_choice, "_GENERATORS", 0)
    answer = dideals.dsolve("(x*y' - y)*y'' + 4*y'^2 = 0", ics="y(1) = 1, y'(1) = 4")
    assert len(answer[0]) == 2
    assert dideals.from_json(dideals.to_json(answer)) == answer == pickle.loads(pickle.dumps(answer))
    for each in answer[0]:
        assert sympy.simplify(each.lhs.diff(x).subs(q, 4 * p**2 / (y - x * p))) == 0
        assert each.lhs.xreplace({p: 4, y: 1, x: sympy.S.One}).equals(each.rhs)


def test_a_fall_from_rest_holds_to_its_end():
    # The fall from 1 to 1/4 takes (π/3 + √3/4)/√2.
    end = {y: Rational(1, 4), x: (pi / 3 + sqrt(3) / 4) / sqrt(2)}
    answer = dideals.dsolve("y'' = -1/y^2", ics="y(0) = 1, y'(0) = 0")
    assert min(abs((each.lhs - each.rhs).xreplace(end).n(20, chop=True)) for each in answer) < 1e-15


# The generator x·∂y of the second has a speed that depends on its invariant.
@pytest.mark.parametrize(("order", "top"), [(3, -y * q), (2, (x * p - y) ** 3 + exp(x))])
def test_the_lower_equation_is_a_consequence(order, top):
    with pytest.raises(dideals.NoClosedForm) as caught:
        dideals.dsolve(y.diff(x, order) - top, y)
    error = pickle.loads(pickle.dumps(caught.value))
    (u, variable), (v, function) = (each.args for each in error.substitution)
    rest = error.remaining.lhs.xreplace(
        {v.diff(u): function.diff(x) / variable.diff(x), v: function, u: variable}
    )
    assert sympy.ode_order(error.remaining, v) == 1
    assert sympy.cancel(rest.subs(y.diff(x, order), top)) == 0 != sympy.cancel(rest)


@pytest.mark.parametrize("equation", ["y' = sqrt(y)", "y' = y^3", "y' = y^2", "y = 2*x*y' + y'^3"])
def test_answers_are_kept_and_shown(equation):
    answer = dideals.dsolve(equation)
    assert answer.lost == (Eq(y, 0),) and "may miss" in answer._repr_latex_() and "#" not in str(answer)
    for copy in (pickle.loads(pickle.dumps(answer)), dideals.from_json(dideals.to_json(answer))):
        assert (copy, repr(copy), copy.lost) == (answer, repr(answer), answer.lost)


def test_an_answer_is_an_ordinary_equation():
    answer, plain = dideals.dsolve("y' = exp(-y)"), Eq(y, log(C1 + x))
    assert answer == plain and plain == answer and {answer} == {plain}
    assert type(answer.subs(C1, 1)) is Eq
    assert sympy.checkodesol(p - exp(-y), answer) == (True, 0)


@pytest.mark.parametrize("text", ["y*y' = 1", "(1 + exp(y) + cos(y))*y' = x", "x = y'^3 + y'"])
def test_a_program_that_takes_the_right_side_learns_that_there_is_none(text):
    answer = dideals.dsolve(text)
    assert not hasattr(answer, "rhs")
    with pytest.raises(dideals.Unsupported, match="list of branches"):
        _ = answer.rhs


@pytest.mark.parametrize(
    ("equation", "value"),
    [
        (p - sympy.sin(y), 2 * atan(C1 * exp(x))),
        (p - 1 - y**2, tan(C1 + x)),
        (p - (x + y + 1) ** 2, tan(C1 + x) - x - 1),
        (p - y * (1 - y), 1 / (1 + C1 * exp(-x))),
        (p + a * sqrt(y), (C1 - a * x) ** 2 / 4),
        (p - sympy.cos(2 * y) ** 2, atan(C1 + 2 * x) / 2),
        (x * p - y - x * exp(y / x), -x * log(C1 - log(x))),
    ],
)
def test_textbook_forms(equation, value):
    assert dideals.dsolve(equation, y) == Eq(y, value)


def test_real_cube_roots():
    third = Rational(1, 3)
    assert {each.rhs for each in dideals.dsolve("3*y^2*y' = 1")} == {(C1 + x) ** third, -((C1 - x) ** third)}
    assert dideals.dsolve("3*y^2*y' = 1", ics="y(0) = -1") == Eq(y, -((1 - x) ** third))


def test_inequalities_are_plain_and_hold_the_range_of_an_arc():
    assert dideals.dsolve("y' = sqrt(1 - y^2)").valid_where == (sympy.cos(C1 + x) > 0,)
    assert set(dideals.dsolve("x = atan(y')").valid_where) == {2 * x + pi > 0, pi - 2 * x > 0}
    assert set(dideals.dsolve("y' = sin(y)", ics="y(0) = a").valid_where) == {a + pi > 0, pi - a > 0}


def test_lost_solutions_are_real_and_name_their_exponents():
    (zero,) = dideals.dsolve(p - y**n, y).lost
    assert (zero, zero.valid_where) == (Eq(y, 0), (n > 0,))
    assert dideals.dsolve("y' = 2 + cos(y)").lost == ()


def test_a_solution_through_a_singular_point_has_no_corner():
    assert {each.rhs for each in dideals.dsolve("y*y' = x", ics="y(0) = 0")} == {x, -x}


def test_initial_values_that_put_sines_into_exponents():
    found = dideals.dsolve("y'' = -y'^2*tan(y)", ics="y(-1/3) = -1/5, y'(-1/3) = 1").rhs
    # y′/cos(y) is constant, so atanh(sin(y)) is linear in x.
    start = sympy.Rational(-1, 5)
    wanted = sympy.asin(sympy.tanh(sympy.atanh(sympy.sin(start)) + 1 / (3 * sympy.cos(start))))
    assert abs(sympy.N(found.subs(x, 0) - wanted, 30)) < 1e-25
