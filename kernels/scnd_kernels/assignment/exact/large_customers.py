"""With several layers: search one box of one set, branching first on the large customers that the LP splits.

Real demand has heavy tails. A few cities then make up nearly all of the gap between the LP and whole customers, and
once they are placed, rounding comes close to the bound.
"""

import numpy as np

from scnd_kernels.assignment.bounds.layer_weights import Game, best_weights
from scnd_kernels.assignment.bounds.transport import DECISIONS, Transport
from scnd_kernels.assignment.criterion import seek_in_box
from scnd_kernels.assignment.heuristics.rounding import Effort, gather_all, round_lp
from scnd_kernels.assignment.workspace import Workspace, finish
from scnd_kernels.compiler import helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Indices, States

LARGE = 0.4  # the least part of a split customer, relative to the mean demand, that is worth a branch
DEPTH_SHARE = 0.6  # a design is first sought this far from the sides toward the LP bound, where it cuts off much more
SPLIT_LOSS = 0.5  # roughly what rounding loses, as a share of the cost, per share of the demand that it must move
QUICK_BRANCHES, PER_BRANCH = 6, 20  # in a quick try; an exact one has a further branch for so many of its nodes


@helper
def search_box(
    net: Net, space: Workspace, game: Game, members: States, sites: Indices, left: Floats, reach: Floats,
    shrink: float, enough: float, effort: Effort, meter: Meter,
) -> float:  # fmt: skip
    """Stop at the first find. Without one, return a bound, which proves the box empty from 1 on.

    `space.relaxed` is left at the LP bound of the whole box. An exact try that fails leaves the box in the core.
    """
    lp, criterion = space.rounding.transport, space.core.criterion
    branches, root, bound = QUICK_BRANCHES + effort.nodes // PER_BRANCH, -np.inf, -np.inf
    while True:
        bound = space.relaxed = best_weights(net, space.pricing, lp, game, sites, left, enough, meter)
        root = root if lp.decided else bound
        seek_in_box(criterion, game.weights, left, reach, shrink)
        if bound < 1:
            customer, site, part = _largest_split(net, lp, len(sites))
            may_branch = customer >= 0 and branches > 0 and lp.decided < DECISIONS and not spend(meter, 0)
            if not may_branch or SPLIT_LOSS * part < (1 - bound + 2 * enough) * net.total_demand:
                _round(net, space, game, members, sites, left, reach, enough, effort, meter)
            if criterion.best == np.inf and may_branch:
                lp.decided_customer[lp.decided], lp.decided_site[lp.decided] = customer, site
                lp.decided_taken[lp.decided], lp.decided, branches = True, lp.decided + 1, branches - 1
                continue
            if criterion.best == np.inf or criterion.best - bound > 2 * enough:
                bound = finish(net, space, members, sites, effort, meter)
        if bound < 1 or criterion.best < np.inf or not _backtrack(lp):
            break
    deep, lp.decided, space.relaxed = lp.decided > 0, 0, root
    if deep and bound < 1 and criterion.best == np.inf and effort.nodes > 0:
        space.relaxed = best_weights(net, space.pricing, lp, game, sites, left, enough, meter)
        seek_in_box(criterion, game.weights, left, reach, shrink)
        if space.relaxed >= 1 or not gather_all(net, space.core, space.rounding, members, sites, space.relaxed):
            return 1.0
    return bound


@helper
def _round(
    net: Net, space: Workspace, game: Game, members: States, sites: Indices, left: Floats, reach: Floats,
    enough: float, effort: Effort, meter: Meter,
) -> None:  # fmt: skip
    criterion, depth = space.core.criterion, DEPTH_SHARE * (1 - max(space.relaxed, 0.0))
    if depth > enough / 2:
        for layer in range(len(left)):
            game.totals[layer] = reach[layer] - depth * left[layer]
        seek_in_box(criterion, game.weights, game.totals, game.totals, criterion.shrink)
        round_lp(net, space.core, space.rounding, members, sites, space.relaxed, effort, meter)
    if criterion.best == np.inf:
        seek_in_box(criterion, game.weights, left, reach, criterion.shrink)
        round_lp(net, space.core, space.rounding, members, sites, space.relaxed, effort, meter)


@inline
def _largest_split(net: Net, lp: Transport, size: int) -> tuple[int, int, float]:
    """Return the customer with the largest part away from its main site (-1 if none is large), that site, the part."""
    best, main, most = -1, -1, LARGE * net.total_demand / len(net.demand)
    for customer, demand in enumerate(net.demand):
        if demand > most:
            largest = 0
            for index in range(size):
                largest = index if lp.flow[customer, index] > lp.flow[customer, largest] else largest
            if demand - lp.flow[customer, largest] > most:
                best, main, most = customer, largest, demand - lp.flow[customer, largest]
    return best, main, most


@inline
def _backtrack(lp: Transport) -> bool:
    while lp.decided > 0 and not lp.decided_taken[lp.decided - 1]:
        lp.decided -= 1
    if lp.decided > 0:
        lp.decided_taken[lp.decided - 1] = False
    return lp.decided > 0
