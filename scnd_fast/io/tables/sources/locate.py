"""Find each table: in a folder, in a workbook, in a file of its own, or in memory."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading, several
from scnd_fast.io.source import decode, did_you_mean, listed, quoted, read_bytes, split_path
from scnd_fast.io.tables.cells.grid import AREA, GLANCE_ROWS, Grid
from scnd_fast.io.tables.sources.delimited import read_delimited
from scnd_fast.io.tables.sources.frames import read_frame
from scnd_fast.io.tables.sources.workbook import Workbook
from scnd_fast.io.tables.vocabulary import names, schema

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_GLANCE_BYTES = 2**19


def open_table(source: Any, table: str, reading: Reading) -> Grid:
    """Read one table from a path or from memory. A workbook gives the sheet chosen, named so, or alone in it."""
    return open_part(source, table, reading, by_role(reading.tables, "--table").get(table), prefix="")


def by_role(choices: Mapping[str, Any], flag: str) -> dict[str, Any]:
    """Spell out the tables, or fields of tables, that an option has as its keys."""
    roles: dict[str, Any] = {}
    for target, choice in choices.items():
        prefix, word = schema.split_target(target)
        table = schema.table_called(prefix or word, f"{flag} {target}")
        role = f"{table}.{word}" if prefix else table
        roles[role] = [*several(roles[role]), *several(choice)] if role in roles else choice
    return roles


def open_part(source: Any, table: str, reading: Reading, part: Any = None, *, prefix: str) -> Grid:
    """`part` is a sheet, a range or both, and may also follow the path after a "!". An offered sheet takes `prefix`."""
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, f"the {table} table")
    label, own = split_path(os.fspath(source))
    data, part = read_bytes(Path(label)), str(part or own)
    sheet, area = _split_area(f"!{part}")
    if not data.startswith(_WORKBOOK_STARTS):
        if sheet[1:]:
            raise InputError(f"--table {table}={part}: {label} is one table, and has no sheets")
        grid = read_delimited(decode(data, label, reading.encoding, reading.note), label)
        return grid.cut(area) if area else grid
    book = Collection(Path(label), reading, Workbook(data, label))
    name = book.chosen(table, sheet[1:]) if sheet[1:] else book.named(table)
    filled = [name] if name else [name for name in book.titles if book.glance(name)]
    if len(filled) != 1:
        offers = "".join(reading.offer(f"if it is {quoted(one)}", tables={table: prefix + one}) for one in filled[:10])
        raise InputError(f"{label} has no sheet named {table!r}; its sheets are {_listed(book.titles)}{offers}")
    return book.grid(f"{filled[0]}!{area}" if area else filled[0], table)


def _split_area(name: str) -> tuple[str, str]:
    rest, mark, area = name.rpartition("!")
    return (rest, area) if mark and AREA.fullmatch(area) else (name, "")


class Collection:
    """The sheets of a workbook, or the files of a folder. A folder's only workbook counts as its sheets.

    A name may end in a range, as in "Data!E:G", and may lead into a folder's workbook, as in "haulage.xlsx!Road km".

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
        if len(books) == 1 and not (has_places or is_table) and books[0] not in self.reading.table_names:
            with suppress(InputError):
                book = Workbook(read_bytes(self.source / books[0]), str(self.source / books[0]))
                if len(book.sheets) > 1:
                    self.book = book
                    del self.titles[books[0]]

    @property
    def spare(self) -> list[str]:
        """The names that are not in use. A workbook with several sheets stands for them."""
        found = []
        for name in [name for name in self.titles if name not in self.used]:
            sheets = [one for one in self._inner if one.startswith(f"{name}!")]
            found += sheets if len(sheets) > 1 or not self.used.isdisjoint(sheets) else [name]
        return [name for name in found if name not in self.used and not self._holds_cases(name)]

    def _holds_cases(self, name: str) -> bool:
        """The what-ifs that the command `cases` reads are no stray part of the network."""
        grid = self.glance(name) if names.key(self.titles.get(name) or self._inner[name]) == "cases" else None
        return grid is not None and any({"change", "value"} <= set(map(names.key, row)) for row in grid.top)

    @cached_property
    def _inner(self) -> dict[str, str]:
        """The sheets of a folder's workbooks, each with its own name."""
        found: dict[str, str] = {}
        for name in [name for name in self.titles if self.is_folder and name.lower().endswith((".xlsx", ".xlsm"))]:
            with suppress(InputError):
                found |= {f"{name}!{sheet}": sheet for sheet in Workbook(read_bytes(self._path(name)), name).sheets}
        return found

    def named(self, table: str) -> str | None:
        """Return the one that has the table's name, or else a synonym of it."""
        for words in ((table,), _words(table)):
            matches = [
                name for name, title in self.titles.items() if names.key(title) in words and name not in self.used
            ]
            if len(matches) > 1:
                offers = "".join(self.reading.offer(f"if it is {quoted(n)}", tables={table: n}) for n in matches[:10])
                raise InputError(f"{self.source}: {_listed(matches)} could each be the {table} table{offers}")
            if matches:
                return matches[0]
        return None

    def chosen(self, role: str, choice: Any) -> str:
        """Return the one that the caller means, with or without its suffix, and in any letter case."""
        wanted, area = _split_area(str(choice))
        wanted = wanted.removeprefix(f"{Path(self.book.source).name}!") if self.book else wanted
        for titles in (self.titles, self._inner):
            for spell in (
                str,
                lambda text: text.strip().casefold(),
                lambda text: names.key(text.replace(".xlsx!", "")),
            ):
                matches = [name for name, title in titles.items() if spell(wanted) in (spell(name), spell(title))]
                if len(matches) == 1 or wanted in matches:
                    return (wanted if wanted in matches else matches[0]) + f"!{area}" * bool(area)
        known = [*self.titles, *self._inner]
        raise InputError(
            f"--table {role}={choice}: {self.source} has no one table of that name; it has {_listed(known)}."
            + did_you_mean(wanted, known)
        )

    def grid(self, name: str, table: str) -> Grid:
        name, area = _split_area(name)
        self.used.add(name)
        if self.book is not None and name in self.book.sheets:
            grid = self.book.grid(name)
        else:
            grid = open_part(self._path(name), table, self.reading, prefix=f"{name}!")
        grid.name = name
        return grid.cut(area) if area else grid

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
        file_name, sheet = split_path(str(self._path(name)))
        path = Path(file_name)
        if not path.is_file():
            return Grid(str(path), [], [])
        with path.open("rb") as file:
            data = file.read(_GLANCE_BYTES)
        if data.startswith(_WORKBOOK_STARTS):
            book = Workbook(read_bytes(path), str(path))
            return book.grid(sheet or next(iter(book.sheets)), GLANCE_ROWS)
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
