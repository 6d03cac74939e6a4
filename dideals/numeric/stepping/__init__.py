"""Continuation between ordinary points. Start at `continuation.along`.

`exact_equation` holds the equation and its singular points, and `subdivision` cuts a path into steps. A step
is a `local_equation` on the unit disk. `packed_terms`, `taylor_terms` or `block_sums` sums its series, at
few, more and many digits. `majorant` turns the residual of that sum into a bound for the error, and
`step_matrices` gives the balls. docs/method/numerics.md has the proof.
"""
