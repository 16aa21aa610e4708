"""Find a table's header row, and the column of each field in it."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from scnd_fast.io.source import Faults, Note, quoted
from scnd_fast.io.tables import names
from scnd_fast.io.tables.grid import Grid, is_blank

Chosen = Mapping[str, tuple[str, bool]]


def find_header(grid: Grid, fields: names.Fields, chosen: Chosen) -> int:
    """Return the first row that names the most fields; titles above it name fewer, and are narrower."""
    spellings = [{names.key(field), *words} for field, words in fields.items()]
    spellings += [{names.key(header)} for header, _ in chosen.values() if header]
    known = set().union(*spellings)
    scores = []
    for row in grid.top:
        keys = known.intersection(names.key(cell) for cell in row[:500] if isinstance(cell, str))
        filled = sum(not is_blank(cell) for cell in row[:500])
        scores.append((filled > 1, sum(not keys.isdisjoint(words) for words in spellings)))
    return scores.index(max(scores))


def match_columns(place: str, table: str, headers: Sequence[str], chosen: Chosen, faults: Faults) -> dict[str, int]:
    """Return the column of each field that has one. The caller's choices come first, then names, then synonyms."""
    fields, keys = names.COLUMNS[table], [names.key(header) for header in headers]
    columns: dict[str, int] = {}
    settled = set()

    def take(field: str, candidates: list[int]) -> None:
        if len(candidates) > 1:
            rivals = " and ".join(f"{quoted(headers[column])} (column {column + 1})" for column in candidates[:5])
            faults.add(f"{place}: {rivals} could each be {field}; rename one, or give --column {table}.{field}=HEADER")
        if candidates:
            columns[field] = candidates[0]

    for field, (header, named_table) in chosen.items():
        exact = [column for column, text in enumerate(headers) if text == header]
        alike = [column for column, text in enumerate(headers) if text.casefold() == header.casefold()]
        close = [column for column, text in enumerate(keys) if text and text == names.key(header)]
        if header:
            take(field, exact or alike or close)
        if named_table and header and field not in columns:
            faults.add(f"{place}: there is no column {quoted(header)} for {field}; the header has {shown(headers)}")
        if named_table or not header or field in columns:
            settled.add(field)
    free = {column: text for column, text in enumerate(keys) if column not in columns.values()}
    for field in [field for field in fields if field not in settled]:
        # Two synonyms of an amount are rivals. Labels have an order of preference, such as id before name.
        synonyms = [(word,) for word in fields[field]] if field in names.LABEL_FIELDS else [fields[field]]
        for words in ((names.key(field),), *synonyms):
            if candidates := [column for column, text in free.items() if text in words]:
                take(field, candidates)
                break
    return columns


def note_near_misses(place: str, table: str, headers: Sequence[str], columns: Mapping[str, int], note: Note) -> None:
    """An unknown column is ignored, but a misspelt capacity should not pass for "unlimited" without a word."""
    absent = {names.key(field): field for field in names.COLUMNS[table] if field not in columns and len(field) > 3}
    for column, header in enumerate(headers[:500]):
        word = names.key(header)
        near = [name for name in absent if name in word] or get_close_matches(word, absent, n=1, cutoff=0.75)
        if near and column not in columns.values() and word not in absent:
            field = absent[near[0]]
            note(f"{place}: column {quoted(header)} is ignored; if it holds {field}, give --column {field}=HEADER")


def shown(headers: Sequence[str]) -> str:
    named = [quoted(header) for header in headers if header]
    return ", ".join(named[:30]) + (", ..." if len(named) > 30 else "") or "no names"
