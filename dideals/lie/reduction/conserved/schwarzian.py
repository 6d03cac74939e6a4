"""First integrals from a Riccati equation: at order 1, and at order 3 with the symmetries sl(2).

There the algebra acts on a function z as ∂z, z·∂z and z²·∂z. The Schwarzian derivative of z by an invariant u
is a function of u, so z is a quotient of solutions of a linear equation in u (Clarkson and Olver, Journal of
Differential Equations 124, 1996).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import sympy

from dideals.errors import DivisionByZero
from dideals.lie.generators.quadratures import by_dsolve
from dideals.lie.reduction.conserved.level_sets import solved_for
from dideals.lie.reduction.conserved.lie_bianchi import dual_forms
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.conserved.subalgebras import SymmetryAlgebra
from dideals.lie.reduction.potentials import by_turns
from dideals.lie.reduction.tidying import Formulas, derived, placed, tidy, vanishes
from dideals.symbolic.expressions import Expression, is_finite

# The Killing form of ∂z, z·∂z and z²·∂z, halved.
_KILLING = sympy.ImmutableMatrix([[0, 0, -2], [0, 1, 0], [-2, 0, 0]])
_POINTS = ((1, 1, 1), (1, 2, 3), (3, 5, 2), (7, 4, 11))


def of_riccati(motion: Motion) -> list[Expression]:
    """y′ = a + b·y + c·y² has the solutions −ψ′/(c·ψ)."""
    x, (y,) = motion.variable, motion.jets
    c = tidy(motion.top.diff(y, 2) / 2)
    if c == 0 or c.has(y):
        return []
    b = tidy(motion.top.diff(y) - 2 * c * y)
    a = tidy(motion.top - b * y - c * y**2)
    first, second = (
        f.diff(x) + c * y * f for f in by_dsolve([tidy(a * c), tidy(-b - c.diff(x) / c)], sympy.S.Zero, x)[:2]
    )
    return [tidy(first / second)]


def _root(value: Expression) -> Expression:
    """A square root, with the squares taken out."""
    formulas = Formulas([value])
    number, factors = formulas.factors(formulas.values[0])
    inside = sympy.Mul(number, *(factor for factor, count in factors if count % 2))
    return sympy.sqrt(inside) * sympy.Mul(*(factor ** (count // 2) for factor, count in factors))


def _triple(algebra: SymmetryAlgebra) -> list[Direction]:
    """Symmetries with the commutators of ∂z, z·∂z and z²·∂z. For so(3) they are complex."""
    adjoints = algebra.chain(algebra.basis).adjoints

    def adjoint(vector: Expression) -> Expression:
        return sum((weight * each for weight, each in zip(vector, adjoints, strict=True)), sympy.zeros(3))

    def killing(first: Expression, second: Expression) -> Expression:
        return tidy((adjoint(first) * adjoint(second)).trace())

    units = [sympy.eye(3)[:, k] for k in range(3)]
    nilpotent = [each for each in units if killing(each, each) == 0]
    for a, b in () if nilpotent else ((units[i], units[j]) for i in range(3) for j in range(i)):
        root = _root(killing(a, b) ** 2 - killing(a, a) * killing(b, b))
        nilpotent.append(a * killing(b, b) + (root - killing(a, b)) * b)
    low = min(nilpotent, key=lambda each: (each.has(sympy.I), len(each.atoms(sympy.Pow))))
    high = next(each * -4 / killing(low, each) for each in units if killing(low, each) != 0)
    high += low * killing(high, high) / 8
    middle = adjoint(low) * high / 2
    return [
        {key: tidy(vector.dot([own[key] for own in algebra.prolonged])) for key in algebra.motion.coordinates}
        for vector in (low, middle, high)
    ]


def _frames(motion: Motion, triple: Sequence[Direction]) -> Iterator[tuple[Expression, Expression]]:
    """Candidates for z and u. The symmetry that fixes a point of the plane vanishes at z."""
    lower, plane = motion.coordinates[:3], motion.coordinates[:2]
    forms = sympy.Matrix(dual_forms(triple, lower))
    speed = (forms * sympy.Matrix([motion.field[key] for key in lower])).applyfunc(tidy)
    fixing = forms[:, 2]
    a, b, c = fixing
    mixed, own, square = (
        tidy(p.dot(_KILLING * q)) for p, q in ((speed, fixing), (fixing, fixing), (speed, speed))
    )
    if own != 0:
        spread = _root(own)
        size = _root(own * square - mixed**2).as_independent(*lower, as_Add=False)[1]
        for z in [(sign * spread - b) / (2 * c) for sign in (1, -1)] if c != 0 else [-a / b]:
            yield tidy(z), tidy(mixed / size)
    elif c != 0 and (scale := by_turns(dual_forms(triple[:2], plane)[1], plane)) is not None:
        z = tidy(-b / (2 * c))
        yield z, tidy(square * sympy.exp(2 * scale) / motion.slope(z) ** 2)


def by_schwarzian(algebra: SymmetryAlgebra) -> list[Expression]:
    """Three first integrals, or none, of an equation of order 3 whose algebra is simple, of dimension 3.

    They are independent: they determine the Möbius map from ψ₁/ψ₂ to z, and the symmetries, which fix u,
    change that map freely.
    """
    motion, triple, level = algebra.motion, _triple(algebra), sympy.Symbol("invariant'")
    for z, invariant in sorted(_frames(motion, triple), key=lambda pair: pair[0].count_ops()):
        invariant = invariant.as_independent(*motion.coordinates, as_Add=False)[1]
        rate = motion.slope(invariant)
        rests = [derived(invariant, each) for each in triple]
        rests += [derived(z, each) - z**k for k, each in enumerate(triple)]
        if rate == 0 or motion.slope(z) == 0 or not all(map(vanishes, rests)):
            continue
        rise = tidy(motion.slope(z) / rate)
        bend = tidy(motion.slope(rise) / rate / rise / 2)
        schwarzian = derived(bend, motion.field) / rate - bend**2
        potential = _on_a_line(schwarzian, invariant, level, motion.coordinates)
        if potential is not None:
            basis = by_dsolve([potential, sympy.S.Zero], sympy.S.Zero, level)[:2]
            if _is_proved(motion, [z, rise, bend], rate, placed(potential, {level: invariant})):
                b, r = sympy.symbols("bend' rise'")
                found = _wronskians(r, b, [(f, f.diff(level)) for f in basis])
                found = [_gathered(tidy(each), {level: invariant, b: bend, r: rise}) for each in found]
                return [z - found[0], z - found[1], found[2]]
    return []


def _on_a_line(
    function: Expression, invariant: Expression, level: Expression, keys: Sequence[Expression]
) -> Expression | None:
    """A function of the invariant in terms of its level, as a guess: all coordinates but one get numbers."""
    for key, value in islice(solved_for(invariant, level, keys[::-1]), 1):
        others = [each for each in keys if each != key]
        for numbers in _POINTS:
            point = dict(zip(others, map(sympy.S, numbers), strict=True))
            with suppress(DivisionByZero):
                line = point | {key: placed(value, point)}
                if line[key].has(level) and is_finite(found := placed(function, line)):
                    return tidy(found)
    return None


def _gathered(product: Expression, images: Direction) -> Expression:
    """After a substitution, with one short coefficient for each special function."""
    if product.is_Pow and product.exp.is_Integer:
        return _gathered(product.base, images) ** product.exp
    sums, others = sympy.sift(sympy.Mul.make_args(product), lambda f: f.has(sympy.Function), binary=True)
    if product.is_Mul:
        return tidy(placed(sympy.Mul(*others), images)) * sympy.Mul(*(_gathered(f, images) for f in sums))
    weights: dict[Expression, Expression] = {}
    for term in sympy.Add.make_args(product):
        weight, function = term.as_independent(sympy.Function, as_Add=False)
        weights[function] = weights.get(function, 0) + weight
    return sympy.Add(*(tidy(placed(w, images)) * placed(f, images) for f, w in weights.items()))


def _wronskians(
    rise: Expression, bend: Expression, basis: Sequence[Sequence[Expression]]
) -> list[Expression]:
    """z minus each of the first two is a first integral, and so is the third.

    They are quotients of the Wronskians of a basis ψ with the two solutions z/√z′ and 1/√z′.
    """
    first, second = (slope + bend * value for value, slope in basis)
    return [rise * basis[0][0] / first, rise * basis[1][0] / second, first / second]


def _is_proved(motion: Motion, parts: Sequence[Expression], rate: Expression, potential: Expression) -> bool:
    """Whether they are first integrals for any solutions of ψ″ + potential·ψ = 0."""
    basis, (z, rise, bend) = [sympy.symbols("value slope", cls=sympy.Dummy) for _ in range(2)], parts
    field = dict(motion.field)
    for value, slope in basis:
        field |= {value: rate * slope, slope: -rate * potential * value}
    first, _, third = _wronskians(rise, bend, basis)
    return all(vanishes(derived(each, field)) for each in (z - first, third))
