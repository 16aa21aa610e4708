"""At most one site of a group opens: sizes or technologies on one plot."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.field import Field
from scnd_fast.model.rules.capacity import demand_to_serve
from scnd_fast.model.rules.rule import Rule, listed
from scnd_fast.model.rules.status import sites_with
from scnd_fast.model.structure import Structure
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class ExclusiveGroup(Rule):
    name = "exclusive_group"
    fields = (Field("exclusive_group", "sites", "at most one site of a group opens; blank for none", kind="text"),)

    def state(self, network: "Instance", structure: Structure) -> None:
        shared = [sites for sites in groups(network).values() if len(sites) > 1]
        if marks := [np.bincount(sites, minlength=network.num_sites) > 0 for sites in shared]:
            structure.require_sites(marks, at_most=1)

    def obstacles(self, network: "Instance") -> Iterator[str]:
        forced, free, largest = set(sites_with(network, "open")), set(sites_with(network, "candidate")), []
        for group, sites in groups(network).items():
            if len(both := [site for site in sites if site in forced]) > 1:
                yield (
                    f"exclusive_group {group!r} lets one site open, "
                    f"but {len(both)} have status open ({listed(network.site_ids, both)})"
                )
            if able := both or [site for site in sites if site in free]:
                largest.append(network.capacity[able].max())
        largest += [network.capacity[site] for site in forced | free if network.exclusive_group[site] is None]
        if network.min_open > len(largest):
            able_to = f"only {len(largest)} can open"
            yield f"min_open is {network.min_open}, but with one site of each exclusive_group {able_to}"
        held, demand = sum(sorted(largest)[-network.most_open :]), demand_to_serve(network).sum()
        if demand > held * (1 + EQUAL):
            yield (
                f"with one site of each exclusive_group, the open sites hold at most {held:.13g} "
                f"against a total demand of {demand:.13g}"
            )

    def violations(self, design: "Design") -> Iterator[str]:
        for group, sites in groups(design.network).items():
            if len(opened := [site for site in sites if design.is_open[site]]) > 1:
                names = listed(design.network.site_ids, opened)
                yield f"exclusive_group: sites {names} are open, but only one of group {group!r} may be"


def groups(network: "Instance") -> dict[str, list[int]]:
    """Return each group's sites."""
    members: dict[str, list[int]] = {}
    for site, group in enumerate(network.exclusive_group or ()):
        if group is not None:
            members.setdefault(group, []).append(site)
    return members


RULE = ExclusiveGroup()
