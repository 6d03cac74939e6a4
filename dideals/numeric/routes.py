"""An equation and a path, read once, and joined to the kernel that suits them."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

from flint import acb_mat

from dideals.errors import InvalidInput, Unsupported
from dideals.groebner.connection import Connection, connection
from dideals.groebner.ideal import Ideal
from dideals.groebner.sides.any_system import ideal
from dideals.groebner.sides.inhomogeneous import InhomogeneousSystem
from dideals.numeric.given_numbers import Number
from dideals.numeric.singular.singular_ends import Infinity, SingularPath, Vertex, vertex_of
from dideals.numeric.starting_data import PathLike, listed
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.ode.equation import Equation
from dideals.ore import arithmetic
from dideals.ore.algebra import DERIVATION, standard
from dideals.ore.arguments import Names, SystemLike
from dideals.ore.operator import Operator, unpack
from dideals.ore.read.tables.detection import holds_matrices
from dideals.symbolic.functions.function_names import function_of
from dideals.symbolic.proofs.balls import Ball

Source: TypeAlias = Operator | Ideal | Connection | InhomogeneousSystem


def read_source(
    source: SystemLike, variables: Names | None, unknowns: Names | None, parameters: Names | None
) -> Source:
    """One equation in one variable is an Operator, unless it has a right-hand side."""
    found: Source
    if isinstance(source, Operator | Connection) and variables is unknowns is parameters is None:
        found = source
    elif holds_matrices(source) and unknowns is None:
        found = connection(source, variables=variables, parameters=parameters)
    else:
        found = ideal(source, variables=variables, unknowns=unknowns, parameters=parameters)
    algebra = found.algebra
    for name in algebra.field.functions:
        if not set(algebra.variables).isdisjoint(map(str, function_of(name).free_symbols)):
            raise Unsupported(f"values along a path need rational coefficients, not {function_of(name)}")
    if not algebra.size:
        raise InvalidInput("the equation holds no derivative: write it with Dx or y'")
    for generator in standard(algebra).generators:
        if generator.kind != DERIVATION:
            raise Unsupported(f"values along a path need derivatives, not {generator.name}: see nth_term")
    if isinstance(found, Operator) and (algebra.size > 1 or algebra.unknowns):
        return ideal(found)
    if isinstance(found, Ideal) and algebra.size == 1 and not algebra.unknowns:
        given = [terms for terms in found._presentation.generators if terms]
        return found.basis[0] if len(given) > 1 else Operator(algebra, given[0] if given else {})
    return found


def scalar_equation(source: Operator) -> ExactEquation:
    return ExactEquation.of(_equation(source))


def _equation(source: Operator) -> Equation:
    algebra, terms = unpack(source)
    if not terms:
        raise InvalidInput("the zero operator has every function as a solution")
    target = standard(algebra)
    return Equation.of(target, arithmetic.convert(algebra, terms, target))


def singular_balls(source: Source) -> list[Ball]:
    """The finite singular points of an equation or a system in one variable."""
    if isinstance(source, InhomogeneousSystem):
        return singular_balls(read_source(source.homogeneous, None, None, None))
    if isinstance(source, Operator):
        equation = scalar_equation(source)
    else:
        module = (source if isinstance(source, Connection) else source.connection)._module
        field, (variable,) = module.algebra.field, module.algebra.variables
        _, denominator = field.clear([entry for row in module.actions[0] for entry in row])
        equation = ExactEquation(field, variable, denominator, [])
    return [root for root, _ in equation.singularities(64)]


def vertices_of(path: PathLike) -> list[Any]:
    found = listed(path, "the path")
    if not found:
        raise InvalidInput("the path needs at least one point")
    return found


def point_of(vertex: Any) -> Number:
    """A finite point on the line of one variable."""
    if isinstance(found := vertex_in(vertex), Infinity):
        raise InvalidInput("infinity can only be the first or last point of a path")
    return found


def vertex_in(vertex: Any) -> Vertex:
    if isinstance(vertex, (Number, Infinity)):
        return vertex
    if isinstance(vertex, float) and math.isfinite(vertex):
        return Number.of(vertex)
    if hasattr(vertex, "_mpf_") and not hasattr(vertex, "is_Float") and vertex in (math.inf, -math.inf):
        vertex = float(vertex)
    if isinstance(vertex, list | tuple):
        if len(vertex) != 1:
            raise InvalidInput(f"the equation has one variable, but the point {vertex} has {len(vertex)}")
        (vertex,) = vertex
    return vertex_of(vertex)


class Route:
    """One scalar equation and a path. A state is the column y, y′, … at a point.

    At a singular end it is the column of the coefficients in the local basis.
    """

    def __init__(self, source: Operator, path: PathLike) -> None:
        self.source = source
        self.given = list(map(vertex_in, vertices_of(path)))
        self.path = SingularPath(_equation(source), self.given)
        self.equation = self.path.exact
        self.vertices = [vertex for vertex in self.path.vertices if isinstance(vertex, Number)]
        self.rank = self.equation.rank
        # Whether an input is a ball. The inner vertices only say which way the path goes.
        self.is_wide = not (self.vertices[0].is_exact and self.vertices[-1].is_exact)

    def carry(self, columns: acb_mat | None, precision: int) -> acb_mat:
        """The states at the end, from those at the start; for None, the transition matrix."""
        return self.path.carried(columns, precision)


def route_of(source: Source, path: PathLike) -> Route:
    if isinstance(source, InhomogeneousSystem):
        raise InvalidInput("a transition matrix needs a homogeneous equation")
    if isinstance(source, Operator):
        return Route(source, path)
    raise Unsupported("values along a path need one equation in one variable")
