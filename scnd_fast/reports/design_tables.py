"""The tables of one design, as columns: its sites, its lanes to customers and from plants, and its scenarios.

Under scenarios, the amounts in the other tables are expectations.
"""

from collections.abc import Callable, Sequence

import numpy as np

from scnd_fast.io.sheets import Columns
from scnd_fast.model import measures
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.model.plants import TERMS
from scnd_fast.model.rules.reliability import safe_loads
from scnd_fast.model.rules.resources import usage
from scnd_fast.model.rules.shortage_cost import prices
from scnd_fast.reports.traffic import divides_demand, inbound, traffic

_WITHOUT_LANE_TERMS = ("sites_open", "unserved_share")


def site_columns(design: Design, names: Sequence[str]) -> Columns:
    """A row for every site, open or not. Each objective's column sums to the design's value, shortage aside."""
    network, legs, count = design.network, design.legs, design.network.num_sites
    capacity, sums = _limits(network.capacity), _sums(network, names)
    columns = {
        "site": network.site_ids,
        "open": design.is_open,
        "customers": np.bincount(legs.sites, minlength=count),
        "load": design.loads,
        "capacity": capacity,
        "utilisation": design.loads / np.where(capacity > 0, capacity, np.nan),
    }
    if network.reliability is not None:
        columns["safe_load"] = safe_loads(design)
    for name, resource in network.resources.items():
        columns |= {f"load_{name}": usage(design, resource), f"capacity_{name}": _limits(resource.capacity)}
    for (name, objective), values in zip(sums.items(), measures.lane_values(design, list(sums)), strict=True):
        columns[name] = objective.site_terms(network) * design.is_open + np.bincount(legs.sites, values, count)
    parts = {}
    if network.plants is not None:
        parts = {("inbound", name): (network.plants.rates(name) * design.drawn).sum(axis=0) for name in TERMS}
    if network.closing_cost is not None:
        parts["closing", "cost"] = network.closing_cost * ~design.is_open
    for (part, name), values in parts.items():
        columns |= {name: columns[name] + values, f"{part}_{name}": values}
    return columns


def assignment_columns(design: Design, names: Sequence[str]) -> Columns:
    """A row for each lane in use, with what it adds to each objective, and one without a site for each shortage."""
    network, lanes, sums = design.network, traffic(design), _sums(design.network, names)
    columns: Columns = {
        "customer": named(network.customer_ids, lanes.customer),
        "site": named(network.site_ids, lanes.site),
        "demand": measures.mean_demand(network)[lanes.customer],
    }
    if divides_demand(network):
        columns["quantity"] = lanes.quantity
    if network.has_distances:
        columns["distance"] = lanes.distance
    values = np.zeros((len(sums), len(lanes.site)))
    values[:, lanes.served] = measures.lane_values(design, list(sums))
    columns |= zip(sums, values, strict=True)
    if network.shortage_cost is not None:
        columns["shortage_cost"] = lanes.quantity * prices(network)[lanes.customer] * ~lanes.served
        columns["cost"] = columns["cost"] + columns["shortage_cost"]
    return columns


def inbound_columns(design: Design, names: Sequence[str]) -> Columns:
    plants, lanes = design.network.plants, inbound(design)
    return {
        "plant": named(plants.ids, lanes.plant),
        "site": named(design.network.site_ids, lanes.site),
        "quantity": lanes.quantity,
        **({} if plants.distance is None else {"distance": plants.distance[lanes.plant, lanes.site]}),
        **{name: plants.rates(name)[lanes.plant, lanes.site] * lanes.quantity for name in TERMS},
    }


def scenario_columns(design: Design, names: Sequence[str]) -> Columns:
    network, parts = design.network, design.scenarios
    sites, shares = np.array([measures.fullest_site(part) or (-1, np.nan) for part in parts]).T
    return {
        "scenario": network.scenarios.names,
        "probability": network.scenarios.probability,
        "demand": network.scenarios.demand.sum(axis=1),
        **dict(zip(names, measures.values(parts, names).T, strict=True)),
        "fullest_site": named(network.site_ids, sites.astype(np.int64)),
        "utilisation": shares,
    }


def design_tables(network: Instance) -> dict[str, Callable[[Design, Sequence[str]], Columns]]:
    """Return the tables that this network's designs have. Each takes a design and the objectives to show."""
    return {
        "sites": site_columns,
        "assignments": assignment_columns,
        **({} if network.plants is None else {"inbound": inbound_columns}),
        **({} if network.scenarios is None else {"scenarios": scenario_columns}),
    }


def named(ids: Sequence[str], indices: Indices) -> list[str | None]:
    """An index of -1 has no name."""
    return list(map([*ids, None].__getitem__, indices.tolist()))


def _sums(network: Instance, names: Sequence[str]) -> dict[str, Sum]:
    objectives = {name: network.objective(name) for name in names if name not in _WITHOUT_LANE_TERMS}
    return {name: objective for name, objective in objectives.items() if isinstance(objective, Sum)}


def _limits(capacity: Floats) -> Floats:
    return np.where(np.isfinite(capacity), capacity, np.nan)
