"""What one thread does about one box: a bound, a local search, or a region solved exactly."""

import time
from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.designer import Designer
from scnd_fast.solvers.large.level import Layout, Plan
from scnd_fast.solvers.large.proof import Box
from scnd_fast.solvers.large.regions import Regions
from scnd_fast.solvers.large.relaxation import Bound, Relaxation
from scnd_fast.solvers.large.weights import Attack, attack

if TYPE_CHECKING:
    from scnd_fast.solvers.large.search import Search, Stage

BOUNDS_PER_BOX = 3
FIRST_ROUNDS = 12
"""Of an ascent. Each further bound for the same box may take three times as many."""
PATIENCE = 12
SWEEPS = 1
FITTINGS = 5
CONSIDERED = 3
SHARP = 0.6
KICKS = 4
STEEPNESS = 10.0, 200.0
REGIONS_AFTER = 3
"""Tries on a box, before regions are solved for it."""
TIE_BREAK = 1e-4
"""Local search gives every objective at least this weight, so that it has a reason to prefer near sites."""


class Worker:
    def __init__(self, search: "Search", stage: "Stage", seed: int) -> None:
        self.stage, self._search, self._proof = stage, search, search.proof
        self._random, self._seed = np.random.default_rng(seed), seed
        self._designer = Designer(stage.level, seed)
        self._guide = self._designer if stage.guide is stage.level else Designer(stage.guide, seed)
        self._regions, self._margin = Regions(stage.level, self._random), 0.005
        self._seen = Counter[bytes]()
        self._gains, self._seconds = {"sets": 0.0, "regions": 0.0}, {"sets": 0.0, "regions": 0.0}

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.stage.level, self._search.expected_open)

    def work_on(self, box: Box, tries: int) -> None:
        search, proof, corner = self._search, self._proof, box.corner
        with search.lock:
            points, factor = proof.points, proof.factor(corner)
        plan = attack(corner, proof.goals, points, search.typical, self._random)
        if self._needs_bound(box, plan, factor):
            box.bounds += 1
            bound = self._bound(plan, box.bounds)
            if not search.problem.source.stop:
                rounded, start = self._rounded(bound), self._best_plan(plan)
                blurred = start is not None and bound.usage[rounded.is_open].mean() < SHARP
                self._search_sets(plan, start.layout if start and blurred else rounded, 0, STEEPNESS[0])
                search.note_gap(bound)
            return
        way = "regions" if tries >= REGIONS_AFTER and self._regions_pay() else "sets"
        started, start = time.perf_counter(), self._best_plan(plan)
        steepness = np.exp(self._random.uniform(*np.log(STEEPNESS)))
        if start is None or (way == "sets" and tries >= REGIONS_AFTER and self._random.random() < 0.3):
            found = self._search_sets(plan, self._rounded(self._nearest_bounds(plan.weights)[0], 0.3), 0, steepness)
        elif way == "regions" and start.client_of is self.stage.level.client_of:
            found = self._solve_region(plan, start)
        else:
            found = self._search_sets(plan, start.layout, int(self._random.integers(1, KICKS)) if tries else 0, steepness)
        if found is not None and tries >= REGIONS_AFTER and start is not None:
            self._gains[way] += max(
                self._score(plan, start.point[None])[0] - self._score(plan, found.point[None])[0], 0
            )
        self._seconds[way] += time.perf_counter() - started

    def _needs_bound(self, box: Box, plan: Attack, factor: float) -> bool:
        """Whether a bound would close the box, or is what the box most lacks."""
        if not self._proof.bounds or (factor == np.inf and not box.bounds):
            return True
        if box.bounds >= BOUNDS_PER_BOX + np.log2(1 + box.tries) // 4:
            return False
        expected, eps = plan.factor * (1 + self._search.usual_gap), self.stage.eps
        if expected <= 1 + eps or factor / expected - 1 > max(0.5 * (plan.factor - 1), 0.1 * eps):
            return box.tries > 2 * box.bounds - 1
        return box.tries > 3 * (box.bounds + 1)

    def _regions_pay(self) -> bool:
        """Each way gets time in step with its recent gains, and at least a sixth."""
        for counts in (self._gains, self._seconds):
            for way in counts:
                counts[way] *= 0.995
        rates = {way: (self._gains[way] + 1e-12) / (self._seconds[way] + 1e-3) for way in self._gains}
        share = np.clip(rates["regions"] / sum(rates.values()), 1 / 6, 5 / 6)
        return self._seconds["regions"] <= share * sum(self._seconds.values())

    def _bound(self, plan: Attack, count: int) -> Bound:
        search, level, start = self._search, self.stage.level, None
        if near := self._nearest_bounds(plan.weights)[: 1 if count > 1 else 3]:
            # A mean of multipliers is worth at least the mean of their bounds, under the mean of their weights.
            known = np.array([bound.weights for bound in near])
            shares = 1 / (np.abs((known - plan.weights) * search.typical).sum(axis=1) ** 2 + 1e-12)
            points = self._proof.points
            sizes = (points @ known.T).min(axis=0) if len(points) else np.ones(len(near))
            shares *= (plan.best if len(points) else 1.0) / (shares @ sizes or 1.0)
            own = [level.multipliers_from(bound.multipliers, bound.client_of) for bound in near]
            start = shares @ np.array(own) if np.isfinite(shares).all() else None
        eps = self.stage.eps
        enough = plan.best / (1 + 0.15 * eps)
        rounds = FIRST_ROUNDS * 3 ** min(count - 1 + (start is None), 3)
        bound = self._relaxation.bound(plan.weights, start, enough, 0.03 * eps / count**2, rounds, count > 1)
        search.add_bound(bound, self.stage)
        return bound

    def _nearest_bounds(self, weights: Floats) -> list[Bound]:
        with self._search.lock:
            apart = np.abs((self._proof.weights - weights) * self._search.typical).sum(axis=1)
            return [self._proof.bounds[at] for at in np.argsort(apart)[:3]]

    def _rounded(self, bound: Bound, noise: float = 0.0) -> Layout:
        """The sites that the relaxation opens most: about as many as it does, and enough to hold the demand."""
        problem = self._search.problem
        merit = bound.usage * (1 + noise * self._random.normal(size=len(bound.usage)))
        order = np.lexsort((bound.net, -merit, ~problem.forced, problem.room < 0))
        holding = np.searchsorted(np.cumsum(problem.room[order].clip(0)), problem.network.demand.sum()) + 1
        count = max(round(bound.usage.sum()), holding, problem.least, np.count_nonzero(problem.forced))
        is_open = np.zeros(len(order), np.bool_)
        is_open[order[: min(count, problem.most, np.count_nonzero(problem.room >= 0))]] = True
        return Layout(is_open)

    def _promising(self, plan: Attack) -> NDArray[np.bool_]:
        """Mostly the sites that would add least to the relaxation."""
        bound = self._nearest_bounds(plan.weights)[0]
        ranks = np.argsort(np.lexsort((bound.net, bound.usage < 0.02)))
        return ranks * self._random.lognormal(0, 0.3, len(ranks)) < CONSIDERED * (self._search.most_open + 3)

    def _score(self, plan: Attack, points: Floats) -> Floats:
        points = points[:, : len(plan.weights)]
        past = np.maximum(points / np.maximum(plan.point, 1e-100) - 1, 0)
        return points @ plan.weights / (plan.best or 1.0) + 0.3 * past.max(axis=1)

    def _best_plan(self, plan: Attack) -> Plan | None:
        with self._search.lock:
            proof = self._proof
            return proof.plans[self._score(plan, proof.points).argmin()] if proof.plans else None

    def _aim(self, designer: Designer, plan: Attack, steepness: float) -> Floats:
        weights = plan.weights + TIE_BREAK / self._search.typical
        designer.aim(weights, np.maximum(plan.point, 1e-100), plan.best if 0 < plan.best < np.inf else 1.0, steepness)
        return weights

    def _search_sets(self, plan: Attack, start: Layout, kicks: int, steepness: float) -> Plan | None:
        """Where whole clients do not fit the set, each further try leaves more room at every site."""
        guide, designer, found = self._guide, self._designer, None
        margin, coarseness = self._margin, len(guide.level.demand) / len(designer.level.demand)
        self._aim(guide, plan, steepness)
        guide.consider(self._promising(plan) | start.is_open)
        for _ in range(FITTINGS):
            layout = guide.search(start, margin * coarseness, kicks, PATIENCE)
            if layout.prices is None:
                self._margin = margin = margin / 2
                guide.consider(np.ones_like(start.is_open))
                layout = guide.search(layout, 0.0, 0, PATIENCE)
            self._seen[key := layout.is_open.tobytes()] += 1
            if start.prices is not None and self._random.random() * self._seen[key] > 1:
                break
            if guide is not designer:
                self._aim(designer, plan, steepness)
                layout = designer.search(layout, margin, 0, PATIENCE if layout.prices is None else 0)
            if (found := designer.whole(SWEEPS)) or layout.prices is None:
                self._margin *= 0.95
                break
            self._search.statistics["sets_unfit"] += 1
            self._seen[key] -= 1
            start, kicks, margin = layout, 0, min(2 * margin + 0.01, 1.0)
            self._margin += 0.1 * (margin - self._margin)
        self._search.add_plan(found, "sets")
        return found

    def _solve_region(self, plan: Attack, start: Plan) -> Plan | None:
        weights = self._aim(self._designer, plan, 0.0)
        fixed, net = self._search.problem.mix(weights).fixed, self._nearest_bounds(plan.weights)[0].net
        change, found = self._regions.improve(start, self._designer.values, fixed, net), None
        if change is not None:
            found, latest = self._regions.applied(start, change), self._best_plan(plan)
            if latest is not None and latest is not start and latest.client_of is start.client_of:
                self._search.add_plan(self._regions.applied(latest, change), "merges")
        self._search.add_plan(found, "regions")
        return found
