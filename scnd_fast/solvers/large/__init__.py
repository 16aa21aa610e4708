"""The search for networks with many open sites or many lanes: local search for designs, weighted bounds for a proof.

docs/method.md explains the method.
"""
