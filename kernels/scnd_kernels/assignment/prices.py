"""A quick float32 bound on one set's lane total, from prices on capacity. Needs one layer."""

import numpy as np

from scnd_kernels.jit import inline
from scnd_kernels.problem import Floats, Indices, Net
from scnd_kernels.simd import WIDTH, Singles, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.rows import sum_error
from scnd_kernels.tolerance import ROUNDING

STEPS, PACE, OVERSHOOT = 9, 1.5, 1.003


@inline
def priced_bound(
    net: Net, sites: Indices, start: Singles, cutoff: float, scratch: Floats, chosen: Singles, prices: Floats
) -> float:
    """Step from `start` toward `cutoff`; return the best bound, and write its `prices` per unit of demand.

    For any prices ≥ 0, each customer pays at least its best priced lane, and no more than all capacity is rented.
    `scratch` (2, at least len(sites)) and `chosen` (padded m,) are scratch.
    """
    trial, excess, best = scratch[0], scratch[1], -np.inf
    per_demand = 1 / net.total_demand if net.total_demand > 0 else 0.0
    for index in range(len(sites)):
        trial[index] = start[sites[index]]
    for done in range(STEPS):
        bound = _assign(net, sites, trial, chosen)
        for index, site in enumerate(sites):
            bound -= trial[index] * net.capacity[site] * per_demand * (1 + ROUNDING)
        if bound > best:
            best = bound
            for index in range(len(sites)):
                prices[index] = trial[index] * per_demand
        elif done > 2:
            break
        if best >= cutoff or cutoff > 3 * abs(best):
            break
        slope = 0.0
        for index, site in enumerate(sites):
            over = _load(net, chosen, index) - net.capacity[site] * per_demand
            excess[index] = over if over > 0 or trial[index] > 0 else 0.0
            slope += excess[index] ** 2
        if slope < 1e-12:
            break
        length = PACE * (cutoff * OVERSHOOT - bound) / slope
        for index in range(len(sites)):
            trial[index] = max(trial[index] + length * excess[index], 0.0)
    return best


@inline
def _assign(net: Net, sites: Indices, prices: Floats, chosen: Singles) -> float:
    sums = splat(0)
    for at in range(0, len(chosen), WIDTH):
        demand, best, choice, position = load(net.coarse_demand, at), splat(np.inf), splat(0), splat(0)
        for index in range(len(sites)):
            priced = load(net.coarse[0, sites[index]], at) + splat(prices[index]) * demand
            choice, best = where_less(priced, best, position, choice), smaller(priced, best)
            position = position + splat(1)
        store(chosen, at, choice)
        sums = sums + best
    return total(sums) * (1 - sum_error(chosen))


@inline
def _load(net: Net, chosen: Singles, index: int) -> float:
    position, sums = splat(index), splat(0)
    for at in range(0, len(chosen), WIDTH):
        apart = load(chosen, at) - position
        sums = sums + where_less(apart * apart, splat(0.5), load(net.coarse_demand, at), splat(0))
    return total(sums)
