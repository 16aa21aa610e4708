"""What the threads of one search know together. Each method takes the scheduler's lock."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.branching import Gains, Tree
from scnd_fast.solvers.large.level import Incumbent, Level
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.proof import Proof
from scnd_fast.solvers.large.relaxation import Bound
from scnd_fast.solvers.large.weights import Scalarisation
from scnd_fast.solvers.scheduler import Scheduler, Stopped
from scnd_fast.solvers.sizing import Sizing
from scnd_kernels.tolerance import EQUAL

TOLERATED_LOSS = 0.2
"""The share of a stage's eps that a bound may lose to unlisted lanes."""
MOST_NUMBERS = 40_000_000
"""The multipliers that all trees may hold."""
SIZE_PENALTY = 0.8
"""Below 1, since what a large tree gains also serves more boxes."""


class Record:
    """Attributes:
    too_short: the level whose lists have been found too short.
    """

    def __init__(self, problem: Problem, eps: float, sizing: Sizing, scheduler: Scheduler) -> None:
        self.problem, self.eps, self.sizing, self.lock = problem, max(eps, EQUAL), sizing, scheduler.lock
        self.proof, self.statistics = Proof(problem.goals, problem.caps), scheduler.statistics
        self.gains = Gains(problem.network.num_sites)
        self.too_short: Level | None = None
        self._ceiling, self._is_infeasible = problem.ceiling(), False
        self._trees: dict[bytes, Tree] = {}

    @property
    def proven_eps(self) -> float:
        return 0.0 if self._is_infeasible else self.proof.eps

    def add_incumbent(self, incumbent: Incumbent | None, way: str) -> None:
        with self.lock:
            self.statistics[f"large_{way}"] += 1
            self.statistics[f"large_{way}_gained"] += incumbent is not None and self.proof.add_incumbent(incumbent)

    def add_bound(self, bound: Bound, way: str = "bounds") -> None:
        if not math.isfinite(bound.value):
            raise Stopped
        with self.lock:
            self.statistics[f"large_{way}"] += 1
            self.proof.add_bound(bound)
            self._is_infeasible |= bound.value > float(bound.weights @ self._ceiling) * (1 + EQUAL)

    def note_loss(self, bound: Bound, level: Level, eps: float) -> None:
        if bound.loss > TOLERATED_LOSS * eps * abs(bound.value):
            self.too_short = level

    def wants(self, point: Floats) -> bool:
        """Whether an incumbent that is expected there is worth making. For one goal, such guesses are too rough."""
        with self.lock:
            return self.proof.goals == 1 or self.proof.lacks(point, self.eps)

    def best_incumbent(self, scalarisation: Scalarisation, rank: int = 0) -> Incumbent | None:
        """Return the best incumbent for the scalarisation, or the one that so many are better than."""
        with self.lock:
            order = np.argsort(scalarisation.score(self.proof.points))
            return self.proof.incumbents[order[min(rank, len(order) - 1)]] if len(order) else None

    def nearest_bounds(self, weights: Floats) -> list[Bound]:
        with self.lock:
            apart = np.abs((self.proof.weights - weights) * self.sizing.typical).sum(axis=1)
            return [self.proof.bounds[at] for at in np.argsort(apart)[:3]]

    def gap_near(self, weights: Floats) -> float:
        """By how much the best incumbents pass the bounds, under weights like these."""
        points, near = self.proof.points, [bound for bound in self.nearest_bounds(weights) if bound.value > 0]
        if not (len(points) and near):
            return 0.0
        return float(np.mean([(points @ bound.weights).min() / bound.value for bound in near])) - 1

    def weakest_usage(self, bound: Bound) -> Floats:
        """How far sites open in the weakest leaf of the bound's tree, if it has one."""
        with self.lock:
            tree = self._trees.get(bound.weights.tobytes())
            return bound.usage if tree is None else tree.weakest_usage

    @contextmanager
    def tree_for(self, corner: Floats) -> Iterator[Tree | None]:
        """Lend the tree that should cover the box soonest, if it can grow. Its new bound is then added."""
        with self.lock:
            bound, customers = self._bound_to_raise(corner), self.problem.network.num_customers
            tree = None if bound is None else self._trees.get(bound.weights.tobytes())
            if bound is not None and (tree is None or (tree.bound.value < bound.value and not tree.busy)):
                tree = self._trees[bound.weights.tobytes()] = Tree(bound)
            full = sum(map(len, self._trees.values())) * customers > MOST_NUMBERS
            if tree is None or tree.busy or tree.is_spent or full or len(tree.bound.multipliers) < customers:
                tree = None
            else:
                tree.busy = True
        try:
            yield tree
        finally:
            if tree is not None:
                tree.busy = False
                self.add_bound(tree.bound, "branchings")

    def _bound_to_raise(self, corner: Floats) -> Bound | None:
        """A bound rises about as the logarithm of its leaves, so a better fitting one soon overtakes a large tree."""
        bounds, factors = self.proof.bounds, self.proof.factors(corner)
        factors[factors == 0] = np.inf
        if not (factors < np.inf).any():
            return self.proof.nearest_to_caps()
        logarithms = sum(math.log(len(tree)) for tree in self._trees.values())
        slope = sum(tree.rise for tree in self._trees.values()) / (logarithms or 1.0) + EQUAL
        sizes = [len(self._trees.get(bound.weights.tobytes()) or [bound]) for bound in bounds]
        growth = np.maximum((factors / (1 + self.eps) - 1) / slope, EQUAL)
        return bounds[(SIZE_PENALTY * np.log(sizes) + growth + np.log(-np.expm1(-growth))).argmin()]
