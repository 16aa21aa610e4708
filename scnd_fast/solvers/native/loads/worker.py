"""What the workers for one layer and for several share: a tree, and HiGHS for when it stalls."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.goal import Mix
from scnd_fast.solvers.native.assignment.worker import Team, Worker
from scnd_fast.solvers.native.loads.problem import LoadProblem
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.loads.screening import new_cases, record_cases
from scnd_kernels.loads.tree import grow
from scnd_kernels.meter import SLICE
from scnd_kernels.types import Indices, States

FIRST_BUDGET, MORE_BUDGET = 20_000_000, 4
"""The work of a tree in a set's first round, and its growth."""
RIVAL_FROM = 1_000_000_000
"""The budget from which HiGHS gets as long as a tree that has failed."""

_SECONDS_PER_WORK = 2e-9
_DIVE_NODES, _DIVE_NODES_PER_SITE = 10, 4  # enough to reach a first assignment, and to mend its last few choices


class Answer(NamedTuple):
    """If the search has finished without an assignment, there is none of the kind that it sought."""

    assignment: Indices | None
    finished: bool


class LoadWorker(Worker):
    problem: LoadProblem
    quick = Effort(nodes=0, moves=0, most_moves=0, rounds=0, optima=0, growth=0.0)  # it only ever dives

    def __init__(self, team: Team[Worker], thread: int) -> None:
        super().__init__(team, thread)
        self.cases, self._statistics = new_cases(self.net, self.problem.loads), team.statistics
        self.dive_nodes = _DIVE_NODES + _DIVE_NODES_PER_SITE * self.net.most

    def grow_tree(self, budget: int, between: Callable[[], object]) -> bool:
        """Work on the planted tree in slices, and return whether it has reached its limit."""
        until, finished = self.meter.work + budget, False
        while not finished and self.meter.work < until:
            finished = grow(self.cases.tree, SLICE, self.meter)
            between()
            self.checkpoint()
        return finished

    def hand_in(self, members: States, assignments: Indices) -> None:
        record_cases(self.net, self.problem.loads, self.finds, members, assignments)
        self.checkpoint()

    def ask_highs(
        self,
        members: States,
        case: int | None,
        goal: Mix,
        caps: Sequence[tuple[Mix, float]],
        cutoff: float,
        eps: float,
        budget: int,
    ) -> Answer:
        """Minimise the goal over a set's assignments in one case or in all, for as long as so much work takes."""
        from scnd_fast.solvers.milp.leaf import solve_leaf
        from scnd_fast.solvers.milp.program import Cap

        (network, *_, peaks), halted = self.problem.statement, self.crew.halted
        sites = np.flatnonzero(members[: network.num_sites]).tolist()
        network = network if case is None or self.problem.cases == 1 else network.cases[case]
        finite = [Cap(*cap) for cap in (*peaks, *caps) if cap[1] < math.inf]
        with self.crew.lock:
            self._statistics["highs_assignments"] += 1
        started = self.crew.seconds
        try:
            design, _, status = solve_leaf(
                network,
                sites,
                goal,
                caps=finite,
                cutoff=cutoff,
                eps=eps,
                seconds=budget * _SECONDS_PER_WORK,
                stop=halted,
            )
        except NoDesignError:  # HiGHS has failed, and the tree goes on alone
            return Answer(None, False)
        if status == "interrupted" and not halted.is_set():
            raise KeyboardInterrupt
        self.meter.work += int((self.crew.seconds - started) / _SECONDS_PER_WORK)
        self.checkpoint()
        return Answer(None if design is None else self.problem.assignments(design), status == "proven")
