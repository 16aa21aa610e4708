"""The choices that settle how tables are read, and advice on which to make."""

import math
import numbers
import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.source import Note
from scnd_fast.model import checks

_FLAGS = {"columns": "column", "tables": "table", "resources": "resource"}
_MAPPINGS = {
    "columns": "fields to headers, as in {'demand': 'Tonnes'}",
    "tables": "tables to sheets or files, as in {'lanes': 'Road km'}",
    "max_lane": "columns of the lanes to numbers, as in {'hours': 1.5}",
    "only": "columns of tables to values, as in {'lanes.mode': 'road'}",
    "skip_rows": "tables to lists of row numbers, as in {'customers': [42]}",
}
TABLE_OPTIONS = (*_MAPPINGS, "matrix", "sum_rows", "skip_unknown", "fill_down", "candidates", "no_lane", "in_order")
"""The choices that mean something for tables only."""


def _ignore(remark: str) -> None:
    pass


@dataclass(frozen=True)
class Reading:
    """The options of `load`, and who hears about the reading.

    Attributes:
        tell: receives a line on what became of a table, unless that goes without saying.
        note: receives remarks.
        warn: receives the reasons to think that the network is not the one meant.
        in_python: advice gives keywords beside its flags.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    tables: Mapping[str, Any] = field(default_factory=dict)
    matrix: str | None = None
    sum_rows: bool = False
    max_lane: Mapping[str, float] = field(default_factory=dict)
    skip_rows: Mapping[str, Collection[int]] = field(default_factory=dict)
    skip_unknown: bool = False
    fill_down: bool = False
    candidates: int | None = None
    only: Mapping[str, Any] = field(default_factory=dict)
    no_lane: str = ""
    in_order: bool = False
    tell: Note = _ignore
    note: Note = _ignore
    warn: Note = _ignore
    in_python: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.candidates is not None:
            object.__setattr__(self, "candidates", checks.count("candidates", self.candidates))
        if not isinstance(self.no_lane, str):
            raise InputError(f"no_lane must be words with commas between, such as 'x,n/a', not {self.no_lane!r}")
        for option, form in _MAPPINGS.items():
            given = getattr(self, option)
            if not isinstance(given, Mapping) or not all(_fits(option, value) for value in given.values()):
                raise InputError(f"{option} must map {form}, not {given!r}")

    @property
    def no_lane_words(self) -> list[str]:
        return [word.strip().casefold() for word in self.no_lane.split(",") if word.strip()]

    @property
    def table_names(self) -> list[str]:
        return [one for choice in self.tables.values() for one in several(choice) if isinstance(one, str)]

    def offer(self, condition: str, **options: Any) -> str:
        """Return a line of advice that ends in the flags to copy. `options` are keywords of `load`."""
        flags = " ".join(flag for option, value in options.items() for flag in _flags(option, value))
        keywords = ", ".join(f"{option}={value!r}" for option, value in options.items() if value != {})
        return f"\n    {condition}, give {flags}" + (f"  (in Python: {keywords})" if self.in_python else "")

    def refuse_table_options(self, source: object) -> None:
        for option in TABLE_OPTIONS:
            if getattr(self, option):
                cause = "has sites of its own" if option == "candidates" else "has no columns to map"
                raise InputError(f"{source} {cause}; {_flag(option)} is for CSV files and workbooks")


def several(choice: Any) -> list[Any]:
    """Return the tables that a choice names: none, one, or a list of them. A list of dicts is one table."""
    if isinstance(choice, list | tuple) and choice and not any(isinstance(one, Mapping) for one in choice):
        return list(choice)
    return [] if choice is None or (isinstance(choice, str) and not choice) else [choice]


def _fits(option: str, value: Any) -> bool:
    if option == "max_lane":
        return isinstance(value, numbers.Real) and not math.isnan(value)
    if option == "skip_rows":
        return isinstance(value, Collection) and all(isinstance(row, numbers.Integral) for row in value)
    return True


def _flag(option: str) -> str:
    return f"--{_FLAGS.get(option, option).replace('_', '-')}"


def _flags(option: str, value: Any) -> list[str]:
    if value is True:
        return [_flag(option)]
    if isinstance(value, Mapping):
        return [f"{_flag(option)} {_typed(key)}={_typed(item)}" for key, item in value.items()]
    return [f"{_flag(option)} {_typed(value)}"]


def _typed(value: Any) -> str:
    """Quote for a shell. Double quotes, where they suffice, work on Windows too."""
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    if re.fullmatch(r"[\w.,#/+-]*", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
