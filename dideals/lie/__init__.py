"""Lie point symmetries. Start at `symmetries`. This folder loads SymPy.

`determining/` sets up the linear system that the symmetries obey, `generators/` solves it, and `algebra/`
studies the Lie algebra that they form; `optimal/` lists its subalgebras. `reduction/` uses the symmetries to
reduce and solve equations. `symmetry_cases` splits an equation's parameters into cases.
"""
