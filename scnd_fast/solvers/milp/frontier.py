"""What a box search knows about the space of its goals: where designs lie, and where they still might.

The designs fall into *regions*, and every feasible one lies at or above one of its region's *corners*. A point *covers*
a corner if it is within a factor of it in every goal. The largest factor that any corner needs is what is proven, at
every moment.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats, Indices
from scnd_kernels.tolerance import EQUAL

INFINITE = 1e200
"""Stands for an infinite value, so that "below it" can be told from "no bound"."""
REST = -1
"""The region of all designs that no other region has."""
_ROUNDING = 1 + 1e-14  # between a quotient and the product that it came from


class _Corners(NamedTuple):
    """Replaced whole, so that Ctrl-C never leaves a part of them behind."""

    places: Floats
    regions: Indices
    factors: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "_Corners":
        return _Corners(self.places[chosen], self.regions[chosen], self.factors[chosen])

    def joined(self, other: "_Corners") -> "_Corners":
        return _Corners._make(np.concatenate([mine, theirs]) for mine, theirs in zip(self, other, strict=True))


class Frontier:
    """Args:
    eps: corners that are covered within 1 + eps are forgotten.
    """

    def __init__(self, goals: int, eps: float) -> None:
        self.points = np.empty((0, goals))
        self._eps = eps
        self._open = _Corners(np.zeros((1, goals)), np.array([REST]), np.array([math.inf]))

    @property
    def eps(self) -> float:
        """What is proven so far."""
        return max(float(self._open.factors.max(initial=1.0)) / (1 + EQUAL) - 1, self._eps)

    def worst_corner(self, eps: float, busy: Iterable[tuple[int, Floats]] = ()) -> tuple[int, Floats] | None:
        """Return the region and the corner that is farthest from covered, unless all are covered within 1 + eps.

        Those below the bounds of a `busy` box of their region are passed over.
        """
        places, regions, factors = self._open
        for region, bounds in busy:
            factors = np.where((regions == region) & np.all(places < bounds, axis=1), 0.0, factors)
        if not (factors > _reach(eps) * _ROUNDING).any():
            return None
        return int(regions[factors.argmax()]), places[factors.argmax()]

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
        factors = np.minimum(self._open.factors, _factors(point[None], self._open.places))
        self._keep(self._open._replace(factors=factors))

    def add_region(self, region: int) -> None:
        """Set some designs of the rest apart. What is known about the rest holds for them too."""
        inherited = self._open.where(self._open.regions == REST)
        self._open = self._open.joined(inherited._replace(regions=np.full(len(inherited.regions), region)))

    def add_empty(self, region: int, bounds: Floats) -> None:
        """Record that no design of the region lies strictly below `bounds` in every goal."""
        hit = (self._open.regions == region) & np.all(self._open.places < bounds, axis=1)
        kept = self._open.where(~hit)
        for goal in np.flatnonzero(bounds < math.inf):
            raised = self._open.places[hit]
            raised[:, goal] = bounds[goal]
            raised = np.unique(raised, axis=0)
            rivals = np.vstack([raised, kept.places[(kept.regions == region) & (kept.places[:, goal] == bounds[goal])]])
            raised = raised[(rivals[:, None] <= raised).all(axis=2).sum(axis=0) == 1]
            kept = kept.joined(_Corners(raised, np.full(len(raised), region), _factors(self.points, raised)))
        self._keep(kept)

    def _keep(self, corners: _Corners) -> None:
        self._open = corners.where(corners.factors > _reach(self._eps) * _ROUNDING)


def shadow(values: Floats, eps: float) -> Floats:
    """Return the least values that these cover."""
    return np.where(values < INFINITE, values / _reach(eps), INFINITE)


def _reach(eps: float) -> float:
    return (1 + eps) * (1 + EQUAL)


def _factors(points: Floats, corners: Floats) -> Floats:
    """Return, for each corner, the least factor within which some point covers it."""
    with np.errstate(all="ignore"):
        ratios = np.where(points[:, None] < INFINITE, points[:, None] / corners, math.inf)
    return np.where(points[:, None] <= corners, 1.0, ratios).max(axis=2).min(axis=0, initial=math.inf)
