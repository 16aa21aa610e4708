"""Prices on the plants' supply, for the bound of relaxation.py. They follow the sites' among the prices.

At any prices, each site draws from its best priced plant, and no more than all supply is rented.
"""

import numpy as np

from scnd_kernels.compiler import helper, inline
from scnd_kernels.network import Net
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Indices


@helper
def charge_inbound(net: Net, factors: Floats, prices: Floats, handling: Floats, sources: Indices) -> None:
    """Write each supplied site's best priced plant, and add what that charges to the site's handling rate."""
    plants, first = net.plants, len(net.capacity)
    for site in range(plants.supplied):
        least, sources[site] = np.inf, -1
        for plant in range(len(plants.supply)):
            charge = prices[first + plant]
            for layer, factor in enumerate(factors):
                charge += factor * plants.inbound[layer, plant, site] * net.total_demand
            if charge < least:
                least, sources[site] = charge, plant
        handling[site] += least if sources[site] >= 0 else 0.0


@inline
def supply_rent(net: Net, prices: Floats, shares: Floats) -> float:
    rent = 0.0
    for index in range(len(net.capacity), len(prices)):
        rent += prices[index] * shares[index]
    return rent * (1 + ROUNDING)


@helper
def draw(net: Net, plant: int, site: int, share: float, corner: Floats, prices: Floats, weights: Floats) -> None:
    """Add to a gradient that the site draws this share of all demand from the plant."""
    prices[len(net.capacity) + plant] += share
    for row, layer in enumerate(net.layer):
        weights[row] += net.rate[row] * net.plants.inbound[layer, plant, site] * share * net.total_demand / corner[row]
