"""List the completions of a node that its Lagrangian values leave in the box.

Near the leaves this is far cheaper than branching: a set costs a few additions, or one vector pass.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.candidates import Sets, add_set
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.conditions import conditions_hold
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import OPEN, Net
from scnd_kernels.simd import WIDTH, aligned, load, smaller, splat, store, total
from scnd_kernels.sites.relaxation import Relaxation, lane_row, site_rent
from scnd_kernels.sites.rows import sum_error
from scnd_kernels.sites.supply import supply_rent
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Ints, Singles2, States

LISTING_BUDGET = 5000
"""A node is finished by listing its completions if that visits fewer sets than this."""


class Completions(Struct):
    """A depth-first walk. The set at depth d is the open sites and those at `path[:d]` in the relaxation's order."""

    path: Ints  # (most + 1,)
    bound: Floats  # (most + 2,), of the set at each depth, less 1
    capacity: Floats  # (most + 2,)
    rent: Floats  # (most + 2,), the price of all that capacity
    site_cost: Floats  # (most + 2,)
    fixed: Floats2  # (most + 2, K)
    nearest: Singles2  # (most + 2, padded m), each customer's best priced lane
    prefix: Floats  # (n + 1,), running sums of the sorted values


def new_completions(net: Net) -> Completions:
    depths = net.most + 2
    return Completions(
        path=np.zeros(depths, np.int64),
        bound=np.zeros(depths),
        capacity=np.zeros(depths),
        rent=np.zeros(depths),
        site_cost=np.zeros(depths),
        fixed=np.zeros((depths, len(net.fixed))),
        nearest=aligned(depths, len(net.coarse_demand)),
        prefix=np.zeros(len(net.capacity) + 1),
    )


@helper
def complete(
    net: Net, space: Relaxation, walk: Completions, states: States, bound: float, out: Sets, meter: Meter
) -> bool:
    """Append every completion that may lie in the box, unless that means visiting over `LISTING_BUDGET` sets.

    `space` holds the evaluation of its best multipliers, which gave `bound`. `out` must have room for the budget.
    """
    free = space.free
    fewest, most, negative = net.fewest - space.opened, min(net.most - space.opened, free), 0
    for at in range(free):
        walk.prefix[at + 1] = walk.prefix[at] + space.values[space.order[at]]
        negative += int(space.values[space.order[at]] < 0)
    _start(net, space, walk, bound - walk.prefix[space.taken])
    for listing in range(2):  # count first, so that a walk that is too long costs no vector pass
        depth, ready, visited, entered = 0, 0, 0, True
        walk.path[0] = 0
        while depth >= 0:
            if entered and depth >= fewest and walk.bound[depth] < 0 and walk.capacity[depth] >= net.total_demand:
                visited += 1
                if listing:
                    ready = _consider(net, space, walk, states, depth, ready, out, meter)
            at, entered = walk.path[depth], False
            more = max(min(negative - at, most - depth), fewest - depth, 1)
            # Values rise, so the best completion from here takes the next `more` sites, and later ones are no better.
            if depth < most and at + more <= free and walk.bound[depth] + walk.prefix[at + more] - walk.prefix[at] < 0:
                _add_sums(net, space, walk, space.order[at], depth, depth + 1)
                walk.bound[depth + 1] = walk.bound[depth] + space.values[space.order[at]]
                ready, visited = min(ready, depth), visited + 1
                depth, entered = depth + 1, True
                walk.path[depth] = at + 1
                if visited >= LISTING_BUDGET and not listing:
                    spend(meter, 8 * visited)
                    return False
            else:
                depth -= 1
                if depth >= 0:
                    walk.path[depth] += 1
        spend(meter, 8 * visited)
    return True


@inline
def _start(net: Net, space: Relaxation, walk: Completions, bound: float) -> None:
    walk.bound[0] = bound
    walk.capacity[0], walk.rent[0], walk.site_cost[0] = 0.0, supply_rent(net, space.best.prices, space.shares), 0.0
    fill(walk.fixed[0], 0.0)
    fill(walk.nearest[0], np.inf)
    for site in space.order[space.free : space.free + space.opened]:
        _add_sums(net, space, walk, site, 0, 0)
        _add_lanes(net, space, walk, site, 0, 0)


@inline
def _consider(
    net: Net, space: Relaxation, walk: Completions, states: States, depth: int, ready: int, out: Sets, meter: Meter
) -> int:
    """Append the set at this depth if it may lie in the box. `nearest` is up to date to depth `ready`, as returned."""
    rented = walk.capacity[depth] / net.total_demand * (1 + ROUNDING) - 1 if net.total_demand > 0 else 0.0
    linear = walk.bound[depth] + 1 - walk.site_cost[depth] + space.best.demand_price * rented * (1 - 1e-6)
    if not _in_box(net, space, walk, depth, linear):
        return ready
    priced = 0.0
    for level in range(max(min(ready, depth - 1), 0), depth):
        priced = _add_lanes(net, space, walk, space.order[walk.path[level]], level, level + 1)
    spend(meter, 20 + len(net.coarse_demand) // 8)
    # Whatever the prices, each customer pays its best priced lane, and at most all capacity is rented.
    lanes = max(priced - walk.rent[depth], linear)
    if _in_box(net, space, walk, depth, lanes):
        # The node's prices carry over to the set, and with one layer its bound does, in the units of the lanes.
        unit = 1 / space.factors[0] if len(space.factors) == 1 and space.factors[0] > 1e-6 else 0.0
        row = add_set(out, states, (lanes - ROUNDING) * unit, lanes + walk.site_cost[depth])
        for at in walk.path[:depth]:
            out.members[row, space.order[at]] = OPEN
        unit = unit if len(space.factors) == 1 else 1 / max(1 - walk.site_cost[depth], 1e-6)
        for site in range(len(states)):
            out.prices[row, site] = max(space.best.prices[site], 0.0) * unit
        out.size -= int(not conditions_hold(net, out.members[row]))
    return depth


@inline
def _add_sums(net: Net, space: Relaxation, walk: Completions, site: int, old: int, new: int) -> None:
    walk.capacity[new] = walk.capacity[old] + net.capacity[site]
    walk.rent[new] = walk.rent[old] + site_rent(net, space, site, space.best.prices[site])
    walk.site_cost[new] = walk.site_cost[old] + space.site_costs[site]
    for row in range(len(net.fixed)):
        walk.fixed[new, row] = walk.fixed[old, row] + net.fixed[row, site]


@inline
def _add_lanes(net: Net, space: Relaxation, walk: Completions, site: int, old: int, new: int) -> float:
    """Add a site's priced lanes to the running minimum, and return a lower bound on its sum."""
    lanes, factor = lane_row(net, space, site)
    factors, prices, sums = splat(factor), splat(space.best.prices[site] + space.handling[site]), splat(0)
    nearest, out = walk.nearest[old], walk.nearest[new]
    for at in range(0, len(lanes), WIDTH):
        best = smaller(factors * load(lanes, at) + prices * load(net.coarse_demand, at), load(nearest, at))
        store(out, at, best)
        sums = sums + best
    return total(sums) * (1 - sum_error(lanes))


@inline
def _in_box(net: Net, space: Relaxation, walk: Completions, depth: int, lanes: float) -> bool:
    """Whether a set whose weighted lanes come to at least `lanes` may be in the box: as a whole, and in each row."""
    inside, only_layer = lanes + walk.site_cost[depth] < 1 + ROUNDING, -np.inf
    if len(space.factors) == 1 and space.factors[0] > 0:
        only_layer = (lanes - ROUNDING) / space.factors[0]
    for row in range(len(space.corner)):
        least = max(net.floors[net.layer[row]], only_layer)
        inside &= walk.fixed[depth, row] + net.rate[row] * least < space.corner[row]
    return inside
