"""The sheets of an .xlsx workbook.

The XML is streamed here rather than through openpyxl, which cannot show both a formula's value and its lack of
one in a single pass, and builds an object for every cell.
"""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from scnd_fast.errors import InputError
from scnd_fast.io.cells import escape
from scnd_fast.io.source import MAX_BYTES, MAX_CELLS
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, column_at, is_blank, text_of
from scnd_fast.io.tables.cells.numerals import is_number

Attributes = dict[str, str]

_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_DATE = Unreadable("the cell holds a date or a time; format it as text or as a number and enter it again")
_UNCOMPUTED = Unreadable("the formula has no stored result; open the workbook in a spreadsheet and save it")
_MERGED_DOWN = "the cell is merged with a number above it; give each row its own value"
_MERGED_ACROSS = Unreadable("the cell is merged with a number to its left; give each column its own value", merged=True)
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, LookupError, ValueError, EOFError, RuntimeError, OSError)


class _Style(NamedTuple):
    date: bool = False
    digits: int = 0  # of a format such as 00000, which shows 501 as the postcode 00501
    verbatim: bool = False


class Workbook:
    """`sheets` maps each sheet's name to its part of the archive; a sheet is parsed only when asked for."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source = source
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{source} is an old .xls workbook or has a password; save it as .xlsx without one")
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._members = {_part_name(member.filename): member for member in self._archive.infolist()}
            main = next(part for kind, part in self._relations("").values() if kind == "officeDocument")
            relations, elements = self._relations(main), self._elements(main)
            self._parts = dict(relations.values())
            self.sheets = {
                sheet["name"]: relations[link][1]
                for tag, sheet in elements
                if tag == "sheet"
                for name, link in sheet.items()
                if name.endswith(":id") and relations[link][0] == "worksheet"
            }
            # Libraries that compute no formulas store 0 for each, and set this flag.
            self._stale = any(found.get("fullCalcOnLoad") in ("1", "true") for _, found in elements)

    def grid(self, sheet: str, most_rows: int | None = None) -> Grid:
        reader = _SheetReader(Grid(f"{self.source}, sheet {sheet!r}", [], []), self._value, most_rows)
        with self._reading(), suppress(_SeenEnough):
            self._parse(self.sheets[sheet], reader.start, reader.end, reader.text.append)
        return reader.grid

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, StopIteration):
            raise InputError(f"{self.source} is damaged, or is not an .xlsx workbook; save it again as .xlsx") from None

    def _parse(self, part: str, start: Any, end: Any = None, text: Any = None) -> None:
        if self._members[part].file_size > MAX_BYTES:
            raise InputError(f"{self.source} has a part past the limit of {MAX_BYTES >> 20} MB when unpacked")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        with self._archive.open(self._members[part]) as file:
            while chunk := file.read(2**20):
                parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        elements: list[tuple[str, Attributes]] = []
        self._parse(part, lambda tag, attributes: elements.append((_local(tag), attributes)))
        return elements

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """For each link from a part, the kind and the name of the part that it leads to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                _part_name(link["Target"], folder),
            )
            for tag, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    @cached_property
    def _strings(self) -> list[str]:
        reader = _TextReader()
        self._parse(self._parts["sharedStrings"], reader.start, reader.end, reader.text.append)
        return reader.strings

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        codes: dict[str, str] = {}
        styles: dict[str, _Style] = {}
        section = ""
        for tag, found in self._elements(self._parts["styles"]) if "styles" in self._parts else []:
            if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
                section = tag
            elif tag == "numFmt" and section == "numFmts":
                codes[found["numFmtId"]] = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", found["formatCode"])
            elif tag == "xf" and section == "cellXfs":
                number = found.get("numFmtId", "0")
                code = codes.get(number, "")
                styles[str(len(styles))] = _Style(
                    date=bool(re.search("[dmyhs]", code, re.IGNORECASE)) if code else int(number) in _DATE_FORMATS,
                    digits=len(code) if re.fullmatch("00+", code) else 0,
                    verbatim=found.get("quotePrefix") in ("1", "true"),
                )
        return styles

    def _value(self, cell: Attributes, stored: str, formula: bool) -> Any:
        kind, style = cell.get("t", "n"), self._styles.get(cell.get("s", "0"), _PLAIN)
        if formula and kind != "str" and (not stored or (self._stale and stored == "0")):
            return _UNCOMPUTED
        if not stored:
            return ""
        if kind == "n":
            number = float(stored)
            if style.digits and number.is_integer():
                return f"{number:0{style.digits}.0f}"
            return _DATE if style.date else number
        if kind in ("s", "str", "inlineStr"):
            text = self._strings[int(stored)] if kind == "s" else _unescaped(stored)
            return escape(text) if style.verbatim else text
        if kind == "b":
            return stored in ("1", "true")
        return _DATE if kind == "d" else Unreadable(f"the cell holds the error {stored[:20]!r}")


_PLAIN = _Style()


class _TextReader:
    """Joins the runs of each shared string, leaving out phonetic guides."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self.text: list[str] = []
        self.runs: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag == "t":
            self.runs.append("".join(self.text))
        elif tag == "rPh":
            self.runs.pop()
        elif tag == "si":
            self.strings.append(_unescaped("".join(self.runs)))
            self.runs.clear()


class _SheetReader:
    def __init__(self, grid: Grid, value: Callable[[Attributes, str, bool], Any], most_rows: int | None) -> None:
        self.grid, self.value, self.most_rows = grid, value, most_rows
        self.text: list[str] = []
        self.runs: list[str] = []
        self.row: list[Any] = []
        self.cell: Attributes = {}
        self.formula = False
        self.number = self.column = self.cells = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()
        if ":" in tag:
            tag = _local(tag)
        if tag == "c":
            self.cell, self.formula = attributes, False
            self.column = column_at(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.column + 1
        elif tag == "row":
            self.number, self.column = int(attributes.get("r", self.number + 1)), -1
        elif tag == "f":
            self.formula = True
        elif tag == "mergeCell":
            self._merge(attributes["ref"])

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = _local(tag)
        if tag == "v" or tag == "t":
            self.runs.append("".join(self.text))
        elif tag == "c":
            value = self.value(self.cell, "".join(self.runs), self.formula)
            self.runs.clear()
            if value != "":
                _put(self.row, self.column, value)
        elif tag == "row":
            if not all(map(is_blank, self.row)):
                self._count(len(self.row))
                self.grid.rows.append(tuple(self.row))
                self.grid.numbers.append(self.number)
                if len(self.grid.rows) == self.most_rows:
                    raise _SeenEnough
            self.row.clear()
        elif tag == "rPh":
            self.runs.pop()

    def _count(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MAX_CELLS:
            raise InputError(f"{self.grid.source} is past the limit of {MAX_CELLS:,} cells for one table")

    def _merge(self, area: str) -> None:
        """A word merged downwards belongs to each row. A number might be each cell's, or shared among them."""
        (letters, top), *_, (last_letters, bottom) = re.findall(r"([A-Z]+)(\d+)", area) * 2
        rows, left, right = self.grid.rows, column_at(letters), column_at(last_letters)
        first, end = bisect_left(self.grid.numbers, int(top)), bisect_right(self.grid.numbers, int(bottom))
        if first >= end or left >= len(rows[first]):
            return
        value = below = rows[first][left]
        beside: list[Any] = []
        if is_number(value):
            below, beside = Unreadable(_MERGED_DOWN, text_of(value), merged=True), [_MERGED_ACROSS] * (right - left)
        for index in range(first, end):
            row = list(rows[index])
            self._count(max(left + 1 + len(beside) - len(row), 1 + len(beside)))
            for column, cell in enumerate([value if index == first else below, *beside], left):
                _put(row, column, cell)
            rows[index] = row


class _SeenEnough(Exception):
    pass


def _put(row: list[Any], column: int, value: Any) -> None:
    if column == len(row):
        row.append(value)
    else:
        row.extend([""] * (column + 1 - len(row)))
        row[column] = value


def _part_name(path: str, folder: str = "") -> str:
    """Letter case does not count in the name of a part, and some programs write backslashes."""
    return posixpath.normpath(posixpath.join(folder, unquote(path).replace("\\", "/"))).lstrip("/").lower()


def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _unescaped(text: str) -> str:
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _refuse_doctype(*_: Any) -> None:
    raise ValueError("workbooks have no document type, whose entities could expand without bound")
