"""A network's MILP as an MPS or LP file, for other solvers."""
