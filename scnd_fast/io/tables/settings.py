"""The settings table: a name and a value in each row, or names in one row and values in the next."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, did_you_mean, quoted
from scnd_fast.io.tables import names
from scnd_fast.io.tables.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.table import Table

_BY_KEY = {word: name for name, words in names.SETTINGS.items() for word in (names.key(name), *words)}
_NAME_TITLES = ("setting", "settings", "key", "parameter", "parameters", "field", "option", "name")
_TEXTS = ("name", "format")
_LEAST = {"version": 1, "max_open": 1, "min_open": 0}


class _Entry(NamedTuple):
    """A known setting, and the place of its value."""

    name: str
    row: int
    column: int


def read_settings(grid: Grid, reading: Reading, faults: Faults) -> dict[str, Any]:
    """Return arguments of `Instance`. An unknown name is a fault: a misspelt rule must not vanish."""
    layout = _layout(grid, reading, faults)
    if layout is None:
        if grid.rows:
            faults.add(f"{grid.source}: no setting was found; each row needs a name, such as cost_rate, and a value")
        return {}
    table, entries = layout
    values: dict[str, Any] = {}
    for entry, value in _values(table, entries):
        if cause := f"{entry.name} is set twice" if entry.name in values else _objection(entry.name, value):
            table.fault(entry.row, entry.column, cause)
        else:
            values[entry.name] = value
    try:
        records.require_version(int(values.pop("version", records.VERSION)))
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None
    values = {name: value for name, value in values.items() if name != "format" and value != math.inf}
    limits = {name.removeprefix("limits."): values.pop(name) for name in list(values) if name.startswith("limits.")}
    return values | {"limits": limits}


def _objection(name: str, value: Any) -> str | None:
    if value == math.inf:
        return None if name.startswith(("max_", "limits.")) else f"{name} must be a finite number"
    if name in _LEAST and (value % 1 or value < _LEAST[name]):
        return f"{name} must be a whole number of at least {_LEAST[name]}, not {value:g}"
    if name == "format" and value.casefold() != records.FORMAT:
        return f"the format is {quoted(value)}, not {records.FORMAT!r}"
    return None


def _layout(grid: Grid, reading: Reading, faults: Faults) -> tuple[Table, list[_Entry]] | None:
    for at, row in enumerate(grid.top):
        keys = [names.key(cell) for cell in row]
        known = [column for column, word in enumerate(keys) if word in _BY_KEY]
        titles = [keys.index(title) for title in _NAME_TITLES if title in keys]
        if titles and "value" in keys:
            table = Table(grid, at, reading, faults)
            table.check_widths(titles[:1])
            return table, _down(table, titles[0], keys.index("value"))
        below = grid.rows[at + 1] if at + 1 < len(grid.rows) else ()
        if known and (grid.headed or (len(known) > 1 and not any(names.key(cell) in _BY_KEY for cell in below[:1]))):
            table = Table(grid, at, reading, faults)
            return table, _across(table)
        if known:
            return _headless(grid, at, known[0], reading, faults)
    return None


def _headless(grid: Grid, at: int, labels: int, reading: Reading, faults: Faults) -> tuple[Table, list[_Entry]]:
    """Rows above the first known name are titles, unless they hold a number: that is a misspelt setting."""
    first = next((above for above in range(at) if any(map(_is_numeric, grid.rows[above][labels + 1 :]))), at)
    table = Table(grid, first - 1, reading, faults)
    table.headers = []
    return table, _down(table, labels, labels + 1)


def _is_numeric(cell: Any) -> bool:
    return text_of(cell).replace(".", "").replace(",", "").isdigit()


def _down(table: Table, labels: int, column: int) -> list[_Entry]:
    table.numeric = [column]
    remarks = table.cells(column + 1) if table.grid.delimited and column > labels else []
    for row, cell in enumerate(remarks):
        if table.grid.dot_is_decimal and cell.isdigit() and table.rows[row][column].isdigit():  # as in 0,05
            table.set_aside(row, None, "the value is split in two; put quotes around a number that holds a comma")
    return _known(table, [(text_of(label), row, column) for row, label in enumerate(table.cells(labels))])


def _across(table: Table) -> list[_Entry]:
    table.check_widths(range(len(table.headers)))
    for row in range(1, len(table.rows)):
        table.set_aside(row, None, "settings that are named across the top take one row of values")
    return _known(table, [(label, 0, column) for column, label in enumerate(table.headers) if label and table.rows])


def _known(table: Table, labelled: list[tuple[str, int, int]]) -> list[_Entry]:
    """Keep the settings that have a value."""
    entries = []
    for label, row, column in labelled:
        if column >= len(table.rows[row]) or is_blank(table.rows[row][column]):
            continue
        if name := _BY_KEY.get(names.key(label)):
            entries.append(_Entry(name, row, column))
        else:
            hint = did_you_mean(label, names.SETTINGS) or f" The settings are {', '.join(names.SETTINGS)}."
            table.fault(row, None, f"unknown setting {quoted(label)}.{hint}")
    return entries


def _values(table: Table, entries: list[_Entry]) -> Iterator[tuple[_Entry, Any]]:
    """Yield each entry whose cell can be read, with its value."""
    for column in sorted({entry.column for entry in entries}):
        own, cells = [entry for entry in entries if entry.column == column], table.cells(column)
        numeric, before = {entry.row for entry in own if entry.name not in _TEXTS}, table.faults.count
        masked = [cell if row in numeric else "" for row, cell in enumerate(cells)]
        numbers = table.amounts(column, "the value", blank=math.nan, infinite=names.UNLIMITED, cells=masked).tolist()
        sound = table.faults.count == before
        for entry in own:
            cell = cells[entry.row]
            if entry.row in numeric:
                if sound or numbers[entry.row]:  # a cell with a fault reads as 0
                    yield entry, numbers[entry.row]
            elif isinstance(cell, Unreadable):
                table.fault(entry.row, column, cell.cause)
            else:
                yield entry, text_of(cell)
