"""The native engine: Python owns the loops and the threads, and kernels do one job per call.

docs/method.md explains the search, and why its results are proven.
"""
