"""Where customers and sites go on a flat drawing."""

import math
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance

_LARGEST_STRETCH = 5.0  # reached at about 78 degrees of latitude


class Layout(NamedTuple):
    """(x, y) rows. A unit of y is drawn `aspect` times as long as a unit of x."""

    customers: Floats
    sites: Floats
    aspect: float
    axis_names: tuple[str, str]


def layout(network: Instance) -> Layout | None:
    """Return `None` for a network without positions."""
    if network.customer_xy is None or network.site_xy is None:
        return None
    if not network.geographic:
        return Layout(network.customer_xy, network.site_xy, 1.0, ("x", "y"))
    places = np.concatenate([network.customer_xy, network.site_xy])
    # Of the two usual ranges of longitude, take the one that keeps a network around the Pacific in one piece.
    centred, eastward = (places[:, 0] + 180) % 360 - 180, places[:, 0] % 360
    places[:, 0] = eastward if np.ptp(eastward) < np.ptp(centred) - 1 else centred
    middle = math.radians((places[:, 1].min() + places[:, 1].max()) / 2)
    aspect = 1 / max(math.cos(middle), 1 / _LARGEST_STRETCH)
    return Layout(places[: network.num_customers], places[network.num_customers :], aspect, ("longitude", "latitude"))
