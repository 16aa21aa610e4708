"""With one layer, a set gives at most one point: that of the least lane total in each of its cases."""

from collections import deque
from functools import partial

import numpy as np

from scnd_fast.solvers.native.assignment.one_layer import OneLayer
from scnd_fast.solvers.native.loads.worker import FIRST_BUDGET, MORE_BUDGET, RIVAL_FROM, LoadWorker
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.threads import Job, Source
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.screening import bound_cases, screen
from scnd_kernels.loads.tree import dive, plant
from scnd_kernels.meter import CALL
from scnd_kernels.network import FREE
from scnd_kernels.types import Floats, Indices, States2
from scnd_kernels.units import tightened


class Screener(LoadWorker):
    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target, spaces = self.problem.target(eps), (self.memo, self.space, self.cases)
        screen(self.net, sets, self.shadows(eps), target, self.dive_nodes, *spaces, self.finds, self.meter)


class OneLayerLoads(OneLayer):
    worker = Screener  # type: ignore[assignment]

    def can_keep_ties(self) -> bool:
        """Where sites are free, countless sets tie."""
        net = self.problem.net
        return len(net.fixed) == 1 and net.rate[0] > 0 and bool(net.fixed[0, net.states == FREE].all())

    def uncovered(self, eps: float) -> States2:
        members = self.members[: len(self.rows)]
        doubtful = members[self.proven[: len(members)] < self.cutoffs(members, eps)]
        best = self.archive.designs.members[:1]
        return np.vstack([best, doubtful[(doubtful != best).any(axis=1)]])

    def decision(self, eps: float, rows: list[int]) -> Source:
        """Rounds for each set in turn, with more work each time: a design of another set often settles a hard one."""
        queue = deque(_SetSearch(self, row, eps) for row in reversed(rows))

        def play(search: _SetSearch, worker: Screener) -> None:
            if not search.round(worker):
                with self.crew.lock:
                    queue.append(search)

        def source(thread: int) -> Job | None:
            while queue and queue[0].is_covered():
                queue.popleft()
            return partial(play, queue.popleft(), self[thread]) if queue else None  # type: ignore[arg-type]

        return source


class _SetSearch:
    """The exact search of one set: per case, a bound and the best assignment so far."""

    def __init__(self, team: OneLayerLoads, row: int, eps: float) -> None:
        self._team, self._row, self._eps, self._budget = team, row, eps, FIRST_BUDGET
        self._members, self._lower = team.members[row], np.empty(0)

    def is_covered(self) -> bool:
        """Under the lock."""
        self._cutoff = self._team.cutoffs(self._members[None], self._eps)[0]
        return bool(self._team.proven[self._row] >= self._cutoff)

    def round(self, worker: Screener) -> bool:
        """Return whether the set is decided.

        Cases within 1 + eps add up to a design that covers the set, unless it breaks a cap. Then they must be exact.
        """
        if not len(self._lower) and self._start(worker):
            return True
        for factor in dict.fromkeys([shrink(max(self._eps, 0.0)), shrink(0.0)]):
            finished = True
            for case in range(len(self._lower)):
                finished &= self._search(worker, case, factor)
                if self._share(self._lower.sum()):
                    return True
            if not finished:
                self._budget *= MORE_BUDGET
                return False
        return True

    def _start(self, worker: Screener) -> bool:
        """Bound each case, and take over the archive's design of this set, if it has one."""
        count, self._sites = worker.problem.cases, np.flatnonzero(self._members).astype(np.int32)
        self._upper, self._assignments = np.full(count, np.inf), np.empty_like(worker.cases.assignments)
        with self._team.crew.lock:
            held, bound = self._team.archive.designs, self._team.proven[self._row]
            for at in np.flatnonzero((held.members[: held.size] == self._members).all(axis=1))[:1]:
                self._assignments[:] = held.assignments[at]
                self._upper = _costs(worker, self._assignments.reshape(count, -1), np.arange(count, dtype=np.int32))
        self._lower = np.array([bound])
        if count > 1:
            bound = bound_cases(worker.net, worker.cases, self._sites, self._cutoff, worker.meter)
            worker.checkpoint()
            self._lower = worker.cases.lower.copy()
        return self._share(bound)

    def _share(self, bound: float) -> bool:
        """Tell the team a bound, and return whether the set is covered."""
        with self._team.crew.lock:
            self._team.proven[self._row] = max(self._team.proven[self._row], bound)
            return self.is_covered()

    def _limit(self, case: int, factor: float) -> float:
        own = tightened(self._upper[case] * factor, self._team.problem.net.units[0])
        return min(own, self._cutoff - (self._lower.sum() - self._lower[case]))

    def _search(self, worker: Screener, case: int, factor: float) -> bool:
        """Return whether the case's bound has reached its limit."""
        cases, tree, limit = worker.cases, worker.cases.tree, self._limit(case, factor)
        if self._lower[case] >= limit:
            return True
        plant(worker.net, cases.loads, case, self._sites, cases.weight, cases.weight, limit, factor, tree, worker.meter)
        tree.proven, worker.meter.work = max(tree.proven, self._lower[case]), worker.meter.work + CALL
        if self._upper[case] == np.inf:
            dive(tree, worker.dive_nodes, worker.meter)

        def catch_up() -> None:
            if tree.best < self._upper[case]:
                self._keep(worker, case, tree.assignment, tree.best)
            self._lower[case] = max(self._lower[case], tree.proven)
            self._share(self._lower.sum())
            tree.limit = min(tree.limit, self._limit(case, factor))

        if worker.grow_tree(self._budget, catch_up) or tree.proven >= tree.limit:
            return True
        with self._team.crew.lock:
            self._team.statistics["hard_assignments"] += self._budget == FIRST_BUDGET
        return self._budget >= RIVAL_FROM and self._ask_highs(worker, case, factor)

    def _keep(self, worker: Screener, case: int, assignment: Indices, cost: float) -> None:
        self._assignments.reshape(len(self._upper), -1)[case], self._upper[case] = assignment, cost
        if self._upper.max() < np.inf:
            worker.hand_in(self._members, self._assignments)

    def _ask_highs(self, worker: Screener, case: int, factor: float) -> bool:
        """It minimises the row in which the lanes count most, as its tolerances are relative to the whole."""
        net, loads, limit = worker.net, worker.problem.loads, self._limit(case, factor)
        fixed, chance = net.fixed @ self._members, loads.chance[case]
        row = int(np.argmin(np.divide(fixed, net.rate, out=np.full(len(fixed), np.inf), where=net.rate > 0)))
        if chance > 0 and net.rate[row] > 0:
            rate, goal = net.rate[row] / chance, worker.problem.statement.rows[row]
            lanes = rate * self._lower[case]
            cutoff, eps = fixed[row] + rate * limit, (1 - factor) * lanes / ((fixed[row] + lanes) or 1.0)
        else:  # any assignment will do
            goal, cutoff, eps = {}, np.inf, 0.0
        assignment, finished = worker.ask_highs(self._members, case, goal, (), cutoff, eps, self._budget)
        if assignment is not None:
            cost = float(_costs(worker, assignment, case))
            if cost < self._upper[case]:
                self._keep(worker, case, assignment, cost)
        if finished and (goal or assignment is None):
            self._lower[case] = max(self._lower[case], min(limit, self._upper[case] * factor))
        return finished


def _costs(worker: Screener, assignments: Indices, cases: Indices | int) -> Floats:
    lanes = worker.net.lanes[0, assignments, np.arange(assignments.shape[-1])]
    return (worker.problem.loads.growth[cases] * lanes).sum(axis=-1)
