"""`dideals asymptotics`."""

import json
from math import comb

import pytest

from dideals import asymptotics, from_json
from dideals.cli.main import main

DERANGEMENTS = "Sn^2 - (n + 1)*Sn - n - 1"


def expanded(capsys, *arguments):
    assert main(["asymptotics", *arguments, "--json"]) == 0
    return from_json(capsys.readouterr().out)["expansion"]


@pytest.mark.parametrize(
    "arguments",
    [
        [DERANGEMENTS, "--initial", "1,0"],
        [DERANGEMENTS, "--initial", "[1, 2, 9]", "--start", "2"],
        [DERANGEMENTS, "--initial", "a(3)=2, a(2)=1"],
        ["a(n) = n*a(n-1) + c^n, a(0) = 1", "--set", "c=-1"],
    ],
)
def test_ways_to_give_a_sequence(capsys, arguments):
    assert (
        str(expanded(capsys, *arguments, "--digits", "5"))
        == "0.36788*n! + (-1)^n*(1.0/n - 2.0/n^2 + O(1/n^3))"
    )


def test_it_reads_what_guess_prints(capsys):
    terms = ", ".join(str(comb(2 * n, n)) for n in range(3, 30))
    assert main(["guess", terms, "--offset", "3"]) == 0
    found = expanded(capsys, capsys.readouterr().out, "--initial", terms, "--terms", "1", "--digits", "5")
    assert str(found) == "4^n*(0.56419/sqrt(n) + O(1/n^(3/2)))"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "too few initial values"), (["--initial", "0=1, 0"], "an index"), (["--set", "c=1"], "no such")],
)
def test_errors(capsys, arguments, words):
    assert main(["asymptotics", DERANGEMENTS, *arguments]) == 2
    assert words in capsys.readouterr().err


def test_batches(tmp_path):
    source, output = tmp_path / "in.jsonl", tmp_path / "results.jsonl"
    rows = ({"recurrence": DERANGEMENTS, "initial": each, "digits": 5} for each in ([1, 0], "1,0"))
    source.write_text("\n".join(map(json.dumps, rows)))
    assert main(["batch", "asymptotics", str(source), "--output", str(output)]) == 0
    found = [from_json(json.dumps(json.loads(line)["result"])) for line in output.read_text().splitlines()]
    assert found == [{"expansion": asymptotics(DERANGEMENTS, [1, 0], digits=5)}] * 2
