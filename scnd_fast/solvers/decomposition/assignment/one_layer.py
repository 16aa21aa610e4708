"""With one layer, a set gives at most one point: that of its least lane total."""

from functools import cached_property

import numpy as np

from scnd_fast.solvers.decomposition.assignment.beams import BeamTree
from scnd_fast.solvers.decomposition.assignment.polish import Polish
from scnd_fast.solvers.decomposition.assignment.trees import Node, root_from_core
from scnd_fast.solvers.decomposition.subproblem import Attempt, Subproblem, as_sets
from scnd_kernels.assignment.criterion import Criterion, seek_below
from scnd_kernels.assignment.heuristics.rounding import MOST_MOVES, Effort
from scnd_kernels.assignment.screening import screen
from scnd_kernels.candidates import Sets
from scnd_kernels.units import tightened

EXACT = Effort(nodes=5000, moves=4, most_moves=4, rounds=20, optima=2, growth=2.0)
_BATCH = 2000
"""The sets that begin together have about so many customers in all."""


class OneLayer(Subproblem):
    """A short exact search first, and then a tree, which several threads can share."""

    name, route, resumes = "assignment", "knapsack bounds and beams", True
    quick = Effort(nodes=0, moves=2, most_moves=MOST_MOVES, rounds=20, optima=1, growth=5.0)

    @cached_property
    def at_once(self) -> int:  # type: ignore[override]
        return 1 + _BATCH // len(self.net.demand)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target = self.problem.target(eps)
        screen(self.net, sets, self.shadows(eps), target, effort, self.memo, self.space, self.finds, self.meter)

    def begin(self, attempts: list[Attempt], eps: float) -> list[bool]:
        sets = as_sets(
            np.array([one.set.members for one in attempts]), np.array([one.set.lower_bound for one in attempts])
        )
        for _ in self.slices(sets, eps, EXACT):
            if sets.undecided_count:
                index, sets.undecided_count = sets.undecided[0], 0
                root = root_from_core(self.space.core, sets.members[index], sets.bounds[index])
                attempts[index].state = _SetTree(root, eps, self.space.core.criterion)
        with self.scheduler.lock:
            for attempt, bound in zip(attempts, sets.bounds.tolist(), strict=True):
                attempt.set.lower_bound = max(attempt.set.lower_bound, bound)
                self.scheduler.statistics["hard_assignments"] += attempt.state is not None
        return [attempt.state is None for attempt in attempts]

    def can_join(self, attempt: Attempt) -> bool:
        """A set that its first search has just decided has work, but no tree."""
        return bool(attempt.work and attempt.state is not None and attempt.state.open)

    def decide(self, attempt: Attempt, eps: float) -> bool:
        tree: _SetTree = attempt.state
        with self.scheduler.lock:
            polishes = bool(tree.open) and tree.polish.claim(tree.work)
            node = tree.take(self.thread) if tree.open and not polishes else None
        if polishes:
            tree.polish.run(self, attempt.set.members, max(eps, 0.0))
        elif node is not None:
            tree.dive(self, node)
        with self.scheduler.lock:
            attempt.set.lower_bound = max(attempt.set.lower_bound, min(tree.bound, tree.limit))
            return tree.finished


class _SetTree(BeamTree):
    """The assignment of one set. `limit` only falls, so all that was pruned costs at least its last value."""

    def __init__(self, root: Node, eps: float, criterion: Criterion) -> None:
        super().__init__(root)
        self.limit, self.polish = criterion.limit, Polish()
        self._eps, self._terms = eps, (criterion.admissible, criterion.unit, criterion.shrink, np.empty(0))

    def limit_for(self, solver: Subproblem, node: Node) -> float:
        with solver.scheduler.lock:
            self.limit = min(self.limit, solver.cutoff(node.states, self._eps))
            return self.limit

    def set_criterion(self, criterion: Criterion, node: Node, target: float) -> None:
        seek_below(criterion, target, *self._terms)

    def found(self, node: Node, criterion: Criterion) -> None:
        self.limit = min(self.limit, tightened(criterion.best * criterion.shrink, criterion.unit))
