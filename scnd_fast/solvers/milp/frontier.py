"""What a box search knows about the space of its goals: where designs lie, and where they still might.

Every feasible design lies at or above one of the *corners*. A point *covers* a corner if it is within a factor of it in
every goal. The largest factor that any corner needs is what is proven, at every moment.
"""

import math
from collections.abc import Iterable

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_kernels.tolerance import EQUAL, PRUNE

INFINITE = 1e200
"""Stands for an infinite value, so that "below it" can be told from "no bound"."""
_ROUNDING = 1 + 1e-14  # between a quotient and the product that it came from


class Frontier:
    """Args:
    eps: corners that are covered within 1 + eps are forgotten.
    """

    def __init__(self, goals: int, eps: float) -> None:
        self.points = np.empty((0, goals))
        self._eps = eps
        self._corners, self._factors = np.zeros((1, goals)), np.array([math.inf])

    @property
    def eps(self) -> float:
        """What is proven so far."""
        least = self._eps if len(self.points) else 0.0
        return max(float(self._factors.max(initial=1.0)) / (1 + EQUAL) - 1, least)

    def worst_corner(self, eps: float, busy: Iterable[Floats] = ()) -> Floats | None:
        """Return the corner that is farthest from covered, unless all are within 1 + eps or below a `busy` box."""
        factors = self._factors
        for bounds in busy:
            factors = np.where(np.all(self._corners < bounds, axis=1), 0.0, factors)
        return self._corners[factors.argmax()] if (factors > _reach(eps) * _ROUNDING).any() else None

    def box_above(self, corner: Floats, free: int, eps: float) -> Floats:
        """Return strict upper bounds on all goals but `free`, as wide as the points let them be.

        No point would cover a design within them that matches the corner in the free goal.
        """
        shadows = shadow(self.points, eps)
        inside, bounds = shadows <= corner, np.full(len(corner), math.inf)
        for goal in range(len(corner)):
            if goal != free:
                inside[:, goal] = True
                bounds[goal] = shadows[inside.all(axis=1), goal].min(initial=math.inf)
                inside[:, goal] = shadows[:, goal] < bounds[goal]
        return bounds

    def add_point(self, point: Floats) -> None:
        self.points = np.vstack([self.points, point])
        self._keep(self._corners, np.minimum(self._factors, _factors(point[None], self._corners)))

    def add_empty(self, bounds: Floats) -> None:
        """Record that no design lies strictly below `bounds` in every goal."""
        hit = np.all(self._corners < bounds, axis=1)
        corners, factors = self._corners[~hit], self._factors[~hit]
        for goal in np.flatnonzero(bounds < math.inf):
            raised = self._corners[hit]
            raised[:, goal] = bounds[goal]
            raised = np.unique(raised, axis=0)
            rivals = np.vstack([raised, corners[corners[:, goal] == bounds[goal]]])
            raised = raised[(rivals[:, None] <= raised).all(axis=2).sum(axis=0) == 1]
            corners, factors = np.vstack([corners, raised]), np.append(factors, _factors(self.points, raised))
        self._keep(corners, factors)

    def _keep(self, corners: Floats, factors: Floats) -> None:
        uncovered = factors > _reach(self._eps) * _ROUNDING
        self._corners, self._factors = corners[uncovered], factors[uncovered]


def shadow(values: Floats, eps: float) -> Floats:
    """Return the least values that these cover."""
    return np.where(values < INFINITE, values / _reach(eps), INFINITE)


def _reach(eps: float) -> float:
    """The rest of `EQUAL` is left for merging designs that tie, so that the two errors do not add up past it."""
    return (1 + eps) * (1 + EQUAL - 2 * PRUNE)


def _factors(points: Floats, corners: Floats) -> Floats:
    """Return, for each corner, the least factor within which some point covers it."""
    with np.errstate(all="ignore"):
        ratios = np.where(points[:, None] < INFINITE, points[:, None] / corners, math.inf)
    return np.where(points[:, None] <= corners, 1.0, ratios).max(axis=2).min(axis=0, initial=math.inf)
