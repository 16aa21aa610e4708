"""With one layer, a set gives at most one point: that of its least lane total."""

from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignment.beams import BeamTree
from scnd_fast.solvers.native.assignment.polish import Polish
from scnd_fast.solvers.native.assignment.trees import Node, root_from_core
from scnd_fast.solvers.native.assignment.worker import Team, Worker, as_sets
from scnd_fast.solvers.native.threads import Job, Source, Stages
from scnd_kernels.assignment.aim import Aim, aim_below
from scnd_kernels.assignment.heuristics.rounding import MOST_MOVES, Effort
from scnd_kernels.assignment.screening import screen
from scnd_kernels.candidates import Sets
from scnd_kernels.network import CEILING
from scnd_kernels.shadows import cutoffs, set_points
from scnd_kernels.types import States2
from scnd_kernels.units import tightened

EXACT = Effort(nodes=5000, moves=4, most_moves=4, rounds=20, optima=2, growth=2.0)
_FINDING_SHARE = 0.55  # designs are sought to this share of the eps being proven; the margin leaves the boxes shallow
_TURN = 3_000_000  # the work of a tree from which the sets that wait go first
_BATCH = 2000  # customers, over the sets of one job


class Screener(Worker):
    quick = Effort(nodes=0, moves=2, most_moves=MOST_MOVES, rounds=20, optima=1, growth=5.0)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target = self.problem.target(eps)
        screen(self.net, sets, self.shadows(eps), target, effort, self.memo, self.space, self.finds, self.meter)


class OneLayer(Team[Screener]):
    """`proven` is a lower bound on each undecided set's lane total."""

    worker = Screener

    def finding_eps(self, eps: float) -> float:
        return eps * _FINDING_SHARE

    def decide(self, eps: float) -> Stages:
        if count := len(self.rows):
            with np.errstate(all="ignore"):
                promise = self.proven[:count] / self.cutoffs(self.members[:count], eps)
            order = np.argsort(-promise)
            yield self.decision(eps, order[promise[order] < 1].tolist())

    def decision(self, eps: float, rows: list[int]) -> Source:
        """Return the jobs that decide these sets. The most promising is the last."""
        return _Decision(self, eps, rows)

    def gap(self) -> float:
        count = len(self.rows)
        points = np.empty((count, len(self.problem.caps)))
        set_points(self.problem.net, self.members[:count], np.minimum(self.proven[:count], CEILING), points)
        return self.archive.gap(points[(self.proven[:count] < CEILING) & (points < self.problem.caps).all(axis=1)])

    def cutoffs(self, members: States2, eps: float) -> Floats:
        """Under the lock: the lane total from which each set is covered."""
        out = np.empty(len(members))
        cutoffs(self.problem.net, self.archive.shadows(eps), members, np.empty(len(self.problem.caps)), out)
        return out


class _Decision:
    """A source of jobs: the exact search of the most promising sets first, and turns for the trees that it leaves."""

    def __init__(self, team: OneLayer, eps: float, queue: list[int]) -> None:
        self._team, self._eps, self._queue = team, eps, queue
        self._trees: list[_SetTree] = []

    def __call__(self, thread: int) -> Job | None:
        team, worker = self._team, self._team[thread]
        for one in self._trees:
            team.proven[one.row] = max(team.proven[one.row], min(one.bound, one.limit))
        self._trees = [tree for tree in self._trees if not tree.finished]
        tree = min((tree for tree in self._trees if tree.open), key=lambda tree: tree.work, default=None)
        if self._queue and (tree is None or tree.work > _TURN):
            rows = [self._queue.pop() for _ in range(min(len(self._queue), 1 + _BATCH // len(worker.net.demand)))]
            return partial(self._assign, worker, rows, as_sets(team.members[rows], team.proven[rows]))
        if tree is None:
            return None
        if tree.polish.claim(tree.work):
            return partial(tree.polish.run, worker, team.members[tree.row], self._eps)
        return partial(tree.dive, worker, tree.take(thread))

    def _assign(self, worker: Screener, rows: list[int], sets: Sets) -> None:
        team, core = self._team, worker.space.core
        for _ in worker.slices(sets, self._eps, EXACT):
            if sets.undecided_count:
                index, sets.undecided_count = sets.undecided[0], 0
                root = root_from_core(core, sets.members[index], sets.bounds[index])
                with team.crew.lock:
                    self._trees.append(_SetTree(team, root, rows[index], self._eps, core.aim))
                    team.statistics["hard_assignments"] += 1
        with team.crew.lock:
            team.proven[rows] = np.maximum(team.proven[rows], sets.bounds)


class _SetTree(BeamTree):
    """The assignment of one set. `limit` only falls, so all that was pruned costs at least its last value."""

    def __init__(self, team: OneLayer, root: Node, row: int, eps: float, aim: Aim) -> None:
        super().__init__(root)
        self.row, self.limit, self.polish = row, aim.limit, Polish()
        self._team, self._eps, self._terms = team, eps, (aim.admissible, aim.unit, aim.shrink, np.empty(0))

    def limit_for(self, worker: Worker, node: Node) -> float:
        with worker.crew.lock:
            self.limit = min(self.limit, self._team.cutoffs(node.states[None], self._eps)[0])
            return self.limit

    def aim(self, aim: Aim, node: Node, target: float) -> None:
        aim_below(aim, target, *self._terms)

    def found(self, node: Node, aim: Aim) -> None:
        self.limit = min(self.limit, tightened(aim.best * aim.shrink, aim.unit))
