"""Seeded random networks, solved through the public calls and judged by a reference that shares no code with them.

docs/testing.md says how to run it, and how an objective or a rule joins it.
"""
