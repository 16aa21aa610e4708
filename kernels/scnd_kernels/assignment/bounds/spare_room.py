"""Once the sites are decided: how much room each may leave empty, and its best knapsack that leaves no more."""

import numpy as np

from scnd_kernels.arrays import sort_by
from scnd_kernels.assignment.bounds.knapsack import Knapsack
from scnd_kernels.assignment.bounds.loss_tables import (
    LossTables,
    choose_grid,
    clear,
    extend,
    look_up,
    rounding,
    start_table,
)
from scnd_kernels.assignment.core import Core, freed_by_flip, plain_packing, priced_earning
from scnd_kernels.compiler import helper
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import FIT
from scnd_kernels.types import Indices


@helper
def limit_waste(net: Net, core: Core, tables: LossTables) -> bool:
    """Set the slack, the wastes and the grid; False if the demand cannot fit."""
    wastes = core.waste
    choose_grid(tables, core.demand[: core.customers])
    slack = shared = 4 * FIT * net.total_demand
    for demand in core.demand[: core.customers]:
        slack, shared = slack - demand, shared - demand
    for site in range(len(wastes)):
        room, reach = core.room[site], 0.0
        for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
            reach += core.demand[core.owner[lane]]
        wastes[site] = max(room - reach, 0.0)  # stays empty whatever happens
        slack, shared = slack + room * (core.site_first[site + 1] > core.site_first[site]), shared + min(room, reach)
    for site in range(len(wastes)):
        wastes[site] = wastes[site] + shared if wastes[site] + shared < core.room[site] else np.inf
    core.slack = slack
    return shared >= 0


@helper
def pack_nearly_full(
    net: Net, core: Core, sack: Knapsack, tables: LossTables, site: int, out: Indices, meter: Meter
) -> int:
    """Set the site's profit, write its packed lanes to `out` and count them; -1 if the grid is too coarse to gain.

    Takes in the flips of least loss first, until one alone loses more than the best packing so far.
    """
    lanes, losses, order = core.by_site[core.site_first[site] : core.site_first[site + 1]], sack.profit, sack.order
    residue, earned = plain_packing(net, core, site)
    for index, lane in enumerate(lanes):
        order[index], losses[index] = index, abs(priced_earning(core, lane))
    sort_by(losses, order, len(lanes))
    clear(tables, len(lanes) + 1)
    tables.centre, tables.leeway = residue, core.criterion.limit
    start_table(tables, 0, core.price[site], core.waste[site], core.criterion.limit)
    used, work, best = 0, 30 * len(lanes), look_up(tables, 0, residue)
    while used < len(lanes) and losses[order[used]] < best:
        tables.leeway = best
        work += extend(tables, used, used + 1, freed_by_flip(core, lanes[order[used]]), losses[order[used]])
        used += 1
        best = min(best, look_up(tables, used, residue))
    spend(meter, work)
    profit, packed = earned - best * rounding(used), 0
    if profit >= core.profit[site] and tables.blurred:
        return -1
    for at in range(len(lanes) - 1, -1, -1):
        lane = lanes[order[at]]
        flipped = at < used and look_up(tables, at + 1, residue) < look_up(tables, at, residue)
        residue += freed_by_flip(core, lane) * flipped
        if (priced_earning(core, lane) > 0) != flipped:
            out[packed] = lane
            packed += 1
    core.profit[site] = profit
    return packed
