"""The Lagrangian bound that proves a box empty for all completions of a partly decided set of sites.

Rows are divided by the box's corner and mixed by weights on the simplex, so a design in the box scores below 1.
Relaxing "each customer once" (multipliers), each capacity and the total demand (prices) and the conditions on the
set leaves one value per site. Any multipliers and prices give a valid bound. Only a site's price may be negative: it is
then that of its least load.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill, sort_by
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.conditions import follow_conditions
from scnd_kernels.network import CLOSED, FREE, OPEN, Net
from scnd_kernels.simd import WIDTH, aligned, load, smaller, splat, total
from scnd_kernels.sites.pseudo_costs import PseudoCosts, new_pseudo_costs
from scnd_kernels.sites.rows import blend, copy_row, row_product, row_total, sum_error
from scnd_kernels.sites.selection import take_count
from scnd_kernels.sites.supply import charge_inbound, supply_rent
from scnd_kernels.tolerance import ROUNDING, SINGLE
from scnd_kernels.types import Floats, Indices, Singles, Singles2, States

EVEN_MASS = 0.1  # the share of a step that is spread evenly over the customers, and not by their demand


class Duals(Struct):
    """A point or a direction in the space of multipliers."""

    customers: Singles  # (padded m,)
    conditions: Singles  # (padded C,)
    prices: Floats  # (n + P,), of all demand, if one site or plant took it
    weights: Floats  # (K,)
    demand_price: float


class Relaxation(Struct):
    corner: Floats  # (K,), of the box
    best: Duals
    trial: Duals
    gradient: Duals
    direction: Duals
    mass: Singles  # (padded m,), the scale of each customer's step; 0 in the padding
    blended: Singles2  # (n, padded m), the weighted basis; empty if that is one matrix
    factors: Floats  # (R,), the weight of each layer
    basis_factors: Floats  # (B,)
    handling: Floats  # (n,), weighted
    sources: Indices  # (n,), the best priced plant of each site that has one
    site_costs: Floats  # (n,), weighted fixed terms
    values: Floats  # (n,)
    usage: Floats  # (n,), a running average of how often each site is chosen
    shares: Floats  # (n + P,), capacity or supply as a share of the total demand
    order: Indices  # (n,), free sites by rising value, then the open ones
    history: PseudoCosts
    largest_need: float  # of a condition, whatever its sign
    free: int
    opened: int
    taken: int  # of the free sites


def _new_duals(net: Net) -> Duals:
    rows, sites = len(net.fixed), len(net.capacity) + len(net.plants.supply)
    customers, conditions = aligned(len(net.coarse_demand)), aligned(len(net.needs))
    return Duals(
        customers=customers, conditions=conditions, prices=np.zeros(sites), weights=np.zeros(rows), demand_price=0.0
    )


def new_relaxation(net: Net) -> Relaxation:
    layers, sites, width = net.coarse.shape
    customers, mass = len(net.demand), aligned(width)
    mass[:customers] = (1 - EVEN_MASS) * net.coarse_demand[:customers] + EVEN_MASS / customers
    amounts = np.concatenate([net.capacity, net.plants.supply])
    return Relaxation(
        corner=np.empty(len(net.fixed)),
        best=_new_duals(net),
        trial=_new_duals(net),
        gradient=_new_duals(net),
        direction=_new_duals(net),
        mass=mass,
        blended=aligned(sites if len(net.basis.lanes) > 1 else 0, width),
        factors=np.zeros(layers),
        basis_factors=np.zeros(len(net.basis.lanes)),
        handling=np.zeros(sites),
        sources=np.empty(sites, np.int32),
        site_costs=np.zeros(sites),
        values=np.zeros(sites),
        usage=np.zeros(sites),
        shares=amounts / net.total_demand * (1 + ROUNDING) if net.total_demand else np.ones(len(amounts)),
        order=np.zeros(sites, np.int32),
        history=new_pseudo_costs(sites),
        largest_need=float(abs(net.needs).max(initial=2)),
        free=0,
        opened=0,
        taken=0,
    )


@inline
def copy_duals(source: Duals, target: Duals) -> None:
    copy_row(source.customers, target.customers)
    copy_row(source.conditions, target.conditions)
    copy(source.prices, target.prices)
    copy(source.weights, target.weights)
    target.demand_price = source.demand_price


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
def site_rent(net: Net, space: Relaxation, site: int, price: float) -> float:
    """A negative price cancels against the lanes, so its rent includes the rounding of all that it can take off."""
    if price >= 0:
        return price * space.shares[site]
    return price * (net.least_shares[site] - 3 * sum_error(space.mass))


@inline
def lane_row(net: Net, space: Relaxation, site: int) -> tuple[Singles, float]:
    """A site's lanes, and the factor that puts them in the units of the bound."""
    if len(space.blended):
        return space.blended[site], 1.0
    return net.basis.lanes[0, site], space.basis_factors[0]


@helper
def list_sites(net: Net, space: Relaxation, states: States) -> bool:
    """Fill `order` from the states; return whether some completion may have the number, capacity and conditions."""
    if not follow_conditions(net, states):
        return False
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
    space.free, space.opened = free, opened
    return opened <= net.most and opened + free >= net.fewest and capacity >= net.total_demand


@helper
def evaluate(net: Net, space: Relaxation, duals: Duals) -> float:
    """Return the bound less 1, so that at least 0 proves the box empty. Sets values, order and the number taken."""
    free, listed = space.free, space.free + space.opened
    _weigh(net, space, duals)
    paid, error = row_total(duals.customers), sum_error(duals.customers)
    owed = row_total(duals.conditions) * sum_error(duals.conditions)
    # A term below 0 is made of parts no larger than its multiplier, each rounded a few times.
    rounding = (len(space.factors) + 8) * SINGLE * paid + owed
    for at in range(0, listed, 2):
        pair = space.order[at], space.order[min(at + 1, listed - 1)]
        (first, factor), (second, _) = lane_row(net, space, pair[0]), lane_row(net, space, pair[1])
        prices = duals.prices[pair[0]], duals.prices[pair[1]]
        charges = prices[0] + space.handling[pair[0]], prices[1] + space.handling[pair[1]]
        saved = site_values((first, second), factor, net.coarse_demand, charges, duals.customers)
        for index, site in enumerate(pair):
            rent = site_rent(net, space, site, prices[index]) + duals.demand_price * space.shares[site]
            space.values[site] = space.site_costs[site] + saved[index] * (1 + error) - rounding - rent
    for site in space.order[: listed if owed > 0 else 0]:
        space.values[site] -= row_product(net.conditions[site], duals.conditions)
    sort_by(space.values, space.order, free)
    space.taken = take_count(space.values, space.order, free, net.fewest - space.opened, net.most - space.opened)
    bound = paid * (1 - error) + duals.demand_price - supply_rent(net, duals.prices, space.shares) - 1 - ROUNDING
    bound += row_product(net.needs, duals.conditions) - space.largest_need * owed
    for at in range(space.taken + space.opened):
        bound += space.values[chosen_site(space, at)]
    return bound


@inline
def _weigh(net: Net, space: Relaxation, duals: Duals) -> None:
    """Set the layers' factors, the sites' costs and the blended lanes from the weights."""
    fill(space.factors, 0.0)
    fill(space.site_costs, 0.0)
    for row in range(len(space.corner)):
        factor, fixed = duals.weights[row] / space.corner[row], net.fixed[row]
        space.factors[net.layer[row]] += factor * net.rate[row]
        for site in range(len(fixed)):
            space.site_costs[site] += factor * fixed[site]
    fill(space.basis_factors, 0.0)
    fill(space.handling, 0.0)
    for layer, factor in enumerate(space.factors):
        handling = net.basis.handling[layer]
        for index in range(len(space.basis_factors)):
            space.basis_factors[index] += factor * net.basis.rates[layer, index]
        for site in range(len(handling)):
            space.handling[site] += factor * handling[site]
    charge_inbound(net, space.factors, duals.prices, space.handling, space.sources)
    for site in space.order[: space.free + space.opened if len(space.blended) else 0]:
        blend(net.basis.lanes, site, space.basis_factors, space.blended[site])


@inline
def chosen_site(space: Relaxation, index: int) -> int:
    """The taken free sites, then the open ones."""
    return space.order[index if index < space.taken else index - space.taken + space.free]
