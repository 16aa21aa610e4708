"""Summaries as plain text, 80 columns wide."""

from collections.abc import Iterable

from scnd_fast.model.design import Design
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports import text
from scnd_fast.reports.overview import overview
from scnd_fast.reports.summary import Block, Table, design_blocks, result_blocks

_LEAST_ID_COLUMNS = 10


def result_text(result: Front | Solution) -> str:
    empty = isinstance(result, Front) and not result.designs
    return repr(result) if empty else render(result_blocks(overview(result)))


def design_text(design: Design) -> str:
    return render(design_blocks(design))


def render(blocks: Iterable[Block], *, columns: int | None = text.WIDTH) -> str:
    """Lay the blocks out. Lists of ids are cut to fit `columns`; with `None` they stay whole."""
    return "\n\n".join(text.paragraph(block) if isinstance(block, str) else _table(block, columns) for block in blocks)


def _table(table: Table, columns: int | None) -> str:
    room = None
    if columns is not None and isinstance(table.rows[0][-1], list):
        before = text.table(table.header[:-1], [row[:-1] for row in table.rows]).splitlines()[1]
        room = max(columns - len(before) - 2, _LEAST_ID_COLUMNS)
    rows = [[cell if isinstance(cell, str) else _id_list(cell, room) for cell in row] for row in table.rows]
    return text.table(table.header, rows, align=table.align)


def _id_list(ids: list[str], room: int | None) -> str:
    names = [text.printable(name) for name in ids]
    separator = ", " if any(" " in name for name in names) else " "
    whole = separator.join(names)
    if room is None or text.width(whole) <= room:
        return whole
    for kept in range(min(len(names) - 1, room // 2), 0, -1):
        cut = f"{separator.join(names[:kept])} (+{len(names) - kept})"
        if text.width(cut) <= room:
            return cut
    rest = f" (+{len(names) - 1})" if len(names) > 1 else ""
    return text.shortened(names[0], room - len(rest)) + rest
