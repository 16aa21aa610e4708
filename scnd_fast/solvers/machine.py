"""The cores and the clock that solvers work with."""

import os
import time

from scnd_kernels import compilation


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def clock() -> float:
    """Seconds that leave out compilation."""
    return time.perf_counter() - compilation.seconds()
