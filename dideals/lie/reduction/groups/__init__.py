"""One-parameter groups: their invariants and flows, and the equations that they reduce.

`charts` straightens a vector field, block by block (`field_blocks`), and `new_coordinates` carries equations
into a chart. `field_invariants`, `flows`, `similarity` (PDEs) and `order_reduction` (ODEs) stand on them.
"""
