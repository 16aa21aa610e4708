"""The most and the fewest sites that may open."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule, listed
from scnd_fast.model.rules.status import sites_with
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class SiteCount(Rule):
    name = "site_count"
    fields = (
        Field(
            "max_open",
            "settings",
            "the most sites that may open",
            kind="count",
            synonyms=("maxopensites", "maxsites"),
            unlimited=True,
            least=1,
            flag="N",
            version=1,
        ),
        Field("min_open", "settings", "the fewest sites that must open", kind="count", default=0, flag="N", version=1),
    )

    def applies(self, network: "Instance") -> bool:
        return network.max_open is not None or network.min_open > 0

    def obstacles(self, network: "Instance") -> Iterator[str]:
        fewest, most = network.min_open, network.max_open
        if fewest and fewest > (available := network.num_sites - network.status.count("closed")):
            yield f"min_open is {fewest}, but only {available} of the sites can open"
        if most is not None and fewest > most:
            yield f"min_open is {fewest}, above max_open, which is {most}"
        if most is not None and network.status.count("open") > most:
            forced = sites_with(network, "open")
            yield f"{len(forced)} sites have status open ({listed(network.site_ids, forced)}), but max_open is {most}"

    def violations(self, design: "Design") -> Iterator[str]:
        network, count = design.network, len(design.open_sites)
        if count > network.most_open:
            yield f"max_open: {count} sites are open, but at most {network.max_open} may be"
        if count < network.min_open:
            yield f"min_open: {count} sites are open, but at least {network.min_open} must be"

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.min_open, structure.max_open = network.min_open, network.most_open


RULE = SiteCount()
