"""Columns of numbers, read with the decimal mark that the caller, the column or the whole table shows."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.model.checks import Floats


@dataclass
class Decimals:
    """The evidence of one table: its `numeric` columns, of which some hold `angles`, and the caller's `choice`."""

    grid: Grid
    cells: Callable[[int], list[Any]]
    numeric: Sequence[int]
    angles: Collection[int | None]
    choice: str | None

    def plain(self, cells: list[Any]) -> Floats | None:
        """Convert a column at once, if nothing in it is in doubt."""
        return numerals.parse_plain(cells, self.choice, dot_is_decimal=self._plain_dots)

    def each(self, cells: list[Any], degrees: bool, infinite: Sequence[str]) -> list[float | str]:
        """Return the value of each cell, or the cause why it has none."""
        texts = Counter(cell for cell in cells if isinstance(cell, str))
        parsed = {text: numerals.parse(text, degrees=degrees) for text in texts}
        votes = Counter(numeral.mark for numeral in parsed.values() if numeral.mark)
        mark = votes.most_common(1)[0][0] if votes else None
        if any(numeral.ambiguous for numeral in parsed.values()):
            mark = self.choice or mark or self._table_mark or ("." if self._plain_dots else None)
        elif len(votes) > 1:
            mark = self.choice or mark
        outcome = {text: numerals.settle(text, numeral, mark, infinite) for text, numeral in parsed.items()}
        joined = "".join(texts)
        if len(signs := [sign for sign in numerals.CURRENCIES if sign in joined]) > 1:
            outcome |= {text: f"the column mixes {' and '.join(signs)}" for text in texts if signs[-1] in text}
        return [outcome[cell] if isinstance(cell, str) else numerals.number_in(cell) for cell in cells]

    @cached_property
    def _plain_dots(self) -> bool:
        """No number in the table could make "1.234" anything but a decimal."""
        cells = (cell for column in self.numeric for cell in self.cells(column) if isinstance(cell, str))
        return self.grid.dot_is_decimal and not (self.grid.may_hold_commas and "," in "".join(cells))

    @cached_property
    def _table_mark(self) -> str | None:
        """The decimal mark that the numbers agree on. Degrees are often pasted in with points, so those say little."""
        marks: set[str | None] = set()
        for column in self.numeric:
            degrees = column in self.angles
            texts = {cell for cell in self.cells(column) if isinstance(cell, str)}
            found = {numerals.parse(text, degrees=degrees).mark for text in texts}
            marks |= found - {"."} if degrees and not self.grid.dot_is_decimal else found
        marks.discard(None)
        return marks.pop() if len(marks) == 1 else None
