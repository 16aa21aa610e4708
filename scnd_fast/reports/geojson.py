"""The recommended design of a lat/lon network as GeoJSON (RFC 7946), for any mapping tool."""

import json
import math
from typing import Any

from scnd_fast.reports.overview import Overview
from scnd_fast.reports.records import Record, records

Position = list[float]


def geojson_text(shown: Overview) -> str:
    """Return a point for each site and customer and a line for each lane, told apart by the property `kind`."""
    network, design = shown.front.network, shown.front[shown.recommended]
    assert network.site_xy is not None and network.customer_xy is not None
    sites, customers = ([_position(*xy) for xy in rows.tolist()] for rows in (network.site_xy, network.customer_xy))
    lanes = list(records(shown, "assignments", [shown.recommended]))
    features = [
        _feature("lane", row, *_line(sites[site], customer))
        for row, site, customer in zip(lanes, design.assignment.tolist(), customers, strict=True)
    ]
    features += [_feature("customer", row, "Point", at) for row, at in zip(lanes, customers, strict=True)]
    site_rows = records(shown, "sites", [shown.recommended])
    features += [_feature("site", row, "Point", at) for row, at in zip(site_rows, sites, strict=True)]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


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
