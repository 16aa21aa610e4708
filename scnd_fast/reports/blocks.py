"""The pieces of a summary, before they are laid out as text or HTML."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """Formatted cells, with "<" or ">" and perhaps a unit for each column."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    units: Sequence[str] = ()


class Alternatives(NamedTuple):
    """The same facts in several ways, the best first. A terminal takes the first whose tables fit."""

    ways: Sequence[Sequence[str | Table]]


Block = str | Table | Alternatives
