"""Complex balls that hold the value of an expression. Where none is known, the ball is not finite."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from math import prod
from threading import RLock
from typing import Any, TypeAlias

import flint
import sympy
from flint import fmpq, fmpz_poly

from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.meijer import meijer

Ball: TypeAlias = Any
acb: Any = flint.acb
arb: Any = flint.arb
acb_poly: Any = flint.acb_poly
UNKNOWN = acb(arb("nan"), arb("nan"))

_CONSTANTS = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}
# Each takes the arguments in SymPy's order.
_MEROMORPHIC: dict[Expression, Callable[..., Ball]] = {
    **{
        getattr(sympy, name): getattr(acb, name.lower())
        for name in """exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi
        Si Shi gamma""".split()
    },
    sympy.airyai: acb.airy_ai,
    sympy.airybi: acb.airy_bi,
    sympy.airyaiprime: lambda z: z.airy_ai(derivative=1),
    sympy.airybiprime: lambda z: z.airy_bi(derivative=1),
    sympy.fresnels: acb.fresnel_s,
    sympy.fresnelc: acb.fresnel_c,
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.RisingFactorial: acb.rising,
    sympy.FallingFactorial: lambda z, k: (z - k + 1).rising(k),
    sympy.binomial: lambda z, k: (z - k + 1).rising(k) * (k + 1).rgamma(),
    sympy.beta: lambda a, b=None: UNKNOWN if b is None else a.gamma() * b.gamma() * (a + b).rgamma(),
    sympy.polygamma: lambda k, z: z.polygamma(k) if k.is_exact() and k.real >= 0 else UNKNOWN,
    sympy.zeta: lambda s, a=None: s.zeta() if a is None else s.zeta(a) if a.real > 0 else UNKNOWN,
    sympy.harmonic: lambda z, k=1: (z + 1).digamma() + arb.const_euler() if k == 1 else _harmonic(z, k),
    sympy.hermite: lambda n, z: z.hermite_h(n),
    sympy.laguerre: lambda n, z: z.laguerre_l(n),
}
# These are analytic where the last argument is off the negative real axis.
_CUT_LEFT: dict[Expression, Callable[..., Ball]] = {
    sympy.log: lambda z, base=None: z.log() if base is None else UNKNOWN,
    sympy.loggamma: acb.lgamma,
    sympy.Ei: acb.ei,
    sympy.Ci: acb.ci,
    sympy.Chi: acb.chi,
    sympy.LambertW: lambda z, k=0: z.lambertw() if k == 0 else UNKNOWN,
    sympy.besselj: lambda n, z: z.bessel_j(n),
    sympy.bessely: lambda n, z: z.bessel_y(n),
    sympy.besseli: lambda n, z: z.bessel_i(n),
    sympy.besselk: lambda n, z: z.bessel_k(n),
    sympy.expint: lambda n, z: z.expint(n),
    sympy.uppergamma: lambda s, z: z.gamma_upper(s),
    sympy.lowergamma: lambda s, z: z.gamma_lower(s),
}
_OTHERS: dict[Expression, Callable[..., Ball]] = {
    sympy.re: lambda z: z.real,
    sympy.im: lambda z: z.imag,
    sympy.arg: acb.arg,
    sympy.conjugate: acb.conjugate,
    sympy.Abs: abs,
    sympy.sign: acb.sgn,
    sympy.li: acb.li,
    sympy.polylog: lambda s, z: z.polylog(s),
    sympy.elliptic_k: acb.elliptic_k,
    sympy.elliptic_e: lambda m, other=None: m.elliptic_e() if other is None else UNKNOWN,
    sympy.legendre: lambda n, z: z.legendre_p(n),
    sympy.chebyshevt: lambda n, z: z.chebyshev_t(n),
    sympy.chebyshevu: lambda n, z: z.chebyshev_u(n),
    sympy.DiracDelta: lambda z, k=0: UNKNOWN if z.contains(0) else 0,
    sympy.KroneckerDelta: lambda a, b: 1 if a == b else UNKNOWN if a.overlaps(b) else 0,
}
# Arb continues these from the real line, piece by piece.
_STEPS: dict[Expression, Callable[..., Ball]] = {
    sympy.floor: lambda flag, z: z.real_floor(flag),
    sympy.ceiling: lambda flag, z: z.real_ceil(flag),
    sympy.frac: lambda flag, z: z - z.real_floor(flag),
    sympy.Mod: lambda flag, a, b: a - b * (a / b).real_floor(flag),
    sympy.Heaviside: lambda flag, z, at=0: z.real_heaviside(flag).union(
        at if z.contains(0) else z.real_heaviside(flag)
    ),
    sympy.Max: lambda flag, *all: reduce(lambda a, b: a.real_max(b, flag), all),
    sympy.Min: lambda flag, *all: reduce(lambda a, b: a.real_min(b, flag), all),
}
INVERSES = tuple(
    getattr(sympy, "a" + name + end)
    for name in ("sin", "cos", "tan", "cot", "sec", "csc")
    for end in ("", "h")
)
# The most evaluations of an integrand, and of one inside another; the most terms of a sum.
_EVALUATIONS, _INNER_EVALUATIONS, _TERMS = 3000, 150, 1000
# FLINT has one precision for all threads.
_LOCK = RLock()


class precision:
    """FLINT's precision within a `with` block. A generator would cost several times as much."""

    __slots__ = ("_bits", "_before")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _LOCK.acquire()
        try:
            self._before, flint.ctx.prec = flint.ctx.prec, self._bits
        except BaseException:
            _LOCK.release()
            raise

    def __exit__(self, *_: object) -> None:
        flint.ctx.prec = self._before
        _LOCK.release()


def excludes_zero(ball: Ball) -> bool:
    return bool(ball.is_finite() and not ball.contains(0))


def is_off_cut(ball: Ball) -> bool:
    """Whether it avoids 0 and the negative real axis."""
    return bool(ball.is_finite() and (ball.real > 0 or not ball.imag.contains(0)))


def enclose(expression: Expression, values: Mapping[Expression, Ball] | None = None) -> Ball:
    """The ball at the current precision, where `values` gives symbols or any other parts."""
    return Enclosure(values or {})(expression)


class Enclosure:
    """Evaluates expressions, and their common parts once.

    Where a part is not analytic in the symbols that are `analytic`, the ball is not finite.
    """

    def __init__(
        self, values: Mapping[Expression, Ball], analytic: Sequence[Expression] = (), depth: int = 0
    ) -> None:
        self._given, self._known, self._analytic, self._depth = values, dict(values), analytic, depth

    def __call__(self, expression: Expression) -> Ball:
        if expression not in self._known:
            self._known[expression] = acb(self._value(expression))
        return self._known[expression]

    def _value(self, part: Expression) -> Ball:
        if part.is_Rational:
            return fmpq(int(part.p), int(part.q))
        if part.is_Add or part.is_Mul:
            return (sum if part.is_Add else prod)(map(self, part.args))
        if isinstance(part, sympy.CRootOf):
            return _root(part)
        if part.is_Atom:
            return _CONSTANTS[part]() if part in _CONSTANTS else UNKNOWN
        strict = bool(self._analytic) and part.has(*self._analytic)
        if part.is_Pow:
            return self._power(part, strict)
        if isinstance(part, sympy.Integral):
            return self._integral(part)
        if isinstance(part, sympy.Sum | sympy.Product):
            return self._range(part)
        if isinstance(part, sympy.RootSum):
            return self._over_roots(part)
        if isinstance(part, sympy.Piecewise):
            return UNKNOWN if strict else self._cases(part)
        if isinstance(part, sympy.atan | sympy.asinh) and (
            abs((z := self(part.args[0])).imag) < 1 or abs(z.real) > 0
        ):
            return z.atan() if isinstance(part, sympy.atan) else z.asinh()
        if isinstance(part, sympy.asin | sympy.acos) and abs((z := self(part.args[0])).real) < 1:
            return z.asin() if isinstance(part, sympy.asin) else z.acos()
        if part.func in (*INVERSES, sympy.atan2, sympy.fibonacci, sympy.lucas):
            # On a branch cut, SymPy's own formula decides.
            plain = part.rewrite(sympy.sqrt if isinstance(part, sympy.fibonacci | sympy.lucas) else sympy.log)
            return UNKNOWN if plain.func == part.func else self(plain)
        if isinstance(part, sympy.hyper | sympy.meijerg):
            return self._series(part, strict)
        return self._call(part, strict)

    def _call(self, call: Expression, strict: bool) -> Ball:
        kind = call.func
        if not any(kind in table for table in (_MEROMORPHIC, _CUT_LEFT, _OTHERS, _STEPS)):
            return UNKNOWN
        if kind is sympy.gamma and (at := call.args[0]).is_Rational and not at.is_Integer:
            # At many digits this is far quicker than Γ of a ball.
            return arb.gamma_fmpq(fmpq(int(at.p), int(at.q)))
        arguments = list(map(self, call.args))
        if not all(each.is_finite() for each in arguments):
            return UNKNOWN
        if kind in _MEROMORPHIC:
            return _MEROMORPHIC[kind](*arguments)
        if kind in _CUT_LEFT:
            return UNKNOWN if strict and not is_off_cut(arguments[-1]) else _CUT_LEFT[kind](*arguments)
        if kind in _STEPS:
            is_real = self._depth or all(each.imag.is_zero() for each in arguments)
            return _STEPS[kind](strict, *arguments) if is_real else UNKNOWN
        return UNKNOWN if strict else _OTHERS[kind](*arguments)

    def _power(self, power: Expression, strict: bool) -> Ball:
        base = self(power.base)
        if power.exp.is_Integer:
            return base ** int(power.exp)
        if strict and power.base.has(*self._analytic) and not is_off_cut(base):
            return UNKNOWN
        if power.exp.is_Rational and power.exp > 0 and base.is_finite() and base.contains(0):
            size = arb(0, base.abs_upper() ** self(power.exp).real)
            return acb(size, size)
        return (
            base.sqrt() ** int(power.exp.p)
            if power.exp.is_Rational and power.exp.q == 2
            else base ** self(power.exp)
        )

    def _series(self, call: Expression, strict: bool) -> Ball:
        z, upper, lower = self(call.argument), list(map(self, call.ap)), list(map(self, call.bq))
        if not all(each.is_finite() for each in (z, *upper, *lower)):
            return UNKNOWN
        if isinstance(call, sympy.meijerg):
            return UNKNOWN if strict else meijer(upper, lower, len(call.bm), len(call.an), z)
        if strict and len(upper) > len(lower) and not is_off_cut(1 - z):
            return UNKNOWN
        if len(upper) == len(lower) + 1 > 2 and abs(z) > 1:
            weight = prod(b.gamma() for b in lower) * prod(a.rgamma() for a in upper)
            return weight * meijer(
                [1 - a for a in upper], [acb(0), *(1 - b for b in lower)], 1, len(upper), -z
            )
        if (len(upper), len(lower)) != (2, 1):
            return z.hypgeom(upper, lower)
        # Balls cannot show that a difference of the parameters is exactly an integer.
        (a, b), (c,) = call.ap, call.bq
        gaps = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        return z.hypgeom_2f1(*upper, *lower, **{k: bool(sympy.expand(v).is_Integer) for k, v in gaps.items()})

    def _cases(self, cases: Expression) -> Ball:
        for value, condition in cases.args:
            verdicts = {each: self._holds(each) for each in condition.atoms(sympy.Rel)}
            holds = condition.xreplace({each: v for each, v in verdicts.items() if v is not None})
            if holds != sympy.false:
                return self(value) if holds == sympy.true else UNKNOWN
        return UNKNOWN

    def _holds(self, relation: Expression) -> Expression:
        gap = self(relation.lhs - relation.rhs)
        sign = 0 if gap.is_zero() else 1 if gap.real > 0 else -1 if gap.real < 0 else None
        return None if sign is None or not gap.imag.is_zero() else relation.func(sign, 0)

    def _range(self, outer: Expression) -> Ball:
        *inner, (counter, low, high) = outer.limits
        body, ends = outer.func(outer.function, *inner) if inner else outer.function, [self(low), self(high)]
        if not all(end.is_exact() and end.contains_integer() for end in ends):
            return UNKNOWN
        first, last = (int(end.unique_fmpz()) for end in ends)
        if not -1 <= last - first < _TERMS:
            return UNKNOWN
        terms = (
            Enclosure({**self._given, counter: acb(k)}, self._analytic, self._depth)(body)
            for k in range(first, last + 1)
        )
        return sum(terms) if isinstance(outer, sympy.Sum) else prod(terms)

    def _over_roots(self, total: Expression) -> Ball:
        values, (slot,) = [self(each) for each in total.poly.all_coeffs()[::-1]], total.fun.variables
        if not excludes_zero(values[-1]) or not all(each.is_finite() for each in values):
            return UNKNOWN
        try:
            roots = acb_poly(values).roots(tol=arb(2) ** -(flint.ctx.prec // 2), maxprec=4 * flint.ctx.prec)
        except ValueError:
            return UNKNOWN
        if total.poly.has(*self._analytic):
            return UNKNOWN
        return sum(
            Enclosure({**self._given, slot: root}, self._analytic, self._depth)(total.fun.expr)
            for root in roots
        )

    def _integral(self, integral: Expression) -> Ball:
        *inner, (variable, *limits) = integral.limits
        body = sympy.Integral(integral.function, *inner) if inner else integral.function
        ends = list(map(self, limits))
        if len(ends) != 2 or self._depth > 1 or not all(end.is_finite() for end in ends):
            return UNKNOWN

        def integrand(point: Ball, analytic: bool) -> Ball:
            moving = [*self._analytic, *[variable] * (analytic or bool(self._analytic))]
            return Enclosure({**self._given, variable: point}, moving, self._depth + 1)(body)

        tolerance = arb(2) ** -min(flint.ctx.prec // 3, 300)
        most = _INNER_EVALUATIONS if self._depth or body.has(sympy.Integral) else _EVALUATIONS
        return acb.integral(integrand, *ends, rel_tol=tolerance, abs_tol=tolerance, eval_limit=most)


def _harmonic(z: Ball, order: Ball) -> Ball:
    return order.zeta() - order.zeta(z + 1) if z.real > -1 else UNKNOWN


@lru_cache(maxsize=1024)
def isolated_roots(coefficients: tuple[int, ...], bits: int) -> list[Ball]:
    """In disjoint balls. The real roots come first, rise, and have no imaginary part."""
    with precision(bits):
        found: Any = fmpz_poly(list(coefficients)).complex_roots()
    return [root for root, _ in found]


def coefficients_of(root: Expression) -> tuple[int, ...]:
    """Those of the polynomial of a CRootOf, from the constant one on."""
    return tuple(int(each) for each in root.poly.clear_denoms()[1].all_coeffs()[::-1])


@lru_cache(maxsize=1024)
def _near(root: Expression, radius: Expression) -> Expression:
    return root.eval_rational(radius, radius)


def _root(root: Expression) -> Ball:
    """SymPy refines slowly, so it only says which of FLINT's roots is meant."""
    candidates, radius = isolated_roots(coefficients_of(root), flint.ctx.prec), sympy.S.One
    while len(candidates) > 1:
        if radius < sympy.S.Half**flint.ctx.prec:
            return UNKNOWN
        box = enclose(_near(root, radius)) + acb(arb(0, 1), arb(0, 1)) * enclose(radius)
        candidates, radius = [each for each in candidates if each.overlaps(box)], radius / 4
    return candidates[0]
