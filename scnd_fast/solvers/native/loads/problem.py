"""A `Problem` with load rows."""

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.statement import Statement
from scnd_kernels.archive import Designs
from scnd_kernels.loads.screening import record_cases
from scnd_kernels.loads.table import Loads
from scnd_kernels.network import Net
from scnd_kernels.types import Indices


class LoadProblem(Problem):
    def __init__(self, statement: Statement, net: Net, loads: Loads) -> None:
        super().__init__(net, statement.objectives, statement.limits)
        self.loads, self.statement, self.cases = loads, statement, len(loads.chance)
        least_part = loads.growth.min(where=loads.growth > 0, initial=1)  # of a lane's term, in one case
        self.caps[np.equal(self.limits, 0)] *= least_part

    def assignments(self, design: Design) -> Indices:
        """Return those of its cases in a row, with the unserved at the phantom."""
        served = design.assignments if isinstance(design, ScenarioDesign) else design.assignment
        return served.ravel()[: self.cases * len(self.net.demand)].astype(np.int32) % len(self.net.states)

    def record(self, finds: Designs, design: Design) -> None:
        record_cases(self.net, self.loads, finds, self.members(design.is_open), self.assignments(design))
