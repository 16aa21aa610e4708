"""results.jsonl: one line per finished run, appended so that a kill tears at most the last."""

import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from scnd_fast.errors import InputError
from scnd_fast.experiments import runs
from scnd_fast.experiments.runs import Row

_OPENING = json.dumps({"format": runs.FORMAT}).encode()[:-1]
_TYPES = {"input": str, "fingerprint": str, "parameters": dict, "repeat": int, "status": str}
_LOCK_SECONDS = 1.0  # the workers of a sweep that was killed may hold its lock for a moment
_NUMBERS = ("seconds", *runs.FIGURES)


class Journal:
    """The rows recorded so far, by run. Of two lines for one run, as after a retry, the later counts."""

    def __init__(self, path: Path, file: IO[bytes], fingerprints: Mapping[str, str]) -> None:
        self._path, self._file = path, file
        self.rows: dict[str, Row] = {}
        file.seek(0)
        *lines, tail = file.read().split(b"\n")
        whole = _is_json(tail)
        torn = not whole and _OPENING.startswith(tail.rstrip(b"\0")[: len(_OPENING)])
        for number, line in enumerate(lines if torn else [*lines, tail], start=1):
            if line.strip():
                row = self._parse(number, line)
                if fingerprints.get(row["input"], row["fingerprint"]) != row["fingerprint"]:
                    raise InputError(
                        f"{path}, line {number}: the input {row['input']!r} has changed since this result; "
                        "choose another folder, or delete that file to start again"
                    )
                self.rows[runs.identity(row["input"], row["parameters"], row["repeat"])] = row
        if torn:
            file.truncate(file.tell() - len(tail))
        elif whole:
            self._write(b"\n")

    def add(self, row: Row) -> None:
        self._write(json.dumps(row, allow_nan=False).encode() + b"\n")

    def _write(self, line: bytes) -> None:
        try:
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror or error}") from None

    def _parse(self, number: int, line: bytes) -> Row:
        row: Any = json.loads(line) if _is_json(line) else None
        ours = isinstance(row, dict) and row.get("format") == runs.FORMAT
        if ours and row.get("version") != runs.VERSION:
            raise InputError(f"{self._path}, line {number}: version {row.get('version')!r} needs a newer scnd-fast")
        if not (
            ours
            and all(isinstance(row.get(key), kind) for key, kind in _TYPES.items())
            and all(isinstance(row.get(key, ""), int | float | None) for key in _NUMBERS)
        ):
            raise InputError(f"{self._path}, line {number}: this is not the result of a run; delete the line to go on")
        return row


@contextmanager
def open_journal(path: Path, fingerprints: Mapping[str, str]) -> Iterator[Journal]:
    """Lock and read the file, refuse it if an input has changed, and drop a torn last line."""
    try:
        file = path.open("a+b", buffering=0)
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror or error}") from None
    with file, _lock(path):
        yield Journal(path, file, fingerprints)


def _lock(path: Path) -> ExitStack:
    """Take the system's lock on a file beside the journal. The end of a process releases it, even by a kill."""
    import filelock

    journal, held = path.resolve(), ExitStack()
    try:
        held.enter_context(filelock.FileLock(journal.with_name(f".{journal.name}.lock"), timeout=_LOCK_SECONDS))
    except filelock.Timeout:
        raise InputError(f"another sweep is writing to {path}") from None
    except (OSError, NotImplementedError):  # a file system without locks
        pass
    return held


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return False
    return True
