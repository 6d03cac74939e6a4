"""First integrals of an ODE from its symmetries. Start at `first_integrals`.

`motion` is the equation as a vector field. `determinants` needs no quadrature; `subalgebras` finds a solvable
chain, and `lie_bianchi` integrates along it; `level_sets` finds a last integral; `schwarzian` serves sl(2).
"""
