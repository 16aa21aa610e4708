"""Compare one point with many. The many are the columns of a matrix, so that the loops run on whole vectors."""

import numpy as np

from scnd_kernels.compiler import helper, inline
from scnd_kernels.types import Flags, Floats, Floats2, Indices

BLOCK = 64  # points that are passed over together if none is marked


@helper
def mark_at_least(points: Floats2, count: int, point: Floats, marks: Flags) -> int:
    """Mark the first `count` points that are at least `point` in every row, and count them."""
    for index in range(count):
        marks[index] = points[0, index] >= point[0]
    for row in range(1, len(point)):
        values, value = points[row], point[row]
        for index in range(count):
            marks[index] &= values[index] >= value
    return _marked(marks, count)


@helper
def any_at_most(points: Floats2, count: int, point: Floats, factor: float, marks: Flags) -> bool:
    """Whether one of the first `count` points is at most `factor × point` in every row. `marks` is scratch."""
    for index in range(count):
        marks[index] = True
    for row in range(len(point)):
        values, value = points[row], point[row] * factor
        for index in range(count):
            marks[index] &= values[index] <= value
    return _marked(marks, count) > 0


@helper
def list_at_least(points: Floats2, count: int, point: Floats, marks: Flags, out: Indices) -> int:
    """List, rising, the first `count` points that are at least `point` in every row, and count them."""
    wanted, listed = mark_at_least(points, count, point, marks), 0
    for start in range(0, count, BLOCK):
        if listed == wanted:
            break
        if _marked(marks[start:], min(BLOCK, count - start)):
            for index in range(start, min(start + BLOCK, count)):
                if marks[index]:
                    out[listed], listed = index, listed + 1
    return listed


@inline
def _marked(marks: Flags, count: int) -> int:
    marked = np.int32(0)
    for index in range(count):
        marked = np.int32(marked + np.int32(marks[index]))
    return int(marked)


@inline
def move_column(source: Floats2, at: int, target: Floats2, to: int) -> None:
    for row in range(len(source)):
        target[row, to] = source[row, at]


@inline
def read_column(points: Floats2, at: int, out: Floats) -> None:
    for row in range(len(out)):
        out[row] = points[row, at]
