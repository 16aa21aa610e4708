"""The non-dominated designs found so far. Callers on several threads hold the scheduler's lock."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.flows import UNSERVED
from scnd_fast.model.scoring import score_assignments
from scnd_fast.solvers.decomposition.layers import is_stretched
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.decomposition.region import Region
from scnd_fast.solvers.fronts import distinct
from scnd_kernels.archive import Designs, copy_designs, merge
from scnd_kernels.shadows import cutoffs, worst_gap, write_shadows
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import States2

_FIRST_ROOM = 48


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.designs = problem, problem.new_designs(_FIRST_ROOM)
        self.version = 0
        """Grows with every design that is admitted."""
        self.within: Floats | None = None
        """If only some boxes matter, their corners in the goals."""
        # The searches work out by other sums whether a design meets the caps. What they admit must not fail here.
        self._caps = problem.caps * (1 + ROUNDING)
        self._shadows: dict[float, Floats] = {}
        self._regions: dict[float, Region] = {}

    def __len__(self) -> int:
        return self.designs.size

    @property
    def points(self) -> Floats:
        """Designs × objectives."""
        return self.designs.points[: self.problem.objectives, : len(self)].T.copy()

    def clear(self) -> None:
        self.designs.size, self._shadows, self._regions = 0, {}, {}

    def add(self, finds: Designs) -> None:
        """Merge the finds, and empty their list."""
        if (needed := len(self) + finds.size) > len(self.designs.serials):
            larger = self.problem.new_designs(2 * needed)
            copy_designs(self.designs, larger)
            self.designs = larger
        merge(self.designs, finds, self._caps, self.problem.objectives)
        if self.designs.admitted > self.version:
            self._shadows, self.version = {}, self.designs.admitted

    def offer(self, designs: Sequence[Design]) -> None:
        """Merge designs from another search, which must keep the structure's rules."""
        finds = self.problem.new_designs(len(designs))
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

    def corners(self, eps: float) -> Floats:
        """Rows × the boxes that those shadows leave. This array is never changed either."""
        if eps not in self._regions:
            self._regions[eps] = Region(self, eps)
        return self._regions[eps].corners

    def cutoffs(self, members: States2, eps: float) -> Floats:
        """With one layer: the lane total from which each set is covered."""
        out = np.empty(len(members))
        cutoffs(self.problem.net, self.shadows(eps), members, np.empty(len(self.problem.caps)), out)
        return out

    def front(self) -> list[Design]:
        """Return the designs, of which nearly equal ones count as one."""
        return self.scored(distinct(self.points))

    def scored(self, chosen: NDArray[np.intp]) -> list[Design]:
        network, held = self.problem.network, self.designs
        sites, cases = network.num_sites, network.structure.demands.assignments
        assignments = held.assignments[chosen].astype(np.int64).reshape(len(chosen), cases, network.num_customers)
        if sites < held.members.shape[1]:
            assignments[assignments == sites] = UNSERVED
        return score_assignments(network, held.members[chosen, :sites], assignments, self._names())

    def _names(self) -> list[str]:
        """The values that are worth working out for all designs at once."""
        network, rows = self.problem.network, self.problem.statement.rows
        return [name for row in rows if not is_stretched(network.structure, row) for name in row]

    def gap(self, points: Floats) -> float:
        """The least eps with which the archive covers everything from each of these points (rows) up."""
        return worst_gap(self.points, np.ascontiguousarray(points))
