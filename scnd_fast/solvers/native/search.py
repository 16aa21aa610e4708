"""The search for the sums of one problem: list the sets that matter, then decide them. It knows what is proven."""

import math
from collections import Counter
from functools import partial

import numpy as np

from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignment.one_layer import OneLayer
from scnd_fast.solvers.native.assignment.several_layers import SeveralLayers
from scnd_fast.solvers.native.assignment.worker import Team, Worker
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.sites import STRATEGIES
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.threads import Crew, Job, Source, Stages
from scnd_kernels.tolerance import TIE
from scnd_kernels.types import States2

_PAST_TIES = -8 * TIE  # at this eps, and at a half of it, the best design does not cover the sets that tie with it


class Search:
    """Once an eps is proven, an empty archive means that there is no design."""

    def __init__(self, problem: Problem, crew: Crew, statistics: Counter[str], hints: Hints) -> None:
        self.problem, self.archive = problem, (problem.archive or Archive)(problem)
        team = problem.team or (OneLayer if problem.one_layer else SeveralLayers)
        self.team: Team[Worker] = team(self.archive, crew, statistics)
        kind = next(one for one in STRATEGIES if one.can_solve(problem, hints) and one.suits(problem, hints))
        self.strategy = kind(self.team, hints)
        statistics[f"strategy_{kind.name}"] += 1
        self.proven = 0.0 if problem.hopeless else math.inf
        """The finest eps whose proof has ended."""
        self._listed = math.inf  # at this eps, only the sets that the team remembers are in doubt
        self._possible = not problem.hopeless

    def __len__(self) -> int:
        return len(self.archive)

    def keep_to(self, members: States2) -> None:
        """Take the caller's word that no other sets matter."""
        self.team.remember(members, np.zeros(len(members)))
        self._listed = 0.0

    def rule_out(self) -> None:
        """Take the caller's word that there is no design."""
        self.proven, self._possible = 0.0, False

    def improve(self, eps: float) -> Stages:
        """Find designs by local search or, where that gains little over a proof, by the proof."""
        if self._possible:
            yield from self.strategy.find_designs(eps) if self.strategy.coarse_first else self.prove(eps)

    def prove(self, eps: float) -> Stages:
        """Several proofs may be under way at once. Each gains from the designs and the bounds of the others."""
        if self.proven <= eps < math.inf or not self._possible:
            return
        tying = eps == 0 and self.strategy.hints.keep_ties and self.team.can_keep_ties()
        sought = _PAST_TIES if tying else eps
        if self._listed > eps or eps == math.inf:
            for source in self.strategy.list_sets(sought):
                yield partial(self._unless_listed, eps, source)
            self._listed = min(self._listed, eps)
        yield from self.team.decide(sought)
        self._possible = len(self.archive) > 0
        if tying and self._possible:
            self.strategy.tied_sets = self.team.uncovered(sought)
        self.proven = min(self.proven, eps) if self._possible else 0.0

    def _unless_listed(self, eps: float, source: Source, thread: int) -> Job | None:
        """A finer listing that has ended in the meantime makes this one needless."""
        return None if self._listed <= eps < math.inf else source(thread)

    def gap(self) -> float:
        """Under the lock: the least eps that is proven so far."""
        if not self.proven:
            return 0.0
        eps = min(self.proven, self.archive.gap(self.problem.floors[None]), self.strategy.gap())
        return min(eps, max(self._listed, self.team.gap())) if self._listed < eps else eps
