"""Read the table of cases. Every fault is reported at once, with its row and column."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.cases.where import picked, plain
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, did_you_mean, quoted
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.columns import header
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.sources.locate import Collection, open_table
from scnd_fast.io.tables.vocabulary import names
from scnd_fast.io.tables.vocabulary.schema import Column
from scnd_fast.model import checks
from scnd_fast.model.field import Field
from scnd_fast.model.fields import declared_for
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import BUILT_IN
from scnd_fast.model.what_if import CONSTANT_COST, Edit

_COLUMNS = {
    "case": Column("case", "label", ("casename", "whatif", "scenario", "name")),
    "change": Column("change", "label", ("field", "parameter")),
    "where": Column("where", "label"),
    "value": Column("value", "label", ("newvalue",)),
}
_FORM = "it needs the columns case, change and value, and may have where"
_FACTOR = re.compile(r"[x×*]\s*(.+)|(.+?)\s*[x×]", re.IGNORECASE)
_NONE = ("none", *names.UNLIMITED)
_SHARES = ("reliability", *(f"limits.{name}" for name, objective in BUILT_IN.items() if objective.unit == "share"))


def read_cases(source: Any, network: Instance, reading: Reading) -> dict[str, list[Edit]]:
    """Return each case's edits. `source` is a table in memory, a file, or a folder or workbook that has the table."""
    faults = Faults()
    table = _table(_grid(source, reading), reading, faults)
    cases: dict[str, list[Edit]] = {}
    fields, name = {}, ""
    cells = {field: table.cells(column) for field, column in table.columns.items()}
    for row, (case, change) in enumerate(zip(cells["case"], cells["change"], strict=True)):
        name = plain(text_of(case)) or name  # a blank goes on with the case above
        if not name:
            table.fault(row, table.columns["case"], "the case has no name")
        cases.setdefault(name, [])
        if text_of(change) or not all(is_blank(cells[part][row]) for part in cells.keys() - {"case"}):
            with _at(table, row, "change"):
                fields[row] = name, _field(text_of(change), network)
    amounts = _amounts(table, {row: field for row, (_, field) in fields.items()})
    for row, (name, field) in fields.items():
        rows, where = None, text_of(cells["where"][row]) if "where" in cells else ""
        with _at(table, row, "where"):
            if field.table != "settings":
                rows = picked(network, field.table, where, reading.decimal)
            elif where:
                raise InputError(
                    f"{field.column} is one value for the whole network, so leave this blank{_hint(field)}"
                )
        with _at(table, row, "value"):
            value, is_factor = amounts.get(row) or (_word(field, cells["value"][row]), False)
            cases[name].append(Edit(field, rows, value, is_factor, _described(field, where, rows, value, is_factor)))
    faults.raise_any()
    return cases


def _grid(source: Any, reading: Reading) -> Grid:
    if not (isinstance(source, str | os.PathLike) and os.path.isdir(source)):
        return open_table(source, "cases", reading)
    collection = Collection(Path(source), reading)
    if (name := collection.named("cases")) is None:
        raise InputError(f"{source} has no table named cases; {_FORM}")
    return collection.grid(name, "cases")


def _table(grid: Grid, reading: Reading, faults: Faults) -> Table:
    if not grid.rows:
        raise InputError(f"{grid.source} is empty; {_FORM}")
    table = Table(grid, header.find_header(grid, _COLUMNS, {}), reading, faults)
    found, _ = header.match_columns(table.headers, table.titles, _COLUMNS, {})
    if not found.keys() >= {"case", "change", "value"} or max(map(len, found.values())) > 1:
        raise InputError(f"{table.place}: {table.contents}, but {_FORM}, each once")
    if not table.rows:
        raise InputError(f"{grid.source} has no case below its header")
    table.columns = {field: columns[0] for field, columns in found.items()}
    table.numeric = [table.columns["value"]]
    table.check_widths(table.columns.values())
    for column, title in enumerate(table.headers):
        if column not in table.columns.values() and any(map(text_of, table.cells(column))):
            (reading.note if "where" in found else reading.warn)(
                f"{grid.source}: the column {quoted(title)} is ignored"
            )
    for column in table.columns.values():
        for row, cell in enumerate(table.cells(column)):
            if isinstance(cell, Unreadable) and not cell.label:
                table.set_aside(row, column, cell.cause)
    return table


@contextmanager
def _at(table: Table, row: int, column: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        table.set_aside(row, table.columns[column], str(error))


def _title(field: Field) -> str:
    """The field's name in the column `change`, which no other field has."""
    return f"{field.table}.{field.column}" if field.table in ("lanes", "plants", "inbound") else field.column


def _field(word: str, network: Instance) -> Field:
    """A field goes by its name in Python or in files, with or without its table, or by a synonym."""
    fields = [field for field in (*declared_for(network), CONSTANT_COST) if field.kind != "names"]
    wanted = names.key(word)
    found = [one for one in fields if wanted in map(names.key, (one.name, f"{one.table}.{one.column}"))]
    found = found[:1] or [one for one in fields if wanted in (names.key(one.column), *one.synonyms)]
    if len(found) > 1 and network.plants is None:
        found = [one for one in found if not one.name.startswith("plants.")] or found[:1]
    if len(found) > 1:
        raise InputError(f"{quoted(word)} could be {' or '.join(map(_title, found))}; write one of those")
    if not found:
        advice = did_you_mean(word, map(_title, fields)) or " Name one such as demand, fixed_cost or cost_rate."
        raise InputError(f"there is no field {quoted(word)} to change.{advice}")
    if found[0].name.startswith("plants.") and network.plants is None:
        raise InputError(f"{_title(found[0])} needs plants, and this network has none")
    return found[0]


def _hint(field: Field) -> str:
    lanes = {"cost_rate": "lanes.cost", "emission_rate": "lanes.emissions"}.get(field.name)
    return f"; for some lanes only, give {lanes} a factor" if lanes else ""


def _amounts(table: Table, fields: dict[int, Field]) -> dict[int, tuple[float | None, bool]]:
    """Return the number in each row that takes one, and whether it is a factor. They share one decimal mark."""
    column, cells = table.columns["value"], table.cells(table.columns["value"])
    bare: list[Any] = [0] * len(cells)
    forms = {}
    for row, field in fields.items():
        if field.kind in ("amount", "count"):
            with _at(table, row, "value"):
                bare[row], forms[row] = _form(field, cells[row])
    numbers = table.amounts(column, "the value", bound=checks.LARGEST, cells=bare).tolist()
    amounts: dict[int, tuple[float | None, bool]] = {}
    for row, form in forms.items():
        number = {"rise": 1 + numbers[row] / 100, "share": numbers[row] / 100}.get(form, numbers[row])
        amounts[row] = None if form == "none" else number, form in ("factor", "rise")
        if number < 0 and fields[row] is not CONSTANT_COST:
            table.fault(row, column, f"{quoted(cells[row])} would be negative; to lower by a tenth, write x0.9")
    return amounts


def _form(field: Field, cell: Any) -> tuple[Any, str]:
    """Return the cell's bare number, and what it means."""
    text = text_of(cell)
    if not isinstance(cell, str):
        return cell, "plain"
    if text.casefold() in _NONE and (field.unlimited or (field.table == "settings" and field.version > 1)):
        return 0, "none"
    if factor := _FACTOR.fullmatch(text):
        return factor[1] or factor[2], "factor"
    if text.endswith("%") and field.name in _SHARES and text[0] not in "+-−":
        return text[:-1], "share"
    if text.endswith("%") and text[0] in "+-−" and field.name not in _SHARES:
        return text[:-1].lstrip("+"), "rise"
    if text.endswith("%") or (text.startswith("+") and field is not CONSTANT_COST):
        raise InputError(f"{quoted(text)} could be a new value or a change; write the value, or a factor such as x1.3")
    return text, "plain"


def _word(field: Field, cell: Any) -> Any:
    text = text_of(cell)
    if field.kind == "switch":
        if text.casefold() not in names.SWITCH:
            raise InputError(f"{quoted(text)} is not true or false (or yes or no, 1 or 0)")
        return names.SWITCH[text.casefold()]
    return checks.choice(field.column, text.casefold(), field.words) if field.kind == "word" else text or None


def _described(field: Field, where: str, rows: Any, value: Any, is_factor: bool) -> str:
    written = value if isinstance(value, str) else f"{value:,.10g}" if isinstance(value, float) else str(value).lower()
    count = f" ({rows.sum():,} of {rows.size:,})" if rows is not None and where else ""
    return f"{_title(field)} {'x' if is_factor else '= '}{written}{f' for {where}' * bool(where)}{count}"
