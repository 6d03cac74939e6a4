"""What each name of a text means: generator, variable, parameter or unknown function.

This is settled before parsing, since `x(1 - x)` is a product and `a(n - 1)` is not.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import chain, pairwise

from dideals.bounds import enforce
from dideals.errors import InvalidInput, ParseError
from dideals.ore.read.names import doubts, products
from dideals.ore.read.names.words import BESSEL, CALCULUS, CALLED, FUNCTIONS, VARIABLE, WHOLE
from dideals.ore.read.tokens import Tokens, is_name

__all__ = ["CALCULUS", "CALLED", "FUNCTIONS", "NO_NUMBERS", "VARIABLE", "Vocabulary", "names_of"]

_LETTERS = {"D": "D", "∂": "D", "S": "S", "Q": "Q", "T": "T", "θ": "T", "Δ": "Δ"}
_SUBSCRIPTED = re.compile(r"([^\W\d_]+[0-9]*)_([a-z]*)")
_SUFFIX = re.compile("_[a-z]")
_PLAIN_ARGUMENTS = re.compile(r"(?:{0},)*{0}".format(r"[^\W\d]\w*"))
_MOVED = r"(?:(?:-?\d+\+|q(?:(?:\^|\*\*)\d+)?\*)?({})(?:[+-]\d+|[*/]q(?:(?:\^|\*\*)\d+)?)?)"
_SQUARE = re.compile("{0}(?:,{0})*".format(_MOVED.format(r"\w+")))
_MARKS = frozenset("()[]{},")
_DIFFERENTIATE = CALCULUS - {"Eq", "Rational"}
NO_NUMBERS = frozenset("oo zoo nan NaN inf infinity Infinity ComplexInfinity Indeterminate undefined".split())


class Vocabulary:
    """The meanings of the names in some texts that are read together.

    `generators` maps a name to its letter (D, S, Q, T, Δ, or "" for one of a given algebra) and
    its variable. `arguments` maps each unknown function to its variables, and `suffixes` the _xx of
    (u^2)_xx to its letters. The parser adds to `used` the names that stand in formulas.
    """

    def __init__(
        self,
        texts: Sequence[Tokens],
        variables: Sequence[str] = (),
        unknowns: Sequence[str] = (),
        parameters: Sequence[str] = (),
        given: Mapping[str, str] | None = None,
    ) -> None:
        roles = {name: role for text in texts for name, role in text.spelling.roles.items()}
        roles = {
            name: role for name, role in roles.items() if name not in (*variables, *unknowns, *parameters)
        }
        variables, unknowns, parameters = (
            (*names, *(name for name in roles if roles[name] == role))
            for names, role in ((variables, "variable"), (unknowns, "unknown"), (parameters, "parameter"))
        )
        self.texts, self.declared = texts, tuple(variables)
        self.fixed = {*variables, *unknowns, *parameters}
        for text in texts:
            text.take_as_letters(variables)
        seen = self._list_names()
        if products.separate(texts, seen, variables, unknowns, {*self.fixed, *(given or ())}):
            seen = self._list_names()
        self.fixed.update(*(text.spelling.whole for text in texts))
        self.generators = {name: ("", variable) for name, variable in (given or {}).items()}
        self.arguments: dict[str, tuple[str, ...]] = dict.fromkeys(unknowns, ())
        self.subscripted: dict[str, tuple[str, str]] = {}
        self.suffixes = {n: n[1:] for n in self.names if _SUFFIX.match(n) and n not in self.fixed}
        self.opener = "("
        self._squares: set[tuple[str, str]] = set()
        self.used: set[str] = set()
        self._refuse_lookalikes()
        self._settle(seen)

    def _list_names(self) -> dict[str, None]:
        seen = dict.fromkeys(chain.from_iterable(text.items for text in self.texts))
        self.names = [item for item in seen if is_name(item) and item != "where"]
        enforce("names", len(self.names), "the number of names")
        return seen

    def _settle(self, seen: Container[str]) -> None:
        """Find the generators and the unknown functions, given all the tokens."""
        is_equation = "=" in seen or "==" in seen
        self._find_generators("'" in seen)
        self._find_unknowns(self._find_orders(is_equation) or "'" in seen)
        if not self.generators and not self.arguments:
            for name in self.names:
                if name[0] == "d" and name not in self.fixed and self._is_variable(name[1:]):
                    self.generators[name] = ("D", name[1:])
        self._find_bare_derivation()
        if self.generators and not self.arguments:
            operands = doubts.operands(self, is_equation)
            self.arguments = {name: tuple(sorted(self.variables)) for name in operands}
        self._refuse_calls(is_equation)
        if self.arguments or any(len(name) > 1 and name not in self.generators for name in self.names):
            products.refuse_run_together(self)
            doubts.refuse_words(self)

    def _is_variable(self, name: str) -> bool:
        return name in self.declared or VARIABLE.fullmatch(name) is not None

    def error(self, cause: str, name: str) -> ParseError:
        """An error at the first token that is the name, or else starts with it."""
        for fits in (str.__eq__, str.startswith):
            for text in self.texts:
                for number, item in enumerate(text.items):
                    if fits(item, name):
                        return text.error(cause, number)
        return ParseError(cause)

    def _occurs(self, name: str, after: str) -> bool:
        """Whether two tokens follow one another somewhere."""
        return name in self.names and any((name, after) in pairwise(text.items) for text in self.texts)

    def _refuse_lookalikes(self) -> None:
        for name in self.names:
            if name in self.fixed or (name.isascii() and name[0] != "_" and name not in NO_NUMBERS):
                continue
            if name == "_":
                raise self.error("a subscript needs a name before it", name)
            if name in NO_NUMBERS:
                raise self.error(f"{name} is not a finite number", name)
            if re.fullmatch(r"(_[0-9]+)+", name):
                raise self.error("write a number without separators", name)
            if any(letter in "асеорхуοАВСЕНКМОРТХ" for letter in name):
                raise self.error(f"{name} only looks like Latin letters: type it again", name)
            if re.search("[\u0307\u0308]", unicodedata.normalize("NFD", name[0])):
                raise self.error("write a derivative with primes, not with dots", name)

    def _find_orders(self, is_equation: bool) -> bool:
        """Take y for an unknown function in y^(4) = y, where nothing else could be one."""
        for text in self.texts if not self.generators else ():
            for match in re.finditer(r"\b([fuvwy])\^\([0-9]+\)", text.plain) if "^(" in text.plain else ():
                if match[1] in self.fixed or not CALCULUS.isdisjoint(self.names):
                    continue
                if is_equation and "'" not in text.plain and not re.search(r"\w[_(\[]", text.plain):
                    self.arguments.setdefault(match[1], ())
                    return True
                if match[1] == "y" and not re.search(r"'|\w[_(\[]", text.plain):
                    raise self.error("is this a derivative or a power? Add = 0, or drop the brackets", "y")
                break
        return False

    def _differentiated(self) -> tuple[set[str], set[str]]:
        """The bare names that are differentiated, as y is in diff(y, x), and all variables of diff."""
        functions, variables = set[str](), set[str]()
        for text in self.texts if not _DIFFERENTIATE.isdisjoint(self.names) else ():
            items, stack = text.items, [""]
            for number, item in enumerate(items):
                if item not in _MARKS and stack[-1] != "variables":
                    continue
                if item in ("(", "[", "{"):
                    inherited = "variables" if stack[-1] == "variables" else ""
                    is_call = items[number - 1] in _DIFFERENTIATE and items[number - 2] != "."
                    stack.append("first" if is_call else inherited)
                elif item in (")", "]", "}") and len(stack) > 1:
                    stack.pop()
                elif item == "," and stack[-1] == "first":
                    stack[-1] = "variables"
                    if items[number - 3] in _DIFFERENTIATE and is_name(items[number - 1]):
                        functions.add(items[number - 1])
                elif stack[-1] == "variables" and is_name(item):
                    variables.add(item)
        for text in self.texts:
            variables.update(re.findall(r"\.diff\((\w+)", text.plain) if ".diff" in text.plain else ())
        return functions - variables - self.fixed, variables

    def _find_bare_derivation(self) -> None:
        """Where nothing else acts, D is the derivative. Other letters have too many meanings."""
        is_applied = "D" in self.names and any(self._occurs(name, "=") for name in "yu")
        if (
            self.generators
            or self.arguments
            or not (is_applied or FUNCTIONS.isdisjoint(map(str.lower, self.names)))
        ):
            return
        is_latex = any(text.spelling.is_latex for text in self.texts)
        for name, usual in (("theta", "xtz"), ("Theta", "xtz"), ("S", "nk")):
            if name in self.fixed or name not in self.names or set(usual).isdisjoint(self.names):
                continue
            if self._occurs(name, "^") or self._occurs(name, "**") or (is_latex and name == "theta"):
                if name == "S":
                    raise self.error(
                        "S is ambiguous: write Sn for the operator, or list it in parameters=", name
                    )
                self.generators[name] = ("T", self._implied_variable(name, usual))
        if "D" in self._bare and "D" not in self.fixed:
            self.generators["D"] = ("D", self._implied_variable("D", "xtz"))

    def _refuse_calls(self, is_equation: bool) -> None:
        """A name that always stands before a bracket, and is no unknown, may yet be a function."""
        taken = {*self._bare, *self.fixed, *self.arguments, *self.subscripted, *self.variables}
        nothing_acts = not self.generators and not self.arguments
        for name, after, inside in self._found:
            if name in taken or name.lower() in FUNCTIONS or after != self.opener or inside is None:
                continue
            if name in CALCULUS or name in CALLED:
                if name in _DIFFERENTIATE and nothing_acts and (is_equation or "y" in self.names):
                    raise self.error(f"{name}(…) is a derivative, but of no function such as y(x)", name)
            elif name in ("f", "g", "h") or inside.isdigit() or (nothing_acts and is_equation):
                raise self.error(
                    f"each argument of {name} must be a variable, or an integer shift of one; "
                    f"for a product write {name}*(",
                    name,
                )

    def _find_generators(self, has_primes: bool) -> None:
        bare = []
        for name in self.names:
            if name[0] in _LETTERS and name not in self.fixed and name not in self.generators:
                variable = name[1:].removeprefix("_")
                if name[:2] in (f"{function}_" for function in self.arguments):
                    continue
                if has_primes and name[0] in "θΔ":
                    if not self._occurs(name, "'"):
                        cause = f"is {name} an operator? If not, list it in variables= or parameters="
                        raise self.error(cause, name)
                elif self._is_variable(variable) and name != "Eq":
                    self.generators[name] = (_LETTERS[name[0]], variable)
                elif name in ("∂", "θ", "Δ"):
                    bare.append(name)
                elif name[0] not in "DSQT" or variable in self.names or name in ("DX", "DY", "DZ"):
                    cause = f"declare {variable} with variables= for {name} to act on it"
                    raise self.error(f"{cause}, or list {name} in parameters=", name)
        for name in bare:
            self.generators[name] = (
                _LETTERS[name],
                self._implied_variable(name, "nkx" if name == "Δ" else "xtz"),
            )

    def _implied_variable(self, cause: str, usual: str) -> str:
        """The variable of a prime, or of a ∂ or θ that names none."""
        known = {*self.declared, *(variable for _, variable in self.generators.values())}
        known.update(name for names in self.arguments.values() for name in names)
        if len(known) == 1:
            return known.pop()
        free = [name for name in self.names if name not in self.arguments and name not in self.fixed]
        if cause != "'":
            # The y of (D^2 + 1)y = 0 is the function.
            applied = re.findall(r"\)(?:\^\d+|[²³])? *\*? *([uy]) *=", self.texts[0].plain)
            free = [name for name in free if name not in applied]
        present = [name for name in usual if name in free]
        doubtful = None if present else doubts.possible_variable(self.texts, free, self.arguments)
        if not known and not doubtful and (names := present or [n for n in usual if n not in self.arguments]):
            return names[0]
        example = doubtful if doubtful and doubtful in free else usual[0]
        advice = f'give variables=, or add "where {example} is a variable"'
        raise self.error(f"it is unclear which variable {cause} refers to; {advice}", cause)

    def _uses(self) -> Iterator[tuple[str, str, str | None]]:
        """For each name that may be a function: the token after it, and its short arguments."""
        candidates = set(self.names) - self.generators.keys()
        for text in self.texts:
            items = text.items
            for number, item in enumerate(items):
                if item not in candidates:
                    continue
                after = opening = number + 1
                while items[opening] == "'":
                    opening += 1
                inside = None
                if items[opening] in ("(", "[") or (items[opening] == "{" and item[-1] == "_"):
                    closer = {"(": ")", "[": "]", "{": "}"}[items[opening]]
                    ahead = items[opening + 1 : opening + 60]
                    inside = " ".join(ahead[: ahead.index(closer)]) if closer in ahead else "?"
                    inside = inside.replace("q ", "q *", 1) if re.match(r"q \w", inside) else inside
                    inside = inside.replace(" ", "")
                    if closer == "]":
                        self._squares.add((item, inside))
                elif number > 1 and items[number - 2 : number + 3] == ["]", "[", item, "]", "["]:
                    # Mathematica's Derivative[1][u][x]
                    ahead = items[number + 3 : number + 60]
                    yield item, "[", "".join(ahead[: ahead.index("]")]) if "]" in ahead else "?"
                    continue
                yield item, items[after], inside

    @staticmethod
    def _is_square_call(name: str, inside: str) -> bool:
        """Whether a name has its argument as in Mathematica. In x[1 - x] a book only groups."""
        if name in re.findall(r"\w+", inside):
            return False
        return len(name) > 2 or name in CALCULUS or _SQUARE.fullmatch(inside) is not None

    def _find_unknowns(self, has_primes: bool) -> None:
        uses = self._found = dict.fromkeys(self._uses())
        if not self.generators and any(
            self._is_square_call(*call)
            for call in self._squares
            if call[0] not in CALLED or call[0] in BESSEL
        ):
            self.opener = "["
        bare = self._bare = {name for name, after, inside in uses if inside is None and after != "'"}
        variables = {*self.declared, *(variable for _, variable in self.generators.values())}
        moved: dict[str, tuple[str, ...]] = {}
        pattern = re.compile(_MOVED.format("|".join([VARIABLE.pattern, *map(re.escape, self.declared)])))
        for name, after, inside in uses:
            if after == "'" or (after == "." and "diff" in self.names):
                self.arguments.setdefault(name, ())
            if inside is None or name in variables or name in CALCULUS or name.lower() in FUNCTIONS:
                continue
            if name in CALLED and name not in self.arguments:
                continue
            if (after in "([" and after != self.opener and not self.generators) or (
                name in self.fixed and name not in self.arguments
            ):
                continue
            matches = [pattern.fullmatch(part) for part in inside.split(",")]
            if _PLAIN_ARGUMENTS.fullmatch(inside) and name not in inside.split(","):
                self.arguments[name.removesuffix("_")] = tuple(inside.split(","))
            elif all(matches) and name not in bare:
                moved[name.removesuffix("_")] = tuple(match[1] for match in matches if match)
            elif len(name) > 2 and name not in WHOLE and name not in bare and after == "(":
                raise self.error(f"the function {name} is not supported; for a product write {name}*(", name)
        differential = has_primes or not CALCULUS.isdisjoint(self.names)
        for name, names in moved.items():
            if name in names or self.arguments.get(name):
                continue
            if self.generators and name not in self.arguments:
                if any(letter in "SΔ" and v in names for letter, v in self.generators.values()):
                    raise self.error(f"is {name}(…) a sequence or a product? Write {name}*(…)", name)
            elif name in self.arguments or len(names) > 1 or not (differential and self.arguments):
                self.arguments[name] = names
        functions, by = self._differentiated()
        functions -= {*self.generators, *(name for names in self.arguments.values() for name in names)}
        for name in sorted(functions):
            if not _SUBSCRIPTED.fullmatch(name):
                self.arguments.setdefault(name, ())
        self._find_subscripts()
        if () in self.arguments.values():
            variables |= by
            known = sorted({*variables, *(n for names in self.arguments.values() for n in names)})
            common = tuple(known) or (self._implied_variable("'", "xtz"),) if has_primes else tuple(known)
            if has_primes and len(common) > 1:
                raise self.error("a prime is unclear where there are several variables", "'")
            self.arguments = {name: names or common for name, names in self.arguments.items()}

    def _find_subscripts(self) -> None:
        """Read u_xy as a derivative, and a_n as a term where a_{n+1} occurs."""
        others = bool(self.generators or self.arguments)
        sequences = {name for name, names in self.arguments.items() if names and name + "_" in self.names}
        letters: dict[str, set[str]] = {}
        for name in self.names:
            match = _SUBSCRIPTED.fullmatch(name)
            if match and name not in self.fixed and name not in self.generators:
                if match[1] in self.arguments or not others:
                    self.subscripted[name] = (match[1], match[2])
                    letters.setdefault(match[1], set()).update(match[2])
        for name in sequences:
            braces = {
                (inside or "").replace(",", "") for item, _, inside in self._found if item == name + "_"
            }
            if all(inside and inside.isalpha() for inside in braces):
                letters.setdefault(name, set()).update(*filter(None, braces))
                self.fixed.update(filter(None, braces))
                self.arguments[name] = ()
                sequences = sequences - {name}
        self.sequences = sequences
        suffixes = (each for each in self.suffixes.values() if each.isalpha())
        common = tuple(sorted(set(self.declared).union(*letters.values(), *suffixes)))
        for name in letters:
            self.arguments[name] = self.arguments.get(name) or common

    @property
    def variables(self) -> set[str]:
        of_unknowns = (name for names in self.arguments.values() for name in names)
        return {*self.declared, *of_unknowns, *(variable for _, variable in self.generators.values())}


def names_of(argument: object, what: str) -> tuple[str, ...]:
    """The names in an argument such as variables=: a text, or a list of texts or SymPy objects."""
    if argument is None:
        return ()
    if isinstance(argument, str):
        return tuple(argument.replace(",", " ").split())
    items = argument if isinstance(argument, list | tuple | set | frozenset) else [argument]
    names = [getattr(item, "name", item) for item in items]
    if not all(isinstance(name, str) and name for name in names):
        raise InvalidInput(f"{what} must be a list of names")
    # The order of a set differs from run to run.
    return tuple(sorted(map(str, names)) if isinstance(argument, set | frozenset) else map(str, names))
