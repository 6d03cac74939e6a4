"""The command, run in this process."""

import io
import re
import shlex
import sys
from pathlib import Path

import pytest

import dideals
from dideals import ideal, operator
from dideals.cli.commands.table import COMMANDS
from dideals.cli.main import main
from dideals.storage import from_json

ROOT = Path(__file__).parents[3]


@pytest.fixture
def run(capsys):
    def output(*arguments):
        status, streams = main(arguments), capsys.readouterr()
        assert (status, streams.err) == (0, "")
        return from_json(streams.out) if "--json" in arguments else streams.out

    return output


def documented():
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        yield from re.findall(r"^\$ dideals (.*)\n((?:(?!\$ |```).*\n)*)", path.read_text("utf-8"), re.M)


@pytest.mark.parametrize(("line", "output"), list(documented()), ids=lambda text: text[:30])
def test_the_manual_shows_the_real_output(line, output, capsys):
    main(shlex.split(line))
    assert "".join(capsys.readouterr()) == output


@pytest.mark.parametrize("options", [[], ["--janet"], ["--ranking", "lexicographic"], ["--weights", "x=3"]])
def test_a_printed_basis_reads_as_the_system(run, options):
    text = "a*Dx^2 - Dy, Dy^2 - i where i^2 + 1 = 0"
    assert ideal(run("basis", text, *options)) == ideal(text)


def test_basis(run):
    result = run("basis", "Dx - Dy, Dx^2 - 1", "--eliminate", "x", "--json")
    assert list(map(str, result["basis"])) == ["Dy^2 - 1", "Dx - Dy"]
    assert (result["rank"], result["system"]) == (2, ideal("Dx - Dy, Dx^2 - 1"))
    assert run("basis", "Dx^2, Dy^2", "--janet", "--json")["multiplicative"] == [["x"], ["x", "y"], ["x"]]
    assert run("basis", "Dx - y, Dy", "--json")["rank"] == 0
    infinite = run("basis", "Dx", "--variables", "x,y", "--json")
    assert (infinite["rank"], str(infinite["hilbert_polynomial"])) == (None, "s + 1")


def test_factors_of_an_operator(run):
    left, right = run("factor", "-Dx^2-1", "--json", "--workers", "2", "--timeout", "100")["factors"]
    assert (left * right, right.order) == (operator("-Dx^2 - 1"), 1)
    assert run("factor", "Dx^2 + 1", "--no-extend") == "# Irreducible\nDx^2 + 1\n"
    assert [step.rank for step in run("factor", "Tx^3", "--loewy", "--json")["loewy_decomposition"]] == [
        1,
        2,
        3,
    ]
    assert len(run("factor", "Dx^2 - 1", "--all", "--json")["families"]) == 2


def test_factors_of_a_system(run):
    result = run("factor", "Dx^2, Dy^2 - Dy", "--json")
    assert [step.rank for step in result["composition_series"]] == [1, 2, 3, 4]
    assert [family.order for family in result["families"]] == [1, 1, 2, 2, 2, 3, 3]
    assert len(run("factor", "Dx^2, Dy^2 - Dy", "--order", "3", "--json")["families"]) == 2
    families = run("factor", "Dx^2, Dy^2 - Dy", "--leading", "Dx^2, Dy", "--json")["families"]
    assert any("Dx^2, Dy - 1" in family for family in families)
    assert "irreducible" in run("factor", "Dx^2 - x, Dy")
    assert run("factor", "Dx^2 - x", "--order", "1") == "# No factors of order 1\n"


def test_solutions(run):
    result = run("solutions", "x^2*Dx^2 - a*b", "--set", "a=1/2", "--set", "b=4", "--json")
    assert set(result["rational"]) == {operator("1/x"), operator("x^2")}
    (found,) = run("solutions", "Dx - 2*x", "--json")["hyperexponential"]
    assert found["system"] == ideal("Dx - 2*x")
    assert "(x, 1)" in run("solutions", "u' = v, v' = 0", "--unknowns", "u,v", "--rational")


def test_parameters(run):
    assert run("basis", "a*Dx - 1", "--json")["denominators"] == [operator("a")]
    assert run("basis", "a*Dx^2 + b*Dx", "--set", "a=0, b=1", "--json")["rank"] == 1
    assert run("basis", "Dx - xx", "--parameters", "xx", "--json")["rank"] == 1


def test_telescope(run):
    found = run("telescope", "Dt + 2*t - x, Dx - t", "--over", "t", "--certificates", "--json")
    assert (str(found["telescoper"]), str(found["certificates"]["t"])) == ("2*Dx - x", "-1")


@pytest.mark.parametrize(
    "command",
    [
        name
        for name in COMMANDS
        if name not in ("annihilator", "asymptotics", "evaluate", "symmetries", "guess")
    ],
)
def test_latex(run, command):
    over = ["--over", "x"] if command == "telescope" else []
    lines = run(command, "Dx^2, x*Dy - x*y", "--latex", *over).splitlines()
    assert all(line.startswith(("% ", r"\[ ")) for line in lines)
    assert any(
        ({"solve": "C_{2}", "solutions": "e^{", "telescope": r"\[ 1 \]"}.get(command, r"\partial_{y}"))
        in line
        for line in lines
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_and_standard_input_in_each_encoding(run, encoding, tmp_path, monkeypatch):
    data = "# Gröbner\r\nDx² – x·y\r\n".encode(encoding)
    (tmp_path / "system").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert run("basis", str(tmp_path / "system")) == run("basis") == run("basis", "Dx^2 - x*y")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["factor", "Dx + )"], 2, "line 1, column 6"),
        (["factor", "Dx + 1/0"], 2, "division by zero"),
        (["factor", "0"], 2, "zero operator"),
        (["factor", ""], 2, "no operator"),
        (["factor", "Dx*Dy"], 2, "infinite rank"),
        (["factor", "Dx + xx"], 2, "--parameters"),
        (["factor", "missing.txt"], 2, "cannot read missing.txt: no such file"),
        (["factor", "./missing"], 2, "cannot read ./missing"),
        (["factor", "."], 2, "directory"),
        (["factor", "Dx", "+", "1"], 2, "quotes"),
        (["factor", "Dx", "--order", "0"], 2, "--order"),
        (["factor", "Dx", "--leading", "Dx^"], 2, "--leading: line 1"),
        (["factor", "Dx", "--timeout", "nan"], 2, "--timeout"),
        (["factor", "Dx", "--json", "--latex"], 2, "not allowed"),
        (["factor", "Dx - a", "--set", "a"], 2, "name=value"),
        (["factor", "Dx - a", "--set", "a=("], 2, "--set a: line 1"),
        (["factor", "Dx - a", "--set", "b=1"], 2, "b is not a parameter"),
        (["factor", "Dx - a", "--set", "a=1,a=2"], 2, "two values"),
        (["basis", "Dx^5", "--limit", "order=4"], 1, "order=4"),
        (["solve-it"], 2, "invalid choice"),
        ([], 2, "COMMAND"),
    ],
)
def test_a_failure_is_one_line(arguments, status, cause, capsys):
    assert main(arguments) == status
    out, err = capsys.readouterr()
    assert out == ""
    assert re.fullmatch(rf"dideals: .*{re.escape(cause)}.*\n", err)


@pytest.mark.parametrize(
    ("data", "cause"), [(b"Dx^2\nDy + )", ", line 2, column 6"), (b"\x81\x8d", ": this is not")]
)
def test_an_error_in_a_file_names_the_file(data, cause, tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_bytes(data)
    assert main(["basis", str(path)]) == 2
    assert capsys.readouterr().err.startswith(f"dideals: {path}{cause}")


def replace_basis(monkeypatch, compute):
    monkeypatch.setitem(COMMANDS, "basis", COMMANDS["basis"]._replace(compute=compute))


@pytest.mark.parametrize(
    ("error", "status", "cause"),
    [(KeyboardInterrupt(), 130, "interrupted"), (dideals.Undecided("gave\nup"), 1, "gave up")],
)
def test_a_failure_during_the_work(error, status, cause, monkeypatch, capsys):
    def compute(text, options):
        raise error

    replace_basis(monkeypatch, compute)
    assert main(["basis", "Dx"]) == status
    assert capsys.readouterr().err == f"dideals: {cause}\n"


def test_the_timeout_ends_endless_work(monkeypatch, capsys):
    replace_basis(monkeypatch, lambda text, options: all(iter(lambda: True, None)))
    assert main(["basis", "Dx", "--timeout", "0.05"]) == 1
    assert "time limit of 0.05 s" in capsys.readouterr().err


def test_a_terminal_gets_the_bar(monkeypatch, capsys):
    monkeypatch.setattr("dideals.running.bar.DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["basis", "Dz^2 + y*Dx^2, Dy^2"]) == 0
    out, err = capsys.readouterr()
    assert "# Rank 12" in out
    assert err.startswith("\rGröbner basis: ")


def test_blocks_of_a_file(run, tmp_path, capsys):
    path = tmp_path / "system.m"
    path.write_text("a = {{{0, y}, {c y, 0}},\n {{0, x}, {c x, 0}}}\n")
    given = ["factor", str(path), "--variables", "x,y", "--no-extend"]
    assert run(*given).startswith("# Rank 2; irreducible\n")
    given += ["--set", "c=4"]
    form = dideals.block_form(dideals.connection(path, variables="x y").subs(c=4), extend=False)
    assert run(*given, "--json") == {"rank": 2, "blocks": [1, 1], "block_form": form, "denominators": []}
    assert all(f"# Block {k}\n{block}\n" in run(*given) for k, block in enumerate(form.diagonal, 1))
    assert form.latex() in run(*given, "--latex")
    assert dideals.connection(run(*given, "--format", "maple")) == form.connection
    assert len(run(*given, "--order", "1", "--json")["families"]) == 2
    assert main(given[:2]) == main(["factor", "Dx^2", "--format", "maple"]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "with --variables" in first and "give matrices" in second
