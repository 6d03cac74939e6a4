"""Using symmetries.

`groups/` has flows, invariants and reductions, `linearising/` the map to a linear equation, `conserved/`
first integrals, and `solving/` the nonlinear part of `dsolve`. `tidying` (normal forms, the test for zero),
`potentials` (quadratures) and `isolating/` (solving for an unknown) serve them all.
"""
