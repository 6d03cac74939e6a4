"""Proves that an expression is zero, by identities alone.

Powers, sines and their kin become exponentials, and those become powers of a few of them. Each function
that is left is a variable of a rational function, whose numerator is reduced by the relations of roots.
Its coefficients are then algebraic numbers, for which the question is decided.

The field of `differential_field/` cannot serve here. It is local: it takes each factor of a radicand to be
positive, so √(x²) is x there, which is false at x = −1. And it must know every relation or refuse, whereas
a relation that is missed here only leaves the question open.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import lcm, prod

import sympy
from flint import fmpz
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from dideals.errors import DivisionByZero
from dideals.fields.field import Polynomial, RationalFunction, field_of
from dideals.symbolic.contiguity import Contiguity
from dideals.symbolic.expressions import Expression, is_arithmetic, is_finite, may_be_integer
from dideals.symbolic.proofs.algebraic import height, vanishes_at
from dideals.symbolic.proofs.balls import INVERSES, coefficients_of

# The arguments of gamma functions above and below the line. SymPy's own rewriting holds for integers only.
_GAMMAS: dict[Expression, Callable[..., tuple[list[Expression], list[Expression]]]] = {
    sympy.factorial: lambda z: ([z + 1], []),
    sympy.RisingFactorial: lambda z, k: ([z + k], [z]),
    sympy.FallingFactorial: lambda z, k: ([z + 1], [z - k + 1]),
    sympy.binomial: lambda z, k: ([z + 1], [k + 1, z - k + 1]),
    sympy.beta: lambda a, b=None: ([a, a], [2 * a]) if b is None else ([a, b], [a + b]),
}
# The highest power of one exponential that stands for another, and the longest shift of a gamma function.
_HIGHEST, _FARTHEST = 2000, 200
# The most terms of a power that is multiplied out.
_LARGEST = 10**6


class _TooLarge(Exception):
    """A power would have too many terms."""


def decide(expression: Expression) -> bool | None:
    """True if an identity makes it zero. False if it is a rational function of symbols and algebraic
    numbers that is not zero. Else None.
    """
    plain = standard(Contiguity().reduced([expression])[0])
    if not is_finite(plain.xreplace(dict.fromkeys(plain.atoms(sympy.Integral, sympy.Sum), sympy.S.One))):
        return None
    try:
        return _Generators(plain).verdict()
    except (DivisionByZero, _TooLarge):
        return None


@lru_cache(maxsize=4096)
def standard(part: Expression) -> Expression:
    """The same value, in fewer kinds of functions."""
    if part is sympy.GoldenRatio:
        return (1 + sympy.sqrt(5)) / 2
    if part.is_Add or part.is_Mul or part.is_Pow:
        return part.func(*map(standard, part.args))
    if isinstance(part, sympy.re | sympy.im) and isinstance(root := part.args[0], sympy.CRootOf):
        other = sympy.conjugate(root)
        return (root + other) / 2 if isinstance(part, sympy.re) else (root - other) / (2 * sympy.I)
    if not part.is_Function or not all(isinstance(each, sympy.Expr) for each in part.args):
        return part
    call = part.func(*(sympy.expand(standard(each)) for each in part.args))
    if call.func != part.func:
        return standard(call)
    if isinstance(call, sympy.log):
        return _logarithm(call.args[0])
    if isinstance(call, sympy.gamma):
        return _gamma(call.args[0])
    if call.func in _GAMMAS:
        above, below = _GAMMAS[call.func](*call.args)
        if not any(may_be_integer(each) and not each.is_positive for each in above):
            return standard(sympy.Mul(*map(sympy.gamma, above)) / sympy.Mul(*map(sympy.gamma, below)))
    for kinds, target in (
        ((TrigonometricFunction, HyperbolicFunction), sympy.exp),
        (INVERSES, sympy.log),
        (sympy.erfc, sympy.erf),
        ((sympy.fibonacci, sympy.lucas), sympy.sqrt),
    ):
        if isinstance(call, kinds) and not (plain := call.rewrite(target, deep=False)).has(call):
            return standard(plain)
    return sympy.expand_func(call, deep=False) if isinstance(call, sympy.polygamma | sympy.harmonic) else call


def _logarithm(argument: Expression) -> Expression:
    """Only positive factors are split off, so the branch stays the same."""
    content, rest = sympy.expand(argument).as_content_primitive()
    primes = sympy.factorrat(content, limit=1000).items()
    return sympy.Add(*(k * sympy.log(p) for p, k in primes), sympy.expand_log(sympy.log(rest)))


def _gamma(argument: Expression) -> Expression:
    number, rest = argument.as_coeff_Add()
    whole = int(sympy.ceiling(number)) - 1
    if abs(whole) > _FARTHEST:
        return sympy.gamma(argument)
    base = argument - whole
    is_upper = rest.could_extract_minus_sign() if rest else 2 * base > 1
    if is_upper and not argument.is_integer:
        return sympy.pi / standard(sympy.sin(sympy.pi * argument)) / _gamma(1 - argument)
    rise = sympy.Mul(*(base + k for k in range(min(whole, 0), max(whole, 0))))
    return sympy.gamma(base) * (rise if whole > 0 else 1 / rise)


def _exponents(part: Expression) -> list[tuple[Expression, Expression]] | None:
    """The (c, u), with c rational, for which a power is the product of the exp(c·u); else None."""
    if part is sympy.E or isinstance(part, sympy.exp):
        total = part.as_base_exp()[1]
    elif part.is_Pow and not part.exp.is_Integer and part.base != 0:
        total = part.exp * _logarithm(part.base)
    else:
        return None
    return [term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(sympy.expand(total))]


class _Generators:
    """The variables in which an expression is rational. A root comes after all that its radicand holds."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        self.powers: dict[Expression, list[tuple[Expression, Expression]]] = {}
        self.weights: dict[Expression, set[Expression]] = {}
        self.order: dict[Expression, None] = {}
        self._collect(expression)
        self.steps = {unit: lcm(*(int(c.q) for c in each)) for unit, each in self.weights.items()}
        self.field = field_of(f"g{k}" for k in range(len(self.order)))
        self.names = {key: f"g{k}" for k, key in enumerate(self.order)}
        self._values: dict[Expression, RationalFunction] = {}

    def _collect(self, part: Expression) -> None:
        if part.is_Rational or part in self.order or part in self.powers:
            return
        if is_arithmetic(part):
            for each in part.args:
                self._collect(each)
        elif (pairs := _exponents(part)) is not None and all(
            max(abs(c.p), c.q) <= _HIGHEST for c, _ in pairs
        ):
            self.powers[part] = pairs
            for weight, unit in pairs:
                if isinstance(unit, sympy.log):
                    self._collect(unit.args[0])
                self.weights.setdefault(unit, set()).add(weight)
                self.order[sympy.Tuple(unit)] = None
        else:
            self.order[part] = None

    def _value(self, part: Expression) -> RationalFunction:
        field = self.field
        if part.is_Rational:
            return field(Fraction(int(part.p), int(part.q)))
        if part in self.names:
            return field.symbol(self.names[part])
        if part not in self._values:
            if part in self.powers:
                factors = (
                    self._raised(self._value(sympy.Tuple(u)), c * self.steps[u]) for c, u in self.powers[part]
                )
                self._values[part] = prod(factors, start=field.one)
            elif part.is_Pow:
                self._values[part] = self._raised(self._value(part.base), part.exp)
            else:
                parts = map(self._value, part.args)
                self._values[part] = sum(parts, field.zero) if part.is_Add else prod(parts, start=field.one)
        return self._values[part]

    @staticmethod
    def _raised(value: RationalFunction, exponent: Expression) -> RationalFunction:
        size, terms = abs(int(exponent)), max(len(value.numerator), len(value.denominator))
        if size > 10 * _HIGHEST or sympy.binomial(size + terms - 1, size) > _LARGEST:
            raise _TooLarge
        return value ** int(exponent)

    def _meaning(self, key: Expression) -> Expression:
        if not isinstance(key, sympy.Tuple):
            return key
        unit, step = key[0], self.steps[key[0]]
        return sympy.root(unit.args[0], step) if isinstance(unit, sympy.log) else sympy.exp(unit / step)

    def _relations(self) -> Iterator[tuple[str, RationalFunction]]:
        """Each root with a polynomial that it makes zero, in itself and earlier generators."""
        field = self.field
        conjugates: dict[tuple[int, ...], tuple[str, RationalFunction]] = {}
        for key, name in self.names.items():
            root = field.symbol(name)
            if key is sympy.I:
                yield name, root**2 + 1
            elif isinstance(key, sympy.CRootOf):
                own = coefficients_of(key)
                relation = sum((root**k * c for k, c in enumerate(own)), field.zero)
                if own in conjugates:
                    # Distinct roots of one polynomial make its divided differences zero.
                    last, before = conjugates[own]
                    relation = (before.substitute({last: root}, field) - before) / (root - field.symbol(last))
                conjugates[own] = name, relation
                yield name, relation
            elif isinstance(key, sympy.Tuple):
                unit, power = key[0], self._raised(root, self.steps[key[0]])
                if isinstance(unit, sympy.log):
                    yield name, power - self._value(unit.args[0])
                elif (turns := unit / (sympy.pi * sympy.I)).is_integer:
                    yield name, power + 1 if turns.is_odd else power - 1 if turns.is_even else power**2 - 1

    def _reduced(self, polynomial: Polynomial) -> Polynomial:
        """The pseudo-remainder by all relations."""
        field = self.field
        for name, relation in reversed(list(self._relations())):
            index, symbol = field.index[name], field.symbol(name).numerator
            lower = field.coefficients(relation.numerator, index)
            while (gap := int(polynomial.degrees()[index]) + 1 - len(lower)) >= 0:
                top = field.coefficients(polynomial, index)[-1]
                polynomial = polynomial * lower[-1] - top * symbol**gap * relation.numerator
        return polynomial

    def _vanishes(self, polynomial: Polynomial) -> bool | None:
        polynomial = self._reduced(polynomial)
        by_name = {name: self._meaning(key) for key, name in self.names.items()}
        meanings = [by_name[name] for name in self.field.names]
        free = [k for k, each in enumerate(meanings) if polynomial.degrees()[k] > 0 and height(each) is None]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpz]] = defaultdict(dict)
        for monomial, value in polynomial.terms():
            rest = tuple(0 if k in free else power for k, power in enumerate(monomial))
            groups[tuple(monomial[k] for k in free)][rest] = value
        is_exact = all(
            meanings[k] is sympy.pi or meanings[k].is_Symbol and not meanings[k].is_zero for k in free
        )
        for terms in groups.values():
            verdict = vanishes_at(self.field.context.from_dict(terms), meanings)
            if not verdict:
                return verdict if is_exact else None
        return True

    def verdict(self) -> bool | None:
        value = self._value(self.expression)
        return None if self._vanishes(value.denominator) else self._vanishes(value.numerator)
