"""A network from its tables: customers, sites, and perhaps lanes and settings."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables import header, names
from scnd_fast.io.tables.grid import Grid, is_blank
from scnd_fast.io.tables.ids import Ids
from scnd_fast.io.tables.lanes import read_lanes
from scnd_fast.io.tables.locate import open_network
from scnd_fast.io.tables.settings import read_settings
from scnd_fast.io.tables.table import Table
from scnd_fast.model.checks import LARGEST
from scnd_fast.model.instance import STATUSES, Instance, require_size

_PLANE, _GLOBE = ("x", "y"), ("lon", "lat")
_BOUNDS = {"x": LARGEST, "y": LARGEST, "lon": 360.0, "lat": 90.0}
_STATUS = {"": "candidate"} | {word: word for word in STATUSES}


def read_tables(
    source: Path | None, given: Mapping[str, Any], reading: Reading, changes: Mapping[str, Any]
) -> Instance:
    """Read the folder or workbook at `source`, with the tables `given` by name in place of its own."""
    faults = Faults()
    grids = open_network(source, given, reading, faults)
    for name in ("lanes", "settings"):
        if name in grids and grids[name].delimited and not grids[name].rows:
            faults.add(f"{grids[name].source} is empty, without even a header; export it again, or remove it")
    fields = read_settings(grids["settings"], reading, faults) if "settings" in grids else {}
    settings_sound = not faults.count
    customers, sites = (_places(grids.get(name), name, reading, faults) for name in ("customers", "sites"))
    lane_grid = grids["lanes"] if "lanes" in grids and grids["lanes"].rows else None
    if customers is not None and sites is not None:
        require_size(len(customers.rows), len(sites.rows))
    if customers is not None:
        fields |= _ids(customers, "customer", "C", numbered=lane_grid is None)
        if customers.require("demand"):
            fields["demand"] = customers.amounts(customers.columns["demand"], "demand")
    if sites is not None:
        fields |= _ids(sites, "site", "DC", numbered=lane_grid is None) | _site_fields(sites)
    lanes = None
    if customers is not None and sites is not None:
        fields |= _positions(customers, sites, needed=lane_grid is None and "distance" not in changes)
        if lane_grid is not None and "customer_ids" in fields and "site_ids" in fields:
            ends = Ids("customer", fields["customer_ids"], customers), Ids("site", fields["site_ids"], sites)
            lanes = read_lanes(lane_grid, *ends, "customer_xy" in fields, reading, faults)
        _check_choices(reading, customers, sites, lane_grid, faults)
    if settings_sound and (lane_grid is None or lanes is not None):
        records.check_rates({**fields, **changes}, lanes, faults)
    faults.raise_any()
    try:
        return records.build_network(fields, lanes, changes)
    except InputError as error:
        raise error if source is None else InputError(f"{source}: {error}") from None


def _places(grid: Grid | None, name: str, reading: Reading, faults: Faults) -> Table | None:
    if grid is None:
        return None
    table = Table.of_fields(grid, name, reading, faults) if grid.rows else None
    if table is None or not table.rows:
        faults.add(f"{grid.source} has no {name}: it needs a header, and a row for each below it")
        return None
    header.note_near_misses(grid.source, name, table.headers, table.columns, reading.note)
    table.check_widths(table.columns.values())
    return table


def _ids(table: Table, kind: str, prefix: str, *, numbered: bool) -> dict[str, Any]:
    """Without an id column, an unnamed first column serves; a table in memory may do without."""
    if "id" not in table.columns and not table.headers[0] and not all(map(is_blank, table.cells(0))):
        table.columns["id"] = 0
    if "id" not in table.columns and table.grid.headed and numbered:
        return {f"{kind}_ids": [f"{prefix}{index}" for index in range(len(table.rows))]}
    return {f"{kind}_ids": table.distinct_labels(table.columns["id"])} if table.require("id") else {}


def _site_fields(sites: Table) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for field, column in sites.columns.items():
        if field == "capacity":
            fields[field] = sites.amounts(column, field, blank=math.inf, infinite=names.UNLIMITED)
            if 0 < (blanks := sum(map(is_blank, sites.cells(column)))) < len(sites.rows):
                sites.reading.note(f"{sites.grid.source}: capacity is blank, so unlimited, in {blanks:,} of the rows")
        elif field in records.SITE_AMOUNTS:
            fields[field] = sites.amounts(column, field, blank=0)
        elif field == "status":
            fields[field] = sites.words(column, _STATUS, "candidate, open or closed (--column status= ignores it)")
    return fields


def _position_kinds(table: Table) -> set[tuple[str, str]]:
    filled = {field for field in _BOUNDS if field in table.columns}
    filled = {field for field in filled if not all(map(is_blank, table.cells(table.columns[field])))}
    return {kind for kind in (_PLANE, _GLOBE) if filled.intersection(kind)}


def _positions(customers: Table, sites: Table, *, needed: bool) -> dict[str, Any]:
    """Return the positions, if both tables have the same kind. With a lane table, they can do without."""
    tables, faults = (customers, sites), customers.faults
    own = [_position_kinds(table) for table in tables]
    kinds = own[0] & own[1]
    if len(kinds) > 1:
        chosen = names.chosen_columns(customers.reading.columns, "customers")
        kinds = {kind for kind in kinds if chosen.keys() & set(kind)} or kinds
    if len(kinds) > 1:
        faults.add(
            f"{customers.place}: there are both x, y and lat, lon; to use lat and lon, give --column x= --column y=, "
            "and to use x and y, give --column lat= --column lon="
        )
    elif not kinds and needed:
        for table, found, other in zip(tables, own, reversed(own), strict=True):
            if not found or (other and table is sites):
                wanted = " or ".join(" and ".join(sorted(kind)) for kind in sorted(other or (_PLANE, _GLOBE)))
                faults.add(
                    f"{table.place}: there are no positions ({wanted}) and there is no lanes table; the header has "
                    f"{header.shown(table.headers)}. Name the columns with --column, or give --lanes FILE"
                )
    elif not kinds and any(own):
        customers.reading.note("customers and sites do not both have positions, so only the listed lanes are used")
    if len(kinds) != 1:
        return {}
    kind = kinds.pop()
    fields: dict[str, Any] = {"geographic": kind == _GLOBE}
    for name, table in zip(("customer_xy", "site_xy"), tables, strict=True):
        if table.require(*kind):
            axes = [table.amounts(table.columns[axis], axis, bound=_BOUNDS[axis]) for axis in kind]
            fields[name] = np.column_stack(axes)
    return fields


def _check_choices(reading: Reading, customers: Table, sites: Table, lanes: Grid | None, faults: Faults) -> None:
    """A header chosen without naming its table must be in some table. Customer and site may be an assignment's."""
    tables = [customers, sites] + (
        [Table.of_fields(lanes, "lanes", reading, Faults())] if lanes and reading.columns else []
    )
    wanted = {
        field: title
        for name in ("customers", "sites", "lanes")
        for field, (title, named_table) in names.chosen_columns(reading.columns, name).items()
        if title and not named_table and field not in ("customer", "site")
    }
    for field, title in wanted.items():
        found = [names.key(table.headers[table.columns[field]]) for table in tables if field in table.columns]
        if names.key(title) not in found:
            faults.add(f"--column {field}={title}: no table with a field {field} has a column {quoted(title)}")
