"""With several layers: cover all the designs of a set, box by box.

The uncovered region, less the set's fixed terms, is a union of boxes over the layers' totals. Each is either proven
empty, mostly by the cut of an LP that is already solved, or it yields a design, whose shadow cuts it up.
"""

from enum import IntEnum

import numpy as np

from scnd_kernels.archive import Designs, record
from scnd_kernels.arrays import fill
from scnd_kernels.assignment.bounds.capacity_prices import start_prices
from scnd_kernels.assignment.bounds.layer_weights import CUTS, Cuts, Game, new_game, rough_weights
from scnd_kernels.assignment.criterion import seek_in_box
from scnd_kernels.assignment.exact.enumeration import Enumeration, Walk, new_enumeration, start_walk, walk_on
from scnd_kernels.assignment.exact.large_customers import search_box
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.assignment.memo import FAILED_SHRINK, PROVEN_SHRINK, Memo, slot_of
from scnd_kernels.assignment.workspace import Workspace, take_set
from scnd_kernels.boxes import Boxes, close, cut, is_closed, new_boxes, remove
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.dominance import read_column
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import CEILING, Net
from scnd_kernels.shadows import Target
from scnd_kernels.simd import aligned
from scnd_kernels.sites.rows import copy_row, keep_nearest, nearest_total
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, Singles, States
from scnd_kernels.units import tightened

REACH, EXACT_REACH = (
    0.75,
    0.95,
)  # a design that passes a box by this share of eps still cuts it, and is far easier to find
PATIENCE = 3  # boxes that a quick try may leave undecided before it gives the set up, and one more for each find


class Pause(IntEnum):
    """Why `cover` has returned."""

    BETWEEN_SETS = 0
    WITHIN_SET = 1
    UNDECIDED_BOX = 2  # the core and its criterion hold that box; the next call goes on without it
    EMPTY_BOX = 3  # it took a search to prove that of `left`, which is worth remembering
    OUT_OF_ROOM = 4  # for boxes; the set must start again in a larger `Covering`


class Covering(Struct):
    boxes: Boxes  # of the current set
    game: Game
    walk: Enumeration
    pause: Pause
    undecided: int  # boxes of the current set
    found: int  # its designs
    left: Floats  # (R,), scratch, as is the rest
    reach: Floats
    nearest: Singles  # (padded m,)


def new_covering(net: Net, room: int) -> Covering:
    layers = len(net.lanes)
    return Covering(
        boxes=new_boxes(np.empty(layers), room),
        game=new_game(net),
        walk=new_enumeration(net, room),
        pause=Pause.BETWEEN_SETS,
        undecided=0,
        found=0,
        left=np.empty(layers),
        reach=np.empty(layers),
        nearest=aligned(len(net.coarse_demand)),
    )


@kernel
def cover(
    net: Net, sets: Sets, region: Floats2, empty: Floats2, target: Target, effort: Effort, memo: Memo, space: Workspace,
    covering: Covering, finds: Designs, meter: Meter,
) -> None:  # fmt: skip
    """Go on with the sets in line, until they end, a slice of work is done, or a set has given designs.

    `region` (K, boxes) holds the corners of all that is uncovered. `empty` (boxes, R) holds those of boxes
    that the caller knows to hold no design of the sets. Both are only read at the start of a set.
    """
    spend(meter, CALL)
    until = meter.work + SLICE
    while sets.examined < sets.in_line and meter.work < until and not spend(meter, 100):
        candidate = sets.order[sets.examined]
        members = sets.members[candidate]
        sites = space.sites[: take_set(net, space, members)]
        slot = slot_of(memo, sites) if len(sites) else -1
        if covering.pause == Pause.BETWEEN_SETS:
            if slot < 0 or memo.known[slot, PROVEN_SHRINK] >= target.shrink:
                sets.examined += 1
                continue
            covering.boxes.count = covering.found = 0
            start_prices(net, sets.prices[candidate], sites, space.rounding.transport.price)
            covering.undecided = int(
                effort.nodes == 0 and effort.optima == 1 and memo.known[slot, FAILED_SHRINK] >= target.shrink
            )
            if not covering.undecided and not _project(net, region, empty, space.fixed, sites, covering, meter):
                covering.pause = Pause.OUT_OF_ROOM
                return
            start_walk(net, covering.walk, sites, covering.boxes, space.pricing, covering.game.blended, meter)
        covering.pause = _walk(net, members, sites, target, space, covering, until, finds, meter)
        if covering.pause == Pause.BETWEEN_SETS:
            covering.pause = _empty_boxes(net, members, sites, target, effort, space, covering, until, finds, meter)
        if covering.pause != Pause.BETWEEN_SETS:
            return
        sets.examined += 1
        if covering.undecided:
            memo.known[slot, FAILED_SHRINK] = max(memo.known[slot, FAILED_SHRINK], target.shrink)
            leave_undecided(sets, candidate)
        else:
            memo.known[slot, PROVEN_SHRINK] = target.shrink
        if covering.found:
            return


@helper
def _project(
    net: Net, region: Floats2, empty: Floats2, fixed: Floats, sites: Indices, covering: Covering, meter: Meter
) -> bool:
    """Set the boxes that the region leaves above the nearest-site totals; False if they may not fit."""
    boxes, count = covering.boxes, region.shape[1]
    if count + len(empty) >= len(boxes.marks):
        return False
    meter.sets += 1
    spend(meter, 2 * count + len(sites) * len(net.lanes) * len(covering.nearest) // 8)
    for layer in range(len(net.lanes)):
        copy_row(net.coarse[layer, sites[0]], covering.nearest)
        for site in sites[1:]:
            keep_nearest(covering.nearest, net.coarse[layer, site], covering.nearest)
        boxes.floors[layer] = nearest_total(covering.nearest, covering.nearest) * (1 - ROUNDING) - 1e-37
        boxes.floors[layer] = max(boxes.floors[layer], 0.0)
    marks = boxes.marks[:count]
    fill(marks, boxes.floors[0] < np.inf)
    for row in range(len(fixed)):
        least, sides = (fixed[row] + net.rate[row] * boxes.floors[net.layer[row]]), region[row]
        for box in range(count):
            marks[box] &= sides[box] > least
    boxes.count = boxes.closed_count = covering.game.rough.count = covering.game.exact.count = 0
    for box in range(count):
        if marks[box]:
            fill(covering.left, CEILING)
            for row in range(len(fixed)):
                if net.rate[row] > 0:
                    side = (region[row, box] - fixed[row]) / net.rate[row]
                    covering.left[net.layer[row]] = min(covering.left[net.layer[row]], side)
            for layer in range(len(covering.left)):
                boxes.corners[layer, boxes.count] = covering.left[layer]
            boxes.count += 1
    for box in range(len(empty)):
        close(boxes, empty[box])
    return True


@helper
def _walk(
    net: Net, members: States, sites: Indices, target: Target, space: Workspace, covering: Covering, until: int,
    finds: Designs, meter: Meter,
) -> Pause:  # fmt: skip
    """Search all boxes at once, while the walk has a budget. Whatever it leaves is searched box by box."""
    while covering.walk.budget > 0:
        if finds.size == len(finds.serials):
            return Pause.WITHIN_SET
        outcome = walk_on(net, covering.walk, sites, covering.boxes, space.core.assignment, until, meter)
        if outcome == Walk.PAUSED:
            return Pause.WITHIN_SET
        if outcome == Walk.ENDED:
            covering.boxes.count = 0
        if outcome == Walk.FOUND:
            fill(space.core.price, 0.0)
            if not _keep_find(net, members, target, space, covering, finds):
                return Pause.OUT_OF_ROOM
    return Pause.BETWEEN_SETS


@helper
def _keep_find(net: Net, members: States, target: Target, space: Workspace, covering: Covering, finds: Designs) -> bool:
    """Record the core's assignment, and cut its shadow out of the boxes; False if they have no room for that."""
    record(net, finds, members, space.core.assignment, space.core.price)
    covering.found += 1
    _write_shadow(net, target, space, covering.boxes.shadow)
    return cut(covering.boxes, covering.boxes.shadow)


@helper
def _empty_boxes(
    net: Net, members: States, sites: Indices, target: Target, effort: Effort, space: Workspace, covering: Covering,
    until: int, finds: Designs, meter: Meter,
) -> Pause:  # fmt: skip
    boxes, game, criterion, left = covering.boxes, covering.game, space.core.criterion, covering.left
    while boxes.count > 0 and (effort.nodes > 0 or covering.undecided < PATIENCE + covering.found):
        if spend(meter, 300 + boxes.count) or meter.work >= until or finds.size == len(finds.serials):
            return Pause.WITHIN_SET
        box = _deepest(boxes)
        read_column(boxes.corners, box, left)
        if is_closed(boxes, left) or not _tighten(net, left, boxes.floors):
            remove(boxes, box)
            continue
        rough, exact = game.rough.count, game.exact.count
        bound = rough_weights(
            net, space.pricing, space.rounding.transport.price, game, sites, boxes.floors, left, meter
        )
        seek_in_box(criterion, game.weights, left, covering.reach, target.shrink)
        space.relaxed = bound
        if bound < 1:
            enough = _set_reach(net, target, EXACT_REACH if effort.nodes else REACH, space.fixed, left, covering.reach)
            bound = search_box(
                net, space, game, members, sites, left, covering.reach, target.shrink, enough, effort, meter
            )
        if criterion.best < np.inf:
            if not _keep_find(net, members, target, space, covering, finds):
                return Pause.OUT_OF_ROOM
        elif space.relaxed >= 1:
            remove(boxes, box)
        else:
            read_column(boxes.corners, box, left)
            close(boxes, left)
            covering.undecided += int(bound < 1)
            if effort.nodes > 0:
                return Pause.UNDECIDED_BOX if bound < 1 else Pause.EMPTY_BOX
        _apply_cuts(boxes, game.rough, rough)
        _apply_cuts(boxes, game.exact, exact)
    return Pause.BETWEEN_SETS


@inline
def _deepest(boxes: Boxes) -> int:
    """The box with the most room over the floors in its narrowest layer. Its design or its cut helps the most."""
    best, most = 0, -np.inf
    for box in range(max(boxes.count - 64, 0), boxes.count):
        depth = np.inf
        for layer in range(len(boxes.floors)):
            depth = min(depth, 1 - boxes.floors[layer] / boxes.corners[layer, box])
        if depth > most:
            best, most = box, depth
    return best


@inline
def _tighten(net: Net, left: Floats, floors: Floats) -> bool:
    """Lower the sides to the layers' units, and return whether the box still reaches above the floors."""
    above = True
    for layer in range(len(left)):
        left[layer] = tightened(left[layer], net.units[layer])
        above &= left[layer] > floors[layer]
    return above


@inline
def _set_reach(net: Net, target: Target, share: float, fixed: Floats, left: Floats, reach: Floats) -> float:
    """Write the totals below which a design meets the caps and cuts the box; return their least relative margin."""
    fill(reach, CEILING)
    for row in range(len(fixed)):
        layer, side = net.layer[row], target.caps[row]
        if target.factors[row] > 0:
            side = min(side, (fixed[row] + net.rate[row] * left[layer]) * (1 + share * (1 / target.shrink - 1)))
        if net.rate[row] > 0:
            reach[layer] = min(reach[layer], (side - fixed[row]) / net.rate[row])
    margin = np.inf
    for layer in range(len(left)):
        reach[layer] = max(reach[layer], left[layer])
        margin = min(margin, reach[layer] / left[layer] - 1)
    return margin / 2


@inline
def _write_shadow(net: Net, target: Target, space: Workspace, shadow: Floats) -> None:
    """Write the totals from which the last find covers this set's designs."""
    totals = space.core.totals
    fill(totals, 0.0)
    for layer in range(len(totals)):
        for customer, site in enumerate(space.core.assignment):
            totals[layer] += net.lanes[layer, site, customer]
    fill(shadow, -np.inf)
    for row in range(len(space.fixed)):
        layer, fixed = net.layer[row], space.fixed[row]
        if net.rate[row] > 0 and target.factors[row] > 0:
            value = (fixed + net.rate[row] * totals[layer]) * target.shrink
            shadow[layer] = max(shadow[layer], (value - fixed) / net.rate[row])


@helper
def _apply_cuts(boxes: Boxes, cuts: Cuts, first: int) -> None:
    for newer in range(first, cuts.count):
        weights, bound = cuts.weights[newer % CUTS], cuts.bounds[newer % CUTS]
        for box in range(boxes.count - 1, -1, -1):
            value = 0.0
            for layer in range(len(weights)):
                value += weights[layer] * boxes.corners[layer, box]
            if value * (1 + ROUNDING) <= bound:
                remove(boxes, box)
