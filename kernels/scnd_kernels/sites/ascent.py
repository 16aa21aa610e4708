"""Raise the bound of relaxation.py by deflected subgradient steps, aimed just past proving the box empty.

The constants were tuned on the work of whole searches over uniform, clustered and tight networks. None of them
bears on the validity of a bound.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill, sort_by
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import CLOSED, OPEN, SITE_PASSES, Floats, Meter, Net, States, spend
from scnd_kernels.simd import WIDTH, larger, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.relaxation import Duals, Relaxation, chosen_site, evaluate, lane_row, list_sites, site_values
from scnd_kernels.sites.selection import flip_penalty

PACE = 1.2  # the longest step, as a multiple of the one that would just reach the aim
FASTER, SLOWER = 1.08, 0.66  # factors on the pace after a better bound, and after two that are not
OVERSHOOT = 0.00124  # the aim lies this far past a proof
FRESH = 0.3  # the newest subgradient's share in the direction
FRESH_USAGE = 0.09  # the newest choice's share in `usage`
WINDOW, LEAST_GAIN = 11, 0.12  # give up if so many passes close less than this share of the gap
PRICE_SCALE, WEIGHT_SCALE = 2.2, 33.0  # how far prices and weights move, against the customers' multipliers
REVIVAL = 0.04  # lets a weight grow again from 0
CROWD = 12  # free sites per open one, from which chosen sites are priced directly


@helper
def ascend(
    net: Net, space: Relaxation, states: States, best: Duals, corner: Floats, passes: int, meter: Meter
) -> float:
    """Raise the bound from `best`, in place, and decide the sites whose reversal would empty the box.

    Returns the best bound less 1; inf if no completion is left.
    """
    if not list_sites(net, space, states):
        return np.inf
    _assign(best, space.trial)
    bound, checkpoint, pace, stalled = -np.inf, -np.inf, PACE, 0
    for done in range(passes):
        value = evaluate(net, space, space.trial, corner)
        if value < 0 and space.sizes[0] > CROWD * net.most and _price_chosen(net, space, meter):
            value = evaluate(net, space, space.trial, corner)
        meter.counts[SITE_PASSES] += 1
        rows = space.sizes[0] + 3 * space.sizes[1] + 2 * space.sizes[2] + 6
        stopped = spend(meter, 300 + rows * (20 + len(space.factors) * len(space.mass) // 12))
        if value > bound:
            bound, stalled, pace = value, 0, min(pace * FASTER, PACE)
            _assign(space.trial, best)
        elif stalled:
            stalled, pace = 0, pace * SLOWER
        else:
            stalled = 1
        if bound >= 0 or stopped:
            break
        _steer(net, space, corner, max(FRESH, 1 / (done + 1)))
        if _decide_sites(net, space, states, value) and not list_sites(net, space, states):
            return np.inf
        if done % WINDOW == 0:
            if done > WINDOW and bound - checkpoint < -bound * LEAST_GAIN:
                break
            checkpoint = bound
        if not _step(net, space, corner, pace * (OVERSHOOT + min(-bound, 0.3) + 0.08 * (bound - value))):
            break
    return bound


@helper
def _price_chosen(net: Net, space: Relaxation, meter: Meter) -> bool:
    """Reprice each chosen site that takes far too much or too little, and choose again; return whether any did.

    Steps only price chosen sites. Among many sites, each would be replaced by a mispriced neighbour, one per pass.
    """
    trial, free, priced, changed = space.trial, space.sizes[0], False, False
    for _ in range(free // net.most):
        changed = False
        for site in space.order[: space.sizes[2]]:
            lanes, factor = lane_row(net, space, site)
            price, share, loads, sums = trial.others[site], space.shares[site], splat(0), splat(0)
            for at in range(0, len(lanes), WIDTH):
                demand = load(net.coarse_demand, at)
                extra = splat(factor) * load(lanes, at) + splat(price) * demand - load(trial.customers, at)
                loads, sums = loads + where_less(extra, splat(0), demand, splat(0)), sums + smaller(extra, splat(0))
            taken, saved = total(loads), total(sums)
            if taken > 1.2 * share or (taken < 0.8 * share and price > 0):
                # Up by part of its customers' mean margin, or down by its idle share.
                rise = -1.5 * saved / taken * (1 - share / taken) if taken > share else price * (taken / share - 1)
                both = site_values((lanes, lanes), factor, net.coarse_demand, (price, price + rise), trial.customers)
                gain = both[1] - both[0] - rise * share
                if gain > 0:
                    trial.others[site], space.values[site], changed = price + rise, space.values[site] + gain, True
        if not changed or spend(meter, 4 * free + space.sizes[2] * len(space.mass) // 4):
            break
        priced = True
        sort_by(space.values, space.order, free)
    return priced or changed


@inline
def _assign(source: Duals, target: Duals) -> None:
    for at in range(0, len(source.customers), WIDTH):
        store(target.customers, at, load(source.customers, at))
    copy(source.others, target.others)


@inline
def _decide_sites(net: Net, space: Relaxation, states: States, bound: float) -> bool:
    free, opened, taken = space.sizes[0], space.sizes[1], space.sizes[2]
    fewest, most, decided = net.fewest - opened, net.most - opened, False
    for at in range(free):
        if bound + flip_penalty(space.values, space.order, free, fewest, most, taken, at) >= 0:
            states[space.order[at]], decided = OPEN if at < taken else CLOSED, True
    return decided


@inline
def _lane_share(net: Net, corner: Floats, row: int) -> float:
    """Grows with the share of a row that comes from lanes. Multipliers are rescaled by it when the weights move."""
    share = 0.18
    for layer in range(len(net.typical)):
        share += net.rates[row, layer] * net.typical[layer] / corner[row]
    return share


@inline
def _weighted_lane_share(net: Net, corner: Floats, weights: Floats) -> float:
    share = 0.0
    for row in range(len(corner)):
        share += weights[row] * _lane_share(net, corner, row)
    return share


@helper
def _steer(net: Net, space: Relaxation, corner: Floats, fresh: float) -> None:
    """Mix a share `fresh` of the subgradient at `trial` into the direction, and the chosen sites into `usage`."""
    sites, trial, gradient = len(net.capacity), space.trial, space.gradient
    fresh_usage, rescaled = fresh if fresh > FRESH else FRESH_USAGE, 0.0
    fill(gradient, 0.0)
    fill(space.served, 0.0)
    gradient[sites] = 1.0
    for site in range(sites):
        space.usage[site] *= 1 - fresh_usage
    for index in range(space.sizes[1] + space.sizes[2]):
        site = chosen_site(space, index)
        space.usage[site] += fresh_usage
        gradient[site] = _serve(net, space, site, corner) - space.shares[site]
        gradient[sites] -= space.shares[site]
        rescaled += gradient[site] * trial.others[site]
    news, olds, sums = splat(fresh), splat(1 - fresh), splat(0)
    for at in range(0, len(space.served), WIDTH):
        missing = splat(1) - load(space.served, at)
        sums = sums + missing * load(trial.customers, at)
        store(space.direction.customers, at, news * missing + olds * load(space.direction.customers, at))
    rescaled = (rescaled + total(sums)) / _weighted_lane_share(net, corner, trial.others[sites + 1 :])
    for row in range(len(corner)):
        gradient[sites + 1 + row] += rescaled * _lane_share(net, corner, row)
    for index in range(len(gradient)):
        space.direction.others[index] = fresh * gradient[index] + (1 - fresh) * space.direction.others[index]


@inline
def _serve(net: Net, space: Relaxation, site: int, corner: Floats) -> float:
    """Count the customers that a chosen site takes, add its rows to the weights' gradient, and return its load."""
    lanes, factor = lane_row(net, space, site)
    factors, prices, zero = splat(factor), splat(space.trial.others[site]), splat(0)
    slopes, loads = space.gradient[len(net.capacity) + 1 :], zero
    for layer in range(len(space.factors)):
        own, sums = net.coarse[layer, site], zero
        for at in range(0, len(lanes), WIDTH):
            demand = load(net.coarse_demand, at)
            priced, paid = factors * load(lanes, at) + prices * demand, load(space.trial.customers, at)
            sums = sums + where_less(priced, paid, load(own, at), zero)
            if layer == 0:
                loads = loads + where_less(priced, paid, demand, zero)
                store(space.served, at, load(space.served, at) + where_less(priced, paid, splat(1), zero))
        for row in range(len(corner)):
            slopes[row] += (net.rates[row, layer] * total(sums) + (layer == 0) * net.fixed[row, site]) / corner[row]
    return total(loads)


@helper
def _step(net: Net, space: Relaxation, corner: Floats, rise: float) -> bool:
    """Move `trial` along the direction, as far as would raise a linear bound by `rise`; False if it is flat."""
    sites, trial, direction = len(net.capacity), space.trial, space.direction
    move, weights, sums = space.gradient, trial.others[sites + 1 :], splat(0)
    for at in range(0, len(space.mass), WIDTH):
        sums = sums + load(direction.customers, at) * load(direction.customers, at) * load(space.mass, at)
    slope, mean = total(sums), 0.0
    for index in range(sites + 1):
        move[index] = 0.0
        if direction.others[index] > 0 or trial.others[index] > 0:
            move[index] = PRICE_SCALE * direction.others[index] / (space.shares[index] + 1e-9 if index < sites else 1.0)
            slope += move[index] * direction.others[index]
    for row in range(len(corner)):
        mean += weights[row] * direction.others[sites + 1 + row]
    for row in range(len(corner)):
        # In proportion to the weight, so that a row far from its cap does not dominate the step on its way to 0.
        excess = direction.others[sites + 1 + row] - mean
        move[sites + 1 + row] = WEIGHT_SCALE * excess * (weights[row] + REVIVAL * (excess > 0))
        slope += move[sites + 1 + row] * excess
    if not slope > 1e-14:
        return False
    before, length, mass = _weighted_lane_share(net, corner, weights), min(rise / slope, 10.0), 0.0
    for row in range(len(corner)):
        weights[row] = max(weights[row] + min(length * move[sites + 1 + row], 0.2), 0.5 * weights[row], 1e-12)
        mass += weights[row]
    for row in range(len(corner)):
        weights[row] /= mass
    ratio = _weighted_lane_share(net, corner, weights) / before
    for site in range(sites):
        trial.others[site] = max(trial.others[site] + length * move[site], 0.0) * ratio
    trial.others[sites] = max(trial.others[sites] + length * move[sites], 0.0)
    for at in range(0, len(space.mass), WIDTH):
        moved = load(trial.customers, at) + splat(length) * load(space.mass, at) * load(direction.customers, at)
        store(trial.customers, at, larger(moved, splat(0)) * splat(ratio))
    return True
