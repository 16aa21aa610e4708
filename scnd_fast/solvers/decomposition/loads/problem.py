"""A `Problem` with load rows."""

from typing import Any

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.loads.rows import Rows, as_one_case, loads_of, most_open, tightest
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.statement import Statement
from scnd_kernels.archive import Designs
from scnd_kernels.loads.screening import record_cases
from scnd_kernels.network import Net, new_net


class LoadProblem(Problem):
    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)
        self.cases = len(self.loads.chance)
        least_part = self.loads.growth.min(where=self.loads.growth > 0, initial=1)  # of a lane's term, in one case
        self.caps[np.equal(self.limits, 0)] *= least_part

    def _new_net(self, arguments: dict[str, Any]) -> Net:
        structure, lanes = self.statement.structure, arguments["lanes"]
        demands, sites = structure.demands, len(structure.states)
        dummies, mean = lanes.shape[1] - sites, Rows(demands.mean, arguments["capacity"][:sites])
        self.loads = loads_of(structure, lanes.shape[1])
        arguments["most"] = most_open(structure) + dummies
        if demands.assignments > 1 and len(lanes) > 1 and demands.amounts.size <= plan.FEW_CASE_CUSTOMERS:
            tiled = np.tile(lanes, demands.assignments)
            np.multiply(tiled, demands.growth.ravel(), out=tiled, where=tiled < np.inf)
            arguments |= {"lanes": tiled, "demand": (demands.weights[:, None] * demands.amounts).ravel(), "basis": None}
            self.loads = as_one_case(self.loads)
        elif (listed := tightest(structure, mean)) is not mean:
            arguments |= {"demand": listed.need, "capacity": np.append(listed.room, [np.inf] * dummies), "basis": None}
        return new_net(**arguments, whole=len(self.loads.chance) == 1)

    def record(self, finds: Designs, design: Design) -> None:
        served = design.assignments if isinstance(design, ScenarioDesign) else design.assignment
        sites = served.ravel()[: self.cases * len(self.net.demand)].astype(np.int32) % len(self.net.states)
        record_cases(self.net, self.loads, finds, self.members(design.is_open), sites)
