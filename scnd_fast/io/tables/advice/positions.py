"""Columns that may hold positions, and the signs that positions are not what their headers say."""

import numpy as np

from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.io.tables.contents.positions import GLOBE, PLANE
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary import wording
from scnd_fast.model import geometry
from scnd_fast.model.checks import Floats

_FAR = 3
"""A place is far from a group at this many times the group's radius."""
_NEAR_KM = 200
_OFF_ORIGIN = 0.6
"""Made-up coordinates start near 0. Degrees of a region lie at least this share of their range away from it."""


def offer_pair(table: Table, axes: list[str]) -> str:
    """Return advice on the columns that could hold positions with some of these axes."""
    if set(axes) == set(GLOBE) <= table.columns.keys():
        lon, lat = (np.abs(survey.numbers(table, table.columns[axis])).max(initial=0) for axis in GLOBE)
        return _offer_swap(table, GLOBE) if lon <= 90 < lat <= 360 else ""
    turn = dict(zip(PLANE + GLOBE, GLOBE + PLANE, strict=True))
    pair = survey.position_pair(table) or {column: axis for axis, column in table.columns.items() if axis in turn}
    pair = {column: axis if axis in axes else turn[axis] for column, axis in pair.items()}
    condition = " and ".join(f"{table.called(column)} is {axis}" for column, axis in pair.items())
    return table.offer(f"if {condition}", {axis: column for column, axis in pair.items()}) * (len(pair) == 2)


def _offer_swap(table: Table, kind: tuple[str, str]) -> str:
    swapped = {axis: table.columns[other] for axis, other in zip(kind, kind[::-1], strict=True)}
    return table.offer(f"if the {table.name} have them swapped", swapped)


def doubt_positions(study: Study) -> None:
    customers, sites, fields = study.places["customers"], study.places["sites"], study.values
    kind = GLOBE if fields["geographic"] else PLANE
    tables = [places.parts[kind[0]].table for places in (customers, sites)]
    if not all(table.columns.keys() >= set(kind) for table in tables):
        return
    points = fields["customer_xy"], fields["site_xy"]
    if kind == PLANE and study.is_measured:
        _doubt_plane(tables, np.vstack(points))
    if not _doubt_distance(tables, points, kind) and kind == GLOBE:
        for table, places, own in zip(tables, (customers, sites), points, strict=True):
            _doubt_strays(table, places, own, np.vstack(points))


def _doubt_plane(tables: list[Table], xy: Floats) -> None:
    titles = [table.titles[table.columns[axis]] for table in tables for axis in PLANE]
    if any("x" in table.settled for table in tables) or any(wording.measure(title) == "distance" for title in titles):
        return
    reach, span = np.abs(xy).max(axis=0), np.ptp(xy, axis=0)
    if reach.max() > 180 or reach.min() > 90 or not survey.is_fine(xy):
        return
    is_regional = (reach - span > _OFF_ORIGIN * span).any()
    if is_regional or (span.max() > 180 and xy.min() < 0) or "°" in "".join(titles):
        offers = ""
        for lon, lat in [axes for axes, top in zip((PLANE, PLANE[::-1]), reach[::-1], strict=True) if top <= 90]:
            choices = [table.choices({"lon": table.columns[lon], "lat": table.columns[lat]}) for table in tables]
            offers += tables[0].reading.offer(f"if {lon} is the longitude", columns=choices[0] | choices[1])
        offers += tables[0].offer("if they are on a plane", {"x": tables[0].columns["x"]})
        tables[0].reading.warn(f"x and y look like degrees, but distances are measured as on a plane{offers}")


def _from_centre(xy: Floats, group: Floats, kind: tuple[str, str]) -> Floats:
    centre = np.median(group, axis=0)[None]
    return geometry.distances(xy, centre, geographic=kind == GLOBE, circuity=1)[:, 0]


def _doubt_distance(tables: list[Table], points: tuple[Floats, Floats], kind: tuple[str, str]) -> bool:
    """Warn if all sites are far from all customers, or most are and swapping the axes brings them together."""
    customers, sites = points
    radius = max(_from_centre(group, group, kind).max() for group in points)
    away, turned = _from_centre(sites, customers, kind), _from_centre(sites[:, ::-1], customers, kind)
    is_far = away.min() > max(_FAR * radius, _NEAR_KM if kind == GLOBE else 0)
    is_swapped = _FAR * np.median(turned) < np.median(away) and away.min() > 2 * radius
    if radius == 0 or not (is_far or is_swapped):
        return False
    unit = " km" if kind == GLOBE else ""
    remark = f"the sites lie far from every customer: the nearest is {away.min():,.0f}{unit} from the customers' centre"
    if is_swapped:
        able = [t for t, xy in zip(tables, points, strict=True) if kind == PLANE or np.abs(xy[:, 0]).max() <= 90]
        remark += f", as if {' and '.join(sorted(kind))} were swapped in one table"
        remark += "".join(_offer_swap(table, kind) for table in reversed(able))
    else:
        remark += ". Check that both tables give positions in the same units, and with the same signs"
    tables[0].reading.warn(remark)
    return True


def _doubt_strays(table: Table, places: Places, own: Floats, everyone: Floats) -> None:
    """Warn of single rows that are far from the rest, and would be among them with lat and lon swapped."""
    radius = max(float(np.median(_from_centre(everyone, everyone, GLOBE))), _NEAR_KM / _FAR)
    away, turned = _from_centre(own, everyone, GLOBE), _from_centre(own[:, ::-1], everyone, GLOBE)
    strays = np.flatnonzero((away > 2 * _FAR * radius) & (turned < _FAR * radius) & (np.abs(own[:, 0]) <= 90))
    if len(strays):
        named = listed((quoted(places.ids.ids[place]) for place in strays.tolist()), len(strays))
        table.reading.warn(f"{table.grid.source}: lat and lon look swapped for {named}, far from all other places")
