"""One objective where fixed costs and packing dominate: the knapsack bound, branching on sites first."""

import math
from collections import Counter
from functools import partial

import numpy as np

from scnd_fast.solvers.native.assignment.beams import BeamTree, NodeSpace
from scnd_fast.solvers.native.assignment.polish import Polish
from scnd_fast.solvers.native.assignment.trees import Node
from scnd_fast.solvers.native.assignment.worker import Team, Worker, as_sets
from scnd_fast.solvers.native.problem import Problem, shrink
from scnd_fast.solvers.native.sites.local_search import seed
from scnd_fast.solvers.native.sites.strategy import Hints, Strategy
from scnd_fast.solvers.native.threads import Job, Stages
from scnd_kernels.assignment.aim import Aim, aim_below
from scnd_kernels.assignment.exact.nodes import ROOT_PASSES
from scnd_kernels.network import FREE
from scnd_kernels.tolerance import TIE
from scnd_kernels.types import States, States2
from scnd_kernels.units import tightened

_SMALL_CLUSTERS = 25  # customers per open site, up to which whole customers make packing hard
_POLISHED = 64  # the open nodes, roughly the best, whose sets may be polished


class KnapsackTree(Strategy):
    """It goes by least bound, so a stop leaves a good proof without a coarser one beside it."""

    name, graded = "knapsack_tree", False
    _tree: "_LocationTree | None" = None

    @staticmethod
    def can_solve(problem: Problem, hints: Hints) -> bool:
        """Where sites are free, countless sets tie, and it would list them all."""
        net = problem.net
        return (
            problem.team is None
            and len(net.fixed) == 1
            and net.rate[0] > 0
            and (not hints.keep_ties or bool(net.fixed[0, net.states == FREE].all()))
        )

    @staticmethod
    def suits(problem: Problem, hints: Hints) -> bool:
        return len(problem.net.demand) <= _SMALL_CLUSTERS * problem.net.most

    def list_sets(self, eps: float) -> Stages:
        yield from seed(self.team, 0.0)
        self._tree = _LocationTree(self.team, eps, self.hints.keep_ties and eps == 0)
        yield self._tree
        if self._tree.keep_ties and len(self.team.archive):
            self.tied_sets = self._tree.tied_sets()

    def gap(self) -> float:
        tree = self._tree
        return math.inf if tree is None else max(tree.eps, self.team.archive.gap(np.array([[tree.bound * tree.rate]])))


class _LocationTree(BeamTree):
    """Costs are in the units of the lanes, which must count in the objective.

    Args:
        keep_ties: also find every set that ties with the best design.
    """

    def __init__(self, team: Team[Worker], eps: float, keep_ties: bool) -> None:
        net = team.problem.net
        self.team, self.eps, self.keep_ties, self.rate, self.limit = team, eps, keep_ties, net.rate[0], math.inf
        self._polish, self._tries = Polish(), Counter[bytes]()
        self._found: dict[bytes, float] = {}  # the best value seen with each set
        self._site_costs, self._unit = net.fixed[0] / self.rate, team.problem.units[0] / self.rate
        self._admissible = team.problem.caps[0] / self.rate
        live = np.flatnonzero(np.inf > net.lanes[0].T).astype(np.int32)
        multipliers = net.reference[0].copy()
        if len(team.archive):  # what each customer costs in the best design, with its share of the site
            sites = team.archive.designs.assignments[0]
            loads = np.bincount(sites, net.demand, len(net.capacity))[sites] + 1e-300
            shares = np.maximum(self._site_costs[sites], 0) * net.demand / loads
            multipliers = net.lanes[0, sites, np.arange(len(sites))] + shares
        super().__init__(Node(0.0, 0, live, net.states, multipliers, np.ones(1), 3 * ROOT_PASSES))

    def __call__(self, thread: int) -> Job | None:
        if not self.open:
            return None
        worker = self.team[thread]
        if len(self.team.archive) and self._polish.claim(self.work):
            return partial(self._polish.run, worker, self._least_polished_set(), 0.0)
        return partial(self.dive, worker, self.take(thread))

    def limit_for(self, worker: Worker, node: Node) -> float:
        with self.team.crew.lock:
            best = self._note_best_design()
            may_tie = self.keep_ties and (
                not node.states.all() or self._found.get(_key(node.states), np.inf) > best * (1 + 2 * TIE)
            )
        self.limit = min(best * (1 + 2 * TIE if may_tie else shrink(self.eps)) / self.rate, self._admissible)
        return tightened(self.limit, self._unit)

    def aim(self, aim: Aim, node: Node, target: float) -> None:
        factor = 1 + 2 * TIE if self.keep_ties and not node.width else shrink(self.eps)
        aim_below(aim, target, self._admissible, self._unit, factor, self._site_costs)

    def found(self, node: Node, aim: Aim) -> None:
        if node.width:
            self._note(node.states, aim.best * self.rate)

    def survived(self, worker: Worker, node: Node, space: NodeSpace) -> None:
        if not node.states.all():
            worker.examine(as_sets(space.node.lagrangian.chosen[None]), 0.0)

    def tied_sets(self) -> States2:
        """Once the tree is finished with `keep_ties`: every set with a design as good as the best."""
        limit = self._note_best_design() * (1 + 2 * TIE)
        return np.array([np.frombuffer(key, np.int8) for key, value in self._found.items() if value <= limit])

    def _least_polished_set(self) -> States:
        """Of the best design's set and the decided sets of the most promising open nodes."""
        sets = [self.team.archive.designs.members[0].copy()]
        sets += [np.maximum(node.states, FREE) for node in self.open[:_POLISHED] if node.states.all()]
        members = min(sets, key=lambda one: self._tries[one.tobytes()])
        self._tries[members.tobytes()] += 1
        return members

    def _note_best_design(self) -> float:
        held = self.team.archive.designs
        if not held.size:
            return np.inf
        self._note(held.members[0], held.points[0, 0])
        return float(held.points[0, 0])

    def _note(self, states: States, value: float) -> None:
        key = _key(states)
        self._found[key] = min(self._found.get(key, np.inf), value)


def _key(states: States) -> bytes:
    return np.maximum(states, FREE).tobytes()
