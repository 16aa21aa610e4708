"""A master lists the sets of sites that matter, and a subproblem solver decides each.

Python owns the loops and the threads, and kernels do one job per call. docs/method.md says why the results are proven.
"""
