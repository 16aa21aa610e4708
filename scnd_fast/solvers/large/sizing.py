"""Rough figures from a sample of the lanes: how many sites will open, and how large each objective is."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import MATRIX_UP_TO, MAX_MATRIX
from scnd_fast.model.objectives import Sum
from scnd_fast.model.objectives.kinds import Lanes

SAMPLE = 64
"""Customers."""
MANY_OPEN = 28
"""With fewer open sites, the exact search is the quicker, unless the lanes are too many for it."""
SETUP_SECONDS = 4e-7
"""Per lane, generously: what the exact search takes before it can be stopped."""


class Sizing(NamedTuple):
    """Attributes:
    typical_open, most_open: the mean and the most, over the goals, of the sites that a good design opens.
    typical: a positive value for each goal, then for each capped objective.
    """

    typical_open: int
    most_open: int
    typical: Floats


def exact_fits(network: Instance, seconds: float | None) -> bool:
    """Whether the exact search has the memory for the network, and can get going within the time."""
    lanes = network.allowed.size
    return lanes <= MAX_MATRIX and (seconds is None or seconds > (lanes > MATRIX_UP_TO) * lanes * SETUP_SECONDS)


def estimate(network: Instance, goals: Sequence[Mix]) -> Sizing:
    """With k of n sites open, a customer goes to about its (n / 2k)-th cheapest, and the sites are cheap ones."""
    customers, sites = network.num_customers, network.num_sites
    sample = np.linspace(0, customers - 1, min(SAMPLE, customers)).astype(np.int64)
    lanes, allowed = Lanes.between(sample[:, None], np.arange(sites)), network.allowed[sample]
    if network.max_distance is not None:
        allowed = allowed & (network.lanes.distance[lanes.both] <= network.max_distance)
    held = np.cumsum(np.sort(network.capacity)[::-1])
    covering = sites / max(float(np.median(allowed.sum(axis=1))), 1.0)
    fewest = max(np.searchsorted(held, network.demand.sum()) + 1, network.min_open, round(covering))
    counts = np.arange(min(fewest, network.most_open), network.most_open + 1)
    best, typical = [], []
    for mix in (*goals, *({name: 1.0} for name in network.limits)):
        sums = [(cast(Sum, network.objective(name)), factor) for name, factor in mix.items()]
        values = np.sum([factor * objective.lane_terms(network, lanes) for objective, factor in sums], axis=0)
        dearest = values.max(axis=1, where=allowed, initial=0, keepdims=True)
        ranked = np.sort(np.where(allowed, values, dearest), axis=1).mean(axis=0) * customers
        fixed = np.sum([factor * objective.site_terms(network) for objective, factor in sums], axis=0)
        totals = np.interp((sites / counts - 1) / 2, np.arange(sites), ranked) + counts * np.quantile(fixed, 0.3)
        best.append(counts[totals.argmin()])
        typical.append(totals.min())
    sizes = np.array(typical)
    opened = best[: len(goals)]
    return Sizing(round(float(np.mean(opened))), int(max(opened)), np.where(sizes > 0, sizes, sizes.max() or 1.0))
