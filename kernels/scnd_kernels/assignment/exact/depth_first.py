"""Exact depth-first assignment of a core, bounded by a knapsack per site.

With a multiplier per customer, a lane earns `multiplier - cost`, and an assignment costs the sum of the multipliers
less what its sites earn. No site earns more than its best knapsack. Customers are taken in a fixed order, so that
knapsack can be tabulated for every point in the order and every room left; a node then costs a few look-ups.
"""

import numpy as np

from scnd_kernels.arrays import copy, sort_by
from scnd_kernels.assignment.core import Core, offer, priced_earning
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.scratch import scratch
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, Indices2

FIRST_SHARE = 1 / 8  # of the gap, as the first limit
LONGEST_TABLE = 512


class Descent(Struct):
    """A table is a run of (load, earnings) pairs, both rising: the undominated packings of the later customers."""

    loads: Floats
    earnings: Floats
    after: Indices2  # (L, 2), the table of the lane's site once its customer is placed
    current: Indices2  # (n, 2)
    order: Indices  # (c,)
    keys: Floats  # (c + 1,), for sorting, and then the bound at each depth
    skip: Floats  # (L,), what the lane's site earns from here on without the customer
    take: Floats  # (L,), with it
    saved: Floats  # (L,), and before that choice
    child: Floats  # (L,), the bound if the lane is taken; inf once it has been
    earns: Floats  # (n,), from the current depth on
    room_left: Floats  # (n,)
    leeway: Floats  # (n,)
    rank: Floats  # (n,), by falling price
    rise: Floats2  # (L, R), how far the lane lies above its customer's best one
    slack: Floats2  # (c + 1, R), how far each layer may still rise so
    rooms: Floats  # (c,), the room of the chosen site before each depth


def new_descent(net: Net, lanes: int) -> Descent:
    layers, sites, customers = net.lanes.shape
    storage = min(64 * lanes * lanes, 1 << 20) + 8 * lanes
    return Descent(
        loads=scratch(storage, np.float64),
        earnings=scratch(storage, np.float64),
        after=np.empty((lanes, 2), np.int32),
        current=np.empty((sites, 2), np.int32),
        order=np.empty(customers, np.int32),
        keys=np.empty(customers + 1),
        skip=np.empty(lanes),
        take=np.empty(lanes),
        saved=np.empty(lanes),
        child=np.empty(lanes),
        earns=np.empty(sites),
        room_left=np.empty(sites),
        leeway=np.empty(sites),
        rank=np.empty(sites),
        rise=np.empty((lanes, layers)),
        slack=np.empty((customers + 1, layers)),
        rooms=np.empty(customers),
    )


@helper
def descend(core: Core, space: Descent, budget: int, meter: Meter) -> float:
    """Offer ever better assignments, and return a cost that no other one in the box gets under.

    That is the limit itself if the search ends within `budget` nodes. Needs the multipliers, prices and profits.
    """
    if core.customers == 0:
        offer(core, 0.0)
        return core.criterion.limit
    if not _start_slack(core, space):
        return core.criterion.limit
    _order_customers(core, space)
    root = _tabulate(core, space, budget, meter)
    proven, share, start = root, FIRST_SHARE, meter.descent_nodes
    gap = core.criterion.limit - root
    while proven < core.criterion.limit:  # low limits first: they are cheap, and a find tightens the rest
        limit = root + share * gap if share < 1 else np.inf
        # The tree grows so fast with the limit that a pass which overruns its part foretells failure.
        last = start + 4 * core.customers + int(budget * min(share * gap / (core.criterion.limit - root), 1.0) ** 2)
        if not _search(core, space, root, limit, last, meter):
            break
        proven, share = min(limit, core.criterion.limit), 2 * share
    return proven


@helper
def _order_customers(core: Core, space: Descent) -> None:
    """Site by site, so that a site's waste shows early; within a pair of sites, the clearest customers first."""
    sites, rank = len(core.site_first) - 1, space.rank
    for site in range(sites):
        rank[site] = 0.0
        if core.site_first[site + 1] > core.site_first[site]:
            for other in range(sites):
                rank[site] += core.price[other] > core.price[site] or (
                    core.price[other] == core.price[site] and other < site
                )
    for customer in range(core.customers):
        best = second = np.inf
        best_rank = second_rank = 0.0
        for lane in range(core.first[customer], core.first[customer + 1]):
            priced = core.cost[lane] + core.price[core.site[lane]] * core.demand[customer]
            if priced < best:
                best, best_rank, second, second_rank = priced, rank[core.site[lane]], best, best_rank
            elif priced < second:
                second, second_rank = priced, rank[core.site[lane]]
        clarity = (second - best) / (second - best + core.criterion.limit * 1e-3 + 1e-300)
        space.order[customer] = customer
        space.keys[customer] = min(best_rank, second_rank) * sites + max(best_rank, second_rank) - clarity
    sort_by(space.keys, space.order, core.customers)


@helper
def _tabulate(core: Core, space: Descent, budget: int, meter: Meter) -> float:
    """Build every table, from the last customer to the first, and return the bound at the root."""
    sites, leeway = len(core.site_first) - 1, space.leeway
    paid = core.base
    for customer in range(core.customers):
        paid += core.multipliers[customer]
    floor, size = paid, abs(paid)
    for site in range(sites):
        space.current[site, 0], space.current[site, 1] = 0, 1
        if core.site_first[site + 1] > core.site_first[site]:
            floor -= core.profit[site]
            size += core.profit[site]
    for site in range(sites):
        # A packing earns the priced room, plus its lanes' priced earnings at most. If the later customers alone
        # fall short of their part of that by this much, the whole assignment passes the limit.
        leeway[site] = core.criterion.limit - floor - core.profit[site] + size * ROUNDING
        leeway[site] += core.price[site] * core.room[site]
    for lane in range(core.lanes):
        leeway[core.site[lane]] += max(priced_earning(core, lane), 0.0)
    space.loads[0] = space.earnings[0] = 0.0
    end, longest = 1, max(min(len(space.loads) // core.lanes // 2 - 1, budget // 8, LONGEST_TABLE), 1)
    for depth in range(core.customers - 1, -1, -1):
        customer = space.order[depth]
        for lane in range(core.first[customer], core.first[customer + 1]):
            site = core.site[lane]
            space.after[lane, 0], space.after[lane, 1] = space.current[site, 0], space.current[site, 1]
            leeway[site] -= max(priced_earning(core, lane), 0.0)
            if core.multipliers[customer] > core.cost[lane]:
                space.current[site, 0] = end
                end = space.current[site, 1] = _extend(core, space, lane, end, longest)
    spend(meter, 16 * end + 60 * core.lanes)
    for site in range(sites):
        space.earns[site] = _look_up(space, space.current[site], core.room[site])
        paid -= space.earns[site]
    return paid - size * ROUNDING


@inline
def _extend(core: Core, space: Descent, lane: int, start: int, longest: int) -> int:
    """Merge the lane's later table with a copy that takes the lane; write it at `start`, and return its end."""
    site, customer, loads, earnings = core.site[lane], core.owner[lane], space.loads, space.earnings
    demand, earning = core.demand[customer], core.multipliers[customer] - core.cost[lane]
    room, price, least = core.room[site], core.price[site], -space.leeway[site]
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
    earns, rooms, bounds = space.earns, space.room_left, space.keys
    copy(core.room, rooms)
    depth, entering = 0, True
    bounds[0] = root
    while depth >= 0:
        customer = space.order[depth]
        first, stop = core.first[customer], core.first[customer + 1]
        if entering:
            meter.descent_nodes += 1
            if spend(meter, 40 * (stop - first)) or meter.descent_nodes > last:
                return False
            _bound_children(core, space, customer, bounds[depth])
        else:
            rooms[core.site[core.choice[customer]]] = space.rooms[depth]
        best, least = -1, min(limit, core.criterion.limit)
        for lane in range(first, stop):
            if space.child[lane] < least:
                best, least = lane, space.child[lane]
        for lane in range(first, stop):
            earns[core.site[lane]] = (
                space.saved[lane] if best < 0 else space.take[lane] if lane == best else space.skip[lane]
            )
        entering = False
        if best < 0:
            depth -= 1
            continue
        core.choice[customer], space.child[best], space.rooms[depth] = best, np.inf, rooms[core.site[best]]
        rooms[core.site[best]] -= core.demand[customer]
        if not _use_slack(core, space, depth, best):
            continue
        if depth + 1 == core.customers:
            offer(core, 0.0)
            spend(meter, 4 * depth)
        else:
            depth, entering = depth + 1, True
            bounds[depth] = least
    return True


@inline
def _bound_children(core: Core, space: Descent, customer: int, bound: float) -> None:
    needs = 0
    for lane in range(core.first[customer], core.first[customer + 1]):
        site = core.site[lane]
        room = space.room_left[site]
        skip = space.skip[lane] = _look_up(space, space.after[lane], room)
        space.take[lane] = _look_up(space, space.after[lane], room - core.demand[customer])
        space.saved[lane] = space.earns[site]
        bound += space.saved[lane]
        if skip == -np.inf:
            needs += 1
        else:
            bound -= skip
    for lane in range(core.first[customer], core.first[customer + 1]):
        earned = space.take[lane] + core.multipliers[customer] - core.cost[lane]
        space.child[lane] = bound + space.skip[lane] - earned if needs == 0 else np.inf


@inline
def _start_slack(core: Core, space: Descent) -> bool:
    """Return whether every customer's best lanes stay within the sides of the box, if there is one."""
    inside = True
    for layer in range(core.criterion.sides):
        values, slack = core.values[layer], core.criterion.left[layer] * (1 + ROUNDING) - core.spent[layer]
        for customer in range(core.customers):
            least = np.inf
            for lane in range(core.first[customer], core.first[customer + 1]):
                least = min(least, values[lane])
            for lane in range(core.first[customer], core.first[customer + 1]):
                space.rise[lane, layer] = values[lane] - least
            slack -= least
        space.slack[0, layer] = slack
        inside &= slack > 0
    return inside


@inline
def _use_slack(core: Core, space: Descent, depth: int, lane: int) -> bool:
    inside = True
    for layer in range(core.criterion.sides):
        space.slack[depth + 1, layer] = space.slack[depth, layer] - space.rise[lane, layer]
        inside &= space.slack[depth + 1, layer] > 0
    return inside
