"""Numbers for first-order systems, in one variable or in several.

Start at `system_values`. `ball_connection` restricts a system to a segment, `matrix_steps` goes along one
with the sums of `integer_series`, and `system_paths` along a polygon and round apparent poles. `radial_start`
leaves a singular point, in the basis of `simple_basis` and with the exact data of `first_terms`.
`exact_lines` gives scalar equations: for many digits, for the limits of `locus_ends`, and `within_locus`.
"""
