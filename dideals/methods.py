"""The public functions as methods, as in `L.factor()`.

The classes lie in low folders and the functions in high ones. So that imports still run one way, this
module imports only the top package, and looks each function up there when it is called.
"""

from __future__ import annotations

import copyreg
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, cast

import dideals
from dideals.errors import Unsupported

if TYPE_CHECKING:
    from dideals.beke.factors import Factorisation
    from dideals.control import Options
    from dideals.ore.algebra import Algebra
    from dideals.ore.arguments import Names, SystemLike

Class = TypeVar("Class", bound=type)


def pickled_as(kind: str) -> Callable[[Class], Class]:
    """Gives a class the lasting pickles that `pickles.py` writes for this kind; it loads with the first."""

    def register(cls: Class) -> Class:
        copyreg.pickle(cls, lambda value: import_module("dideals.pickles").reduced(kind, value))
        return cls

    return register


def nonlinear_solution(*arguments: object) -> Any:
    """`dsolve` for a nonlinear equation, which needs the symmetries of a higher folder."""
    return import_module("dideals.lie.reduction.solving.nonlinear").nonlinear_solution(*arguments)


class SystemMethods:
    """What an Operator, an Ideal and a Connection share. Each method is the function of its name."""

    __slots__ = ()

    @property
    def algebra(self) -> Algebra:
        raise NotImplementedError

    def factor(self, *, extend: bool = True, **options: Unpack[Options]) -> Factorisation:
        """Irreducible operators, left to right, whose product is this one operator in one variable.

        >>> print(dideals.operator("Dx^3 - x*Dx").factor())
        (Dx^2 - x)*(Dx)
        """
        return dideals.factor(self, extend=extend, **options)

    def is_irreducible(self, *, extend: bool = True, **options: Unpack[Options]) -> bool:
        """Whether the rank is positive and no factor has a lower positive rank. Either answer is proved."""
        return dideals.is_irreducible(self, extend=extend, **options)

    def right_factors(
        self,
        order: int | None = None,
        *,
        leading: SystemLike | None = None,
        extend: bool = True,
        **options: Unpack[Options],
    ) -> list[dideals.FactorFamily]:
        """Every factor of one order, or with these `leading` derivatives, or else all proper ones."""
        return dideals.right_factors(self, order, leading=leading, extend=extend, **options)

    def composition_series(self, *, extend: bool = True, **options: Unpack[Options]) -> list[dideals.Ideal]:
        """Ideals of rising rank, each step irreducible; the last is that of this system.

        >>> dideals.ideal("Dx^2, Dy").composition_series()
        [ideal('Dx, Dy'), ideal('Dy, Dx^2')]
        """
        return dideals.composition_series(self, extend=extend, **options)

    def solve(
        self,
        conditions: str | Mapping[Any, Any] | Sequence[Any] | None = None,
        *,
        func: Names | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """Closed forms in SymPy: by `pdsolve` in several variables, `rsolve` for a shift, else `dsolve`.

        `conditions` are the `ics` of `dsolve` or the `init` of `rsolve`, and `func` names the unknown
        function. Raises NoClosedForm.

        >>> dideals.operator("Dx^2 + 1").solve("y(0) = 0, y'(0) = 1")
        Eq(y(x), sin(x))
        >>> dideals.operator("Sn - 2").solve([3])
        3*2**n
        """
        generators = self.algebra.generators
        if len(generators) > 1:
            if conditions is not None:
                raise Unsupported("conditions are for equations in one variable")
            return dideals.pdsolve(cast("SystemLike", self), func, **options)
        is_recurrence = any(generator.kind == "shift" for generator in generators)
        solver: Any = dideals.rsolve if is_recurrence else dideals.dsolve
        return solver(self, func, conditions, **options)


class Generated(SystemMethods):
    """A system that is given by operators, so that a lone one can stand for it."""

    __slots__ = ()

    def _principal(self) -> dideals.Operator:
        """The one operator that generates it. Raises InvalidInput if it takes several."""
        raise NotImplementedError
