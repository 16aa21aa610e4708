"""Cells and the numbers in them, before any has a meaning."""
