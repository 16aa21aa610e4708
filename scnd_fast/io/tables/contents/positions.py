"""The positions of places."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.model.checks import Floats

PLANE, GLOBE = ("x", "y"), ("lon", "lat")


def read_positions(customers: Places, sites: Places, *, needed: bool) -> dict[str, Any]:
    """Return the positions, if both have the same kind. With a table of lanes they are not `needed`."""
    both = customers, sites
    own = [_kinds(places) for places in both]
    kinds = own[0] & own[1]
    if not kinds:
        _report_absent(both, own, needed)
    if (kind := _one_kind(customers, kinds)) is None:
        return {}
    found = {f"{places.ids.kind}_xy": xy for places in both if (xy := _read(places, kind)) is not None}
    return {"geographic": kind == GLOBE, **found}


def own_positions(places: Places, user: str) -> tuple[tuple[str, str], Floats] | None:
    """Return the axes and the positions of places that must have them, for the sake of `user`."""
    assert places.table is not None
    if not (kinds := _kinds(places)):
        report_lacking(places.table, f"{user} needs positions (lat and lon, or x and y)", {PLANE, GLOBE})
    kind = _one_kind(places, kinds)
    return None if kind is None or (xy := _read(places, kind)) is None else (kind, xy)


def positions_beside(places: Places, geographic: bool | None) -> Floats | None:
    """Return the positions of further places, if they are of the sites' kind. `None`: the sites have none."""
    kind = GLOBE if geographic else PLANE
    if geographic is not None and kind in _kinds(places):
        return _read(places, kind)
    for axis in set(PLANE + GLOBE).intersection(places.parts):
        del places.parts.pop(axis).table.columns[axis]
    return None


def report_lacking(table: Table, cause: str, kinds: set[tuple[str, str]]) -> None:
    """Add the fault of a table that needs positions, of one of these kinds."""
    first, second = min(kinds)
    flags = f"--column {table.name}.{first}=HEADER --column {table.name}.{second}=HEADER"
    table.faults.add(f"{table.place}: {cause}; {table.contents}. Name their columns with {flags}")
    table.faults.wants.append((table, [axis for kind in sorted(kinds) for axis in kind]))


def _kinds(places: Places) -> set[tuple[str, str]]:
    return {kind for kind in (PLANE, GLOBE) if any(map(places.is_filled, kind))}


def _one_kind(places: Places, kinds: set[tuple[str, str]]) -> tuple[str, str] | None:
    if len(kinds) < 2:
        return min(kinds, default=None)
    table = places.parts[next(axis for axis in PLANE if axis in places.parts)].table
    if len(chosen := [kind for kind in kinds if table.settled & set(kind)]) == 1:
        return chosen[0]
    offers = table.reading.offer("to use lat and lon", columns=dict.fromkeys(PLANE, ""))
    offers += table.reading.offer("to use x and y", columns=dict.fromkeys(GLOBE, ""))
    table.faults.add(f"{table.place}: there are both x, y and lat, lon{offers}")
    return None


def _read(places: Places, kind: tuple[str, str]) -> Floats | None:
    _drop_other_kind(places, kind)
    table = next(places.parts[axis].table for axis in kind if axis in places.parts)
    before = table.faults.count
    is_whole = all(axis in places.parts or table.require(axis) for axis in kind)
    xy = np.column_stack([places.values(axis) for axis in kind]) if is_whole else None
    if table.faults.count > before and kind == GLOBE:
        table.faults.wants.append((table, list(kind)))
    return xy


def _drop_other_kind(places: Places, kind: tuple[str, str]) -> None:
    for axis in {*PLANE, *GLOBE}.difference(kind).intersection(places.parts):
        del places.parts.pop(axis).table.columns[axis]


def _report_absent(both: Sequence[Places], own: list[set[tuple[str, str]]], needed: bool) -> None:
    tables = [places.table for places in both]
    present = [part.table for places in both for part in places.parts.values()]
    if not needed:
        if any(own):
            present[0].reading.note("customers and sites do not both have positions, so only the listed lanes are used")
        return
    for table, found, other in zip(tables, own, reversed(own), strict=True):
        if table is not None and (not found or (other and table is tables[1])):
            wanted = " or ".join(" and ".join(sorted(kind)) for kind in sorted(other or (PLANE, GLOBE)))
            cause = f"there are no positions ({wanted}) and there is no lanes table"
            report_lacking(table, cause, other or {PLANE, GLOBE})
