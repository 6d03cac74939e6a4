"""Optimal systems of abstract algebras, against a numerical search in the adjoint group."""

import math
import random
from functools import cache
from types import SimpleNamespace

import numpy
import pytest
import sympy
from flint import fmpq, fmpq_mat

from dideals import Undecided, Unsupported
from dideals.lie.algebra.commutators import CommutatorTable
from dideals.lie.algebra.vectors import VectorField
from dideals.lie.optimal.chosen_basis import Basis
from dideals.lie.optimal.optimal_system import optimal_system_of

E = sympy.symbols("e1:11")
UNITS = list(map(numpy.eye, range(11)))
SL2 = "12:e1 13:2*e2 23:e3"
SO3 = "12:e3 23:e1 13:-e2"
# Mubarakzyanov's list, as Patera and Winternitz (1977) name it. "13:e1" stands for [e1, e3] = e1.
THREE = {
    "3A1": "",
    "A2+A1": "12:e2",
    "A3,1": "23:e1",
    "A3,2": "13:e1 23:e1+e2",
    "A3,3": "13:e1 23:e2",
    "A3,4": "13:e1 23:-e2",
    "A3,5": "13:e1 23:e2/3",
    "A3,6": "13:-e2 23:e1",
    "A3,7": "13:e1/4-e2 23:e1+e2/4",
    "A3,8": SL2,
    "A3,9": SO3,
    "A3,5 irrational": "13:e2 23:e1+e2",
    "A3,6 irrational": "13:-2*e2 23:e1",
    "A3,7 irrational": "13:-2*e2 23:e1+e2",
    "A3,8 with no rational nilpotent": "12:e3 23:-3*e1 13:e2",
}
FOUR = {
    "2A2": "12:e2 34:e4",
    "A4,1": "24:e1 34:e2",
    "A4,2": "14:-2*e1 24:e2 34:e2+e3",
    "A4,2 1": "14:e1 24:e2 34:e2+e3",
    "A4,3": "14:e1 34:e2",
    "A4,4": "14:e1 24:e1+e2 34:e2+e3",
    "A4,5": "14:e1 24:-e2/2 34:e3/3",
    "A4,5 a,a": "14:e1 24:-e2 34:-e3",
    "A4,5 a,1": "14:e1 24:e2/2 34:e3",
    "A4,5 1,1": "14:e1 24:e2 34:e3",
    "A4,6": "14:e1 24:e2/2-e3 34:e2+e3/2",
    "A4,6 a,0": "14:e1/3 24:-e3 34:e2",
    "A4,6 a,a": "14:e1 24:e2-e3 34:e2+e3",
    "A4,7": "14:2*e1 24:e2 34:e2+e3 23:e1",
    "A4,8": "23:e1 24:e2 34:-e3",
    "A4,9": "23:e1 14:3*e1/2 24:e2 34:e3/2",
    "A4,9 1": "23:e1 14:2*e1 24:e2 34:e3",
    "A4,9 0": "23:e1 14:e1 24:e2",
    "A4,10": "23:e1 24:-e3 34:e2",
    "A4,11": "23:e1 14:e1 24:e2/2-e3 34:e2+e3/2",
    "A4,12": "13:e1 23:e2 14:-e2 24:e1",
    "2A2 irrational": "13:e1 23:e2 14:2*e2 24:e1",
    "A4,5 cubic": "14:e2 24:e3 34:e1+4*e2",
    "A4,6 cubic": "14:e2 24:e3 34:e1-3*e2",
    "A4,8 irrational": "23:e1 24:2*e3 34:e2",
    "A4,12 irrational": "13:e1 23:e2 14:-3*e2 24:e1",
}
LARGER = {
    "Burgers": (5, "13:e2 14:2*e1 15:e4 24:e2 25:e3 34:-e3 45:2*e5"),
    "heat": (6, "14:2*e1 15:2*e2 16:4*e4-2*e3 24:e2 25:-e3 26:2*e5 45:e5 46:2*e6"),
    "e(3)": (6, f"{SO3} 15:e6 16:-e5 24:-e6 26:e4 34:e5 35:-e4"),
    "Poincare 2+1": (6, "14:-e2 15:-e3 24:-e1 26:e3 35:-e1 36:-e2 45:e6 46:e5 56:-e4"),
    "sl2+sl2": (6, f"{SL2} 45:e4 46:2*e5 56:e6"),
    "so(4)": (6, f"{SO3} 45:e6 56:e4 46:-e5"),
    "similarities": (5, "13:e1 23:e2 14:-e2 24:e1 15:e1 25:e2"),
    "Lorentz": (6, f"{SO3} 15:e6 16:-e5 24:-e6 26:e4 34:e5 35:-e4 45:-e3 56:-e1 46:e2"),
    "Galilei 2+1": (7, "14:e2 15:e3 26:e3 36:-e2 46:e5 56:-e4 24:e7 35:e7"),
}
SMALL = (
    {"A1": (1, ""), "2A1": (2, ""), "A2": (2, "12:e2")}
    | {name: (3, text) for name, text in THREE.items()}
    | {f"{name}+A1": (4, text) for name, text in THREE.items() if " " not in name}
    | {name: (4, text) for name, text in FOUR.items()}
)


@cache
def adjoints(size, text):
    """Row j of matrix i is [ei, ej]."""
    found = numpy.full((size, size, size), sympy.S.Zero)
    for pair, value in (entry.split(":") for entry in text.split()):
        i, j = (int(digit) - 1 for digit in pair)
        value = sympy.sympify(value)
        found[i, j] = [value.coeff(each) for each in E[:size]]
        found[j, i] = -found[i, j]
    numbers = numpy.array([c.subs("k", 3) if c else 0 for c in found.flat], complex).reshape(found.shape)
    twice = numpy.einsum("ijm,mkn->ijkn", numbers, numbers)
    assert numpy.allclose(twice + twice.transpose(1, 2, 0, 3) + twice.transpose(2, 0, 1, 3), 0)
    return found


def disguised(matrices, source):
    """The algebra in a random rational basis, and the matrix that takes new coordinates to old ones."""
    size = len(matrices)
    while True:
        change = fmpq_mat(
            size, size, [fmpq(source.randint(-2, 2), source.randint(1, 2)) for _ in range(size**2)]
        )
        if change.det():
            break
    change, back = numpy.array(change.tolist()), numpy.array(change.inv().tolist())
    exact = numpy.frompyfunc(lambda c: fmpq(c.p, c.q), 1, 1)(matrices)
    hidden = change @ numpy.tensordot(change, exact, 1) @ back
    rational = numpy.frompyfunc(lambda c: sympy.Rational(int(c.p), int(c.q)), 1, 1)
    return rational(hidden), rational(change).astype(float)


def system_of(matrices):
    names = E[: len(matrices)]
    basis = [VectorField((key, sympy.S(int(key == name))) for key in names) for name in names]
    return optimal_system_of(Basis(basis, CommutatorTable(matrices.tolist(), "X")))


def exponential(matrix):
    halvings = max(0, math.frexp(abs(matrix).sum())[1] + 2)
    small, total = matrix / 2**halvings, UNITS[len(matrix)]
    for k in range(8, 0, -1):
        total = UNITS[len(matrix)] + small.dot(total) / k
    for _ in range(halvings):
        total = total.dot(total)
    return total


class Search:
    """Newton's method in the group. It must end in an orbit of the same dimension, not in the boundary."""

    def __init__(self, matrices, system, back=None):
        # In the old basis the numbers are well scaled.
        self.back = numpy.eye(len(matrices)) if back is None else back
        self.algebra = numpy.array([*matrices, numpy.eye(len(matrices))], float)
        self.source, self.members = numpy.random.default_rng(1), [(each, self.parts(each)) for each in system]

    def parts(self, member):
        """From values of the parameters to the point, its derivatives, and the gaps of the conditions."""
        # The period of a spiral has its own test: a search seldom finds one given winding.
        radii = [c.lhs for c in member.conditions if c.rel_op == "<"]
        gaps = [c.lhs if c.lhs in radii else c.lhs - c.rhs for c in member.conditions]
        numbers = [each if each.is_Rational else each.evalf(17) for each in (*member.coefficients, *gaps)]
        size, symbols = len(self.back), member.parameters
        at = sympy.lambdify(symbols, numbers, [], docstring_limit=0) if symbols else lambda: numbers

        def parts(values):
            found = numpy.array(at(*values), float)
            # A step in the imaginary direction gives the derivative.
            steps = values + 1e-30j * numpy.eye(len(values))
            slopes = [numpy.array(at(*each), complex).imag[:size] * 1e30 @ self.back for each in steps]
            return found[:size] @ self.back, slopes, found[size:]

        if symbols:
            return parts
        found = parts([])
        return lambda _: found

    def combined(self, weights):
        return weights.dot(self.algebra.reshape(len(weights), -1)).reshape(self.algebra.shape[1:])

    def dimension(self, vector):
        return numpy.linalg.matrix_rank(vector @ self.algebra / numpy.linalg.norm(vector), 1e-6)

    def values(self, vector, index):
        """Parameters of this member for which it is conjugate to a multiple of the vector, or None."""
        (member, parts), size = self.members[index], len(self.algebra)
        values = self.source.normal(size=len(member.parameters)) * 2
        element = self.source.choice([-1, 1]) * numpy.eye(len(vector)) / numpy.linalg.norm(vector)
        for weights in self.source.normal(size=(2, size)) * self.source.choice([0.2, 0.7]):
            element = element @ exponential(self.combined(weights))
        if self.source.random() < 0.3:
            # A spiral must be followed for several turns.
            element = element @ exponential(self.source.uniform(-20, 20) * self.source.choice(self.algebra))
        if self.source.random() < 0.5 and numpy.abs(element).max() < 1e6:
            element *= numpy.linalg.norm(parts(values)[0]) / numpy.linalg.norm(vector @ element)
        for _ in range(25):
            if numpy.abs(element).max() > 1e6:
                break
            (point, slopes, gaps), image = parts(values), vector @ element
            if numpy.linalg.norm(error := point - image) < 1e-11:
                holds = all(
                    {">=": gap > -1e-7, "!=": abs(gap) > 1e-7}.get(each.rel_op, gap > 1e-7)
                    for each, gap in zip(member.conditions, gaps, strict=True)
                )
                return values if holds and self.dimension(image) == self.dimension(vector) else None
            rows = numpy.array([*(image @ self.algebra), *(-numpy.array(each) for each in slopes)], float)
            step = numpy.linalg.lstsq(rows.T, error, rcond=1e-9)[0]
            if (length := numpy.linalg.norm(step)) < 1e-13:
                break
            step /= max(1, length)
            element = element @ exponential(self.combined(step[:size]))
            values = values + step[size:]
        return None

    def matches(self, vector, rounds):
        dimension = self.dimension(vector)
        near = [
            index
            for index, (member, parts) in enumerate(self.members)
            if self.dimension(parts(self.source.normal(size=len(member.parameters)))[0]) >= dimension
            if member.parameters or self.dimension(parts([])[0]) == dimension
        ]
        for index in near * rounds:
            if (values := self.values(vector, index)) is not None:
                yield index, *(round(value, 4) for value in values)


def samples(size, source, number):
    """With many zeros and equal entries, which the degenerate orbits need."""
    while number:
        weights = [source.choice([0.5, 4]), 2, 2, 1]
        if any(
            vector := source.choices([0, 1, -1, 2], weights, k=size)
            if number % 2
            else source.choices([0, 0, 0, 1, -1], k=size)
        ):
            number -= 1
            yield numpy.array(vector, float)


@pytest.mark.parametrize("name", SMALL | LARGER)
def test_each_element_is_conjugate_to_a_member(name):
    source, matrices = random.Random(name), adjoints(*(SMALL | LARGER)[name])
    hidden, back = (
        disguised(matrices, source) if name in {*SMALL, "Burgers"} - {"A4,5 cubic"} else (matrices, None)
    )
    system = system_of(hidden)
    assert system.is_proved_distinct or name == "Lorentz"
    search = Search(matrices, system, back)
    for vector in samples(len(matrices), source, 2):
        assert next(search.matches(vector, 200), None), vector


@pytest.mark.parametrize("name", ["A3,6+A1", "A4,10", "heat"])
def test_no_two_members_are_conjugate(name):
    matrices = adjoints(*(SMALL | LARGER)[name])
    search = Search(matrices, system := system_of(matrices))
    assert system.is_proved_distinct
    for index, (member, parts) in enumerate(search.members):
        values = [1.25] * len(member.parameters)
        assert set(search.matches(numpy.array(parts(values)[0], float), 3)) <= {(index, *values)}


def test_the_search_misses_a_member_that_is_left_out():
    matrices = adjoints(*LARGER["heat"])
    system = system_of(matrices)
    for index in (0, 4):
        member, rest = system[index], system[:index] + system[index + 1 :]
        vector = numpy.array(
            [c.subs(dict.fromkeys(member.parameters, 1)) for c in member.coefficients], float
        )
        assert next(Search(matrices, system).matches(vector, 200))[0] == index
        assert not list(Search(matrices, rest).matches(vector, 2))


def lines(size, text):
    return [member.combination() for member in system_of(adjoints(size, text))]


@pytest.mark.parametrize("name", ["A3,7+A1", "A4,6 cubic"])
def test_a_spiral_gives_one_period(name):
    matrices = adjoints(*SMALL[name])
    (member,) = (each for each in system_of(matrices) if len(each.conditions) == 2)
    low, high = (float(each.rhs) for each in member.conditions)
    at = sympy.lambdify(member.parameters, [each.evalf() for each in member.coefficients])
    search = Search(
        matrices, [SimpleNamespace(coefficients=sympy.Tuple(*at(low)), parameters=(), conditions=())]
    )
    assert next(search.matches(numpy.array(at(high), float), 1000), None)
    assert not any(search.matches(numpy.array(at(high**0.5), float), 40))


def test_constants_may_be_algebraic_or_transcendental():
    for number in ("sqrt(2)", "pi", "-2**(1/3)"):
        system = system_of(adjoints(3, f"13:e1 23:{number}*e2"))
        assert (len(system), system.assumptions, system.is_proved_distinct) == (5, (), True)


def test_parameters_are_generic_unless_a_sign_matters():
    system = system_of(adjoints(3, "13:e1 23:(k-1)*e2"))
    assert len(system) == 5 and sympy.Symbol("k") - 1 in system.assumptions
    assert len(lines(3, "13:-k**2*e2 23:e1")) == 2
    with pytest.raises(Undecided, match="sign of"):
        lines(3, "13:k*e2 23:e1")


def test_complex_constants_are_refused():
    with pytest.raises(Unsupported, match="real structure constants"):
        lines(3, "13:e1 23:I*e2")


@pytest.mark.parametrize(
    "name", ["A3,5 irrational", "A3,7 irrational", "A3,8", "A4,4", "A4,7", "A4,11", "A4,6 cubic", "heat"]
)
def test_the_adjoint_table_is_the_exponential(name):
    matrices = adjoints(*(SMALL | LARGER)[name])
    table = system_of(matrices).adjoint_table
    for matrix, rows in zip(matrices, table.constants, strict=True):
        found = sympy.Matrix(rows).subs(table.parameter, sympy.Rational(2, 3)).evalf()
        assert numpy.allclose(numpy.array(found, complex), exponential(numpy.array(matrix, float) * -2 / 3))
