"""Sheets and files that no role has claimed: what they hold, and how to bring them in."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, listed, quoted
from scnd_fast.io.tables.advice import columns, lanes
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, Grid, is_blank, letters, text_of
from scnd_fast.io.tables.columns import header, survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import layout
from scnd_fast.io.tables.contents.places import adds_up
from scnd_fast.io.tables.contents.settings import read_settings
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary import schema

_MOST_TABLES = 40
"""Only this many spare sheets or files are looked into."""
_SOME_CANDIDATES = 20
Uses = dict[str, dict[str, Any]]
"""For each thing that a table may hold, the options that would read it so."""


def inventory(study: Study) -> str:
    """List the spare tables. Nothing in them proves which are the customers, so that is left to the reader."""
    grids = [block for grid in _spare_grids(study) for block in _side_by_side(grid)]
    lines = []
    for grid in grids:
        at, count = header.first_full_row(grid), len(grid.rows)
        width = max(map(len, grid.rows))
        size = f"{count:,}{' or more' * (count == GLANCE_ROWS)} × {width:,} cells"
        sample = "".join(
            f"\n      {listed(map(quoted, map(text_of, row)), len(row), 8)}" for row in grid.rows[at : at + 2]
        )
        lines.append(f"\n  {grid.name!r} has {size}, and starts:{sample}")
    roles = [*study.unnamed, *["lanes"] * ("lanes" not in study.roles)]
    form = " ".join(f"--table {role}=NAME" for role in roles)
    ways = f"\n  Say which is which, as in {form}; or give files, as in --customers FILE --sites FILE"
    text = "".join([*lines, ways]) * bool(lines)
    customers = study.roles.get("customers") or (grids[0] if len(grids) == 1 else None)
    if customers and customers.rows and "sites" in study.unnamed:
        is_placed = not schema.POSITIONS.keys().isdisjoint(Table.trial(customers, "customers", Reading()).columns)
        tables = {"customers": customers.name} if "customers" in study.unnamed else {}
        condition = "to propose sites among the customers' positions"
        text += study.reading.offer(condition, tables=tables, candidates=_SOME_CANDIDATES) * is_placed
    return text


def _spare_grids(study: Study) -> list[Grid]:
    found = study.collection
    return [] if found is None else [grid for name in found.spare[:_MOST_TABLES] if (grid := found.glance(name))]


def _side_by_side(grid: Grid) -> Iterator[Grid]:
    """Yield the parts of a grid that empty columns divide, each under the name of its range."""
    filled = {column for row in grid.rows for column, cell in enumerate(row[: header.WIDEST]) if not is_blank(cell)}
    runs = [list(run) for is_filled, run in groupby(range(max(filled) + 1), filled.__contains__) if is_filled]
    for run in runs[:_MOST_TABLES]:
        yield grid if len(runs) == 1 else grid.cut(f"{letters(run[0])}:{letters(run[-1])}")


def doubt_spare_tables(study: Study) -> None:
    left_out = []
    for grid in _spare_grids(study):
        if schema.key(grid.title) == "scenarios":
            study.reading.note(f"{quoted(grid.name)} counts only with the setting scenarios, or as --scenarios FILE")
            continue
        holds, uses = _uses_of(study, grid)
        uses = {what: options for what, options in uses.items() if study.chosen.isdisjoint(options["tables"])}
        if offers := "".join(study.reading.offer(f"if it holds the {what}", **uses[what]) for what in uses):
            study.reading.warn(f"{quoted(grid.name)} is ignored, though it holds {holds}{offers}")
        elif holds is not None and schema.key(grid.title) not in study.chosen and survey.spare_amounts(_unread(grid)):
            left_out.append(quoted(grid.name))
    if left_out and not study.faults.count:
        way = f"--table TABLE=NAME reads one as {', '.join(schema.TABLES)}"
        study.reading.warn(f"the result leaves out the numbers in {listed(left_out, len(left_out))}; {way}")


def _unread(grid: Grid) -> Table:
    return Table(grid, header.first_full_row(grid), Reading(), Faults())


def _uses_of(study: Study, grid: Grid) -> tuple[str | None, Uses]:
    """Return what a spare table holds that the network lacks, and the ways to read it. `None`: no more need be said."""
    if "settings" not in study.roles and _holds_settings(grid):
        return "settings", {"settings": {"tables": {"settings": grid.name}}}
    plants, inbound = study.places.get("plants"), Table.trial(grid, "inbound", Reading())
    if plants and not study.inbound and layout.holds_both(inbound, (plants.ids, study.places["sites"].ids)):
        return "lanes from plants", {"inbound lanes": {"tables": {"inbound": grid.name}}}
    trial = Table.trial(grid, "lanes", Reading(), study.fields["lanes"])
    if not study.reading.candidates and layout.holds_both(trial, study.lane_setting.ends):
        return _lane_uses(study, trial)
    for name in ["customers"] if study.reading.candidates else study.places:
        if uses := _place_uses(study, grid, name):
            return f"the ids of {name}", uses
    return "", {}


def _lane_uses(study: Study, trial: Table) -> tuple[str | None, Uses]:
    """A table may add a field to the lanes that are read, or else take their place."""
    grid, fields, ends = trial.grid, trial.fields, study.lane_setting.ends
    found = layout.find_layout(trial, ends)
    uses: Uses
    if isinstance(found, layout.Matrix):
        uses = {name: {} for name in lanes.matrix_options(Table(grid, found.at, Reading(), Faults()), fields)}
    else:
        table = Table.of_fields(grid, "lanes", Reading(), Faults(), fields, known=found[0])
        labels = {ids: survey.labels_in(table, found[0][ids.kind]) for ids in ends}
        if len(set(labels[ends[0]])) == len(labels[ends[0]]) == len(ends[0].ids) > 1 < len(ends[1].ids):
            return None, {}  # a site for each customer is a design, not the lanes to choose from
        for ids in [ids for ids in ends if labels[ids][0] in ids.aliases and ids.index(labels[ids][0]) < 0]:
            study.reading.warn(
                f"{quoted(grid.name)} is ignored. It looks like lanes, but {ids.unknown(labels[ids][0])}"
            )
            return None, {}
        uses = {name: {} for name in table.columns if fields[name].kind != "label"}
        ranked = columns.ranked(table, fields, study)[:3]
        uses = uses or {name: {"columns": table.choices({name: column})} for column, name in ranked[::-1]}
        if any(ids.index(label) < 0 for ids in ends for label in labels[ids]):
            uses = {name: options | {"skip_unknown": True} for name, options in uses.items()}
    read = {name.removeprefix("unit_") for part in study.parts if len(part.row) for name in part.values}
    news = {name: options for name, options in uses.items() if read and name.removeprefix("unit_") not in read}
    for name, options in (news or uses).items():
        options["tables"] = {f"lanes.{name}" if news else "lanes": grid.name}
        options |= {"matrix": name} if isinstance(found, layout.Matrix) and not news and name != "distance" else {}
    is_unread = study.has_lanes and study.faults.count and not read
    return "the ids of customers and of sites, as lanes do", {} if is_unread else news or uses


def _place_uses(study: Study, grid: Grid, name: str) -> Uses:
    """Return the ways to take from the grid a field that the places lack."""
    places, fields = study.places[name], study.fields[name]
    table = Table.trial(grid, name, Reading(), fields)
    column = survey.best_fit(table, places.ids)
    if column is None or survey.fit(table, column, places.ids) < (1.3 if len(grid.rows) < GLANCE_ROWS else 0.5):
        return {}
    if places.table is None and name not in study.chosen and survey.fit(table, column, places.ids) == 2:
        more: dict[str, Any] = {"columns": table.choices({"id": column})} if table.columns.get("id") != column else {}
        return {name: {"tables": {name: grid.name}, **more}}
    table.columns = {field: c for field, c in table.columns.items() if c != column} | {"id": column}
    lacking = [field for field in fields if field not in study.given(name) and not places.is_filled(field)]
    found = [(c, field) for field, c in table.columns.items() if field in lacking and fields[field].kind == "amount"]
    more = {"sum_rows": True} if not survey.is_unique(table, column) else {}
    found = [one for one in found + columns.ranked(table, lacking, study) if adds_up(fields[one[1]]) or not more]
    choices = {f"{field} in {table.called(at)}": {field: at} for at, field in found[:4]}
    if len(axes := {axis: c for axis, c in table.columns.items() if axis in schema.POSITIONS}) == 2 and not more:
        choices |= {} if any(map(places.is_filled, schema.POSITIONS)) else {"positions": axes}
    if any(places.ids.index(label) < 0 for label in survey.labels_in(table, column)):
        more["skip_unknown"] = True
    return {
        what: {"tables": {f"{name}.{field}": grid.name for field in chosen}, "columns": table.choices(chosen), **more}
        for what, chosen in choices.items()
    }


def _holds_settings(grid: Grid) -> bool:
    faults = Faults()
    try:
        return bool(read_settings(grid, Reading(), faults, {}).keys() - {"name", "format"}) and not faults.count
    except InputError:
        return False
