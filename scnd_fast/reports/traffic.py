"""What a design carries on each lane, as columns. Tables, files and drawings all start from these."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance

UNSERVED = -1


class Traffic(NamedTuple):
    """A row for each customer and site that serves it, by customer. What is left unserved is a row of `UNSERVED`."""

    customer: Indices
    site: Indices
    quantity: Floats
    distance: Floats

    @property
    def divided(self) -> np.ndarray:
        """For each row, whether its customer has others."""
        return np.bincount(self.customer)[self.customer] > 1


def traffic(design: Design) -> Traffic:
    network, customers = design.network, np.arange(len(design.assignment))
    return Traffic(customers, design.assignment, network.demand, lengths(network, customers, design.assignment))


def lengths(network: Instance, customers: Indices, sites: Indices) -> Floats:
    """Return the lanes' lengths; NaN for `UNSERVED`, and in a network without distances."""
    return np.where(sites == UNSERVED, np.nan, network.distance[customers, np.maximum(sites, 0)])
