"""Plants as every file format holds them: a table of plants, and a list of inbound lanes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import checks, geometry
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.instance import Instance
from scnd_fast.model.plants import TERMS, Plants

_UNITS = [unit for _, unit in TERMS.values()]


class Inbound(NamedTuple):
    """The inbound lanes that a file lists, each pair at most once.

    Attributes:
        amounts: by the names of their fields, such as "plants.distance". NaN is a value left out.
    """

    plant: Indices
    site: Indices
    allowed: NDArray[np.bool_]
    amounts: Mapping[str, Floats]


def plants_from(fields: Mapping[str, Any]) -> Plants:
    """Make the record, but for its rates, from "plant_ids", "plant_xy", "inbound" and the columns of the plants.

    As with customers, a pair that is not listed is allowed only if positions give its distance.
    """
    ids, xy, inbound = fields["plant_ids"], fields.get("plant_xy"), fields.get("inbound")
    given = {name: fields[f"plants.{name}"] for name in ("supply", *_UNITS) if f"plants.{name}" in fields}
    if inbound is None:
        if xy is None:
            raise InputError("the plants need positions, or a table `inbound` of their lanes to the sites")
        return Plants(ids=ids, xy=xy, **given)
    shape, at = (len(ids), len(fields["site_ids"])), (inbound.plant, inbound.site)

    def matrix(name: str) -> Floats:
        values = np.full(shape, np.nan)
        values[at] = inbound.amounts.get(f"plants.{name}", np.nan)
        return values

    allowed, distance = np.full(shape, xy is not None), matrix("distance")
    allowed[at] = inbound.allowed
    if xy is not None and fields.get("site_xy") is not None:
        distance = np.where(np.isnan(distance), _implied(xy, fields), distance)
    for plant, site in np.argwhere(allowed & np.isnan(distance))[:1] if not np.isnan(distance).all() else ():
        lane = f"from plant {ids[plant]!r} to site {fields['site_ids'][site]!r}"
        raise InputError(f"the inbound lane {lane} has no distance, though others have one")
    for unit in _UNITS:
        if not np.isnan(own := matrix(f"lane_{unit}")).all():
            given[unit] = np.nan_to_num(own) + np.reshape(given.get(unit, 0.0), (-1, 1))
    known = None if np.isnan(distance).all() else np.where(allowed, distance, np.inf)
    return Plants(ids=ids, xy=xy, distance=known, allowed=allowed, **given)


def plant_amounts(network: Instance) -> dict[str, Floats]:
    """Return the columns of the table of plants, but for ids and positions. NaN and `inf` are left out."""
    plants = network.plants
    units = {unit: getattr(plants, unit) for unit in _UNITS}
    blank = np.full(len(plants), np.nan)
    return {"supply": plants.supply} | {
        unit: own if own.ndim == 1 and own.any() else blank for unit, own in units.items()
    }


def listed_inbound(network: Instance) -> Inbound:
    """Return the lanes that differ from what positions alone would give, with their amounts by column."""
    plants, shape = network.plants, network.plants.allowed.shape
    distance = np.full(shape, np.nan) if plants.distance is None else plants.distance
    listed = plants.allowed if plants.xy is None else ~plants.allowed
    if plants.xy is not None and network.site_xy is not None:
        implied = geometry.distances(
            plants.xy, network.site_xy, geographic=network.geographic, circuity=network.distance_factor
        )
        distance = np.where(distance == implied, np.nan, distance)
    amounts = {"distance": distance}
    for unit in _UNITS:
        amounts[unit] = own if (own := getattr(plants, unit)).ndim == 2 else np.full(shape, np.nan)
    at = np.nonzero(listed | (plants.allowed & np.isfinite(list(amounts.values())).any(axis=0)))
    allowed = plants.allowed[at]
    return Inbound(at[0], at[1], allowed, {name: np.where(allowed, own[at], np.nan) for name, own in amounts.items()})


def _implied(xy: Any, fields: Mapping[str, Any]) -> Floats:
    geographic = fields.get("geographic", False)
    ends = [geometry.positions(*end, geographic=geographic) for end in (("plant", xy), ("site", fields["site_xy"]))]
    return geometry.distances(*ends, geographic=geographic, circuity=distance_factor(fields))


def distance_factor(fields: Mapping[str, Any]) -> float:
    """`Instance.distance_factor`, from a file's values."""
    circuity = checks.amount("circuity", fields.get("circuity", 1.0))
    return geometry.factor(circuity, miles=bool(fields.get("miles")), geographic=fields.get("geographic", False))
