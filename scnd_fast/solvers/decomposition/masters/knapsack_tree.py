"""One objective where fixed costs and packing dominate: the knapsack bound, branching on sites first."""

import math
from collections import Counter
from collections.abc import Generator, Sequence
from functools import partial

import numpy as np

from scnd_fast.solvers.decomposition.assignment.beams import BeamTree, NodeSpace
from scnd_fast.solvers.decomposition.assignment.polish import Polish
from scnd_fast.solvers.decomposition.assignment.trees import Node
from scnd_fast.solvers.decomposition.masters.local_search import seed
from scnd_fast.solvers.decomposition.masters.master import Master
from scnd_fast.solvers.decomposition.pending import PendingSets
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import Subproblem, as_sets
from scnd_fast.solvers.engine import Hints
from scnd_fast.solvers.scheduler import Job, Source, Stages
from scnd_kernels.assignment.criterion import Criterion, seek_below
from scnd_kernels.assignment.exact.nodes import ROOT_PASSES
from scnd_kernels.network import FREE
from scnd_kernels.tolerance import TIE
from scnd_kernels.types import States
from scnd_kernels.units import tightened

_POLISHED = 64  # the open nodes, roughly the best, whose sets may be polished


class KnapsackTree(Master):
    """It goes by least bound, so a stop leaves a good proof without a coarser one beside it."""

    name, route, ladder, lists_ties = "knapsack_tree", "branching under the knapsack bound", "none", True
    _tree: "_LocationTree | None" = None

    def restart(self, hints: Hints) -> None:
        self.hints, self._tree = hints, None

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.pending, 0.0, self.hints.seeds)
        self._tree = _LocationTree(self.pending, max(eps, 0.0), eps < 0)
        yield self._tree

    def tied_sets(self) -> Generator[Source, None, Sequence[States]]:
        """The nodes that can only tie have been left open."""
        assert self._tree is not None
        self._tree.is_after_ties = True
        yield self._tree
        return self._tree.tied_sets()

    def gap(self) -> float:
        tree = self._tree
        return (
            math.inf if tree is None else max(tree.eps, self.pending.archive.gap(np.array([[tree.bound * tree.rate]])))
        )


class _LocationTree(BeamTree):
    """Costs are in the units of the lanes, which must count in the objective.

    Args:
        keep_ties: also find every set that ties with the best design.
    """

    is_after_ties = False

    def __init__(self, pending: PendingSets, eps: float, keep_ties: bool) -> None:
        net = pending.problem.net
        self.pending, self.eps, self.keep_ties, self.rate, self.limit = pending, eps, keep_ties, net.rate[0], math.inf
        self._polish, self._tries = Polish(), Counter[bytes]()
        self._found: dict[bytes, float] = {}  # the best value seen with each set
        self._site_costs, self._unit = net.fixed[0] / self.rate, pending.problem.units[0] / self.rate
        self._admissible = pending.problem.caps[0] / self.rate
        live = np.flatnonzero(np.inf > net.lanes[0].T).astype(np.int32)
        multipliers = net.reference[0].copy()
        if len(pending.archive):  # what each customer costs in the best design, with its share of the site
            sites = pending.archive.designs.assignments[0]
            loads = np.bincount(sites, net.demand, len(net.capacity))[sites] + 1e-300
            shares = np.maximum(self._site_costs[sites], 0) * net.demand / loads
            multipliers = net.lanes[0, sites, np.arange(len(sites))] + shares
        super().__init__(Node(0.0, 0, live, net.states, multipliers, np.ones(1), 3 * ROOT_PASSES))

    def __call__(self, thread: int) -> Job | None:
        if not self.open or (self.keep_ties and not self.is_after_ties and self.open[0].bound >= self._proof_limit()):
            return None
        solver = self.pending.solver(thread)
        if len(self.pending.archive) and self._polish.claim(self.work):
            return partial(self._polish.run, solver, self._least_polished_set(), 0.0)
        return partial(self.dive, solver, self.take(thread))

    def limit_for(self, solver: Subproblem, node: Node) -> float:
        with self.pending.scheduler.lock:
            best = self._note_best_design()
            may_tie = self.keep_ties and (
                not node.states.all() or self._found.get(_key(node.states), np.inf) > best * (1 + 2 * TIE)
            )
        self.limit = min(best * (1 + 2 * TIE if may_tie else shrink(self.eps)) / self.rate, self._admissible)
        return tightened(self.limit, self._unit)

    def set_criterion(self, criterion: Criterion, node: Node, target: float) -> None:
        factor = 1 + 2 * TIE if self.keep_ties and not node.width else shrink(self.eps)
        seek_below(criterion, target, self._admissible, self._unit, factor, self._site_costs)

    def found(self, node: Node, criterion: Criterion) -> None:
        if node.width:
            self._note(node.states, criterion.best * self.rate)

    def survived(self, solver: Subproblem, node: Node, space: NodeSpace) -> None:
        if not node.states.all():
            solver.examine(as_sets(space.node.lagrangian.chosen[None]), 0.0)

    def tied_sets(self) -> list[States]:
        """Once the tree is finished with `keep_ties`: every set with a design as good as the best."""
        limit = self._note_best_design() * (1 + 2 * TIE)
        return [np.frombuffer(key, np.int8) for key, value in self._found.items() if value <= limit]

    def _proof_limit(self) -> float:
        return tightened(self._note_best_design() * shrink(0.0) / self.rate, self._unit)

    def _least_polished_set(self) -> States:
        """Of the best design's set and the decided sets of the most promising open nodes."""
        sets = [self.pending.archive.designs.members[0].copy()]
        sets += [np.maximum(node.states, FREE) for node in self.open[:_POLISHED] if node.states.all()]
        members = min(sets, key=lambda one: self._tries[one.tobytes()])
        self._tries[members.tobytes()] += 1
        return members

    def _note_best_design(self) -> float:
        held = self.pending.archive.designs
        if not held.size:
            return np.inf
        self._note(held.members[0], held.points[0, 0])
        return float(held.points[0, 0])

    def _note(self, states: States, value: float) -> None:
        key = _key(states)
        self._found[key] = min(self._found.get(key, np.inf), value)


def _key(states: States) -> bytes:
    return np.maximum(states, FREE).tobytes()
