"""The point transformation to a linear equation. Start at `linear_maps`.

`criterion` decides whether there is one. `directions` finds the curves on which the new variable t is
constant, and `level_curves` a function t for them; the new unknown then takes two quadratures along these
curves. `scalar_jets` proves the result, and `linearisation` holds it.
"""
