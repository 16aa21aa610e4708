"""Longer local search beside a tree that is slow to finish: a better design shrinks what is left to prove."""

import itertools

from scnd_fast.solvers.decomposition.subproblem import Subproblem, as_sets
from scnd_kernels.assignment.heuristics.rounding import MOST_MOVES, Effort
from scnd_kernels.types import States

_HEAD_START = 50_000_000  # the tree's work before the first try
_STYLES = ((3, 1.0), (8, 1.0), (8, 0.15), (24, 0.3), (4, 0.1), (12, 3.0), (32, 1.0))  # moves and growth
_ROUNDS, _MORE_ROUNDS, _MOST_ROUNDS = 800, 320, 24_000  # of the first try, for each further one, and at most


class Polish:
    """Takes about half the time at first, and ever less while it finds nothing."""

    def __init__(self) -> None:
        self._styles = itertools.cycle(_STYLES)
        self._tries = self._failures = 0
        self._claimed_at = 0
        self._due: float = _HEAD_START

    def claim(self, tree_work: int) -> bool:
        """Under the lock: whether it is time for a try, which the caller must then `run`."""
        if tree_work < self._due:
            return False
        self._due, self._claimed_at = float("inf"), tree_work
        return True

    def run(self, solver: Subproblem, members: States, eps: float) -> None:
        (moves, growth), rounds = next(self._styles), min(_ROUNDS + _MORE_ROUNDS * self._tries, _MOST_ROUNDS)
        effort = Effort(
            nodes=0, moves=moves, most_moves=MOST_MOVES, rounds=rounds // (moves + 4), optima=rounds, growth=growth
        )
        before, version = solver.meter.work, solver.archive.version
        solver.examine(as_sets(members[None]), eps, effort)
        self._tries += 1
        self._failures = 0 if solver.archive.version > version else self._failures + 1
        self._due = self._claimed_at + (solver.meter.work - before) * (1 + min(self._failures / 3, 8))
