"""Give the tables of a network their roles: "lanes", say, or "sites.capacity" for a table that holds one field."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading, several
from scnd_fast.io.source import Faults, did_you_mean, split_path
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import rows
from scnd_fast.io.tables.sources.locate import Collection, by_role, open_part
from scnd_fast.io.tables.vocabulary import schema

Roles = dict[str, Grid | None]
"""`None` is a table that the caller says is not there, or that could not be read."""
_Opener = Callable[[], Grid]


def open_roles(collection: Collection | None, given: Mapping[str, Any], reading: Reading, faults: Faults) -> Roles:
    """The tables `given` by name come first, then the caller's choices among the collection, then its names."""
    choices = by_role(reading.tables, "--table")
    wanted = [*(table for table in given if given[table] is not None), *choices]
    openers = {
        role: _openers(collection, role, given.get(role), choices.get(role), reading)
        for role in wanted
        if role.partition(".")[0] in schema.TABLES or given.get(role) is not None
    }
    for table in [table for table, kind in schema.TABLES.items() if not kind.on_request]:
        if collection is not None and table not in openers and (name := collection.named(table)):
            openers[table] = [partial(collection.grid, name, table)]
    roles: Roles = dict.fromkeys(openers)
    for role, own in openers.items():
        try:
            roles[role] = _cast([opener() for opener in own], role, reading) if own else None
        except InputError as error:
            faults.add(str(error))
    return roles


def claim(collection: Collection, roles: Roles, role: str, name: str, reading: Reading) -> None:
    """Give a role to one of the collection."""
    roles[role] = _cast([collection.grid(name, role)], role, reading)


def claim_scenarios(collection: Collection | None, roles: Roles, reading: Reading) -> None:
    """Open the table that the setting `scenarios` asks for, if there is one."""
    choices = by_role(reading.tables, "--table")
    if "scenarios" in roles:
        return
    if "scenarios" in choices:
        if openers := _openers(collection, "scenarios", None, choices["scenarios"], reading):
            roles["scenarios"] = _cast([opener() for opener in openers], "scenarios", reading)
    elif collection is not None and (name := collection.named("scenarios")):
        claim(collection, roles, "scenarios", name, reading)


def _openers(collection: Collection | None, role: str, given: Any, choice: Any, reading: Reading) -> list[_Opener]:
    """A sheet or a range takes the place of the whole that it is a part of. Other choices are all read."""
    if given is not None:
        parts = several(choice) or [None]
        return [partial(open_part, one, role, reading, part, prefix="") for one in several(given) for part in parts]
    openers: dict[str, _Opener] = {}
    for number, one in enumerate(several(choice)):
        name = os.fspath(one) if isinstance(one, str | os.PathLike) else f"table {number}"
        opener = partial(open_part, one, role, Reading(encoding=reading.encoding, note=reading.note), prefix=f"{name}!")
        if collection is not None and isinstance(one, str | os.PathLike):
            try:
                name = collection.chosen(role, name)
            except InputError:
                if not os.path.isfile(split_path(name)[0]):
                    raise
            else:
                collection.used.add(name)
                opener = partial(collection.grid, name, role)
        openers[name] = opener
    return [openers[name] for name in openers if not any(other.startswith(f"{name}!") for other in openers)]


class _RowOf(int):
    """A row of a later table is counted on from the earlier ones for `--skip-rows`, and shown as its author sees it."""

    shown = ""

    def __format__(self, form: str) -> str:
        return self.shown


def _cast(grids: list[Grid], role: str, reading: Reading) -> Grid:
    skipped, size, last = set(by_role(reading.skip_rows, "--skip-rows").get(role, ())) - {0}, 0, 0
    for grid in grids:
        for at, number in enumerate(grid.numbers) if len(grids) > 1 else ():
            grid.numbers[at] = row = _RowOf(last + number)
            row.shown = f"{number} of {grid.name or grid.source}"
        grid.role, size, last = role, size + len(grid.rows), max(grid.numbers[-1:], default=last)
        if skipped:
            _keep(grid, [at for at, number in enumerate(grid.numbers) if number not in skipped])
        if len(grids) > 1 and not grid.rows:
            raise InputError(f"{grid.source} is empty, without even a header")
    dropped = size - sum(len(grid.rows) for grid in grids)
    grid = rows.joined(grids, reading) if len(grids) > 1 else grids[0]
    size = len(grid.rows) + dropped
    for target, value in reading.only.items():
        if (title := str(target).removeprefix(f"{role}.")) != target and not _is_field_role(target, role, reading):
            _keep(grid, rows.rows_with(grid, title, value))
    if len(grid.rows) < size:
        reading.note(f"{grid.source}: skipped {size - len(grid.rows):,} of the rows for the {role}, as asked")
    return grid


def _is_field_role(target: str, role: str, reading: Reading) -> bool:
    """The target is a column of a table such as "sites.capacity", and not of "sites"."""
    return any(other != role and target.startswith(f"{other}.") and len(other) > len(role) for other in reading.tables)


def _keep(grid: Grid, kept: list[int]) -> None:
    grid.rows, grid.numbers = [grid.rows[at] for at in kept], [grid.numbers[at] for at in kept]


def check_skipped(roles: Roles, reading: Reading) -> None:
    for role in by_role(reading.skip_rows, "--skip-rows"):
        if role not in roles:
            raise InputError(f"--skip-rows {role}: no such table is read")
    for target in reading.only:
        if not any(str(target).startswith(f"{role}.") for role in roles):
            raise InputError(
                f"--only {target}: it takes TABLE.HEADER=VALUE, and the tables read are {', '.join(roles)}"
            )


def single_fields(roles: Roles, table: str, fields: schema.Columns) -> dict[str, Grid]:
    """Return the tables that hold one field of this table each."""
    values = {name: field for name, field in fields.items() if field.kind not in ("label", "rate")}
    found = {}
    for role, grid in roles.items():
        owner, _, word = role.partition(".")
        if owner != table or not word or grid is None:
            continue
        if (name := schema.column_called(word, values)) is None:
            raise InputError(f"--table {role}: the fields are {', '.join(values)}.{did_you_mean(word, values)}")
        if not grid.rows:
            raise InputError(f"{grid.source} is empty")
        found[name] = grid
    return found
