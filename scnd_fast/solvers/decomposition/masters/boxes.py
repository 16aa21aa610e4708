"""Prove every box empty by branching on sites. A design found on the way cuts its box into smaller ones."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.masters.local_search import LocalSearch, seed
from scnd_fast.solvers.decomposition.masters.master import Master
from scnd_fast.solvers.decomposition.masters.site_tree import SiteTree, split_off
from scnd_fast.solvers.decomposition.pending import PendingSets
from scnd_fast.solvers.decomposition.region import Region
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_fast.solvers.engine import Hints
from scnd_fast.solvers.scheduler import Job, Stages
from scnd_kernels.boxes import enclose, nearest_unclaimed, shrink_around
from scnd_kernels.sites.tree import Stack, new_stack
from scnd_kernels.units import tightened

_ALLOWANCE = 0.005
"""One proof may reach so far past a box, as a weighted share of its sides."""
_COARSE_REACH = 0.6
"""A finer proof makes many shallow boxes. One beside it may reach this share of the eps between them past a box."""
_SMALL_TREE = 100
"""A tree of more nodes grows fast with its box, so the allowance falls in proportion."""
_RECOVERY = 1.3
"""The allowance grows by this factor after a proof that has stayed within its own."""
_LEAST_WEIGHT = 0.1
"""Every side gets this much more weight, as one that does not matter at the root may matter below it."""
_LEAN = 3.0
"""A step back along the front counts so many times more. The very nearest box would leave stragglers."""
_TURN = 20_000_000
"""A job ends after so much work, so that other tasks get their turn."""


class BoxSearch(Master):
    name, route = "boxes", "Lagrangian branching in each box"

    def __init__(self, pending: PendingSets, hints: Hints) -> None:
        super().__init__(pending, hints)
        # For one goal whose flows vary, the bound is so close that a coarse proof first would not pay.
        self.ladder = "coarse_first" if self.problem.is_discrete or self.problem.objectives > 1 else "beside"
        self._trees: dict[int, SiteTree] = {}
        self._finest = math.inf

    def restart(self, hints: Hints) -> None:
        self.hints, self._finest = hints, math.inf

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.pending, eps, self.hints.seeds)
        region = Region(self.pending.archive, eps, self.hints.empty)
        between, self._finest = eps - self._finest, min(eps, self._finest)
        if 0 < between < math.inf and not self.problem.dense:
            # The finer proof does the local search, and keeps its own multipliers.
            yield _Level(self.pending, eps, region, {}, max(_COARSE_REACH * between, _ALLOWANCE))
            return
        local_search = LocalSearch(self.pending, eps, self.hints.starts)
        level = _Level(self.pending, eps, region, self._trees, _ALLOWANCE)
        yield lambda thread: local_search(thread) or level(thread)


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
    """A source of jobs that close all boxes at one eps. The sets that stay undecided become pending."""

    def __init__(
        self, pending: PendingSets, eps: float, region: Region, trees: dict[int, SiteTree], allowance: float
    ) -> None:
        self._pending, self._eps, self._region, self._trees = pending, pending.problem.finding_eps(eps), region, trees
        self._proofs: list[_Proof] = []
        self._waiting: list[tuple[_Proof, Stack]] = []
        self._spare: list[Stack] = []
        self._allowance = self._most_allowance = allowance

    def __call__(self, thread: int) -> Job | None:
        solver, boxes = self._pending.solver(thread), self._region.boxes
        if not boxes.count and not self._waiting:
            return None
        if thread not in self._trees:
            self._trees[thread] = SiteTree(solver)
        if self._waiting:
            return partial(self._work, solver, *self._waiting.pop())
        box = nearest_unclaimed(boxes, self._claimed(), self._trees[thread].near, _LEAN if thread % 2 else -_LEAN)
        if box < 0:
            return None
        corner = boxes.corners[:, box].copy()
        self._proofs.append(_Proof(corner, np.ones(len(corner)), self._pending.archive.version, self._allowance))
        return partial(self._begin, solver, self._proofs[-1], self._new_stack())

    def _begin(self, solver: Subproblem, proof: _Proof, stack: Stack) -> None:
        tree, problem = self._trees[solver.thread], solver.problem
        too_many = problem.dense or self._most_allowance > _ALLOWANCE  # for a root each
        at_once = too_many and tree.is_near(proof.corner)
        if at_once:
            self._widen(proof, tree.weights)
        self._solve_root(solver, proof, stack)
        if not at_once and problem.objectives > 1 and stack.size and self._still_needed(proof):  # noqa: SIM102
            if self._widen(proof, tree.weights):
                self._solve_root(solver, proof, stack)
        self._work(solver, proof, stack)

    def _solve_root(self, solver: Subproblem, proof: _Proof, stack: Stack) -> None:
        tree = self._trees[solver.thread]
        tree.solve_root(stack, proof.corner, self._tight(proof.corner))
        self._pending.screen(solver, tree.sets, self._eps)

    def _work(self, solver: Subproblem, proof: _Proof, stack: Stack) -> None:
        tree, scheduler, until = self._trees[solver.thread], self._pending.scheduler, solver.meter.work + _TURN
        while stack.size and self._still_needed(proof) and solver.meter.work < until:
            if scheduler.waiting and stack.size > 1 and not self._waiting:
                with scheduler.lock:
                    self._waiting.append((proof, self._new_stack()))
                    split_off(stack, self._waiting[-1][1])
                    proof.parts += 1
                    scheduler.lock.notify()
            before = solver.meter.site_nodes
            tree.advance(stack, self._tight(proof.corner))
            proof.nodes += solver.meter.site_nodes - before
            self._pending.screen(solver, tree.sets, self._eps)
        with scheduler.lock:
            if stack.size and not proof.abandoned:
                self._waiting.append((proof, stack))
                return
            self._spare.append(stack)
            proof.parts -= 1
            if proof.parts == 0 and not proof.abandoned:
                self._region.close(proof.corner)
                self._proofs.remove(proof)
                self._pending.scheduler.statistics["boxes"] += 1
                self._allowance = min(_RECOVERY * self._allowance, self._most_allowance)

    def _new_stack(self) -> Stack:
        net = self._pending.problem.net
        return self._spare.pop() if self._spare else new_stack(net, net.most + 2)

    def _claimed(self, but: _Proof | None = None) -> Floats:
        corners = [proof.corner for proof in self._proofs if proof is not but]
        return np.array(corners).reshape(-1, len(self._pending.problem.caps))

    def _tight(self, corner: Floats) -> Floats:
        units = self._pending.problem.units
        return np.array([tightened(*side) for side in zip(corner, units, strict=True)]) if any(units) else corner

    def _widen(self, proof: _Proof, weights: Floats) -> bool:
        """Take in the box's close neighbours, whose trees would be nearly the same; return whether there were any."""
        with self._pending.scheduler.lock:
            single, proof.corner, proof.weights = proof.corner, np.empty(len(weights)), weights + _LEAST_WEIGHT
            enclose(self._region.boxes, self._claimed(proof), proof.weights, proof.allowance, single, proof.corner)
            return bool((proof.corner > single).any())

    def _still_needed(self, proof: _Proof) -> bool:
        """Shrink the box around what is left of it, or abandon the proof if its parts are better proven apart."""
        with self._pending.scheduler.lock:
            overgrown = proof.nodes * proof.allowance > _SMALL_TREE * _ALLOWANCE
            if (overgrown or proof.version < self._pending.archive.version) and not proof.abandoned:
                proof.allowance /= 2 if overgrown else 1
                hull, proof.version = proof.corner.copy(), self._pending.archive.version
                proof.abandoned = not shrink_around(self._region.boxes, proof.weights, proof.allowance * 1.000001, hull)
                proof.corner = hull
                if proof.abandoned:
                    self._proofs.remove(proof)
                    self._allowance = min(self._allowance, proof.allowance)
            return not proof.abandoned
