import json
import pickle

import flint
import pytest
from flint import acb, acb_mat, arb
from hypothesis import given
from hypothesis import strategies as st

import dideals
from dideals.numeric.stored_balls import Printed
from dideals.running.packing import pack

binary = st.tuples(st.integers(-(2**300), 2**300), st.integers(-400, 400))
real_balls = st.builds(arb, binary, st.tuples(st.integers(0, 2**31), st.integers(-500, 10)))


def same(a, b):
    return a.contains(b) and b.contains(a)


@given(real_balls, real_balls)
def test_nothing_is_rounded(a, b):
    value = [a, acb(a, b), ("place", acb_mat([[acb(b, a), 0]]))]
    for copy in (dideals.from_json(dideals.to_json(value)), pickle.loads(pack(value))):
        assert same(copy[0], a) and same(copy[1], value[1]) and same(copy[2][1], value[2][1])


@given(real_balls, st.integers(1, 40))
def test_a_printed_ball_holds_the_ball(ball, digits):
    with flint.ctx.workprec(2000):
        assert (arb(str(Printed(ball, digits))) + arb(0, (1, -1200))).contains(ball)


def test_printing():
    assert str(Printed(acb(100, -0.5), 5)) == "100 - 0.5*I"
    assert Printed(acb(0, arb.pi()), 3).latex() == r"[3.14 \pm 1.60 \cdot 10^{-3}]\,i"


@pytest.mark.parametrize("radius", [["-1", "0"], ["1"], ["1.5", "0"], [1, 0]])
def test_damaged_balls(radius):
    document = json.loads(dideals.to_json(arb(1)))
    document["value"]["radius"] = radius
    with pytest.raises(dideals.InvalidInput):
        dideals.from_json(json.dumps(document))
