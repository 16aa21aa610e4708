"""Rough figures from a sample of the lanes: how many sites will open, and how large each objective is."""

from typing import NamedTuple, cast

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.objectives import Sum
from scnd_fast.model.objectives.kinds import Lanes
from scnd_fast.solvers.statement import Statement

SAMPLE = 64
"""Customers."""


class Sizing(NamedTuple):
    """Attributes:
    typical_open, most_open: the mean and the most, over the goals, of the sites that a good design opens.
    typical: a positive value for each goal, then for each capped objective.
    """

    typical_open: int
    most_open: int
    typical: Floats


def estimate(statement: Statement) -> Sizing:
    """With k of n sites open, a customer goes to about its (n / 2k)-th cheapest, and the sites are cheap ones."""
    network, structure = statement.network, statement.structure
    customers, sites = network.num_customers, network.num_sites
    sample = np.linspace(0, customers - 1, min(SAMPLE, customers)).astype(np.int64)
    lanes, allowed = Lanes.between(sample[:, None], np.arange(sites)), structure.allowed[sample]
    if structure.reach < np.inf:
        allowed = allowed & (network.lanes.distance[lanes.both] <= structure.reach)
    held = np.cumsum(np.sort(structure.capacity_for(network.demand))[::-1])
    covering = sites / max(float(np.median(allowed.sum(axis=1))), 1.0)
    fewest = max(np.searchsorted(held, network.demand.sum()) + 1, structure.min_open, round(covering))
    counts = np.arange(min(fewest, structure.max_open), structure.max_open + 1)
    best, typical = [], []
    capped = [row for row, limit in zip(statement.rows, statement.limits, strict=True) if limit < np.inf]
    for mix in (*statement.goals, *capped):
        sums = [(cast(Sum, network.objective(name)), factor) for name, factor in mix.items()]
        values = np.sum([factor * objective.lane_terms(network, lanes) for objective, factor in sums], axis=0)
        dearest = values.max(axis=1, where=allowed, initial=0, keepdims=True)
        ranked = np.sort(np.where(allowed, values, dearest), axis=1).mean(axis=0) * customers
        fixed = np.sum([factor * objective.site_terms(network) for objective, factor in sums], axis=0)
        totals = np.interp((sites / counts - 1) / 2, np.arange(sites), ranked) + counts * np.quantile(fixed, 0.3)
        best.append(counts[totals.argmin()])
        typical.append(totals.min())
    sizes = np.array(typical)
    opened = best[: statement.objectives]
    return Sizing(round(float(np.mean(opened))), int(max(opened)), np.where(sizes > 0, sizes, sizes.max() or 1.0))
