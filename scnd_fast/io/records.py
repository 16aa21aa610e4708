"""A network as every file format holds it: settings, columns of customers and of sites, and a list of lanes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.io import plants
from scnd_fast.io.source import MAX_ROWS, Faults
from scnd_fast.model import checks, geometry, prices
from scnd_fast.model.changes import MATRICES
from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Table
from scnd_fast.model.fields import ARGUMENTS, declared, declared_for, fold, format_version
from scnd_fast.model.instance import Instance, built
from scnd_fast.model.lanes import LaneTable, Positions, has_value, held, require_size

FORMAT = "scnd-instance"
VERSION = 3
"""The newest that this release reads. A network is written in the oldest that can hold it."""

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
    more: Mapping[str, Floats] = {}
    """Further columns, by the names of their fields."""

    @property
    def priced_only(self) -> bool:
        """Whether the lanes have prices, and none has a distance."""
        return bool(np.isnan(self.distance).all() and not self.lacking("cost").all())

    def lacking(self, objective: str) -> NDArray[np.bool_]:
        """For each lane, whether it has no cost, or no emissions, of its own: neither whole nor per unit."""
        return np.isnan(getattr(self, objective)) & np.isnan(self.more.get(f"lane_unit_{objective}", np.nan))


def build_network(fields: Mapping[str, Any], lanes: Lanes | None, changes: Mapping[str, Any]) -> Instance:
    """Make the network from a file's values by the names of their fields, its lanes, and the caller's changes."""
    fields = {**fields, **changes}
    settings = {field.column: field.name for field in declared("settings", fields)}
    for name in changes:
        checks.choice("an option", name, dict.fromkeys([*ARGUMENTS, *settings]))
    fields |= {settings[name]: value for name, value in changes.items() if name in settings}
    shape = len(fields["customer_ids"]), len(fields["site_ids"])
    require_size(*shape)
    faults = Faults()
    if lanes is None and fields.get("customer_xy") is None and fields.keys().isdisjoint(MATRICES):
        faults.add("there are no distances: give x and y, or lat and lon, for customers and sites, or list lanes")
    check_rates(fields, lanes, faults)
    faults.raise_any()
    if "plant_ids" in fields and "plants" not in changes:
        fields["plants"] = plants.plants_from(fields)
    matrices = {} if lanes is None else _lane_matrices(fields, lanes, shape)
    for pair in prices.PER_UNIT.items():
        if not changes.keys().isdisjoint(pair):
            matrices |= dict.fromkeys(pair)
    return built(fold(matrices | fields))


def check_rates(fields: Mapping[str, Any], lanes: Lanes | None, faults: Faults) -> None:
    """A rate is never assumed. It may be left out only where every allowed lane has its own value."""
    if lanes is not None and lanes.priced_only and fields.get("customer_xy") is None and "distance" not in fields:
        return  # no rate can apply, and the network says which lanes lack a value
    for rate, own in (("cost_rate", "cost"), ("emission_rate", "emissions")):
        if fields.get(rate) is not None or f"lane_{own}" in fields or f"lane_unit_{own}" in fields:
            continue
        cause = ""
        if lanes is not None and not (blank := lanes.lacking(own)).all():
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
        raise InputError(f"version must be a whole number, such as 1, not {version!r}")
    if version > VERSION:
        raise InputError(f"the file has format version {version}, but this release reads {VERSION}; upgrade scnd-fast")


def settings_of(network: Instance, *, in_tables: bool = False) -> dict[str, Any]:
    """Return the settings but for the limits, by column; `None` is one left at its default."""
    fields = [field for field in declared_for(network, "settings") if not field.name.startswith("limits.")]
    # A record's parts are written even at their defaults: one without any part would be refused as a mistake.
    kept = {field.name for field in fields if "." in field.name or field.is_set(network)}
    values = {field.column: field.value_in(network) if field.name in kept else None for field in fields}
    values = {name: ", ".join(value) if isinstance(value, list) else value for name, value in values.items()}
    version = format_version(network, in_tables=in_tables)
    return {"format": FORMAT, "version": version, "name": None} | values | {"name": network.name}


def customers_of(network: Instance) -> Columns:
    places = _positions(network.customer_xy, network.geographic)
    return {"id": list(network.customer_ids), **places, **_columns(network, "customers", network.num_customers)}


def sites_of(network: Instance) -> Columns:
    places = _positions(network.site_xy, network.geographic)
    return {"id": list(network.site_ids), **places, **_columns(network, "sites", network.num_sites)}


def lanes_of(network: Instance) -> Columns:
    """Return the lanes that differ from what positions and rates alone would give."""
    implied, lengths = network.positions, network.lanes.distance
    if isinstance(lengths, LaneTable) and lengths.rest == (implied or np.inf):
        own_distance = has_value(lengths)
    else:
        measured = network.distance_from_positions()
        own_distance = np.isfinite(network.distance) if measured is None else network.distance != measured
    listed = own_distance | (network.allowed if implied is None else ~network.allowed)
    fields = [field for field in declared_for(network, "lanes") if field.name not in ("distance", "allowed")]
    amounts = {field.column: field.value_in(network) for field in fields}
    amounts |= {
        name: prices.without_units(own, amounts.get(f"unit_{name}"), network.demand) for name, own in amounts.items()
    }
    for own in amounts.values():
        if own is not None:
            listed |= has_value(own)
    if (count := np.count_nonzero(listed)) > MAX_ROWS:
        raise InputError(f"the network has {count:,} lanes to list, past the limit of {MAX_ROWS:,} for a file")
    at = np.nonzero(listed)
    distance = _plain(np.where(own_distance[at], lengths[at], np.nan))
    if implied is not None or (network.has_distances and not own_distance.any()):
        for row in np.flatnonzero(np.isinf(lengths[at])):
            distance[row] = "unknown"  # left out, it would come from the positions, or the network would have none
    columns = {
        "customer": [network.customer_ids[customer] for customer in at[0].tolist()],
        "site": [network.site_ids[site] for site in at[1].tolist()],
        "distance": distance,
    }
    for name, own in amounts.items():
        columns[name] = [None] * len(distance) if own is None else _plain(np.ma.filled(own[at], np.nan))
    return columns | {"allowed": [None if allowed else False for allowed in network.allowed[at].tolist()]}


def plants_of(network: Instance) -> Columns:
    """Return the table of plants, of a network that has them."""
    amounts = {name: _plain(values) for name, values in plants.plant_amounts(network).items()}
    return {"id": list(network.plants.ids), **_positions(network.plants.xy, network.geographic), **amounts}


def inbound_of(network: Instance) -> Columns:
    """Return the inbound lanes that differ from what positions and rates alone would give."""
    lanes = plants.listed_inbound(network)
    return {
        "plant": [network.plants.ids[plant] for plant in lanes.plant.tolist()],
        "site": [network.site_ids[site] for site in lanes.site.tolist()],
        **{name: _plain(values) for name, values in lanes.amounts.items()},
        "allowed": [None if allowed else False for allowed in lanes.allowed.tolist()],
    }


def _columns(network: Instance, table: Table, rows: int) -> Columns:
    """A column that holds only its default is blank, unless most networks have it."""
    columns: Columns = {}
    for field in declared_for(network, table):
        values = field.value_in(network)
        if not (field.flag or field.is_set(network)) or values is None:
            columns[field.column] = [None] * rows
        elif field.kind == "amount":
            columns[field.column] = _plain(values)
        else:
            columns[field.column] = [None if value == field.default else value for value in values]
    return columns


def _lane_matrices(fields: Mapping[str, Any], lanes: Lanes, shape: tuple[int, int]) -> dict[str, Any]:
    located, at = fields.get("customer_xy") is not None, (lanes.customer, lanes.site)
    rest: float | Positions = np.inf
    if located:
        geographic = fields.get("geographic", False)
        ends = [geometry.positions(kind, fields[f"{kind}_xy"], geographic=geographic) for kind in ("customer", "site")]
        rest = Positions(ends[0], ends[1], geographic, plants.distance_factor(fields))
    allowed = np.full(shape, located)
    allowed[at] = lanes.allowed
    distance = None if lanes.priced_only and not located else held(LaneTable.listed(shape, at, lanes.distance, rest))
    matrices: dict[str, Any] = {"distance": distance, "allowed": allowed}
    for name, values in {"lane_cost": lanes.cost, "lane_emissions": lanes.emissions, **lanes.more}.items():
        if not np.isnan(values).all():
            matrices[name] = held(LaneTable.listed(shape, at, values, None))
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
