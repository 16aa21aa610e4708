"""A result as flat rows. CSV files, the workbook, GeoJSON and data frames all take these."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from scnd_fast.model import checks, choosing, measures
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES
from scnd_fast.reports.overview import Overview

Record = dict[str, Any]


def records(shown: Overview, table: str, designs: Iterable[int] | None = None) -> Iterator[Record]:
    """Yield the rows of a table, for the given designs or for all. Each row starts with its design's number."""
    rows = TABLES[checks.choice("table", table, TABLES)]
    return rows(shown, range(len(shown.front)) if designs is None else designs)


def design_records(design: Design, table: str) -> Iterator[Record]:
    wanted = checks.choice("table", table, ("sites", "assignments"))
    return site_records(design) if wanted == "sites" else assignment_records(design)


def site_records(design: Design) -> Iterator[Record]:
    """Yield a row for every site, open or not. Each objective's column sums to the design's value."""
    network, opened = design.network, np.zeros(design.network.num_sites, dtype=np.bool_)
    opened[list(design.open_sites)] = True
    loads, capacity = design.loads.tolist(), network.capacity.tolist()
    lanes = [np.bincount(design.assignment, values, network.num_sites) for values in measures.lane_values(design)]
    return _rows(
        site=network.site_ids,
        open=opened.tolist(),
        customers=np.bincount(design.assignment, minlength=network.num_sites).tolist(),
        load=loads,
        capacity=_finite(capacity),
        utilisation=map(measures.ratio, loads, capacity),
        **dict(zip(OBJECTIVES, (network.site_terms * opened + lanes).tolist(), strict=True)),
    )


def assignment_records(design: Design) -> Iterator[Record]:
    """Yield a row for every customer, with what its lane adds to each objective."""
    network = design.network
    return _rows(
        customer=network.customer_ids,
        site=map(network.site_ids.__getitem__, design.assignment.tolist()),
        demand=network.demand.tolist(),
        distance=measures.lane_lengths(design).tolist(),
        **dict(zip(OBJECTIVES, measures.lane_values(design).tolist(), strict=True)),
    )


def _designs(shown: Overview, indices: Iterable[int]) -> Iterator[Record]:
    front, gaps = shown.front, choosing.relative_gaps(shown.front, OBJECTIVES)
    for index in indices:
        design = front[index]
        row: Record = {"design": index, "recommended": index == shown.recommended}
        row |= zip(OBJECTIVES, design.objectives.tolist(), strict=True)
        if shown.choice is not None:
            row |= zip((f"{name}_gap" for name in OBJECTIVES), _finite(gaps[index].tolist()), strict=True)
        sites: Record = {"open_sites": " | ".join(front.network.site_ids[site] for site in design.open_sites)}
        changes = {} if front.baseline is None else measures.change(design, front.baseline)
        yield row | sites | measures.measures(design, within=shown.within) | changes


def _sites(shown: Overview, indices: Iterable[int]) -> Iterator[Record]:
    shares = shown.front.open_shares
    for index in indices:
        for row in site_records(shown.front[index]):
            yield {"design": index, **row, "open_share": shares[row["site"]]}


def _assignments(shown: Overview, indices: Iterable[int]) -> Iterator[Record]:
    baseline = shown.front.baseline
    today = {} if baseline is None else {row["customer"]: row["site"] for row in assignment_records(baseline)}
    for index in indices:
        for row in assignment_records(shown.front[index]):
            yield (
                {"design": index, **row, "baseline_site": today[row["customer"]]} if today else {"design": index, **row}
            )


TABLES: dict[str, Callable[[Overview, Iterable[int]], Iterator[Record]]] = {
    "designs": _designs,
    "sites": _sites,
    "assignments": _assignments,
}


def _rows(**columns: Iterable[Any]) -> Iterator[Record]:
    return (dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True))


def _finite(values: Iterable[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values]
