"""Run the box method: its threads, its progress, and the ties at its end."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial

from scnd_fast.errors import NoDesignError
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress, Status
from scnd_fast.solvers.machine import available_cores
from scnd_fast.solvers.milp.boxes import BoxSearch
from scnd_fast.solvers.milp.driver import Result, Solver
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback

_REPORT_SECONDS, _POLL_SECONDS = 0.2, 0.02
_MOST_THREADS = 8  # more would wait for Python, which builds the programs


def minimise(
    network: Instance,
    goals: Sequence[Mix],
    eps: float,
    limits: Limits,
    progress: ProgressCallback | None = None,
    *,
    halt: threading.Event | None = None,
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals. Setting `halt` acts as Ctrl-C does.

    An engine's failure gives the status "heuristic", or raises `NoDesignError` if there is no design yet.
    """
    run = _Run(network, goals, eps, limits, progress, halt or threading.Event())
    with ThreadPoolExecutor(run.threads, "boxes") as pool:
        try:
            run.drive(pool)
        finally:
            run.stop.set()
    search, seconds = run.search, run.solver.seconds
    if run.failure is not None and not search.front:
        raise run.failure
    statistics = {"strategy_highs": 1, "boxes": search.boxes, **run.solver.statistics}
    return Outcome(search.front, run.status, search.proven, seconds, statistics)


class _Run:
    """The caller's thread hands out the boxes, records their answers, reports, and waits for Ctrl-C."""

    def __init__(
        self,
        network: Instance,
        goals: Sequence[Mix],
        eps: float,
        limits: Limits,
        progress: ProgressCallback | None,
        halt: threading.Event,
    ) -> None:
        self.stop, self.search = threading.Event(), BoxSearch(network, goals, eps)
        self.solver = Solver(network, seconds=limits.seconds, stop=self.stop)
        self.threads = min(limits.threads or available_cores(), _MOST_THREADS)
        self.status: Status = "proven"
        self.failure: NoDesignError | None = None
        self._goals, self._eps, self._progress, self._reported = goals, eps, progress, 0.0
        self._halt = halt
        self._out: dict[Future[Result], Callable[[Result], None]] = {}
        # An exact front has no tie left in its own goals.
        counted = {name for goal in goals for name in goal}
        self._has_ties = len(goals) == 1 or (eps == 0 and not counted >= set(network.standard_objectives))

    def drive(self, pool: ThreadPoolExecutor) -> None:
        """Search to the end or to a stop. Ctrl-C stops the engines, whose last answers still count."""
        try:
            self._search(pool)
        except KeyboardInterrupt:
            self._end("interrupted")
            self._progress = None
            with suppress(KeyboardInterrupt):
                while self._out:
                    self._collect()

    def _search(self, pool: ThreadPoolExecutor) -> None:
        while True:
            while self.status == "proven" and len(self._out) < self.threads and (box := self.search.take()):
                self._out[pool.submit(self.search.solve, box, self.solver)] = partial(self.search.record, box)
            if not self._out:
                break
            self._collect()
        for design in self.search.front if self._has_ties and self.status == "proven" else ():
            self._out[pool.submit(self.solver.settle, design, self._goals, self._eps)] = self._add_settled
        while self._out:
            self._collect()

    def _add_settled(self, result: Result) -> None:
        if result.design is not None:
            self.search.add(result.design)

    def _collect(self) -> None:
        for future in wait(self._out, _POLL_SECONDS, FIRST_COMPLETED).done:
            self._finish(future)
        if self._halt.is_set():
            self._end("interrupted")
        if self._progress is not None and self.solver.seconds >= self._reported + _REPORT_SECONDS:
            self._reported = self.solver.seconds
            self._progress(Progress(len(self.search.front), self.search.proven, self._reported))

    def _finish(self, future: Future[Result]) -> None:
        record = self._out.pop(future)
        try:
            result = future.result()
        except NoDesignError as error:
            self.failure = error
            self._end("heuristic")
            return
        record(result)
        if result.status != "proven":
            self._end(result.status)

    def _end(self, status: Status) -> None:
        if self.status == "proven":
            self.status = status
        if status != "time_limit":  # at the limit, each engine ends by itself, and with a better bound
            self.stop.set()
