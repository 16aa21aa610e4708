"""The load rows of a network, and the assignment problem that they make of one set of sites.

A plant counts as one more customer, whose supply is a negative need in a *balance* row of each site. It sends what is
left over to the dummy site.
"""

import numpy as np

from scnd_kernels.arrays import copy
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.network import Net
from scnd_kernels.tolerance import LAST_DIGITS, ROUNDING
from scnd_kernels.types import Flags, Flags2, Floats, Floats2, Floats3, Indices

PINNED = -1.0
"""As a gap: each whole customer keeps only its chosen lane."""


class Loads(Struct):
    """Cases that are each assigned on their own, with L rows: an open site's customers need no more than its room.

    Several cases are followed by their expectation, whose LP bounds them all from below.
    Past the balances, the needs of a row have one sign; a least load is a row of negative ones. If there is a row past
    the `linear` ones, it holds variances and has the room 0. The root of a site's sum in it counts on top of the row
    before. The c customers are the net's, and then the plants.
    """

    need: Floats3  # (cases, L, c), about 1 on average
    room: Floats3  # (cases, n, L)
    growth: Floats2  # (cases, c), the factor on the customer's lanes; the real cases add up to 1
    stretch: Floats2  # (cases, R), a further factor on each layer; at least 1
    whole: Flags2  # (cases, c), it takes one lane
    supplies: Floats3  # (R, n, plants), the lanes of the plants
    chance: Floats  # the probability of each real case
    exact_caps: Floats  # (K,), without the tolerance that divisible flows would spend in negligible amounts
    balances: int
    linear: int
    is_relaxed: bool  # rules are left out, so that no assignment is a design


class Box(Struct):
    """Over the layers' totals of one set."""

    weights: Floats  # (R,), of the total to minimise
    left: Floats  # (R,), the sides that a proof is about
    reach: Floats  # (R,), strict: a design below these will do


def new_box(net: Net) -> Box:
    weights, left, reach = np.ones((3, len(net.lanes)))
    return Box(weights=weights, left=left, reach=reach)


class Table(Struct):
    """p places (the sites of the set) and c customers. Any others are pinned, and counted in `base` and the rooms."""

    site: Indices  # (p,)
    customer: Indices  # (c,)
    whole: Flags  # (c,)
    cost: Floats2  # (p, c), inf for a banned lane
    need: Floats2  # (L + cuts, c)
    need_of: Floats2  # (c, L), the same by customer
    room: Floats2  # (p, L)
    values: Floats3  # (sides, p, c), finite: the lanes in each layer, if there are several
    scale: Floats  # (sides,), by which they are multiplied
    left: Floats  # (sides,), the caps on those
    reach: Floats  # (sides,)
    base: float
    places: int
    customers: int
    first_plant: int  # in the numbers of `customer`
    balances: int
    linear: int
    splits: bool  # some of the net's customers are divisible
    case: int  # whose needs it holds; -1 for none


def new_table(net: Net, loads: Loads, cuts: int) -> Table:
    (_, rows, customers), layers, places = loads.need.shape, len(net.lanes), max(net.most, 1)
    sides = layers if layers > 1 else 0
    return Table(
        site=np.empty(places, np.int32),
        customer=np.arange(customers, dtype=np.int32),
        whole=np.empty(customers, np.bool_),
        cost=np.empty((places, customers)),
        need=np.empty((rows + cuts, customers)),
        need_of=np.empty((customers, rows)),
        room=np.empty((places, rows)),
        values=np.empty((sides, places, customers)),
        scale=np.empty(sides),
        left=np.empty(sides),
        reach=np.empty(sides),
        base=0.0,
        places=0,
        customers=customers,
        first_plant=len(net.demand),
        balances=loads.balances,
        linear=loads.linear,
        splits=False,
        case=-1,
    )


@inline
def lane_value(net: Net, loads: Loads, layer: int, site: int, customer: int) -> float:
    plant = customer - len(net.demand)
    return net.lanes[layer, site, customer] if plant < 0 else loads.supplies[layer, site, plant]


@helper
def lay_out(net: Net, loads: Loads, case: int, sites: Indices, box: Box, table: Table) -> None:
    """Fill the table for all customers."""
    real, customers = len(net.demand), table.customers
    if table.case != case:
        table.splits = False
        for customer, whole in enumerate(loads.whole[case]):
            table.whole[customer] = whole
            table.splits |= customer < real and not whole
        for row in range(loads.need.shape[1]):
            for customer, need in enumerate(loads.need[case, row]):
                table.need[row, customer] = table.need_of[customer, row] = need
    table.case, table.places = case, len(sites)
    for side in range(len(table.left)):
        table.scale[side] = customers / box.left[side]
    set_sides(box, table)
    for place, site in enumerate(sites):
        table.site[place] = site
        copy(loads.room[case, site], table.room[place])
        _lay_out_lanes(net.lanes, 0, loads, place, box, table)
        _lay_out_lanes(loads.supplies, real, loads, place, box, table)


@inline
def set_sides(box: Box, table: Table) -> None:
    slack = LAST_DIGITS if table.splits else ROUNDING  # split customers would use it up
    for side, scale in enumerate(table.scale):
        table.left[side], table.reach[side] = box.left[side] * scale * (1 + slack), box.reach[side] * scale


@inline
def _lay_out_lanes(lanes: Floats3, first: int, loads: Loads, place: int, box: Box, table: Table) -> None:
    site, count, growth = table.site[place], lanes.shape[2], loads.growth[table.case, first:]
    cost, own = table.cost[place, first:], lanes[0, site]
    for at in range(count):
        cost[at] = 0.0 if own[at] < np.inf else np.inf
    for layer, stretch in enumerate(loads.stretch[table.case]):
        own, weight = lanes[layer, site], box.weights[layer] * stretch
        for at in range(count):
            cost[at] += weight * growth[at] * _finite(own[at])
        if len(table.left):
            values, scale = table.values[layer, place, first:], stretch * table.scale[layer]
            for at in range(count):
                values[at] = scale * growth[at] * _finite(own[at])


@inline
def _finite(value: float) -> float:
    return value if value < np.inf else 0.0


@helper
def narrow(full: Table, priced: Floats2, paid: Floats, gap: float, core: Table, chosen: Indices) -> None:
    """Drop whole customers' lanes whose reduced cost reaches a gap. Write the place of each that has only one."""
    places, rows, count = full.places, full.room.shape[1], 0
    core.places, core.base, core.splits = places, 0.0, full.splits
    copy(full.left, core.left)
    for place in range(places):
        core.site[place] = full.site[place]
        copy(full.room[place], core.room[place])
    for customer in range(full.customers):
        lanes, last, most = 0, 0, gap if full.whole[customer] else np.inf
        if most == PINNED:
            lanes, last = 1, chosen[customer]
        for place in range(0 if lanes else places):
            kept = priced[place, customer] - paid[customer] < most
            core.cost[place, count] = full.cost[place, customer] if kept else np.inf
            lanes, last = lanes + int(kept), place if kept else last
        if lanes == 1:
            chosen[customer] = last
            core.base += full.cost[last, customer]
            room, need = core.room[last], full.need_of[customer]
            for row in range(rows):
                room[row] -= need[row]
            for side in range(len(core.left)):
                core.left[side] -= full.values[side, last, customer]
            continue
        for row in range(rows):
            core.need[row, count] = core.need_of[count, row] = full.need_of[customer, row]
        for side in range(len(core.left)):
            for place in range(places):
                core.values[side, place, count] = full.values[side, place, customer]
        core.customer[count], core.whole[count] = customer, full.whole[customer]
        count += 1
    core.customers = count
