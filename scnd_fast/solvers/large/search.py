"""Stages of finer and finer resolution, and the threads that work through their boxes."""

from collections.abc import Callable
from functools import cache, partial

from scnd_fast.model.results import Status
from scnd_fast.solvers.large.level import Level
from scnd_fast.solvers.large.proof import Box
from scnd_fast.solvers.large.record import Record
from scnd_fast.solvers.large.worker import Stage, Worker
from scnd_fast.solvers.native.threads import Crew, Job, Stopped
from scnd_fast.solvers.outcome import Limits
from scnd_kernels.compiler import prepare
from scnd_kernels.large import ascent, certificate, exchange, lists, rounding
from scnd_kernels.large.source import Source
from scnd_kernels.thinning import thin
from scnd_kernels.tolerance import EQUAL

FIRST_EPS = 0.06
"""Each stage aims at half the eps of the last, so that a stop finds the front evenly covered."""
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
def prepare_kernels() -> None:
    prepare(
        *(lists.pick_lanes, lists.mix_lanes, ascent.ascend, certificate.certify),
        *(exchange.search_sets, rounding.round_flows, thin),
    )


class _Crew(Crew):
    def __init__(self, limits: Limits, source: Source) -> None:
        super().__init__(limits)
        self._source, source.stop = source, False

    def halt(self) -> None:
        self._source.stop = True
        super().halt()


class Search:
    """It can be run again and again, and goes on from where it was."""

    def __init__(self, record: Record) -> None:
        self._record, self._problem, self._most_open = record, record.problem, record.sizing.most_open
        sites_per_open = record.problem.network.num_sites / record.sizing.typical_open
        self._length = int(LISTED_SITES * max(sites_per_open, 2))
        self._stage: Stage | None = None
        self._workers: dict[int, Worker] = {}
        self._building = False

    def run(self, limits: Limits, pause_after: float, report: Callable[[], object] | None) -> Status:
        """Work until eps is proven or a limit is reached, and start nothing new after `pause_after` seconds."""
        record, crew = self._record, _Crew(limits, self._problem.source)
        crew.report = report
        if self._stage is not None:
            crew.hire()

        def next_job(thread: int) -> Job | None:
            over = crew.seconds > pause_after or record.proven_eps <= record.eps
            return None if over or self._building else self._next_job(crew, thread)

        status = crew.run(iter([next_job]))
        if record.proven_eps <= record.eps:
            return "proven"
        return "interrupted" if status == "interrupted" else "time_limit"

    def _next_job(self, crew: Crew, thread: int) -> Job | None:
        record, proof = self._record, self._record.proof
        with record.lock:
            stage = self._stage
            box = None if stage is None else proof.worst_box(stage.eps)
            if stage is None or box is None:
                eps = FIRST_EPS if stage is None else min(stage.eps, proof.eps) / 2
                return self._building_job(crew, record.eps if eps < 1.4 * record.eps else eps)
            is_stuck = box.tries >= STUCK_AFTER
            if record.too_short is stage.level or (is_stuck and not proof.plans):
                record.too_short = None
                if self._sizes(stage.eps, 2 * self._length, len(stage.level.demand))[1] > stage.level.length:
                    self._length *= 2
                    return self._building_job(crew, stage.eps)
            if is_stuck and self._sizes(0, self._length)[0] > 1.4 * len(stage.level.demand):
                return self._building_job(crew, stage.eps, 2 * len(stage.level.demand))
            if box.busy and not proof.bounds:
                return None
            box.busy, box.tries = box.busy + 1, box.tries + 1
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

    def _building_job(self, crew: Crew, eps: float, least_clients: int = 1) -> Job:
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
                level = self._level(clients, length)
                stage = Stage(level, self._guide_for(level), eps)
                self._record.statistics["large_levels"] += 1
            with self._record.lock:
                self._stage = stage
                self._record.proof.forget_tries()
            crew.hire()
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
