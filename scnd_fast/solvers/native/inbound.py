"""The inbound leg as a handling rate, that of each site's cheapest plant, and what any other plant adds to it."""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance


def inbound_lanes(network: Instance) -> NDArray[np.bool_]:
    """Plants × sites: the lanes that can carry something."""
    return network.plants.allowed & (network.plants.supply > 0)[:, None]


def with_inbound(network: Instance, row: Mix, terms: Floats) -> Floats:
    """Add the handling rates to a row's lane terms, and append for each plant what it adds per unit beyond them."""
    lanes, sites = inbound_lanes(network), network.num_sites
    rates: Floats = sum(factor * network.plants.rates(name) for name, factor in row.items())  # type: ignore[assignment]
    least = np.where(lanes.any(axis=0), rates.min(axis=0, where=lanes, initial=np.inf), 0.0)
    terms = np.vstack([terms, np.zeros((len(lanes), terms.shape[1]))])
    terms[: network.num_customers, :sites] += network.demand[:, None] * least
    terms[network.num_customers :, :sites] = (rates - least) * lanes
    return terms
