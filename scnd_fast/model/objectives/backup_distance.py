"""Resilience: the longest way from a customer to its second nearest open site that may serve it.

It is infinite if a customer has only one. A site counts though it is full, or serves no one.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.objectives.kinds import Largest
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class BackupDistance(Largest):
    name, label, heading = "backup_distance", "Distance to a backup site", "backup"
    measured_in = ("distance_unit",)
    needs_distances = may_be_infinite = True

    def value(self, design: "Design") -> float:
        return float(_second_nearest(design.network, design.is_open).max())

    def typical(self, network: "Instance") -> float:
        second = _second_nearest(network, np.ones(network.num_sites, np.bool_))
        return float(second.max(where=np.isfinite(second), initial=0.0))

    def narrow(self, structure: Structure, limit: float) -> None:
        structure.require_sites(structure.network.usable & (structure.network.distance <= limit), at_least=2)

    def express(self, model: Formulation) -> Linear:
        """Each customer picks one open site whole, and a mix of the others. The farther of the two counts."""
        network, count = model.network, model.network.num_customers
        customers, sites = np.nonzero(network.usable & (network.distance <= model.caps.get(self.name, math.inf)))
        lengths, each = network.distance[customers, sites], np.arange(len(sites))
        peak, scale = self.add_peak(model, lengths.max(initial=0.0))
        picks = [model.add_columns(len(sites), integer=whole, decides=False) for whole in (True, False)]
        for pick in picks:
            model.add_rows(count, (customers, pick, 1.0), lower=1, upper=1)
            model.add_rows(count, (customers, pick, lengths * scale), (np.arange(count), peak.columns, -1.0), upper=0)
        model.add_rows(len(each), *((each, pick, 1.0) for pick in picks), (each, model.open[sites], -1.0), upper=0)
        return peak

    def restrict(self, model: Formulation, limit: float) -> None:
        customers, sites = np.nonzero(model.network.usable & (model.network.distance <= limit))
        model.add_rows(model.network.num_customers, (customers, model.open[sites], 1.0), lower=2)

    def escape(self, model: Formulation, design: "Design") -> Linear:
        """A site has to open nearer to the customer whose backup is farthest."""
        network = model.network
        second = _second_nearest(network, design.is_open)
        customer = second.argmax()
        nearer = network.usable[customer] & (network.distance[customer] < second[customer])
        return Linear.tally(model.open[nearer & ~design.is_open])


def _second_nearest(network: "Instance", is_open: NDArray[np.bool_]) -> Floats:
    if np.count_nonzero(is_open) < 2:
        return np.full(network.num_customers, math.inf)
    return np.partition(np.where(network.usable[:, is_open], network.lanes.distance[:, is_open], math.inf), 1)[:, 1]


OBJECTIVE = BackupDistance()
