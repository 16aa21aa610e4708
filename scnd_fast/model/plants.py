"""The plants upstream of the sites: the record, its checks, and its fields in files."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks, geometry, labels
from scnd_fast.model.checks import Axes, Floats, frozen
from scnd_fast.model.field import Field

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

TERMS = {"cost": ("cost_rate", "unit_cost"), "emissions": ("emission_rate", "unit_emissions")}
"""The objectives that the inbound leg adds to, each with its rate and its unit term."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Plants:
    """Sites draw their load from plants, in any mix. The leg adds to cost and emissions only.

    Attributes:
        distance: plants × sites; `inf` bans a lane. May be left out when `xy` is given, or when the unit terms
            say it all.
        supply: per plant; `None` or `inf` is unlimited. One number stands for all.
        cost_rate, emission_rate: per unit of demand and of distance.
        unit_cost, unit_emissions: per unit, on top of the rate; per plant, or plants × sites.
        allowed: plants × sites; `False` bans a lane.
        ids: by default the labels of the other values, or else "P0", "P1" and so on.
        xy: positions, of the same kind as the sites'. On the globe, x is longitude and y is latitude.
        lat_lon: in place of `xy`, (latitude, longitude) rows as `Instance.from_lat_lon` takes them.
    """

    distance: Any = None
    supply: Any = None
    cost_rate: Any = None
    emission_rate: Any = None
    unit_cost: Any = 0
    unit_emissions: Any = 0
    allowed: Any = None
    ids: Any = None
    xy: Any = None
    lat_lon: Any = None
    _implied: Any = field(default=None, repr=False)  # the distances that came from positions, and so follow them

    def __len__(self) -> int:
        return len(self.ids)

    def rates(self, objective: str) -> Floats:
        """Plants × sites: what one unit adds to an objective, once a network has checked this record."""
        rates = np.zeros(self.allowed.shape)
        if objective in TERMS:
            rate, unit = (getattr(self, name) for name in TERMS[objective])
            rates += unit.reshape(len(self), -1)
            if self.distance is not None:
                rates += rate * np.where(self.allowed, self.distance, 0.0)
        return rates


_PARTS = (
    Field(
        "plants.supply",
        "plants",
        "the most that the plant can send",
        column="supply",
        default=math.inf,
        synonyms=("capacity", "maxsupply", "production"),
        unlimited=True,
    ),
    Field("plants.unit_cost", "plants", "cost per unit sent", column="unit_cost", default=0.0),
    Field("plants.unit_emissions", "plants", "emissions per unit sent", column="unit_emissions", default=0.0),
    Field("plants.distance", "inbound", "the lane's length", column="distance", synonyms=("dist", "km", "miles")),
    Field("plants.lane_unit_cost", "inbound", "cost per unit, on top of the rate", column="unit_cost"),
    Field("plants.lane_unit_emissions", "inbound", "emissions per unit, on top of the rate", column="unit_emissions"),
    Field("plants.allowed", "inbound", "false bans the lane", column="allowed", kind="switch", default=True),
    Field(
        "plants.cost_rate",
        "settings",
        "cost per unit and distance from plants to sites",
        column="inbound_cost_rate",
        flag="RATE",
    ),
    Field(
        "plants.emission_rate",
        "settings",
        "emissions per unit and distance from plants to sites",
        column="inbound_emission_rate",
        flag="RATE",
    ),
)


class PlantsField(Field):
    """In files: the tables `plants` and `inbound`, and two settings. `io.plants` makes the record of them."""

    def checked(self, value: Any, network: "Instance") -> Plants | None:
        if value is not None and not isinstance(value, Plants):
            raise InputError(f"plants must be an sf.Plants, not {value!r}")
        return None if value is None else _checked(value, network)

    def in_files(self, settings: Mapping[str, Any]) -> Iterator[Field]:
        yield from _PARTS

    def folded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        rates = {part.name: part for part in _PARTS if part.table == "settings" and values.get(part.name) is not None}
        plants = values.get(self.name)
        if rates and plants is None:
            raise InputError(f"{next(iter(rates.values())).column} is set, but there is no table of plants")
        if rates and isinstance(plants, Plants):
            plants = replace(plants, **{name.removeprefix("plants."): values[name] for name in rates})
        return {self.name: plants}


def _checked(given: Plants, network: "Instance") -> Plants:
    given = _by_position(given, network)
    xy = None if given.xy is None else geometry.positions("plant", given.xy, geographic=network.geographic)
    ids = checks.ids("plant", given.ids, _count(given, xy), "P")
    lanes = [("plant", ids), ("site", network.site_ids)]
    implied = None
    if xy is not None:
        if network.site_xy is None:
            raise InputError("the plants have positions, but the customers and sites have none")
        if len(xy) != len(ids):
            raise InputError(f"the plants' xy has {len(xy)} rows for {len(ids)} plants")
        implied = geometry.distances(
            xy, network.site_xy, geographic=network.geographic, circuity=network.distance_factor
        )
    distance, allowed = _distance(given, implied, lanes), np.ones((len(ids), network.num_sites), np.bool_)
    if given.allowed is not None:
        allowed = checks.switches("inbound allowed", given.allowed, lanes)
    if distance is not None:
        allowed = allowed & np.isfinite(distance)
        distance = frozen(np.where(allowed, distance, np.inf))
    terms: dict[str, Any] = {}
    for rate, unit in TERMS.values():
        values = getattr(given, unit)
        values = values if labels.is_labelled(values) else checks.floats(f"the plants' {unit}", values)
        values = checks.amounts(unit, values, lanes if _is_matrix(values) else lanes[:1])
        terms[unit] = frozen(values * allowed) if values.ndim > 1 else values
        needless = distance is None or values.ndim > 1 or not getattr(network, rate)
        terms[rate] = _rate(f"inbound_{rate}", getattr(given, rate), needless, distance)
    supply = _PARTS[0].checked_column(given.supply, lanes[:1], "supply")
    return Plants(distance=distance, supply=supply, allowed=frozen(allowed), ids=ids, xy=xy, _implied=implied, **terms)


def _by_position(given: Plants, network: "Instance") -> Plants:
    """Return the record with any ids that its labels give, and with its positions as `xy` in their order."""
    xy, ids = given.xy, given.ids
    if given.lat_lon is not None:
        if xy is not None or not network.geographic:
            raise InputError("the plants' lat_lon takes the place of xy, in a network of latitudes and longitudes")
        xy = geometry.from_lat_lon("the plants' lat_lon", given.lat_lon)
    if ids is None:
        lists = {name: getattr(given, name) for name in ("supply", "unit_cost", "unit_emissions")}
        ids = labels.ids_in(given.distance, 0) or labels.ids_in(xy, 0) or labels.own_ids("plant", lists)
    if ids is not None and labels.is_labelled(xy):
        xy = labels.rows_in_order("the plants' positions", xy, "plant", checks.ids("plant", ids, len(ids), "P"))
    return replace(given, xy=xy, ids=ids)


def _is_matrix(values: Any) -> bool:
    return bool(labels.ids_in(values, 1)) or getattr(values, "ndim", 1) > 1


def _count(given: Plants, xy: Floats | None) -> int:
    lists: Any = (given.distance, xy, given.supply, given.unit_cost, given.unit_emissions, given.allowed, given.ids)
    lists = [labels.ids_in(one, 0) or one for one in lists]
    sizes = [len(one) for one in lists if hasattr(one, "__len__") and getattr(one, "ndim", 1) > 0]
    if not sizes or not sizes[0]:
        raise InputError("plants needs at least one plant, with a row of distances, a position or a supply for each")
    return sizes[0]


def _distance(given: Plants, implied: Floats | None, lanes: Axes) -> Floats | None:
    if given.distance is None:
        return implied
    distance = checks.amounts("inbound distance", given.distance, lanes, may_be_infinite=True)
    if implied is None or np.shape(given._implied) != implied.shape:
        return distance
    return np.where(distance == given._implied, implied, distance)


def _rate(name: str, rate: Any, needless: bool, distance: Floats | None) -> float:
    """As on the lanes to customers, a rate that could matter is never assumed."""
    if rate is None and not needless:
        raise InputError(
            f"{name} is missing: give the plants' rate per unit and distance (0 for none), "
            f"in sf.Plants, as a setting or with --{name.replace('_', '-')}"
        )
    rate = 0.0 if rate is None else checks.amount(name, rate)
    if rate and distance is None:
        raise InputError(f"{name} needs distances from the plants to the sites, or positions for the plants")
    return rate
