"""Networks under another demand, and seeded demand scenarios."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import MAX_MATRIX


def demand_changes(network: Instance, demand: Floats) -> dict[str, Any]:
    """Return the arguments of `network.replace` that give it this demand.

    A lane's own cost and emissions are for the customer's whole demand, so they grow in step with it. Where the
    old demand is 0 they give no value per unit, and stay as they are.
    """
    growth = np.divide(demand, network.demand, out=np.ones_like(demand), where=network.demand > 0)[:, None]
    own = {"lane_cost": network.lane_cost, "lane_emissions": network.lane_emissions}
    changes = {"demand": demand} | {field: lanes * growth for field, lanes in own.items() if lanes is not None}
    changes["extra"] = {
        name: terms if terms.lane is None else replace(terms, lane=terms.lane * growth)
        for name, terms in network.extra.items()
    }
    return changes


def noisy_demand(network: Instance, *, noise: float, count: int, correlation: float, seed: int) -> Floats:
    """Return scenarios × customers: each demand times a log-normal factor of mean 1 and standard deviation `noise`.

    `correlation` is that of the factors' logarithms between any two customers. More scenarios extend fewer.
    """
    spread = math.sqrt(math.log1p(checks.amount("noise", noise) ** 2))
    count, shared = checks.count("count", count), checks.amount("correlation", correlation)
    if shared > 1:
        raise InputError(f"correlation is {shared:g}; it must be between 0 and 1")
    if count * network.num_customers > MAX_MATRIX:
        raise InputError(f"{count:,} scenarios × {network.num_customers:,} customers is past {MAX_MATRIX:,} values")
    random = np.random.default_rng(checks.count("seed", seed, least=0))
    draws = random.standard_normal((count, 1 + network.num_customers))
    shocks = math.sqrt(shared) * draws[:, :1] + math.sqrt(1 - shared) * draws[:, 1:]
    return network.demand * np.exp(spread * shocks - spread**2 / 2)
