"""A field of constants inside the real numbers, in which signs are decided."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

import sympy
from sympy.core.evalf import PrecisionExhausted
from sympy.core.function import AppliedUndef

from dideals.errors import Undecided, Unsupported
from dideals.fields import extension, polynomials
from dideals.fields.field import Field, RationalFunction
from dideals.fields.matrices import Matrix
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.bridge.rational_functions import read
from dideals.symbolic.expressions import Expression

# The variable of minimal polynomials.
UNKNOWN = "%z"
# Beyond this degree, arithmetic in the field takes minutes.
LARGEST_DEGREE = 32


class Extended(Exception):
    """A real root is needed. The work starts again with `reals`, whose field has it."""

    def __init__(self, reals: Reals) -> None:
        self.reals = reals


class Reals:
    """`free` names the parameters of families. Other symbols are the equation's: real, and generic.

    `assumptions` collects the polynomials in those that were taken to be non-zero. Those in `region` are
    known to be positive.
    """

    def __init__(
        self,
        field: Field,
        meanings: Mapping[str, Expression],
        free: Sequence[str],
        region: Sequence[Expression],
    ) -> None:
        self.field, self.free = field.with_symbols(UNKNOWN, *free), tuple(free)
        self.exporter = Exporter(self.field, meanings)
        self.region = region
        self.assumptions: set[Expression] = set()
        self._signs: dict[RationalFunction, int | None] = {}

    def parameters(self, value: RationalFunction) -> list[str]:
        names = value.names() if value.rational() is None else ()
        return [name for name in self.free if name in names]

    def is_number(self, value: RationalFunction) -> bool:
        return value.rational() is not None or all(
            name not in self.free and not self.exporter.meaning(name).free_symbols for name in value.names()
        )

    def _is_algebraic(self, value: RationalFunction) -> bool:
        return (value.names() | self.field.occurring(self.field.relations)).isdisjoint(self.field.symbols)

    def assume(self, constant: RationalFunction) -> None:
        """Notes that a constant must not vanish. A number such as log(4) - 2*log(2) raises Undecided."""
        if self._is_algebraic(constant):
            return
        for part, _ in self.field.factor(constant.numerator)[1]:
            if self.sign(self.field.whole(part)) is None:
                value = self.exporter.polynomial(part)
                self.assumptions.add(value.base if value.is_Pow else value)

    def sign(self, constant: RationalFunction) -> int | None:
        """None if it depends on the equation's parameters."""
        if (rational := constant.rational()) is not None:
            return int(rational > 0) - int(rational < 0)
        if constant not in self._signs:
            self._signs[constant] = sign_of(self.exporter.factored(constant), self.region)
        return self._signs[constant]

    def generic_sign(self, constant: RationalFunction) -> int | None:
        """As `sign`, but squares count as positive."""
        if self.is_number(constant):
            return self.sign(constant)
        # The inverse shows other squares: c/a is 1/c² for a cube root c of a.
        return self.sign(self._without_squares(constant)) or self.sign(
            self._without_squares(constant.inverse())
        )

    def _without_squares(self, constant: RationalFunction) -> RationalFunction:
        for part, power in self.field.factor(constant.numerator * constant.denominator)[1]:
            if power > 1:
                self.assume(self.field.whole(part))
                constant /= self.field.whole(part) ** (power - power % 2)
        return constant

    def square_root(self, square: RationalFunction) -> RationalFunction:
        """A root of either sign of a positive constant."""
        part = polynomials.factor(self.field.symbol(UNKNOWN) ** 2 - square, UNKNOWN)[0][0]
        values = polynomials.coefficients(part, UNKNOWN)
        if len(values) == 2:
            return -values[0] / values[1]
        self.split(part, UNKNOWN)
        raise Undecided(f"no real square root of {self.exporter.factored(square)} was found")

    def split(self, irreducible: RationalFunction, name: str) -> bool:
        """Raises Extended if a real root is found. Else tells whether it is proved that there is none."""
        values = polynomials.coefficients(polynomials.monic(irreducible, name), name)
        if any(map(self.parameters, values)):
            return False
        if len(values) == 3:
            sign = self.generic_sign(values[1] ** 2 - values[0] * 4)
            if sign != 1:
                return sign == -1
            field = extension.tidy_root(irreducible, name, self.exporter.meanings).field
            relation = field.coefficients(field.relations[0], 0)
            square = self.field.fraction(self.field.adopt(-relation[0]), self.field.adopt(relation[2]))
            raise self._extended(field, sympy.sqrt(self.exporter.factored(square)))
        if not all(map(self._is_algebraic, values)):
            return False
        # The norm is a power of an irreducible polynomial, so no end of an interval is a root.
        norm = self.field.dense(polynomials.norm(self.field, irreducible.numerator), self.field.index[name])
        least = sympy.Poly([int(c) for c in norm.factor()[1][0][0].coeffs()[::-1]], sympy.Symbol("z"))
        for index, (ends, _) in enumerate(least.intervals()):
            low, high = (polynomials.evaluate(values, self.field(int(end.p)) / int(end.q)) for end in ends)
            if self.sign(low) != self.sign(high):
                new = extension.fresh_name((*self.field.names, *self.exporter.meanings))
                field = extension.adjoin(irreducible, name, new).field
                raise self._extended(field, sympy.rootof(least, index))
        return True

    def _extended(self, field: Field, meaning: Expression) -> Exception:
        if field.degree > LARGEST_DEGREE:
            return Undecided(f"the optimal system needs real algebraic numbers of degree {field.degree}")
        return Extended(
            Reals(field, self.exporter.meanings | {field.tower[-1].name: meaning}, self.free, self.region)
        )


def real_structure(
    constants: Sequence[Sequence[Sequence[Expression]]], region: Sequence[Expression] = ()
) -> tuple[list[Matrix], Reals]:
    """Structure constants in one field. Raises Unsupported unless they are real."""
    size = len(constants)
    bridge, values = read([sympy.S.One, *(value for rows in constants for row in rows for value in row)], [])
    reals = Reals(values[0].field, bridge.meanings, [f"%p{k}" for k in range(size)], region)
    for meaning in map(reals.exporter.meaning, values[0].field.names):
        if not (meaning.is_real is not False if meaning.free_symbols else _is_real_number(meaning)):
            raise Unsupported(f"an optimal system needs real structure constants, and these hold {meaning}")
    entries = map(reals.field, values[1:])
    return [[[next(entries) for _ in row] for row in rows] for rows in constants], reals


def _is_real_number(value: Expression) -> bool:
    if isinstance(value, sympy.hyper) and all(
        each.is_real for each in (*value.ap, *value.bq, value.argument)
    ):
        return bool(value.argument < value.radius_of_convergence)
    return bool(value.is_real)


def radicands(values: Iterable[Expression], coordinates: Collection[Expression]) -> set[Expression] | None:
    """The constants under roots and logarithms, which must be positive. None if a constant is not real."""
    whole, found = sympy.Tuple(*values), set()
    parameters = whole.free_symbols.difference(coordinates)
    for part in (walk := sympy.preorder_traversal(whole)):
        if isinstance(part, sympy.re | sympy.im) and part.is_number:
            walk.skip()
        elif part is sympy.I or (isinstance(part, sympy.CRootOf) and not part.is_real):
            return None
        elif isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_integer):
            found.add(part.args[0])
    signs = {base: sign_of(base) for base in found if base.free_symbols <= parameters}
    if -1 in signs.values() or any(-base in signs for base in signs):
        return None
    return {base for base, sign in signs.items() if sign is None}


def sign_of(value: Expression, region: Sequence[Expression] = ()) -> int | None:
    """For real parameters that make each expression in the region positive. None if that does not tell."""
    if value.has(AppliedUndef):
        return None
    if value.free_symbols:
        pairs = (each.as_coeff_Mul() for each in region)
        value = value.xreplace({rest: sympy.Dummy(positive=True) / factor for factor, rest in pairs})
        plain = (each for each in value.free_symbols if not each.is_real)
        value = value.xreplace({each: sympy.Dummy(real=True) for each in plain})
        return 1 if value.is_positive else -1 if value.is_negative else None
    try:
        near = value.evalf(15, strict=True, maxn=2000)
    except PrecisionExhausted:
        near = sympy.S.Zero
    if not near.is_Float or near.is_zero:
        raise Undecided(f"the sign of {value} was not decided")
    return 1 if near > 0 else -1
