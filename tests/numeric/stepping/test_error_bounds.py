"""The bounds of one step, with so few bits that a false one shows."""

from math import factorial, perm

import pytest
from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

import dideals
from dideals.numeric.stepping.block_sums import split_sums
from dideals.numeric.stepping.exact_equation import ExactEquation
from dideals.numeric.stepping.local_equation import Step
from dideals.numeric.stepping.majorant import Majorant, majorant
from dideals.numeric.stepping.packed_terms import packed_sums
from dideals.numeric.stepping.step_matrices import Expansion, transition
from dideals.numeric.stepping.taylor_terms import series

# The solution that begins with 1 at 0, and is otherwise flat there.
KNOWN = {
    "Dx - 30": lambda x: (30 * x).exp(),
    "Dx - 40*x^7": lambda x: (5 * x**8).exp(),
    "(8 - 5*x)*Dx - 45": lambda x: (1 - 5 * x / 8) ** -9,
    "(2 - x)^3*Dx - 16": lambda x: (8 / (2 - x) ** 2 - 2).exp(),
    "Dx^2 + 400": lambda x: (20 * x).cos(),
    "(2*I - x)*Dx - 3": lambda x: (1 + 0.5j * x) ** -3,
    "Dx^2 - 90*x": lambda x: (10 * x**3).hypgeom_0f1(acb(2) / 3),
}


def unit_step(text):
    return Step(ExactEquation.of(dideals.operator(text)), (fmpq(0), fmpq(0)), (fmpq(1), fmpq(0)))


def holds(text, bits, sums, errors):
    with ctx.workprec(400):
        values = [row[0].mid() for row in sums[:: len(errors)]]
        return all(
            abs(value - KNOWN[text](acb(x)) * 2**bits) <= errors[0] + row[0].rad() * 2
            for x, value, row in zip((1, -1), values, sums[:: len(errors)], strict=True)
        )


@pytest.mark.parametrize("text", KNOWN)
@pytest.mark.parametrize("bits", [2, 7, 9, 12, 20, 45])
def test_each_way_of_summing_keeps_its_bound(text, bits):
    step = unit_step(text)
    exact = step.recurrence(1000)
    assert holds(text, bits, *series(exact, step.majorant, bits, (1, -1))[1:])
    assert holds(text, bits, *split_sums(exact, step.majorant, bits, (1, -1)))
    assert holds(text, bits, *packed_sums(exact, step.majorant, bits, (1, -1)))


def test_the_residual_counts_the_rounding_of_each_term():
    # Under this majorant the error is the residual, and the precision is far too low for terms near e^60.
    found = series(unit_step("Dx - 60").recurrence(1000), Majorant(arb(1), arb(1), arb(1)), 20, (1,))
    with ctx.workprec(400):
        middles = acb_poly([term[0].mid() for term in found.terms])
        residual = sum(map(abs, (middles.derivative() - 60 * middles).coeffs()))
    assert 2**50 < residual < found.errors[0]


@pytest.mark.parametrize("text", ["Dx - 60", "Dx + 60", "Dx - 60*I", "Dx^2 + 3600"])
def test_terms_that_outgrow_their_slots_are_noticed(text):
    assert packed_sums(unit_step(text).recurrence(1000), Majorant(arb(1), arb(1), arb(1)), 50, (1,)) is None


@pytest.mark.parametrize("bits", [3, 6, 11])
def test_rounded_coefficients_are_accounted_for(bits):
    step = unit_step("Dx - pi")
    for way in (series, packed_sums):
        *_, sums, errors = way(step.recurrence(bits), step.majorant, 60, (1,))
        with ctx.workprec(200):
            assert 2**40 < abs(sums[0][0] - acb.pi().exp() * 2**60) <= errors[0]


@pytest.mark.parametrize(("order", "rate"), [(1, 3), (1, 20), (2, 12), (3, 25)])
def test_the_majorant_is_true_and_sharp(order, rate):
    """E⁽ʳ⁾ = rateʳ·E + 1 grows as fast as any solution can."""
    bound = majorant([acb_poly([-(rate**order)]), *[acb_poly([])] * (order - 1), acb_poly([1])], 1)
    for k, error in enumerate(bound.errors(arb(1), order)):
        powers = range(order, 300, order)
        value = arb(sum(fmpq(rate ** (n - order) * perm(n, k), factorial(n)) for n in powers))
        assert value < error < value * 1000


def test_a_small_leading_coefficient_enlarges_the_error():
    # (1 − 2t/3)⁶·E′ = 1.
    bound = majorant([acb_poly([]), acb_poly([1, fmpq(-2, 3)]) ** 6], 1)
    assert bound.errors(arb(1), 1)[0] > arb(fmpq(3, 10) * (3**5 - 1))


def test_a_disk_with_a_singular_point_has_no_majorant():
    assert unit_step("(9 - 10*x)*Dx - 1").majorant is None


@pytest.mark.parametrize("text", KNOWN)
@pytest.mark.parametrize("precision", [2, 11, 30])
def test_the_matrices_of_a_step_carry_its_error(text, precision):
    step, point = unit_step(text), acb(0.5, -0.75)
    end, inside = transition(step, precision, None), Expansion(step, precision).at(point)
    rank = step.equation.rank
    solutions = Expansion(step, precision).solutions(acb_mat(rank, 1, [1] + [0] * (rank - 1)))
    with ctx.workprec(400):
        assert all(solutions.at(z)[0].contains(KNOWN[text](z)) for z in (point, acb(-1)))
        assert end[0, 0].contains(KNOWN[text](acb(1))) and inside[0, 0].contains(KNOWN[text](point))
