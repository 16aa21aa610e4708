"""Who is told when kernels compile, and how long that has taken. Importing this does not import Numba."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class SettingError(ValueError):
    """An environment variable asks for code that this machine cannot run."""


class Progress(NamedTuple):
    done: int
    total: int
    cache_error: str | None  # why compiled code could not be kept for later runs


listeners: list[Callable[[], None]] = []
"""Each is called whenever a kernel is missing from the cache and has to be compiled."""
watchers: list[Callable[[Progress], None]] = []
"""Each is called when a batch of kernels starts to compile, and after each kernel."""

_depth = 0
_spent: tuple[float, float | None] = (0.0, None)  # finished seconds, and the start of the running compilation


def seconds() -> float:
    """Return the time that this process has spent compiling or loading kernels. Time limits leave it out."""
    finished, since = _spent
    return finished if since is None else finished + time.perf_counter() - since


def report(progress: Progress) -> None:
    for watcher in watchers:
        watcher(progress)


@contextmanager
def timed() -> Iterator[None]:
    """Count the enclosed time as compilation. The caller holds a lock."""
    global _depth, _spent
    if _depth == 0:
        _spent = (_spent[0], time.perf_counter())
    _depth += 1
    try:
        yield
    finally:
        _depth -= 1
        if _depth == 0:
            _spent = (seconds(), None)


def _stop_clock() -> None:
    global _depth, _spent
    _depth, _spent = 0, (seconds(), None)


if hasattr(os, "register_at_fork"):  # the thread that compiles does not exist in the child
    os.register_at_fork(after_in_child=_stop_clock)
