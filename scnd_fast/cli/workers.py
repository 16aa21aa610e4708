"""What the commands of many searches share: where the work runs, and how far it has got."""

import argparse
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where it runs")
    group.add_argument("--workers", type=int, metavar="N", help="runs at once (default: as many as fit the cores)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask.distributed scheduler")


@contextmanager
def worker_options(arguments: argparse.Namespace, unit: str) -> Iterator[dict[str, Any]]:
    """Yield the `workers`, `executor` and `progress` arguments of an experiment."""
    from scnd_fast.experiments.batches import ASSUMED_WORKERS
    from scnd_fast.experiments.pools import dask_pool

    counter = _Counter(unit)
    options = {"workers": arguments.workers, "progress": counter.show}
    try:
        if arguments.scheduler is None:
            yield options
            return
        logging.disable(logging.ERROR)  # Dask logs tracebacks for faults that the command reports in a line
        with dask_pool(arguments.scheduler) as (executor, threads):
            if not threads:
                print("scnd-fast: the scheduler has no workers yet; waiting for one", file=sys.stderr, flush=True)
            if arguments.workers is None:
                options["workers"] = max(threads, ASSUMED_WORKERS)  # more may join
            yield options | {"executor": executor}
    finally:
        logging.disable(logging.NOTSET)
        counter.close()


@contextmanager
def counting(unit: str, *, quiet_seconds: float) -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress` function that says nothing about work which ends this soon."""
    counter = _Counter(unit)

    def show(done: int, total: int) -> None:
        if time.monotonic() - counter.start >= quiet_seconds:
            counter.show(done, total)

    try:
        yield show
    finally:
        counter.close()


class _Counter:
    """One line that is redrawn on a terminal; in a log, a new line every few seconds."""

    def __init__(self, unit: str) -> None:
        self.unit, self.live = unit, sys.stderr.isatty()
        self.start = time.monotonic()
        self.shown: float | None = None

    def show(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self.shown is None or done == total or now - self.shown >= (0.1 if self.live else 5):
            self.shown = now
            line = f"scnd-fast: {done:,} of {total:,} {self.unit} done, {now - self.start:.0f} s"
            print(f"\r{line}" if self.live else f"{line}\n", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.live and self.shown is not None:
            print(file=sys.stderr)
