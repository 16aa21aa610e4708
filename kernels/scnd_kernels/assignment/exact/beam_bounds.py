"""For one order of the customers: what each site must still lose, from every point in the order and every room.

An assignment costs the multipliers, less each site's priced room and positive priced earnings, plus the sites' losses
(see loss_tables.py). Letting every site choose its later lanes freely bounds those losses from below.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.assignment.bounds.loss_tables import (
    LossTables,
    Table,
    clear,
    extend,
    read,
    rounding,
    start_table,
    table_of,
)
from scnd_kernels.assignment.core import Core, freed_by_flip, plain_packing, priced_earning
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import FIT, ROUNDING
from scnd_kernels.types import Floats, Indices


class Stages(Struct):
    """A *stage* is a site with some of its lanes still to decide: stage l from lane l on, stage L + j with none."""

    plain: Floats  # (L + n,), the load of the plain packing of a stage's lanes
    least: Floats  # (L + n,), their smallest demand
    most: Floats  # (L + n,), all their demands together
    after: Indices  # (L,), the stage that follows the lane's
    first: Indices  # (n,), each site's stage before any customer is placed
    residues: Floats  # (n,), at that stage
    leeways: Floats  # (n,)


def new_stages(net: Net, lanes: int) -> Stages:
    sites = len(net.capacity)
    return Stages(
        plain=np.empty(lanes + sites),
        least=np.empty(lanes + sites),
        most=np.empty(lanes + sites),
        after=np.empty(lanes, np.int32),
        first=np.empty(sites, np.int32),
        residues=np.empty(sites),
        leeways=np.empty(sites),
    )


@helper
def tabulate(
    net: Net, core: Core, tables: LossTables, stages: Stages, sites: Indices, order: Indices, meter: Meter
) -> float:
    """Build each stage's table, and return the cost of an assignment without any loss.

    `sites` lists those with lanes. Needs the multipliers, and the prices, profits and wastes that go with them.
    """
    residues, leeways, lanes, work = stages.residues, stages.leeways, core.lanes, 0
    lossless = core.base
    for customer in range(core.customers):
        lossless += core.multipliers[customer]
    gap, size = core.criterion.limit - lossless, core.criterion.limit + lossless
    for site in sites:
        residues[site], earned = plain_packing(net, core, site)
        # The other sites earn at most their profits, so this one passes the limit if it loses more than its leeway.
        leeways[site], gap = earned - core.profit[site], gap + core.profit[site]
        lossless, size = lossless - earned, size + earned
    clear(tables, lanes + len(sites))
    for site in sites:
        leeways[site] = (leeways[site] + gap + size * ROUNDING) / rounding(core.customers)
        tables.leeway, stage = leeways[site], lanes + site
        start_table(tables, stage, core.price[site], core.waste[site], 2 * (core.criterion.limit - lossless))
        stages.first[site], stages.plain[stage] = stage, -FIT * net.total_demand
        stages.least[stage], stages.most[stage] = np.inf, 0.0
    for depth in range(core.customers - 1, -1, -1):
        customer = order[depth]
        for lane in range(core.first[customer], core.first[customer + 1]):
            site, demand, earning = core.site[lane], core.demand[customer], priced_earning(core, lane)
            later = stages.after[lane] = stages.first[site]
            tables.centre, tables.leeway, stages.first[site] = residues[site], leeways[site], lane
            work += extend(tables, later, lane, freed_by_flip(core, lane), abs(earning))
            stages.plain[lane] = stages.plain[later] + demand * (earning > 0)
            stages.least[lane] = min(stages.least[later], demand)
            stages.most[lane] = stages.most[later] + demand * (1 + FIT)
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
def stage_of(core: Core, tables: LossTables, stages: Stages, site: int, index: int) -> Stage:
    loads = stages.plain[index], stages.least[index], stages.most[index]
    return Stage(table_of(tables, index), loads[0], loads[1], loads[2], core.price[site], rounding(core.customers))


@inline
def usable(least: float, most: float, room: float) -> float:
    """The part of the room that a stage's lanes can use. Rooms that differ only in the rest are the same."""
    return min(room, most) if room >= least else 0.0


@inline
def least_loss(stage: Stage, room: float) -> float:
    """What the site must still lose: the room that it cannot use, and on the stage's lanes."""
    kept = usable(stage.least, stage.most, room)
    return stage.price * (room - kept) + read(stage.table, kept - stage.plain) * stage.rounding
