"""The point transformation to a linear equation. Start at `linear_maps`.

`criterion` decides whether there is one. `directions` finds the curves on which the new variable t is
constant, `level_curves` a function t for them, and `new_unknown` the function u, by two quadratures along
them. `simpler_maps` uses the freedom that is left. `scalar_jets` proves the result; `linearisation` holds it.
"""
