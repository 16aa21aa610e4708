"""Text tables, separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import compress, count, islice

from scnd_fast.errors import InputError
from scnd_fast.io.source import MAX_CELLS, MAX_ROWS
from scnd_fast.io.tables.cells.grid import HEADER_ROWS, Grid
from scnd_fast.io.tables.vocabulary import names, schema

_SEPARATORS = "\t;|,"  # in a tie the comma loses, as it also occurs inside numbers
_SAMPLE = 2**18


def read_delimited(text: str, source: str) -> Grid:
    if "\0" in text:
        raise InputError(f"{source} is not a text table: it holds NUL bytes")
    if declared := re.match(r'"?sep=(.)"?\r?\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text.lstrip("\r\n")[:_SAMPLE], candidate))
    if separator not in _SEPARATORS:
        raise InputError(f"{source} declares the separator {separator!r}; use commas, semicolons or tabs")
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS + HEADER_ROWS or lines + text.count(separator) > MAX_CELLS:
        raise InputError(f"{source} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells for one table")
    with _cells_up_to(len(text)):
        records = _records(text, separator, source)
    filled = list(map(str.strip, map("".join, records)))
    rows, numbers = list(compress(records, filled)), list(compress(count(1), filled))
    commas = separator != "," or '"' in text
    return Grid(source, rows, numbers, delimited=True, dot_is_decimal=separator == ",", may_hold_commas=commas)


@contextmanager
def _cells_up_to(length: int) -> Iterator[None]:
    """A shape exported from a GIS can pass the csv module's limit on a cell, which is one for the whole process."""
    before = csv.field_size_limit()
    if length > before:
        csv.field_size_limit(length)
    try:
        yield
    finally:
        if length > before:
            csv.field_size_limit(before)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """Rate a separator by the known names that it finds in one row, then by the rows that it splits alike."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        rows.extend(row for row in islice(reader, HEADER_ROWS) if len(row) > 1)
    known = max((len(schema.known_words().intersection(map(names.key, row[:50]))) for row in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def _records(text: str, separator: str, source: str) -> list[Sequence[str]]:
    """Split into rows. Sloppy quotes pass, unless one could have swallowed the rows after it."""
    for strict in (True, False):
        rows: list[Sequence[str]] = []
        try:
            for row in csv.reader(
                io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
            ):
                if not strict and any("\n" in cell or "\r" in cell for cell in row):
                    break
                rows.append(tuple(row))  # tuples of text drop out of garbage collection, which keeps this linear
            else:
                return rows
        except csv.Error:
            continue
    raise InputError(f'{source}, row {len(rows) + 1}: a quotation mark (") is not closed')
