"""Lanes that may have been misread: what a matrix holds, which way round it is, gaps, and prices per unit."""

import numpy as np

from scnd_fast.io.records import Lanes
from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.advice.columns import grows
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import pairs
from scnd_fast.io.tables.sources.locate import by_role
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary import schema, wording

_SLIVER = 0.15
"""Transport that makes up less than this share of the cost is suspect."""


def doubt_lanes(study: Study) -> None:
    if study.lanes is None:
        return
    if study.parts[0].layout is not None:
        _doubt_matrix(study.parts[0], study)
    if not study.account.is_own:
        _doubt_gaps(study, study.lanes)
        _doubt_prices(study, study.lanes)


def matrix_options(table: Table, fields: schema.Columns) -> list[str]:
    """Return the fields that a matrix may hold, by its caption."""
    said, basis = wording.measure(pairs.caption(table)), wording.basis(pairs.caption(table))
    for field in fields.values():
        if field.per_unit and said is not None and wording.measure(field.name) == said and basis != "distance":
            return [field.per_unit] if basis == "unit" else [field.per_unit, field.name]
    return ["distance"] if said else ["distance", "unit_cost", "cost"]


def _doubt_matrix(part: pairs.Pairs, study: Study) -> None:
    table, reading, (customers, sites) = part.table, study.reading, study.lane_setting.ends
    assert part.layout is not None
    held, caption = matrix_options(table, study.fields["lanes"]), pairs.caption(table)
    if table.grid.role == "lanes" and not reading.matrix:
        remark = f"{table.grid.source} is read as distances"
        offers = {name: reading.offer(f"if it holds the {name}", matrix=name) for name in [*held, "distance"]}
        if "distance" not in held or wording.measure(caption) == "time":
            reading.warn(f"{remark}, but is headed {quoted(caption)}{''.join(offers.values())}")
        elif len(held) > 1 and schema.key(table.grid.title) not in ("", "lanes", "lane"):
            reading.note(remark + offers["unit_cost"] + offers["cost"])
    has_ids = not table.grid.by_order and any(places.table or places.parts for places in study.places.values())
    is_open = set(customers.ids) == set(sites.ids) or not has_ids
    is_open &= len(customers.ids) == len(sites.ids) > 1 or not (has_ids or table.grid.by_order)
    is_said = schema.key(table.headers[0]) in table.fields["customer"].synonyms or "customer" in table.settled
    if is_open and not part.layout.turned and not is_said:
        offer = reading.offer("if they are sites", columns={"lanes.site": "#1"})
        (reading.note if has_ids else reading.warn)(f"{table.grid.source}: rows are read as customers{offer}")


def _doubt_gaps(study: Study, own: Lanes) -> None:
    """Without positions, a site that the lanes leave out serves no one. A lane without a price takes the rate."""
    sites, source = study.places["sites"].ids.ids, study.parts[0].table.grid.source
    unnamed = np.flatnonzero(np.bincount(own.site, minlength=len(sites)) == 0).tolist()
    if unnamed and not study.lane_setting.located:
        named = listed((quoted(sites[site]) for site in unnamed), len(unnamed))
        study.reading.warn(f"{source} has no lane from {named}, which can therefore serve no one")
    if 0 < (unpriced := np.count_nonzero(own.lacking("cost") & own.allowed)) < np.count_nonzero(own.allowed):
        study.reading.note(f"{source}: {unpriced:,} of the lanes have no cost of their own, and take cost_rate")


def _doubt_prices(study: Study, own: Lanes) -> None:
    """A whole price that does not grow with demand, and is a sliver beside the sites' cost, is probably per unit."""
    priced, demand = ~np.isnan(own.cost) & own.allowed, study.amounts("customers", "demand", 1)
    is_settled = "unit_cost" in schema.chosen_columns(study.reading.columns, "lanes", study.fields["lanes"])
    if is_settled or not priced.any() or demand.mean() < 2 or grows(own.cost[priced], demand[own.customer[priced]]):
        return
    cheapest = np.full(len(demand), np.nan)
    np.fmin.at(cheapest, own.customer[priced], own.cost[priced])
    fixed, capacity = study.amounts("sites", "fixed_cost", 0), study.amounts("sites", "capacity", np.inf)
    opening = np.median(fixed * np.maximum(demand.sum() / np.where(capacity > 0, capacity, np.inf), 1))
    transport = np.nanmean(cheapest) * len(demand)
    if not 0 < transport < _SLIVER * (transport + opening):
        return
    table = next(part.table for part in study.parts if "cost" in part.values)
    options: dict[str, object] = {"matrix": "unit_cost"}
    if "cost" in table.columns:
        options = {"columns": table.choices({"cost": None, "unit_cost": table.columns["cost"]})}
    if table.grid.role != "lanes":
        tables = {table.grid.role: "", "lanes.unit_cost": by_role(study.reading.tables, "--table")[table.grid.role]}
        options = {"tables": tables, "columns": options.get("columns", {})}
    study.reading.warn(
        f"{table.grid.source}: cost is read as the price of a customer's whole demand, but it does not grow with the "
        f"demand, and makes transport about {transport / (transport + opening):.0%} of the cost"
        + study.reading.offer("if it is per unit of demand", **options)
        + table.offer("if it is for the whole demand", {"unit_cost": None})
    )
