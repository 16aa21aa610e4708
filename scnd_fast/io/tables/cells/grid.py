"""Cells as a file or a data frame holds them, before any is given a meaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from scnd_fast.io.cells import unescape

HEADER_ROWS = 100
"""A header is looked for in this many rows from the top."""
GLANCE_ROWS = 400
"""A table that is not in use is judged by this many rows from the top."""
AREA = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{0,9}):\$?([A-Z]{1,3})\$?([0-9]{0,9})", re.IGNORECASE | re.ASCII)
"""A range of cells such as E1:G5, or of columns such as E:G."""


class Unreadable(NamedTuple):
    """A cell that holds no usable value. It is a fault only in a column that is read.

    A number that is merged into the cell is no amount. From above, it still serves as the `label` of the row.
    """

    cause: str
    label: str = ""
    merged: bool = False


@dataclass
class Grid:
    """The rows that are not blank. A cell is text ("" if blank), a number, a truth value or `Unreadable`.

    Attributes:
        numbers: each row's number, as its author sees it.
        delimited: it came from text, where a stray separator moves cells into the wrong column.
        dot_is_decimal: "1.234" is not a thousand and more, unless other numbers say so.
        may_hold_commas: false where no cell can, which spares a look at them all.
        headed: the first row is known to be the header.
        name: that of its sheet or file, where it is one of several.
        role: what `--table` calls it, such as "lanes".
        remark: what stood in the corner of a matrix, before its kind of rows was written there.
        by_order: it is a matrix that has been given ids, in the order of their tables.
    """

    source: str
    rows: list[Sequence[Any]]
    numbers: list[int]
    delimited: bool = False
    dot_is_decimal: bool = False
    may_hold_commas: bool = True
    headed: bool = False
    name: str = ""
    role: str = ""
    remark: str = ""
    by_order: bool = False

    @property
    def title(self) -> str:
        """Its name without a file's suffix."""
        return re.sub(r"(?i)\.(csv|tsv|txt|xls.?)\b", "", self.name)

    def cut(self, area: str) -> "Grid":
        """Return the cells within an `AREA`. Rows keep their numbers."""
        ((left, top, right, bottom),) = AREA.findall(area.upper())
        columns, lines = slice(column_at(left), column_at(right) + 1), range(int(top or 0), int(bottom or 2**31) + 1)
        cells = {number: row[columns] for number, row in zip(self.numbers, self.rows, strict=True) if number in lines}
        kept = {number: row for number, row in cells.items() if not all(map(is_blank, row))}
        names: Any = {"source": f"{self.source}, {area}", "name": f"{self.name}!{area}"}
        return replace(self, rows=list(kept.values()), numbers=list(kept), delimited=False, **names)

    @property
    def top(self) -> list[Sequence[Any]]:
        """The rows that may be the header."""
        return self.rows[: 1 if self.headed else HEADER_ROWS]


def text_of(cell: Any) -> str:
    """Return a cell as an id or a header. The number 7 is "7"."""
    if isinstance(cell, str):
        return unescape(cell)
    if isinstance(cell, Unreadable):
        return cell.label
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


@cache
def column_at(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def letters(column: int) -> str:
    """Undo `column_at`."""
    return "" if column < 0 else letters(column // 26 - 1) + chr(65 + column % 26)
