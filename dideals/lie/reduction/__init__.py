"""Using symmetries. `tidying` (normal forms, the test for zero) and `potentials` (quadratures) serve all."""
