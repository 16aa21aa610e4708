"""What a design consists of: shares of customers, flows from plants, an assignment for each demand.

A dimension has the interface of a rule, and like one it is a module here and a line of `model/registry.py`.
"""
