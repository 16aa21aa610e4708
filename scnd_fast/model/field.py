"""How a field of a network is declared. `Instance`, files, flags and sweeps all read these declarations."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks, labels
from scnd_fast.model.checks import Axes, Floats, frozen
from scnd_fast.model.lanes import LaneTable

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

Table = Literal["settings", "customers", "sites", "lanes", "plants", "inbound"]
Kind = Literal["amount", "count", "text", "word", "switch", "names"]


@dataclass(frozen=True)
class Field:
    """One value for the network, or one for each customer, site or lane.

    Attributes:
        name: the argument and attribute of `Instance`. A dotted name leads into one, as "limits.cost" does.
        column: its name in files and flags; by default `name`.
        synonyms: other headers for it, in lower case and without spaces or punctuation.
        default: what a blank or a missing value stands for.
        unlimited: it may be `inf`. An unlimited setting reads back as `None`.
        least: the least value of a count.
        words: the values of a word.
        flag: the placeholder of its flag, such as "AMOUNT"; `None` for no flag.
        version: the first file format that has it. From version 2 on, a field left at its default reads back as
            `None`, or as its default if it is a setting.
        check: takes a value and the network, whose earlier fields are set, in place of the check for its kind.
    """

    name: str
    table: Table
    help: str
    kind: Kind = "amount"
    column: str = ""
    synonyms: tuple[str, ...] = ()
    default: Any = None
    required: bool = False
    unlimited: bool = False
    least: int = 0
    words: tuple[str, ...] = ()
    flag: str | None = None
    version: int = 2
    check: Callable[[Any, "Instance"], Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "column", self.column or self.name)

    def checked(self, value: Any, network: "Instance") -> Any:
        """Return what the network stores for the value that a caller gave, or say what is wrong with it."""
        if self.check is not None:
            return self.check(value, network)
        if self.table == "settings":
            return self.checked_setting(value)
        if value is None and not self.required and (self.version > 1 or self.table == "lanes"):
            return None
        stored = self.checked_column(value, network.axes(self.table))
        return None if self.version > 1 and self._is_default(stored) else stored

    def checked_setting(self, value: Any) -> Any:
        """Check one value. It needs no network, so that a sweep can check its grid first."""
        if value is None:
            return self.default
        if self.kind == "count":
            return checks.count(self.column, value, least=self.least)
        if self.kind == "amount":
            amount = checks.amount(self.column, value, may_be_infinite=self.unlimited)
            return None if amount == math.inf else amount
        if self.kind == "word":
            return checks.choice(self.column, value, self.words)
        if self.kind == "switch" and not isinstance(value, bool | np.bool_):
            raise InputError(f"{self.column} must be true or false, not {value!r}")
        return bool(value) if self.kind == "switch" else str(value)

    def checked_column(self, values: Any, axes: Axes, name: str = "") -> Any:
        """Check a value for each customer, site or lane. Messages call them `name`, if one is given."""
        if self.table == "lanes":
            return _lane_amounts(self.name, values, axes)
        values = labels.in_order(name or self.name, values, axes)
        if self.kind in ("text", "word"):
            return self._texts(values, axes)
        if self.unlimited and isinstance(values, list | tuple):
            values = [self.default if value is None else value for value in values]
        values = self.default if values is None and not self.required else values
        return checks.amounts(name or self.name, values, axes, may_be_infinite=self.unlimited)

    def in_files(self, settings: Mapping[str, Any]) -> Iterator["Field"]:
        """Yield the settings and columns that hold this field in a file with these settings."""
        yield self

    def folded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return this field's argument of `Instance`, if any, from the values of its `in_files` by their names."""
        return {self.name: values[self.name]} if self.name in values else {}

    def changed(self, argument: Any, value: Any) -> Any:
        """Return the argument of `Instance` that holds this field, with the field set to `value`."""
        owner, *steps = self.name.split(".")
        if steps and argument is None:
            raise InputError(f"{self.column} is set, but the network has no {owner}")
        return _with_part(argument, steps, value)

    def value_in(self, network: "Instance") -> Any:
        """A lane field comes as the network holds it, which may be a `LaneTable`."""
        value: Any = network.lanes if self.table == "lanes" and "." not in self.name else network
        for step in self.name.split("."):
            value = value.get(step) if isinstance(value, Mapping) else getattr(value, step, None)
        return value

    def is_set(self, network: "Instance") -> bool:
        """Whether the network departs from the default."""
        return not self._is_default(self.value_in(network))

    def _is_default(self, value: Any) -> bool:
        if value is None or self.default is None:
            return value is None or (isinstance(value, tuple) and all(item is None for item in value))
        return bool(np.all(np.asarray(value) == self.default))

    def _texts(self, values: Any, axes: Axes) -> tuple[str | None, ...]:
        ((kind, ids),) = axes
        if values is None:
            return (self.default,) * len(ids)
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or len(values) != len(ids):
            raise InputError(f"{self.name} needs a list with one word for each of the {len(ids)} {kind}s")
        if self.kind == "text":
            return tuple(self.default if _is_blank(value) else str(value) for value in values)
        return tuple(
            checks.choice(f"{self.name} of {kind} {owner!r}", word, self.words)
            for owner, word in zip(ids, values, strict=True)
        )


@dataclass(frozen=True)
class Family(Field):
    """Records under names of the user's choice, such as `extra={"risk": Terms(...)}`.

    In files, one setting lists the names, and each part of each record has a column or a setting of its own.

    Attributes:
        record: the class of a record. It takes its parts as keywords.
        parts: the record's fields. In a `column`, "{}" stands for the record's name.
    """

    kind: Kind = "names"
    record: type = dict
    parts: tuple[Field, ...] = ()

    def checked(self, value: Any, network: "Instance") -> Mapping[str, Any]:
        if value is not None and not isinstance(value, Mapping):
            raise InputError(f"{self.name} must map names to sf.{self.record.__name__}, not {value!r}")
        records = {}
        for name, record in (value or {}).items():
            if not isinstance(record, self.record):
                raise InputError(f"{self.name}[{name!r}] must be an sf.{self.record.__name__}, not {record!r}")
            parts = {}
            for part, member in zip(self.parts, self._members(self._name(name)), strict=True):
                member, given = replace(member, name=member.column, version=1), getattr(record, part.name)
                parts[part.name] = member.checked(given, network)
            records[name] = self.record(**parts)
        return MappingProxyType(records if self.check is None or not records else self.check(records, network))

    def names_in(self, settings: Mapping[str, Any]) -> list[str]:
        """Return the names that a file's settings list: as a list, or as text with commas between."""
        listed = settings.get(self.column, settings.get(self.name)) or ()
        if isinstance(listed, str):
            listed = listed.replace(",", " ").replace(";", " ").split()
        if not isinstance(listed, list | tuple | Mapping):
            raise InputError(f"{self.column} must be a list of names, not {listed!r}")
        return list(dict.fromkeys(map(self._name, listed)))

    def in_files(self, settings: Mapping[str, Any]) -> Iterator[Field]:
        yield self
        for name in self.names_in(settings):
            yield from self._members(name)

    def folded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        if isinstance(values.get(self.name), Mapping):
            return {self.name: values[self.name]}
        records = {}
        for name in self.names_in(values):
            members = list(zip(self.parts, self._members(name), strict=True))
            given = {part.name: values[member.name] for part, member in members if member.name in values}
            lacking = [member.column for part, member in members if part.required and part.name not in given]
            if lacking or not given:
                wanted = " and ".join(lacking) or "one of " + ", ".join(member.column for _, member in members)
                raise InputError(f"{self.column} lists {name!r}, which needs {wanted}")
            records[name] = self.record(**given)
        return {self.name: records} if records else {}

    def changed(self, argument: Any, value: Any) -> Any:
        """Names pick among the network's records. There is no table to read others from."""
        if value is None or isinstance(value, Mapping):
            return value
        names = self.names_in({self.name: value})
        self.folded({self.name: [name for name in names if name not in argument]})
        return {name: argument[name] for name in names}

    def value_in(self, network: "Instance") -> list[str] | None:
        return list(getattr(network, self.name)) or None

    def _name(self, name: Any) -> str:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{self.column} holds {name!r}; a name is letters, digits and _, and starts with a letter")
        return name

    def _members(self, name: str) -> list[Field]:
        return [
            replace(part, name=f"{self.name}.{name}.{part.name}", column=part.column.format(name))
            for part in self.parts
        ]


def _with_part(whole: Any, steps: list[str], value: Any) -> Any:
    if not steps:
        return value
    if isinstance(whole, Mapping):
        return {**whole, steps[0]: _with_part(whole.get(steps[0]), steps[1:], value)}
    return replace(whole, **{steps[0]: _with_part(getattr(whole, steps[0]), steps[1:], value)})


def _is_blank(value: Any) -> bool:
    """A data frame holds NaN for a blank text."""
    return value is None or (isinstance(value, float) and math.isnan(value)) or not str(value).strip()


def _lane_amounts(name: str, values: Any, lanes: Axes) -> Floats | LaneTable | None:
    """Return `None` if no lane has its own value, a plain array if all do, and a masked array otherwise."""
    if isinstance(values, LaneTable):
        return values.checked(name, lanes)
    if labels.is_labelled(values):
        values = labels.in_order(name, values, lanes, np.ma.masked_all([len(ids) for _, ids in lanes]))
    if not np.ma.isMaskedArray(values):
        return checks.amounts(name, values, lanes)
    mask, filled = frozen(np.ma.getmaskarray(values).copy()), checks.amounts(name, values.filled(0), lanes)
    if mask.all():
        return None
    return np.ma.MaskedArray(filled, mask, copy=False) if mask.any() else filled
