"""Closing costs and shortage as one more site, the last, which is always open and counts toward no limit.

It pays every closing cost, and a site that opens earns its own back. Its lanes are the demand left unserved.
"""

import math

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.rules.shortage_cost import must_serve, prices
from scnd_fast.model.scope import Scope

RULES = frozenset({"closing_cost", "shortage_cost"})
_MOST_CANCELLED = 1e4  # closing costs against the least cost: rounding in their sum then stays far under `PRUNE`


def is_needed(network: Instance) -> bool:
    return any(rule.name in RULES for rule in network.rules)


def keeps_precision(network: Instance) -> bool:
    """Whether the cost is still exact enough once the closing costs have been added to it and taken off again."""
    if not (closing := closing_costs(network)).any():
        return True
    least = np.minimum(network.fixed_cost, closing).sum()
    if closing.sum() > _MOST_CANCELLED * least:
        served = network.lane_terms[0].min(axis=1, where=network.usable, initial=np.inf)
        unserved = np.where(must_serve(network), np.inf, lane_terms(network, {"cost": 1.0}))
        least += np.minimum(served, unserved).sum()
    return bool(closing.sum() <= _MOST_CANCELLED * least)


def widened(network: Instance, scope: Scope) -> Scope:
    """Return the scope with the phantom in it."""
    optional = ~must_serve(network)
    return Scope(
        np.column_stack([scope.usable, optional]),
        np.append(scope.capacity, math.fsum(network.demand[optional].tolist())),
        [(np.pad(marks, ((0, 0), (0, 1))), need) for marks, need in scope.covers],
        [np.append(marks, False) for marks in scope.groups],
    )


def site_terms(network: Instance, row: Mix, own: Floats) -> Floats:
    """Return a row's terms for all sites, given those that the real ones have without closing costs."""
    closing = row.get("cost", 0.0) * closing_costs(network)
    return np.append(own - closing, closing.sum())


def lane_terms(network: Instance, row: Mix) -> Floats:
    """Return what each customer adds to a row when it is left unserved."""
    if network.shortage_cost is None:
        return np.zeros(network.num_customers)
    shares = row.get("unserved_share", 0.0) * network.demand_shares * ~must_serve(network)
    return network.demand * (row.get("cost", 0.0) * prices(network)) + shares


def closing_costs(network: Instance) -> Floats:
    if network.closing_cost is None:
        return np.zeros(network.num_sites)
    return network.closing_cost * [word != "open" for word in network.status]
