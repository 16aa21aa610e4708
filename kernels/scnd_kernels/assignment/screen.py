"""Examine candidate sets: bounds from the cheapest up, then a good assignment, then an exact one."""

import numpy as np

from scnd_kernels.archive import Designs, covered_from, cutoff, fixed_terms, record
from scnd_kernels.assignment import transport
from scnd_kernels.assignment.core import BEST, LEFT, LIMIT, PRICE, UNIT, WEIGHT, Core
from scnd_kernels.assignment.memo import Memo, slot_of
from scnd_kernels.assignment.prices import priced_bound
from scnd_kernels.assignment.transport import solve_transport
from scnd_kernels.assignment.weights import best_weights
from scnd_kernels.assignment.whole import Effort, Screen, assign
from scnd_kernels.jit import inline, kernel
from scnd_kernels.problem import (
    CALL,
    OPEN,
    SETS,
    WORK,
    Floats,
    Indices,
    Ints,
    Meter,
    Net,
    Sets,
    States,
    enter,
    leave,
    spend,
)
from scnd_kernels.units import tightened

SLICE = 3_000_000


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
    enter(meter)
    spend(meter, CALL)
    until, weights = meter.counts[WORK] + SLICE, core.layers[WEIGHT]
    for position, candidate in enumerate(order):
        if finds.size[0] == len(finds.points) or meter.counts[WORK] >= until or spend(meter, 100 + 2 * len(shadows)):
            return leave(meter, position)
        members = sets.members[candidate]
        sites = space.sites[: _list_members(members, space.sites)]
        fixed_terms(net, members, space.fixed)
        limit = min(cutoff(shadows, space.fixed, net.rates), net.ceiling)
        for find in range(finds.size[0]):
            limit = min(limit, covered_from(finds.points[find], factors, space.fixed, net.rates))
        limit, bound = tightened(limit, core.goal[UNIT]), max(sets.bounds[candidate], 0.0)
        if not 0 < len(sites) <= net.most:  # no design, and more than the workspace holds
            bound = np.inf
        if bound < limit:
            known = memo.entries[slot_of(memo, sites)]
            bound = max(bound, known[0])
            if bound < limit and (effort.nodes > 0 or effort.optima > 1 or limit > known[1]):
                meter.counts[SETS] += 1
                spend(meter, len(sites) * len(space.chosen) // 2)
                prices = space.transport.numbers[transport.PRICE]
                bound = max(
                    bound, priced_bound(net, sites, sets.prices[candidate], limit, space.steps, space.chosen, prices)
                )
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
            return leave(meter, position + 1)
    return leave(meter, len(order))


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
    enter(meter)
    spend(meter, CALL)
    until, left = meter.counts[WORK] + SLICE, core.layers[LEFT]
    for position, candidate in enumerate(order):
        if meter.counts[WORK] >= until or spend(meter, 100):
            return leave(meter, position)
        members, bound = sets.members[candidate], np.inf
        sites = space.sites[: _list_members(members, space.sites)]
        fixed_terms(net, members, space.fixed)
        possible = 0 < len(sites) <= net.most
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
                return leave(meter, position + 1)
    return leave(meter, len(order))


@inline
def _list_members(members: States, sites: Indices) -> int:
    size = 0
    for site in range(len(members)):
        sites[size] = site
        size += int(members[site] == OPEN)
    return size
