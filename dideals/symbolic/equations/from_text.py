"""From the text form to SymPy equations, linear or not. No text reaches `eval` or `sympify`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from dideals import bounds
from dideals.errors import InvalidInput, LimitExceeded, ParseError
from dideals.fields import extension, polynomials
from dideals.ore.arguments import Names
from dideals.ore.read.names.vocabulary import CALCULUS, CALLED, FUNCTIONS, Vocabulary, names_of
from dideals.ore.read.reader import walk
from dideals.ore.read.syntax import Node, Statement, parse
from dideals.ore.read.tokens import Tokens, is_name
from dideals.symbolic.bridge.operators import Exporter
from dideals.symbolic.bridge.rational_functions import is_rational, read
from dideals.symbolic.expressions import Expression

_SPELLINGS = {"ln": "log", "abs": "Abs", "heaviside": "Heaviside", "lambertw": "LambertW"}
_FUNCTIONS = {name: getattr(sympy, _SPELLINGS.get(name, name.replace("arc", "a"))) for name in FUNCTIONS}
_FUNCTIONS |= {name: getattr(sympy, name) for name in (*CALLED.values(), "Lt", "Le", "Gt", "Ge", "And", "Or")}
_FUNCTIONS["Piecewise"] = lambda *parts: sympy.Piecewise(*zip(parts[::2], (*parts[1::2], True), strict=False))
_ARITIES: dict[str, Sequence[int]] = {"binomial": (2,), "harmonic": (1, 2), "log": (1, 2)}
_ARITIES |= {"heaviside": (1, 2), "DiracDelta": (1, 2)} | dict.fromkeys(("Lt", "Le", "Gt", "Ge"), (2,))
_ARITIES |= dict.fromkeys(("besselj", "bessely", "besseli", "besselk"), (2,))
_ARITIES |= dict.fromkeys(("Max", "Min", "Piecewise", "And", "Or"), range(2, 1000))
_ACTIONS: dict[str, Callable[[Expression, Expression], Expression]] = {
    "D": lambda f, x: f.diff(x),
    "T": lambda f, x: x * f.diff(x),
    "S": lambda f, n: f.subs(n, n + 1),
    "Δ": lambda f, n: f.subs(n, n + 1) - f,
}
# The names of sums and integrals, which may stand in their own arguments.
BINDERS = ("sum", "integral", "integrate", "int")
_INFINITIES = ("oo", "inf", "infinity", "Infinity")
_GENERATOR = re.compile(r"[D∂]_?[a-z][0-9]*|S[nk]")
_SUBSCRIPTED = re.compile(r"([^\W\d_]+[0-9]*)_[a-z]*")


class Problem(NamedTuple):
    """Expressions that equal 0, and the unknown functions in them, such as u(x, t).

    Any other function in the equations is an arbitrary one. `values` gives some names a meaning.
    `texts` may give an index its range.
    """

    equations: list[Expression]
    unknowns: list[Expression]
    words: Vocabulary
    values: dict[str, Expression]
    texts: Sequence[Tokens] = ()


def problem_of(
    texts: str | Sequence[str],
    variables: Names | None = None,
    unknowns: Names | None = None,
    parameters: Names | None = None,
    values: Mapping[str, Expression] | None = None,
) -> Problem:
    """The equations of some texts.

    Unless declared, the unknowns are the functions that are differentiated or shifted, in the order of
    their names. `pi` and `I` are the numbers, and so is `e` if it is raised to a variable power.
    """
    tokens = [Tokens(text) for text in ([texts] if isinstance(texts, str) else texts)]
    words, arbitrary = vocabulary_of(tokens, variables, unknowns, parameters)
    for name in () if words.arguments else words.generators:
        raise words.error(f"{name} is an operator: write the equation in a function, such as y''", name)
    statements = [statement for text in tokens for statement in _parsed(text, words)]
    known = numbers_in(statements, words) | dict(values or {})
    clauses = [statement for statement in statements if statement.constant is not None]
    for clause in clauses:
        known.pop(str(clause.constant), None)
    for clause in clauses:
        known[str(clause.constant)] = _root(clause, words, known)
    equations = [expression_of(each, words, known) for each in statements if each.constant is None]
    if not equations:
        raise ParseError("the text holds no equation")
    _refuse_assignments([each for each in statements if each.constant is None], equations, words)
    roles = {name: role for text in tokens for name, role in text.spelling.roles.items()}
    names = list(names_of(unknowns, "unknowns")) or [name for name in roles if roles[name] == "unknown"]
    if not names:
        candidates, whole = sorted(set(words.arguments) - arbitrary), sympy.Tuple(*equations)
        moved = {each.expr for each in whole.atoms(sympy.Derivative)}
        moved |= {call for call in whole.atoms(AppliedUndef) if not all(a.is_Symbol for a in call.args)}
        names = [name for name in candidates if any(call.func.__name__ == name for call in moved)]
        names = names or candidates
    if not names:
        raise InvalidInput("the text holds no unknown function: write y', u_x, y(x) or a(n + 1)")
    problem = Problem(equations, [_call(name, words) for name in names], words, known, tokens)
    _refuse_hidden_calls(problem)
    return problem


def _refuse_assignments(
    statements: Sequence[Statement], equations: Sequence[Expression], words: Vocabulary
) -> None:
    """In y' = a*y, a = 2 the second part is no equation for the solver."""
    for statement, equation in zip(statements, equations, strict=True):
        if words.arguments and equation.free_symbols and not equation.has(AppliedUndef):
            assert statement.source is not None
            cause = 'this equation holds no unknown function; give a parameter its value as in "where a = 2"'
            raise statement.source.error(cause, statement.tree[1])


def _refuse_hidden_calls(problem: Problem) -> None:
    """The text form reads f(x + y) as a product, but an arbitrary function may have been meant."""
    whole = "\n".join(text.plain for text in problem.texts)
    declared = {*problem.words.fixed, *problem.words.variables}
    for name in sorted({each.name for each in sympy.Tuple(*problem.equations).free_symbols} - declared):
        following = re.findall(rf"(?<![^\W\d]){re.escape(name)}\b(\(?)", whole)
        if following and all(following):
            raise InvalidInput(
                f"{name}(…) is ambiguous: write {name}*(…) for a product, or give the equation in SymPy "
                "for an arbitrary function of an expression"
            )


def conditions_of(text: str, problem: Problem) -> dict[Expression, Expression]:
    """The dictionary of SymPy's `ics` for a text such as "y(0) = 1, y'(0) = 0"."""
    found: dict[Expression, Expression] = {}
    kinds = [function.func for function in problem.unknowns]
    for statement in _parsed(Tokens(re.sub(r"\b(\w+)_(\d+)(?=\s*=)", r"\1(\2)", text)), problem.words):
        tree = statement.tree
        sides = [part for _, part in tree[2]] if tree[0] == "sum" else []
        if len(sides) != 2 or not tree[2][1][0] or sides[0][0] not in ("unknown", "derivative"):
            raise InvalidInput("a condition has the form y(0) = 1 or y'(0) = 1")
        key, value = (expression_of(statement._replace(tree=s), problem.words, problem.values) for s in sides)
        if value.has(*kinds) or found.setdefault(key, value) != value:
            raise InvalidInput(f"the condition on {key} must give it one value, free of the unknowns")
    return found


def constant_of(text: str, values: Mapping[str, Expression] | None = None) -> Expression:
    """The value of a text such as "sqrt(2)/a", in which some names may have `values`."""
    tokens = Tokens(text)
    words = Vocabulary([tokens])
    statements = _parsed(tokens, words)
    if len(statements) != 1 or words.arguments or words.generators:
        raise InvalidInput(f"{text} is not a constant")
    return expression_of(statements[0], words, numbers_in(statements, words) | dict(values or {}))


def formula_of(text: str, special: Mapping[str, Callable[..., Expression]]) -> Expression:
    """A function such as "exp(x)*besselj(0, x)". `special` adds functions, by their names in lower case."""
    tokens = Tokens(_without_range_brackets(text))
    pairs = zip(tokens.items, tokens.items[1:], strict=False)
    called = {name for name, after in pairs if is_name(name) and after in ("(", "[")}
    own = sorted(name for name in called if name.lower() in special and name.lower() not in FUNCTIONS)
    infinities = [name for name in _INFINITIES if any(each.lower() in BINDERS for each in own)]
    words = Vocabulary([tokens], (), (), [*own, *(name for name in infinities if name in tokens.items)])
    # A word before a bracket is hardly a factor.
    for name in sorted(called.difference(own, CALCULUS)):
        if name in words.arguments or (len(name) > 1 and name.lower() not in FUNCTIONS):
            raise words.error(f"{name} is no known function; for a product write {name}*(", name)
    acts = bool(words.generators or words.arguments)
    words.arguments |= dict.fromkeys(own, ())
    statements = _parsed(tokens, words)
    body = tokens.items[: tokens.items.index("where")] if "where" in tokens.items else tokens.items
    if acts or {"=", "=="} & {*body} or sum(each.constant is None for each in statements) != 1:
        raise InvalidInput("one formula is needed, such as exp(x)*sin(x), and no operator or equation")
    values = numbers_in(statements, words)
    for clause in (each for each in statements if each.constant is not None):
        values[str(clause.constant)] = _root(clause, words, values)

    def applied(call: Expression) -> Expression:
        for argument in call.args:
            if argument.is_Rational:
                bounds.enforce("degree", int(abs(argument)), f"an argument of {call.name}")
        arguments = list(call.args)
        if call.name.lower() in BINDERS:
            if len(arguments) != 4 or not arguments[1].is_Symbol:
                raise words.error(
                    f"write {call.name}(function, variable, lower limit, upper limit)", call.name
                )
            meanings = dict.fromkeys(map(sympy.Symbol, infinities), sympy.oo)
            arguments[2:] = (limit.xreplace(meanings) for limit in arguments[2:])
        try:
            return special[call.name.lower()](*arguments)
        except (TypeError, ValueError):
            raise words.error(f"{call.name} does not take these arguments", call.name) from None

    found = expression_of(next(each for each in statements if each.constant is None), words, values)
    found = found.replace(lambda part: isinstance(part, AppliedUndef), applied)
    for name in infinities:
        if found.has(sympy.Symbol(name)):
            raise words.error(f"{name} can only be a limit of a sum or an integral", name)
    return found


def _without_range_brackets(text: str) -> str:
    """SymPy's (k, 0, n) and Mathematica's {k, 0, n} as three arguments. Each letter keeps its place."""
    letters = list(text)
    for match in re.finditer(r",\s*([({])\s*\w+\s*,", text):
        depth = 0
        for place in range(match.start(1), len(text)):
            depth += (text[place] in "([{") - (text[place] in ")]}")
            if not depth:
                letters[match.start(1)] = letters[place] = " "
                break
    return "".join(letters)


def _parsed(text: Tokens, words: Vocabulary) -> list[Statement]:
    try:
        return parse(text, words)
    except RecursionError:
        raise LimitExceeded("the text is nested more deeply than Python's recursion limit") from None


def _calls(items: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Each name before a bracket that holds nothing but names, primes and commas, with those names."""
    for number, name in enumerate(items[:-1]):
        if is_name(name) and items[number + 1] == "(" and name not in CALCULUS and name not in CALLED:
            end = number + 2
            while is_name(items[end]) or items[end] in ("'", ",", " "):
                end += 1
            if items[end] == ")" and name.lower() not in FUNCTIONS:
                yield name, list(filter(is_name, items[number + 2 : end]))


def vocabulary_of(
    tokens: Sequence[Tokens], variables: Names | None, unknowns: Names | None, parameters: Names | None
) -> tuple[Vocabulary, set[str]]:
    """The meanings of the names, and the arbitrary functions, such as f in y'' = f(y).

    Those are hidden at first, or their arguments would be taken for independent variables.
    """
    moving, declared = list(names_of(variables, "variables")), names_of(unknowns, "unknowns")
    constants = names_of(parameters, "parameters")
    roles = {name: role for text in tokens for name, role in text.spelling.roles.items()}
    roles = {name: role for name, role in roles.items() if name not in (*moving, *declared, *constants)}
    moving += [name for name in roles if roles[name] == "variable"]
    declared += tuple(name for name in roles if roles[name] == "unknown")
    constants += tuple(name for name in roles if roles[name] == "parameter")
    pairs = {pair for text in tokens for pair in zip(text.items, text.items[1:], strict=False)}
    stems = {name: match[1] for name, _ in pairs if (match := _SUBSCRIPTED.fullmatch(name))}
    stems = {name: stem for name, stem in stems.items() if name not in (*moving, *constants)}
    primed = {name for name, after in pairs if after == "'" and is_name(name)}
    dependent, bare = {*declared, *primed, *stems, *stems.values()}, {n for n, after in pairs if after != "("}
    arbitrary = set()
    for name, arguments in (call for text in tokens for call in _calls(text.items)):
        if name in dependent or name in (*bare, *moving, *constants) or _GENERATOR.fullmatch(name):
            continue
        if not dependent.isdisjoint(arguments) or (stems and not primed):
            arbitrary.add(name)
            moving += [each for each in arguments if stems and each not in (*dependent, *constants, *moving)]
    words = Vocabulary(tokens, moving, declared, (*constants, *arbitrary))
    words.arguments |= dict.fromkeys(arbitrary, ())
    return words, arbitrary


def numbers_in(statements: Sequence[Statement], words: Vocabulary) -> dict[str, Expression]:
    found = {"pi": sympy.pi, "π": sympy.pi, "I": sympy.I}
    for node in (node for statement in statements for node in walk(statement.tree)):
        if node[0] == "power" and node[2][0] == "name" and node[2][2] == "e" and node[3][0] != "number":
            found["e"] = sympy.E
    return {name: value for name, value in found.items() if name not in {*words.fixed, *words.variables}}


def _root(clause: Statement, words: Vocabulary, values: Mapping[str, Expression]) -> Expression:
    """One fixed root of a where clause."""
    assert clause.source is not None
    relation, symbol = expression_of(clause, words, values), sympy.Symbol(str(clause.constant))
    if relation.has(AppliedUndef, *map(sympy.Symbol, words.variables)) or not is_rational(relation, [symbol]):
        raise clause.source.error(
            "a where clause may hold only numbers, constants and parameters", clause.tree[1]
        )
    bridge, (value,) = read([relation], [symbol])
    parts = polynomials.factor(value.field.whole(value.numerator), bridge.names[0]) if value else []
    if len(parts) != 1:
        raise clause.source.error(f"the equation for {symbol} must be irreducible", clause.tree[1])
    root = extension.adjoin(parts[0][0], bridge.names[0], bridge.names[0])
    meanings = {name: meaning for name, meaning in bridge.meanings.items() if meaning != symbol}
    return Exporter(root.field, meanings).function(root)


def _call(name: str, words: Vocabulary) -> Expression:
    return sympy.Function(name)(*map(sympy.Symbol, words.arguments[name]))


def bounded_power(base: Expression, exponent: Expression) -> Expression:
    whole = exponent.as_coeff_Add()[0]
    for number in base.atoms(sympy.Rational):
        if abs(number) not in (0, 1):
            size = max(int(number.p).bit_length(), int(number.q).bit_length())
            bounds.enforce("bits", size * int(abs(whole)), "the size of a number in bits")
    if base.free_symbols:
        bounds.enforce("degree", int(abs(whole)), "an exponent")
    return base**exponent


def expression_of(statement: Statement, words: Vocabulary, values: Mapping[str, Expression]) -> Expression:
    source = statement.source
    assert source is not None

    def convert(node: Node) -> Expression:
        found = plain(node)
        if node[0] in ("product", "power", "function") and found.has(
            sympy.zoo, sympy.nan, sympy.oo, -sympy.oo
        ):
            raise source.error("this is not finite" if node[0] == "function" else "division by zero", node[1])
        return found

    def is_operator(node: Node) -> bool:
        parts = list(walk(node)) if words.generators else []
        has_function = any(part[0] == "unknown" for part in parts)
        return not has_function and any(part[0] == "name" and part[2] in words.generators for part in parts)

    def applied(node: Node, operand: Expression) -> Expression:
        if not is_operator(node):
            return convert(node) * operand
        if node[0] == "name" and (action := _ACTIONS.get(words.generators[node[2]][0])):
            return action(operand, sympy.Symbol(words.generators[node[2]][1]))
        if node[0] == "sum":
            return sympy.Add(*((-1) ** negative * applied(part, operand) for negative, part in node[2]))
        if node[0] == "product" and not any(divides and is_operator(part) for divides, part in node[2]):
            for divides, part in reversed(node[2]):
                operand = operand / convert(part) if divides else applied(part, operand)
            return operand
        if node[0] == "power" and (count := convert(node[3])).is_Integer and count >= 0:
            bounds.enforce("order", int(count), "the order of an operator")
            for _ in range(count):
                operand = sympy.expand_mul(applied(node[2], operand))
            return operand
        raise source.error("this operator is no polynomial in derivations and shifts", node[1])

    def plain(node: Node) -> Expression:
        kind = node[0]
        if kind == "number":
            return sympy.Rational(int(node[2].numerator), int(node[2].denominator))
        if kind == "name" and node[2] in words.generators:
            raise source.error(f"{node[2]} must stand before the function on which it acts", node[1])
        if kind == "product" and (
            operators := [k for k, (_, part) in enumerate(node[2]) if is_operator(part)]
        ):
            if sum(any(e[0] == "unknown" for e in walk(part)) for _, part in node[2][operators[0] :]) > 1:
                raise source.error("put what the operator acts on in brackets", node[1])
            rest = node[2][operators[-1] + 1 :]
            operand = plain(("product", node[1], rest))
            if not operand.has(AppliedUndef):
                raise source.error("an operator must stand before the function on which it acts", node[1])
            front = plain(("product", node[1], node[2][: operators[0]]))
            return front * applied(("product", node[1], node[2][operators[0] : operators[-1] + 1]), operand)
        if kind == "name":
            return values[node[2]] if node[2] in values else sympy.Symbol(node[2])
        if kind == "sum":
            return sympy.Add(*(-convert(part) if negative else convert(part) for negative, part in node[2]))
        if kind == "product":
            return sympy.Mul(*(1 / convert(part) if divides else convert(part) for divides, part in node[2]))
        if kind == "power":
            return bounded_power(convert(node[2]), convert(node[3]))
        if kind == "derivative":
            inner, orders = node[2], [(sympy.Symbol(name), order) for name, order in node[3]]
            if inner[0] != "unknown" or inner[1] != node[1] or not words.arguments[inner[2]]:
                return convert(inner).diff(*orders)
            # In y'(0) the derivative comes first, and then the point.
            call = _call(inner[2], words)
            point = {a: b for a, b in zip(call.args, convert(inner).args, strict=True) if a != b}
            return call.diff(*orders).subs(point, simultaneous=len(point) > 1)
        name, arguments = node[2], list(map(convert, node[3]))
        arities = (
            _ARITIES.get(name, (1,)) if kind == "function" else (len(words.arguments[name] or arguments),)
        )
        if len(arguments) not in arities:
            raise source.error(f"{name} takes {arities[0]} argument{'s' * (arities[0] != 1)}", node[1])
        if kind == "unknown":
            inner = () if name.lower() in BINDERS else sympy.Tuple(*arguments).atoms(AppliedUndef)
            if any(call.name == name for call in inner):
                raise source.error(
                    f"{name} stands in its own argument; for a product write {name}*(", node[1]
                )
            return sympy.Function(name)(*arguments)
        if name in ("factorial", "binomial", "harmonic"):
            for number in (each.as_coeff_Add()[0] for each in arguments):
                bounds.enforce("degree", int(abs(number)), f"an argument of {name}")
        if name == "DiracDelta" and not all(each.is_Integer and each >= 0 for each in arguments[1:]):
            raise source.error("the second argument of DiracDelta is the order of a derivative", node[1])
        try:
            return _FUNCTIONS[name](*arguments)
        except (TypeError, ValueError):
            # SymPy refuses to compare numbers that are not real.
            raise source.error(f"{name} does not take these arguments", node[1]) from None

    try:
        return convert(statement.tree)
    except RecursionError:
        raise LimitExceeded("the text is nested more deeply than Python's recursion limit") from None
