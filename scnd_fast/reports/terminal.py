"""Summaries as plain text."""

from collections.abc import Iterable

from scnd_fast.reports import text
from scnd_fast.reports.blocks import Block, Table


def render(blocks: Iterable[Block], *, columns: int = text.WIDTH) -> str:
    """Lay the blocks out, with the tables that suit a terminal of this many columns."""
    return "\n\n".join(_laid_out(block, columns) for block in blocks)


def _laid_out(block: Block, columns: int) -> str:
    if isinstance(block, str):
        return text.paragraph(block)
    if isinstance(block, Table):
        return text.table(block.header, block.rows, align=block.align, units=block.units)
    ways = [render(way) for way in block.ways]
    return min(ways, key=lambda way: max(columns, *map(text.width, way.splitlines())))
