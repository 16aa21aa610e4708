"""The transport LP of one set of sites, by successive shortest paths between the sites.

Only the prices matter for a proof, and `dual_value` turns any prices into a valid bound. Spare capacity is one
more customer, number m, whose lanes cost nothing; with it every site must be exactly full.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import TRANSPORT_LPS, Floats, Indices, Meter, Net, spend
from scnd_kernels.tolerance import ROUNDING


class Transport(NamedTuple):
    """Sites are numbered by their position in the set, up to `most`."""

    costs: Floats  # (m + 1, most), for the whole demand
    flow: Floats  # (m + 1, most)
    per_unit: Floats  # (m + 1,), 1 / demand
    served: Indices  # (most, m + 1), the customers with flow at each site
    moves: Floats  # (most, most), the least cost per unit of moving demand from one site to another
    movers: Indices  # (most, most), the customer that has that cost
    numbers: Floats  # (3, most), indexed by PRICE, EXCESS and DISTANCE
    links: Indices  # (3, most), indexed by COUNT, PARENT and DONE


PRICE, EXCESS, DISTANCE = range(3)
COUNT, PARENT, DONE = range(3)


def new_transport(net: Net) -> Transport:
    rows, most = len(net.demand) + 1, net.most
    per_unit = np.ones(rows)
    np.divide(1, net.demand, out=per_unit[:-1], where=net.demand > 0)
    return Transport(
        np.empty((rows, most)),
        np.empty((rows, most)),
        per_unit,
        np.empty((most, rows), np.int32),
        np.empty((most, most)),
        np.empty((most, most), np.int32),
        np.zeros((3, most)),
        np.empty((3, most), np.int32),
    )


@helper
def solve_transport(net: Net, space: Transport, sites: Indices, weights: Floats, cutoff: float, meter: Meter) -> float:
    """Return a lower bound on the weighted lane total: the LP's, unless `cutoff` or the meter is reached first.

    Starts from the prices in `space`, and leaves the final ones there. inf proves that the demand does not fit.
    """
    size, customers = len(sites), len(net.demand)
    meter.counts[TRANSPORT_LPS] += 1
    for index, site in enumerate(sites):
        for customer in range(customers):
            cost = 0.0
            for layer in range(len(weights)):
                cost += weights[layer] * net.lanes[layer, site, customer]
            space.costs[customer, index] = cost if cost < np.inf else np.inf  # 0 × inf is no lane either
        space.costs[customers, index] = 0.0
    bound = _start(net, space, sites)
    if bound == np.inf:
        return bound
    prices, excess, distance = space.numbers[PRICE], space.numbers[EXCESS], space.numbers[DISTANCE]
    negligible, work = net.total_demand * ROUNDING, 5 * size * customers
    for _ in range(50 * (customers + size)):
        if spend(meter, work) or bound >= cutoff:
            break
        target = _shortest_path(space, size, negligible)
        if target == -1:
            break
        if target == -2:
            return np.inf if _overfull(net, space, sites) else dual_value(net, space, sites)
        for index in range(size):
            rise = max(distance[target] - distance[index], 0.0)
            prices[index] += rise
            bound += rise * excess[index]
        work = 2 * size * size + _augment(space, size, target)
    return dual_value(net, space, sites)


@helper
def dual_value(net: Net, space: Transport, sites: Indices) -> float:
    """Each customer pays at least its best priced lane, and no more than all capacity is rented."""
    prices, lowest, rent, paid = space.numbers[PRICE], np.inf, 0.0, 0.0
    for index in range(len(sites)):
        lowest = min(lowest, prices[index])
    for index, site in enumerate(sites):
        prices[index] -= lowest
        rent += prices[index] * net.capacity[site]
    for customer, demand in enumerate(net.demand):
        best = np.inf
        for index in range(len(sites)):
            best = min(best, space.costs[customer, index] + prices[index] * demand)
        paid += best
    return paid * (1 - ROUNDING) - rent


@inline
def _start(net: Net, space: Transport, sites: Indices) -> float:
    """Send everyone to the best priced site, and return the dual value; inf if someone has no lane or no room."""
    size, customers = len(sites), len(net.demand)
    prices, excess = space.numbers[PRICE], space.numbers[EXCESS]
    spare, cheapest, bound = -net.total_demand, 0, 0.0
    for index, site in enumerate(sites):
        excess[index], space.links[COUNT, index], space.flow[customers, index] = -net.capacity[site], 0, 0.0
        spare += net.capacity[site]
        bound -= prices[index] * net.capacity[site]
        cheapest = index if prices[index] < prices[cheapest] else cheapest
        for other in range(size):
            space.moves[index, other], space.movers[index, other] = np.inf, -1
    if spare < 0:
        return np.inf
    bound += spare * prices[cheapest]
    for customer, demand in enumerate(net.demand):
        best, least = 0, np.inf
        for index in range(size):
            space.flow[customer, index] = 0.0
            priced = space.costs[customer, index] + prices[index] * demand
            if priced < least:
                best, least = index, priced
        bound += least
        if demand > 0:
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
        space.served[index, space.links[COUNT, index]] = customer
        space.links[COUNT, index] += 1
        for other in range(size):
            cost = (space.costs[customer, other] - space.costs[customer, index]) * space.per_unit[customer]
            if cost < space.moves[index, other]:
                space.moves[index, other], space.movers[index, other] = cost, customer
    space.flow[customer, index] += amount


@inline
def _leave(space: Transport, size: int, customer: int, index: int) -> int:
    served, count, work = space.served[index], space.links[COUNT, index] - 1, 0
    space.links[COUNT, index] = count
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
    """Dijkstra from all overfull sites to the nearest one with room; -1 if none is overfull, -2 if none is reached."""
    prices, excess, distance = space.numbers[PRICE], space.numbers[EXCESS], space.numbers[DISTANCE]
    parent, done, outcome = space.links[PARENT], space.links[DONE], -1
    for index in range(size):
        distance[index], parent[index], done[index] = np.inf, -1, 0
        if excess[index] > negligible:
            distance[index], outcome = 0.0, -2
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
    excess, parent = space.numbers[EXCESS], space.links[PARENT]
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
def _overfull(net: Net, space: Transport, sites: Indices) -> bool:
    """Check the proof of infeasibility: the customers that can only use the reached sites need more than they hold."""
    reached, room = space.links[DONE], 0.0
    for index, site in enumerate(sites):
        room += net.capacity[site] * reached[index]
    for customer, demand in enumerate(net.demand):
        confined = True
        for index in range(len(sites)):
            confined &= reached[index] == 1 or space.costs[customer, index] == np.inf
        room -= demand * confined
    return room < 0
