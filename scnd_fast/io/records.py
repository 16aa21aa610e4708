"""A network as every file format holds it: settings, columns of customers and of sites, and a list of lanes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.io.source import MAX_ROWS, Faults
from scnd_fast.model import checks, geometry
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import FIELDS, Instance, require_size

FORMAT = "scnd-instance"
VERSION = 1
SITE_AMOUNTS = ("capacity", "fixed_cost", "fixed_emissions", "handling_cost", "handling_emissions")

Columns = dict[str, list[Any]]
"""Values by column name; `None` is a value left out."""


class Lanes(NamedTuple):
    """The lanes that a file lists, each pair at most once. NaN is a value left out."""

    customer: NDArray[np.int64]
    site: NDArray[np.int64]
    distance: Floats
    cost: Floats
    emissions: Floats
    allowed: NDArray[np.bool_]


def build_network(fields: Mapping[str, Any], lanes: Lanes | None, changes: Mapping[str, Any]) -> Instance:
    """Make the network from a file's arguments of `Instance`, its lanes, and the caller's changes to both."""
    for field in changes:
        checks.choice("an option", field, FIELDS)
    fields = {**fields, **changes}
    shape = len(fields["customer_ids"]), len(fields["site_ids"])
    require_size(*shape)
    faults = Faults()
    if lanes is None and fields.get("customer_xy") is None and "distance" not in fields:
        faults.add("there are no distances: give x and y, or lat and lon, for customers and sites, or list lanes")
    check_rates(fields, lanes, faults)
    faults.raise_any()
    return Instance(**(fields if lanes is None else _lane_matrices(fields, lanes, shape) | fields))


def check_rates(fields: Mapping[str, Any], lanes: Lanes | None, faults: Faults) -> None:
    """A rate is never assumed. It may be left out only where every allowed lane has its own value."""
    for rate, own in (("cost_rate", "cost"), ("emission_rate", "emissions")):
        if fields.get(rate) is not None or f"lane_{own}" in fields:
            continue
        cause = ""
        if lanes is not None and not (blank := np.isnan(getattr(lanes, own))).all():
            lacking = np.count_nonzero(blank & lanes.allowed)
            if fields.get("customer_xy") is not None:
                lacking += len(fields["customer_ids"]) * len(fields["site_ids"]) - len(blank)
            if lacking <= 0:
                continue
            cause = f", and {lacking:,} of the lanes have no {own} of their own"
        faults.add(
            f"{rate} is missing{cause}: give the rate per unit of demand and of distance (0 for none), "
            f"as a setting or with --{rate.replace('_', '-')}"
        )


def repeated_lanes(customer: NDArray[np.int64], site: NDArray[np.int64]) -> list[tuple[int, int]]:
    """Return (position, earlier position) for each pair listed again. Negative indices are passed over."""
    known = np.flatnonzero((customer >= 0) & (site >= 0))
    keys = customer[known] * (site.max(initial=0) + 1) + site[known]
    order = known[np.argsort(keys, kind="stable")]
    again = np.flatnonzero(np.diff(np.sort(keys)) == 0)
    return sorted(zip(order[again + 1].tolist(), order[again].tolist(), strict=True))


def require_version(version: Any) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or version % 1 or version < 1:
        raise InputError(f"version must be a whole number, such as {VERSION}, not {version!r}")
    if version > VERSION:
        raise InputError(f"the file has format version {version}, but this release reads {VERSION}; upgrade scnd-fast")


def settings_of(network: Instance) -> dict[str, Any]:
    """Return the settings; `None` is a rule that is not set."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": network.name,
        "max_open": network.max_open,
        "cost_rate": network.cost_rate,
        "emission_rate": network.emission_rate,
        "min_open": network.min_open or None,
        "max_distance": network.max_distance,
        "circuity": None if network.circuity == 1 else network.circuity,
    }


def customers_of(network: Instance) -> Columns:
    places = _positions(network.customer_xy, network.geographic)
    return {"id": list(network.customer_ids), **places, "demand": _plain(network.demand)}


def sites_of(network: Instance) -> Columns:
    columns = {"id": list(network.site_ids), **_positions(network.site_xy, network.geographic)}
    for name in SITE_AMOUNTS:
        values = getattr(network, name)
        columns[name] = _plain(values) if values.any() or "handling" not in name else [None] * len(values)
    return columns | {"status": [None if word == "candidate" else word for word in network.status]}


def lanes_of(network: Instance) -> Columns:
    """Return the lanes that differ from what positions and rates alone would give."""
    implied = network.distance_from_positions()
    own_distance = np.isfinite(network.distance) if implied is None else network.distance != implied
    listed = own_distance | (False if implied is None else ~network.allowed)
    for own in (network.lane_cost, network.lane_emissions):
        if own is not None:
            listed |= ~np.ma.getmaskarray(own)
    if (count := np.count_nonzero(listed)) > MAX_ROWS:
        raise InputError(f"the network has {count:,} lanes to list, past the limit of {MAX_ROWS:,} for a file")
    at = np.nonzero(listed)
    distance = _plain(np.where(own_distance[at], network.distance[at], np.nan))
    if implied is not None:
        for row in np.flatnonzero(np.isinf(network.distance[at])):
            distance[row] = "unknown"  # leaving it out would mean the distance between the positions
    columns = {
        "customer": [network.customer_ids[customer] for customer in at[0].tolist()],
        "site": [network.site_ids[site] for site in at[1].tolist()],
        "distance": distance,
    }
    for name, own in (("cost", network.lane_cost), ("emissions", network.lane_emissions)):
        columns[name] = [None] * len(distance) if own is None else _plain(np.ma.filled(own[at], np.nan))
    return columns | {"allowed": [None if allowed else False for allowed in network.allowed[at].tolist()]}


def _lane_matrices(fields: Mapping[str, Any], lanes: Lanes, shape: tuple[int, int]) -> dict[str, Any]:
    located = fields.get("customer_xy") is not None
    if located:
        geographic = fields.get("geographic", False)
        ends = [geometry.positions(kind, fields[f"{kind}_xy"], geographic=geographic) for kind in ("customer", "site")]
        circuity = checks.amount("circuity", fields.get("circuity", 1.0))
        distance = geometry.distances(*ends, geographic=geographic, circuity=circuity)
    else:
        distance = np.full(shape, np.inf)
    at = lanes.customer, lanes.site
    distance[at] = np.where(np.isnan(lanes.distance), distance[at], lanes.distance)
    allowed = np.full(shape, located)
    allowed[at] = lanes.allowed
    matrices: dict[str, Any] = {"distance": distance, "allowed": allowed}
    for name, values in (("lane_cost", lanes.cost), ("lane_emissions", lanes.emissions)):
        if not np.isnan(values).all():
            own = np.full(shape, np.nan)
            own[at] = values
            matrices[name] = np.ma.masked_invalid(own, copy=False)
    return matrices


def _positions(xy: Floats | None, geographic: bool) -> Columns:
    if xy is None:
        return {}
    x, y = _plain(xy[:, 0]), _plain(xy[:, 1])
    return {"lat": y, "lon": x} if geographic else {"x": x, "y": y}


def _plain(values: Floats) -> list[Any]:
    """Whole numbers lose their ".0"; what is not finite is left out."""
    return [
        int(value) if value.is_integer() and abs(value) < 1e15 else value if math.isfinite(value) else None
        for value in values.tolist()
    ]
