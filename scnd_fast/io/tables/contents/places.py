"""A table with a row for each place, such as the customers: its ids, and the values of its fields."""

from collections.abc import Sequence
from itertools import count, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.source import quoted
from scnd_fast.io.tables.cells.grid import Unreadable, is_blank, text_of
from scnd_fast.io.tables.columns import matrix, survey
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.rows import advise_on_repeats
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names, schema, wording
from scnd_fast.model.checks import LARGEST, Floats

_BOUNDS = {"x": LARGEST, "y": LARGEST, "lon": 360.0, "lat": 90.0}
_MOST_SPARE = 30  # columns; a wider table is a matrix
_NUMBERED = {"customer": "C", "site": "DC", "plant": "P"}


class Part(NamedTuple):
    """A table that holds fields of the places, and the place of each of its rows (-1: none)."""

    table: Table
    place: NDArray[np.int64]


class Places:
    """`table` is the places' own, if they have one. `parts` says where each field is, there or in another table."""

    def __init__(self, ids: Ids, own: Part | None = None) -> None:
        self.ids, self.own, self.table = ids, own, own and own.table
        self.parts = {field: own for field in own.table.columns if field != "id"} if own else {}

    @classmethod
    def of_table(cls, table: Table, *, may_number: bool) -> "Places | None":
        """`may_number`: nothing refers to the places, so a table in memory can do without ids."""
        kind = schema.TABLES[table.name].ends[0]
        table.check_widths(table.columns.values())
        is_declined = "id" in table.settled and may_number
        is_unnamed = not table.headers[0] and survey.sample(table, 0) and table.at >= 0
        if "id" not in table.columns and is_unnamed and not is_declined:
            table.columns["id"] = 0
        if "id" not in table.columns and (is_declined or (table.grid.headed and may_number)):
            labels = [f"{_NUMBERED[kind]}{index}" for index in range(len(table.rows))]
            return cls(Ids(kind, labels), Part(table, np.arange(len(labels))))
        _choose_id(table)
        if not table.require("id"):
            return None
        labels = table.labels(table.columns["id"])
        index = dict(zip(dict.fromkeys(filter(None, labels)), count()))
        part = Part(table, np.fromiter(map(index.get, labels, repeat(-1)), np.int64, len(labels)))
        ids = Ids(kind, list(index), lambda: _aliases(table))
        if _report_repeats(part, table.columns["id"], ids):
            _advise_on_other_ids(table, kind, may_number)
        return cls(ids, part) if index else None

    def join(self, table: Table) -> None:
        """Take the fields that another table has. Its ids are in whichever column holds them."""
        column = survey.best_fit(table, self.ids)
        if column is None:
            table.faults.add(
                f"{table.place}: no column holds ids of {self.ids.kind}s, such as {quoted(self.ids.ids[0])}"
            )
            return
        table.fields, table.columns["id"] = {**table.fields, "id": schema.Column("id", "label")}, column
        table.check_widths(table.columns.values())
        part = Part(table, table.indices(column, self.ids))
        _report_repeats(part, column, self.ids)
        self.parts |= {field: part for field in table.columns if field != "id"}

    def spare_columns(self) -> dict[str, dict[str, str]]:
        """Return, by header and id, the text in the first columns of the places' own table that hold no field."""
        if self.own is None:
            return {}
        table, place = self.own
        ids, used = [*self.ids.ids, ""], set(table.columns.values())
        spare = [column for column, title in enumerate(table.headers) if title and column not in used][:_MOST_SPARE]
        owners = [ids[index] for index in place.tolist()] if spare else []
        return {table.headers[at]: dict(zip(owners, map(text_of, table.cells(at)), strict=True)) for at in spare}

    def is_filled(self, field: str) -> bool:
        return field in self.parts and bool(survey.sample(table := self.parts[field].table, table.columns[field]))

    def values(self, name: str) -> Any:
        """Return a field's value for each place. Rows of one place add up or must agree, as the field requires."""
        table, place = self.parts[name]
        column, field, size = table.columns[name], table.fields[name], len(self.ids.ids)
        rows = np.flatnonzero(place >= 0)
        first = np.full(size, -1)
        first[place[rows[::-1]]] = rows[::-1]
        if (first < 0).any() and (field.field is None or field.field.required):
            matrix.report_absent(table, place[rows], self.ids, f"no {name}")
        if adds_up(field):
            amounts, power = _amounts(table, field, table.cells(column), place)[rows], 1 + name.endswith("_sd")
            return np.bincount(place[rows], amounts**power, size) ** (1 / power)
        cells, later = table.cells(column), rows[first[place[rows]] != rows].tolist()
        for row in later:
            cells[row] = cells[first[place[row]]] if _is_ditto(cells[row]) else cells[row]
        read = _amounts(table, field, cells, place) if field.is_numeric else _words(table, field, cells)
        for row in later if table.reading.sum_rows else ():
            if read[row] != read[top := first[place[row]]]:
                table.fault(row, column, f"{name} differs from that in row {table.numbers[top]}, which has the same id")
        if field.is_numeric:
            return np.where(first >= 0, np.asarray(read)[first], _blank(field) or 0)
        return [read[row] if row >= 0 else field.field and field.field.default for row in first.tolist()]


def adds_up(field: schema.Column) -> bool:
    """Demands do, of whatever resource, and so do the squares of their standard deviations."""
    return field.name.partition("_")[0] == "demand"


def _is_ditto(cell: Any) -> bool:
    return is_blank(cell) or (isinstance(cell, Unreadable) and cell.merged)


def _blank(column: schema.Column) -> float | None:
    field = column.field
    if field is None or (field.required and field.default is None):
        return None
    return np.inf if field.unlimited else np.nan if field.default is None else field.default


def _amounts(table: Table, field: schema.Column, cells: list[Any], place: NDArray[np.int64]) -> Floats:
    column, unlimited = table.columns[field.name], field.field is not None and field.field.unlimited
    if unlimited and not field.is_recent and 0 < (blanks := sum(map(is_blank, cells))) < len(cells):
        table.reading.note(f"{table.grid.source}: {field.name} is blank, so unlimited, in {blanks:,} of the rows")
    for row in np.flatnonzero(place < 0).tolist():
        cells[row] = 0
    words = names.UNLIMITED if unlimited else ()
    return table.amounts(
        column, field.name, blank=_blank(field), bound=_BOUNDS.get(field.name), infinite=words, cells=cells
    )


def _words(table: Table, column: schema.Column, cells: list[Any]) -> Sequence[Any]:
    assert column.field is not None
    at, field = table.columns[column.name], column.field
    if field.kind == "text":
        read = [text_of(cell) or field.default for cell in cells]
        for row, cell in enumerate(cells):
            if isinstance(cell, Unreadable) and not cell.label:
                table.fault(row, at, cell.cause)
    elif field.kind == "switch":
        read = table.switches(at, field.default, cells)
    else:
        expected = f"{', '.join(field.words[:-1])} or {field.words[-1]}"
        read = table.words(at, {"": field.default} | {word: word for word in field.words}, expected, cells)
    return read


def _choose_id(table: Table) -> None:
    """Without a known header, or if a mere name repeats, prefer a column that tells the rows apart."""
    named = table.columns.get("id")
    is_weak = named is None or names.key(table.headers[named]) in schema.NAME_WORDS
    if "id" in table.settled or not is_weak or (named is not None and survey.is_unique(table, named)):
        return
    columns = survey.label_columns(table)
    unique = [column for column in columns if survey.is_unique(table, column)]
    keys = [column for column in unique if named is None or wording.is_key(table.titles[column])]
    repeating = named if named is not None else min(columns, default=None)
    if repeating is None:
        return
    if repeating in unique:
        table.columns["id"] = keys[0]
    elif not keys or (_sums(table) and table.reading.sum_rows) or _rows_agree(table, repeating):
        table.columns["id"] = repeating
    else:
        table.columns["id"] = keys[0]
        offers = table.offer("if that is right", {"id": keys[0]})
        if _sums(table) and _rows_agree(table, repeating) is None:
            choice = table.choices({"id": repeating})
            offers += table.reading.offer("to add up the rows that repeat it", columns=choice, sum_rows=True)
        cause = f"id is read from {table.called(keys[0])}, since {table.called(repeating)} repeats"
        table.reading.warn(f"{table.grid.source}: {cause}{offers}")


def _sums(table: Table) -> bool:
    return any(map(adds_up, table.fields.values()))


def _rows_agree(table: Table, column: int) -> bool | None:
    """Whether the rows of each label agree in all that does not add up; `None` if they have nothing of the kind."""
    fixed = [c for name, c in table.columns.items() if name != "id" and not adds_up(table.fields[name])]
    fixed += survey.position_pair(table) or ()
    labels = list(map(text_of, table.cells(column)))
    for other in fixed:
        first: dict[str, Any] = {}
        for label, cell in zip(labels, table.cells(other), strict=True):
            if label and not _is_ditto(cell) and first.setdefault(label, cell) != cell:
                return False
    return True if fixed else None


def _report_repeats(part: Part, column: int, ids: Ids) -> bool:
    """Return whether there are any."""
    table, before = part.table, part.table.faults.count
    if not (table.reading.sum_rows and _sums(table)):
        matrix.report_repeats(table, column, part.place, ids)
    if table.faults.count == before:
        return False
    if _sums(table) and _rows_agree(table, column) is not False:
        table.faults.advise(table.reading.offer(f"to add up the rows of each {ids.kind}", sum_rows=True))
    advise_on_repeats(table, [column])
    return True


def _advise_on_other_ids(table: Table, kind: str, may_number: bool) -> None:
    unique = [column for column in survey.label_columns(table) if survey.is_unique(table, column)]
    for column in unique[:2]:
        table.faults.advise(table.offer(f"if each row is a {kind}, named in {table.called(column)}", {"id": column}))
    if may_number and not unique and _rows_agree(table, table.columns["id"]) is False:
        table.faults.advise(table.offer(f"if each row is a {kind}, to be numbered", {"id": None}))


def _aliases(table: Table) -> dict[str, str]:
    """What the other columns that tell the places apart call them."""
    found: dict[str, str] = {}
    size = len(set(survey.labels_in(table, table.columns["id"])))
    for column in reversed(survey.spare(table)):
        if len(labels := set(survey.labels_in(table, column))) >= size:
            offer = table.offer("to match by that", {"id": column})
            found |= dict.fromkeys(labels, f"It is in their column {table.called(column)}{offer}")
    return found
