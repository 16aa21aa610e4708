"""The sets that bounds and heuristics leave undecided, and their exact assignment. Needs one layer."""

from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.crew import Job
from scnd_fast.solvers.native.packing_tree import Node, PackingTree, root_from_core
from scnd_fast.solvers.native.polish import Polish
from scnd_fast.solvers.native.worker import EXACT, Team, Worker
from scnd_kernels.archive import cutoffs
from scnd_kernels.assignment.core import BEST, LEFT, SHRINK
from scnd_kernels.assignment.packing import COST
from scnd_kernels.problem import OPEN, Sets, States
from scnd_kernels.units import tightened

_TURN = 3_000_000  # the work of a tree from which the sets that wait go first


class Assignments:
    """Remembers undecided sets with their bounds, and decides them when the archive is at its tightest."""

    def __init__(self, team: Team) -> None:
        self.team = team
        self.bounds: dict[bytes, float] = {}
        self.hard = 0
        self._eps = 0.0
        self._queue: list[bytes] = []
        self._trees: list[_SetTree] = []

    def screen(self, worker: Worker, sets: Sets, eps: float) -> None:
        """Examine the sets, and remember those that stay undecided."""
        for index in worker.examine(sets, eps):
            self._raise_bound(sets.members[index].tobytes(), sets.bounds[index])

    def decide(self, eps: float) -> None:
        """Prove that the archive covers every remembered set within 1 + eps, finding designs as needed."""
        if not self.bounds:
            return
        keys = list(self.bounds)
        limits = _cutoffs(self.team[0], _members(keys), eps)
        with np.errstate(all="ignore"):
            promise = np.array(list(self.bounds.values())) / limits
        self._eps, self._queue = eps, [keys[index] for index in np.argsort(-promise) if promise[index] < 1]
        self.team.crew.run(self._next_job)

    def gap(self) -> float:
        """The least eps that is proven for all remembered sets."""
        net, archive, gap = self.team.problem.net, self.team.archive, 0.0
        bounds = self.bounds | {
            tree.key: max(self.bounds[tree.key], min(tree.bound, tree.limit)) for tree in self._trees
        }
        for key, bound in bounds.items():
            point = net.fixed @ (np.frombuffer(key, np.int8) == OPEN) + net.rates[:, 0] * min(bound, net.ceiling)
            if bound < net.ceiling and (point < self.team.problem.caps).all():
                gap = max(gap, archive.gap(point))
        return gap

    def _raise_bound(self, key: bytes, bound: float) -> None:
        with self.team.crew.lock:
            self.bounds[key] = max(self.bounds.get(key, 0.0), bound)

    def _next_job(self, thread: int) -> Job | None:
        worker = self.team[thread]
        for finished in [tree for tree in self._trees if tree.finished]:
            self._raise_bound(finished.key, finished.limit)
            self._trees.remove(finished)
        tree = min((tree for tree in self._trees if tree.open), key=lambda tree: tree.work, default=None)
        if self._queue and (tree is None or tree.work > _TURN):
            batch = [self._queue.pop() for _ in range(min(len(self._queue), 1 + 2000 // len(worker.net.demand)))]
            return partial(self._assign, worker, batch)
        if tree is None:
            return None
        if tree.polish.claim(tree.work):
            return partial(tree.polish.run, worker, _members([tree.key])[0], self._eps)
        return partial(tree.dive, worker, tree.take(thread))

    def _assign(self, worker: Worker, keys: list[bytes]) -> None:
        sets = worker.load(_members(keys), np.array([self.bounds[key] for key in keys]))
        for index in worker.examine(sets, self._eps, EXACT):
            root = root_from_core(worker, sets.members[index], sets.bounds[index])
            with self.team.crew.lock:
                self._trees.append(_SetTree(root, keys[index], self._eps, sets.promise[index]))
                self.hard += 1
        for key, bound in zip(keys, sets.bounds, strict=True):
            self._raise_bound(key, bound)


class _SetTree(PackingTree):
    """The assignment of one set. `limit` only falls, so all that was pruned costs at least its last value."""

    def __init__(self, root: Node, key: bytes, eps: float, limit: float) -> None:
        super().__init__(root)
        self.key, self.eps, self.limit, self.polish = key, eps, limit, Polish()

    def prepare(self, worker: Worker, node: Node) -> float:
        limit = self._lower_limit(worker, _cutoffs(worker, _members([self.key]), self.eps)[0])
        worker.aim(self.eps, worker.problem.lane_unit)
        worker.packing.sites[COST], worker.core.layers[LEFT] = 0.0, limit
        return limit

    def solved(self, worker: Worker, node: Node) -> None:
        goal = worker.core.goal
        if goal[BEST] < np.inf:
            self._lower_limit(worker, tightened(goal[BEST] * goal[SHRINK], worker.problem.lane_unit))

    def _lower_limit(self, worker: Worker, limit: float) -> float:
        with worker.crew.lock:
            self.limit = min(self.limit, limit)
            return self.limit


def _members(keys: list[bytes]) -> States:
    return np.frombuffer(bytearray(b"".join(keys)), np.int8).reshape(len(keys), -1)


def _cutoffs(worker: Worker, members: States, eps: float) -> Floats:
    out = np.empty(len(members))
    cutoffs(worker.net, worker.shadows(eps), members, worker.problem.lane_unit, worker.space.fixed, out)
    return out
