"""The arguments of a network, made ready: ids taken from labels, and changes laid over an existing network's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.model import checks, labels, prices
from scnd_fast.model.fields import ARGUMENTS, FIELDS

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

_TABLES = {name: field.table for name, field in FIELDS.items() if field.table != "settings"}
_TABLES |= {"customer_xy": "customers", "site_xy": "sites"}
MATRICES = ("distance", "lane_cost", "lane_unit_cost")
"""The first of these that is given sets the numbers of customers and sites."""


def by_position(given: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments with labelled values in the order of the ids, which their labels give if nothing does."""
    labelled = {name: value for name, value in given.items() if name in _TABLES and labels.is_labelled(value)}
    if not labelled:
        return given
    given, axes = dict(given), []
    for axis, (kind, prefix) in enumerate((("customer", "C"), ("site", "DC"))):
        ids = given.get(f"{kind}_ids")
        if ids is None:
            ids = _ids_of(kind, prefix, axis, given, labelled)
        for name, value in labelled.items() if hasattr(ids, "iloc") else ():
            if _TABLES[name] == f"{kind}s" and hasattr(value, "iloc") and value.index.equals(ids.index):
                given[name] = value.to_numpy()  # it is a column of the same frame as the ids
        if ids is not None and hasattr(ids, "__len__"):
            given[f"{kind}_ids"] = ids = checks.ids(kind, ids, len(ids), prefix)
            given[f"{kind}_xy"] = labels.rows_in_order(f"{kind}_xy", given.get(f"{kind}_xy"), kind, ids)
            axes.append((kind, ids))
    for name in MATRICES if len(axes) == 2 else ():
        if name in labelled:
            rest = None if name == "distance" else np.ma.masked_all([len(ids) for _, ids in axes])
            given[name] = labels.in_order(name, given[name], axes, rest)
    return given


def _ids_of(kind: str, prefix: str, axis: int, given: Mapping[str, Any], labelled: Mapping[str, Any]) -> Any:
    """A matrix or positions give the order. Lists can only agree on it, and labels such as "DC1" are ids already."""
    shaping = [(given.get(name), axis) for name in MATRICES] + [(given.get(f"{kind}_xy"), 0)]
    if ids := next(filter(None, (labels.ids_in(value, along) for value, along in shaping)), None):
        return ids
    lists = {name: value for name, value in labelled.items() if _TABLES[name] == f"{kind}s"}
    found = next(filter(None, (labels.ids_in(value, 0) for value in lists.values())), [])
    if set(found) == {f"{prefix}{index}" for index in range(len(found))}:
        return None
    return labels.own_ids(kind, lists)


def laid_over(network: "Instance", arguments: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the network's `arguments` with the changes. A mapping changes only the ids that it names."""
    for name in changes:
        checks.choice("the field to replace", name, ARGUMENTS)
    arguments, changes = dict(arguments), dict(changes)
    for whole, unit in prices.PER_UNIT.items():
        arguments[whole] = prices.without_units(arguments[whole], arguments[unit], network.demand)
        if whole in changes and not isinstance(changes[whole], Mapping):
            arguments[unit] = None
        if changes.get(unit) is not None:
            arguments[whole] = prices.outside(arguments[whole], _lanes_named(network, unit, changes[unit]))
    extra = changes.get("extra", arguments["extra"])
    if isinstance(extra, Mapping) and any(terms.lane_unit is not None for terms in network.extra.values()):
        changes["extra"] = {name: _per_unit_again(terms, network, name) for name, terms in extra.items()}
    if changes.keys().isdisjoint(("customer_ids", "site_ids")):
        for name, value in changes.items():
            if name in FIELDS and name in _TABLES and isinstance(value, Mapping):
                rest = _present(network, name, arguments[name])
                changes[name] = labels.in_order(name, value, network.axes(_TABLES[name]), rest)
            elif name in _TABLES and isinstance(value, Mapping) and arguments[name] is not None:
                ((_, ids),) = network.axes(_TABLES[name])
                changes[name] = dict(zip(ids, arguments[name], strict=True)) | {str(key): value[key] for key in value}
    return arguments | changes


def _present(network: "Instance", name: str, value: Any) -> Any:
    """Return a field as an array, also where the network does without it."""
    field = FIELDS[name]
    shape = [len(ids) for _, ids in network.axes(field.table)]
    if field.table == "lanes":
        return np.ma.masked_all(shape) if value is None else value[:, :]
    return [field.default] * shape[0] if value is None else value


def _lanes_named(network: "Instance", name: str, value: Any) -> Any:
    """Amounts per unit take the place of the whole ones on these lanes, unless the change also reshapes the network."""
    is_alike = isinstance(value, Mapping) or np.shape(checks.floats(name, value)) == network.allowed.shape
    return FIELDS[name].checked(value, network) if is_alike or labels.is_labelled(value) else None


def _per_unit_again(terms: Any, network: "Instance", name: str) -> Any:
    """Take out the whole amounts that the network worked out for an objective of the user's own."""
    own = network.extra.get(name)
    if own is None or own.lane_unit is None or not isinstance(terms, type(own)):
        return terms
    is_kept = terms.lane is own.lane or network.original is not network
    return replace(terms, lane=prices.without_units(terms.lane, own.lane_unit, network.demand)) if is_kept else terms
