"""Cover all the designs of each set in line: every box of the uncovered region is proven empty, or gives a design."""

import numpy as np

from scnd_kernels.archive import Designs
from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.bounds.capacity_prices import Pricing, new_pricing, priced_bound, start_prices
from scnd_kernels.assignment.memo import FAILED_NODES, FAILED_SHRINK, LOWER_BOUND, PROVEN_SHRINK, Memo, slot_of
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.conditions import conditions_hold
from scnd_kernels.flows.branching import Branching, give_up, new_branching, search_box
from scnd_kernels.flows.finds import Find, new_find, record_plan
from scnd_kernels.flows.mixing import normalise
from scnd_kernels.flows.openings import Openings, apply_cut, deepest, project, remove_under, remove_within, set_box
from scnd_kernels.flows.relaxation import CUTS, Answer
from scnd_kernels.flows.routing import allow_all, take_sites
from scnd_kernels.flows.terms import Flows
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import Net, fixed_terms
from scnd_kernels.shadows import Target
from scnd_kernels.simd import aligned
from scnd_kernels.sites.rows import copy_row, keep_nearest, nearest_total
from scnd_kernels.tolerance import LAST_DIGITS, PRUNE, ROUNDING
from scnd_kernels.types import Floats, Floats2, Singles

EMPTIES = 256  # boxes that are remembered as empty for one set
PRECISION = 0.1  # the share of eps by which a design may miss the deepest point of its box


class Covering(Struct):
    """What is known of the current set."""

    tree: Branching
    pricing: Pricing
    find: Find
    begun: bool  # the set that is next in line is the current one
    searched: bool  # in some box
    fixed: Floats  # (K,)
    floors: Floats  # (R,), under its totals
    empties: Floats2  # (EMPTIES, R), the sides of boxes that branching has proven empty
    empty_count: int  # once past EMPTIES, a new one replaces the oldest
    corner: Floats  # (K,), of the last box that stayed undecided
    nearest: Singles  # (padded m,), scratch


def new_covering(net: Net) -> Covering:
    layers, (fixed, corner) = len(net.lanes), np.empty((2, len(net.rate)))
    return Covering(
        tree=new_branching(net),
        pricing=new_pricing(net),
        find=new_find(net),
        begun=False,
        searched=False,
        fixed=fixed,
        floors=np.empty(layers),
        empties=np.empty((EMPTIES, layers)),
        empty_count=0,
        corner=corner,
        nearest=aligned(len(net.coarse_demand)),
    )


@kernel
def cover_flows(
    net: Net, flows: Flows, sets: Sets, openings: Openings, empty: Floats2, target: Target, nodes: int, memo: Memo,
    space: Covering, finds: Designs, meter: Meter,
) -> None:  # fmt: skip
    """Go on with the sets in line, until they end, a slice of work is done, or there is a design.

    A set stays undecided once a box has taken `nodes`. `empty` (boxes, K) holds the corners of boxes that the
    caller knows to hold no design of the sets. With one layer, `sets.bounds` are raised; with several, cleared.
    """
    spend(meter, CALL)
    until = meter.work + SLICE
    while sets.examined < sets.in_line and meter.work < until and not spend(meter, 100):
        candidate, routing = sets.order[sets.examined], space.tree.relaxation.routing
        if not space.begun:
            space.begun, openings.count = _begin(net, sets, candidate, target, memo, space, meter), -1
        if space.begun:
            known = memo.known[slot_of(memo, routing.sites[: routing.size])]
            if openings.count < 0:
                _list_openings(net, openings, empty, space, meter)
            budget = 0 if known[FAILED_NODES] >= nodes and known[FAILED_SHRINK] >= target.shrink else nodes
            answer = _empty_openings(net, flows, openings, target, budget, until, space, meter)
            if answer == Answer.INSIDE:
                record_plan(net, space.tree.relaxation, space.find, finds)
                openings.count = -1
                return
            if answer == Answer.UNKNOWN and space.corner[0] < 0:
                return
            if answer == Answer.UNKNOWN:
                if budget:
                    known[FAILED_NODES], known[FAILED_SHRINK] = nodes, target.shrink
                leave_undecided(sets, candidate)
            if len(net.lanes) == 1:
                sets.bounds[candidate] = known[LOWER_BOUND] = space.floors[0]
            elif answer == Answer.EMPTY:
                known[PROVEN_SHRINK] = target.shrink
        sets.examined, space.begun = sets.examined + 1, False


@helper
def _begin(net: Net, sets: Sets, candidate: int, target: Target, memo: Memo, space: Covering, meter: Meter) -> bool:
    """Make a set the current one; False if the rules do not allow it, or if it is known to be covered."""
    members, relaxation = sets.members[candidate], space.tree.relaxation
    listed, sets.bounds[candidate] = sets.bounds[candidate], np.inf if len(net.lanes) == 1 else 0.0
    give_up(space.tree)
    take_sites(net, relaxation.routing, members)
    sites = relaxation.routing.sites[: relaxation.routing.size]
    if not (max(net.min_open, 1) <= len(sites) <= net.most and conditions_hold(net, members)):
        return False
    known = memo.known[slot_of(memo, sites)]
    if known[PROVEN_SHRINK] >= target.shrink:
        return False
    meter.sets += 1
    spend(meter, len(sites) * len(net.lanes) * len(space.nearest) // 8)
    fixed_terms(net, members, space.fixed)
    for layer in range(len(net.lanes)):
        copy_row(net.coarse[layer, sites[0]], space.nearest)
        for site in sites[1:]:
            keep_nearest(space.nearest, net.coarse[layer, site], space.nearest)
        space.floors[layer] = max(nearest_total(space.nearest, space.nearest) * (1 - ROUNDING) - 1e-37, 0.0)
    if len(net.lanes) == 1:
        space.floors[0] = max(space.floors[0], listed, known[LOWER_BOUND])
    fill(relaxation.routing.lp.price, 0.0)
    start_prices(net, sets.prices[candidate], sites, relaxation.routing.lp.price)
    relaxation.mixing.count = relaxation.cuts = space.empty_count = 0
    space.searched = False
    return space.floors[0] < np.inf


@helper
def _list_openings(net: Net, openings: Openings, empty: Floats2, space: Covering, meter: Meter) -> None:
    relaxation = space.tree.relaxation
    project(net, openings, space.fixed, space.floors)
    spend(meter, openings.corners.size + openings.count * min(relaxation.cuts, CUTS) // 4)
    for cut in range(min(relaxation.cuts, CUTS)):
        apply_cut(openings, relaxation.cut_weights[cut], relaxation.cut_bounds[cut])
    for left in space.empties[: min(space.empty_count, EMPTIES)]:
        remove_within(openings, left)
    for corner in empty:
        remove_under(openings, corner)


@helper
def _empty_openings(
    net: Net, flows: Flows, openings: Openings, target: Target, nodes: int, until: int, space: Covering, meter: Meter
) -> Answer:
    """With UNKNOWN, `corner` is that of an undecided box, or starts with -1 if it is only the work that has run out."""
    tree, relaxation, box = space.tree, space.tree.relaxation, space.tree.relaxation.box
    precision, space.corner[0] = PRECISION * (1 - target.shrink * (1 + PRUNE)), -1.0
    while openings.count > 0:
        if spend(meter, 200 + 4 * openings.count) or meter.work >= until:
            return Answer.UNKNOWN
        at = deepest(openings, box.left) if tree.under_way else -1
        if at < 0:
            give_up(tree)
            at = deepest(openings, box.left[:0])
        set_box(net, flows, target, space.fixed, openings, at, box)
        if not space.searched and not _survives_prices(net, flows, openings, space, meter):
            continue
        known, place = relaxation.cuts, openings.boxes[at]
        answer = search_box(net, flows, tree, precision, nodes, until, meter)
        answer = Answer.UNKNOWN if flows.is_relaxed and answer == Answer.INSIDE else answer
        for cut in range(known, relaxation.cuts):
            bound = relaxation.cut_bounds[cut % CUTS]
            apply_cut(openings, relaxation.cut_weights[cut % CUTS], bound)
            space.floors[0] = max(space.floors[0], bound if len(space.floors) == 1 else 0.0)
        if answer == Answer.UNKNOWN and not tree.under_way:
            for row in range(len(space.corner)):
                space.corner[row] = openings.corners[row, place]
        if answer != Answer.EMPTY:
            return answer
        copy(box.left, space.empties[space.empty_count % EMPTIES])
        space.empty_count += 1
        if len(net.lanes) == 1:
            space.floors[0] = max(space.floors[0], box.left[0] * (1 + LAST_DIGITS))
        remove_within(openings, box.left)
    return Answer.EMPTY


@inline
def _survives_prices(net: Net, flows: Flows, openings: Openings, space: Covering, meter: Meter) -> bool:
    """With one layer, try a quick bound on the box. If that is not enough, get ready for the LP."""
    relaxation, box, routing = space.tree.relaxation, space.tree.relaxation.box, space.tree.relaxation.routing
    if len(net.lanes) == 1:
        spend(meter, routing.size * len(space.nearest) // 2)
        sites = routing.sites[: routing.size]
        bound = priced_bound(net, net.coarse[0], sites, box.left[0], 0.0, space.pricing, routing.lp.price, meter)
        space.floors[0] = max(space.floors[0], bound)
        if bound >= box.left[0]:
            remove_within(openings, box.left)
            apply_cut(openings, relaxation.mixing.weights, bound)
            return False
    allow_all(routing)
    weights, capped = relaxation.first_weights, False
    fill(weights, 0.0)
    for row, layer in enumerate(net.layer):  # caps are the quickest to rule a set out
        if flows.aims[row] < np.inf and net.rate[row] > 0:
            weights[layer], capped = 1 / box.scale[layer], True
    for layer in range(0 if capped else len(weights)):
        weights[layer] = 1 / box.scale[layer]
    normalise(weights)
    space.searched = True
    return True
