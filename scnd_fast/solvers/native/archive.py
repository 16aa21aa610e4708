"""The non-dominated designs found so far. Callers on several threads hold the crew's lock."""

import math

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.problem import Problem
from scnd_kernels.archive import Designs, empty_designs, merge
from scnd_kernels.tolerance import EQUAL


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.designs = empty_designs(32, problem.net)
        self.log: list[Floats] = []
        """The points of each batch that changed the archive. Its length serves as a version."""
        self._minimised = (np.arange(len(problem.caps)) < problem.objectives).astype(np.float64)
        self._shadows: dict[float, Floats] = {}

    def __len__(self) -> int:
        return int(self.designs.size[0])

    @property
    def points(self) -> Floats:
        return self.designs.points[: len(self)]

    def add(self, finds: Designs) -> None:
        """Merge the finds, and empty their list."""
        held, found = len(self), int(finds.size[0])
        if held + found > len(self.designs.points):
            larger = empty_designs(2 * (held + found), self.problem.net)
            for new, old in zip(larger, self.designs, strict=True):
                new[: len(old)] = old  # type: ignore[index, arg-type]
            self.designs = larger
        points = finds.points[:found].copy()
        if merge(self.designs, finds, self.problem.caps, self.problem.objectives):
            self._shadows = {}
            self.log.append(points[(points < self.problem.caps).all(axis=1)] if self.problem.capped else points)
        finds.size[0] = 0

    def factors(self, eps: float) -> Floats:
        """What turns a point into its shadow. Rows that are only capped never stand in a shadow's way."""
        return self._minimised * shrink(eps)

    def shadows(self, eps: float) -> Floats:
        """The shadows of the designs and of the caps. The array is never changed, so kernels read it unlocked."""
        if eps not in self._shadows:
            shadows = self.points * self.factors(eps)
            self._shadows[eps] = np.vstack([shadows, np.diag(self.problem.caps)]) if self.problem.capped else shadows
        return self._shadows[eps]

    def gap(self, point: Floats) -> float:
        """The least eps with which the archive covers everything from `point` up."""
        held, goal = self.points[:, : self.problem.objectives], point[: self.problem.objectives]
        with np.errstate(all="ignore"):
            ratios = np.where(held <= goal, 1.0, held / goal)
        return float(ratios.max(axis=1).min(initial=math.inf)) - 1


def shrink(eps: float) -> float:
    return 1 / ((1 + eps) * (1 + EQUAL))
