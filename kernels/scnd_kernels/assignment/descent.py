"""Exact depth-first assignment of a core, bounded by a knapsack per site.

With a multiplier per customer, a lane earns `multiplier - cost`, and an assignment costs the sum of the multipliers
less what its sites earn. No site earns more than its best knapsack. Customers are taken in a fixed order, so that
knapsack can be tabulated for every point in the order and every room left; a node then costs a few look-ups.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, fill, sort_by
from scnd_kernels.assignment.core import BASE, LEFT, LIMIT, PRICE, PROFIT, ROOM, SPENT, Core, offer, priced_earning
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import DESCENT_NODES, Floats, Indices, Meter, Net, spend
from scnd_kernels.tolerance import ROUNDING

SKIP, TAKE, SAVED, CHILD = range(4)  # columns of `Descent.lanes`
EARNS, ROOM_LEFT, LEEWAY, RANK = range(4)  # rows of `Descent.sites`


class Descent(NamedTuple):
    """A table is a run of (load, earnings) pairs, both rising: the undominated packings of the later customers."""

    loads: Floats
    earnings: Floats
    after: Indices  # (L, 2), the table of the lane's site once its customer is placed
    current: Indices  # (n + 1, 2); the last row holds the end of the used storage
    order: Indices  # (c,)
    keys: Floats  # (c + 1,), for sorting, and then the bound at each depth
    lanes: Floats  # (L, 4): the site's earnings without and with the customer, and before; the bound if taken
    sites: Floats  # (4, n)
    slack: Floats  # (c + 1, R), how far each layer may still rise above the later customers' best lanes
    rooms: Floats  # (c,), the room of the chosen site before each depth


def new_descent(net: Net, lanes: int) -> Descent:
    layers, sites, customers = net.lanes.shape
    storage = min(64 * lanes * lanes, 1 << 20) + 8 * lanes
    return Descent(
        np.empty(storage),
        np.empty(storage),
        np.empty((lanes, 2), np.int32),
        np.empty((sites + 1, 2), np.int32),
        np.empty(customers, np.int32),
        np.empty(customers + 1),
        np.empty((lanes, 4)),
        np.empty((4, sites)),
        np.empty((customers + 1, layers)),
        np.empty(customers),
    )


@helper
def descend(core: Core, space: Descent, budget: int, meter: Meter) -> float:
    """Offer ever better assignments, and return a cost that no other one in the box gets under.

    That is the limit itself if the search ends within `budget` nodes. Needs the multipliers, prices and profits.
    """
    if core.sizes[0] == 0:
        offer(core)
        return np.inf
    _order_customers(core, space)
    root = _tabulate(core, space, budget, meter)
    proven, share, start = root, 1 / 8, meter.counts[DESCENT_NODES]
    gap = core.goal[LIMIT] - root
    while proven < core.goal[LIMIT]:  # low limits first: they are cheap, and a find tightens the rest
        limit = root + share * gap if share < 1 else np.inf
        # The tree grows so fast with the limit that a pass which overruns its part foretells failure.
        last = start + 4 * core.sizes[0] + int(budget * min(share * gap / (core.goal[LIMIT] - root), 1.0) ** 2)
        if not _search(core, space, root, limit, last, meter):
            break
        proven, share = min(limit, core.goal[LIMIT]), 2 * share
    return proven


@helper
def _order_customers(core: Core, space: Descent) -> None:
    """Site by site, so that a site's waste shows early; within a pair of sites, the clearest customers first."""
    sites, rank = len(core.site_first) - 1, space.sites[RANK]
    for site in range(sites):
        rank[site] = 0.0
        if core.site_first[site + 1] > core.site_first[site]:
            for other in range(sites):
                rank[site] += core.sites[PRICE, other] > core.sites[PRICE, site] or (
                    core.sites[PRICE, other] == core.sites[PRICE, site] and other < site
                )
    for customer in range(core.sizes[0]):
        best = second = np.inf
        best_rank = second_rank = 0.0
        for lane in range(core.first[customer], core.first[customer + 1]):
            priced = core.cost[lane] + core.sites[PRICE, core.site[lane]] * core.demand[customer]
            if priced < best:
                best, best_rank, second, second_rank = priced, rank[core.site[lane]], best, best_rank
            elif priced < second:
                second, second_rank = priced, rank[core.site[lane]]
        clarity = (second - best) / (second - best + core.goal[LIMIT] * 1e-3 + 1e-300)
        space.order[customer] = customer
        space.keys[customer] = min(best_rank, second_rank) * sites + max(best_rank, second_rank) - clarity
    sort_by(space.keys, space.order, core.sizes[0])


@helper
def _tabulate(core: Core, space: Descent, budget: int, meter: Meter) -> float:
    """Build every table, from the last customer to the first, and return the bound at the root."""
    sites, leeway = len(core.site_first) - 1, space.sites[LEEWAY]
    paid = core.goal[BASE]
    for customer in range(core.sizes[0]):
        paid += core.multipliers[customer]
    floor, size = paid, abs(paid)
    for site in range(sites):
        space.current[site, 0], space.current[site, 1] = 0, 1
        if core.site_first[site + 1] > core.site_first[site]:
            floor -= core.sites[PROFIT, site]
            size += core.sites[PROFIT, site]
    for site in range(sites):
        # A packing earns the priced room, plus its lanes' priced earnings at most. If the later customers alone
        # fall short of their part of that by this much, the whole assignment passes the limit.
        leeway[site] = core.goal[LIMIT] - floor - core.sites[PROFIT, site] + size * ROUNDING
        leeway[site] += core.sites[PRICE, site] * core.sites[ROOM, site]
    for lane in range(core.sizes[1]):
        leeway[core.site[lane]] += max(priced_earning(core, lane), 0.0)
    space.loads[0] = space.earnings[0] = 0.0
    end, longest = 1, max(min(len(space.loads) // core.sizes[1] // 2 - 1, budget // 8, 512), 1)
    fill(space.slack[core.sizes[0]], 0.0)
    for depth in range(core.sizes[0] - 1, -1, -1):
        customer = space.order[depth]
        for lane in range(core.first[customer], core.first[customer + 1]):
            site = core.site[lane]
            space.after[lane, 0], space.after[lane, 1] = space.current[site, 0], space.current[site, 1]
            leeway[site] -= max(priced_earning(core, lane), 0.0)
            if core.multipliers[customer] > core.cost[lane]:
                space.current[site, 0] = end
                end = space.current[site, 1] = _extend(core, space, lane, end, longest)
    spend(meter, 16 * end + 60 * core.sizes[1])
    for site in range(sites):
        space.sites[EARNS, site] = _look_up(space, space.current[site], core.sites[ROOM, site])
        paid -= space.sites[EARNS, site]
    return paid - size * ROUNDING


@inline
def _extend(core: Core, space: Descent, lane: int, start: int, longest: int) -> int:
    """Merge the lane's later table with a copy that takes the lane; write it at `start`, and return its end."""
    site, customer, loads, earnings = core.site[lane], core.owner[lane], space.loads, space.earnings
    demand, earning = core.demand[customer], core.multipliers[customer] - core.cost[lane]
    room, price, least = core.sites[ROOM, site], core.sites[PRICE, site], -space.sites[LEEWAY, site]
    without = within = np.int64(space.after[lane, 0])
    stop, end, best = space.after[lane, 1], start, -np.inf
    while within < stop:
        if without < stop and loads[without] <= loads[within] + demand:
            load, earned = loads[without], earnings[without]
            without += 1
        else:
            load, earned = loads[within] + demand, earnings[within] + earning
            within += 1
        if load > room:
            break
        if earned > best and earned - price * load >= least:
            end -= int(end > start and loads[end - 1] == load)
            loads[end], earnings[end], best = load, earned, earned
            end += 1
    if end - start <= longest:
        return end
    # Too long: two neighbours become one with the lower load and the higher earnings, which only weakens the bound.
    for index in range((end - start + 1) // 2):
        loads[start + index] = loads[start + 2 * index]
        earnings[start + index] = earnings[min(start + 2 * index + 1, end - 1)]
    return start + (end - start + 1) // 2


@inline
def _look_up(space: Descent, table: Indices, room: float) -> float:
    at, count = np.int64(table[0]), np.int64(table[1] - table[0])
    if count == 0 or space.loads[at] > room:
        return -np.inf
    while count > 1:
        half = count >> 1
        at += half if space.loads[np.uint64(at + half)] <= room else 0
        count -= half
    return space.earnings[at]


@helper
def _search(core: Core, space: Descent, root: float, limit: float, last: int, meter: Meter) -> bool:
    """Visit every assignment whose bound is below both limits; False if node number `last` comes first."""
    earns, rooms, bounds, lanes = space.sites[EARNS], space.sites[ROOM_LEFT], space.keys, space.lanes
    copy(core.sites[ROOM], rooms)
    if len(core.values) > 1 and not _start_slack(core, space):
        return True
    depth, entering = 0, True
    bounds[0] = root
    while depth >= 0:
        customer = space.order[depth]
        first, stop = core.first[customer], core.first[customer + 1]
        if entering:
            meter.counts[DESCENT_NODES] += 1
            if spend(meter, 40 * (stop - first)) or meter.counts[DESCENT_NODES] > last:
                return False
            _bound_children(core, space, customer, bounds[depth])
        else:
            rooms[core.site[core.choice[customer]]] = space.rooms[depth]
        best, least = -1, min(limit, core.goal[LIMIT])
        for lane in range(first, stop):
            if lanes[lane, CHILD] < least:
                best, least = lane, lanes[lane, CHILD]
        for lane in range(first, stop):
            earns[core.site[lane]] = lanes[lane, SAVED if best < 0 else TAKE if lane == best else SKIP]
        entering = False
        if best < 0:
            depth -= 1
            continue
        core.choice[customer], lanes[best, CHILD], space.rooms[depth] = best, np.inf, rooms[core.site[best]]
        rooms[core.site[best]] -= core.demand[customer]
        if len(core.values) > 1 and not _use_slack(core, space, depth, best):
            continue
        if depth + 1 == core.sizes[0]:
            offer(core)
            spend(meter, 4 * depth)
        else:
            depth, entering = depth + 1, True
            bounds[depth] = least
    return True


@inline
def _bound_children(core: Core, space: Descent, customer: int, bound: float) -> None:
    lanes, needs = space.lanes, 0
    for lane in range(core.first[customer], core.first[customer + 1]):
        site = core.site[lane]
        room = space.sites[ROOM_LEFT, site]
        skip = lanes[lane, SKIP] = _look_up(space, space.after[lane], room)
        lanes[lane, TAKE] = _look_up(space, space.after[lane], room - core.demand[customer])
        lanes[lane, SAVED] = space.sites[EARNS, site]
        bound += lanes[lane, SAVED]
        if skip == -np.inf:
            needs += 1
        else:
            bound -= skip
    for lane in range(core.first[customer], core.first[customer + 1]):
        earned = lanes[lane, TAKE] + core.multipliers[customer] - core.cost[lane]
        lanes[lane, CHILD] = bound + lanes[lane, SKIP] - earned if needs == 0 else np.inf


@inline
def _least_value(core: Core, customer: int, layer: int) -> float:
    least = np.inf
    for lane in range(core.first[customer], core.first[customer + 1]):
        least = min(least, core.values[layer, lane])
    return least


@inline
def _start_slack(core: Core, space: Descent) -> bool:
    inside = True
    for layer in range(len(core.values)):
        slack = core.layers[LEFT, layer] * (1 + ROUNDING) - core.layers[SPENT, layer]
        for customer in range(core.sizes[0]):
            slack -= _least_value(core, customer, layer)
        space.slack[0, layer] = slack
        inside &= slack > 0
    return inside


@inline
def _use_slack(core: Core, space: Descent, depth: int, lane: int) -> bool:
    inside = True
    for layer in range(len(core.values)):
        rise = core.values[layer, lane] - _least_value(core, core.owner[lane], layer)
        space.slack[depth + 1, layer] = space.slack[depth, layer] - rise
        inside &= space.slack[depth + 1, layer] > 0
    return inside
