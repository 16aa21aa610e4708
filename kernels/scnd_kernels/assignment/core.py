"""The core of an assignment problem: the lanes still in play, less the customers that have only one of them."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import CLOSED, OPEN, Floats, Indices, Ints, Net, States
from scnd_kernels.tolerance import FIT, ROUNDING
from scnd_kernels.units import tightened

# Entries of `Core.goal`. The first four are in the units of the weighted cost.
LIMIT = 0  # only assignments that cost less are of interest
BEST = 1  # the cost of `assignment`; inf while there is none
BASE = 2  # what is spent outside the core
UNIT = 3  # all costs are multiples of this; 0 if they are not
SHRINK = 4  # after a find, the limit is this share of its cost
SLACK = 5  # the room that the sites with lanes have to spare, together; inf if it is not to be used

# Rows of `Core.layers`.
WEIGHT = 0  # of each layer in the cost
LEFT = 1  # each layer's total must stay below this
SPARE = 2  # but a design that passes it by less than this is worth keeping
SPENT = 3  # outside the core
USED = 4  # scratch

# Rows of `Core.sites`.
ROOM = 0  # the capacity left for the core
PRICE = 1  # per unit of capacity; any value ≥ 0 is valid
PROFIT = 2  # at least the most that the site's knapsack can earn under `multipliers`
WASTE = 3  # the most room that the site can leave empty; inf for all of it
LOAD = 4  # scratch


class Core(NamedTuple):
    """c core customers and L core lanes, sorted by customer. Sites keep their numbers."""

    live: Indices  # all lanes in play as customer × n + site, rising; every customer has one at least
    sizes: Ints  # (3,): c, L, and the length of `live`
    customer: Indices  # (c,), the number in the network
    demand: Floats  # (c,)
    multipliers: Floats  # (c,)
    choice: Indices  # (c,), a lane for each
    first: Indices  # (c + 1,), where each customer's lanes start
    site: Indices  # (L,)
    owner: Indices  # (L,)
    cost: Floats  # (L,)
    values: Floats  # (R, L)
    site_first: Indices  # (n + 1,), where each site's lanes start in `by_site`
    by_site: Indices  # (L,)
    sites: Floats  # (5, n)
    layers: Floats  # (5, R)
    goal: Floats  # (6,)
    pinned: Indices  # (m,), the site of a customer outside the core; -1 for one inside
    assignment: Indices  # (m,), the best found


def new_core(net: Net, lanes: int) -> Core:
    layers, sites, customers = net.lanes.shape
    by_lane, by_customer = np.empty((4, lanes), np.int32), np.empty((5, customers + 1), np.int32)
    return Core(
        live=by_lane[0],
        sizes=np.zeros(3, np.int64),
        customer=by_customer[0],
        demand=np.empty(customers),
        multipliers=np.empty(customers),
        choice=by_customer[1],
        first=by_customer[2],
        site=by_lane[1],
        owner=by_lane[2],
        cost=np.empty(lanes),
        values=np.empty((layers, lanes)),
        site_first=np.empty(sites + 1, np.int32),
        by_site=by_lane[3],
        sites=np.zeros((5, sites)),
        layers=np.ones((5, layers)),
        goal=np.zeros(6),
        pinned=by_customer[3, :customers],
        assignment=by_customer[4, :customers],
    )


@helper
def gather(net: Net, core: Core, states: States) -> bool:
    """Build the core from `live`; return False if some customer is left without a lane.

    Drops lanes to closed sites and lanes that no longer fit, and opens the site of a customer's only lane.
    """
    sites, room = len(states), core.sites[ROOM]
    copy(net.capacity, room)
    fill(core.pinned, -1)
    changed = True
    while changed:
        changed, read, kept = False, 0, 0
        for customer, demand in enumerate(net.demand):
            start, offset = kept, customer * sites
            while read < core.sizes[2] and core.live[read] < offset + sites:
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
        core.sizes[2] = kept
    _list_lanes(net, core)
    weigh(core)
    return True


@inline
def _list_lanes(net: Net, core: Core) -> None:
    sites, customers, lanes, read = len(net.capacity), 0, 0, 0
    fill(core.layers[SPENT], 0.0)
    fill(core.site_first, 0)
    for customer, pinned in enumerate(core.pinned):
        if pinned >= 0:
            for layer in range(len(net.lanes)):
                core.layers[SPENT, layer] += net.lanes[layer, pinned, customer]
            read += 1
            continue
        core.customer[customers], core.demand[customers], core.first[customers] = customer, net.demand[customer], lanes
        while read < core.sizes[2] and core.live[read] < (customer + 1) * sites:
            site = core.live[read] - customer * sites
            core.site[lanes], core.owner[lanes] = site, customers
            core.site_first[site] += 1
            for layer in range(len(net.lanes)):
                core.values[layer, lanes] = net.lanes[layer, site, customer]
            read, lanes = read + 1, lanes + 1
        customers += 1
    core.first[customers], core.sizes[0], core.sizes[1] = lanes, customers, lanes
    for site in range(sites):
        core.site_first[site + 1] += core.site_first[site]
    for lane in range(lanes - 1, -1, -1):
        core.site_first[core.site[lane]] -= 1
        core.by_site[core.site_first[core.site[lane]]] = lane


@inline
def weigh(core: Core) -> None:
    """Set the lanes' costs and the base from the layers' weights."""
    core.goal[BASE] = 0.0
    fill(core.cost[: core.sizes[1]], 0.0)
    for layer, weight in enumerate(core.layers[WEIGHT]):
        core.goal[BASE] += weight * core.layers[SPENT, layer]
        for lane in range(core.sizes[1]):
            core.cost[lane] += weight * core.values[layer, lane]


@helper
def offer(core: Core) -> bool:
    """Keep `choice` as the best assignment, and lower the limit, if it fits and is an improvement."""
    load, used, cost = core.sites[LOAD], core.layers[USED], core.goal[BASE]
    fill(load, 0.0)
    copy(core.layers[SPENT], used)
    for customer in range(core.sizes[0]):
        lane = core.choice[customer]
        cost += core.cost[lane]
        load[core.site[lane]] += core.demand[customer]
        for layer in range(len(used)):
            used[layer] += core.values[layer, lane]
    fits = cost < core.goal[BEST]
    for site in range(len(load)):
        fits &= load[site] <= core.sites[ROOM, site]
    for layer in range(len(used)):
        fits &= used[layer] < core.layers[LEFT, layer] + core.layers[SPARE, layer]
    if fits:
        copy(core.pinned, core.assignment)
        for customer in range(core.sizes[0]):
            core.assignment[core.customer[customer]] = core.site[core.choice[customer]]
        core.goal[BEST] = cost
        core.goal[LIMIT] = min(core.goal[LIMIT], tightened(cost * core.goal[SHRINK], core.goal[UNIT]))
    return fits


@inline
def priced_earning(core: Core, lane: int) -> float:
    """What the lane earns beyond the price of the capacity that it takes."""
    customer = core.owner[lane]
    return core.multipliers[customer] - core.cost[lane] - core.sites[PRICE, core.site[lane]] * core.demand[customer]


@inline
def plain_packing(net: Net, core: Core, site: int) -> tuple[float, float]:
    """Take the site's lanes of positive priced earning; return the room left, and more than any packing earns."""
    residue = core.sites[ROOM, site] + FIT * net.total_demand  # rounding must never make a full site overflow
    earned = core.sites[PRICE, site] * residue
    for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
        if priced_earning(core, lane) > 0:
            residue, earned = residue - core.demand[core.owner[lane]], earned + priced_earning(core, lane)
    return residue, earned * (1 + ROUNDING)


@inline
def freed_by_flip(core: Core, lane: int) -> float:
    """The room gained by deciding the lane against the plain packing."""
    return core.demand[core.owner[lane]] * (1.0 if priced_earning(core, lane) > 0 else -1.0)
