"""What people call the tables, their columns and the settings. Case, spacing and units in brackets do not count."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.source import did_you_mean
from scnd_fast.io.tables.grid import text_of
from scnd_fast.model.instance import OBJECTIVES

Fields = Mapping[str, tuple[str, ...]]
"""For each field, the keys of its synonyms."""


def key(cell: Any) -> str:
    """Reduce a name to lower-case letters and digits: "Fixed Cost (€)" is "fixedcost"."""
    text = unicodedata.normalize("NFKC", text_of(cell)[:200]).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"\(.*?\)|\[.*?\]", "", text) or text)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _labels(nouns: str) -> tuple[str, ...]:
    """Ids come before names: a table with both is keyed by the id."""
    return tuple(noun + ending for ending in ("id", "code", "", "name") for noun in nouns.split())


_CUSTOMER, _SITE = _labels("customer client zone"), _labels("site dc warehouse facility depot")
_ID, _NAME = ("id", "code"), ("name", "label", "city", "location")
_DEMAND = _words("quantity qty volume annualdemand")
_POSITION = {
    "x": _words("xcoord xcoordinate coordx easting"),
    "y": _words("ycoord ycoordinate coordy northing"),
    "lat": _words("latitude"),
    "lon": _words("longitude long lng"),
}

TABLES = {
    "customers": _words("customers customer clients demand demands demandpoints"),
    "sites": _words("sites site candidates candidatesites dcs warehouses facilities depots"),
    "lanes": _words("lanes lane distances distance distancematrix matrix"),
    "settings": _words("settings setting parameters"),
}
COLUMNS: Mapping[str, Fields] = {
    "customers": {"id": (*_ID, *_CUSTOMER, *_NAME), **_POSITION, "demand": _DEMAND},
    "sites": {
        "id": (*_ID, *_SITE, *_NAME),
        **_POSITION,
        "capacity": _words("cap maxcapacity"),
        "fixed_cost": _words("fixedcosts openingcost cost"),
        "fixed_emissions": _words("fixedemission fixedco2 emissions co2"),
        "handling_cost": _words("handlingcosts"),
        "handling_emissions": _words("handlingemission handlingco2"),
        "status": (),
    },
    "lanes": {
        "customer": (*_CUSTOMER, *_labels("destination"), "to"),
        "site": (*_SITE, *_labels("origin"), "from"),
        "distance": _words("dist km miles distancekm distancemiles roaddistance"),
        "cost": _words("lanecost costs"),
        "emissions": _words("laneemissions emission co2"),
        "allowed": (),
    },
    "assignment": {
        "customer": (*_CUSTOMER, *_ID, *_NAME),
        "site": (*_SITE, *_words("assignedto assignedsite servedby currentsite assignment")),
    },
    "scenarios": {"scenario": _labels("scenario"), "customer": (*_CUSTOMER, *_ID, *_NAME), "demand": _DEMAND},
}
LABEL_FIELDS = ("id", "customer", "site", "scenario")
WORD_FIELDS = (*LABEL_FIELDS, "status", "allowed")
UNLIMITED = ("unlimited", "inf", "infinity", "∞", "no limit")
SETTINGS = {
    **dict.fromkeys(_words("format version name min_open max_distance cost_rate circuity"), ()),
    "max_open": _words("maxopensites maxsites"),
    "emission_rate": _words("emissionsrate co2rate"),
    **{f"limits.{name}": (f"limit{name}", f"{name}limit", f"{name}cap", f"max{name}") for name in OBJECTIVES},
}
KNOWN = frozenset(
    word for fields in (*COLUMNS.values(), SETTINGS) for name in fields for word in (key(name), *fields[name])
)


def chosen_columns(columns: Mapping[str, str], table: str) -> dict[str, tuple[str, bool]]:
    """Return the caller's header for fields of this table, each with whether the table was named too."""
    chosen: dict[str, tuple[str, bool]] = {}
    for target, header in columns.items():
        named, field = _target(str(target))
        if field in COLUMNS[table] and (named == table or (named is None and field not in chosen)):
            chosen[field] = ("" if header is None else str(header), named is not None)
    return chosen


def _target(target: str) -> tuple[str | None, str]:
    *prefix, name = re.split(r"[.:]", target, maxsplit=1)
    tables = [table for table in COLUMNS if not prefix or key(prefix[0]) in (table, table.removesuffix("s"))]
    if not tables:
        raise InputError(f"--column {target}: the tables are {', '.join(COLUMNS)}.{did_you_mean(prefix[0], COLUMNS)}")
    fields = {key(field): field for table in tables for field in COLUMNS[table]}
    fields |= {word: field for field in ("lat", "lon") if field in fields for word in _POSITION[field]}
    if key(name) not in fields:
        known = list(dict.fromkeys(fields.values()))
        raise InputError(
            f"--column {target}: there is no field {name!r}; it takes FIELD=HEADER, and the fields are "
            f"{', '.join(known)}.{did_you_mean(name, known)}"
        )
    return tables[0] if prefix else None, fields[key(name)]
