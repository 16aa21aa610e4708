"""From one set's transport LP to whole customers: local search on the moves of least reduced cost."""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.assignment.bounds.transport import Transport, new_transport
from scnd_kernels.assignment.core import Core, gather, gather_undominated, offer
from scnd_kernels.assignment.criterion import beyond_box
from scnd_kernels.assignment.heuristics.local_search import Repair, new_repair, repair
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats3, Indices, States

MOST_MOVES = 32  # per pair of sites
WIDE_GAP = 0.015  # a set this far under its cutoff is worth more tries, even if it is hard to pack
WIDE_PREMIUMS = 1.5  # unless whole customers usually cost about as much
FREE_MISSES = 8  # then only every doubling of their number gets more tries, since such sets often cannot be packed
SMALL_CORE = 55  # lanes, up to which the exact search is quicker than another try
MORE_TRIES, MOST_ROUNDS = 3, 600  # a further try has so many times the moves and the rounds, up to these


class Effort(Struct):
    """How hard to try on a set that its bounds leave undecided."""

    nodes: int  # of the exact search; with 0, it runs only on a small core
    moves: int  # per pair of sites in the core of the local search
    most_moves: int  # up to which it tries again with more
    rounds: int  # of the local search
    optima: int  # feasible local optima after which it ends
    growth: float  # of its fines


class Rounding(Struct):
    transport: Transport
    repair: Repair
    cheapest: Floats3  # (most, most, moves), falling: the least reduced costs of moves between two sites
    misses: int  # sets far under their cutoffs since the last design
    premium: float  # the share by which recent finds passed their LP bounds


def new_rounding(net: Net) -> Rounding:
    cheapest = np.empty((net.most, net.most, min(2 + 4 * len(net.demand) // net.most, MOST_MOVES)))
    return Rounding(transport=new_transport(net), repair=new_repair(net), cheapest=cheapest, misses=0, premium=0.0)


@helper
def round_lp(
    net: Net, core: Core, space: Rounding, members: States, sites: Indices, relaxed: float, effort: Effort, meter: Meter
) -> None:
    """Offer assignments near the solved LP, whose value is `relaxed`."""
    fill(core.price, 0.0)
    for index, site in enumerate(sites):
        core.price[site] = space.transport.price[index]
    moves, rounds, gap = effort.moves, effort.rounds, core.criterion.limit - relaxed
    wide = gap >= max(WIDE_GAP, WIDE_PREMIUMS * space.premium) * relaxed
    space.misses += wide
    wide &= space.misses < FREE_MISSES or space.misses & (space.misses - 1) == 0
    while True:
        _cheapest_moves(net, space, len(sites), min(moves, space.cheapest.shape[2]), gap + beyond_box(core.criterion))
        _list_lanes(net, core, space, sites, 3 + moves // 7)
        if gather(net, core, members):
            _follow_lp(core, space.transport, sites)
            offer(core, 0.0)
            if relaxed < core.criterion.limit:
                repair(core, space.repair, rounds, effort.optima, effort.growth, meter)
        if spend(meter, 4 * len(sites) * len(net.demand)) or core.criterion.best < np.inf:
            break
        if moves >= effort.most_moves or len(sites) * len(net.demand) <= SMALL_CORE or not wide:
            break
        moves, rounds = MORE_TRIES * moves, min(MORE_TRIES * rounds, max(rounds, MOST_ROUNDS))
    space.misses = 0 if core.criterion.best < np.inf else space.misses
    if core.criterion.best < np.inf and relaxed > 0:
        space.premium += 0.2 * (min(core.criterion.best / relaxed - 1, 0.1) - space.premium)


@helper
def gather_all(net: Net, core: Core, space: Rounding, members: States, sites: Indices, relaxed: float) -> bool:
    """Build the core of all that may be under the limit, with multipliers from the LP; False if there is nothing.

    An assignment costs at least the LP bound plus the reduced costs of its lanes.
    """
    _cheapest_moves(net, space, len(sites), 0, core.criterion.limit - relaxed)
    _list_lanes(net, core, space, sites, len(sites))
    if not gather_undominated(net, core, members):
        return False
    _follow_lp(core, space.transport, sites)
    return True


@inline
def _best_priced(lp: Transport, size: int, customer: int, demand: float) -> tuple[int, float]:
    home, best = 0, np.inf
    for index in range(size):
        priced = lp.costs[customer, index] + lp.price[index] * demand
        if priced < best:
            home, best = index, priced
    return home, best


@helper
def _cheapest_moves(net: Net, space: Rounding, size: int, moves: int, gap: float) -> None:
    """Set each pair of sites' allowance: the reduced cost of its `moves`-th cheapest move, and at most `gap`."""
    lp, cheapest = space.transport, space.cheapest
    for home in range(size):
        for index in range(size):
            fill(cheapest[home, index, : max(moves, 1)], gap)
    for customer in range(len(net.demand) if moves else 0):
        home, best = _best_priced(lp, size, customer, net.demand[customer])
        for index in range(size):
            extra = lp.costs[customer, index] + lp.price[index] * net.demand[customer] - best
            if index != home and extra < cheapest[home, index, 0]:
                falling, at = cheapest[home, index], 1
                while at < moves and falling[at] > extra:
                    falling[at - 1] = falling[at]
                    at += 1
                falling[at - 1] = extra


@helper
def _list_lanes(net: Net, core: Core, space: Rounding, sites: Indices, choices: int) -> None:
    """Put in play each customer's best `choices` lanes whose reduced cost is within their pair's allowance."""
    lp, live = space.transport, 0
    for customer, demand in enumerate(net.demand):
        home, best = _best_priced(lp, len(sites), customer, demand)
        first = live
        for index, site in enumerate(sites):
            extra = lp.costs[customer, index] + lp.price[index] * demand - best
            if extra <= space.cheapest[home, index, 0]:
                core.live[live], core.cost[live] = customer * len(net.capacity) + site, extra
                live += 1
                if live - first > choices:
                    live -= 1
                    worst = live
                    for lane in range(first, live):
                        worst = lane if core.cost[lane] > core.cost[worst] else worst
                    for lane in range(worst, live):
                        core.live[lane], core.cost[lane] = core.live[lane + 1], core.cost[lane + 1]
    core.live_count = live


@helper
def _follow_lp(core: Core, lp: Transport, sites: Indices) -> None:
    """Set the choices, the multipliers and the profits from the LP's flows and prices."""
    for site in sites:
        core.profit[site] = core.price[site] * core.room[site]
    for at in range(core.customers):
        customer, best, second, preferred = core.customer[at], np.inf, np.inf, -1
        for index, site in enumerate(sites):
            if lp.flow[customer, index] > 0.5 * core.demand[at]:
                preferred = site
        cheapest = chosen = -1
        for lane in range(core.first[at], core.first[at + 1]):
            priced = core.cost[lane] + core.price[core.site[lane]] * core.demand[at]
            chosen = lane if core.site[lane] == preferred else chosen
            cheapest = lane if priced < best else cheapest
            best, second = min(best, priced), min(second, max(best, priced))
        core.choice[at] = chosen if chosen >= 0 else cheapest
        # Halfway between the two best lanes, so that both sites' knapsacks feel the cost of a move.
        core.multipliers[at] = (best + second) / 2
        core.profit[core.site[cheapest]] += (second - best) / 2
