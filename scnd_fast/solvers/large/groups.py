"""Groups of neighbouring customers, small in both extent and demand."""

import numpy as np

from scnd_fast.model.checks import Floats, Indices

_SPLIT_SHARE = 0.6
"""Each round halves this share of the groups, the worst first."""
_HEAVY = 4
"""A group with so many times the final mean demand is among the worst, however compact it is."""


def grouped(points: Floats, demand: Floats, count: int) -> Indices:
    """Return a group for each customer. The groups are numbered from 0, and are `count` at most.

    A group is cut across its widest axis. Customers in one spot are cut by their order, so that none gets too heavy.
    """
    spread = np.ptp(points, axis=0).max() or 1.0
    order = np.linspace(0, 1e-3, len(points))
    axes = [*((points - points.mean(axis=0)) / spread).T[np.ptp(points, axis=0) > 0], order]
    weight, group, groups = demand + 1e-3 * (demand.mean() or 1.0), np.zeros(len(points), np.int64), 1
    while groups < count:
        total = np.bincount(group, weight)
        offsets = np.array([axis - (np.bincount(group, weight * axis) / total)[group] for axis in axes])
        moments = np.array([np.bincount(group, weight * offset**2) for offset in offsets])
        beyond = np.take_along_axis(offsets, moments.argmax(axis=0)[group][None], axis=0)[0] > 0
        divisible = np.flatnonzero((np.bincount(group, beyond) > 0) & (np.bincount(group, ~beyond) > 0))
        if not len(divisible):
            break
        is_heavy = total > _HEAVY * total.sum() / count
        badness = (np.where(is_heavy, total.sum() * len(axes), moments.sum(axis=0)) * total)[divisible]
        cut = divisible[np.argsort(-badness)[: min(int(_SPLIT_SHARE * groups) + 1, count - groups)]]
        new = np.arange(groups)
        new[cut] = groups + np.arange(len(cut))
        group, groups = np.where(beyond, new[group], group), groups + len(cut)
    return group
