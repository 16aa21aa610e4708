"""One node of the branch and bound on the knapsack bound: bound, drop what cannot help, finish or branch."""

import numpy as np

from scnd_kernels.archive import Designs, record
from scnd_kernels.arrays import copy
from scnd_kernels.assignment.ascent import ascend
from scnd_kernels.assignment.core import (
    BASE,
    BEST,
    LIMIT,
    LOAD,
    PRICE,
    PROFIT,
    ROOM,
    SPENT,
    WEIGHT,
    Core,
    gather,
    priced_earning,
)
from scnd_kernels.assignment.descent import Descent, descend
from scnd_kernels.assignment.packing import COST, OPENING, USAGE, Packing, choose_sites, evaluate
from scnd_kernels.assignment.repair import Repair, repair
from scnd_kernels.jit import helper, inline, kernel
from scnd_kernels.problem import (
    CALL,
    CLOSED,
    FREE,
    OPEN,
    PACKING_NODES,
    Floats,
    Meter,
    Net,
    States,
    enter,
    leave,
    spend,
)
from scnd_kernels.tolerance import ROUNDING

ROOT_PASSES, NODE_PASSES = 200, 36
ATTEMPTS = 8  # a node is bounded again while that drops a quarter of its lanes
DESCENT_NODES = 15000


@kernel
def solve_node(
    net: Net,
    core: Core,
    space: Packing,
    local: Repair,
    descent: Descent,
    states: States,
    multipliers: Floats,
    passes: int,
    finds: Designs,
    meter: Meter,
) -> tuple[float, int, int]:
    """Return the node's bound, and the site or else the lane to branch on (-1 for none).

    The node is `core.live`, `states` and `multipliers` (m,); all three are narrowed or improved in place. A node whose
    last free site gets decided comes back with neither site nor lane, so that the caller sees its set.
    `space.chosen` is left holding the set that the bound prefers.
    """
    enter(meter)
    meter.counts[PACKING_NODES] += 1
    spend(meter, 2 * CALL)
    core.goal[BEST], bound, site, lane = np.inf, -np.inf, -1, -1
    settled = not _any_free(states)
    copy(states, space.found)
    for attempt in range(ATTEMPTS):
        if not gather(net, core, states):
            bound = np.inf
            break
        _settle_idle_sites(net, core, space, states)
        for customer in range(core.sizes[0]):
            core.multipliers[customer] = multipliers[core.customer[customer]]
            core.choice[customer] = core.first[customer]
        first_look = (
            settled and passes >= ROOT_PASSES and attempt == 0
        )  # the given multipliers may already rule out most lanes
        ascend(net, core, space, states, 1 if first_look else passes, meter)
        for customer in range(core.sizes[0]):
            multipliers[core.customer[customer]] = core.multipliers[customer]
        paid, chosen = evaluate(net, core, space, states, False, meter)
        bound = max(bound, paid + chosen)
        if bound >= core.goal[LIMIT] or (len(core.values) > 1 and core.goal[BEST] < np.inf):
            break
        if settled and attempt == 1 and passes >= ROOT_PASSES:
            _round(core, space, states)
            repair(core, local, 30, 6, 0.5, meter)
        if not _decide_sites(net, core, space, states, paid):
            bound = np.inf
            break
        dropped = _drop_lanes(core, space, states)
        if (first_look or dropped > core.sizes[1] / 4) and attempt + 1 < ATTEMPTS and not spend(meter, 0):
            continue
        if settled:
            _round(core, space, states)
            bound = max(bound, descend(core, descent, DESCENT_NODES, meter))
            lane = _branching_lane(core, space, len(states))
        else:
            site = _branching_site(space, states)
        break
    if core.goal[BEST] < np.inf:
        record(net, finds, space.found, core.assignment, core.sites[PRICE])
    return min(bound, core.goal[LIMIT]), site, leave(meter, lane)


@inline
def _any_free(states: States) -> bool:
    free = False
    for state in states:
        free |= state == FREE
    return free


@inline
def _settle_idle_sites(net: Net, core: Core, space: Packing, states: States) -> None:
    """Close a free site without lanes unless `min_open` may need it; open a costless one if there is room for all."""
    opened = possible = 0
    for state in states:
        opened, possible = opened + int(state == OPEN), possible + int(state != CLOSED)
    for site in range(len(states)):
        if states[site] == FREE and core.site_first[site + 1] == core.site_first[site] and opened >= net.min_open:
            states[site] = CLOSED
        elif states[site] == FREE and space.sites[COST, site] == 0 and possible <= net.most and net.min_open == 0:
            states[site] = OPEN


@helper
def _decide_sites(net: Net, core: Core, space: Packing, states: States, paid: float) -> bool:
    """Fix each free site whose other state reaches the limit, and note the bound with the site open."""
    current = choose_sites(net, space, states)
    for site in range(len(states)):
        space.sites[OPENING, site] = paid + current
        if states[site] != FREE:
            continue
        was_chosen = space.chosen[site] == OPEN
        states[site] = CLOSED if was_chosen else OPEN
        flipped = paid + choose_sites(net, space, states)
        states[site] = FREE if flipped < core.goal[LIMIT] else OPEN if was_chosen else CLOSED
        if not was_chosen:
            space.sites[OPENING, site] = max(flipped, paid + current)
        if choose_sites(net, space, states) == np.inf:
            return False
    return True


@helper
def _drop_lanes(core: Core, space: Packing, states: States) -> int:
    """Remove from `live` each lane whose use would raise the bound to the limit, and count them.

    A site's knapsack earns at most its priced room plus its lanes' positive priced earnings. Taking a lane with a
    negative priced earning, or giving up one with a positive one, lowers that by as much.
    """
    sites, excess = len(states), core.sites[LOAD]
    for site in range(sites):
        excess[site] = core.sites[PRICE, site] * core.sites[ROOM, site] * (1 + ROUNDING) - core.sites[PROFIT, site]
    for lane in range(core.sizes[1]):
        excess[core.site[lane]] += max(priced_earning(core, lane), 0.0)
    kept = customer = 0
    for number, pinned in enumerate(core.pinned):
        if pinned >= 0:
            core.live[kept] = number * sites + pinned
            kept += 1
            continue
        leaving = 0.0
        for lane in range(core.first[customer], core.first[customer + 1]):
            if states[core.site[lane]] == OPEN:
                leaving += max(priced_earning(core, lane) - max(excess[core.site[lane]], 0.0), 0.0)
        for lane in range(core.first[customer], core.first[customer + 1]):
            site, earning = core.site[lane], priced_earning(core, lane)
            own = max(earning - max(excess[site], 0.0), 0.0) if states[site] == OPEN else 0.0
            entering = max(-earning - excess[site], core.cost[lane] - core.multipliers[customer], 0.0)
            if states[site] != CLOSED and space.sites[OPENING, site] + entering + leaving - own < core.goal[LIMIT]:
                core.live[kept] = number * sites + site
                kept += 1
            else:
                space.usage[lane] = -1.0
        customer += 1
    dropped, core.sizes[2] = core.sizes[2] - kept, kept
    return dropped


@inline
def _round(core: Core, space: Packing, states: States) -> None:
    """Give each customer its most used lane, and count the open sites' cost in the base."""
    core.goal[BASE] = 0.0
    for layer, weight in enumerate(core.layers[WEIGHT]):
        core.goal[BASE] += weight * core.layers[SPENT, layer]
    for site in range(len(states)):
        core.goal[BASE] += space.sites[COST, site] * (states[site] == OPEN)
    for customer in range(core.sizes[0]):
        best = core.first[customer]
        for lane in range(core.first[customer], core.first[customer + 1]):
            best = lane if space.usage[lane] > space.usage[best] else best
        core.choice[customer] = best


@inline
def _branching_site(space: Packing, states: States) -> int:
    best, most = -1, -1.0
    for site in range(len(states)):
        usage = space.sites[USAGE, site]
        if states[site] == FREE and usage * (1.05 - usage) > most:
            best, most = site, usage * (1.05 - usage)
    return best


@inline
def _branching_lane(core: Core, space: Packing, sites: int) -> int:
    """The lane, as in `live`, on which the knapsacks disagree most, weighted by its demand."""
    best, most = -1, -np.inf
    for lane in range(core.sizes[1]):
        usage = space.usage[lane]
        doubt = usage * (1.05 - usage) * (core.demand[core.owner[lane]] + 1e-9)
        if doubt > most:
            best, most = core.customer[core.owner[lane]] * sites + core.site[lane], doubt
    return best
