"""The sums that have the four terms of cost: cost itself, emissions, and the user's own."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks, prices
from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Field
from scnd_fast.model.lanes import has_value
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, Sum, known_distances

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Terms:
    """An objective of your own, with the four terms that cost has. None may be negative.

    Attributes:
        fixed: per site, counted when it is open. One number stands for all.
        handling: per site, per unit of demand served there.
        lane: customers × sites, for the customer's whole demand, in place of the rate. In a `numpy.ma` masked
            array, the masked lanes keep the rate.
        rate: per unit of demand and of distance.
        lane_unit: as `lane`, but per unit of demand.
    """

    fixed: Any = 0
    handling: Any = 0
    lane: Any = None
    rate: float = 0
    lane_unit: Any = None


class WholeAmount(Field):
    """A lane field that takes unit × demand where it has no value. The field per unit is declared before it."""

    def checked(self, value: Any, network: "Instance") -> Any:
        unit = getattr(network.lanes, prices.PER_UNIT[self.name])
        return prices.with_units(super().checked(value, network), unit, network.demand)


class Priced(Sum):
    @abstractmethod
    def terms(self, network: "Instance") -> Terms:
        """Return the network's checked terms."""

    def site_terms(self, network: "Instance") -> Floats:
        return self.terms(network.original).fixed

    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        terms, demand = self.terms(network.original), network.demand[lanes.customers]
        values = known_distances(network, lanes) * demand
        values *= terms.rate
        if terms.lane is not None:
            own = terms.lane[lanes.both]
            if network.original is not network:
                unit = None if terms.lane_unit is None else terms.lane_unit[lanes.both]
                own = prices.grown(own, unit, network.original.demand[lanes.customers], demand)
            np.copyto(values, np.ma.getdata(own), where=~np.ma.getmaskarray(own))
        if terms.handling.any():
            values += demand * terms.handling[lanes.sites]
        return values

    def follows_demand(self, network: "Instance") -> bool:
        """A lane's own value does not grow from a demand of 0."""
        return self.terms(network).lane is None or bool(network.demand.all())

    def lane_rate(self, network: "Instance") -> float | None:
        terms = self.terms(network.original)
        return terms.rate if terms.lane is None and not np.count_nonzero(terms.handling) else None

    def lane_parts(self, network: "Instance") -> tuple[float, Floats] | None:
        terms = self.terms(network.original)
        return (terms.rate, terms.handling) if terms.lane is None else None


def checked_rate(name: str, rate: Any, own: Floats | None, network: "Instance") -> float:
    """A rate is never assumed. It may be left out only where no allowed lane could use it."""
    rate = None if rate is None else checks.amount(name, rate)
    if rate == 0 or (rate is not None and network.has_distances):
        return rate
    if own is None and rate is None and not network.has_distances:
        return 0.0
    if own is not None and not (network.allowed & ~has_value(own)).any():
        return rate or 0.0
    if network.has_distances:
        raise InputError(f"{name} is missing: give the rate per unit of demand and of distance (0 for none)")
    lacking = network.allowed if own is None else network.allowed & ~has_value(own)
    lane = checks.place(network.axes("lanes"), np.argwhere(lacking)[0]) if lacking.any() else "any customer"
    raise InputError(
        f"{name} needs distances, which this network does not have, for the lanes without a value of their own, "
        f"such as that of {lane}; give those a value, or set {name} to 0"
    )
