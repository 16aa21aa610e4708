"""A toy objective: the land that the open sites take."""

import numpy as np

from scnd_fast.model.field import Field
from scnd_fast.model.objectives.kinds import ALL_LANES, Sum


class Land(Sum):
    name = label = heading = "land"
    fields = (Field("hectares", "sites", "the land that the site takes", default=0.0, flag="AREA"),)

    def site_terms(self, network):
        return np.zeros(network.num_sites) if network.hectares is None else network.hectares

    def lane_terms(self, network, lanes=ALL_LANES):
        return np.zeros(network.allowed[lanes.both].shape)


OBJECTIVE = Land()
