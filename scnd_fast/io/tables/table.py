"""One table under its header, read a column at a time. Faults are collected, each with its file, row and column."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.cells import is_total
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables import header, names, numerals
from scnd_fast.io.tables.grid import Grid, Unreadable, is_blank, text_of
from scnd_fast.io.tables.ids import Ids
from scnd_fast.model.checks import LARGEST, Floats

_SHOWN_PER_COLUMN = 20


class Table:
    """The rows below row `at` of a grid (-1: all of them). Rows and columns are addressed by position.

    Attributes:
        columns: the column of each field that was found.
        numeric: the columns whose numbers show which decimal mark the table uses.
    """

    def __init__(self, grid: Grid, at: int, reading: Reading, faults: Faults) -> None:
        self.grid, self.reading, self.faults = grid, reading, faults
        self.headers = [text_of(cell) for cell in grid.rows[at]] if at >= 0 else []
        self.place = grid.source if grid.headed or at < 0 else f"{grid.source}, row {grid.numbers[at]}"
        self.rows, self.numbers = grid.rows[at + 1 :], grid.numbers[at + 1 :]
        self.name = ""
        self.columns: dict[str, int] = {}
        self.numeric: Sequence[int] = range(len(self.headers))
        self._reported: Counter[int | None] = Counter()
        self._set_aside: set[int] = set()

    @classmethod
    def of_fields(cls, grid: Grid, name: str, reading: Reading, faults: Faults) -> "Table":
        """Find the header and the columns of the fields in `names.COLUMNS[name]`. The grid must have a row."""
        chosen = names.chosen_columns(reading.columns, name)
        table = cls(grid, header.find_header(grid, names.COLUMNS[name], chosen), reading, faults)
        table.name = name
        table.columns = header.match_columns(table.place, name, table.headers, chosen, faults)
        table.numeric = [column for field, column in table.columns.items() if field not in names.WORD_FIELDS]
        return table

    def require(self, *fields: str) -> bool:
        """Report those of the fields that have no column, and return whether all have one."""
        missing = [field for field in fields if field not in self.columns]
        for field in missing:
            self.faults.add(
                f"{self.place}: there is no column for {field}; the header has {header.shown(self.headers)}. "
                f"Rename one, or give --column {self.name}.{field}=HEADER"
            )
        return not missing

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

    def set_aside(self, row: int, column: int | None, cause: str) -> None:
        """Report a row that is no proper record, and say nothing more about its cells."""
        self.fault(row, column, cause)
        self._set_aside.add(row)

    def cells(self, column: int) -> list[Any]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def check_widths(self, used: Iterable[int]) -> None:
        """Report text rows whose cells have slipped, as after an unquoted 1,234 or in a file that was cut off."""
        widths = Counter(map(len, self.rows))
        named = max((column + 1 for column, title in enumerate(self.headers) if title), default=0)
        if not self.grid.delimited or set(widths) <= {named}:
            return
        usual, last = widths.most_common(1)[0][0], max(used, default=0)
        # A short row is suspect only where the other rows never leave the last column that is read blank.
        always_filled = usual > last and not any(is_blank(row[last]) for row in self.rows if last < len(row))
        may_hide = any(is_blank(row[named - 1]) for row in self.rows if len(row) == usual >= named)
        for index, row in enumerate(self.rows):
            counts = f"the row has {len(row)} cell{'s' * (len(row) > 1)}, but the header has {named}"
            if "".join(row[named:]).strip() or (may_hide and len(row) > usual):
                self.set_aside(index, None, f"{counts}; put quotes around a value that holds the separator")
            elif len(row) <= last and always_filled:
                self.set_aside(index, None, f"{counts}; if it is a note or a total, delete it, or else complete it")

    def labels(self, column: int, *, may_be_blank: bool = False) -> list[str]:
        """Return a column of ids as text. A totals row is a fault, and reads as blank."""
        cells = self.cells(column)
        text = {cell: text_of(cell) for cell in set(cells)}
        totals = {cell for cell in text if isinstance(cell, str) and is_total(cell.strip())}
        text |= dict.fromkeys(totals, "")
        labels = list(map(text.__getitem__, cells))
        for row, cell in enumerate(cells) if "" in text.values() else ():
            if cell in totals:
                cause = f"{quoted(cell)} looks like a totals row; delete it, or write '{cell.strip()} if it is an id"
                self.set_aside(row, column, cause)
            elif isinstance(cell, Unreadable):
                self.fault(row, column, cell.cause)
            elif not labels[row] and not may_be_blank:
                self.set_aside(row, column, "the id is blank; if the row is a total or a note, delete it")
        return labels

    def distinct_labels(self, column: int) -> list[str]:
        labels = self.labels(column)
        first: dict[str, int] = {}
        for row, label in enumerate(labels):
            if label and first.setdefault(label, row) != row:
                self.fault(row, column, f"the id {quoted(label)} is repeated from row {self.numbers[first[label]]}")
        return labels

    def indices(self, column: int, ids: Ids, *, may_be_blank: bool = False) -> NDArray[np.int64]:
        """Match a column to known ids; -1 where it has none. Each unknown id is reported once."""
        labels = self.labels(column, may_be_blank=may_be_blank)
        index = {label: ids.index(label) for label in set(labels)}
        unknown = {label for label, found in index.items() if label and found < 0}
        for row, label in enumerate(labels) if unknown else ():
            if label in unknown:
                unknown.remove(label)
                self.fault(row, column, ids.unknown(label) if self._reported[column] < _SHOWN_PER_COLUMN else "")
        return np.fromiter(map(index.__getitem__, labels), np.int64, len(labels))

    def words(self, column: int, meanings: Mapping[str, Any], expected: str) -> list[Any]:
        """Return what each cell means, in any letter case. `meanings[""]` is for a blank."""
        cells = self.cells(column)
        word = {cell: "?" if isinstance(cell, Unreadable) else text_of(cell).casefold() for cell in set(cells)}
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
        values = numerals.parse_plain(cells, self.reading.decimal, dot_is_decimal=self._plain_dots)
        if values is None:
            values = self._parse(column, cells, degrees, infinite)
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
    def _plain_dots(self) -> bool:
        """No number in the table could make "1.234" anything but a decimal."""
        cells = (cell for column in self.numeric for cell in self.cells(column) if isinstance(cell, str))
        return self.grid.dot_is_decimal and "," not in "".join(cells)

    @cached_property
    def _table_mark(self) -> str | None:
        """The decimal mark that the numbers agree on. Degrees are often pasted in with points, so those say little."""
        marks: set[str | None] = set()
        for column in self.numeric:
            degrees = column in (self.columns.get("lat"), self.columns.get("lon"))
            texts = {cell for cell in self.cells(column) if isinstance(cell, str)}
            found = {numerals.parse(text, degrees=degrees).mark for text in texts}
            marks |= found - {"."} if degrees and not self.grid.dot_is_decimal else found
        marks.discard(None)
        return marks.pop() if len(marks) == 1 else None

    def _parse(self, column: int, cells: list[Any], degrees: bool, infinite: Sequence[str]) -> Floats:
        texts = Counter(cell for cell in cells if isinstance(cell, str))
        parsed = {text: numerals.parse(text, degrees=degrees) for text in texts}
        votes = Counter(numeral.mark for numeral in parsed.values() if numeral.mark)
        mark = votes.most_common(1)[0][0] if votes else None
        if any(numeral.ambiguous for numeral in parsed.values()):
            mark = self.reading.decimal or mark or self._table_mark
            mark = mark or ("." if self._plain_dots else None)
        elif len(votes) > 1:
            mark = self.reading.decimal or mark
        outcome = {text: numerals.settle(text, numeral, mark, infinite) for text, numeral in parsed.items()}
        joined = "".join(texts)
        if len(signs := [sign for sign in numerals.CURRENCIES if sign in joined]) > 1:
            outcome |= {text: f"the column mixes {' and '.join(signs)}" for text in texts if signs[-1] in text}
        values = [outcome[cell] if isinstance(cell, str) else numerals.number_in(cell) for cell in cells]
        for row, value in enumerate(values):
            if isinstance(value, str):
                self.fault(row, column, value)
                values[row] = 0.0
        return np.array(values, dtype=np.float64)
