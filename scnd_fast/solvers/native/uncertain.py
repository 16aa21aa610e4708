"""Scenarios as the engine sees them: the network at its expected demand, and a growth of its lanes in each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.cases import case_of
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design
from scnd_fast.model.flows import UNSERVED
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Sum, objectives_of
from scnd_fast.model.objectives.kinds import Lanes
from scnd_fast.model.objectives.priced import Priced
from scnd_fast.model.scenario_design import AssignedDesign
from scnd_fast.solvers.native import phantom

_SHARES = ("demand_share_beyond", "unserved_share")  # of each scenario's own total


def expected(network: Instance) -> Instance:
    if (scenarios := network.scenarios) is None:
        return network
    case, totals = case_of(network, scenarios.mean), scenarios.demand.sum(axis=1, keepdims=True)
    vars(case)["demand_shares"] = scenarios.probability @ (scenarios.demand / np.where(totals > 0, totals, 1.0))
    return case


def is_reassigned(network: Instance) -> bool:
    return network.scenarios is not None and network.scenarios.reassign and len(network.scenarios) > 1


def growth(network: Instance) -> Floats:
    """Return scenarios × customers: the share of the customer's expected lane terms that falls to each scenario."""
    scenarios, mean = network.scenarios, network.scenarios.mean
    ratios = np.divide(scenarios.demand, mean, out=np.ones(scenarios.demand.shape), where=mean > 0)
    return ratios * scenarios.probability[:, None]


def supports(network: Instance, goals: Sequence[Mix]) -> bool:
    if network.scenarios is None:
        return True
    known = objectives_of(network)
    sums = [one for name in set(STANDARD).union(network.limits, *goals) if isinstance(one := known[name], Sum)]
    return all(_follows_demand(network, one) for one in sums)


def _follows_demand(network: Instance, objective: Sum) -> bool:
    """Whether the expected demand gives its expected lanes and, if they are reassigned, `growth` each scenario's."""
    if objective.name in _SHARES:
        return not is_reassigned(network)
    if isinstance(objective, Priced):  # a lane's own value does not grow from a demand of 0
        return not is_reassigned(network) or objective.terms(network).lane is None or bool(network.demand.all())
    return objective.lane_rate(network) is not None


def designs_of(network: Instance, members: NDArray[np.int8], assignments: Indices) -> list[Design]:
    """Score designs that have an assignment for each scenario in a row, or one for all."""
    mean, designs, count = expected(network), list[Design](), network.num_sites
    customers, factors = np.arange(network.num_customers), growth(network) if is_reassigned(network) else 1.0
    for is_open, served in zip(members[:, :count], assignments, strict=True):
        served = np.where(served == count, UNSERVED, served).reshape(-1, len(customers))
        lanes, values = Lanes.between(customers, served), network.site_terms @ is_open
        values += [(one.lane_terms(mean, lanes) * factors).sum(where=served != UNSERVED) for one in STANDARD_SUMS]
        if phantom.is_needed(network):
            values[0] += phantom.closing_costs(network) @ (1 - is_open)
            values[0] += (phantom.lane_terms(mean, {"cost": 1.0}) * factors * (served == UNSERVED)).sum()
        each = np.broadcast_to(served, network.scenarios.demand.shape)
        designs.append(AssignedDesign(network, np.flatnonzero(is_open).tolist(), each, values))
    return designs
