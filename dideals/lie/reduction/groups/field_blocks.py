"""The equations dc/dp = X(c) of a vector field's orbits, in blocks that can be solved one after another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

import networkx
import sympy

from dideals.errors import NoClosedForm
from dideals.lie.reduction.groups.constant_matrices import eigenvectors, kernel, matrix_exponential
from dideals.lie.reduction.groups.short_forms import exponential, locally, primitive
from dideals.lie.reduction.tidying import Formulas, derived, placed, tidy
from dideals.symbolic.expressions import Expression

# For each coordinate an expression: a component, or an image.
Images: TypeAlias = dict[Expression, Expression]


class Change(NamedTuple):
    """New coordinates in the old ones, and the reverse. A new coordinate takes the symbol of an old one."""

    forward: Images
    backward: Images


def blocks_of(field: Mapping[Expression, Expression]) -> list[list[Expression]]:
    """The coordinates that move, in groups whose components hold only their own and earlier groups."""
    moving = [key for key, value in field.items() if value != 0]
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(moving)))
    for k, key in enumerate(moving):
        graph.add_edges_from((j, k) for j, other in enumerate(moving) if other in field[key].free_symbols)
    groups = networkx.condensation(graph)
    members = {node: sorted(groups.nodes[node]["members"]) for node in groups}
    order = networkx.lexicographical_topological_sort(groups, key=members.__getitem__)
    return [[moving[k] for k in members[node]] for node in order]


def is_closed(field: Mapping[Expression, Expression], block: Sequence[Expression]) -> bool:
    others = {key for key, value in field.items() if value != 0 and key not in block}
    return all(others.isdisjoint(field[key].free_symbols) for key in block)


def affine_parts(
    components: Sequence[Expression], block: Sequence[Expression]
) -> tuple[Expression, Expression] | None:
    """A and b, if the components are A·c + b."""
    matrix = sympy.Matrix([[tidy(each.diff(key)) for key in block] for each in components])
    if not matrix.free_symbols.isdisjoint(block):
        return None
    rest = (sympy.Matrix(components) - matrix * sympy.Matrix(block)).applyfunc(tidy)
    return (matrix, rest) if rest.free_symbols.isdisjoint(block) else None


def separated(matrix: Expression, variables: Sequence[Expression]) -> list[tuple[Expression, Expression]]:
    """A matrix as Σ aₖ·Mₖ, with functions aₖ of the variables and matrices Mₖ that are free of them."""
    parts: dict[Expression, Expression] = {}
    formulas = Formulas(list(matrix))
    tops, bottom = formulas.field.clear(list(map(formulas.reduced, formulas.values)))
    for place, top in enumerate(tops):
        for term in sympy.Add.make_args(formulas.expanded(top)) if top else ():
            weight, function = term.as_independent(*variables, as_Add=False)
            parts[function] = parts.get(function, sympy.zeros(*matrix.shape))
            parts[function][place] += weight
    weight, below = formulas.written(1 / formulas.field.whole(bottom)).as_independent(
        *variables, as_Add=False
    )
    merged: dict[Expression, Expression] = {}
    for function, part in parts.items():
        scale = next(each for each in part if each != 0)
        key = sympy.ImmutableMatrix((part / scale).applyfunc(tidy))
        merged[key] = merged.get(key, 0) + weight * scale * function * below
    return [(tidy(function), part) for part, function in merged.items()]


def fundamental(
    matrix: Expression, variable: Expression, integral: Callable[[Expression], Expression]
) -> tuple[Expression, Expression]:
    """G with G′ = A·G, and its inverse, where the values of A commute. Raises NoClosedForm."""
    unit = sympy.eye(matrix.rows)
    rate = tidy(matrix.trace() / matrix.rows)
    growth = exponential(integral(rate))
    found, inverse = growth * unit, unit / growth
    parts = separated(matrix - rate * unit, [variable])
    if any(any((a * b - b * a).applyfunc(tidy)) for (_, a), (_, b) in combinations(parts, 2)):
        raise NoClosedForm("the orbits obey a linear system whose matrices do not commute")
    for function, part in parts:
        time = integral(function)
        found, inverse = found * matrix_exponential(part, time), matrix_exponential(-part, time) * inverse
    return found, inverse


def pushed(field: Mapping[Expression, Expression], change: Change) -> Images:
    """The field in the new coordinates."""
    slopes = dict(field) | {key: derived(value, field) for key, value in change.forward.items()}
    return {key: locally(placed(tidy(value), change.backward)) for key, value in slopes.items()}


def linear_change(forms: Sequence[Expression], block: Sequence[Expression]) -> Change:
    """Each of some independent affine functions takes the place of the first coordinate that it can."""
    forward: Images = {}
    backward: Images = {key: key for key in block}
    for form in forms:
        own = tidy(placed(form, backward))
        key = next(each for each in block if each not in forward and tidy(own.diff(each)) != 0)
        step = {key: tidy(key + (key - own) / own.diff(key))}
        forward[key], backward = form, {old: tidy(placed(value, step)) for old, value in backward.items()}
    return Change(forward, backward)


def closed_coordinate(field: Mapping[Expression, Expression], block: Sequence[Expression]) -> Change | None:
    """A linear function whose derivative depends on itself alone: an eigenvector of all Jacobian matrices."""
    jacobian = sympy.Matrix([field[key] for key in block]).jacobian(block)
    parts = [part for _, part in separated(jacobian, block)]
    mixture = sum((part * (k * k + 1) for k, part in enumerate(parts)), sympy.zeros(len(block)))
    for _, (row, *others) in eigenvectors(mixture):
        images = [sympy.Matrix([row, list(sympy.Matrix([row]) * part)]) for part in parts]
        if not others and all(kernel(each.T) for each in images):
            sign = -1 if next(each for each in row if each != 0).could_extract_minus_sign() else 1
            return linear_change([sign * sympy.Matrix(row).dot(block)], block)
    return None


class Lifted(NamedTuple):
    """Polynomials f = (1, c, …) with X(f) = A·f + λ·f for a constant matrix A.

    X is affine (λ = 0) or projective; or it is conformal, and f ends with the quadratic form.
    """

    functions: Expression
    matrix: Expression


def _quadrics(field: Mapping[Expression, Expression], block: Sequence[Expression]) -> Iterator[Expression]:
    """The quadratic terms of a conformal field are λ·c + β·Q, so Q divides c₁·X₂ − c₂·X₁."""
    tops = {
        key: sympy.Poly.from_dict(
            {m: c for m, c in sympy.Poly(field[key], *block).terms() if sum(m) == 2}, *block
        ).as_expr()
        for key in block
    }
    for a, b in combinations(block, 2):
        formulas = Formulas([a * tops[b] - b * tops[a]])
        for factor, _ in formulas.factors(formulas.values[0])[1]:
            if sympy.Poly(factor, *block).total_degree() == 2:
                yield factor


def lifted(field: Mapping[Expression, Expression], block: Sequence[Expression]) -> Lifted | None:
    polynomials = [field[key].as_poly(*block) for key in block]
    if any(each is None or each.total_degree() > 2 for each in polynomials):
        return None
    for extra in ([], *([each] for each in dict.fromkeys(_quadrics(field, block)))):
        functions = sympy.Matrix([1, *block, *extra])
        size = len(functions)
        # The unknowns are the entries of A by rows, and a scale. The first row of A·f is −λ.
        unknowns = sympy.symbols(f"entry:{size * size + 1}", cls=sympy.Dummy)
        images = sympy.Matrix(size, size, unknowns[:-1]) * functions
        rests = [
            unknowns[-1] * derived(each, field) - image + images[0] * each
            for each, image in zip(functions[1:], images[1:], strict=True)
        ]
        equations = [c for rest in rests for c in sympy.Poly(rest, *block).coeffs()]
        equations += [unknowns[0], *unknowns[size - len(extra) : size]]
        for row in kernel(sympy.linear_eq_to_matrix(equations, unknowns)[0]):
            if row[-1] != 0:
                return Lifted(functions, sympy.Matrix(size, size, [tidy(e / row[-1]) for e in row[:-1]]))
    return None


def without_factor(field: Mapping[Expression, Expression]) -> Images:
    """A field with the same orbits, whose components have no denominator and no common factor."""
    return dict(zip(field, primitive(list(field.values())), strict=True))
