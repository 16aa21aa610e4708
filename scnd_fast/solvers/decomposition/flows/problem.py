"""A `Problem` whose flows vary, or whose rules a transport LP relaxes."""

from functools import cached_property
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.rows import own_surcharges
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.statement import Statement
from scnd_kernels.flows.terms import Flows
from scnd_kernels.network import Net
from scnd_kernels.tolerance import MOST_UNITS, TIE
from scnd_kernels.units import common_unit


class FlowProblem(Problem):
    is_discrete = False

    def __init__(self, statement: Statement) -> None:
        """Each cap includes a tolerance of `TIE` or more."""
        self.is_relaxed = plan.subproblem_for(statement.structure) == "relaxed"
        self._is_whole = statement.structure.whole and not self.is_relaxed
        super().__init__(statement)
        whole = ((self.net.demand == 0) | self._is_whole) & (not self.is_relaxed)
        self.flows = Flows(whole=whole, aims=np.divide(self.limits, 1 + TIE), is_relaxed=self.is_relaxed)

    def _new_net(self, arguments: dict[str, Any]) -> Net:
        """Count in whole units where demands and capacities have any. Flows are then exact, and need no tolerance."""
        lanes, demand, capacity = arguments["lanes"], arguments["demand"], arguments["capacity"]
        for at, step, limit in zip(arguments["layer"], arguments["rate"], self.limits, strict=True):
            if step and not limit:  # any flow over such a lane would break a cap of 0, however small it is
                lanes[:, lanes[at] > 0] = np.inf
        unit = 0.0 if self._is_whole or self.is_relaxed else common_unit(np.append(demand, capacity))
        if not unit or demand.sum() >= unit * MOST_UNITS**1.5:
            return self._with_plants(arguments | {"whole": self._is_whole})
        net = self._with_plants(
            arguments | {"whole": False, "demand": np.rint(demand / unit), "capacity": np.rint(capacity / unit)}
        )
        np.floor(net.capacity, out=net.capacity)
        return net

    def _most_beyond_lanes(self) -> Floats | float:
        structure, most = self.statement.structure, super()._most_beyond_lanes()
        for name, (_, surcharge) in own_surcharges(structure).items() if structure.milp_rules else ():
            most = most + surcharge * np.array([row.get(name, 0.0) for row in self.statement.rows])
        return most

    @cached_property
    def units(self) -> list[float]:
        return [0.0] * len(self.caps)
