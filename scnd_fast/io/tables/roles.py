"""Give the tables of a network their roles: "lanes", say, or "sites.capacity" for a table that holds one field."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, did_you_mean
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import subsets
from scnd_fast.io.tables.sources.locate import Collection, by_role, open_table
from scnd_fast.io.tables.vocabulary import schema

Roles = dict[str, Grid | None]
"""`None` is a table that the caller says is not there, or that could not be read."""


def open_roles(collection: Collection | None, given: Mapping[str, Any], reading: Reading, faults: Faults) -> Roles:
    """The tables `given` by name come first, then the caller's choices among the collection, then its names."""
    openers: dict[str, Callable[[], Grid] | None] = {
        table: partial(open_table, value, table, reading) for table, value in given.items() if value is not None
    }
    for role, choice in by_role(reading.tables, "--table").items():
        if role not in openers and role.partition(".")[0] in schema.TABLES:
            openers[role] = _chosen(collection, role, choice, reading)
    for table in [table for table, kind in schema.TABLES.items() if not kind.on_request]:
        if collection is not None and table not in openers and (name := collection.named(table)):
            openers[table] = partial(collection.grid, name, table)
    roles: Roles = dict.fromkeys(openers)
    for role, opener in openers.items():
        try:
            roles[role] = opener and opener()
        except InputError as error:
            faults.add(str(error))
    for role, grid in roles.items():
        if grid is not None:
            _cast(grid, role, reading)
    return roles


def claim(collection: Collection, roles: Roles, role: str, name: str, reading: Reading) -> None:
    """Give a role to one of the collection."""
    roles[role] = _cast(collection.grid(name, role), role, reading)


def claim_scenarios(collection: Collection | None, roles: Roles, reading: Reading) -> None:
    """Open the table that the setting `scenarios` asks for, if there is one."""
    choices = by_role(reading.tables, "--table")
    if "scenarios" in roles:
        return
    if "scenarios" in choices:
        if opener := _chosen(collection, "scenarios", choices["scenarios"], reading):
            roles["scenarios"] = _cast(opener(), "scenarios", reading)
    elif collection is not None and (name := collection.named("scenarios")):
        claim(collection, roles, "scenarios", name, reading)


def _chosen(collection: Collection | None, role: str, choice: Any, reading: Reading) -> Callable[[], Grid] | None:
    is_text = isinstance(choice, str | os.PathLike)
    if choice is None or (is_text and choice == ""):
        return None
    if collection is not None and is_text:
        try:
            name = collection.chosen(role, os.fspath(choice))
        except InputError:
            if not os.path.isfile(choice):
                raise
        else:
            collection.used.add(name)
            return partial(collection.grid, name, role)
    return partial(open_table, choice, role, Reading(encoding=reading.encoding, note=reading.note))


def _cast(grid: Grid, role: str, reading: Reading) -> Grid:
    grid.role, size = role, len(grid.rows)
    if skipped := set(by_role(reading.skip_rows, "--skip-rows").get(role, ())) - {0}:
        _keep(grid, [at for at, number in enumerate(grid.numbers) if number not in skipped])
    for target, value in reading.only.items():
        if (title := str(target).removeprefix(f"{role}.")) != target and not _is_field_role(target, role, reading):
            _keep(grid, subsets.rows_with(grid, title, value))
    if len(grid.rows) < size:
        reading.note(f"{grid.source}: skipped {size - len(grid.rows):,} of the rows for the {role}, as asked")
    return grid


def _is_field_role(target: str, role: str, reading: Reading) -> bool:
    """The target is a column of a table such as "sites.capacity", and not of "sites"."""
    return any(other != role and target.startswith(f"{other}.") and len(other) > len(role) for other in reading.tables)


def _keep(grid: Grid, rows: list[int]) -> None:
    grid.rows, grid.numbers = [grid.rows[at] for at in rows], [grid.numbers[at] for at in rows]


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
