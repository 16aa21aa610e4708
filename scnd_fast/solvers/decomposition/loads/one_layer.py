"""With one layer, a set gives at most one point: that of the least lane total in each of its cases."""

import numpy as np

from scnd_fast.solvers.decomposition.loads.solver import BranchAndCut
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import Attempt, PendingSet
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.screening import bound_cases, layer_total, screen
from scnd_kernels.loads.tree import dive, solve_root
from scnd_kernels.meter import CALL
from scnd_kernels.units import tightened


class OneLayerLoads(BranchAndCut):
    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target, spaces = self.problem.target(eps), (self.memo, self.space, self.cases)
        screen(self.net, sets, self.shadows(eps), target, self.dive_nodes, *spaces, self.finds, self.meter)

    def decide(self, attempt: Attempt, eps: float) -> bool:
        """Cases within 1 + eps add up to a design that covers the set, unless it breaks a cap. Then they are exact."""
        if attempt.set.lower_bound >= self.cutoff(attempt.set.members, eps):
            return True
        if attempt.set.empty_boxes or self.problem.is_relaxed:
            boxes = self.boxes_over(attempt.set.members, np.nextafter([attempt.set.lower_bound], np.inf), eps)
            if (is_empty := all(map(attempt.set.has_none_in, boxes))) or self.problem.is_relaxed:
                return is_empty
        search = attempt.state = attempt.state or _SetSearch(self, attempt.set, eps)
        for factor in dict.fromkeys([shrink(max(eps, 0.0)), shrink(0.0)]):
            finished = True
            for case in range(self.problem.cases):
                if search.is_covered(self):
                    return True
                finished &= search.search(self, case, factor, attempt.budget)
            if not finished:
                return search.is_covered(self)
        search.is_covered(self)
        return True


class _SetSearch:
    """The exact search of one set: per case, a bound and the best solution so far."""

    def __init__(self, solver: OneLayerLoads, one: PendingSet, eps: float) -> None:
        """Bound each case, and take over the archive's design of this set, if it has one."""
        count, net = solver.problem.cases, solver.net
        self._set, self._eps, self._sites = one, eps, np.flatnonzero(one.members).astype(np.int32)
        self._upper, self._solutions = np.full(count, np.inf), np.empty_like(solver.cases.solutions)
        with solver.scheduler.lock:
            held = solver.archive.designs
            for at in np.flatnonzero((held.members[: held.size] == one.members).all(axis=1))[
                : solver.problem.is_discrete
            ]:
                self._solutions[:] = held.assignments[at].reshape(count, -1)
                self._upper = np.array(
                    [layer_total(net, solver.problem.loads, *case, 0) for case in enumerate(self._solutions)]
                )
        self._lower, self._cutoff = np.array([one.lower_bound]), solver.cutoff(one.members, eps)
        if count > 1:
            bound = bound_cases(net, solver.cases, self._sites, self._cutoff, solver.meter)
            solver.checkpoint()
            one.lower_bound = max(one.lower_bound, bound)
            self._lower = solver.cases.lower.copy() if bound < self._cutoff else np.zeros(count)

    def is_covered(self, solver: OneLayerLoads) -> bool:
        """Bring the set's bound and its cutoff up to date."""
        with solver.scheduler.lock:
            self._set.lower_bound = max(self._set.lower_bound, self._lower.sum())
            self._cutoff = solver.cutoff(self._set.members, self._eps)
        return self._set.lower_bound >= self._cutoff

    def search(self, solver: OneLayerLoads, case: int, factor: float, budget: float) -> bool:
        """Return whether the case's bound has reached its limit."""
        cases, tree = solver.cases, solver.cases.tree

        def limit() -> float:
            own = tightened(self._upper[case] * factor, solver.net.units[0])
            return min(own, self._cutoff - (self._lower.sum() - self._lower[case]))

        def catch_up() -> None:
            if tree.best < self._upper[case]:
                self._solutions[case], self._upper[case] = tree.solution, tree.best
                if self._upper.max() < np.inf:
                    solver.hand_in(self._set.members, self._solutions)
            self._lower[case] = max(self._lower[case], tree.proven)
            self.is_covered(solver)
            tree.limit = min(tree.limit, limit())

        if self._lower[case] >= limit():
            return True
        solve_root(solver.net, cases.loads, case, self._sites, cases.box, limit(), factor, tree, solver.meter)
        tree.proven = max(tree.proven, self._lower[case])
        solver.meter.work += CALL
        if self._upper[case] == np.inf:
            dive(tree, solver.dive_nodes, solver.meter)
        return solver.grow_tree(budget, catch_up) or tree.proven >= tree.limit
