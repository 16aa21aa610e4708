"""With several layers: seek an assignment of a set in each box that the archive leaves open.

Several cases only get the LP of their expectation here.
"""

from enum import IntEnum

import numpy as np

from scnd_kernels.archive import Designs
from scnd_kernels.arrays import copy, dot, fill
from scnd_kernels.assignment.memo import FAILED_SHRINK, PROVEN_SHRINK, Memo, slot_of
from scnd_kernels.assignment.workspace import Workspace, take_set
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.loads.basis import EVERYWHERE
from scnd_kernels.loads.screening import Cases, record_cases
from scnd_kernels.loads.tree import dive, plant
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import CEILING, Net
from scnd_kernels.shadows import Target
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, States
from scnd_kernels.units import tightened

KEPT = 128  # planes, and boxes; a lost one only costs time


class Stop(IntEnum):
    NO_MORE_BOXES = 0
    FOUND = 1  # the tree holds an assignment in the box
    IN_DOUBT = 2  # the tree is planted on the box


class Walk(Struct):
    """One set's way through the boxes. Here a box is a strict cap on each layer's total."""

    left: Floats  # (R,), the box at hand
    weights: Floats  # (R,)
    nearest: Floats  # (R,), the totals with each customer on its best lane
    planes: Floats2  # (KEPT, R), no assignment has weighted totals below the level
    levels: Floats  # (KEPT,)
    tried: Floats2  # (KEPT, R), boxes whose parts need no try of their own
    plane_count: int
    tried_count: int
    next_box: int
    size: int  # of the set; 0 if the rules do not allow it
    doubtful: bool  # a box has been left in doubt
    under_way: bool


def new_walk(net: Net) -> Walk:
    rows = np.empty((3, len(net.lanes)))
    return Walk(
        left=rows[0],
        weights=rows[1],
        nearest=rows[2],
        planes=np.empty((KEPT, len(net.lanes))),
        levels=np.empty(KEPT),
        tried=np.empty((KEPT, len(net.lanes))),
        plane_count=0,
        tried_count=0,
        next_box=0,
        size=0,
        doubtful=False,
        under_way=False,
    )


@kernel
def start_walk(net: Net, members: States, space: Workspace, walk: Walk, meter: Meter) -> None:
    walk.size, walk.doubtful = take_set(net, space, members), False
    walk.plane_count = walk.tried_count = walk.next_box = 0
    meter.sets += 1
    spend(meter, 100 + len(net.lanes) * len(net.demand) * walk.size)
    for layer in range(len(net.lanes)):
        total = 0.0
        for customer in range(len(net.demand)):
            least = np.inf
            for site in space.sites[: walk.size]:
                least = min(least, net.lanes[layer, site, customer])
            total += least
        walk.nearest[layer] = total * (1 - ROUNDING)


@kernel
def note_tried(walk: Walk, left: Floats) -> None:
    copy(left, walk.tried[walk.tried_count % KEPT])
    walk.tried_count += 1


@kernel
def walk_on(
    net: Net, corners: Floats2, target: Target, nodes: int, space: Workspace, cases: Cases, walk: Walk, meter: Meter
) -> Stop:
    """Go through the boxes (rows × boxes) from `next_box`, up to one that a dive of so many nodes does not empty."""
    tree = cases.tree
    while walk.next_box < corners.shape[1] and not spend(meter, 10 * len(corners)):
        walk.next_box += 1
        if not _enter(net, corners, space.fixed, walk) or _is_known(walk, meter):
            continue
        _weigh(net, target, walk)
        limit, sites = dot(walk.weights, walk.left) * (1 + ROUNDING), space.sites[: walk.size]
        plant(
            net,
            cases.loads,
            len(cases.loads.need) - 1,
            sites,
            walk.weights,
            walk.left,
            limit,
            target.shrink,
            tree,
            meter,
        )
        _note_plane(cases, walk)
        if tree.proven < limit:
            dive(tree, nodes, meter)
            if tree.best < np.inf:
                return Stop.FOUND
            if tree.proven < limit:
                return Stop.IN_DOUBT
            note_tried(walk, walk.left)
    return Stop.NO_MORE_BOXES


@inline
def _enter(net: Net, corners: Floats2, fixed: Floats, walk: Walk) -> bool:
    """Set `left`, and return whether each customer's best lanes stay within it."""
    fill(walk.left, CEILING)
    for row in range(len(fixed)):
        room, layer = corners[row, walk.next_box - 1] - fixed[row], net.layer[row]
        walk.left[layer] = min(walk.left[layer], tightened(room / net.rate[row], net.units[layer]) if room > 0 else 0.0)
        if walk.left[layer] <= walk.nearest[layer]:
            return False
    return True


@inline
def _is_known(walk: Walk, meter: Meter) -> bool:
    spend(meter, 2 * len(walk.left) * (min(walk.plane_count, KEPT) + min(walk.tried_count, KEPT)))
    for plane in range(min(walk.plane_count, KEPT)):
        if dot(walk.planes[plane], walk.left) <= walk.levels[plane]:
            return True
    for box in range(min(walk.tried_count, KEPT)):
        inside = True
        for layer, left in enumerate(walk.left):
            inside &= left <= walk.tried[box, layer]
        if inside:
            return True
    return False


@inline
def _weigh(net: Net, target: Target, walk: Walk) -> None:
    """The layers of the objectives count, each by its side of the box. If no objective has one, all layers do."""
    fill(walk.weights, 0.0)
    counted = False
    for row, layer in enumerate(net.layer):
        if target.factors[row] > 0 and net.rate[row] > 0:
            walk.weights[layer], counted = 1 / walk.left[layer], True
    for layer in range(0 if counted else len(walk.left)):
        walk.weights[layer] = 1 / walk.left[layer]


@inline
def _note_plane(cases: Cases, walk: Walk) -> None:
    """With the prices of the box's sides as further weights, the LP's bound holds in every box."""
    lp, at = cases.tree.whole, walk.plane_count % KEPT
    copy(walk.weights, walk.planes[at])
    level = lp.value
    for row in range(lp.tight):
        if lp.row_place[row] == EVERYWHERE:
            layer = lp.row_index[row]
            walk.planes[at, layer] += lp.price[row] * lp.table.customers / walk.left[layer]
            level += lp.price[row] * lp.row_room[row]
    walk.levels[at], walk.plane_count = level, walk.plane_count + 1


@kernel
def cover(
    net: Net, sets: Sets, corners: Floats2, target: Target, nodes: int, memo: Memo, space: Workspace, cases: Cases,
    walk: Walk, finds: Designs, meter: Meter,
) -> None:  # fmt: skip
    """Walk the sets in line for a slice of work, or up to a find. The next call must bring the boxes that it leaves."""
    spend(meter, CALL)
    until = meter.work + SLICE
    while sets.examined < sets.in_line and meter.work < until and not spend(meter, 0):
        candidate = sets.order[sets.examined]
        sites = space.sites[: take_set(net, space, sets.members[candidate])]
        slot = slot_of(memo, sites) if len(sites) else 0
        if len(sites) and memo.known[slot, PROVEN_SHRINK] < target.shrink:
            if walk.under_way or memo.known[slot, FAILED_SHRINK] < target.shrink:
                if not walk.under_way:
                    start_walk(net, sets.members[candidate], space, walk, meter)
                walk.under_way = _find(net, corners, target, nodes, space, cases, walk, meter)
                if walk.under_way:
                    record_cases(net, cases.loads, finds, sets.members[candidate], cases.tree.assignment)
                    return
                memo.known[slot, FAILED_SHRINK] = target.shrink
                memo.known[slot, PROVEN_SHRINK] = memo.known[slot, PROVEN_SHRINK] if walk.doubtful else target.shrink
            if memo.known[slot, PROVEN_SHRINK] < target.shrink:
                leave_undecided(sets, candidate)
        sets.examined += 1


@helper
def _find(
    net: Net, corners: Floats2, target: Target, nodes: int, space: Workspace, cases: Cases, walk: Walk, meter: Meter
) -> bool:
    walk.next_box = 0
    while True:
        stop = walk_on(net, corners, target, nodes, space, cases, walk, meter)
        if stop != Stop.IN_DOUBT:
            return stop == Stop.FOUND
        note_tried(walk, walk.left)
        walk.doubtful = True
