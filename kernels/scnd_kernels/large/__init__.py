"""Kernels of the search for networks with many open sites or many lanes. Their work follows the lanes that are near."""
