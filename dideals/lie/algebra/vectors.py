"""Vector fields in SymPy: reading, printing, commutators and prolongation."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import TypeAlias

import sympy

from dideals.bounds import long_integers
from dideals.errors import InvalidInput, ParseError
from dideals.groebner.ideal import Ideal
from dideals.ore.write.text import for_notebook, stacked, with_commands
from dideals.symbolic.differential_field.atoms import call_of
from dideals.symbolic.equations.from_text import constant_of, problem_of
from dideals.symbolic.equations.given_equations import exact, plain
from dideals.symbolic.expressions import Expression

# A text such as "x*Dx - y*Dy", or the components by coordinate.
FieldLike: TypeAlias = str | Mapping[Expression, Expression]


@long_integers()
def text_of(expression: Expression) -> str:
    return str(expression).replace("**", "^")


@long_integers()
def combination(pairs: Iterable[tuple[Expression, str]], latex: bool = False) -> str:
    """A sum of coefficients times names."""
    line = ""
    for value, name in pairs:
        if value == 0:
            continue
        negative = not value.is_Add and value.could_extract_minus_sign()
        value = -value if negative else value
        factor = with_commands(sympy.latex(value)) if latex else text_of(value)
        if value.is_Add:
            factor = rf"\left({factor}\right)" if latex else f"({factor})"
        line += (" - " if negative else " + ") if line else "-" * negative
        line += name if value == 1 else f"{factor}{' ' if latex else '*'}{name}"
    return line or "0"


class VectorField(dict[Expression, Expression]):
    """A dictionary from coordinates to components, which `str` and `latex` write as an operator."""

    def __str__(self) -> str:
        return combination((value, f"D{key}") for key, value in self.items())

    def latex(self) -> str:
        return combination(
            ((value, rf"\partial_{{{with_commands(sympy.latex(key))}}}") for key, value in self.items()), True
        )

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a vector field")


class Family:
    """The symmetries `generator`, for all `functions` that make the `conditions` vanish."""

    def __init__(
        self, generator: VectorField, functions: Iterable[Expression], conditions: Iterable[Expression]
    ) -> None:
        self.generator, self.functions, self.conditions = generator, tuple(functions), tuple(conditions)

    def _replaced(self, images: Mapping[Expression, Expression]) -> Family:
        """The family with other values for some constants."""
        field = VectorField((key, value.xreplace(images)) for key, value in self.generator.items())
        return Family(field, *sympy.Tuple(self.functions, self.conditions).xreplace(images))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and vars(self) == vars(other)

    def __repr__(self) -> str:
        field, equations = self._shown(False)
        where = ", ".join(f"{text_of(left)} = {text_of(right)}" for left, right in equations)
        return f"{field}, where {where}" if where else str(field)

    def latex(self) -> str:
        field, equations = self._shown(True)
        where = r",\ ".join(" = ".join(with_commands(sympy.latex(e)) for e in each) for each in equations)
        return rf"{field.latex()}, \quad \text{{where }} {where}" if where else field.latex()

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), "a family of vector fields")

    def _shown(self, latex: bool) -> tuple[VectorField, list[tuple[Expression, Expression]]]:
        """With primes and subscripts for derivatives, and the terms with a minus sign on the right."""
        whole = sympy.Tuple(*self.generator.values(), *self.conditions)
        calls = {each: call_of(each) for each in whole.atoms(sympy.Derivative, sympy.Subs)}
        short = {d: _abbreviated(*own, latex) for d, own in calls.items() if own and own[0] in self.functions}
        bare = {each: _last(each.name) for each in self.functions if len(each.args) > 1}
        equations = []
        for condition in self.conditions:
            forcing, own = condition.as_independent(*self.functions, as_Add=True)
            right, left = sympy.sift(sympy.Add.make_args(own), _is_negative, binary=True)
            sides = [sympy.Add(*left), -sympy.Add(*right)]
            if forcing != 0:
                sides = [-own, forcing] if _is_negative(own) else [own, -forcing]
            else:
                sides.sort(key=lambda side: (not side.has(sympy.Derivative), _length(side)))
            equations.append((sides[0].xreplace(short | bare), sides[1].xreplace(short | bare)))
        return VectorField((key, value.xreplace(short)) for key, value in self.generator.items()), equations


def _length(side: Expression) -> tuple[int, int]:
    return len(sympy.Add.make_args(side)), sum(d.derivative_count for d in side.atoms(sympy.Derivative))


def _last(name: str) -> Expression:
    """A symbol that is printed after the other factors."""
    return sympy.Symbol(name, commutative=False)


def _is_negative(term: Expression) -> bool:
    return bool(term.could_extract_minus_sign())


def _abbreviated(call: Expression, orders: tuple[int, ...], latex: bool) -> Expression:
    write = sympy.latex if latex else text_of
    name = write(sympy.Symbol(call.name))
    if len(call.args) == 1:
        primes, argument = "'" * orders[0], write(call.args[0])
        return _last(f"{name}{primes}{{({argument})}}" if latex else f"{name}{primes}({argument})")
    names = [write(each) for each, order in zip(call.args, orders, strict=True) for _ in range(order)]
    if latex:
        return _last(f"{{{name}}}_{{{' '.join(names)}}}")
    return _last(f"{name}_{('' if all(len(each) == 1 for each in names) else '_').join(names)}")


class Generators(list[VectorField]):
    """A list of symmetries: a basis, if the algebra is finite.

    An infinite algebra is the direct sum of the span of `finite`, which begins the list, the `families`, and
    the span of the `missing` generators, whose conditions were not solved. The rest of the list are simple
    members of the families. `remaining` is a system for all but the finite part; else it is None.
    """

    # For the pickles of releases that had none of these.
    families: tuple[Family, ...] = ()
    missing: tuple[Family, ...] = ()
    _members = 0

    def __init__(
        self,
        found: Iterable[VectorField],
        remaining: Ideal | None = None,
        families: Iterable[Family] = (),
        missing: Iterable[Family] = (),
        members: Sequence[VectorField] = (),
    ) -> None:
        super().__init__([*found, *members])
        self.remaining, self.families, self.missing = remaining, tuple(families), tuple(missing)
        self._members = len(members)

    @property
    def finite(self) -> list[VectorField]:
        return self[: len(self) - self._members]

    def _lines(self, latex: bool) -> list[str]:
        def title(words: str) -> str:
            return rf"\text{{{words}: }}" if latex else f"{words}: "

        def numbered(number: int, each: VectorField) -> str:
            return f"X_{{{number}}} = {each.latex()}" if latex else f"X{number} = {each}"

        lines = [numbered(number, each) for number, each in enumerate(self, 1)]
        size = len(self.finite)
        for words, group in (("No closed form", self.missing), ("Family", self.families)):
            lines[size:size] = [title(words) + (each.latex() if latex else str(each)) for each in group]
            size += len(group)
        return lines[:size] + [title("In the families") + line for line in lines[size:]]

    def __str__(self) -> str:
        return "\n".join(self._lines(False))

    def latex(self) -> str:
        return stacked(self._lines(True) or [r"\emptyset"])

    def _repr_latex_(self) -> str:
        return for_notebook(self.latex(), f"{len(self)} generators")


def coordinates_of(unknowns: Sequence[Expression]) -> list[Expression]:
    return [*unknowns[0].args, *(sympy.Symbol(unknown.name) for unknown in unknowns)]


def vector_field(
    source: FieldLike, unknowns: Sequence[Expression], parameters: Iterable[Expression]
) -> VectorField:
    """From a text such as "x*Dx - y*Dy", or a dictionary whose keys are coordinates or their names."""
    coordinates = coordinates_of(unknowns)
    named = {symbol.name: symbol for symbol in (*parameters, *coordinates)}
    names = [symbol.name for symbol in coordinates]
    function_of = partial(_function_of, unknowns, [name for name in named if name not in names])
    if isinstance(source, str):
        source = _components(source, names, function_of)
    if not isinstance(source, Mapping):
        raise InvalidInput(
            'a generator is a dictionary such as {x: x, y: -y}, or a text such as "x*Dx - y*Dy"'
        )
    flat = {unknown: named[unknown.name] for unknown in unknowns}
    found = VectorField(dict.fromkeys(coordinates, sympy.S.Zero))
    for key, given in source.items():
        symbol = named.get(getattr(key, "name", key))
        if symbol not in found:
            raise InvalidInput(f"{key} is no coordinate: they are {', '.join(map(str, coordinates))}")
        value = plain(function_of(given) if isinstance(given, str) else exact(given))
        if any(each.expr in flat for each in value.atoms(sympy.Derivative)):
            raise InvalidInput("the components of a point symmetry hold no derivative of an unknown")
        found[symbol] += value.xreplace(flat | {s: named.get(s.name, s) for s in value.free_symbols})
    return found


def _function_of(unknowns: Sequence[Expression], constants: Sequence[str], text: str) -> Expression:
    """A text in the coordinates. As in an equation, g(y) is an arbitrary function unless g is a parameter."""
    names = [symbol.name for symbol in coordinates_of(unknowns)]
    for unknown in unknowns:
        arguments = r"\s*,\s*".join(re.escape(each.name) for each in unknown.args)
        text = re.sub(rf"\b({re.escape(unknown.name)})\(\s*{arguments}\s*\)", r"\1", text)
    return formula_of(names, constants, text)


def formula_of(names: Sequence[str], constants: Sequence[str], text: str) -> Expression:
    """A text in the variables with these names."""
    try:
        return constant_of(text)
    except ParseError:
        raise
    except InvalidInput:
        slots = dict.fromkeys(re.findall(r"Direction\d+", text))
        problem = problem_of(f"Component = {text}", names, ["Component"], [*constants, *slots])
    if len(problem.equations) != 1 or "=" in text.partition("where")[0]:
        raise InvalidInput(f"{text} is not one function of {', '.join(names)}")
    return problem.unknowns[0] - problem.equations[0]


def _components(
    text: str, names: Sequence[str], function_of: Callable[[str], Expression]
) -> dict[str, Expression]:
    slots = {name: sympy.Symbol(f"Direction{number}") for number, name in enumerate(names)}

    def slot(match: re.Match[str]) -> str:
        if match[1] not in slots:
            raise InvalidInput(f"{match[1]} is no coordinate: they are {', '.join(names)}")
        return str(slots[match[1]])

    text = re.sub(rf"\bD({'|'.join(map(re.escape, names))}|[a-z])\b", slot, text)
    whole = function_of(text)
    found = {name: whole.diff(symbol) for name, symbol in slots.items()}
    if any(each.has(*slots.values()) for each in found.values()) or whole.subs(
        dict.fromkeys(slots.values(), 0)
    ):
        raise InvalidInput(f"each term of a generator holds one of {', '.join('D' + name for name in names)}")
    return found


def commutator(first: VectorField, second: VectorField) -> VectorField:
    return VectorField(
        (
            key,
            sympy.expand(sum(first[c] * second[key].diff(c) - second[c] * first[key].diff(c) for c in first)),
        )
        for key in first
    )


def prolongation(
    field: VectorField, unknowns: Sequence[Expression], order: int
) -> dict[Expression, Expression]:
    """The components along the variables, the unknowns, and their derivatives up to an order."""
    variables = unknowns[0].args
    lifted = {sympy.Symbol(unknown.name): unknown for unknown in unknowns}
    found = {lifted.get(key, key): value.subs(lifted) for key, value in field.items()}
    for count in range(order):
        for unknown in unknowns:
            for *path, last in combinations_with_replacement(variables, count + 1):
                lower = unknown.diff(*path) if path else unknown
                drift = sum(lower.diff(variable) * found[variable].diff(last) for variable in variables)
                found[lower.diff(last)] = sympy.expand(found[lower].diff(last) - drift)
    return found
