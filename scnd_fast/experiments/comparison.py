"""What `cases` returns."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from scnd_fast.io.files import PathLike
from scnd_fast.model import checks
from scnd_fast.model.what_if import WhatIf
from scnd_fast.reports import case_tables, notebook, terminal
from scnd_fast.reports.case_files import write_cases
from scnd_fast.reports.case_summary import case_blocks


class Comparison(Mapping[str, WhatIf]):
    """The cases by name, with "base" first.

    Attributes:
        resumed: how many of them were already in the folder.
    """

    def __init__(self, cases: Iterable[WhatIf], *, resumed: int = 0) -> None:
        self._cases = {case.name: case for case in cases}
        self.resumed = resumed

    def records(self, table: str = "comparison") -> list[dict[str, Any]]:
        """Return the rows of "comparison" or "sites", with a column per case, or of "cases", with a row for each."""
        return case_tables.TABLES[checks.choice("table", table, case_tables.TABLES)](list(self.values()))

    def write(self, folder: PathLike) -> list[Path]:
        """Write the two tables, the workbook and the report into a folder, and return their paths."""
        return write_cases(list(self.values()), folder)

    def __getitem__(self, name: str) -> WhatIf:
        return self._cases[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)

    def __repr__(self) -> str:
        return f"Comparison({', '.join(map(repr, self))})"

    def __str__(self) -> str:
        return terminal.render(case_blocks(list(self.values())))

    def _repr_html_(self) -> str:
        return notebook.render(case_blocks(list(self.values())))
