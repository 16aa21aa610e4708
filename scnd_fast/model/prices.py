"""A lane's own amounts: for its customer's whole demand, or per unit of it.

A network works with whole amounts. It keeps those per unit beside them, so that they can follow another demand.
"""

from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_fast.model.lanes import LaneTable, has_value, held

PER_UNIT = {"lane_cost": "lane_unit_cost", "lane_emissions": "lane_unit_emissions"}


def with_units(whole: Any, unit: Any, demand: Floats) -> Any:
    """Return the whole amounts, with unit × demand on the lanes that have none."""
    if unit is None:
        return whole
    keys, amounts = _times_demand(unit, demand)
    if whole is not None:
        own_keys, own = _listed(whole)
        keys, first = np.unique(np.concatenate([own_keys, keys]), return_index=True)
        amounts = np.concatenate([own, amounts])[first]
    return _held_like(unit, keys, amounts)


def without_units(whole: Any, unit: Any, demand: Floats) -> Any:
    """Undo `with_units`: return the whole amounts that are not just unit × demand."""
    if unit is None or whole is None:
        return whole
    (keys, amounts), (unit_keys, derived) = _listed(whole), _times_demand(unit, demand)
    at = np.minimum(np.searchsorted(unit_keys, keys), len(unit_keys) - 1)
    own = (unit_keys[at] != keys) | (derived[at] != amounts)
    return _held_like(whole, keys[own], amounts[own])


def outside(whole: Any, lanes: Any) -> Any:
    """Return the whole amounts but for those where `lanes` has a value."""
    if whole is None or lanes is None:
        return whole
    keys, amounts = _listed(whole)
    kept = ~np.isin(keys, _listed(lanes)[0])
    return _held_like(whole, keys[kept], amounts[kept])


def grown(whole: Any, unit: Any, before: Floats, after: Floats) -> Any:
    """Return whole amounts under another demand. All four are arrays over the same lanes, and the first two may mask.

    A whole amount grows in step with the demand. Where that was 0, it gives no amount per unit, and stays.
    """
    amounts = whole * np.divide(after, before, out=np.ones(np.shape(before)), where=before > 0)
    if unit is None:
        return amounts
    per_unit = np.ma.filled(unit, np.nan)
    np.copyto(np.ma.getdata(amounts), per_unit * after, where=per_unit * before == np.ma.getdata(whole))
    return amounts


def _listed(values: Any) -> tuple[Indices, Floats]:
    if isinstance(values, LaneTable):
        return values.keys, values.values
    keys = np.flatnonzero(has_value(values))
    return keys, np.ma.getdata(values).ravel()[keys]


def _times_demand(unit: Any, demand: Floats) -> tuple[Indices, Floats]:
    keys, amounts = _listed(unit)
    return keys, amounts * demand[keys // unit.shape[1]]


def _held_like(model: Any, keys: Indices, amounts: Floats) -> Any:
    table = LaneTable(model.shape, frozen(keys), frozen(amounts), None)
    return None if not len(keys) else held(table) if isinstance(model, LaneTable) else table.matrix()
