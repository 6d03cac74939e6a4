"""The public `first_integrals`: which methods are tried, and which of their results are kept."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice, product, tee
from typing import Unpack

import sympy

from dideals.control import Options, controlled
from dideals.errors import DivisionByZero, InvalidInput, NoClosedForm, Undecided, Unsupported
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.generators.quadratures import by_dsolve, growth
from dideals.lie.reduction.conserved.determinants import length, shortened, without_quadrature
from dideals.lie.reduction.conserved.level_sets import last_integral
from dideals.lie.reduction.conserved.lie_bianchi import along_invariant, directly, open_forms
from dideals.lie.reduction.conserved.lower_orders import closed_forms, lowered
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.conserved.schwarzian import by_schwarzian, of_riccati
from dideals.lie.reduction.conserved.subalgebras import Chain, SymmetryAlgebra
from dideals.lie.reduction.linearising.linearisation import Linearisation
from dideals.lie.reduction.potentials import antiderivative, by_turns, potential
from dideals.lie.reduction.tidying import placed, tidy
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
    [Derivative(y(x), x)/y(x), x*Derivative(y(x), x)/y(x) - log(y(x))]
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
    search = _Search(Motion(equation, unknown), algebra)
    search.run()
    found = [search.motion.lifted(each) for each in search.found]
    if not search.is_complete:
        raise NoClosedForm(search.cause(), tuple(found))
    return found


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
    weights = wronskian.adjugate(method="berkowitz") * growth(lower[-1], x)
    if not particular.has(sympy.Integral):
        rests = sympy.Matrix([jet - particular.diff(x, k) for k, jet in enumerate(motion.jets)])
        return list(map(tidy, weights * rests))
    # Each has one quadrature of its own, and then the proof needs no value of the Wronskian.
    return [
        tidy(weights[k, :].dot(motion.jets)) - antiderivative(tidy(weights[k, -1] * side), x)
        for k in range(len(basis))
    ]


class _Search:
    """`found` are the shortest independent first integrals so far. No step runs once all are known."""

    def __init__(self, motion: Motion, symmetries: Symmetries | None = None) -> None:
        self.motion, self.order, self._symmetries = motion, len(motion.jets), symmetries
        self.found: list[Expression] = []
        self._unsolved: Linearisation | None = None

    @property
    def is_complete(self) -> bool:
        return len(self.found) == self.order

    @cached_property
    def symmetries(self) -> Symmetries:
        return self._symmetries or Symmetries([self.motion.equation], [self.motion.unknown])

    @cached_property
    def generators(self) -> list[VectorField]:
        try:
            return list(self.symmetries.generators())
        except NoClosedForm as error:
            return list(error.found)

    def cause(self) -> str:
        if self.order == 1:
            return "no integrating factor of the equation was found"
        if self._unsolved:
            return f"no closed form was found for the solutions of the linear equation {self._unsolved}"
        size, written = self.symmetries.dimension, len(self.generators)
        reason = f"it has {size} point symmetr{'y' if size == 1 else 'ies'}"
        if size < self.order:
            reason += f", and needs {self.order}"
        elif written < size:
            reason += f", of which {written} {'has' if written == 1 else 'have'} a closed form that was found"
        else:
            reason += ", which gave no more"
        return f"{len(self.found)} of the {self.order} first integrals of the equation were found: {reason}"

    def run(self) -> None:
        motion = self.motion
        self._try(_of_linear, motion)
        if self.order == 1:
            forms, again = tee(closed_forms(motion))
            found = (by_turns(form, motion.coordinates) if own is None else own for form, own in forms)
            self._try(lambda: (each for each in found if each is not None))
            self._try(of_riccati, motion)
            for form, _ in () if self.is_complete else again:
                self._along_axes(form)
            return
        with suppress(*_INAPPLICABLE):
            if not self.is_complete and self.symmetries.dimension >= self.order + 2:
                self._by_linearisation()
        # At order 2, the symmetries are no easier to write than the solutions of the linear equation.
        if not self.is_complete and not (self._unsolved and self.order == 2) and self.generators:
            self._by_symmetries([motion.prolonged(each) for each in self.generators])

    def _by_linearisation(self) -> None:
        """It is much quicker than writing all the generators."""
        motion = self.motion
        if not self.symmetries.is_linearisable:
            return
        change = self.symmetries.linearisation()
        linear = Motion(change.equation.lhs - change.equation.rhs, change.unknown)
        names = {sympy.Symbol(motion.unknown.name): motion.jets[0]}
        meanings = [placed(each, names) for each in change.transformation.values()]
        for _ in motion.jets[1:]:
            meanings.append(tidy(motion.slope(meanings[-1]) / motion.slope(meanings[0])))
        try:
            found = _of_linear(linear)
        except _INAPPLICABLE:
            self._unsolved = change
            raise
        images = dict(zip(linear.coordinates, meanings, strict=True))
        if sympy.Tuple(*meanings).has(sympy.Integral):
            # The transformation is proved, by identities of its Integrals that the zero test may not know.
            short = [shortened(each, linear.coordinates) for each in found]
            self.found = [placed(each, images) for each in linear.independent(short)]
        else:
            self._try(lambda: (tidy(placed(each, images)) for each in found), together=True)

    def _by_symmetries(self, prolonged: Sequence[Direction]) -> None:
        motion, chains = self.motion, list[Chain]()
        self._try(without_quadrature, motion, prolonged, together=True)
        if not self.is_complete and len(prolonged) >= self.order:
            # Those that have a closed form need not span an algebra.
            with suppress(InvalidInput, *_INAPPLICABLE):
                algebra = SymmetryAlgebra(motion, self.generators, prolonged)
                chains = list(islice(algebra.chains(self.order), MOST_CHAINS))
                if not chains and len(prolonged) == self.order:
                    self._by_unsolvable(algebra)
        for method, chain in product((directly, along_invariant), chains):
            self._try(method, motion, chain)
            self._finish(chain.symmetries[0])
        for generator, symmetry in islice(
            zip(self.generators, prolonged, strict=True), max(MOST_CHAINS, self.order)
        ):
            if len(self.found) < self.order - 1:
                self._try(self._from_below, generator, together=True)
            self._finish(symmetry)
        for chain in () if self.is_complete else chains[:1]:
            with suppress(*_INAPPLICABLE):
                for form in open_forms(motion, chain):
                    self._along_axes(form)

    def _by_unsolvable(self, algebra: SymmetryAlgebra) -> None:
        """Quadratures lead down to the last derived algebra. The equation of lower order has that one."""
        series = algebra.structure.derived_series()
        if self.order == 3 and len(series) == 1:
            self.found = by_schwarzian(algebra) or self.found
        elif len(series) > 1:
            self._try(lambda: islice(directly(self.motion, algebra.whole()), self.order - len(series[-1])))

    def _try(
        self, method: Callable[..., Iterable[Expression]], *given: object, together: bool = False
    ) -> None:
        """A method's results are taken all together, or one by one until there are enough."""
        if self.is_complete:
            return
        with suppress(*_INAPPLICABLE):
            for group in [list(method(*given))] if together else ([each] for each in method(*given)):
                moving = (each for each in group if each.has(*self.motion.jets))
                short = [shortened(each, self.motion.coordinates) for each in moving]
                self.found = self.motion.independent(sorted(dict.fromkeys([*self.found, *short]), key=length))
                if self.is_complete:
                    return

    def _from_below(self, generator: VectorField) -> list[Expression]:
        if (lower := lowered(self.motion, generator)) is None:
            return []
        search = _Search(lower[0])
        search.run()
        return [placed(each, lower[1]) for each in search.found]

    def _finish(self, symmetry: Direction) -> None:
        if len(self.found) == self.order - 1:
            with suppress(*_INAPPLICABLE):
                if (last := last_integral(self.motion, self.found, symmetry)) is not None:
                    self.found.append(last)

    def _along_axes(self, form: Sequence[Expression]) -> None:
        """The last resort: definite integrals from a point."""
        with suppress(*_INAPPLICABLE):
            if not self.is_complete and self.motion.completes(self.found, form):
                self.found.append(potential(form, self.motion.coordinates))
