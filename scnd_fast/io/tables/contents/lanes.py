"""Lanes, from their table and from the tables that hold one field each."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.records import Lanes
from scnd_fast.io.source import Faults, did_you_mean, quoted
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import header
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import pairs
from scnd_fast.io.tables.contents.layout import Ends
from scnd_fast.io.tables.contents.pairs import Pairs, Values
from scnd_fast.io.tables.vocabulary import schema
from scnd_fast.model.checks import Floats


class Setting(NamedTuple):
    """What lanes are read against. When `located`, positions supply the distances that the tables leave out."""

    ends: Ends
    fields: schema.Columns
    located: bool
    reading: Reading
    faults: Faults


def with_limits(fields: schema.Columns, reading: Reading) -> schema.Columns:
    """Add the columns that `--max-lane` names to those of the lanes."""
    own = [title for title in reading.max_lane if title not in fields]
    return {**fields, **{title: schema.Column(title, "limit") for title in own}}


def read_parts(own: Grid | None, single: Mapping[str, Grid], setting: Setting) -> list[Pairs] | None:
    """Read the lanes' `own` table, and those that hold a `single` field. `None` after a fault in a layout."""
    ends = {name: field for name, field in setting.fields.items() if field.kind == "label"}
    rest = {name: field for name, field in setting.fields.items() if name not in single}
    found = [] if own is None else [_read(own, rest, _held(setting), setting, single)]
    found += [_read(grid, ends | {name: setting.fields[name]}, name, setting, None) for name, grid in single.items()]
    parts = [part for part in found if part is not None]
    if len(parts) < len(found):
        return None
    if setting.reading.matrix and own is not None and parts[0].layout is None:
        setting.faults.add(f"{own.source} is a list, whose columns say what they hold; --matrix is for a matrix")
    for title in setting.reading.max_lane:
        if not any(title in part.values for part in parts):
            table = parts[0].table
            holds = f"it is a matrix of {', '.join(parts[0].values)}" if parts[0].layout else table.contents
            setting.faults.add(f"{table.place}: there is no column {quoted(title)} for --max-lane; {holds}")
    return parts


def _held(setting: Setting) -> str:
    amounts = {name: field for name, field in setting.fields.items() if field.kind in ("amount", "limit")}
    word = str(setting.reading.matrix or "distance")
    if (name := schema.column_called(word, amounts)) is None:
        raise InputError(f"--matrix {word}: a matrix holds one of {', '.join(amounts)}.{did_you_mean(word, amounts)}")
    return name


def _read(grid: Grid, fields: schema.Columns, holds: str, setting: Setting, elsewhere: Any) -> Pairs | None:
    """`elsewhere` are the fields that other tables hold; `None` if this is one of those."""
    named = {name: field for name, field in fields.items() if field.kind != "limit"}
    opened = pairs.open_pairs(grid, "lanes", named, setting.ends, setting.reading, setting.faults)
    if opened is None:
        return None
    table, found = opened
    table.fields = fields
    if found is not None:
        return pairs.read_matrix(table, found, setting.ends, holds)
    for title in [title for title in fields if title not in named]:
        if columns := header.find_column(table.headers, str(title)):
            table.columns[title] = columns[0]
    _prefer_chosen(table)
    given = {name for name in (*table.columns, *(elsewhere or ())) if setting.fields[name].kind != "label"}
    if elsewhere is None and not given:
        table.require(holds)
    elif elsewhere is not None and not (given if setting.located else given & set(MEASURES)):
        table.require(*MEASURES, any_one=True)
    else:
        return pairs.read_list(table, setting.ends)
    return None


MEASURES = ("distance", "unit_cost", "cost")
"""Without positions, lanes need one of these."""


def _prefer_chosen(table: Table) -> None:
    """A price per unit that the caller chose takes the place of a whole price that merely has its name."""
    for field in table.fields.values():
        if field.per_unit in table.settled & table.columns.keys() and field.name not in table.settled:
            table.columns.pop(field.name, None)
            table.settled.add(field.name)


def build_lanes(parts: list[Pairs], demand: Floats, setting: Setting) -> Lanes:
    customer, site, values = pairs.merged(parts, len(setting.ends[1].ids), union=setting.located)
    blank = np.full(len(customer), np.nan)
    allowed = values.pop("allowed", np.ones(len(customer), dtype=np.bool_)) != 0
    for name in [name for part in parts if part.layout is not None for name in part.values]:
        allowed &= ~np.isinf(values[name])  # in a matrix, inf bans the lane
        values[name] = values[name] if name == "distance" else np.where(np.isinf(values[name]), np.nan, values[name])
    for title, limit in setting.reading.max_lane.items():
        allowed &= _within(values.get(title, blank), title, limit, setting)
    for whole, rate in schema.RATES.items():
        if rate in values:
            _fold_rate(values, whole, parts[0])
    for field in setting.fields.values():
        if field.per_unit in values and field.name in values:
            _prefer_whole(values, field, demand[customer], parts)
    distance, cost, emissions = (values.get(name, blank) for name in ("distance", "cost", "emissions"))
    _check_distances(parts[0], allowed, distance, np.fmax(cost, values.get("unit_cost", blank)), setting)
    declared = {name: setting.fields[name].field for name in values.keys() - {"distance", "cost", "emissions"}}
    more = {field.name: values[name] for name, field in declared.items() if field is not None}
    return Lanes(customer, site, distance, cost, emissions, allowed, more)


def _within(values: Floats, title: str, limit: float, setting: Setting) -> NDArray[np.bool_]:
    over, unknown = values > limit, np.count_nonzero(np.isnan(values))
    unknown += setting.located * (len(setting.ends[0].ids) * len(setting.ends[1].ids) - len(values))
    setting.reading.note(f"{np.count_nonzero(over):,} of the lanes have {quoted(title)} over {limit:g}, and are banned")
    if unknown:
        setting.reading.warn(f"{unknown:,} of the lanes have no {quoted(title)}, so --max-lane does not ban them")
    return ~over


def _fold_rate(values: Values, whole: str, own: Pairs) -> None:
    """Turn a lane's own rate into its amount per unit, unless it has a whole amount too."""
    rate, unit = values.pop(schema.RATES[whole]), f"unit_{whole}"
    distance = values.get("distance", np.full(len(rate), np.nan))
    for lane in np.flatnonzero((~np.isnan(rate) & np.isnan(distance))[: len(own.row)]).tolist():
        own.table.fault(int(own.row[lane]), None, "a lane with its own rate needs its distance")
    amounts = rate * np.where(np.isinf(distance) | ~np.isnan(values.get(whole, np.nan)), np.nan, distance)
    values[unit] = np.where(np.isnan(amounts), values.get(unit, np.nan), amounts)


def _prefer_whole(values: Values, field: schema.Column, demand: Floats, parts: list[Pairs]) -> None:
    """A lane that has both a whole amount and one per unit keeps the whole one."""
    own, whole = values[field.name], values[field.per_unit] * demand
    if differing := np.count_nonzero(np.abs(own - whole) > 0.01 * whole):
        table = parts[0].table
        offers = "".join(
            table.offer(f"to use {used}", {ignored: None})
            for used, ignored in ((field.per_unit, field.name), (field.name, field.per_unit))
            if ignored in table.columns
        )
        table.reading.warn(
            f"{differing:,} of the lanes have {field.name} and another {field.per_unit}, which is ignored{offers}"
        )


def _check_distances(own: Pairs, allowed: NDArray[np.bool_], distance: Floats, cost: Floats, setting: Setting) -> None:
    table, given = own.table, ~np.isnan(distance)
    if setting.located:
        lacking, what = np.isinf(distance), "distance"
        rest = len(setting.ends[0].ids) * len(setting.ends[1].ids) - np.count_nonzero(given | ~allowed)
        if given.any() and rest > 0:
            table.reading.note(
                f"{table.grid.source} has no distance for {rest:,} of the lanes; those are measured from positions"
            )
    elif given.any() or np.isnan(cost).all():
        lacking, what = ~np.isfinite(distance), "distance"
    else:
        lacking, what = np.isnan(cost), "cost"
        table.reading.note("there are no distances, so dissatisfaction and the service figures are left out")
    for lane in np.flatnonzero((allowed & lacking)[: len(own.row)]).tolist():
        table.fault(
            int(own.row[lane]),
            table.columns.get(what, table.columns.get(f"unit_{what}")),
            f"the lane has no {what}; give one, or set allowed to false",
        )
