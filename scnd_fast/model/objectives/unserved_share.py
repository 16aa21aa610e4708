"""Service: the share of demand left unserved, which `shortage_cost` allows."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, Sum

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class UnservedShare(Sum):
    name, label, heading = "unserved_share", "Demand left unserved", "unserved"
    unit, is_share = "share", True

    def is_set_up(self, network: "Instance") -> bool:
        return network.shortage_cost is not None

    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        return np.zeros(network.allowed[lanes.both].shape)

    def unserved_terms(self, network: "Instance") -> Floats:
        return network.demand_shares

    def follows_demand(self, network: "Instance") -> bool:
        return False

    def lane_rate(self, network: "Instance") -> float:
        return 0.0

    def value(self, design: "Design") -> float:
        return float(design.unserved.sum() / (design.network.demand.sum() or 1.0))

    def express(self, model: Formulation) -> Linear:
        optional = model.layout.optional
        return Linear.total(
            Linear(lanes.unserved, lanes.probability * lanes.demand[optional] / (lanes.demand.sum() or 1.0))
            for lanes in model.allocations
        )


OBJECTIVE = UnservedShare()
