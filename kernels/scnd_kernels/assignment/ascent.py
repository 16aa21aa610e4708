"""Raise the knapsack bound of packing.py by deflected subgradient steps, with an aim that adapts to the progress."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.core import BASE, LEFT, LIMIT, PRICE, SPENT, WEIGHT, Core, offer, weigh
from scnd_kernels.assignment.packing import BEST_MULTIPLIER, COST, DIRECTION, MASS, MISSING, USAGE, Packing, evaluate
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import OPEN, Meter, Net, States, spend

PACE = 0.7  # the first aim, as a share of the gap to the limit
FASTER, SLOWER = 1.3, 0.66  # factors on it when it was half reached, and when the bound stalls
FRESH = 0.35  # the newest subgradient's share in the direction
ASTRAY = 6.0  # return to the best multipliers from so many aims below them


@helper
def ascend(net: Net, core: Core, space: Packing, states: States, passes: int, meter: Meter) -> None:
    """Take subgradient steps toward the limit, and leave the best multipliers (and weights) in the core."""
    customers, best = core.sizes[0], space.customers[BEST_MULTIPLIER]
    direction, missing, mass = space.customers[DIRECTION], space.customers[MISSING], space.customers[MASS]
    fill(direction[:customers], 0.0)
    fill(space.usage[: core.sizes[1]], 0.0)
    fill(space.sites[USAGE], 0.0)
    fill(space.layers[1], 0.0)
    for customer in range(customers):
        mass[customer] = np.sqrt(0.1 + core.demand[customer] * len(net.demand) / (net.total_demand + 1e-300))
    bound, stalled, checkpoint, emphasis, counted = -np.inf, 0, -np.inf, 1.0, 0.0
    pace, patience = PACE, 4 + passes // 22
    for done in range(passes):
        paid, chosen = evaluate(net, core, space, states, done > 0, meter)
        value = paid + chosen
        stalled += 1
        if value > bound:
            bound, stalled = value, 0
            copy(core.multipliers[:customers], best)
            copy(core.layers[WEIGHT], space.layers[0])
        if bound >= core.goal[LIMIT] or spend(meter, 8 * customers):
            break
        emphasis *= 1 + 4 / passes  # later passes count for more in the averages
        counted += emphasis
        if _count_service(core, space, emphasis) and (_offer_packed(net, core, space) or len(core.values) == 1):
            break
        gap = min(core.goal[LIMIT] - bound, 0.1 * abs(bound) + 0.01 * core.goal[LIMIT])
        if bound - checkpoint >= pace * gap / 2:  # the aim was within reach
            pace, stalled, checkpoint = min(pace * FASTER, 1.0), 0, bound
        elif stalled >= patience:
            pace, stalled, checkpoint = pace * SLOWER, 0, bound
            if pace < 0.5 / passes:
                break
            if bound - value > ASTRAY * pace * gap and len(core.values) == 1:
                copy(best[:customers], core.multipliers)
                value = bound
        fresh, slope = max(FRESH, 1 / (done + 1)), 0.0
        for customer in range(customers):
            direction[customer] += fresh * (missing[customer] - direction[customer])
            slope += mass[customer] * direction[customer] ** 2
        rise = pace * gap + (bound - value) * 0.3
        if len(core.values) > 1:
            _move_weights(core, space, fresh, rise)
        for customer in range(customers):
            step = rise / (slope + 1e-2) * mass[customer] * direction[customer]
            core.multipliers[customer] = max(core.multipliers[customer] + step, 0.0)
    copy(best[:customers], core.multipliers)
    if len(core.values) > 1:
        copy(space.layers[0], core.layers[WEIGHT])
        weigh(core)
    for lane in range(core.sizes[1]):
        space.usage[lane] /= max(counted, 1.0)
    for site in range(len(states)):
        space.sites[USAGE, site] /= max(counted, 1.0)


@helper
def lower_prices(net: Net, core: Core, space: Packing, states: States, meter: Meter) -> None:
    """Take a common price per unit of demand off the multipliers, while that raises the bound.

    Multipliers from a tree on sites carry the sites' fixed costs. Once the sites are decided, that price is paid on
    all their spare room, and steps remove it very slowly: no knapsack changes on the way.
    """
    customers, best = core.sizes[0], space.customers[BEST_MULTIPLIER]
    bound = -np.inf
    for _ in range(12):
        paid, chosen = evaluate(net, core, space, states, False, meter)
        if paid + chosen <= bound:
            break
        bound, price = paid + chosen, np.inf
        copy(core.multipliers[:customers], best)
        for site in range(len(states)):
            if core.site_first[site + 1] > core.site_first[site]:
                price = min(price, core.sites[PRICE, site])
        if not 0 < price < np.inf:
            break
        for customer in range(customers):
            core.multipliers[customer] = max(core.multipliers[customer] - price / 2 * core.demand[customer], 0.0)
    copy(best[:customers], core.multipliers)


@inline
def _count_service(core: Core, space: Packing, emphasis: float) -> bool:
    """Note how far each customer is from being served once, and return whether all are."""
    missing = space.customers[MISSING, : core.sizes[0]]
    fill(missing, 1.0)
    for site in range(len(space.chosen)):
        if space.chosen[site] == OPEN:
            space.sites[USAGE, site] += emphasis
            for lane in space.packed[core.site_first[site] : core.site_first[site] + space.packed_count[site]]:
                missing[core.owner[lane]] -= 1
                core.choice[core.owner[lane]] = lane
                space.usage[lane] += emphasis
    exact = True
    for count in missing:
        exact &= count == 0
    return exact


@inline
def _offer_packed(net: Net, core: Core, space: Packing) -> bool:
    """Offer the knapsacks' own assignment, if their sites are an allowed set."""
    base, opened = core.goal[BASE], 0
    for site in range(len(space.chosen)):
        core.goal[BASE] += space.sites[COST, site] * (space.chosen[site] == OPEN)
        opened += int(space.chosen[site] == OPEN)
    taken = net.min_open <= opened <= net.most and offer(core)
    if taken:
        copy(space.chosen, space.found)
    core.goal[BASE] = base
    return taken


@helper
def _move_weights(core: Core, space: Packing, fresh: float, rise: float) -> None:
    """Shift weight toward the layers that pass their side of the box. `weights @ left` stays 1."""
    weights, left, direction = core.layers[WEIGHT], core.layers[LEFT], space.layers[1]
    mean = slope = scale = 0.0
    for layer in range(len(weights)):
        used = core.layers[SPENT, layer]
        for customer in range(core.sizes[0]):
            used += core.values[layer, core.choice[customer]]
        direction[layer] += fresh * (used / left[layer] - direction[layer])
        mean += weights[layer] * left[layer] * direction[layer]
    for layer in range(len(weights)):
        slope += (weights[layer] * left[layer] + 0.01 * (direction[layer] > mean)) * (direction[layer] - mean) ** 2
    for layer in range(len(weights)):
        share = weights[layer] * left[layer]
        step = 0.3 * rise / (slope + 1e-300) * (share + 0.01 * (direction[layer] > mean)) * (direction[layer] - mean)
        weights[layer] = max(share + min(step, 0.02), 0.9 * share, 1e-9) / left[layer]
        scale += weights[layer] * left[layer]
    for layer in range(len(weights)):
        weights[layer] /= scale
    for customer in range(core.sizes[0]):
        core.multipliers[customer] -= core.cost[core.choice[customer]]
    weigh(core)
    for customer in range(core.sizes[0]):
        core.multipliers[customer] += core.cost[core.choice[customer]]
