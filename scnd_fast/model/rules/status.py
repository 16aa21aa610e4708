"""Sites that must be open, or must stay closed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.structure import CANDIDATE, CLOSED, OPEN, Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

_STATES = {"candidate": CANDIDATE, "open": OPEN, "closed": CLOSED}
STATUSES = tuple(_STATES)


class Status(Rule):
    name = "status"
    fields = (
        Field(
            "status",
            "sites",
            "candidate, open (always) or closed (never)",
            kind="word",
            default="candidate",
            words=STATUSES,
            version=1,
        ),
    )

    def applies(self, network: "Instance") -> bool:
        return network.status.count("candidate") < network.num_sites

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.states = np.array([_STATES[status] for status in network.status], np.int8)

    def obstacles(self, network: "Instance") -> Iterator[str]:
        if network.status.count("closed") == network.num_sites and must_serve(network).any():
            yield "every site has status closed"

    def violations(self, design: "Design") -> Iterator[str]:
        for name, status, is_open in zip(design.network.site_ids, design.network.status, design.is_open, strict=True):
            if status == "open" and not is_open:
                yield f"status: site {name!r} must be open"
            if status == "closed" and is_open:
                yield f"status: site {name!r} must stay closed"


def sites_with(network: "Instance", *statuses: str) -> list[int]:
    return [site for site, status in enumerate(network.status) if status in statuses]


def not_closed(network: "Instance") -> NDArray[np.bool_]:
    return np.array([status != "closed" for status in network.status])


RULE = Status()
