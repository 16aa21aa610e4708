"""The flows of one set of sites as a transport LP, over the lanes that are not banned.

A plant is one more source. A site that draws from plants is also one more customer, which wants the site's whole
capacity: what the site leaves unused comes from the site itself, for nothing, and the rest from plants.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.assignment.bounds.transport import Transport, new_transport, route
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.flows.terms import Flows
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net, list_open
from scnd_kernels.types import Flags2, Floats, Floats2, Indices, States


class Routing(Struct):
    """Sites are numbered by their position in the set. The LP's rows are the `core` customers, then the supplied sites.

    A *plan* is a matrix over those rows and the LP's sources: a customer's shares, and a site's quantities from plants.
    """

    lp: Transport
    sites: Indices  # (n,)
    size: int
    supplied: int  # of those sites
    banned: Flags2  # (m, most)
    choices: Indices  # (m,), how many lanes are not banned
    only: Indices  # (m,), the sum of their positions: with one choice, that site
    trail: Indices  # the bans in their order, as customer × most + position
    bans: int
    core: Indices  # (m,), the customers that had a choice when the rows were gathered
    customers: int
    pinned: Indices  # (m,), the position that serves a customer outside the core; -1 for one inside
    demands: Floats  # (m + most,), of the rows
    total: float  # of those
    spent: Floats  # (R,), outside the core
    served: Floats  # (most,), each site's load from outside the core
    loads: Floats  # (most,), scratch


def new_routing(net: Net) -> Routing:
    customers, most, plants = len(net.demand), net.most, len(net.plants.supply)
    return Routing(
        lp=new_transport(net, most if plants else 0, plants),
        sites=np.empty(len(net.capacity), np.int32),
        size=0,
        supplied=0,
        banned=np.empty((customers, most), np.bool_),
        choices=np.empty(customers, np.int32),
        only=np.empty(customers, np.int32),
        trail=np.empty(customers * most, np.int32),
        bans=0,
        core=np.empty(customers, np.int32),
        customers=0,
        pinned=np.empty(customers, np.int32),
        demands=np.empty(customers + most),
        total=0.0,
        spent=np.empty(len(net.lanes)),
        served=np.empty(most),
        loads=np.empty(most),
    )


@inline
def take_sites(net: Net, space: Routing, members: States) -> None:
    space.size, space.supplied = list_open(members, space.sites), 0
    for site in space.sites[: space.size]:
        space.supplied += int(site < net.plants.supplied)


@helper
def allow_all(space: Routing) -> None:
    size, space.bans = space.size, 0
    fill(space.choices, size)
    fill(space.only, size * (size - 1) // 2)
    for customer in range(len(space.choices)):
        fill(space.banned[customer, :size], False)


@inline
def ban(space: Routing, customer: int, index: int) -> None:
    if not space.banned[customer, index]:
        space.banned[customer, index] = True
        space.choices[customer] -= 1
        space.only[customer] -= index
        space.trail[space.bans] = customer * space.banned.shape[1] + index
        space.bans += 1


@helper
def lift_bans(space: Routing, kept: int) -> None:
    """Undo all but the first `kept` bans."""
    for lane in space.trail[kept : space.bans]:
        customer, index = divmod(lane, space.banned.shape[1])
        space.banned[customer, index] = False
        space.choices[customer] += 1
        space.only[customer] += index
    space.bans = kept


@helper
def gather_rows(net: Net, space: Routing) -> bool:
    """Set the LP's rows and sources from the bans; False if the customers without a choice cannot be served."""
    size, room, rows, total = space.size, space.lp.room, 0, 0.0
    fill(space.spent, 0.0)
    fill(space.served, 0.0)
    for customer, demand in enumerate(net.demand):
        if space.choices[customer] == 1:
            index = space.pinned[customer] = space.only[customer]
            space.served[index] += demand
            for layer in range(len(space.spent)):
                space.spent[layer] += net.lanes[layer, space.sites[index], customer]
        else:
            space.pinned[customer], space.core[rows], space.demands[rows] = -1, customer, demand
            rows, total = rows + 1, total + demand
    space.customers, fits = rows, space.spent[0] < np.inf
    for index, site in enumerate(space.sites[:size]):
        room[index] = net.capacity[site] - space.served[index]
        fits &= room[index] >= 0
        if index < space.supplied:
            space.demands[rows + index], total = net.capacity[site], total + net.capacity[site]
    for plant, supply in enumerate(net.plants.supply):
        room[size + plant] = supply
    space.total = total
    return fits


@helper
def route_flows(net: Net, flows: Flows, space: Routing, weights: Floats, cutoff: float, meter: Meter) -> float:
    """Return a lower bound on the weighted totals: the LP's if `lp.solved`. inf proves that nothing fits."""
    size, costs, customers = space.size, space.lp.costs, space.customers
    rows, sources, spent = customers + space.supplied, size + len(net.plants.supply), 0.0
    spend(meter, 2 * len(net.demand) + 2 * rows * size * len(weights))
    for row in range(rows + 1):
        fill(costs[row, :sources], np.inf if row < rows else 0.0)
    for row, customer in enumerate(space.core[:customers]):
        needed = net.demand[customer] if flows.whole[customer] else 0.0
        for index, site in enumerate(space.sites[:size]):
            if not space.banned[customer, index] and needed <= space.lp.room[index]:
                costs[row, index] = _weighted(weights, net.lanes[:, site, customer])
    for index, site in enumerate(space.sites[: space.supplied]):
        costs[customers + index, index] = 0.0
        for plant in range(len(net.plants.supply) if net.capacity[site] > 0 else 0):
            costs[customers + index, size + plant] = (
                _weighted(weights, net.plants.inbound[:, plant, site]) * net.capacity[site]
            )
    for layer, weight in enumerate(weights):
        spent += weight * space.spent[layer]
    return spent + route(space.lp, space.demands[:rows], space.total, sources, cutoff - spent, meter)


@inline
def _weighted(weights: Floats, values: Floats) -> float:
    total = 0.0
    for layer in range(len(weights)):
        total += weights[layer] * values[layer]
    return total if total < np.inf else np.inf  # 0 × inf is no lane either


@helper
def ban_dear_lanes(flows: Flows, space: Routing, gap: float) -> None:
    """After `route_flows`: a whole customer adds a lane's reduced cost to the bound, so ban those from `gap` up."""
    costs, prices = space.lp.costs, space.lp.price
    for row, customer in enumerate(space.core[: space.customers]):
        if flows.whole[customer]:
            best, demand = np.inf, space.demands[row]
            for index in range(space.size):
                best = min(best, costs[row, index] + prices[index] * demand)
            for index in range(space.size):
                if costs[row, index] + prices[index] * demand - best >= gap:
                    ban(space, customer, index)


@helper
def read_plan(net: Net, space: Routing, plan: Floats2, totals: Floats) -> None:
    """Write the solved LP's plan, and its total in each layer."""
    lp, size, loads = space.lp, space.size, space.loads
    for layer in range(len(totals)):
        totals[layer] = space.spent[layer]
    for index in range(size):
        loads[index] = space.served[index]
    for row, customer in enumerate(space.core[: space.customers]):
        demand, cheapest = space.demands[row], 0
        for index in range(size if demand == 0 else 0):
            cheapest = index if lp.costs[row, index] < lp.costs[row, cheapest] else cheapest
        for index in range(size):
            plan[row, index] = share = lp.flow[row, index] / demand if demand > 0 else 1.0 * (index == cheapest)
            if share > 0:
                loads[index] += lp.flow[row, index]
                for layer in range(len(totals)):
                    totals[layer] += share * net.lanes[layer, space.sites[index], customer]
    for index, site in enumerate(space.sites[: space.supplied]):
        row, drawn = space.customers + index, 0.0
        for plant in range(len(net.plants.supply)):
            drawn += lp.flow[row, size + plant]
        for plant in range(len(net.plants.supply)):  # where it costs nothing, the LP may draw more than the load
            plan[row, plant] = amount = lp.flow[row, size + plant] * (loads[index] / drawn) if drawn > 0 else 0.0
            for layer in range(len(totals) if amount > 0 else 0):
                totals[layer] += amount * net.plants.inbound[layer, plant, site]
