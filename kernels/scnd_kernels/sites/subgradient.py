"""Raise the bound of relaxation.py by deflected subgradient steps, whose target lies just past proving the box empty.

The constants were tuned on the work of whole searches over uniform, clustered and tight networks. None of them
bears on the validity of a bound.
"""

import numpy as np

from scnd_kernels.arrays import dot, fill, sort_by
from scnd_kernels.compiler import helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import CLOSED, OPEN, Net
from scnd_kernels.simd import WIDTH, larger, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.relaxation import (
    Relaxation,
    chosen_site,
    copy_duals,
    evaluate,
    lane_row,
    list_sites,
    site_values,
)
from scnd_kernels.sites.rows import copy_row, row_product
from scnd_kernels.sites.selection import flip_penalty
from scnd_kernels.sites.supply import draw
from scnd_kernels.types import Floats, Singles, States

PACE = 1.2  # the longest step, as a multiple of the one that would just reach the target
FASTER, SLOWER = 1.08, 0.66  # factors on the pace after a better bound, and after two that are not
OVERSHOOT = 0.00124  # the target lies this far past a proof
FURTHEST_TARGET = 0.3  # and at most this far above the bound, where a linear model means little
SETBACK = 0.08  # the share of a step's loss that the next one tries to win back
FRESH = 0.3  # the newest subgradient's share in the direction
FRESH_USAGE = 0.09  # the newest choice's share in `usage`
WINDOW, LEAST_GAIN = 11, 0.12  # give up if so many passes close less than this share of the gap
PRICE_SCALE, WEIGHT_SCALE = 2.2, 33.0  # how far prices and weights move, against the customers' multipliers
CONDITION_SCALE = 0.01  # the same for the conditions: each moves at least like a customer with this share of the demand
CONDITION_SHARE, MOST_CONDITION_SCALE = (
    0.5,
    3.0,
)  # and further, up to the second, until they make this share of the slope
REVIVAL = 0.04  # lets a weight grow again from 0
MOST_WEIGHT_RISE, MOST_WEIGHT_FALL = 0.2, 0.5  # in one step; the second is a factor
SITE_SHARE = 0.18  # of a row that the multipliers carry beside its lanes, as they also pay for the sites
CROWD = 12  # free sites per open one, from which chosen sites are priced directly
OVERFULL, IDLE = 1.2, 0.8  # the loads, as shares of its capacity, past which a chosen site is priced directly


@helper
def ascend(net: Net, space: Relaxation, states: States, passes: int, meter: Meter) -> float:
    """Raise the bound from `space.best`, in place, and decide the sites whose reversal would empty the box.

    Returns the best bound less 1; inf if no completion is left.
    """
    if not list_sites(net, space, states):
        return np.inf
    copy_duals(space.best, space.trial)
    bound, checkpoint, pace, stalled = -np.inf, -np.inf, PACE, False
    for done in range(passes):
        value = evaluate(net, space, space.trial)
        if value < 0 and space.free > CROWD * net.most and _price_chosen(net, space, meter):
            value = evaluate(net, space, space.trial)
        meter.site_passes += 1
        rows = space.free + 3 * space.opened + 2 * space.taken + 6
        stopped = spend(meter, 300 + rows * (20 + (len(space.basis_factors) * len(space.mass) + len(net.needs)) // 12))
        if value > bound:
            bound, stalled, pace = value, False, min(pace * FASTER, PACE)
            copy_duals(space.trial, space.best)
        else:
            stalled, pace = not stalled, pace * SLOWER if stalled else pace
        if bound >= 0 or stopped:
            break
        _find_gradient(net, space, 1 / (done + 1) if 1 / (done + 1) > FRESH else FRESH_USAGE)
        _deflect(space, max(FRESH, 1 / (done + 1)))
        if _decide_sites(net, space, states, value) and not list_sites(net, space, states):
            return np.inf
        if done % WINDOW == 0:
            if done > WINDOW and bound - checkpoint < -bound * LEAST_GAIN:
                break
            checkpoint = bound
        if not _step(net, space, pace * (OVERSHOOT + min(-bound, FURTHEST_TARGET) + SETBACK * (bound - value))):
            break
    return bound


@helper
def _price_chosen(net: Net, space: Relaxation, meter: Meter) -> bool:
    """Reprice each chosen site that takes far too much or too little, and choose again; return whether any did.

    Steps only price chosen sites. Among many sites, each would be replaced by a mispriced neighbour, one per pass.
    """
    trial, priced, changed = space.trial, False, False
    for _ in range(space.free // net.most):
        changed = False
        for site in space.order[: space.taken]:
            lanes, factor = lane_row(net, space, site)
            price, share, loads, sums = trial.prices[site], space.shares[site], splat(0), splat(0)
            charge = price + space.handling[site]
            for at in range(0, len(lanes), WIDTH):
                demand = load(net.coarse_demand, at)
                extra = splat(factor) * load(lanes, at) + splat(charge) * demand - load(trial.customers, at)
                loads, sums = loads + where_less(extra, splat(0), demand, splat(0)), sums + smaller(extra, splat(0))
            taken, saved = total(loads), total(sums)
            if (taken > OVERFULL * share and price >= 0) or (taken < IDLE * share and price > 0):
                # Up by part of its customers' mean margin, or down by its idle share.
                rise = -1.5 * saved / taken * (1 - share / taken) if taken > share else price * (taken / share - 1)
                both = site_values((lanes, lanes), factor, net.coarse_demand, (charge, charge + rise), trial.customers)
                gain = both[1] - both[0] - rise * share
                if gain > 0:
                    trial.prices[site], space.values[site], changed = price + rise, space.values[site] + gain, True
        if not changed or spend(meter, 4 * space.free + space.taken * len(space.mass) // 4):
            break
        priced = True
        sort_by(space.values, space.order, space.free)
    return priced or changed


@inline
def _decide_sites(net: Net, space: Relaxation, states: States, bound: float) -> bool:
    fewest, most, decided = net.fewest - space.opened, net.most - space.opened, False
    for at in range(space.free):
        if bound + flip_penalty(space.values, space.order, space.free, fewest, most, space.taken, at) >= 0:
            states[space.order[at]], decided = OPEN if at < space.taken else CLOSED, True
    return decided


@inline
def _lane_share(net: Net, corner: Floats, row: int) -> float:
    """Grows with the share of a row that comes from lanes. Multipliers are rescaled by it when the weights move."""
    return SITE_SHARE + net.rate[row] * net.typical[net.layer[row]] / corner[row]


@inline
def _weighted_lane_share(net: Net, space: Relaxation) -> float:
    share = 0.0
    for row in range(len(space.corner)):
        share += space.trial.weights[row] * _lane_share(net, space.corner, row)
    return share


@helper
def _find_gradient(net: Net, space: Relaxation, fresh_usage: float) -> None:
    """Set the subgradient at `trial`, and mix the chosen sites into `usage`."""
    trial, gradient, rescaled = space.trial, space.gradient, 0.0
    fill(gradient.customers[: len(net.demand)], 1.0)
    fill(gradient.prices, 0.0)
    fill(gradient.weights, 0.0)
    copy_row(net.needs, gradient.conditions)
    gradient.demand_price = 1.0
    for site in range(len(space.usage)):
        space.usage[site] *= 1 - fresh_usage
    for index in range(space.opened + space.taken):
        site = chosen_site(space, index)
        space.usage[site] += fresh_usage
        gradient.prices[site] = _excess(
            _serve(net, space, site), net.least_shares[site], space.shares[site], trial.prices[site]
        )
        gradient.demand_price -= space.shares[site]
        rescaled += gradient.prices[site] * trial.prices[site]
        for at in range(0, len(net.needs), WIDTH):
            store(gradient.conditions, at, load(gradient.conditions, at) - load(net.conditions[site], at))
    for index in range(len(net.capacity), len(gradient.prices)):
        gradient.prices[index] -= space.shares[index]
        rescaled += gradient.prices[index] * trial.prices[index]
    rescaled = (rescaled + row_product(gradient.customers, trial.customers)) / _weighted_lane_share(net, space)
    for row in range(len(space.corner)):
        gradient.weights[row] += rescaled * _lane_share(net, space.corner, row)


@inline
def _excess(taken: float, least: float, most: float, price: float) -> float:
    """The slope of the bound in a site's price."""
    if least > 0 and price <= 0 and (price < 0 or taken < most):
        return taken - least if price < 0 else min(taken - least, 0.0)
    return taken - most


@inline
def _serve(net: Net, space: Relaxation, site: int) -> float:
    """Take a chosen site's customers off the gradient, add its rows to that of the weights, and return its load."""
    lanes, factor = lane_row(net, space, site)
    factors, prices, zero = splat(factor), splat(space.trial.prices[site] + space.handling[site]), splat(0)
    missing, loads = space.gradient.customers, zero
    for index in range(len(space.basis_factors)):
        own, sums = net.basis.lanes[index, site], zero
        for at in range(0, len(lanes), WIDTH):
            demand = load(net.coarse_demand, at)
            priced, paid = factors * load(lanes, at) + prices * demand, load(space.trial.customers, at)
            sums = sums + where_less(priced, paid, load(own, at), zero)
            if index == 0:
                loads = loads + where_less(priced, paid, demand, zero)
                store(missing, at, load(missing, at) - where_less(priced, paid, splat(1), zero))
        served = total(sums)
        for row in range(len(space.corner)):
            rate = net.rate[row] * net.basis.rates[net.layer[row], index]
            space.gradient.weights[row] += rate * served / space.corner[row]
    taken = total(loads)
    if site < net.plants.supplied and space.sources[site] >= 0:
        draw(net, space.sources[site], site, taken, space.corner, space.gradient.prices, space.gradient.weights)
    for row in range(len(space.corner)):
        handling = net.rate[row] * net.basis.handling[net.layer[row], site] * taken
        space.gradient.weights[row] += (handling + net.fixed[row, site]) / space.corner[row]
    return taken


@inline
def _deflect(space: Relaxation, fresh: float) -> None:
    """Mix a share `fresh` of the gradient into the direction."""
    gradient, direction = space.gradient, space.direction
    _mix_row(gradient.customers, direction.customers, fresh)
    _mix_row(gradient.conditions, direction.conditions, fresh)
    _mix(gradient.prices, direction.prices, fresh)
    _mix(gradient.weights, direction.weights, fresh)
    direction.demand_price = fresh * gradient.demand_price + (1 - fresh) * direction.demand_price


@inline
def _mix_row(new: Singles, old: Singles, fresh: float) -> None:
    for at in range(0, len(new), WIDTH):
        store(old, at, splat(fresh) * load(new, at) + splat(1 - fresh) * load(old, at))


@inline
def _mix(new: Floats, old: Floats, fresh: float) -> None:
    for index in range(len(new)):
        old[index] = fresh * new[index] + (1 - fresh) * old[index]


@inline
def _scale_direction(net: Net, space: Relaxation) -> float:
    """Overwrite the gradient with the move that the direction asks for, and return the bound's slope along it."""
    trial, direction, move, zero = space.trial, space.direction, space.gradient, splat(0)
    for at in range(0, len(space.mass), WIDTH):
        store(move.customers, at, load(space.mass, at) * load(direction.customers, at))
    for at in range(0, len(move.conditions), WIDTH):
        wanted = load(direction.conditions, at)
        store(move.conditions, at, where_less(zero, load(trial.conditions, at), wanted, larger(wanted, zero)))
    for site in range(len(move.prices)):
        movable = direction.prices[site] > 0 or trial.prices[site] > 0 or _has_least(net, site)
        move.prices[site] = PRICE_SCALE * direction.prices[site] / (space.shares[site] + 1e-9) if movable else 0.0
    movable = direction.demand_price > 0 or trial.demand_price > 0
    move.demand_price = PRICE_SCALE * direction.demand_price if movable else 0.0
    slope = row_product(move.customers, direction.customers)
    slope += dot(move.prices, direction.prices) + move.demand_price * direction.demand_price
    mean = dot(trial.weights, direction.weights)
    for row in range(len(move.weights)):
        # In proportion to the weight, so that a row far from its cap does not dominate the step on its way to 0.
        excess = direction.weights[row] - mean
        move.weights[row] = WEIGHT_SCALE * excess * (trial.weights[row] + REVIVAL * (excess > 0))
        slope += move.weights[row] * excess
    own = row_product(move.conditions, direction.conditions)
    scale = min(max(CONDITION_SHARE * slope / (own + 1e-30), CONDITION_SCALE), MOST_CONDITION_SCALE)
    for at in range(0, len(move.conditions), WIDTH):
        store(move.conditions, at, splat(scale) * load(move.conditions, at))
    return slope + scale * own


@helper
def _step(net: Net, space: Relaxation, rise: float) -> bool:
    """Move `trial` along the direction, as far as would raise a linear bound by `rise`; False if it is flat."""
    trial, move, weights, slope = space.trial, space.gradient, space.trial.weights, _scale_direction(net, space)
    if not slope > 1e-14:
        return False
    before, length, mass = _weighted_lane_share(net, space), min(rise / slope, 10.0), 0.0
    for row in range(len(weights)):
        moved = weights[row] + min(length * move.weights[row], MOST_WEIGHT_RISE)
        weights[row] = max(moved, MOST_WEIGHT_FALL * weights[row], 1e-12)
        mass += weights[row]
    for row in range(len(weights)):
        weights[row] /= mass
    ratio = _weighted_lane_share(net, space) / before
    for site in range(len(trial.prices)):
        old, new = trial.prices[site], trial.prices[site] + length * move.prices[site]
        trial.prices[site] = new * ratio if old * new >= 0 and (new > 0 or _has_least(net, site)) else 0.0
    trial.demand_price = max(trial.demand_price + length * move.demand_price, 0.0)
    _advance(trial.customers, move.customers, length, ratio)
    _advance(trial.conditions, move.conditions, length, 1.0)
    return True


@inline
def _has_least(net: Net, index: int) -> bool:
    return index < len(net.least_shares) and net.least_shares[index] > 0


@inline
def _advance(multipliers: Singles, move: Singles, length: float, ratio: float) -> None:
    for at in range(0, len(move), WIDTH):
        moved = load(multipliers, at) + splat(length) * load(move, at)
        store(multipliers, at, larger(moved, splat(0)) * splat(ratio))
