"""The recommended design of a lat/lon network as GeoJSON (RFC 7946), for any mapping tool."""

import itertools
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.quantities import units
from scnd_fast.reports.records import Record, records

Position = list[float]


def geojson_text(shown: Overview) -> str:
    """Return points and lines, told apart by the property `kind`: lane, customer, site, inbound and plant."""
    network, design = shown.front.network, shown.front[shown.recommended]
    assert network.site_xy is not None and network.customer_xy is not None
    sites, customers = (
        _positions(network.site_ids, network.site_xy),
        _positions(network.customer_ids, network.customer_xy),
    )
    lanes = list(records(shown, "assignments", [shown.recommended]))
    features = [
        _feature("lane", row, *_line(sites[row["site"]], customers[row["customer"]]))
        for row in lanes
        if row["site"] is not None
    ]
    features += [_feature("customer", row, "Point", customers[row["customer"]]) for row in _customers(design, lanes)]
    site_rows = records(shown, "sites", [shown.recommended])
    features += [_feature("site", row, "Point", sites[row["site"]]) for row in site_rows]
    if network.plants is not None and network.plants.xy is not None:
        features += _plants(shown, sites)
    labels = {what: label for what, label in units(network).items() if label}
    return json.dumps({"type": "FeatureCollection", "units": labels, "features": features}, allow_nan=False) + "\n"


def _customers(design: Design, lanes: list[Record]) -> Iterator[Record]:
    """Join each customer's rows: its main site and that one's distance, with the sums of all its lanes."""
    network, kept = design.network, ("design", "demand", "distance")
    for customer, (_, group) in enumerate(itertools.groupby(lanes, lambda row: row["customer"])):
        rows = list(group)
        main = max(rows, key=lambda row: (row["site"] is not None, row.get("quantity", 0)))
        summed = [key for key, value in main.items() if isinstance(value, float) and key not in kept]
        row = main | {key: sum(row[key] for row in rows) for key in summed}
        row.pop("quantity", None)
        yield row if network.shortage_cost is None else row | {"unserved": float(design.unserved[customer])}


def _plants(shown: Overview, sites: dict[str, Position]) -> Iterator[dict[str, Any]]:
    plants, sent = shown.front.network.plants, shown.front[shown.recommended].drawn.sum(axis=1)
    places = _positions(plants.ids, plants.xy)
    for row in records(shown, "inbound", [shown.recommended]):
        yield _feature("inbound", row, *_line(places[row["plant"]], sites[row["site"]]))
    for name, quantity, supply in zip(plants.ids, sent.tolist(), plants.supply.tolist(), strict=True):
        row = {"design": shown.recommended, "plant": name, "quantity": quantity}
        yield _feature("plant", row | {"supply": supply if supply < math.inf else None}, "Point", places[name])


def _positions(ids: Sequence[str], xy: Floats) -> dict[str, Position]:
    return {name: _position(*place) for name, place in zip(ids, xy.tolist(), strict=True)}


def _feature(kind: str, row: Record, shape: str, coordinates: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **row}}


def _position(longitude: float, latitude: float) -> Position:
    return [longitude if abs(longitude) <= 180 else longitude - math.copysign(360, longitude), latitude]


def _line(start: Position, end: Position) -> tuple[str, Any]:
    """Cut a line that crosses the antimeridian, which would otherwise be drawn the long way round."""
    if abs(start[0] - end[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    along = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1.0)
    latitude = start[1] + along * (end[1] - start[1])
    return "MultiLineString", [[start, [edge, latitude]], [[-edge, latitude], end]]
