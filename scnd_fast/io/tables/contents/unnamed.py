"""Customers or sites without a table: they are proposed, or are those that the lanes name, or are lacking."""

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import layout
from scnd_fast.io.tables.contents.tableau import split_tableau
from scnd_fast.io.tables.roles import Roles, claim
from scnd_fast.io.tables.sources.locate import Collection
from scnd_fast.io.tables.vocabulary import schema


def require_places(collection: Collection | None, roles: Roles, reading: Reading, faults: Faults) -> list[str]:
    """Return the tables that are lacking, with a fault. A table that stands alone needs no name."""
    wanted = ["customers"] if reading.candidates else ["customers", "sites"]
    if reading.candidates:
        _refuse_own_sites(roles, reading, faults)
    if collection is not None and len(collection.titles) == 1 and not collection.is_folder:
        (name,) = collection.titles
        role = "customers" if reading.candidates else "lanes"
        is_free = role not in roles and name not in collection.used and not roles.keys() >= set(wanted)
        if is_free and (reading.candidates or _holds_lanes(collection.glance(name), reading)):
            claim(collection, roles, role, name, reading)
    if (grid := roles.get("lanes")) is not None and grid.rows and not (roles.get("customers") or roles.get("sites")):
        roles.update(split_tableau(grid))
    missing = [name for name in wanted if name not in roles and ("lanes" not in roles or reading.candidates)]
    if missing and collection is None:
        faults.add(f"the {missing[0]} table is missing; give both --customers and --sites")
    elif missing and collection is not None:
        faults.add(f"{collection.source} has no table named {' or '.join(map(repr, missing))}")
    return missing


def _holds_lanes(grid: Grid | None, reading: Reading) -> bool:
    """It is a matrix, with or without margins, or a list in which both ends repeat."""
    if grid is None or sum(bool(part.rows[0][1:]) for part in split_tableau(grid).values()) > 2:
        return grid is not None
    lanes, places = (Table.trial(grid, name, reading) for name in ("lanes", "customers"))
    if lanes.columns.keys() >= {"customer", "site"}:
        return not any(survey.is_unique(lanes, lanes.columns[end]) for end in ("customer", "site"))
    is_placed = schema.POSITIONS.keys() & places.columns or survey.position_pair(places)
    return not is_placed and layout.own_matrix(lanes) is not None


def _refuse_own_sites(roles: Roles, reading: Reading, faults: Faults) -> None:
    own = {name: grid for name in ("sites", "lanes") if (grid := roles.get(name)) is not None}
    if own := {name: grid for name, grid in own.items() if name == "sites" or len(grid.rows) > 1}:
        offer = reading.offer("to propose others", tables=dict.fromkeys(own, ""))
        cause = f"--candidates is for a network without sites, and {next(iter(own.values())).source} names some"
        raise InputError(cause + offer * all(grid.name for grid in own.values()))
    if "customers" in roles and roles["customers"] is None:
        faults.raise_any()
        raise InputError("--candidates needs a table of customers with their positions")
