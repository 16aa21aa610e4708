"""An open site handles at least so much."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.loads import load_tolerance, row_scale
from scnd_fast.model.rules.capacity import demand_to_serve, held_by_count
from scnd_fast.model.rules.rule import Rule, listed
from scnd_fast.model.rules.status import sites_with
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
        for site in _underloaded(design):
            name, load, least = design.network.site_ids[site], design.loads[site], design.network.min_load[site]
            yield f"min_load: site {name!r} serves {load:.12g}, under its minimum of {least:.12g}"

    def add_rows(self, model: Formulation) -> None:
        least = model.network.min_load
        scale = np.array([row_scale(model, amount) for amount in least.tolist()]) * (least > 0)
        for lanes in model.allocations:
            quantities = lanes.quantities
            if model.layout.whole:  # a customer that is enough by itself counts for no more than that
                quantities = np.minimum(quantities, least[lanes.sites])
            on, bound = (quantities > 0) & (least[lanes.sites] > 0), np.flatnonzero(least)
            loads = lanes.sites[on], lanes.columns[on], (quantities * scale[lanes.sites])[on]
            model.add_rows(len(least), loads, (bound, model.open[bound], -(least * scale)[bound]), lower=0)

    def cut_off(self, model: Formulation, design: "Design") -> None:
        """The site has to gain a customer, or close."""
        (lanes,) = model.allocations
        for site in _underloaded(design):
            gained = ~lanes.taken(design) & (lanes.sites == site) & (lanes.quantities > 0)
            model.add_cut(Linear.tally(lanes.columns[gained], model.open[[site]]))


def _underloaded(design: "Design") -> list[int]:
    least = design.network.min_load * (1 - load_tolerance(design.network))
    return np.flatnonzero(design.is_open & (design.loads < least)).tolist()


RULE = MinLoad()
