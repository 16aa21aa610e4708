"""B3's geometric grid on cost and emissions."""

import math

import numpy as np

from scnd_kernels.compiler import helper, kernel
from scnd_kernels.paper.greedy import Network, assign, objectives
from scnd_kernels.types import Floats, Floats2, Ints


@helper
def level(value: float, upper: float, eps: float) -> float:
    """The paper's g(z), as a float so that a value of 0 can have the level −inf."""
    share = value / (upper * 1e-6 + 1e-9)
    return np.ceil(math.log(share) / math.log(1 + eps)) if share > 0 else -np.inf


@kernel
def upper_bounds(network: Network, members: Ints, loads: Floats, assignment: Ints) -> tuple[float, float]:
    """Cost and emissions with all of `members` open. Where greedy assignment fails, every lane counts."""
    if assign(network, members, loads, assignment):
        cost, emissions, _ = objectives(network, members, assignment)
        return cost, emissions
    cost = emissions = 0.0
    for site in members:
        cost += network.site_terms[0, site]
        emissions += network.site_terms[1, site]
        for customer in range(len(assignment)):
            cost += network.lane_terms[0, customer, site]
            emissions += network.lane_terms[1, customer, site]
    return cost, emissions


@kernel
def cell_keys(values: Floats2, upper_cost: float, upper_emissions: float, eps: float, keys: Floats2) -> None:
    """Write the cell of each row of `values` (designs × objectives) into `keys` (designs × 2)."""
    for row in range(len(values)):
        keys[row, 0] = level(values[row, 0], upper_cost, eps)
        keys[row, 1] = level(values[row, 1], upper_emissions, eps)
