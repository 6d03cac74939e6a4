"""Solutions of a system of finite rank whose coefficients may hold functions that are not rational.

Most such systems are rational in some coordinates, and then the solver for rational systems is
complete. Otherwise the unknowns are expanded in the functions, with coefficients that are unknown
functions again; that loses nothing for radicals.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product
from math import prod
from typing import TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from dideals.beke.structure.homomorphisms import coordinate_blocks, homomorphisms
from dideals.errors import DivisionByZero, NoClosedForm, Unsupported
from dideals.fields import matrices
from dideals.fields.field import Field, RationalFunction, field_of
from dideals.fields.matrices import Matrix
from dideals.groebner.module import Module, trivial
from dideals.groebner.presentation import Presentation
from dideals.lie.generators.appearance import with_sines, written
from dideals.lie.generators.frequencies import by_frequency
from dideals.lie.generators.verification import independent_solutions
from dideals.ore import arithmetic
from dideals.ore.algebra import Algebra, OutOfDerivatives, Terms, algebra_of, derivation
from dideals.solve.differential.ordinary import tidy
from dideals.solve.layers import variation
from dideals.solve.layers.variation import Column
from dideals.solve.partial.irreducible_parts import solve_system
from dideals.symbolic.bridge.rational_functions import Bridge

Solver: TypeAlias = Callable[[Module, Matrix, Bridge], list[Column]]

# The highest power of a transcendental function, and the most products of powers, in an expansion.
HIGHEST_POWER, MOST_PRODUCTS = 2, 27


def solutions(system: Presentation, bridge: Bridge) -> list[Column]:
    """Independent solutions, one function for each unknown: a basis unless some have no closed form."""
    rank = len(system.parametric)
    if not rank:
        return []
    for rational, covectors, own in rational_forms(system, bridge):
        if any(isinstance(each, sympy.tan) for each in own.variables):
            # An angle itself would be an arctangent there, which is slow to find and ugly.
            found = _gathered(system, bridge, [_rational], 1)
            if len(found) == rank:
                return found
        return _in_coordinates(rational, covectors, own, bridge)
    # Rational solutions are quickest to find, and each conjugate of a radical repeats all the others.
    return _gathered(system, bridge, [_rational, _solved], HIGHEST_POWER)


def _gathered(system: Presentation, bridge: Bridge, solvers: Sequence[Solver], highest: int) -> list[Column]:
    found: list[Column] = []
    coordinates = [{term: system.algebra.field.one} for term in system.parametric]
    with suppress(OutOfDerivatives):
        for columns in _by_expansion(system, bridge, solvers, highest):
            found += columns
            found = [found[k] for k in independent_solutions(system.algebra, coordinates, found, bridge)]
            if len(found) == len(coordinates):
                break
    return found


def _solved(module: Module, covectors: Matrix, bridge: Bridge) -> list[Column]:
    columns: list[Column] = []
    for part, shown in by_frequency(module, covectors):
        try:
            columns += solve_system(part, shown, bridge)
        except NoClosedForm as error:
            columns += map(list, error.found)
    return columns


def moving_names(algebra: Algebra) -> set[str]:
    """The names that stand for functions of the variables."""
    return {name for generator in algebra.generators for name, _ in generator.chain}


def _names(rows: Iterable[Iterable[RationalFunction]]) -> set[str]:
    return set().union(*(value.names() for row in rows for value in row))


def _constants(algebra: Algebra, variables: Iterable[str]) -> Field:
    """The rational functions of some names, over the constants of an algebra."""
    field, dropped = algebra.field, moving_names(algebra).union(algebra.variables)
    tower = [constant for constant in field.tower if constant.name not in dropped]
    return field_of({*field.symbols} - dropped | {*variables}, tower)


def rational_forms(system: Presentation, bridge: Bridge) -> Iterator[tuple[Module, Matrix, Bridge]]:
    """The system in coordinates, among the variables and the functions in it, in which it is rational."""
    module = system.module
    algebra, field = module.algebra, module.field
    present = _names(map(matrices.flatten, module.actions)) & moving_names(algebra)
    if len(present) > algebra.size:
        return
    for dropped in combinations(algebra.variables, len(present)):
        names = sorted({*algebra.variables} - {*dropped} | present)
        try:
            jacobian = [[algebra.delta(i, field.symbol(name)) for name in names] for i in range(algebra.size)]
            actions = [matrices.combination(row, module.actions) for row in matrices.inverse(jacobian)]
            target, covectors = _constants(algebra, names), system.covectors
            images = _inverted_radicals(field, present, dropped, target)
            if not _names(map(matrices.flatten, actions)) <= {*target.names, *images}:
                actions, covectors = _pushed_forward(system, jacobian, bridge)
        except (DivisionByZero, OutOfDerivatives):
            continue
        if _names(map(matrices.flatten, actions)) <= {*target.names, *images}:
            actions = [[[v.substitute(images, target) for v in row] for row in each] for each in actions]
            own = Bridge([bridge.meanings[name] for name in names], names, bridge.meanings)
            yield Module(algebra_of(target, map(derivation, names)), actions, module.rank), covectors, own


def _pushed_forward(system: Presentation, jacobian: Matrix, bridge: Bridge) -> tuple[list[Matrix], Matrix]:
    """The actions and covectors in the basis of the new components of a generator and their derivatives.

    In the coordinate log(x), the old component of ∂x still holds a factor x, and the new one does not.
    """
    module, inverse = system.module, matrices.inverse(jacobian)
    old = [system.covectors[bridge.names.index(name)] for name in module.algebra.variables]
    pending, search = matrices.multiply(matrices.transpose(jacobian), old), matrices.Dependence(module.field)
    basis: Matrix = []
    images: list[Matrix] = []
    for covector in pending:
        if len(basis) < module.rank and search.express(covector) is None:
            basis.append(covector)
            images.append(matrices.multiply(inverse, [module.act(i, covector) for i in range(len(old))]))
            pending += images[-1]
    back = matrices.inverse(basis)
    actions = [matrices.multiply(list(rows), back) for rows in zip(*images, strict=True)]
    return actions, matrices.multiply(system.covectors, back)


def _inverted_radicals(
    field: Field, present: set[str], dropped: Sequence[str], target: Field
) -> dict[str, RationalFunction]:
    """The variables that are rational functions of the radicals that replace them."""
    images = {}
    for name, relation in zip(field.names, field.relations, strict=False):
        others = field.occurring([relation]) - {*target.names}
        if name in present and len(others) == 1 and (variable := others.pop()) in dropped:
            parts = field.coefficients(relation, field.index[variable])
            if len(parts) == 2:
                images[variable] = target.fraction(-target.adopt(parts[0]), target.adopt(parts[1]))
    return images


def _in_coordinates(module: Module, covectors: Matrix, own: Bridge, bridge: Bridge) -> list[Column]:
    """Solves a rational system, and writes the solutions in the original variables."""
    field, symbols = module.field, [sympy.Symbol(name, positive=True) for name in own.names]
    inner = Bridge(symbols, own.names, own.meanings | dict(zip(own.names, symbols, strict=True)))
    if _names(covectors) <= {*field.names}:
        columns = _solved(module, [[v.substitute({}, field) for v in row] for row in covectors], inner)
        weights = None
    else:
        used = [k for k in range(module.rank) if any(row[k] for row in covectors)]
        columns = _solved(module, [matrices.identity(field, module.rank)[k] for k in used], inner)
        weights = matrices.block(covectors, range(len(covectors)), used)
    back = dict(zip(symbols, own.variables, strict=True))
    for symbol, meaning in back.items():
        if isinstance(meaning, sympy.tan):
            columns = [[with_sines(entry, symbol, 2 * meaning.args[0]) for entry in each] for each in columns]
    # As real numbers, so that log(exp(x)) is x.
    real = {each: sympy.Dummy(positive=True) for each in own.variables if isinstance(each, sympy.exp)}
    first = {symbol: sympy.exp(real[each]) if each in real else each for symbol, each in back.items()}
    second = {symbol: each.args[0] for each, symbol in real.items()}
    columns = [[entry.xreplace(first).xreplace(second) for entry in each] for each in columns]
    if weights is None:
        return columns
    rows = [[written(value, bridge) for value in row] for row in weights]
    if rows == [list(map(bridge.out, row)) for row in weights]:
        return [variation.apply(weights, each, bridge) for each in columns]
    return [[sympy.Add(*map(sympy.Mul, row, each)) for row in rows] for each in columns]


def _powers(field: Field, name: str, bridge: Bridge, height: int) -> list[RationalFunction]:
    symbol, index, meaning = field.symbol(name), field.index[name], bridge.meanings[name]
    if index < len(field.tower):
        return [symbol**k for k in range(field.degrees[index])]
    if isinstance(meaning, sympy.tan):
        return [symbol**k / (1 + symbol**2) ** height for k in range(2 * height + 1)]
    is_integral = isinstance(meaning, sympy.log | sympy.asin | sympy.atan)
    return [symbol**k for k in range(0 if is_integral else -height, height + 1)]


def _by_expansion(
    system: Presentation, bridge: Bridge, solvers: Sequence[Solver], highest: int
) -> Iterator[list[Column]]:
    """Solutions Σ m·Zₘ, where the m are products of the functions and the Z solve a rational system."""
    algebra, field, size = system.algebra, system.algebra.field, system.components
    present = sorted(_names(terms.values() for terms in system.basis) & moving_names(algebra))
    is_algebraic = all(field.index[name] < len(field.tower) for name in present)
    is_arbitrary = any(bridge.meanings[name].has(AppliedUndef) for name in present)
    for height in range(1 if is_algebraic else 2 if is_arbitrary else highest + 1):
        powers = [_powers(field, name, bridge, height) for name in present]
        if height and prod(map(len, powers)) > MOST_PRODUCTS:
            return
        products = [prod(each, start=field.one) for each in product(*powers)]
        expanded, functions = _expanded(system, products), [written(each, bridge) for each in products]
        parts = coordinate_blocks(expanded.module) if expanded.parametric else []
        for solver, (rows, block) in product(solvers, sorted(parts, key=lambda part: part[1].rank)):
            covectors = matrices.multiply(expanded.covectors, matrices.transpose(rows))
            with suppress(Unsupported):
                yield [
                    [
                        tidy(sympy.Add(*map(sympy.Mul, functions, column[k::size])), bridge.variables)
                        for k in range(size)
                    ]
                    for column in solver(block, covectors, bridge)
                ]


def _rational(module: Module, covectors: Matrix, bridge: Bridge) -> list[Column]:
    maps = homomorphisms(trivial(module.algebra), module)
    return [list(map(bridge.out, matrices.flatten(matrices.multiply(covectors, each)))) for each in maps]


def _expanded(system: Presentation, products: Sequence[RationalFunction]) -> Presentation:
    """The equations of the Zₘ, from the coefficients of the monomials in the functions."""
    algebra, field, size = system.algebra, system.algebra.field, system.components
    target = _constants(algebra, algebra.variables)
    indices = [field.index[name] for name in sorted(moving_names(algebra))]
    images = [
        [{(*algebra.origin[:-1], size * place + k): each} for place, each in enumerate(products)]
        for k in range(size)
    ]
    jets = [arithmetic.multiples(algebra, arithmetic.total(each)) for each in images]
    equations: list[Terms] = []
    for element in system.basis:
        terms = arithmetic.total(arithmetic.scale(v, jets[t[-1]]((*t[:-1], 0))) for t, v in element.items())
        for row in matrices.split_by(field, field.clear(list(terms.values()))[0], indices):
            equations.append({t: v.substitute({}, target) for t, v in zip(terms, row, strict=True) if v})
    unknowns = [f"z{k:04}" for k in range(size * len(products))]
    return Presentation(algebra_of(target, map(derivation, algebra.variables), unknowns), equations)
