"""Local search over sets of sites: a greedy start, and the add, drop and swap neighbours of a set."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.candidates import Sets, add_set
from scnd_kernels.compiler import Struct, inline, kernel
from scnd_kernels.conditions import conditions_hold, has_rival
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import CLOSED, FREE, OPEN, Net
from scnd_kernels.shadows import covering
from scnd_kernels.simd import aligned
from scnd_kernels.sites.rows import blend, keep_nearest, nearest_total
from scnd_kernels.types import Floats, Floats2, Singles, Singles2, States

NO_LANE = 1e3  # the price of leaving a customer without a lane, where a whole design costs about 1


class Neighbourhood(Struct):
    nearest: Singles2  # (R, padded m), each customer's best lane among the kept sites
    row: Singles  # (padded m,)
    kept: Floats  # (K,), their fixed terms
    point: Floats  # (K,)
    totals: Floats  # (R,)
    site_costs: Floats  # (n,)


def new_neighbourhood(net: Net) -> Neighbourhood:
    layers, sites, width = net.coarse.shape
    rows, scratch = aligned(layers + 1, width), np.empty((2, len(net.fixed)))
    return Neighbourhood(
        nearest=rows[1:],
        row=rows[0],
        kept=scratch[0],
        point=scratch[1],
        totals=np.empty(layers),
        site_costs=np.empty(sites),
    )


@kernel
def greedy_set(net: Net, mix: Floats, space: Neighbourhood, out: Sets, meter: Meter) -> None:
    """Append a set built by adding the site that lowers a mix of the rows most, with each customer at its best lane.

    Only a site that leaves the demand within reach is added. `mix` is relative to each row's typical size.
    """
    _weigh_rows(net, mix, space)
    members, nearest, row = out.members[add_set(out, net.states, 0.0, 0.0)], space.nearest[0], space.row
    fill(nearest, NO_LANE)
    size, capacity, value = 0, 0.0, np.inf
    for site in range(len(members)):
        if members[site] == OPEN:
            blend(net.coarse, site, space.totals, row)
            keep_nearest(row, nearest, nearest)
            size, capacity, value = size + 1, capacity + net.capacity[site], nearest_total(nearest, nearest)
    while size < net.most:
        reach, left = capacity, net.most - size - 1
        for site in net.by_capacity:
            if left > 0 and members[site] == FREE and net.states[site] == FREE:
                reach, left = reach + net.capacity[site], left - 1
        best, least = -1, np.inf
        stopped = spend(meter, len(members) * len(row) // 4)
        for site in net.by_capacity:
            if members[site] == OPEN or net.states[site] == CLOSED:
                continue
            if best >= 0 and (stopped or reach + net.capacity[site] < net.total_demand):
                break
            blend(net.coarse, site, space.totals, row)
            candidate = space.site_costs[site] + nearest_total(row, nearest)
            if (best < 0 or candidate < least) and not has_rival(net, members, site):
                best, least = site, candidate
        enough = size >= net.fewest and capacity >= net.total_demand
        if best < 0 or (least >= value and enough and conditions_hold(net, members)):
            break
        members[best] = OPEN
        blend(net.coarse, best, space.totals, row)
        keep_nearest(row, nearest, nearest)
        size, capacity, value = size + 1, capacity + net.capacity[best], least - space.site_costs[best]


@inline
def _weigh_rows(net: Net, mix: Floats, space: Neighbourhood) -> None:
    """Set `site_costs`, and in `totals` the factor of each layer."""
    fill(space.site_costs, 0.0)
    fill(space.totals, 0.0)
    for row in range(len(mix)):
        size = net.rate[row] * net.typical[net.layer[row]]
        for term in net.fixed[row]:
            size += abs(term) * net.fewest / len(net.capacity)
        factor = mix[row] / size if size > 0 else 0.0
        space.totals[net.layer[row]] += factor * net.rate[row]
        for site in range(len(net.capacity)):
            space.site_costs[site] += factor * net.fixed[row, site]


@kernel
def neighbours(
    net: Net, members: States, prices: Singles, first: int, shadows: Floats2, space: Neighbourhood, out: Sets,
    meter: Meter,
) -> int:  # fmt: skip
    """Append the set itself and its neighbours, if the nearest-site bound leaves them uncovered.

    Goes through the site to drop from `first` (-1: none) until `out` may overflow, and returns where to go on;
    n at the end.
    """
    sites, hint = len(members), 0
    for dropped in range(first, sites):
        if dropped >= 0 and (members[dropped] != OPEN or net.states[dropped] == OPEN):
            continue
        if out.size + sites + 1 > len(out.bounds) or spend(meter, sites * (20 + space.nearest.size // 8)):
            return dropped
        size, capacity = _keep_sites(net, members, dropped, space)
        for added in range(-1, sites):
            adds = int(added >= 0)
            if adds and (members[added] == OPEN or net.states[added] == CLOSED):
                continue
            if not net.fewest <= size + adds <= net.most or capacity + adds * net.capacity[added] < net.total_demand:
                continue
            if not _bound_neighbour(net, added, space):
                continue
            shadow = covering(shadows, space.point, hint)
            if shadow >= 0:
                hint = shadow
                continue
            neighbour = add_set(out, members, space.totals[0], _depth(net, shadows, space))
            copy(prices, out.prices[neighbour])
            if dropped >= 0:
                out.members[neighbour, dropped] = FREE
            if adds:
                out.members[neighbour, added] = OPEN
                out.prices[neighbour, added] = prices[dropped] / 2 if dropped >= 0 else 0.0
            out.size -= int(not conditions_hold(net, out.members[neighbour]))
    return sites


@inline
def _keep_sites(net: Net, members: States, dropped: int, space: Neighbourhood) -> tuple[int, float]:
    """Set `nearest` and `kept` for the set without `dropped`, and return its size and capacity."""
    size, capacity = 0, 0.0
    fill(space.kept, 0.0)
    for layer in range(len(space.nearest)):
        fill(space.nearest[layer], np.inf)
    for site in range(len(members)):
        if members[site] == OPEN and site != dropped:
            size, capacity = size + 1, capacity + net.capacity[site]
            for layer in range(len(space.nearest)):
                keep_nearest(space.nearest[layer], net.coarse[layer, site], space.nearest[layer])
            for row in range(len(space.kept)):
                space.kept[row] += net.fixed[row, site]
    return size, capacity


@inline
def _bound_neighbour(net: Net, added: int, space: Neighbourhood) -> bool:
    """Set `totals` and `point` for the kept sites and `added` (-1: none); False if a customer has no lane."""
    for layer in range(len(space.nearest)):
        nearest = space.nearest[layer]
        space.totals[layer] = nearest_total(nearest, net.coarse[layer, added] if added >= 0 else nearest)
    for row in range(len(space.point)):
        fixed = space.kept[row] + (net.fixed[row, added] if added >= 0 else 0.0)
        space.point[row] = fixed + net.rate[row] * space.totals[net.layer[row]]
    return space.totals[0] < np.inf


@inline
def _depth(net: Net, shadows: Floats2, space: Neighbourhood) -> float:
    """Less than 0 by the share by which the lane totals may rise before the point is covered."""
    least = np.inf
    for shadow in range(len(shadows)):
        rise = 0.0
        for row in range(len(space.point)):
            missing = shadows[shadow, row] - space.point[row]
            if missing > 0:
                rise = max(rise, missing / (net.rate[row] * space.totals[net.layer[row]]))
        least = min(least, rise)
    return -least
