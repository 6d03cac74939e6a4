"""How far a function is from a solution on the unit disk, given what it leaves in the equation.

The equation is a·Y⁽ʳ⁾ + Σ Aₖ·Y⁽ᵏ⁾ = 0 with a(0) = 1. No root of `a` is used, so clustered and repeated roots
cost nothing. `approximate_inverse` and `norm` also serve at singular points.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import flint

from dideals.numeric.accuracy import magnitude
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import Ball, acb, acb_poly, arb

arb_mat: Any = flint.arb_mat

# Two machine words. A root of high multiplicity cancels some dozens of bits.
BOUND_BITS = 128
_LONGEST_INVERSE = 256
_ZERO, _ONE, _QUARTER = arb(0), arb(1), arb(0.25)
_UNIT = acb_poly([1])


class Majorant(NamedTuple):
    """If E has no terms below tʳ and leaves at most ρ in each row, then |E⁽ᵏ⁾| ≤ ρ·gain·rateᵏ for k < r.

    All holds for |t| ≤ 1. `inverse` bounds the sum of the absolute values of the coefficients of 1/a.
    """

    rate: Ball
    gain: Ball
    inverse: Ball

    def errors(self, residual: Ball, order: int) -> list[Ball]:
        """The bounds for E, E′, … below that order, where ρ is the residual."""
        return [(residual * self.gain * self.rate**k).upper() for k in range(order)]


def norm(polynomial: Ball) -> Ball:
    """An exact upper bound for the sum of the absolute values of the coefficients."""
    return sum(map(acb.abs_upper, polynomial.coeffs()), _ZERO).upper()


def approximate_inverse(leading: Ball) -> tuple[Ball, Ball] | None:
    """(Q, c) such that |1/(Q·leading)| ≤ c on the unit disk, where leading(0) = 1; c bounds the norm too.

    None if Newton's iteration does not find it, as when a root lies in the disk or very near it.
    """
    inverse, length = _UNIT, 1
    while length <= _LONGEST_INVERSE:
        rest = _UNIT - leading * inverse
        if (size := norm(rest)) < _QUARTER:
            return inverse, (1 / (1 - size)).upper()
        length *= 2
        inverse = acb_poly([c.mid() for c in (inverse + inverse * rest.truncate(length)).coeffs()[:length]])
    return None


def majorant(polynomials: Sequence[Ball], size: int) -> Majorant | None:
    """That of the entries of A₀, A₁, … and last a, in any common scale; None if the disk is too large."""
    with balls.precision(BOUND_BITS):
        scale = 1 / polynomials[-1][0]
        found = approximate_inverse(polynomials[-1] * scale) if scale.is_finite() else None
        if found is None:
            return None
        inverse, excess = found
        scaled = inverse * scale
        bounds = [norm(p * scaled) * excess for p in polynomials[:-1]]
        if not all(bound.is_finite() for bound in bounds):
            return None
        rate, weight = _rate(bounds) if size == 1 else _rate_of_system(bounds, size)
        reciprocal = (norm(inverse) * excess).upper()
        return Majorant(rate, (reciprocal * weight * rate.exp()).upper(), reciprocal)


def _rate(bounds: Sequence[Ball]) -> tuple[Ball, Ball]:
    """(λ, v) with λ ≥ 1 and (λʳ − Σ boundsₖ·λᵏ)·v ≥ 1."""
    order = len(bounds)
    # The positive root lies between this and its double.
    rate = max(_ONE, *(b.upper().root(order - k).upper() for k, b in enumerate(bounds) if b > 0), _ONE)
    while True:
        rate, rest = (rate * 1.125).upper(), _ONE
        for bound in reversed(bounds):
            rest = rest * rate - bound
        if rest > 0:
            return rate, (1 / rest).upper()


def _rate_of_system(bounds: Sequence[Ball], size: int) -> tuple[Ball, Ball]:
    """(λ, max v) for a positive vector v with (λʳ − Σ boundsₖ·λᵏ)·v = (1, …, 1).

    That λ is near the Perron root, whatever the scales of the unknowns.
    """
    area = size * size
    matrices = [
        arb_mat(size, size, [b.upper() for b in bounds[k : k + area]]) for k in range(0, len(bounds), area)
    ]
    ones, unit = arb_mat(size, 1, [1] * size), arb_mat(size, size, _ONE)

    def weight(rate: Ball) -> Ball:
        rest = unit
        for matrix in reversed(matrices):
            rest = rest * rate - matrix
        vector = rest.solve(ones, nonstop=True, algorithm="lu").entries()
        return max(v.upper() for v in vector) if all(v > 0 for v in vector) else None

    # Bisection of the exponent, in half bits. At the top the matrix is diagonally dominant.
    low, high = 0, 2 * int(max(0, magnitude(sum(bounds, _ONE).upper())) + 1)
    best = arb(2) ** (high // 2), _ONE
    while high - low > 1:
        middle = (low + high) // 2
        rate = arb(2) ** (middle // 2) * (1.5 if middle % 2 else 1)
        if (found := weight(rate)) is None:
            low = middle
        else:
            high, best = middle, (rate, found)
    return best
