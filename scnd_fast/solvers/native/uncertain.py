"""Scenarios as the engine sees them: the network at its expected demand, and a growth of its lanes in each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.cases import Case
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


def expected(network: Instance) -> Instance:
    return network if network.scenarios is None else Case(network, network.scenarios.mean)


def is_reassigned(network: Instance) -> bool:
    return network.scenarios is not None and network.scenarios.reassign and len(network.scenarios) > 1


def growth(network: Instance) -> Floats:
    """Return scenarios × customers: the share of the customer's expected lane terms that falls to each scenario."""
    scenarios, mean = network.scenarios, network.scenarios.mean
    ratios = np.divide(scenarios.demand, mean, out=np.ones(scenarios.demand.shape), where=mean > 0)
    return ratios * scenarios.probability[:, None]


def supports(network: Instance, goals: Sequence[Mix]) -> bool:
    """Each sum's lanes must grow with the demand. Where it is reassigned, all must be multiples of one another."""
    if network.scenarios is None:
        return True
    known, reassigned = objectives_of(network), is_reassigned(network)
    for objective in (known[name] for name in set(STANDARD).union(network.limits, *goals)):
        plain = not isinstance(objective, Sum) or objective.lane_rate(network) is not None
        if objective.name == "unserved_share" or not (plain or (isinstance(objective, Priced) and not reassigned)):
            return False
    return not reassigned or network.shortage_cost is None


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
