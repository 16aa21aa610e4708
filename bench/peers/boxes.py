"""A front of sums by the epsilon-constraint method over boxes, on HiGHS.

What is not yet covered is a union of boxes, each below one local upper bound. A solve minimises the first objective
under a box's bounds on the others. That finds a point or not, and either way proves a region empty, which may close
other boxes too. Each solve starts from the best known design that meets its bounds.
"""

import math

import highspy
import numpy as np

from bench.harness import answers
from bench.peers import milp, rules

STRICTLY = 1 - 1e-6
"""A box excludes its own sides. A finer step than this would vanish in HiGHS's tolerances."""


def front(model, names, *, eps=0.0, time_limit=math.inf):
    """Return the points found, whether they are proven to cover all, and the seconds in solve calls."""
    program, boxes, empty, found, seconds = rules.Program(model), [np.full(len(names), np.inf)], [], [], 0.0
    while boxes and seconds < time_limit:
        # The widest box first: its empty region closes the most others.
        box = boxes.pop(max(range(len(boxes)), key=lambda index: np.minimum(boxes[index][1:], 1e30).prod()))
        if any((box <= region).all() for region in empty) or not box.all():
            continue
        highs = _highs(program, names, box * STRICTLY, found)
        seconds += milp.run_highs(highs, time_limit - seconds)
        values = milp.highs_values(highs)
        plan = program.plan(values)
        point = None if plan is None else model.values(plan, names)
        if point is not None:
            found.append((point, values))
        if highs.getModelStatus() not in rules.ENDED or (plan is None) != (values is None):
            boxes.append(box)
            break
        empty.append(np.array([np.inf if point is None else point[0], *box[1:]]))
        if point is not None and (point < box).all():
            boxes = _split([*boxes, box], point / (1 + eps))
    return answers.non_dominated(np.reshape([point for point, _ in found], (-1, len(names)))), not boxes, seconds


def _highs(program, names, bounds, found):
    highs = program.highs(names[0])
    for name, bound in zip(names[1:], bounds[1:], strict=True):
        if bound < np.inf:
            row, constant = program.row(name)
            columns = np.flatnonzero(row).astype(np.int32)
            highs.addRow(-np.inf, bound - constant, len(columns), columns, row[columns])
    if starts := [pair for pair in found if (pair[0][1:] <= bounds[1:]).all()]:
        start = highspy.HighsSolution()
        start.col_value = min(starts, key=lambda pair: pair[0][0])[1].round()
        highs.setSolution(start)
    return highs


def _split(boxes, point):
    """Replace each box that holds the point by its parts, and drop parts that lie inside another box."""
    kept, axes = [box for box in boxes if not (point < box).all()], np.eye(len(point), dtype=bool)
    parts = [np.where(axis, point, box) for box in boxes if (point < box).all() for axis in axes]
    return list(-answers.non_dominated(-np.array([*kept, *parts])))
