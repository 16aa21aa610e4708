"""The longest lane that may be used."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule, lane_name, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.rules.status import not_closed
from scnd_fast.model.structure import Structure
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class MaxDistance(Rule):
    name = "max_distance"
    fields = (
        Field(
            "max_distance", "settings", "the longest lane that may be used", unlimited=True, flag="LENGTH", version=1
        ),
    )

    def check(self, network: "Instance") -> None:
        network.require_distances(self.name)

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.reach = network.max_distance * (1 + FIT)

    def obstacles(self, network: "Instance") -> Iterator[str]:
        lanes = network.allowed & not_closed(network)

        def why(customer: int) -> str:
            lengths = np.where(lanes[customer], network.lanes.distance[customer], np.inf)
            return (
                f"has no site within max_distance {network.max_distance:.10g}; the nearest that may serve it is "
                f"{network.site_ids[lengths.argmin()]!r}, at {lengths.min():.10g}"
            )

        yield from stranded(network, must_serve(network) & ~(lanes & self.stated(network).usable).any(axis=1), why)

    def violations(self, design: "Design") -> Iterator[str]:
        network, (customers, sites, *_) = design.network, design.legs
        lengths, reach = network.lanes.distance[customers, sites], network.max_distance
        for leg in np.flatnonzero((lengths > reach * (1 + FIT)) & np.isfinite(lengths)).tolist():
            lane = lane_name(network, customers[leg], sites[leg])
            yield f"max_distance: {lane} is {lengths[leg]:.10g} long, over the limit of {reach:.10g}"


RULE = MaxDistance()
