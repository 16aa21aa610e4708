"""Equal-area projections from (longitude, latitude) rows to kilometres on a plane."""

import math
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.geometry import EARTH_RADIUS_KM
from scnd_fast.reports.maps.clipping import Box

_CLEARANCE = 10.0  # degrees between a window and the antipode, which an azimuthal map spreads over its whole rim


class Azimuthal(NamedTuple):
    """Lambert's, for a city or a continent: shapes and distances are true around the centre."""

    longitude: float
    latitude: float

    def __call__(self, places: Floats) -> Floats:
        east, north, centre = np.radians(places[:, 0] - self.longitude), np.radians(places[:, 1]), math.radians(self[1])
        towards = np.cos(north) * np.cos(east)
        nearness = 1 + math.sin(centre) * np.sin(north) + math.cos(centre) * towards
        scale = EARTH_RADIUS_KM * np.sqrt(2 / np.maximum(nearness, 1e-12))
        up = math.cos(centre) * np.sin(north) - math.sin(centre) * towards
        return np.column_stack([scale * np.cos(north) * np.sin(east), scale * up])

    def window(self, frame: Box) -> Box | None:
        """Return longitudes and latitudes that cover the frame; `None` if it is too large for this projection."""
        reach = float(np.hypot(*np.abs(frame).max(axis=0))) * 1.02 / (2 * EARTH_RADIUS_KM)
        radius, height = 2 * math.degrees(math.asin(min(reach, 1.0))), abs(self.latitude)
        if radius < 90 - height:
            width = math.degrees(math.asin(math.sin(math.radians(radius)) / math.cos(math.radians(height))))
        elif radius < 2 * height - _CLEARANCE:
            width = 180.0
        else:
            return None
        south, north = max(self.latitude - radius, -90), min(self.latitude + radius, 90)
        return np.array([[self.longitude - width, south], [self.longitude + width, north]])


class EqualEarth(NamedTuple):
    """Šavrič, Patterson and Jenny's, for networks that span continents."""

    longitude: float

    def __call__(self, places: Floats) -> Floats:
        height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
        angle = np.arcsin(math.sqrt(3) / 2 * np.sin(np.radians(places[:, 1])))
        x = 2 / math.sqrt(3) * np.radians(places[:, 0] - self.longitude) * np.cos(angle) / height.deriv()(angle)
        return EARTH_RADIUS_KM * np.column_stack([x, height(angle)])

    def window(self, frame: Box) -> Box:
        return np.array([[self.longitude - 180, -90.0], [self.longitude + 180, 90.0]])


Projection = Azimuthal | EqualEarth


def unwrapped(places: Floats) -> Floats:
    """Shift longitudes by whole turns so that the seam lies in the widest gap, whichever side of 180° that is."""
    longitudes = np.sort(places[:, 0] % 360)
    west = longitudes[(np.diff(longitudes, append=longitudes[0] + 360).argmax() + 1) % len(longitudes)]
    shifted = west + (places[:, 0] % 360 - west) % 360
    return np.column_stack([shifted - 360 * round((west + shifted.max()) / 720), places[:, 1]])
