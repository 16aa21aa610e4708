"""Turn what a caller says about a design, in ids or indices, into a scored design."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks, labels
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import UNSERVED, Legs
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenario_design import ScenarioDesign, held, under
from scnd_kernels.tolerance import EQUAL


def evaluate(
    network: Instance,
    assignment: Any = None,
    open_sites: Iterable[Any] | None = None,
    *,
    flows: Iterable[Any] | None = None,
    inbound: Iterable[Any] | None = None,
) -> Design:
    """Score an assignment, or flows. The design's `violations` name the rules that it breaks.

    A customer, site or plant is an index, or an id as text.

    Args:
        assignment: a site for each customer in order, or a mapping from customer id to site. With `shortage_cost`,
            -1 or `None` leaves a customer unserved. With scenarios, it holds in all, or is a list of one for each.
            It may also be a design of a variant of this network, whose sites and shares are matched by id.
        open_sites: by default, the sites that serve someone and those whose status is "open".
        flows: in place of an assignment, rows of customer, site and quantity.
        inbound: rows of plant, site and quantity; by default the cheapest way to supply the sites.
    """
    if (assignment is None) == (flows is None):
        raise InputError("give either an assignment, or flows: rows of customer, site and quantity")
    if isinstance(assignment, Design):
        if open_sites is not None or inbound is not None:
            raise InputError("a design has its own open sites and inbound flows; give its assignment to change those")
        return _carried_over(assignment, network)
    if hasattr(assignment, "iloc") and assignment.ndim == 1:
        sites = labels.in_order("assignment", assignment, network.axes("customers")).tolist()
        assignment = [site if site == site else None for site in sites]
    if network.scenarios is not None and _is_nested(assignment):
        return _by_scenario(network, assignment, open_sites)
    served = _assignment(network, assignment) if flows is None else _legs(network, flows)
    if open_sites is None:
        used = served.sites if isinstance(served, Legs) else served[served != UNSERVED]
        opened = set(used.tolist()) | {site for site, word in enumerate(network.status) if word == "open"}
    else:
        opened = set(_indices("open_sites", open_sites, "site", network.site_ids).tolist())
    if network.scenarios is None:
        return score(network, sorted(opened), served, None if inbound is None else _drawn(network, inbound))
    if inbound is not None:
        raise InputError("inbound flows differ between scenarios; leave them out, and the cheapest are taken")
    return held(network, sorted(opened), served)


def _carried_over(design: Design, network: Instance) -> Design:
    """Each customer keeps its shares of whatever it now needs. One that the design does not know gets nothing."""
    if design.scenarios and len(design.scenarios) == len(network.cases):
        return ScenarioDesign(network, list(map(_carried_over, design.scenarios, network.cases)))
    before, legs = design.network, design.legs
    if design.scenarios and not before.split:
        legs = Legs.whole(design.assignment, before.demand)
    customers, sites = _matched(before.customer_ids, network.customer_ids), _matched(before.site_ids, network.site_ids)
    if (customers < 0).all():
        raise InputError(f"none of the design's customers, such as {before.customer_ids[0]!r}, is in this network")
    used = np.append(np.flatnonzero(design.is_open), legs.sites)
    for site in used[sites[used] < 0][:1]:
        raise InputError(f"the design uses site {before.site_ids[site]!r}, which this network does not have")
    kept = np.flatnonzero(customers[legs.customers] >= 0)
    kept = kept[np.lexsort((sites[legs.sites[kept]], customers[legs.customers[kept]]))]
    served = Legs(customers[legs.customers[kept]], sites[legs.sites[kept]], legs.quantities[kept], legs.shares[kept])
    if not np.array_equal(before.demand[legs.customers[kept]], network.demand[served.customers]) or design.scenarios:
        served = under(served, network)
    opened = sorted(sites[list(design.open_sites)].tolist())
    if network.scenarios is not None:
        return held(network, opened, served)
    return _with_inbound_of(design, score(network, opened, served))


def _with_inbound_of(design: Design, scored: Design) -> Design:
    """Keep the design's inbound flows where they still fit. Otherwise the cheapest take their place."""
    before, network = design.network, scored.network
    if before.plants is None or network.plants is None or not set(before.plants.ids) <= set(network.plants.ids):
        return scored
    rows = [(before.plants.ids[plant], before.site_ids[site], amount) for plant, site, amount in design.inbound]
    kept = score(network, list(scored.open_sites), scored.legs, _drawn(network, rows))
    return kept if set(kept.violations) <= set(scored.violations) else scored


def _matched(ids: Sequence[str], others: Sequence[str]) -> Indices:
    """Return the index of each id among the others, or -1."""
    if ids == others:
        return np.arange(len(ids))
    index = {one: position for position, one in enumerate(others)}
    return np.array([index.get(one, -1) for one in ids], np.int64)


def _by_scenario(network: Instance, assignments: Any, open_sites: Iterable[Any] | None) -> Design:
    if len(assignments) != len(network.cases):
        raise InputError(f"assignment has {len(assignments)} rows for {len(network.cases)} scenarios")
    rows = list(zip(network.cases, assignments, strict=True))
    if open_sites is None:
        open_sites = {site for case, row in rows for site in evaluate(case, row).open_sites}
    open_sites = open_sites if isinstance(open_sites, str | np.ndarray) else list(open_sites)
    return ScenarioDesign(network, [evaluate(case, row, open_sites) for case, row in rows])


def _is_nested(assignment: Any) -> bool:
    rows = isinstance(assignment, list | tuple) or getattr(assignment, "shape", ())[1:] != ()
    return rows and len(assignment) > 0 and isinstance(assignment[0], list | tuple | Mapping | np.ndarray)


def _assignment(network: Instance, assignment: Any) -> Indices:
    if isinstance(assignment, Mapping):
        assignment = _in_customer_order(network, assignment)
    served_by = _indices("assignment", assignment, "site", network.site_ids, blanks=network.shortage_cost is not None)
    if len(served_by) != network.num_customers:
        raise InputError(f"assignment has {len(served_by)} entries for {network.num_customers} customers")
    return served_by


def _in_customer_order(network: Instance, assignment: Mapping[Any, Any]) -> list[Any]:
    sites = {str(customer): site for customer, site in assignment.items()}
    if unknown := sites.keys() - set(network.customer_ids):
        raise InputError(f"assignment names customer {min(unknown)!r}, which the network does not have")
    if missing := [customer for customer in network.customer_ids if customer not in sites]:
        raise InputError(f"assignment has no site for customer {missing[0]!r} ({len(missing)} missing in all)")
    return [sites[customer] for customer in network.customer_ids]


def _legs(network: Instance, flows: Iterable[Any]) -> Legs:
    customers, sites, quantities = _rows(network, "flows", flows, "customer", network.customer_ids)
    received = np.bincount(customers, quantities, network.num_customers)
    for customer in np.flatnonzero(received > network.demand * (1 + EQUAL))[:1]:
        raise InputError(
            f"flows give customer {network.customer_ids[customer]!r} {received[customer]:.12g}, "
            f"more than its demand of {network.demand[customer]:.12g}"
        )
    return Legs.carrying(customers, sites, quantities, network.demand)


def _drawn(network: Instance, inbound: Iterable[Any]) -> Floats | None:
    if network.plants is None:
        if isinstance(inbound, Sequence) and not inbound:
            return None
        raise InputError("inbound flows are given, but the network has no plants")
    plants, sites, quantities = _rows(network, "inbound", inbound, "plant", network.plants.ids)
    drawn = np.zeros((len(network.plants), network.num_sites))
    drawn[plants, sites] = quantities
    return drawn


def _rows(network: Instance, name: str, rows: Any, kind: str, ids: Sequence[str]) -> tuple[Indices, Indices, Floats]:
    """Check rows of a customer or a plant, a site and a quantity. Rows for the same lane add up."""
    keys = (kind, "site", "quantity")
    try:
        listed = [[row[key] for key in keys] if isinstance(row, Mapping) else row for row in rows]
        owners, sites, amounts = zip(*listed, strict=True) if listed else ((), (), ())
    except (TypeError, ValueError, KeyError):
        raise InputError(f"{name} must be rows of {kind}, site and quantity") from None
    count = network.num_sites
    lanes = _indices(name, owners, kind, ids) * count + _indices(name, sites, "site", network.site_ids)
    quantities = [checks.amount(f"the quantity in row {row + 1} of {name}", one) for row, one in enumerate(amounts)]
    lanes, of_row = np.unique(lanes, return_inverse=True)
    return lanes // count, lanes % count, np.bincount(of_row, quantities, len(lanes)).astype(np.float64)


def _indices(name: str, given: Any, kind: str, ids: Sequence[str], *, blanks: bool = False) -> Indices:
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} must be a flat list of {kind} indices or ids")
    if not (isinstance(given, np.ndarray) and given.dtype.kind in "iu"):
        by_id = {one: index for index, one in enumerate(ids)}
        given = np.array([UNSERVED if blanks and one is None else _index(name, one, kind, by_id) for one in given])
    outside = (given < (UNSERVED if blanks else 0)) | (given >= len(ids))
    if outside.any():
        raise InputError(f"{name} holds {kind} index {given[outside][0]:g}; {kind}s run from 0 to {len(ids) - 1}")
    return given.astype(np.int64)


def _index(name: str, given: Any, kind: str, by_id: Mapping[str, int]) -> float:
    if isinstance(given, str) and given in by_id:
        return by_id[given]
    if isinstance(given, int | float | np.integer | np.floating) and not isinstance(given, bool) and given % 1 == 0:
        return float(given)
    raise InputError(f"{name} holds {given!r}, which is neither the index nor the id of a {kind}")
