"""Whether an ODE of order n ≥ 3 is linear in some coordinates, from its abstract algebra.

An abelian algebra of dimension n ≥ 3 in the plane has rank one, since only two fields commute with ∂t and
∂u. So it is spanned by fields fᵢ(t)·∂u, and an equation of order n that admits these is linear. Conversely,
a linear equation has such an ideal A, the scaling, and a part of sl(2) of dimension 0, 1 or 3 (Mahomed and
Leach, 1990). In each case A is the part of the derived algebra on which the Killing form vanishes.
Lyakhov, Gerdt and Michels (2017) decide by the same algebra.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

from dideals.fields import matrices
from dideals.lie.algebra.structure import Structure


def obstacle(order: int, dimension: int | float, algebra: Callable[[], Structure]) -> str | None:
    """Why no point transformation makes the equation linear; None if one does."""
    if order == 2:
        sizes, listed = [8], "8"
    else:
        sizes = [order + 1, order + 2, order + 4]
        listed = f"{sizes[0]}, {sizes[1]} or {sizes[2]}"
    if dimension not in sizes:
        return f"its symmetries have dimension {dimension}, where a linear one of order {order} has {listed}"
    if order == 2:
        return None
    structure = algebra()
    derived = structure.derived_series()[:2][-1]
    products = matrices.multiply(structure.killing_form(), matrices.transpose(derived)) if derived else []
    ideal = [
        matrices.combine(row, derived) for row in matrices.kernel(structure.field, products, len(derived))
    ]
    if len(ideal) == order and not any(any(structure.bracket(*pair)) for pair in combinations(ideal, 2)):
        return None
    return f"its symmetries have no abelian subalgebra of dimension {order}, as those of a linear one do"
