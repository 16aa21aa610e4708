"""The threads of one search, its clock, and the ways in which it stops.

The calling thread works too, and others join only a search that is large or has outlasted the cost of starting them.
Nothing outlives the search, so concurrent calls and forks are safe.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

import numpy as np

from scnd_fast.model.results import Status
from scnd_fast.solvers.machine import available_cores, clock
from scnd_fast.solvers.native.conventions import Limits
from scnd_kernels.problem import COUNTS, WORK, Ints, Meter

Job = Callable[[], None]
Source = Callable[[int], Job | None]
"""Hands the thread of that number its next job. It is called under the lock."""

_ALONE_WORK = 4_000_000
_REPORT_SECONDS = 0.2


class Stopped(Exception):
    """The search must end now. Whatever was under way proves nothing."""


class Crew:
    """A context manager. Leaving it by `Stopped` or Ctrl-C sets `status` instead of raising."""

    def __init__(self, limits: Limits) -> None:
        self.status: Status = "proven"
        self.lock = threading.Condition()
        self.waiting = 0
        """The number of threads without a job. A long job should split while it is positive."""
        self.report: Callable[[], object] | None = None
        self._limits = limits
        self._stop, self._in_python = _apart(1), _apart(1)
        self._stop[0] = limits.work
        self.meters = [self._new_meter()]
        self._started = clock()
        self._reported = 0.0
        self._finished: threading.Event | None = None
        self._threads: list[threading.Thread] = []
        self._source: Source | None = None
        self._busy = 0
        self._hired = False
        self._failure: BaseException | None = None

    @property
    def seconds(self) -> float:
        return max(clock() - self._started, 0.0)

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(COUNTS, sum(meter.counts for meter in self.meters).tolist(), strict=True))  # type: ignore[union-attr]

    def __enter__(self) -> "Crew":
        if self._limits.seconds is not None:
            self._finished = threading.Event()
            self._start(self._watch_clock)
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: TracebackType | None) -> bool:
        if self._threads:
            self._stop[0] = 0
            with suppress(RuntimeError):  # Ctrl-C may have struck between taking the lock and guarding it
                while True:
                    self.lock.release()
            with self.lock:
                self.lock.notify_all()
            if self._finished is not None:
                self._finished.set()
            for thread in self._threads:
                thread.join()
        if self._failure is not None:
            raise self._failure
        if kind is Stopped or kind is KeyboardInterrupt:
            self.status = "time_limit" if kind is Stopped else "interrupted"
            return True
        return False

    def checkpoint(self, thread: int) -> None:
        """Call after every kernel and before trusting it: raises `Stopped` if it may have given up."""
        work = self.meters[thread].counts[WORK]
        if work >= self._stop[0]:
            raise Stopped
        if thread == 0:
            if work > _ALONE_WORK and self._source is not None:
                self.hire()
            if self.report is not None and self.seconds > self._reported + _REPORT_SECONDS:
                self._reported = self.seconds
                self.report()

    def run(self, source: Source) -> None:
        """Do jobs from the source, on all threads, until it has none and none is running."""
        with self.lock:
            self._source = source
            self.lock.notify_all()
        while self._do_next_job(0):
            self.checkpoint(0)

    def _do_next_job(self, thread: int) -> bool:
        """Wait a little for a job, and do it. Returns False to the calling thread when the source is exhausted."""
        with self.lock:
            job = None if self._source is None else self._source(thread)
            if job is None:
                if thread == 0 and self._busy == 0:
                    self._source = None
                    return False
                if self._busy == 0 and self._source is not None:
                    self.lock.notify_all()
                self.waiting, self._in_python[0] = self.waiting + 1, 0
                self.lock.wait(0.05)
                self.waiting -= 1
                return True
            self._busy += 1
        job()  # a job that raises stays counted as busy, so that its source never looks exhausted
        with self.lock:
            self._busy -= 1
            if self.waiting:
                self.lock.notify_all()
        return True

    def hire(self) -> None:
        """On the calling thread: start the others, unless that has been done."""
        if self._hired:
            return
        cores, self._hired = available_cores(), True
        for thread in range(1, min(self._limits.threads or cores, max(cores, 8))):
            self.meters.append(self._new_meter())
            self._start(self._help, thread)

    def _help(self, thread: int) -> None:
        try:
            while True:
                self.checkpoint(thread)
                self._do_next_job(thread)
        except BaseException as error:
            if not isinstance(error, Stopped):
                self._failure = error
            self._stop[0] = 0

    def _watch_clock(self) -> None:
        assert self._finished is not None and self._limits.seconds is not None
        while (left := self._limits.seconds - self.seconds) > 0:
            if self._finished.wait(min(max(left, 0.002), 60)):
                return
        self._stop[0] = 0

    def _start(self, target: Callable[..., None], *arguments: int) -> None:
        thread = threading.Thread(target=target, args=arguments, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _new_meter(self) -> Meter:
        return Meter(_apart(len(COUNTS)), self._stop, self._in_python)


def _apart(size: int) -> Ints:
    """Zeros on cache lines of their own, so that one thread's counting does not stall another's."""
    return np.zeros(size + 32, np.int64)[16:-16]
