"""`optimal_system` on the algebras of equations."""

import json
import pickle
from functools import cache

import pytest
import sympy

import dideals
from dideals import InvalidInput, Undecided

symmetries = cache(dideals.symmetries)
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
    system = symmetries(equation).optimal_system()
    assert "; ".join(member.combination() for member in system) == expected
    assert system.is_proved_distinct and system.is_finite_part == (equation == HEAT)
    assert all(map(symmetries(equation).is_symmetry, system))


def test_the_table_has_the_sign_of_olver():
    table = symmetries(KDV).optimal_system().adjoint_table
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
    system = symmetries("u_t = (u^a*u_x)_x").optimal_system()
    assert system.assumptions == (sympy.Symbol("a"),) and system[0].parameters == (sympy.Symbol("b"),)


def test_a_cube_root_of_a_parameter_is_real():
    system = symmetries("y''' + k*y = 0").optimal_system()
    assert (len(system), system.assumptions, system.is_proved_distinct) == (7, (sympy.Symbol("k"),), True)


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


@pytest.mark.parametrize("equation", [HEAT, "y''' + y = 0", "u_t = (u^n*u_x)_x", "y'' = y^2 + x"])
def test_the_result_is_stored(equation):
    system = symmetries(equation).optimal_system()
    for copy in (pickle.loads(pickle.dumps(system)), dideals.from_json(dideals.to_json(system))):
        assert copy == system and copy.latex() == system.latex() and str(copy) == str(system)
        assert list(map(vars, copy)) == list(map(vars, system))
        assert copy.adjoint_table == system.adjoint_table


@pytest.mark.parametrize("key", ["members", "generators", "commutators", "assumptions", "distinct"])
def test_damaged_data_is_refused(key):
    data = json.loads(dideals.to_json(symmetries(KDV).optimal_system()))
    data["value"][key] = [{}]
    with pytest.raises(InvalidInput, match="damaged"):
        dideals.from_json(json.dumps(data))
