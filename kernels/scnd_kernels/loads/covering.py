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
from scnd_kernels.loads.table import Box, Loads, Table, new_box
from scnd_kernels.loads.tree import dive, move_root, solve_root
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import CEILING, Net
from scnd_kernels.shadows import Target
from scnd_kernels.simd import aligned
from scnd_kernels.sites.rows import keep_nearest, nearest_total
from scnd_kernels.tolerance import PRUNE, ROUNDING
from scnd_kernels.types import Floats, Floats2, Singles, States
from scnd_kernels.units import tightened

NEAR = 1.5  # a box whose sides are within this factor of the last starts from its basis
KEPT = 128  # planes, and boxes; a lost one only costs time


class Stop(IntEnum):
    NO_MORE_BOXES = 0
    FOUND = 1  # the tree holds an assignment in the box
    IN_DOUBT = 2  # the tree's root is that of the box


class Walk(Struct):
    """One set's way through the boxes. Here a box is a strict cap on each layer's total."""

    box: Box  # the one at hand
    nearest: Floats  # (R,), the totals with each customer on its best lane
    row: Singles  # (padded m,), scratch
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
    return Walk(
        box=new_box(net),
        nearest=np.empty(len(net.lanes)),
        row=aligned(len(net.coarse_demand)),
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
    spend(meter, 100 + len(net.lanes) * len(net.demand) * walk.size // 8)
    for layer in range(len(net.lanes)):
        fill(walk.row, np.inf)
        for site in space.sites[: walk.size]:
            keep_nearest(walk.row, net.coarse[layer, site], walk.row)
        walk.nearest[layer] = max(nearest_total(walk.row, walk.row) * (1 - ROUNDING) - 1e-37, 0.0)


@kernel
def note_tried(walk: Walk, left: Floats) -> None:
    copy(left, walk.tried[walk.tried_count % KEPT])
    walk.tried_count += 1


@kernel
def walk_on(
    net: Net, corners: Floats2, target: Target, nodes: int, space: Workspace, cases: Cases, walk: Walk, meter: Meter
) -> Stop:
    """Go through the boxes (rows × boxes) from `next_box`, up to one that a dive of so many nodes does not empty."""
    tree, box = cases.tree, walk.box
    while walk.next_box < corners.shape[1] and not spend(meter, 10 * len(corners)):
        walk.next_box += 1
        if not _enter(net, cases.loads, corners, target, space.fixed, walk) or _is_known(walk, meter):
            continue
        is_warm = walk.plane_count > 0 and tree.has_basis and _is_near(box, tree.root.table)
        if not is_warm:
            _weigh(net, target, box)
        limit, loads = dot(box.weights, box.left) * (1 + ROUNDING), cases.loads
        if is_warm:
            move_root(net, loads, box, limit, target.shrink, tree, meter)
        else:
            solve_root(
                net, loads, len(loads.need) - 1, space.sites[: walk.size], box, limit, target.shrink, tree, meter
            )
        _note_plane(cases, walk)
        if tree.proven < limit:
            dive(tree, nodes, meter)
            if tree.best < np.inf:
                return Stop.FOUND
            if tree.proven < limit:
                return Stop.IN_DOUBT
            note_tried(walk, walk.box.left)
    return Stop.NO_MORE_BOXES


@inline
def _enter(net: Net, loads: Loads, corners: Floats2, target: Target, fixed: Floats, walk: Walk) -> bool:
    """Set the box, and return whether each customer's best lanes stay within it.

    A design that passes an objective's side by half of eps still cuts the box.
    """
    left, reach = walk.box.left, walk.box.reach
    fill(left, CEILING)
    for row, layer in enumerate(net.layer):
        corner = corners[row, walk.next_box - 1]
        room = (min(corner, loads.exact_caps[row]) if net.rate[row] > 0 else corner) - fixed[row]
        left[layer] = min(left[layer], tightened(room / net.rate[row], net.units[layer]) if room > 0 else 0.0)
        if left[layer] <= walk.nearest[layer]:
            return False
    fill(reach, CEILING)
    beyond = max(np.sqrt(1 / (target.shrink * (1 + PRUNE))), 1.0)
    for row, layer in enumerate(net.layer):
        side = min(corners[row, walk.next_box - 1] * beyond, target.caps[row])
        reach[layer] = min(reach[layer], (side - fixed[row]) / net.rate[row])
    return True


@inline
def _is_known(walk: Walk, meter: Meter) -> bool:
    spend(meter, 2 * len(walk.box.left) * (min(walk.plane_count, KEPT) + min(walk.tried_count, KEPT)))
    for plane in range(min(walk.plane_count, KEPT)):
        if dot(walk.planes[plane], walk.box.left) <= walk.levels[plane]:
            return True
    for box in range(min(walk.tried_count, KEPT)):
        inside = True
        for layer, left in enumerate(walk.box.left):
            inside &= left <= walk.tried[box, layer]
        if inside:
            return True
    return False


@inline
def _is_near(box: Box, table: Table) -> bool:
    """Whether the weights that the table was laid out with still suit the box."""
    is_near = True
    for side, scale in enumerate(table.scale):
        is_near &= 1 / NEAR < box.left[side] * scale / table.customers < NEAR
    return is_near


@inline
def _weigh(net: Net, target: Target, box: Box) -> None:
    """The layers of the objectives count, each by its side of the box. If no objective has one, all layers do."""
    fill(box.weights, 0.0)
    counted = False
    for row, layer in enumerate(net.layer):
        if target.factors[row] > 0 and net.rate[row] > 0:
            box.weights[layer], counted = 1 / box.left[layer], True
    for layer in range(0 if counted else len(box.left)):
        box.weights[layer] = 1 / box.left[layer]


@inline
def _note_plane(cases: Cases, walk: Walk) -> None:
    """With the prices of the box's sides as further weights, the LP's bound holds in every box."""
    lp, at = cases.tree.root, walk.plane_count % KEPT
    copy(walk.box.weights, walk.planes[at])
    level = lp.value
    for row in range(lp.tight):
        if lp.row_place[row] == EVERYWHERE:
            layer = lp.row_index[row]
            walk.planes[at, layer] += lp.price[row] * lp.table.scale[layer]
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
                    copy(cases.tree.solution, cases.solutions[0])
                    record_cases(net, cases.loads, finds, sets.members[candidate], cases.solutions, cases.used)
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
        note_tried(walk, walk.box.left)
        walk.doubtful = True
