"""The public `first_integrals`: which methods are tried, and which of their results are kept."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Unpack

import sympy

from dideals.control import Options, controlled
from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm, Undecided, Unsupported
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.generators.quadratures import by_dsolve, growth
from dideals.lie.reduction.conserved.determinants import length, shortened, without_quadrature
from dideals.lie.reduction.conserved.level_sets import last_integral
from dideals.lie.reduction.conserved.lie_bianchi import along_invariant, directly
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.conserved.subalgebras import Chain, SymmetryAlgebra
from dideals.lie.reduction.tidying import tidy
from dideals.lie.symmetries import Symmetries, checked
from dideals.ore.arguments import Names
from dideals.ore.write.notebook import shown
from dideals.symbolic.equations.given_equations import EquationsLike, read_equations
from dideals.symbolic.expressions import Expression

# How many solvable subalgebras are tried for integrals in closed form.
MOST_CHAINS = 3
_INAPPLICABLE = (NoClosedForm, Unsupported, Undecided, DivisionByZero)


def first_integrals(
    equation: EquationsLike,
    unknown: Names | None = None,
    *,
    variables: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> list[Expression]:
    """As many independent functions of x, y(x), y′(x), … as the order, each constant along the solutions.

    The ODE is given in SymPy or as text, and has degree 1 in its highest derivative (else Unsupported).
    A quadrature with no closed form stays an Integral. Parameters are generic.
    Raises NoClosedForm if the point symmetries do not give them all; `found` holds the others.

    >>> first_integrals("y*y'' = y'^2")
    [Derivative(y(x), x)/y(x), x - y(x)*log(y(x))/Derivative(y(x), x)]
    """

    def work() -> list[Expression]:
        expressions, unknowns = checked(read_equations(equation, unknown, variables, parameters))
        if len(expressions) != 1 or len(unknowns) != 1 or len(unknowns[0].args) != 1:
            raise InvalidInput(
                "first integrals are found for one ordinary differential equation in one unknown"
            )
        return integrals_of(expressions[0], unknowns[0])

    return shown(controlled(work, options))


def integrals_of(
    equation: Expression, unknown: Expression, algebra: Symmetries | None = None
) -> list[Expression]:
    """As `first_integrals`, for an expression that equals zero, whose symmetries may be known."""
    motion = Motion(equation, unknown)
    search = _Search(motion)
    with suppress(*_INAPPLICABLE):
        search.add(_of_linear(motion))
    if not search.is_complete:
        algebra = algebra or Symmetries([equation], [unknown])
        try:
            generators = list(algebra.generators())
        except NoClosedForm as error:
            generators = list(error.found)
        search.use(generators)
    found = [motion.lifted(each) for each in search.found]
    if algebra is not None and not search.is_complete:
        raise NoClosedForm(_cause(algebra, len(generators), len(found), len(motion.jets)), tuple(found))
    return found


def _cause(algebra: Symmetries, written: int, found: int, order: int) -> str:
    size = algebra.dimension
    if size < order:
        reason = f"it has {size} point symmetr{'y' if size == 1 else 'ies'}, and needs {order}"
    elif written < size:
        reason = f"only {written} of its point symmetries were found in closed form"
    else:
        reason = f"its {size} point symmetries gave no more"
    return f"{found} of the {order} first integrals of the equation were found: {reason}"


def _of_linear(motion: Motion) -> list[Expression]:
    """The constants in the general solution, by the inverse of the Wronskian matrix."""
    lower = [tidy(-motion.top.diff(jet)) for jet in motion.jets]
    if sympy.Tuple(*lower).has(*motion.jets):
        return []
    x, side = (
        motion.variable,
        tidy(motion.top + sum(a * jet for a, jet in zip(lower, motion.jets, strict=True))),
    )
    *basis, particular = by_dsolve(lower, side, x)
    wronskian = sympy.Matrix([[each.diff(x, k) for each in basis] for k in range(len(basis))])
    rests = sympy.Matrix([jet - particular.diff(x, k) for k, jet in enumerate(motion.jets)])
    return [tidy(each * growth(lower[-1], x)) for each in wronskian.adjugate(method="berkowitz") * rests]


class _Search:
    """`found` are the shortest independent first integrals so far."""

    def __init__(self, motion: Motion) -> None:
        self.motion = motion
        self.found: list[Expression] = []

    @property
    def is_complete(self) -> bool:
        return len(self.found) == len(self.motion.jets)

    def add(self, candidates: Sequence[Expression]) -> None:
        moving = (each for each in candidates if each.has(*self.motion.jets))
        short = (shortened(each, self.motion.coordinates) for each in moving)
        self.found = self.motion.independent(sorted(dict.fromkeys([*self.found, *short]), key=length))

    def use(self, generators: Sequence[VectorField]) -> None:
        motion = self.motion
        prolonged = [motion.prolonged(each) for each in generators]
        self.add(without_quadrature(motion, prolonged))
        chains: list[Chain] = []
        if not self.is_complete and len(generators) >= len(motion.jets):
            with suppress(InvalidInput, *_INAPPLICABLE):
                algebra = SymmetryAlgebra(motion, generators, prolonged)
                chains = list(islice(algebra.chains(len(motion.jets)), MOST_CHAINS))
        for method in (directly, along_invariant):
            for chain in chains:
                self._integrate(method, chain)
                self._finish(chain.symmetries[:1])

    def _integrate(self, method: Callable[[Motion, Chain], Iterator[Expression]], chain: Chain) -> None:
        if not self.is_complete:
            with suppress(*_INAPPLICABLE):
                for each in method(self.motion, chain):
                    self.add([each])
                    if self.is_complete:
                        break

    def _finish(self, symmetries: Sequence[Direction]) -> None:
        for symmetry in symmetries:
            if len(self.found) == len(self.motion.jets) - 1:
                with suppress(*_INAPPLICABLE):
                    if (last := last_integral(self.motion, self.found, symmetry)) is not None:
                        self.found.append(last)
