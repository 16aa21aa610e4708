"""Distances from positions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_MILE = 1.609344


def factor(circuity: float, *, miles: bool, geographic: bool) -> float:
    """Return what a straight distance, or a great circle in km, is multiplied by to give a lane's length."""
    return circuity / KM_PER_MILE if miles and geographic else circuity


def from_lat_lon(name: str, value: Any) -> Any:
    """Turn (latitude, longitude) rows into (x, y) rows, which keep any labels that they have."""
    if isinstance(value, Mapping):
        return {key: from_lat_lon(name, pair) for key, pair in value.items()}
    if hasattr(value, "iloc") and value.ndim == 2:
        return value.iloc[:, ::-1]
    return np.atleast_1d(checks.floats(name, value))[..., ::-1]


def positions(kind: str, value: Any, *, geographic: bool) -> Floats:
    """Return checked, read-only (x, y) rows. On the globe, x is longitude and y is latitude."""
    xy = checks.floats(f"{kind}_xy", value)
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise InputError(f"{kind} positions have shape {xy.shape}; they need one pair of coordinates per {kind}")
    names, bounds = (("longitude", "latitude"), (360, 90)) if geographic else ("xy", (checks.LARGEST,) * 2)
    outside = np.argwhere(~(np.abs(xy) <= bounds))
    if len(outside):
        row, axis = outside[0]
        raise InputError(
            f"{names[axis]} of {kind} number {row + 1} is {xy[row, axis]:g}; it must lie within ±{bounds[axis]:g}"
        )
    return checks.frozen(xy)


def distances(customer_xy: Floats, site_xy: Floats, *, geographic: bool, circuity: float) -> Floats:
    """Return the customers × sites matrix of straight or great-circle (km) distances, times `circuity`."""
    return between(customer_xy[:, None], site_xy, geographic=geographic, circuity=circuity)


def between(customer_xy: Floats, site_xy: Floats, *, geographic: bool, circuity: float) -> Floats:
    """Return those distances for positions that broadcast against each other, with (x, y) on the last axis."""
    if geographic:
        (lon, lat), (site_lon, site_lat) = (np.moveaxis(np.radians(xy), -1, 0) for xy in (customer_xy, site_xy))
        haversine = np.sin((lat - site_lat) / 2) ** 2
        haversine += np.cos(lat) * np.cos(site_lat) * np.sin((lon - site_lon) / 2) ** 2
        direct = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    else:
        direct = np.hypot(customer_xy[..., 0] - site_xy[..., 0], customer_xy[..., 1] - site_xy[..., 1])
    direct *= circuity
    return direct


def in_space(xy: Floats, geographic: bool) -> Floats:
    """Return points in three dimensions, where nearer means nearer. The globe has a diameter of 1."""
    if not geographic:
        return np.column_stack([xy, np.zeros(len(xy))])
    lon, lat = np.radians(xy).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) / 2
