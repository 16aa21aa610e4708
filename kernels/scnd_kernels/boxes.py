"""The uncovered part of a space, as a union of boxes (Klamroth, Lacour and Vanderpooten 2015).

A box holds the points that are strictly below its corner in every row.
"""

import numpy as np

from scnd_kernels.archive import Designs
from scnd_kernels.arrays import copy
from scnd_kernels.compiler import Struct, brief_kernel, helper, inline
from scnd_kernels.dominance import list_at_least, mark_at_least, move_column, read_column
from scnd_kernels.types import Flags, Floats, Floats2, Indices


class Boxes(Struct):
    """Whatever no shadow covers lies in an open box or in a closed one."""

    corners: Floats2  # (rows, room), of the open boxes
    closed: Floats2  # (rows, room), of the boxes that need no more work
    floors: Floats  # (rows,), no point lies below these
    marks: Flags  # (room,), scratch
    touched: Indices  # (room,), scratch
    shadow: Floats  # (rows,), scratch
    part: Floats  # (rows,), scratch
    count: int
    closed_count: int
    serial: int  # the archive's designs up to this one have been cut out


def new_boxes(floors: Floats, room: int) -> Boxes:
    """Without any box yet."""
    rows = len(floors)
    return Boxes(
        corners=np.empty((rows, room)),
        closed=np.empty((rows, room)),
        floors=floors,
        marks=np.empty(room, np.bool_),
        touched=np.empty(room, np.int32),
        shadow=np.empty(rows),
        part=np.empty(rows),
        count=0,
        closed_count=0,
        serial=0,
    )


@helper
def cut(boxes: Boxes, shadow: Floats) -> bool:
    """Cut what the shadow covers out of the boxes; False, with nothing changed, if the parts may not fit.

    Drops a part that lies within another box, open or closed, or that is below the floor in some row.
    """
    corners, count, rows = boxes.corners, boxes.count, len(shadow)
    touching = list_at_least(corners, count, shadow, boxes.marks, boxes.touched)
    if count + touching * rows > corners.shape[1]:
        return False
    # Boxes that hold the shadow come first. Only the others, which merely touch it, can hold one of their parts.
    holding = 0
    for index, box in enumerate(boxes.touched[:touching]):
        if _holds(corners, box, shadow):
            boxes.touched[index], boxes.touched[holding], holding = boxes.touched[holding], box, holding + 1
    end = count
    for row in range(rows):
        first = end
        for box in boxes.touched[: holding if shadow[row] > boxes.floors[row] else 0]:
            read_column(corners, box, boxes.part)
            boxes.part[row] = shadow[row]
            if not _within_listed(boxes, boxes.touched[holding:touching]) and not is_closed(boxes, boxes.part):
                end = _add_part(boxes, first, end)
    for index in range(holding - 1, -1, -1):
        end -= 1
        move_column(corners, end, corners, boxes.touched[index])
    boxes.count = end
    return True


@inline
def _holds(corners: Floats2, box: int, point: Floats) -> bool:
    inside = True
    for row in range(len(point)):
        inside &= point[row] < corners[row, box]
    return inside


@inline
def _within_listed(boxes: Boxes, listed: Indices) -> bool:
    for box in listed:
        inside = True
        for row in range(len(boxes.part)):
            inside &= boxes.part[row] <= boxes.corners[row, box]
        if inside:
            return True
    return False


@inline
def _add_part(boxes: Boxes, first: int, end: int) -> int:
    """Add `part` to the boxes from `first` to `end`, so that none lies within another; return their new end."""
    corners, part = boxes.corners, boxes.part
    for box in range(end - 1, first - 1, -1):
        inside = around = True
        for row in range(len(part)):
            inside, around = inside & (part[row] <= corners[row, box]), around & (part[row] >= corners[row, box])
        if inside:
            return end
        if around:
            end -= 1
            move_column(corners, end, corners, box)
    for row in range(len(part)):
        corners[row, end] = part[row]
    return end + 1


@brief_kernel
def is_closed(boxes: Boxes, corner: Floats) -> bool:
    return boxes.closed_count > 0 and mark_at_least(boxes.closed, boxes.closed_count, corner, boxes.marks) > 0


@brief_kernel
def close(boxes: Boxes, corner: Floats) -> None:
    """Remove the open boxes within this one, and remember it if there is room."""
    for box in range(boxes.count - 1, -1, -1):
        inside = True
        for row in range(len(corner)):
            inside &= boxes.corners[row, box] <= corner[row]
        if inside:
            remove(boxes, box)
    if boxes.closed_count < boxes.closed.shape[1]:
        for row in range(len(corner)):
            boxes.closed[row, boxes.closed_count] = corner[row]
        boxes.closed_count += 1


@inline
def remove(boxes: Boxes, box: int) -> None:
    boxes.count -= 1
    move_column(boxes.corners, boxes.count, boxes.corners, box)


@brief_kernel
def catch_up(boxes: Boxes, archive: Designs, factors: Floats) -> bool:
    """Cut out the shadows of the archive's newer designs; False if that needs more room."""
    for held in range(archive.size):
        if archive.serials[held] > boxes.serial:
            for row in range(len(factors)):
                boxes.shadow[row] = archive.points[row, held] * factors[row] if factors[row] > 0 else -np.inf
            if not cut(boxes, boxes.shadow):
                return False
    boxes.serial = archive.admitted
    return True


@brief_kernel
def nearest_unclaimed(boxes: Boxes, claimed: Floats2, near: Floats, lean: float) -> int:
    """Return the box closest to `near`, relatively, among those within no `claimed` box; -1 if there is none.

    A step up in the first row counts `lean` times more, so a positive one prefers low boxes.
    """
    corners, best, least = boxes.corners, -1, 1e300
    for box in range(boxes.count):
        distance = lean * (corners[0, box] - near[0]) / (corners[0, box] + near[0])
        for row in range(len(near)):
            distance += abs(corners[row, box] - near[row]) / (corners[row, box] + near[row])
        if distance < least and not _is_claimed(corners, box, claimed):
            best, least = box, distance
    return best


@brief_kernel
def enclose(boxes: Boxes, claimed: Floats2, weights: Floats, allowance: float, box: Floats, hull: Floats) -> None:
    """Grow `hull` from `box` over unclaimed boxes, nearest first, by a weighted share of at most `allowance`."""
    corners = boxes.corners
    copy(box, hull)
    while True:
        best, least = -1, allowance
        for other in range(boxes.count):
            more, outside = 0.0, False
            for row in range(len(box)):
                more += weights[row] * (max(corners[row, other], hull[row]) / box[row] - 1)
                outside |= corners[row, other] > hull[row]
            if outside and more < least and not _is_claimed(corners, other, claimed):
                best, least = other, more
        if best < 0:
            return
        for row in range(len(box)):
            hull[row] = max(hull[row], corners[row, best])


@brief_kernel
def shrink_around(boxes: Boxes, weights: Floats, allowance: float, hull: Floats) -> bool:
    """Shrink `hull` around the open boxes within it; return whether it passes one of them by at most `allowance`."""
    corners, parts = boxes.corners, 0
    for box in range(boxes.count):
        inside = True
        for row in range(len(hull)):
            inside &= corners[row, box] <= hull[row]
        boxes.touched[parts], parts = box, parts + int(inside)
    for row in range(len(hull) if parts else 0):
        hull[row] = -np.inf
        for box in boxes.touched[:parts]:
            hull[row] = max(hull[row], corners[row, box])
    for box in boxes.touched[:parts]:
        more = 0.0
        for row in range(len(hull)):
            more += weights[row] * (hull[row] / corners[row, box] - 1)
        if more <= allowance:
            return True
    return False


@inline
def _is_claimed(corners: Floats2, box: int, claimed: Floats2) -> bool:
    for other in range(len(claimed)):
        inside = True
        for row in range(len(corners)):
            inside &= corners[row, box] <= claimed[other, row]
        if inside:
            return True
    return False
