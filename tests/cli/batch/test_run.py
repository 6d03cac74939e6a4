"""`dideals batch`, with real worker processes and a real Dask cluster on loopback."""

import io
import json
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import dideals
from dideals.cli.batch.lines import lines_of, opened
from dideals.cli.commands.table import COMMANDS
from dideals.cli.main import main
from dideals.running import pool

# Far more than any test's limits of time and memory allow.
HARD = "Dx^900 + x^59*Dx^7 + (x^31 + 3)*Dx + x"


class Batch:
    def __init__(self, folder):
        self.input, self.output = folder / "problems.txt", folder / "results.jsonl"
        self.processes = []

    def write(self, *lines):
        self.input.write_text("\n".join(lines), encoding="utf-8")

    def arguments(self, options, command="factor"):
        return ["batch", command, str(self.input), "--output", str(self.output), *options]

    def run(self, *options, command="factor"):
        return main(self.arguments(options, command))

    def start(self, *options, results):
        line = [sys.executable, "-m", "dideals", *self.arguments(options)]
        self.processes.append(process := subprocess.Popen(line, stderr=subprocess.PIPE, text=True))
        until(lambda: self.output.exists() and self.output.read_bytes().count(b"\n") >= results)
        return process

    def records(self):
        records = sorted(map(json.loads, self.output.read_text().splitlines()), key=lambda r: r["line"])
        assert len({record["line"] for record in records}) == len(records)
        return records

    def statuses(self):
        return [record["status"] for record in self.records()]


@pytest.fixture
def batch(tmp_path):
    # So that the only workers are the batch's.
    pool.shared.close()
    yield (batch := Batch(tmp_path))
    for process in batch.processes:
        process.kill()
        process.communicate()


def until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("waited in vain")


def workers_of(process=None):
    found = []
    for child in psutil.Process(process and process.pid).children():
        with suppress(psutil.Error):
            found += [child] if "dideals-worker" in " ".join(child.cmdline()) else []
    return found


def has_ended(worker):
    with suppress(psutil.NoSuchProcess):
        return worker.status() == psutil.STATUS_ZOMBIE
    return True


def result_of(record):
    return dideals.from_json(json.dumps(record["result"]))


def test_text_and_json_lines_among_bad_ones(batch):
    good = ["x*Dx^2 + Dx", '{"id": "a", "operator": "Dx - a", "set": {"a": "1/2"}}', '["Dx^2", "Dy"]']
    bad = ["Dx^(", '{"problem": ', '{"name": "b"}', '{"problem": 1}', "D\0x", '{"text": "a", "set": 1}']
    batch.write("# a table", "", *good, "{Dx, Dy}", *bad)
    assert batch.run("--workers", "2") == 0
    records = batch.records()
    assert [record["line"] for record in records] == list(range(3, 13))
    assert batch.statuses() == 4 * ["ok"] + 6 * ["error"]
    left, right = result_of(records[0])["factors"]
    assert left * right == dideals.operator(good[0])
    assert result_of(records[1])["factors"] == [dideals.operator("Dx - 1/2")]
    assert [result_of(record)["rank"] for record in records[2:4]] == [2, 1]
    assert (records[1]["id"], records[4]["error"], records[6]["name"]) == ("a", "ParseError", "b")
    assert not workers_of()


@pytest.mark.parametrize(
    "command",
    [
        name
        for name in COMMANDS
        if name not in ("annihilator", "asymptotics", "evaluate", "guess", "telescope")
    ],
)
def test_each_command_stores_what_it_prints_as_json(batch, capsys, command):
    batch.write("y'' = a*y")
    assert main([command, str(batch.input), "--json", "--set", "a=0"]) == 0
    expected = json.loads(capsys.readouterr().out)
    assert batch.run("--set", "a=0", command=command) == 0
    assert batch.records()[0]["result"] == expected


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(batch, encoding, ending):
    batch.input.write_bytes(ending.join(["Dx² - 1", "", "x·Dx"]).encode(encoding))
    with opened(str(batch.input)) as file:
        for _ in range(2):
            found = [(line.number, line.text, line.fault) for line in lines_of(file)]
            assert found == [(1, "Dx² - 1", None), (2, "", None), (3, "x·Dx", None)]


def test_a_line_beyond_the_limit_is_skipped(batch):
    batch.write("x + " * 100 + "Dx", "Dx")
    assert batch.run("--limit", "text=20") == 0
    assert batch.statuses() == ["error", "ok"]


def test_time_limit_and_progress_bar(batch, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := io.StringIO())
    terminal.isatty = lambda: True
    batch.write("Dx", HARD, "Dx")
    assert batch.run("--timeout", "1") == 0
    assert batch.statuses() == ["ok", "timeout", "ok"]
    assert "factor:  33%" in terminal.getvalue() and "| 1/3 [" in terminal.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_memory_limit(batch):
    batch.write("Dx", HARD, "Dx")
    assert batch.run("--memory", "64", "--timeout", "60") == 0
    assert batch.statuses() == ["ok", "memory", "ok"]


def test_a_killed_worker_costs_one_problem(batch):
    batch.write("Dx", HARD, "Dx")
    process = batch.start(results=1)
    (worker,) = workers_of(process)
    spent = worker.cpu_times().user
    until(lambda: worker.cpu_times().user > spent + 0.05)
    worker.kill()
    assert process.wait(60) == 0
    assert batch.statuses() == ["ok", "crashed", "ok"]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_resuming(batch, capsys, number, status):
    lines = [f"Dx - {k}" for k in range(1, 30)]
    batch.write(*lines[:9], HARD, HARD, *lines[11:])
    process = batch.start("--workers", "2", results=9)
    assert batch.run() == 2
    assert "another run" in capsys.readouterr().err
    workers = workers_of(process)
    process.send_signal(number)
    assert process.wait(60) == status
    until(lambda: all(map(has_ended, workers)))
    assert workers and batch.statuses() == 9 * ["ok"]
    batch.output.write_bytes(batch.output.read_bytes()[:-40])
    batch.write(*lines)
    assert batch.run() == 0
    assert "29 results" in (summary := capsys.readouterr().out) and "8 from earlier" in summary
    assert [str(result_of(record)["factors"][0]) for record in batch.records()] == lines


def test_refusals_leave_the_output_alone(batch, capsys):
    def refused(cause, *options, command="factor"):
        before = batch.output.read_bytes()
        assert batch.run(*options, command=command) == 2
        assert cause in capsys.readouterr().err and batch.output.read_bytes() == before

    batch.write("Dx", "Dx^2")
    assert batch.run() == 0
    stored = batch.output.read_bytes()
    batch.output.write_bytes(stored + b'{"li')
    refused("another command", command="basis")
    refused("other options", "--order", "1")
    for lines in (["Dx^2", "Dx"], ["Dx"], []):
        batch.write(*lines)
        refused("another input")
    batch.write("Dx", "Dx^2")
    for data, cause in ((stored * 2, "two results"), (b"notes", "other than"), (b"[1]\n", "other than")):
        batch.output.write_bytes(data)
        refused(cause)
    batch.output = batch.input
    refused("is the input")


def test_without_dask(batch, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    batch.write("Dx")
    assert batch.run("--scheduler", "unused") == 1
    assert capsys.readouterr().err == "dideals: --scheduler needs Dask: pip install 'dideals[cluster]'\n"
    assert not batch.output.exists()


def test_on_a_cluster(batch, monkeypatch):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        where = ("--scheduler", cluster.scheduler_address)
        batch.write("Dx - 1", "Dx^(", HARD)
        batch.start(*where, results=2).kill()
        until(lambda: not workers_of())
        batch.write("Dx - 1", "Dx^(", HARD, "Dx - 4")
        assert batch.run(*where, "--timeout", "1") == 0
        assert batch.statuses() == ["ok", "error", "timeout", "ok"]
        assert result_of(batch.records()[3])["factors"] == [dideals.operator("Dx - 4")]
        batch.write("Dx - 1", "Dx^(", HARD, "Dx - 4", "Dx", HARD)
        # Dask would try to reach the lost scheduler for half a minute.
        monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
        process = batch.start(*where, results=5)
    assert process.wait(60) == 1
    assert "the same command resumes" in process.stderr.read()
    assert len(batch.records()) == 5
