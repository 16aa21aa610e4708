"""Tables that hold more rows than the study, such as two years or two modes of transport, or only some of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells.grid import Grid, text_of
from scnd_fast.io.tables.columns import header, survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import wording

_MOST_KINDS = 4
"""A column with more values than this is not offered as a way to divide the rows."""


def rows_with(grid: Grid, title: str, value: object) -> list[int]:
    """Return the rows down to the header, and those below it that have the value in that column."""
    flag, wanted = f"--only {grid.role}.{title}={value}", text_of(value).casefold()
    heads = [header.first_full_row(grid), *range(len(grid.top))] if grid.rows else []
    found = ((at, header.find_column(list(map(text_of, grid.rows[at])), title)) for at in heads)
    at, columns = next(((at, columns) for at, columns in found if columns), (0, []))
    at -= header.lacks_header(grid, at) if columns and title.startswith("#") else 0
    if not columns:
        raise InputError(f"{flag}: {grid.source} has no column {quoted(title)}")
    texts = [text_of(row[columns[0]]) if columns[0] < len(row) else "" for row in grid.rows[at + 1 :]]
    if not (kept := [row for row, text in enumerate(texts, at + 1) if text.casefold() == wanted]):
        values = dict.fromkeys(filter(None, texts))
        raise InputError(
            f"{flag}: no row of {grid.source} has that; they have {listed(map(quoted, values), len(values))}"
        )
    return [*range(at + 1), *kept]


def advise_on_repeats(table: Table, keys: Sequence[int]) -> None:
    """Offer a column that tells apart the rows with the same `keys`, by each of its values."""
    for column in survey.spare(table) if table.grid.role else ():
        kinds, title = list(dict.fromkeys(survey.labels_in(table, column))), table.reference(column)
        if not 1 < len(kinds) <= min(_MOST_KINDS, len(table.rows) - 1) or "=" in title:
            continue
        if len(set(zip(*map(table.cells, (*keys, column)), strict=True))) == len(table.rows):
            for kind in kinds:
                condition = f"if only the rows with {quoted(kind)} in {table.called(column)} count"
                table.faults.advise(table.reading.offer(condition, only={f"{table.grid.role}.{title}": kind}))
            return


def joined(grids: list[Grid], reading: Reading) -> Grid:
    """Put the rows of several tables under one header. Columns go together by their field, or else by their name."""
    name = grids[0].role.partition(".")[0]
    tables = [Table.trial(grid, name, reading) for grid in grids]
    titles: dict[tuple[str, int], str] = {}
    keys = [_keys(table) for table in tables]
    for table, own in zip(tables, keys, strict=True):
        for key, column in own.items():
            first = titles.setdefault(key, table.headers[column])
            if (unit := wording.unit_in(table.headers[column])) and wording.unit_in(first) not in ("", unit):
                reading.warn(
                    f"{quoted(first)} and {quoted(table.headers[column])} are joined, and nothing is converted"
                )
    is_headed = any(table.at >= 0 for table in tables)
    rows: list[Sequence[Any]] = [list(titles.values())] * is_headed
    numbers = [tables[0].grid.numbers[max(tables[0].at, 0)]] * is_headed
    for table, own in zip(tables, keys, strict=True):
        if absent := [quoted(title) for key, title in titles.items() if key not in own and key[0] in table.fields]:
            reading.warn(f"{table.grid.source} has no {', '.join(absent)}, which is therefore blank in its rows")
        for row in table.rows:
            cells = [row[at] if (at := own.get(key, len(row))) < len(row) else "" for key in titles]
            rows.append([*cells, *row[len(own) :]] if len(row) >= len(own) else cells[: _last_filled(cells)])
        numbers += table.numbers
    facts: Any = {
        fact: all(getattr(grid, fact) for grid in grids) for fact in ("delimited", "dot_is_decimal", "headed")
    }
    source = " and ".join(grid.source for grid in grids)
    return replace(grids[0], source=source, rows=rows, numbers=numbers, may_hold_commas=True, **facts)


def _keys(table: Table) -> dict[tuple[str, int], int]:
    """Return each column by its field or its header, and by how many of that name came before."""
    fields = {column: field for field, column in table.columns.items()}
    seen: Counter[str] = Counter()
    keys = {}
    for column, title in enumerate(table.headers[: len(table.headers) - len(table.joined)]):
        word = fields.get(column, f"'{title.casefold()}")
        keys[word, seen[word]] = column
        seen[word] += 1
    return keys


def _last_filled(cells: list[Any]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell != ""), default=0)
