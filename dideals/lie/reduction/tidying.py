"""Short forms of expressions, their derivatives along vector fields, and the proof that one vanishes.

Functions become symbols of a field of fractions. Only laws that hold on every branch relate them:
bᵖ·bᵠ = bᵖ⁺ᵠ, exp(k·log b) = bᵏ, and the addition theorems. So `tidy` never changes a value.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from math import gcd, lcm, prod

import sympy

from dideals.errors import DivisionByZero, Undecided, Unsupported
from dideals.fields.field import Polynomial, RationalFunction, field_of
from dideals.ore.algebra import OutOfDerivatives
from dideals.symbolic.differential_field.any_expressions import FormalField
from dideals.symbolic.expressions import Expression, is_arithmetic
from dideals.symbolic.proofs.zero import verdict

# A power as a product: for each base and each term of the exponent, the rational weight of that term.
Powers = tuple[tuple[Expression, Expression, Expression], ...]
_QUOTIENTS = {
    sympy.tan: lambda a: sympy.sin(a) / sympy.cos(a),
    sympy.cot: lambda a: sympy.cos(a) / sympy.sin(a),
    sympy.sec: lambda a: 1 / sympy.cos(a),
    sympy.csc: lambda a: 1 / sympy.sin(a),
    sympy.tanh: lambda a: sympy.sinh(a) / sympy.cosh(a),
    sympy.coth: lambda a: sympy.cosh(a) / sympy.sinh(a),
}
_PARTNERS = {sympy.cos: (sympy.sin, -1), sympy.cosh: (sympy.sinh, 1)}
_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
# The most terms in a denominator that is freed of a square root, and the largest multiple of an angle.
MOST_TERMS, MOST_TURNS = 40, 8


class Formulas:
    """`values` are the expressions in `field`, which knows no relation: `reduced` applies them."""

    def __init__(self, expressions: Iterable[Expression]) -> None:
        given = _with_first_spellings(sympy.Tuple(*expressions))
        self._angles = _multiples(given)
        self._parts: dict[Expression, Expression | Powers] = {}
        self._degrees: dict[tuple[Expression, Expression], int] = {}
        self._atoms: dict[Expression, None] = {}
        for each in given:
            self._collect(each)
        keys = [*sorted(self._atoms, key=sympy.default_sort_key), *self._degrees]
        self.field = field_of([f"a{k:04}" for k in range(len(keys))], ())
        self._symbols = {key: self.field.symbol(f"a{k:04}") for k, key in enumerate(keys)}
        self.meanings = {
            f"a{k:04}": key[0] ** (key[1] / self._degrees[key]) if isinstance(key, tuple) else key
            for k, key in enumerate(keys)
        }
        self._known: dict[Expression, RationalFunction] = {}
        # Each is a symbol's place, a degree, and that power of it. Outer roots come before inner ones.
        self._relations: list[tuple[int, int, RationalFunction]] = []
        for k, key in reversed(list(enumerate(keys))):
            place = self.field.index[f"a{k:04}"]
            if isinstance(key, tuple) and key[1] == 1 and key[0] is not sympy.E:
                self._relations.append((place, self._degrees[key], self._value(key[0])))
        for k, key in enumerate(keys):
            if not isinstance(key, tuple) and key.func in _PARTNERS:
                partner, sign = _PARTNERS[key.func]
                square = self._symbols[partner(*key.args)] ** 2 * sign + 1
                self._relations.append((self.field.index[f"a{k:04}"], 2, square))
        self.values = [self._value(each) for each in given]

    def _collect(self, part: Expression) -> None:
        if part.is_Rational or part in self._parts or part in self._atoms:
            return
        if is_arithmetic(part):
            self._parts[part] = part
            for each in part.args:
                self._collect(each)
        elif part.is_Pow or isinstance(part, sympy.exp) or part in (sympy.I, sympy.E):
            self._parts[part] = powers = _powers(part)
            for base, term, weight in powers:
                if base is not sympy.E and term == 1:
                    self._collect(base)
                if base is sympy.E or term != 1 or not weight.is_Integer:
                    self._degrees[base, term] = lcm(self._degrees.get((base, term), 1), weight.q)
        elif (standard := self._standard(part)) != part:
            self._parts[part] = standard
            self._collect(standard)
        else:
            self._atoms[part] = None
            if part.func in _PARTNERS:
                self._atoms[_PARTNERS[part.func][0](*part.args)] = None

    def _standard(self, call: Expression) -> Expression:
        if not isinstance(call, _WAVES) or call.args[0] not in self._angles:
            return _standard(call)
        (count, unit), mark = self._angles[call.args[0]], sympy.Dummy()
        return sympy.expand_trig(call.func(count * mark)).xreplace({mark: unit})

    def _value(self, part: Expression) -> RationalFunction:
        if part.is_Rational:
            return self.field(part.p) / part.q
        if part in self._atoms:
            return self._symbols[part]
        if part not in self._known:
            own = self._parts[part]
            if isinstance(own, tuple):
                found = prod((self._power(*each) for each in own), start=self.field.one)
            elif own != part:
                found = self._value(own)
            elif part.is_Pow:
                found = self._value(part.base) ** int(part.exp)
            elif part.is_Add:
                found = sum(map(self._value, part.args), self.field.zero)
            else:
                found = prod(map(self._value, part.args), start=self.field.one)
            self._known[part] = found
        return self._known[part]

    def _power(self, base: Expression, term: Expression, weight: Expression) -> RationalFunction:
        whole = self.field.one
        if term == 1 and base is not sympy.E:
            whole, weight = self._value(base) ** int(weight // 1), weight % 1
        return (
            whole * self._symbols[base, term] ** int(weight * self._degrees[base, term]) if weight else whole
        )

    def _lowered(
        self, polynomial: Polynomial, place: int, degree: int, power: RationalFunction
    ) -> RationalFunction:
        field = self.field
        if polynomial.degrees()[place] < degree:
            return field.whole(polynomial)
        parts = enumerate(field.coefficients(polynomial, place))
        terms = (
            field.whole(p * field.gens[place] ** (k % degree)) * power ** (k // degree) for k, p in parts if p
        )
        return sum(terms, field.zero)

    def _normal(self, polynomial: Polynomial) -> Polynomial:
        """Zero if all relations together make the polynomial zero."""
        for relation in self._relations:
            polynomial = self._lowered(polynomial, *relation).numerator
        return polynomial

    def reduced(self, value: RationalFunction) -> RationalFunction:
        """With low powers of the roots. Raises DivisionByZero."""
        if not self._normal(value.denominator):
            raise DivisionByZero("a denominator is zero")
        for relation in self._relations:
            place, degree, _ = relation
            value = self._lowered(value.numerator, *relation) / self._lowered(value.denominator, *relation)
            parts = self.field.coefficients(value.denominator, place)
            if len(parts) > 1 and sum(map(bool, parts)) == 1:
                other = self.field.gens[place] ** (degree + 1 - len(parts))
            elif len(parts) == degree == 2 and len(value.denominator) <= MOST_TERMS:
                other = parts[0] - parts[1] * self.field.gens[place]
            else:
                continue
            if self._normal((norm := self._lowered(value.denominator * other, *relation)).numerator):
                freed = self._lowered(value.numerator * other, *relation) / norm
                value = freed if not parts[0] or freed.size() <= value.size() else value
        return value

    def expanded(self, polynomial: Polynomial) -> Expression:
        meanings = [self.meanings[name] for name in self.field.names]
        terms = zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
        return sympy.Add(
            *(
                sympy.Mul(int(c), *(m ** int(k) for m, k in zip(meanings, own, strict=True) if k))
                for own, c in terms
            )
        )

    def factors(self, value: RationalFunction) -> tuple[Expression, list[tuple[Expression, int]]]:
        """A number and irreducible factors, each with the sign that it has under a root."""
        value, number, found = self.reduced(value), sympy.S.One, []
        if not value:
            return sympy.S.Zero, []
        bases = {base for base, _ in self._degrees}
        for (base, term), symbol in ((key, self._symbols[key]) for key in self._degrees):
            if term == 1 and not base.is_number and symbol.names() <= value.names():
                # A whole power of the base joins its root.
                whole = self._value(base)
                for sign, step in ((1, whole), (-1, 1 / whole)):
                    while _degree(value / step) == _degree(value) - _degree(step) < _degree(value):
                        value = value / step
                        found.append((base, sign))
        for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
            content, parts = self.field.factor(polynomial)
            number *= sympy.Integer(int(content)) ** sign
            for part, count in parts:
                factor = self.expanded(part)
                if factor not in bases and (-factor in bases or factor.could_extract_minus_sign()):
                    factor, number = -factor, number * (-1) ** count
                found.append((factor, sign * count))
        return number, found

    def written(self, value: RationalFunction) -> Expression:
        number, factors = self.factors(value)
        return number * joined_powers(sympy.Mul(*(factor**count for factor, count in factors)))


def _degree(value: RationalFunction) -> int:
    return int(value.numerator.total_degree() + value.denominator.total_degree())


def joined_powers(product: Expression) -> Expression:
    """With one power of each base."""
    exponents: dict[Expression, list[Expression]] = {}
    for factor in sympy.Mul.make_args(product):
        base, exponent = (
            factor.args
            if factor.is_Pow
            else factor.as_base_exp()
            if factor.func == sympy.exp
            else (factor, 1)
        )
        exponents.setdefault(base, []).append(exponent)
    sums = ((base, sympy.Add(*own)) for base, own in exponents.items())
    return sympy.Mul(*(b ** (k if b is sympy.E or k.is_Atom else _short_exponent(k)) for b, k in sums))


@lru_cache(4096)
def _short_exponent(exponent: Expression) -> Expression:
    """SymPy is slow to factor what holds roots."""
    is_plain = all(each.exp.is_Integer for each in exponent.atoms(sympy.Pow))
    return min(exponent, sympy.factor(exponent) if is_plain else tidy(exponent), key=sympy.count_ops)


@lru_cache(4096)
def _terms(exponent: Expression) -> tuple[tuple[Expression, Expression], ...]:
    """A sum of rational weights times terms, which are independent as far as is easily seen."""
    if exponent.is_Rational:
        return ((exponent, sympy.S.One),)
    formulas = Formulas([exponent])
    value, field = formulas.reduced(formulas.values[0]), formulas.field
    # Each product of names that the denominator lacks has a fraction of its own.
    parts = [(field.unit, value.numerator)]
    for place in (k for k, degree in enumerate(value.denominator.degrees()) if degree <= 0):
        pairs = (
            (m * field.gens[place] ** k, c)
            for m, p in parts
            for k, c in enumerate(field.coefficients(p, place))
        )
        parts = [(monomial, top) for monomial, top in pairs if top]
    found = []
    for monomial, top in parts:
        own = field.fraction(top, value.denominator)
        whole, below = formulas.expanded(own.numerator), formulas.written(1 / field.whole(own.denominator))
        if len(own.denominator) > 1 and [formulas.meanings[n].is_Symbol for n in own.names()] == [True]:
            whole, below = sympy.apart(whole * below), sympy.S.One
        for term in sympy.Add.make_args(whole):
            weight, rest = sympy.factor_terms(term * below).as_coeff_Mul(rational=True)
            found.append((weight, rest * formulas.expanded(monomial)))
    return tuple(found)


@lru_cache(4096)
def _powers(power: Expression) -> Powers:
    base, exponent = power.args if power.is_Pow else power.as_base_exp()
    found: list[tuple[Expression, Expression, Expression]] = []
    for weight, term in _terms(exponent):
        own = base
        logarithms = [each for each in sympy.Mul.make_args(term) if isinstance(each, sympy.log)]
        if base is sympy.E and len(logarithms) == 1:
            own, term = logarithms[0].args[0], term / logarithms[0]
        found += [(each, term, weight * count) for each, count in _bases(own)]
    return tuple(found)


@lru_cache(4096)
def _bases(base: Expression) -> tuple[tuple[Expression, int], ...]:
    """Only positive numbers may leave a root."""
    number, rest = (abs(base), sympy.sign(base)) if base.is_Rational else (sympy.S.One, base)
    if not base.is_Atom:
        formulas = Formulas([base])
        value = formulas.reduced(formulas.values[0])
        if not value:
            return ((sympy.S.Zero, 1),)
        top, bottom = (gcd(*map(int, p.coeffs())) for p in (value.numerator, value.denominator))
        number, value = sympy.Rational(int(top), int(bottom)), value * bottom / top
        rest = formulas.expanded(value.numerator) if value.denominator.is_one() else formulas.written(value)
    primes = sympy.factorrat(number, limit=1000).items()
    return (*((sympy.Integer(p), int(k)) for p, k in primes if p != 1), *([(rest, 1)] if rest != 1 else []))


def _multiples(expression: Expression) -> dict[Expression, tuple[Expression, Expression]]:
    """Each angle as a multiple of one sum, if all are so. Then addition theorems would only lengthen them."""
    angles = {call.args[0] for call in expression.atoms(*_WAVES, *_QUOTIENTS)}
    contents, sums = {}, set()
    for angle in angles:
        content, rest = sympy.Add(*(weight * term for weight, term in _terms(angle))).primitive()
        sign = -1 if rest.could_extract_minus_sign() else 1
        contents[angle] = sign * content
        sums.add(sign * rest)
    if len(sums) != 1 or not (rest := sums.pop()).is_Add or rest.has(sympy.pi, sympy.I):
        return {}
    step = abs(sympy.gcd_list(list(contents.values())))
    if any(abs(each) > MOST_TURNS * step for each in contents.values()):
        return {}
    unit = step * rest
    return {angle: (content / step, unit) for angle, content in contents.items()} | {
        unit: (sympy.S.One, unit)
    }


@lru_cache(4096)
def _standard(call: Expression) -> Expression:
    """A function with its arguments in normal form."""
    if call.func in _QUOTIENTS:
        return _QUOTIENTS[call.func](*call.args)
    if isinstance(call, _WAVES):
        terms = _terms(call.args[0])
        call = call.func(sympy.Add(*(weight * term for weight, term in terms)))
        if isinstance(call, _WAVES) and sum(abs(weight.p) for weight, _ in terms) <= MOST_TURNS:
            marks = {sympy.Dummy(): term / weight.q for weight, term in terms}
            angle = sympy.Add(*(weight.p * mark for (weight, _), mark in zip(terms, marks, strict=True)))
            if sympy.expand(angle.xreplace(marks) - call.args[0]) == 0:
                return sympy.expand_trig(call.func(angle)).xreplace(marks)
        return call
    if isinstance(call, sympy.log | sympy.atan | sympy.asin):
        return call.func(tidy(call.args[0]))
    return call


@lru_cache(4096)
def tidy(expression: Expression) -> Expression:
    """The same function as one fraction in factors. Raises DivisionByZero.

    >>> x = sympy.Symbol("x")
    >>> tidy(sympy.sqrt(1 - x**2) + x**2 / sympy.sqrt(1 - x**2)), tidy(sympy.sqrt(x**2) - x) == 0
    (1/sqrt(1 - x**2), False)
    """
    formulas = Formulas([expression])
    return formulas.written(formulas.values[0])


def vanishes(expression: Expression, everywhere: bool = False) -> bool:
    """Whether it is proved to be zero on an open set, or with `everywhere` on all branches.

    False proves nothing: `proofs.zero.verdict` and `independent` prove that something is not zero.
    """
    with suppress(DivisionByZero):
        formulas = Formulas([expression])
        if not formulas.reduced(formulas.values[0]):
            return True
        if all(each.is_Symbol for each in formulas.meanings.values()):
            return False
        rest = formulas.expanded(formulas.reduced(formulas.values[0]).numerator)
        with suppress(Unsupported, Undecided, OutOfDerivatives):
            if (known := verdict(rest, not everywhere)) is not None or everywhere:
                return bool(known)
            symbols = sympy.ordered(rest.free_symbols)
            return not FormalField([rest], {each: f"v{k}'" for k, each in enumerate(symbols)}, 0).values[0]
    return False


def _outer_integrals(expression: Expression) -> list[Expression]:
    if isinstance(expression, sympy.Integral):
        return [expression]
    return list(dict.fromkeys(each for part in expression.args for each in _outer_integrals(part)))


def _opened(integral: Expression) -> tuple[Expression, Expression, list[Expression]]:
    """The integrand, the variable and the ends of the outermost integration."""
    *inner, (variable, *ends) = integral.limits
    return sympy.Integral(integral.function, *inner) if inner else integral.function, variable, ends


def _depth(expression: Expression) -> int:
    return max((1 + _depth(_opened(each)[0]) for each in _outer_integrals(expression)), default=0)


@lru_cache(1024)
def spelled_alike(expression: Expression) -> Expression:
    """With one spelling for Integrals that differ in the name of their variable, or by a constant factor."""
    if not isinstance(expression, sympy.Integral):
        return expression.xreplace({each: spelled_alike(each) for each in _outer_integrals(expression)})
    function, variable, ends = _opened(expression)
    bound = sympy.Symbol(f"bound'{_depth(function)}")
    function = tidy(spelled_alike(placed(function, {variable: bound})))
    constant, rest = function.as_independent(bound, as_Add=False)
    if constant.has(sympy.Integral):
        constant, rest = sympy.S.One, function
    return constant * sympy.Integral(rest, (bound, *(tidy(spelled_alike(end)) for end in ends or [variable])))


def _with_first_spellings(expression: Expression) -> Expression:
    integrals = _outer_integrals(expression) if expression.has(sympy.Integral) else []
    firsts: dict[Expression, Expression] = {}
    images = {}
    for each in integrals if len(integrals) > 1 else ():
        constant, key = spelled_alike(each).as_independent(sympy.Integral, as_Add=False)
        if constant != 0 and key in firsts:
            images[each] = constant * firsts[key]
        elif constant != 0:
            firsts[key] = each / constant
    return expression.xreplace(images)


def derived(
    expression: Expression, field: Mapping[Expression, Expression], from_here: bool = False
) -> Expression:
    """The derivative along a vector field. An integrand that is constant along it leaves no Integral.

    With `from_here`, it holds at one point: that at which the Integrals with no lower limit start.
    """
    marks = {integral: sympy.Dummy() for integral in _outer_integrals(expression)}
    flat, slopes = expression.xreplace(marks), dict(field)
    for integral, mark in marks.items():
        function, variable, ends = _opened(integral)
        slope = sympy.S.Zero if from_here and len(ends) < 2 else _under_the_sign(integral, field)
        for sign, end in zip((1, -1), reversed(ends or [variable]), strict=False):
            if (speed := derived(end, field, from_here)) != 0:
                slope += sign * speed * placed(function, {variable: end})
        slopes[mark] = slope
    total = sympy.Add(*(flat.diff(key) * value for key, value in slopes.items() if value != 0))
    return total.xreplace({mark: integral for integral, mark in marks.items()})


def _under_the_sign(integral: Expression, field: Mapping[Expression, Expression]) -> Expression:
    function, variable, ends = _opened(integral)
    moving = {k: sympy.S(v) for k, v in field.items() if k != variable and k in function.free_symbols}
    # In the field, the name of the integral's variable means a coordinate, which the integration keeps fixed.
    outer = sympy.Dummy()
    inside = derived(function, {key: placed(value, {variable: outer}) for key, value in moving.items()})
    if vanishes(inside, True):
        return sympy.S.Zero
    return placed(sympy.Integral(tidy(inside), (variable, *ends)), {outer: variable})


def placed(expression: Expression, images: Mapping[Expression, Expression]) -> Expression:
    """A substitution for symbols, under which ∫f(v)dv becomes an integral up to the image of v."""
    if expression in images:
        return images[expression]
    if all(images.get(each, each) == each for each in expression.free_symbols):
        return expression
    if isinstance(expression, sympy.Integral):
        if not (
            images := {key: images[key] for key in expression.free_symbols if images.get(key, key) != key}
        ):
            return expression
        function, variable, ends = _opened(expression)
        if not ends and variable not in images and not sympy.Tuple(*images.values()).has(variable):
            return sympy.Integral(placed(function, images), variable)
        ends = [placed(end, images) for end in ends or [variable]]
        others = sympy.Tuple(*images.values(), *ends, *(expression.free_symbols - {variable}))
        taken = {each.name for each in others.free_symbols}
        taken |= {v.name for each in function.atoms(sympy.Integral) for v in each.variables}
        bound = next(sympy.Symbol(n) for k in range(len(taken) + 1) if (n := f"t{k or ''}") not in taken)
        return sympy.Integral(placed(function, {**images, variable: bound}), (bound, *ends))
    if isinstance(expression, sympy.Derivative | sympy.Subs):
        return expression.subs(images, simultaneous=True)
    return expression.func(*(placed(each, images) for each in expression.args))
