"""Lanes, from a long table or from a matrix of distances."""

import math

import numpy as np

from scnd_fast.io.reading import Reading
from scnd_fast.io.records import Lanes, repeated_lanes
from scnd_fast.io.source import Faults
from scnd_fast.io.tables import header, matrix, names
from scnd_fast.io.tables.grid import Grid, text_of
from scnd_fast.io.tables.ids import Ids
from scnd_fast.io.tables.table import Table

_YES, _NO = "true yes y 1 wahr vrai verdadero", "false no n 0 falsch faux falso"
_ALLOWED = dict.fromkeys(["", *_YES.split()], True) | dict.fromkeys(_NO.split(), False)
_NO_ROAD = ("unknown", "inf", "infinity", "∞")


def read_lanes(grid: Grid, customers: Ids, sites: Ids, located: bool, reading: Reading, faults: Faults) -> Lanes | None:
    """`located` says whether positions supply the distances that the table leaves out. `None` after a fault."""
    lanes = _either_layout(grid, customers, sites, located, reading, faults)
    if lanes is not None and located:
        given = np.count_nonzero(~np.isnan(lanes.distance))
        rest = len(customers.ids) * len(sites.ids) - np.count_nonzero(~np.isnan(lanes.distance) | ~lanes.allowed)
        if given and rest > 0:
            reading.note(f"{grid.source} has no distance for {rest:,} of the lanes; those are measured from positions")
    return lanes


def _either_layout(
    grid: Grid, customers: Ids, sites: Ids, located: bool, reading: Reading, faults: Faults
) -> Lanes | None:
    trial = Table.of_fields(grid, "lanes", reading, Faults())
    if not {"customer", "site"} <= trial.columns.keys():
        across_sites, across_customers = matrix.header_of_ids(grid, sites), matrix.header_of_ids(grid, customers)
        if across_sites[0] or across_customers[0]:
            at = across_sites[1]
            by_site = names.key(grid.rows[at][0]) in names.COLUMNS["lanes"]["site"]
            turned = across_customers[0] > across_sites[0] or (across_customers == across_sites and by_site)
            table = Table(grid, across_customers[1] if turned else at, reading, faults)
            if set(customers.ids) == set(sites.ids) and len(sites.ids) > 1 and not turned:
                reading.note(f"{grid.source}: rows are read as customers; write site in the corner if they are sites")
            lanes = _matrix(table, sites, customers) if turned else _matrix(table, customers, sites)
            return lanes._replace(customer=lanes.site, site=lanes.customer) if turned else lanes
    if not {"customer", "site"} & trial.columns.keys():
        faults.add(
            f"{trial.place}: the header has {header.shown(trial.headers)}. A list of lanes needs the columns customer, "
            "site and distance (--column lanes.customer=HEADER names one); a matrix needs ids along the top and left"
        )
        return None
    return _long(Table.of_fields(grid, "lanes", reading, faults), customers, sites, located)


def _long(table: Table, customers: Ids, sites: Ids, located: bool) -> Lanes | None:
    columns = table.columns
    says_something = located and columns.keys() & {"cost", "emissions", "allowed"}
    if not table.require("customer", "site", *([] if says_something else ["distance"])):
        return None
    header.note_near_misses(table.grid.source, "lanes", table.headers, columns, table.reading.note)
    table.check_widths(columns.values())
    customer, site = table.indices(columns["customer"], customers), table.indices(columns["site"], sites)
    for row, earlier in repeated_lanes(customer, site):
        table.fault(row, None, f"this lane is repeated from row {table.numbers[earlier]}")
    allowed = np.ones(len(customer), dtype=np.bool_)
    if "allowed" in columns:
        allowed[:] = table.words(columns["allowed"], _ALLOWED, "true or false (or yes or no, 1 or 0)")
    distance, cost, emissions = (
        table.amounts(columns[field], field, blank=math.nan, infinite=_NO_ROAD if field == "distance" else ())
        if field in columns
        else np.full(len(customer), math.nan)
        for field in ("distance", "cost", "emissions")
    )
    for row in np.flatnonzero(allowed & (np.isinf(distance) if located else ~np.isfinite(distance))).tolist():
        table.fault(row, columns["distance"], "the lane has no distance; give one, or set allowed to false")
    return Lanes(customer, site, distance, cost, emissions, allowed)


def _matrix(table: Table, down: Ids, across: Ids) -> Lanes:
    """Return lanes with `down` in the place of the customers. A blank is a lane not listed; inf bans one."""
    first = next(column for column, label in enumerate(table.headers) if column and across.index_in_header(label) >= 0)
    side = max(range(first), key=lambda column: sum(down.index(text_of(cell)) >= 0 for cell in table.cells(column)))
    columns = matrix.columns_of_ids(table, across, side)
    rows = matrix.rows_of_ids(table, side, down)
    values = np.column_stack(
        [table.amounts(column, "distance", blank=math.nan, infinite=_NO_ROAD) for column in columns.values()]
    )
    row, column = np.nonzero(~np.isnan(values))
    distance, absent = values[row, column], np.full(len(row), math.nan)
    return Lanes(rows[row], np.array(list(columns))[column], distance, absent, absent, np.isfinite(distance))
