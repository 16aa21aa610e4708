"""The number of open sites. With `max_distance`, minimising it is set covering."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, Sum

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


class SitesOpen(Sum):
    name, label, heading = "sites_open", "Open sites", "sites"
    unit = "count"

    def site_terms(self, network: "Instance") -> Floats:
        return np.ones(network.num_sites)

    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        return np.zeros(network.allowed[lanes.both].shape)

    def lane_rate(self, network: "Instance") -> float:
        return 0.0


OBJECTIVE = SitesOpen()
