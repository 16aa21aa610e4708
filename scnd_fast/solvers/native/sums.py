"""The prover for goals that are all sums: one search."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.any_time import Prover
from scnd_fast.solvers.native.families import formulate
from scnd_fast.solvers.native.feasibility import first_design
from scnd_fast.solvers.native.scoring import designs_of
from scnd_fast.solvers.native.search import Search
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.thinning import distinct, unbeaten_at_zero
from scnd_fast.solvers.native.threads import Crew, Stages


class Sums(Prover):
    def __init__(
        self, network: Instance, goals: Sequence[Mix], crew: Crew, statistics: Counter[str], keep_ties: bool
    ) -> None:
        self._network, self._goals = network, goals
        self.search = search = Search(formulate(network, goals), crew, statistics, Hints(keep_ties=keep_ties))
        self.coarse_first, self.graded = search.strategy.coarse_first, search.strategy.graded
        self.dense = search.problem.dense

    def __len__(self) -> int:
        return len(self.search)

    def start(self) -> Stages:
        return first_design(self.search, self._network)

    def prove(self, eps: float) -> Stages:
        return self.search.prove(eps)

    def improve(self, eps: float) -> Stages:
        return self.search.improve(eps)

    def gap(self) -> float:
        return self.search.gap()

    def designs(self) -> list[Design]:
        archive = self.search.archive
        designs = designs_of(self._network, archive, distinct(archive.points), self._goals)
        if not (self._network.flows_vary and designs):
            return designs
        points = np.array([[mixed(goal, design) for goal in self._goals] for design in designs])
        return [designs[index] for index in unbeaten_at_zero(points)]
