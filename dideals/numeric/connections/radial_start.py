"""Frobenius' method for a system on a ray from a singular point, with a proved bound.

The ray is z = t·direction with t = u·share for 0 ≤ u ≤ 1, and Zᵢ = t^wᵢ·Yᵢ solves θZ = B·Z with no pole in B.
A solution is z^λ·Σ Gₖ(u)·logᵏ(z)/k!, and θG = B·G − G·(λ + J) for the shift J of the columns. Exact first
terms settle all indices at which λ + n is an eigenvalue of B(0). If N terms leave the residual u^N·r, and v >
0 solves (N − |λ| − 1 − sup |B|)·v = sup |r|, then u^N·v bounds the error.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from math import factorial, prod
from typing import NamedTuple

from flint import fmpq

from dideals.bounds import enforce
from dideals.errors import InvalidInput, Undecided, Unsupported
from dideals.fields.field import RationalFunction
from dideals.numeric.accuracy import magnitude
from dideals.numeric.connections.ball_connection import (
    BallConnection,
    BallPolynomial,
    Constants,
    Line,
    Point,
    Powers,
    Products,
    as_ball,
)
from dideals.numeric.connections.matrix_steps import LOW, above, acb_mat, arb_mat, below, identity, stride
from dideals.numeric.connections.simple_basis import shearing
from dideals.ode.local.points import shown
from dideals.symbolic.proofs import balls
from dideals.symbolic.proofs.balls import UNKNOWN, Ball, acb, acb_poly, arb

_ONLY = "only values along one line are computed from there"
TANGENT = f"the first segment is tangent to the singular locus: {_ONLY}"


class FirstTerms(NamedTuple):
    """Yᵢ = z^exponent·Σ terms[i, m, k]·zᵐ·logᵏ(z) + …. Several variables have neither exponent nor log."""

    exponent: RationalFunction
    terms: dict[tuple[int, Powers, int], RationalFunction]
    constants: Constants


def _valuation(polynomial: BallPolynomial) -> int:
    """A bound from below."""
    return next(k for k, value in enumerate(polynomial.coeffs()) if not value.is_zero())


class Ray:
    """The system qᵢ·θZᵢ = Pᵢ·Z in t, on the points t·direction. It is made at the precision in force."""

    def __init__(
        self, system: BallConnection, direction: Point, weights: Sequence[int] | None = None
    ) -> None:
        self.system, self.direction = system, direction
        origin = tuple((fmpq(0), fmpq(0)) for _ in direction)
        factors, rows = system.restricted(Line(system.constants, origin, direction))
        for factor, image in zip(system.factors, factors, strict=True):
            locus = f"{shown(system.field.whole(factor))} = 0, in coordinates centred at the start"
            if not image.coeffs():
                raise InvalidInput(f"the first segment lies in the singular locus: in {locus}; {_ONLY}")
            if image[_valuation(image)].contains(0):
                raise Undecided(f"it is not known whether the first segment is tangent to {locus}")
        self.orders = list(map(_valuation, factors))
        units = Products([factor.right_shift(k) for factor, k in zip(factors, self.orders, strict=True)])
        entries = [
            (i, e, _valuation(e.top), sum(map(int.__mul__, e.powers, self.orders)))
            for i, row in enumerate(rows)
            for e in row.entries
            if e.top.coeffs()
        ]
        orders = ((i, e.column, top - bottom) for i, e, top, bottom in entries)
        if (w := list(weights) if weights else shearing(orders, system.rank)) is None:
            raise Unsupported(TANGENT)
        self.weights = w
        self.bottoms = [units(row.powers) * row.scale for row in rows]
        self.tops = [{i: bottom * w[i]} for i, bottom in enumerate(self.bottoms)]
        for i, entry, _, bottom in entries:
            # With given weights, the coefficients that this drops are known to be 0.
            shift, top = 1 + w[i] - w[entry.column] - bottom, entry.top * units(rows[i].powers, entry.powers)
            top = top.left_shift(shift) if shift >= 0 else top.right_shift(-shift)
            self.tops[i][entry.column] = self.tops[i].get(entry.column, 0) + top

    def _block(self, block: Sequence[int]) -> Ball:
        """A diagonal block of B(0)."""
        zero = acb_poly([])
        return acb_mat([[self.tops[i].get(j, zero)[0] / self.bottoms[i][0] for j in block] for i in block])

    def last_resonance(self, exponent: Ball) -> int:
        """No exponent + n is an eigenvalue of B(0) for an integer n above this; it is at least −1."""
        last = -1
        for block in self.system.blocks:
            polynomial = self._block(block).charpoly()
            bound = int((polynomial.root_bound() + abs(exponent)).upper().ceil().unique_fmpz())
            enforce("terms", bound, "the size of an exponent")
            last = next((n for n in range(bound, last, -1) if polynomial(exponent + n).contains(0)), last)
        return last

    def _sizes(self, share: fmpq) -> Ball:
        """A bound of |B| for |t| ≤ share."""
        scale, found = acb_poly([0, share]), arb_mat(self.system.rank, self.system.rank)
        for i, (bottom, tops) in enumerate(zip(self.bottoms, self.tops, strict=True)):
            floor = below(bottom(scale))
            for j, top in tops.items():
                found[i, j] = (above(top(scale)) / floor).upper()
        return found

    def reach(self) -> fmpq:
        """A value of t, at most 1/2, up to which the series fall quickly."""
        share = stride(self.bottoms, fmpq(1)) / 2
        with balls.precision(LOW):
            least = self._sizes(fmpq(0))
            while ((sizes := self._sizes(share)) * sizes).trace() > 4 * (least * least).trace() + 400:
                share /= 4
        return share

    def values(self, solutions: Sequence[FirstTerms], known: int, share: fmpq, precision: int) -> Ball:
        """The columns Y at t = share. The first terms are complete where m + wᵢ < known."""
        rank, scale = self.system.rank, acb_poly([0, share])
        span = max(
            len(p) for q, tops in zip(self.bottoms, self.tops, strict=True) for p in (q, *tops.values())
        )
        lefts, rights = ([acb_mat(rank, rank) for _ in range(span)] for _ in "qP")
        for i, (bottom, tops) in enumerate(zip(self.bottoms, self.tops, strict=True)):
            for matrices, j, polynomial in [
                (lefts, i, bottom),
                *((rights, j, top) for j, top in tops.items()),
            ]:
                for matrix, value in zip(matrices, polynomial(scale).coeffs(), strict=False):
                    matrix[i, j] = value / bottom[0]
        end = [as_ball(each) * share for each in self.direction]
        with balls.precision(LOW):
            series = _Series(lefts, rights, self._sizes(share), precision)
        columns = []
        for exponent, terms, constants in solutions:
            logs = 1 + max((k for _, _, k in terms), default=0)
            first: dict[int, Ball] = defaultdict(partial(acb_mat, rank, logs))
            for (i, powers, k), value in terms.items():
                if (n := sum(powers) + self.weights[i]) < known:
                    size = prod(map(pow, end, powers)) * factorial(k) * share ** self.weights[i]
                    first[n][i, k] += constants.value(value) * size
            power = constants.value(exponent)
            total = series.summed([first[n] for n in range(min([0, *first]), known)], known, power)
            logarithm = end[0].log() if exponent or logs > 1 else acb(0)
            whole = exponent.rational()
            front = end[0] ** whole.p if whole is not None and whole.q == 1 else (logarithm * power).exp()
            weights = acb_mat([[front * logarithm**k / factorial(k)] for k in range(logs)])
            scaled = zip((total * weights).entries(), self.weights, strict=True)
            columns.append([value / share**weight for value, weight in scaled])
        return acb_mat(columns).transpose()


class _Series(NamedTuple):
    """Σ lefts[k]·uᵏ·θZ = Σ rights[k]·uᵏ·Z. The first is diagonal, within 1/2 of 1; `sizes` bounds |B|."""

    lefts: list[Ball]
    rights: list[Ball]
    sizes: Ball
    precision: int

    def summed(self, terms: list[Ball], known: int, exponent: Ball) -> Ball:
        """G(1), from its terms up to the index before `known`."""
        rank, logs, span = terms[0].nrows(), terms[0].ncols(), len(self.lefts)
        shift, unit = acb_mat([[int(i == j + 1) for j in range(logs)] for i in range(logs)]), identity(rank)
        slopes = [term * (exponent + n) + term * shift for n, term in enumerate(terms, known - len(terms))]

        def rest(gap: int) -> Ball:
            """What the terms so far give to the equation of the index so much beyond the last."""
            found = acb_mat(rank, logs)
            for k in range(gap, min(span, len(terms) + gap)):
                found += self.rights[k] * terms[gap - k - 1] - self.lefts[k] * slopes[gap - k - 1]
            return found

        goal = max(magnitude(each.abs_upper()) for term in terms for each in term.entries()) - self.precision
        for n in range(known, known + 8 * self.precision):
            try:
                inverse = (unit * (exponent + n) - self.rights[0]).inv()
            except ZeroDivisionError:
                break
            term = part = inverse * rest(1)
            for _ in range(logs - 1):
                term += (part := -(inverse * part * shift))
            terms.append(term)
            slopes.append(term * (exponent + n) + term * shift)
            if n % 8 == 0 and all(magnitude(each.mid().abs_upper()) < goal for each in term.entries()):
                errors = self._errors([rest(gap) for gap in range(1, span)], n - abs(exponent), goal)
                if errors and (max(map(magnitude, errors)) < goal + 16 or n > known + 2 * self.precision):
                    is_real = exponent.imag.is_zero() and all(
                        each.imag.is_zero()
                        for m in (*terms, *self.lefts, *self.rights)
                        for each in m.entries()
                    )
                    radii = [[acb(arb(0, e), 0 if is_real else arb(0, e))] * logs for e in errors]
                    return sum(terms, acb_mat(radii))
        return acb_mat(rank, logs, [UNKNOWN] * (rank * logs))

    def _errors(self, residual: list[Ball], rate: Ball, goal: float) -> list[Ball] | None:
        """The v of the module's text, if it is positive."""
        rank = self.sizes.nrows()
        rows = [[abs(each) for matrix in residual for each in matrix.tolist()[i]] for i in range(rank)]
        forces = arb_mat([[sum(row, arb(2) ** (int(goal) - self.precision)).upper() * 2] for row in rows])
        try:
            found = (identity(rank).real * rate.lower() - self.sizes).solve(forces).entries()
        except ZeroDivisionError:
            return None
        return [each.upper() for each in found] if all(each > 0 for each in found) else None
