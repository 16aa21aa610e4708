"""Find each table: in a folder, in a workbook, in a file of its own, or in memory."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import decode, did_you_mean, listed, quoted, read_bytes
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, Grid
from scnd_fast.io.tables.sources.delimited import read_delimited
from scnd_fast.io.tables.sources.frames import read_frame
from scnd_fast.io.tables.sources.workbook import Workbook
from scnd_fast.io.tables.vocabulary import names, schema

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_GLANCE_BYTES = 2**19


def open_table(source: Any, table: str, reading: Reading) -> Grid:
    """Read one table from a path or from memory. A workbook gives the sheet chosen, named so, or alone in it."""
    sheet = by_role(reading.tables, "--table").get(table)
    return _open(source, table, reading, sheet)


def by_role(choices: Mapping[str, Any], flag: str) -> dict[str, Any]:
    """Spell out the tables, or fields of tables, that an option has as its keys."""
    roles = {}
    for target, choice in choices.items():
        prefix, word = schema.split_target(target)
        table = schema.table_called(prefix or word, f"{flag} {target}")
        roles[f"{table}.{word}" if prefix else table] = choice
    return roles


def _open(source: Any, table: str, reading: Reading, sheet: Any = None) -> Grid:
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, f"the {table} table")
    data, label = read_bytes(Path(source)), str(source)
    if not data.startswith(_WORKBOOK_STARTS):
        if sheet:
            raise InputError(f"--table {table}={sheet}: {label} is one table, and has no sheets")
        return read_delimited(decode(data, label, reading.encoding, reading.note), label)
    book = Collection(Path(source), reading, Workbook(data, label))
    if name := book.chosen(table, sheet) if sheet else book.named(table):
        return book.grid(name, table)
    filled = [name for name in book.titles if book.glance(name)]
    if len(filled) != 1:
        offers = "".join(reading.offer(f"if it is {quoted(name)}", tables={table: name}) for name in filled[:10])
        raise InputError(f"{label} has no sheet named {table!r}; its sheets are {_listed(book.titles)}{offers}")
    return book.grid(filled[0], table)


class Collection:
    """The sheets of a workbook, or the files of a folder. A folder's only workbook counts as its sheets.

    Attributes:
        titles: each one's name, and that name without a file's suffix.
        used: the names that have been read as tables.
    """

    def __init__(self, source: Path, reading: Reading, book: Workbook | None = None) -> None:
        self.source, self.reading, self.book = source, reading, book
        self.is_folder = book is None and os.path.isdir(source)
        self.titles: dict[str, str] = {}
        self.used: set[str] = set()
        self._glances: dict[str, Grid | None] = {}
        if self.is_folder:
            self.titles = _files(source)
            self._open_only_workbook()
        elif book is None:
            data = read_bytes(source)
            if data.startswith(_WORKBOOK_STARTS) or source.suffix.lower().startswith(".xls"):
                self.book = Workbook(data, str(source))
            else:
                self.titles = {source.name: source.stem}
        if self.book is not None:
            self.titles |= {name: name for name in self.book.sheets}

    def _open_only_workbook(self) -> None:
        books = [name for name in self.titles if name.lower().endswith((".xlsx", ".xlsm"))]
        named = {names.key(title): name for name, title in self.titles.items()}
        has_places = not named.keys().isdisjoint([*_words("customers"), *_words("sites")])
        is_table = any(named.get(word) in books for table in schema.TABLES for word in _words(table))
        if len(books) == 1 and not (has_places or is_table) and books[0] not in self.reading.tables.values():
            with suppress(InputError):
                book = Workbook(read_bytes(self.source / books[0]), str(self.source / books[0]))
                if len(book.sheets) > 1:
                    self.book = book
                    del self.titles[books[0]]

    @property
    def spare(self) -> list[str]:
        return [name for name in self.titles if name not in self.used]

    def named(self, table: str) -> str | None:
        """Return the one that has the table's name, or else a synonym of it."""
        for words in ((table,), _words(table)):
            matches = [name for name in self.spare if names.key(self.titles[name]) in words]
            if len(matches) > 1:
                offers = "".join(self.reading.offer(f"if it is {quoted(n)}", tables={table: n}) for n in matches[:10])
                raise InputError(f"{self.source}: {_listed(matches)} could each be the {table} table{offers}")
            if matches:
                return matches[0]
        return None

    def chosen(self, role: str, choice: Any) -> str:
        """Return the one that the caller means, with or without its suffix, and in any letter case."""
        for spell in (str, lambda text: str(text).strip().casefold(), lambda text: names.key(str(text))):
            matches = [name for name, title in self.titles.items() if spell(choice) in (spell(name), spell(title))]
            if len(matches) == 1 or choice in matches:
                return choice if choice in matches else matches[0]
        raise InputError(
            f"--table {role}={choice}: {self.source} has no one table of that name; it has {_listed(self.titles)}."
            + did_you_mean(str(choice), self.titles)
        )

    def grid(self, name: str, table: str) -> Grid:
        self.used.add(name)
        if self.book is not None and name in self.book.sheets:
            grid = self.book.grid(name)
        else:
            grid = _open(self._path(name), table, self.reading)
        grid.name = name
        return grid

    def glance(self, name: str) -> Grid | None:
        """Return the first rows of one that is not in use; `None` if it is empty or cannot be read."""
        if name not in self._glances:
            try:
                grid = self._first_rows(name)
                grid.name, grid.rows, grid.numbers = name, grid.rows[:GLANCE_ROWS], grid.numbers[:GLANCE_ROWS]
                self._glances[name] = grid if grid.rows else None
            except (InputError, OSError, StopIteration):
                self._glances[name] = None
        return self._glances[name]

    def _first_rows(self, name: str) -> Grid:
        if self.book is not None and name in self.book.sheets:
            return self.book.grid(name, GLANCE_ROWS)
        path = self._path(name)
        if not path.is_file():
            return Grid(str(path), [], [])
        with path.open("rb") as file:
            data = file.read(_GLANCE_BYTES)
        if data.startswith(_WORKBOOK_STARTS):
            book = Workbook(read_bytes(path), str(path))
            return book.grid(next(iter(book.sheets)), GLANCE_ROWS) if len(book.sheets) == 1 else Grid(str(path), [], [])
        is_cut = len(data) == _GLANCE_BYTES
        text = decode(
            data.rpartition(b"\n")[0] if is_cut and b"\0" not in data else data, str(path), self.reading.encoding
        )
        return read_delimited(text.rpartition("\n")[0] if is_cut else text, str(path))

    def _path(self, name: str) -> Path:
        return self.source / name if self.is_folder else self.source


def _words(table: str) -> list[str]:
    synonyms = schema.TABLES[table].synonyms.split() if table in schema.TABLES else [f"{table}s", table[:-1]]
    return [table, *synonyms]


def _files(folder: Path) -> dict[str, str]:
    """Return the tables in a folder with their titles, without hidden files and the lock files of spreadsheets."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    visible = [path for path in paths if path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~"))]
    return {path.name: path.stem.lower().removesuffix(".csv") for path in visible}


def _listed(titles: Iterable[str]) -> str:
    names = list(titles)
    return listed(map(quoted, names), len(names), 20) or "no table"
