"""The threads of one call, its clock, the tasks that share them, and the ways in which it stops.

The calling thread works too, and others join only a search that is large or has outlasted the cost of starting them.
Nothing outlives the call, so concurrent calls and forks are safe.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from scnd_fast.model.results import Status
from scnd_fast.solvers.machine import available_cores, clock
from scnd_fast.solvers.outcome import Limits
from scnd_kernels.meter import COUNTS, Signal, new_meter

Job = Callable[[], object]
Source = Callable[[int], Job | None]
"""Hands the thread of that number its next job. It has ended once it has none, and none of its jobs is running."""
Stages = Iterator[Source]
"""A search, as a generator of sources. Both run under the lock, on any thread; all real work belongs in jobs."""

_ALONE_WORK = 4_000_000  # about four times what it costs to start a thread
_REPORT_SECONDS, _REPORT_SHARE = 0.2, 0.03  # reports come no more often, and take no more of the time


class Stopped(Exception):
    """The search must end now. Whatever was under way proves nothing."""


def each(jobs: Iterable[Callable[[int], object]]) -> Source:
    """A source of these jobs, which take their thread's number."""
    waiting = iter(jobs)
    return lambda thread: (job := next(waiting, None)) and partial(job, thread)


class Task:
    """Stages that run in turn. `due` says whether the thread of that number should work on them now."""

    def __init__(self, stages: Stages, due: Callable[[int], bool] = lambda thread: True) -> None:
        self.due, self.work, self.busy, self.ended = due, 0, 0, False
        self._stages = stages
        self._source: Source = lambda thread: None

    def next_job(self, thread: int) -> Job | None:
        while not self.ended:
            if (job := self._source(thread)) or self.busy:
                return job
            source = next(self._stages, None)
            self._source, self.ended = source or self._source, source is None
        return None

    def drop(self) -> None:
        """Let go of the search. It refers to the crew, and its memory would otherwise wait for the collector."""
        del self._stages, self._source, self.due


class Crew:
    def __init__(self, limits: Limits) -> None:
        self.lock = threading.Condition()
        self.waiting = 0
        """The number of threads without a job. A long job should split while it is positive."""
        self.beside: list[Task] = []
        """Tasks that go before the main one when they are due, and end with it."""
        self.report: Callable[[], object] | None = None
        self.limits, self.halted = limits, threading.Event()
        self._signal = Signal(stop_at=limits.work)
        self.meters = [new_meter(self._signal)]
        self.main = Task(iter(()))
        self._started, self._report_at = clock(), _REPORT_SECONDS
        self._threads: list[threading.Thread] = []
        self._hired = False
        self._failure: BaseException | None = None

    @property
    def seconds(self) -> float:
        return max(clock() - self._started, 0.0)

    @property
    def counts(self) -> dict[str, int]:
        return {name: sum([getattr(meter, name) for meter in self.meters]) for name in COUNTS}

    def run(self, stages: Stages) -> Status:
        """Work through the stages on all threads, until they end, a limit is reached, or Ctrl-C is pressed."""
        self.main, interrupted = Task(stages), False
        try:
            if self.limits.seconds is not None:
                self._start(self._watch_clock, self.limits.seconds)
            while self._do_next_job(0):
                self.checkpoint(0)
        except (Stopped, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
        finally:
            self._dismiss()
        if self._failure is not None:
            raise self._failure
        return "proven" if self.main.ended else "interrupted" if interrupted else "time_limit"

    def halt(self) -> None:
        self._signal.stop_at = 0
        self.halted.set()

    def checkpoint(self, thread: int) -> None:
        """Call after every kernel and before trusting it: raises `Stopped` if it may have given up."""
        work = self.meters[thread].work
        if work >= self._signal.stop_at:
            raise Stopped
        if thread == 0:
            if work > _ALONE_WORK and not self._hired:
                self.hire()
            if self.report is not None and (started := self.seconds) > self._report_at:
                self.report()
                self._report_at = started + max(_REPORT_SECONDS, (self.seconds - started) / _REPORT_SHARE)

    def hire(self) -> None:
        """Start the other threads, unless that has been done."""
        with self.lock:
            cores, hired, self._hired = available_cores(), self._hired, True
            for thread in range(1, 0 if hired else min(self.limits.threads or cores, max(cores, 8))):
                self.meters.append(new_meter(self._signal))
                self._start(self._help, thread)

    def _do_next_job(self, thread: int) -> bool:
        """Wait a little for a job, and do it. Returns False once the main task has ended."""
        with self.lock:
            for task in [*[task for task in self.beside if task.due(thread)], self.main]:
                if job := task.next_job(thread):
                    break
            else:
                if not self.main.ended:
                    self.waiting += 1
                    self.lock.wait(0.05)
                    self.waiting -= 1
                    return True
                if self._threads:
                    self.halt()
                    self.lock.notify_all()
                return False
            task.busy += 1
            if self.waiting:
                self.lock.notify()
        meter = self.meters[thread]
        before = meter.work
        job()  # a job that raises stays counted as busy, so that its source never looks exhausted
        with self.lock:
            task.busy, task.work = task.busy - 1, task.work + meter.work - before
        return True

    def _help(self, thread: int) -> None:
        try:
            while self._do_next_job(thread):
                self.checkpoint(thread)
        except BaseException as error:
            if not isinstance(error, Stopped):
                self._failure = error
            self.halt()

    def _watch_clock(self, seconds: float) -> None:
        while (left := seconds - self.seconds) > 0 and not self.halted.wait(min(max(left, 0.002), 60)):
            pass
        self.halt()

    def _start(self, target: Callable[..., None], argument: float) -> None:
        thread = threading.Thread(target=target, args=(argument,), daemon=True)
        thread.start()
        self._threads.append(thread)

    def _dismiss(self) -> None:
        if self._threads:
            self.halt()
            with suppress(RuntimeError):  # Ctrl-C may have struck between taking the lock and guarding it
                while True:
                    self.lock.release()
            with self.lock:
                self.lock.notify_all()
            for thread in self._threads:
                thread.join()
        for task in (self.main, *self.beside):
            task.drop()
        self.beside, self.report = [], None
