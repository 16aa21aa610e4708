"""An exact front by the epsilon-constraint method over boxes, on HiGHS.

What is not yet dominated is a union of boxes, each below one local upper bound. A solve minimises cost under a
box's bounds on the other two objectives. That finds a point or not, and either way proves a region empty, which
may close other boxes too. Each solve starts from the best known design that meets its bounds.
"""

import math

import highspy
import numpy as np

from bench.harness import answers
from bench.peers import milp

STRICTLY = 1 - 1e-6
"""A box excludes its own sides. A finer step than this would vanish in HiGHS's tolerances."""


def exact_front(network, *, time_limit=math.inf):
    """Return the points found, whether they are proven to be all, and the seconds in solve calls."""
    rows, boxes, empty, found, seconds = milp.objective_rows(network), [np.full(3, np.inf)], [], [], 0.0
    while boxes and seconds < time_limit:
        # The widest box first: its empty region closes the most others.
        box = boxes.pop(max(range(len(boxes)), key=lambda index: np.minimum(boxes[index][1:], 1e30).prod()))
        if any((box <= region).all() for region in empty):
            continue
        highs = _model(network, rows, box * STRICTLY, found)
        seconds += milp.run_highs(highs, time_limit - seconds)
        status, values = highs.getModelStatus(), milp.highs_values(highs)
        point = milp.decode(network, values)
        if point is not None:
            found.append((point, values))
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
            boxes.append(box)
            break
        empty.append(np.array([np.inf if point is None else point[0], *box[1:]]))
        if point is not None and (point < box).all():
            boxes = _split([*boxes, box], point)
    return answers.non_dominated(np.reshape([point for point, _ in found], (-1, 3))), not boxes, seconds


def _model(network, rows, bounds, found):
    highs = milp.highs_model(network, rows[0])
    for row, bound in zip(rows[1:], bounds[1:], strict=True):
        if bound < np.inf:
            columns = np.flatnonzero(row).astype(np.int32)
            highs.addRow(-np.inf, bound, len(columns), columns, row[columns])
    if starts := [pair for pair in found if (pair[0][1:] <= bounds[1:]).all()]:
        start = highspy.HighsSolution()
        start.col_value = min(starts, key=lambda pair: pair[0][0])[1].round()
        highs.setSolution(start)
    return highs


def _split(boxes, point):
    """Replace each box that holds the point by its three parts, and drop parts that lie inside another box."""
    kept = [box for box in boxes if not (point < box).all()]
    parts = [np.where(axis, point, box) for box in boxes if (point < box).all() for axis in np.eye(3, dtype=bool)]
    return list(-answers.non_dominated(-np.array([*kept, *parts])))
