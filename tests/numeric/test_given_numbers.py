from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from flint import acb, arb, fmpq, fmpz_poly

import dideals
from dideals.numeric.accuracy import to_digits
from dideals.numeric.given_numbers import Number


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), sympy.Float("0.1")])
def test_a_decimal_is_the_fraction_that_it_spells(tenth):
    assert Number.of(tenth).gaussian == (fmpq(1, 10), 0)


@pytest.mark.parametrize("value", [0.5 - 2j, "1/2 - 2*I", mpmath.mpc(0.5, -2), acb(0.5, -2), "17/(2 + 8*I)"])
def test_gaussian_numbers(value):
    number = Number.of(value)
    assert number.gaussian == (fmpq(1, 2), -2)
    assert number.minimal_polynomial == fmpz_poly([17, -4, 4])


def test_constants():
    assert Number.of("17 - 12*sqrt(2)").minimal_polynomial == fmpz_poly([1, -34, 1])
    pi = Number.of("pi")
    assert pi.minimal_polynomial is None
    with flint.ctx.workprec(400):
        assert pi.ball(300).contains(arb.pi()) and pi.ball(300).rel_accuracy_bits() > 295


@pytest.mark.parametrize("value", ["a + 1", float("nan"), mpmath.inf, sympy.oo, None, True, arb("nan"), [1]])
def test_what_is_no_number(value):
    with pytest.raises(dideals.InvalidInput):
        Number.of(value)


def test_a_loss_is_measured_once():
    tried = []

    def cancelling(precision):
        tried.append(precision)
        return (acb.pi() + 2**70) - 2**70

    assert to_digits(cancelling, 30).rel_accuracy_bits() > 100
    assert len(tried) == 2 and flint.ctx.prec == 53


def test_zero_and_wide_balls_end():
    zero = to_digits(lambda _: acb.pi().sin(), 15)
    assert zero.contains(0) and zero.rad() < 1e-100
    assert to_digits(lambda _: acb(arb(1, 0.01)).exp(), 15, wide=True).rad() > 0.01
    with pytest.raises(dideals.Undecided):
        to_digits(lambda _: acb(arb(1, 0.01)).exp(), 15)
