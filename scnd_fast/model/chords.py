"""Linear rows that a load row with a variance implies."""

from typing import Any, NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats, Indices
from scnd_kernels.tolerance import FIT

ROW_FITS = 1 + 100 * FIT
"""Allows for rounding in a row's roots. What that lets in is cut off."""


class Chords(NamedTuple):
    """Per site: a full one has a variance from `low` to `high`. Between them, its root lies above their chord."""

    low: Floats
    high: Floats
    capacity: Floats
    binds: Any  # false where all customers fit together

    @property
    def slopes(self) -> Floats:
        roots = np.sqrt(self.low) + np.sqrt(self.high)
        return np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)

    def most(self, slope: float) -> Floats:
        """Return the most that load + slope × variance can be at each site."""
        return self.capacity + np.maximum(*(slope * ends - np.sqrt(ends) for ends in (self.low, self.high)))


def chords(demand: Floats, variance: Floats, capacity: Floats) -> Chords:
    """Filled with the steadiest customers a site has the least variance, and with the least steady the most."""
    order = np.argsort(np.arctan2(variance, demand), kind="stable")
    low, fitting = _fill(demand[order], variance[order], capacity)
    high, count = _fill(demand[order[::-1]], variance[order[::-1]], capacity * ROW_FITS)
    return Chords(low[fitting], high[np.minimum(count + 1, len(order))], capacity, fitting < len(order))


def _fill(demand: Floats, variance: Floats, capacity: Floats) -> tuple[Floats, Indices]:
    """Return the variance of the first 0, 1, 2, ... customers, and how many of them fit each site."""
    sums = np.append(0.0, variance.cumsum())
    return sums, np.searchsorted(demand.cumsum() + np.sqrt(sums[1:]), capacity, side="right")
