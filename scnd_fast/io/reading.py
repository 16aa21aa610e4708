"""The choices that settle how a table is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scnd_fast.errors import InputError
from scnd_fast.io.source import Note


@dataclass(frozen=True)
class Reading:
    """`columns`, `decimal` and `encoding` are the options of `load`; `note` receives remarks."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    note: Note = lambda remark: None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if not isinstance(self.columns, Mapping):
            raise InputError(f"columns must map fields to headers, as in {{'demand': 'Tonnes'}}, not {self.columns!r}")
