"""Every customer that must be served is, by an open site and over an allowed lane."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.rules.rule import Rule, lane_name, listed, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.rules.status import not_closed
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class Assignment(Rule):
    name = "assignment"

    def obstacles(self, network: "Instance") -> Iterator[str]:
        if network.unrestricted:
            return

        def why(customer: int) -> str:
            if sites := np.flatnonzero(network.allowed[customer]).tolist():
                return f"has lanes only to closed sites ({listed(network.site_ids, sites)})"
            return "has no allowed lane to any site"

        yield from stranded(network, must_serve(network) & ~(network.allowed & not_closed(network)).any(axis=1), why)

    def violations(self, design: "Design") -> Iterator[str]:
        network, (customers, sites, _, shares) = design.network, design.legs
        for site in np.unique(sites[~design.is_open[sites]]):
            yield f"open_sites: site {network.site_ids[site]!r} serves customers but is not open"
        for leg in np.flatnonzero(~network.allowed[customers, sites]).tolist():
            yield f"allowed: {lane_name(network, customers[leg], sites[leg])} is not allowed"
        short = (design.legs.shares_left(network.num_customers) > EQUAL) & must_serve(network)
        for customer in np.flatnonzero(short).tolist():
            name, demand = network.customer_ids[customer], network.demand[customer]
            yield (
                f"demand: customer {name!r} must be served, but gets {demand - design.unserved[customer]:.12g} "
                f"of its {demand:.12g}"
                if demand
                else f"demand: customer {name!r} must be served, but has no site"
            )
        for customer in () if network.split else np.unique(customers[(shares < 1 - EQUAL) & ~short[customers]]):
            yield f"split: customer {network.customer_ids[customer]!r} is not served whole by one site"


RULE = Assignment()
