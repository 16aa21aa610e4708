"""What the cells of a column show about it, whatever its header: numbers, a key, or the ids of another table."""

from itertools import filterfalse, islice
from typing import Any

import numpy as np

from scnd_fast.io.cells import is_total, plain_labels
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, is_blank, text_of
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names, wording
from scnd_fast.io.tables.vocabulary.schema import POSITIONS
from scnd_fast.model.checks import Floats

MOST_COLUMNS = 100
"""Columns that no field has claimed are looked at up to this one."""


def sample(table: Table, column: int, most: int = GLANCE_ROWS) -> list[Any]:
    """Return the first cells that are not blank."""
    if column not in table.samples:
        cells = (row[column] for row in table.rows if column < len(row) and row[column] != "")
        filled = filterfalse(is_blank, table.cells(column) if column in table.joined else cells)
        table.samples[column] = list(islice(filled, GLANCE_ROWS))
    return table.samples[column][:most]


def spare(table: Table) -> list[int]:
    """Return the columns that hold something, and that no field has."""
    taken = {*table.columns.values(), *table.shared}
    return [c for c in range(len(table.headers))[:MOST_COLUMNS] if c not in taken and sample(table, c, 1)]


def is_amount(cell: Any) -> bool:
    """The cell holds a number, or a word for infinity."""
    return numerals.is_number(cell) or text_of(cell).casefold() in names.UNLIMITED + names.NO_ROAD


def numbers(table: Table, column: int) -> Floats:
    """Return a rough reading of the first numbers; none unless the column is mostly numbers."""
    cells = [cell for cell in sample(table, column) if text_of(cell).casefold() not in names.UNLIMITED + names.NO_ROAD]
    values = [roughly(cell) for cell in cells if numerals.is_number(cell)]
    return np.array(values if 2 * len(values) > len(cells) else [])


def roughly(cell: Any) -> float:
    if not isinstance(cell, str):
        return value if isinstance(value := numerals.number_in(cell), float) else np.inf
    readings = numerals.parse(cell)
    readings = readings if readings != (None, None) else numerals.parse(cell, degrees=True)
    return next(value for value in readings if value is not None)


def spare_amounts(table: Table) -> list[int]:
    """Return the spare columns that could hold an amount: not ids, counters of the rows, or positions."""
    pair = position_pair(table) or ()
    return [column for column in spare(table) if column not in pair and _could_be_amount(table, column)]


def _could_be_amount(table: Table, column: int) -> bool:
    title, values = table.titles[column], numbers(table, column)
    if not len(values) or values.min() < 0 or wording.is_tag(title) or _axis(title):
        return False
    counts = len(values) > 2 and values[0] <= 1 and (np.diff(values) == 1).all()
    return not counts or wording.measure(title) is not None


def _axis(title: str) -> str:
    found = (axis for axis, column in POSITIONS.items() if wording.resembles(title, column.spellings))
    return "" if wording.measure(title) not in (None, "distance") else next(found, "")


def position_pair(table: Table) -> dict[int, str] | None:
    """Return two spare columns that could be the positions which the table lacks, each with its axis."""
    if not POSITIONS.keys().isdisjoint(table.columns) or "x" not in table.fields:
        return None
    values = {column: found for column in spare(table) if len(found := numbers(table, column))}
    named = {_axis(table.titles[column]): column for column in reversed(values)}
    for axes in (("lat", "lon"), ("x", "y")):
        if named.keys() >= set(axes):
            return {named[axis]: axis for axis in axes}
    plain = [column for column in values if wording.measure(table.titles[column]) is None]
    angles = [column for column in plain if np.abs(values[column]).max() <= 180 and is_fine(values[column])]
    for column in angles:
        if column + 1 in angles:
            is_latitude = np.abs(values[column]).max() <= 90
            return dict(zip((column, column + 1), ("lat", "lon") if is_latitude else ("lon", "lat"), strict=True))
    return None


def is_fine(values: Floats) -> bool:
    """Most have two decimals or more, as degrees do."""
    return bool(np.mean(np.abs(values * 10 - np.round(values * 10)) > 1e-6) > 0.5)


def labels_in(table: Table, column: int) -> list[str]:
    """Return the labels of a column without its blanks and totals, and report no fault."""
    cells = table.cells(column)
    return plain_labels(cells) or [text for text in map(text_of, cells) if text and not is_total(text)]


def label_columns(table: Table) -> list[int]:
    """Return the spare columns that could name the rows, those headed like a key first."""
    columns = [c for c in spare(table) if wording.is_key(table.titles[c]) or not len(numbers(table, c))]
    filled = {column: len(labels_in(table, column)) for column in columns}
    keys = [column for column in columns if wording.is_key(table.titles[column])]
    columns = [c for c in columns if filled[c] and (c in keys or filled[c] >= 0.7 * max(filled.values()))]
    return sorted(columns, key=lambda column: column not in keys)


def is_unique(table: Table, column: int) -> bool:
    labels = labels_in(table, column)
    return len(set(labels)) == len(labels)


def fit(table: Table, column: int, ids: Ids) -> float:
    """Rate a column as one of `ids`: 0 unless most of its cells are, and higher the more of the ids it holds."""
    labels = list(map(text_of, sample(table, column)))
    known = [label for label in labels if ids.index(label) >= 0]
    if known and 2 * len(known) >= len(labels):
        return len(known) / len(labels) + len(set(known)) / len(ids.ids)
    return 0.25 * (2 * sum(label in ids.aliases for label in labels) > len(labels))


def best_fit(table: Table, ids: Ids) -> int | None:
    fits = [fit(table, column, ids) for column in range(len(table.headers))[:MOST_COLUMNS]]
    return fits.index(max(fits)) if any(fits) else None
