"""Summaries as HTML, for notebooks."""

import html
from collections.abc import Iterable, Sequence

from scnd_fast.model.design import Design
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports.overview import overview
from scnd_fast.reports.summary import Block, design_blocks, result_blocks
from scnd_fast.reports.text import printable

_SIDES = {"<": "left", ">": "right"}


def result_html(result: Front | Solution) -> str:
    empty = isinstance(result, Front) and not result.designs
    return _render([repr(result)] if empty else result_blocks(overview(result)))


def design_html(design: Design) -> str:
    return _render(design_blocks(design))


def _render(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(f"<p>{_escaped(block)}</p>")
        else:
            body = "".join(_row("td", row, block.align) for row in block.rows)
            parts.append(f"<table><thead>{_row('th', block.header, block.align)}</thead><tbody>{body}</tbody></table>")
    # The classes keep a notebook from reading dollar signs in ids as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _row(tag: str, cells: Sequence[str | list[str]], align: str) -> str:
    tags = (
        f'<{tag} style="text-align: {_SIDES[side]}">{_escaped(cell)}</{tag}>'
        for cell, side in zip(cells, align, strict=True)
    )
    return f"<tr>{''.join(tags)}</tr>"


def _escaped(cell: str | list[str]) -> str:
    return html.escape(printable(cell if isinstance(cell, str) else ", ".join(cell)))
