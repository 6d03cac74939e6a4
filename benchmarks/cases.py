"""Cases, files of them, and the settings of a run."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

MODULUS = 2**61 - 1
# Their cases look like those of other kinds, so a file's name or an entry's "kind" has to tell.
LARGE_KINDS = ("large", "ranks", "matrices", "published")


class Case(NamedTuple):
    """A problem and, if known, its answer.

    The answer of kind "basis" is the rank, or "infinite". That of "differential" and "systems" is
    the sorted orders of the irreducible steps. A system may also ask for its Loewy decomposition
    and for all its factors of some orders. "recurrence" and "mixed" are those two kinds with shifts.
    "first-order" and "first-order-closure" count the independent hypergeometric solutions over the
    input's constants. "term" has a recurrence and then its initial values as `equations`, and its
    answer is the term of index `term` modulo MODULUS. "solve" has an equation and then any
    conditions; its answer is the number of constants left, or "none" if there is no closed form.
    "symmetries" and "generators" have the list of unknowns and then the equations, in SymPy's syntax;
    their answer is the dimension, or "infinite". "first-integrals" has the same, and answers with the order.
    "large" is "systems" from short generators, and "ranks" is "basis" without the basis. "matrices" has
    a text of nested lists in `variables`, or the JSON of a mapping, and its answer is the sorted blocks.
    "published" is a long operator, and its answer the sorted orders over the closure.
    "gkz" has the JSON of a matrix and then the entries of β, and its answer is the rank.
    "telescoping" removes `variables`, and its answer is the order or the rank of the telescoper.
    "values" has an operator and the JSON of a path and of initial values; "monodromy" has one and the JSON
    of its loops. Both work to `term` digits, and answer with the sizes of the value or of the traces.

    `peer_fault` records that the peer is known to fail on the case, and `recorded` has the seconds of
    the peers that once finished it. With `workers`, the wall clock is read. With `reading`, parsing counts.
    """

    name: str
    kind: str
    equations: list[str]
    expected: Any = None
    loewy: bool = False
    factor_orders: tuple[int, ...] = ()
    term: int = 100
    peer_fault: bool = False
    variables: tuple[str, ...] = ()
    tier: str = "core"
    recorded: dict[str, float] | None = None
    workers: int = 0
    reading: bool = False


class Settings(NamedTuple):
    """What the command line chose. `cases` is None where suites generate their own."""

    seed: int = 0
    limit: int = 60
    repeat: int = 1
    only: str = ""
    cases: list[Case] | None = None
    peers: bool = True
    ore_algebra: str | None = None
    delierium: str | None = None
    tier: str | None = None
    reading: bool = False
    recorded: bool = False


def sizes(balls: list[Any]) -> list[str]:
    """The answer of a numerical case, in a form that two programs can agree on."""
    return [f"{round(float(abs(ball).mid()), 10):.7g}" for ball in balls]


def _closed_form(entry: dict[str, Any]) -> Case:
    conditions = [f"u({index}) = {value}" for index, value in entry.get("initial", {}).items()]
    expected = entry["order"] - len(conditions) if "order" in entry else None
    return Case(
        entry["name"],
        "solve",
        [entry["equation"], *conditions],
        expected if entry.get("closed_form", True) else "none",
        peer_fault=entry.get("sympy", "right") != "right",
    )


def _matrices(entry: dict[str, Any], folder: Path) -> str:
    if "file" not in entry:
        return json.dumps(entry["matrices"])
    beside = folder / entry["file"]
    return (beside if beside.exists() else folder / "files" / entry["file"]).read_text(encoding="utf-8")


def _cases_of(entry: dict[str, Any], path: Path) -> list[Case]:
    name, orders = entry["name"], sorted(entry["orders"]) if "orders" in entry else None
    if "path" in entry or "loops" in entry:
        kind, keys = ("values", ("path", "initial")) if "path" in entry else ("monodromy", ("loops",))
        texts = [entry["operator"], *(json.dumps(entry[key]) for key in keys)]
        return [Case(name, kind, texts, term=entry.get("digits", 50))]
    if "beta" in entry:
        return [Case(name, "gkz", [json.dumps(entry["matrix"]), *entry["beta"]], entry.get("rank"))]
    if "over" in entry:
        order = entry.get("order") if len(entry["over"]) == 1 else None
        return [Case(name, "telescoping", entry["equations"], order, variables=tuple(entry["over"]))]
    if "equation" in entry and "dimension" in entry:
        return [Case(name, "first-integrals", ["[y(x)]", entry["equation"]], entry["order"])]
    if "equation" in entry:
        return [_closed_form(entry)]
    if "dimension" in entry:
        texts = [f"[{', '.join(entry['unknowns'])}]", *entry["equations"]]
        dimension = "infinite" if entry["dimension"] is None else entry["dimension"]
        kinds = ("symmetries", "generators")[: 1 + bool(entry.get("generators"))]
        return [Case(name, kind, texts, dimension) for kind in kinds]
    if "file" in entry or "matrices" in entry:
        variables = tuple(entry["variables"]) if "file" in entry else ()
        return [Case(name, "matrices", [_matrices(entry, path.parent)], orders, variables=variables)]
    texts = [entry["operator"]] if "operator" in entry else entry["equations"]
    is_large = entry.get("kind", path.stem) in LARGE_KINDS
    shifts = any(re.search(r"\b[SQΔ][a-z]", text) for text in texts)
    if "operator" in entry:
        kind = "published" if is_large else "recurrence" if shifts else "differential"
        return [Case(name, kind, texts, orders)]
    if orders is not None:
        kind = "large" if is_large else "mixed" if shifts else "systems"
        return [Case(name, kind, texts, orders, "loewy" in entry, tuple(map(int, entry.get("factors", ()))))]
    rank = "infinite" if entry.get("rank", 0) is None else entry.get("rank")
    return [Case(name, "ranks" if is_large else "basis", texts, rank)]


def load_cases(path: Path) -> list[Case]:
    """The cases of a JSON file; docs/method/benchmarks.md gives the format."""
    return [
        case._replace(tier=entry.get("tier", "core"), recorded=entry.get("peers"))
        for entry in json.loads(path.read_text(encoding="utf-8"))
        for case in _cases_of(entry, path)
    ]
