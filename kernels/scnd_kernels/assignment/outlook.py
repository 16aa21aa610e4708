"""For one order of the customers: what each site must still lose, from every point in the order and every room.

An assignment costs the multipliers, less each site's priced room and positive priced earnings, plus the sites' losses
(see fills.py). Letting every site choose its later lanes freely bounds those losses from below.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.assignment.core import (
    BASE,
    LIMIT,
    PRICE,
    PROFIT,
    WASTE,
    Core,
    freed_by_flip,
    plain_packing,
    priced_earning,
)
from scnd_kernels.assignment.fills import (
    CENTRE,
    LEEWAY,
    Fills,
    Table,
    clear,
    extend,
    read,
    rounding,
    start_table,
    table_of,
)
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import Floats, Indices, Meter, Net, spend
from scnd_kernels.tolerance import FIT, ROUNDING

PLAIN, LEAST, MOST = range(3)  # columns of `Outlook.loads`


class Outlook(NamedTuple):
    """A *stage* is a site with some of its lanes still to decide: stage l from lane l on, stage L + j with none."""

    loads: Floats  # (L + n, 3), of a stage's lanes: the plain packing, the smallest demand, and all together
    after: Indices  # (L,), the stage that follows the lane's
    first: Indices  # (n,), each site's stage before any customer is placed
    sites: Floats  # (2, n): the residue at that stage, and the site's leeway


def new_outlook(net: Net, lanes: int) -> Outlook:
    sites = len(net.capacity)
    return Outlook(
        np.empty((lanes + sites, 3)), np.empty(lanes, np.int32), np.empty(sites, np.int32), np.empty((2, sites))
    )


@helper
def tabulate(
    net: Net, core: Core, fills: Fills, outlook: Outlook, sites: Indices, order: Indices, meter: Meter
) -> float:
    """Build each stage's table, and return the cost of an assignment without any loss.

    `sites` lists those with lanes. Needs the multipliers, and the prices, profits and wastes that go with them.
    """
    residues, leeways, lanes, work = outlook.sites[0], outlook.sites[1], core.sizes[1], 0
    lossless = core.goal[BASE]
    for customer in range(core.sizes[0]):
        lossless += core.multipliers[customer]
    gap, size = core.goal[LIMIT] - lossless, core.goal[LIMIT] + lossless
    for site in sites:
        residues[site], earned = plain_packing(net, core, site)
        # The other sites earn at most their profits, so this one passes the limit if it loses more than its leeway.
        leeways[site], gap = earned - core.sites[PROFIT, site], gap + core.sites[PROFIT, site]
        lossless, size = lossless - earned, size + earned
    clear(fills, lanes + len(sites))
    for site in sites:
        leeways[site] = (leeways[site] + gap + size * ROUNDING) / rounding(core.sizes[0])
        fills.frame[LEEWAY], stage = leeways[site], lanes + site
        start_table(fills, stage, core.sites[PRICE, site], core.sites[WASTE, site], 2 * (core.goal[LIMIT] - lossless))
        outlook.first[site], outlook.loads[stage, PLAIN] = stage, -FIT * net.total_demand
        outlook.loads[stage, LEAST], outlook.loads[stage, MOST] = np.inf, 0.0
    for depth in range(core.sizes[0] - 1, -1, -1):
        customer = order[depth]
        for lane in range(core.first[customer], core.first[customer + 1]):
            site, demand, earning = core.site[lane], core.demand[customer], priced_earning(core, lane)
            later = outlook.after[lane] = outlook.first[site]
            fills.frame[CENTRE], fills.frame[LEEWAY], outlook.first[site] = residues[site], leeways[site], lane
            work += extend(fills, later, lane, freed_by_flip(core, lane), abs(earning))
            outlook.loads[lane, PLAIN] = outlook.loads[later, PLAIN] + demand * (earning > 0)
            outlook.loads[lane, LEAST] = min(outlook.loads[later, LEAST], demand)
            outlook.loads[lane, MOST] = outlook.loads[later, MOST] + demand * (1 + FIT)
    spend(meter, work)
    return lossless - size * ROUNDING


class Stage(NamedTuple):
    """One stage's numbers, read once for a loop over many rooms."""

    table: Table
    plain: float
    least: float
    most: float
    price: float
    rounding: float


@inline
def stage_of(core: Core, fills: Fills, outlook: Outlook, site: int, index: int) -> Stage:
    loads, price = outlook.loads[index], core.sites[PRICE, site]
    return Stage(table_of(fills, index), loads[PLAIN], loads[LEAST], loads[MOST], price, rounding(core.sizes[0]))


@inline
def usable(least: float, most: float, room: float) -> float:
    """The part of the room that a stage's lanes can use. Rooms that differ only in the rest are the same."""
    return min(room, most) if room >= least else 0.0


@inline
def least_loss(stage: Stage, room: float) -> float:
    """What the site must still lose: the room that it cannot use, and on the stage's lanes."""
    kept = usable(stage.least, stage.most, room)
    return stage.price * (room - kept) + read(stage.table, kept - stage.plain) * stage.rounding
