"""Stages of finer and finer resolution, and the threads that work through their boxes."""

import math
import threading
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.results import Status
from scnd_fast.solvers.large.level import Level, Plan
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.proof import Box, Proof
from scnd_fast.solvers.large.relaxation import Bound
from scnd_fast.solvers.large.sizing import Sizing
from scnd_fast.solvers.large.worker import Worker
from scnd_fast.solvers.native.threads import Crew, Job, Stopped
from scnd_fast.solvers.outcome import Limits
from scnd_kernels.compiler import prepare
from scnd_kernels.large import ascent, certificate, exchange, lists, rounding
from scnd_kernels.large.source import Source
from scnd_kernels.tolerance import EQUAL

FIRST_EPS = 0.06
"""Each stage aims at half the eps of the last, so that a stop finds the front evenly covered."""
CLIENTS_PER_SITE = 3.0
"""Divided by eps. Grouping k clients to a site loosens the proof by about 0.9 / k."""
GUIDE_CLIENTS_PER_SITE = 25
LISTED_SITES = 6
"""A client lists about so many sites that are open, at first."""
MOST_LANES = 3_000_000
"""In the lists. Each takes about 130 bytes per thread."""
STUCK_AFTER = 12
"""Tries on one box, after which the stage is made finer if it can be."""


@cache
def prepare_kernels() -> None:
    prepare(
        *(lists.pick_lanes, lists.mix_lanes, ascent.ascend, certificate.certify),
        *(exchange.search_sets, rounding.round_flows),
    )


class Stage(NamedTuple):
    """Sets of sites are sought on the `guide`, which may be coarser. `eps` is what the stage aims to prove."""

    level: Level
    guide: Level
    eps: float


class _Crew(Crew):
    def __init__(self, limits: Limits, source: Source) -> None:
        super().__init__(limits)
        self._source, source.stop = source, False

    def halt(self) -> None:
        self._source.stop = True
        super().halt()


class Search:
    """It can be run again and again, and goes on from where it was.

    Attributes:
        usual_gap: by how much the best known mix usually passes a fresh bound on it.
    """

    def __init__(self, problem: Problem, eps: float, sizing: Sizing) -> None:
        self.problem, self.eps, self.lock = problem, max(eps, EQUAL), threading.RLock()
        self.proof, self.statistics = Proof(self.problem.goals, self.problem.caps), Counter(strategy_large=1)
        self.expected_open, self.typical, self.usual_gap = sizing.typical_open, sizing.typical, 0.0
        self._ceiling, self.most_open, self._gaps = self.problem.ceiling(), sizing.most_open, list[float]()
        self._length = max(LISTED_SITES * problem.network.num_sites // sizing.typical_open, 2 * LISTED_SITES)
        self._stage: Stage | None = None
        self._workers: dict[int, Worker] = {}
        self._lists_too_short = self._building = self._is_infeasible = False

    @property
    def proven_eps(self) -> float:
        return 0.0 if self._is_infeasible else self.proof.eps

    def designs(self) -> list[Design]:
        return [plan.design(self.problem) for plan in self.proof.front()]

    def run(self, limits: Limits, pause_after: float, report: Callable[[], object] | None) -> Status:
        """Work until eps is proven or a limit is reached, and start nothing new after `pause_after` seconds."""
        crew = _Crew(limits, self.problem.source)
        crew.report = report

        def next_job(thread: int) -> Job | None:
            return None if crew.seconds > pause_after or self.proven_eps <= self.eps else self._next_job(crew, thread)

        status = crew.run(iter([next_job]))
        return "proven" if self.proven_eps <= self.eps else "interrupted" if status == "interrupted" else "time_limit"

    def add_plan(self, plan: Plan | None, way: str) -> None:
        with self.lock:
            self.statistics[way] += 1
            self.statistics[f"{way}_gained"] += plan is not None and self.proof.add_plan(plan)

    def add_bound(self, bound: Bound, stage: Stage) -> None:
        if not math.isfinite(bound.value):
            raise Stopped
        with self.lock:
            self.statistics["bounds"] += 1
            self.proof.add_bound(bound)
            self._is_infeasible |= bound.value > float(bound.weights @ self._ceiling) * (1 + EQUAL)
            self._lists_too_short |= stage is self._stage and bound.loss > 0.2 * stage.eps * abs(bound.value)

    def note_gap(self, bound: Bound) -> None:
        with self.lock:
            if self.proof.plans and bound.value > 0:
                self._gaps.append((self.proof.points @ bound.weights).min() / bound.value - 1)
                self.usual_gap = float(np.median(self._gaps[-15:]))

    def _next_job(self, crew: Crew, thread: int) -> Job | None:
        if self._building:
            return None
        with self.lock:
            stage = self._stage
            box = None if stage is None else self.proof.worst_box(stage.eps)
            if stage is None or box is None:
                eps = FIRST_EPS if stage is None else min(stage.eps, self.proof.eps) / 2
                return self._building_job(crew, self.eps if eps < 1.4 * self.eps else eps)
            if self._lists_too_short or (box.tries >= STUCK_AFTER and not self.proof.plans):
                self._lists_too_short = False
                if self._sizes(stage.eps, 2 * self._length)[1] > stage.level.length:
                    self._length *= 2
                    return self._building_job(crew, stage.eps)
            if box.tries >= STUCK_AFTER and self._sizes(0, self._length)[0] > 1.4 * len(stage.level.demand):
                return self._building_job(crew, stage.eps, 2 * len(stage.level.demand))
            if box.busy and not self.proof.bounds:
                return None
            box.busy, box.tries = box.busy + 1, box.tries + 1
            return partial(self._work, stage, box, box.tries - 1, thread)

    def _work(self, stage: Stage, box: Box, tries: int, thread: int) -> None:
        try:
            if thread not in self._workers or self._workers[thread].stage.level is not stage.level:
                self._workers.pop(thread, None)
                self._workers[thread] = Worker(self, stage, 1 + thread + 100 * self.statistics["levels"])
            self._workers[thread].stage = stage
            self._workers[thread].work_on(box, tries)
        finally:
            with self.lock:
                box.busy -= 1

    def _sizes(self, eps: float, length: int, least_clients: int = 0) -> tuple[int, int]:
        """Return the number of clients for a stage, and the length of their lists."""
        network = self.problem.network
        length, clients = min(length, self.problem.longest_row), network.num_customers
        if self.problem.can_group:
            wanted = max(CLIENTS_PER_SITE / max(eps, EQUAL) * self.most_open, least_clients, 1)
            wanted = min(wanted, max(MOST_LANES / length, GUIDE_CLIENTS_PER_SITE * self.most_open))
            clients = int(wanted) if wanted < 0.6 * clients else clients
        return clients, min(length, max(MOST_LANES // clients, 2 * LISTED_SITES))

    def _building_job(self, crew: Crew, eps: float, least_clients: int = 0) -> Job:
        self._building = True
        return partial(self._build, crew, eps, least_clients)

    def _build(self, crew: Crew, eps: float, least_clients: int) -> None:
        try:
            old = self._stage
            known = 0 if old is None else len(old.level.demand)
            clients, length = self._sizes(eps, self._length, max(least_clients, known))
            if old is not None and clients < 1.2 * known and length == old.level.length:
                stage = old._replace(eps=eps)
            else:
                level = guide = Level(self.problem, clients, length, 1 / self.typical)
                coarse = GUIDE_CLIENTS_PER_SITE * self.most_open
                if self.problem.can_group and clients > 2 * coarse:
                    same = old is not None and old.guide.length == length and len(old.guide.demand) <= 2 * coarse
                    guide = (
                        old.guide if old is not None and same else Level(self.problem, coarse, length, 1 / self.typical)
                    )
                stage = Stage(level, guide, eps)
                self.statistics["levels"] += 1
            if self.problem.source.stop:  # the lists may be incomplete
                raise Stopped
            with self.lock:
                self._stage = stage
                self.proof.forget_tries()
            crew.hire()
        finally:
            self._building = False
