"""The search for networks with many open sites or many lanes: local search for designs, weighted bounds for a proof.

`entry` is the way in. docs/method.md explains the method.
"""
