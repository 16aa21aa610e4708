"""What a rule provides."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from scnd_fast.errors import InputError, Obstacle
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation
from scnd_fast.model.loads import cut_off_loads
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

NAMED = 10
"""The most ids that a message lists."""


class Rule:
    """A condition on designs. Pass your own to `Instance` in `own_rules`.

    A rule that bans lanes, bounds each site's load or counts open sites needs only `state`, and runs at native speed.
    Any other gives `violations` and `add_rows`, and HiGHS then assigns the customers of each set of sites.

    Attributes:
        name: starts each of its violations; by default the name of its class.
        fields: what a built-in rule adds to a network.
        surcharge_names: for each objective that it adds to, what a design's measures call that part.
        restricts: it can remove designs. If not, it is never blamed for infeasibility.
    """

    name: str
    fields: tuple[Field, ...] = ()
    surcharge_names: Mapping[str, str] = MappingProxyType({})
    restricts = True

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name", cls.__name__)

    def applies(self, network: "Instance") -> bool:
        """Whether the network has this rule. If not, nothing below is called."""
        return not self.fields or any(field.is_set(network) for field in self.fields)

    def check(self, network: "Instance") -> None:
        """Raise `InputError` if its data do not fit the rest of the network."""

    def state(self, network: "Instance", structure: Structure) -> None:
        """Add to the structure what the rule asks. Every engine reads that, and the violations follow from it."""

    def obstacles(self, network: "Instance") -> Iterable[str]:
        """Yield what proves, without a search, that there is no design. It runs before every search."""
        return ()

    def violations(self, design: "Design") -> Iterable[str]:
        """Yield a sentence for each way in which the design breaks it. With scenarios, it is asked about each."""
        breaches = _breaches(self.stated(design.network), design) if self.restricts else ()
        return (f"{self.name}: {breach}" for breach in breaches)

    def surcharge(self, design: "Design", objective: str) -> float:
        """Return what it adds to a sum objective. `add_rows` gives the model the same, with `add_surcharge`."""
        return 0.0

    def add_rows(self, model: Formulation) -> None:
        """Add columns and rows for what `state` cannot say. They must keep every design that meets the rule."""

    def cut_off(self, model: Formulation, design: "Design") -> None:
        """Add rows that remove a design which breaks it, and preferably all that break it in the same way."""
        if not cut_off_loads(model, design, _load_rows(self.stated(design.network))):
            model.add_cut(model.any_change(design))

    def stated(self, network: "Instance") -> Structure:
        """Return the structure of a network that has only this rule."""
        structure = Structure(network)
        self.state(network, structure)
        return structure


def structure_of(network: "Instance") -> Structure:
    structure = Structure(network)
    for rule in network.rules:
        try:
            rule.state(network, structure)
        except InputError as error:
            raise InputError(f"the rule {rule.name}: {error}") from None
        # A built-in rule words its own violations, and states all that they say.
        unstated = ("add_rows", "violations", "surcharge") if rule in network.own_rules else ("add_rows",)
        if any(getattr(type(rule), part) is not getattr(Rule, part) for part in unstated):
            structure.milp_rules += (rule,)
    return structure


def _load_rows(structure: Structure) -> list[LoadRow]:
    return [LoadRow(structure.capacity), *structure.load_rows]


def _breaches(structure: Structure, design: "Design") -> Iterator[str]:
    network, (customers, sites, *_) = design.network, design.legs
    for leg in np.flatnonzero(network.allowed[customers, sites] & ~structure.allowed[customers, sites]):
        yield f"{lane_name(network, customers[leg], sites[leg])} is banned"
    for row in _load_rows(structure):
        for site in row.broken_at(design):
            side = f"{'under its minimum' if row.is_least else 'over its limit'} of {row.bound[site]:.12g}"
            yield f"site {network.site_ids[site]!r} has {row.loads(design)[site]:.12g}, {side}"
    for factors, least in structure.site_rows:
        counted = factors[:, design.is_open].astype(np.float64)
        for missing in least - counted.sum(axis=1)[counted.sum(axis=1) + FIT * abs(counted).sum(axis=1) < least]:
            yield f"the sum over the open sites misses its limit of {abs(least):.12g} by {missing:.12g}"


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
