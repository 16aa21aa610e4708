"""Columns such as demand_cube and capacity_cube, which count only once a setting lists their name."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from scnd_fast.io.reading import Reading
from scnd_fast.io.source import quoted
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import wording
from scnd_fast.model.field import Family
from scnd_fast.model.fields import FIELDS

_Found = dict[str, tuple[Table, int]]
"""The table and column of each part of one record."""


def doubt_families(tables: Sequence[Table], known: Mapping[str, Any], reading: Reading) -> dict[str, list[int]]:
    """Warn of each name that has the columns it would need. Return those columns, by table."""
    explained: dict[str, list[int]] = {}
    for family in FIELDS.values():
        if not isinstance(family, Family) or isinstance(known.get(family.name), Mapping):
            continue
        required = {part.name for part in family.parts if part.required}
        for name, found in _spare_records(family, tables).items():
            if found.keys() >= required if required else len(found) > 1 or wording.measure(name) is None:
                titles = " and ".join(table.called(column) for table, column in found.values())
                listing: dict[str, Any] = {family.column: ",".join([*family.names_in(known), name])}
                verb = "are" if len(found) > 1 else "is"
                cause = f"{titles} {verb} ignored, as {family.column} does not list {quoted(name)}"
                reading.warn(cause + reading.offer("to count that", **listing))
                for table, column in found.values() if required else ():
                    explained.setdefault(table.name, []).append(column)
    return explained


def _spare_records(family: Family, tables: Sequence[Table]) -> dict[str, _Found]:
    records: dict[str, _Found] = {}
    for table in tables:
        for part in [part for part in family.parts if part.table == table.name]:
            for column in survey.spare_amounts(table):
                words = "_".join(wording.words(table.headers[column].partition("(")[0]))
                if named := re.fullmatch(part.column.format("([a-z][a-z0-9]*)"), words):
                    records.setdefault(named[1], {})[part.name] = table, column
    return records
