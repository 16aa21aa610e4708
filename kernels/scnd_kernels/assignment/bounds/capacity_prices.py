"""A quick float32 bound on one set's lane total, from prices on capacity."""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.network import Net
from scnd_kernels.simd import WIDTH, aligned, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.rows import sum_error
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Indices, Singles, Singles2

STEPS = 9  # after so many, the transport LP is the quicker way on
PACE, OVERSHOOT = 1.5, 1.003  # a step is so many times the one that would take a linear bound this far past the cutoff


class Pricing(Struct):
    """Sites are numbered by their position in the set, up to `most`."""

    trial: Floats  # (most,), the price of all demand, if one site took it
    excess: Floats  # (most,)
    chosen: Singles  # (padded m,), each customer's best priced site


def new_pricing(net: Net) -> Pricing:
    return Pricing(trial=np.empty(net.most), excess=np.empty(net.most), chosen=aligned(len(net.coarse_demand)))


@helper
def priced_bound(net: Net, lanes: Singles2, sites: Indices, cutoff: float, space: Pricing, prices: Floats) -> float:
    """Improve `prices`, per unit of demand, by steps toward `cutoff`, and return the best bound.

    For any prices ≥ 0, each customer pays at least its best priced lane, and no more than all capacity is rented.
    """
    trial, excess, chosen, best = space.trial, space.excess, space.chosen, -np.inf
    per_demand = 1 / net.total_demand if net.total_demand > 0 else 0.0
    for index in range(len(sites)):
        trial[index] = prices[index] * net.total_demand
    for done in range(STEPS):
        bound = _assign(net, lanes, sites, trial, chosen)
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


@helper
def chosen_total(lanes: Singles2, sites: Indices, chosen: Singles) -> float:
    """Roughly the total of these lanes, with each customer at the site of the last step."""
    sums = splat(0)
    for index, site in enumerate(sites):
        position, row = splat(index), lanes[site]
        for at in range(0, len(chosen), WIDTH):
            apart = load(chosen, at) - position
            sums = sums + where_less(apart * apart, splat(0.5), load(row, at), splat(0))
    return total(sums)


@inline
def start_prices(net: Net, guess: Singles, sites: Indices, prices: Floats) -> None:
    """Take the prices of a set's sites from a guess as in `Sets`."""
    for index, site in enumerate(sites):
        prices[index] = guess[site] / net.total_demand if net.total_demand > 0 else 0.0


@inline
def _assign(net: Net, lanes: Singles2, sites: Indices, prices: Floats, chosen: Singles) -> float:
    sums = splat(0)
    for at in range(0, len(chosen), WIDTH):
        demand, best, choice, position = load(net.coarse_demand, at), splat(np.inf), splat(0), splat(0)
        for index in range(len(sites)):
            priced = load(lanes[sites[index]], at) + splat(prices[index]) * demand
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
