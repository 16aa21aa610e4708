"""Every numeric tolerance of the project. Importing this does not import Numba."""

EQUAL = 1e-9
"""Objective values within this relative distance count as equal. It also applies to `limits`."""

PRUNE = EQUAL / 32
"""The search ignores gains smaller than this. The rest of `EQUAL` is left for merging designs that are nearly equal,
and for objectives that make up only a part of a weighted sum."""

TIE = 2 * PRUNE
"""Designs that are this close in the goals tie, and the other objectives decide between them."""

LEAST_SHARE = 1.1 * PRUNE / EQUAL
"""In a part of a weighted sum that is smaller than this share, the search may overlook a real gain."""

MERGE = 0.8 * EQUAL
"""Of two designs of a front that are this close, one is dropped at the end."""

FIT = 1e-12
"""A load may pass its capacity, or a lane `max_distance`, by this share, so that 0.1 + 0.2 fits 0.3."""

ROUNDING = 1e-13
"""Relative allowance for float64 rounding in a bound."""

LIMIT_SLACK = EQUAL - 5 * ROUNDING
"""The share by which a search lets a design pass one of the `limits`: all that its score will allow, less rounding."""

SINGLE = 2.0**-24
"""Relative error of one float32 operation. Bounds summed in float32 are lowered by a multiple of it."""

LAST_DIGITS = 4e-15
"""How far, relatively, a float64 may be from a decimal and still be read as that decimal."""

UNIT_MARGIN = 1e-4
"""The share of a common unit that is left above a limit rounded down to it, against rounding in the bounds."""

MOST_UNITS = 1e8
"""A total of more common units than this is treated as continuous, since the margin would drown in rounding."""
