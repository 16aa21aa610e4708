"""The settings table: a name and a value in each row, or names in one row and values in the next."""

import math
from collections.abc import Iterator
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, did_you_mean, quoted
from scnd_fast.io.tables import names
from scnd_fast.io.tables.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.table import Table

_BY_KEY = {word: name for name, words in names.SETTINGS.items() for word in (names.key(name), *words)}
_NAME_TITLES = ("setting", "settings", "key", "name", "parameter", "parameters", "field", "option")
_LEAST = {"version": 1, "max_open": 1, "min_open": 0}


def read_settings(grid: Grid, reading: Reading, faults: Faults) -> dict[str, Any]:
    """Return arguments of `Instance`. An unknown name is a fault: a misspelt rule must not vanish."""
    values: dict[str, Any] = {}
    for name, value, table, row, column in _entries(grid, reading, faults):
        if name in values:
            table.fault(row, column, f"{name} is set twice")
        elif name in _LEAST and (value % 1 or value < _LEAST[name]) and not (value == math.inf and name == "max_open"):
            table.fault(row, column, f"{name} must be a whole number of at least {_LEAST[name]}, not {value:g}")
        elif name == "format" and value.casefold() != records.FORMAT:
            table.fault(row, column, f"the format is {quoted(value)}, not {records.FORMAT!r}")
        values[name] = value
    try:
        records.require_version(int(max(values.pop("version", 1), 1)))
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None
    values = {name: value for name, value in values.items() if name != "format" and value != math.inf}
    limits = {name.removeprefix("limits."): values.pop(name) for name in list(values) if name.startswith("limits.")}
    return values | {"limits": limits}


def _entries(grid: Grid, reading: Reading, faults: Faults) -> Iterator[tuple[str, Any, Table, int, int]]:
    """Yield each setting that has a value, with the place of that value."""
    for at, row in enumerate(grid.top):
        keys = [names.key(cell) for cell in row]
        if len(set(keys) & _BY_KEY.keys()) > 1 or (grid.headed and len(keys) == 1):
            return _across(Table(grid, at, reading, faults))
        for column, title in enumerate(keys):
            if title in _NAME_TITLES and {"value", "values"} & set(keys[column + 1 :]):
                value = next(index for index in range(column + 1, len(keys)) if keys[index] in ("value", "values"))
                table = Table(grid, at, reading, faults)
                table.check_widths([column])
                return _down(table, column, value)
        if filled := [column for column, word in enumerate(keys) if word in _BY_KEY]:
            titled = at > 0 and sum(not is_blank(cell) for cell in grid.rows[at - 1]) > 1
            titled = titled and not any(map(_is_numeric, grid.rows[at - 1]))
            table = Table(grid, at - 1 if titled else -1, reading, faults)
            table.headers = table.headers or [
                "setting" if column == filled[0] else "" for column in range(filled[0] + 1)
            ] + ["value"]
            _refuse_split_numbers(table, filled[0] + 1)
            return _down(table, filled[0], filled[0] + 1)
    if grid.rows:
        faults.add(f"{grid.source}: no setting was found; each row needs a name, such as cost_rate, and a value")
    return iter(())


def _is_numeric(cell: Any) -> bool:
    return text_of(cell).replace(".", "").replace(",", "").isdigit()


def _refuse_split_numbers(table: Table, column: int) -> None:
    """A third column may hold remarks, but in "cost_rate,0,05" it holds the decimals."""
    for row, cell in enumerate(table.cells(column + 1)):
        if table.grid.delimited and _is_numeric(cell):
            table.set_aside(row, None, "the value is split in two; put quotes around a number that holds a comma")


def _setting(label: str, value: Any) -> tuple[str | None, str]:
    """Return the setting that a label names, or else what is wrong with it."""
    name = _BY_KEY.get(names.key(label))
    if name is not None or is_blank(value):
        return name, ""
    hint = did_you_mean(label, names.SETTINGS) or f" The settings are {', '.join(names.SETTINGS)}."
    return None, f"unknown setting {quoted(label)}.{hint}"


def _down(table: Table, labels: int, column: int) -> Iterator[tuple[str, Any, Table, int, int]]:
    cells, found = table.cells(column), {}
    table.numeric = [column]
    for row, label in enumerate(table.cells(labels)):
        name, fault = _setting(text_of(label), cells[row])
        if fault:
            table.fault(row, labels, fault)
        elif name is not None:
            found[row] = name
    yield from _values(table, column, found)


def _across(table: Table) -> Iterator[tuple[str, Any, Table, int, int]]:
    table.check_widths(range(len(table.headers)))
    for row in range(1, len(table.rows)):
        table.set_aside(row, None, "settings that are named across the top take one row of values")
    for column, label in enumerate(table.headers if table.rows else ()):
        name, fault = _setting(label, table.cells(column)[0])
        if fault and label:
            table.fault(0, column, fault)
        elif name is not None:
            yield from _values(table, column, {0: name})


def _values(table: Table, column: int, found: dict[int, str]) -> Iterator[tuple[str, Any, Table, int, int]]:
    cells = table.cells(column)
    numeric = {row for row, name in found.items() if name not in ("name", "format")}
    before = table.faults.count
    numbers = table.amounts(
        column,
        "the value",
        blank=math.nan,
        infinite=names.UNLIMITED,
        cells=[cell if row in numeric else "" for row, cell in enumerate(cells)],
    ).tolist()
    for row, name in found.items():
        if is_blank(cells[row]) or (row in numeric and numbers[row] == 0 and table.faults.count > before):
            continue
        if row not in numeric:
            if isinstance(cells[row], Unreadable):
                table.fault(row, column, cells[row].cause)
            else:
                yield name, text_of(cells[row]), table, row, column
        elif numbers[row] == math.inf and not name.startswith(("max_", "limits.")):
            table.fault(row, column, f"{name} must be a finite number")
        else:
            yield name, numbers[row], table, row, column
