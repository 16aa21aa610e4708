"""One node of the branch and bound on the knapsack bound: bound, drop what cannot help, finish or branch."""

import numpy as np

from scnd_kernels.archive import Designs, record
from scnd_kernels.arrays import copy
from scnd_kernels.assignment.ascent import ascend, lower_prices
from scnd_kernels.assignment.beam import Beam, search_beam
from scnd_kernels.assignment.core import (
    BASE,
    BEST,
    LIMIT,
    PRICE,
    SPENT,
    WEIGHT,
    Core,
    gather,
)
from scnd_kernels.assignment.descent import Descent, descend
from scnd_kernels.assignment.flips import drop_lanes, price_flips
from scnd_kernels.assignment.packing import COST, OPENING, USAGE, Packing, choose_sites, evaluate
from scnd_kernels.assignment.repair import Repair, repair
from scnd_kernels.assignment.waste import limit_waste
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
    beam: Beam,
    states: States,
    multipliers: Floats,
    passes: int,
    width: int,
    finds: Designs,
    meter: Meter,
) -> tuple[float, int, int]:
    """Return the node's bound, and the site or else the lane to branch on (-1 for none).

    The node is `core.live`, `states` and `multipliers` (m,); all three are narrowed or improved in place. A node whose
    last free site gets decided comes back with neither site nor lane, so that the caller sees its set.
    `space.chosen` is left holding the set that the bound prefers. `width` is the beam's.
    """
    enter(meter)
    meter.counts[PACKING_NODES] += 1
    spend(meter, 2 * CALL)
    core.goal[BEST], bound, site, lane = np.inf, -np.inf, -1, -1
    settled, one_layer = not _any_free(states), len(core.values) == 1
    copy(states, space.found)
    for attempt in range(ATTEMPTS):
        if not gather(net, core, states) or not limit_waste(net, core, space.fills, settled and one_layer):
            bound = np.inf
            break
        _settle_idle_sites(net, core, space, states)
        for customer in range(core.sizes[0]):
            core.multipliers[customer] = multipliers[core.customer[customer]]
            core.choice[customer] = core.first[customer]
        # The given multipliers may already rule out most lanes.
        first_look = settled and attempt == 0 and (one_layer or passes >= ROOT_PASSES)
        if first_look and one_layer:
            lower_prices(net, core, space, states, meter)
        ascend(net, core, space, states, 1 if first_look else passes, meter)
        for customer in range(core.sizes[0]):
            multipliers[core.customer[customer]] = core.multipliers[customer]
        paid, chosen = evaluate(net, core, space, states, False, meter)
        bound = max(bound, paid + chosen)
        if bound >= core.goal[LIMIT] or (not one_layer and core.goal[BEST] < np.inf):
            break
        if settled and not one_layer and attempt == 1 and passes >= ROOT_PASSES:
            _round(core, space, states)
            repair(core, local, 30, 6, 0.5, meter)
        if not _decide_sites(net, core, space, states, paid):
            bound = np.inf
            break
        price_flips(net, core, space, core.goal[LIMIT] - paid - chosen, meter)
        dropped = drop_lanes(core, space, states)
        if (first_look or dropped > core.sizes[1] / 4) and attempt + 1 < ATTEMPTS and not spend(meter, 0):
            continue
        if not settled:
            site = _branching_site(space, states)
            break
        _round(core, space, states)
        if one_layer:
            bound = max(bound, search_beam(net, core, space, beam, paid + chosen, width, meter))
        else:
            bound = max(bound, descend(core, descent, DESCENT_NODES, meter))
        lane = _branching_lane(core, space, len(states))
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
