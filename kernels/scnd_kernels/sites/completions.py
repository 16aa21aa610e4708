"""List the completions of a node that its Lagrangian values leave in the box.

Near the leaves this is far cheaper than branching: a set costs a few additions, or one vector pass.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import OPEN, Floats, Ints, Meter, Net, Sets, States, add_set, spend
from scnd_kernels.simd import WIDTH, Singles, aligned, load, smaller, splat, store, total
from scnd_kernels.sites.relaxation import Duals, Relaxation, lane_row
from scnd_kernels.sites.rows import sum_error
from scnd_kernels.tolerance import ROUNDING

BOUND, CAPACITY, RENT, SITE_COST, FIXED = range(5)


class Completions(NamedTuple):
    path: Ints  # (most + 1,), the position in the relaxation's order of the site added at each depth
    sums: Floats  # (most + 2, FIXED + K), of the set at each depth
    prefix: Floats  # (n + 1,), running sums of the sorted values
    nearest: Singles  # (most + 2, padded m), each customer's best priced lane in the set at each depth


def new_completions(net: Net) -> Completions:
    return Completions(
        np.zeros(net.most + 1, np.int64),
        np.zeros((net.most + 2, FIXED + len(net.fixed))),
        np.zeros(len(net.capacity) + 1),
        aligned(net.most + 2, net.coarse.shape[2]),
    )


@helper
def complete(
    net: Net,
    space: Relaxation,
    walk: Completions,
    states: States,
    duals: Duals,
    corner: Floats,
    bound: float,
    budget: int,
    out: Sets,
    meter: Meter,
) -> bool:
    """Append every completion that may lie in the box, unless that means visiting over `budget` sets.

    `space` holds the evaluation of `duals`, which gave `bound`. `out` must have room for `budget` more sets.
    """
    free, opened = space.sizes[0], space.sizes[1]
    fewest, most, negative = net.fewest - opened, min(net.most - opened, free), 0
    for at in range(free):
        walk.prefix[at + 1] = walk.prefix[at] + space.values[space.order[at]]
        negative += int(space.values[space.order[at]] < 0)
    sums = walk.sums
    fill(sums[0], 0.0)
    sums[0, BOUND] = bound - walk.prefix[space.sizes[2]]
    fill(walk.nearest[0], np.inf)
    for site in space.order[free : free + opened]:
        _add_sums(net, space, duals, site, sums[0], sums[0])
        _add_lanes(net, space, duals, site, walk.nearest[0], walk.nearest[0])
    for listing in range(2):  # count first, so that a walk that is too long costs no vector pass
        depth, ready, visited, entered = 0, 0, 0, True
        walk.path[0] = 0
        while depth >= 0:
            if entered and depth >= fewest and sums[depth, BOUND] < 0 and sums[depth, CAPACITY] >= net.total_demand:
                visited += 1
                rented = sums[depth, CAPACITY] / net.total_demand * (1 + ROUNDING) - 1 if net.total_demand > 0 else 0.0
                linear = (
                    sums[depth, BOUND] + 1 - sums[depth, SITE_COST] + duals.others[len(states)] * rented * (1 - 1e-6)
                )
                if listing and _in_box(net, space, sums[depth], corner, linear):
                    priced = 0.0
                    for level in range(max(min(ready, depth - 1), 0), depth):
                        site = space.order[walk.path[level]]
                        priced = _add_lanes(net, space, duals, site, walk.nearest[level], walk.nearest[level + 1])
                    ready = depth
                    spend(meter, 20 + len(net.coarse_demand) // 8)
                    # Whatever the prices, each customer pays its best priced lane, and at most all capacity is rented.
                    lanes = max(priced - sums[depth, RENT], linear)
                    if _in_box(net, space, sums[depth], corner, lanes):
                        _append(space, walk.path[:depth], states, duals, lanes, sums[depth, SITE_COST], out)
            at, entered = walk.path[depth], False
            more = max(min(negative - at, most - depth), fewest - depth, 1)
            # Values rise, so the best completion from here takes the next `more` sites, and later ones are no better.
            if depth < most and at + more <= free and sums[depth, BOUND] + walk.prefix[at + more] - walk.prefix[at] < 0:
                site = space.order[at]
                _add_sums(net, space, duals, site, sums[depth], sums[depth + 1])
                sums[depth + 1, BOUND] = sums[depth, BOUND] + space.values[site]
                ready, visited = min(ready, depth), visited + 1
                depth, entered = depth + 1, True
                walk.path[depth] = at + 1
                if visited >= budget and not listing:
                    spend(meter, 8 * visited)
                    return False
            else:
                depth -= 1
                if depth >= 0:
                    walk.path[depth] += 1
        spend(meter, 8 * visited)
    return True


@inline
def _add_sums(net: Net, space: Relaxation, duals: Duals, site: int, sums: Floats, out: Floats) -> None:
    out[CAPACITY] = sums[CAPACITY] + net.capacity[site]
    out[RENT] = sums[RENT] + duals.others[site] * space.shares[site]
    out[SITE_COST] = sums[SITE_COST] + space.site_costs[site]
    for row in range(len(net.fixed)):
        out[FIXED + row] = sums[FIXED + row] + net.fixed[row, site]


@inline
def _add_lanes(net: Net, space: Relaxation, duals: Duals, site: int, nearest: Singles, out: Singles) -> float:
    """Add a site's priced lanes to the running minimum, and return a lower bound on its sum."""
    lanes, factor = lane_row(net, space, site)
    factors, prices, sums = splat(factor), splat(duals.others[site]), splat(0)
    for at in range(0, len(lanes), WIDTH):
        best = smaller(factors * load(lanes, at) + prices * load(net.coarse_demand, at), load(nearest, at))
        store(out, at, best)
        sums = sums + best
    return total(sums) * (1 - sum_error(lanes))


@inline
def _in_box(net: Net, space: Relaxation, sums: Floats, corner: Floats, lanes: float) -> bool:
    """Whether a set whose weighted lanes come to at least `lanes` may be in the box: as a whole, and in each row."""
    inside = lanes + sums[SITE_COST] < 1 + ROUNDING
    for row in range(len(corner)):
        layer = row if len(space.factors) > 1 else 0
        least = net.floors[layer]
        if len(space.factors) == 1 and space.factors[0] > 0:
            least = max(least, (lanes - ROUNDING) / space.factors[0])
        inside &= sums[FIXED + row] + net.rates[row, layer] * least < corner[row]
    return inside


@inline
def _append(
    space: Relaxation, path: Ints, states: States, duals: Duals, lanes: float, site_cost: float, out: Sets
) -> None:
    """With one layer, the node's bound and prices carry over to the set, in the units of the lanes."""
    unit = 1 / space.factors[0] if len(space.factors) == 1 and space.factors[0] > 1e-6 else 0.0
    row = add_set(out, states, (lanes - ROUNDING) * unit, lanes + site_cost)
    for at in path:
        out.members[row, space.order[at]] = OPEN
    for site in range(len(states)):
        out.prices[row, site] = duals.others[site] * unit
