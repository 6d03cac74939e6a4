"""Monodromy. Start at `monodromy`.

`named_roots` gives each singular point its exact name, `tree_of_loops` lays out loops around them in exact
arithmetic, and `monodromy_list` is what users get.
"""
