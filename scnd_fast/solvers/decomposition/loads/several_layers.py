"""With several layers, a set gives many points, and is covered box by box."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.loads.solver import BranchAndCut
from scnd_fast.solvers.decomposition.subproblem import ALL, Attempt, PendingSet
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.covering import Stop, cover, new_walk, note_tried, start_walk, walk_on
from scnd_kernels.meter import CALL
from scnd_kernels.types import States


class Answer(NamedTuple):
    """If the search has finished without a solution for each case, the box holds none."""

    solutions: Floats | None
    finished: bool


class SeveralLayersLoads(BranchAndCut):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.walk, self.walk_nodes = new_walk(self.net), self.dive_nodes

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.walk.under_way = False
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target, spaces = self.problem.target(eps), (self.memo, self.space, self.cases, self.walk)
        cover(self.net, sets, self.corners(eps), target, self.dive_nodes, *spaces, self.finds, self.meter)

    def decide(self, attempt: Attempt, eps: float) -> bool:
        attempt.in_doubt = self.walk_boxes(attempt.set, eps, attempt.budget)
        return not attempt.in_doubt

    def walk_boxes(self, one: PendingSet, eps: float, budget: float) -> list[Floats]:
        """Give each box that the set may reach into so much work, and return the corners of those left in doubt."""
        net, walk, corners, target = self.net, self.walk, self.corners(eps), self.problem.target(eps)
        in_doubt: list[Floats] = []
        start_walk(net, one.members, self.space, walk, self.meter)
        for left in self.known_empty(one):
            note_tried(walk, left)
        while walk.size:
            self.meter.work += CALL
            stop = walk_on(net, corners, target, self.walk_nodes, self.space, self.cases, walk, self.meter)
            self.checkpoint()
            if stop == Stop.NO_MORE_BOXES:
                break
            corner = corners[:, walk.next_box - 1]
            if one.has_none_in(corner):
                continue
            solutions, finished = self.search_box(one.members, corner, eps, budget)
            if solutions is None:
                note_tried(walk, walk.box.left)
                (one.empty_totals if finished else in_doubt).append((walk.box.left if finished else corner).copy())
            else:
                self.hand_in(one.members, solutions)
                corners, walk.next_box = self.corners(eps), 0
        return in_doubt

    def search_box(self, members: States, corner: Floats, eps: float, budget: float) -> Answer:
        """Seek a design in the box at which the walk has stopped."""
        finished, tree = self.grow_tree(budget), self.cases.tree
        return Answer(tree.solution[None] if tree.best < np.inf else None, finished)
