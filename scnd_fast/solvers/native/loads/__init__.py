"""The rules that give a site several load rows: `min_load`, `resources`, `reliability` and `scenarios`.

The sets of sites are listed under one capacity that the rules imply. Only their assignment knows all the rows.
"""
