"""The core of an assignment problem: the lanes still in play, less the customers that have only one of them."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.criterion import Criterion
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.network import CLOSED, OPEN, Net
from scnd_kernels.tolerance import FIT, ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, States
from scnd_kernels.units import tightened


class Core(Struct):
    """c core customers and L core lanes, sorted by customer. Sites keep their numbers."""

    criterion: Criterion
    live: Indices  # all lanes in play as customer × n + site, rising; every customer has one at least
    live_count: int
    customers: int  # c
    lanes: int  # L
    customer: Indices  # (c,), the number in the network
    demand: Floats  # (c,)
    multipliers: Floats  # (c,)
    choice: Indices  # (c,), a lane for each
    first: Indices  # (c + 1,), where each customer's lanes start
    site: Indices  # (L,)
    owner: Indices  # (L,)
    cost: Floats  # (L,)
    values: Floats2  # (R, L)
    site_first: Indices  # (n + 1,), where each site's lanes start in `by_site`
    by_site: Indices  # (L,)
    room: Floats  # (n,), the capacity left for the core
    price: Floats  # (n,), per unit of capacity; any value ≥ 0 is valid
    profit: Floats  # (n,), at least the most that the site's knapsack can earn under `multipliers`
    waste: Floats  # (n,), the most room that the site can leave empty; inf for all of it
    slack: float  # the room that the sites with lanes have to spare, together; inf if it is not to be used
    spent: Floats  # (R,), outside the core
    site_cost: float  # of the open sites
    base: float  # the cost of both
    pinned: Indices  # (m,), the site of a customer outside the core; -1 for one inside
    assignment: Indices  # (m,), the last find
    load: Floats  # (n,), scratch
    totals: Floats  # (R,), scratch


def new_core(net: Net, criterion: Criterion, lanes: int) -> Core:
    layers, sites, customers = net.lanes.shape
    return Core(
        criterion=criterion,
        live=np.empty(lanes, np.int32),
        live_count=0,
        customers=0,
        lanes=0,
        customer=np.empty(customers, np.int32),
        demand=np.empty(customers),
        multipliers=np.empty(customers),
        choice=np.empty(customers, np.int32),
        first=np.empty(customers + 1, np.int32),
        site=np.empty(lanes, np.int32),
        owner=np.empty(lanes, np.int32),
        cost=np.empty(lanes),
        values=np.empty((layers, lanes)),
        site_first=np.empty(sites + 1, np.int32),
        by_site=np.empty(lanes, np.int32),
        room=np.empty(sites),
        price=np.zeros(sites),
        profit=np.zeros(sites),
        waste=np.empty(sites),
        slack=np.inf,
        spent=np.empty(layers),
        site_cost=0.0,
        base=0.0,
        pinned=np.empty(customers, np.int32),
        assignment=np.empty(customers, np.int32),
        load=np.empty(sites),
        totals=np.empty(layers),
    )


@helper
def gather(net: Net, core: Core, states: States) -> bool:
    """Build the core from `live`; return False if some customer is left without a lane.

    Drops lanes to closed sites and lanes that no longer fit, and opens the site of a customer's only lane.
    """
    sites, room = len(states), core.room
    copy(net.capacity, room)
    fill(core.pinned, -1)
    changed = True
    while changed:
        changed, read, kept = False, 0, 0
        for customer, demand in enumerate(net.demand):
            start, offset = kept, customer * sites
            while read < core.live_count and core.live[read] < offset + sites:
                site = core.live[read] - offset
                if states[site] != CLOSED and (demand <= room[site] or core.pinned[customer] >= 0):
                    core.live[kept] = core.live[read]
                    kept += 1
                read += 1
            if kept == start:
                return False
            if kept == start + 1 and core.pinned[customer] < 0:
                site = core.live[start] - offset
                core.pinned[customer], states[site], changed = site, OPEN, True
                room[site] -= demand
        core.live_count = kept
    _list_lanes(net, core)
    core.site_cost, core.slack = 0.0, np.inf
    for site in range(sites):
        core.site_cost = core.site_cost + core.criterion.site_costs[site] * (states[site] == OPEN)
        core.waste[site] = np.inf
    weigh(core)
    return True


@helper
def gather_undominated(net: Net, core: Core, states: States) -> bool:
    """`gather`, without the lanes that are no better than one to an open site which is sure to have room."""
    if not gather(net, core, states):
        return False
    fill(core.load, 0.0)
    for lane in range(core.lanes):
        core.load[core.site[lane]] += core.demand[core.owner[lane]]
    sites, kept, customer = len(states), 0, 0
    for number, pinned in enumerate(core.pinned):
        if pinned >= 0:
            core.live[kept], kept = number * sites + pinned, kept + 1
            continue
        sure = -1
        for lane in range(core.first[customer], core.first[customer + 1]):
            site = core.site[lane]
            has_room = core.demand[customer] == 0 or core.load[site] <= core.room[site]
            if states[site] == OPEN and has_room and (sure < 0 or core.cost[lane] < core.cost[sure]):
                sure = lane
        for lane in range(core.first[customer], core.first[customer + 1]):
            needed = sure < 0 or lane == sure
            for layer in range(0 if needed else len(core.values)):
                needed |= core.values[layer, lane] < core.values[layer, sure]
            core.live[kept], kept = number * sites + core.site[lane], kept + int(needed)
        customer += 1
    if kept == core.live_count:
        return True
    core.live_count = kept
    return gather(net, core, states)


@inline
def _list_lanes(net: Net, core: Core) -> None:
    sites, customers, lanes, read = len(net.capacity), 0, 0, 0
    fill(core.spent, 0.0)
    fill(core.site_first, 0)
    for customer, pinned in enumerate(core.pinned):
        if pinned >= 0:
            for layer in range(len(net.lanes)):
                core.spent[layer] += net.lanes[layer, pinned, customer]
            read += 1
            continue
        core.customer[customers], core.demand[customers], core.first[customers] = customer, net.demand[customer], lanes
        while read < core.live_count and core.live[read] < (customer + 1) * sites:
            site = core.live[read] - customer * sites
            core.site[lanes], core.owner[lanes] = site, customers
            core.site_first[site] += 1
            for layer in range(len(net.lanes)):
                core.values[layer, lanes] = net.lanes[layer, site, customer]
            read, lanes = read + 1, lanes + 1
        customers += 1
    core.first[customers], core.customers, core.lanes = lanes, customers, lanes
    for site in range(sites):
        core.site_first[site + 1] += core.site_first[site]
    for lane in range(lanes - 1, -1, -1):
        core.site_first[core.site[lane]] -= 1
        core.by_site[core.site_first[core.site[lane]]] = lane


@inline
def weigh(core: Core) -> None:
    """Set the lanes' costs and the base from the layers' weights."""
    core.base = core.site_cost
    fill(core.cost[: core.lanes], 0.0)
    for layer, weight in enumerate(core.criterion.weights):
        core.base += weight * core.spent[layer]
        for lane in range(core.lanes):
            core.cost[lane] += weight * core.values[layer, lane]


@helper
def offer(core: Core, further_sites: float) -> bool:
    """Keep `choice` as the best assignment, and lower the limit, if it is a design that the criterion admits.

    `further_sites` is the cost of the sites that it uses beyond the open ones.
    """
    load, used, cost = core.load, core.totals, core.base + further_sites
    fill(load, 0.0)
    copy(core.spent, used)
    for customer in range(core.customers):
        lane = core.choice[customer]
        cost += core.cost[lane]
        load[core.site[lane]] += core.demand[customer]
        for layer in range(len(used)):
            used[layer] += core.values[layer, lane]
    fits = cost < min(core.criterion.best, core.criterion.admissible)
    for site in range(len(load)):
        fits &= load[site] <= core.room[site]
    for layer in range(core.criterion.sides):
        fits &= used[layer] < core.criterion.reach[layer]
    if fits:
        copy(core.pinned, core.assignment)
        for customer in range(core.customers):
            core.assignment[core.customer[customer]] = core.site[core.choice[customer]]
        core.criterion.best = cost
        core.criterion.limit = min(core.criterion.limit, tightened(cost * core.criterion.shrink, core.criterion.unit))
    return fits


@inline
def priced_earning(core: Core, lane: int) -> float:
    """What the lane earns beyond the price of the capacity that it takes."""
    customer = core.owner[lane]
    return core.multipliers[customer] - core.cost[lane] - core.price[core.site[lane]] * core.demand[customer]


@inline
def plain_packing(net: Net, core: Core, site: int) -> tuple[float, float]:
    """Take the site's lanes of positive priced earning; return the room left, and more than any packing earns."""
    residue = core.room[site] + FIT * net.total_demand  # rounding must never make a full site overflow
    earned = core.price[site] * residue
    for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
        if priced_earning(core, lane) > 0:
            residue, earned = residue - core.demand[core.owner[lane]], earned + priced_earning(core, lane)
    return residue, earned * (1 + ROUNDING)


@inline
def freed_by_flip(core: Core, lane: int) -> float:
    """The room gained by deciding the lane against the plain packing."""
    return core.demand[core.owner[lane]] * (1.0 if priced_earning(core, lane) > 0 else -1.0)
