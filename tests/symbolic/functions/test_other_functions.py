"""No public function takes sin(x) for a parameter: each handles it, or says that it cannot."""

import inspect

import pytest
import sympy

import dideals

# They take no equation, or are tested elsewhere on such coefficients.
NO_EQUATION = set(
    "algebra annihilator constant_term diagonal from_holonomic from_json gkz guess limits to_dot".split()
)
ABLE = set(
    "ideal operator connection gcrd lclm power_series_solutions to_json plot symmetries classify "
    "classify_symmetries compatibility_conditions first_integrals".split()
)
OTHERS = {
    "order": 1,
    "image": "x^2",
    "images": "x^2",
    "exponent": 2,
    "initial": [1, 0],
    "path": [0, 1],
    "index": 3,
    "where": {"x": 1},
    "step": 2,
    "over": "x",
}
FUNCTIONS = [
    name
    for name in dideals.__all__
    if inspect.isfunction(getattr(dideals, name)) and name not in NO_EQUATION | ABLE
]


def calls(name, source):
    """The source in each place for an equation, and a rational one in the others."""
    parameters = inspect.signature(getattr(dideals, name)).parameters.values()
    needed = [p.name for p in parameters if p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD]
    for place in (each for each in needed if each not in OTHERS):
        yield [source if each == place else OTHERS.get(each, "Dx^2 - x") for each in needed]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_that_needs_rational_coefficients_says_so(name):
    # No change of variable makes the first three rational.
    for text in ("Dx^2 + x*sin(x)", "Dx^2 + x*f(x)", "Dx^2 + sqrt(x^3 + 1)"):
        system = dideals.ideal(text)
        for source in (text, system, dideals.operator(text), system.connection):
            for arguments in calls(name, source):
                with pytest.raises(dideals.Error) as caught:
                    getattr(dideals, name)(*arguments)
                if source is system and name not in ("rsolve", "image"):
                    assert isinstance(caught.value, dideals.Unsupported), caught.value
                    assert any(each in str(caught.value) for each in ("sin(x)", "f(x)", "sqrt")), caught.value


def test_the_list_is_not_empty():
    assert {"factor", "singularities", "dsolve", "symmetric_product"} <= {*FUNCTIONS}


def test_functions_that_cancel_are_no_obstacle():
    assert dideals.rational_solutions("x*Dx - sin(x)^2 - cos(x)^2") == [dideals.operator("x")]
    rest = dideals.operator("x*Dx - 1 + exp(x)") - sympy.exp(sympy.Symbol("x"))
    assert dideals.rational_solutions(rest) == [dideals.operator("x")]
