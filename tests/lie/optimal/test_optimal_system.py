"""`optimal_system` on the algebras of equations."""

import json
import pickle
from functools import cache
from itertools import combinations

import pytest
import sympy

import dideals
from dideals import InvalidInput, Undecided, Unsupported
from dideals.lie.algebra.vectors import Generators, VectorField

symmetries = cache(dideals.symmetries)
system_of = cache(lambda equation: symmetries(equation).optimal_system())
HEAT, BURGERS, KDV = "u_t = u_xx", "u_t = u_xx + u*u_x", "u_t + u*u_x + u_xxx = 0"


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (HEAT, "(a - 1/2)*X3 + X4, where a >= 0; X1 + a*X3 + X6; X1 + X5; X1 + X3; X1 - X3; X1; X2; X3"),
        (BURGERS, "X4; X1 + X5; X1 + X3; X1; X2"),
        (KDV, "X4; X1 + X3; X1 - X3; X1; X3; X2"),
    ],
)
def test_the_classical_lists_are_free_of_repeats(equation, expected):
    system = system_of(equation)
    assert "; ".join(member.combination() for member in system) == expected
    assert system.is_proved_distinct and system.is_finite_part == (equation == HEAT)
    assert all(map(symmetries(equation).is_symmetry, system))


def test_the_table_has_the_sign_of_olver():
    table = system_of(KDV).adjoint_table
    assert table.constants[0][3] == (-3 * table.parameter, 0, 0, 1)
    assert table.constants[3][0] == (sympy.exp(3 * table.parameter), 0, 0, 0)
    assert str(table).startswith("Ad ") and r"e^{3 \epsilon} X_{1}" in table.latex()


def test_a_subalgebra_is_checked():
    found = symmetries(HEAT)
    system = found.optimal_system(["Dx", "2*t*Dt + x*Dx"])
    assert list(map(str, system)) == ["2*t*Dt + x*Dx", "Dx"] and not system.is_finite_part
    for given, cause in [
        ("Dx", "a list"),
        (["x*Dx"], "not a symmetry"),
        (["0*Dx"], "dependent"),
        (["Dx", "2*Dx"], "dependent"),
        (["Dx", "2*t*Dx - x*u*Du"], "not closed"),
    ]:
        with pytest.raises(InvalidInput, match=cause):
            found.optimal_system(given)


def test_free_parameters_avoid_the_names_of_the_equation():
    system = system_of("u_t = (u^a*u_x)_x")
    assert system[0].parameters == (sympy.Symbol("b"),)
    assert str(system).splitlines()[1] == "Assuming a != 0 and 3*a + 4 != 0"


@pytest.mark.parametrize(
    ("equation", "size", "region"),
    [("y''' + k*y = 0", 7, "k"), ("y'' - (k + 1)*y = 1/y^3", 3, "k + 1")],
)
def test_a_parameter_under_a_root_is_said_to_be_positive(equation, size, region):
    system = system_of(equation)
    assert (len(system), system.region, system.is_proved_distinct) == (size, (sympy.S(region),), True)
    assert str(system).splitlines()[1] == f"Assuming {region} > 0"


def test_a_sign_that_does_not_matter_is_not_asked_for():
    system, k = symmetries("u_t = k*u_xx").optimal_system(), sympy.Symbol("k")
    assert (len(system), system.assumptions, system.region, system.is_proved_distinct) == (8, (k,), (), True)
    # X1 + c*X6 is elliptic just if c*k > 0.
    assert (system[1].coefficients[5] / system[1].coefficients[0] * k).is_positive


def test_members_are_written_with_small_integers():
    system = symmetries("u_tt - u_xx + sin(u) = 0").optimal_system()
    assert [member.combination() for member in system] == ["X3", "X2", "X1", "X1 - X2", "X1 + X2"]


def test_complex_generators_of_a_real_equation_are_made_real(monkeypatch):
    found = dideals.symmetries("y'' + y = 1/y^3")
    x, y = found.coordinates
    # Their real span is closed under commutators too, but holds no real field.
    waves = [sympy.exp(sign * 2 * sympy.I * x) for sign in (1, -1)]
    basis = [VectorField({x: each, y: y * each.diff(x) / 2}) for each in (sympy.I, *waves)]
    monkeypatch.setattr(found, "generators", lambda: Generators(basis))
    system = found.optimal_system()
    assert len(system) == 3 and "With X1 = " in str(system) and all(map(found.is_symmetry, system))
    values, slopes = ([complex(each[x].diff(x, k).subs(x, 2)) for each in system.generators] for k in (0, 1))
    assert all(abs(each.imag) < 1e-12 for each in values + slopes)
    for i, j in combinations(range(3), 2):
        expected = sum(c * v for c, v in zip(system.commutator_table.constants[i][j], values, strict=True))
        assert abs(values[i] * slopes[j] - values[j] * slopes[i] - expected) < 1e-12


def test_complex_generators_are_refused_elsewhere():
    with pytest.raises(Unsupported, match="complex numbers"):
        symmetries(KDV).optimal_system(["Dt + I*Dx"])


@pytest.mark.parametrize("equation", ["u_t = u_xx + 1", "u_t = u_xx + u + exp(t)"])
def test_the_finite_part_of_an_inhomogeneous_equation_is_closed(equation):
    found = symmetries(equation)
    system = system_of(equation)
    assert (len(system.generators), len(system), system.is_proved_distinct) == (6, 8, True)
    assert all(map(found.is_symmetry, system.generators)) and "With X6 = " in str(system)


def test_an_empty_finite_part_is_pointed_out():
    assert "finite part is zero" in str(symmetries("u_xt = exp(u)").optimal_system())


def test_orbits_with_no_quadratic_form_are_not_called_distinct():
    system = symmetries("y'' = 0").optimal_system()
    assert not system.is_proved_distinct and "not proved free of repeats" in str(system)
    assert max(len(member.parameters) for member in system) == 1


def test_a_finite_part_that_is_no_algebra(monkeypatch):
    found = dideals.symmetries(HEAT)
    generators = found.generators()
    del generators[2]
    monkeypatch.setattr(found, "generators", lambda: generators)
    with pytest.raises(Undecided, match="finite part.*not closed"):
        found.optimal_system()


@pytest.mark.parametrize(
    "equation", ["u_t = u_xx + 1", "y''' + k*y = 0", "u_t = (u^a*u_x)_x", "y'' = y^2 + x"]
)
def test_the_result_is_stored(equation):
    system = system_of(equation)
    for copy in (pickle.loads(pickle.dumps(system)), dideals.from_json(dideals.to_json(system))):
        assert copy == system and copy.latex() == system.latex() and str(copy) == str(system)
        assert list(map(vars, copy)) == list(map(vars, system))
        assert copy.commutator_table == system.commutator_table


@pytest.mark.parametrize("key", ["members", "generators", "commutators", "assumptions", "region", "distinct"])
def test_damaged_data_is_refused(key):
    data = json.loads(dideals.to_json(system_of(KDV)))
    data["value"][key] = [{}]
    with pytest.raises(InvalidInput, match="damaged"):
        dideals.from_json(json.dumps(data))
