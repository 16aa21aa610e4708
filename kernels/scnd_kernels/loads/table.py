"""The load rows of a network, and the assignment problem that they make of one set of sites."""

import numpy as np

from scnd_kernels.arrays import copy
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.network import Net
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Floats3, Indices


class Loads(Struct):
    """Cases that are each assigned on their own, with L rows: an open site's customers need no more than its room.

    Several cases are followed by their expectation, whose LP bounds them all from below.
    The needs of a row have one sign; a least load is a row of negative ones. If there is a row past the `linear` ones,
    it holds variances and has the room 0. The root of a site's sum in it counts on top of the row before.
    """

    need: Floats3  # (cases, L, m), about 1 on average
    room: Floats3  # (cases, n, L)
    growth: Floats2  # (cases, m), the factor on the customer's lanes; the real cases add up to 1
    chance: Floats  # the probability of each real case
    linear: int


class Table(Struct):
    """p places (the sites of the set) and c customers. Any others are pinned, and counted in `base` and the rooms."""

    site: Indices  # (p,)
    customer: Indices  # (c,)
    cost: Floats2  # (p, c), inf for a banned lane
    need: Floats2  # (L + cuts, c)
    need_of: Floats2  # (c, L), the same by customer
    room: Floats2  # (p, L)
    values: Floats3  # (sides, p, c), finite: the lanes in each layer that has a cap
    left: Floats  # (sides,), those caps
    base: float
    places: int
    customers: int
    linear: int
    case: int  # whose needs it holds; -1 for none


def new_table(net: Net, loads: Loads, cuts: int) -> Table:
    (layers, _, customers), places, rows = net.lanes.shape, max(net.most, 1), loads.need.shape[1]
    sides = layers if layers > 1 else 0
    return Table(
        site=np.empty(places, np.int32),
        customer=np.arange(customers, dtype=np.int32),
        cost=np.empty((places, customers)),
        need=np.empty((rows + cuts, customers)),
        need_of=np.empty((customers, rows)),
        room=np.empty((places, rows)),
        values=np.empty((sides, places, customers)),
        left=np.empty(sides),
        base=0.0,
        places=0,
        customers=customers,
        linear=loads.linear,
        case=-1,
    )


@helper
def lay_out(net: Net, loads: Loads, case: int, sites: Indices, weights: Floats, left: Floats, table: Table) -> None:
    """Fill the table for all customers. With several layers, their totals must stay below `left`."""
    customers, growth = len(net.demand), loads.growth[case]
    if table.case != case:
        for row in range(loads.need.shape[1]):
            for customer, need in enumerate(loads.need[case, row]):
                table.need[row, customer] = table.need_of[customer, row] = need
    table.case, table.places = case, len(sites)
    for place, site in enumerate(sites):
        table.site[place] = site
        copy(loads.room[case, site], table.room[place])
        cost, lanes = table.cost[place], net.lanes[0, site]
        for customer in range(customers):
            cost[customer] = 0.0 if lanes[customer] < np.inf else np.inf
        for layer, weight in enumerate(weights):
            lanes = net.lanes[layer, site]
            for customer in range(customers):
                cost[customer] += weight * growth[customer] * _finite(lanes[customer])
        for side in range(len(table.left)):
            values, lanes, scale = table.values[side, place], net.lanes[side, site], customers / left[side]
            for customer in range(customers):
                values[customer] = scale * growth[customer] * _finite(lanes[customer])
            table.left[side] = customers * (1 + ROUNDING)


@inline
def _finite(value: float) -> float:
    return value if value < np.inf else 0.0


@helper
def narrow(whole: Table, priced: Floats2, paid: Floats, gap: float, core: Table, chosen: Indices) -> None:
    """Keep the lanes whose reduced cost is below a positive gap. Write the place of each customer that has only one."""
    places, rows, count = whole.places, whole.room.shape[1], 0
    core.places, core.base = places, 0.0
    copy(whole.left, core.left)
    for place in range(places):
        core.site[place] = whole.site[place]
        copy(whole.room[place], core.room[place])
    for customer in range(whole.customers):
        lanes = last = 0
        for place in range(places):
            kept = priced[place, customer] - paid[customer] < gap
            core.cost[place, count] = whole.cost[place, customer] if kept else np.inf
            lanes, last = lanes + int(kept), place if kept else last
        if lanes == 1:
            chosen[customer] = last
            core.base += whole.cost[last, customer]
            room, need = core.room[last], whole.need_of[customer]
            for row in range(rows):
                room[row] -= need[row]
            for side in range(len(core.left)):
                core.left[side] -= whole.values[side, last, customer]
            continue
        for row in range(rows):
            core.need[row, count] = core.need_of[count, row] = whole.need_of[customer, row]
        for side in range(len(core.left)):
            for place in range(places):
                core.values[side, place, count] = whole.values[side, place, customer]
        core.customer[count] = customer
        count += 1
    core.customers = count
