"""Examine candidate sets: bounds from the cheapest up, then a good assignment, then an exact one."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.archive import Designs, covered_from, cutoff, fixed_terms, record
from scnd_kernels.arrays import fill
from scnd_kernels.assignment import transport
from scnd_kernels.assignment.core import BEST, LEFT, LIMIT, PRICE, PROFIT, ROOM, UNIT, WEIGHT, Core, gather, offer
from scnd_kernels.assignment.descent import Descent, descend
from scnd_kernels.assignment.memo import Memo, slot_of
from scnd_kernels.assignment.prices import priced_bound
from scnd_kernels.assignment.repair import Repair, repair
from scnd_kernels.assignment.transport import Transport, solve_transport
from scnd_kernels.assignment.weights import best_weights
from scnd_kernels.jit import helper, inline, kernel
from scnd_kernels.problem import CALL, OPEN, SETS, WORK, Floats, Indices, Ints, Meter, Net, Sets, States, spend
from scnd_kernels.simd import Singles
from scnd_kernels.units import tightened

SLICE = 3_000_000
MOST_MOVES = 32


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
    cheapest: Floats  # (most, most, MOST_MOVES), falling: the least reduced costs of moves between two sites


@kernel
def screen(
    net: Net,
    sets: Sets,
    order: Ints,
    shadows: Floats,
    factors: Floats,
    effort: Effort,
    memo: Memo,
    core: Core,
    space: Screen,
    finds: Designs,
    meter: Meter,
) -> int:
    """With one layer: raise the bounds of the sets in `order`, and record designs that `shadows` leave uncovered.

    `factors` turn a point into its shadow. A set that failed a quick try gets no second one at that cutoff.
    A set's `promise` becomes its cutoff if it stays undecided, and -inf otherwise. Returns how many were examined:
    it stops after a slice of work, and after a failed exact assignment, whose core it leaves in place.
    """
    spend(meter, CALL)
    until, weights = meter.counts[WORK] + SLICE, core.layers[WEIGHT]
    for position, candidate in enumerate(order):
        if finds.size[0] == len(finds.points) or meter.counts[WORK] >= until or spend(meter, 100 + 2 * len(shadows)):
            return position
        members = sets.members[candidate]
        sites = space.sites[: _list_members(members, space.sites)]
        fixed_terms(net, members, space.fixed)
        limit = min(cutoff(shadows, space.fixed, net.rates), net.ceiling)
        for find in range(finds.size[0]):
            limit = min(limit, covered_from(finds.points[find], factors, space.fixed, net.rates))
        limit, bound = tightened(limit, core.goal[UNIT]), max(sets.bounds[candidate], 0.0)
        if bound < limit:
            known = memo.entries[slot_of(memo, sites)]
            bound = max(bound, known[0])
            if bound < limit and (effort.nodes > 0 or effort.optima > 1 or limit > known[1]):
                meter.counts[SETS] += 1
                spend(meter, len(sites) * len(space.chosen) // 2)
                prices = space.transport.numbers[transport.PRICE]
                bound = max(bound, priced_bound(net, sites, sets.prices[candidate], limit, space.steps, space.chosen, prices))
                if bound < limit:
                    relaxed = solve_transport(net, space.transport, sites, weights, limit, meter)
                    bound = max(bound, relaxed)
                    if bound < limit:
                        core.goal[LIMIT] = core.layers[LEFT, 0] = limit
                        bound = max(bound, assign(net, core, space, members, sites, relaxed, effort, meter))
                        known[1], limit = limit, core.goal[LIMIT]
                        if core.goal[BEST] < np.inf:
                            record(net, finds, members, core.assignment, core.sites[PRICE])
                known[0] = bound
        sets.bounds[candidate], sets.promise[candidate] = bound, limit if bound < limit else -np.inf
        if effort.nodes > 0 and bound < limit:
            return position + 1
    return len(order)


@kernel
def screen_box(
    net: Net,
    sets: Sets,
    order: Ints,
    corner: Floats,
    effort: Effort,
    game: Floats,
    core: Core,
    space: Screen,
    finds: Designs,
    meter: Meter,
) -> int:
    """With several layers: look in each set of `order` for a design in the box, and stop at the first.

    A set's `promise` becomes -inf if it is proven to have none. Returns how many were examined: it also stops after
    a slice of work, and after an undecided set, whose core it leaves in place.
    """
    spend(meter, CALL)
    until, left = meter.counts[WORK] + SLICE, core.layers[LEFT]
    for position, candidate in enumerate(order):
        if meter.counts[WORK] >= until or spend(meter, 100):
            return position
        members, bound = sets.members[candidate], np.inf
        sites = space.sites[: _list_members(members, space.sites)]
        fixed_terms(net, members, space.fixed)
        possible = True
        for layer in range(len(left)):
            left[layer] = (corner[layer] - space.fixed[layer]) / net.rates[layer, layer]
            possible &= left[layer] > net.floors[layer]
        if possible:
            meter.counts[SETS] += 1
            bound = best_weights(net, space.transport, game, sites, left, core.layers[WEIGHT], meter)
        sets.promise[candidate] = -np.inf
        if bound < 1:
            core.goal[LIMIT] = 1.0
            bound = assign(net, core, space, members, sites, bound, effort, meter)
            if core.goal[BEST] < np.inf:
                record(net, finds, members, core.assignment, core.sites[PRICE])
            if core.goal[BEST] < np.inf or bound < 1:
                sets.promise[candidate] = bound
                return position + 1
    return len(order)


@inline
def _list_members(members: States, sites: Indices) -> int:
    size = 0
    for site in range(len(members)):
        sites[size] = site
        size += int(members[site] == OPEN)
    return size


@helper
def assign(
    net: Net, core: Core, space: Screen, members: States, sites: Indices, relaxed: float, effort: Effort, meter: Meter
) -> float:
    """Assign whole customers, starting from the LP of value `relaxed`; return a bound on all that is not offered."""
    core.goal[BEST], moves = np.inf, effort.moves
    fill(core.sites[PRICE], 0.0)
    for index, site in enumerate(sites):
        core.sites[PRICE, site] = space.transport.numbers[transport.PRICE, index]
    rounds, gap = effort.rounds, core.goal[LIMIT] - relaxed
    while True:
        _cheapest_moves(net, space, len(sites), min(moves, MOST_MOVES), gap)
        if _narrow(net, core, space, members, sites, int(net.knobs[45] + net.knobs[46] * moves)) and not (offer(core) and relaxed >= core.goal[LIMIT]):
            repair(core, space.repair, rounds, effort.optima, effort.growth, meter)
        # A wide gap is probably worth a design, even if the set is hard to pack.
        if spend(meter, 4 * len(sites) * len(net.demand)) or core.goal[BEST] < np.inf or moves >= MOST_MOVES or gap < net.knobs[42] * relaxed:
            break
        moves, rounds = 3 * moves, 3 * rounds
    if relaxed >= core.goal[LIMIT] or spend(meter, 0) or (effort.nodes == 0 and core.sizes[1] > net.knobs[44]):
        return relaxed
    _cheapest_moves(net, space, len(sites), 0, core.goal[LIMIT] - relaxed)
    if not _narrow(net, core, space, members, sites, len(sites)):
        return core.goal[LIMIT]
    if effort.nodes == 0 and core.sizes[1] > net.knobs[44]:
        return relaxed
    return max(relaxed, min(descend(core, space.descent, max(effort.nodes, 300), meter), core.goal[LIMIT]))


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
