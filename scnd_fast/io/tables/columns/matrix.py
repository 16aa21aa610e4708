"""Tables with ids along the top and down the side."""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table


def header_of_ids(grid: Grid, ids: Ids) -> tuple[int, int]:
    """Return the most ids that one row holds, and the first such row. Only a row that is mostly ids counts."""
    counts = []
    for row in grid.top:
        labels = [text_of(cell) for cell in row[1:] if not is_blank(cell)]
        found = len({ids.index_in_header(label) for label in labels} - {-1})
        counts.append(found if 2 * found > len(labels) else 0)
        if counts[-1] == len(ids.ids):
            break
    return max(counts), counts.index(max(counts))


def columns_of_ids(table: Table, ids: Ids, side: int, other: int | None = None) -> dict[int, int]:
    """Return the column of each id in the header, right of the `side` column.

    Numbers under any other header are a fault, but for those in the `other` column.
    """
    columns: dict[int, int] = {}
    skipped = []
    for column, label in list(enumerate(table.headers))[side + 1 :]:
        index, place = ids.index_in_header(label), f"{table.place}, column {column + 1}"
        if index in columns:
            table.faults.add(f"{place}: {ids.kind} {quoted(label)} is repeated from column {columns[index] + 1}")
        elif index >= 0:
            columns[index] = column
        elif column == other or not any(map(_is_number, table.cells(column))):
            continue
        elif table.grid.role and table.reading.skip_unknown:
            skipped.append(label)
        elif label:
            table.faults.add(f"{place}: {ids.unknown(label) if table.faults.count < 20 else quoted(label)}")
            table.offer_to_skip_unknown()
        else:
            table.faults.add(f"{place}: the column has values, but no {ids.kind} id above them")
    if skipped:
        table.reading.note(ids.skipped(table.grid.source, skipped))
    table.numeric = list(columns.values())
    table.check_widths(table.numeric)
    return columns


def _is_number(cell: object) -> bool:
    return not cell.merged if isinstance(cell, Unreadable) else numerals.is_number(cell)


def rows_of_ids(table: Table, column: int, ids: Ids) -> NDArray[np.int64]:
    """Match a column in which each id may occur once."""
    indices = table.indices(column, ids)
    report_repeats(table, column, indices, ids)
    return indices


def report_repeats(table: Table, column: int, indices: NDArray[np.int64], ids: Ids) -> None:
    first: dict[int, int] = {}
    for row, index in enumerate(indices.tolist()) if np.bincount(indices + 1)[1:].max(initial=0) > 1 else ():
        if index >= 0 and first.setdefault(index, row) != row:
            earlier = table.numbers[first[index]]
            table.fault(row, column, f"{ids.kind} {quoted(ids.ids[index])} is repeated from row {earlier}")


def report_absent(table: Table, present: NDArray[np.int64], ids: Ids, lack: str) -> None:
    """Report the ids that a table should have covered: "there is `lack` for customer ..."."""
    absent = np.setdiff1d(np.arange(len(ids.ids)), present)
    if len(absent):
        named = listed((quoted(ids.ids[index]) for index in absent), len(absent))
        table.faults.add(f"{table.grid.source}: there is {lack} for {ids.kind} {named}")
