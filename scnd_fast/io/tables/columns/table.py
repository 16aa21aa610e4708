"""One table under its header, read a column at a time. Faults are collected, each with its file, row and column."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.cells import is_total, plain_labels
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables.cells.decimals import Decimals
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.columns import header
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.vocabulary import names, schema
from scnd_fast.model.checks import LARGEST, Floats

_SHOWN_PER_COLUMN = 20


class Table:
    """The rows below row `at` of a grid (-1: all of them). Rows and columns are addressed by position.

    Attributes:
        titles: the headers, with what a row of units adds to them.
        fields: those that were looked for.
        columns: the column of each field that was found.
        settled: the fields whose column, or lack of one, is the caller's choice.
        shared: the columns that are accounted for otherwise, as by another table that is read from the same rows.
        joined: for a column past the real ones, those that its ids are made of.
        samples: the first cells of those columns that have been surveyed.
        numeric: the columns whose numbers show which decimal mark the table uses.
    """

    def __init__(self, grid: Grid, at: int, reading: Reading, faults: Faults) -> None:
        self.grid, self.at, self.reading, self.faults = grid, at, reading, faults
        self.headers = [text_of(cell) for cell in grid.rows[at]] if at >= 0 else []
        self.titles = list(self.headers)
        self.place = grid.source if grid.headed or at < 0 else f"{grid.source}, row {grid.numbers[at]}"
        self.rows, self.numbers = grid.rows[at + 1 :], grid.numbers[at + 1 :]
        self.name = ""
        self.fields: schema.Columns = {}
        self.columns: dict[str, int] = {}
        self.settled: set[str] = set()
        self.shared: set[int] = set()
        self.joined: dict[int, list[int]] = {}
        self.samples: dict[int, list[Any]] = {}
        self.numeric: Sequence[int] = range(len(self.headers))
        self._reported: Counter[int | None] = Counter()
        self._set_aside: set[int] = set()
        self._no_records: list[int] = []

    @classmethod
    def of_fields(
        cls,
        grid: Grid,
        name: str,
        reading: Reading,
        faults: Faults,
        fields: schema.Columns | None = None,
        known: Mapping[str, int] | None = None,
    ) -> "Table":
        """Find the header and the columns of `fields`, by default all of the table `name`. The grid must have a row.

        `known` are columns that have been found by their contents.
        """
        fields = fields or schema.columns_of(name)
        chosen = schema.chosen_columns(reading.columns, name, fields)
        at = header.find_header(grid, fields, chosen)
        is_bare = name in schema.TABLES and header.lacks_header(grid, at)
        table = cls(grid, at - is_bare, reading, faults)
        if is_bare:
            table.headers, table.titles = [""] * len(grid.rows[at]), [""] * len(grid.rows[at])
        table.name, table.fields = name, fields
        table.skip_units()
        table._join([title for field, (title, _) in chosen.items() if fields[field].kind == "label"])
        table._match({**chosen, **{field: (f"#{column + 1}", True) for field, column in (known or {}).items()}})
        table.numeric = [column for field, column in table.columns.items() if fields[field].is_numeric]
        return table

    @classmethod
    def trial(cls, grid: Grid, name: str, reading: Reading, fields: schema.Columns | None = None) -> "Table":
        """`of_fields`, without a fault or a note."""
        return cls.of_fields(grid, name, replace(reading, note=Reading().note), Faults(), fields)

    def skip_units(self) -> None:
        if len(self.rows) > 1 and header.is_unit_row(self.rows[0], self.rows[1:6]):
            self.reading.note(f"{self.grid.source}, row {self.numbers[0]} holds units, and is skipped")
            for column, cell in enumerate(self.rows[0][: len(self.titles)]):
                if unit := text_of(cell).strip("-–—[]() "):
                    self.titles[column] += f" ({unit})"
            self.rows, self.numbers = self.rows[1:], self.numbers[1:]

    def _join(self, titles: list[str]) -> None:
        """Add a column for each title such as "Plot+Size"."""
        for title in [title for title in titles if "+" in title and title not in self.headers]:
            if all(found := [header.find_column(self.headers, part.strip()) for part in title.split("+")]):
                self.joined[len(self.headers)] = [columns[0] for columns in found]
                self.shared.update(columns[0] for columns in found)
                self.headers.append(title)
                self.titles.append(title)

    def _match(self, chosen: header.Chosen) -> None:
        found, self.settled = header.match_columns(self.headers, self.titles, self.fields, chosen)
        self.columns = {field: columns[0] for field, columns in found.items()}
        for field, columns in found.items():
            if len(columns) > 1:
                rivals = " and ".join(f"{quoted(self.headers[c])} (column {c + 1})" for c in columns[:5])
                offers = "".join(self.offer(f"if it is {self.called(c)}", {field: c}) for c in columns[:5])
                self.faults.add(f"{self.place}: {rivals} could each be {field}{offers}")
        for field, (title, named_table) in chosen.items():
            if named_table and title and field not in found:
                self.faults.add(f"{self.place}: there is no column {quoted(title)} for {field}; {self.contents}")

    @property
    def contents(self) -> str:
        if self.at < 0 and self.rows:
            return f"there is no header, and the first row has {header.shown(self.rows[0])}"
        return f"the header has {header.shown(self.headers)}"

    def called(self, column: int) -> str:
        """The column in a message."""
        return quoted(self.titles[column]) if self.reference(column) == self.headers[column] else f"column {column + 1}"

    def reference(self, column: int) -> str:
        """The column in a flag: its header, or its position where the header would not do."""
        text = self.headers[column]
        return text if 0 < len(text) < 58 and text.isprintable() and self.headers.count(text) == 1 else f"#{column + 1}"

    def choices(self, columns: Mapping[str, int | None]) -> dict[str, str]:
        """Return the option `columns` that gives each field that column, or none."""
        return {f"{self.name}.{field}": "" if c is None else self.reference(c) for field, c in columns.items()}

    def offer(self, condition: str, columns: Mapping[str, int | None]) -> str:
        return self.reading.offer(condition, columns=self.choices(columns))

    def require(self, *fields: str, any_one: bool = False) -> bool:
        """Report those of the fields that have no column, and return whether all have one. `any_one` would do."""
        missing = [field for field in fields if field not in self.columns]
        for wanted in [missing] if any_one else [[field] for field in missing]:
            flag = f"--column {self.name}.{wanted[0]}={'HEADER' if any(self.headers) else '#NUMBER'}"
            cause = f"there is no column for {' or '.join(wanted)}; {self.contents}. Name its column with {flag}"
            self.faults.add(f"{self.place}: {cause}")
            self.faults.wants.append((self, wanted))
        return not missing

    def offer_to_skip(self) -> None:
        """After the faults of rows that look like totals or notes, say how to leave them all out."""
        if 0 < len(self._no_records) < len(self.rows) and self.grid.role:
            rows = {self.grid.role: sorted({*self._no_records, *self.reading.skip_rows.get(self.grid.role, ())})}
            self.faults.advise(self.reading.offer(f"to skip totals and notes in {self.grid.source}", skip_rows=rows))
        self._no_records = []

    def fault(self, row: int, column: int | None, cause: str) -> None:
        if row in self._set_aside:
            return
        self._reported[column] += 1
        if self._reported[column] > _SHOWN_PER_COLUMN:
            self.faults.count += 1
            return
        place = f"{self.grid.source}, row {self.numbers[row]}"
        if column is not None:
            title = self.headers[column] if column < len(self.headers) else ""
            place += f", column {quoted(title) if title else column + 1}"
        self.faults.add(f"{place}: {cause}")

    def has_faults(self, column: int) -> bool:
        return self._reported[column] > 0

    def set_aside(self, row: int, column: int | None, cause: str) -> None:
        """Report a row that is no proper record, and say nothing more about its cells."""
        self.fault(row, column, cause)
        self._set_aside.add(row)

    def pass_over(self, rows: Iterable[int]) -> None:
        """Say nothing about the cells of these rows."""
        self._set_aside.update(rows)

    def _set_aside_as_remark(self, row: int, column: int | None, cause: str) -> None:
        self.set_aside(row, column, cause)
        self._no_records.append(self.numbers[row])

    def cells(self, column: int) -> list[Any]:
        if column in self.joined:
            parts = zip(*map(self.cells, self.joined[column]), strict=True)
            return [" ".join(filter(None, map(text_of, cells))) for cells in parts]
        try:
            return list(map(itemgetter(column), self.rows))
        except IndexError:
            return [row[column] if column < len(row) else "" for row in self.rows]

    def check_widths(self, used: Iterable[int]) -> None:
        """Report text rows whose cells have slipped, as after an unquoted 1,234 or in a file that was cut off."""
        widths = Counter(map(len, self.rows))
        real = self.headers[: len(self.headers) - len(self.joined)]
        named = max((column + 1 for column, title in enumerate(real) if title), default=len(real))
        if not self.grid.delimited or set(widths) <= {named}:
            return
        usual, last = widths.most_common(1)[0][0], max((max(self.joined.get(c, [c])) for c in used), default=0)
        # A short row is suspect only where the other rows never leave the last column that is read blank.
        always_filled = usual > last and not any(is_blank(row[last]) for row in self.rows if last < len(row))
        may_hide = any(is_blank(row[named - 1]) for row in self.rows if len(row) == usual >= named)
        for index, row in enumerate(self.rows):
            counts = f"the row has {len(row)} cell{'s' * (len(row) > 1)}, but the header has {named}"
            if "".join(row[named:]).strip() or (may_hide and len(row) > usual):
                self.set_aside(index, None, f"{counts}; put quotes around a value that holds the separator")
            elif len(row) <= last and always_filled:
                self._set_aside_as_remark(index, None, f"{counts}; unless it is a note or a total, complete it")

    def labels(self, column: int, *, may_be_blank: bool = False) -> list[str]:
        """Return a column of ids as text. A totals row is a fault, and reads as blank."""
        cells = self.cells(column)
        if (plain := plain_labels(cells)) is not None:
            self.offer_to_skip()
            return plain
        text = {cell: text_of(cell) for cell in set(cells)}
        totals = {cell for cell in text if isinstance(cell, str) and is_total(cell.strip())}
        text |= dict.fromkeys(totals, "")
        labels = list(map(text.__getitem__, cells))
        for row, cell in enumerate(cells) if "" in text.values() else ():
            is_ditto = self.grid.role and is_blank(cell) and self._may_continue(row)
            if is_ditto and self.reading.fill_down and labels[row - 1]:
                labels[row] = labels[row - 1]
            elif cell in totals:
                cause = f"{quoted(cell)} looks like a totals row; write '{cell.strip()} if it is an id"
                self._set_aside_as_remark(row, column, cause)
            elif isinstance(cell, Unreadable) and not cell.label:
                self.fault(row, column, cell.cause)
            elif not labels[row] and not may_be_blank:
                self._set_aside_as_remark(row, column, "the id is blank")
                if is_ditto and labels[row - 1]:
                    self.faults.advise(self.reading.offer("if a blank id stands for the one above", fill_down=True))
        self.offer_to_skip()
        return labels

    def _may_continue(self, row: int) -> bool:
        """The row is not the first, nor a lone number at the foot of the table."""
        return row > 0 and (row + 1 < len(self.rows) or sum(not is_blank(cell) for cell in self.rows[row]) > 1)

    def indices(self, column: int, ids: Ids, *, may_be_blank: bool = False) -> NDArray[np.int64]:
        """Match a column to known ids; -1 where it has none. Each unknown id is reported once."""
        labels = self.labels(column, may_be_blank=may_be_blank)
        index = {label: ids.index(label) for label in set(labels)}
        unknown = {label for label, found in index.items() if label and found < 0}
        if len(unknown) > 1 and max(index.values()) < 0:
            row = next(row for row, label in enumerate(labels) if label)
            self.fault(row, column, ids.mismatch("in this column", labels[row]))
        elif unknown and self.grid.role and self.reading.skip_unknown:
            self.reading.note(ids.skipped(self.grid.source, [label for label in labels if label in unknown]))
        elif unknown:
            for row, label in enumerate(labels):
                if label in unknown:
                    unknown.remove(label)
                    self.fault(row, column, ids.unknown(label) if self._reported[column] < _SHOWN_PER_COLUMN else "")
            self.offer_to_skip_unknown()
        return np.fromiter(map(index.__getitem__, labels), np.int64, len(labels))

    def offer_to_skip_unknown(self) -> None:
        if self.grid.role:
            self.faults.advise(self.reading.offer("if the unknown ids are no part of the network", skip_unknown=True))

    def switches(self, column: int, blank: bool | None, cells: list[Any] | None = None) -> list[Any]:
        return self.words(column, {"": blank} | names.SWITCH, "true or false (or yes or no, 1 or 0)", cells)

    def words(
        self, column: int, meanings: Mapping[str, Any], expected: str, cells: list[Any] | None = None
    ) -> list[Any]:
        """Return what each cell means, in any letter case. `meanings[""]` is for a blank."""
        cells = self.cells(column) if cells is None else cells
        word = {cell: text_of(cell).casefold() or "?" * isinstance(cell, Unreadable) for cell in set(cells)}
        for row, cell in enumerate(cells) if not meanings.keys() >= set(word.values()) else ():
            if word[cell] not in meanings:
                cause = cell.cause if isinstance(cell, Unreadable) else f"{quoted(cell)} is not {expected}"
                self.fault(row, column, cause)
        return [meanings.get(word[cell], meanings[""]) for cell in cells]

    def amounts(
        self,
        column: int,
        what: str,
        *,
        blank: float | None = None,
        bound: float | None = None,
        infinite: Sequence[str] = (),
        cells: list[Any] | None = None,
    ) -> Floats:
        """Return a column of numbers; a cell with a fault reads as 0.

        Args:
            blank: the value of a blank cell, which is otherwise a fault.
            bound: numbers lie within ± this, not between 0 and `LARGEST`. Up to 360, they are degrees.
            infinite: the words that stand for infinity.
            cells: in place of the column's own.
        """
        cells = self.cells(column) if cells is None else cells
        degrees = bound is not None and bound <= 360
        if (values := self._decimals.plain(cells)) is None:
            values = self._reporting(column, self._decimals.each(cells, degrees, infinite))
        missing = np.isnan(values)
        for row in np.flatnonzero(missing & (blank is None)).tolist():
            self.fault(row, column, f"{what} is blank")
        low, high = (0, LARGEST) if bound is None else (-bound, bound)
        outside = (values < low) | ((values > high) & ~(np.isposinf(values) & bool(infinite)))
        for row in np.flatnonzero(outside).tolist():
            rule = "not be negative" if values[row] < low == 0 else f"lie between {low:g} and {high:g}"
            hint = " degrees. Are lat and lon swapped, or projected coordinates (x and y)?" if degrees else ""
            self.fault(row, column, f"{what} is {values[row]:,.15g}; it must {rule}{hint}")
        values[outside] = 0
        values[missing] = blank or 0
        return values

    @cached_property
    def _decimals(self) -> Decimals:
        angles = self.columns.get("lat"), self.columns.get("lon")
        return Decimals(self.grid, self.cells, self.numeric, angles, self.reading.decimal)

    def _reporting(self, column: int, values: list[float | str]) -> Floats:
        for row, value in enumerate(values):
            if isinstance(value, str):
                self.fault(row, column, value)
                values[row] = 0.0
        return np.array(values, dtype=np.float64)
