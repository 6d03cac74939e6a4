"""Certified numbers: every result is a ball that holds the value.

Start at `evaluate`. `given_numbers`, `starting_data`, `forcing_terms` and `routes` read its arguments, and
`accuracy` raises the precision until a result has its digits. The kernels are `stepping/` between ordinary
points, `singular/` at singular ends, and `connections/` for systems. `each_vertex`, and `numeric_solution`
with its `atlas`, serve many points. `loops/` has the monodromy, and `growth/` the asymptotics of sequences.
"""
