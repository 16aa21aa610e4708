"""The box method on the whole MILP, as an engine. HiGHS runs on threads of its own, and can pause between turns."""

import math
import threading
import time
from collections.abc import Sequence
from concurrent import futures
from functools import partial

from scnd_fast.errors import NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.model.goal import mixed
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.milp.boxes import Box, BoxSearch
from scnd_fast.solvers.milp.driver import Result, Solver
from scnd_fast.solvers.scheduler import WORK_PER_SECOND, Job, Scheduler, Stages, wait
from scnd_fast.solvers.statement import Statement

_SLICE = 0.02
"""A job watches one box for so many seconds."""
_FEW_LANES = 100
"""Up to so many, and with whole flows, a coarse proof takes as long as the exact one."""


class BoxMethod(Engine):
    route, is_milp = "HiGHS on the whole MILP", True

    def __init__(self, statement: Statement, scheduler: Scheduler, eps: float, hints: Hints) -> None:
        network, self._scheduler, self._stop = statement.network, scheduler, threading.Event()
        if statement.objectives > 1 and (network.allowed.size > _FEW_LANES or network.flows_vary):
            self.ladder = "refine"
        self._search, self._solver = BoxSearch(statement, eps), Solver(network, stop=self._stop)
        self._turn, self._goal = threading.Event(), statement.rows[0]
        self._solver.options = self._solver.options._replace(turn=self._turn)
        self._pool = futures.ThreadPoolExecutor(64, "boxes")
        self._unwatched: list[tuple[Box, futures.Future[Result]]] = []
        self._running: dict[futures.Future[Result], Box] = {}
        self._failure: NoDesignError | None = None
        scheduler.on_halt.append(self._stop.set)
        scheduler.statistics["strategy_highs"] += 1

    def prove(self, eps: float) -> Stages:
        def source(thread: int) -> Job | None:
            if not self._unwatched and self._failure is None and (box := self._search.take(eps)):
                self._running[run := self._pool.submit(self._search.solve, box, self._solver)] = box
                self._unwatched.append((box, run))
            if self._unwatched:
                self._turn.set()
                return partial(self._watch, *self._unwatched.pop(), thread)
            return wait if self._running else None

        yield source
        if self._failure is not None:
            raise self._failure

    def _watch(self, box: Box, run: "futures.Future[Result]", thread: int) -> None:
        started = time.perf_counter()
        futures.wait([run], _SLICE)
        self._scheduler.meters[thread].work += int((time.perf_counter() - started) * WORK_PER_SECOND)
        with self._scheduler.lock:
            if run.done():
                self._record(run)
            else:
                self._unwatched.append((box, run))
        self._scheduler.checkpoint(thread)

    def _record(self, run: "futures.Future[Result]") -> None:
        if (box := self._running.pop(run, None)) is None:  # `finish` came first
            return
        try:
            self._search.record(box, result := run.result())
        except NoDesignError as error:
            self._failure = error
            return
        self._scheduler.statistics["boxes"] += 1
        if result.status != "proven":
            self._failure = NoDesignError("HiGHS failed, or was stopped")

    def pause(self) -> None:
        self._turn.clear()

    def finish(self) -> None:
        """The last answers of runs that are stopped still count."""
        self._stop.set()
        self._pool.shutdown()
        for run in list(self._running):
            self._record(run)
        self._scheduler.statistics.update(self._solver.statistics)

    def gap(self) -> float:
        return self._search.gap

    def __len__(self) -> int:
        return len(self._search.front)

    def best(self) -> float:
        return min((mixed(self._goal, design) for design in self._search.front), default=math.inf)

    def designs(self) -> list[Design]:
        return self._search.front

    def offer(self, designs: Sequence[Design]) -> None:
        for design in designs:
            if all(cap.holds(design) for cap in self._search.caps):
                self._search.add(design)
