"""Summaries as plain text."""

from collections.abc import Iterable

from scnd_fast.model.design import Design
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports import text
from scnd_fast.reports.blocks import Block, Table
from scnd_fast.reports.design_summary import design_blocks, scenario_blocks
from scnd_fast.reports.overview import overview
from scnd_fast.reports.summary import result_blocks


def result_text(result: Front | Solution) -> str:
    empty = isinstance(result, Front) and not result.designs
    return repr(result) if empty else render(result_blocks(overview(result)))


def design_text(design: Design) -> str:
    return render([*design_blocks(design), *scenario_blocks(design)])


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
