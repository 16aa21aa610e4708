"""Where customers, sites and plants go on a flat drawing, and what lies under them."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.reports.maps.atlas import Layer, base_map
from scnd_fast.reports.maps.clipping import Box, bounds
from scnd_fast.reports.maps.projections import Azimuthal, EqualEarth, Projection, unwrapped

_MARGIN = 0.07
_LEAST_KM = 8.0
_WIDEST, _TALLEST = 1.9, 1.0  # the base map fills any panel up to these ratios of its sides


class Layout(NamedTuple):
    """(x, y) rows, on equal scales.

    Attributes:
        plants: `None` if the network has none with positions.
        view: what to show at first.
        layers: the base map of a network in latitude and longitude, whose plane is then in km.
        true_scale: a scale bar in km would hold throughout.
    """

    customers: Floats
    sites: Floats
    plants: Floats | None
    view: Box
    layers: tuple[Layer, ...]
    true_scale: bool


def layout(network: Instance) -> Layout | None:
    """Return `None` for a network without positions."""
    if network.customer_xy is None or network.site_xy is None:
        return None
    plant_xy = None if network.plants is None else network.plants.xy
    places = np.concatenate([network.customer_xy, network.site_xy, *([] if plant_xy is None else [plant_xy])])
    plain = places, _view(places, 0.0), (), False
    flat, view, layers, true_scale = _projected(unwrapped(places)) if network.geographic else plain
    customers, sites, plants = np.split(flat, np.cumsum([network.num_customers, network.num_sites]))
    return Layout(customers, sites, plants if len(plants) else None, view, layers, true_scale)


def _projected(places: Floats) -> tuple[Floats, Box, tuple[Layer, ...], bool]:
    longitude, latitude = bounds(places).mean(axis=0).tolist()
    projections: tuple[Projection, ...] = (Azimuthal(longitude, latitude), EqualEarth(longitude))
    for projection in projections:
        view = _view(flat := projection(places), _LEAST_KM)
        wide, high = (view[1] - view[0]).tolist()
        half = np.array([max(wide, high * _WIDEST), max(high, wide * _TALLEST)]) * 0.52
        frame = view.mean(axis=0) + np.array([-half, half])
        if (window := projection.window(frame)) is not None:
            break
    assert window is not None
    return flat, view, tuple(base_map(projection, window, frame, max(wide, high))), isinstance(projection, Azimuthal)


def _view(places: Floats, least: float) -> Box:
    box = bounds(places)
    size = np.maximum(box[1] - box[0], least)
    half = size / 2 + _MARGIN * (size.max() or 1.0)
    return box.mean(axis=0) + np.array([-half, half])
