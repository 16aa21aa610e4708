"""The JSON instance format, read and written without loss."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scnd_fast.errors import InputError, warn
from scnd_fast.io import records
from scnd_fast.io.files import PathLike, write_text
from scnd_fast.io.plants import Inbound
from scnd_fast.io.records import FORMAT, Columns, Lanes
from scnd_fast.io.source import Faults, decode, did_you_mean, quoted, read_bytes
from scnd_fast.model.checks import LARGEST, Floats
from scnd_fast.model.dimensions.scenarios import TABLE as SCENARIOS
from scnd_fast.model.doubts import doubts
from scnd_fast.model.field import Field, Table
from scnd_fast.model.fields import declared
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_size
from scnd_fast.model.scenarios import Scenarios

_PLACE = ("id", "x", "y", "lat", "lon")
_KEYS: dict[Table, tuple[str, ...]] = {
    "customers": _PLACE,
    "sites": _PLACE,
    "lanes": ("customer", "site"),
    "plants": _PLACE,
    "inbound": ("plant", "site"),
}
"""The lists of a file, with the keys that they have besides their fields."""


def instance_to_dict(network: Instance) -> dict[str, Any]:
    """Return the network as plain values that strict JSON can hold."""
    data = {key: value for key, value in records.settings_of(network).items() if value is not None}
    lists = [field for field in declared("settings") if field.kind == "names" and field.is_set(network)]
    data |= {field.column: field.value_in(network) for field in lists}
    if network.limits:
        data["limits"] = dict(network.limits)
    data["customers"] = _objects(records.customers_of(network))
    data["sites"] = _objects(records.sites_of(network))
    if (lanes := _objects(records.lanes_of(network))) or network.customer_xy is None:
        data["lanes"] = lanes
    if network.plants is not None:
        data["plants"] = _objects(records.plants_of(network))
        if (inbound := _objects(records.inbound_of(network))) or network.plants.xy is None:
            data["inbound"] = inbound
    if network.scenarios is not None:
        data["scenarios"] = {key: np.asarray(value, object).tolist() for key, value in vars(network.scenarios).items()}
    return data


def instance_from_dict(data: Any, source: str = "instance", *, changes: Mapping[str, Any] | None = None) -> Instance:
    """Check parsed JSON and build its network. `source` names it in messages; `changes` replace its fields."""
    try:
        network = records.build_network(*_contents(data, changes or {}), changes or {})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for doubt in doubts(network, ["distance_unit", *(changes or ())]):
        warn(doubt)
    return network


def read_instance(path: PathLike, *, encoding: str | None = None, changes: Mapping[str, Any] | None = None) -> Instance:
    return instance_from_dict(read_json(path, encoding=encoding), str(path), changes=changes)


def write_instance(network: Instance, path: PathLike) -> None:
    write_text(path, instance_text(network))


def instance_text(network: Instance, *, ascii_only: bool = False) -> str:
    """Return the JSON text, with a line for each customer, site and lane."""
    encode = json.JSONEncoder(allow_nan=False, ensure_ascii=ascii_only).encode
    parts = [
        f' "{key}": [\n  ' + ",\n  ".join(map(encode, value)) + "\n ]" if key in _KEYS else f' "{key}": {encode(value)}'
        for key, value in instance_to_dict(network).items()
    ]
    return "{\n" + ",\n".join(parts) + "\n}\n"


def read_json(path: PathLike, *, encoding: str | None = None) -> Any:
    """Parse a file as strict JSON: no NaN, no Infinity, no key given twice."""
    text = decode(read_bytes(Path(path)), str(path), encoding)
    if not text.strip():
        raise InputError(f"{path} is empty")
    try:
        return json.loads(text, object_pairs_hook=_distinct, parse_constant=partial(_refuse_constant, text))
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith(("{", "[", "/")):
            raise InputError(f"{path} is not JSON; if it is in another format, name that with --format") from None
        found = text[error.pos : error.pos + 20]
        seen = f"found {found!r}" if found.strip() else "the file ends too early"
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}; {seen}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" in the object with id {quoted(result['id'])}" if "id" in result else " in one object"
        raise InputError(f"the key {quoted(key)} is given twice{owner}")
    return result


def _refuse_constant(text: str, word: str) -> None:
    bare = next(found for found in re.finditer(r'"(?:[^"\\]|\\.)*"|NaN|-?Infinity', text) if found[0] == word)
    raise json.JSONDecodeError(
        f"{word} is not a number; for no limit, leave the key out or write null", text, bare.start()
    )


def _objects(columns: Columns) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def _contents(data: Any, changes: Mapping[str, Any]) -> tuple[dict[str, Any], Lanes | None]:
    if not isinstance(data, Mapping):
        raise InputError('an instance is one object, with "customers" and "sites"')
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {quoted(data['format'])}, not {FORMAT!r}")
    records.require_version(data.get("version", records.VERSION))
    faults = Faults()
    listing = {field.column: changes.get(field.column, data.get(field.column)) for field in declared("settings")}
    settings = [field for field in declared("settings", listing) if not field.name.startswith("limits.")]
    _check_keys(data, ("format", "version", *(field.column for field in settings), "limits", *_KEYS), "", faults)
    if not isinstance(data.get("name") or "", str):
        faults.add(f"name must be text, not {quoted(data['name'])}")
    customers, sites, lanes, plants, inbound = (_List(data, name, declared(name, listing), faults) for name in _KEYS)
    faults.raise_any()
    require_size(len(customers.items), len(sites.items))

    fields = {field.name: data[field.column] for field in settings if data.get(field.column) is not None}
    fields |= {"customer_ids": customers.ids("id"), "site_ids": sites.ids("id"), "limits": data.get("limits")}
    if "scenarios" in fields:
        scenarios = _scenarios(fields["scenarios"], faults)
        fields |= {SCENARIOS: scenarios, "scenarios": scenarios}
    for places in (customers, sites, plants):
        given = [field for field in places.fields if field.required or field.column in places.keys]
        fields |= {field.name: places.column(field) for field in given}
    used = customers.keys | sites.keys
    plane, globe = bool(used & {"x", "y"}), bool(used & {"lat", "lon"})
    if plane and globe:
        faults.add("positions are given both as x, y and as lat, lon; use one kind throughout")
    elif plane or globe:
        axes = (("lon", 360), ("lat", 90)) if globe else (("x", LARGEST), ("y", LARGEST))
        for name, places in (("customer_xy", customers), ("site_xy", sites)):
            fields[name] = np.column_stack([places.numbers(key, low=-bound, high=bound) for key, bound in axes])
        if plants.keys & {"x", "y", "lat", "lon"}:
            fields["plant_xy"] = np.column_stack([plants.numbers(key, low=-bound, high=bound) for key, bound in axes])
        fields["geographic"] = globe
    elif plants.keys & {"x", "y", "lat", "lon"}:
        faults.add("the plants have positions, but the customers and sites have none")
    if data.get("plants") is not None:
        fields["plant_ids"] = plants.ids("id")
        fields["inbound"] = None if data.get("inbound") is None else _listed(inbound, fields)
    elif inbound.items:
        faults.add('"inbound" lists lanes, but "plants" is missing')
    listed = None if data.get("lanes") is None else _lanes(lanes, fields, located=plane or globe)
    faults.raise_any()
    return fields, listed


def _scenarios(given: Any, faults: Faults) -> Scenarios | None:
    """The network checks the values."""
    if not isinstance(given, Mapping) or given.get("demand") is None:
        faults.add('"scenarios" must be an object whose "demand" holds a list for each scenario')
        return None
    known = Scenarios.__dataclass_fields__
    _check_keys(given, known, "scenarios: ", faults)
    return Scenarios(**{key: value for key, value in given.items() if key in known and value is not None})


def _check_keys(item: Mapping[str, Any], known: Collection[str], place: str, faults: Faults) -> None:
    for key in item:
        if key not in known:
            hint = did_you_mean(str(key), known) or f" The keys are {', '.join(known)}."
            faults.add(f"{place}unknown key {quoted(key)}.{hint}")


class _List:
    """One of the lists of objects, read a key at a time."""

    def __init__(self, data: Mapping[str, Any], name: Table, fields: Sequence[Field], faults: Faults) -> None:
        self.name, self.fields, self.faults = name, fields, faults
        known = (*_KEYS[name], *(field.column for field in fields))
        self.items: Any = [] if name not in ("customers", "sites") and data.get(name) is None else data.get(name)
        if not isinstance(self.items, list | tuple) or not all(isinstance(item, dict) for item in self.items):
            faults.add(f'"{name}" is missing' if self.items is None else f'"{name}" must be a list of objects')
            self.items = []
        keys = set().union(*self.items)
        for key in sorted(keys.difference(known), key=str):
            first = next(index for index, item in enumerate(self.items) if key in item)
            _check_keys({key: None}, known, f"{name}[{first}]: ", faults)
            if faults.count > 20:  # each search above reads the whole list
                faults.raise_any()
        self.keys = {key for key in keys if any(item.get(key) is not None for item in self.items)}

    def fault(self, index: int, message: str) -> None:
        known = f" (id {quoted(self.items[index]['id'])})" if "id" in self.items[index] else ""
        self.faults.add(f"{self.name}[{index}]{known}: {message}")

    def values(self, key: str) -> list[Any]:
        return [item.get(key) for item in self.items]

    def column(self, field: Field) -> Any:
        if field.kind == "amount":
            return self.numbers(field.column, field.default)
        return [field.default if value is None else value for value in self.values(field.column)]

    def ids(self, key: str) -> list[str]:
        values = self.values(key)
        for index, value in enumerate(values):
            if type(value) not in (str, int) or value == "":
                self.fault(index, f"{key} is missing" if value is None else f"{key} must be text, not {quoted(value)}")
        return list(map(str, values))

    def numbers(self, key: str, default: float | None = None, *, low: float = 0, high: float = LARGEST) -> Floats:
        values = self.values(key)
        for index, value in enumerate(values):
            if value is None:
                values[index] = default
                if default is None:
                    self.fault(index, f"{key} is missing")
            elif key == "distance" and value == "unknown":
                values[index] = math.inf
            elif isinstance(value, bool) or not isinstance(value, int | float):
                self.fault(index, f"{key} must be a number, not {quoted(value)}")
                values[index] = 0
            elif not low <= value <= high:
                cause = "not be negative" if value < low == 0 else f"lie between {low:g} and {high:g}"
                self.fault(index, f"{key} is {quoted(value)}; it must {cause}")
                values[index] = 0
        return np.array(values, dtype=np.float64)


def _listed(lanes: _List, fields: Mapping[str, Any]) -> Inbound:
    """Read a list of lanes, from customers or from plants."""
    ends = []
    for kind in _KEYS[lanes.name]:
        index_of = {name: index for index, name in enumerate(fields[f"{kind}_ids"])}
        ends.append(np.array([index_of.get(name, -1) for name in lanes.ids(kind)], dtype=np.int64))
        for index in np.flatnonzero(ends[-1] < 0).tolist():
            if lanes.items[index].get(kind) is not None:
                lanes.fault(index, f"there is no {kind} with id {quoted(lanes.items[index][kind])}")
    for index, earlier in records.repeated_lanes(*ends):
        lanes.fault(index, f"this lane is already listed as {lanes.name}[{earlier}]")
    flags = lanes.values("allowed")
    for index, flag in enumerate(flags):
        if flag is not None and not isinstance(flag, bool):
            lanes.fault(index, f"allowed must be true or false, not {quoted(flag)}")
    allowed = np.array([flag is not False for flag in flags], dtype=np.bool_)
    amounts = {field.name: lanes.numbers(field.column, math.nan) for field in lanes.fields if field.kind == "amount"}
    return Inbound(ends[0], ends[1], allowed, amounts)


def _lanes(lanes: _List, fields: Mapping[str, Any], *, located: bool) -> Lanes:
    customer, site, allowed, columns = _listed(lanes, fields)
    amounts = dict(columns)
    distance, cost, emissions = map(amounts.pop, ("distance", "lane_cost", "lane_emissions"))
    listed = Lanes(customer, site, distance, cost, emissions, allowed, amounts)
    unknown = np.isinf(distance) if located or listed.priced_only else ~np.isfinite(distance)
    for index in np.flatnonzero(allowed & unknown).tolist():
        lanes.fault(index, "an allowed lane needs a distance")
    return listed
