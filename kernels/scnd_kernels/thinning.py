"""Drop points that another one matches within the tolerance, in such a way that the errors never add up."""

from scnd_kernels.compiler import helper, inline, kernel
from scnd_kernels.tolerance import MERGE, ROUNDING
from scnd_kernels.types import Floats2, Ints

DOUBTFUL, SAFE, DROPPED = 0, 1, 2


@kernel
def thin(points: Floats2, columns: int, marks: Ints) -> None:
    """Drop doubtful points (rows), by their first `columns`. Of points that are nearly equal, the last stays."""
    _drop(points, columns, marks, True)
    _drop(points, columns, marks, False)


@helper
def _drop(points: Floats2, columns: int, marks: Ints, clearly: bool) -> None:
    """Either drop the points that another beats outright, or those that another matches, which is then safe."""
    for point in range(len(marks)):
        for other in range(len(marks) - 1 if marks[point] == DOUBTFUL else -1, -1, -1):
            if other == point or marks[other] == DROPPED:
                continue
            if clearly and _matches(points, columns, other, point, ROUNDING):
                if not _matches(points, columns, point, other, MERGE):
                    marks[point] = DROPPED
                    break
            elif not clearly and _matches(points, columns, other, point, MERGE):
                marks[point], marks[other] = DROPPED, SAFE
                break


@inline
def _matches(points: Floats2, columns: int, point: int, other: int, tolerance: float) -> bool:
    as_good = True
    for column in range(columns):
        as_good &= points[point, column] <= points[other, column] * (1 + tolerance)
    return as_good
