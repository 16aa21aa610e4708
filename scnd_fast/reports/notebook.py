"""Summaries as HTML, for notebooks."""

import html
from collections.abc import Iterable, Sequence

from scnd_fast.reports.blocks import Alternatives, Block
from scnd_fast.reports.quantities import titled
from scnd_fast.reports.text import printable

_SIDES = {"<": "left", ">": "right"}


def render(blocks: Iterable[Block]) -> str:
    # The classes keep a notebook from reading dollar signs in ids as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_block, blocks))}</div>'


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{html.escape(printable(block))}</p>"
    if isinstance(block, Alternatives):
        return "".join(map(_block, block.ways[0]))
    header = list(map(titled, block.header, block.units)) or block.header
    body = "".join(_row("td", row, block.align) for row in block.rows)
    return f"<table><thead>{_row('th', header, block.align)}</thead><tbody>{body}</tbody></table>"


def _row(tag: str, cells: Sequence[str], align: str) -> str:
    tags = (
        f'<{tag} style="text-align: {_SIDES[side]}">{html.escape(printable(cell))}</{tag}>'
        for cell, side in zip(cells, align, strict=True)
    )
    return f"<tr>{''.join(tags)}</tr>"
