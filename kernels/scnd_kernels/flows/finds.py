"""From a plan to a design: its point for the archive, and its flows."""

import numpy as np

from scnd_kernels.archive import Designs, close_idle_sites
from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.flows.relaxation import Relaxation
from scnd_kernels.network import FREE, OPEN, Net, fixed_terms
from scnd_kernels.types import Floats, Floats2, Indices

CRUMB = 1e-10  # a flow under this share of its customer, and of the site that can take it over, comes from tolerances


class Find(Struct):
    """The flows of the last design. Leg k sends `shares[k]` of a customer's demand from a site."""

    customers: Indices
    sites: Indices
    shares: Floats
    legs: int
    drawn: Floats2  # (P, n), in the units of the net's demand


def new_find(net: Net) -> Find:
    customers, sites = np.empty((2, len(net.demand) * net.most), np.int32)
    drawn = np.empty((len(net.plants.supply), len(net.capacity)))
    return Find(customers=customers, sites=sites, shares=np.empty(len(sites)), legs=0, drawn=drawn)


@helper
def record_plan(net: Net, space: Relaxation, find: Find, finds: Designs) -> None:
    """Write the relaxation's plan to `find`, and append its design to `finds`, which gets no assignment.

    Where dropping the crumbs lowers a total, perhaps to 0, the point follows. A rise is too small to count.
    """
    routing, at, row = space.routing, finds.size, 0
    sites, members, find.legs = routing.sites[: routing.size], finds.members[at], 0
    for customer, index in enumerate(routing.pinned):
        if index >= 0:
            _add_leg(find, customer, sites[index], 1.0)
        else:
            _add_legs(net, find, customer, sites, space.plan[row])
            row += 1
    for drawn in find.drawn:
        fill(drawn, 0.0)
    for index in range(routing.supplied):
        _add_deliveries(find, sites[index], space.plan[row + index, : len(find.drawn)])
    fill(members, FREE)
    fill(finds.prices[at], 0.0)
    for index, site in enumerate(sites):
        members[site], finds.prices[at, site] = OPEN, routing.lp.price[index] * net.total_demand
    close_idle_sites(net, members, find.sites[: find.legs], finds.marks[: len(members)])
    fixed_terms(net, members, finds.point)
    for row, layer in enumerate(net.layer):
        total = min(space.mixing.mixed[layer], _total(net, find, layer))
        finds.points[row, at] = finds.point[row] + net.rate[row] * total
    finds.size += 1


@inline
def _total(net: Net, find: Find, layer: int) -> float:
    total = 0.0
    for leg in range(find.legs):
        total += find.shares[leg] * net.lanes[layer, find.sites[leg], find.customers[leg]]
    for plant, drawn in enumerate(find.drawn):
        for site, amount in enumerate(drawn):
            total += amount * net.plants.inbound[layer, plant, site] if amount > 0 else 0.0
    return total


@inline
def _add_deliveries(find: Find, site: int, amounts: Floats) -> None:
    most = 0.0
    for amount in amounts:
        most = max(most, amount)
    for plant, amount in enumerate(amounts):
        find.drawn[plant, site] = amount if amount > CRUMB * most else 0.0


@inline
def _add_legs(net: Net, find: Find, customer: int, sites: Indices, shares: Floats) -> None:
    """The main site takes over the crumbs."""
    main, rest, demand = 0, 1.0, net.demand[customer]
    for index in range(len(sites)):
        main = index if shares[index] > shares[main] else main
    for index, site in enumerate(sites):
        if index != main and shares[index] * demand > CRUMB * min(demand, net.capacity[sites[main]]):
            _add_leg(find, customer, site, shares[index])
            rest -= shares[index]
    _add_leg(find, customer, sites[main], rest)


@inline
def _add_leg(find: Find, customer: int, site: int, share: float) -> None:
    find.customers[find.legs], find.sites[find.legs], find.shares[find.legs] = customer, site, share
    find.legs += 1
