"""Look over what was read: give the account of it, and doubt what deserves it."""

import numpy as np

from scnd_fast.io.records import Lanes
from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import doubts, families, subsets
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import lanes, layout, positions, upstream
from scnd_fast.io.tables.sources.locate import Collection
from scnd_fast.io.tables.spare import strays
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary import schema, wording


def review(study: Study) -> None:
    if not study.has_places:
        return
    _review_twins(study)
    if not study.faults.count:
        _review_places(study)
        _review_lanes(study)
        _review_inbound(study)
        units = study.account.settle_units(on_globe=study.values.get("geographic", False) and _is_measured(study))
        study.values = units | study.values
    if study.collection is not None:
        _review_spare_tables(study, study.collection)


def _context(study: Study, name: str) -> doubts.Context:
    fields = [] if study.known.get("emission_rate") else study.fields[name]
    idle = [field for field in fields if wording.measure(field) == "emissions"]
    closed = [*study.given(name), *study.single[name]]
    return doubts.Context(closed, float(study.demand.sum()), "customer_xy" in study.values, idle)


def _review_twins(study: Study) -> None:
    """One table may hold both kinds of places."""
    customers, sites = study.places["customers"].table, study.places["sites"].table
    if customers is not None and sites is not None and customers.grid.source == sites.grid.source:
        for table in [table for table in (customers, sites) if table.grid.role]:
            is_chosen = any(str(target).startswith(f"{table.name}.") for target in study.reading.only)
            if not is_chosen and (offers := subsets.offer_kinds(table)):
                if study.faults.count:
                    study.faults.advise(offers)
                else:
                    study.reading.note(f"{table.grid.source}: every row is one of the {table.name}{offers}")


def _review_places(study: Study) -> None:
    tables = [places.table for places in study.places.values() if places.table is not None]
    for table in tables:
        table.shared = {c for twin in tables if twin.grid.source == table.grid.source for c in twin.columns.values()}
    explained = families.doubt_families(tables, study.known, study.reading)
    for name, places in study.places.items():
        if places.table is not None:
            doubts.doubt_columns(places.table, _context(study, name)._replace(explained=explained.get(name, ())))
        for field, part in places.parts.items():
            if (declared := part.table.fields[field].field) and declared.kind == "text" and not study.account.is_own:
                doubts.doubt_spellings(part.table, field)
        study.account.of_places(name, places, study.fields[name], study.given(name))
    if "customer_xy" in study.values and not study.account.is_own:
        ends = study.places["customers"], study.places["sites"]
        positions.doubt_positions(*ends, study.values, measured=_is_measured(study))


def _is_measured(study: Study) -> bool:
    """Some distances come from the positions."""
    size, own = len(study.values["customer_xy"]) * len(study.values["site_xy"]), study.lanes
    given = 0 if own is None else int(np.count_nonzero(~np.isnan(own.distance) | ~own.allowed))
    return given < size and "distance" not in study.changes


def _review_gaps(study: Study, own: Lanes) -> None:
    """Without positions, a site that the lanes leave out serves no one. A lane without a price takes the rate."""
    sites, source = study.places["sites"].ids.ids, study.parts[0].table.grid.source
    unnamed = np.flatnonzero(np.bincount(own.site, minlength=len(sites)) == 0).tolist()
    if unnamed and not study.lane_setting.located:
        named = listed((quoted(sites[site]) for site in unnamed), len(unnamed))
        study.reading.warn(f"{source} has no lane from {named}, which can therefore serve no one")
    if 0 < (unpriced := np.count_nonzero(np.isnan(own.cost) & own.allowed)) < np.count_nonzero(own.allowed):
        study.reading.note(f"{source}: {unpriced:,} of the lanes have no cost of their own, and take cost_rate")


def _review_lanes(study: Study) -> None:
    if study.lanes is not None and not study.account.is_own:
        _review_gaps(study, study.lanes)
    for part in study.parts:
        study.account.of_pairs(part)
        if part.layout is not None:
            has_places = any(places.table is not None or places.parts for places in study.places.values())
            lanes.doubt_matrix(part, study.lane_setting, has_places=has_places)
        elif part.table.grid.role == "lanes":
            doubts.doubt_columns(part.table, _context(study, "lanes"))
            if offers := lanes.offer_limits(part.table):
                study.reading.note(f"{part.table.grid.source}: no lane is banned for its time{offers}")


def _review_inbound(study: Study) -> None:
    for part in study.inbound:
        study.account.of_pairs(part)
        if part.layout is None and part.table.grid.role == "inbound":
            doubts.doubt_columns(part.table, _context(study, "inbound")._replace(located="plant_xy" in study.values))


def _review_spare_tables(study: Study, collection: Collection) -> None:
    for grid in strays.spare_grids(collection):
        holds, uses = _uses_of(study, grid)
        if uses := [use for use in uses if study.chosen.isdisjoint(use[1]["tables"])]:
            strays.warn_of(grid, holds, uses, study.reading)
    waiting = [name for name in collection.spare if schema.key(name.removesuffix(".csv")) == "scenarios"]
    study.account.of_unused([name for name in collection.spare if name not in waiting])
    for name in waiting:
        study.reading.note(f"{quoted(name)} counts only with the setting scenarios, or as --scenarios FILE")


def _uses_of(study: Study, grid: Grid) -> tuple[str, list[strays.Use]]:
    """Return what a spare table holds that the network lacks, and the ways to read it."""
    if "settings" not in study.roles and strays.holds_settings(grid):
        return "settings", [("settings", {"tables": {"settings": grid.name}})]
    if found := _upstream_uses(study, grid):
        return found
    if study.reading.candidates:
        return _place_uses(study, grid, ["customers"])
    if (uses := _lane_uses(study, grid)) is not None:
        return "the ids of customers and of sites, as lanes do", uses
    return _place_uses(study, grid, list(study.places))


def _place_uses(study: Study, grid: Grid, names: list[str]) -> tuple[str, list[strays.Use]]:
    for name in names:
        if uses := strays.place_uses(grid, study.places[name], name, study.fields[name], _context(study, name)):
            return f"the ids of {name}", uses
    return "", []


def _upstream_uses(study: Study, grid: Grid) -> tuple[str, list[strays.Use]] | None:
    if plants := study.places.get("plants"):
        ends = plants.ids, study.places["sites"].ids
        if not study.inbound and layout.holds_both(Table.trial(grid, "inbound", study.reading), ends):
            return "the ids of plants and of sites", [("inbound lanes", {"tables": {"inbound": grid.name}})]
    elif "plants" not in study.chosen and len(grid.rows) > 1:
        inbound, own = (Table.trial(grid, name, study.reading) for name in ("inbound", "plants"))
        is_placed = "customer_xy" in study.values and not schema.POSITIONS.keys().isdisjoint(own.columns)
        if _is_headed(inbound, "plant") and "site" in inbound.columns:
            return "lanes from plants", [("inbound lanes", {"tables": {"inbound": grid.name}})]
        if is_placed and _is_headed(own, "supply"):
            rates = {rate.column: study.known.get(rate.column.removeprefix("inbound_")) or 0 for rate in upstream.RATES}
            return "supplies", [("plants, which send at the lanes' rates", {"tables": {"plants": grid.name}, **rates})]
    return None


def _is_headed(table: Table, field: str) -> bool:
    """The field is there under its own name, and not merely a synonym."""
    return field in table.columns and field in schema.key(table.headers[table.columns[field]])


def _lane_uses(study: Study, grid: Grid) -> list[strays.Use] | None:
    """A table may add a field to the lanes that are read, or else take their place."""
    ends, fields = study.lane_setting.ends, study.fields["lanes"]
    instead = strays.lane_uses(grid, ends, fields, beside_lanes=False)
    read = {name for part in study.parts if len(part.row) for name in part.values}
    if not instead or not read:
        return [] if instead and study.faults.count and study.has_lanes else instead or None
    return strays.news(strays.lane_uses(grid, ends, fields, beside_lanes=True), read, fields) or instead
