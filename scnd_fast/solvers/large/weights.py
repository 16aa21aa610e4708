"""The weights under which a box is best attacked, judging by the points that are known."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.proof import OPEN

_PAST = 0.3
_SAMPLES = 48
_RADII = (0.5, 0.2, 0.08, 0.03, 0.012)


class Scalarisation(NamedTuple):
    """Attributes:
    weights: for the goals and caps.
    best: the least mix among the known points.
    factor: to which the box would be covered by a bound as high as that.
    point: where the points' convex hull meets the way to the box's corner; infinite where the box is open.
    """

    weights: Floats
    best: float
    factor: float
    point: Floats

    def score(self, points: Floats) -> Floats:
        """For one point or rows of them: the mix relative to `best`, and a part of how far `point` is passed."""
        past = np.maximum(points / np.maximum(self.point, 1e-100) - 1, 0)
        return points @ self.weights / (self.best or 1.0) + _PAST * past.max(axis=-1)


def scalarise(
    corner: Floats, goals: int, points: Floats, typical: Floats, random: np.random.Generator
) -> Scalarisation:
    """Any weights give a true bound, so a coarse random search will do."""
    sides, is_goal = corner < OPEN, np.arange(len(corner)) < goals
    if not len(points) or not sides.any():
        return Scalarisation(1 / typical, np.inf, np.inf, np.where(sides, corner, np.inf))
    scale = np.where(corner > 0, corner, typical)[sides]
    relative, caps, divisor = points[:, sides] / scale, (corner[sides] > 0) & ~is_goal[sides], is_goal[sides]
    divisor = divisor if divisor.any() else ~divisor  # with no incumbent within the caps yet, only they count
    shares, merit = np.full(len(scale), 1 / len(scale)), -np.inf
    for radius in _RADII if len(scale) > 1 else (0.0,):
        trials = np.maximum(shares + random.normal(0, radius, (_SAMPLES, len(scale))), 0)
        trials[0] = shares
        trials = trials[trials @ divisor > 0]
        merits = ((trials @ relative.T).min(axis=1) - trials @ caps) / (trials @ divisor)
        shares, merit = trials[merits.argmax()] / trials[merits.argmax()].sum(), float(merits.max())
    weights = np.zeros(len(corner))
    weights[sides] = shares / scale
    weights /= weights @ typical
    point = np.where(sides, np.where(is_goal, corner * merit, corner), np.inf)
    factor = 1 / merit if merit > 0 and sides[is_goal].any() else np.inf
    return Scalarisation(weights, float((points @ weights).min()), factor, point)
