"""What `dsolve` returns for a nonlinear equation: SymPy's Eq, or a list, with what an Eq cannot say."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, cast

import sympy
from sympy.core.function import AppliedUndef

from dideals.errors import Unsupported
from dideals.methods import pickled_as
from dideals.ore.stored import Data, Json, entry_of, require
from dideals.ore.write.notebook import latex_of
from dideals.ore.write.text import with_commands
from dideals.symbolic.expressions import Expression


class Notes(NamedTuple):
    """`has_conditions` says that uniqueness is a question. A `quiet` answer prints with no remark."""

    lost: tuple[Expression, ...] = ()
    is_unique: bool | None = None
    has_conditions: bool = False
    quiet: bool = False


def _text(branch: Expression) -> str:
    parts = branch if isinstance(branch, tuple) else (branch,)
    text = ", ".join(f"{each.lhs} = {each.rhs}" for each in parts)
    return (f"({text})" if len(parts) > 1 else text) + (f" {where}" if (where := domain_of(branch)) else "")


def domain_of(branch: Expression) -> str:
    """Where a branch holds, in words; empty if no sign matters."""
    signs = getattr(branch[-1] if isinstance(branch, tuple) else branch, "valid_where", ())
    return "where " + " and ".join(map(str, signs)) if signs else ""


class Annotated:
    notes: Notes

    @property
    def lost(self) -> tuple[Expression, ...]:
        """Solutions that no value of the constants may give."""
        return self.notes.lost

    @property
    def is_unique(self) -> bool | None:
        """Whether the conditions leave one solution; None if that is not known, or there are none."""
        return self.notes.is_unique

    def _data(self) -> tuple[object, ...]:
        if isinstance(self, Solution):
            return tuple(self.notes), self.args, self.valid_where
        return tuple(self.notes), list(cast("Solutions", self)), None

    def _remarks(self, branches: Sequence[Expression]) -> list[str]:
        domains = list(map(domain_of, branches))
        found = [
            f"branch {k + 1} holds {each}" if len(domains) > 1 else each
            for k, each in enumerate(domains)
            if each
        ]
        found += [f"may miss {', '.join(map(_text, self.lost))}"] if self.lost else []
        return found + ([remark] if (remark := uniqueness_of(self)) else [])

    def _with_remarks(self, text: str, branches: Sequence[Expression]) -> str:
        remarks = [] if self.notes.quiet else self._remarks(branches)
        return f"{text}  # {'; '.join(remarks)}" if remarks else text

    def _with_latex_remarks(self, latex: str, branches: Sequence[Expression]) -> str:
        def listed(parts: Sequence[Expression]) -> str:
            return r",\ ".join(with_commands(sympy.latex(each)) for each in parts)

        signs = [
            getattr(each[-1] if isinstance(each, tuple) else each, "valid_where", ()) for each in branches
        ]
        numbers = [f"branch {k + 1} holds " * (len(signs) > 1) for k in range(len(signs))]
        parts = [
            rf"\text{{{name}where }} {listed(each)}"
            for name, each in zip(numbers, signs, strict=True)
            if each
        ]
        parts += [rf"\text{{may miss }} {listed(self.lost)}"] if self.lost else []
        parts += [rf"\text{{{remark}}}"] if (remark := uniqueness_of(self)) else []
        return latex.rstrip("$") + "".join(rf"\qquad {each}" for each in parts) + "$"


def uniqueness_of(answer: Annotated) -> str:
    """A remark, unless the solution is unique or there are no conditions."""
    if not answer.notes.has_conditions or answer.is_unique:
        return ""
    return "there may be other solutions" if answer.is_unique is None else "the solution is not unique"


@pickled_as("solution")
class Solution(Annotated, sympy.Eq):  # type: ignore[misc]
    """Equal to the plain Eq, which is also what any operation on it gives. It holds `valid_where`."""

    valid_where: tuple[Expression, ...]
    func = property(lambda _: sympy.Eq)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.Eq) and bool(self.args == other.args)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(sympy.Eq(*self.args, evaluate=False))

    def __repr__(self) -> str:
        return self._with_remarks(str(self), [self])

    def _repr_latex_(self) -> str:
        return self._with_latex_remarks(rf"$\displaystyle {sympy.latex(self)}$", [self])


class _NotOneFormula(Unsupported, AttributeError):
    """Programs that take `dsolve(…).rhs` learn from Unsupported that the equation is for another method."""


@pickled_as("solution")
class Solutions(Annotated, list[Expression]):
    """Branches. A parametric one is a pair of equations, for x and y(x). First integrals make a tuple."""

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(sympy.Eq, name):
            raise AttributeError(f"a list of branches has no attribute {name!r}")
        raise _NotOneFormula(
            f"the solution is a list of branches, not one formula: take `{name}` of a branch"
        )

    def __str__(self) -> str:
        return str(sympy.sstr(list(self)))

    def __repr__(self) -> str:
        return self._with_remarks(str(self), self)

    def _repr_latex_(self) -> str:
        plain = [each if isinstance(each, tuple) else (each,) for each in self]
        rows = [tuple(sympy.Eq(*part.args, evaluate=False) for part in each) for each in plain]
        return self._with_latex_remarks(latex_of([each if len(each) > 1 else each[0] for each in rows]), self)


# SymPy's printers and our stored trees name a kind of expression by its class.
Solution.__name__ = "Equality"


def branch_of(left: Expression, right: Expression, valid_where: Sequence[Expression] = ()) -> Solution:
    found: Solution = sympy.Basic.__new__(Solution, left, right)
    found.valid_where, found.notes = tuple(valid_where), Notes()
    return found


def _is_explicit(branch: Expression) -> bool:
    if isinstance(branch, tuple) or not isinstance(branch.lhs, AppliedUndef):
        return False
    return branch.lhs.args[0].is_Symbol and not branch.rhs.has(branch.lhs.func)


def answer_of(branches: Sequence[Expression], notes: Notes, is_list: bool) -> Solution | Solutions:
    """The Eq itself if it is the only one, and explicit: its right side is then the solution."""
    is_single = len(branches) == 1 and not is_list and _is_explicit(branches[0])
    found = branches[0] if is_single else Solutions(branches)
    found.notes = notes
    return found


def restored(
    notes: Sequence[Any], parts: Sequence[Expression], valid_where: Sequence[Expression] | None
) -> object:
    """The answer of a pickle."""
    found = Solutions(parts) if valid_where is None else branch_of(parts[0], parts[1], valid_where)
    found.notes = Notes(*notes)
    return found


def write_answer(answer: Solution | Solutions, write: Callable[[object], Json]) -> Data:
    def written(branch: Expression) -> Json:
        *others, own = branch if isinstance(branch, tuple) else (branch,)
        sides = [side for each in (*others, own) for side in each.args]
        return write([sides, list(getattr(own, "valid_where", ()))])

    is_list, notes = isinstance(answer, list), answer.notes
    return {
        "type": "solution",
        "text": repr(answer),
        "branches": list(map(written, answer if isinstance(answer, list) else [answer])),
        "lost": list(map(written, notes.lost)),
        "unique": notes.is_unique,
        "conditions": notes.has_conditions,
        "quiet": notes.quiet,
        "list": is_list,
    }


def read_answer(data: Data, read: Callable[[Json], object]) -> Solution | Solutions:
    def branch(entry: Json) -> Expression:
        pair: Expression = read(entry)
        is_sound = isinstance(pair, list) and len(pair) == 2 and all(isinstance(each, list) for each in pair)
        is_sound = (
            is_sound
            and len(pair[0]) > 0 == len(pair[0]) % 2
            and all(isinstance(e, sympy.Basic) for each in pair for e in each)
        )
        require(is_sound, "a branch needs the sides of its equations, and its inequalities")
        own = branch_of(pair[0][-2], pair[0][-1], pair[1])
        others = [branch_of(*sides) for sides in zip(pair[0][:-2:2], pair[0][1::2], strict=False)]
        return (*others, own) if others else own

    branches, lost = (tuple(map(branch, entry_of(data, key, list))) for key in ("branches", "lost"))
    has_conditions, quiet, is_list = (entry_of(data, key, bool) for key in ("conditions", "quiet", "list"))
    is_unique = None if data.get("unique") is None else entry_of(data, "unique", bool)
    is_single = len(branches) == 1 and not is_list and not isinstance(branches[0], tuple)
    found = branches[0] if is_single else Solutions(branches)
    found.notes = Notes(lost, is_unique, has_conditions, quiet)
    return found
