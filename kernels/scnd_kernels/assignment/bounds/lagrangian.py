"""The knapsack bound: relax only "each customer once", and let every site pack whole customers.

A site earns at most its best knapsack of `multiplier - cost`. The sites are then chosen by their cost less their
earnings, within the limits on their number or so that they hold the total demand. Any multipliers give a bound.
"""

import numpy as np

from scnd_kernels.arrays import sort_by
from scnd_kernels.assignment.bounds.knapsack import STATES, Knapsack, new_knapsack, pack
from scnd_kernels.assignment.bounds.loss_tables import LossTables, new_loss_tables
from scnd_kernels.assignment.bounds.spare_room import pack_nearly_full
from scnd_kernels.assignment.core import Core, priced_earning
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import CLOSED, FREE, OPEN, Net
from scnd_kernels.sites.selection import take_count
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Indices, States

FEW_STATES = 24  # of a knapsack, before it is left to a dense table


class Lagrangian(Struct):
    sack: Knapsack
    tables: LossTables
    value: Floats  # (n,), the cost of opening less the earnings
    opening: Floats  # (n,), the bound with the site open
    chosen: States  # (n,)
    order: Indices  # (n,)
    packed: Indices  # (L,), each site's packed lanes, from its `site_first`
    packed_count: Indices  # (n,), -1 for a site that is only estimated
    usage: Floats  # (L,), how often the lane is packed at a chosen site, on average
    site_usage: Floats  # (n,), how often the site is chosen
    flips: Floats  # (L,), what deciding the lane against its priced earning takes from its knapsack, at least
    penalties: Floats  # (L,), what using the lane adds to the bound, at least


def new_lagrangian(net: Net, lanes: int) -> Lagrangian:
    _, sites, customers = net.lanes.shape
    return Lagrangian(
        sack=new_knapsack(max(sites, customers)),
        tables=new_loss_tables(lanes + sites),
        value=np.zeros(sites),
        opening=np.zeros(sites),
        chosen=np.zeros(sites, np.int8),
        order=np.empty(sites, np.int32),
        packed=np.empty(lanes, np.int32),
        packed_count=np.zeros(sites, np.int32),
        usage=np.empty(lanes),
        site_usage=np.zeros(sites),
        flips=np.empty(lanes),
        penalties=np.empty(lanes),
    )


@helper
def evaluate(net: Net, core: Core, space: Lagrangian, states: States, lazy: bool, meter: Meter) -> tuple[float, float]:
    """Solve the knapsacks and choose the sites; return the bound's constant part and the chosen sites' part.

    If `lazy`, a free site that was not chosen last time only gets an estimate, until it is chosen in spite of that.
    """
    work, paid, earned = 2 * core.lanes, 0.0, 0.0
    for site in range(len(states)):
        if states[site] == OPEN or (states[site] == FREE and (space.chosen[site] == OPEN or not lazy)):
            _pack_site(net, core, space, site, meter)
        elif states[site] == FREE:
            _estimate_site(core, space, site)
    settled, chosen = False, 0.0
    while not settled:
        settled, chosen, work = True, choose_sites(net, space, states), work + 30 * len(states)
        for site in range(len(states)):
            if space.chosen[site] == OPEN and space.packed_count[site] < 0:
                settled = False
                _pack_site(net, core, space, site, meter)
    spend(meter, work)
    for site in range(len(states)):
        earned += abs(core.profit[site]) * (states[site] != CLOSED)
    for layer, weight in enumerate(core.criterion.weights):
        paid += weight * core.spent[layer]
    for customer in range(core.customers):
        paid += core.multipliers[customer]
    return paid - (paid + earned) * ROUNDING, chosen


@helper
def _pack_site(net: Net, core: Core, space: Lagrangian, site: int, meter: Meter) -> None:
    sack, out, count = space.sack, space.packed[core.site_first[site] :], 0
    for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
        customer = core.owner[lane]
        earning = core.multipliers[customer] - core.cost[lane]
        if earning > 0:
            sack.weight[count], sack.profit[count], sack.item[count] = core.demand[customer], earning, lane
            count += 1
    # Where earnings go with demand, undominated packings are so many that a dense table is quicker.
    dense = core.slack < np.inf and not space.tables.blurred
    profit, packed, price, work = pack(sack, count, core.room[site], FEW_STATES if dense else STATES)
    spend(meter, 2 * work + 40)
    empty, missed = core.room[site], profit * (1 - ROUNDING)
    for index, item in enumerate(sack.order[:packed]):
        out[index], empty, missed = sack.item[item], empty - sack.weight[item], missed - sack.profit[item]
    core.profit[site], core.price[site], space.packed_count[site] = profit, price, packed
    if empty > core.waste[site] or (dense and missed > 0):
        repacked = pack_nearly_full(net, core, sack, space.tables, site, out, meter)
        space.packed_count[site] = packed if repacked < 0 else repacked
    space.value[site] = core.criterion.site_costs[site] - core.profit[site]


@inline
def _estimate_site(core: Core, space: Lagrangian, site: int) -> None:
    """At any price, a knapsack earns at most its priced room plus its lanes' positive priced earnings."""
    profit = core.price[site] * core.room[site]
    for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
        profit += max(priced_earning(core, lane), 0.0)
    core.profit[site], space.packed_count[site] = profit, -1
    space.value[site] = core.criterion.site_costs[site] - profit


@helper
def choose_sites(net: Net, space: Lagrangian, states: States) -> float:
    """Set `chosen`, and return a lower bound on the total value of any completion of `states`; inf if none fits."""
    values, free, opened, settled, capacity = space.value, 0, 0, 0.0, 0.0
    for site in range(len(states)):
        space.chosen[site] = OPEN if states[site] == OPEN else FREE
        if states[site] == OPEN:
            opened, settled, capacity = opened + 1, settled + values[site], capacity + net.capacity[site]
        elif states[site] == FREE:
            space.order[free] = site
            free += 1
    if opened > net.most or opened + free < net.fewest:
        return np.inf
    sort_by(values, space.order, free)
    taken = take_count(values, space.order, free, net.fewest - opened, net.most - opened)
    by_number, held, everything, count = settled, capacity, settled, 0
    for at in range(free):
        site = space.order[at]
        everything, capacity = everything + values[site], capacity + net.capacity[site]
        if at < taken:
            by_number, held, space.chosen[site] = by_number + values[site], held + net.capacity[site], OPEN
        if values[site] > 0:
            space.sack.weight[count], space.sack.profit[count] = net.capacity[site], values[site]
            space.sack.item[count] = site
            count += 1
    if held >= net.total_demand:
        return by_number
    if capacity < net.total_demand:
        return np.inf
    # The sites left out form a knapsack: together they may take no more capacity than can be spared.
    saved, left_out, _, _ = pack(space.sack, count, capacity - net.total_demand, STATES)
    by_capacity = everything - saved * (1 + ROUNDING)
    if by_capacity <= by_number:
        return by_number
    for site in space.order[:free]:
        space.chosen[site] = OPEN
    for index in range(left_out):
        space.chosen[space.sack.item[space.sack.order[index]]] = FREE
    return by_capacity
