"""Feed tasks to an executor in batches, and lose none when a worker dies."""

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.experiments import cancellation, pools
from scnd_fast.model import checks
from scnd_fast.solvers import machine
from scnd_fast.version import __version__

BATCH_SECONDS = 0.1
"""A batch starts no further task after this long. It hides the cost of a round trip, and a kill loses little."""
LARGEST_BATCH = 256
ASSUMED_WORKERS = 32
"""How many workers to keep busy on an executor whose size is not given."""


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that ended its worker, or that the executor could not run."""

    reason: str


def check_workers(executor: Executor | None, workers: int | None, *, threads: int = 1) -> int:
    """Return how many tasks to run at once, when each uses `threads` threads."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    if workers is not None:
        return checks.count("workers", workers)
    return max(1, machine.available_cores() // threads) if executor is None else ASSUMED_WORKERS


def run_all(
    work: Callable[[Any], Any],
    tasks: Sequence[Any],
    *,
    executor: Executor | None,
    workers: int,
    warm_up: Callable[[], None],
) -> Generator[tuple[int, Any], None, None]:
    """Yield (index, `work(tasks[index])` or `Lost`) once for each task, as it finishes."""
    if not tasks:
        return
    if executor is None:
        yield from _run_locally(work, tasks, pools.local_workers(workers), warm_up)
        return
    _require_same_version(executor)
    try:
        with cancellation.ticket() as ticket:
            yield from _Feeder(work, tasks, ticket).drain(executor, workers)
    except BrokenExecutor as error:
        raise InputError(f"the executor stopped before the work was done: {error}") from None


def _run_locally(
    work: Callable[[Any], Any], tasks: Sequence[Any], workers: int, warm_up: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """Use fewer processes if that many cannot start, and in the end none. Each round does a task or halves them."""
    feeder = _Feeder(work, tasks, None)
    while feeder.waiting and workers:
        try:
            with pools.local_pool(min(workers, len(feeder.waiting)), warm_up) as pool:
                yield from feeder.drain(pool, workers)
        except BrokenExecutor:
            if suspects := feeder.take_unfinished():
                yield from _one_by_one(work, tasks, suspects, warm_up)
            else:
                workers //= 2
    for index in feeder.waiting:
        yield index, work(tasks[index])


def _one_by_one(
    work: Callable[[Any], Any], tasks: Sequence[Any], suspects: list[int], warm_up: Callable[[], None]
) -> Iterator[tuple[int, Any]]:
    """A dead process takes its whole pool down. Find out which task, if any, kills a worker when it runs alone."""
    while suspects:
        try:
            with pools.local_pool(1, warm_up) as pool:
                _require_same_version(pool)
                while suspects:
                    result = machine.result_of(pool.submit(work, tasks[suspects[-1]]))
                    yield suspects.pop(), result
        except BrokenExecutor:
            yield suspects.pop(), Lost("its worker process died, perhaps for lack of memory")


class _Feeder:
    """Keeps two batches per worker submitted, each sized from the speed of the last one that came back."""

    def __init__(self, work: Callable[[Any], Any], tasks: Sequence[Any], ticket: cancellation.Ticket | None) -> None:
        self.work, self.tasks = work, tasks
        self.run_batch = _run_batch if ticket is None else partial(_run_while_wanted, ticket)
        self.waiting = deque(range(len(tasks)))
        self.submitted: dict[Future[Any], list[int]] = {}
        self.size = 1

    def drain(self, executor: Executor, workers: int) -> Iterator[tuple[int, Any]]:
        try:
            while self.waiting or self.submitted:
                while self.waiting and len(self.submitted) < 2 * workers:
                    size = min(self.size, math.ceil(len(self.waiting) / (2 * workers)))
                    self._submit(executor, [self.waiting.popleft() for _ in range(size)])
                for future in wait(self.submitted, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    yield from self._collect(executor, future)
        finally:
            for future in self.submitted:
                future.cancel()

    def take_unfinished(self) -> list[int]:
        indices = [index for batch in self.submitted.values() for index in batch]
        self.submitted.clear()
        self.size = 1
        return indices

    def _submit(self, executor: Executor, batch: list[int]) -> None:
        try:
            self.submitted[executor.submit(self.run_batch, self.work, [self.tasks[index] for index in batch])] = batch
        except Exception as error:
            self.waiting.extendleft(reversed(batch))
            raise BrokenExecutor(str(error)) from error

    def _collect(self, executor: Executor, future: Future[Any]) -> Iterator[tuple[int, Any]]:
        if future.cancelled():
            raise BrokenExecutor("it cancelled a task, as Dask does when its scheduler goes away")
        error = future.exception()
        if isinstance(error, BrokenExecutor | KeyboardInterrupt):
            raise error
        batch = self.submitted.pop(future)
        if error is None:
            results, seconds = future.result()
            self.waiting.extendleft(reversed(batch[len(results) :]))
            fitting = int(BATCH_SECONDS * len(results) / max(seconds, 1e-9))
            self.size = max(1, min(fitting, 4 * self.size, LARGEST_BATCH))
            yield from zip(batch, results, strict=False)
        elif len(batch) == 1:
            yield batch[0], Lost(f"{type(error).__name__}: {error}")
        else:
            for index in batch:
                self._submit(executor, [index])


def _run_batch(work: Callable[[Any], Any], tasks: list[Any]) -> tuple[list[Any], float]:
    """Return the results of the first tasks, at least one, and the time that they took."""
    results, start = [], time.perf_counter()
    for task in tasks:
        results.append(work(task))
        if time.perf_counter() - start > BATCH_SECONDS:
            break
    return results, time.perf_counter() - start


def _run_while_wanted(
    ticket: cancellation.Ticket, work: Callable[[Any], Any], tasks: list[Any]
) -> tuple[list[Any], float]:
    try:
        return cancellation.while_wanted(ticket, partial(_run_batch, work, tasks))
    except cancellation.Cancelled:  # should Dask want the batch after all, it is handed back
        return [], 0.0


def _installed_version() -> str:
    return __version__


def _require_same_version(executor: Executor) -> None:
    """Workers that cannot run anything are an error of the set-up, not a row of failed runs."""
    try:
        theirs = machine.result_of(executor.submit(_installed_version))
    except Exception as error:
        raise InputError(f"the workers cannot run scnd-fast: {type(error).__name__}: {error}") from None
    if theirs != __version__:
        raise InputError(f"the workers have scnd-fast {theirs}, but this is {__version__}; install the same on both")
