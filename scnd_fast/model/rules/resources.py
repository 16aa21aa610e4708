"""Further capacities, such as volume beside weight."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Family, Field
from scnd_fast.model.rules.rule import Rule, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.rules.status import not_closed
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Resource:
    """A further capacity. A customer that is served in part uses that part of its `demand`.

    Attributes:
        demand: per customer. One number stands for all.
        capacity: per site; `inf` is unlimited.
    """

    demand: Any
    capacity: Any


def _check_names(records: Mapping[str, Resource], network: "Instance") -> Mapping[str, Resource]:
    if "sd" in map(str.lower, records):
        raise InputError("a resource cannot be called 'sd', as demand_sd is the demand's standard deviation")
    return records


class Resources(Rule):
    name = "resources"
    fields = (
        Family(
            "resources",
            "settings",
            "further capacities; for cube, from demand_cube and capacity_cube",
            synonyms=("resource",),
            flag="NAMES",
            check=_check_names,
            record=Resource,
            parts=(
                Field("demand", "customers", "what the customer needs of it", column="demand_{}", required=True),
                Field(
                    "capacity",
                    "sites",
                    "what the site has of it",
                    column="capacity_{}",
                    default=math.inf,
                    required=True,
                    unlimited=True,
                ),
            ),
        ),
    )

    def obstacles(self, network: "Instance") -> Iterator[str]:
        for name, resource in network.resources.items():
            yield from _obstacles(network, name, resource.demand * must_serve(network), resource.capacity)

    def violations(self, design: "Design") -> Iterator[str]:
        for name, resource in design.network.resources.items():
            used = usage(design, resource)
            for site in LoadRow(resource.capacity, resource.demand).broken_at(design):
                yield (
                    f"resources: site {design.network.site_ids[site]!r} serves {used[site]:.12g} of {name}, "
                    f"over its capacity of {resource.capacity[site]:.12g}"
                )

    def state(self, network: "Instance", structure: Structure) -> None:
        for resource in network.resources.values():
            structure.limit_load(resource.capacity, need=resource.demand)


def usage(design: "Design", resource: Resource) -> Floats:
    """Return what each site of the network uses of a resource."""
    return LoadRow(resource.capacity, resource.demand).loads(design)


def _obstacles(network: "Instance", name: str, needs: Floats, capacity: Floats) -> Iterator[str]:
    if not network.split:
        largest = np.where(network.usable, capacity, 0.0).max(axis=1)
        yield from stranded(
            network,
            needs > largest * (1 + EQUAL),
            lambda customer: (
                f"needs {needs[customer]:.13g} of {name}, and no site that may serve it has more than "
                f"{largest[customer]:.13g}; --split (split=True) lets sites share a customer"
            ),
        )
    able = np.sort(capacity[not_closed(network)])
    if needs.sum() > (held := able[-network.most_open :].sum()) * (1 + EQUAL):
        sites = (
            "all sites together"
            if network.most_open >= len(able)
            else f"max_open is {network.most_open}, and so many sites"
        )
        yield f"{sites} hold at most {held:.13g} of {name}, against a total demand of {needs.sum():.13g}"


RULE = Resources()
