"""Choose a strategy for a problem, run it, and know at every moment what is proven."""

import math
from collections.abc import Iterator

import numpy as np

from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignments import Assignments
from scnd_fast.solvers.native.box_search import BoxSearch
from scnd_fast.solvers.native.conventions import Strategy
from scnd_fast.solvers.native.crew import Crew
from scnd_fast.solvers.native.local_search import LocalSearch, seed
from scnd_fast.solvers.native.location_tree import LocationTree
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.worker import Team
from scnd_kernels.problem import States
from scnd_kernels.sites.scan import new_scan, scan_sets

_FEW_SETS = 300  # up to here, local search costs more than it saves
_SCAN_WORK = 60_000_000  # sets × customers
_SMALL_CLUSTERS = 25  # customers per open site, up to which whole customers make packing hard
_LEVELS = (0.1, 0.02, 0.005)
_LONG_SEARCH = 200_000_000  # the work from which the finest of them is worth its time


class Search:
    """Args:
    strategy: forces one where it applies; for tests.
    keep_ties: prefer to list, in `tied_sets`, all sets that tie with the best design of one objective.
    """

    def __init__(
        self, problem: Problem, crew: Crew, eps: float, *, strategy: Strategy | None = None, keep_ties: bool = False
    ) -> None:
        self.problem, self.crew, self.target = problem, crew, eps
        self.archive = Archive(problem)
        self.team = Team(self.archive, crew)
        self.assignments = Assignments(self.team)
        self.strategy = _choose(problem, strategy, keep_ties)
        self.tied_sets: States | None = None
        self._keep_ties = keep_ties and eps == 0
        self._proven = math.inf
        self._listed = math.inf  # at this eps, only the sets in `assignments` are in doubt
        self._boxes: BoxSearch | None = None
        self._tree: LocationTree | None = None

    def run(self, only: States | None = None, *, directly: bool = False) -> None:
        """Search until `target` is proven; an empty archive then proves that there is no design.

        Args:
            only: the only sets that can matter, if they are known.
            directly: the archive is probably final, so skip local search and the coarser proofs.
        """
        net = self.problem.net
        if net.fewest > net.most or net.floors[0] == math.inf:
            self._proven = 0.0
        elif directly and (only is not None or self.strategy != "scan" or self.problem.set_count > _FEW_SETS):
            self._boxes = BoxSearch(self.team, self.assignments, only)
            self._boxes.prove(self.target)
            self._decide(self.target)
        elif self.strategy == "scan":
            self._scan()
        elif self.strategy == "boxes":
            self._prove_boxes()
        else:
            self._pack()

    @property
    def eps(self) -> float:
        """What is proven so far."""
        if self._proven <= self.target:
            return self.target
        with self.crew.lock:
            eps = min(self._proven, self.archive.gap(self.problem.floors))
            if self._listed < eps:
                eps = min(eps, max(self._listed, self.assignments.gap()))
            if self._tree is not None and self._tree.bound > 0:
                eps = min(eps, max(self.target, self.archive.gap(np.array([self._tree.bound * self._tree.rate]))))
            return eps

    @property
    def statistics(self) -> dict[str, int]:
        boxes, hard = (self._boxes.boxes_proven, self._boxes.hard) if self._boxes else (0, 0)
        return {"boxes": boxes, "hard_assignments": hard + self.assignments.hard}

    def _scan(self) -> None:
        if not len(self.archive):
            seed(self.team)
        if self.problem.set_count > _FEW_SETS:
            self.crew.run(LocalSearch(self.team, self.target))
        worker, ended = self.team[0], False
        scan = new_scan(worker.net)
        while not ended:
            ended = scan_sets(worker.net, scan, worker.shadows(self.target), worker.sets, worker.meter)
            self.assignments.screen(worker, worker.sets, self.target)
            worker.checkpoint()
        self._decide(self.target)

    def _prove_boxes(self) -> None:
        self._boxes = BoxSearch(self.team, self.assignments)
        for eps in self._levels():
            local_search = LocalSearch(self.team, eps) if self.problem.one_layer else None
            if not len(self.archive):
                seed(self.team)
            if local_search:
                self.crew.run(local_search)
            self._boxes.prove(eps, local_search)
            self._decide(eps)

    def _levels(self) -> Iterator[float]:
        """Coarse to fine, so that a stop at any time leaves a proven factor."""
        for level in _LEVELS:
            if level > 2 * self.target and (level > _LEVELS[-1] or self.crew.counts["work"] > _LONG_SEARCH):
                yield level
        yield self.target

    def _pack(self) -> None:
        seed(self.team)
        tree = self._tree = LocationTree(self.team, self.target, self._keep_ties)
        self.crew.run(tree)
        self._proven = self.target
        if self._keep_ties and len(self.archive):
            self.tied_sets = tree.tied_sets()

    def _decide(self, eps: float) -> None:
        self._listed = eps
        self.assignments.decide(eps)
        self._proven = eps


def _choose(problem: Problem, wanted: Strategy | None, keep_ties: bool) -> Strategy:
    net = problem.net
    if not problem.one_layer:
        return "boxes"
    # Where sites are free, countless sets tie, and the tree on the knapsack bound would list them all.
    packable = len(net.fixed) == 1 and net.rates[0, 0] > 0 and (not keep_ties or net.fixed.all())
    if wanted is not None and (wanted != "packing" or packable):
        return wanted
    if problem.set_count <= _FEW_SETS:
        return "scan"
    if packable and len(net.demand) <= _SMALL_CLUSTERS * net.most:
        return "packing"
    return "scan" if problem.set_count * max(len(net.demand), 64) <= _SCAN_WORK else "boxes"
