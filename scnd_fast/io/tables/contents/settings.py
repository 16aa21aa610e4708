"""The settings table: a name and a value in each row, or names in one row and values in the next."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, did_you_mean, quoted
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names
from scnd_fast.model.field import Field
from scnd_fast.model.fields import declared

_NAME_TITLES = ("setting", "settings", "key", "parameter", "parameters", "field", "option", "name")
_OF_THE_FILE = (
    Field("format", "settings", "the kind of file", kind="text"),
    Field("version", "settings", "the version of its format", kind="count", least=1),
)


class _Entry(NamedTuple):
    """A setting's name as it is written, and the place of its value."""

    label: str
    row: int
    column: int


def read_settings(grid: Grid, reading: Reading, faults: Faults, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return values by the names of their fields. An unknown name is a fault: a misspelt rule must not vanish."""
    layout = _layout(grid, reading, faults)
    if layout is None:
        if grid.rows:
            faults.add(f"{grid.source}: no setting was found; each row needs a name, such as cost_rate, and a value")
        return {}
    table, entries = layout
    entries = [e for e in entries if e.column < len(table.rows[e.row]) and not is_blank(table.rows[e.row][e.column])]
    entries = [e for e in entries if e.label or text_of(table.rows[e.row][e.column]).strip("-–—")]
    values: dict[str, Any] = {}
    for entry, field, value in _values(table, _known(table, entries, changes)):
        if cause := f"{field.column} is set twice" if field.name in values else _objection(field, value):
            table.fault(entry.row, entry.column, cause)
        else:
            values[field.name] = value
    try:
        records.require_version(int(values.pop("version", records.VERSION)))
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None
    return {name: value for name, value in values.items() if value != math.inf}


def split_changes(changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Set apart the changes that list names, such as `extra_objectives`: they say which columns to read."""
    lists = {word: f.name for f in declared("settings") if f.kind == "names" for word in (f.name, f.column)}
    listed = {word: value for word, value in changes.items() if word in lists and not isinstance(value, Mapping)}
    return {lists[word]: value for word, value in listed.items()}, {w: v for w, v in changes.items() if w not in listed}


def _by_key(settings: Mapping[str, Any]) -> dict[str, Field]:
    fields = (*_OF_THE_FILE, *declared("settings", settings))
    synonyms = {word: field for field in fields for word in field.synonyms}
    return synonyms | {names.key(field.column): field for field in fields}


def _known(table: Table, entries: list[_Entry], changes: Mapping[str, Any]) -> dict[_Entry, Field]:
    """A list of names, in the table or among the caller's changes, brings further settings."""
    fields = _by_key({})
    for lists in (_lists(table, entries, fields), split_changes(changes)[0]):
        fields |= _by_key(lists)
    columns = sorted({field.column for field in fields.values()})
    for entry in [entry for entry in entries if names.key(entry.label) not in fields]:
        hint = did_you_mean(entry.label, columns) or f" The settings are {', '.join(columns)}."
        table.fault(entry.row, None, f"unknown setting {quoted(entry.label)}.{hint}")
    return {entry: fields[names.key(entry.label)] for entry in entries if names.key(entry.label) in fields}


def _lists(table: Table, entries: list[_Entry], fields: Mapping[str, Field]) -> dict[str, str]:
    found = ((fields.get(names.key(e.label)), text_of(table.rows[e.row][e.column])) for e in entries)
    return {f.name: text for f, text in found if f is not None and f.kind == "names" and not _objection(f, text)}


def _objection(field: Field, value: Any) -> str | None:
    if value == math.inf:
        return None if field.unlimited else f"{field.column} must be a finite number"
    if field.name == "format" and value.casefold() != records.FORMAT:
        return f"the format is {quoted(value)}, not {records.FORMAT!r}"
    try:
        if field.kind == "names":
            list(field.in_files({field.name: value}))
        else:
            field.checked_setting(int(value) if field.kind == "count" and value.is_integer() else value)
    except InputError as error:
        return str(error)
    return None


def _layout(grid: Grid, reading: Reading, faults: Faults) -> tuple[Table, list[_Entry]] | None:
    fields = _by_key({})
    for at, row in enumerate(grid.top):
        keys = [names.key(cell) for cell in row]
        known = [column for column, word in enumerate(keys) if word in fields]
        titles = [keys.index(title) for title in _NAME_TITLES if title in keys]
        if titles and "value" in keys:
            table = Table(grid, at, reading, faults)
            table.check_widths(titles[:1])
            return table, _down(table, titles[0], keys.index("value"))
        below = grid.rows[at + 1] if at + 1 < len(grid.rows) else ()
        if known and (grid.headed or (len(known) > 1 and not any(names.key(cell) in fields for cell in below[:1]))):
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
    return [_Entry(text_of(label), row, column) for row, label in enumerate(table.cells(labels))]


def _across(table: Table) -> list[_Entry]:
    table.check_widths(range(len(table.headers)))
    for row in range(1, len(table.rows)):
        table.set_aside(row, None, "settings that are named across the top take one row of values")
    return [_Entry(label, 0, column) for column, label in enumerate(table.headers) if label and table.rows]


def _values(table: Table, entries: Mapping[_Entry, Field]) -> Iterator[tuple[_Entry, Field, Any]]:
    """Yield each entry whose cell can be read, with its field and its value."""
    for column in sorted({entry.column for entry in entries}):
        own, cells = {entry: field for entry, field in entries.items() if entry.column == column}, table.cells(column)
        numeric, before = {e.row for e, field in own.items() if field.kind in ("amount", "count")}, table.faults.count
        masked, divisors = numerals.without_percent([cell if row in numeric else "" for row, cell in enumerate(cells)])
        amounts = table.amounts(column, "the value", blank=math.nan, infinite=names.UNLIMITED, cells=masked)
        numbers = (amounts / divisors).tolist()
        sound = table.faults.count == before
        for entry, field in own.items():
            cell = cells[entry.row]
            if entry.row in numeric:
                if sound or numbers[entry.row]:  # a cell with a fault reads as 0
                    yield entry, field, numbers[entry.row]
            elif isinstance(cell, Unreadable) and not cell.label:
                table.fault(entry.row, column, cell.cause)
            else:
                yield entry, field, _meaning(field, text_of(cell))


def _meaning(field: Field, text: str) -> Any:
    if field.kind == "switch":
        return names.SWITCH.get(text.casefold(), text)
    return text.casefold() if field.kind == "word" else text
