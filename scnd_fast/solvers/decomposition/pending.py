"""The sets of sites that a first look has left undecided, and the one queue that decides them."""

import heapq
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.subproblem import ALL, Attempt, PendingSet, Subproblem
from scnd_fast.solvers.scheduler import Job, Scheduler
from scnd_kernels.candidates import Sets
from scnd_kernels.network import CEILING
from scnd_kernels.shadows import set_points
from scnd_kernels.types import States2

_NEW_SET = 3_000_000
"""A set that has had no work yet goes before those that have had more than this."""
_GROWTH, _MOST_BUDGET = 4, 1e18
"""A set's budget grows by this factor after a round in vain, up to more than any search spends."""


class PendingSets:
    """Args:
    solver: makes the subproblem solver of a thread.
    """

    def __init__(self, archive: Archive, scheduler: Scheduler, solver: Callable[..., Subproblem]) -> None:
        self.archive, self.scheduler, self.problem = archive, scheduler, archive.problem
        self.sets: list[PendingSet] = []
        self._by_members: dict[bytes, PendingSet] = {}
        self._earlier: dict[bytes, float] = {}
        self._solver, self._solvers = solver, dict[int, Subproblem]()
        self._shared: dict[bytes, Any] = {}

    def clear(self) -> None:
        """Forget which sets are pending. One that is listed again has the lower bound that was proven for it."""
        self._earlier |= {key: one.lower_bound for key, one in self._by_members.items()}
        self.sets, self._by_members = [], {}

    def drop_solvers(self) -> None:
        self._solvers.clear()

    def solver(self, thread: int) -> Subproblem:
        if thread not in self._solvers:
            self._solvers[thread] = self._solver(self.archive, self.scheduler, thread, self._shared)
        return self._solvers[thread]

    def start_threads(self) -> None:
        """Their workspaces come from this thread's heap, whose pages are quicker to touch."""
        self.scheduler.start_threads()
        for thread in range(len(self.scheduler.meters)):
            self.solver(thread)

    @property
    def lacks_designs(self) -> bool:
        """Whether a first look at the sets has given no design, or never can."""
        return not len(self.archive) or self.problem.is_relaxed

    def screen(self, solver: Subproblem, sets: Sets, eps: float, *, most: int = ALL, listed: bool = True) -> None:
        """Take a first look at the sets, and keep those that stay undecided. Below eps 0, so do those that may tie.

        Sets that no master has `listed` are kept only where a second look at them may give the designs that lack.
        """
        solver.examine(sets, eps, most=most)
        kept = sets.undecided[: sets.undecided_count]
        if (len(kept) or eps < 0) and (listed or self.lacks_designs):
            with self.scheduler.lock:
                if eps < 0:
                    kept = sets.order[: sets.examined]
                    kept = kept[sets.bounds[kept] < self.archive.cutoffs(sets.members[kept], eps)]
                self.add(sets.members[kept], sets.bounds[kept])

    def add(self, members: States2, lower_bounds: Floats) -> None:
        for own, bound in zip(members, lower_bounds.tolist(), strict=True):
            if (one := self._by_members.get(key := own.tobytes())) is None:
                one = self._by_members[key] = PendingSet(own, self._earlier.get(key, 0.0))
                self.sets.append(one)
            one.lower_bound = max(one.lower_bound, bound)

    def depths(self, sets: list[PendingSet], eps: float) -> Floats:
        """With one layer, each set's lower bound as a share of its cutoff; from 1 on, it is covered. Otherwise 0."""
        if not (sets and self.problem.one_layer):
            return np.zeros(len(sets))
        cutoffs = self.archive.cutoffs(np.array([one.members for one in sets]), eps)
        bounds = np.array([one.lower_bound for one in sets])
        return np.divide(bounds, cutoffs, out=np.ones(len(sets)), where=bounds < cutoffs)

    def gap(self) -> float:
        """The least eps that is proven for all of them."""
        levels = np.array([one.proven_eps for one in self.sets])
        if not (self.sets and self.problem.one_layer):
            return float(levels.max(initial=0.0))
        bounds = np.array([one.lower_bound for one in self.sets])
        points = np.empty((len(levels), len(self.problem.caps)))
        set_points(self.problem.net, np.array([one.members for one in self.sets]), bounds.clip(max=CEILING), points)
        possible = (bounds < CEILING) & (points < self.problem.caps).all(axis=1)
        gaps = [min(level, self.archive.gap(points[possible & (levels == level)])) for level in set(levels.tolist())]
        return max(*gaps, 0.0)


class Queue:
    """A source of jobs that decide the pending sets at one eps, in rounds with a growing budget.

    The set that has had the least work goes first, since a design of another often covers a hard one.

    Attributes:
        failure: HiGHS has failed on a set that nothing else can decide.
    """

    def __init__(self, pending: PendingSets, eps: float) -> None:
        self.work = 0
        self.failure: NoDesignError | None = None
        self._pending, self._eps, self._seen = pending, eps, 0
        self._waiting: list[tuple[int, float, int, Attempt]] = []
        self._running: list[Attempt] = []

    def __call__(self, thread: int) -> Job | None:
        self._take_new_sets()
        if not (self._waiting or self._running):
            return None
        solver, attempts = self._pending.solver(thread), list[Attempt]()
        while self._waiting and len(attempts) < solver.at_once and not (attempts and self._waiting[0][-1].work):
            attempt = heapq.heappop(self._waiting)[-1]
            if not attempt.work:
                attempts.append(attempt)
            elif self._pending.depths([attempt.set], self._eps_of(attempt))[0] < 1:
                attempts.append(attempt)
                break
        attempts = attempts or [one for one in self._running if solver.can_join(one)][:1]
        self._running += attempts
        return partial(self._work_on, solver, attempts) if attempts else None

    def _take_new_sets(self) -> None:
        new = [one for one in self._pending.sets[self._seen :] if one.proven_eps > self._eps]
        self._seen = len(self._pending.sets)
        for one, depth in zip(new, self._pending.depths(new, self._eps).tolist(), strict=True):
            if depth < 1:
                attempt = Attempt(one)
                heapq.heappush(self._waiting, (_NEW_SET, depth, attempt.serial, attempt))

    def _eps_of(self, attempt: Attempt) -> float:
        """HiGHS cannot tell ties apart."""
        return max(self._eps, 0.0) if attempt.set.empty_boxes else self._eps

    def _work_on(self, solver: Subproblem, attempts: list[Attempt]) -> None:
        started, first = solver.meter.work, attempts[0]
        decided = (
            [solver.decide(first, self._eps_of(first))] if first.work else solver.begin(attempts, self._eps_of(first))
        )
        for attempt, is_decided in zip(attempts, decided, strict=True):
            attempt.work += (solver.meter.work - started) // len(attempts) + 1
            is_round_over = attempt.work >= attempt.budget or not solver.resumes
            if not is_decided and is_round_over and self._running.count(attempt) == 1:
                self._end_round(solver, attempt)
        with solver.scheduler.lock:
            self.work += solver.meter.work - started
            for attempt, is_decided in zip(attempts, decided, strict=True):
                self._running.remove(attempt)
                if is_decided:
                    attempt.set.proven_eps = min(attempt.set.proven_eps, self._eps)
                elif attempt not in self._running and attempt.set.proven_eps > self._eps and attempt.budget < math.inf:
                    heapq.heappush(self._waiting, (attempt.work, 0.0, attempt.serial, attempt))

    def _end_round(self, solver: Subproblem, attempt: Attempt) -> None:
        """The next solver gets its turn. The budget stays as it is if that one gets anywhere."""
        started = solver.meter.work
        with solver.scheduler.lock:
            solver.scheduler.statistics["hard_assignments"] += not attempt.round and not solver.resumes
        try:
            if attempt.budget >= plan.HIGHS_FROM[solver.name]:
                from scnd_fast.solvers.decomposition.highs import decide_boxes  # importing HiGHS takes a while

                if decide_boxes(solver, attempt, max(self._eps, 0.0)):
                    return
        except NoDesignError as error:
            if solver.problem.is_relaxed:
                self.failure, attempt.budget = error, math.inf
        finally:
            attempt.work += solver.meter.work - started
        attempt.round += 1
        attempt.budget = min(_GROWTH * attempt.budget, _MOST_BUDGET)
