"""A quick float32 bound on one set's lane total, from prices on capacity.

Each step moves the price of one site, or of all the dearest ones together, until their load meets their capacity.
Steps of single sites alone would stall wherever two full sites only pass customers to each other.
"""

import numpy as np

from scnd_kernels.arrays import fill, rank_by
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.simd import WIDTH, aligned, load, smaller, splat, store, total, where_less
from scnd_kernels.sites.rows import row_total, sum_error
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Indices, Singles, Singles2

SWEEPS = 10  # over the sites; after so many, the transport LP is the quicker way on
FEW_MOVES = 1.5  # customers per site; as many moves in the LP cost about as much as a sweep
BALANCED = 0.002  # of a site's mean load: a smaller excess is left alone
OVERSHOOT = 1.1  # steps that go a little too far converge sooner
WIDENINGS, WIDER, NARROWINGS = 12, 4, 2  # of the interval in which a step ends


class Pricing(Struct):
    """Sites are numbered by their position in the set, up to `most`. Demand counts as a share of the total."""

    trial: Floats  # (most,), the price of all demand, if one site took it
    keys: Floats  # (most,)
    order: Indices  # (most,), dearest first
    later: Singles2  # (most + 1, padded m), each customer's best priced lane from a place in `order` on
    earlier: Singles  # (padded m,), and before the current place
    margins: Singles  # (padded m,), what each customer saves at the sites whose price is moving
    chosen: Singles  # (padded m,), each customer's best priced site, as of `choose`
    stride: float  # the rise in price that has lately shed one unit of load
    shed: float  # the load that the current sweep has moved


def new_pricing(net: Net) -> Pricing:
    rows, numbers = aligned(net.most + 4, len(net.coarse_demand)), np.empty((2, net.most))
    return Pricing(
        trial=numbers[0],
        keys=numbers[1],
        order=np.empty(net.most, np.int32),
        later=rows[3:],
        earlier=rows[0],
        margins=rows[1],
        chosen=rows[2],
        stride=0.0,
        shed=0.0,
    )


@helper
def priced_bound(
    net: Net, lanes: Singles2, sites: Indices, cutoff: float, least_gain: float, space: Pricing, prices: Floats,
    meter: Meter,
) -> float:  # fmt: skip
    """Improve `prices`, per unit of demand, and return the best bound.

    For any prices ≥ 0, each customer pays at least its best priced lane, and no more than all capacity is rented.
    It ends at `cutoff`, and after a sweep that closes less than the share `least_gain` of the gap to it.
    """
    best, per_demand = -np.inf, 1 / net.total_demand if net.total_demand > 0 else 0.0
    for index in range(len(sites)):
        space.trial[index] = prices[index] * net.total_demand
    space.shed = np.inf
    for done in range(SWEEPS + 1):
        bound, before = _evaluate(net, lanes, sites, per_demand, space), best
        if bound > best:
            best = bound
            for index in range(len(sites)):
                prices[index] = space.trial[index] * per_demand
        if spend(meter, len(sites) * (100 + len(space.margins) // 2)) or best >= cutoff or not per_demand:
            break
        if done == SWEEPS or space.shed * len(net.demand) < FEW_MOVES * len(sites):
            break
        if best - before < least_gain * (cutoff - best):
            break
        space.stride = space.stride if done else max(abs(bound), 1e-3 * cutoff)
        _sweep(net, lanes, sites, per_demand, space)
    return best


@helper
def choose(net: Net, lanes: Singles2, sites: Indices, prices: Floats, space: Pricing) -> None:
    """Send each customer to its best priced site."""
    for at in range(0, len(space.chosen), WIDTH):
        demand, best, choice, position = load(net.coarse_demand, at), splat(np.inf), splat(0), splat(0)
        for index in range(len(sites)):
            priced = load(lanes[sites[index]], at) + splat(prices[index] * net.total_demand) * demand
            choice, best = where_less(priced, best, position, choice), smaller(priced, best)
            position = position + splat(1)
        store(space.chosen, at, choice)


@helper
def chosen_total(lanes: Singles2, sites: Indices, chosen: Singles) -> float:
    """Roughly the total of these lanes, with each customer at its chosen site."""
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
def _evaluate(net: Net, lanes: Singles2, sites: Indices, per_demand: float, space: Pricing) -> float:
    """Lower the trial prices until one is 0, set `order` and `later` from them, and return their bound."""
    size, lowest, rent = len(sites), np.inf, 0.0
    for index in range(size):
        lowest, space.keys[index] = min(lowest, space.trial[index]), -space.trial[index]
    rank_by(space.keys, space.order, size)
    fill(space.later[size], np.inf)
    for place in range(size - 1, -1, -1):
        index = space.order[place]
        space.trial[index] -= lowest
        rent += space.trial[index] * net.capacity[sites[index]]
        _keep_priced(net, lanes[sites[index]], space.trial[index], space.later[place + 1], space.later[place])
    return row_total(space.later[0]) * (1 - sum_error(space.margins)) - rent * per_demand * (1 + ROUNDING)


@inline
def _keep_priced(net: Net, lanes: Singles, price: float, others: Singles, out: Singles) -> None:
    for at in range(0, len(out), WIDTH):
        store(out, at, smaller(load(lanes, at) + splat(price) * load(net.coarse_demand, at), load(others, at)))


@inline
def _sweep(net: Net, lanes: Singles2, sites: Indices, per_demand: float, space: Pricing) -> None:
    trial, earlier, margins, demand = space.trial, space.earlier, space.margins, net.coarse_demand
    room, lowest, balanced, space.shed = 0.0, np.inf, BALANCED / len(sites), 0.0
    fill(earlier, np.inf)
    for place, index in enumerate(space.order[: len(sites)]):
        row, later, share = lanes[sites[index]], space.later[place + 1], net.capacity[sites[index]] * per_demand
        for at in range(0, len(margins), WIDTH):
            priced = load(row, at) + splat(trial[index]) * load(demand, at)
            store(margins, at, smaller(load(earlier, at), load(later, at)) - priced)
        trial[index] += _step(net, space, share, trial[index], balanced)
        _keep_priced(net, row, trial[index], earlier, earlier)
        room, lowest = room + share, min(lowest, trial[index])
        if 0 < place < len(sites) - 1 and trial[index] > 0:
            for at in range(0, len(margins), WIDTH):
                store(margins, at, load(later, at) - load(earlier, at))
            rise = _step(net, space, room, lowest, balanced)
            for dear in space.order[: place + 1]:
                trial[dear] += rise
            lowest += rise
            for at in range(0, len(margins), WIDTH):
                store(earlier, at, load(earlier, at) + splat(rise) * load(demand, at))


@helper
def _step(net: Net, space: Pricing, room: float, most_fall: float, balanced: float) -> float:
    """Return about the change in price after which the customers with a margin left just fill `room`."""
    first = _load_after(net, space.margins, 0.0) - room
    if abs(first) < balanced or (first < 0 and most_fall <= 0):
        return 0.0
    sign, furthest = (1.0, np.inf) if first > 0 else (-1.0, most_fall)
    near, far, near_excess, far_excess = 0.0, min(abs(first) * space.stride, furthest), abs(first), 0.0
    for _ in range(WIDENINGS):
        far_excess = sign * (_load_after(net, space.margins, sign * far) - room)
        if far_excess < balanced or far == furthest or far * far_excess > 2:  # by then, the bound passes any total
            break
        near, far, near_excess = far, min(WIDER * far, furthest), far_excess
    space.shed += abs(first) - max(far_excess, 0.0)
    if far_excess > -balanced:
        return sign * far
    for _ in range(NARROWINGS):
        middle = near + (far - near) * (0.15 + 0.7 * near_excess / (near_excess - far_excess))
        excess = sign * (_load_after(net, space.margins, sign * middle) - room)
        if excess > 0:
            near, near_excess = middle, excess
        else:
            far, far_excess = middle, excess
    change = near + (far - near) * near_excess / (near_excess - far_excess)
    space.stride = np.sqrt(1.5 * space.stride * change / abs(first))
    return sign * min(OVERSHOOT * change, furthest)


@inline
def _load_after(net: Net, margins: Singles, rise: float) -> float:
    sums = splat(0)
    for at in range(0, len(margins), WIDTH):
        demand = load(net.coarse_demand, at)
        sums = sums + where_less(splat(rise) * demand, load(margins, at), demand, splat(0))
    return total(sums)
