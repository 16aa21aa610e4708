"""report.html: one file that holds its data, its script and plotly.js, and fetches nothing."""

import base64
import html
import json
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np

from scnd_fast.reports import notebook
from scnd_fast.reports.answers import answer_blocks
from scnd_fast.reports.blocks import Block
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.page_data import page_data
from scnd_fast.reports.text import printable

_SCRIPTS = ("model", "text", "plots", "caps", "map", "pointer", "tables", "shortlist", "page")


def report_html(shown: Overview) -> str:
    answers = "".join(card(title, blocks) for title, blocks in answer_blocks(shown, wide=True))
    return page_html(shown.result.network.name, [page_data(shown)], answers=answers)


def page_html(title: str, pages: Sequence[Mapping[str, Any]], *, lead: str = "", answers: str = "") -> str:
    """The report shows one of `pages` at a time. `lead` and `answers` are cards, above it and within it."""
    from plotly.offline import get_plotlyjs

    data = json.dumps(pages, allow_nan=False, separators=(",", ":"), default=_packed)
    parts = {
        "title": html.escape(printable(title) or "Network design"),
        "style": _asset("page.css"),
        "kind": "" if pages else "bare",
        "lead": lead,
        "answers": answers,
        "data": data.replace("<", "\\u003c"),  # so that no id can close the script element that holds it
        "plotly": get_plotlyjs() if pages else "",
        "script": "\n".join(_asset(f"{name}.js") for name in _SCRIPTS) if pages else "",
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))


def card(title: str, blocks: Iterable[Block]) -> str:
    return f'<section class="wide summary"><h3>{title}</h3>{notebook.render(blocks)}</section>'


def _asset(name: str) -> str:
    return (resources.files("scnd_fast.reports") / "assets" / name).read_text(encoding="utf-8")


def _packed(array: np.ndarray) -> dict[str, str]:
    """An array as compressed bytes, which model.js turns into a flat typed array."""
    kind = "i4" if array.dtype.kind == "i" else array.dtype.str[1:]
    return {"type": kind, "$packed": base64.b64encode(zlib.compress(array.astype(f"<{kind}").tobytes(), 3)).decode()}
