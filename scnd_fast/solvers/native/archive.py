"""The non-dominated designs found so far. Callers on several threads hold the crew's lock."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.solvers.native.problem import Problem
from scnd_kernels.archive import Designs, copy_designs, merge, new_designs
from scnd_kernels.shadows import worst_gap, write_shadows
from scnd_kernels.tolerance import ROUNDING

_FIRST_ROOM = 48


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.designs = problem, new_designs(_FIRST_ROOM, problem.net, problem.cases)
        self.version = 0
        """Grows with every design that is admitted."""
        # The searches work out by other sums whether a design meets the caps. What they admit must not fail here.
        self._caps = problem.caps * (1 + ROUNDING)
        self._shadows: dict[float, Floats] = {}

    def __len__(self) -> int:
        return self.designs.size

    @property
    def points(self) -> Floats:
        """Designs × objectives."""
        return self.designs.points[: self.problem.objectives, : len(self)].T.copy()

    def add(self, finds: Designs) -> None:
        """Merge the finds, and empty their list."""
        if (needed := len(self) + finds.size) > len(self.designs.serials):
            larger = new_designs(2 * needed, self.problem.net, self.problem.cases)
            copy_designs(self.designs, larger)
            self.designs = larger
        merge(self.designs, finds, self._caps, self.problem.objectives)
        if self.designs.admitted > self.version:
            self._shadows, self.version = {}, self.designs.admitted

    def add_known(self, designs: Sequence[Design]) -> None:
        """Merge designs from another search, which must lie in this problem's scope."""
        finds = new_designs(len(designs), self.problem.net, self.problem.cases)
        for design in designs:
            self.problem.record(finds, design)
        self.add(finds)

    def shadows(self, eps: float) -> Floats:
        """The shadows of the designs and of the caps. The array is never changed, so kernels read it unlocked."""
        if eps not in self._shadows:
            problem = self.problem
            shadows = np.empty((len(self) + len(problem.caps) * problem.capped, len(problem.caps)))
            write_shadows(self.designs, problem.target(eps).factors, problem.caps, shadows)
            self._shadows[eps] = shadows
        return self._shadows[eps]

    def gap(self, points: Floats) -> float:
        """The least eps with which the archive covers everything from each of these points (rows) up."""
        return worst_gap(self.points, np.ascontiguousarray(points))
