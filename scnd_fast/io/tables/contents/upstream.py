"""The plants, and the inbound lanes from them to the sites.

A sheet called "Plants" may well be something else, so it counts only beside inbound lanes or an inbound rate.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.plants import Inbound
from scnd_fast.io.reading import Reading
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import layout, pairs
from scnd_fast.io.tables.contents.lanes import Setting
from scnd_fast.io.tables.contents.pairs import Pairs
from scnd_fast.io.tables.roles import Roles, claim
from scnd_fast.io.tables.sources.locate import Collection
from scnd_fast.io.tables.vocabulary import schema, wording
from scnd_fast.model.fields import declared

TABLES = ("plants", "inbound")
RATES = tuple(field for field in declared("settings") if field.name.startswith("plants."))


def claim_upstream(collection: Collection, roles: Roles, known: Mapping[str, Any], reading: Reading) -> None:
    """Give the tables their roles if they count."""
    named: dict[str, Grid] = {}
    for table in [table for table in TABLES if table not in roles]:
        with suppress(InputError):
            if (name := collection.named(table)) and (grid := collection.glance(name)):
                named[table] = grid
    for table in [table for table, grid in named.items() if len(grid.rows) == 1]:
        collection.used.add(named.pop(table).name)  # a template's header
    if "plants" in known or roles.get("plants", True) is None:
        return
    is_asked = any(known.get(word) is not None for rate in RATES for word in (rate.name, rate.column))
    is_asked |= any(grid is not None for role, grid in roles.items() if role.partition(".")[0] in TABLES)
    is_found = len(named) == len(TABLES) and _holds_pairs(named["inbound"], reading)
    for table in [table for table in TABLES if table not in roles] if is_asked or is_found else ():
        if name := collection.named(table):
            claim(collection, roles, table, name, reading)


def _holds_pairs(grid: Grid, reading: Reading) -> bool:
    trial = Table.trial(grid, "inbound", reading)
    return trial.columns.keys() >= set(schema.TABLES["inbound"].ends) or layout.own_matrix(trial) is not None


def read_parts(own: Grid | None, single: Mapping[str, Grid], setting: Setting) -> list[Pairs]:
    """Read the inbound lanes' `own` table, and those that hold a `single` field."""
    ends, fields, located, reading, faults = setting
    labels = {name: field for name, field in fields.items() if field.kind == "label"}
    tables = [] if own is None else [(own, {n: f for n, f in fields.items() if n not in single}, "")]
    tables += [(grid, labels | {name: fields[name]}, name) for name, grid in single.items()]
    parts = []
    for grid, wanted, holds in tables:
        if (opened := pairs.open_pairs(grid, "inbound", wanted, ends, reading, faults)) is None:
            continue
        table, found = opened
        if found is not None:
            parts.append(pairs.read_matrix(table, found, ends, holds or _held(table)))
            continue
        lacks_values = table.columns.keys() == labels.keys() and (holds or not located)
        if lacks_values and survey.spare_amounts(table):
            table.require(*_amounts(wanted), any_one=True)
        else:
            parts.append(pairs.read_list(table, ends))
    return parts


def _amounts(fields: schema.Columns) -> list[str]:
    return [name for name, field in fields.items() if field.kind == "amount"]


def _held(table: Table) -> str:
    """Inbound terms are only ever per unit, so the kind of a matrix's numbers settles their field."""
    by_measure = {wording.measure(name): name for name in _amounts(table.fields)}
    return by_measure.get(wording.measure(pairs.caption(table)), "distance")


def build_inbound(parts: list[Pairs], setting: Setting) -> Inbound:
    ends, fields, located, *_ = setting
    plant, site, values = pairs.merged(parts, len(ends[1].ids), union=located)
    allowed = values.pop("allowed", np.ones(len(plant), dtype=np.bool_)) != 0
    for name, amounts in values.items():
        allowed &= ~np.isinf(amounts)
        values[name] = np.where(np.isinf(amounts), np.nan, amounts)
    if not located and parts[0].layout is None:
        _require_alike(parts[0], allowed, values)
    return Inbound(plant, site, allowed, {field.name: own for n, own in values.items() if (field := fields[n].field)})


def _require_alike(own: Pairs, allowed: Any, values: Mapping[str, Any]) -> None:
    """A blank must not make one lane free, where the others have a length or else a price."""
    for name in [name for name in ("distance", "unit_cost") if not np.isnan(values.get(name, np.nan)).all()][:1]:
        for lane in np.flatnonzero(allowed & np.isnan(values[name])).tolist():
            cause = f"the lane has no {name}; give one, or set allowed to false"
            own.table.fault(int(own.row[lane]), own.table.columns.get(name), cause)
