"""report.html: one file that holds its data, its script and plotly.js, and fetches nothing."""

import base64
import html
import json
import re
import zlib
from importlib import resources

import numpy as np

from scnd_fast.reports.overview import Overview
from scnd_fast.reports.page_data import page_data
from scnd_fast.reports.text import printable

_SCRIPTS = ("model", "text", "plots", "caps", "map", "pointer", "tables", "shortlist", "page")


def report_html(shown: Overview) -> str:
    from plotly.offline import get_plotlyjs

    data = json.dumps(page_data(shown), allow_nan=False, separators=(",", ":"), default=_packed)
    parts = {
        "title": html.escape(printable(shown.result.network.name) or "Network design"),
        "style": _asset("page.css"),
        "data": data.replace("<", "\\u003c"),  # so that no id can close the script element that holds it
        "plotly": get_plotlyjs(),
        "script": "\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))


def _asset(name: str) -> str:
    return (resources.files("scnd_fast.reports") / "assets" / name).read_text(encoding="utf-8")


def _packed(array: np.ndarray) -> dict[str, str]:
    """An array as compressed bytes, which model.js turns into a flat typed array."""
    kind = "i4" if array.dtype.kind == "i" else array.dtype.str[1:]
    return {"type": kind, "$packed": base64.b64encode(zlib.compress(array.astype(f"<{kind}").tobytes(), 3)).decode()}
