"""Text in a cell stays text: the one escape that writers add and readers remove.

A spreadsheet runs a CSV cell that starts like a formula, and our readers trim cells and refuse a row named
"Total". A leading apostrophe, the spreadsheets' own mark for text, prevents all three.
"""

import re
from collections.abc import Sequence
from typing import Any

_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe)?|totaal|totale|somme|suma|razem|итого|合计|合計)"
    r"(?: (?:demand|capacity|general|général))?\s*:?",
    re.IGNORECASE,
)


class Verbatim(str):
    """Text that is written with the escape even where a spreadsheet would not need it."""


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def plain_labels(cells: Sequence[Any]) -> list[str] | None:
    """Trim a whole column at once, if it is text with no blank, total or escape."""
    if set(map(type, cells)) != {str}:
        return None
    labels = list(map(str.strip, cells))
    distinct = set(labels)
    starts = "\n" + "\n".join(distinct)
    is_plain = "" not in distinct and "\n'" not in starts and "\n=" not in starts
    return labels if is_plain and not any(map(_TOTAL.fullmatch, distinct)) else None


def needs_escape(text: str) -> bool:
    core = text.lstrip("'")
    return isinstance(text, Verbatim) or core.startswith(("=", "+", "-", "@")) or core != core.strip()


def escape(text: str) -> str:
    """Return the cell that reads as this id."""
    return f"'{text}" if needs_escape(text) or is_total(text.lstrip("'")) else text


def is_escaped(cell: str) -> bool:
    return cell.startswith("'") and (needs_escape(cell[1:]) or is_total(cell.lstrip("'")))


def unescape(cell: str) -> str:
    """Return the text that a cell stands for, trimmed unless it is escaped."""
    if is_escaped(cell):
        return cell[1:]
    text = cell.strip()
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text
