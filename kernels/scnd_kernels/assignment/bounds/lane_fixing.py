"""What flipping a lane (see loss_tables.py) adds to the knapsack bound, and the lanes that this rules out."""

import numpy as np

from scnd_kernels.assignment.bounds.lagrangian import Lagrangian
from scnd_kernels.assignment.bounds.loss_tables import clear, extend, look_up, rounding, start_table
from scnd_kernels.assignment.core import Core, freed_by_flip, plain_packing, priced_earning
from scnd_kernels.compiler import helper
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import CLOSED, OPEN, Net
from scnd_kernels.types import States


@helper
def price_flips(net: Net, core: Core, space: Lagrangian, gap: float, meter: Meter) -> None:
    """Set `space.flips`, from the evaluation that left the bound `gap` under the limit.

    A site's knapsack earns at most its priced room plus its lanes' positive priced earnings, less its loss. A flip
    loses its own priced earning, and then at least what the site's table shows for the residue that it leaves.
    """
    tables, work = space.tables, 0
    for site in range(len(net.capacity)):
        lanes = core.by_site[core.site_first[site] : core.site_first[site + 1]]
        residue, earned = plain_packing(net, core, site)
        lost, last = earned - core.profit[site], 0
        tabled = core.slack < np.inf and len(lanes) > 0
        if tabled:
            clear(tables, len(lanes) + 1)
            tables.centre, tables.leeway = residue, (lost + gap) / rounding(len(lanes))
            start_table(tables, 0, core.price[site], core.waste[site], 2 * tables.leeway)
            for lane in lanes:
                loss = abs(priced_earning(core, lane))
                if loss < tables.leeway:
                    work += extend(tables, last, last + 1, freed_by_flip(core, lane), loss)
                    last += 1
        for lane in lanes:
            rest = look_up(tables, last, residue + freed_by_flip(core, lane)) * rounding(last) if tabled else 0.0
            space.flips[lane] = max(abs(priced_earning(core, lane)) + rest - lost, 0.0)
            if core.waste[site] == np.inf:  # a knapsack that may stop short could as well leave the lane out
                space.flips[lane] = max(space.flips[lane], core.cost[lane] - core.multipliers[core.owner[lane]])
    spend(meter, work + 10 * core.lanes)


@helper
def drop_lanes(core: Core, space: Lagrangian, states: States) -> int:
    """Set `space.penalties`; remove from `live` the lanes that reach the limit, and count them."""
    sites, kept, customer = len(states), 0, 0
    for number, pinned in enumerate(core.pinned):
        if pinned >= 0:
            core.live[kept] = number * sites + pinned
            kept += 1
            continue
        leaving = 0.0
        for lane in range(core.first[customer], core.first[customer + 1]):
            if states[core.site[lane]] == OPEN and priced_earning(core, lane) > 0:
                leaving += space.flips[lane]
        for lane in range(core.first[customer], core.first[customer + 1]):
            site, penalty = core.site[lane], leaving + space.flips[lane]
            if priced_earning(core, lane) > 0:
                penalty = leaving - space.flips[lane] * (states[site] == OPEN)
            space.penalties[lane] = penalty
            if states[site] != CLOSED and space.opening[site] + penalty < core.criterion.limit:
                core.live[kept] = number * sites + site
                kept += 1
            else:
                space.usage[lane] = -1.0
        customer += 1
    dropped, core.live_count = core.live_count - kept, kept
    return dropped
