"""Equity: the longest lane in use. Minimising it is the p-centre problem."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.objectives.kinds import Lanes, Largest, lowest_by_customer
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class LongestDistance(Largest):
    name, label, heading = "longest_distance", "Longest distance", "longest"
    measured_in = ("distance_unit",)
    needs_distances = True

    def value(self, design: "Design") -> float:
        return float(design.network.lanes.distance[Lanes.of(design).both].max(initial=0.0))

    def typical(self, network: "Instance") -> float:
        nearest = lowest_by_customer(network, lambda lanes: network.lanes.distance[lanes.both])
        return float(nearest.max(where=np.isfinite(nearest), initial=0.0))

    def narrow(self, structure: Structure, limit: float) -> None:
        structure.reach = min(structure.reach, limit)

    def express(self, model: Formulation) -> Linear:
        network, count = model.network, model.network.num_customers
        lengths = [
            network.distance[lanes.customers, lanes.sites] * model.upper[lanes.columns] for lanes in model.choosers
        ]
        if not model.layout.whole:
            return _steps(model, np.concatenate([lanes.columns for lanes in model.choosers]), np.concatenate(lengths))
        peak, scale = self.add_peak(model, np.max(lengths, initial=0.0))
        for lanes, length in zip(model.choosers, lengths, strict=True):
            below_peak = np.arange(count), peak.columns, -1.0
            model.add_rows(count, (lanes.customers, lanes.columns, length * scale), below_peak, upper=0)
        return peak

    def restrict(self, model: Formulation, limit: float) -> None:
        for lanes in model.choosers:
            model.upper[lanes.columns[model.network.distance[lanes.customers, lanes.sites] > limit]] = 0

    def escape(self, model: Formulation, design: "Design") -> Linear:
        """The farthest customer needs a shorter lane, or none."""
        distance, (lanes,) = model.network.distance, model.choosers
        lengths = distance[Lanes.of(design).both]
        if not lengths.any():
            return Linear.tally()
        farthest = design.legs.customers[lengths.argmax()]
        shorter = (lanes.customers == farthest) & (distance[lanes.customers, lanes.sites] < lengths.max())
        left = lanes.unserved[np.flatnonzero(model.layout.optional) == farthest]
        return Linear.tally(np.append(lanes.columns[shorter], left))


def _steps(model: Formulation, columns: Indices, lengths: Floats) -> Linear:
    """A lane counts in full, however little it carries. So each length has a 0-1 column: is it reached?"""
    columns, lengths = columns[lengths > 0], lengths[lengths > 0]
    levels, level_of = np.unique(lengths, return_inverse=True)
    reached, each, below = model.add_columns(len(levels)), np.arange(len(columns)), np.arange(len(levels))[:-1]
    model.add_rows(len(each), (each, columns, 1.0), (each, reached[level_of], -1.0), upper=0)
    model.add_rows(len(below), (below, reached[1:], 1.0), (below, reached[:-1], -1.0), upper=0)
    return Linear(reached, np.diff(levels, prepend=0.0))


OBJECTIVE = LongestDistance()
