"""How many cores this process may keep busy."""

import functools
import math
import os

_MEMBERSHIP, _GROUPS = "/proc/self/cgroup", "/sys/fs/cgroup"


def available_cores() -> int:
    """Return the cores that it may run on, or fewer under a CPU quota, such as a container's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(math.ceil(min(cores, _quota())), 1)


@functools.cache
def _quota() -> float:
    """Return the tightest quota, in cores, on this process's control group and those above it.

    It is read here because importing a library that knows it takes longer than most solves.
    """
    folders = {_GROUPS, f"{_GROUPS}/cpu"}  # a container sees its own group as the root
    for line in _text(_MEMBERSHIP).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            root, names = f"{_GROUPS}/cpu" if controllers else _GROUPS, path.split("/")
            folders |= {root + "/".join(names[:depth]) for depth in range(1, len(names) + 1)}
    return min(map(_quota_of, folders))


def _quota_of(folder: str) -> float:
    """Version 2 has one file and version 1 has two. No quota is written "max" or -1."""
    words = _text(f"{folder}/cpu.max").split() or [_text(f"{folder}/cpu.cfs_{name}_us") for name in ("quota", "period")]
    try:
        quota, period = map(int, words)
    except ValueError:
        return math.inf
    return quota / period if quota > 0 and period > 0 else math.inf


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
