"""Files are written whole or not at all, and a file that is written again stays what it was."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from scnd_fast.errors import InputError

PathLike = str | os.PathLike[str]

_ACCESS_LIST = "system.posix_acl_access"


class _Move(NamedTuple):
    draft: Path
    target: Path
    name: Path  # as the user gave it, before links were followed


_waiting: ContextVar[list[_Move] | None] = ContextVar("waiting", default=None)


@contextmanager
def together() -> Iterator[None]:
    """The files that this block writes take their places all at once at its end, or none of them does."""
    moves: list[_Move] = []
    token = _waiting.set(moves)
    try:
        yield
        _move_all(moves)
    finally:
        _waiting.reset(token)
        for move in moves:
            _remove(move.draft)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it onto `path` if the block succeeds.

    A symbolic link is followed, and the file keeps its owner and permissions. A pipe or a device is written into.
    """
    target = Path(path)
    name = f".{secrets.token_hex(6)}{target.suffix}"
    try:
        try:
            before = target.stat()
        except FileNotFoundError:
            before = None
        special = before is not None and not stat.S_ISREG(before.st_mode)
        with _copied_into(target, name) if special else _renamed_onto(target, name, before) as draft:
            yield draft
    except OSError as error:
        raise _refusal(target, error) from None


def write_text(path: PathLike, text: str, *, encoding: str = "utf-8") -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding=encoding, errors="backslashreplace", newline="")


def writable_folder(path: PathLike) -> Path:
    """Create the folder if needed, and prove that a file can be written there."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f".{secrets.token_hex(6)}"
        probe.touch()
        probe.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"cannot write to the folder {folder}: {cause}") from None
    return folder


@contextmanager
def _renamed_onto(path: Path, name: str, before: os.stat_result | None) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    if before is not None and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.parent / name
    try:
        draft.touch(0o666 if before is None else 0o600, exist_ok=False)  # private data is never readable on the way
        yield draft
        if before is not None:
            _copy_permissions(target, before, draft)
        if (moves := _waiting.get()) is None:
            draft.replace(target)
        else:
            moves.append(_Move(draft, target, path))
    except BaseException:
        _remove(draft)
        raise


def _move_all(moves: list[_Move]) -> None:
    """A move can fail, as onto a file that a spreadsheet has open on Windows. The earlier files are then put back."""
    earlier = [draft.with_name(f"{draft.name}.old") for draft, _, _ in moves]
    try:
        for (draft, target, name), kept in zip(moves, earlier, strict=True):
            try:
                with suppress(FileNotFoundError):
                    target.replace(kept)
                draft.replace(target)
            except OSError as error:
                raise _refusal(name, error) from None
    except BaseException:
        for (draft, target, _), kept in reversed(list(zip(moves, earlier, strict=True))):
            with suppress(OSError):
                if kept.exists():
                    kept.replace(target)
                elif not draft.exists():
                    target.unlink()
        raise
    for kept in earlier:
        _remove(kept)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _refusal(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror or error}")


@contextmanager
def _copied_into(target: Path, name: str) -> Iterator[Path]:
    import shutil
    import tempfile

    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    with tempfile.TemporaryDirectory(prefix="scnd-fast-") as folder:
        yield (draft := Path(folder, name))
        with draft.open("rb") as source, target.open("wb") as sink:
            shutil.copyfileobj(source, sink)


def _copy_permissions(source: Path, before: os.stat_result, draft: Path) -> None:
    """Copy as much as this user and this file system allow, and give nobody more than they had."""
    mode = stat.S_IMODE(before.st_mode)
    if hasattr(os, "chown"):
        for owner in ((-1, before.st_gid), (before.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, *owner)
        if draft.stat().st_gid != before.st_gid:
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.removexattr(draft, _ACCESS_LIST)  # inherited from the folder
        with suppress(OSError):
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(source, _ACCESS_LIST))
    with suppress(OSError):
        draft.chmod(mode)
