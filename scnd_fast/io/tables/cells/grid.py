"""Cells as a file or a data frame holds them, before any is given a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from scnd_fast.io.cells import unescape

HEADER_ROWS = 100
"""A header is looked for in this many rows from the top."""
GLANCE_ROWS = 400
"""A table that is not in use is judged by this many rows from the top."""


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
