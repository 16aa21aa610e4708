"""Read a file as text, within the size limits, and collect the faults found in it."""

import codecs
import os
import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError

MAX_BYTES = 512 * 2**20
MAX_ROWS = 5_000_000
MAX_CELLS = 60_000_000
MAX_FAULTS_SHOWN = 100

Note = Callable[[str], None]
"""Receives remarks on a file that was read, but perhaps not as its author meant."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages look like when read as Windows-1252: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[£¥][A-Za-zÀ-ÿ]{2}|[³¹¾¯¼¢¤¦¨¬±¶¸ƒ†‡ˆ‰˜Ÿ‹][A-Za-zÀ-ÿ]|[Ãâ][€‚¡-¿]|\ufffd"
)


class Faults:
    """What is wrong with an input, gathered so that one run reports all of it."""

    def __init__(self) -> None:
        self.shown: list[str] = []
        self.count = 0
        self.wants: list[tuple[Any, list[str]]] = []
        """Each table that lacks a column, with the fields that would do, so that advice can be given on it."""
        self._advice: dict[str, None] = {}

    def add(self, message: str) -> None:
        self.count += 1
        if len(self.shown) < MAX_FAULTS_SHOWN:
            self.shown.append(message)

    def advise(self, offer: str) -> None:
        """Keep a line of advice that mends several faults for the end of the list."""
        self._advice[offer] = None

    def raise_any(self) -> None:
        advice = "".join(self._advice)
        if self.count == 1:
            raise InputError(self.shown[0] + advice)
        if self.count:
            rest = [f"... and {self.count - len(self.shown):,} more"] if self.count > len(self.shown) else []
            raise InputError("\n  ".join(["the input has these faults:", *self.shown, *rest]) + advice)


def quoted(value: object) -> str:
    """Show a user's value in a message: escaped, and cut if long."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(texts: Iterable[str], count: int, most: int = 10) -> str:
    """Join the first of `count` texts, and count the rest."""
    return ", ".join(islice(texts, most)) + (f" and {count - most:,} more" if count > most else "")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest known word, or nothing if none is near."""
    by_case = {name.casefold(): name for name in known}
    close = get_close_matches(word[:100].casefold(), by_case, n=1)
    return f" Did you mean {quoted(by_case[close[0]])}?" if close else ""


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_BYTES:
            chunks, size = [], 0
            with path.open("rb") as file:  # a pipe has no size, so count as well
                while size <= MAX_BYTES and (chunk := file.read(2**20)):
                    chunks.append(chunk)
                    size += len(chunk)
            if size <= MAX_BYTES:
                return b"".join(chunks)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    raise InputError(f"{path} is past the limit of {MAX_BYTES >> 20} MB for one file")


def decode(data: bytes, source: str, encoding: str | None = None, note: Note | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16, UTF-8 or Windows-1252, whichever fits."""
    chosen = encoding_of(data, encoding)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding; examples are utf-8, cp1250 and shift_jis") from None
    except UnicodeError as error:
        if chosen:
            line = data[: getattr(error, "start", 0)].decode(chosen, errors="replace").count("\n") + 1
            raise InputError(f"{source}, line {line}: the text is not valid {chosen}; save the file as UTF-8") from None
        text = _western(data, source, note)
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def encoding_of(data: bytes, encoding: str | None = None) -> str | None:
    """Return the encoding that a byte-order mark shows, else the one given, else UTF-16 if the bytes look like it."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return marked or encoding or _unmarked_utf16(data[:2000])


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(data: bytes, source: str, note: Note | None) -> str:
    text = data.decode("cp1252", errors="replace")
    if b"\0" in data.rstrip(b"\0"):
        raise InputError(f"{source} is not a text file")
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"{source}, line {line}: the text is not UTF-8, and as Windows-1252 it reads {odd[0]!r}. Save the file as "
            "UTF-8, or name its code page with --encoding, such as cp1250, cp1251, cp1252 or shift_jis"
        )
    if note:
        note(f"{source} is not UTF-8 and was read as Windows-1252; if names look wrong, use --encoding")
    return text


def split_path(text: str) -> tuple[str, str]:
    """Split "haulage.xlsx!Road km" into the file and its part. A file's own name may hold a "!"."""
    ends = [at for at, letter in enumerate(text) if letter == "!" and os.path.isfile(text[:at])]
    return (text[: ends[0]], text[ends[0] + 1 :]) if ends and not os.path.exists(text) else (text, "")
