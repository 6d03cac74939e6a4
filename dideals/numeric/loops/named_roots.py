"""Exact names for the roots of a polynomial, each conjugate on its own."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from dideals.errors import Undecided
from dideals.fields import extension, polynomials
from dideals.fields.field import RationalFunction
from dideals.numeric.accuracy import magnitude
from dideals.numeric.connections.ball_connection import Constants
from dideals.numeric.connections.exact_lines import elements
from dideals.numeric.given_numbers import Gaussian, Number
from dideals.numeric.stepping.subdivision import rounded
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb


def with_gaussians(
    polynomial: RationalFunction, numbers: Sequence[Gaussian]
) -> tuple[RationalFunction, list[RationalFunction]]:
    """The function and the numbers in one field, which gains I only if they need it."""
    field, values = elements(polynomial.field, list(map(Number, numbers)))
    return field(polynomial), values


def named(
    irreducible: RationalFunction, name: str, roots: Sequence[Ball], precision: int
) -> list[RationalFunction]:
    """The roots that these balls hold, one each. The balls are far smaller than their distances."""
    if len(roots) == 1:
        return [extension.adjoin(irreducible, name)]
    with balls.precision(precision):
        if len(roots) == 2:
            first = extension.tidy_root(irreducible, name)
            middle = polynomials.coefficients(polynomials.monic(irreducible, name), name)[1]
            pair = [first, -first - first.field(middle)]
            return pair[:: 1 - 2 * _which(roots, first, name, precision)]
        return [_root(irreducible, name, root, roots, precision) for root in roots]


def _which(roots: Sequence[Ball], value: RationalFunction, name: str, precision: int) -> int:
    for doubling in range(8):
        with balls.precision(precision << doubling):
            ball = Constants(value.field, [name]).value(value)
        if len(found := [k for k, root in enumerate(roots) if root.overlaps(ball)]) == 1:
            return found[0]
    raise Undecided("two conjugate singular points were not told apart")


def _root(
    irreducible: RationalFunction, name: str, root: Ball, roots: Sequence[Ball], precision: int
) -> RationalFunction:
    """A constant is told from its conjugates by a float, so a cluster is first moved to 0 and enlarged."""
    gap = int(min(magnitude((root - other).abs_lower()) for other in roots if other is not root))
    if abs(gap) < 500 and gap > magnitude(root.abs_upper()) - 30:
        return extension.adjoin(irreducible, name, near=complex(root.mid()))
    moved, (centre, size) = with_gaussians(irreducible, [rounded(root, gap - 8), (fmpq(2) ** gap, fmpq(0))])
    field = moved.field
    parts = [
        p
        for p, _ in polynomials.factor(
            moved.substitute({name: centre + size * field.symbol(name)}, field), name
        )
    ]
    constants = Constants(field, [name])
    near = (root - constants.value(centre)) / constants.value(size)
    parts = [part for part in parts if constants.polynomial(part.numerator, [near]).contains(0)]
    if len(parts) != 1:
        raise Undecided(f"the singular points near {acb(root).str(10)} were not told apart")
    found = extension.adjoin(parts[0], name, near=complex(near.mid()))
    return found.field(centre) + found.field(size) * found
