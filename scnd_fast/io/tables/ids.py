"""Match the labels in one table to the ids of another."""

import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from scnd_fast.io.source import did_you_mean, quoted
from scnd_fast.io.tables.grid import text_of

if TYPE_CHECKING:
    from scnd_fast.io.tables.table import Table


class Ids:
    """The ids of the customers or of the sites, and help for a label that is not among them."""

    def __init__(self, kind: str, ids: Sequence[str], table: "Table | None" = None) -> None:
        self.kind, self.ids, self.table = kind, ids, table
        self._index = {unicodedata.normalize("NFC", name): index for index, name in enumerate(ids)}
        self._index |= {name: index for index, name in enumerate(ids)}
        self._index.pop("", None)

    def index(self, label: str) -> int:
        """Return -1 if there is no such id. An accent matches whether it is composed or not."""
        return self._index.get(label, self._index.get(unicodedata.normalize("NFC", label), -1))

    def index_in_header(self, label: str) -> int:
        """Like any column name, an id in a header may be in another letter case, if only one id then fits."""
        index = self.index(label)
        return index if index >= 0 else self._any_case.get(label.casefold(), -1)

    def unknown(self, label: str) -> str:
        message = f"there is no {self.kind} with id {quoted(label)}."
        if padded := self._unpadded.get(label.lstrip("0")):
            return f"{message} There is {quoted(padded)}; a spreadsheet may have dropped leading zeros"
        if self.table is not None and (title := self._other_labels.get(label)):
            choice = quoted(f"{self.table.name}.id={title}")
            return f"{message} It is in their column {quoted(title)}; to match by that, give --column {choice}"
        return message + (did_you_mean(label, self.ids) if len(self.ids) <= 2000 else "")

    @cached_property
    def _any_case(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for index, name in enumerate(self.ids):
            found[name.casefold()] = -1 if name.casefold() in found or not name else index
        return found

    @cached_property
    def _unpadded(self) -> dict[str, str]:
        return {name.lstrip("0"): name for name in self.ids}

    @cached_property
    def _other_labels(self) -> dict[str, str]:
        table = self.table
        assert table is not None
        unused = [column for column in range(len(table.headers)) if column not in table.columns.values()]
        return {text_of(cell): table.headers[column] for column in unused[:50] for cell in table.cells(column)}
