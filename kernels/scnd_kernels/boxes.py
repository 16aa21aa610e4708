"""The uncovered part of objective space, as a union of boxes (Klamroth, Lacour and Vanderpooten 2015).

A box holds the points that are strictly below its corner in every row.
"""

from scnd_kernels.arrays import copy
from scnd_kernels.jit import brief_kernel, inline
from scnd_kernels.problem import Floats


@brief_kernel
def split(corners: Floats, count: int, shadows: Floats, floors: Floats, proven: Floats) -> tuple[int, int]:
    """Cut what each shadow covers out of the boxes `corners[:count]`.

    Drops a part that lies within another box, within a `proven` empty one, or below `floors` in some row.
    Returns the new count, and how many shadows were applied before `corners` ran out of room.
    """
    rows = len(floors)
    for applied in range(len(shadows)):
        shadow, whole = shadows[applied], count
        for box in range(count - 1, -1, -1):
            if _holds(corners[box], shadow):
                whole -= 1
                for row in range(rows):
                    corners[box, row], corners[whole, row] = corners[whole, row], corners[box, row]
        if count + (count - whole) * rows > len(corners):
            return count, applied
        end = count
        for box in range(whole, count):
            for row in range(rows):
                if shadow[row] > floors[row]:
                    copy(corners[box], corners[end])
                    corners[end, row] = shadow[row]
                    end += 1
        first, count = count, whole
        for part in range(first, end):
            corner = corners[part]
            if not (
                _within(corner, corners[:count]) or _within(corner, corners[part + 1 : end]) or _within(corner, proven)
            ):
                copy(corner, corners[count])
                count += 1
    return count, len(shadows)


@brief_kernel
def nearest_unclaimed(corners: Floats, claimed: Floats, near: Floats, lean: float) -> int:
    """Return the box closest to `near`, relatively, among those within no `claimed` box; -1 if there is none.

    A step up in the first row counts `lean` times more, so a positive one prefers low boxes.
    """
    best, least = -1, 1e300
    for box in range(len(corners)):
        distance = lean * (corners[box, 0] - near[0]) / (corners[box, 0] + near[0])
        for row in range(len(near)):
            distance += abs(corners[box, row] - near[row]) / (corners[box, row] + near[row])
        if distance < least and not _within(corners[box], claimed):
            best, least = box, distance
    return best


@brief_kernel
def enclose(corners: Floats, claimed: Floats, weights: Floats, allowance: float, box: Floats, hull: Floats) -> None:
    """Grow `hull` from `box` over unclaimed boxes, nearest first, by a weighted share of at most `allowance`."""
    copy(box, hull)
    while True:
        best, least = -1, allowance
        for other in range(len(corners)):
            more, outside = 0.0, False
            for row in range(len(box)):
                more += weights[row] * (max(corners[other, row], hull[row]) / box[row] - 1)
                outside |= corners[other, row] > hull[row]
            if outside and more < least and not _within(corners[other], claimed):
                best, least = other, more
        if best < 0:
            return
        for row in range(len(box)):
            hull[row] = max(hull[row], corners[best, row])


@brief_kernel
def remove_within(corners: Floats, count: int, outer: Floats) -> int:
    """Remove the boxes of `corners[:count]` that lie within one of `outer`, and return the new count."""
    for box in range(count - 1, -1, -1):
        if _within(corners[box], outer):
            count -= 1
            copy(corners[count], corners[box])
    return count


@inline
def _holds(corner: Floats, point: Floats) -> bool:
    row = 0
    while row < len(corner) and point[row] < corner[row]:
        row += 1
    return row == len(corner)


@inline
def _within(corner: Floats, others: Floats) -> bool:
    for other in range(len(others)):
        row = 0
        while row < len(corner) and corner[row] <= others[other, row]:
            row += 1
        if row == len(corner):
            return True
    return False
