"""The result of `Symmetries.optimal_system`, and its stored form."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count
from math import gcd, lcm

import sympy
from sympy.core.function import AppliedUndef

from dideals.control import controlled
from dideals.errors import InvalidInput
from dideals.lie.algebra.commutators import CommutatorTable
from dideals.lie.algebra.vectors import VectorField, combination, text_of
from dideals.lie.optimal.adjoint_table import AdjointTable, adjoint_table
from dideals.lie.optimal.chosen_basis import Basis, combined
from dideals.lie.optimal.joining import NormalForm
from dideals.lie.optimal.real_constants import radicands, real_structure, sign_of
from dideals.lie.optimal.stabilisers import normal_forms
from dideals.ore.stored import Data, Json, entry_of, items_of, require, typed
from dideals.ore.write.text import for_notebook, stacked, with_commands
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.expression_trees import read_expression, write_expression
from dideals.symbolic.expressions import Expression


class Representative(VectorField):
    """The vector field Σ coefficients[k]·Xₖ, for all real `parameters` that meet the `conditions`."""

    coefficients: tuple[Expression, ...]
    parameters: tuple[Expression, ...]
    conditions: tuple[Expression, ...]

    def combination(self, latex: bool = False) -> str:
        """The member in terms of X1, X2, …, with its conditions."""
        names = (f"X_{{{k + 1}}}" if latex else f"X{k + 1}" for k in range(len(self.coefficients)))
        line = combination(zip(self.coefficients, names, strict=True), latex)
        if not self.conditions:
            return line
        return line + (r", \quad " if latex else ", where ") + _listed(self.conditions, latex)


def _listed(conditions: Iterable[Expression], latex: bool) -> str:
    if latex:
        return r",\ ".join(with_commands(sympy.latex(each)) for each in conditions)
    return " and ".join(f"{text_of(each.lhs)} {each.rel_op} {text_of(each.rhs)}" for each in conditions)


def _member(generators: Sequence[VectorField], *parts: Iterable[Expression]) -> Representative:
    found = Representative()
    found.coefficients, found.parameters, found.conditions = map(tuple, parts)
    found.update(combined(found.coefficients, generators))
    return found


class OptimalSystem(list[Representative]):
    """Each element of the span of the `generators` is conjugate to a multiple of a member of this list.

    If `is_proved_distinct`, it is so for just one member and one value of its parameters; False proves
    nothing. `assumptions` holds expressions in the equation's parameters that were taken to be non-zero,
    and `region` those taken to be positive.
    `is_finite_part` tells that the generators are only the finite part of an infinite algebra.
    """

    def __init__(
        self,
        members: Iterable[Representative],
        basis: Basis,
        assumptions: Iterable[Expression],
        region: Iterable[Expression],
        is_proved_distinct: bool,
        is_finite_part: bool,
    ) -> None:
        super().__init__(members)
        self.generators, self.commutator_table = tuple(basis.generators), basis.commutators
        self.assumptions, self.region, self._is_new_basis = tuple(assumptions), tuple(region), basis.is_new
        self.is_proved_distinct, self.is_finite_part = is_proved_distinct, is_finite_part

    @cached_property
    def adjoint_table(self) -> AdjointTable:
        """Ad(exp(ε·Xᵢ))Xⱼ = Xⱼ − ε·[Xᵢ, Xⱼ] + …, in row i and column j."""
        parameter = next(_unused(["epsilon"], _names(self.generators, self.commutator_table)))
        return controlled(lambda: adjoint_table(self.commutator_table, parameter), {})

    def _lines(self, latex: bool) -> list[str]:
        def words(text: str) -> str:
            return rf"\text{{{text}}}" if latex else text

        part = " of the finite part" if self.is_finite_part else ""
        repeats = "and free of repeats" if self.is_proved_distinct else "but not proved free of repeats"
        lines = [words(f"Optimal system{part}: complete, {repeats}")]
        conditions = [sympy.Gt(each, 0, evaluate=False) for each in self.region]
        conditions += [sympy.Ne(each, 0, evaluate=False) for each in self.assumptions]
        if conditions:
            lines.append(words("Assuming ") + _listed(conditions, latex))
        if self.is_finite_part and not self.generators:
            lines.append(words("The finite part is zero: give the generators of a subalgebra"))
        for k, each in enumerate(self.generators if self._is_new_basis else (), 1):
            lines.append(words("With ") + (f"X_{{{k}}} = {each.latex()}" if latex else f"X{k} = {each}"))
        return lines + [member.combination(latex) for member in self]

    def __repr__(self) -> str:
        return "\n".join(self._lines(False))

    def latex(self) -> str:
        return stacked(self._lines(True))

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"an optimal system with {len(self)} members")


def _names(generators: Sequence[VectorField], commutators: CommutatorTable) -> set[str]:
    values = [value for each in generators for pair in each.items() for value in pair]
    whole = sympy.Tuple(*values, *(c for rows in commutators.constants for row in rows for c in row))
    return {each.name for each in whole.free_symbols | whole.atoms(AppliedUndef)}


def _unused(wanted: Sequence[str], taken: Collection[str]) -> Iterator[Expression]:
    names = chain(wanted, (f"{wanted[0]}{k}" for k in count(1)))
    return (sympy.Symbol(name) for name in names if name not in taken)


def optimal_system_of(
    basis: Basis,
    taken: Iterable[str] = (),
    is_finite_part: bool = False,
    assumptions: Iterable[Expression] = (),
    region: Iterable[Expression] = (),
) -> OptimalSystem:
    """Free parameters avoid the names that are `taken`. The last two arguments are the symmetries' own."""
    generators, commutators, _ = basis
    if not generators:
        return OptimalSystem([], basis, assumptions, region, True, is_finite_part)
    if not all(any(value != 0 for value in each.values()) for each in generators):
        raise InvalidInput("the generators are linearly dependent: one is zero")
    parts = [*(each.values() for each in generators), *chain.from_iterable(commutators.constants)]
    roots = (radicands(part, generators[0]) or () for part in parts)
    positive = sorted(set(region).union(*roots), key=sympy.default_sort_key)
    forms, is_distinct, reals = normal_forms(*real_structure(commutators.constants, positive))
    names = _names(generators, commutators).union(taken)
    members = (_member(generators, *own) for form in forms if (own := _exported(form, names)))
    nonzero = sorted(reals.assumptions.union(assumptions), key=sympy.default_sort_key)
    nonzero = [e for k, e in enumerate(nonzero) if -e not in nonzero[:k] and not sign_of(e, positive)]
    return OptimalSystem(members, basis, nonzero, positive, is_distinct, is_finite_part)


def _exported(form: NormalForm, taken: Collection[str]) -> tuple[list[Expression], ...] | None:
    """Coefficients, parameters and conditions; None if a special case lies outside the period of a spiral."""
    point, stratum = form
    reals = stratum.reals
    used = {name for value in point for name in reals.parameters(value)}
    symbols = dict(
        zip((name for name in reals.free[::-1] if name in used), _unused("abc", taken), strict=False)
    )
    exporter = Exporter(reals.field, reals.exporter.meanings | symbols)
    out = exporter.factored
    radii = [radius for radius, _ in stratum.periods]
    conditions = [out(each) > 0 for each in stratum.positive if each not in radii]
    conditions += [out(each) >= 0 for each in stratum.nonnegative]
    conditions += [sympy.Ne(exporter.polynomial(each.numerator), 0) for each in stratum.nonzero]
    for radius, square in stratum.periods:
        conditions += [out(radius) >= 1, out(radius) < sympy.exp(sympy.pi * sympy.sqrt(out(square)))]
    if any(each is sympy.false for each in conditions):
        return None
    coefficients = list(map(out, point))
    if all(each.is_Rational for each in coefficients):
        divisor = sympy.Rational(gcd(*(c.p for c in coefficients)), lcm(*(c.q for c in coefficients)))
        divisor *= sympy.sign(next(filter(None, coefficients)))
        coefficients = [each / divisor for each in coefficients]
    return (
        coefficients,
        list(symbols.values()),
        [each for each in conditions if each is not sympy.true],
    )


_PARTS = ("coefficients", "parameters", "conditions")


def write_optimal(value: OptimalSystem, write: Callable[[object], Json]) -> Data:
    def trees(expressions: Iterable[Expression]) -> list[Json]:
        return list(map(write_expression, expressions))

    return {
        "type": "optimal system",
        "text": str(value),
        "members": [{key: trees(getattr(member, key)) for key in _PARTS} for member in value],
        "generators": list(map(write, value.generators)),
        "commutators": [list(map(trees, rows)) for rows in value.commutator_table.constants],
        "assumptions": trees(value.assumptions),
        "region": trees(value.region),
        "new basis": value._is_new_basis,
        "distinct": value.is_proved_distinct,
        "finite part": value.is_finite_part,
    }


def read_optimal(data: Data, read: Callable[[Json], object]) -> OptimalSystem:
    def expressions(trees: Json, kind: type, size: int | None = None) -> list[Expression]:
        found = list(map(read_expression, typed(trees, list, "a list of expressions")))
        require(all(isinstance(each, kind) for each in found), "an expression is of the wrong kind")
        require(size in (None, len(found)), "each generator needs one coefficient")
        return found

    stored = list(map(read, items_of(data, "generators", dict)))
    generators = [each for each in stored if isinstance(each, VectorField)]
    size, tables = len(stored), items_of(data, "commutators", list)
    require(len(generators) == size, "a generator must be a vector field")
    require(all(each.keys() == generators[0].keys() for each in generators), "the coordinates differ")
    require(all(len(rows) == size for rows in (tables, *tables)), "the commutators do not fit the generators")
    commutators = CommutatorTable(
        [[expressions(row, sympy.Expr, size) for row in rows] for rows in tables], "X"
    )
    entries = items_of(data, "members", dict)
    require(generators or not entries, "members need generators")
    kinds = ((sympy.Expr, size), (sympy.Symbol, None), (sympy.Rel, None))
    members = [
        _member(
            generators, *(expressions(entry.get(key), *kind) for key, kind in zip(_PARTS, kinds, strict=True))
        )
        for entry in entries
    ]
    assumptions, region = (expressions(data.get(key), sympy.Expr) for key in ("assumptions", "region"))
    basis = Basis(generators, commutators, entry_of(data, "new basis", bool))
    flags = entry_of(data, "distinct", bool), entry_of(data, "finite part", bool)
    return OptimalSystem(members, basis, assumptions, region, *flags)
