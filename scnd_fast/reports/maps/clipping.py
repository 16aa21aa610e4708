"""Cut outlines and lines to a box, and give them as many points as a drawing needs."""

from collections.abc import Iterator

import numpy as np

from scnd_fast.model.checks import Floats

Box = Floats
"""Two rows: the least x and y, and the greatest."""


def bounds(points: Floats) -> Box:
    return np.array([points.min(axis=0), points.max(axis=0)])


def corners(box: Box) -> Floats:
    (left, bottom), (right, top) = box
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])


def clipped(points: Floats, box: Box, *, closed: bool) -> list[Floats]:
    """Return what lies within the box: of a closed outline at most one piece, which follows the box's sides."""
    low, high = bounds(points)
    if (high < box[0]).any() or (low > box[1]).any():
        return []
    pieces = [points]
    for axis in (0, 1):
        for side, limit, extreme in ((1, box[0, axis], low[axis]), (-1, box[1, axis], high[axis])):
            if side * (extreme - limit) < 0:
                pieces = [part for piece in pieces for part in _cut(piece, axis, side, limit, closed)]
    return pieces


def divided(points: Floats, longest: float) -> Floats:
    """Split long edges, so that a border along a parallel bends with the projection."""
    steps = np.maximum(np.ceil(np.abs(np.diff(points, axis=0)).max(axis=1) / longest), 1)
    marks = np.append(0, steps.cumsum())
    every = np.arange(marks[-1] + 1)
    return np.column_stack([np.interp(every, marks, values) for values in points.T])


def thinned(points: Floats, grain: float) -> Floats:
    """Keep the ends, and one point of each run that stays within a square of this size."""
    moves = np.diff(np.floor(points / grain), axis=0)[:-1].any(axis=1)
    return points[np.r_[True, moves, True]]


def _cut(points: Floats, axis: int, side: int, limit: float, closed: bool) -> Iterator[Floats]:
    """One step of Sutherland and Hodgman's method."""
    depth = side * (points[:, axis] - limit)
    inside = depth >= 0
    edges = np.flatnonzero(inside[:-1] != inside[1:])
    along = (depth[edges] / (depth[edges] - depth[edges + 1]))[:, None]
    crossings = points[edges] + along * (points[edges + 1] - points[edges])
    points, inside = np.insert(points, edges + 1, crossings, axis=0), np.insert(inside, edges + 1, True)
    if closed:
        if len(kept := points[inside]) > 2:
            yield np.concatenate([kept, kept[:1]])
        return
    for start, end in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2):
        if end - start > 1:
            yield points[start:end]
