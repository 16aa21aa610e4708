"""Keeps processes that share a cache, such as the workers of a sweep, from all compiling the same kernels.

A claim is a POSIX lock on one byte of a file. It ends with its process, and a forked child does not inherit it.
Claims only save time: where locks do not work, every claim succeeds.
"""

import errno
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from scnd_kernels.compiler.store import cache_folder


@contextmanager
def claimed(fingerprints: list[str]) -> Iterator[list[str]]:
    """Claim and yield those of the kernels that no other process is compiling."""
    with ExitStack() as stack:
        file = None
        with suppress(OSError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            file = stack.enter_context((cache_folder() / "claims").open("ab"))
        yield [one for one in fingerprints if file is None or _claim(file, int(one[:7], 16))]


def _claim(file: Any, position: int) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, position)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
