"""Find a table's header row, the row of units under it, and the column of each field."""

import re
from collections.abc import Mapping, Sequence
from statistics import median_high
from typing import Any

from scnd_fast.io.source import quoted
from scnd_fast.io.tables.cells.grid import Grid, is_blank, text_of
from scnd_fast.io.tables.cells.numerals import is_number
from scnd_fast.io.tables.vocabulary import names, wording
from scnd_fast.io.tables.vocabulary.schema import Column, Columns

Chosen = Mapping[str, tuple[str, bool]]

WIDEST = 500
"""Only this many columns are searched for meaning."""
_NOT_UNITS = {*names.UNLIMITED, *names.NO_ROAD, "n/a", "na", "none", "null", "nan", "tbd"}


def find_header(grid: Grid, fields: Columns, chosen: Chosen) -> int:
    """Return the first row that names the most fields. With too few names to go by, the table's shape decides."""
    spellings = [set(column.spellings) for column in fields.values() if not column.on_request]
    titles = [part for title, _ in chosen.values() for part in {title, *title.split("+")}]
    spellings += [{names.key(title)} for title in titles if title and not title.startswith("#")]
    known = set().union(*spellings)
    other_starts = set("0123456789") - {word[:1] for word in known}
    scores = []
    for row in grid.top:
        texts = (cell for cell in row[:WIDEST] if isinstance(cell, str) and cell[:1] not in other_starts)
        keys = known.intersection(map(names.key, texts))
        scores.append((len(_filled(row)) > 1, sum(not keys.isdisjoint(words) for words in spellings)))
    best, shaped = scores.index(max(scores)), first_full_row(grid)
    named, row = scores[best][1], grid.rows[best]
    is_title = best < shaped and 2 * len(_filled(row)) <= len(_filled(grid.rows[shaped]))
    is_record = best > shaped and _is_data(row) and not _is_data(grid.rows[shaped])
    return shaped if named == 0 or (named == 1 and (is_title or is_record)) else best


def _filled(row: Sequence[Any]) -> list[int]:
    return [column for column, cell in enumerate(row[:WIDEST]) if not is_blank(cell)]


def _is_data(row: Sequence[Any]) -> bool:
    return any(map(is_number, row[:WIDEST]))


def first_full_row(grid: Grid) -> int:
    """Titles are narrower than the table, and headings over groups of columns have gaps."""
    rows = [_filled(row) or [0] for row in grid.top]
    width, last = median_high(map(len, rows)), median_high(row[-1] for row in rows)
    at = next((at for at, row in enumerate(rows) if row[-1] >= last and 2 * len(row) > width), 0)
    while at + 1 < len(rows) and len(rows[at + 1]) > len(rows[at]) and not _is_data(grid.rows[at + 1]):
        at += 1
    return at


def lacks_header(grid: Grid, at: int) -> bool:
    """Row `at` has numbers, other than years, just where the next has them."""
    if grid.headed or at + 1 >= len(grid.rows):
        return False
    first, second = ([c for c, cell in enumerate(row[:WIDEST]) if is_number(cell)] for row in grid.rows[at : at + 2])
    return first == second and not all(re.fullmatch(r"(19|20)\d\d", text_of(grid.rows[at][c])) for c in first)


def is_unit_row(row: Sequence[Any], below: Sequence[Sequence[Any]]) -> bool:
    """The row has words where the rows below have numbers, and is not a place whose numbers are mistyped."""
    if _is_data(row) or not all(isinstance(cell, str) for cell in row):
        return False
    numeric = {column for other in below for column, cell in enumerate(other[:WIDEST]) if is_number(cell)}
    texts = {column: text for column in _filled(row) if (text := text_of(row[column])).strip("-–—[]()")}
    if not texts:
        return not numeric.isdisjoint(_filled(row))  # dashes alone
    units = [text for column, text in texts.items() if column in numeric]
    if not units or any(len(text) > 40 or text.casefold() in _NOT_UNITS for text in units):
        return False
    is_unnamed = any(set(_filled(other)) - numeric for other in below) and texts.keys() <= numeric
    return is_unnamed or 2 * sum(map(wording.is_unit, units)) > len(units)


def find_column(headers: Sequence[str], wanted: str) -> list[int]:
    """Return the columns that a flag may mean: by their header, or by a position such as #2."""
    if exact := [column for column, text in enumerate(headers) if text == wanted]:
        return exact
    if re.fullmatch(r"#[0-9]{1,9}", wanted):
        return [int(wanted[1:]) - 1] if 1 <= int(wanted[1:]) <= len(headers) else []
    alike = [column for column, text in enumerate(headers) if text.casefold() == wanted.casefold()]
    key = names.key(wanted)
    return alike or [column for column, text in enumerate(headers) if key and names.key(text) == key]


def match_columns(
    headers: Sequence[str], titles: Sequence[str], fields: Columns, chosen: Chosen
) -> tuple[dict[str, list[int]], set[str]]:
    """Return the columns that each field may have, and the fields that the caller settled.

    The caller's choices come first, then names, then synonyms. `titles` are the headers with their units.
    """
    found = {field: find_column(headers, header) if header else [] for field, (header, _) in chosen.items()}
    settled = {field for field, (header, named_table) in chosen.items() if named_table or not header or found[field]}
    taken = {column for columns in found.values() for column in columns[:1]}
    free = {column: names.key(text) for column, text in enumerate(headers) if column not in taken}
    per_unit: dict[str, list[int]] = {}
    for field in [field for field in fields.values() if field.name not in settled and not field.on_request]:
        # Two synonyms of an amount are rivals. Labels have an order of preference, such as id before name.
        synonyms = [(word,) for word in field.synonyms] if field.kind == "label" else [field.synonyms]
        for words in ((names.key(field.name),), *synonyms):
            named = [column for column, text in free.items() if text in words]
            whole = [column for column in named if _may_be_whole(field, titles[column])]
            if named and not whole:
                per_unit.setdefault(field.per_unit, [c for c in named if wording.basis(titles[c]) != "distance"])
            if whole:
                found[field.name] = whole
                per_unit.pop(field.per_unit, None)
                break
    found = {field: columns for field, columns in found.items() if columns}
    return {field: columns for field, columns in per_unit.items() if columns and field not in settled} | found, settled


def _may_be_whole(field: Column, title: str) -> bool:
    """A site's own cost is often per something, such as a year in any language; a lane's is then hardly ever whole."""
    basis = wording.basis(title) if field.per_unit else "whole"
    if field.per_unit.startswith("unit_"):
        return basis == "whole"
    return basis != "unit" or names.key(title) == names.key(field.name)


def shown(cells: Sequence[Any]) -> str:
    named = [quoted(text) for text in map(text_of, cells) if text]
    return ", ".join(named[:30]) + (", ..." if len(named) > 30 else "") or "no names"
