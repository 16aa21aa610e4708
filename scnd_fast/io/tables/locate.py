"""Find each table: in a folder, in a workbook, in a file of its own, or in memory."""

import os
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, decode, quoted, read_bytes
from scnd_fast.io.tables import names
from scnd_fast.io.tables.delimited import read_delimited
from scnd_fast.io.tables.frames import read_frame
from scnd_fast.io.tables.grid import Grid
from scnd_fast.io.tables.workbook import Workbook

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_table(source: Any, table: str, reading: Reading) -> Grid:
    """Read one table from a path or from memory. A workbook gives the sheet of that name, or its only one."""
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, f"the {table} table")
    data, label = read_bytes(Path(source)), str(source)
    if not data.startswith(_WORKBOOK_STARTS):
        return read_delimited(decode(data, label, reading.encoding, reading.note), label)
    book = Workbook(data, label)
    if sheet := _named(table, {name: name for name in book.sheets}, label):
        return book.grid(sheet)
    filled = [grid for grid in map(book.grid, book.sheets) if grid.rows]
    if len(filled) != 1:
        raise InputError(f"{label} has no sheet named {table!r}; its sheets are {_listed(book.sheets)}")
    return filled[0]


def open_network(source: Path | None, given: Mapping[str, Any], reading: Reading, faults: Faults) -> dict[str, Grid]:
    """Read the tables in a folder or workbook; those `given` take the place of its own."""
    openers: dict[str, Callable[[], Grid]] = {
        table: partial(open_table, value, table, reading) for table, value in given.items() if value is not None
    }
    if source is not None:
        openers |= _contents(source, [table for table in names.TABLES if table not in openers], reading, faults)
    elif missing := [table for table in ("customers", "sites") if table not in openers]:
        raise InputError(f"the {missing[0]} table is missing; give both --customers and --sites")
    grids = {}
    for table, opener in openers.items():
        try:
            grids[table] = opener()
        except InputError as error:
            faults.add(str(error))
    return grids


def _contents(source: Path, tables: list[str], reading: Reading, faults: Faults) -> dict[str, Callable[[], Grid]]:
    book = None if os.path.isdir(source) else _workbook(source)
    titles = _files(source) if book is None else {name: name for name in book.sheets}
    found = {table: name for table in tables if (name := _named(table, titles, str(source)))}
    others = [name for name in titles if name not in found.values()]
    for table in tables:
        wanted = f"{table}.csv" if book is None else f"sheet named {table!r}"
        if table in found:
            continue
        if table in ("customers", "sites"):
            faults.add(f"{source} has no {wanted}; it has {_listed(titles)}. Rename one, or give --{table} FILE")
            continue
        for name in others:
            if _resembles(names.key(titles[name]), names.TABLES[table]):
                reading.note(f"{source}: {quoted(name)} is ignored; to use it as the {table} table, name it {table}")
    if book is not None:
        return {table: partial(book.grid, name) for table, name in found.items()}
    return {table: partial(open_table, source / name, table, reading) for table, name in found.items()}


def _workbook(path: Path) -> Workbook:
    data = read_bytes(path)
    if not data.startswith(_WORKBOOK_STARTS) and not path.suffix.lower().startswith(".xls"):
        raise InputError(
            f"{path} is one table, and a network needs two: give the folder that holds customers.csv and sites.csv, "
            "or --customers FILE --sites FILE"
        )
    return Workbook(data, str(path))


def _files(folder: Path) -> dict[str, str]:
    """Return the tables in a folder with their titles, without hidden files and the lock files of spreadsheets."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    visible = [path for path in paths if path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~"))]
    return {path.name: path.stem.lower().removesuffix(".csv") for path in visible}


def _named(table: str, titles: Mapping[str, str], place: str) -> str | None:
    for words in ((table,), names.TABLES.get(table, (f"{table}s", table.removesuffix("s")))):
        matches = [name for name, title in titles.items() if names.key(title) in words]
        if len(matches) > 1:
            raise InputError(f"{place}: {_listed(matches)} could each be the {table} table; keep one of them")
        if matches:
            return matches[0]
    return None


def _resembles(title: str, words: tuple[str, ...]) -> bool:
    return any(word in title for word in words) or bool(get_close_matches(title, words, cutoff=0.75))


def _listed(titles: Iterable[str]) -> str:
    return ", ".join(map(quoted, list(titles)[:20])) or "no table"
