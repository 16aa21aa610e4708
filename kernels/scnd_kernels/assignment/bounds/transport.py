"""The transport LP of one set of sites, by successive shortest paths between the sites.

Only the prices matter for a proof, and `dual_value` turns any prices into a valid bound. Spare capacity is one
more customer, number m, whose lanes cost nothing; with it every site must be exactly full.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Flags, Floats, Floats2, Indices, Indices2

NONE_OVERFULL, NO_WAY_OUT = -1, -2  # what a search for a path ends with, if not with a site
DECISIONS = 24  # the most lanes that branching may decide
MOST_PATHS = 50  # per customer and site; only rounding could keep an LP going for so long


class Transport(Struct):
    """Sites are numbered by their position in the set, up to `most`."""

    costs: Floats2  # (m + 1, most), for the whole demand
    flow: Floats2  # (m + 1, most)
    per_unit: Floats  # (m + 1,), 1 / demand
    served: Indices2  # (most, m + 1), the customers with flow at each site
    moves: Floats2  # (most, most), the least cost per unit of moving demand from one site to another
    movers: Indices2  # (most, most), the customer that has that cost
    served_count: Indices  # (most,)
    room: Floats  # (most,), the capacities
    price: Floats  # (most,), per unit of capacity
    excess: Floats  # (most,), load less capacity
    solved: bool  # whether the flows fit, and so are optimal
    decided: int  # how many of the following hold
    decided_customer: Indices  # (DECISIONS,)
    decided_site: Indices  # (DECISIONS,)
    decided_taken: Flags  # (DECISIONS,), the customer goes to that site alone, or else not to it
    distance: Floats  # (most,), these three belong to the shortest paths
    parent: Indices
    done: Indices


def new_transport(net: Net) -> Transport:
    rows, most = len(net.demand) + 1, net.most
    return Transport(
        costs=np.empty((rows, most)),
        flow=np.empty((rows, most)),
        per_unit=np.empty(rows),
        served=np.empty((most, rows), np.int32),
        moves=np.empty((most, most)),
        movers=np.empty((most, most), np.int32),
        served_count=np.empty(most, np.int32),
        room=np.empty(most),
        price=np.zeros(most),
        excess=np.empty(most),
        solved=False,
        decided=0,
        decided_customer=np.empty(DECISIONS, np.int32),
        decided_site=np.empty(DECISIONS, np.int32),
        decided_taken=np.empty(DECISIONS, np.bool_),
        distance=np.empty(most),
        parent=np.empty(most, np.int32),
        done=np.empty(most, np.int32),
    )


@helper
def solve_transport(net: Net, space: Transport, sites: Indices, weights: Floats, cutoff: float, meter: Meter) -> float:
    """Return a lower bound on the weighted lane total: the LP's, unless `cutoff` or the meter is reached first.

    Starts from the prices in `space`, and leaves the final ones there. inf proves that the demand does not fit.
    """
    _set_costs(net, space, sites, weights)
    for index, site in enumerate(sites):
        space.room[index] = net.capacity[site]
    demands, total, size, space.solved = net.demand, net.total_demand, len(sites), False
    customers = len(demands)
    meter.transport_lps += 1
    bound = _start(space, demands, total, size)
    if bound == np.inf:
        return bound
    prices, excess, distance = space.price, space.excess, space.distance
    negligible, work = total * ROUNDING, 5 * size * customers
    for _ in range(MOST_PATHS * (customers + size)):
        if spend(meter, work) or bound >= cutoff:
            break
        target = _shortest_path(space, size, negligible)
        if target == NONE_OVERFULL:
            space.solved = True
            break
        if target == NO_WAY_OUT:
            return np.inf if _overfull(space, demands, size) else dual_value(space, demands, size)
        for index in range(size):
            rise = max(distance[target] - distance[index], 0.0)
            prices[index] += rise
            bound += rise * excess[index]
        work = 2 * size * size + _augment(space, size, target)
    return dual_value(space, demands, size)


@helper
def dual_value(space: Transport, demands: Floats, size: int) -> float:
    """Each customer pays at least its best priced lane, and no more than all capacity is rented."""
    prices, lowest, rent, paid = space.price, np.inf, 0.0, 0.0
    for index in range(size):
        lowest = min(lowest, prices[index])
    for index in range(size):
        prices[index] -= lowest
        rent += prices[index] * space.room[index]
    for customer, demand in enumerate(demands):
        best = np.inf
        for index in range(size):
            best = min(best, space.costs[customer, index] + prices[index] * demand)
        paid += best
    return paid * (1 - ROUNDING) - rent


@inline
def _set_costs(net: Net, space: Transport, sites: Indices, weights: Floats) -> None:
    costs, customers = space.per_unit, len(net.demand)  # as scratch, until `_start` sets it
    for index, site in enumerate(sites):
        fill(costs, 0.0)
        for layer, weight in enumerate(weights):
            lanes = net.lanes[layer, site]
            for customer in range(customers):
                costs[customer] += weight * lanes[customer]
        for customer in range(customers + 1):
            space.costs[customer, index] = costs[customer] if costs[customer] < np.inf else np.inf  # 0 × inf too
    for decision in range(space.decided):
        for index in range(len(sites)):
            if (index == space.decided_site[decision]) != space.decided_taken[decision]:
                space.costs[space.decided_customer[decision], index] = np.inf


@inline
def _start(space: Transport, demands: Floats, total: float, size: int) -> float:
    """Send everyone to the best priced site, and return the dual value; inf if someone has no lane or no room."""
    customers, prices, excess = len(demands), space.price, space.excess
    spare, cheapest, bound = -total, 0, 0.0
    for index, room in enumerate(space.room[:size]):
        excess[index], space.served_count[index], space.flow[customers, index] = -room, 0, 0.0
        spare += room
        bound -= prices[index] * room
        cheapest = index if prices[index] < prices[cheapest] else cheapest
        for other in range(size):
            space.moves[index, other], space.movers[index, other] = np.inf, -1
    if spare < 0:
        return np.inf
    bound, space.per_unit[customers] = bound + spare * prices[cheapest], 1.0
    for customer, demand in enumerate(demands):
        best, least = 0, np.inf
        for index in range(size):
            space.flow[customer, index] = 0.0
            priced = space.costs[customer, index] + prices[index] * demand
            if priced < least:
                best, least = index, priced
        bound += least
        if demand > 0:
            space.per_unit[customer] = 1 / demand
            _arrive(space, size, customer, best, demand)
            excess[best] += demand
    for turn in range(size + 1):
        index = turn if turn < size else cheapest
        amount = min(spare, -excess[index]) if turn < size else spare
        if amount > 0 and prices[index] == prices[cheapest]:
            _arrive(space, size, customers, index, amount)
            excess[index] += amount
            spare -= amount
    return bound


@inline
def _arrive(space: Transport, size: int, customer: int, index: int, amount: float) -> None:
    if space.flow[customer, index] == 0:
        space.served[index, space.served_count[index]] = customer
        space.served_count[index] += 1
        for other in range(size):
            cost = (space.costs[customer, other] - space.costs[customer, index]) * space.per_unit[customer]
            if cost < space.moves[index, other]:
                space.moves[index, other], space.movers[index, other] = cost, customer
    space.flow[customer, index] += amount


@inline
def _leave(space: Transport, size: int, customer: int, index: int) -> int:
    served, count, work = space.served[index], space.served_count[index] - 1, 0
    space.served_count[index] = count
    for at in range(count):
        if served[at] == customer:
            served[at] = served[count]
            break
    for other in range(size):
        if space.movers[index, other] == customer and other != index:
            best, least = -1, np.inf
            for rival in served[:count]:
                cost = (space.costs[rival, other] - space.costs[rival, index]) * space.per_unit[rival]
                if cost < least:
                    best, least = rival, cost
            space.moves[index, other], space.movers[index, other] = least, best
            work += 2 * count
    return work


@inline
def _shortest_path(space: Transport, size: int, negligible: float) -> int:
    """Dijkstra from all overfull sites to the nearest one with room."""
    prices, excess, distance = space.price, space.excess, space.distance
    parent, done, outcome = space.parent, space.done, NONE_OVERFULL
    for index in range(size):
        distance[index], parent[index], done[index] = np.inf, -1, 0
        if excess[index] > negligible:
            distance[index], outcome = 0.0, NO_WAY_OUT
    while True:
        index, least = -1, np.inf
        for other in range(size):
            if not done[other] and distance[other] < least:
                index, least = other, distance[other]
        if index < 0:
            return outcome
        if excess[index] < 0:
            return index
        done[index] = 1
        for other in range(size):
            through = least + max(space.moves[index, other] + prices[other] - prices[index], 0.0)
            if through < distance[other]:
                distance[other], parent[other] = through, index


@inline
def _augment(space: Transport, size: int, target: int) -> int:
    excess, parent = space.excess, space.parent
    amount, index, work = -excess[target], target, 0
    while parent[index] >= 0:
        amount = min(amount, space.flow[space.movers[parent[index], index], parent[index]])
        index = parent[index]
    amount = min(amount, excess[index])
    excess[index] -= amount
    excess[target] += amount
    index = target
    while parent[index] >= 0:
        source = parent[index]
        customer = space.movers[source, index]
        _arrive(space, size, customer, index, amount)
        space.flow[customer, source] -= amount
        if space.flow[customer, source] == 0:
            work += _leave(space, size, customer, source)
        index = source
    return work


@inline
def _overfull(space: Transport, demands: Floats, size: int) -> bool:
    """Check the proof of infeasibility: the customers that can only use the reached sites need more than they hold."""
    reached, room = space.done, 0.0
    for index in range(size):
        room += space.room[index] * reached[index]
    for customer, demand in enumerate(demands):
        confined = True
        for index in range(size):
            confined &= reached[index] == 1 or space.costs[customer, index] == np.inf
        room -= demand * confined
    return room < 0
