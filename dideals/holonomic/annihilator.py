"""The annihilator of a SymPy expression, built from those of its parts.

A first pass checks the expression and lists its algebraic parts, so that one field holds them all.
It returns a plan, which is run once that field is known.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Unpack

from dideals.bounds import enforce
from dideals.control import Options, controlled
from dideals.errors import InvalidInput, Unsupported
from dideals.fields import matrices
from dideals.fields.field import RationalFunction, field_of
from dideals.groebner.module import Module, trivial
from dideals.groebner.presentation import Presentation, intersection, presented
from dideals.holonomic import catalogue, closure, leaves
from dideals.holonomic.algebraic_entries import descended, fixed_field
from dideals.holonomic.pullback import pullback
from dideals.ore.algebra import algebra_of, derivation, shift
from dideals.ore.arguments import Names
from dideals.ore.operator import trimmed
from dideals.ore.read.names.vocabulary import names_of
from dideals.ore.sympy_operands import is_sympy

if TYPE_CHECKING:
    from dideals.symbolic.expressions import Expression

Plan: TypeAlias = Callable[[], Presentation]
Result = TypeVar("Result")

# A function as a product of powers of Γ, each given by its argument and its exponent.
_GAMMAS: dict[str, Callable[..., list[tuple[Expression, int]]]] = {
    "gamma": lambda a: [(a, 1)],
    "factorial": lambda n: [(n + 1, 1)],
    "binomial": lambda n, k: [(n + 1, 1), (k + 1, -1), (n - k + 1, -1)],
    "RisingFactorial": lambda a, k: [(a + k, 1), (a, -1)],
    "FallingFactorial": lambda a, k: [(a + 1, 1), (a - k + 1, -1)],
    "catalan": lambda n: [(2 * n + 1, 1), (n + 1, -1), (n + 2, -1)],
    "beta": lambda a, b: [(a, 1), (b, 1), (a + b, -1)],
}
_SEQUENCES = ("harmonic", "fibonacci", "lucas")


def _is_definite(expression: Expression, variables: Iterable[Expression]) -> bool:
    """Whether a sum or an integral in it depends on one of these symbols."""
    import sympy

    parts = expression.atoms(sympy.Sum, sympy.Integral, sympy.harmonic)
    return not sympy.Tuple(*parts).free_symbols.isdisjoint(variables)


def _refusal(expression: Expression, reason: object) -> Unsupported:
    return Unsupported(f"cannot build an annihilator of {expression}: {reason}")


class _Builder:
    def __init__(self, smooth: list[Expression], discrete: list[Expression]) -> None:
        self.smooth, self.discrete, self.variables = smooth, discrete, [*smooth, *discrete]
        self.pending = list(self.variables)

    def build(self, expression: Expression) -> Presentation:
        plan = self.plan(expression)
        self.values = leaves.read(self.pending)
        self.field = self.values[0].field
        generators = [derivation(s.name) for s in self.smooth] + [shift(s.name) for s in self.discrete]
        self.algebra = algebra_of(fixed_field(self.field, [s.name for s in self.variables]), generators)
        return plan()

    def leaf(self, part: Expression, whole: Expression) -> Callable[[], RationalFunction]:
        """An algebraic function that `whole` needs, to be fetched when the field is known."""
        if (found := leaves.obstacle(part, self.variables, self.discrete)) is not None:
            kind = (
                "rational in the shifted variables"
                if found.free_symbols & set(self.discrete)
                else "algebraic"
            )
            raise _refusal(whole, f"{found} is not {kind}")
        number = len(self.pending)
        self.pending.append(part)
        return lambda: self.values[number]

    def is_constant(self, expression: Expression) -> bool:
        return expression.free_symbols.isdisjoint(self.variables)

    def plan(self, expression: Expression) -> Plan:
        import sympy

        if leaves.obstacle(expression, self.variables, self.variables) is None:
            return self.rational(expression)
        if expression.is_Add or expression.is_Mul:
            # A rational part counts once, and a constant factor not at all.
            plain = [p for p in expression.args if leaves.obstacle(p, self.variables, self.variables) is None]
            parts = [self.plan(part) for part in expression.args if part not in plain]
            plain = [part for part in plain if expression.is_Add or not self.is_constant(part)]
            parts += [self.rational(expression.func(*plain))] if plain else []
            combine = intersection if expression.is_Add else closure.product
            return lambda: reduce(combine, (part() for part in parts))
        if expression.is_Pow or catalogue.name_of(expression) == "exp":
            return self.power(
                expression, *(expression.args if expression.is_Pow else (sympy.E, *expression.args))
            )
        if catalogue.name_of(expression) in _GAMMAS:
            return self.gammas(expression, 1)
        if catalogue.name_of(expression) in ("sin", "cos", "sinh", "cosh") and expression.has(*self.discrete):
            return self.named(expression, lambda: self.plan(expression.rewrite(sympy.exp)))()
        if special := catalogue.entry_of(expression):
            return self.special(expression, *special)
        if isinstance(expression, sympy.Derivative) and not (done := expression.doit()).has(sympy.Derivative):
            return self.plan(done)
        raise _refusal(expression, "it is not among the holonomic functions that dideals knows")

    @staticmethod
    def named(expression: Expression, work: Callable[[], Result]) -> Callable[[], Result]:
        """The same work, with the expression named in its refusals."""

        def run() -> Result:
            try:
                return work()
            except Unsupported as error:
                raise _refusal(expression, error) from None

        return run

    def rational(self, expression: Expression) -> Plan:
        if self.is_constant(expression):
            return lambda: presented(trivial(self.algebra), [[self.algebra.field(int(expression != 0))]])
        value = self.leaf(expression, expression)
        return lambda: presented(trivial(self.algebra), [[self.algebra.field(value())]])

    def power(self, expression: Expression, base: Expression, exponent: Expression) -> Plan:
        import sympy

        from dideals.symbolic.magnitudes import enforce_power

        if exponent.is_Integer:
            enforce("degree", abs(int(exponent)), "an exponent")
            if catalogue.name_of(base) in _GAMMAS:
                return self.gammas(base, int(exponent))
            if exponent > 0:
                inner = self.plan(base)
                return lambda: closure.power(inner(), int(exponent))
        if leaves.obstacle(base, self.variables, self.discrete) is not None:
            return self.power_of_term(expression, base, exponent)
        ratios = {}
        for x in self.smooth:
            slope = exponent.diff(x) * sympy.log(base) + exponent * base.diff(x) / base
            ratios[x.name] = self.leaf(slope, expression)
        for n in self.discrete:
            if base.has(n):
                raise _refusal(expression, f"its values at {n} and {n} + 1 have no rational quotient")
            enforce_power(base, step := sympy.expand(exponent.subs(n, n + 1) - exponent))
            ratios[n.name] = self.leaf(base**step, expression)

        def run() -> Presentation:
            actions = [[[ratios[name]()]] for name in self.algebra.variables]
            return presented(*descended(self.field, self.algebra, actions, [[self.field.one]]))

        return run

    def power_of_term(self, expression: Expression, base: Expression, exponent: Expression) -> Plan:
        """A negative or fractional power, which needs a base with equations of order 1."""
        if not self.is_constant(exponent) or (not exponent.is_Integer and base.has(*self.discrete)):
            raise _refusal(expression, "such a power is not holonomic in general")
        inner, value = self.plan(base), self.leaf(exponent, expression)

        def run() -> Presentation:
            module, field = inner().module, self.algebra.field
            if module.rank != 1:
                raise _refusal(expression, f"{base} is not known to obey equations of order 1")
            count = int(exponent) if exponent.is_Integer else 0
            actions = [
                [[action[0][0] ** count if slope is None else action[0][0] * field(value())]]
                for action, slope in zip(module.actions, self.algebra.slopes, strict=True)
            ]
            return presented(Module(self.algebra, actions, 1), [[field.one]])

        return run

    def gammas(self, expression: Expression, exponent: int) -> Plan:
        import sympy

        if expression.has(*self.smooth):
            expanded = sympy.expand_func(expression)
            if leaves.obstacle(expanded, self.variables, self.variables) is None:
                return self.rational(expanded**exponent)
            raise _refusal(expression, "it obeys no differential equation; declare its variables in shifts=")
        algebra = algebra_of(field_of(["z"]), [shift("z")])
        parts = [
            self.composed(
                expression, Module(algebra, [[[algebra.field.symbol("z") ** (k * exponent)]]], 1), {"z": z}
            )
            for z, k in _GAMMAS[catalogue.name_of(expression)](*expression.args)
        ]
        return lambda: reduce(closure.product, (part() for part in parts))

    def special(self, expression: Expression, entry: catalogue.Entry, indices: Sequence[Expression]) -> Plan:
        pairs = list(zip(entry.indices, indices, strict=True))
        shifted = tuple(index for index, value in pairs if not self.is_constant(value))
        if any(index.operator is None for index in shifted):
            raise _refusal(expression, "its order must be constant")
        images = {index.name: value for index, value in pairs} | {"z": expression.args[-1]}
        return self.composed(expression, catalogue.system(entry, shifted), images)

    def composed(self, expression: Expression, module: Module, arguments: dict[str, Expression]) -> Plan:
        """The first coordinate of a system, at these values of all its names."""
        values = {name: self.leaf(value, expression) for name, value in arguments.items()}

        def run() -> Presentation:
            images = {name: value() for name, value in values.items()}
            first = matrices.identity(module.field, module.rank)[:1]
            return presented(*pullback(module, first, images, self.field, self.algebra))

        return self.named(expression, run)


def _indices(expression: Expression) -> set[Expression]:
    """The symbols that are integers, or stand where only a shift can act."""
    import sympy

    found = {symbol for symbol in expression.free_symbols if symbol.is_integer}
    for part in sympy.preorder_traversal(expression):
        if catalogue.name_of(part) in _GAMMAS:
            found |= part.free_symbols
        elif catalogue.name_of(part) in _SEQUENCES:
            found |= part.args[0].free_symbols
        elif part.is_Pow:
            found |= part.exp.free_symbols
        elif special := catalogue.entry_of(part):
            found = found.union(*(index.free_symbols for index in special[1]))
    return found


def _roles(
    expression: Expression, variables: Names | None, shifts: Names | None
) -> tuple[list[Expression], list[Expression]]:
    import sympy

    symbols = {symbol.name: symbol for symbol in expression.free_symbols}
    if len(symbols) < len(expression.free_symbols) or any(
        s.is_Dummy or not s.is_Symbol for s in symbols.values()
    ):
        raise InvalidInput("the expression needs plain symbols with different names")
    smooth, discrete = names_of(variables, "variables"), names_of(shifts, "shifts")
    if variables is None and shifts is None:
        indices = _indices(expression)
        smooth = tuple(sorted(name for name in symbols if symbols[name] not in indices))
        if _is_definite(expression, symbols.values()):
            # One index is shifted, and the others stay parameters.
            ends = [sympy.Tuple(*limit[1:]) for part in expression.atoms(sympy.Sum) for limit in part.limits]
            limits = sympy.Tuple(*ends).free_symbols & expression.free_symbols
            whole = {symbol for symbol in symbols.values() if symbol.is_integer}
            indices = limits or whole or indices & {symbols.get("n")} or indices
            smooth = tuple(name for name in smooth if symbols[name] not in indices)
        discrete = tuple(sorted(name for name in symbols if symbols[name] in indices))
    every = (*smooth, *discrete)
    if not every:
        raise InvalidInput("there is no variable: name one with variables= or shifts=")
    for name in every:
        if every.count(name) > 1:
            raise InvalidInput(f"{name} is declared twice")
        symbols.setdefault(name, sympy.Symbol(name))
    return [symbols[name] for name in smooth], [symbols[name] for name in discrete]


def read_formula(text: str, **further: Callable[..., Expression]) -> Any:
    """The expression of a text, in which special functions have SymPy's names in any letter case."""
    import sympy

    from dideals.symbolic.equations.from_text import BINDERS, formula_of

    names = (*catalogue.FUNCTIONS, *_GAMMAS, "fibonacci", "lucas")
    special = {name.lower(): getattr(sympy, name) for name in names}
    special["pochhammer"] = special["rf"] = sympy.RisingFactorial
    special["hyp0f1"] = special["hypergeometric0f1"] = lambda c, z: sympy.hyper([], [c], z)
    special["hyp1f1"] = special["hypergeometric1f1"] = lambda a, c, z: sympy.hyper([a], [c], z)
    special["hyp2f1"] = special["hypergeometric2f1"] = lambda a, b, c, z: sympy.hyper([a, b], [c], z)

    def definite(
        kind: type, body: Expression, variable: Expression, low: Expression, high: Expression
    ) -> Any:
        return kind(body, (variable, low, high))

    special |= {name: partial(definite, sympy.Sum if name == "sum" else sympy.Integral) for name in BINDERS}
    return formula_of(text, special | further)


def annihilator(
    expression: Expression,
    variables: Names | None = None,
    shifts: Names | None = None,
    **options: Unpack[Options],
) -> Any:
    """Equations of finite rank for a text or SymPy expression: in one variable an Operator, else an Ideal.

    `variables` get derivations, `shifts` get shifts, and other symbols are parameters. With neither,
    integer symbols and those in indices, exponents and factorials get shifts, and all others
    derivations. The rank need not be the least possible. Raises Unsupported, naming the
    subexpression that it cannot handle.

    The expression may hold sums and integrals, in a text as `sum(f, k, a, b)` and `integral(f, t, a, b)`.
    Their boundary terms are accounted for, and one symbol at most is shifted. The result then has `start`,
    the index from which it is proved, and `conditions` on the other symbols.

    >>> annihilator("sum(binomial(n, k)^2, k, 0, n)")
    <for n >= 0: (n + 1)*Sn - 4*n - 2>
    >>> annihilator("x*besselj(0, x)")
    operator('x^2*Dx^2 - x*Dx + x^2 + 1')
    >>> import sympy
    >>> n, x = sympy.symbols("n x")
    >>> annihilator(sympy.exp(x) * sympy.sin(x))
    operator('Dx^2 - 2*Dx + 2')
    >>> annihilator(sympy.binomial(2 * n, n))
    operator('(n + 1)*Sn - 4*n - 2')
    """
    import sympy

    if isinstance(expression, str):
        expression = read_formula(expression)
    if isinstance(expression, int):
        expression = sympy.Integer(expression)
    if not is_sympy(expression) or not isinstance(expression, sympy.Expr) or not expression.is_commutative:
        raise InvalidInput(
            f"annihilator needs a text or a scalar SymPy expression, not {type(expression).__name__}"
        )
    if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) and not expression.has(
        sympy.Sum, sympy.Integral
    ):
        raise InvalidInput(f"{expression} is not finite")

    def work() -> Any:
        smooth, discrete = _roles(expression, variables, shifts)
        if _is_definite(expression, [*smooth, *discrete]):
            from dideals.holonomic.definite.accounting import annihilated

            return annihilated(expression, smooth, discrete)
        found = _Builder(smooth, discrete).build(expression)
        return closure.finished(Presentation(*trimmed(found.algebra, found.basis), reduced=True), ())

    return controlled(work, options)
