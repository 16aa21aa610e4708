"""Who is told when kernels compile, and how long that has taken. Importing this does not import Numba."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

listeners: list[Callable[[], None]] = []
"""Each is called whenever a kernel is missing from the cache and has to be compiled."""

_depth = 0
_spent: tuple[float, float | None] = (0.0, None)  # finished seconds, and the start of the running compilation


def seconds() -> float:
    """Return the time that this process has spent compiling or loading kernels. Time limits leave it out."""
    finished, since = _spent
    return finished if since is None else finished + time.perf_counter() - since


@contextmanager
def timed() -> Iterator[None]:
    """Count the enclosed time as compilation. The caller holds Numba's compiler lock."""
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
