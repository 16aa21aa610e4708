"""Summaries as plain text, 80 columns wide."""

from collections.abc import Iterable

from scnd_fast.model.design import Design
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports import text
from scnd_fast.reports.overview import overview
from scnd_fast.reports.summary import Block, Table, design_blocks, result_blocks

_LEAST_ID_COLUMNS = 12
_ID_LINES = 4


def result_text(result: Front | Solution) -> str:
    empty = isinstance(result, Front) and not result.designs
    return repr(result) if empty else render(result_blocks(overview(result)))


def design_text(design: Design) -> str:
    return render(design_blocks(design))


def render(blocks: Iterable[Block], *, columns: int | None = text.WIDTH) -> str:
    """Lay the blocks out. Lists of ids wrap, and then are cut, to fit `columns`; with `None` they stay whole."""
    return "\n\n".join(text.paragraph(block) if isinstance(block, str) else _table(block, columns) for block in blocks)


def _table(table: Table, columns: int | None) -> str:
    if isinstance(table.rows[0][-1], str):
        return text.table(table.header, table.rows, align=table.align)
    before = text.table(table.header[:-1], [row[:-1] for row in table.rows]).splitlines()[1]
    room = None if columns is None else max(columns - len(before) - 2, _LEAST_ID_COLUMNS)
    separator = ", " if any(" " in name for row in table.rows for name in row[-1]) else " "
    rows: list[list[object]] = []
    for *cells, ids in table.rows:
        names = [text.printable(name) for name in ids]
        first, *rest = [separator.join(names)] if room is None else _wrapped(names, separator, room)
        rows.append([*cells, first])
        rows.extend([*[""] * len(cells), line] for line in rest)
    return text.table(table.header, rows, align=table.align)


def _wrapped(names: list[str], separator: str, room: int) -> list[str]:
    """Fill a few lines, and end the last with a count of the names that did not fit."""
    lines: list[list[str]] = [[]]
    for name in names:
        if lines[-1] and text.width(separator.join([*lines[-1], name])) > room:
            lines.append([])
        lines[-1].append(text.shortened(name, room))
    shown = [separator.join(line) for line in lines[:_ID_LINES]]
    if hidden := sum(map(len, lines[_ID_LINES:])):
        last = lines[_ID_LINES - 1]
        while len(last) > 1 and text.width(f"{separator.join(last)} (+{hidden})") > room:
            last, hidden = last[:-1], hidden + 1
        count = f" (+{hidden})"
        shown[-1] = text.shortened(separator.join(last), room - len(count)) + count
    return shown
