"""The Lagrangian bound that proves a box empty for all completions of a partly decided set of sites.

Rows are divided by the box's corner and mixed by weights on the simplex, so a design in the box scores below 1.
Relaxing "each customer once" (multipliers), each capacity (prices) and the total demand (one price) leaves one
value per site. Any multipliers and any non-negative prices give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import fill, sort_by
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import CLOSED, FREE, OPEN, Floats, Indices, Ints, Net, States
from scnd_kernels.simd import WIDTH, Singles, aligned, load, smaller, splat, total
from scnd_kernels.sites.rows import blend, sum_error
from scnd_kernels.sites.selection import take_count
from scnd_kernels.tolerance import ROUNDING, SINGLE


class Duals(NamedTuple):
    """A point or a direction in the space of multipliers."""

    customers: Singles  # (padded m,)
    others: Floats  # (n + 1 + K,): capacity prices, the price of total demand, weights


class Relaxation(NamedTuple):
    trial: Duals
    direction: Duals
    served: Singles  # (padded m,), how often each customer is served
    mass: Singles  # (padded m,), the scale of each customer's step; 0 in the padding
    blended: Singles  # (n, padded m), the weighted layers; unused with one layer
    factors: Floats  # (R,), the weight of each layer
    row_factors: Floats  # (K,), the weight of each row, over its side of the box
    site_costs: Floats  # (n,), weighted fixed terms
    values: Floats  # (n,)
    usage: Floats  # (n,), a running average of how often each site is chosen
    gradient: Floats  # (n + 1 + K,)
    shares: Floats  # (n,), capacity as a share of the total demand
    order: Indices  # (n,), free sites by rising value, then the open ones
    sizes: Ints  # (3,), the number of FREE sites, of OPEN sites, and of free ones taken


def new_relaxation(net: Net) -> Relaxation:
    layers, sites, width = net.coarse.shape
    others, customers = sites + 1 + len(net.fixed), len(net.demand)
    rows, lists = aligned(4, width), np.zeros((3, sites))
    rows[3, :customers] = 0.9 * net.coarse_demand[:customers] + 0.1 / customers
    return Relaxation(
        Duals(rows[0], np.zeros(others)),
        Duals(rows[1], np.zeros(others)),
        rows[2],
        rows[3],
        aligned(sites if layers > 1 else 0, width),
        np.zeros(layers),
        np.zeros(len(net.fixed)),
        lists[0],
        lists[1],
        lists[2],
        np.zeros(others),
        net.capacity / net.total_demand * (1 + ROUNDING) if net.total_demand else np.ones(sites),
        np.zeros(sites, np.int32),
        np.zeros(3, np.int64),
    )


@inline
def site_values(
    rows: tuple[Singles, Singles], factor: float, demand: Singles, prices: tuple[float, float], multipliers: Singles
) -> tuple[float, float]:
    """Per row, the sum over customers of min(0, factor × lane + price × demand - multiplier): the inner loop.

    One row alone waits for its loads and for its chain of additions. Two share half the loads, in two chains.
    """
    factors, first_price, second_price = splat(factor), splat(prices[0]), splat(prices[1])
    zero = first = second = splat(0)
    for at in range(0, len(demand), WIDTH):
        demands, paid = load(demand, at), load(multipliers, at)
        first = first + smaller(factors * load(rows[0], at) + (first_price * demands - paid), zero)
        second = second + smaller(factors * load(rows[1], at) + (second_price * demands - paid), zero)
    return total(first), total(second)


@inline
def lane_row(net: Net, space: Relaxation, site: int) -> tuple[Singles, float]:
    """A site's lanes, and the factor that puts them in the units of the bound."""
    if len(space.factors) == 1:
        return net.coarse[0, site], space.factors[0]
    return space.blended[site], 1.0


@helper
def list_sites(net: Net, space: Relaxation, states: States) -> bool:
    """Fill `order` and `sizes` from the states; return whether some completion has the number and capacity."""
    free = opened = 0
    capacity = 0.0
    for site in range(len(states)):
        if states[site] == FREE:
            space.order[free] = site
            free += 1
        if states[site] != CLOSED:
            capacity += net.capacity[site]
    for site in range(len(states)):
        if states[site] == OPEN:
            space.order[free + opened] = site
            opened += 1
    space.sizes[0], space.sizes[1] = free, opened
    return opened <= net.most and opened + free >= net.fewest and capacity >= net.total_demand


@helper
def evaluate(net: Net, space: Relaxation, duals: Duals, corner: Floats) -> float:
    """Return the bound less 1, so that at least 0 proves the box empty. Sets values, order and the number taken."""
    sites, free, opened = len(net.capacity), space.sizes[0], space.sizes[1]
    weights, demand_price = duals.others[sites + 1 :], duals.others[sites]
    fill(space.factors, 0.0)
    for row in range(len(corner)):
        space.row_factors[row] = weights[row] / corner[row]
        for layer in range(len(space.factors)):
            space.factors[layer] += space.row_factors[row] * net.rates[row, layer]
    sums = splat(0)
    for at in range(0, len(duals.customers), WIDTH):
        sums = sums + load(duals.customers, at)
    paid, error = total(sums), sum_error(duals.customers)
    # A term below 0 is made of parts no larger than its multiplier, each rounded a few times.
    rounding = (len(space.factors) + 8) * SINGLE * paid
    for site in space.order[: free + opened if len(space.factors) > 1 else 0]:
        blend(net, site, space.factors, space.blended[site])
    for at in range(0, free + opened, 2):
        pair = space.order[at], space.order[min(at + 1, free + opened - 1)]
        (first, factor), (second, _) = lane_row(net, space, pair[0]), lane_row(net, space, pair[1])
        prices = duals.others[pair[0]], duals.others[pair[1]]
        saved = site_values((first, second), factor, net.coarse_demand, prices, duals.customers)
        for index, site in enumerate(pair):
            cost = 0.0
            for row in range(len(corner)):
                cost += space.row_factors[row] * net.fixed[row, site]
            rent = (prices[index] + demand_price) * space.shares[site]
            space.site_costs[site], space.values[site] = cost, cost + saved[index] * (1 + error) - rounding - rent
    sort_by(space.values, space.order, free)
    taken = space.sizes[2] = take_count(space.values, space.order, free, net.fewest - opened, net.most - opened)
    bound = paid * (1 - error) + demand_price - 1 - ROUNDING
    for at in range(taken + opened):
        bound += space.values[chosen_site(space, at)]
    return bound


@inline
def chosen_site(space: Relaxation, index: int) -> int:
    """The taken free sites, then the open ones."""
    return space.order[index if index < space.sizes[2] else index - space.sizes[2] + space.sizes[0]]
