"""A site serves no more demand than it holds."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import NAMED, Rule, listed, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.rules.status import sites_with
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

_SUM_FITS = 1 + 2 * FIT  # one FIT for the loads, and one for rounding in their sum


class Capacity(Rule):
    name = "capacity"
    fields = (
        Field(
            "capacity",
            "sites",
            "the most demand that the site can serve",
            synonyms=("cap", "maxcapacity"),
            default=math.inf,
            unlimited=True,
            flag="AMOUNT",
            version=1,
        ),
    )

    def applies(self, network: "Instance") -> bool:
        """Even unlimited sites can be too few for the customers that only one of them can serve."""
        return True

    def obstacles(self, network: "Instance") -> list[str]:
        if network.unrestricted:
            demand, largest = network.demand.tolist(), sorted(network.capacity.tolist())[-network.most_open :]
            if max(demand) <= largest[-1] and math.fsum(demand) <= sum(largest):
                return []
        fits = fitting_lanes(network)
        nowhere = must_serve(network) & ~fits.any(axis=1)
        too_large = stranded(network, nowhere, lambda customer: _why_too_large(network, customer))
        return [*too_large, *_shortfall(network)] or list(_captive_customers(network, fits))

    def violations(self, design: "Design") -> Iterator[str]:
        for site in LoadRow(design.network.capacity).broken_at(design):
            name, load, capacity = design.network.site_ids[site], design.loads[site], design.network.capacity[site]
            yield f"capacity: site {name!r} serves {load:.12g}, over its capacity of {capacity:.12g}"

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.capacity = network.capacity


def fitting_lanes(network: "Instance") -> NDArray[np.bool_]:
    """Customers × sites: the lane is usable, and the site could hold this customer alone, or a split part of it."""
    if network.split:
        return network.usable & ((network.demand[:, None] == 0) | (network.capacity > 0))
    return network.usable & (network.demand[:, None] <= network.capacity * (1 + FIT))


def demand_to_serve(network: "Instance") -> Floats:
    """Per customer, the demand that may not go unserved."""
    return network.demand * must_serve(network)


def _why_too_large(network: "Instance", customer: int) -> str:
    demand = network.demand[customer]
    remedy = (
        "" if network.split else "; each customer is served whole by one site, unless --split (split=True) is given"
    )
    if demand > network.capacity.max() * (1 + FIT):
        return (
            f"has a demand of {demand:.13g}, which exceeds every capacity (the largest is "
            f"{network.capacity.max():.13g}){remedy}"
        )
    if not network.usable[customer].any():
        return "has no lane that the rules permit"
    return (
        f"has a demand of {demand:.13g}, which exceeds the capacity of every site that may serve it "
        f"(the largest is {network.capacity[network.usable[customer]].max():.13g}){remedy}"
    )


def held_by_count(network: "Instance") -> list[float]:
    """Entry k is the most that k open sites hold: those that must open come first, then the largest."""
    forced = network.capacity[sites_with(network, "open")].tolist()
    free = sorted(network.capacity[sites_with(network, "candidate")].tolist(), reverse=True)
    return list(accumulate(forced + free, initial=0.0))


def _shortfall(network: "Instance") -> Iterator[str]:
    held, demand = held_by_count(network), math.fsum(demand_to_serve(network).tolist())
    most = min(network.most_open, len(held) - 1)
    if demand <= held[most] * _SUM_FITS:
        return
    against = f"{held[most]:.13g} against a total demand of {demand:.13g}"
    against += "" if network.shortage_cost is None else " that must be served"
    everything = "all sites that are not closed" if "closed" in network.status else "all sites together"
    if most == len(held) - 1:
        yield f"{everything} hold {against}"
        return
    largest = "the largest site holds" if most == 1 else f"the {most} largest sites hold"
    if "open" in network.status:
        largest = "the sites that must open and the largest others hold"
    elif "closed" in network.status:
        largest = f"of those not closed, {largest}"
    enough = next((count for count, total in enumerate(held) if demand <= total * _SUM_FITS), None)
    remedy = f"it takes at least {enough} sites" if enough else f"{everything} hold only {held[-1]:.13g}"
    yield f"max_open is {most}, and {largest} {against}; {remedy}"


def _captive_customers(network: "Instance", fits: NDArray[np.bool_]) -> Iterator[str]:
    """A customer that only one site can serve opens that site and loads it."""
    captive = np.flatnonzero((fits.sum(axis=1) == 1) & must_serve(network))
    if not len(captive):
        return
    only = fits[captive].argmax(axis=1)
    loads = np.bincount(only, network.demand[captive], network.num_sites)
    for site in np.flatnonzero(loads > network.capacity * _SUM_FITS)[:NAMED]:
        yield (
            f"only site {network.site_ids[site]!r} can serve customers "
            f"{listed(network.customer_ids, captive[only == site].tolist())}; whole, they need {loads[site]:.13g} "
            f"and cannot be packed into its capacity of {network.capacity[site]:.13g}"
        )
    needed = sorted({*only.tolist(), *sites_with(network, "open")})
    if len(needed) > network.most_open:
        why = "each has status open or is" if "open" in network.status else "each is"
        yield (
            f"max_open is {network.max_open}, but {len(needed)} sites must open ({listed(network.site_ids, needed)}): "
            f"{why} the only one that can serve some customer"
        )


RULE = Capacity()
