"""Numba kernels of scnd-fast: flat arrays in and out. Private; any release may change them."""
