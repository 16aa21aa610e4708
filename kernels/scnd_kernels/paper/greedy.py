"""The paper's greedy assignment, and the objectives of what it gives."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.compiler import brief_kernel, inline, kernel
from scnd_kernels.tolerance import FIT, ROUNDING
from scnd_kernels.types import Floats, Floats2, Floats3, Ints


class Network(NamedTuple):
    """What greedy assignment reads. No Struct, because building one would be a quarter of a call on a tiny network."""

    prices: Floats2  # customers × sites: what a customer chooses its site by; `inf` on a lane that may not be used
    lane_terms: Floats3  # objectives × customers × sites
    site_terms: Floats2  # objectives × sites
    demand: Floats
    capacity: Floats


@brief_kernel
def least_room(demand: Floats) -> float:
    """Return a total capacity below which no assignment fits, however the loads are rounded."""
    total = 0.0
    for amount in demand:
        total += amount
    return total * (1 - FIT - ROUNDING * len(demand))


@inline
def has_room(network: Network, loads: Floats, customer: int, site: int) -> bool:
    return loads[site] + network.demand[customer] <= network.capacity[site] * (1 + FIT)


@inline
def cheapest_with_room(network: Network, members: Ints, loads: Floats, customer: int) -> int:
    """Return the member that the customer takes, or −1. `members` is ascending, so the lowest site wins a tie."""
    best, lowest = -1, np.inf
    for site in members:
        price = network.prices[customer, site]
        if (price < lowest) & has_room(network, loads, customer, site):
            best, lowest = site, price
    return best


@inline
def assign(network: Network, members: Ints, loads: Floats, assignment: Ints) -> bool:
    """Send each customer in turn to the cheapest member that still has room, and fail if none has."""
    for site in members:
        loads[site] = 0.0
    for customer in range(len(assignment)):
        site = cheapest_with_room(network, members, loads, customer)
        if site < 0:
            return False
        loads[site] += network.demand[customer]
        assignment[customer] = site
    return True


@inline
def objectives(network: Network, members: Ints, assignment: Ints) -> tuple[float, float, float]:
    """Add lanes in customer order, then sites in ascending order. Ties between sets depend on this order."""
    cost = emissions = dissatisfaction = 0.0
    for customer in range(len(assignment)):
        site = assignment[customer]
        cost += network.lane_terms[0, customer, site]
        emissions += network.lane_terms[1, customer, site]
        dissatisfaction += network.lane_terms[2, customer, site]
    for site in members:
        cost += network.site_terms[0, site]
        emissions += network.site_terms[1, site]
    return cost, emissions, dissatisfaction


@kernel
def greedy_design(
    network: Network, members: Ints, loads: Floats, assignment: Ints
) -> tuple[bool, tuple[float, float, float]]:
    """Assign to one set of sites, and return whether that worked and the objectives."""
    if assign(network, members, loads, assignment):
        return True, objectives(network, members, assignment)
    return False, (0.0, 0.0, 0.0)
