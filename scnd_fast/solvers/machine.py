"""The cores and the clock that solvers work with, and how they wait."""

import os
import time
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from scnd_kernels import compilation

if TYPE_CHECKING:
    from concurrent.futures import Future

Result = TypeVar("Result")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def clock() -> float:
    """Seconds that leave out compilation."""
    return time.perf_counter() - compilation.seconds()


def result_of(future: "Future[Result]") -> Result:
    """Wait in slices: some libraries, polars among them, make a blocking wait carry on through Ctrl-C."""
    while not future.done():
        with suppress(TimeoutError):
            future.exception(0.1)
    return future.result()
