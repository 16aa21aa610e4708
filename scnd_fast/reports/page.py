"""report.html: one file that holds its data, its script and plotly.js, and fetches nothing."""

import base64
import html
import json
import math
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np

from scnd_fast.model import choosing, measures
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.reports.layout import layout
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.summary import broken_rules
from scnd_fast.reports.text import printable

_SHORTLIST = 8
_SCRIPTS = ("model.js", "plots.js", "page.js")


def report_html(shown: Overview) -> str:
    from plotly.offline import get_plotlyjs

    # With "<" escaped, no id can close the script element that holds the data.
    data = json.dumps(_data(shown), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    parts = {
        "title": html.escape(printable(shown.result.network.name) or "Network design"),
        "style": _asset("page.css"),
        "data": data,
        "plotly": get_plotlyjs(),
        "script": "\n".join(map(_asset, _SCRIPTS)),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))


def _asset(name: str) -> str:
    return (resources.files("scnd_fast.reports") / "assets" / name).read_text(encoding="utf-8")


def _data(shown: Overview) -> dict[str, Any]:
    """Everything that the page shows. The baseline, if there is one, is the design after the front's last."""
    front, network, baseline = shown.front, shown.front.network, shown.front.baseline
    designs = front.designs if baseline is None else (*front.designs, baseline)
    found = [measures.measures(design, within=shown.within) for design in designs]
    columns = {name: [getattr(design, name) for design in designs] for name in OBJECTIVES}
    return {
        "heading": shown.heading,
        "status": front.status,
        "proof": shown.proof,
        "recommendation": shown.recommendation,
        "recommended": shown.recommended,
        "count": len(front),
        "hasBaseline": baseline is not None,
        "baselineFaults": printable(broken_rules(baseline)) if baseline is not None and baseline.violations else "",
        "objectiveNames": front.objective_names,
        "shortlist": choosing.representatives(front, _SHORTLIST, first=shown.recommended),
        "within": shown.within,
        "values": columns | {name: [row[name] for row in found] for name in found[0]},
        "openSites": [design.open_sites for design in designs],
        "openShares": measures.open_shares(network, front.designs).tolist(),
        "network": _network(network),
        "lanes": _lanes(network, designs),
    }


def _network(network: Instance) -> dict[str, Any]:
    places = layout(network)
    return {
        "customers": list(map(printable, network.customer_ids)),
        "sites": list(map(printable, network.site_ids)),
        "demand": network.demand.tolist(),
        "capacity": [size if math.isfinite(size) else None for size in network.capacity.tolist()],
        "places": places
        and {
            "customers": places.customers.tolist(),
            "sites": places.sites.tolist(),
            "aspect": places.aspect,
        },
    }


def _lanes(network: Instance, designs: Sequence[Design]) -> dict[str, Any]:
    """List only the lanes that some design uses, by customer; a design then takes about a byte per customer."""
    customers = np.arange(network.num_customers)
    used = np.zeros(network.distance.shape, dtype=np.bool_)
    for design in designs:
        used[customers, design.assignment] = True
    counts = used.sum(axis=1)
    ranks = (used.cumsum(axis=1, dtype=np.int32) - 1).astype(np.min_scalar_type(counts.max()).newbyteorder("<"))
    picks = b"".join(ranks[customers, design.assignment].tobytes() for design in designs)
    return {
        "first": (counts.cumsum() - counts).tolist(),
        "site": np.nonzero(used)[1].tolist(),
        "distance": network.distance[used].tolist(),
        "picks": base64.b64encode(picks).decode(),
        "pickBytes": ranks.itemsize,
    }
