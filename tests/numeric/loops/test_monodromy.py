import math
import pickle
import random
from fractions import Fraction as F

import flint
import pytest
from flint import acb, acb_poly, arb

from dideals import InvalidInput, connection, examples, from_json, monodromy, to_json, transition_matrix
from dideals.numeric.connections.matrix_steps import chained, identity
from dideals.numeric.given_numbers import Number
from dideals.ore.operator import as_function, unpack

GAUSS = examples.gauss("1/3", "1/5", "5/7")


@pytest.fixture(autouse=True)
def precise():
    with flint.ctx.workprec(300):
        yield


def has_exponents(matrix, exponents):
    wanted = acb_poly.from_roots([(acb(2 * e.numerator) / e.denominator).exp_pi_i() for e in exponents])
    return all(
        a.overlaps(b) and a.rad() < 0.1
        for a, b in zip(matrix.charpoly().coeffs(), wanted.coeffs(), strict=True)
    )


def check_loops(source, found, digits=8):
    """Each matrix, that of infinity too, is computed again along its loop."""
    again = [transition_matrix(source, loop, digits) for loop in found.loops]
    assert all(a.overlaps(b) for a, (_, b) in zip(again, found, strict=True))
    assert chained([*(m for _, m in found[:-1]), again[-1]]).contains(identity(again[0].nrows()))
    assert all(loop[0] == loop[-1] == found.base for loop in found.loops)


@pytest.mark.parametrize("digits", [3, 15])
@pytest.mark.parametrize("base", [None, -2, "3 + I", "pi"])
def test_eigenvalues_match_the_exponents(base, digits):
    found = monodromy(GAUSS, digits, base=base)
    exponents = {0: [0, F(2, 7)], 1: [0, F(5, 7) - F(8, 15)], math.inf: [F(1, 3), F(1, 5)]}
    assert len(found) == 3 and all(has_exponents(matrix, exponents[place]) for place, matrix in found)
    if digits == 15:
        check_loops(GAUSS, found)


def winding(loop, point):
    corners = [Number.of(each).ball(300) - point for each in loop]
    return round(
        float(sum((b / a).arg() for a, b in zip(corners, corners[1:], strict=False)) / (2 * arb.pi()))
    )


@pytest.mark.parametrize(
    "poles",
    [
        "x*(x - 1)*(x + 1)*(x - 2)",
        "(x^2 + 1)*(x^2 + 4)*x",
        "x^3 - x - 1",
        "(x^2 - 2)*(10^20*x - 141421356237309504880)",
        "(x - I)*(x^2 - sqrt(2))",
        "(x - pi)*(x - 3)",
    ],
)
def test_each_loop_goes_round_its_place_alone(poles):
    source = f"({poles})*Dx^2 + Dx - 1" if "10^" not in poles else f"({poles})*Dx^2 - 1/10^30"
    found = monodromy(source, 8)
    places = [Number.of(place).ball(300) for place, _ in found[:-1]]
    table = [[winding(loop, place) for place in places] for loop in found.loops]
    assert table == [*([int(a is b) for a in places] for b in places), [-1] * len(places)]
    if "10^" not in poles and "x^3" not in poles:
        check_loops(source, found, 4)


def test_a_cluster_that_floats_cannot_resolve():
    found = monodromy("((x - 1)^3*10^60 - 2)*Dx^2 - 1/10^30", 4)
    roots = [1 + arb(2).root(3) / 10**20 * (acb(2 * k) / 3).exp_pi_i() for k in range(3)]
    for (place, _), loop in zip(found[:-1], found.loops, strict=False):
        # The constants are replaced by the floats that select them, since SymPy is slow to write such roots.
        value = as_function(*unpack(place))
        at = [acb(1j if c.near is None else c.near) for c in reversed(value.field.tower)]
        top = sum(math.prod(map(pow, at, powers)) * c for powers, c in value.numerator.terms())
        named = [int(abs(top / value.denominator.coeffs()[0] - root) < 1e-30) for root in roots]
        assert [winding(loop, root) for root in roots] == named and sum(named) == 1
    assert len(found) == 4


def test_points_on_a_grid():
    """Many are collinear, and many distances are equal. Infinity is an ordinary point, so its matrix is 1."""
    chance = random.Random(0)
    points = chance.sample([f"({a} + {b}*I)" for a in range(-1, 2) for b in range(-1, 2)], 5)
    residues = [[chance.randint(-2, 2) for _ in range(4)] for _ in points[1:]]
    residues.append([-sum(column) for column in zip(*residues, strict=True)])
    entries = [
        " + ".join(f"({r[k]})/(9*(x - {p}))" for r, p in zip(residues, points, strict=True)) for k in range(4)
    ]
    found = monodromy(connection({"Dx": [entries[:2], entries[2:]]}), 6)
    assert len(found) == 6 and found[-1][1].contains(identity(2))
    assert not chained([matrix for _, matrix in found[::-1]]).overlaps(identity(2))


@pytest.mark.parametrize(
    "source",
    [
        "Tx^4 - 5*x*(5*Tx + 1)*(5*Tx + 2)*(5*Tx + 3)*(5*Tx + 4)",
        "Tx^3 - 2 - x*(Tx + 1)^2*(Tx - 1/2)",
        "(3*x - 1)*(x + 1)*x*Dx^2 + (I*x + 1)*Dx + 1",
        "(x^2 - 2)*x*Dx^2 - (3*x^2 - 2)*Dx + (x^2 - 2)^3*x/(x + 3)",
    ],
)
def test_local_bases_agree_with_loops(source):
    """Logarithms, algebraic exponents, complex coefficients and apparent points."""
    check_loops(source, monodromy(source, 12), 5)


def test_irregular_points_and_exact_zeros():
    (_, matrix), _ = monodromy("3*x^3*Dx^2 + 3*x^2*Dx + 3*x^2 - x + 3")
    assert matrix.trace().overlaps(arb("-17.05304854615987377410150832 +/- 1e-25"))
    assert all(m.contains(identity(2)) for _, m in monodromy("x^2*Dx^2 - 2"))
    assert monodromy("Dx^2 - x") == [(math.inf, identity(2))]


def test_a_generic_line_in_two_variables():
    a, b, c, d = F(1, 3), F(1, 5), F(2, 7), F(5, 11)
    system = examples.appell_f4(a, b, c, d)
    found = monodromy(system, 4)
    kinds = [[0, 0, -c, -c], [0, 0, -d, -d], [0, 0, 0, c + d - a - b - F(1, 2)], [a, a, b, b]]
    assert sorted(next(k for k, e in enumerate(kinds) if has_exponents(m, e)) for _, m in found) == [
        0,
        1,
        2,
        2,
        3,
    ]
    shortest = min(range(5), key=lambda k: len(found.loops[k]))
    assert transition_matrix(system, found.loops[shortest], 2).overlaps(found[shortest][1])


def test_a_chosen_line():
    system = "2*x*Dx - 1, 3*y*Dy - 1"
    found = monodromy(system, base=(1, 2), direction=(1, "I"))
    assert {complex(place.to_sympy()) for place, _ in found[:-1]} == {-1, 2j}
    check_loops(system, found)
    for direction in [(1, 2), (1, 0), (0, 0)]:
        with pytest.raises(InvalidInput, match="not generic"):
            monodromy(system, base=(1, 2), direction=direction)


@pytest.mark.parametrize(
    ("source", "keywords", "words"),
    [
        (GAUSS, {"base": 1}, "singular point"),
        (connection({"Dx": [["1/(x^2 - 2)"]]}), {"base": "sqrt(2)"}, "singular"),
        (GAUSS, {"direction": 1}, "several variables"),
        ("x*Dx - a", {}, "parameter a has no value"),
        ("x*Dx - 1/2, Dy", {"base": (0, 1)}, "lies on a pole"),
        ("x*Dx - 1/2, Dy", {"base": ("pi", 1)}, "rational"),
    ],
)
def test_errors_name_the_cause(source, keywords, words):
    with pytest.raises(InvalidInput, match=words):
        monodromy(source, **keywords)


@pytest.mark.parametrize("source", ["(x^3 - 2)*Dx - 1", "2*x*Dx - 1, Dy"])
def test_stored_forms(source):
    found = monodromy(source)
    for copy in (pickle.loads(pickle.dumps(found)), from_json(to_json(found))):
        assert (str(copy), copy.latex(), copy.loops) == (str(found), found.latex(), found.loops)
        assert all(p == q and a.contains(b) for (p, a), (q, b) in zip(copy, found, strict=True))
