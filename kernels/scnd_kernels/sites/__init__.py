"""Kernels that choose sets of sites: they output candidates, and never assign a customer."""
