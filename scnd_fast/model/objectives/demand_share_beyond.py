"""Coverage: the share of demand served from farther than `service_distance`. Minimising it is maximal covering."""

from typing import TYPE_CHECKING

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Field
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, Sum
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


class DemandShareBeyond(Sum):
    name, label, heading = "demand_share_beyond", "Demand beyond the service distance", "beyond"
    unit, is_share = "share", True
    needs_distances = True
    fields = (
        Field(
            "service_distance", "settings", "demand served from farther counts in demand_share_beyond", flag="LENGTH"
        ),
    )

    def check(self, network: "Instance") -> None:
        super().check(network)
        if network.service_distance is None:
            raise InputError(f"{self.name} needs a service_distance: give it as a setting, or with --service-distance")

    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        shares = network.demand_shares
        return (network.lanes.distance[lanes.both] > network.service_distance * (1 + FIT)) * shares[lanes.customers]


OBJECTIVE = DemandShareBeyond()
