"""With several layers and several cases, a box couples the cases. Weights on the layers take them apart again."""

import math
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.loads.hull import Column, Hull, Plane
from scnd_fast.solvers.decomposition.loads.several_layers import Answer, SeveralLayersLoads
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import PendingSet
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.covering import KEPT
from scnd_kernels.loads.screening import layer_total
from scnd_kernels.loads.table import new_box
from scnd_kernels.loads.tree import dive, solve_root
from scnd_kernels.meter import CALL
from scnd_kernels.network import CEILING
from scnd_kernels.tolerance import PRUNE, ROUNDING, TIE
from scnd_kernels.types import Indices, States

_QUICK_PLANES, _MOST_PLANES = 3, 30  # that one box may add to a set's hull, when it is screened and when it is decided
_QUICK_TOLERANCE = 0.02  # weights whose shares are this close give no better design
_REFITTED = 4  # the largest cases, of which one may make up for what a mix misses
_LEAST_SHARE = 1e-6  # of each layer in the weights, so that no column is dominated
_EXACT = 1 / (1 + PRUNE / 2)
_IN_DOUBT, _EMPTY = Answer(None, False), Answer(None, True)


class CoupledCases(SeveralLayersLoads):
    """Its walk tries each box on the LP of the expected demand, and leaves the rest to `search_box`."""

    name, route = "cases", "branch and cut in each scenario"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.walk_nodes, self._box = 0, new_box(self.net)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        candidate = sets.order[sets.examined]
        sets.examined += 1
        if self.walk_boxes(PendingSet(sets.members[candidate]), eps, 0):
            sets.undecided[sets.undecided_count] = candidate
            sets.undecided_count += 1

    def search_box(self, members: States, corner: Floats, eps: float, budget: float) -> Answer:
        """A design a little outside the box will do, since its shadow still cuts it."""
        hull = self.shared.get(key := members.tobytes()) or self.shared.setdefault(key, Hull(len(self.net.lanes)))
        left, sites = self.walk.box.left, np.flatnonzero(members).astype(np.int32)
        if hull.excludes(left):
            return _EMPTY
        if budget and eps == 0 and (answer := self._within_caps(hull, sites, budget)) is not _IN_DOUBT:
            return answer
        reach, weights = self.walk.box.reach, self.walk.planes[(self.walk.plane_count - 1) % KEPT].copy()
        factor, tolerance = (shrink(eps / 4), min(eps, _QUICK_TOLERANCE) + 1e-9) if budget else (0.0, _QUICK_TOLERANCE)
        for added in range((_MOST_PLANES if budget else _QUICK_PLANES) + 1):
            if hull.columns:
                if hull.nearest(reach)[0] < 1 and self._fit(column := hull.mix(reach), sites, reach):
                    return Answer(column.solutions, False)
                weights = hull.nearest(left)[1]
            weights = weights / (weights @ left) + _LEAST_SHARE / left
            if (not budget and added == _QUICK_PLANES) or hull.plane_like(weights, factor, left, tolerance):
                break
            plane = self._add_plane(hull, sites, weights, factor, budget)
            if hull.excludes(left):
                return _EMPTY
            if plane.factor < factor:
                break
        return _IN_DOUBT

    def _fit(self, column: Column, sites: Indices, reach: Floats) -> bool:
        """Whether the totals are below the reach, if need be once a case has been assigned anew to what is left."""
        spare = reach * (1 - TIE / 4 * (not self.problem.is_discrete)) - column.totals.sum(axis=0)
        tree = self.cases.tree
        if (spare > 0).all():
            return True
        for case in np.argsort(-column.totals @ (1 / reach))[:_REFITTED].tolist():
            if ((left := column.totals[case] + spare) > 0).all():
                self._solve_root(case, sites, 1 / reach, left, float(left @ (1 / reach)), 0.0)
                dive(tree, self.dive_nodes, self.meter)
                if tree.best < np.inf:
                    column.solutions[case] = tree.solution
                    return True
        return False

    def _within_caps(self, hull: Hull, sites: Indices, budget: float) -> Answer:
        """No case may take more of a cap than the least of all others leaves. That settles a tie case by case."""
        net, left, weights = self.net, self.walk.box.left, self.walk.box.weights
        least = np.zeros((self.problem.cases, len(left)))
        for layer in np.unique(net.layer[(np.array(self.problem.limits) < math.inf) & (net.rate > 0)]):
            alone = 1.0 * (np.arange(len(left)) == layer)
            plane = hull.plane_like(alone, _EXACT, left, 0.0) or self._add_plane(hull, sites, alone, _EXACT, budget)
            least[:, layer] = plane.levels / plane.weights[layer]
            if hull.excludes(left):
                return _EMPTY
        if not least.any():
            return _IN_DOUBT
        lefts = left * (1 + ROUNDING) - (least.sum(axis=0) - least)
        plane, column = self._solve_cases(hull, sites, weights, lefts, _EXACT, budget)
        if column is not None and (column.totals.sum(axis=0) < self.walk.box.reach).all():
            return Answer(column.solutions, False)
        return _EMPTY if weights @ left <= plane.levels.sum() else _IN_DOUBT

    def _add_plane(self, hull: Hull, sites: Indices, weights: Floats, factor: float, budget: float) -> Plane:
        """The cases' LPs come first, as they often exclude the box."""
        lefts = np.full((self.problem.cases, len(weights)), 2 * CEILING)
        limit = float(weights @ lefts[0])
        levels = [self._solve_root(case, sites, weights, left, limit, 0.0) for case, left in enumerate(lefts)]
        self.checkpoint()
        plane, column = Plane(weights, np.array(levels), -1.0), None
        if weights @ self.walk.box.left > plane.levels.sum():
            plane, column = self._solve_cases(hull, sites, weights, lefts, factor, budget)
        with self.scheduler.lock:
            hull.add(plane, column)
        return plane

    def _solve_cases(
        self, hull: Hull, sites: Indices, weights: Floats, lefts: Floats, factor: float, budget: float
    ) -> tuple[Plane, Column | None]:
        """Minimise the weighted totals of each case within its own box, from the best of the columns that lie in it."""
        tree, net, loads = self.cases.tree, self.net, self.problem.loads
        known, levels, found, finished = hull.columns.copy(), np.zeros(len(lefts)), [], True
        totals = np.array([column.totals for column in known]).reshape(-1, *lefts.shape)
        values = np.where((totals < lefts).all(axis=2), totals @ weights, np.inf)
        for case, left in enumerate(lefts):
            upper = values[:, case].min(initial=np.inf)
            limit = upper * (factor or _EXACT) if upper < np.inf else weights @ left * (1 + ROUNDING)
            self._solve_root(case, sites, weights, left, limit, factor)
            dive(tree, self.dive_nodes, self.meter)
            ended = self.grow_tree(budget)
            self.checkpoint()
            levels[case], finished = tree.proven, finished and ended
            if min(tree.best, upper) < np.inf:
                best = tree.solution if tree.best < np.inf else known[values[:, case].argmin()].solutions[case]
                found.append(best.copy())
            elif tree.proven >= limit:
                return Plane(weights, np.full(len(lefts), np.inf), 1.0), None
        plane = Plane(weights, levels, factor * finished)
        if len(found) < len(lefts):
            return plane, None
        sums = [[layer_total(net, loads, *case, layer) for layer in range(len(weights))] for case in enumerate(found)]
        return plane, Column(np.array(found), np.array(sums))

    def _solve_root(
        self, case: int, sites: Indices, weights: Floats, left: Floats, limit: float, factor: float
    ) -> float:
        """Divisible flows come to lie on a side, so they may pass it by their rounding."""
        box, self.meter.work = self._box, self.meter.work + CALL
        box.weights[:], box.left[:], box.reach[:] = weights, left, left * (1 + TIE / 4 * (not self.problem.is_discrete))
        bound = solve_root(self.net, self.problem.loads, case, sites, box, limit, factor, self.cases.tree, self.meter)
        self.cases.tree.has_basis = False  # for the walk
        return bound
