"""Numbers written as text, with a decimal point or a decimal comma.

Each text is read both ways. One that can be read only one way is evidence of its author's habit, and that
evidence settles the texts, such as "1,234", that can be read both ways.
"""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.io.cells import unescape
from scnd_fast.io.source import quoted
from scnd_fast.io.tables.cells.grid import Unreadable, text_of
from scnd_fast.model.checks import LARGEST, Floats

CURRENCIES = "$€£¥₹"
_MARKS = {".": "point", ",": "comma"}
_SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c\u00a0\u202f\u2009\u2019", "--.,   '")
_ACCOUNTING = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")
_COMPASS = re.compile(r"([\d.,]+) ?°? ?([NSEW]?)", re.IGNORECASE)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"(?!0)\d{{1,3}}(?P<gap>[{group} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|(?!0)\d{1,2}(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"[+-]?(?=[{mark}]?\d)(?:\d*|{grouped}{lakhs})(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


class Numeral(NamedTuple):
    """The value with a decimal point, and with a decimal comma; `None` where it cannot be read that way."""

    point: float | None
    comma: float | None

    @property
    def mark(self) -> str | None:
        """The decimal mark that this numeral is evidence of."""
        return None if (self.point is None) == (self.comma is None) else "." if self.comma is None else ","

    @property
    def ambiguous(self) -> bool:
        return self.point != self.comma and self.mark is None


def parse(cell: str, *, degrees: bool = False) -> Numeral:
    """An angle may end in ° and a compass letter, and has no thousands."""
    text = unescape(cell)
    text = (text if text.isascii() else text.translate(_SIGNS)).strip(CURRENCIES + " ")
    if text.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(text)):
        text = f"-{negative[1] or negative[2]}"
    if degrees and (angle := _COMPASS.fullmatch(text)):
        text = ("-" if angle[2].upper() in ("S", "W") else "") + angle[1]
    text = text.removesuffix("°") if degrees else text
    numeral = Numeral(
        float(text.translate(_FROM_POINT)) if _POINT.fullmatch(text) else None,
        float(text.translate(_FROM_COMMA)) if _COMMA.fullmatch(text) else None,
    )
    if degrees and numeral.ambiguous:
        return Numeral(numeral.point, None) if "." in text else Numeral(None, numeral.comma)
    return numeral


def is_number(cell: Any) -> bool:
    """The cell holds a number, or text that can be read as one."""
    if isinstance(cell, str):
        return len(cell) < 100 and parse(cell, degrees=True) != (None, None)
    return not isinstance(cell, Unreadable | bool)


def parse_plain(cells: Sequence[Any], mark: str | None, *, dot_is_decimal: bool) -> Floats | None:
    """Convert a column at once if it has no grouping and its decimal mark is beyond doubt. Blanks become NaN.

    `mark` is the one that the caller chose, if any.
    """
    kinds = set(map(type, cells))
    try:
        if kinds == {str}:
            joined = " ".join(cells)
            own = "," if "," in joined else "."
            if own == "," and "." not in joined:
                cells = [cell.replace(",", ".") for cell in cells]
                joined = joined.replace(",", ".")
            elif own == ",":
                return None
            certain = mark == own or (mark is None and own == "." and dot_is_decimal) or "." not in joined
            if _NOT_PLAIN.search(joined) or not (certain or (mark is None and re.search(r"\.(?!\d{3}\b)", joined))):
                return None
        elif not kinds <= {float, int, str} or any(cell for cell in cells if type(cell) is str):
            return None
        filled = [cell if cell != "" else np.nan for cell in cells] if "" in cells else cells
        return np.fromiter(map(float, filled), np.float64, len(cells))
    except (ValueError, OverflowError):
        return None


def settle(text: str, numeral: Numeral, mark: str | None, infinite: Sequence[str]) -> float | str:
    """Return the value of a text, or the cause why it has none."""
    if not text.strip():
        return math.nan
    if text_of(text).casefold() in infinite:
        return math.inf
    if mark is None and numeral.ambiguous:
        return (
            f"{quoted(text)} is ambiguous: {numeral.point:.10g} with a decimal point, {numeral.comma:.10g} with a "
            "decimal comma; give --decimal . or --decimal ,"
        )
    value = numeral.comma if mark == "," else numeral.point
    if value is not None:
        return value
    if numeral.mark and mark:
        return f"{quoted(text)} is not a number with a decimal {_MARKS[mark]}, which this column is read with"
    return f"{quoted(text)} is not a number"


def number_in(cell: Any) -> float | str:
    """Return the value of a cell that is not text, or the cause why it has none."""
    if isinstance(cell, Unreadable):
        return cell.cause
    if isinstance(cell, bool):
        return f"{cell} is not a number"
    return float(cell) if isinstance(cell, float) or abs(cell) <= LARGEST else "the number is too large"


def without_percent(cells: list[Any]) -> tuple[list[Any], list[int]]:
    """A spreadsheet saves 0.25 as 25% if it shows it so. Return the cells without that sign, and their divisors."""
    divisors = [100 if isinstance(cell, str) and cell.strip().endswith("%") else 1 for cell in cells]
    return [cell.strip()[:-1] if by > 1 else cell for cell, by in zip(cells, divisors, strict=True)], divisors
