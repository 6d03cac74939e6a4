"""`dideals solve`; the manual's examples are run by test_commands.py."""

import pytest

import dideals
from dideals.cli.main import main
from dideals.storage import from_json


@pytest.mark.parametrize(
    ("arguments", "solution"),
    [
        (["Dx^2 - x"], {"y(x)": "C1*airyai(x) + C2*airybi(x)"}),
        (["Sn - 2", "--at", "a(0)=3"], {"a(n)": "3*2**n"}),
        (["a_{n+1} = 2*a_n", "--at", "a_0=3"], {"a(n)": "3*2**n"}),
        (["y' = k*y", "--set", "k=sqrt(2)", "--at", "y(0)=1"], {"y(x)": "exp(sqrt(2)*x)"}),
        (["f' = g, g' = -f", "--at", "f(0)=0", "--at", "g(0)=1"], {"f(x)": "sin(x)", "g(x)": "cos(x)"}),
        (["y' = -y^2", "--at", "y(1)=1"], {"y(x)": "1/x"}),
        (["y'' = y", "--at", "y(0)=1, y(oo)=0"], {"y(x)": "exp(-x)"}),
        (["y'' = -y, y(0) = 0", "--at", "y'(0)=2"], {"y(x)": "2*sin(x)"}),
        (["Dx - y, Dy - x"], {"u(x, y)": "C1*exp(x*y)"}),
        (["u_x = cos(x), u_y = 1"], {"u(x, y)": "C1 + y + sin(x)"}),
    ],
)
def test_solutions(arguments, solution, capsys):
    assert main(["solve", *arguments, "--json"]) == 0
    assert from_json(capsys.readouterr().out)["solution"] == solution


def test_nonlinear_equations(capsys):
    assert main(["solve", "y' = sqrt(y)", "--at", "y(0)=0"]) == 0
    lines = ["# The solution", "y(x) = 0", "y(x) = x^2/4  # where x > 0", "# The solution is not unique"]
    assert capsys.readouterr().out.splitlines() == lines
    assert main(["solve", "y = x*y' + y'^2", "--json"]) == 0
    record = dideals.from_json(capsys.readouterr().out)
    assert record["lost"] == [{"equations": {"y(x)": "-x**2/4"}, "valid_where": []}]
    assert main(["solve", "y'' + y' = y^2", "--json"]) == 1
    assert len(dideals.from_json(capsys.readouterr().out)["no_closed_form"]["substitution"]) == 2


def test_latex(capsys):
    assert main(["solve", "y' = y", "--latex"]) == 0
    assert capsys.readouterr().out.endswith("\\[ y{\\left(x \\right)} = C_{1} e^{x} \\]\n")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["y'' = y^2 + x"], 1, "not linear"),
        (["y''' = (x^3 + 1)*y'"], 1, "solutions found: 1"),
        (["u_x = u, u_y = 0", "--at", "u(0, 0)=1"], 1, "one variable"),
        (["Qx - 2"], 1, "Qx"),
        (["y' = y", "--at", "y(0)="], 2, "--at"),
        (["y' = y", "--set", "k=1"], 2, "no such parameter"),
    ],
)
def test_failures(arguments, status, cause, capsys):
    assert main(["solve", *arguments]) == status
    assert cause in capsys.readouterr().err
