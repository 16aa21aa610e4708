"""Match the labels in one table to the ids of another."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import count

from scnd_fast.io.source import did_you_mean, listed, quoted


def _plain(label: str) -> str:
    """An accent may be composed or not, and a data frame with a gap in a column writes 7 as 7.0."""
    return label[:-2] if label.endswith(".0") and label[:-2].isdigit() else unicodedata.normalize("NFC", label)


class Ids:
    """The ids of the customers or of the sites, and help for a label that is not among them.

    `aliases` returns what other columns call the same places, each with the advice to match by that column.
    """

    def __init__(self, kind: str, ids: Sequence[str], aliases: Callable[[], Mapping[str, str]] = dict) -> None:
        self.kind, self.ids, self._find_aliases = kind, ids, aliases
        self._index = dict(zip(ids, count()))
        self._index.pop("", None)

    def index(self, label: str) -> int:
        """Return -1 if there is no such id."""
        index = self._index.get(label)
        return self._any_spelling.get(_plain(label), -1) if index is None else index

    def index_in_header(self, label: str) -> int:
        """Like any column name, an id in a header may be in another letter case, if only one id then fits."""
        index = self.index(label)
        return index if index >= 0 else self._any_case.get(label.casefold(), -1)

    def unknown(self, label: str) -> str:
        message = f"there is no {self.kind} with id {quoted(label)}."
        if padded := self._unpadded.get(label.lstrip("0")):
            return f"{message} There is {quoted(padded)}; a spreadsheet may have dropped leading zeros"
        if advice := self.aliases.get(label):
            return f"{message} {advice}"
        return message + (did_you_mean(label, self.ids) if len(self.ids) <= 2000 else "")

    def mismatch(self, where: str, label: str) -> str:
        """Say that none of a table's labels, of which this is one, is an id."""
        both = f"{quoted(label)} is one of them, while the {self.kind}s have ids such as {quoted(self.ids[0])}"
        return f"none of the ids {where} is a {self.kind}'s: {both}; {self.unknown(label)}"

    def skipped(self, source: str, labels: Sequence[str]) -> str:
        distinct = list(dict.fromkeys(labels))
        return f"{source}: skipped what belongs to no {self.kind}: {listed(map(quoted, distinct), len(distinct))}"

    @cached_property
    def _any_spelling(self) -> dict[str, int]:
        return {_plain(name): index for name, index in self._index.items()} | self._index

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
    def aliases(self) -> Mapping[str, str]:
        return self._find_aliases()
