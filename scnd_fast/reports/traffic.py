"""What a design carries on each lane, as columns. Tables, files and drawings all start from these."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design
from scnd_fast.model.flows import UNSERVED
from scnd_fast.model.instance import Instance


class Traffic(NamedTuple):
    """A row for each customer and site that serves it, by customer. What is left unserved is a row of `UNSERVED`.

    The other rows are the design's legs, in their order.
    """

    customer: Indices
    site: Indices
    quantity: Floats
    distance: Floats

    @property
    def served(self) -> NDArray[np.bool_]:
        return self.site != UNSERVED

    @property
    def divided(self) -> NDArray[np.bool_]:
        """For each row, whether its customer has others."""
        return np.bincount(self.customer)[self.customer] > 1


class Inbound(NamedTuple):
    """A row for each plant and site that it supplies."""

    plant: Indices
    site: Indices
    quantity: Floats


def divides_demand(network: Instance) -> bool:
    """Whether a customer may have several lanes: at once, or in different scenarios."""
    return bool(network.split) or (network.scenarios is not None and network.scenarios.reassign)


def traffic(design: Design) -> Traffic:
    customers, sites, quantities, _ = design.legs
    if len(short := np.flatnonzero((design.unserved > 0) | (design.assignment == UNSERVED))):
        at = np.searchsorted(customers, short, side="right")
        customers, sites = np.insert(customers, at, short), np.insert(sites, at, UNSERVED)
        quantities = np.insert(quantities, at, design.unserved[short])
    return Traffic(customers, sites, quantities, lengths(design.network, customers, sites))


def inbound(design: Design) -> Inbound:
    plants, sites = np.nonzero(design.drawn)
    return Inbound(plants, sites, design.drawn[plants, sites])


def lengths(network: Instance, customers: Indices, sites: Indices) -> Floats:
    """Return the lanes' lengths; NaN for `UNSERVED`, and in a network without distances."""
    return np.where(sites == UNSERVED, np.nan, network.lanes.distance[customers, np.maximum(sites, 0)])
