"""Closed one-forms in several variables: their integrals, and the exponentials of rational ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, count, product
from random import Random

import sympy

from dideals.errors import Unsupported
from dideals.fields import extension, matrices, polynomials
from dideals.fields.field import RationalFunction
from dideals.solve.calculus import forcing, hermite
from dideals.solve.calculus.integrals import integrate
from dideals.solve.calculus.roots import J, real_parts, unwieldy_roots, values_of
from dideals.symbolic.bridge.rational_functions import Bridge, collected, is_rational, read
from dideals.symbolic.expressions import Expression, is_finite
from dideals.symbolic.like_terms import joined
from dideals.symbolic.proofs.zero import verdict


def analytic(expression: Expression, variables: Sequence[Expression]) -> Expression:
    """With p for |p|, which SymPy makes of √(p²) where either root will do."""
    return expression.replace(lambda e: isinstance(e, sympy.Abs) and e.has(*variables), lambda e: e.args[0])


def _slope(value: RationalFunction, name: str) -> RationalFunction:
    return value.derivative(value.field.index[name])


def _conjugate_logarithms(
    weight: RationalFunction, place: RationalFunction, name: str, names: Sequence[str], bridge: Bridge
) -> tuple[Expression, list[RationalFunction]]:
    """Σ c·log(G) over the residues c at a place, and its derivatives.

    The residues of a closed form are constants, and G is the part of the place that has the residue c.
    """
    field, degree, taken = (
        place.field,
        polynomials.degree(place, name),
        {*place.field.names, *bridge.meanings},
    )
    rows = [
        polynomials.coefficients(polynomials.divide(weight * field.symbol(name) ** k, place, name)[1], name)
        for k in range(degree)
    ]
    minimal = matrices.minimal_polynomial([[*row, *[field.zero] * (degree - len(row))] for row in rows])
    root = extension.tidy_root(polynomials.evaluate(minimal, field.symbol(name)), name, taken)
    larger, constant, total = root.field, root.field.names[0], sympy.S.Zero
    part, rest = larger(place), larger(weight) - root
    while rest:
        part, rest = rest, polynomials.divide(part, rest, name)[1]
    part = larger.whole((part / polynomials.coefficients(part, name)[-1]).numerator)
    slopes = [field(larger.trace(root * _slope(part, each) / part)) for each in names]
    if roots := unwieldy_roots(bridge.exporter(larger), constant, fitted=True):
        # SymPy would take long to isolate the roots. Those of the place are shorter, if they are constant.
        if place.names().isdisjoint(set(names) - {name}):
            zero = extension.tidy_root(place, name, taken)
            if own := unwieldy_roots(bridge.exporter(zero.field), zero.field.names[0], fitted=True):
                roots, root = own, weight.substitute({name: zero}, zero.field)
                part = zero.field.symbol(name) - zero
        exporter = bridge.knowing({root.field.names[0]: roots.symbol}).exporter(root.field)
        return roots.sum(exporter.function(root) * sympy.log(exporter.function(part))), slopes
    values = values_of(bridge.exporter(larger), constant)
    if any(bridge.exporter(field).meaning(each).has(J) for each in field.names):
        # J already stands for another pair.
        values = bridge.exporter(larger).roots(constant)
    for value in values:
        exporter = bridge.knowing({constant: value}).exporter(larger)
        residue, argument = exporter.function(root), exporter.function(part)
        if not value.has(J) or any(exporter.meaning(each).has(J) for each in field.names):
            total += residue * sympy.log(argument)
            continue
        (a, b), (u, v) = real_parts(residue), real_parts(argument)
        total += a * sympy.log(sympy.expand(u * u + v * v)) - 2 * b * sympy.atan(v / u)
    return total, slopes


def _pieces(
    form: Sequence[RationalFunction], names: Sequence[str], bridge: Bridge
) -> tuple[Expression, list[tuple[Expression, Expression]]]:
    """The integral as e + Σ c·log(P). Each step leaves a closed form that is free of its variable."""
    form, field = list(form), form[0].field
    exporter, whole, total, plain = bridge.exporter(field), field.zero, sympy.S.Zero, []
    for index, name in enumerate(names):
        if not form[index]:
            continue
        part, logarithms = hermite.reduced(form[index], name)
        whole, form = whole + part, [a - _slope(part, each) for a, each in zip(form, names, strict=True)]
        for weight, place in logarithms:
            if name in weight.names():
                found, slopes = _conjugate_logarithms(weight, place, name, names, bridge)
                total += found
            else:
                place = field.whole(place.numerator)
                plain.append((exporter.function(weight), exporter.polynomial(place.numerator)))
                slopes = [weight * _slope(place, each) / place for each in names]
            form = [a - b for a, b in zip(form, slopes, strict=True)]
    assert not any(form), "the form is not closed"
    if field.occurring([whole.denominator]).isdisjoint(names):
        return total + sympy.expand_mul(exporter.function(whole)), plain
    return total + exporter.factored(whole), plain


def exponential(form: Sequence[RationalFunction], names: Sequence[str], bridge: Bridge) -> Expression:
    """A function whose logarithmic derivatives by the named variables are the form."""
    total, logarithms = _pieces(form, names, bridge)
    return sympy.Mul(sympy.exp(total), *(place**weight for weight, place in logarithms))


def quadrature(
    form: Sequence[Expression], variables: Sequence[Expression], singular: Sequence[Expression] = ()
) -> Expression:
    """A function whose derivatives are a closed form. A path starts where no `singular` vanishes."""
    parts = [collected(entry, variables) for entry in form]
    total, left = sympy.S.Zero, [sympy.S.Zero] * len(form)
    for group in forcing.groups(parts, variables):
        own = [{function: part[function] for function in group if function in part} for part in parts]
        found, plain = _exactly(own, variables), [sympy.Add(*(v * f for f, v in p.items())) for p in own]
        found = _by_turns(plain, variables) if found is None else found
        if found is None:
            left = [a + b for a, b in zip(left, plain, strict=True)]
        else:
            total += found
    return total + along_path([joined(entry, variables) for entry in left], variables, singular)


def _exactly(parts: Sequence[dict[Expression, Expression]], variables: Sequence[Expression]) -> Expression:
    if any(function != 1 for part in parts for function in part):
        found = forcing.particular([[[sympy.S.Zero]]] * len(parts), [[part] for part in parts], variables)
        return None if found is None else found[0]
    bridge, form = read([part.get(sympy.S.One, sympy.S.Zero) for part in parts], variables)
    pairs = combinations(zip(form, bridge.names, strict=True), 2)
    # Functions with a hidden relation, such as sin² + cos² = 1, may hold the rest of a closed form.
    if any(_slope(a, y) != _slope(b, x) for (a, x), (b, y) in pairs):
        return None
    total, logarithms = _pieces(form, bridge.names, bridge)
    return total + sympy.Add(*(weight * sympy.log(place) for weight, place in logarithms))


def _by_turns(form: Sequence[Expression], variables: Sequence[Expression]) -> Expression:
    """The integral by one variable after another, if each step is explicit and all is seen to cancel."""
    total, form = sympy.S.Zero, [joined(entry, variables) for entry in form]
    if any(entry.has(sympy.Integral) for entry in form):
        return None
    for index, variable in enumerate(variables):
        if form[index] == 0:
            continue
        try:
            found = analytic(integrate(form[index], variable), variables)
        except Unsupported:
            return None
        if found.has(sympy.Integral):
            return None
        total += found
        form = [
            sympy.S.Zero if other == variable else joined(entry - found.diff(other), variables)
            for entry, other in zip(form, variables, strict=True)
        ]
        if any(entry.has(variable) for entry in form) or any(entry != 0 for entry in form[:index]):
            return None
    return total


def _points(size: int) -> Iterator[Sequence[int]]:
    yield from product(range(3), repeat=min(size, 4)) if size <= 4 else ([0] * size, [1] * size)
    random = Random(0)
    for height in range(4, 200):
        yield [random.randrange(1, height) for _ in range(size)]


def along_path(
    form: Sequence[Expression], variables: Sequence[Expression], singular: Sequence[Expression]
) -> Expression:
    """Definite integrals from an ordinary point, along each axis in turn."""
    if all(entry == 0 for entry in form):
        return sympy.S.Zero
    whole = sympy.Tuple(*form)
    bases = [p.base for p in whole.atoms(sympy.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    bases = [each for each in (*singular, *bases) if each.has(*variables)]
    for numbers in _points(len(variables)):
        point = dict(zip(variables, map(sympy.Integer, numbers), strict=True))
        if all(verdict(_value(each, point)) is False for each in bases) and not _value(whole, point).has(
            sympy.nan, sympy.zoo, sympy.oo, -sympy.oo
        ):
            break
    else:
        raise Unsupported(f"no ordinary point was found from which to integrate {tuple(form)}")
    taken = {symbol.name for symbol in (*whole.atoms(sympy.Symbol), *variables)}
    inner = next(sympy.Symbol(name) for k in count() if (name := f"t{k or ''}") not in taken)
    total = sympy.S.Zero
    for index, (variable, entry) in enumerate(zip(variables, form, strict=True)):
        start = {later: point[later] for later in variables[index + 1 :]}
        constant, integrand = _value(entry, start | {variable: inner}).as_independent(inner, as_Add=False)
        if is_rational(integrand, [inner]) and not integrand.free_symbols.intersection(variables):
            primitive = _exactly([{sympy.S.One: integrand}], [inner])
            ends = [primitive.xreplace({inner: end}) for end in (variable, point[variable])]
            if all(map(is_finite, ends)):
                total += constant * (ends[0] - ends[1])
                continue
        total += constant * sympy.Integral(integrand, (inner, point[variable], variable))
    return total


def _value(expression: Expression, point: dict[Expression, Expression]) -> Expression:
    if expression.has(sympy.Derivative):
        # Only `subs` keeps f′(x) a derivative, where x becomes a number.
        expression = expression.xreplace({d: d.subs(point) for d in expression.atoms(sympy.Derivative)})
        point = point | {each: each for each in expression.atoms(sympy.Subs)}
    return expression.xreplace(point).replace(
        lambda e: isinstance(e, sympy.Integral) and e.limits[0][1:2] == e.limits[0][2:] != (),
        lambda _: sympy.S.Zero,
    )
