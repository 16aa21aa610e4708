"""One objective where fixed costs and packing dominate: the knapsack bound, branching on sites first."""

from collections import Counter
from functools import partial

import numpy as np

from scnd_fast.solvers.native.archive import shrink
from scnd_fast.solvers.native.crew import Job
from scnd_fast.solvers.native.packing_tree import Node, PackingTree
from scnd_fast.solvers.native.polish import Polish
from scnd_fast.solvers.native.worker import Team, Worker
from scnd_kernels.assignment.core import BEST, LEFT, SHRINK
from scnd_kernels.assignment.node import ROOT_PASSES
from scnd_kernels.assignment.packing import COST
from scnd_kernels.problem import FREE, OPEN, States
from scnd_kernels.tolerance import EQUAL
from scnd_kernels.units import tightened


class LocationTree(PackingTree):
    """Costs are in the units of the lanes, which must count in the objective.

    Args:
        keep_ties: also find every set that ties with the best design.
    """

    def __init__(self, team: Team, eps: float, keep_ties: bool) -> None:
        net = team.problem.net
        self.team, self.eps, self.keep_ties = team, eps, keep_ties
        self.rate = net.rates[0, 0]
        self._polish, self._tries = Polish(), Counter[bytes]()
        self._found: dict[bytes, float] = {}  # the best value seen with each set
        self._site_costs, self._unit = net.fixed[0] / self.rate, team.problem.units[0] / self.rate
        live = np.flatnonzero(np.inf > net.lanes[0].T).astype(np.int32)
        multipliers = team.problem.reference[0].copy()
        if len(team.archive):  # what each customer costs in the best design, with its share of the site
            sites = team.archive.designs.assignments[0]
            loads = np.bincount(sites, net.demand, len(net.capacity))[sites] + 1e-300
            multipliers = net.lanes[0, sites, np.arange(len(sites))] + self._site_costs[sites] * net.demand / loads
        super().__init__(Node(0.0, 0, live, net.states, multipliers, np.ones(1), 3 * ROOT_PASSES))

    def __call__(self, thread: int) -> Job | None:
        if not self.open:
            return None
        worker, archive = self.team[thread], self.team.archive
        if len(archive) and self._polish.claim(self.work):
            return partial(self._polish.run, worker, self._least_polished_set(), 0.0)
        return partial(self.dive, worker, self.take(thread))

    def _least_polished_set(self) -> States:
        """Of the best design's set and the decided sets of the most promising open nodes."""
        decided = [np.maximum(node.states, FREE) for node in self.open[:64] if node.states.all()]
        members = min(
            [self.team.archive.designs.members[0].copy(), *decided], key=lambda one: self._tries[one.tobytes()]
        )
        self._tries[members.tobytes()] += 1
        return members

    def prepare(self, worker: Worker, node: Node) -> float:
        worker.aim(self.eps, self._unit)
        worker.packing.sites[COST], worker.core.layers[LEFT] = self._site_costs, np.inf
        factor = shrink(self.eps)
        with self.team.crew.lock:
            best = self._note_best_design()
            if self.keep_ties and not node.states.all():
                factor = worker.core.goal[SHRINK] = 1 + EQUAL
            elif self.keep_ties and self._found.get(_key(node.states), np.inf) > best * (1 + 2 * EQUAL):
                factor = 1 + EQUAL  # until this set is known to tie
        return tightened(min(best * factor, worker.problem.caps[0]) / self.rate, self._unit)

    def solved(self, worker: Worker, node: Node) -> None:
        if worker.core.goal[BEST] < np.inf and node.states.all():
            with self.team.crew.lock:
                self._note(node.states, worker.core.goal[BEST] * self.rate)

    def visited(self, worker: Worker, node: Node) -> None:
        chosen = worker.packing.chosen
        if not node.states.all() and worker.net.fewest <= np.count_nonzero(chosen == OPEN) <= worker.net.most:
            list(worker.examine(worker.load(chosen[None]), 0.0))

    def tied_sets(self) -> States:
        """Once the tree is finished with `keep_ties`: every set with a design as good as the best."""
        best = self._note_best_design()
        return np.array(
            [np.frombuffer(key, np.int8) for key, value in self._found.items() if value <= best * (1 + 2 * EQUAL)]
        )

    def _note_best_design(self) -> float:
        archive = self.team.archive
        if not len(archive):
            return np.inf
        self._note(archive.designs.members[0], archive.points[0, 0])
        return float(archive.points[0, 0])

    def _note(self, states: States, value: float) -> None:
        key = _key(states)
        self._found[key] = min(self._found.get(key, np.inf), value)


def _key(states: States) -> bytes:
    return np.maximum(states, FREE).tobytes()
