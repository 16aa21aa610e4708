"""Signs that a valid network is not the one meant: settings without effect, mislabelled distances, far plants."""

import re
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model import geometry
from scnd_fast.model.lanes import LaneTable, has_value

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

_FAR = 3
"""A plant is far from the sites at this many times the network's radius."""
_NEAR_KM = 200
_MILES, _KM = re.compile(r"mi\.?|miles?", re.IGNORECASE), re.compile(r"km|kilomet(er|re)s?", re.IGNORECASE)


def doubts(network: "Instance", given: Collection[str]) -> Iterator[str]:
    """Yield the doubts about the arguments or settings that a caller has `given`."""
    yield from idle_settings(network, [name for name in given if _is_set(network, name)])
    if network.geographic and ("distance_unit" in given or "miles" in given):
        yield from _mislabelled(network)
    if "plants" in given and network.plants is not None and network.plants.xy is not None:
        yield from _far_plants(network)


def idle_settings(network: "Instance", names: Collection[str]) -> Iterator[str]:
    """Yield a sentence for each of these settings that no value of the network depends on."""
    priced = {"cost_rate": ("cost", network.lanes.lane_cost)}
    priced["emission_rate"] = "emissions", network.lanes.lane_emissions
    priced |= {f"{name}_rate": (name, terms.lane) for name, terms in network.extra.items()}
    for name in names:
        what, own = priced.get(name, ("", None))
        if own is not None and not (network.allowed & ~has_value(own)).any():
            yield f"{name} has no effect, as every lane has its own {what}"
        elif name == "miles" and not network.geographic:
            yield "miles has no effect, as the places have no latitudes and longitudes"
        elif name in ("circuity", "miles") and not is_measured(network):
            yield f"{name} has no effect, as no distance comes from positions"


def is_measured(network: "Instance") -> bool:
    """Whether some distance that may be used comes from positions."""
    plants, lengths = network.plants, network.lanes.distance
    if network.positions is None:
        return False
    if plants is not None and plants.xy is not None and (plants.distance == plants._implied).any():
        return True
    if isinstance(lengths, LaneTable):
        return lengths.rest == network.positions and bool((network.allowed & ~has_value(lengths)).any())
    return bool((network.allowed & (lengths == network.distance_from_positions()) & (lengths > 0)).any())


def _is_set(network: "Instance", name: str) -> bool:
    """A rate of 0 and a circuity of 1 are given for want of any, and are not expected to do anything."""
    if name.endswith("_rate") and (terms := network.extra.get(name.removesuffix("_rate"))):
        return bool(terms.rate)
    if name == "circuity":
        return network.circuity != 1
    return name in ("cost_rate", "emission_rate", "miles") and bool(getattr(network, name))


def _mislabelled(network: "Instance") -> Iterator[str]:
    """A circuity below 1 has turned the kilometres into miles already."""
    label = network.distance_unit.strip()
    if network.miles and _KM.fullmatch(label) and is_measured(network):
        yield f"distance_unit is {label!r}, but with the setting miles, distances from lat and lon are in miles"
    elif not network.miles and _MILES.fullmatch(label) and network.circuity >= 1 and is_measured(network):
        yield (
            f"distance_unit is {label!r}, but that is only a label, and distances from lat and lon are in km"
            "\n    to measure them in miles, give --miles  (in Python: miles=True)"
        )


def _far_plants(network: "Instance") -> Iterator[str]:
    """One far plant may be overseas. It is in doubt if all are far, or if it is near with its axes swapped."""
    plants, sites, geographic = network.plants, network.site_xy, network.geographic

    def nearest(xy: np.ndarray, others: np.ndarray) -> np.ndarray:
        return geometry.distances(xy, others, geographic=geographic, circuity=1).min(axis=1)

    places = np.vstack([network.customer_xy, sites])
    reach = max(_FAR * nearest(places, np.median(places, axis=0)[None]).max(), _NEAR_KM * geographic)
    away = nearest(plants.xy, sites)
    swapped = (away > reach) & (nearest(plants.xy[:, ::-1], sites) <= reach)
    if reach > 0 and (swapped.any() or away.min() > reach):
        plant = int(swapped.argmax() if swapped.any() else away.argmin())
        remark = f"plant {plants.ids[plant]!r} lies {away[plant]:,.0f}{' km' * geographic} from the nearest site"
        if not swapped.any():
            yield f"{remark}, and no plant is nearer. Check that their positions have the sites' units and signs"
        elif geographic:
            yield f"{remark}, as if lat and lon were swapped. In sf.Plants, xy is (lon, lat), and lat_lon is (lat, lon)"
        else:
            yield f"{remark}, as if x and y were swapped"
