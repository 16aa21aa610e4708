"""A `Problem` with load rows, with flows that vary, or with rules that it only relaxes."""

from functools import cached_property
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.rows import own_surcharges
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.layers import Layers, inbound_lanes
from scnd_fast.solvers.decomposition.loads.rows import (
    Rows,
    as_one_case,
    least_loads,
    loads_of,
    most_open,
    out_of_reach,
    tightest,
    usable_supply,
)
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.statement import Statement
from scnd_kernels.archive import Designs
from scnd_kernels.loads.screening import record_cases
from scnd_kernels.loads.solutions import most_parts
from scnd_kernels.network import CLOSED, FREE, OPEN, Net, Plants, new_net
from scnd_kernels.tolerance import EQUAL, FIT, LAST_DIGITS, TIE


class LoadProblem(Problem):
    def __init__(self, statement: Statement) -> None:
        structure = statement.structure
        self.is_relaxed = plan.subproblem_for(structure) == "relaxed"
        self.is_discrete = not (structure.flows_vary or self.is_relaxed)
        super().__init__(statement)
        loads, self.cases = self.loads, len(self.loads.chance)
        self.flows = self.cases * (loads.supplies.shape[2] + 3 * most_parts(self.net, loads))
        least_part = loads.growth.min(where=loads.growth > 0, initial=1)  # of a lane's term, in one case
        self.caps[np.equal(self.limits, 0)] *= least_part
        if structure.flows_vary:  # each limit includes a tolerance of `TIE` or more
            np.multiply(
                self.limits, (1 + LAST_DIGITS) / (1 + TIE), out=loads.exact_caps, where=np.greater(self.limits, 0)
            )

    def _new_net(self, arguments: dict[str, Any], layers: Layers) -> Net:
        structure, lanes = self.statement.structure, layers.lanes
        demands, sites = structure.demands, len(structure.states)
        for at, step, limit in zip(layers.layer, layers.rate, self.limits, strict=True):
            if step and not limit and structure.flows_vary:  # however small, a flow there would break a cap of 0
                lanes[:, lanes[at] > 0] = np.inf
        dummies, mean = lanes.shape[1] - sites, Rows(demands.mean, arguments["capacity"][:sites])
        self.loads = loads = loads_of(structure, layers, self.is_relaxed)
        arguments |= {"most": most_open(structure) + dummies, "whole": structure.whole and not self.is_relaxed}
        least, usable = least_loads(structure), np.inf > lanes[0, :sites, : len(demands.mean)].T
        if (short := out_of_reach(structure, usable) & (structure.states == FREE)).any():
            arguments["states"] = np.append(np.where(short, CLOSED, structure.states), [OPEN] * dummies).astype(np.int8)
        is_small = demands.amounts.size <= plan.FEW_CASE_CUSTOMERS and self.is_discrete
        if demands.assignments > 1 and len(lanes) > 1 and is_small:
            tiled, growth = np.tile(lanes, demands.assignments), loads.stretch[:-1].T[:, None, :, None] * demands.growth
            np.multiply(tiled, growth.reshape(len(lanes), 1, -1), out=tiled, where=tiled < np.inf)
            arguments |= {"lanes": tiled, "demand": (demands.weights[:, None] * demands.amounts).ravel(), "basis": None}
            self.loads = as_one_case(loads)
        elif demands.assignments > 1:
            worst = lanes.max(axis=1, where=lanes < np.inf, initial=0).sum(axis=1)
            arguments |= {"whole": False, "headroom": worst * (loads.stretch.max(axis=0) - 1)}
        elif structure.plants is None and not least.any() and (listed := tightest(structure, mean)) is not mean:
            arguments |= {"demand": listed.need, "capacity": np.append(listed.room, [np.inf] * dummies), "basis": None}
        net = new_net(**arguments) if structure.plants is None else self._with_plants(arguments)
        net.least_shares[:sites] = (least / (demands.mean.sum() or 1.0) * (1 - 2 * EQUAL)).clip(max=2)
        return net

    def _with_plants(self, arguments: dict[str, Any]) -> Net:
        """The plants follow the customers in the lanes, with what a unit adds."""
        structure, lanes, rates = self.statement.structure, arguments["lanes"], arguments["rate"].copy()
        assert structure.plants is not None
        (customers, sites), supply = structure.allowed.shape, usable_supply(structure)
        inbound, total = lanes[:, :, customers:].copy(), self.case.demand.sum()
        np.copyto(inbound[:, :sites], np.inf, where=~inbound_lanes(structure.plants).T)
        headroom = arguments.get("headroom", 0) + total * inbound.max(axis=(1, 2), where=inbound < np.inf, initial=0)
        net = new_net(**arguments | {"lanes": lanes[:, :, :customers].copy(), "headroom": headroom})
        scales = {at: old / new for at, old, new in zip(net.layer, rates, net.rate, strict=True) if new}
        for at, scale in scales.items():
            inbound[at] *= scale
        whole_supply = np.multiply(inbound, supply, out=inbound.copy(), where=inbound < np.inf)
        self.loads.supplies[:] = np.tile(whole_supply, self.loads.balances)
        net.units[:], unit = 0, total / net.total_demand if net.total_demand else 1.0
        per_unit = np.ascontiguousarray(inbound.transpose(0, 2, 1) * unit)
        return net.replace(plants=Plants(supply=supply / unit * (1 + FIT), inbound=per_unit, supplied=sites))

    def _most_surcharge(self) -> Floats | float:
        structure, rows = self.statement.structure, self.statement.rows
        ranges = own_surcharges(structure) if structure.milp_rules else {}
        return sum(most * np.array([row.get(name, 0.0) for row in rows]) for name, (_, most) in ranges.items())

    @cached_property
    def units(self) -> list[float]:
        return [0.0] * len(self.caps) if self.is_relaxed else super().units

    def record(self, finds: Designs, design: Design) -> None:
        served = design.assignments if isinstance(design, ScenarioDesign) else design.assignment
        sites = served.ravel()[: self.cases * len(self.net.demand)] % len(self.net.states)
        solutions, scratch = sites.reshape(self.cases, -1).astype(np.float64), np.empty(len(sites), np.int32)
        record_cases(self.net, self.loads, finds, self.members(design.is_open), solutions, scratch)
