"""Stages of finer and finer resolution, and the jobs that work through their boxes."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.scoring import score_assignments
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.fronts import distinct, points_of
from scnd_fast.solvers.large.level import Incumbent, Layout, Level
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.proof import Box
from scnd_fast.solvers.large.record import Record
from scnd_fast.solvers.large.worker import Stage, Worker
from scnd_fast.solvers.scheduler import Job, Scheduler, Stages, Stopped
from scnd_fast.solvers.sizing import estimate
from scnd_fast.solvers.statement import Statement
from scnd_kernels import feasibility
from scnd_kernels.compiler import prepare
from scnd_kernels.large import ascent, certificate, exchange, lists, rounding
from scnd_kernels.thinning import thin
from scnd_kernels.tolerance import EQUAL

CLIENTS_PER_SITE = 3.0
"""Divided by eps. Grouping k clients to a site loosens the proof by about 0.9 / k."""
GUIDE_CLIENTS_PER_SITE = 25
"""Enough to tell good sets from bad ones."""
LISTED_SITES = 5
"""A client lists about so many sites that are open, at first."""
MOST_LANES = 3_000_000
"""In the lists. Each takes about 100 bytes per thread."""
STUCK_AFTER = 12
"""Tries on one box, after which the stage is made finer if it can be."""


@cache
def _prepare_kernels() -> None:
    prepare(
        *(lists.pick_lanes, lists.mix_lanes, ascent.ascend, certificate.certify),
        *(exchange.search_sets, rounding.round_flows, thin, feasibility.first_in_doubt),
    )


class LargeSearch(Engine):
    """Each eps is a stage with a resolution of its own, so that a stop finds the front evenly covered."""

    route, ladder, coarsest = "search for large networks: local search, under Lagrangian bounds", "steps", 0.06

    def __init__(self, statement: Statement, scheduler: Scheduler, eps: float, hints: Hints) -> None:
        _prepare_kernels()
        self._problem, self._scheduler = Problem(statement, scheduler.halted), scheduler
        self._record = record = Record(self._problem, eps, estimate(statement), scheduler)
        self._most_open = record.sizing.most_open
        self._length = int(LISTED_SITES * max(statement.network.num_sites / record.sizing.typical_open, 2))
        self._stage: Stage | None = None
        self._workers: dict[int, Worker] = {}
        self._building = False
        scheduler.statistics["strategy_large"] += 1
        scheduler.on_halt.append(partial(setattr, self._problem.source, "stop", True))
        self._problem.source.stop = scheduler.halted.is_set()

    def prove(self, eps: float) -> Stages:
        yield partial(self._next_job, max(eps, EQUAL))

    def gap(self) -> float:
        return 0.0 if self._record.proven_eps <= EQUAL else self._record.proven_eps

    def __len__(self) -> int:
        return len(self._record.proof.front())

    def best(self) -> float:
        return min((float(incumbent.point[0]) for incumbent in self._record.proof.front()), default=math.inf)

    def designs(self) -> list[Design]:
        network, incumbents = self._problem.network, self._record.proof.front()
        points = np.array([incumbent.point[: self._problem.goals] for incumbent in incumbents]).reshape(
            -1, self._problem.goals
        )
        chosen = distinct(points)
        chosen = chosen[np.argsort(points[chosen, 0])]  # neighbours share most of their lanes
        is_open = np.array([incumbents[at].is_open for at in chosen]).reshape(-1, network.num_sites)
        assignments = np.empty((len(chosen), 1, network.num_customers), np.int64)
        for assignment, at in zip(assignments, chosen, strict=True):
            assignment[0] = incumbents[at].sites[incumbents[at].client_of]
        return score_assignments(network, is_open, assignments, [name for row in self._problem.rows for name in row])

    def offer(self, designs: Sequence[Design]) -> None:
        everyone, no_lanes = np.arange(self._problem.network.num_customers), np.empty(0, np.int32)
        for design, point in zip(designs, points_of(designs, self._problem.rows), strict=True):
            sites = design.assignment.astype(np.int32)
            self._record.add_incumbent(Incumbent(point, Layout(design.is_open), everyone, sites, no_lanes), "offers")

    def _next_job(self, eps: float, thread: int) -> Job | None:
        record, proof, stage = self._record, self._record.proof, self._stage
        if record.proven_eps <= eps or self._building:
            return None
        if stage is None or stage.eps != eps or (box := proof.worst_box(eps)) is None:
            return self._building_job(eps)
        is_stuck = box.tries >= STUCK_AFTER
        if record.too_short is stage.level or (is_stuck and not proof.incumbents):
            record.too_short = None
            if self._sizes(eps, 2 * self._length, len(stage.level.demand))[1] > stage.level.length:
                self._length *= 2
                return self._building_job(eps)
        if is_stuck and self._sizes(0, self._length)[0] > 1.4 * len(stage.level.demand):
            return self._building_job(eps, 2 * len(stage.level.demand))
        if box.busy and not proof.bounds:
            return None
        box.busy += 1
        box.tries += 1
        return partial(self._work, stage, box, box.tries - 1, thread)

    def _work(self, stage: Stage, box: Box, tries: int, thread: int) -> None:
        try:
            if thread not in self._workers or self._workers[thread].stage.level is not stage.level:
                self._workers.pop(thread, None)
                seed = thread + 100 * self._record.statistics["large_levels"]
                self._workers[thread] = Worker(self._record, stage, seed)
            self._workers[thread].stage = stage
            self._workers[thread].work_on(box, tries)
        finally:
            with self._record.lock:
                box.busy -= 1

    def _sizes(self, eps: float, length: int, least_clients: int = 1) -> tuple[int, int]:
        """Return the number of clients for a stage, and the length of their lists."""
        length, clients = min(length, self._problem.longest_row), self._problem.network.num_customers
        if self._problem.can_group:
            wanted = max(CLIENTS_PER_SITE / max(eps, EQUAL) * self._most_open, least_clients)
            wanted = min(wanted, max(MOST_LANES / length, GUIDE_CLIENTS_PER_SITE * self._most_open))
            clients = int(wanted) if wanted < 0.6 * clients else clients
        return clients, min(length, max(MOST_LANES // clients, 2 * LISTED_SITES))

    def _building_job(self, eps: float, least_clients: int = 1) -> Job:
        self._building = True
        return partial(self._build, eps, least_clients)

    def _build(self, eps: float, least_clients: int) -> None:
        try:
            old = self._stage
            known = 0 if old is None else len(old.level.demand)
            clients, length = self._sizes(eps, self._length, max(least_clients, known))
            if old is not None and clients < 1.2 * known and length == old.level.length:
                stage = old._replace(eps=eps)
            else:
                level = self._level(clients, length)
                stage = Stage(level, self._guide_for(level), eps)
                self._record.statistics["large_levels"] += 1
            with self._record.lock:
                self._stage = stage
                self._record.proof.forget_tries()
            self._scheduler.start_threads()
        finally:
            self._building = False

    def _guide_for(self, level: Level) -> Level:
        coarse, old = GUIDE_CLIENTS_PER_SITE * self._most_open, self._stage
        if not self._problem.can_group or len(level.demand) <= 1.5 * coarse:
            return level
        if old is not None and old.guide.length == level.length and len(old.guide.demand) <= 1.2 * coarse:
            return old.guide
        return self._level(coarse, level.length)

    def _level(self, clients: int, length: int) -> Level:
        level = Level(self._problem, clients, length, 1 / self._record.sizing.typical)
        if self._problem.source.stop:  # the lists may be incomplete
            raise Stopped
        return level
