"""Prove every box empty by branching on sites. A design found on the way cuts its box into smaller ones."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignment.worker import Team, Worker
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.sites.local_search import LocalSearch, seed
from scnd_fast.solvers.native.sites.site_tree import SiteTree, split_off
from scnd_fast.solvers.native.sites.strategy import Hints, Strategy
from scnd_fast.solvers.native.threads import Job, Stages
from scnd_kernels.boxes import enclose, nearest_unclaimed, shrink_around
from scnd_kernels.sites.tree import Stack, new_stack
from scnd_kernels.units import tightened

_ALLOWANCE = 0.005  # how far one proof may reach past a box, as a weighted share of its sides
_SPARE = 0.6  # beside a finer proof, whose designs make many shallow boxes, this share of the eps between the two
_SMALL_TREE = 100  # nodes; a larger tree grows fast with its box, so the allowance falls in proportion
_RECOVERY = 1.3  # the factor on the allowance after a proof that has stayed within its own
_LEAST_WEIGHT = 0.1  # a side that does not matter at the root may matter below it
_LEAN = 3.0  # going to the very nearest box would leave stragglers, which no proof can share
_TURN = 20_000_000  # the work after which a job ends, so that other tasks get their turn


class BoxSearch(Strategy):
    name, coarse_first = "boxes", True

    def __init__(self, team: Team[Worker], hints: Hints) -> None:
        super().__init__(team, hints)
        self._trees: dict[int, SiteTree] = {}
        self._finest = math.inf

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.team, eps)
        spare, self._finest = eps - self._finest, min(eps, self._finest)
        if 0 < spare < math.inf and not self.team.problem.dense:
            # The finer proof does the local search, and keeps its own multipliers.
            yield _Level(self.team, eps, self.region(eps), {}, max(_SPARE * spare, _ALLOWANCE))
            return
        local_search = LocalSearch(self.team, eps, self.hints.starts)
        level = _Level(self.team, eps, self.region(eps), self._trees, _ALLOWANCE)
        yield lambda thread: local_search(thread) or level(thread)

    def region(self, eps: float) -> Region:
        """The boxes to search."""
        return Region(self.team.archive, eps, self.hints.empty)


@dataclass(eq=False)
class _Proof:
    """The work on one box. Its parts are stacks of nodes, which different threads may hold."""

    corner: Floats
    weights: Floats
    version: int
    allowance: float
    nodes: int = 0
    parts: int = 1
    abandoned: bool = False


class _Level:
    """A source of jobs that close all boxes at one eps. The sets that stay undecided go to the team."""

    def __init__(
        self, team: Team[Worker], eps: float, region: Region, trees: dict[int, SiteTree], allowance: float
    ) -> None:
        self._team, self._eps, self._region, self._trees = team, team.finding_eps(eps), region, trees
        self._proofs: list[_Proof] = []
        self._waiting: list[tuple[_Proof, Stack]] = []
        self._spare: list[Stack] = []
        self._allowance = self._most_allowance = allowance

    def __call__(self, thread: int) -> Job | None:
        worker, boxes = self._team[thread], self._region.boxes
        if not boxes.count and not self._waiting:
            return None
        if thread not in self._trees:
            self._trees[thread] = SiteTree(worker)
        if self._waiting:
            return partial(self._work, worker, *self._waiting.pop())
        box = nearest_unclaimed(boxes, self._claimed(), self._trees[thread].near, _LEAN if thread % 2 else -_LEAN)
        if box < 0:
            return None
        corner = boxes.corners[:, box].copy()
        self._proofs.append(_Proof(corner, np.ones(len(corner)), self._team.archive.version, self._allowance))
        return partial(self._begin, worker, self._proofs[-1], self._new_stack())

    def _begin(self, worker: Worker, proof: _Proof, stack: Stack) -> None:
        tree, problem = self._trees[worker.thread], worker.problem
        too_many = problem.dense or self._most_allowance > _ALLOWANCE  # for a root each
        at_once = too_many and tree.is_near(proof.corner)
        if at_once:
            self._widen(proof, tree.weights)
        self._solve_root(worker, proof, stack)
        if not at_once and problem.objectives > 1 and stack.size and self._still_needed(proof):  # noqa: SIM102
            if self._widen(proof, tree.weights):
                self._solve_root(worker, proof, stack)
        self._work(worker, proof, stack)

    def _solve_root(self, worker: Worker, proof: _Proof, stack: Stack) -> None:
        tree = self._trees[worker.thread]
        tree.solve_root(stack, proof.corner, self._tight(proof.corner))
        self._team.screen(worker, tree.sets, self._eps)

    def _work(self, worker: Worker, proof: _Proof, stack: Stack) -> None:
        tree, crew, until = self._trees[worker.thread], self._team.crew, worker.meter.work + _TURN
        while stack.size and self._still_needed(proof) and worker.meter.work < until:
            if crew.waiting and stack.size > 1 and not self._waiting:
                with crew.lock:
                    self._waiting.append((proof, self._new_stack()))
                    split_off(stack, self._waiting[-1][1])
                    proof.parts += 1
                    crew.lock.notify()
            before = worker.meter.site_nodes
            tree.advance(stack, self._tight(proof.corner))
            proof.nodes += worker.meter.site_nodes - before
            self._team.screen(worker, tree.sets, self._eps)
        with crew.lock:
            if stack.size and not proof.abandoned:
                self._waiting.append((proof, stack))
                return
            self._spare.append(stack)
            proof.parts -= 1
            if proof.parts == 0 and not proof.abandoned:
                self._region.close(proof.corner)
                self._proofs.remove(proof)
                self._team.statistics["boxes"] += 1
                self._allowance = min(_RECOVERY * self._allowance, self._most_allowance)

    def _new_stack(self) -> Stack:
        net = self._team.problem.net
        return self._spare.pop() if self._spare else new_stack(net, net.most + 2)

    def _claimed(self, but: _Proof | None = None) -> Floats:
        corners = [proof.corner for proof in self._proofs if proof is not but]
        return np.array(corners).reshape(-1, len(self._team.problem.caps))

    def _tight(self, corner: Floats) -> Floats:
        units = self._team.problem.units
        return np.array([tightened(*side) for side in zip(corner, units, strict=True)]) if any(units) else corner

    def _widen(self, proof: _Proof, weights: Floats) -> bool:
        """Take in the box's close neighbours, whose trees would be nearly the same; return whether there were any."""
        with self._team.crew.lock:
            single, proof.corner, proof.weights = proof.corner, np.empty(len(weights)), weights + _LEAST_WEIGHT
            enclose(self._region.boxes, self._claimed(proof), proof.weights, proof.allowance, single, proof.corner)
            return bool((proof.corner > single).any())

    def _still_needed(self, proof: _Proof) -> bool:
        """Shrink the box around what is left of it, or abandon the proof if its parts are better proven apart."""
        with self._team.crew.lock:
            overgrown = proof.nodes * proof.allowance > _SMALL_TREE * _ALLOWANCE
            if (overgrown or proof.version < self._team.archive.version) and not proof.abandoned:
                proof.allowance /= 2 if overgrown else 1
                hull, proof.version = proof.corner.copy(), self._team.archive.version
                proof.abandoned = not shrink_around(self._region.boxes, proof.weights, proof.allowance * 1.000001, hull)
                proof.corner = hull
                if proof.abandoned:
                    self._proofs.remove(proof)
                    self._allowance = min(self._allowance, proof.allowance)
            return not proof.abandoned
