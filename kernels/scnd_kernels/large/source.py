"""All lanes of a network, one customer's at a time: measured from positions, or read from a list.

Each objective's lane term is a mix of a few *basis* values and of the site's handling rate. Where lanes are measured,
the one basis value is demand × distance.
"""

import math

import numpy as np

from scnd_kernels.compiler import Shared, Struct, helper, inline
from scnd_kernels.types import Floats, Floats2, Indices, Ints

_SERIES_EXACT = 0.05
"""Up to this sine, `low_arcsine` is exact in float64."""


class Source(Struct):
    demand: Floats
    room: Floats  # per site: its capacity with the tolerance, and -1 if it is closed
    measured: bool
    points: Floats2  # customers × 3, if measured; on the globe, on a sphere of diameter 1
    site_points: Floats2  # 3 × sites
    on_globe: bool
    scale: float  # from a length between points, or an arc's half angle, to a distance
    reach: float  # the longest usable lane
    starts: Ints  # per customer, into the next two: its lanes, or the exceptions among its measured ones
    sites: Indices
    basis: Floats2  # basis × lanes
    stop: Shared[bool]


class Row(Struct):
    """One customer's lanes. A lane that cannot be used has an infinite first basis value."""

    sites: Indices  # for measured lanes, always every site in order
    basis: Floats2


class Mix(Struct):
    """A weighted sum of objectives."""

    basis: Floats
    handling: Floats  # per site and unit of demand
    fixed: Floats


@helper
def read_row(source: Source, customer: int, row: Row, exact: bool) -> int:
    """Fill the row and return its length. Unless `exact`, long arcs may come out a little too short."""
    demand = source.demand[customer]
    if not source.measured:
        start, count = source.starts[customer], source.starts[customer + 1] - source.starts[customer]
        for at in range(count):
            row.sites[at] = source.sites[start + at]
        for layer in range(len(row.basis)):
            for at in range(count):
                row.basis[layer, at] = source.basis[layer, start + at]
        return count
    values, room, (xs, ys, zs) = row.basis[0], source.room, source.site_points
    x, y, z = source.points[customer]
    for site in range(len(room)):
        values[site] = math.sqrt((xs[site] - x) ** 2 + (ys[site] - y) ** 2 + (zs[site] - z) ** 2)
    if source.on_globe and exact:
        for site in range(len(room)):
            sine = values[site]
            values[site] = low_arcsine(sine) if sine <= _SERIES_EXACT else math.asin(min(sine, 1.0))
    elif source.on_globe:
        for site in range(len(room)):
            values[site] = low_arcsine(values[site])
    scale, reach = source.scale, source.reach
    for site in range(len(room)):
        length = values[site] * scale
        values[site] = length * demand if (length <= reach) & (demand <= room[site]) else np.inf
    for at in range(source.starts[customer], source.starts[customer + 1]):
        values[source.sites[at]] = source.basis[0, at]
    return len(room)


@inline
def low_arcsine(sine: float) -> float:
    """The first terms of its series, all of which are positive."""
    square = sine * sine
    tail = 15 / 336 + square * (105 / 3456 + square * (945 / 42_240))
    return sine * (1 + square * (1 / 6 + square * (3 / 40 + square * tail)))
