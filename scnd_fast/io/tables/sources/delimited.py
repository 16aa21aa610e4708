"""Text tables, separated by commas, semicolons, tabs, bars or spaces."""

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
from scnd_fast.io.tables.cells.numerals import is_number
from scnd_fast.io.tables.vocabulary import names, schema, wording

_SEPARATORS = "\t;|,"  # in a tie the comma loses, as it also occurs inside numbers
_SAMPLE = 2**18
_WORD, _PHRASE = re.compile(r'"[^"]*"|\S+'), re.compile(r"\S+(?: \S+)*")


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
        is_spaced = not declared and _is_spaced(text[:_SAMPLE])
        records = _spaced(text, source) if is_spaced else _records(text, separator, source)
    filled = list(map(str.strip, map("".join, records)))
    rows, numbers = list(compress(records, filled)), list(compress(count(1), filled))
    commas = is_spaced or separator != "," or '"' in text
    return Grid(
        source, rows, numbers, delimited=True, dot_is_decimal=separator == "," or is_spaced, may_hold_commas=commas
    )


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


def _is_spaced(sample: str) -> bool:
    """There is no other separator, and the rows have numbers that are no part of a name, as that in "DC 1" is."""
    lines = [line.strip() for line in sample.splitlines()[:HEADER_ROWS] if line.strip()]
    if not lines or re.search(r"(?m)[\t;|]|(?<!\d),|,(?!\d)|^\S*,\S*$", "\n".join(lines)):
        return False
    rows = [words for words in map(_WORD.findall, lines) if _numbers(words[1:])]
    is_one_column = any(names.key(line) in schema.known_words() for line in lines[:3])
    if any(len(words) == 2 and not is_number(words[0]) for words in rows):
        is_one_column |= wording.is_key(lines[0]) or len({words[0] for words in rows}) < len(rows)
    return 2 * len(rows) >= len(lines) and not is_one_column


def _numbers(words: Sequence[str]) -> int:
    return sum(map(is_number, words))


def _spaced(text: str, source: str) -> list[Sequence[str]]:
    """Split at each space or, where names hold one, at two or more. An aligned header goes by the columns below it."""
    lines = text.splitlines()
    filled = [at for at, line in enumerate(lines) if line.strip()]
    for pattern in (_WORD, _PHRASE):
        rows: list[Sequence[str]] = [tuple(word.strip('"') for word in pattern.findall(line)) for line in lines]
        width = len(rows[filled[-1]])
        head = max((at for at in filled if len(rows[at]) != width), default=-1)
        below = next(at for at in filled if at > head)
        is_record = head >= 0 and 0 < _numbers(rows[below]) <= _numbers(rows[head]) < len(rows[head])
        if width > 1 and not is_record and sum(at <= head and _numbers(rows[at]) > 1 for at in filled) < 2:
            if head >= 0 and _numbers(rows[below]) and "  " in lines[below]:
                rows[head] = _above(lines[head], [found.span() for found in pattern.finditer(lines[below])])
            return rows
    raise InputError(
        f"{source} is parted by spaces, but its rows differ in length; put quotes around names with spaces"
    )


def _above(line: str, spans: list[tuple[int, int]]) -> list[str]:
    titles = [""] * len(spans)
    for word in _WORD.finditer(line):
        gaps = [max(start - word.end(), word.start() - end) for start, end in spans]
        titles[gaps.index(min(gaps))] += f" {word[0]}"
    return titles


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
