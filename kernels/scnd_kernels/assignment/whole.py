"""From one set's transport LP to whole customers: local search on the cheapest moves, then the exact search."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.assignment import transport
from scnd_kernels.assignment.core import BEST, LIMIT, PRICE, PROFIT, ROOM, Core, gather, offer
from scnd_kernels.assignment.descent import Descent, descend, new_descent
from scnd_kernels.assignment.repair import Repair, new_repair, repair
from scnd_kernels.assignment.transport import Transport, new_transport
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import Floats, Indices, Meter, Net, States, spend
from scnd_kernels.simd import Singles, aligned

MOST_MOVES = 32
WIDE_GAP = 0.015  # a set this far under its cutoff is worth more tries, even if it is hard to pack
WIDE_PREMIUMS = 1.5  # unless whole customers usually cost about as much
SMALL_CORE, SMALL_BUDGET = 55, 300  # lanes, and nodes of the exact search that such a core always gets


class Effort(NamedTuple):
    """How hard to try on a set that its bounds leave undecided."""

    nodes: int  # of the exact search; with 0, it runs only on a small core
    moves: int  # per pair of sites in the core of the local search
    rounds: int  # of the local search
    optima: int  # feasible local optima after which it ends
    growth: float  # of its fines


class Screen(NamedTuple):
    transport: Transport
    repair: Repair
    descent: Descent
    sites: Indices  # (n,)
    fixed: Floats  # (K,)
    steps: Floats  # (2, most)
    chosen: Singles  # (padded m,)
    premium: Floats  # (1,), the share by which recent finds passed their LP bounds
    cheapest: Floats  # (most, most, moves), falling: the least reduced costs of moves between two sites


def new_screen(net: Net, lanes: int) -> Screen:
    return Screen(
        new_transport(net),
        new_repair(net),
        new_descent(net, lanes),
        np.empty(len(net.capacity), np.int32),
        np.empty(len(net.fixed)),
        np.empty((2, net.most)),
        aligned(len(net.coarse_demand)),
        np.zeros(1),
        np.empty((net.most, net.most, min(2 + 4 * len(net.demand) // net.most, MOST_MOVES))),
    )


@helper
def assign(
    net: Net, core: Core, space: Screen, members: States, sites: Indices, relaxed: float, effort: Effort, meter: Meter
) -> float:
    """Assign whole customers, starting from the LP of value `relaxed`; return a bound on all that is not offered."""
    core.goal[BEST] = np.inf
    fill(core.sites[PRICE], 0.0)
    for index, site in enumerate(sites):
        core.sites[PRICE, site] = space.transport.numbers[transport.PRICE, index]
    moves, rounds, gap = effort.moves, effort.rounds, core.goal[LIMIT] - relaxed
    while True:
        _cheapest_moves(net, space, len(sites), min(moves, space.cheapest.shape[2]), gap)
        if _narrow(net, core, space, members, sites, 3 + moves // 7):
            offer(core)
            if relaxed < core.goal[LIMIT]:
                repair(core, space.repair, rounds, effort.optima, effort.growth, meter)
        if spend(meter, 4 * len(sites) * len(net.demand)):
            return relaxed
        if core.goal[BEST] < np.inf:
            if len(core.values) == 1 and relaxed > 0:
                space.premium[0] += 0.2 * (min(core.goal[BEST] / relaxed - 1, 0.1) - space.premium[0])
            break
        if moves >= MOST_MOVES or effort.nodes > 0 or len(sites) * len(net.demand) <= SMALL_CORE:
            break
        if gap < max(WIDE_GAP, WIDE_PREMIUMS * space.premium[0]) * relaxed:
            break
        moves, rounds = 3 * moves, min(3 * rounds, max(rounds, 600))
    if relaxed >= core.goal[LIMIT] or (effort.nodes == 0 and core.sizes[1] > SMALL_CORE):
        return relaxed
    _cheapest_moves(net, space, len(sites), 0, core.goal[LIMIT] - relaxed)
    if not _narrow(net, core, space, members, sites, len(sites)):
        return core.goal[LIMIT]
    if effort.nodes == 0 and core.sizes[1] > SMALL_CORE:
        return relaxed
    return max(relaxed, min(descend(core, space.descent, max(effort.nodes, SMALL_BUDGET), meter), core.goal[LIMIT]))


@inline
def _best_priced(lp: Transport, size: int, customer: int, demand: float) -> tuple[int, float]:
    home, best = 0, np.inf
    for index in range(size):
        priced = lp.costs[customer, index] + lp.numbers[transport.PRICE, index] * demand
        if priced < best:
            home, best = index, priced
    return home, best


@helper
def _cheapest_moves(net: Net, space: Screen, size: int, moves: int, gap: float) -> None:
    """Set each pair of sites' allowance: the reduced cost of its `moves`-th cheapest move, and at most `gap`."""
    lp, cheapest = space.transport, space.cheapest
    for home in range(size):
        for index in range(size):
            fill(cheapest[home, index, : max(moves, 1)], gap)
    for customer in range(len(net.demand) if moves else 0):
        home, best = _best_priced(lp, size, customer, net.demand[customer])
        for index in range(size):
            extra = lp.costs[customer, index] + lp.numbers[transport.PRICE, index] * net.demand[customer] - best
            if index != home and extra < cheapest[home, index, 0]:
                falling, at = cheapest[home, index], 1
                while at < moves and falling[at] > extra:
                    falling[at - 1] = falling[at]
                    at += 1
                falling[at - 1] = extra


@helper
def _narrow(net: Net, core: Core, space: Screen, members: States, sites: Indices, choices: int) -> bool:
    """Build the core of each customer's best `choices` lanes whose reduced cost is within their pair's allowance.

    An assignment costs at least the LP bound plus the reduced costs of its lanes, so with the whole gap as the
    allowance, nothing under the limit is lost.
    """
    lp, live = space.transport, 0
    for customer, demand in enumerate(net.demand):
        home, best = _best_priced(lp, len(sites), customer, demand)
        first = live
        for index, site in enumerate(sites):
            extra = lp.costs[customer, index] + lp.numbers[transport.PRICE, index] * demand - best
            if extra <= space.cheapest[home, index, 0]:
                core.live[live], core.cost[live] = customer * len(members) + site, extra
                live += 1
                if live - first > choices:
                    live -= 1
                    worst = live
                    for lane in range(first, live):
                        worst = lane if core.cost[lane] > core.cost[worst] else worst
                    for lane in range(worst, live):
                        core.live[lane], core.cost[lane] = core.live[lane + 1], core.cost[lane + 1]
    core.sizes[2] = live
    if not gather(net, core, members):
        return False
    for site in sites:
        core.sites[PROFIT, site] = core.sites[PRICE, site] * core.sites[ROOM, site]
    for at in range(core.sizes[0]):
        customer, best, second, preferred = core.customer[at], np.inf, np.inf, -1
        for index, site in enumerate(sites):
            if lp.flow[customer, index] > 0.5 * core.demand[at]:
                preferred = site
        cheapest = chosen = -1
        for lane in range(core.first[at], core.first[at + 1]):
            priced = core.cost[lane] + core.sites[PRICE, core.site[lane]] * core.demand[at]
            chosen = lane if core.site[lane] == preferred else chosen
            cheapest = lane if priced < best else cheapest
            best, second = min(best, priced), min(second, max(best, priced))
        core.choice[at] = chosen if chosen >= 0 else cheapest
        # Halfway between the two best lanes, so that both sites' knapsacks feel the cost of a move.
        core.multipliers[at] = (best + second) / 2
        core.sites[PROFIT, core.site[cheapest]] += (second - best) / 2
    return True
