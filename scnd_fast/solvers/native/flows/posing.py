"""Pose a `FlowProblem`."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.solvers.native import phantom
from scnd_fast.solvers.native.draft import Draft
from scnd_fast.solvers.native.flows.archive import FlowArchive
from scnd_fast.solvers.native.flows.problem import FlowProblem
from scnd_fast.solvers.native.flows.team import Routers
from scnd_fast.solvers.native.inbound import inbound_lanes
from scnd_fast.solvers.native.statement import Cap, state
from scnd_kernels.flows.terms import Flows
from scnd_kernels.network import Net, Plants
from scnd_kernels.tolerance import FIT, LIMIT_SLACK, MOST_UNITS, ROUNDING, TIE
from scnd_kernels.units import common_unit

_SLIGHT = 1e-3  # where flows move a value by less than this share of its cap, the tolerance buys more than crumbs


def _slack(network: Instance, name: str) -> float:
    """Flows would spend a tolerance on crumbs, so a value that varies with them gets little."""
    objective = network.objective(name)
    if not isinstance(objective, Sum):
        return FIT if network.split and name == "largest_site_share" else LIMIT_SLACK
    moved = 0.0 if network.plants is None else network.plants.rates(name).max() * network.demand.sum()
    if network.split:
        moved += objective.lane_terms(network).max(axis=1).sum() + phantom.lane_terms(network, {name: 1.0}).sum()
    return TIE if moved > _SLIGHT * network.limits[name] else LIMIT_SLACK


def pose(network: Instance, goals: Sequence[Mix], caps: Sequence[Cap]) -> FlowProblem:
    """Each cap includes a tolerance of `TIE` or more."""
    statement = state(network, goals, caps, partial(_slack, network))
    draft, limits = Draft(statement), statement.limits
    (values, layer, rate), make_net = draft.layers, draft.make_net
    for at, step, limit in zip(layer, rate, limits, strict=True):
        if step and not limit:  # any flow over such a lane would break a cap of 0, however small it is
            values[:, values[at] > 0] = np.inf
    lanes = np.ascontiguousarray(values[:, :, : network.num_customers])
    net = _split_net(network.demand, draft.capacity, lanes, make_net) if network.split else make_net(lanes=lanes)
    if network.plants is not None:
        unit = network.demand.sum() / net.total_demand if net.total_demand else 1.0
        inbound = values[:, :, network.num_customers :].transpose(0, 2, 1).copy()
        np.copyto(inbound[:, :, : network.num_sites], np.inf, where=~inbound_lanes(network))
        for at, scale in {at: old / new for at, old, new in zip(layer, rate, net.rate, strict=True) if new}.items():
            inbound[at] *= scale * unit
        net = net.replace(
            plants=Plants(supply=_supply(network, net, unit), inbound=inbound, supplied=network.num_sites)
        )
    flows = Flows(whole=(net.demand == 0) | (not network.split), aims=np.divide(limits, 1 + TIE))
    problem = FlowProblem(statement, net, flows)
    problem.team, problem.archive = Routers, FlowArchive
    return problem


def _split_net(demand: Floats, capacity: Floats, lanes: Floats, make_net: Callable[..., Net]) -> Net:
    """Count in whole units where demands and capacities have any. Flows are then exact, and need no tolerance."""
    unit = common_unit(np.append(demand, capacity))
    if not unit or demand.sum() >= unit * MOST_UNITS**1.5:
        return make_net(lanes=lanes, whole=False)
    net = make_net(lanes=lanes, whole=False, demand=np.rint(demand / unit), capacity=np.rint(capacity / unit))
    np.floor(net.capacity, out=net.capacity)
    return net


def _supply(network: Instance, net: Net, unit: float) -> Floats:
    """Whole units add up exactly. Other amounts get the tolerance of a capacity."""
    supply = np.minimum(network.plants.supply / unit, 2 * net.total_demand)
    exact = np.rint(supply)
    is_exact = (abs(supply - exact) <= ROUNDING * supply) & (net.demand % 1 == 0).all()
    return np.where(is_exact, exact, supply * (1 + FIT / 2))
