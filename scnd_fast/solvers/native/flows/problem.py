"""A `Problem` whose flows vary."""

from functools import cached_property

import numpy as np

from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.statement import Statement
from scnd_kernels.flows.terms import Flows
from scnd_kernels.network import Net


class FlowProblem(Problem):
    def __init__(self, statement: Statement, net: Net, flows: Flows) -> None:
        self.statement, self.flows = statement, flows
        inbound = net.plants.inbound
        dearest = inbound.max(axis=(1, 2), where=inbound < np.inf, initial=0.0)[net.layer] if inbound.size else 0.0
        super().__init__(net, statement.objectives, statement.limits, beyond_lanes=dearest * net.total_demand)

    @cached_property
    def units(self) -> list[float]:
        return [0.0] * len(self.caps)
