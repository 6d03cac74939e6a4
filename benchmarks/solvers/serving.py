"""Runs cases in forked processes under a CPU limit. Standard library only: a peer's Python runs it too.

Requests and replies are lines of JSON on standard input and output. The first reply is the version.
"""

from __future__ import annotations

import json
import math
import os
import resource
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, TextIO

from benchmarks.cases import Case

# Reads a case, and returns the work to time and the function that turns its result into an answer.
Prepare = Callable[[Case], tuple[Callable[[], Any], Callable[[Any], Any]]]

_RECURRENCE = ["((n + 7)*Sn^2 - Sn + 3*n + 1)*((2*n + 1)*Sn - 5*n - 4)"]
_BLASIUS = ["[y(x)]", "2*diff(y(x), x, 3) + y(x)*diff(y(x), x, 2)"]
_WARM_UPS = {
    "symmetries": _BLASIUS,
    "first-integrals": ["[y(x)]", "diff(y(x), x, 2) - diff(y(x), x)**2"],
    "generators": _BLASIUS,
    "recurrence": _RECURRENCE,
    "first-order": _RECURRENCE,
    "first-order-closure": _RECURRENCE,
    "division": ["Dx^3 - 4*x*Dx - 2", "Dx^2 - x"],
    "lclm": ["(x + 2)*Dx^2 - x*Dx + 3", "(x^2 + 1)*Dx^2 + 5*Dx - x"],
    "symmetric-product": ["(x + 2)*Dx^2 - x*Dx + 3", "(x^2 + 1)*Dx^2 + 5*Dx - x"],
    "guess": ["Sn - n", *(hex(math.comb(2 * n, n) + 1) for n in range(60))],
    "series": ["(x + 3)*Dx^2 - x*Dx + 5"],
    "solve": ["y'' - 5*y' + 6*y = x"],
    "mixed": ["Sn - x", "x*Dx - n"],
    "term": ["(n + 4)*Sn^2 - (2*n + 5)*Sn - 3*(n + 1)", "1", "1"],
    "differential": ["(x*(x - 2)*Dx^2 + (x + 1)*Dx - 7)*(x*(x + 1)*Dx^2 + 3*Dx + 2)"],
    "systems": ["Dx^2 - y^2", "y*Dy - x*Dx"],
    "large": ["Dx^2 - y^2", "y*Dy - x*Dx"],
    "ranks": ["Dx^2 - y*Dy", "x*Dy^2 - Dy"],
    "matrices": ['{"Dx": [[0, 1], ["2/x^2", 0]]}'],
    "gkz": ["[[1, 1, 1], [0, 1, 2]]", "1/3", "1/5"],
    "published": _RECURRENCE,
    "values": ["Dx - x", '["0", "1 + I", "pi/4"]', "[1]"],
    "monodromy": ["2*x*Dx - 1", '[["1", "I", "-1 - I", "1"]]'],
    "telescoping": ["(k + 1)*Sk + k - n", "(n + 1 - k)*Sn - n - 1"],
    "basis": ["Dx^2 - y*Dy", "x*Dy^2 - Dy"],
}


def cpu_seconds() -> float:
    # Under a CPU limit time.process_time() moves only in whole ticks.
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime


def _in_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def mebibytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def limit_cpu(seconds: float) -> None:
    """The kernel kills this process after so many more seconds, even inside compiled code."""
    limit = math.ceil(cpu_seconds() + seconds)
    resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def was_stopped(status: int, usage: resource.struct_rusage, limit: int) -> bool:
    """Whether the CPU limit ended a process; a lack of memory sends the same signal."""
    code, signals = os.waitstatus_to_exitcode(status), (signal.SIGKILL, signal.SIGXCPU)
    return (-code in signals or code - 128 in signals) and usage.ru_utime + usage.ru_stime > 0.9 * limit


def _warm_up(prepare: Prepare, kind: str) -> None:
    prepare(Case("warm-up", kind, _WARM_UPS[kind]))[0]()


def _timed(prepare: Prepare, case: Case, limit: int) -> dict[str, Any]:
    try:
        # Once more after the fork, or the copying of memory pages would be timed.
        _warm_up(prepare, case.kind)
        limit_cpu(limit)
        clock = time.perf_counter if case.workers else lambda: cpu_seconds() + _in_children()
        before = clock()
        work, answer_of = prepare(case)
        start = before if case.reading else clock()
        result = work()
        seconds = clock() - start
        return {"status": "ok", "seconds": seconds, "answer": answer_of(result)}
    except Exception as error:
        return {"status": "error", "answer": f"{type(error).__name__}: {error}"[:200]}


def _in_child(prepare: Prepare, case: Case, limit: int) -> dict[str, Any]:
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.write(writer, json.dumps(_timed(prepare, case, limit)).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        data = pipe.read()
    _, status, usage = os.wait4(child, 0)
    failure = {"status": "timeout" if was_stopped(status, usage, limit) else "error"}
    return (json.loads(data) if data else failure) | {"mebibytes": mebibytes(usage)}


def serve(version: str, prepare: Prepare) -> None:
    # What a library prints must not mix with the replies.
    replies: TextIO = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    print(json.dumps(version), file=replies, flush=True)
    warm = set()
    for line in sys.stdin:
        fields, limit = json.loads(line)
        case = Case(*fields)
        if case.kind not in warm:
            warm.add(case.kind)
            _warm_up(prepare, case.kind)
        print(json.dumps(_in_child(prepare, case, limit)), file=replies, flush=True)
