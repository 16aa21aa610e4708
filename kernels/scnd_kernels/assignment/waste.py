"""Once the sites are decided: how much room each may leave empty, and its best knapsack that leaves no more."""

import numpy as np

from scnd_kernels.arrays import fill, sort_by
from scnd_kernels.assignment.core import (
    LIMIT,
    PRICE,
    PROFIT,
    ROOM,
    SLACK,
    WASTE,
    Core,
    freed_by_flip,
    plain_packing,
    priced_earning,
)
from scnd_kernels.assignment.fills import (
    BLURRED,
    CENTRE,
    LEEWAY,
    Fills,
    choose_grid,
    clear,
    extend,
    look_up,
    rounding,
    start_table,
)
from scnd_kernels.assignment.knapsack import Knapsack
from scnd_kernels.jit import helper
from scnd_kernels.problem import Indices, Meter, Net, spend
from scnd_kernels.tolerance import FIT


@helper
def limit_waste(net: Net, core: Core, fills: Fills, wanted: bool) -> bool:
    """Set the slack, the wastes and the grid, or lift the limits if not `wanted`; False if the demand cannot fit."""
    wastes, core.goal[SLACK] = core.sites[WASTE], np.inf
    fill(wastes, np.inf)
    if not wanted:
        return True
    choose_grid(fills, core.demand[: core.sizes[0]])
    slack = shared = 4 * FIT * net.total_demand
    for demand in core.demand[: core.sizes[0]]:
        slack, shared = slack - demand, shared - demand
    for site in range(len(wastes)):
        room, reach = core.sites[ROOM, site], 0.0
        for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
            reach += core.demand[core.owner[lane]]
        wastes[site] = max(room - reach, 0.0)  # stays empty whatever happens
        slack, shared = slack + room * (core.site_first[site + 1] > core.site_first[site]), shared + min(room, reach)
    for site in range(len(wastes)):
        wastes[site] = wastes[site] + shared if wastes[site] + shared < core.sites[ROOM, site] else np.inf
    core.goal[SLACK] = slack
    return shared >= 0


@helper
def pack_nearly_full(net: Net, core: Core, sack: Knapsack, fills: Fills, site: int, out: Indices, meter: Meter) -> int:
    """Set the site's profit, write its packed lanes to `out` and count them; -1 if the grid is too coarse to gain.

    Takes in the flips of least loss first, until one alone loses more than the best packing so far.
    """
    lanes, losses, order = core.by_site[core.site_first[site] : core.site_first[site + 1]], sack.profit, sack.order
    residue, earned = plain_packing(net, core, site)
    for index, lane in enumerate(lanes):
        order[index], losses[index] = index, abs(priced_earning(core, lane))
    sort_by(losses, order, len(lanes))
    clear(fills, len(lanes) + 1)
    fills.frame[CENTRE], fills.frame[LEEWAY] = residue, core.goal[LIMIT]
    start_table(fills, 0, core.sites[PRICE, site], core.sites[WASTE, site], core.goal[LIMIT])
    used, work, best = 0, 30 * len(lanes), look_up(fills, 0, residue)
    while used < len(lanes) and losses[order[used]] < best:
        fills.frame[LEEWAY] = best
        work += extend(fills, used, used + 1, freed_by_flip(core, lanes[order[used]]), losses[order[used]])
        used += 1
        best = min(best, look_up(fills, used, residue))
    spend(meter, work)
    profit, packed = earned - best * rounding(used), 0
    if profit >= core.sites[PROFIT, site] and fills.frame[BLURRED]:
        return -1
    for at in range(len(lanes) - 1, -1, -1):
        lane = lanes[order[at]]
        flipped = at < used and look_up(fills, at + 1, residue) < look_up(fills, at, residue)
        residue += freed_by_flip(core, lane) * flipped
        if (priced_earning(core, lane) > 0) != flipped:
            out[packed] = lane
            packed += 1
    core.sites[PROFIT, site] = profit
    return packed
