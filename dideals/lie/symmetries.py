"""The public `symmetries` and its result."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Unpack

import sympy
from sympy.core.function import AppliedUndef

from dideals import bounds
from dideals.control import Options, controlled
from dideals.errors import InvalidInput, LimitExceeded, NoClosedForm, NotFiniteRank, Unsupported
from dideals.fields.matrices import Matrix
from dideals.groebner.ideal import Ideal
from dideals.groebner.presentation import Presentation
from dideals.lie.algebra import vectors
from dideals.lie.algebra.commutators import CommutatorTable, table_of
from dideals.lie.algebra.second_order import LieClass, class_of
from dideals.lie.algebra.structure import Structure, structure_of
from dideals.lie.algebra.vectors import FieldLike, Generators, VectorField
from dideals.lie.determining.genericity import assumptions_of
from dideals.lie.determining.jet_space import Inconsistent
from dideals.lie.determining.prolongation import ATTEMPTS, Determining, determining_system
from dideals.lie.determining.signs import regions, resolved, signs_of
from dideals.lie.generators.assembly import finite_generators, infinite_generators, is_solution
from dideals.lie.optimal.chosen_basis import Basis, closed_basis, is_real, real_basis
from dideals.lie.optimal.optimal_system import OptimalSystem, optimal_system_of
from dideals.lie.optimal.real_constants import radicands
from dideals.lie.reduction.groups.field_invariants import Invariants, invariants_of
from dideals.lie.reduction.groups.flows import Flow, flow_of
from dideals.lie.reduction.groups.order_reduction import lowered
from dideals.lie.reduction.groups.reduced_equations import Reduction
from dideals.lie.reduction.groups.similarity import invariant_solutions, subalgebra_table
from dideals.lie.reduction.linearising.criterion import obstacle
from dideals.lie.reduction.linearising.linear_maps import linearisation_of
from dideals.lie.reduction.linearising.linearisation import Linearisation
from dideals.ore.algebra import OutOfDerivatives
from dideals.ore.arguments import Names
from dideals.ore.write.text import for_notebook, stacked
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.equations.given_equations import Equations, EquationsLike, read_equations
from dideals.symbolic.expressions import Expression
from dideals.symbolic.traces import with_root_sums


class Symmetries:
    """The Lie algebra of point symmetries of some equations. Made by `symmetries`.

    `dimension` is an int or `math.inf`. `determining_system` is an Ideal in the components xi_x, eta_y, …;
    `notation` tells what the names in its coefficients stand for, where they are not plain symbols.

    The structure constants, and all that follows from them, need a finite dimension (else NotFiniteRank)
    but no integration. They refer to an abstract basis Y1, Y2, …, not to that of `generators`.

    `region` holds the arguments of absolute values and signs that were taken to be positive.
    """

    region: tuple[Expression, ...] = ()

    def __init__(self, equations: Sequence[Expression], unknowns: Sequence[Expression]) -> None:
        self.equations, self.unknowns = tuple(equations), tuple(unknowns)
        self.coordinates = tuple(vectors.coordinates_of(unknowns))
        self.determining_system = Ideal(self._determining.system)
        self.dimension = self.determining_system.rank
        meanings = self._determining.space.coefficients.meanings
        names = self.determining_system.algebra.field.names
        self.notation = {name: meanings[name] for name in names if not meanings[name].is_Symbol}
        self._generators: Generators | None = None
        self.region = self._determining.region

    @cached_property
    def _determining(self) -> Determining:
        return determining_system(self.equations, self.unknowns)

    def __getstate__(self) -> dict[str, object]:
        # The jet space holds FLINT's polynomials, which do not pickle. It is built again on demand.
        return {name: value for name, value in self.__dict__.items() if name != "_determining"}

    def _repr_latex_(self) -> str:
        size = r"\infty" if self.dimension == math.inf else self.dimension
        lines = [rf"\text{{Point symmetries of dimension }} {size}", self.determining_system.latex()]
        if self.region:
            lines.insert(1, r"\text{where } " + ", ".join(f"{sympy.latex(each)} > 0" for each in self.region))
        return for_notebook(stacked(lines), f"point symmetries of dimension {self.dimension}")

    def __repr__(self) -> str:
        size = "infinite dimension" if self.dimension == math.inf else f"dimension {self.dimension}"
        where = ", where " + " and ".join(f"{each} > 0" for each in self.region) if self.region else ""
        return f"<point symmetries in {', '.join(map(str, self.coordinates))}, of {size}{where}>"

    def regions(self, **options: Unpack[Options]) -> dict[tuple[Expression, ...], Symmetries]:
        """The symmetries for each choice of the signs in `region`, by the expressions that are positive.

        Signs for which the equations are inconsistent are left out.
        """

        def found() -> Iterator[tuple[tuple[Expression, ...], Symmetries]]:
            for key, own in regions(self.equations, self._determining.open_factors, {}):
                with suppress(Inconsistent):
                    yield key, Symmetries(own, self.unknowns)

        return controlled(lambda: dict(found()), options)

    def hilbert_function(self, order: int) -> int:
        """How many Taylor coefficients of a symmetry, up to this order, are free."""
        return self.determining_system.hilbert_function(order)

    @cached_property
    def assumptions(self) -> tuple[Expression, ...]:
        """Expressions in the parameters and arbitrary functions that were taken to be non-zero.

        Their zeros are the candidates for cases with more symmetry; docs/guides/symmetries.md says how far.
        """
        return tuple(assumptions_of(self._determining))

    def generators(self, **options: Unpack[Options]) -> Generators:
        """A basis, as dictionaries from the coordinates to the components. Each is checked.

        Of an infinite algebra, the finite part; the list's `families` hold the arbitrary functions, and its
        `missing` the generators that have no closed form.
        Raises NoClosedForm, whose `found` holds the generators that have a closed form.
        """
        self._generators = known = controlled(self._integrated, options)
        fields, size = list(map(VectorField, known)), len(known.finite)
        return Generators(fields[:size], known.remaining, known.families, known.missing, fields[size:])

    def _integrated(self) -> Generators:
        # An earlier release pickled its generators without their families.
        if self._generators is not None and (self._generators.families or self.dimension != math.inf):
            return self._generators
        if self.dimension == math.inf:
            found, members, families, missing, remaining = infinite_generators(self._determining)
            listed = list(map(self._completed, members))
            return Generators(map(self._completed, found), Ideal(remaining), families, missing, listed)
        try:
            return Generators(map(self._completed, finite_generators(self._determining)))
        except NoClosedForm as error:
            left = Ideal(error.remaining) if isinstance(error.remaining, Presentation) else error.remaining
            raise NoClosedForm(
                str(error), tuple(map(self._completed, error.found)), left, error.proved
            ) from None

    def _completed(self, generator: dict[Expression, Expression]) -> VectorField:
        return VectorField(
            (key, with_root_sums(generator.get(key, sympy.S.Zero))) for key in self.coordinates
        )

    def _read(self, generator: FieldLike) -> VectorField:
        return vectors.vector_field(generator, self.unknowns, sympy.Tuple(*self.equations).free_symbols)

    def is_symmetry(self, generator: FieldLike) -> bool:
        """Whether a dictionary, or a text such as "x*Dx - 2*y*Dy", solves the determining system."""
        field = self._read(generator)
        positive = signs_of(map(self._determining.space.flattened, self.region))
        # A sign that the region leaves open must not matter.
        choices = regions(list(field.values()), (), positive)
        return all(is_solution(self._determining, dict(zip(field, own, strict=True))) for _, own in choices)

    def commutator(self, first: FieldLike, second: FieldLike) -> VectorField:
        """[X, Y] = XY - YX, for any two vector fields in these coordinates."""
        return vectors.commutator(self._read(first), self._read(second))

    def prolongation(self, generator: FieldLike, order: int | None = None) -> dict[Expression, Expression]:
        """The components along x, y(x), y(x).diff(x), …, by default up to the order of the equations."""
        order = _checked_order(self._order if order is None else order)
        return vectors.prolongation(self._read(generator), self.unknowns, order)

    def _symmetry(self, generator: FieldLike) -> VectorField:
        field = self._read(generator)
        if field not in (self._generators or ()) and not self.is_symmetry(field):
            raise InvalidInput(f"{field} is not a symmetry of the equations")
        return field

    def invariants(self, generator: FieldLike, order: int = 0, **options: Unpack[Options]) -> Invariants:
        """A symmetry's invariants, with derivatives up to an order, and its canonical coordinates.

        Raises InvalidInput for a field that is no symmetry, and NoClosedForm.

        >>> symmetries("y'' = y^2").invariants("x*Dx - 2*y*Dy", 1)
        Invariants: x^2*y
        Canonical coordinate: log(x)
        Differential invariants: x^3*diff(y(x), x)
        """
        order = _checked_order(order)
        return controlled(lambda: invariants_of(self._symmetry(generator), self.unknowns, order), options)

    def flow(
        self, generator: FieldLike, parameter: str | Expression | None = None, **options: Unpack[Options]
    ) -> Flow:
        """A symmetry's one-parameter group. The parameter is called epsilon, unless it is named.

        Raises InvalidInput for a field that is no symmetry, and NoClosedForm.

        >>> symmetries("u_t = u_xx").flow("2*t*Dx - x*u*Du")(1)
        Eq(u(t, x), exp(epsilon*(epsilon*t - x)))
        """
        return controlled(
            lambda: flow_of(self._symmetry(generator), self.equations, self.unknowns, parameter), options
        )

    def reduction(self, generators: FieldLike | Iterable[FieldLike], **options: Unpack[Options]) -> Reduction:
        """The equations of the solutions that a symmetry, or a subalgebra, leaves unchanged.

        An ODE loses one order for each generator instead. Raises InvalidInput for a field that is no
        symmetry, a list that spans no subalgebra, or a reduction that is not transversal; and NoClosedForm.

        >>> symmetries("u_t = u_xx").reduction("2*t*Dt + x*Dx")
        z = x/sqrt(t)
        u(t, x) = v(z)
        2*diff(v(z), z, z) + z*diff(v(z), z) = 0
        """
        is_one = isinstance(generators, str | Mapping) or not isinstance(generators, Iterable)

        def work() -> Reduction:
            fields = list(map(self._symmetry, [generators] if is_one else generators))  # type: ignore[arg-type]
            table = subalgebra_table(fields)
            # A generator is known to be a symmetry only in the region.
            signs = {each: sympy.sign(each) for each in self._determining.open_factors}
            equations = resolved(self.equations, signs | signs_of(self.region))[0]
            if len(self.unknowns[0].args) == 1:
                return lowered(fields, table, equations, self.unknowns)
            return invariant_solutions(fields, equations, self.unknowns)

        return controlled(work, options)

    @property
    def _order(self) -> int:
        derivatives = sympy.Tuple(*self.equations).atoms(sympy.Derivative)
        return max(int(each.derivative_count) for each in derivatives if each.expr in self.unknowns)

    @cached_property
    def _abstract(self) -> tuple[Structure, Exporter]:
        if self.dimension == math.inf:
            raise NotFiniteRank("the algebra has infinite dimension: see hilbert_function and generators")
        determining = self._determining
        for attempt in range(1, ATTEMPTS):
            try:
                structure = structure_of(determining)
            except OutOfDerivatives:
                determining = determining_system(self.equations, self.unknowns, 3 * attempt)
                continue
            coefficients = determining.space.coefficients
            moving = coefficients.moving
            meanings = {name: each for name, each in coefficients.meanings.items() if name not in moving}
            return structure, Exporter(structure.field, meanings)
        raise LimitExceeded("the structure constants need derivatives of ever higher order")

    def _exported(self, rows: Matrix) -> tuple[tuple[Expression, ...], ...]:
        return tuple(tuple(map(self._abstract[1].factored, row)) for row in rows)

    @property
    def structure_constants(self) -> tuple[tuple[tuple[Expression, ...], ...], ...]:
        """c with [Yᵢ, Yⱼ] = Σ c[i][j][k]·Yₖ."""
        return tuple(map(self._exported, self._abstract[0].constants))

    def commutator_table(
        self, generators: Iterable[FieldLike] | None = None, **options: Unpack[Options]
    ) -> CommutatorTable:
        """The table in the abstract basis or, if given, in independent generators that span an algebra."""
        if generators is None:
            return controlled(lambda: CommutatorTable(self.structure_constants, "Y"), options)
        if isinstance(generators, str | dict) or not isinstance(generators, Iterable):
            raise InvalidInput("give a list of generators")
        basis = list(map(self._read, generators))

        def system() -> Presentation:
            self._require_symmetries(basis)
            return self._determining.system

        return controlled(lambda: table_of(basis, system if len(basis) == self.dimension else None), options)

    def _require_symmetries(self, fields: Iterable[VectorField]) -> None:
        for field in fields:
            if field not in (self._generators or ()) and not is_solution(self._determining, field):
                raise InvalidInput(f"{field} is not a symmetry")

    def optimal_system(
        self, generators: Iterable[FieldLike] | None = None, **options: Unpack[Options]
    ) -> OptimalSystem:
        """The real subalgebras of dimension 1 up to the adjoint action, with the table of that action.

        The algebra is spanned by the given generators, or else by the finite part of `generators()`.
        Raises Undecided where the method cannot finish, and Unsupported where no real basis is known.

        >>> print(symmetries("y'' = y^2").optimal_system())
        Optimal system: complete, and free of repeats
        X2
        X1
        """
        if isinstance(generators, str | dict) or not isinstance(generators, Iterable | None):
            raise InvalidInput("give a list of generators")
        is_part = generators is None and self.dimension == math.inf
        whole = sympy.Tuple(*self.equations)

        def chosen() -> Basis:
            basis = self.generators().finite if generators is None else list(map(self._read, generators))
            if generators is not None:
                self._require_symmetries(basis)
            if not is_real(basis) and radicands(whole, self.coordinates) is not None:
                if generators is not None or is_part:
                    raise Unsupported("the generators are written with complex numbers: give real ones")
                return real_basis(basis, self._determining)
            if is_part:
                return closed_basis(self.generators(), self._determining, self.commutator_table)
            return Basis(basis, self.commutator_table(basis))

        def work() -> OptimalSystem:
            taken = (each.name for each in whole.free_symbols | whole.atoms(AppliedUndef))
            assumptions = self.assumptions if generators is None else ()
            return optimal_system_of(chosen(), taken, is_part, assumptions, self.region)

        return controlled(work, options)

    @property
    def derived_series(self) -> tuple[tuple[tuple[Expression, ...], ...], ...]:
        """Bases of g, [g, g], … until they stop shrinking. A vector holds the coefficients of Y1, Y2, …."""
        return tuple(map(self._exported, self._abstract[0].derived_series()))

    @property
    def is_solvable(self) -> bool:
        return not self._abstract[0].derived_series()[-1]

    @property
    def centre(self) -> tuple[tuple[Expression, ...], ...]:
        """A basis of the elements that commute with all."""
        return self._exported(self._abstract[0].centre())

    @property
    def killing_form(self) -> Expression:
        """The SymPy matrix of the traces of ad(Yᵢ)·ad(Yⱼ)."""
        return sympy.ImmutableMatrix(self._exported(self._abstract[0].killing_form()))

    @property
    def _scalar_order(self) -> int | None:
        """n, if the equations amount to y⁽ⁿ⁾ = f(x, y, …) with one smooth f."""
        form = self._determining.form
        is_one = not form.relations and not self._determining.open_factors and len(form.rules) == 1
        return min(form.rules)[0] if is_one and len(self.coordinates) == 2 else None

    @property
    def is_second_order_ode(self) -> bool:
        """Whether the equations amount to y'' = f(x, y, y') with one smooth f, as Lie's list needs."""
        return self._scalar_order == 2

    def _why_not_linearisable(self) -> str | None:
        if (order := self._scalar_order) is None or order < 2:
            raise InvalidInput(
                "this is defined only for one ODE of order two or more, with a single smooth branch"
            )
        return obstacle(order, self.dimension, lambda: self._abstract[0])

    @property
    def is_linearisable(self) -> bool:
        """Whether a point transformation makes an ODE of order 2 or more linear. Else raises InvalidInput."""
        return self._why_not_linearisable() is None

    def linearisation(self, **options: Unpack[Options]) -> Linearisation:
        """A point transformation that makes an ODE of order 2 or more linear, and the linear equation.

        Raises InvalidInput with the reason if there is none, and NoClosedForm if it cannot be written.

        >>> symmetries("y*y'' + y'^2 = x*y^2").linearisation()
        u'' - 2*x*u = 0, where u = y^2
        """

        def generators() -> list[list[Expression]]:
            try:
                return [list(each.values()) for each in self.generators()]
            except NoClosedForm as error:
                return [list(each.values()) for each in error.found]

        def work() -> Linearisation:
            if reason := self._why_not_linearisable():
                raise InvalidInput(f"no point transformation makes the equation linear: {reason}")
            return linearisation_of(self.equations, self._determining, generators)

        return controlled(work, options)

    @property
    def lie_class(self) -> LieClass:
        """The class of a second-order ODE in Lie's list. Raises InvalidInput for other equations."""
        self._require_second_order()
        return class_of(*self._abstract)

    def _require_second_order(self) -> None:
        if not self.is_second_order_ode:
            raise InvalidInput("this is defined only for one ODE of order two, with a single smooth branch")


def _checked_order(order: int) -> int:
    if not isinstance(order, numbers.Integral) or order < 0:
        raise InvalidInput("the order must be a non-negative integer")
    bounds.enforce("order", int(order), "the order of a prolongation")
    return int(order)


def symmetries(
    equations: EquationsLike,
    unknowns: Names | None = None,
    *,
    variables: Names | None = None,
    parameters: Names | None = None,
    **options: Unpack[Options],
) -> Symmetries:
    """The point symmetries of an ODE, a PDE or a system, given in SymPy or as text.

    Unless they are named, the unknowns are the functions that are differentiated. Other functions are
    arbitrary, and parameters are generic. `variables` and `parameters` declare names in a text.
    Raises Unsupported if an equation is not algebraic in a leading derivative, or holds functions whose
    relations cannot all be represented.

    >>> found = symmetries("y'' = y^2")
    >>> found.dimension, found.is_solvable, found.is_symmetry("x*Dx - 2*y*Dy")
    (2, True, True)
    """
    return controlled(
        lambda: Symmetries(*checked(read_equations(equations, unknowns, variables, parameters))), options
    )


def checked(given: Equations) -> Equations:
    expressions, unknowns = given
    for unknown in unknowns:
        if set(unknown.args) != set(unknowns[0].args):
            raise Unsupported(
                f"the unknowns {unknowns[0]} and {unknown} must have the same variables; "
                "if one is an arbitrary function, name the others as the unknowns"
            )
    if not any(each.expr in unknowns for each in sympy.Tuple(*expressions).atoms(sympy.Derivative)):
        raise InvalidInput(f"the equations hold no derivative of {', '.join(map(str, unknowns))}")
    return given
