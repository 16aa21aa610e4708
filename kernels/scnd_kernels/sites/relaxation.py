"""The Lagrangian bound that proves a box empty for all completions of a partly decided set of sites.

Rows are divided by the box's corner and mixed by weights on the simplex, so a design in the box scores below 1.
Relaxing "each customer once" (multipliers), each capacity (prices) and the total demand (one price) leaves one
value per site. Any multipliers and any non-negative prices give a valid bound; subgradient steps raise it.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, fill, sort_by
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import CLOSED, FREE, OPEN, SITE_PASSES, Floats, Indices, Ints, Meter, Net, States, spend
from scnd_kernels.simd import WIDTH, Singles, aligned, larger, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.rows import blend, sum_error
from scnd_kernels.sites.selection import flip_penalty, take_count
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
    site_costs: Floats  # (n,), weighted fixed terms
    values: Floats  # (n,)
    usage: Floats  # (n,), a running average of how often each site is chosen
    gradient: Floats  # (n + 1 + K,)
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
        lists[0],
        lists[1],
        lists[2],
        np.zeros(others),
        np.zeros(sites, np.int32),
        np.zeros(3, np.int64),
    )


@inline
def site_values(row: Singles, factor: float, demand: Singles, price: float, multipliers: Singles) -> float:
    """The sum over customers of min(0, factor × lane + price × demand - multiplier): the search's inner loop."""
    factors, prices, zero, sums = splat(factor), splat(price), splat(0), splat(0)
    for at in range(0, len(row), WIDTH):
        sums = sums + smaller(factors * load(row, at) + (prices * load(demand, at) - load(multipliers, at)), zero)
    return total(sums)


@inline
def lane_row(net: Net, space: Relaxation, site: int) -> tuple[Singles, float]:
    """A site's lanes, and the factor that puts them in the units of the bound."""
    if len(space.factors) == 1:
        return net.coarse[0, site], space.factors[0]
    return space.blended[site], 1.0


@inline
def capacity_share(net: Net, site: int) -> float:
    return net.capacity[site] / net.total_demand * (1 + ROUNDING) if net.total_demand > 0 else 1.0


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
        for layer in range(len(space.factors)):
            space.factors[layer] += weights[row] / corner[row] * net.rates[row, layer]
    sums = splat(0)
    for at in range(0, len(duals.customers), WIDTH):
        sums = sums + load(duals.customers, at)
    paid, error = total(sums), sum_error(duals.customers)
    # A term below 0 is made of parts no larger than its multiplier, each rounded a few times.
    rounding = (len(space.factors) + 8) * SINGLE * paid
    for site in space.order[: free + opened]:
        if len(space.factors) > 1:
            blend(net, site, space.factors, space.blended[site])
        cost = 0.0
        for row in range(len(corner)):
            cost += weights[row] / corner[row] * net.fixed[row, site]
        lanes, factor = lane_row(net, space, site)
        saved = site_values(lanes, factor, net.coarse_demand, duals.others[site], duals.customers)
        rent = (duals.others[site] + demand_price) * capacity_share(net, site)
        space.site_costs[site], space.values[site] = cost, cost + saved * (1 + error) - rounding - rent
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


@helper
def ascend(
    net: Net, space: Relaxation, states: States, best: Duals, corner: Floats, passes: int, meter: Meter
) -> float:
    """Raise the bound from `best`, in place, and decide the sites whose reversal would empty the box.

    Returns the best bound less 1; inf if no completion is left.
    """
    if not list_sites(net, space, states):
        return np.inf
    trial = space.trial
    _assign(best, trial)
    bound, pace, stalled = -np.inf, net.knobs[0], 0
    checkpoint, window = -np.inf, int(net.knobs[4] if passes < 100 else net.knobs[35])
    for done in range(passes):
        value = evaluate(net, space, trial, corner)
        meter.counts[SITE_PASSES] += 1
        active = space.sizes[0] + 3 * space.sizes[1] + 2 * space.sizes[2] + 6
        stopped = spend(meter, 300 + active * (20 + len(space.factors) * len(space.mass) // 12))
        if value > bound:
            bound, stalled, pace = value, 0, min(pace * net.knobs[36], net.knobs[37])
            _assign(trial, best)
        else:
            stalled += 1
        if bound >= 0 or stopped:
            break
        _steer(net, space, corner, max(net.knobs[1], 1 / (done + 1)))
        if stalled >= net.knobs[2]:
            pace, stalled = pace * net.knobs[3], 0
        if _decide_sites(net, space, states, value) and not list_sites(net, space, states):
            return np.inf
        if done % window == 0:
            if done > window and bound - checkpoint < -bound * net.knobs[5]:
                break
            checkpoint = bound
        _pull(trial, best, net.knobs[38])
        if not _step(net, space, corner, pace * (net.knobs[6] + min(-bound, net.knobs[40]) + net.knobs[39] * (bound - value))):
            break
    return bound


@inline
def _pull(trial: Duals, best: Duals, share: float) -> None:
    """Move `trial` part of the way back to the best point, which keeps the steps from running away."""
    shares = splat(share)
    for at in range(0, len(trial.customers), WIDTH):
        here = load(trial.customers, at)
        store(trial.customers, at, here + shares * (load(best.customers, at) - here))
    for index in range(len(trial.others)):
        trial.others[index] += share * (best.others[index] - trial.others[index])


@inline
def _assign(source: Duals, target: Duals) -> None:
    for at in range(0, len(source.customers), WIDTH):
        store(target.customers, at, load(source.customers, at))
    copy(source.others, target.others)


@inline
def _decide_sites(net: Net, space: Relaxation, states: States, bound: float) -> bool:
    free, opened, taken = space.sizes[0], space.sizes[1], space.sizes[2]
    decided = False
    for at in range(free):
        if (
            bound + flip_penalty(space.values, space.order, free, net.fewest - opened, net.most - opened, taken, at)
            >= 0
        ):
            states[space.order[at]], decided = OPEN if at < taken else CLOSED, True
    return decided


@inline
def _lane_share(net: Net, space: Relaxation, corner: Floats, row: int) -> float:
    """Roughly the share of a row that comes from lanes. Multipliers are rescaled by it when the weights move."""
    share = 0.03
    for layer in range(len(space.factors)):
        share += net.rates[row, layer] * net.typical[layer] * net.knobs[9] / corner[row]
    return share


@helper
def _steer(net: Net, space: Relaxation, corner: Floats, fresh: float) -> None:
    """Mix a share `fresh` of the subgradient at `trial` into the direction, and the chosen sites into `usage`."""
    sites, trial, gradient = len(net.capacity), space.trial, space.gradient
    slopes, zero, one = gradient[sites + 1 :], splat(0), splat(1)
    fill(gradient, 0.0)
    fill(space.served, 0.0)
    gradient[sites] = 1.0
    for site in range(sites):
        space.usage[site] *= 1 - max(fresh * (fresh > net.knobs[1]), net.knobs[10])
    for index in range(space.sizes[1] + space.sizes[2]):
        site = chosen_site(space, index)
        space.usage[site] += max(fresh * (fresh > net.knobs[1]), net.knobs[10])
        lanes, factor = lane_row(net, space, site)
        factors, prices = splat(factor), splat(trial.others[site])
        for layer in range(len(space.factors)):
            own, loads, sums = net.coarse[layer, site], zero, zero
            for at in range(0, len(lanes), WIDTH):
                demand = load(net.coarse_demand, at)
                priced, paid = factors * load(lanes, at) + prices * demand, load(trial.customers, at)
                sums = sums + where_less(priced, paid, load(own, at), zero)
                if layer == 0:
                    loads = loads + where_less(priced, paid, demand, zero)
                    store(space.served, at, load(space.served, at) + where_less(priced, paid, one, zero))
            if layer == 0:
                gradient[site] = total(loads) - capacity_share(net, site)
            for row in range(len(corner)):
                slopes[row] += (net.rates[row, layer] * total(sums) + (layer == 0) * net.fixed[row, site]) / corner[row]
        gradient[sites] -= capacity_share(net, site)
    news, olds, sums = splat(fresh), splat(1 - fresh), zero
    for at in range(0, len(space.served), WIDTH):
        missing = one - load(space.served, at)
        sums = sums + missing * load(trial.customers, at)
        store(space.direction.customers, at, news * missing + olds * load(space.direction.customers, at))
    rescaled, share = total(sums), 0.0
    for site in range(sites):
        rescaled += gradient[site] * trial.others[site]
    for row in range(len(corner)):
        share += trial.others[sites + 1 + row] * _lane_share(net, space, corner, row)
    for row in range(len(corner)):
        slopes[row] += rescaled * _lane_share(net, space, corner, row) / share
    for index in range(len(gradient)):
        space.direction.others[index] = fresh * gradient[index] + (1 - fresh) * space.direction.others[index]


@helper
def _step(net: Net, space: Relaxation, corner: Floats, rise: float) -> bool:
    """Move `trial` along the direction, as far as would raise a linear bound by `rise`; False if it is flat."""
    sites, trial, direction = len(net.capacity), space.trial, space.direction
    move, weights = space.gradient, trial.others[sites + 1 :]
    sums = splat(0)
    for at in range(0, len(space.mass), WIDTH):
        sums = sums + load(direction.customers, at) * load(direction.customers, at) * load(space.mass, at)
    slope = total(sums)
    for index in range(sites + 1):
        scale = net.knobs[7] / (capacity_share(net, index) + 1e-9) if index < sites else net.knobs[11]
        blocked = trial.others[index] <= 0 and direction.others[index] < 0
        move[index] = 0.0 if blocked else scale * direction.others[index]
        slope += move[index] * direction.others[index]
    mean, before = 0.0, 0.0
    for row in range(len(corner)):
        mean += weights[row] * direction.others[sites + 1 + row]
        before += weights[row] * _lane_share(net, space, corner, row)
    for row in range(len(corner)):
        excess = direction.others[sites + 1 + row] - mean
        # A row far from its cap must not dominate the step on its way to weight 0.
        move[sites + 1 + row] = net.knobs[8] * excess * (weights[row] + (net.knobs[12] if excess > 0 else 0.0))
        slope += move[sites + 1 + row] * excess
    if not slope > 1e-14:
        return False
    length, after, mass = min(rise / slope, 10.0 + before), 0.0, 0.0
    for row in range(len(corner)):
        weights[row] = max(weights[row] + min(length * move[sites + 1 + row], 0.2), 0.5 * weights[row])
        mass += weights[row]
    for row in range(len(corner)):
        weights[row] /= mass
        after += weights[row] * _lane_share(net, space, corner, row)
    for index in range(sites + 1):
        trial.others[index] = max(trial.others[index] + length * move[index], 0.0) * (
            after / before if index < sites else 1.0
        )
    lengths, ratio, zero = splat(length), splat(after / before), splat(0)
    for at in range(0, len(space.mass), WIDTH):
        moved = load(trial.customers, at) + lengths * load(space.mass, at) * load(direction.customers, at)
        store(trial.customers, at, larger(moved, zero) * ratio)
    return True
