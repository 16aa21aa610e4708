"""Pose a `LoadProblem`, and choose its team."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.scope import Scope
from scnd_fast.solvers.native.draft import Draft
from scnd_fast.solvers.native.loads.coupled import CoupledLoads
from scnd_fast.solvers.native.loads.one_layer import OneLayerLoads
from scnd_fast.solvers.native.loads.problem import LoadProblem
from scnd_fast.solvers.native.loads.rows import Rows, as_one_case, loads_of, most_open, tightest
from scnd_fast.solvers.native.loads.several_layers import SeveralLayersLoads
from scnd_fast.solvers.native.statement import Cap, Statement, state

FEW_CUSTOMERS = 60
"""Over all scenarios. Up to here their sums are far from convex, and with several layers they make one case."""


def pose(network: Instance, goals: Sequence[Mix], caps: Sequence[Cap]) -> LoadProblem:
    statement = state(network, goals, caps)
    draft, scenarios = Draft(statement), network.scenarios
    lanes, phantoms = draft.layers.lanes, len(draft.capacity) - network.num_sites
    mean = Rows(network.demand if scenarios is None else scenarios.mean, draft.capacity[: network.num_sites])
    loads = loads_of(network, _capacities(statement, mean.room), len(draft.capacity))
    changes: dict[str, Any] = {"most": most_open(network, network.most_open) + phantoms}
    if len(loads.chance) > 1 and len(lanes) > 1 and scenarios.demand.size <= FEW_CUSTOMERS:
        tiled = np.tile(lanes, len(scenarios))
        np.multiply(tiled, loads.growth[:-1].ravel(), out=tiled, where=tiled < np.inf)
        changes |= {
            "lanes": tiled,
            "demand": (scenarios.probability[:, None] * scenarios.demand).ravel(),
            "basis": None,
        }
        loads = as_one_case(loads)
    elif (listed := tightest(network, mean)) is not mean:
        changes |= {"demand": listed.need, "capacity": np.append(listed.room, [np.inf] * phantoms), "basis": None}
    problem = LoadProblem(statement, draft.make_net(**changes, whole=len(loads.chance) == 1), loads)
    problem.team = OneLayerLoads if problem.one_layer else SeveralLayersLoads if problem.cases == 1 else CoupledLoads
    return problem


def _capacities(statement: Statement, for_mean: Floats) -> Floats:
    """A cap that lowers the capacities does so by each scenario's own demand."""
    network = statement.network
    if network.scenarios is None:
        return for_mean
    scopes = []
    for case in network.cases if statement.peaks else ():
        scopes.append(Scope(case.usable, case.capacity))
        statement.narrow(case, scopes[-1])
        if scopes[-1].capacity is case.capacity:
            return network.capacity
    return np.array([scope.capacity for scope in scopes]) if scopes else network.capacity
