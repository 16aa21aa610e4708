"""Lane values in float32, a row per site, and the greedy assignment that they speed up."""

import math

import numpy as np

from scnd_kernels.compiler import inline, kernel
from scnd_kernels.paper.greedy import Network, cheapest_with_room, has_room
from scnd_kernels.simd import WIDTH, larger, load, smaller, splat, store, where_less
from scnd_kernels.types import Flags2, Floats, Ints, Singles, Singles2

_TOP_EXPONENT = 60  # the largest value becomes about 2**60, far from both ends of float32
_NEGLIGIBLE = 2.0**-100  # smaller values become 0, which lowers a bound, rather than being left to round up


@kernel
def fill_singles(
    network: Network, usable: Flags2, cost_weight: float, emissions_weight: float, lanes: Singles2, fixed: Floats
) -> float:
    """Write weighted cost and emissions, times a power of two, into `lanes` and `fixed`. Return that power.

    No design uses a lane that is not usable, so any value is valid for it. It gets more than any design scores,
    which rules out the sets that strand a customer. If every design scores 0, the power returned is 0.
    """
    customers, sites = usable.shape
    lane_terms, site_terms, most = network.lane_terms, network.site_terms, 0.0
    for site in range(sites):
        fixed[site] = cost_weight * site_terms[0, site] + emissions_weight * site_terms[1, site]
        most += fixed[site]
    for customer in range(customers):
        worst = 0.0
        for site in range(sites):
            value = cost_weight * lane_terms[0, customer, site] + emissions_weight * lane_terms[1, customer, site]
            worst = max(worst, value * usable[customer, site])
        most += worst
    scale = 2.0 ** min(_TOP_EXPONENT - math.floor(math.log2(most)), 1000.0) if most > 0 else 0.0
    for site in range(sites):
        fixed[site] *= scale
        for customer in range(customers):
            value = cost_weight * lane_terms[0, customer, site] + emissions_weight * lane_terms[1, customer, site]
            value = scale * (value if usable[customer, site] else 2 * most)
            lanes[site, customer] = value if value >= _NEGLIGIBLE else 0.0
    return scale


@inline
def first_choices(prices: Singles2, members: Ints, choices: Singles) -> None:
    """Write each customer's cheapest member, whatever the capacities, or −1 if two tie in float32.

    Rounding keeps the order of prices, so a member that is strictly cheapest here is so in float64.
    """
    for at in range(0, len(choices), WIDTH):
        lowest, second, choice = splat(np.inf), splat(np.inf), splat(-1.0)
        for site in members:
            price = load(prices[site], at)
            second = smaller(second, larger(lowest, price))
            choice = where_less(price, lowest, splat(site), choice)
            lowest = smaller(lowest, price)
        store(choices, at, where_less(lowest, second, choice, splat(-1.0)))


@inline
def assign_within(
    network: Network,
    members: Ints,
    choices: Singles,
    scores: Singles2,
    allowance: float,
    loads: Floats,
    assignment: Ints,
) -> bool:
    """Assign as `greedy.assign` does, from `first_choices`, but give up once the detours exceed the allowance.

    A detour is what a customer's lane adds to the score beyond its best lane to any member.
    """
    for site in members:
        loads[site] = 0.0
    for customer in range(len(assignment)):
        site = int(choices[customer])
        if site < 0 or network.prices[customer, site] == np.inf or not has_room(network, loads, customer, site):
            site = cheapest_with_room(network, members, loads, customer)
            if site < 0:
                return False
            best = scores[site, customer]
            for other in members:
                best = min(best, scores[other, customer])
            allowance -= np.float64(scores[site, customer]) - np.float64(best)
            if allowance < 0:
                return False
        loads[site] += network.demand[customer]
        assignment[customer] = site
    return True
