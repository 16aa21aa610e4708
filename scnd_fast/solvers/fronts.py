"""Drop the points that others beat, and merge those that differ by less than the tolerance."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_kernels.thinning import DOUBTFUL, DROPPED, SAFE, thin
from scnd_kernels.tolerance import MERGE, PRUNE

_FEW = 200  # points, up to which comparing all pairs is quicker than sorting


def distinct(points: Floats) -> NDArray[np.intp]:
    """Return the points (rows) to keep. Of those that are nearly equal, the last stays.

    Of more than a few, none may be at least another in every column.
    """
    marks = np.full(len(points), DOUBTFUL if len(points) <= _FEW else SAFE, np.int64)
    for column in points.T if len(points) > _FEW else ():  # only a slightly larger value can be as good
        values, places = np.unique(column, return_inverse=True)
        marks[np.append(values[1:] <= values[:-1] * (1 + MERGE), False)[places]] = DOUBTFUL
    thin(points, points.shape[1], marks)
    return np.flatnonzero(marks != DROPPED)


def unbeaten_at_zero(points: Floats) -> NDArray[np.intp]:
    """Return the points to keep. Scoring turns negligible flows into 0, and such a point may then beat others."""
    marks = np.where(points.all(axis=1), SAFE, DOUBTFUL).astype(np.int64)
    thin(points, points.shape[1], marks)
    return np.flatnonzero(marks != DROPPED)


def non_dominated(points: Floats, skipped: int) -> list[int]:
    """Return the points that no other matches in the columns after the first few. Those few settle a tie."""
    kept: list[int] = []
    values = points[:, skipped:]
    for index in np.lexsort(np.hstack([values, points[:, :skipped]]).T[::-1]).tolist():
        if not (values[kept] <= values[index]).all(axis=1).any():
            kept.append(index)
    return kept


def points_of(designs: Sequence[Design], goals: Sequence[Mix]) -> Floats:
    """Designs × goals."""
    return np.array([[mixed(goal, design) for goal in goals] for design in designs]).reshape(-1, len(goals))


def best_of(designs: Sequence[Design], goals: Sequence[Mix]) -> list[Design]:
    """Return the front of designs whose searches have merged the nearly equal ones. A second merge would add up."""
    points, kept = points_of(designs, goals), np.zeros(len(designs), np.bool_)
    for index in non_dominated(points, 0):
        if not (points[kept] <= points[index] * (1 + PRUNE)).all(axis=1).any():
            kept &= ~(points[index] <= points * (1 + PRUNE)).all(axis=1)
            kept[index] = True
    return list(compress(designs, kept))
