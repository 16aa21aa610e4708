"""Greedy assignment to a given set of sites."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_kernels.paper.greedy import Network, greedy_design


def kernel_network(network: Instance, prices: Floats) -> Network:
    """Return the arrays for a greedy assignment that chooses by `prices` (customers × sites)."""
    if not network.unrestricted:
        prices = np.where(network.usable, prices, np.inf)
    return Network(prices, network.lane_terms, network.site_terms, network.demand, network.capacity)


def assigned(network: Instance, arrays: Network, sites: Sequence[int]) -> Design:
    """Open these sites, given in ascending order, and assign customers greedily."""
    assignment = np.empty(network.num_customers, np.int64)
    served, values = greedy_design(arrays, np.array(sites, np.int64), np.empty(network.num_sites), assignment)
    if not served:
        raise no_design(f"with {len(sites)} sites open")
    return Design(network, tuple(sites), frozen(assignment), *values)


def no_design(where: str) -> NoDesignError:
    return NoDesignError(
        f"the paper's greedy assignment gives no design {where}. One may still exist: "
        "`front` (sf.pareto_front) finds it or proves that there is none"
    )
