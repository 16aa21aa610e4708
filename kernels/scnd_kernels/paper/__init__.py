"""Kernels of the paper's heuristics: greedy assignment, the two enumerations, and the grid."""
