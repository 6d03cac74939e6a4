"""The asymptotic expansion of a sequence that obeys a recurrence. Start at `asymptotics`.

`given_sequence` and `forced_sequence` read the input. `modes` has the formal solutions at infinity, exact and
in the order of their growth; `truncations` has their series in balls, and `limit_constants` the proved
constants of the sequence in that basis. `asymptotic_expansion` is the result, and `written_growth` writes it.
"""
