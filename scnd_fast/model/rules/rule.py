"""What a rule provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scnd_fast.errors import Obstacle
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Layout
from scnd_fast.model.scope import Scope

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

NAMED = 10
"""The most ids that a message lists."""


class Rule(ABC):
    """A condition on designs. Only `violations` and `add_rows` are needed; the rest refine it.

    Attributes:
        name: how solvers declare that they support it, and refuse it.
        fields: what it adds to a network.
        surcharge_names: for each objective that it adds to, what a design's measures call that part.
        restricts: it can remove designs. If not, it is never blamed for infeasibility.
        varies_flows: it brings quantities that can change by any amount.
    """

    name: str
    fields: tuple[Field, ...] = ()
    surcharge_names: Mapping[str, str] = MappingProxyType({})
    restricts = True
    varies_flows = False

    def applies(self, network: "Instance") -> bool:
        """Whether the network has this rule. If not, nothing below is called."""
        return any(field.is_set(network) for field in self.fields)

    def check(self, network: "Instance") -> None:
        """Raise `InputError` if its fields do not fit the rest of the network."""
        return

    def permitted_lanes(self, network: "Instance") -> NDArray[np.bool_] | None:
        """Return `False` for each lane that it bans, in an array that broadcasts to customers × sites."""
        return None

    def narrow(self, network: "Instance", scope: Scope) -> None:
        """Say what it asks of the sets of sites, for the solvers that declare support for it."""
        return

    def obstacles(self, network: "Instance") -> Iterable[str]:
        """Yield what proves, without a search, that there is no design. It runs before every search."""
        return ()

    @abstractmethod
    def violations(self, design: "Design") -> Iterable[str]:
        """Yield a sentence for each way in which the design breaks it, starting with a field's name."""

    def surcharge(self, design: "Design", objective: str) -> float:
        """Return what it adds to a sum objective. `add_rows` gives the model the same, with `add_surcharge`."""
        return 0.0

    def lay_out(self, network: "Instance", layout: Layout) -> None:
        """Change which columns the formulation has."""
        return

    @abstractmethod
    def add_rows(self, model: Formulation) -> None:
        """Add its columns and rows. They must keep every design that meets it, and may keep others."""

    def cut_off(self, model: Formulation, design: "Design") -> None:
        """Add rows that remove a design which breaks it, and preferably all that break it in the same way."""
        model.add_cut(model.any_change(design))


def listed(ids: Sequence[str], chosen: Sequence[int]) -> str:
    more = f" and {len(chosen) - NAMED:,} more" if len(chosen) > NAMED else ""
    return ", ".join(repr(ids[index]) for index in chosen[:NAMED]) + more


def stranded(network: "Instance", customers: ArrayLike, why: Callable[[int], str]) -> Iterable[str]:
    """Say of the first few of these customers why no site can serve them, and list the others."""
    found = np.flatnonzero(customers).tolist()
    for customer in found[:NAMED]:
        name = network.customer_ids[customer]
        yield Obstacle(f"customer {name!r} {why(customer)}").about([name])
    if rest := found[NAMED:]:
        names = [network.customer_ids[customer] for customer in rest]
        yield Obstacle(f"no site can serve {listed(network.customer_ids, rest)} either").about(names)


def lane_name(network: "Instance", customer: int, site: int) -> str:
    return f"the lane from site {network.site_ids[site]!r} to customer {network.customer_ids[customer]!r}"
