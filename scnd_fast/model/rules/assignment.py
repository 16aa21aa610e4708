"""Every customer is served, by an open site and over an allowed lane."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.formulation import Formulation
from scnd_fast.model.rules.rule import Rule, lane_name, listed, stranded
from scnd_fast.model.rules.status import not_closed

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class Assignment(Rule):
    name = "assignment"

    def applies(self, network: "Instance") -> bool:
        return True

    def obstacles(self, network: "Instance") -> Iterator[str]:
        if network.unrestricted:
            return

        def why(customer: int) -> str:
            if sites := np.flatnonzero(network.allowed[customer]).tolist():
                return f"has lanes only to closed sites ({listed(network.site_ids, sites)})"
            return "has no allowed lane to any site"

        yield from stranded(network, ~(network.allowed & not_closed(network)).any(axis=1), why)

    def violations(self, design: "Design") -> Iterator[str]:
        network, sites = design.network, design.assignment
        for site in np.unique(sites[~design.is_open[sites]]):
            yield f"open_sites: site {network.site_ids[site]!r} serves customers but is not open"
        for customer in np.flatnonzero(~network.allowed[np.arange(len(sites)), sites]).tolist():
            yield f"allowed: {lane_name(network, customer, sites[customer])} is not allowed"

    def add_rows(self, model: Formulation) -> None:
        optional = np.flatnonzero(model.layout.optional)
        for lanes in model.allocations:
            served, unserved = (lanes.customers, lanes.columns, 1.0), (optional, lanes.unserved, 1.0)
            model.add_rows(model.network.num_customers, served, unserved, lower=1, upper=1)
            each = np.arange(len(lanes.columns))
            model.add_rows(len(each), (each, lanes.columns, 1.0), (each, model.open[lanes.sites], -1.0), upper=0)


RULE = Assignment()
