"""`dideals evaluate`."""

import json
import math

import pytest

from dideals import from_json
from dideals.cli.main import main


def result(capsys, *arguments):
    assert main(["evaluate", *arguments, "--json"]) == 0
    return from_json(capsys.readouterr().out)


@pytest.mark.parametrize(
    "arguments",
    [
        ["Dx - 1", "--initial", "1", "--path", "0,2"],
        ["y' = a*y, y(0) = b", "--path", "1", "--set", "a=2, b=1"],
        ["Dx - a", "--initial", "y(0)=b", "--path", "c", "--set", "a=4, b=1, c=1/2"],
        ["y' = 2*exp(2*x)", "--initial", "1", "--path", "0, I, 1"],
    ],
)
def test_one_value_in_many_spellings(capsys, arguments):
    assert complex(result(capsys, *arguments)["value"]) == pytest.approx(math.exp(2), rel=1e-15)


def test_a_printed_ball_is_an_initial_value(capsys):
    assert main(["evaluate", "Dx - 1", "--initial", "1", "--path", "0, 1 - I"]) == 0
    printed = capsys.readouterr().out.splitlines()[1]
    back = result(capsys, "Dx - 1", "--initial", printed, "--path", "1 - I, 0")["value"]
    assert back.contains(1) and back.rad() < 1e-13


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Dx - 1", "--initial", "1"], "--path"),
        (["Dx - 1", "--path", "0, 1"], "--initial"),
        (["Dx - a", "--initial", "1", "--path", "0, 1"], "a has no value"),
        (["Dx - 1", "--initial", "1", "--path", "0, 1 +"], "--path: "),
    ],
)
def test_failures(capsys, arguments, cause):
    assert main(["evaluate", *arguments]) == 2
    assert cause in capsys.readouterr().err


def test_a_batch(tmp_path):
    problems = [
        {"operator": "Dx - a", "a": 2, "initial": [1], "path": [0, 0.5]},
        {"equation": "y' = y", "y(0)": 1, "path": "0,t", "t": 1, "digits": 40},
    ]
    (tmp_path / "in").write_text("\n".join(map(json.dumps, problems)))
    assert main(["batch", "evaluate", str(tmp_path / "in"), "--output", str(tmp_path / "out")]) == 0
    records = list(map(json.loads, (tmp_path / "out").read_text().splitlines()))
    values = [from_json(json.dumps(record["result"]))["value"] for record in records]
    assert list(map(complex, values)) == pytest.approx([math.e] * 2) and values[1].rad() < 1e-40


def test_a_system_in_latex(capsys):
    path = ["--path", "(0, 0), (1, 1)", "--digits", "3"]
    assert main(["evaluate", "Dx - y, Dy - x", "--initial", "1", *path, "--latex"]) == 0
    assert capsys.readouterr().out == "% The value\n\\[ [2.72 \\pm 1.72 \\cdot 10^{-3}] \\]\n"
