"""What the solvers for one layer and for several share: a branch-and-cut tree on the load rows."""

from collections.abc import Callable
from typing import Any

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.loads.problem import LoadProblem
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.loads.screening import new_cases, record_cases
from scnd_kernels.loads.tree import grow
from scnd_kernels.meter import SLICE
from scnd_kernels.types import States

_DIVE_NODES, _DIVE_NODES_PER_SITE = 10, 4
"""A dive gets so many nodes: enough to reach a first assignment, and to mend its last few choices."""


class BranchAndCut(Subproblem):
    problem: LoadProblem
    name, route = "loads", "branch and cut"
    quick = Effort(nodes=0, moves=0, most_moves=0, rounds=0, optima=0, growth=0.0)  # it only ever dives

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.cases = new_cases(self.net, self.problem.loads)
        self.dive_nodes = _DIVE_NODES + _DIVE_NODES_PER_SITE * self.net.most
        if self.problem.is_relaxed:
            self.name = "relaxed"

    @classmethod
    def route_for(cls, problem: Problem) -> str:
        if problem.is_relaxed:
            return "an LP as a bound, and HiGHS"
        return cls.route if problem.statement.structure.whole else cls.route.replace("branch and cut", "an LP")

    def grow_tree(self, budget: float, between: Callable[[], object] = tuple) -> bool:
        """Work on the tree whose root is solved, in slices, and return whether it has reached its limit."""
        tree, until, ended = self.cases.tree, self.meter.work + budget, False
        while not ended and self.meter.work < until:
            ended = grow(tree, SLICE, self.meter)
            between()
            self.checkpoint()
        return ended and tree.proven >= tree.limit

    def hand_in(self, members: States, solutions: Floats) -> None:
        record_cases(self.net, self.problem.loads, self.finds, members, solutions, self.cases.used)
        self.checkpoint()
