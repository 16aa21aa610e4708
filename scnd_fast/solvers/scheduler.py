"""The threads of one call, its clock, the tasks that share them, and the ways in which it stops.

The calling thread works too, and others join only a search that is large or has outlasted the cost of starting them.
Nothing outlives the call, so concurrent calls and forks are safe.
"""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from scnd_fast.model.results import Status
from scnd_fast.solvers.machine import available_cores, clock
from scnd_fast.solvers.outcome import Budget
from scnd_kernels.meter import COUNTS, Signal, new_meter

Job = Callable[[], object]
Source = Callable[[int], Job | None]
"""Hands the thread of that number its next job. It has ended once it has none, and none of its jobs is running."""
Stages = Iterator[Source]
"""A search, as a generator of sources. Both run under the lock, on any thread; all real work belongs in jobs."""

WORK_PER_SECOND = 500_000_000
"""What the time of HiGHS counts for."""
_ALONE_WORK = 4_000_000
"""Other threads start after so much work, about four times what starting one costs."""
_REPORT_SECONDS, _REPORT_SHARE = 0.2, 0.03
"""Reports come no more often than this, and take no more than this share of the time."""


class Stopped(Exception):
    """The search must end now. Whatever was under way proves nothing."""


def each(jobs: Iterable[Callable[[int], object]]) -> Source:
    """A source of these jobs, which take their thread's number."""
    waiting = iter(jobs)
    return lambda thread: (job := next(waiting, None)) and partial(job, thread)


def wait() -> None:
    """A source hands this out if it has no job now, but has not ended."""


class Task:
    """Stages that run in turn. They go before those of the parent when they are due, and end with it."""

    def __init__(self, stages: Stages, due: Callable[[], bool] = lambda: True, parent: "Task | None" = None) -> None:
        self.work, self.busy, self.ended = 0, 0, False
        self._stages, self._due, self._parent = stages, due, parent
        self._source: Source = lambda thread: None

    def is_due(self) -> bool:
        return not self.ended and self._due() and (self._parent is None or self._parent.is_due())

    def next_job(self, thread: int) -> Job | None:
        while not self.ended:
            if (job := self._source(thread)) or self.busy:
                return None if job is wait else job
            source = next(self._stages, None)
            self._source, self.ended = source or self._source, source is None
        return None

    def drop(self) -> None:
        """Let go of the search. It refers to the scheduler, and its memory would otherwise wait for the collector."""
        del self._stages, self._source, self._due


class Scheduler:
    """Attributes:
    waiting: the number of threads without a job. A long job should split while it is positive.
    current: the task whose stages or source are being asked.
    report: called on the calling thread, a few times a second.
    reserve: the seconds that are needed after a stop.
    on_halt: called once the search must end, on any thread.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget, self.lock, self.halted = budget, threading.Condition(), threading.Event()
        self.statistics = Counter(boxes=0, hard_assignments=0)
        self.waiting = 0
        self.report: Callable[[], object] | None = None
        self.reserve: Callable[[], float] = float
        self.on_halt: list[Callable[[], object]] = []
        self._signal = Signal(stop_at=budget.work)
        self.meters = [new_meter(self._signal)]
        self._tasks: list[Task] = []
        self._started, self._report_at = clock(), _REPORT_SECONDS
        self._threads: list[threading.Thread] = []
        self._is_alone = True
        self._failure: BaseException | None = None

    @property
    def seconds(self) -> float:
        return max(clock() - self._started, 0.0)

    @property
    def seconds_left(self) -> float:
        return math.inf if self.budget.seconds is None else self.budget.seconds - self.seconds

    @property
    def counts(self) -> dict[str, int]:
        return {name: sum([getattr(meter, name) for meter in self.meters]) for name in COUNTS} | self.statistics

    def run(self, stages: Stages) -> Status:
        """Work through the stages on all threads, until they end, a limit is reached, or Ctrl-C is pressed."""
        main = self.current = Task(stages)
        self._tasks, interrupted = [main], False
        try:
            if self.budget.seconds is not None:
                self._start(self._watch_clock)
            while self._do_next_job(0):
                self.checkpoint(0)
        except (Stopped, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
        finally:
            self._dismiss()
        if self._failure is not None:
            raise self._failure
        return "proven" if main.ended else "interrupted" if interrupted else "time_limit"

    def spawn(self, stages: Stages, due: Callable[[], bool], parent: Task) -> Task:
        """From within stages: add a task."""
        self._tasks = [Task(stages, due, parent), *self._tasks]
        return self._tasks[0]

    def allow_work(self, work: int) -> None:
        """Stop after so much more, over all threads."""
        done = max(meter.work for meter in self.meters)
        self._signal.stop_at = min(self.budget.work, done + work // len(self.meters))
        if self.halted.is_set():
            self._signal.stop_at = 0

    def halt(self) -> None:
        self.halted.set()
        self._signal.stop_at = 0
        for tell in self.on_halt:
            tell()

    def checkpoint(self, thread: int) -> None:
        """Call after every kernel and before trusting it: raises `Stopped` if it may have given up."""
        work = self.meters[thread].work
        if work >= self._signal.stop_at:
            raise Stopped
        if thread == 0:
            if work > _ALONE_WORK and self._is_alone:
                self.start_threads()
            if self.report is not None and (started := self.seconds) > self._report_at:
                self.report()
                self._report_at = started + max(_REPORT_SECONDS, (self.seconds - started) / _REPORT_SHARE)

    def start_threads(self) -> None:
        with self.lock:
            if self._is_alone:
                self._is_alone, cores = False, available_cores()
                for thread in range(1, min(self.budget.threads or cores, max(cores, 8))):
                    self.meters.append(new_meter(self._signal))
                    self._start(partial(self._help, thread))

    def _do_next_job(self, thread: int) -> bool:
        """Wait a little for a job, and do it. Returns False once the main task has ended."""
        with self.lock:
            tasks = self._tasks
            for task in tasks:
                self.current = task
                if task.is_due() and (job := task.next_job(thread)):
                    break
            else:
                return self._idle(tasks)
            task.busy += 1
            if self.waiting:
                self.lock.notify()
        meter = self.meters[thread]
        before = meter.work
        job()  # a job that raises stays counted as busy, so that its source never looks exhausted
        with self.lock:
            task.busy -= 1
            task.work += meter.work - before
        return True

    def _idle(self, asked: list[Task]) -> bool:
        if asked[-1].ended:
            if self._threads:
                self.halt()
                self.lock.notify_all()
            return False
        if asked is self._tasks:
            self.waiting += 1
            self.lock.wait(0.05)
            self.waiting -= 1
        return True

    def _help(self, thread: int) -> None:
        try:
            while self._do_next_job(thread):
                self.checkpoint(thread)
        except BaseException as error:
            if not isinstance(error, Stopped):
                self._failure = error
            self.halt()

    def _watch_clock(self) -> None:
        while (left := self.seconds_left - self.reserve()) > 0 and not self.halted.wait(min(max(left, 0.002), 0.1)):
            pass
        self.halt()

    def _start(self, target: Job) -> None:
        thread = threading.Thread(target=target, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _dismiss(self) -> None:
        if self._threads or self.on_halt:
            self.halt()
            with suppress(RuntimeError):  # Ctrl-C may have struck between taking the lock and guarding it
                while True:
                    self.lock.release()
            with self.lock:
                self.lock.notify_all()
            for thread in self._threads:
                thread.join()
        for task in self._tasks:
            task.drop()
        self.report, self.reserve, self.on_halt = None, float, []
