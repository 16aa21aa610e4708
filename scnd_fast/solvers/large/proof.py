"""What the incumbents and the bounds so far prove together.

Whatever no incumbent dominates lies strictly below the corner u of some box. A bound says that every design y has
w·y ≥ L. If r × y were below u, with y within the caps, then w·y would be under w·u / r for the goals plus w·caps for
the capped objectives. So the r that makes this sum L is a factor to which the box is covered.
"""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.level import Incumbent
from scnd_fast.solvers.large.relaxation import Bound
from scnd_kernels.tolerance import EQUAL

OPEN = 1e150
"""The side of a box that has none. Unlike infinity, it vanishes under a weight of 0."""
_RETRY_DISCOUNT = 0.15


class Box:
    """Attributes:
    corner: for the goals, then the caps.
    tries, bounds, busy: how often it has been worked on, how often with a bound, and by how many threads now.
    """

    __slots__ = ("bounds", "busy", "corner", "tries")

    def __init__(self, corner: Floats, tries: int) -> None:
        self.corner, self.tries, self.bounds, self.busy = corner, tries, 0, 0


class Proof:
    """Attributes:
    incumbents, points: those that no other dominates in the goals and caps, with their values in these.
    """

    def __init__(self, goals: int, caps: Floats) -> None:
        self.goals, self.caps, size = goals, caps, goals + len(caps)
        self.incumbents: list[Incumbent] = []
        self._front: list[Incumbent] = []
        self._held = np.empty((0, goals))  # the goals of that front
        self.bounds: list[Bound] = []
        self.points, self.weights, self._values = np.empty((0, size)), np.empty((0, size)), np.empty(0)
        self._corners = np.append(np.full(goals, OPEN), caps)[None]
        self._boxes, self._factors = [Box(self._corners[0], 0)], np.full(1, np.inf)

    @property
    def eps(self) -> float:
        return max(float(self._factors.max(initial=0)) - 1, 0.0)

    def front(self) -> list[Incumbent]:
        """Return the incumbents within the caps that no other such incumbent dominates in the goals."""
        return self._front

    def factor(self, corner: Floats) -> float:
        return float(self._covered_to(corner[None], self.weights, self._values)[0])

    def factors(self, corner: Floats) -> Floats:
        """To which each bound alone covers the box."""
        return self._each_covers(corner[None], self.weights, self._values)[0]

    def best_case(self, corner: Floats) -> float:
        """The box's factor if each bound were as high as the best incumbent under its weights."""
        return float(self._covered_to(corner[None], self.weights, (self.points @ self.weights.T).min(axis=0))[0])

    def nearest_to_caps(self) -> Bound | None:
        """The bound that comes nearest to ruling out the caps."""
        left = self._values - self.weights[:, self.goals :] @ self.caps
        return self.bounds[left.argmax()] if self.bounds else None

    def lacks(self, point: Floats, eps: float) -> bool:
        """Whether the point's goals lie in a box that is not yet covered to eps."""
        inside = (point[: self.goals] < self._corners[:, : self.goals]).all(axis=1)
        return bool((self._factors[inside] > 1 + eps).any())

    def needed(self, corner: Floats, weights: Floats, eps: float) -> float:
        """The bound under these weights that would cover the box to eps."""
        return float(weights @ np.append(corner[: self.goals] / (1 + eps), self.caps)) * (1 + EQUAL)

    def worst_box(self, eps: float) -> Box | None:
        """Return the box that most needs work to be covered to eps, with less regard for those that have had some."""
        needy = np.flatnonzero(self._factors > 1 + eps)
        if not len(needy):
            return None
        boxes = [self._boxes[at] for at in needy]
        discounts = [(1 + _RETRY_DISCOUNT * box.tries) * (1 + 100 * box.busy) for box in boxes]
        return boxes[int((np.minimum(self._factors[needy] - 1, 10) / discounts).argmax())]

    def forget_tries(self) -> None:
        for box in self._boxes:
            box.tries = box.bounds = 0

    def add_bound(self, bound: Bound) -> None:
        same = np.flatnonzero((self.weights == bound.weights).all(axis=1))
        if len(same):
            if bound.value > self._values[same[0]]:
                self.bounds[same[0]], self._values[same[0]] = bound, bound.value
        else:
            self.bounds.append(bound)
            self.weights, self._values = np.vstack([self.weights, bound.weights]), np.append(self._values, bound.value)
        found = self._covered_to(self._corners, bound.weights[None], np.array([bound.value]))
        self._factors = np.minimum(self._factors, found)

    def add_incumbent(self, incumbent: Incumbent) -> bool:
        """Return whether it is new: whether no known incumbent is as good."""
        point = incumbent.point
        if (self.points <= point).all(axis=1).any():
            return False
        kept = ~(point <= self.points).all(axis=1)
        self.incumbents = [*(self.incumbents[at] for at in np.flatnonzero(kept)), incumbent]
        self.points = np.vstack([self.points[kept], point])
        if (point[self.goals :] <= self.caps).all() and not (self._held <= point[: self.goals]).all(axis=1).any():
            kept = ~(point[: self.goals] <= self._held).all(axis=1)
            self._front = [*(self._front[at] for at in np.flatnonzero(kept)), incumbent]
            self._held = np.vstack([self._held[kept], point[: self.goals]])
            self._split(point[: self.goals])
        return True

    def _split(self, point: Floats) -> None:
        hit = (point < self._corners[:, : self.goals]).all(axis=1)
        if not hit.any():
            return
        parents = np.repeat(np.flatnonzero(hit), self.goals)
        parts, axes = self._corners[parents], np.tile(np.arange(self.goals), hit.sum())
        parts[np.arange(len(parts)), axes] = point[axes]
        needed = _outermost(parts, self._corners[~hit]) & (point[axes] > 0)  # no value is negative
        boxes = [Box(part, self._boxes[at].tries // 2) for part, at in zip(parts[needed], parents[needed], strict=True)]
        if self.goals == 1 and boxes:  # it is the same box still
            self._boxes[0].corner, boxes = boxes[0].corner, self._boxes[:1]
        self._boxes = [self._boxes[at] for at in np.flatnonzero(~hit)] + boxes
        self._corners = np.vstack([self._corners[~hit], parts[needed]])
        self._factors = np.append(self._factors[~hit], self._covered_to(parts[needed], self.weights, self._values))

    def _covered_to(self, corners: Floats, weights: Floats, values: Floats) -> Floats:
        lowest: Floats = self._each_covers(corners, weights, values).min(axis=1, initial=np.inf)
        return lowest

    def _each_covers(self, corners: Floats, weights: Floats, values: Floats) -> Floats:
        """Boxes × bounds."""
        left = values - weights[:, self.goals :] @ self.caps
        sides = corners[:, : self.goals] @ weights[:, : self.goals].T
        factors = np.divide(sides, left, out=np.full(sides.shape, np.inf), where=left > 0)
        return np.where(factors < OPEN**0.5, factors, np.inf)


def _outermost(parts: Floats, others: Floats) -> NDArray[np.bool_]:
    """Which parts lie inside no other box. Of equal parts, the first counts."""
    near = others[(others >= parts.min(axis=0)).all(axis=1)]
    inside = (parts[:, None] <= parts).all(axis=2)
    inside &= ~inside.T | np.tri(len(parts), k=-1, dtype=np.bool_)
    return ~(inside.any(axis=1) | (parts[:, None] <= near).all(axis=2).any(axis=1))
