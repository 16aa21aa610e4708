"""A `Problem` whose flows vary."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.problem import Problem
from scnd_kernels.flows.terms import Flows
from scnd_kernels.network import Net


class Statement(NamedTuple):
    """A problem in the model's terms, as HiGHS needs it."""

    network: Instance
    rows: Sequence[Mix]
    peaks: Sequence[tuple[Mix, float]]
    """The caps on largest values."""


class FlowProblem(Problem):
    def __init__(self, statement: Statement, net: Net, flows: Flows, objectives: int, limits: list[float]) -> None:
        self.statement, self.flows = statement, flows
        inbound = net.plants.inbound
        dearest = inbound.max(axis=(1, 2), where=inbound < np.inf, initial=0.0)[net.layer] if inbound.size else 0.0
        super().__init__(net, objectives, limits, beyond_lanes=dearest * net.total_demand)

    @cached_property
    def units(self) -> list[float]:
        return [0.0] * len(self.caps)
