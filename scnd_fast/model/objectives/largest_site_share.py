"""Resilience: the share of demand that depends on one site."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.formulation import CAP_SLACK, Formulation, Linear
from scnd_fast.model.loads import limit_loads, relief
from scnd_fast.model.objectives.kinds import Largest, rounded_down
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class LargestSiteShare(Largest):
    name, label, heading = "largest_site_share", "Demand at the busiest site", "busiest"
    unit = "share"
    follows_flows = True

    def value(self, design: "Design") -> float:
        return min(float(design.loads.max() / (design.network.demand.sum() or 1.0)), 1.0)

    def varies(self, model: Formulation) -> bool:
        return not model.layout.whole

    def typical(self, network: "Instance") -> float:
        return 1 / network.num_sites

    def narrow(self, structure: Structure, limit: float) -> None:
        structure.largest_share = min(structure.largest_share, limit)

    def express(self, model: Formulation) -> Linear:
        peak, scale = self.add_peak(model, min(model.caps.get(self.name, 1.0) * (1 + CAP_SLACK), 1.0))
        count = model.network.num_sites
        for lanes in model.allocations:
            shares = lanes.quantities / (lanes.demand.sum() or 1.0) * model.upper[lanes.columns]
            loads, below_peak = (lanes.sites, lanes.columns, shares * scale), (np.arange(count), peak.columns, -1.0)
            model.add_rows(count, loads, below_peak, upper=0)
        return peak

    def restrict(self, model: Formulation, limit: float) -> None:
        for lanes in model.allocations:
            most = min(limit, 1.0) * lanes.demand.sum()
            most = rounded_down(most, lanes.demand) if model.layout.whole else most
            limit_loads(model, lanes, lanes.demand, np.full(model.network.num_sites, most * (1 + model.slack)))

    def escape(self, model: Formulation, design: "Design") -> Linear:
        """The busiest site has to give up a customer."""
        return relief(model, design, int(design.loads.argmax()), model.network.demand)


OBJECTIVE = LargestSiteShare()
