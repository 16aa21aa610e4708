"""The values of a table of pairs, such as the lanes, from a list or from a matrix."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.reading import Reading
from scnd_fast.io.records import repeated_lanes
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables.cells.grid import Grid, text_of
from scnd_fast.io.tables.columns import matrix, survey
from scnd_fast.io.tables.columns.rows import advise_on_repeats
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import layout
from scnd_fast.io.tables.contents.layout import Ends, Matrix
from scnd_fast.io.tables.vocabulary import names, schema, wording

_MOST_WORDS = 4
Values = dict[str, NDArray[Any]]


class Pairs(NamedTuple):
    """The index at each end of each pair, and its values by column. NaN is a blank.

    `row` is the row of the table that each pair came from. A matrix has the `layout` that it was found to have.
    """

    table: Table
    first: NDArray[np.int64]
    second: NDArray[np.int64]
    row: NDArray[np.int64]
    values: Values
    layout: Matrix | None = None


def open_pairs(
    grid: Grid, name: str, fields: schema.Columns, ends: Ends, reading: Reading, faults: Faults
) -> tuple[Table, Matrix | None] | None:
    """Return the table, a list with its ends among its columns, or a matrix. `None` after a fault."""
    trial = Table.trial(grid, name, reading, fields)
    found = layout.find_layout(trial, ends)
    if ordered := layout.with_ids(trial, ends, relabel=reading.in_order):
        grid, found = ordered
        reading.note(f"{grid.source} is matched by position, to the {ends[0].kind}s and {ends[1].kind}s in their order")
    elif (
        not reading.skip_unknown
        and (isinstance(found, Matrix) or not found)
        and layout.with_ids(trial, ends, relabel=True)
    ):
        faults.advise(reading.offer(f"if {grid.source} has the places in the order of their tables", in_order=True))
    if isinstance(found, Matrix):
        table = Table(grid, found.at, reading, faults)
        table.name, table.fields, table.settled = name, fields, trial.settled
        table.skip_units()
        return table, found
    if len(found) == 1:
        table = Table.of_fields(grid, name, reading, faults, fields, known=found[0])
        return table, None
    kinds = [ids.kind for ids in ends]
    if found:
        offers = (trial.offer(f"if {trial.called(way[kinds[0]])} holds the {kinds[0]}s", way) for way in found)
        faults.add(f"{trial.place}: it is not clear which column holds which end of the {name}{''.join(offers)}")
    elif cause := layout.mismatch(trial, ends):
        faults.add(cause)
    else:
        faults.add(
            f"{trial.place}: {trial.contents}. A list of {name} needs a column of {kinds[0]} ids, such as "
            f"{ends[0].ids[0]!r}, and one of {kinds[1]} ids, such as {ends[1].ids[0]!r}; a matrix needs them along the "
            f"top and left, or else {len(ends[0].ids):,} × {len(ends[1].ids):,} numbers alone"
        )
    return None


def read_list(table: Table, ends: Ends) -> Pairs:
    table.check_widths(table.columns.values())
    first, second = (table.indices(table.columns[ids.kind], ids) for ids in ends)
    for row, earlier in (repeats := repeated_lanes(first, second)):
        table.fault(row, None, f"this lane is repeated from row {table.numbers[earlier]}")
    if repeats:
        advise_on_repeats(table, [table.columns[ids.kind] for ids in ends])
    rows = np.flatnonzero((first >= 0) & (second >= 0))
    table.pass_over(np.flatnonzero((first < 0) | (second < 0)).tolist() if table.reading.skip_unknown else ())
    values: Values = {}
    for name, column in table.columns.items():
        field = table.fields[name]
        if field.kind == "switch":
            values[name] = np.array(table.switches(column, bool(field.field and field.field.default)), dtype=np.bool_)[
                rows
            ]
        elif field.kind != "label":
            infinite = names.NO_ROAD if name == "distance" or field.kind == "limit" else ()
            values[name] = table.amounts(column, name, blank=math.nan, infinite=infinite)[rows]
    return Pairs(table, first[rows], second[rows], rows, values)


def read_matrix(table: Table, found: Matrix, ends: Ends, holds: str) -> Pairs:
    """A blank is a pair that is not listed."""
    down, across = ends[::-1] if found.turned else ends
    start = next(column for column, label in enumerate(table.headers) if column and across.index_in_header(label) >= 0)
    side = max(range(start)[: survey.MOST_COLUMNS], key=lambda column: survey.fit(table, column, down))
    columns = matrix.columns_of_ids(table, across, side)
    rows = matrix.rows_of_ids(table, side, down)
    table.pass_over(np.flatnonzero(rows < 0).tolist() if table.reading.skip_unknown else ())
    bans, before = (*names.NO_ROAD, *table.reading.no_lane_words), table.faults.count
    cells = np.column_stack([table.amounts(c, holds, blank=math.nan, infinite=bans) for c in columns.values()])
    if table.faults.count > before:
        _advise_on_words(table, list(columns.values()))
    row, column = np.nonzero(~np.isnan(cells) & (rows >= 0)[:, None])
    indices = rows[row], np.array(list(columns), dtype=np.int64)[column]
    first, second = indices[::-1] if found.turned else indices
    return Pairs(table, first, second, row, {holds: cells[row, column]}, found)


def _advise_on_words(table: Table, columns: list[int]) -> None:
    """A dash may also stand for 0, so no word bans a lane unasked."""
    texts = {text_of(cell).casefold() for column in columns for cell in table.cells(column) if isinstance(cell, str)}
    words = {text for text in texts if re.fullmatch(r"-|[^\d,-][^\d,]{0,19}", text)} - set(names.NO_ROAD)
    if 0 < len(words) <= _MOST_WORDS and not words <= set(table.reading.no_lane_words):
        ordered = sorted(words, key=lambda word: (word == "-", word))
        condition = f"if {' or '.join(map(quoted, ordered))} says that there is no lane"
        table.faults.advise(table.reading.offer(condition, no_lane=",".join(ordered)))


def merged(parts: list[Pairs], width: int, *, union: bool) -> tuple[NDArray[np.int64], NDArray[np.int64], Values]:
    """Join tables whose second end has `width` places. The first one's pairs come first, and alone unless `union`."""
    if len(parts) == 1:
        return parts[0].first, parts[0].second, dict(parts[0].values)
    keys = [part.first * width + part.second for part in parts]
    lanes = np.concatenate([keys[0], np.setdiff1d(np.concatenate(keys[1:]), keys[0])]) if union else keys[0]
    order, values = np.argsort(lanes), {}
    for part, own in zip(parts, keys, strict=True):
        kept = np.isin(own, lanes)
        at = order[np.searchsorted(lanes, own[kept], sorter=order)]
        for name, column in part.values.items():
            values[name] = np.full(len(lanes), np.nan)
            values[name][at] = column[kept]
    return lanes // width, lanes % width, values


def caption(table: Table) -> str:
    """Return what stands over a matrix and in its corner, after the name of its sheet: all that says what it holds."""
    above = [cell for row in table.grid.rows[max(table.at - 3, 0) : table.at] for cell in row[:5]]
    units = [wording.unit_in(table.titles[-1])] if table.titles != table.headers else []
    texts = [table.grid.title, *map(text_of, above), *table.titles[:1], *units]
    texts.append(table.grid.remark)
    return " ".join(filter(None, texts))
