"""Prove every box empty by branching on sites. A design found on the way cuts its box into smaller ones."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignments import Assignments
from scnd_fast.solvers.native.boxes import Boxes
from scnd_fast.solvers.native.crew import Job, Source
from scnd_fast.solvers.native.local_search import FINDING_SHARE
from scnd_fast.solvers.native.packing_tree import Node, PackingTree, root_from_core
from scnd_fast.solvers.native.site_tree import SiteTree, Subtree
from scnd_fast.solvers.native.worker import Team, Worker
from scnd_kernels.assignment.core import BEST, LEFT, SPARE
from scnd_kernels.assignment.packing import COST
from scnd_kernels.problem import Sets, States
from scnd_kernels.units import tightened

_ALLOWANCE = 0.005  # how far one proof may reach past a box, as a weighted share of its sides
_LEAST_WEIGHT = 0.1  # a side that does not matter at the root may matter below it


@dataclass(eq=False)
class _Proof:
    """The work on one box, which several threads may share."""

    corner: Floats
    weights: Floats
    version: int
    parts: int = 1
    abandoned: bool = False
    spare: list[Subtree] = field(default_factory=list)


class BoxSearch:
    """If `only` is given, no other set of sites can matter, and those sets replace the site tree."""

    def __init__(self, team: Team, assignments: Assignments, only: States | None = None) -> None:
        self.team, self.assignments, self.only = team, assignments, only
        self.boxes_proven = self.hard = 0
        self._units = team.problem.units.tolist()
        self._site_trees: dict[int, SiteTree] = {}
        self._proofs: list[_Proof] = []

    def prove(self, eps: float, first: Source | None = None) -> None:
        """Close every box at this eps, after the jobs of `first`. One layer: undecided sets go to `assignments`."""
        self._eps, self._boxes = eps, Boxes(self.team.archive, eps)
        self.team.crew.run(lambda thread: (first and first(thread)) or self._next_job(thread))

    def _next_job(self, thread: int) -> Job | None:
        worker = self.team[thread]
        if thread not in self._site_trees:
            self._site_trees[thread] = SiteTree(worker)
        tree, claimed = self._site_trees[thread], [proof.corner for proof in self._proofs]
        corner = self._boxes.next_to(tree.near, claimed, upward=thread % 2 == 1)
        if corner is not None:
            self._proofs.append(_Proof(corner, np.ones(len(corner)), self._boxes.version))
            return partial(self._work, worker, self._proofs[-1], None)
        proof = next((proof for proof in self._proofs if proof.spare), None)
        return None if proof is None else partial(self._work, worker, proof, proof.spare.pop())

    def _work(self, worker: Worker, proof: _Proof, subtree: Subtree | None) -> None:
        hard: list[_BoxTree] = []
        if self.only is None:
            self._branch(worker, proof, subtree, hard)
        else:
            self._examine(worker, proof, worker.load(self.only), hard)
        while hard and self._still_needed(proof):
            tree = hard.pop(0)
            tree.dive(worker, tree.take(worker.thread))
            hard += [] if tree.finished else [tree]
        with self.team.crew.lock:
            proof.parts -= 1
            if proof.abandoned and proof in self._proofs:
                self._proofs.remove(proof)
            elif proof.parts == 0 and not proof.abandoned:
                self._boxes.close(proof.corner)
                self._proofs.remove(proof)
                self.boxes_proven += 1

    def _branch(self, worker: Worker, proof: _Proof, subtree: Subtree | None, hard: list["_BoxTree"]) -> None:
        tree, crew = self._site_trees[worker.thread], self.team.crew
        tree.start(proof.corner, subtree)
        may_widen = subtree is None and worker.problem.one_layer and len(proof.corner) > 1
        while tree.size and self._still_needed(proof):
            tree.advance(self._tight(proof.corner))
            self._examine(worker, proof, tree.sets, hard)
            if may_widen and tree.size and self._still_needed(proof):
                may_widen = False
                if self._widen(proof, tree.weights):
                    tree.restart()
            if crew.waiting and tree.size > 1 and not proof.spare:
                with crew.lock:
                    proof.parts += 1
                    proof.spare.append(tree.pop_bottom())
                    crew.lock.notify_all()

    def _widen(self, proof: _Proof, weights: Floats) -> bool:
        """Take in the box's close neighbours, whose trees would be nearly the same; return whether there were any."""
        with self.team.crew.lock:
            claimed = [other.corner for other in self._proofs if other is not proof]
            single, proof.weights = proof.corner, weights + _LEAST_WEIGHT
            proof.corner = self._boxes.around(single, claimed, proof.weights, _ALLOWANCE)
            return bool((proof.corner > single).any())

    def _examine(self, worker: Worker, proof: _Proof, sets: Sets, hard: list["_BoxTree"]) -> None:
        if not sets.size[0]:
            return
        if worker.problem.one_layer:
            self.assignments.screen(worker, sets, self._eps * FINDING_SHARE)
            return
        corner = self._tight(proof.corner)
        # A design a little outside the box still cuts it with its shadow, and is much easier to find.
        spare = np.minimum(proof.corner * (1 + self._eps / 2), worker.problem.caps) - corner
        for index in worker.examine_box(sets, corner, spare):
            if worker.core.goal[BEST] < np.inf:
                proof.abandoned = True
                return
            root = root_from_core(worker, sets.members[index], sets.promise[index])
            hard.append(_BoxTree(root, proof, worker.core.layers.copy()))
            self.hard += 1

    def _tight(self, corner: Floats) -> Floats:
        units = self._units
        return np.array([tightened(*side) for side in zip(corner, units, strict=True)]) if any(units) else corner

    def _still_needed(self, proof: _Proof) -> bool:
        """Shrink the box around what is left of it, or abandon the proof if its parts are better proven apart."""
        with self.team.crew.lock:
            if proof.version < len(self.team.archive.log) and not proof.abandoned:
                corners, proof.version = self._boxes.open, self._boxes.version
                parts = corners[(corners <= proof.corner).all(axis=1)]
                hull = parts.max(axis=0, initial=0)
                if self.team.problem.one_layer and ((hull / parts - 1) @ proof.weights <= _ALLOWANCE).any():
                    proof.corner = hull
                elif not (parts == proof.corner).all(axis=1).any():
                    proof.abandoned = True
            return not proof.abandoned


class _BoxTree(PackingTree):
    """With several layers: the search for an assignment of one set that lies in one box."""

    def __init__(self, root: Node, proof: _Proof, layers: Floats) -> None:
        super().__init__(root)
        self._proof, self._layers = proof, layers

    def prepare(self, worker: Worker, node: Node) -> float:
        worker.aim(0.0, 0.0)
        worker.packing.sites[COST] = 0.0
        worker.core.layers[[LEFT, SPARE]] = self._layers[[LEFT, SPARE]]
        return -np.inf if self._proof.abandoned else 1.0

    def solved(self, worker: Worker, node: Node) -> None:
        if worker.core.goal[BEST] < np.inf:
            self._proof.abandoned = True
