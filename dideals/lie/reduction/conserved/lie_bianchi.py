"""First integrals by quadratures, along a solvable chain of symmetries (Lie and Bianchi).

The forms that are dual to the symmetries and vanish on the solutions obey dω + ½[ω, ω] = 0, so the last one
is closed: it is dI. Then exp(I·ad X)·ω obeys the equations of the next smaller algebra, with no restriction
to a level of I (Fels, Foundations of Computational Mathematics 7, 2007).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import sympy

from dideals.fields import matrices
from dideals.lie.reduction.conserved.level_sets import solved_for
from dideals.lie.reduction.conserved.motion import Direction, Motion
from dideals.lie.reduction.conserved.subalgebras import Chain
from dideals.lie.reduction.groups.constant_matrices import matrix_exponential
from dideals.lie.reduction.groups.short_forms import locally
from dideals.lie.reduction.potentials import by_turns
from dideals.lie.reduction.tidying import Formulas, derived, placed, tidy, vanishes
from dideals.symbolic.expressions import Expression
from dideals.symbolic.proofs.zero import independent

Form = list[Expression]


def dual_forms(fields: Sequence[Direction], coordinates: Sequence[Expression]) -> list[Form]:
    """For as many independent fields as there are coordinates."""
    size = len(coordinates)
    formulas = Formulas(field[key] for key in coordinates for field in fields)
    inverse = matrices.inverse([formulas.values[k : k + size] for k in range(0, size * size, size)])
    return [list(map(formulas.written, row)) for row in inverse]


def _with_joined_logarithms(potential: Expression) -> Expression:
    """Conjugate factors share one, so that the exponential holds √(p² − 1) and not two roots."""
    groups: dict[tuple[Expression, frozenset[Expression]], Expression] = {}
    rest = sympy.S.Zero
    for term in sympy.Add.make_args(potential):
        weight, call = term.as_independent(sympy.log, as_Add=False)
        if isinstance(call, sympy.log):
            key = weight, frozenset(call.free_symbols)
            groups[key] = groups.get(key, sympy.S.One) * call.args[0]
        else:
            rest += term
    return rest + sympy.Add(*(weight * sympy.log(inner) for (weight, _), inner in groups.items()))


def _twisted(forms: Sequence[Form], adjoint: Expression, potential: Expression) -> list[Form]:
    size, time = len(forms), sympy.Dummy()
    if (block := adjoint[:size, :size]).is_zero_matrix:
        return list(forms)
    potential = _with_joined_logarithms(potential)
    growth = matrix_exponential(block, time).applyfunc(lambda entry: tidy(entry.xreplace({time: potential})))
    return [list(map(tidy, row)) for row in (growth * sympy.Matrix(forms)).tolist()]


def _potentials(forms: list[Form], chain: Chain, coordinates: Sequence[Expression]) -> Iterator[Expression]:
    """From the top of the chain, until a form has no potential with Integrals in one variable each."""
    while forms and (potential := by_turns(forms.pop(), coordinates)) is not None:
        yield potential
        forms = _twisted(forms, chain.adjoints[len(forms)], potential) if forms else []


def _forms(motion: Motion, chain: Chain) -> list[Form]:
    return dual_forms([*chain.symmetries, motion.field], motion.coordinates)[:-1]


def directly(motion: Motion, chain: Chain) -> Iterator[Expression]:
    return _potentials(_forms(motion, chain), chain, motion.coordinates)


def open_forms(motion: Motion, chain: Chain) -> list[Form]:
    """The forms that are left where `directly` stops. The first is closed, and others may be."""
    forms = _forms(motion, chain)
    while (potential := by_turns(forms[-1], motion.coordinates)) is not None and len(forms) > 1:
        forms = _twisted(forms[:-1], chain.adjoints[len(forms) - 1], potential)
    return forms[::-1]


def along_invariant(motion: Motion, chain: Chain) -> Iterator[Expression]:
    """With the chain's invariant as a coordinate, what has no closed form is an integral by it alone."""
    level = sympy.Symbol("invariant'")
    for invariant in invariants_of(motion, chain):
        for key, value in islice(solved_for(invariant, level, motion.coordinates[::-1]), 1):
            new, pulled = [level if each == key else each for each in motion.coordinates], []
            for form in _forms(motion, chain):
                own = {
                    c: tidy(placed(entry, {key: value}))
                    for c, entry in zip(motion.coordinates, form, strict=True)
                }
                pulled.append([tidy(own.get(c, sympy.S.Zero) + own[key] * value.diff(c)) for c in new])
            signed, signs = _with_signs(sympy.ImmutableMatrix(pulled), motion.coordinates)
            if signs:
                images = {level: invariant} | {
                    sign: _sign(placed(base, {level: invariant})) for base, sign in signs.items()
                }
                for potential in _potentials(signed.tolist(), chain, new):
                    yield sympy.Add(*(tidy(placed(term, images)) for term in sympy.Add.make_args(potential)))
            for potential in _potentials([list(map(locally, form)) for form in pulled], chain, new):
                # Beside an Integral, a root must keep the branch that it has in the integrand.
                short = tidy if potential.has(sympy.Integral) else locally
                terms = sympy.Add.make_args(potential)
                yield sympy.Add(*(short(placed(term, {level: invariant})) for term in terms))


def _with_signs(forms: Expression, coordinates: Sequence[Expression]) -> tuple[Expression, Direction]:
    """With s·a·√b for √(a²·b), and for each a the symbol s of its sign."""
    signs: dict[Expression, Expression] = {}
    images = {}
    for root in sympy.ordered(forms.atoms(sympy.Pow)):
        if root.exp.is_Rational and root.exp.q == 2:
            formulas = Formulas([root.base])
            number, factors = formulas.factors(formulas.values[0])
            outside = sympy.Mul(*(factor ** (count // 2) for factor, count in factors))
            if outside.has(*coordinates):
                odd = (factor for factor, count in factors if count % 2)
                sums, others = sympy.sift(odd, _is_sum_of_squares, binary=True)
                inside = sympy.sqrt(number * sympy.Mul(*others)) * sympy.Mul(*map(sympy.sqrt, sums))
                sign = signs.setdefault(outside, sympy.Dummy())
                images[root] = sign * (outside * inside) ** (2 * root.exp)
    return forms.xreplace(images).applyfunc(tidy) if images else forms, signs


def _sign(function: Expression) -> Expression:
    """That of a real function, as √(f²)/f."""
    pairs = (each.as_base_exp() for each in sympy.Mul.make_args(tidy(function)))
    odd = sympy.Mul(*(base for base, power in pairs if power.is_odd and not _is_sum_of_squares(base)))
    return sympy.sqrt(odd**2) / odd


def _is_sum_of_squares(function: Expression) -> bool:
    return bool(
        function.xreplace({each: sympy.Dummy(real=True) for each in function.free_symbols}).is_nonnegative
    )


def invariants_of(motion: Motion, chain: Chain) -> list[Expression]:
    """Functions on the jets that the chain leaves fixed.

    If it is transitive on the lower jets, the same quadratures give coordinates of its group there, and with
    them forms that are invariant. The ratios of their values on the total derivative are invariants.
    """
    fields, size = chain.symmetries, len(chain.symmetries)
    lower = motion.coordinates[:size]
    if len(independent([[field[key] for key in lower] for field in fields])) < size:
        formulas = Formulas(field[key] for key in lower for field in fields)
        rows = matrices.echelon(formulas.values[k : k + size] for k in range(0, size * size, size))[0]
        found = [motion.variable, *(formulas.written(entry) for row in rows for entry in row)]
    else:
        forms = dual_forms(fields, lower)
        for k in reversed(range(size)):
            if chain.adjoints[k].is_zero_matrix:
                continue
            if (potential := by_turns(forms[k], lower)) is None:
                return []
            forms = _twisted(forms, chain.adjoints[k], potential)
        speeds = [
            tidy(sympy.Add(*(a * motion.field[c] for a, c in zip(f, lower, strict=True)))) for f in forms
        ]
        found = [tidy(a / b) for a in speeds for b in speeds if b != 0]
    moving = (each.as_independent(*motion.coordinates, as_Add=False)[1] for each in found)
    ordered = sorted(
        dict.fromkeys(each for each in moving if each.has(*motion.coordinates)),
        key=lambda e: (sympy.denom(e).has(motion.jets[-1]), e.count_ops()),
    )
    return [each for each in ordered if all(vanishes(derived(each, field)) for field in fields)][:1]
