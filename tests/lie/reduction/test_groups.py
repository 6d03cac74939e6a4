"""Invariants, flows and reductions. Each is checked here by SymPy's own derivatives, at a point."""

import json
import pickle
from functools import cache, reduce

import pytest
import sympy
from sympy import Rational, atan2, cos, cosh, erf, exp, sin, sinh, sqrt

import dideals
from dideals.cli.main import main
from dideals.lie.reduction.groups.charts import chart_of
from dideals.lie.reduction.groups.flows import flow_of
from dideals.lie.reduction.groups.short_forms import coordinate

t, x, y, z, u, v, a, c, epsilon = sympy.symbols("t x y z u v a c epsilon")
f = sympy.Function("f")(t)
HEAT, KDV, BLASIUS = "u_t = u_xx", "u_t + u*u_x + u_xxx = 0", "y''' + y*y'' = 0"
LAPLACE, WAVE = "u_xx + u_yy + u_zz = 0", "u_tt = u_xx + u_yy"
SCHROEDINGER = "u_t + v_xx + (u^2 + v^2)*v = 0, u_xx - v_t + (u^2 + v^2)*u = 0"
STOKES = "u_t + u*u_x + v*u_y + p_x = u_xx + u_yy, v_t + u*v_x + v*v_y + p_y = v_xx + v_yy, u_x + v_y = 0"
PROJECTIVE = "4*t^2*Dt + 4*t*x*Dx - (x^2 + 2*t)*u*Du"
found = cache(dideals.symmetries)


def at_a_point(expression):
    symbols = sorted(expression.free_symbols, key=str)
    return expression.xreplace({s: Rational(3 + 2 * k, 17 + k).n(40) for k, s in enumerate(symbols)}).n(30)


def is_small(*expressions):
    return all(abs(each) < 1e-20 for each in at_a_point(sympy.Matrix(expressions)))


def at(equations, values):
    values, calls = dict(values), sympy.Tuple(*equations).atoms(sympy.Derivative)
    slopes = {each: reduce(sympy.diff, each.variables, values[each.expr]) for each in calls}
    return [each.xreplace(slopes | values) for each in equations]


FIELDS = [
    {t: 2 * t, x: x, u: a * u},
    {t: 4 * t**2 + 1, x: 4 * t * x, u: -(x**2 + 2 * t) * u},
    {x: a * x - y, y: x + a * y, u: u},
    {x: 1 - y, y: x, u: 1},
    {x: x + y, y: y, u: u},
    {t: x, x: t, u: 0},
    {x: y - z, y: z - x, z: x - y},
    {t: y, x: y, y: t - x},
    {t: 0, x: 2 * t, u: -x * v, v: x * u},
    {x: y + x**2, y: x * y},
    {x: x**2 - y**2 - z**2, y: 2 * x * y, z: 2 * x * z, u: -x * u},
    {x: 1 + x**2 - y**2, y: 2 * x * y},
    {t: t**2 + x**2, x: 2 * t * x},
    {x: x**3, y: y**2},
    {t: 0, x: f, u: f.diff(t), v: -x * f.diff(t, 2)},
    {t: 1, x: f, u: f.diff(t)},
]


def concrete(expression):
    return (
        expression.replace(f.func, lambda each: each**3 + 2).doit() if expression.has(f.func) else expression
    )


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_canonical_coordinates_straighten_the_field(field):
    field = {key: sympy.S(value) for key, value in field.items()}
    chart = chart_of(field)
    jacobian = concrete(sympy.Matrix([*chart.invariants.values(), chart.canonical])).jacobian(list(field))
    *others, last = jacobian * concrete(sympy.Matrix(list(field.values())))
    assert is_small(*others, last - 1)
    assert abs(at_a_point(jacobian).det()) > 1e-6


@pytest.mark.parametrize("field", FIELDS[::4] + FIELDS[-2:], ids=str)
def test_a_flow_solves_its_initial_value_problem(field):
    field = {key: sympy.S(value) for key, value in field.items()}
    images = {key: concrete(value) for key, value in flow_of(field, [], [], None).images.items()}
    starts = [images[key].subs(epsilon, 0) - key for key in field]
    rests = [
        images[key].diff(epsilon) - concrete(field[key]).subs(images, simultaneous=True) for key in field
    ]
    assert is_small(*starts, *rests)


@pytest.mark.parametrize(
    ("equation", "generator", "invariants"),
    [
        (HEAT, "2*t*Dt + x*Dx", [x / sqrt(t), u]),
        (HEAT, {t: 1, "x": c}, [x - c * t, u]),
        (KDV, "t*Dx + Du", [t, u - x / t]),
        (WAVE, "t*Dx + x*Dt", [x**2 - t**2, y, u]),
        (LAPLACE, "x*Dy - y*Dx + a*Dz", [sqrt(x**2 + y**2), z - a * atan2(y, x), u]),
    ],
)
def test_invariants_look_as_in_a_book(equation, generator, invariants):
    assert list(found(equation).invariants(generator)) == invariants


@pytest.mark.parametrize(
    ("equation", "generator", "count"),
    [("y'' = 0", "x*Dy - y*Dx", 3), ("y'' = 0", "x^2*Dx + x*y*Dy", 3), (KDV, "t*Dx + Du", 7)],
)
def test_differential_invariants(equation, generator, count):
    symmetries = found(equation)
    field = symmetries.prolongation(generator, 2)
    symbols = {key: sympy.Dummy() for key in field}
    symbols[symmetries.coordinates[-1]] = symbols[symmetries.unknowns[0]]
    column = sympy.Matrix(list(symmetries.invariants(generator, 2))).xreplace(symbols)
    jacobian = column.jacobian([symbols[key] for key in field])
    assert is_small(*(jacobian * sympy.Matrix(list(field.values())).xreplace(symbols)))
    assert len(column) == count and abs(at_a_point(jacobian * jacobian.T).det()) > 1e-12


def test_flows_move_solutions():
    gaussian = exp(-epsilon * x**2 / (4 * epsilon * t + 1)) / sqrt(4 * epsilon * t + 1)
    assert found(HEAT).flow(PROJECTIVE)(1).rhs == gaussian
    assert found(WAVE).flow("t*Dx + x*Dt", "a").images[x] == x * cosh(a) + t * sinh(a)
    assert found("u_t + u*u_x = 0").flow("u*Dx")("x/t").rhs == x / (t + epsilon)
    wave = found(SCHROEDINGER).flow("2*t*Dx + x*(u*Dv - v*Du)")([cos(t), sin(t)])
    assert is_small(*at(found(SCHROEDINGER).equations, dict(each.args for each in wave)))
    assert wave[0].rhs.has(x, epsilon)


@pytest.mark.parametrize(
    ("equation", "generators", "size"),
    [
        (HEAT, "(1 + 4*t^2)*Dt + 4*t*x*Dx - (x^2 + 2*t + a)*u*Du", 1),
        (KDV, "a*Dt + t*Dx + Du", 1),
        ("u_t + u*u_x = u_xx", "(1 + t^2)*Dt + t*x*Dx + (x - t*u)*Du", 1),
        (LAPLACE, ["x*Dy - y*Dx", "x*Dx + y*Dy + z*Dz + a*u*Du"], 1),
        (WAVE, "t*Dx + x*Dt + u*Du", 2),
        ("u_xt = sin(u)", "x*Dx - t*Dt", 1),
        ("u_xt = exp(u)", "x^2*Dx + t^2*Dt - 2*(x + t)*Du", 1),
        ("u_t = diff(u^n*u_x, x)", "(n + 2)*t*Dt + x*Dx - u*Du", 1),
        (SCHROEDINGER, "2*t*Dx + x*(u*Dv - v*Du)", 1),
        (STOKES, ["Dt", "2*t*Dt + x*Dx + y*Dy - u*Du - v*Dv - 2*p*Dp"], 1),
    ],
)
def test_the_ansatz_gives_combinations_of_the_reduced_equations(equation, generators, size):
    """With trial functions for the new unknowns, the old residuals are the new ones times one matrix."""
    symmetries = found(equation)
    reduction = symmetries.reduction(generators)
    assert len(reduction.variables) == size and len(reduction.equations) == len(symmetries.equations)
    rows = []
    for k in range(len(reduction.equations) + 1):
        bodies = [exp(sum((j + k + 2) * s / (3 + i + k * k) for i, s in enumerate(each.args))) + j * k + 1
                  for j, each in enumerate(reduction.unknowns)]  # fmt: skip
        trial = {e.func: sympy.Lambda(e.args, b) for e, b in zip(reduction.unknowns, bodies, strict=True)}
        old = at(symmetries.equations, {each.lhs: each.rhs.subs(trial) for each in reduction.ansatz})
        new = [
            each.xreplace(reduction.variables)
            for each in at(reduction.equations, zip(reduction.unknowns, bodies, strict=True))
        ]
        rows.append(old + new)
    values, count = at_a_point(sympy.Matrix(rows)), len(reduction.equations)
    weights = values[:count, count:].solve(values[:count, :count])
    assert abs(weights.det()) > 1e-9
    assert (values[count, count:] * weights - values[count, :count]).norm() < 1e-15 * values.norm()


@pytest.mark.parametrize(
    ("equation", "generators", "text"),
    [
        (KDV, "Dt + c*Dx", "diff(v(z), z, z, z) + v(z)*diff(v(z), z) - c*diff(v(z), z) = 0"),
        (KDV, ["Dt", "3*t*Dt + x*Dx - 2*u*Du"], "v^2 + 12*v = 0"),
        ("u_xt = sin(u)", "x*Dx - t*Dt", "z*diff(v(z), z, z) + diff(v(z), z) - sin(v(z)) = 0"),
        (
            "f_y*f_xy - f_x*f_yy = f_yyy",
            "2*x*Dx + y*Dy + f*Df",
            "2*diff(v(z), z, z, z) + v(z)*diff(v(z), z, z) = 0",
        ),
        ("u_tt = u_xx", "Dt + c*Dx", "(c^2 - 1)*diff(v(z), z, z) = 0"),
        (HEAT, ["Dx", "Dt + Du"], "1 = 0"),
        ("y'' = y^2", "Dx", "w(z)*diff(w(z), z) - z^2 = 0"),
        ("y'' + p(x)*y' + q(x)*y = 0", "y*Dy", "diff(w(x), x) + p(x)*w(x) + q(x) + w(x)^2 = 0"),
        ("y'' = 0", ["Dy", "x*Dy"], "w(x) = 0"),
        ("u_xt = 0", "Dt + c*Dx", "assuming c != 0"),
        (HEAT, ["Dx", "Dt + a*Du"], "assuming a != 0"),
        ("u_t = u_xx/u_x^2", "Dx", "1 = 0"),
        ("u_t = diff(u^(-4/3)*u_x, x)", "Dx", "diff(v(t), t) = 0"),
        ("u_t = diff(u^(-4/3)*u_x, x)", "Dt", "3*v(x)*diff(v(x), x, x) - 4*diff(v(x), x)^2 = 0"),
        ("u_t + abs(u)*u_x = 0", "t*Dx + Du", "t*diff(v(t), t) + v(t) = 0"),
        ("y'' = abs(y)^3", "x*Dx - y*Dy", "w(z)*diff(w(z), z) - 3*w(z) - z^3 + 2*z = 0"),
        (
            "u_t = u_xx/(1 + u_x^2)",
            "Dt + u*Dx - x*Du",
            "r*diff(v(r), r, r) + r^3*diff(v(r), r)^2 + r^2*diff(v(r), r)^3 + 2*diff(v(r), r) + r = 0",
        ),
    ],
)
def test_classical_reductions(equation, generators, text):
    assert str(found(equation).reduction(generators)).splitlines()[-1] == text


@pytest.mark.parametrize(
    ("equation", "generator", "slope"),
    [
        ("u_t = sqrt(u_x^2 + u_y^2)", "x*Dy - y*Dx", -1),
        ("u_t = abs(u_x)*u_xx", "3*t*Dt + x*Dx", -1),
        ("u_t = u_x^n*u_xx", "(n + 2)*t*Dt + x*Dx", -1),
        ("u_x = sqrt(u_t)*u_xx", "Dt - (c - 1)*Dx", 1),
        ("u_t = abs(u)*u_xx", "t*Dt - u*Du", 1),
    ],
)
def test_roots_and_absolute_values_keep_their_branches(equation, generator, slope):
    """The old residual is the new one times a factor, which is the same for two trial functions."""
    reduction = found(equation).reduction(generator)
    (new,), (ansatz,), (call,), ratios = reduction.equations, reduction.ansatz, reduction.unknowns, []
    for k in (1, 2):
        body = exp(slope * k * sum(call.args))
        old = at(
            found(equation).equations, {ansatz.lhs: ansatz.rhs.subs(call.func, sympy.Lambda(call.args, body))}
        )
        ratios.append(old[0] / at([new], {call: body})[0].xreplace(reduction.variables))
    assert is_small(ratios[0] / ratios[1] - 1)


def test_branches_and_implicit_solutions_are_lifted():
    wave, height = found(KDV).reduction("Dt + c*Dx"), sympy.Function("v")(z)
    rate = 1 / sqrt(a + 3 * c * y**2 - y**3)
    branches = [sympy.Eq(sympy.Integral(rate, (y, height)), sign * z / sqrt(3)) for sign in (1, -1)]
    lifted = wave.lift(branches)
    assert [each.lhs.limits[0][1] for each in lifted] == [found(KDV).unknowns[0]] * 2
    assert is_small(lifted[0].rhs - (x - c * t) / sqrt(3), lifted[0].rhs + lifted[1].rhs)
    with pytest.raises(dideals.InvalidInput, match="does not solve"):
        wave.lift(sympy.Eq(height**3, z))
    call = sympy.Function("w")(z)
    lifted = found("y'' = y").reduction("Dx").lift([sympy.Eq(call, z), sympy.Eq(call, -z)])
    assert [sympy.simplify(each.rhs.diff(x) / each.rhs) for each in lifted] == [1, -1]
    assert found(HEAT).flow("Dx")("u(t, x) = x").rhs == x - epsilon


def test_a_flow_with_a_root_is_real():
    assert flow_of({x: x**4}, [], [], None).images[x] == x / (1 - 3 * epsilon * x**3) ** Rational(1, 3)


def test_a_system_takes_its_generators_in_either_order():
    oscillator = found("x'' = -x*(x^2 + y^2), y'' = -y*(x^2 + y^2)")
    pair = ["Dt", "x*Dy - y*Dx"]
    assert oscillator.reduction(pair).equations == oscillator.reduction(pair[::-1]).equations


def test_solutions_are_lifted():
    first, second = sympy.symbols("C1 C2")
    for generator, solution in (
        ("2*t*Dt + x*Dx", first + second * erf(x / (2 * sqrt(t)))),
        ("2*t*Dx - x*u*Du", first * exp(-(x**2) / (4 * t)) / sqrt(t)),
    ):
        reduction = found(HEAT).reduction(generator)
        assert reduction.lift(dideals.dsolve(reduction.equations, reduction.unknowns)).rhs == solution
    soliton = found(KDV).reduction("Dt + c*Dx").lift("3*c/cosh(sqrt(c)*z/2)^2")
    assert is_small(*at(found(KDV).equations, [soliton.args]))
    implicit = found("u_t + u*u_x = 0").reduction("Dt + u*Dx").lift("sin(z)")
    assert implicit.rhs == sin(x - t * implicit.lhs).expand()


@pytest.mark.parametrize(
    ("equation", "generators", "order"),
    [
        (BLASIUS, ["x*Dx - y*Dy", "Dx"], 1),
        (BLASIUS, "x*Dx - y*Dy", 2),
        ("y'' = (1 + y'^2)^(3/2)", ["Dx", "Dy"], 0),
        ("y''' = 3*y'*y''^2/(1 + y'^2) + (1 + y'^2)^2", ["x*Dy - y*Dx", "Dx", "Dy"], 0),
    ],
)
def test_the_order_of_an_ode_is_lowered(equation, generators, order):
    """Along a Taylor polynomial that meets the old equation at x = 1, the new one holds there."""
    symmetries = found(equation)
    reduction = symmetries.reduction(generators)
    (old,), (new,), (variable,) = symmetries.unknowns, reduction.unknowns, reduction.variables
    top = 2 + ("'''" in equation)
    curve = sum((x - 1) ** k * Rational(k + 2, 3 + k * k) for k in range(top)) + a * (x - 1) ** top
    rest = at(symmetries.equations, {old: curve})[0].subs(x, 1)
    curve = curve.subs(a, -rest.subs(a, 0) / rest.diff(a))
    place, height = at([reduction.variables[variable], reduction.invariants[new]], {old: curve})
    values = {variable: place}
    for k in range(order + 1):
        values[new.diff(variable, k)], height = height, height.diff(x) / place.diff(x)
    assert reduction.equations[0].has(new.diff(variable, order))
    assert is_small(reduction.equations[0].xreplace(values).subs(x, 1))


def test_solutions_of_a_lowered_ode_are_lifted():
    for generators, solution in (("Dx", "-z^2/3"), (["Dx", "x*Dx - y*Dy"], "2*z")):
        lifted = found(BLASIUS).reduction(generators).lift(solution)
        assert is_small(*at(found(BLASIUS).equations, [lifted.args])) and lifted.rhs.has(x)
    spiral = found("y' = (x + y)/(x - y)").reduction("x*Dy - y*Dx").lift("1/z")
    slope, call = (spiral.lhs - spiral.rhs).diff(x), sympy.Function("y")(x)
    assert is_small(slope.subs(call.diff(x), (x + call) / (x - call)).subs(call, y))


def test_new_names_clash_with_nothing():
    reduction = found("u_t = z*u_xx + v*u_x + epsilon*u").reduction("Dt + s*Dx")
    assert str(reduction.unknowns) == "(w(xi),)"
    assert str(found("u_t = z*u_xx + v*u_x + epsilon*u").flow("Dt").parameter) == "epsilon1"
    assert found(KDV).reduction("a*Dt + t*Dx + Du").assumptions == (a,)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: found(HEAT).invariants("x*Dx"), "not a symmetry"),
        (lambda: found(HEAT).invariants("Dx", -1), "non-negative"),
        (lambda: found(HEAT).invariants({}), "is zero"),
        (lambda: found(HEAT).flow("x*Dx"), "not a symmetry"),
        (lambda: found(HEAT).flow("Dx", "t"), "the name t occurs"),
        (lambda: found(HEAT).flow("Dx")("x^2"), "does not solve"),
        (lambda: found(HEAT).reduction("u*Du"), "not transversal"),
        (lambda: found(HEAT).reduction(["Dx", "Dx + u*Du"]), "not transversal"),
        (lambda: found(HEAT).reduction(["Dx", "2*t*Dx - x*u*Du"]), "subalgebra.*not closed"),
        (lambda: found(HEAT).reduction(["Dx", "2*Dx"]), "dependent"),
        (lambda: found(HEAT).reduction([]), "at least one"),
        (lambda: found(HEAT).reduction("Dt").lift("x^2"), "does not solve"),
        (lambda: found(HEAT).reduction("Dt").lift("t*x"), "old coordinate t"),
        (lambda: found(HEAT).reduction("Dt").lift([1, 2]), "one formula"),
        (lambda: found(BLASIUS).reduction("Dx").lift(0), "constant"),
        (lambda: found("y'' = y'^2").linearisation().pull_back("x^2"), "does not solve"),
        (lambda: found("y'' = 0").reduction(["Dx", "Dy", "x*Dy"]), "too many"),
        (lambda: found("y' = 1").reduction("Dx + Dy"), "every solution is invariant"),
        (lambda: found("y''' = 0").reduction(["Dx", "x*Dx + y*Dy", "x^2*Dx + 2*x*y*Dy"]), "not solvable"),
    ],
)
def test_errors_name_their_cause(work, cause):
    with pytest.raises(dideals.Error, match=cause):
        work()


def test_results_are_stored():
    lowered = found(BLASIUS).reduction(["Dx", "x*Dx - y*Dy"])
    heat = found(HEAT)
    for result in (heat.invariants("Dt", 1), heat.flow(PROJECTIVE), heat.reduction(PROJECTIVE), lowered):
        assert dideals.from_json(dideals.to_json(result)) == result == pickle.loads(pickle.dumps(result))
        assert result.latex() in result._repr_latex_()
    assert dideals.from_json(dideals.to_json(lowered)).lift("2*z") == lowered.lift("2*z")
    damaged = json.loads(dideals.to_json(lowered))
    damaged["value"]["variables"][0].pop()
    with pytest.raises(dideals.InvalidInput, match="pairs"):
        dideals.from_json(json.dumps(damaged))


def test_the_command_prints_a_table(capsys):
    assert main(["symmetries", "--reduce", "--json", "u_t = u*u_x + u_xxx"]) == 0
    record = dideals.from_json(capsys.readouterr().out)
    rows = record["reductions"]
    assert record["is_optimal_system"] and len(rows) == 6
    assert {"z": "x/t**(1/3)"} in [row["variables"] for row in rows]
    assert main(["symmetries", "--reduce", "u_t = I*u_xx"]) == 0
    text = capsys.readouterr().out
    assert (
        "Reductions by each generator" in text and "u*Du  # X3\n    the reduction is not transversal" in text
    )
    assert main(["symmetries", "--reduce", "u_xt = exp(u)"]) == 0
    assert "No reductions by the finite part" in capsys.readouterr().out
    assert main(["symmetries", "--reduce", "u_t = exp(u)*(u_xx + u_x^2)"]) == 0
    assert "at a = 0\n    u(t, x) = v(t) + 2*log(x)" in capsys.readouterr().out
    assert main(["symmetries", "--reduce", "--no-generators", HEAT]) != 0


def test_a_change_of_variables_that_would_fill_pages_is_given_up():
    names = sympy.symbols("a:f")
    assert coordinate(sympy.expand(sum(names) ** 2)) == sum(names) ** 2
    with pytest.raises(dideals.NoClosedForm, match="grow too long"):
        coordinate(sympy.expand(sum(names) ** 6) + x)
