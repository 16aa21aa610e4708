"""Raise the knapsack bound of lagrangian.py by deflected subgradient steps, whose target adapts to the progress."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.bounds.lagrangian import Lagrangian, evaluate
from scnd_kernels.assignment.core import Core, offer, weigh
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.conditions import conditions_hold
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import OPEN, Net
from scnd_kernels.types import Floats, States

PACE = 0.7  # the first target, as a share of the gap to the limit
FASTER, SLOWER = 1.3, 0.66  # factors on it when it was half reached, and when the bound stalls
FRESH = 0.35  # the newest subgradient's share in the direction
ASTRAY = 6.0  # return to the best multipliers from so many criteria below them
SETBACK = 0.3  # the share of a step's loss that the next one tries to win back
EVEN_MASS = 0.1  # added to each customer's demand, relative to the mean, in the scale of its step
WEIGHT_PACE, MOST_RISE, MOST_FALL = 0.3, 0.02, 0.9  # of a layer's share in the cost, per step; the last is a factor
REVIVAL = 0.01  # lets such a share grow again from 0


class Ascent(Struct):
    best: Floats  # (c,), the multipliers that gave `bound`
    direction: Floats  # (c,)
    missing: Floats  # (c,), 1 less the number of chosen sites that pack the customer
    mass: Floats  # (c,), the scale of each step
    best_weights: Floats  # (R,)
    weight_direction: Floats  # (R,)
    found: States  # (n,), the sites of the core's last find
    value: float  # of the last pass
    bound: float
    checkpoint: float  # the bound when the pace last changed
    pace: float
    stalled: int  # passes since either changed
    emphasis: float  # what the next pass counts for in the usages
    counted: float  # all passes so far


def new_ascent(net: Net) -> Ascent:
    layers, sites, customers = net.lanes.shape
    return Ascent(
        best=np.empty(customers),
        direction=np.empty(customers),
        missing=np.empty(customers),
        mass=np.empty(customers),
        best_weights=np.empty(layers),
        weight_direction=np.empty(layers),
        found=np.empty(sites, np.int8),
        value=0.0,
        bound=0.0,
        checkpoint=0.0,
        pace=0.0,
        stalled=0,
        emphasis=0.0,
        counted=0.0,
    )


@helper
def ascend(net: Net, core: Core, space: Lagrangian, ascent: Ascent, states: States, passes: int, meter: Meter) -> None:
    """With one layer: take steps toward the limit, and leave the best multipliers in the core."""
    _start(net, core, space, ascent)
    for done in range(passes):
        if not _measure(net, core, space, ascent, states, done, meter):
            break
        if _count_service(core, space, ascent, passes):
            _offer_packed(net, core, space, ascent)
            break
        rise = _adapt_criterion(core, ascent, passes)
        if rise == 0:
            break
        if ascent.stalled == 0 and ascent.bound - ascent.value > ASTRAY * rise:
            copy(ascent.best[: core.customers], core.multipliers)
            ascent.value = ascent.bound
        _step(core, ascent, done, rise + SETBACK * (ascent.bound - ascent.value))
    _finish(core, space, ascent)


@helper
def ascend_in_box(
    net: Net, core: Core, space: Lagrangian, ascent: Ascent, states: States, passes: int, meter: Meter
) -> None:
    """With several layers: the steps also move the layers' weights, and leave the best ones in the criterion."""
    _start(net, core, space, ascent)
    for done in range(passes):
        if not _measure(net, core, space, ascent, states, done, meter):
            break
        if _count_service(core, space, ascent, passes) and _offer_packed(net, core, space, ascent):
            break
        rise = _adapt_criterion(core, ascent, passes)
        if rise == 0:
            break
        rise += SETBACK * (ascent.bound - ascent.value)
        _move_weights(core, ascent, max(FRESH, 1 / (done + 1)), rise)
        _step(core, ascent, done, rise)
    copy(ascent.best_weights, core.criterion.weights)
    weigh(core)
    _finish(core, space, ascent)


@helper
def _start(net: Net, core: Core, space: Lagrangian, ascent: Ascent) -> None:
    fill(ascent.direction[: core.customers], 0.0)
    fill(ascent.weight_direction, 0.0)
    fill(space.usage[: core.lanes], 0.0)
    fill(space.site_usage, 0.0)
    per_mean = len(net.demand) / (net.total_demand + 1e-300)
    for customer in range(core.customers):
        ascent.mass[customer] = np.sqrt(EVEN_MASS + core.demand[customer] * per_mean)
    ascent.bound = ascent.checkpoint = -np.inf
    ascent.pace, ascent.stalled, ascent.emphasis, ascent.counted = PACE, 0, 1.0, 0.0


@helper
def _measure(net: Net, core: Core, space: Lagrangian, ascent: Ascent, states: States, done: int, meter: Meter) -> bool:
    """Evaluate the multipliers, keep them if they are the best, and return whether to go on."""
    paid, chosen = evaluate(net, core, space, states, done > 0, meter)
    ascent.value, ascent.stalled = paid + chosen, ascent.stalled + 1
    if ascent.value > ascent.bound or done == 0:
        ascent.bound, ascent.stalled = ascent.value, 0
        copy(core.multipliers[: core.customers], ascent.best)
        copy(core.criterion.weights, ascent.best_weights)
    return ascent.bound < core.criterion.limit and not spend(meter, 8 * core.customers)


@inline
def _adapt_criterion(core: Core, ascent: Ascent, passes: int) -> float:
    """Return how far above the bound the next step should reach; 0 once that is too little to be worth a pass."""
    gap = min(core.criterion.limit - ascent.bound, 0.1 * abs(ascent.bound) + 0.01 * core.criterion.limit)
    if ascent.bound - ascent.checkpoint >= ascent.pace * gap / 2:  # the target was within reach
        ascent.pace, ascent.stalled, ascent.checkpoint = min(ascent.pace * FASTER, 1.0), 0, ascent.bound
    elif ascent.stalled >= 4 + passes // 22:
        ascent.pace, ascent.stalled, ascent.checkpoint = ascent.pace * SLOWER, 0, ascent.bound
        if ascent.pace < 0.5 / passes:
            return 0.0
    return ascent.pace * gap


@inline
def _step(core: Core, ascent: Ascent, done: int, rise: float) -> None:
    fresh, slope, direction, mass = max(FRESH, 1 / (done + 1)), 1e-2, ascent.direction, ascent.mass
    for customer in range(core.customers):
        direction[customer] += fresh * (ascent.missing[customer] - direction[customer])
        slope += mass[customer] * direction[customer] ** 2
    for customer in range(core.customers):
        step = rise / slope * mass[customer] * direction[customer]
        core.multipliers[customer] = max(core.multipliers[customer] + step, 0.0)


@helper
def _finish(core: Core, space: Lagrangian, ascent: Ascent) -> None:
    copy(ascent.best[: core.customers], core.multipliers)
    for lane in range(core.lanes):
        space.usage[lane] /= max(ascent.counted, 1.0)
    for site in range(len(space.site_usage)):
        space.site_usage[site] /= max(ascent.counted, 1.0)


@helper
def lower_prices(net: Net, core: Core, space: Lagrangian, ascent: Ascent, states: States, meter: Meter) -> None:
    """Take a common price per unit of demand off the multipliers, while that raises the bound.

    Multipliers from a tree on sites carry the sites' fixed costs. Once the sites are decided, that price is paid on
    all their spare room, and steps remove it very slowly: no knapsack changes on the way.
    """
    customers, best = core.customers, ascent.best
    bound = -np.inf
    for _ in range(12):
        paid, chosen = evaluate(net, core, space, states, False, meter)
        if paid + chosen <= bound:
            break
        bound, price = paid + chosen, np.inf
        copy(core.multipliers[:customers], best)
        for site in range(len(states)):
            if core.site_first[site + 1] > core.site_first[site]:
                price = min(price, core.price[site])
        if not 0 < price < np.inf:
            break
        for customer in range(customers):
            core.multipliers[customer] = max(core.multipliers[customer] - price / 2 * core.demand[customer], 0.0)
    copy(best[:customers], core.multipliers)


@helper
def _count_service(core: Core, space: Lagrangian, ascent: Ascent, passes: int) -> bool:
    """Note how far each customer is from being served once, and return whether all are."""
    missing, emphasis = ascent.missing[: core.customers], ascent.emphasis * (1 + 4 / passes)  # later passes count more
    ascent.emphasis, ascent.counted = emphasis, ascent.counted + emphasis
    fill(missing, 1.0)
    for site in range(len(space.chosen)):
        if space.chosen[site] == OPEN:
            space.site_usage[site] += emphasis
            for lane in space.packed[core.site_first[site] : core.site_first[site] + space.packed_count[site]]:
                missing[core.owner[lane]] -= 1
                core.choice[core.owner[lane]] = lane
                space.usage[lane] += emphasis
    exact = True
    for count in missing:
        exact &= count == 0
    return exact


@helper
def _offer_packed(net: Net, core: Core, space: Lagrangian, ascent: Ascent) -> bool:
    """Offer the knapsacks' own assignment, if their sites are an allowed set."""
    cost, opened = -core.site_cost, 0
    for site in range(len(space.chosen)):
        cost += core.criterion.site_costs[site] * (space.chosen[site] == OPEN)
        opened += int(space.chosen[site] == OPEN)
    taken = net.min_open <= opened <= net.most and conditions_hold(net, space.chosen) and offer(core, cost)
    if taken:
        copy(space.chosen, ascent.found)
    return taken


@helper
def _move_weights(core: Core, ascent: Ascent, fresh: float, rise: float) -> None:
    """Shift weight toward the layers that pass their side of the box. `weights @ left` stays 1."""
    weights, left, direction = core.criterion.weights, core.criterion.left, ascent.weight_direction
    mean = slope = scale = 0.0
    for layer in range(len(weights)):
        used = core.spent[layer]
        for customer in range(core.customers):
            used += core.values[layer, core.choice[customer]]
        direction[layer] += fresh * (used / left[layer] - direction[layer])
        mean += weights[layer] * left[layer] * direction[layer]
    for layer in range(len(weights)):
        slope += (weights[layer] * left[layer] + REVIVAL * (direction[layer] > mean)) * (direction[layer] - mean) ** 2
    for layer in range(len(weights)):
        share = weights[layer] * left[layer]
        step = (
            WEIGHT_PACE
            * rise
            / (slope + 1e-300)
            * (share + REVIVAL * (direction[layer] > mean))
            * (direction[layer] - mean)
        )
        weights[layer] = max(share + min(step, MOST_RISE), MOST_FALL * share, 1e-9) / left[layer]
        scale += weights[layer] * left[layer]
    for layer in range(len(weights)):
        weights[layer] /= scale
    for customer in range(core.customers):
        core.multipliers[customer] -= core.cost[core.choice[customer]]
    weigh(core)
    for customer in range(core.customers):
        core.multipliers[customer] += core.cost[core.choice[customer]]
