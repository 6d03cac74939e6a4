"""One-dimensional subalgebras up to the adjoint action. Start at `optimal_system`.

`stabilisers` normalises an element layer by layer, with the `layers` of a chain of ideals, the orbits in one
layer (`rays`) and explicit group elements (`turns`). `strata` splits the free parameters into cases, over the
`real_constants`. `adjoint_table` exponentiates the commutators.
"""
