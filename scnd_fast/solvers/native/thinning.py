"""Merge the points that differ by less than the tolerance."""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_kernels.thinning import DOUBTFUL, DROPPED, SAFE, thin
from scnd_kernels.tolerance import MERGE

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
    """Return the points to keep after scoring has turned some crumbs into 0, so that those points may beat others."""
    marks = np.where(points.all(axis=1), SAFE, DOUBTFUL).astype(np.int64)
    thin(points, points.shape[1], marks)
    return np.flatnonzero(marks != DROPPED)
