"""A network, and a design of it, under another demand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_fast.errors import InfeasibleError, NoDesignError
from scnd_fast.model.cases import case_of
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import Legs
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenario_design import under
from scnd_fast.solvers.infeasibility import check_feasible
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.search import minimise


def with_demand(network: Instance, demand: Floats, sites: Sequence[int] | None = None) -> Instance:
    """Return the network with this demand for certain, and with just these sites open if any are given."""
    changes: dict[str, Any] = {"limits": network.limits}
    if sites is not None:
        status = ["open" if site in sites else "closed" for site in range(network.num_sites)]
        changes |= {"status": status, "max_open": None, "min_open": 0}
    return case_of(network, demand).replace(**changes)


def scaled_demand(network: Instance, factor: float | Floats) -> Instance:
    """Return the network with every demand times its factor: in each scenario, its spread, and of each resource."""
    scenarios, spread = network.scenarios, network.demand_sd
    return case_of(network, network.demand * factor).replace(
        limits=network.limits,
        scenarios=scenarios and replace(scenarios, demand=scenarios.demand * factor),
        demand_sd=None if spread is None else spread * factor,
        reliability=network.reliability if np.any(factor) else None,
        resources={name: replace(one, demand=one.demand * factor) for name, one in network.resources.items()},
    )


def held_lanes(design: Design) -> Indices | Legs:
    """Return what stays when the demand changes: the shares of split flows, and else each customer's main site."""
    return design.legs if design.network.split else design.assignment


def hold(network: Instance, sites: Sequence[int], lanes: Indices | Legs) -> Design:
    """Score `held_lanes` under the network's demand."""
    return score(network, list(sites), under(lanes, network))


def reassign(network: Instance, goal: Mix, eps: float, seconds: float | None) -> tuple[Design, bool]:
    """Return the best design, and whether that is proven. Unlike `solve`, it spends no time on why there is none."""
    check_feasible(network)
    outcome = minimise(network, [goal], eps, Budget(seconds, threads=1))
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    if not outcome.designs:
        raise InfeasibleError if outcome.status == "proven" else NoDesignError
    return outcome.designs[0], outcome.status == "proven"
