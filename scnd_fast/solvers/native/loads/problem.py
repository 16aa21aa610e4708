"""A problem with load rows, and the same problem in the network's own terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.solvers.native.problem import Problem
from scnd_kernels.archive import Designs
from scnd_kernels.loads.screening import record_cases
from scnd_kernels.loads.table import Loads
from scnd_kernels.network import Net
from scnd_kernels.types import Indices


class Statement(NamedTuple):
    network: Instance
    rows: Sequence[Mix]
    peaks: Sequence[tuple[Mix, float]]
    """The caps on largest values."""


class LoadProblem(Problem):
    def __init__(self, net: Net, objectives: int, limits: list[float], loads: Loads, statement: Statement) -> None:
        super().__init__(net, objectives, limits)
        self.loads, self.statement, self.cases = loads, statement, len(loads.chance)
        self.caps[np.equal(limits, 0)] *= loads.growth.min(
            where=loads.growth > 0, initial=1
        )  # a case has part of a term

    def assignments(self, design: Design) -> Indices:
        """Return those of its cases in a row, with the unserved at the phantom."""
        served = design.assignments if isinstance(design, ScenarioDesign) else design.assignment
        return served.ravel()[: self.cases * len(self.net.demand)].astype(np.int32) % len(self.net.states)

    def record(self, finds: Designs, design: Design) -> None:
        record_cases(self.net, self.loads, finds, self.members(design.is_open), self.assignments(design))
