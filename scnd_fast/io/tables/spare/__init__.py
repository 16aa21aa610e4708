"""Sheets and files that no name has claimed, and advice on what they may be."""
