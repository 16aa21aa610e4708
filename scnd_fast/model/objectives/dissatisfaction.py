"""Service: demand × distance, summed over the customers."""

from typing import TYPE_CHECKING

from scnd_fast.model.checks import Floats
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, Sum, known_distances

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


class Dissatisfaction(Sum):
    name, label, heading = "dissatisfaction", "Dissatisfaction", "dissat."
    measured_in = ("demand_unit", "distance_unit")
    needs_distances = True

    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        return known_distances(network, lanes) * network.demand[lanes.customers]

    def lane_rate(self, network: "Instance") -> float:
        return 1.0


OBJECTIVE = Dissatisfaction()
