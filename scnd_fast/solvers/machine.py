"""The cores and the clock that solvers work with, and how they wait."""

import time
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from scnd_kernels import compilation
from scnd_kernels.cores import available_cores

if TYPE_CHECKING:
    from concurrent.futures import Future

__all__ = ["available_cores", "clock", "result_of"]

Result = TypeVar("Result")


def clock() -> float:
    """Seconds that leave out compilation."""
    return time.perf_counter() - compilation.seconds()


def result_of(future: "Future[Result]") -> Result:
    """Wait in slices: some libraries, polars among them, make a blocking wait carry on through Ctrl-C."""
    while not future.done():
        with suppress(TimeoutError):
            future.exception(0.1)
    return future.result()
