"""Sheets and files that no role has claimed, and that hold the network's ids or its settings."""

from collections.abc import Collection, Mapping
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, Grid
from scnd_fast.io.tables.columns import doubts, survey
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import lanes, layout, pairs
from scnd_fast.io.tables.contents.layout import Ends, Matrix
from scnd_fast.io.tables.contents.places import Places, adds_up
from scnd_fast.io.tables.contents.settings import read_settings
from scnd_fast.io.tables.sources import locate
from scnd_fast.io.tables.vocabulary import schema, wording

MOST_TABLES = 40
"""Only this many spare sheets or files are looked into."""
Use = tuple[str, dict[str, Any]]
"""A field, and the options that would read it."""


def spare_grids(collection: locate.Collection) -> list[Grid]:
    return [grid for name in collection.spare[:MOST_TABLES] if (grid := collection.glance(name))]


def lane_uses(grid: Grid, ends: Ends, fields: schema.Columns, *, beside_lanes: bool) -> list[Use]:
    """Return the ways to read the grid as the lanes, or as one field `beside_lanes` that are read already."""
    trial = Table.trial(grid, "lanes", Reading(), fields)
    if not layout.holds_both(trial, ends):
        return []
    found = layout.find_layout(trial, ends)
    if isinstance(found, Matrix):
        table = Table(grid, found.at, Reading(), Faults())
        table.skip_units()
        if beside_lanes and wording.measure(pairs.caption(table)) == "time":
            limit = {"time": max(survey.largest(table, column) for column in survey.spare(table)[1:])}
            return [("time, to limit at this or less", {"tables": {"lanes.time": grid.name}, "max_lane": limit})]
        held = lanes.matrix_options(table, fields)
        if wording.measure(pairs.caption(table)) is None:
            held += ["unit_cost", "cost"]
        return [(name, _as_lanes(grid, name, beside_lanes, matrix=name != "distance")) for name in held]
    table = Table.of_fields(grid, "lanes", Reading(), Faults(), fields, known=found[0])
    labels = survey.labels_in(table, found[0]["customer"])
    if len(set(labels)) == len(labels) == len(ends[0].ids) > 1 < len(ends[1].ids):
        return []  # a site for each customer is a design, not the lanes to choose from
    if named := [name for name in table.columns if fields[name].kind != "label"]:
        uses = [(name, _as_lanes(grid, name, beside_lanes)) for name in named[: 3 if beside_lanes else 1]]
    else:
        ranked = doubts.ranked(table, doubts.Context(), hint=grid.name)[:3]
        uses = [(n, _as_lanes(grid, n, beside_lanes) | {"columns": table.choices({n: c})}) for c, n in ranked]
    known = [(survey.labels_in(table, found[0][ids.kind]), ids) for ids in ends]
    return _past_unknown(uses, *known)


def news(uses: list[Use], read: Collection[str], fields: schema.Columns) -> list[Use]:
    """Keep the uses of a field that is not `read` already, whole or per unit."""
    twins = [(field.name, field.per_unit) for field in fields.values() if field.per_unit]
    known = {*read, *(name for pair in twins if any(name in read for name in pair) for name in pair)}
    return [use for use in uses if use[0] not in known]


def _as_lanes(grid: Grid, field: str, beside_lanes: bool, *, matrix: bool = False) -> dict[str, Any]:
    if beside_lanes:
        return {"tables": {f"lanes.{field}": grid.name}}
    return {"tables": {"lanes": grid.name}} | ({"matrix": field} if matrix else {})


def place_uses(grid: Grid, places: Places, name: str, fields: schema.Columns, context: doubts.Context) -> list[Use]:
    """Return the ways to take from the grid a field that the places lack."""
    table = Table.trial(grid, name, Reading(), fields)
    column = survey.best_fit(table, places.ids)
    if column is None or survey.fit(table, column, places.ids) < (1.3 if len(grid.rows) < GLANCE_ROWS else 0.5):
        return []
    table.columns = {field: c for field, c in table.columns.items() if c != column} | {"id": column}
    lacking = [field for field in fields if field not in (*context.closed, "id") and not places.is_filled(field)]
    found = [(c, field) for field, c in table.columns.items() if field in lacking and fields[field].kind == "amount"]
    others = context._replace(closed=[field for field in fields if field not in lacking])
    found += doubts.ranked(table, others, hint=grid.name)
    repeats = not survey.is_unique(table, column)
    uses: list[Use] = []
    for at, field in [(at, field) for at, field in found if adds_up(fields[field]) or not repeats][:4]:
        options = {"tables": {f"{name}.{field}": grid.name}, "columns": table.choices({field: at})}
        uses.append((f"{field} in {table.called(at)}", options | ({"sum_rows": True} if repeats else {})))
    pair = {c: f for f, c in table.columns.items() if f in schema.POSITIONS} or survey.position_pair(table) or {}
    if len(pair) == 2 and not repeats and not any(map(places.is_filled, schema.POSITIONS)):
        tables = {f"{name}.{axis}": grid.name for axis in pair.values()}
        uses.append(("positions", {"tables": tables, "columns": table.choices({a: c for c, a in pair.items()})}))
    return _past_unknown(uses, (survey.labels_in(table, column), places.ids))


def _past_unknown(uses: list[Use], *named: tuple[list[str], Ids]) -> list[Use]:
    """A table that names further places can be read only by skipping them, which is then noted."""
    has_unknown = any(ids.index(label) < 0 for labels, ids in named for label in labels)
    return [(field, options | {"skip_unknown": True}) for field, options in uses] if has_unknown else uses


def holds_settings(grid: Grid) -> bool:
    faults = Faults()
    try:
        return bool(read_settings(grid, Reading(), faults, {}).keys() - {"name", "format"}) and not faults.count
    except InputError:
        return False


def warn_of(grid: Grid, ids: str, uses: list[Use], reading: Reading) -> None:
    offers = "".join(reading.offer(f"if it holds the {field}", **options) for field, options in uses)
    reading.warn(f"{quoted(grid.name)} is ignored, though it holds {ids}{offers}")


def combined(*options: Mapping[str, Any]) -> dict[str, Any]:
    """Join sets of options into one."""
    joined: dict[str, Any] = {}
    for option, value in (item for one in options for item in one.items()):
        joined[option] = {**joined.get(option, {}), **value} if isinstance(value, Mapping) else value
    return joined
