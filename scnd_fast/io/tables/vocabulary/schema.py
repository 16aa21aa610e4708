"""The tables and their columns: the network's declared fields, with the ids and positions that tables add."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from scnd_fast.errors import InputError
from scnd_fast.io.source import did_you_mean
from scnd_fast.io.tables.vocabulary.names import key, labels
from scnd_fast.model.field import Field
from scnd_fast.model.fields import declared


@dataclass(frozen=True)
class Column:
    """What a column of that name holds.

    Attributes:
        kind: "label", "position", or the kind of the declared field.
        synonyms: as keys; those of a label are in order of preference.
        field: the declaration, if the network takes the values as they are.
        on_request: it is never found by its name.
        per_unit: the column that holds the same thing per unit of demand.
    """

    name: str
    kind: str
    synonyms: tuple[str, ...] = ()
    field: Field | None = None
    per_unit: str = ""
    on_request: bool = False

    @property
    def spellings(self) -> tuple[str, ...]:
        return key(self.name), *self.synonyms

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("amount", "count", "position", "rate")

    @property
    def is_recent(self) -> bool:
        """Tables older than the field may use its name for something else, unless a setting has asked for it."""
        return self.field is not None and self.field.version > 1 and "." not in self.field.name


Columns = Mapping[str, Column]


class Kind(NamedTuple):
    """A kind of table. It has a row for each of one kind of place, or for each pair of two kinds: its `ends`.

    One that is `on_request` is not read for its name alone.
    """

    ends: tuple[str, ...]
    synonyms: str
    on_request: bool = False


TABLES = {
    "customers": Kind(("customer",), "customer clients demand demands demandpoints"),
    "sites": Kind(("site",), "site candidates candidatesites dcs warehouses facilities depots"),
    "lanes": Kind(("customer", "site"), "lane distances distance distancematrix matrix"),
    "settings": Kind((), "setting parameters"),
    "plants": Kind(("plant",), "plant factories suppliers", on_request=True),
    "inbound": Kind(("plant", "site"), "inboundlanes", on_request=True),
}
NAME_WORDS = ("name", "label", "city", "location")
"""These head an id column only for want of a better one."""

RATES = {"cost": "cost_rate", "emissions": "emission_rate"}
"""The columns of the lanes that give a whole amount per unit of demand and of distance."""

_ID = ("id", "code")
_PLACE = {
    "customer": labels("customer client zone"),
    "site": labels("site dc warehouse facility depot"),
    "plant": labels("plant factory supplier"),
}
_FROM, _TO = (*labels("origin"), "from"), (*labels("destination"), "to")
POSITIONS = {
    "x": Column("x", "position", ("xcoord", "xcoordinate", "coordx", "easting")),
    "y": Column("y", "position", ("ycoord", "ycoordinate", "coordy", "northing")),
    "lat": Column("lat", "position", ("latitude",)),
    "lon": Column("lon", "position", ("longitude", "long", "lng")),
}
_CUSTOMER = Column("customer", "label", (*_PLACE["customer"], *_ID, *NAME_WORDS))
_SERVED_BY = ("assignedto", "assignedsite", "servedby", "currentsite", "assignment")
_SIDE_TABLES = ("assignment", "scenarios")


def columns_of(table: str, settings: Mapping[str, Any] | None = None) -> Columns:
    """`settings` may declare further fields, such as those of the user's own objectives."""
    if table == "assignment":
        columns = [_CUSTOMER, Column("site", "label", (*_PLACE["site"], *_SERVED_BY))]
    elif table == "scenarios":
        columns = [Column("scenario", "label", labels("scenario")), _CUSTOMER, columns_of("customers")["demand"]]
        columns.append(Column("probability", "amount", ("prob", "probabilities", "likelihood")))
    else:
        own = [
            Column(field.column, field.kind, field.synonyms, field)
            for field in declared(None, settings)
            if field.table == table
        ]
        columns = _with_structure(own, TABLES[table].ends)
    return {column.name: column for column in columns}


def _with_structure(own: list[Column], ends: tuple[str, ...]) -> list[Column]:
    names = {column.name for column in own}
    if len(ends) == 1:
        twins = {name: twin for name in names if (twin := name.replace("fixed_", "handling_")) in names - {name}}
        keys = [Column("id", "label", (*_ID, *_PLACE[ends[0]], *NAME_WORDS)), *POSITIONS.values()]
    else:
        terms = [c.name for c in own if f"unit_{c.name}" in names]
        twins = {name: f"unit_{name}" for name in terms}
        source = "plant" if "plant" in ends else "site"
        keys = [Column(end, "label", (*_PLACE[end], *(_FROM if end == source else _TO))) for end in ends]
    added = [Column(RATES[name], "rate", on_request=True) for name in RATES if name in twins]
    return [*keys, *(replace(column, per_unit=twins.get(column.name, "")) for column in own), *added]


@cache
def known_words() -> frozenset[str]:
    """The keys of all columns and settings."""
    tables = map(columns_of, (*TABLES, *_SIDE_TABLES))
    return frozenset(word for columns in tables for column in columns.values() for word in column.spellings)


def table_called(word: str, flag: str, tables: tuple[str, ...] = (*TABLES, *_SIDE_TABLES)) -> str:
    for table in tables:
        if key(word) in (table, table.removesuffix("s")):
            return table
    raise InputError(f"{flag}: the tables are {', '.join(tables)}.{did_you_mean(word, tables)}")


def column_called(word: str, columns: Columns) -> str | None:
    """Return the column that a flag means by `word`."""
    for name, column in columns.items():
        if key(word) == key(name) or (name in ("lat", "lon") and key(word) in column.synonyms):
            return name
    return None


def split_target(target: str) -> tuple[str, str]:
    """Split "sites.id" into its table and its field. The table may be left out."""
    *prefix, name = re.split(r"[.:]", str(target), maxsplit=1)
    return "".join(prefix), name


def chosen_columns(choices: Mapping[str, str], table: str, columns: Columns) -> dict[str, tuple[str, bool]]:
    """Return the caller's header for columns of this table, each with whether the table was named too."""
    chosen: dict[str, tuple[str, bool]] = {}
    for target, header in choices.items():
        prefix, word = split_target(target)
        name = column_called(word, columns)
        if name and (table_called(prefix, f"--column {target}") == table if prefix else name not in chosen):
            chosen[name] = ("" if header is None else str(header), bool(prefix))
    return chosen


def require_known_columns(choices: Mapping[str, str], settings: Mapping[str, Any] | None = None) -> None:
    for target in choices:
        prefix, word = split_target(target)
        tables = [table_called(prefix, f"--column {target}")] if prefix else [*TABLES, *_SIDE_TABLES]
        known = {name: c for table in tables if table != "settings" for name, c in columns_of(table, settings).items()}
        if column_called(word, known) is None:
            raise InputError(
                f"--column {target}: there is no field {word!r}; it takes FIELD=HEADER, and the fields are "
                f"{', '.join(known)}.{did_you_mean(word, known)}"
            )
