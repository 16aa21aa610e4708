"""Equity: the longest lane in use. Minimising it is the p-centre problem."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.objectives.kinds import Lanes, Largest

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class LongestDistance(Largest):
    name, label, heading = "longest_distance", "Longest distance", "longest"
    measured_in = ("distance_unit",)
    needs_distances = True

    def value(self, design: "Design") -> float:
        return float(design.network.distance[Lanes.of(design).both].max())

    def typical(self, network: "Instance") -> float:
        nearest = network.distance.min(axis=1, where=network.allowed, initial=np.inf)
        return float(nearest.max(where=np.isfinite(nearest), initial=0.0))

    def express(self, model: Formulation) -> Linear:
        network, count = model.network, model.network.num_customers
        lengths = [
            network.distance[lanes.customers, lanes.sites] * model.upper[lanes.columns] for lanes in model.allocations
        ]
        peak, scale = self.add_peak(model, np.max(lengths, initial=0.0))
        for lanes, length in zip(model.allocations, lengths, strict=True):
            below_peak = np.arange(count), peak.columns, -1.0
            if model.layout.whole:
                model.add_rows(count, (lanes.customers, lanes.columns, length * scale), below_peak, upper=0)
            else:  # a lane counts in full, however little it carries
                each, used = np.arange(len(length)), model.add_columns(len(length))
                model.add_rows(len(each), (each, lanes.columns, 1.0), (each, used, -1.0), upper=0)
                model.add_rows(len(each), (each, used, length * scale), (each, peak.columns, -1.0), upper=0)
        return peak

    def restrict(self, model: Formulation, limit: float) -> None:
        for lanes in model.allocations:
            model.upper[lanes.columns[model.network.distance[lanes.customers, lanes.sites] > limit]] = 0

    def escape(self, model: Formulation, design: "Design") -> Linear:
        """The farthest customer needs a shorter lane."""
        distance, (lanes,) = model.network.distance, model.allocations
        lengths = distance[Lanes.of(design).both]
        shorter = distance[lanes.customers, lanes.sites] < lengths.max()
        return Linear.tally(lanes.columns[shorter & (lanes.customers == lengths.argmax())])


OBJECTIVE = LongestDistance()
