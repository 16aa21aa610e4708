"""A table of demand scenarios."""

from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.records import repeated_lanes
from scnd_fast.io.source import MAX_CELLS, Faults, quoted
from scnd_fast.io.tables import matrix, names, schema
from scnd_fast.io.tables.grid import is_blank
from scnd_fast.io.tables.ids import Ids
from scnd_fast.io.tables.locate import open_table
from scnd_fast.io.tables.table import Table
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance

Scenarios = tuple[tuple[str, ...], Floats]

_NOT_SCENARIOS = {
    word for field in ("id", "x", "y", "lat", "lon") for word in schema.columns_of("customers")[field].spellings
}


def read_scenarios(source: Any, network: Instance, *, reading: Reading | None = None) -> Scenarios:
    """Return the scenarios' names, and their demands as scenarios × customers, from a path or a data frame.

    The table is long (scenario, customer, demand), or has a row per customer and a column per scenario, or a
    row per scenario and a column per customer. Each scenario needs a demand for every customer.
    """
    reading, faults = reading or Reading(), Faults()
    schema.require_known_columns(reading.columns)
    grid = open_table(source, "scenarios", reading)
    if len(grid.rows) < 2:
        raise InputError(f"{grid.source} has no scenarios: it needs a header, and demands below it")
    customers = Ids("customer", network.customer_ids)
    found = Table.trial(grid, "scenarios", reading).columns
    across, at = matrix.header_of_ids(grid, customers)
    if {"scenario", "customer"} <= found.keys():
        result = _long(Table.of_fields(grid, "scenarios", reading, faults), customers)
    elif across and ("customer" not in found and (across == network.num_customers or "scenario" in found)):
        result = _row_per_scenario(Table(grid, at, reading, faults), customers)
    else:
        result = _row_per_customer(Table.of_fields(grid, "scenarios", reading, faults), customers)
    if not faults.count and not result[0]:
        faults.add(f"{grid.source} has no scenarios: it needs demands beside the customers")
    faults.raise_any()
    return result


def _long(table: Table, customers: Ids) -> Scenarios:
    table.require("demand")
    table.faults.raise_any()
    table.check_widths(table.columns.values())
    labels = table.labels(table.columns["scenario"])
    order = {label: index for index, label in enumerate(dict.fromkeys(filter(None, labels)))}
    if len(order) * len(customers.ids) > MAX_CELLS:
        raise InputError(f"{table.grid.source}: scenarios × customers is past the limit of {MAX_CELLS:,}")
    scenario = np.array([order.get(label, -1) for label in labels], dtype=np.int64)
    customer = table.indices(table.columns["customer"], customers)
    values = table.amounts(table.columns["demand"], "demand")
    for row, earlier in repeated_lanes(scenario, customer):
        table.fault(row, None, f"this scenario and customer are repeated from row {table.numbers[earlier]}")
    demand, known = np.full((len(order), len(customers.ids)), np.nan), (scenario >= 0) & (customer >= 0)
    demand[scenario[known], customer[known]] = values[known]
    for label, given in zip(order, ~np.isnan(demand), strict=True):
        if not given.all():
            matrix.report_absent(table, np.flatnonzero(given), customers, f"no demand in scenario {quoted(label)}")
    return tuple(order), demand


def _row_per_scenario(table: Table, customers: Ids) -> Scenarios:
    labelled = customers.index_in_header(table.headers[0]) < 0
    columns = matrix.columns_of_ids(table, customers, 0 if labelled else -1)
    matrix.report_absent(table, np.array(list(columns)), customers, "no column")
    labels = table.distinct_labels(0) if labelled else [str(row + 1) for row in range(len(table.rows))]
    return tuple(labels), np.column_stack([table.amounts(columns[index], "demand") for index in sorted(columns)])


def _row_per_customer(table: Table, customers: Ids) -> Scenarios:
    side = table.columns.get("customer", 0)
    table.numeric = [
        column
        for column, title in enumerate(table.headers)
        if column != side and title and names.key(title) not in _NOT_SCENARIOS
    ]
    labels = [table.headers[column] for column in table.numeric]
    if len(set(labels)) < len(labels):
        table.faults.add(f"{table.place}: the scenario {quoted(max(labels, key=labels.count))} has several columns")
    for column, title in list(enumerate(table.headers))[side + 1 :]:
        if not title and not all(map(is_blank, table.cells(column))):
            table.faults.add(f"{table.place}, column {column + 1}: the scenario has no name")
    table.check_widths([side, *table.numeric])
    rows = matrix.rows_of_ids(table, side, customers)
    matrix.report_absent(table, rows, customers, "no row")
    demand = np.array([table.amounts(column, "demand") for column in table.numeric]).reshape(len(labels), len(rows))
    return tuple(labels), np.ascontiguousarray(demand[:, rows.argsort()])
