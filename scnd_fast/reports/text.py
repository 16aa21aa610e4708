"""Plain text that lines up in a terminal and cannot control it."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

WIDTH = 80

# Control characters, line separators, marks that reorder text, and what UTF-8 or XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMERIC = re.compile(r"[-+<>]?\d[\d,.]*(e[-+]?\d+)?( ?(%|x|×|s|ms))?|[-+]?inf%?|-|n/a|best|")


def printable(text: Any) -> str:
    """Return the text with each control character written as its escape, such as `\\x1b`."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def width(text: str) -> int:
    """Return the number of terminal columns that the text takes."""
    if text.isascii():
        return len(text)
    visible = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in visible)


def shortened(text: str, columns: int) -> str:
    """Cut the text to a width, marking the cut."""
    if width(text) <= columns:
        return text
    text = text[:columns]
    while text and width(text) > columns - 3:
        text = text[:-1]
    return f"{text}..."


def table(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], *, align: str | None = None, units: Sequence[str] = ()
) -> str:
    """Lay out rows under a header and a rule. Columns of numbers go to the right, others to the left.

    Args:
        align: "<" or ">" for each column, to decide otherwise.
        units: a second line for the header, shown if any column has one.
    """
    heads = [header, units] if any(units) else [header]
    lines = [[_cell(value) for value in row] for row in (*heads, *rows)]
    columns = list(zip(*lines, strict=True))
    widths = [max(map(width, column)) for column in columns]
    sides = align or "".join(">" if all(map(_NUMERIC.fullmatch, column[len(heads) :])) else "<" for column in columns)
    lines.insert(len(heads), ["-" * size if title else "" for size, title in zip(widths, lines[0], strict=True)])
    return "\n".join("  ".join(map(_padded, line, widths, sides)).rstrip() for line in lines)


def paragraph(text: str, *, indent: str = "") -> str:
    """Wrap a sentence or two for a terminal."""
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def number(value: float | None, *, like: float | None = None, digits: int = 6) -> str:
    """Write about this many significant digits, with the decimals that suit `like`, so that a column lines up."""
    if value is None or math.isnan(value):
        return "-"
    size = abs(value if like is None else like)
    if size == 0 or not 1e-4 <= size < 1e12:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    return text.rstrip("0").rstrip(".") if like is None and "." in text else text


def percent(share: float | None, *, signed: bool = False) -> str:
    """Write a share as a percentage; a small one keeps enough decimals to differ from 0."""
    if share is None or not math.isfinite(share):
        return "n/a"
    size = abs(share)
    decimals = 0 if size >= 10 or size == 0 else 2 if size < 0.001 else 1
    return f"{share:{'+' if signed and share else ''}.{decimals}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cell(value: Any) -> str:
    return number(value) if value is None or isinstance(value, float) else printable(value)


def _padded(text: str, size: int, side: str) -> str:
    padding = " " * (size - width(text))
    return padding + text if side == ">" else text + padding
