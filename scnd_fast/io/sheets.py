"""Write CSV files and workbooks in which text stays text and numbers keep every digit."""

import csv
import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from types import SimpleNamespace
from typing import Any, TextIO

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.cells import needs_escape
from scnd_fast.io.files import PathLike, replacing

Rows = Iterable[Sequence[Any]]
Columns = dict[str, Any]
"""Lists or arrays of one length, by header."""

SHEET_ROWS, SHEET_COLUMNS, CELL_LENGTH = 1_048_576, 16_384, 32_767
_LONG_BLOCK = 100  # rows
# XML cannot hold these characters. Workbooks write them as _xHHHH_, so that spelling needs the escape too.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class Formatted(float):
    """A number that a workbook shows in a format of its own, such as "#,##0"."""

    pattern: str

    def __new__(cls, value: float, pattern: str) -> "Formatted":
        number = super().__new__(cls, value)
        number.pattern = pattern
        return number


def write_csv(path: PathLike, header: Sequence[str], rows: Rows) -> None:
    """Write a table as UTF-8. `None` and NaN are blank; text that starts like a formula gets an apostrophe."""
    with _csv_file(path) as file:
        _write_rows(file, chain([header], rows))


def write_csv_blocks(path: PathLike, blocks: Iterable[Columns]) -> None:
    """`write_csv` for millions of rows, given as blocks with the same headers."""
    with _csv_file(path) as file:
        writer = _BlockWriter(file)
        for number, block in enumerate(blocks):
            if not number:
                _write_rows(file, [list(block)])
            writer.write(list(block.values()))


def cells(column: Any) -> Sequence[Any]:
    """Return a list or an array as plain values, with `None` for NaN."""
    if not isinstance(column, np.ndarray):
        return column
    values = column.tolist()
    blanks = column.dtype.kind == "f" and math.isnan(column.sum())
    return [None if math.isnan(value) else value for value in values] if blanks else values


def write_workbook(path: PathLike, sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> None:
    """Write a sheet for each (header, rows). `None` and NaN are blank; no cell is a formula."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    tables = {name: (header, list(rows)) for name, (header, rows) in sheets.items()}
    for name, (header, rows) in tables.items():
        _require_room(f"cannot write {path}: sheet {name!r}", header, rows)
    with replacing(path) as draft, draft.open("wb") as file:
        book = Workbook(write_only=True)
        for name, (header, rows) in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for column, title in enumerate(header):
                widest = max((len(str(row[column])) for row in rows[:100] if column < len(row)), default=0)
                width = max(len(str(title)), min(widest, 40), 8) + 2
                sheet.column_dimensions[get_column_letter(column + 1)].width = width
            titles = [_text_cell(sheet, str(title)) for title in header]
            for cell in titles:
                cell.font = Font(name="Calibri", size=11, bold=True)
            sheet.append(titles)
            for row in rows:
                sheet.append([_sheet_cell(sheet, _plain(value)) for value in row])
        book.save(file)


@contextmanager
def _csv_file(path: PathLike) -> Iterator[TextIO]:
    with replacing(path) as draft:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
        if not (data := draft.read_bytes()).isascii():  # without the mark, Excel takes UTF-8 for a code page
            draft.write_bytes(b"\xef\xbb\xbf" + data)


class _BlockWriter:
    """Checks each text once. Of a long block that one number heads, it writes anew only the rows that changed."""

    def __init__(self, file: TextIO) -> None:
        self.file = file
        self.harmless: set[Any] = {None}
        self.columns: list[np.ndarray] = []
        self.lines = np.empty(0, object)

    def write(self, columns: list[Any]) -> None:
        head, rest = columns[0], columns[1:]
        long = isinstance(head, np.ndarray) and len(head) >= _LONG_BLOCK and len(rest) > 1
        if not all(map(self._needs_no_care, columns)):
            _write_rows(self.file, zip(*map(cells, columns), strict=True))
        elif long and head.dtype.kind == "i" and (head == head[0]).all():
            self._update([column if isinstance(column, np.ndarray) else np.array(column, object) for column in rest])
            self.file.write(f"{head[0]},".join(["", *self.lines]))
        else:
            _write_plain(self.file, columns)

    def _update(self, columns: list[np.ndarray]) -> None:
        if len(self.lines) == len(columns[0]):
            changed = np.any([new != old for new, old in zip(columns, self.columns, strict=True)], axis=0)
        else:
            changed, self.lines = np.ones(len(columns[0]), np.bool_), np.empty(len(columns[0]), object)
        lines: list[str] = []
        _write_plain(SimpleNamespace(write=lines.append), [column[changed] for column in columns])
        self.columns, self.lines[changed] = columns, np.array(lines, object)

    def _needs_no_care(self, column: Any) -> bool:
        if isinstance(column, np.ndarray) or self.harmless.issuperset(column):
            return True
        fresh = set(column) - self.harmless
        if not all(isinstance(text, str) and not (";" in text or "\t" in text or needs_escape(text)) for text in fresh):
            return False
        self.harmless |= fresh
        return True


def _write_plain(file: Any, columns: list[Any]) -> None:
    flagged = ((getattr(column, "dtype", None) == "bool", cells(column)) for column in columns)
    csv.writer(file).writerows(zip(*(map(_csv_cell, one) if flag else one for flag, one in flagged), strict=True))


def _write_rows(file: TextIO, rows: Rows) -> None:
    plain, quoting = csv.writer(file), csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        values = [_csv_cell(_plain(value)) for value in row]
        # Where a semicolon or a tab is the list separator, an unquoted one would start a new cell.
        splits = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in values)
        (quoting if splits else plain).writerow(values)


def _plain(value: Any) -> str | float | None:
    if value is None or isinstance(value, str | int | Formatted):
        return value
    if type(value) is float or isinstance(value, numbers.Real):
        if isinstance(value, numbers.Integral):
            return int(value)
        return None if math.isnan(value) else float(value)
    return bool(value) if getattr(value, "dtype", None) == "bool" and not value.shape else str(value)


def _csv_cell(value: str | float | None) -> str | float | None:
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"'{value}" if isinstance(value, str) and needs_escape(value) else value


def _require_room(place: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if len(rows) >= SHEET_ROWS or len(header) > SHEET_COLUMNS:
        raise InputError(
            f"{place} needs {len(rows) + 1:,} rows and {len(header):,} columns, but a sheet holds {SHEET_ROWS:,} and "
            f"{SHEET_COLUMNS:,}; write CSV or JSON instead"
        )
    if any(isinstance(value, str) and len(value) > CELL_LENGTH for row in rows for value in row):
        raise InputError(f"{place} has text longer than the {CELL_LENGTH:,} characters that a cell holds")


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    cell.data_type = "s"
    if needs_escape(text):
        cell.quotePrefix = True
    return cell


def _sheet_cell(sheet: Any, value: str | float | None) -> Any:
    if isinstance(value, str):
        ordinary = value[:1].isalnum() and not needs_escape(value) and not _NOT_XML.search(value)
        return value if ordinary else _text_cell(sheet, value) if value else None
    if isinstance(value, float) and (
        isinstance(value, Formatted) or math.isinf(value) or float(f"{value:.16g}") != value
    ):
        from openpyxl.cell import WriteOnlyCell

        cell = WriteOnlyCell(sheet, repr(value))  # given the number, openpyxl would write 16 digits of 17
        cell.data_type = "n" if math.isfinite(value) else "s"
        if isinstance(value, Formatted):
            cell.number_format = value.pattern
        return cell
    return value
