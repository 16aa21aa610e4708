"""Flags that stand in a file, one to a line, which the command line names as `@study.flags`."""

import os
import shlex
from pathlib import Path

from scnd_fast.io.source import decode, read_bytes


def expanded(words: list[str]) -> list[str]:
    """Put each file's words in its place. A path with an @ stays, as does a flag's value that names no file."""
    result: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        may_be_value = before.startswith("--") and "=" not in before and not os.path.isfile(word[1:])
        if not word.startswith("@") or may_be_value or os.path.exists(word):
            result.append(word)
        else:
            lines = decode(read_bytes(Path(word[1:])), word[1:]).splitlines()
            result += [one for line in map(str.strip, lines) if not line.startswith("#") for one in _words(line)]
    return result


def _words(line: str) -> list[str]:
    """A value runs up to the next flag, so that quotes are optional. A backslash is a letter, as in a Windows path."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        parts = list(lexer)
    except ValueError:  # an apostrophe
        parts = line.split()
    words: list[str] = []
    for part in parts:
        if not words or part.startswith("--") or (words[-1].startswith("--") and "=" not in words[-1]):
            words.append(part)
        else:
            words[-1] += f" {part}"
    return words
