"""Local search over sets of sites: a greedy start, and the add, drop and swap neighbours of a set."""

import numpy as np

from scnd_kernels.archive import covering, cutoff
from scnd_kernels.arrays import copy, fill
from scnd_kernels.jit import kernel
from scnd_kernels.problem import (
    CLOSED,
    FREE,
    OPEN,
    Floats,
    Indices,
    Meter,
    Net,
    Sets,
    States,
    add_set,
    enter,
    leave,
    spend,
)
from scnd_kernels.simd import Singles
from scnd_kernels.sites.rows import blend, keep_nearest, nearest_total


@kernel
def greedy_set(
    net: Net, site_costs: Floats, factors: Floats, order: Indices, rows: Singles, out: Sets, meter: Meter
) -> None:
    """Append a set built by adding the site that lowers `site_costs` plus the blended nearest lanes most.

    `order` lists the sites, largest capacity first; only a site that leaves the demand within reach is added.
    `factors` must scale a design's lane total to about 1. `rows` (2, padded m) is scratch.
    """
    members, nearest, row = out.members[add_set(out, net.states, 0.0, 0.0)], rows[0], rows[1]
    fill(nearest, 1e3)  # the price of leaving a customer without a lane
    size, capacity, value = 0, 0.0, np.inf
    for site in range(len(members)):
        if members[site] == OPEN:
            blend(net, site, factors, row)
            keep_nearest(row, nearest, nearest)
            size, capacity, value = size + 1, capacity + net.capacity[site], nearest_total(nearest, nearest)
    while size < net.most:
        reach, left = capacity, net.most - size - 1
        for site in order:
            if left > 0 and members[site] == FREE and net.states[site] == FREE:
                reach, left = reach + net.capacity[site], left - 1
        best, least = -1, np.inf
        stopped = spend(meter, len(order) * len(row) // 4)
        for site in order:
            if members[site] == OPEN or net.states[site] == CLOSED:
                continue
            if best >= 0 and (stopped or reach + net.capacity[site] < net.total_demand):
                break
            blend(net, site, factors, row)
            candidate = site_costs[site] + nearest_total(row, nearest)
            if best < 0 or candidate < least:
                best, least = site, candidate
        if best < 0 or (least >= value and size >= net.fewest and capacity >= net.total_demand):
            break
        members[best] = OPEN
        blend(net, best, factors, row)
        keep_nearest(row, nearest, nearest)
        size, capacity, value = size + 1, capacity + net.capacity[best], least - site_costs[best]


@kernel
def neighbours(
    net: Net,
    members: States,
    prices: Singles,
    first: int,
    shadows: Floats,
    nearest: Singles,
    scratch: Floats,
    out: Sets,
    meter: Meter,
) -> int:
    """Append the neighbours of a set that the nearest-site bound leaves uncovered. Needs one layer.

    Goes through the site to drop from `first` (-1: none) until `out` may overflow, and returns where to go on;
    n at the end. `nearest` (padded m,) and `scratch` (3, K) are scratch.
    """
    enter(meter)
    sites, hint = len(members), 0
    kept, fixed, point = scratch[0], scratch[1], scratch[2]
    for dropped in range(first, sites):
        if dropped >= 0 and (members[dropped] != OPEN or net.states[dropped] == OPEN):
            continue
        if out.size[0] + sites + 1 > len(out.bounds) or spend(meter, sites * (20 + len(nearest) // 8)):
            return leave(meter, dropped)
        fill(nearest, np.inf)
        fill(kept, 0.0)
        size, capacity = 0, 0.0
        for site in range(sites):
            if members[site] == OPEN and site != dropped:
                keep_nearest(nearest, net.coarse[0, site], nearest)
                size, capacity = size + 1, capacity + net.capacity[site]
                for row in range(len(kept)):
                    kept[row] += net.fixed[row, site]
        for added in range(-1, sites):
            adds = int(added >= 0)
            if adds and (members[added] == OPEN or net.states[added] == CLOSED):
                continue
            if not net.fewest <= size + adds <= net.most or capacity + adds * net.capacity[added] < net.total_demand:
                continue
            bound = nearest_total(nearest, net.coarse[0, added] if adds else nearest)
            if bound == np.inf:
                continue
            for row in range(len(kept)):
                fixed[row] = kept[row] + adds * net.fixed[row, added]
                point[row] = fixed[row] + net.rates[row, 0] * bound
            shadow = covering(shadows, point, hint)
            if shadow >= 0:
                hint = shadow
                continue
            promise = bound / (cutoff(shadows, fixed, net.rates) + 1e-300)
            neighbour = add_set(out, members, bound, promise)
            copy(prices, out.prices[neighbour])
            if dropped >= 0:
                out.members[neighbour, dropped] = FREE
            if adds:
                out.members[neighbour, added] = OPEN
                out.prices[neighbour, added] = prices[dropped] / 2 if dropped >= 0 else 0.0
    return leave(meter, sites)
