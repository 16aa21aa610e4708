"""Add the load rows to a problem that is being formulated, and choose its team."""

from collections.abc import Callable

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.objectives import objectives_of
from scnd_fast.model.scope import Scope
from scnd_fast.solvers.native import phantom, uncertain
from scnd_fast.solvers.native.loads.coupled import CoupledLoads
from scnd_fast.solvers.native.loads.one_layer import OneLayerLoads
from scnd_fast.solvers.native.loads.problem import LoadProblem, Statement
from scnd_fast.solvers.native.loads.rows import Rows, loads_of, most_open, tightest
from scnd_fast.solvers.native.loads.several_layers import SeveralLayersLoads
from scnd_kernels.network import Net


def pose(
    statement: Statement,
    demand: Floats,
    capacity: Floats,
    make_net: Callable[..., Net],
    objectives: int,
    limits: list[float],
) -> LoadProblem:
    """Args:
    demand: the expected one.
    capacity: what the caps leave for that.
    make_net: `new_net` with the arguments for that demand, of which some may be replaced.
    """
    network = statement.network
    phantoms, real = int(phantom.is_needed(network)), Rows(demand, capacity[: network.num_sites])
    changes: dict[str, object] = {"most": most_open(network, network.most_open) + phantoms}
    if (listed := tightest(network, real)) is not real:
        changes |= {"demand": listed.need, "capacity": np.append(listed.room, [np.inf] * phantoms), "basis": None}
    net = make_net(**changes, whole=not uncertain.is_reassigned(network))
    loads = loads_of(network, _capacities(statement, real.room), len(net.states))
    problem = LoadProblem(net, objectives, limits, loads, statement)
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
        for goal, limit in statement.peaks:
            ((name, factor),) = goal.items()
            objectives_of(network)[name].narrow(case, scopes[-1], limit / factor)  # type: ignore[attr-defined]
        if scopes[-1].capacity is case.capacity:
            return network.capacity
    return np.array([scope.capacity for scope in scopes]) if scopes else network.capacity
