"""The turns that this search takes with the exact one.

Its bounds may never close the gap that whole sites and customers leave, and the exact search can. That one cannot go
on from where it stopped, so the turns double. A run without a time limit therefore ends, if the matrices fit.
"""

import math
from collections import Counter
from collections.abc import Sequence

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress, Status
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.record import Record
from scnd_fast.solvers.large.search import Search, prepare_kernels
from scnd_fast.solvers.large.sizing import MANY_OPEN, estimate, exact_fits
from scnd_fast.solvers.machine import clock
from scnd_fast.solvers.native import entry as exact
from scnd_fast.solvers.native.thinning import best_of
from scnd_fast.solvers.native.threads import Stopped
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback
from scnd_kernels.tolerance import EQUAL

QUICK_LANES, QUICK_SECONDS = 300_000, 0.25
"""On up to so many lanes, the exact search first gets so long for one goal or an exact front, which may be easy."""
FIRST_TURN = 1.0
"""Seconds."""
STALLED = 0.93
"""A turn has stalled if it leaves eps above this share of what it was."""
LEAST_SHARE, MOST_SHARE = 0.08, 4.0
"""The length of the exact search's turn, against that of the one before it."""
NEARLY_PROVEN = 0.001
"""At this eps, the two get the same time."""


class Turns:
    def __init__(
        self, network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None
    ) -> None:
        self._network, self._goals, self._eps, self._limits, self._progress = network, goals, eps, limits, progress
        self._started, self._statistics = clock(), Counter[str]()
        self._exact = Outcome([], "time_limit", math.inf, 0.0, {})  # its last turn
        self._record: Record | None = None
        self._bound = 0.0  # on a single goal, from the exact search

    def outcome(self) -> Outcome:
        status: Status
        try:
            status = self._run()
        except (Stopped, KeyboardInterrupt) as stop:
            status = "time_limit" if isinstance(stop, Stopped) else "interrupted"
        if self._record is not None:
            self._statistics.update(self._record.statistics)
        designs, eps = self._exact.designs, self._exact.eps
        if self._exact.status != "proven" and self._record is not None:
            designs, eps = self._designs(), min(eps, self._record.proven_eps)
            if len(self._goals) == 1 and designs and (bound := max(self._bound, self._record.proof.lower_bound)):
                eps = min(eps, mixed(self._goals[0], designs[0]) / bound - 1)
        eps = 0.0 if eps <= EQUAL else eps
        return Outcome(designs, status, eps, max(clock() - self._started, 0.0), dict(self._statistics))

    def _run(self) -> Status:
        network, goals, eps = self._network, self._goals, self._eps
        may_be_easy = network.allowed.size <= QUICK_LANES and (len(goals) == 1 or eps == 0)
        if may_be_easy and (ending := self._exact_turn(QUICK_SECONDS)):
            return ending
        prepare_kernels()
        record = self._record = Record(Problem(network, goals, self._check_time), eps, estimate(network, goals))
        search, turn = Search(record), FIRST_TURN
        while True:
            before, limits = record.proven_eps, self._limits._replace(seconds=self._seconds_left())
            status = search.run(limits, turn, self._progress and self._report)
            if status == "proven" and eps == 0 and record.proof.front() and exact_fits(network, None):
                return self._exact_turn(math.inf) or "time_limit"  # it settles the ties
            if status != "time_limit" or self._seconds_left() == 0:
                return status
            out_of_reach = record.proven_eps >= STALLED * before or eps == 0
            if out_of_reach and (ending := self._exact_turn(turn * self._exact_share(record))):
                return ending
            turn *= 2

    def _exact_share(self, record: Record) -> float:
        if not record.proof.front() or record.sizing.most_open < MANY_OPEN or self._exact.eps < record.proven_eps / 2:
            return MOST_SHARE
        return min(max(NEARLY_PROVEN / record.proven_eps, LEAST_SHARE), MOST_SHARE)

    def _exact_turn(self, seconds: float) -> Status | None:
        """Return the status if the run is over. A turn too short to set up the matrices is left out."""
        left = self._seconds_left()
        limit = min(seconds, math.inf if left is None else left)
        limits = self._limits._replace(seconds=None if limit == math.inf else limit)
        if not exact_fits(self._network, limits.seconds):
            return None
        report = self._progress and self._report
        found = exact.minimise(self._network, self._goals, self._eps, limits, report, self._designs())
        self._statistics.update(found.statistics)
        if found.status != "proven":
            designs = best_of(found.designs + self._exact.designs, self._goals)
            if len(self._goals) == 1 and found.designs and found.eps < math.inf:
                self._bound = max(self._bound, mixed(self._goals[0], found.designs[0]) / (1 + found.eps))
            found = found._replace(designs=designs, eps=min(found.eps, self._exact.eps))
        self._exact = found
        return found.status if found.status != "time_limit" or self._seconds_left() == 0 else None

    def _designs(self) -> list[Design]:
        record = self._record
        ours = [plan.design(record.problem) for plan in record.proof.front()] if record else []
        return best_of(ours + self._exact.designs, self._goals)

    def _seconds_left(self) -> float | None:
        return None if self._limits.seconds is None else max(self._limits.seconds - (clock() - self._started), 0.0)

    def _check_time(self) -> None:
        if self._seconds_left() == 0:
            raise Stopped

    def _report(self, running: Progress | None = None) -> None:
        known = [(self._exact.eps, len(self._exact.designs)), *([(running.eps, running.designs)] if running else [])]
        if self._record is not None:
            with self._record.lock:
                known.append((self._record.proven_eps, len(self._record.proof.front())))
        assert self._progress is not None
        self._progress(Progress(max(count for _, count in known), min(known)[0], clock() - self._started))
