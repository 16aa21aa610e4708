"""Drop points that another one matches within the tolerance, in such a way that the errors never add up."""

from scnd_kernels.compiler import helper, inline, kernel
from scnd_kernels.tolerance import MERGE, ROUNDING
from scnd_kernels.types import Floats2, Ints

DOUBTFUL, SAFE, DROPPED = 0, 1, 2


@kernel
def thin(points: Floats2, columns: int, marks: Ints) -> None:
    """Drop doubtful points (rows), by their first `columns`. Of points that are nearly equal, the last stays."""
    for point in range(len(marks)):
        if marks[point] == DOUBTFUL and _is_beaten(points, columns, marks, point):
            marks[point] = DROPPED
    for point in range(len(marks)):
        keeper = _best_match(points, columns, marks, point) if marks[point] == DOUBTFUL else -1
        if keeper >= 0:
            marks[point], marks[keeper] = DROPPED, SAFE


@helper
def _is_beaten(points: Floats2, columns: int, marks: Ints, point: int) -> bool:
    for other in range(len(marks)):
        if marks[other] != DROPPED and _beats(points, columns, other, point, ROUNDING):
            return True
    return False


@helper
def _best_match(points: Floats2, columns: int, marks: Ints, point: int) -> int:
    """It will have to stay, so it should not be one that another beats within the tolerance."""
    best = -1
    for other in range(len(marks) - 1, -1, -1):
        matches = other != point and marks[other] != DROPPED and _matches(points, columns, other, point, MERGE)
        if matches and (best < 0 or _beats(points, columns, other, best, MERGE)):
            best = other
    return best


@inline
def _beats(points: Floats2, columns: int, point: int, other: int, tolerance: float) -> bool:
    return _matches(points, columns, point, other, tolerance) and not _matches(points, columns, other, point, MERGE)


@inline
def _matches(points: Floats2, columns: int, point: int, other: int, tolerance: float) -> bool:
    as_good = True
    for column in range(columns):
        as_good &= points[point, column] <= points[other, column] * (1 + tolerance)
    return as_good
