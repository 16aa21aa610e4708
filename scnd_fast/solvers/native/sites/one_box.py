"""One objective where flows vary. The bound on sites is then so close that a coarse proof first would not pay."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.solvers.native.flows.problem import FlowProblem
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.sites.boxes import BoxSearch
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.threads import Stages
from scnd_kernels.network import FREE
from scnd_kernels.tolerance import TIE

if TYPE_CHECKING:
    from scnd_fast.solvers.native.flows.team import Routers

_MOST_COSTLESS = 3  # sites; each may double the number of sets that tie


class OneBox(BoxSearch):
    """To list the sets that tie, the box reaches just past the best design."""

    name, coarse_first = "one_box", False
    team: "Routers"

    @staticmethod
    def can_solve(problem: Problem, hints: Hints) -> bool:
        return isinstance(problem, FlowProblem) and problem.objectives == 1

    def list_sets(self, eps: float) -> Stages:
        team, keeps_ties = self.team, self._keeps_ties(eps)
        if keeps_ties:
            team.note_ties()
        yield from super().list_sets(eps)
        if keeps_ties and len(team.archive) and team.archive.points[0, 0] > 0:  # no box lies just above 0
            self.tied_sets = team.possible_ties()

    def region(self, eps: float) -> Region:
        return super().region(-2 * TIE if self._keeps_ties(eps) else eps)

    def _keeps_ties(self, eps: float) -> bool:
        net = self.team.problem.net
        if not (self.hints.keep_ties and eps == 0 and self.team.problem.one_layer and net.rate[0] > 0):
            return False
        return bool(np.count_nonzero(net.fixed[0, net.states == FREE] == 0) <= _MOST_COSTLESS)
