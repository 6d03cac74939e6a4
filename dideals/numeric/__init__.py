"""Certified numbers: every result is a ball that holds the value.

`given_numbers` reads what users pass as a number, and `accuracy` raises the precision until a result has
the digits that were asked for.
"""
