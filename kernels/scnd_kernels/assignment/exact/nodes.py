"""One node of a branch and bound on the knapsack bound: bound, drop what cannot help, then finish or branch.

A node is the core's `live` lanes, with `Node.states` and `Node.multipliers`. All three are improved in place.
"""

from enum import IntEnum

import numpy as np

from scnd_kernels.archive import Designs, record
from scnd_kernels.arrays import copy
from scnd_kernels.assignment.bounds.lagrangian import Lagrangian, choose_sites, evaluate, new_lagrangian
from scnd_kernels.assignment.bounds.lane_fixing import drop_lanes, price_flips
from scnd_kernels.assignment.bounds.spare_room import limit_waste
from scnd_kernels.assignment.bounds.subgradient import Ascent, ascend, ascend_in_box, lower_prices, new_ascent
from scnd_kernels.assignment.core import Core, gather_undominated
from scnd_kernels.assignment.criterion import beyond_box
from scnd_kernels.assignment.exact.beam import Beam, search_beam
from scnd_kernels.assignment.exact.depth_first import Descent, descend
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.conditions import follow_conditions
from scnd_kernels.meter import CALL, Meter, spend
from scnd_kernels.network import CLOSED, FREE, OPEN, Net
from scnd_kernels.types import Floats, States

ROOT_PASSES, NODE_PASSES = 200, 36
ATTEMPTS, MANY_LANES = 8, 0.25  # a node is bounded again, up to so many times, while that drops this share of its lanes
DESCENT_NODES = 15_000  # about as much work as bounding the node took


class Verdict(IntEnum):
    FINISHED = 0  # nothing under the limit is left
    BRANCH_ON_SITE = 1
    BRANCH_ON_LANE = 2
    BOUND_AGAIN = 3  # as a node of another kind: the last free site has been decided


class Node(Struct):
    lagrangian: Lagrangian
    ascent: Ascent
    states: States  # (n,)
    multipliers: Floats  # (m,)
    paid: float  # the two parts of the last evaluation
    chosen: float
    bound: float  # the best so far, and at the end at most the limit
    verdict: Verdict
    branch: int  # a site, or a lane as in `live`


def new_node(net: Net, lanes: int) -> Node:
    return Node(
        lagrangian=new_lagrangian(net, lanes),
        ascent=new_ascent(net),
        states=np.empty(len(net.capacity), np.int8),
        multipliers=np.empty(len(net.demand)),
        paid=0.0,
        chosen=0.0,
        bound=0.0,
        verdict=Verdict.FINISHED,
        branch=-1,
    )


@kernel
def solve_site_node(net: Net, core: Core, node: Node, passes: int, finds: Designs, meter: Meter) -> None:
    """With one layer and free sites. `lagrangian.chosen` is left holding the set that the bound prefers."""
    _enter(node, meter)
    for _ in range(ATTEMPTS):
        if not _set_up(net, core, node):
            break
        _settle_idle_sites(net, core, node.states)
        ascend(net, core, node.lagrangian, node.ascent, node.states, passes, meter)
        if not (_survives(net, core, node, meter) and _decide_sites(net, core, node)):
            break
        if not _drop_many_lanes(net, core, node, meter):
            break
    node.branch = _branching_site(node)
    _leave(net, core, node, Verdict.BRANCH_ON_SITE, finds)


@kernel
def solve_set_node(
    net: Net, core: Core, node: Node, passes: int, beam: Beam, width: int, finds: Designs, meter: Meter
) -> None:
    """With one layer and all sites decided: a beam of this width tries to finish the node."""
    _enter(node, meter)
    space = node.lagrangian
    for attempt in range(ATTEMPTS):
        if not _set_up(net, core, node):
            break
        if not limit_waste(net, core, space.tables):
            node.bound = np.inf
            break
        if attempt == 0:  # the given multipliers may already rule out most lanes
            lower_prices(net, core, space, node.ascent, node.states, meter)
        ascend(net, core, space, node.ascent, node.states, passes if attempt else 1, meter)
        if not _survives(net, core, node, meter) or not (_drop_many_lanes(net, core, node, meter) or attempt == 0):
            break
    if node.bound < core.criterion.limit:
        node.bound = max(node.bound, search_beam(net, core, space, beam, node.paid + node.chosen, width, meter))
        node.branch = _branching_lane(core, node)
    _leave(net, core, node, Verdict.BRANCH_ON_LANE, finds)


@kernel
def solve_box_node(
    net: Net, core: Core, node: Node, passes: int, beam: Beam, width: int, descent: Descent, finds: Designs,
    meter: Meter,
) -> None:  # fmt: skip
    """With several layers and all sites decided. A find ends the node.

    A beam under the best weights often finds a design within reach. Depth-first search, which also follows the sides
    of the box, then tries to finish the node.
    """
    _enter(node, meter)
    space = node.lagrangian
    for attempt in range(ATTEMPTS):
        if not _set_up(net, core, node):
            break
        if not limit_waste(net, core, space.tables):
            node.bound = np.inf
            break
        ascend_in_box(net, core, space, node.ascent, node.states, passes if attempt else 1, meter)
        if not _survives(net, core, node, meter) or core.criterion.best < np.inf:
            break
        if not (_drop_many_lanes(net, core, node, meter) or attempt == 0):
            break
    if node.bound < core.criterion.limit and core.criterion.best == np.inf:
        core.criterion.limit = 1 + beyond_box(core.criterion)
        node.bound = max(node.bound, search_beam(net, core, space, beam, node.paid + node.chosen, width, meter))
        core.criterion.limit = min(core.criterion.limit, 1.0)
    if node.bound < core.criterion.limit and core.criterion.best == np.inf:
        node.bound = max(node.bound, descend(core, descent, DESCENT_NODES, meter))
        node.branch = _branching_lane(core, node)
    _leave(net, core, node, Verdict.BRANCH_ON_LANE, finds)


@inline
def _enter(node: Node, meter: Meter) -> None:
    meter.packing_nodes += 1
    spend(meter, 2 * CALL)
    node.bound, node.branch = -np.inf, -1
    copy(node.states, node.ascent.found)


@helper
def _set_up(net: Net, core: Core, node: Node) -> bool:
    """Build the core with the node's multipliers; False if the node is empty."""
    if not (follow_conditions(net, node.states) and gather_undominated(net, core, node.states)):
        node.bound = np.inf
        return False
    for customer in range(core.customers):
        core.multipliers[customer] = node.multipliers[core.customer[customer]]
        core.choice[customer] = core.first[customer]
    return True


@helper
def _survives(net: Net, core: Core, node: Node, meter: Meter) -> bool:
    """Keep the core's multipliers, evaluate them in full, and return whether the bound is under the limit."""
    for customer in range(core.customers):
        node.multipliers[core.customer[customer]] = core.multipliers[customer]
    node.paid, node.chosen = evaluate(net, core, node.lagrangian, node.states, False, meter)
    node.bound = max(node.bound, node.paid + node.chosen)
    for site in range(len(node.states)):
        node.lagrangian.opening[site] = node.paid + node.chosen
    return node.bound < core.criterion.limit


@helper
def _drop_many_lanes(net: Net, core: Core, node: Node, meter: Meter) -> bool:
    """Drop the lanes that reach the limit, and return whether another attempt is due."""
    price_flips(net, core, node.lagrangian, core.criterion.limit - node.paid - node.chosen, meter)
    return drop_lanes(core, node.lagrangian, node.states) > MANY_LANES * core.lanes and not spend(meter, 0)


@inline
def _leave(net: Net, core: Core, node: Node, branching: Verdict, finds: Designs) -> None:
    if core.criterion.best < np.inf:
        record(net, finds, node.ascent.found, core.assignment, core.price)
    if node.bound >= core.criterion.limit:
        node.bound, node.verdict = core.criterion.limit, Verdict.FINISHED
    else:
        node.verdict = branching if node.branch >= 0 else Verdict.BOUND_AGAIN


@inline
def _settle_idle_sites(net: Net, core: Core, states: States) -> None:
    """Close a free site without lanes unless a rule may need it; open a costless one if there is room for all."""
    opened = possible = 0
    for state in states:
        opened, possible = opened + int(state == OPEN), possible + int(state != CLOSED)
    for site in range(0 if len(net.needs) else len(states)):
        cost, idle = core.criterion.site_costs[site], core.site_first[site + 1] == core.site_first[site]
        if states[site] == FREE and idle and cost >= 0 and opened >= net.min_open:
            states[site] = CLOSED
        elif states[site] == FREE and cost == 0 and possible <= net.most:
            states[site] = OPEN


@helper
def _decide_sites(net: Net, core: Core, node: Node) -> bool:
    """Fix each free site whose other state reaches the limit, and note the bound with the site open."""
    space, states = node.lagrangian, node.states
    for site in range(len(states)):
        if states[site] != FREE:
            continue
        was_chosen = space.chosen[site] == OPEN
        states[site] = CLOSED if was_chosen else OPEN
        flipped = node.paid + choose_sites(net, space, states)
        states[site] = FREE if flipped < core.criterion.limit else OPEN if was_chosen else CLOSED
        if not was_chosen:
            space.opening[site] = max(flipped, space.opening[site])
        if choose_sites(net, space, states) == np.inf:
            node.bound = np.inf
            return False
    return True


@inline
def _doubt(usage: float) -> float:
    """Highest near one half, and a little higher for what is always used than for what never is."""
    return usage * (1.05 - usage)


@inline
def _branching_site(node: Node) -> int:
    best, most = -1, -1.0
    for site in range(len(node.states)):
        if node.states[site] == FREE and _doubt(node.lagrangian.site_usage[site]) > most:
            best, most = site, _doubt(node.lagrangian.site_usage[site])
    return best


@helper
def _branching_lane(core: Core, node: Node) -> int:
    """The lane on which the knapsacks disagree most, weighted by its demand."""
    best, most = -1, -np.inf
    for lane in range(core.lanes):
        doubt = _doubt(node.lagrangian.usage[lane]) * (core.demand[core.owner[lane]] + 1e-9)
        if doubt > most:
            best, most = core.customer[core.owner[lane]] * len(node.states) + core.site[lane], doubt
    return best
