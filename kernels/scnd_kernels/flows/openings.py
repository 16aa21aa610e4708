"""The boxes of the uncovered region in which one set may still have a design."""

import numpy as np

from scnd_kernels.arrays import copy, dot, fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.flows.mixing import Box
from scnd_kernels.flows.terms import Flows
from scnd_kernels.network import Net
from scnd_kernels.shadows import Target
from scnd_kernels.tolerance import PRUNE
from scnd_kernels.types import Floats, Floats2, Indices

UNLIMITED = 2.0  # the side of a layer that counts in no row, and whose totals are all 0


class Openings(Struct):
    corners: Floats2  # (K, boxes), of the region
    lefts: Floats2  # (boxes, R), the sides of each opening over the layers' totals
    depths: Floats  # (boxes,), the least share by which it passes a known bound
    boxes: Indices  # (boxes,), its place in `corners`
    count: int  # -1 until the region has been projected for the current set


def new_openings(net: Net, corners: Floats2) -> Openings:
    room = corners.shape[1]
    lefts, boxes = np.empty((room, len(net.lanes))), np.empty(room, np.int32)
    return Openings(corners=corners, lefts=lefts, depths=np.empty(room), boxes=boxes, count=-1)


@helper
def project(net: Net, space: Openings, fixed: Floats, floors: Floats) -> None:
    """List the boxes that reach above a set with these fixed terms and least totals."""
    space.count = 0
    for box in range(space.corners.shape[1]):
        left, above = space.lefts[space.count], True
        fill(left, np.inf)
        for row, layer in enumerate(net.layer):
            spare = space.corners[row, box] - fixed[row]
            above &= spare > net.rate[row] * floors[layer]
            left[layer] = min(left[layer], spare / net.rate[row] if net.rate[row] > 0 else np.inf)
        if above:
            space.depths[space.count], space.boxes[space.count] = 1.0, box
            for layer in range(len(left)):
                left[layer] = left[layer] if left[layer] < np.inf else UNLIMITED
                space.depths[space.count] = min(space.depths[space.count], 1 - floors[layer] / left[layer])
            space.count += 1


@helper
def apply_cut(space: Openings, weights: Floats, bound: float) -> None:
    """No design has weighted totals below the bound."""
    for at in range(space.count - 1, -1, -1):
        side = dot(weights, space.lefts[at])
        space.depths[at] = min(space.depths[at], 1 - bound / side)
        if bound >= side:
            _remove(space, at)


@helper
def remove_within(space: Openings, left: Floats) -> None:
    for at in range(space.count - 1, -1, -1):
        if _is_within(space.lefts[at], left):
            _remove(space, at)


@helper
def remove_under(space: Openings, corner: Floats) -> None:
    """`remove_within` for the corner of a box over the rows."""
    for at in range(space.count - 1, -1, -1):
        if _is_within(space.corners[:, space.boxes[at]], corner):
            _remove(space, at)


@helper
def deepest(space: Openings, outer: Floats) -> int:
    """Return the deepest opening within these sides, or of all if there are none; -1 if there is no such opening."""
    best = -1
    for at in range(space.count):
        if (best < 0 or space.depths[at] > space.depths[best]) and _is_within(space.lefts[at], outer):
            best = at
    return best


@helper
def set_box(net: Net, flows: Flows, target: Target, fixed: Floats, space: Openings, at: int, box: Box) -> None:
    """A design that passes an objective's side by half of eps still cuts the box.

    A side that no design has cut is hard, so that the ends of a front are reached at once, and not by halves.
    """
    beyond = np.sqrt(1 / (target.shrink * (1 + PRUNE)))
    copy(space.lefts[at], box.left)
    for layer in range(len(box.left)):
        box.aimed[layer], box.reach[layer], box.scale[layer], box.soft[layer] = np.inf, np.inf, UNLIMITED, False
    for row, layer in enumerate(net.layer):
        corner, rate = space.corners[row, space.boxes[at]], net.rate[row]
        if rate > 0:
            box.reach[layer] = min(box.reach[layer], (min(corner * beyond, target.caps[row]) - fixed[row]) / rate)
            aimed = (min(corner, flows.aims[row]) - fixed[row]) / rate
            if aimed < box.aimed[layer]:
                box.aimed[layer], box.scale[layer] = aimed, corner / rate
                box.soft[layer] = corner < min(flows.aims[row], target.caps[row])
    for layer in range(len(box.left)):
        box.aimed[layer] = min(box.aimed[layer], box.left[layer])


@inline
def _is_within(left: Floats, outer: Floats) -> bool:
    within = True
    for layer in range(len(outer)):
        within &= left[layer] <= outer[layer]
    return within


@inline
def _remove(space: Openings, at: int) -> None:
    space.count -= 1
    copy(space.lefts[space.count], space.lefts[at])
    space.depths[at], space.boxes[at] = space.depths[space.count], space.boxes[space.count]
