"""Paths that start or end at a regular singular point.

Start at `singular_ends`, which joins such an end to an ordinary point near it. `local_basis` has the exact
solutions there, `log_series` sums them with the bound of `log_tails`, and `limit_values` takes a limit.
"""
