"""One-dimensional subalgebras up to the adjoint action. Start at `optimal_system`.

`stabilisers` normalises an element in the `layers` of a chain of ideals, with the orbits in a layer (`rays`)
and explicit group elements (`turns`). `strata` splits the free parameters into cases over the
`real_constants`, and `joining` undoes needless splits. `adjoint_table` exponentiates the commutators.
`chosen_basis` first makes the generators real, and closed under commutators.
"""
