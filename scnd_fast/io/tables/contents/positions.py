"""The positions of places, and the signs that they are not what their headers say."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.io.tables.vocabulary import wording
from scnd_fast.model import geometry
from scnd_fast.model.checks import Floats

_PLANE, _GLOBE = ("x", "y"), ("lon", "lat")
_FAR = 3
"""A place is far from a group at this many times the group's radius."""
_NEAR_KM = 200
_OFF_ORIGIN = 0.6
"""Made-up coordinates start near 0. Degrees of a region lie at least this share of their range away from it."""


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
    return {"geographic": kind == _GLOBE, **found}


def own_positions(places: Places, user: str) -> tuple[tuple[str, str], Floats] | None:
    """Return the axes and the positions of places that must have them, for the sake of `user`."""
    assert places.table is not None
    if not (kinds := _kinds(places)):
        cause = f"{user} needs positions (lat and lon, or x and y); {places.table.contents}"
        places.table.faults.add(f"{places.table.place}: {cause}{_offer_positions(places.table, set(), set())}")
    kind = _one_kind(places, kinds)
    return None if kind is None or (xy := _read(places, kind)) is None else (kind, xy)


def positions_beside(places: Places, geographic: bool | None) -> Floats | None:
    """Return the positions of further places, if they are of the sites' kind. `None`: the sites have none."""
    kind = _GLOBE if geographic else _PLANE
    if geographic is not None and kind in _kinds(places):
        return _read(places, kind)
    for axis in set(_PLANE + _GLOBE).intersection(places.parts):
        del places.parts.pop(axis).table.columns[axis]
    return None


def offer_beside(table: Table, geographic: bool) -> str:
    """Return advice on columns that could hold positions of the sites' kind."""
    return _offer_positions(table, set(), {_GLOBE if geographic else _PLANE})


def _kinds(places: Places) -> set[tuple[str, str]]:
    return {kind for kind in (_PLANE, _GLOBE) if any(map(places.is_filled, kind))}


def _one_kind(places: Places, kinds: set[tuple[str, str]]) -> tuple[str, str] | None:
    if len(kinds) < 2:
        return min(kinds, default=None)
    table = places.parts[next(axis for axis in _PLANE if axis in places.parts)].table
    if len(chosen := [kind for kind in kinds if table.settled & set(kind)]) == 1:
        return chosen[0]
    offers = table.reading.offer("to use lat and lon", columns=dict.fromkeys(_PLANE, ""))
    offers += table.reading.offer("to use x and y", columns=dict.fromkeys(_GLOBE, ""))
    table.faults.add(f"{table.place}: there are both x, y and lat, lon{offers}")
    return None


def _read(places: Places, kind: tuple[str, str]) -> Floats | None:
    _drop_other_kind(places, kind)
    table = next(places.parts[axis].table for axis in kind if axis in places.parts)
    before = table.faults.count
    is_whole = all(axis in places.parts or table.require(axis) for axis in kind)
    xy = np.column_stack([places.values(axis) for axis in kind]) if is_whole else None
    if table.faults.count > before and kind == _GLOBE:
        _advise_on_degrees(table)
    return xy


def _drop_other_kind(places: Places, kind: tuple[str, str]) -> None:
    for axis in {*_PLANE, *_GLOBE}.difference(kind).intersection(places.parts):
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
            wanted = " or ".join(" and ".join(sorted(kind)) for kind in sorted(other or (_PLANE, _GLOBE)))
            cause = f"there are no positions ({wanted}) and there is no lanes table; {table.contents}"
            table.faults.add(f"{table.place}: {cause}{_offer_positions(table, found, other)}")


def _offer_positions(table: Table, found: set[tuple[str, str]], other: set[tuple[str, str]]) -> str:
    if found and set(kind := min(found)) <= table.columns.keys():
        pair = {table.columns[axis]: meant for axis, meant in zip(kind, min(other), strict=True)}
    elif not (pair := survey.position_pair(table) or {}):
        return f". Name their columns, as in --column {table.name}.{min(other or [_GLOBE])[0]}=HEADER, or =#2"
    elif other and set(pair.values()) != set(min(other)):
        turn = dict(zip(_PLANE + _GLOBE, _GLOBE + _PLANE, strict=True))
        pair = {column: turn[axis] for column, axis in pair.items()}
    condition = " and ".join(f"{table.called(column)} is {axis}" for column, axis in pair.items())
    return table.offer(f"if {condition}", {axis: column for column, axis in pair.items()})


def _advise_on_degrees(table: Table) -> None:
    if set(_GLOBE) <= table.columns.keys():
        lon, lat = (np.abs(survey.numbers(table, table.columns[axis])).max(initial=0) for axis in _GLOBE)
        if lon <= 90 < lat <= 360:
            table.faults.advise(_offer_swap(table, _GLOBE))


def _offer_swap(table: Table, kind: tuple[str, str]) -> str:
    swapped = {axis: table.columns[other] for axis, other in zip(kind, kind[::-1], strict=True)}
    return table.offer(f"if the {table.name} have them swapped", swapped)


def doubt_positions(customers: Places, sites: Places, fields: dict[str, Any], *, measured: bool) -> None:
    """`measured`: some distances come from the positions."""
    kind = _GLOBE if fields["geographic"] else _PLANE
    tables = [places.parts[kind[0]].table for places in (customers, sites)]
    if not all(table.columns.keys() >= set(kind) for table in tables):
        return
    points = fields["customer_xy"], fields["site_xy"]
    if kind == _PLANE and measured:
        _doubt_plane(tables, np.vstack(points))
    if not _doubt_distance(tables, points, kind) and kind == _GLOBE:
        for table, places, own in zip(tables, (customers, sites), points, strict=True):
            _doubt_strays(table, places, own, np.vstack(points))


def _doubt_plane(tables: list[Table], xy: Floats) -> None:
    titles = [table.titles[table.columns[axis]] for table in tables for axis in _PLANE]
    if any("x" in table.settled for table in tables) or any(wording.measure(title) == "distance" for title in titles):
        return
    reach, span = np.abs(xy).max(axis=0), np.ptp(xy, axis=0)
    if reach.max() > 180 or reach.min() > 90 or not survey.is_fine(xy):
        return
    is_regional = (reach - span > _OFF_ORIGIN * span).any()
    if is_regional or (span.max() > 180 and xy.min() < 0) or "°" in "".join(titles):
        offers = ""
        for lon, lat in [axes for axes, top in zip((_PLANE, _PLANE[::-1]), reach[::-1], strict=True) if top <= 90]:
            choices = [table.choices({"lon": table.columns[lon], "lat": table.columns[lat]}) for table in tables]
            offers += tables[0].reading.offer(f"if {lon} is the longitude", columns=choices[0] | choices[1])
        offers += tables[0].offer("if they are on a plane", {"x": tables[0].columns["x"]})
        tables[0].reading.warn(f"x and y look like degrees, but distances are measured as on a plane{offers}")


def _from_centre(xy: Floats, group: Floats, kind: tuple[str, str]) -> Floats:
    centre = np.median(group, axis=0)[None]
    return geometry.distances(xy, centre, geographic=kind == _GLOBE, circuity=1)[:, 0]


def _doubt_distance(tables: list[Table], points: tuple[Floats, Floats], kind: tuple[str, str]) -> bool:
    """Warn if all sites are far from all customers, or most are and swapping the axes brings them together."""
    customers, sites = points
    radius = max(_from_centre(group, group, kind).max() for group in points)
    away, turned = _from_centre(sites, customers, kind), _from_centre(sites[:, ::-1], customers, kind)
    is_far = away.min() > max(_FAR * radius, _NEAR_KM if kind == _GLOBE else 0)
    is_swapped = _FAR * np.median(turned) < np.median(away) and away.min() > 2 * radius
    if radius == 0 or not (is_far or is_swapped):
        return False
    unit = " km" if kind == _GLOBE else ""
    remark = f"the sites lie far from every customer: the nearest is {away.min():,.0f}{unit} from the customers' centre"
    if is_swapped:
        able = [t for t, xy in zip(tables, points, strict=True) if kind == _PLANE or np.abs(xy[:, 0]).max() <= 90]
        remark += f", as if {' and '.join(sorted(kind))} were swapped in one table"
        remark += "".join(_offer_swap(table, kind) for table in reversed(able))
    else:
        remark += ". Check that both tables give positions in the same units, and with the same signs"
    tables[0].reading.warn(remark)
    return True


def _doubt_strays(table: Table, places: Places, own: Floats, everyone: Floats) -> None:
    """Warn of single rows that are far from the rest, and would be among them with lat and lon swapped."""
    radius = max(float(np.median(_from_centre(everyone, everyone, _GLOBE))), _NEAR_KM / _FAR)
    away, turned = _from_centre(own, everyone, _GLOBE), _from_centre(own[:, ::-1], everyone, _GLOBE)
    strays = np.flatnonzero((away > 2 * _FAR * radius) & (turned < _FAR * radius) & (np.abs(own[:, 0]) <= 90))
    if len(strays):
        named = listed((quoted(places.ids.ids[place]) for place in strays.tolist()), len(strays))
        table.reading.warn(f"{table.grid.source}: lat and lon look swapped for {named}, far from all other places")
