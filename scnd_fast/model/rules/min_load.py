"""An open site handles at least so much."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model.field import Field
from scnd_fast.model.rules.capacity import demand_to_serve, held_by_count
from scnd_fast.model.rules.rule import Rule, listed
from scnd_fast.model.rules.status import sites_with
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class MinLoad(Rule):
    name = "min_load"
    fields = (
        Field("min_load", "sites", "the least demand that the site handles if it is open", default=0.0, flag="AMOUNT"),
    )

    def check(self, network: "Instance") -> None:
        for site in np.flatnonzero(network.min_load > network.capacity)[:1]:
            raise InputError(
                f"min_load of site {network.site_ids[site]!r} is {network.min_load[site]:.13g}, "
                f"above its capacity of {network.capacity[site]:.13g}"
            )

    def obstacles(self, network: "Instance") -> Iterator[str]:
        least, forced = network.min_load, sites_with(network, "open")
        within_reach = network.demand @ network.usable
        for site in (site for site in forced if least[site] > within_reach[site] * (1 + EQUAL)):
            yield (
                f"site {network.site_ids[site]!r} must be open with a min_load of {least[site]:.13g}, "
                f"but the customers that it may serve need only {within_reach[site]:.13g}"
            )
            return
        needed, demand = demand_to_serve(network).sum(), network.demand.sum()
        to_hold = sum(held * (1 + EQUAL) < needed for held in held_by_count(network))
        count = max(to_hold, network.min_open, len(forced))
        others = np.sort(least[sites_with(network, "candidate")])[: count - len(forced)]
        if (total := least[forced].sum() + others.sum()) > demand * (1 + EQUAL):
            if count == len(forced):
                which = f"the sites that must open ({listed(network.site_ids, forced)})"
            else:
                why = "min_open asks for" if count == network.min_open else "it takes to hold the demand"
                which = f"the {count} sites that {why}" if count > 1 else "any site"
            yield f"the min_load of {which} comes to at least {total:.13g}, against a total demand of {demand:.13g}"

    def violations(self, design: "Design") -> Iterator[str]:
        for site in LoadRow(design.network.min_load, is_least=True).broken_at(design):
            name, load, least = design.network.site_ids[site], design.loads[site], design.network.min_load[site]
            yield f"min_load: site {name!r} serves {load:.12g}, under its minimum of {least:.12g}"

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.require_load(network.min_load)


RULE = MinLoad()
