"""Tells a person on standard error that kernels are compiling, and how far that is."""

import sys
import time
from contextlib import suppress

from scnd_kernels.compilation import Progress

_SECONDS_BETWEEN_LINES = 5.0  # in a log; a terminal's one line is rewritten after every kernel


class Display:
    """A watcher for `compilation.watchers`."""

    def __init__(self) -> None:
        self._last_line = -_SECONDS_BETWEEN_LINES
        self._warned = False

    def __call__(self, progress: Progress) -> None:
        done, total, cache_error = progress
        line = f"scnd-fast: compiling kernels, {done} of {total} done"
        if is_interactive():
            _write(f"\r{line}" if done < total else f"\r{' ' * len(line)}\r")
        elif time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            _write(f"{line}\n")
        if cache_error and done == total and not self._warned:
            self._warned = True
            _write(
                f"scnd-fast: the kernels could not be kept ({cache_error}), so every run compiles them. "
                "Set SCND_FAST_CACHE to a writable folder\n"
            )


def is_interactive() -> bool:
    """Whether standard error is a terminal or a notebook."""
    with suppress(AttributeError, ValueError):  # there is none, or it is closed
        return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
    return False


def _write(text: str) -> None:
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
