"""The flows of each set as a transport LP, with branching on the customers that must stay whole."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scnd_fast.solvers.decomposition.flows.archive import FlowArchive
from scnd_fast.solvers.decomposition.flows.problem import FlowProblem
from scnd_fast.solvers.decomposition.subproblem import ALL, Attempt, Subproblem, as_sets
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.flows.covering import cover_flows, new_covering
from scnd_kernels.flows.openings import new_openings

_NODE_WORK = 6000
"""A node counts for about so much of a budget."""


class Transport(Subproblem):
    """Of an `Effort` it reads only the nodes."""

    archive: FlowArchive
    problem: FlowProblem
    name, route = "flows", "a transport LP"
    quick = Effort(nodes=100, moves=0, most_moves=0, rounds=0, optima=0, growth=0.0)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.covering, self._empty = new_covering(self.net), np.empty((0, len(self.problem.caps)))
        self._openings = new_openings(self.net, self._empty.T.copy())

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.covering.begun = False
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        if (corners := self.corners(eps)) is not self._openings.corners:
            self._openings = new_openings(self.net, corners)
        terms = self.net, self.problem.flows, sets, self._openings, self._empty, self.problem.target(eps)
        cover_flows(*terms, effort.nodes, self.memo, self.covering, self.finds, self.meter)

    def checkpoint(self) -> None:
        if self.finds.size:
            with self.scheduler.lock:
                self.archive.add_find(self.finds, self.covering.find)
        super().checkpoint()

    def decide(self, attempt: Attempt, eps: float) -> bool:
        one, unknown = attempt.set, self._empty
        sets, self._empty = (
            as_sets(one.members[None], one.lower_bound),
            np.reshape(one.empty_boxes, (-1, unknown.shape[1])),
        )
        self.examine(sets, eps, self.quick.replace(nodes=int(min(attempt.budget / _NODE_WORK, ALL))))
        self._empty, attempt.in_doubt = unknown, [self.covering.corner.copy()]
        one.lower_bound = max(one.lower_bound, sets.bounds[0])
        return not sets.undecided_count


class Relaxed(Transport):
    """The LP leaves out rules, so a box that it cannot empty stays in doubt."""

    name, route = "relaxed", "a transport LP as a bound, and HiGHS"
