"""The network that a case's edits give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.experiments.demand import scaled_demand
from scnd_fast.model.field import Field
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import objectives_of
from scnd_fast.model.objectives.priced import Priced
from scnd_fast.model.what_if import CONSTANT_COST, Edit


def edited(network: Instance, edits: Sequence[Edit]) -> tuple[Instance, float]:
    """Return the network and the constant cost. Edits of one field apply in their order.

    Demand changes first, and takes along what grows with it. Lanes' own prices change last, since a factor on them
    starts from the case's rates and distances.
    """
    constant, demand, prices, others = 0.0, network.demand, [], []
    for edit in edits:
        if edit.field is CONSTANT_COST:
            constant = constant * edit.value if edit.is_factor else constant + edit.value
        elif edit.field.name == "demand":
            demand = _changed(demand, edit, network)
        else:
            is_price = edit.field.table == "lanes" and edit.field.column in objectives_of(network)
            prices += [edit] * is_price
            others += [edit] * (not is_price)
    if demand is not network.demand:
        growth = np.divide(demand, network.demand, out=np.ones(len(demand)), where=network.demand > 0)
        network = scaled_demand(network, growth).replace(demand=demand)
    return _replaced(_replaced(network, others), prices), constant


def _replaced(network: Instance, edits: Sequence[Edit]) -> Instance:
    """All at once, since the network may be invalid after only some of them."""
    values: dict[str, Any] = {}
    arguments: dict[str, Any] = {}
    for edit in edits:
        # The plants hold their unit terms in one place, per plant or per lane.
        field = replace(edit.field, name=edit.field.name.replace("plants.lane_", "plants."))
        present = values[field.name] if field.name in values else _present(field, network)
        values[field.name] = _changed(present, edit, network)
        owner = field.name.partition(".")[0]
        arguments[owner] = field.changed(arguments.get(owner, getattr(network, owner)), values[field.name])
    return network.replace(**arguments) if arguments else network


def _present(field: Field, network: Instance) -> Any:
    value = field.value_in(network)
    if field.table == "lanes" and value is not None:
        return value[:, :]
    return field.default if value is None else value


def _changed(present: Any, edit: Edit, network: Instance) -> Any:
    if edit.rows is None:
        if edit.is_factor and present is None:
            raise InputError(f"{edit.text}: it is not set, so there is nothing to multiply")
        return present * edit.value if edit.is_factor else edit.value
    if edit.field.kind in ("text", "word"):
        words = present if isinstance(present, list | tuple) else [present] * len(edit.rows)
        return [edit.value if chosen else word for word, chosen in zip(words, edit.rows, strict=True)]
    values, rows = _alike(np.ma.masked_all(edit.rows.shape) if present is None else np.ma.array(present), edit.rows)
    if not edit.is_factor:
        values[rows] = np.inf if edit.value is None else edit.value
    else:
        _price_by_rate(values, rows, edit.field, network)
        if np.ma.getmaskarray(values)[rows].all():
            raise InputError(f"{edit.text}: it is not set for these rows, so there is nothing to multiply")
        values.data[rows] = values.data[rows] * edit.value if edit.value else 0  # also where it was unlimited
    return values if np.ma.is_masked(values) else values.data


def _alike(values: Any, rows: Any) -> tuple[Any, Any]:
    """Return a copy of the values, and the rows, in one shape. Either may be per plant where the other is per lane."""
    data, mask, rows = (
        part[:, None] if part.ndim == 1 < max(values.ndim, rows.ndim) else part
        for part in (values.filled(0), np.ma.getmaskarray(values), rows)
    )
    data, mask, rows = np.broadcast_arrays(data, mask, rows)
    return np.ma.array(data, mask=mask, copy=True), rows


def _price_by_rate(values: Any, rows: Any, field: Field, network: Instance) -> None:
    """Give the chosen lanes that have no price of their own the one that the rate gives them."""
    objective = objectives_of(network).get(field.column)
    if field.table == "lanes" and isinstance(objective, Priced):
        lacking = rows & np.ma.getmaskarray(values)
        lengths = np.nan_to_num(network.distance, posinf=0.0)
        values[lacking] = (objective.terms(network).rate * lengths * network.demand[:, None])[lacking]
