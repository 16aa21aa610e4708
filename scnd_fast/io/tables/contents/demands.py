"""The demands of scenarios: a long table, a row per scenario, or a row per customer."""

import re
from dataclasses import replace

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.cells import is_total
from scnd_fast.io.reading import Reading
from scnd_fast.io.records import repeated_lanes
from scnd_fast.io.source import MAX_CELLS, Faults, listed, quoted
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import Grid, is_blank, text_of
from scnd_fast.io.tables.columns import matrix, survey
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names, schema
from scnd_fast.model.checks import Floats
from scnd_fast.model.scenarios import Scenarios

_WORDS = re.compile(r"[^\W\d]\D*")
_SHARE = re.compile(r"0?[.,]\d+|[\d.,]+ ?%")
_NOT_SCENARIOS = {
    word for field in ("id", *schema.POSITIONS) for word in schema.columns_of("customers")[field].spellings
}


def read_demands(grid: Grid, customers: Ids, reading: Reading, faults: Faults, *, weighted: bool = True) -> Scenarios:
    """Each scenario needs a demand for every customer. Probabilities are read if `weighted`."""
    if len(grid.rows) < 2:
        raise InputError(f"{grid.source} has no scenarios: it needs a header, and demands below it")
    found, before = Table.trial(grid, "scenarios", reading).columns, faults.count
    across, at = matrix.header_of_ids(grid, customers)
    if {"scenario", "customer"} <= found.keys():
        scenarios = _long(Table.of_fields(grid, "scenarios", reading, faults), customers, weighted)
    elif across and ("customer" not in found and (across == len(customers.ids) or "scenario" in found)):
        scenarios = _row_per_scenario(Table(grid, at, reading, faults), customers, found.get("probability"), weighted)
    else:
        scenarios = _row_per_customer(Table.of_fields(grid, "scenarios", reading, faults), customers, weighted)
    if faults.count > before:
        return scenarios
    if not scenarios.names:
        faults.add(f"{grid.source} has no scenarios: it needs demands beside the customers")
        return scenarios
    try:
        return _with_probabilities(scenarios).checked(tuple(customers.ids))
    except InputError as error:
        faults.add(f"{grid.source}: {error}")
        return scenarios


def _with_probabilities(scenarios: Scenarios) -> Scenarios:
    """NaN is a blank. All scenarios have a probability, or none has."""
    blank = np.isnan(np.nan if scenarios.probability is None else scenarios.probability)
    if blank.any() and not blank.all():
        raise InputError(f"scenario {quoted(scenarios.names[blank.argmax()])} has no probability, though others have")
    return replace(scenarios, probability=None) if blank.all() else scenarios


def _chances(table: Table, column: int) -> Floats:
    cells, divisors = numerals.without_percent(table.cells(column))
    return table.amounts(column, "probability", blank=np.nan, cells=cells) / divisors


def _long(table: Table, customers: Ids, weighted: bool) -> Scenarios:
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
    probability = np.full(len(order), np.nan)
    if weighted and (column := table.columns.get("probability")) is not None:
        chances = _chances(table, column)
        rows = np.flatnonzero(~np.isnan(chances) & (scenario >= 0))
        probability[scenario[rows[::-1]]] = chances[rows[::-1]]
        for row in rows[chances[rows] != probability[scenario[rows]]].tolist():
            table.fault(row, column, f"scenario {quoted(labels[row])} has another probability in an earlier row")
    elif weighted and "probability" not in table.settled:
        for column in [c for c in survey.spare(table) if _SHARE.fullmatch(text_of(survey.sample(table, c)[0]))]:
            offer = table.offer("if it is the probability", {"probability": column})
            table.reading.warn(f"{table.called(column)} is ignored, so the scenarios are equally likely{offer}")
    _note_unused(table, survey.spare(table))
    return Scenarios(demand, probability, names=tuple(order))


def _note_unused(table: Table, columns: list[int]) -> None:
    if columns:
        table.reading.note(f"{table.grid.source}: not used: {listed(map(table.called, columns), len(columns))}")


def _row_per_scenario(table: Table, customers: Ids, chances: int | None, weighted: bool) -> Scenarios:
    table.skip_units()
    if chances is not None and customers.index_in_header(table.headers[chances]) >= 0:
        chances = None
    labelled = customers.index_in_header(table.headers[0]) < 0 and chances != 0
    columns = matrix.columns_of_ids(table, customers, 0 if labelled else -1, other=chances)
    matrix.report_absent(table, np.array(list(columns)), customers, "no column")
    labels = table.labels(0) if labelled else [str(row + 1) for row in range(len(table.rows))]
    own = Ids("scenario", labels)
    matrix.report_repeats(table, 0, np.array(list(map(own.index, labels)), np.int64), own)
    demand = np.column_stack([table.amounts(columns[index], "demand") for index in sorted(columns)])
    return Scenarios(
        demand, _chances(table, chances) if weighted and chances is not None else None, names=tuple(labels)
    )


def _row_per_customer(table: Table, customers: Ids, weighted: bool) -> Scenarios:
    side = table.columns.get("customer", 0)
    titled = [column for column, title in enumerate(table.headers) if column != side and title]
    table.numeric = [column for column in titled if _is_scenario(table, column)]
    _note_unused(table, sorted(set(titled) - set(table.numeric)))
    labels = [table.headers[column] for column in table.numeric]
    if len(set(labels)) < len(labels):
        table.faults.add(f"{table.place}: the scenario {quoted(max(labels, key=labels.count))} has several columns")
    for column, title in list(enumerate(table.headers))[side + 1 :]:
        if not title and not all(map(is_blank, table.cells(column))):
            table.faults.add(f"{table.place}, column {column + 1}: the scenario has no name")
    chances, probability = _take_row_of_chances(table, side, customers), None
    if weighted and chances is not None:
        probability = np.array([_chances(chances, column)[0] for column in table.numeric])
    table.check_widths([side, *table.numeric])
    rows = matrix.rows_of_ids(table, side, customers)
    matrix.report_absent(table, rows, customers, "no row")
    demand = np.array([table.amounts(column, "demand") for column in table.numeric]).reshape(len(labels), len(rows))
    return Scenarios(demand[:, rows.argsort()[np.count_nonzero(rows < 0) :]], probability, names=tuple(labels))


def _is_scenario(table: Table, column: int) -> bool:
    """A column of names, positions or totals is none. One whose numbers are mistyped is, so that it gets its faults."""
    title = table.grid.rows[table.at][column]
    if names.key(title) in _NOT_SCENARIOS or (isinstance(title, str) and is_total(title.strip())):
        return False
    cells = survey.sample(table, column)
    return not cells or not all(isinstance(cell, str) and _WORDS.fullmatch(cell.strip()) for cell in cells)


def _take_row_of_chances(table: Table, side: int, customers: Ids) -> Table | None:
    """Remove the row that is labelled "probability", and return it as a table of its own."""
    for at, label in enumerate(map(text_of, table.cells(side))):
        if customers.index(label) < 0 and names.key(label) in table.fields["probability"].spellings:
            rows, numbers = [table.headers, table.rows.pop(at)], [0, table.numbers.pop(at)]
            return Table(replace(table.grid, rows=rows, numbers=numbers), 0, table.reading, table.faults)
    return None
