"""What moves in a design: from sites to customers, and from plants to sites."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_kernels.tolerance import FIT, ROUNDING

UNSERVED = -1
"""In an assignment, a customer that no site serves."""
_DIGITS = 10


class Flow(NamedTuple):
    """What a site sends to a customer. Both are indices."""

    customer: int
    site: int
    quantity: float


class Delivery(NamedTuple):
    """What a plant sends to a site. Both are indices."""

    plant: int
    site: int
    quantity: float


class Legs(NamedTuple):
    """The lanes in use, by customer and then by site. Leg k carries `shares[k]` of its customer's demand."""

    customers: Indices
    sites: Indices
    quantities: Floats
    shares: Floats

    @classmethod
    def whole(cls, assignment: Indices, demand: Floats) -> "Legs":
        customers = np.flatnonzero(assignment != UNSERVED)
        return cls(customers, assignment[customers], demand[customers], np.ones(len(customers)))

    @classmethod
    def carrying(cls, customers: Indices, sites: Indices, quantities: Floats, demand: Floats) -> "Legs":
        """Sort distinct lanes, and drop the empty ones. A customer without demand keeps its first."""
        order = np.lexsort((sites, customers))
        customers, sites, quantities = customers[order], sites[order], quantities[order]
        needs = demand[customers]
        kept = np.where(needs > 0, quantities > 0, np.diff(customers, prepend=-1) > 0)
        shares = np.divide(quantities, needs, out=np.ones(len(needs)), where=needs > 0)
        return cls(*(frozen(part[kept]) for part in (customers, sites, quantities, shares)))

    @classmethod
    def sharing(cls, customers: Indices, sites: Indices, shares: Floats, left: Floats, demand: Floats) -> "Legs":
        """From a solver's shares, and the share of each customer that it leaves unserved.

        What is unserved is read back as a difference, and the rounding of that can be a large part of a small amount.
        So a customer that is mostly served gets its last digits rounded up, which keeps a cap on the unserved demand.
        """
        quantities, parts = demand[customers] * shares, shares < 1
        if parts.any():
            quantities[parts] = tidied(quantities[parts])
        legs = cls.carrying(customers, sites, quantities, demand)
        while (short := (left > 0) & (left < 0.5) & (legs.shares_left(len(demand)) > left * (1 + ROUNDING))).any():
            lacking = np.where(short, legs.shares_left(len(demand)) - left + np.spacing(0.5), 0.0)
            legs = cls.carrying(legs.customers, legs.sites, legs.quantities * (1 + 2 * lacking[legs.customers]), demand)
        return legs

    def main_sites(self, count: int) -> Indices:
        """Return each customer's site with the largest part; of equal ones, the first."""
        order = np.lexsort((-self.shares, self.customers))
        first = order[np.diff(self.customers[order], prepend=-1) > 0]
        assignment = np.full(count, UNSERVED)
        assignment[self.customers[first]] = self.sites[first]
        return assignment

    def shares_left(self, count: int) -> Floats:
        """Return the share of each customer's demand that no leg carries."""
        left = 1 - np.bincount(self.customers, self.shares, count)
        return np.where(left > FIT, left, 0.0)


def tidied(quantities: Floats, tolerance: float = ROUNDING) -> Floats:
    """Take the rounding out of a solver's quantities, so that 12.999999999999998 reads 13."""
    short = np.array([float(f"{quantity:.{_DIGITS}g}") for quantity in quantities.ravel().tolist()])
    short = short.reshape(quantities.shape)
    return np.where(np.abs(short - quantities) <= quantities * tolerance, short, quantities)
