"""Solving equations for their unknowns, with proofs that respect the branches of roots and logarithms.

Start at `isolation`. `near_points` proves an identity near a real point; `lowest_terms` factors.
"""
