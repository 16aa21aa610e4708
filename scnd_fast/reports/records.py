"""A result as flat tables. CSV files, the workbook, GeoJSON and data frames all take these."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from scnd_fast.io.sheets import Columns, cells
from scnd_fast.model import checks, measures
from scnd_fast.model.design import Design
from scnd_fast.model.objectives import Sum
from scnd_fast.model.objectives.kinds import Lanes
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.traffic import traffic

Record = dict[str, Any]


def records(shown: Overview, table: str, designs: Iterable[int] | None = None) -> Iterator[Record]:
    """Yield the rows of a table, for the given designs or for all. Each row starts with its design's number."""
    return (row for block in blocks(shown, table, designs) for row in _rows(block))


def blocks(shown: Overview, table: str, designs: Iterable[int] | None = None) -> Iterator[Columns]:
    """Yield the same rows as columns, a design at a time."""
    indices = range(len(shown.front)) if designs is None else list(designs)
    return TABLES[checks.choice("table", table, TABLES)](shown, indices)


def design_records(design: Design, table: str) -> Iterator[Record]:
    columns = _OF_A_DESIGN[checks.choice("table", table, _OF_A_DESIGN)]
    return _rows(columns(design, measures.reported_objectives(design.network)))


def _site_columns(design: Design, names: Sequence[str]) -> Columns:
    """A row for every site, open or not. Each objective's column sums to the design's value."""
    network, lanes = design.network, traffic(design)
    count, capacity = network.num_sites, np.where(np.isfinite(network.capacity), network.capacity, np.nan)
    sums = {
        name: objective.site_terms(network) * design.is_open + np.bincount(lanes.site, values, count)
        for name, objective, values in _lane_values(design, names)
    }
    return {
        "site": network.site_ids,
        "open": design.is_open,
        "customers": np.bincount(lanes.site, minlength=count),
        "load": design.loads,
        "capacity": capacity,
        "utilisation": design.loads / np.where(capacity > 0, capacity, np.nan),
        **sums,
    }


def _assignment_columns(design: Design, names: Sequence[str]) -> Columns:
    """A row for every customer, with what its lane adds to each objective."""
    network, lanes = design.network, traffic(design)
    return {
        "customer": network.customer_ids,
        "site": _named(network.site_ids, lanes.site),
        "demand": network.demand,
        **({"distance": lanes.distance} if network.has_distances else {}),
        **{name: values for name, _, values in _lane_values(design, names)},
    }


def _lane_values(design: Design, names: Sequence[str]) -> Iterator[tuple[str, Sum, np.ndarray]]:
    """Yield what each row of the design's traffic adds, handling included, for the objectives that are sums."""
    for name in names:
        if isinstance(objective := design.network.objective(name), Sum) and objective.unit != "count":
            yield name, objective, objective.lane_terms(design.network, Lanes.of(design))


def _designs(shown: Overview, indices: Sequence[int]) -> Iterator[Columns]:
    front, rows = shown.front, []
    for index in indices:
        figures = shown.figures[index]
        row: Record = {"design": index, "recommended": index == shown.recommended}
        row |= {name: figures[name] for name in shown.objectives}
        if shown.choice is not None:
            gaps = {f"{name}_gap": float(shown.gaps[name][index]) for name in shown.objectives}
            row |= {name: gap if gap < np.inf else None for name, gap in gaps.items()}
        row["open_sites"] = " | ".join(front.network.site_ids[site] for site in front[index].open_sites)
        rows.append(row | figures | ({} if front.baseline is None else shown.change(index)))
    yield {name: [row[name] for row in rows] for name in rows[0]}


def _sites(shown: Overview, indices: Sequence[int]) -> Iterator[Columns]:
    shares = measures.open_shares(shown.front.network, shown.front.designs)
    for index in indices:
        yield _numbered(index, _site_columns(shown.front[index], shown.objectives)) | {"open_share": shares}


def _assignments(shown: Overview, indices: Sequence[int]) -> Iterator[Columns]:
    baseline = shown.front.baseline
    today = {} if baseline is None else {"baseline_site": _named(baseline.network.site_ids, baseline.assignment)}
    for index in indices:
        yield _numbered(index, _assignment_columns(shown.front[index], shown.objectives)) | today


TABLES: dict[str, Callable[[Overview, Sequence[int]], Iterator[Columns]]] = {
    "designs": _designs,
    "sites": _sites,
    "assignments": _assignments,
}
_OF_A_DESIGN = {"sites": _site_columns, "assignments": _assignment_columns}


def _numbered(index: int, columns: Columns) -> Columns:
    return {"design": np.full(len(next(iter(columns.values()))), index), **columns}


def _named(ids: Sequence[str], indices: np.ndarray) -> list[str | None]:
    """An index of -1 has no name."""
    return list(map([*ids, None].__getitem__, indices.tolist()))


def _rows(columns: Columns) -> Iterator[Record]:
    return (dict(zip(columns, values, strict=True)) for values in zip(*map(cells, columns.values()), strict=True))
