"""Local search for a good assignment, through overloaded ones.

Overload is fined per site, and the fines adapt until it is gone (Yagiura, Ibaraki and Glover 2004). With several
layers, passing the box is fined in the same way.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.core import Core, offer
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Indices, Ints

MOST_SWEEPS = 50  # over the customers, between two changes of the fines
SIDE_FINE, LEAST_SIDE_FINE = 0.1, 0.01  # the first fine on a side: shares of its weight, and of the box's whole cost


class Repair(Struct):
    """Sites and layers share the first two arrays: layer r has number n + r."""

    over: Floats  # (n + R,), load less room
    fine: Floats  # (n + R,), per unit of overload
    changed: Ints  # (n,), when the site last changed
    examined: Ints  # (m,), when the customer was last found to have no move
    lane_to: Indices  # (n,), the current customer's lane to each site, or -1
    sloped: Floats  # (L,), each lane's cost, with the fines of the sides that are passed now
    random: int


def new_repair(net: Net) -> Repair:
    layers, sites, customers = net.lanes.shape
    return Repair(
        over=np.empty(sites + layers),
        fine=np.empty(sites + layers),
        changed=np.empty(sites, np.int64),
        examined=np.empty(customers, np.int64),
        lane_to=np.empty(sites, np.int32),
        sloped=np.empty(customers * net.most),
        random=1,
    )


@helper
def repair(core: Core, space: Repair, rounds: int, enough: int, growth: float, meter: Meter) -> None:
    """Improve `core.choice` and offer each local optimum without overload, for `rounds` or until `enough` of them.

    A round multiplies the fine of an overloaded site by up to 1 + `growth`.
    """
    sites, customers = len(space.changed), core.customers
    tolerance = _start(core, space)
    clock = 1
    for _ in range(rounds):
        _set_slopes(core, space)
        for _sweep in range(MOST_SWEEPS):
            before, work = clock, 0
            for customer in range(customers):
                stale = False
                for lane in range(core.first[customer], core.first[customer + 1]):
                    stale |= space.changed[core.site[lane]] >= space.examined[customer]
                if stale:
                    clock += _improve(core, space, customer, clock, tolerance)
                    home = core.site[core.choice[customer]]
                    work += 30 + 12 * (core.site_first[home + 1] - core.site_first[home])
            if spend(meter, work + 2 * core.lanes):
                return
            if clock == before:
                break
        clock += 1
        overloaded = False
        for index in range(sites + core.criterion.sides):
            if space.over[index] > 0:
                space.fine[index] *= 1 + growth * (0.2 + 0.8 * _uniform(space))
                overloaded = True
                if index < sites:
                    space.changed[index] = clock
                else:
                    fill(space.changed, clock)
        if not overloaded:
            offer(core, 0.0)
            enough -= 1
            if enough == 0:
                return
            for index in range(sites + core.criterion.sides):
                space.fine[index] *= 0.3 + 0.6 * _uniform(space)
            fill(space.changed, clock)


@inline
def _uniform(space: Repair) -> float:
    space.random = space.random * 48271 % 2147483647
    return space.random / 2147483647


@inline
def _start(core: Core, space: Repair) -> float:
    """Set loads and first fines, and return the least gain that counts as one."""
    sites, criterion = len(space.changed), core.criterion
    spread, demand, level = 0.0, 1e-300, 0.0
    for site in range(sites):
        space.over[site], space.lane_to[site] = -core.room[site], -1
    for layer in range(criterion.sides):
        side = criterion.left[layer] + 0.99 * (criterion.reach[layer] - criterion.left[layer])
        space.over[sites + layer] = core.spent[layer] - side
        space.fine[sites + layer] = SIDE_FINE * criterion.weights[layer] + LEAST_SIDE_FINE / side
    for customer in range(core.customers):
        chosen, nearest = core.choice[customer], np.inf
        _shift(core, space, -1, chosen)
        for lane in range(core.first[customer], core.first[customer + 1]):
            if lane != chosen:
                nearest = min(nearest, abs(core.cost[lane] - core.cost[chosen]))
        spread, demand, level = spread + nearest, demand + core.demand[customer], level + core.cost[chosen]
    for site in range(sites):
        space.fine[site] = core.price[site] + (spread + 1e-6 * level + 1e-30) / demand
    fill(space.changed, 0)
    fill(space.examined[: core.customers], 0)
    return 1e-12 * level


@helper
def _set_slopes(core: Core, space: Repair) -> None:
    copy(core.cost[: core.lanes], space.sloped)
    for layer in range(core.criterion.sides):
        fine, values = space.fine[len(space.changed) + layer], core.values[layer]
        for lane in range(core.lanes if space.over[len(space.changed) + layer] > 0 else 0):
            space.sloped[lane] += fine * values[lane]


@inline
def _shift(core: Core, space: Repair, old: int, new: int) -> bool:
    """Move a customer from one lane (-1: none) to another, and return whether that crosses a side of the box."""
    demand, crossed = core.demand[core.owner[new]], False
    space.over[core.site[new]] += demand
    if old >= 0:
        space.over[core.site[old]] -= demand
    for layer in range(core.criterion.sides):
        index, values = len(space.changed) + layer, core.values[layer]
        passed = space.over[index] > 0
        space.over[index] += values[new] - (values[old] if old >= 0 else 0.0)
        crossed |= passed != (space.over[index] > 0)
    return crossed


@inline
def _fine(space: Repair, index: int, change: float) -> float:
    return space.fine[index] * (max(space.over[index] + change, 0.0) - max(space.over[index], 0.0))


@inline
def _lane_change(core: Core, space: Repair, old: int, new: int, other_old: int, other_new: int) -> float:
    """The change in cost, and in the layers' fines, of two customers changing lanes."""
    change = core.cost[new] - core.cost[old] + core.cost[other_new] - core.cost[other_old]
    for layer in range(core.criterion.sides):
        values = core.values[layer]
        rise = values[new] - values[old] + values[other_new] - values[other_old]
        change += _fine(space, len(space.changed) + layer, rise)
    return change


@inline
def _improve(core: Core, space: Repair, customer: int, clock: int, tolerance: float) -> int:
    """Make the customer's best move, alone or with another taking its place; return 1 if there was one.

    The fines on the sides are convex, so a move that does not gain by its sloped costs does not gain at all.
    """
    old, demand, sloped = core.choice[customer], core.demand[customer], space.sloped
    home, way_out, exit_change = core.site[old], -1, np.inf
    for lane in range(core.first[customer], core.first[customer + 1]):
        if lane != old:
            space.lane_to[core.site[lane]] = lane
            change = _lane_change(core, space, old, lane, old, old) + _fine(space, core.site[lane], demand)
            if change < exit_change:
                way_out, exit_change = lane, change
    best, new, entry = min(exit_change + _fine(space, home, -demand), 0.0), way_out, -1
    at_exit = _fine(space, core.site[way_out], demand) if way_out >= 0 else 0.0
    for lane in core.by_site[core.site_first[home] : core.site_first[home + 1]]:
        other = core.owner[lane]
        theirs, other_demand = core.choice[other], core.demand[other]
        if theirs == lane or way_out < 0:
            continue
        source, at_home = core.site[theirs], _fine(space, home, other_demand - demand)
        swap, entering = space.lane_to[source], sloped[lane] - sloped[theirs] - sloped[old]
        if swap >= 0:
            fines = at_home + _fine(space, source, demand - other_demand)
            if entering + sloped[swap] + fines < best:
                change = _lane_change(core, space, old, swap, theirs, lane) + fines
                if change < best:
                    best, new, entry = change, swap, lane
        if swap != way_out:
            fines = at_home + _fine(space, source, -other_demand) + at_exit
            if entering + sloped[way_out] + fines < best:
                change = _lane_change(core, space, old, way_out, theirs, lane) + fines
                if change < best:
                    best, new, entry = change, way_out, lane
    for lane in range(core.first[customer], core.first[customer + 1]):
        space.lane_to[core.site[lane]] = -1
    if not best < -tolerance:
        space.examined[customer] = clock
        return 0
    for turn in range(2):
        lane = entry if turn else new
        if lane >= 0:
            left = core.choice[core.owner[lane]]
            if _shift(core, space, left, lane):
                _set_slopes(core, space)
            core.choice[core.owner[lane]] = lane
            space.changed[core.site[left]] = space.changed[core.site[lane]] = clock
    return 1
