"""Named systems from the literature, written from their definitions.

A single equation is an Operator, and a system an Ideal.
A parameter is a symbol by default, and may be a number, a text or a SymPy constant. The docstring
of a hypergeometric system gives the coefficient of xᵐ/m! · yⁿ/n! in its series, with (a)_k for the
rising factorial; the system says how neighbouring coefficients are related.

>>> appell_f1().rank, lauricella_a(3, a=1).rank
(3, 8)
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from itertools import combinations
from operator import mul

from dideals.bounds import enforce
from dideals.errors import InvalidInput
from dideals.groebner.ideal import Ideal, ideal
from dideals.ore.arguments import ValueLike
from dideals.ore.operator import Operator, operator, unpack

__all__ = [
    "airy",
    "apery_equation",
    "apery_recurrence",
    "appell_f1",
    "appell_f2",
    "appell_f3",
    "appell_f4",
    "bessel",
    "bronstein_petkovsek",
    "djassibo_woba",
    "gauss",
    "horn_g1",
    "horn_g2",
    "horn_g3",
    "horn_h1",
    "horn_h2",
    "horn_h3",
    "horn_h4",
    "humbert_phi1",
    "humbert_phi2",
    "humbert_phi3",
    "humbert_psi1",
    "humbert_psi2",
    "humbert_xi1",
    "humbert_xi2",
    "kummer",
    "lauricella_a",
    "lauricella_b",
    "lauricella_c",
    "lauricella_d",
    "legendre",
    "li_schwarz_tsarev",
]

# A rising factorial: its parameter, and the weight of each summation index in its length.
_Rising = tuple[str, Sequence[int]]
_M, _N, _SUM = (1, 0), (0, 1), (1, 1)


def _system(equations: str | list[str], **values: ValueLike) -> Ideal:
    system, given = ideal(equations), {}
    for name, value in values.items():
        if not (isinstance(value, str) and value == name):
            given[name] = operator(value)
            coefficients = unpack(given[name])[1].values()
            if given[name].order > 0 or any(c.names() & set(system.variables) for c in coefficients):
                raise InvalidInput(f"{name} must be a constant, free of {', '.join(system.variables)}")
    return system.subs(given) if given else system


def _equation(
    variables: Sequence[str], above: Sequence[_Rising], below: Sequence[_Rising], step: Sequence[int]
) -> str:
    """Horn's equation Q(θ − s) − xˢ·P(θ), where the step s in the indices multiplies a term by P/Q."""
    own = [("1", [int(each == variable) for each in variables]) for variable in variables]
    power = "*".join(f"{variable}^({each})" for variable, each in zip(variables, step, strict=True) if each)
    left, right = ["1"], [power]
    for factorials, is_above in ((above, True), ([*own, *below], False)):
        for name, weights in factorials:
            base = name + "".join(f" + ({w})*T{v}" for w, v in zip(weights, variables, strict=True) if w)
            length = sum(map(mul, weights, step))
            offsets = range(min(length, 0), max(length, 0))
            if (length > 0) == is_above:
                right += [f"({base} + ({k}))" for k in offsets]
            else:
                left += [f"({base} + ({k - length}))" for k in offsets]
    return f"(1/({power}))*({'*'.join(left)} - {'*'.join(right)})"


def _equations(variables: Sequence[str], above: Sequence[_Rising], below: Sequence[_Rising]) -> list[str]:
    steps = ([int(each == variable) for each in variables] for variable in variables)
    return [_equation(variables, above, below, step) for step in steps]


def _double(above: dict[str, Sequence[int]], below: dict[str, Sequence[int]], **values: ValueLike) -> Ideal:
    series = "xy", list(above.items()), list(below.items())
    equations = _equations(*series)
    system = _system(equations, **values)
    # Where two factorials cancel in a term's ratios, as in F1 with c = a + 1, a step that keeps both
    # no longer follows from the others.
    weights = [*above.values(), *below.values()]
    steps = [step for step in ((1, -1), (1, 1)) if sum(not sum(map(mul, each, step)) for each in weights) > 1]
    if steps and any(name != value for name, value in values.items()) and system.rank == math.inf:
        return _system([*equations, *(_equation(*series, step) for step in steps)], **values)
    return system


def appell_f1(a: ValueLike = "a", b1: ValueLike = "b1", b2: ValueLike = "b2", c: ValueLike = "c") -> Ideal:
    """Appell's F1, of rank 3: (a)_(m+n) (b1)_m (b2)_n / (c)_(m+n)."""
    return _double({"a": _SUM, "b1": _M, "b2": _N}, {"c": _SUM}, a=a, b1=b1, b2=b2, c=c)


def appell_f2(
    a: ValueLike = "a", b1: ValueLike = "b1", b2: ValueLike = "b2", c1: ValueLike = "c1", c2: ValueLike = "c2"
) -> Ideal:
    """Appell's F2, of rank 4: (a)_(m+n) (b1)_m (b2)_n / ((c1)_m (c2)_n)."""
    return _double({"a": _SUM, "b1": _M, "b2": _N}, {"c1": _M, "c2": _N}, a=a, b1=b1, b2=b2, c1=c1, c2=c2)


def appell_f3(
    a1: ValueLike = "a1", a2: ValueLike = "a2", b1: ValueLike = "b1", b2: ValueLike = "b2", c: ValueLike = "c"
) -> Ideal:
    """Appell's F3, of rank 4: (a1)_m (a2)_n (b1)_m (b2)_n / (c)_(m+n)."""
    return _double({"a1": _M, "a2": _N, "b1": _M, "b2": _N}, {"c": _SUM}, a1=a1, a2=a2, b1=b1, b2=b2, c=c)


def appell_f4(a: ValueLike = "a", b: ValueLike = "b", c1: ValueLike = "c1", c2: ValueLike = "c2") -> Ideal:
    """Appell's F4, of rank 4: (a)_(m+n) (b)_(m+n) / ((c1)_m (c2)_n)."""
    return _double({"a": _SUM, "b": _SUM}, {"c1": _M, "c2": _N}, a=a, b=b, c1=c1, c2=c2)


def horn_g1(a: ValueLike = "a", b1: ValueLike = "b1", b2: ValueLike = "b2") -> Ideal:
    """Horn's G1, of rank 3: (a)_(m+n) (b1)_(n−m) (b2)_(m−n)."""
    return _double({"a": _SUM, "b1": (-1, 1), "b2": (1, -1)}, {}, a=a, b1=b1, b2=b2)


def horn_g2(a1: ValueLike = "a1", a2: ValueLike = "a2", b1: ValueLike = "b1", b2: ValueLike = "b2") -> Ideal:
    """Horn's G2, of rank 3: (a1)_m (a2)_n (b1)_(n−m) (b2)_(m−n)."""
    return _double({"a1": _M, "a2": _N, "b1": (-1, 1), "b2": (1, -1)}, {}, a1=a1, a2=a2, b1=b1, b2=b2)


def horn_g3(a1: ValueLike = "a1", a2: ValueLike = "a2") -> Ideal:
    """Horn's G3, of rank 4: (a1)_(2n−m) (a2)_(2m−n)."""
    return _double({"a1": (-1, 2), "a2": (2, -1)}, {}, a1=a1, a2=a2)


def horn_h1(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c", d: ValueLike = "d") -> Ideal:
    """Horn's H1, of rank 4: (a)_(m−n) (b)_(m+n) (c)_n / (d)_m."""
    return _double({"a": (1, -1), "b": _SUM, "c": _N}, {"d": _M}, a=a, b=b, c=c, d=d)


def horn_h2(
    a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c", d: ValueLike = "d", e: ValueLike = "e"
) -> Ideal:
    """Horn's H2, of rank 4: (a)_(m−n) (b)_m (c)_n (d)_n / (e)_m."""
    return _double({"a": (1, -1), "b": _M, "c": _N, "d": _N}, {"e": _M}, a=a, b=b, c=c, d=d, e=e)


def horn_h3(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c") -> Ideal:
    """Horn's H3, of rank 4: (a)_(2m+n) (b)_n / (c)_(m+n)."""
    return _double({"a": (2, 1), "b": _N}, {"c": _SUM}, a=a, b=b, c=c)


def horn_h4(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c", d: ValueLike = "d") -> Ideal:
    """Horn's H4, of rank 4: (a)_(2m+n) (b)_n / ((c)_m (d)_n)."""
    return _double({"a": (2, 1), "b": _N}, {"c": _M, "d": _N}, a=a, b=b, c=c, d=d)


def humbert_phi1(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c") -> Ideal:
    """Humbert's Φ1, of rank 3: (a)_(m+n) (b)_m / (c)_(m+n)."""
    return _double({"a": _SUM, "b": _M}, {"c": _SUM}, a=a, b=b, c=c)


def humbert_phi2(b1: ValueLike = "b1", b2: ValueLike = "b2", c: ValueLike = "c") -> Ideal:
    """Humbert's Φ2, of rank 3: (b1)_m (b2)_n / (c)_(m+n)."""
    return _double({"b1": _M, "b2": _N}, {"c": _SUM}, b1=b1, b2=b2, c=c)


def humbert_phi3(b: ValueLike = "b", c: ValueLike = "c") -> Ideal:
    """Humbert's Φ3, of rank 3: (b)_m / (c)_(m+n)."""
    return _double({"b": _M}, {"c": _SUM}, b=b, c=c)


def humbert_psi1(a: ValueLike = "a", b: ValueLike = "b", c1: ValueLike = "c1", c2: ValueLike = "c2") -> Ideal:
    """Humbert's Ψ1, of rank 4: (a)_(m+n) (b)_m / ((c1)_m (c2)_n)."""
    return _double({"a": _SUM, "b": _M}, {"c1": _M, "c2": _N}, a=a, b=b, c1=c1, c2=c2)


def humbert_psi2(a: ValueLike = "a", c1: ValueLike = "c1", c2: ValueLike = "c2") -> Ideal:
    """Humbert's Ψ2, of rank 4: (a)_(m+n) / ((c1)_m (c2)_n)."""
    return _double({"a": _SUM}, {"c1": _M, "c2": _N}, a=a, c1=c1, c2=c2)


def humbert_xi1(a1: ValueLike = "a1", a2: ValueLike = "a2", b: ValueLike = "b", c: ValueLike = "c") -> Ideal:
    """Humbert's Ξ1, of rank 4: (a1)_m (a2)_n (b)_m / (c)_(m+n)."""
    return _double({"a1": _M, "a2": _N, "b": _M}, {"c": _SUM}, a1=a1, a2=a2, b=b, c=c)


def humbert_xi2(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c") -> Ideal:
    """Humbert's Ξ2, of rank 4: (a)_m (b)_m / (c)_(m+n)."""
    return _double({"a": _M, "b": _M}, {"c": _SUM}, a=a, b=b, c=c)


def _lauricella(n: int, split: str, **given: ValueLike | Sequence[ValueLike] | None) -> Ideal:
    """The parameters in `split` come once for each variable; the others go with the sum of the indices."""
    if not isinstance(n, numbers.Integral) or isinstance(n, bool) or n < 1:
        raise InvalidInput("the number of variables must be a positive integer")
    enforce("names", 3 * n, "the number of names")
    places, values = range(1, n + 1), {}
    factorials: dict[str, list[_Rising]] = {}
    for letter, value in given.items():
        if letter not in split:
            factorials[letter], values[letter] = [(letter, [1] * n)], value
            continue
        names = [f"{letter}{i}" for i in places]
        if value is not None and (not isinstance(value, list | tuple) or len(value) != n):
            raise InvalidInput(f"{letter} must list {n} values, one for each variable")
        values.update(zip(names, value or names, strict=True))
        factorials[letter] = [(f"{letter}{i}", [int(i == j) for j in places]) for i in places]
    equations = _equations([f"x{i}" for i in places], factorials["a"] + factorials["b"], factorials["c"])
    if split == "b":
        # Steps from one index to another, in which the factorials of the sum cancel.
        pairs = combinations(places, 2)
        equations += [f"(x{i} - x{j})*Dx{i}*Dx{j} - b{j}*Dx{i} + b{i}*Dx{j}" for i, j in pairs]
    return _system(equations, **values)


def lauricella_a(
    n: int, a: ValueLike = "a", b: Sequence[ValueLike] | None = None, c: Sequence[ValueLike] | None = None
) -> Ideal:
    """Lauricella's F_A in x1…xn, of rank 2ⁿ: (a)_|m| Π (bi)_mi / Π (ci)_mi. `b` and `c` are lists."""
    return _lauricella(n, "bc", a=a, b=b, c=c)


def lauricella_b(
    n: int, a: Sequence[ValueLike] | None = None, b: Sequence[ValueLike] | None = None, c: ValueLike = "c"
) -> Ideal:
    """Lauricella's F_B in x1…xn, of rank 2ⁿ: Π (ai)_mi (bi)_mi / (c)_|m|. `a` and `b` are lists."""
    return _lauricella(n, "ab", a=a, b=b, c=c)


def lauricella_c(
    n: int, a: ValueLike = "a", b: ValueLike = "b", c: Sequence[ValueLike] | None = None
) -> Ideal:
    """Lauricella's F_C in x1…xn, of rank 2ⁿ: (a)_|m| (b)_|m| / Π (ci)_mi. `c` is a list."""
    return _lauricella(n, "c", a=a, b=b, c=c)


def lauricella_d(
    n: int, a: ValueLike = "a", b: Sequence[ValueLike] | None = None, c: ValueLike = "c"
) -> Ideal:
    """Lauricella's F_D in x1…xn, of rank n + 1: (a)_|m| Π (bi)_mi / (c)_|m|. `b` is a list."""
    return _lauricella(n, "b", a=a, b=b, c=c)


def gauss(a: ValueLike = "a", b: ValueLike = "b", c: ValueLike = "c") -> Operator:
    """The equation of ₂F₁(a, b; c; x)."""
    return _system("x*(1 - x)*Dx^2 + (c - (a + b + 1)*x)*Dx - a*b", a=a, b=b, c=c).generators[0]


def kummer(a: ValueLike = "a", b: ValueLike = "b") -> Operator:
    """The equation of ₁F₁(a; b; x)."""
    return _system("x*Dx^2 + (b - x)*Dx - a", a=a, b=b).generators[0]


def bessel(nu: ValueLike = "nu") -> Operator:
    """The equation of the Bessel functions J and Y of order nu."""
    return _system("x^2*Dx^2 + x*Dx + x^2 - nu^2", nu=nu).generators[0]


def airy() -> Operator:
    """The equation of Ai and Bi."""
    return operator("Dx^2 - x")


def legendre() -> Ideal:
    """The mixed system of the Legendre polynomials Pₙ(x), in Dx and Sn, of rank 2."""
    return ideal("""
        (1 - x^2)*Dx^2 - 2*x*Dx + n*(n + 1)
        (n + 2)*Sn^2 - (2*n + 3)*x*Sn + n + 1
        (n + 1)*Sn + (1 - x^2)*Dx - (n + 1)*x
    """)


def apery_recurrence() -> Operator:
    """The recurrence of Apéry's numbers for ζ(3), Σ C(n, k)² C(n + k, k)² = 1, 5, 73, 1445, …"""
    return operator("(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3")


def apery_equation() -> Operator:
    """The differential equation, of order 3, of the generating function of Apéry's numbers."""
    return operator("(1/x)*(Tx^3 - x*(2*Tx + 1)*(17*Tx^2 + 17*Tx + 5) + x^2*(Tx + 1)^3)")


_LI_SCHWARZ_TSAREV = {
    1: """
        Dx^2 + y^2/(4*x)*Dy + (2 - x*y)/(4*x)*Dx - y/(4*x)
        Dx*Dy + y/4*Dy - (2 + x*y)/(4*y)*Dx - 1/4
        Dy^2 + x/4*Dy + (2*x - x^2*y)/(4*y^2)*Dx - x/(4*y)
    """,
    3: "Dx^2 - (y*x - 1)/x*Dx - y/x, Dy - x/y*Dx",
    11: """
        Dx^3 + (x^3 - 3*x)/(x^2 - 1)*Dx^2
        Dy*Dx + 3*y*x^2/(x^2 - 1)*Dx^2 + 3*y*x*Dx + x*Dy
        Dy^2 + (9*y^2*x + 3*x + y)/(x^2 - 1)*Dx^2 + 3*y*Dy + (3 + 9*y^2)*Dx
    """,
}


def li_schwarz_tsarev(example: int) -> Ideal:
    """Example 1, 3 or 11 of Li, Schwarz and Tsarev (ISSAC 2002), of rank 3, 2 or 4.

    Their Examples 5 to 10 go on with the system of Example 1.
    """
    if not isinstance(example, numbers.Integral) or example not in _LI_SCHWARZ_TSAREV:
        raise InvalidInput("the example must be 1, 3 or 11")
    return ideal(_LI_SCHWARZ_TSAREV[example])


_BRONSTEIN_PETKOVSEK = {"differential": "Dt^2 - 2/t*Dt + 2/t^2", "difference": "St^2 - 2*St + 1"}


def bronstein_petkovsek(kind: str = "differential") -> Operator:
    """Bronstein and Petkovšek's "differential" or "difference" operator with infinitely many factors."""
    if not isinstance(kind, str) or kind not in _BRONSTEIN_PETKOVSEK:
        raise InvalidInput('the kind must be "differential" or "difference"')
    return operator(_BRONSTEIN_PETKOVSEK[kind])


def djassibo_woba() -> Operator:
    """The operator of order 3 in section 5.1 of Djassibo Woba (2024), which annihilates exp(x²)."""
    return operator("(x^2*(4*x^2 + 5)*Dx^2 - x*(4*x^2 - 5)*Dx + 4*x^4 + 13*x^2 - 5)*(Dx - 2*x)")
