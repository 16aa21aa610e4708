"""A result as flat tables. CSV files, the workbook, GeoJSON and data frames all take these."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from scnd_fast.io.design_json import finite
from scnd_fast.io.sheets import Columns, cells
from scnd_fast.model import checks, measures
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.reports.design_tables import design_tables, named
from scnd_fast.reports.overview import Overview

Record = dict[str, Any]


def table_names(network: Instance) -> list[str]:
    return ["designs", *design_tables(network)]


def records(shown: Overview, table: str, designs: Iterable[int] | None = None) -> Iterator[Record]:
    """Yield the rows of a table, for the given designs or for all. Each row starts with its design's number."""
    return (row for block in blocks(shown, table, designs) for row in _rows(block))


def blocks(shown: Overview, table: str, designs: Iterable[int] | None = None) -> Iterator[Columns]:
    """Yield the same rows as columns, a design at a time."""
    indices = range(len(shown.front)) if designs is None else list(designs)
    checks.choice("table", table, table_names(shown.front.network))
    return _designs(shown, indices) if table == "designs" else _of_each_design(shown, table, indices)


def flat(record: Mapping[str, Any]) -> Record:
    """Return a record for a file, with each list of ids joined in one cell."""
    return {key: " | ".join(map(str, value)) if isinstance(value, list) else value for key, value in record.items()}


def strict(record: Mapping[str, Any]) -> Record:
    """Return a record for JSON, which has no infinity."""
    return {key: finite(value) if isinstance(value, float) else value for key, value in record.items()}


def design_records(design: Design, table: str) -> Iterator[Record]:
    tables = design_tables(design.network)
    return _rows(tables[checks.choice("table", table, tables)](design, measures.reported_objectives(design.network)))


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


def _of_each_design(shown: Overview, table: str, indices: Sequence[int]) -> Iterator[Columns]:
    front, network = shown.front, shown.front.network
    more = {"open_share": measures.open_shares(network, front.designs)} if table == "sites" else {}
    today = {}
    if table == "assignments" and front.baseline is not None:
        today = dict(zip(network.customer_ids, named(network.site_ids, front.baseline.assignment), strict=True))
    for index in indices:
        columns = design_tables(network)[table](front[index], shown.objectives) | more
        if today:
            columns["baseline_site"] = list(map(today.__getitem__, columns["customer"]))
        yield {"design": np.full(len(next(iter(columns.values()))), index), **columns}


def _rows(columns: Columns) -> Iterator[Record]:
    return (dict(zip(columns, values, strict=True)) for values in zip(*map(cells, columns.values()), strict=True))
