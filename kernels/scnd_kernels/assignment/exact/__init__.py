"""Searches that prove what they do not find."""
