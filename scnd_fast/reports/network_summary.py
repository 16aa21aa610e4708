"""A network before it is solved: its size, its settings, and the range of each field that it sets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scnd_fast.model.field import Field
from scnd_fast.model.fields import declared_for
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import LaneTable
from scnd_fast.reports.blocks import Block, Table
from scnd_fast.reports.text import counted, number, printable


def network_blocks(network: Instance) -> Iterator[Block]:
    sizes = [counted(network.num_customers, "customer"), counted(network.num_sites, "site")]
    sizes += [] if network.plants is None else [counted(len(network.plants), "plant")]
    sizes += [] if network.scenarios is None else [counted(len(network.scenarios), "scenario")]
    yield f"{network.name}{': ' if network.name else ''}{', '.join(sizes)}."
    fields = [field for field in declared_for(network) if field.name != "name" and _is_shown(field, network)]
    settings = [[field.column, _setting(field.value_in(network))] for field in fields if field.table == "settings"]
    if settings:
        yield Table(["setting", "value"], settings, "<<")
    rows = [[field.table, field.column, *_spread(field, network)] for field in fields if field.table != "settings"]
    yield Table(["table", "field", "least", "most", "in all"], rows, "<<>>>")
    yield from network.origin.warnings


def _is_shown(field: Field, network: Instance) -> bool:
    return field.is_set(network) and (field.name != "distance" or network.has_distances)


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(value)
    return number(value) if isinstance(value, float) else printable(value)


def _spread(field: Field, network: Instance) -> list[str]:
    """The least and the most of an amount, with its sum where that means something; else how many rows set it."""
    values = field.value_in(network)
    if isinstance(values, LaneTable):  # it is too large to build for a glance
        return ["", "", f"{len(values.keys):,} listed" if len(values.keys) else "from positions"]
    if field.kind == "switch":
        return ["", "", f"{np.count_nonzero(values != field.default):,} {str(not field.default).lower()}"]
    if field.kind != "amount":
        return ["", "", f"{sum(value != field.default for value in values):,} set"]
    known = np.ma.compressed(values)
    adds_up = field.column.partition("_")[0] in ("demand", "capacity", "supply") and field.column != "demand_sd"
    return [number(float(known.min())), number(float(known.max())), number(float(known.sum())) * adds_up]
