"""What one thread does about one box: a new bound, a tree on an old one, a local search, or a region solved exactly."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.level import Incumbent, Level
from scnd_fast.solvers.large.proof import Box
from scnd_fast.solvers.large.record import Record
from scnd_fast.solvers.large.regions import Regions
from scnd_fast.solvers.large.relaxation import Bound, Effort, Relaxation
from scnd_fast.solvers.large.sets import SetSearch, rounded
from scnd_fast.solvers.large.shares import Shares
from scnd_fast.solvers.large.weights import Scalarisation, scalarise
from scnd_fast.solvers.machine import clock

BOUNDS_PER_BOX = 3
FIRST_ROUNDS = 12
"""Of an ascent. Each further bound for the same box may take three times as many."""
SHARP = 0.6
"""A relaxation whose leading sites are open by less, on average, is a worse start than a known incumbent."""
TIGHT = 0.5
"""A box is *tight* if incumbents pass the bounds by this share of eps. Only then do trees and regions pay."""
MISFIT = 0.07
"""A tight box of a front gets a bound of its own if the weights of all others lose this share of eps."""
SPLITS = 8
"""Of a tree, in one job."""
BRANCHING_SHARES = 0.15, 0.35, 0.45
"""Of the time on tight boxes: while eps is far, once it is near, and then for a box that has resisted."""
RESISTED = 3
"""Tries on a box. From then on regions are solved for it too, for a front after three times as many."""
REGIONS_UP_TO = 60
"""Clients per open site. With more, whole clients cost next to nothing."""
MOST_KICKS, MOST_CYCLES = 3, 8
STARTS_PER_TRY = 3
"""Each try on a box widens the choice of incumbents to start from by so many."""
FRESH_START = 0.15
"""The chance that a search on a tight box starts from a relaxation instead of an incumbent."""


class Stage(NamedTuple):
    """Sets of sites are sought on the `guide`, which may be coarser. `eps` is what the stage is to prove."""

    level: Level
    guide: Level
    eps: float


class Worker:
    def __init__(self, record: Record, stage: Stage, seed: int) -> None:
        self.stage, self._record, self._random = stage, record, np.random.default_rng(seed)
        self._sets = SetSearch(stage.level, stage.guide, record.sizing.typical, record.wants, self._random)
        self._regions, self._shares = Regions(stage.level, self._random), Shares()

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.stage.level, self._record.sizing.typical_open)

    def work_on(self, box: Box, tries: int) -> None:
        record, proof, level = self._record, self._record.proof, self.stage.level
        with record.lock:
            points, factor = proof.points, proof.factor(box.corner)
        scalarisation = scalarise(box.corner, proof.goals, points, record.sizing.typical, self._random)
        gap = record.gap_near(scalarisation.weights)
        if self._needs_bound(box, scalarisation, factor, gap):
            box.bounds += 1
            bound, start = self._bound(scalarisation, box.bounds), record.best_incumbent(scalarisation)
            fresh = rounded(level.problem, bound.usage, bound.net)
            blurred = bound.usage[fresh.is_open].mean() < SHARP
            record.add_incumbent(
                self._sets.search(scalarisation, start.layout if start and blurred else fresh, bound, 0, 1), "sets"
            )
            return
        start, is_tight = record.best_incumbent(scalarisation), gap > TIGHT * self.stage.eps
        if not is_tight:
            self._search_sets(scalarisation, start, tries, is_tight)
            return
        urgency = 0 if factor - 1 > 2 * record.eps else 1 if tries < RESISTED else 2
        waited = RESISTED * (1 if proof.goals == 1 else 3)
        may_solve = start is not None and start.client_of is level.client_of and tries >= waited
        may_solve = may_solve and len(level.demand) <= REGIONS_UP_TO * record.sizing.typical_open
        way, started = self._shares.next_way(0 if level.is_grouped else BRANCHING_SHARES[urgency], may_solve), clock()
        if way == "trees" and self._branch(box):
            found = None
        elif way == "regions" and start is not None:
            found = self._solve_region(scalarisation, start)
        else:
            found = self._search_sets(scalarisation, start, tries, is_tight)
        gain = scalarisation.score(start.point) - scalarisation.score(found.point) if start and found else 0.0
        self._shares.note(way, clock() - started, max(float(gain), 0.0))

    def _needs_bound(self, box: Box, scalarisation: Scalarisation, factor: float, gap: float) -> bool:
        """Whether a bound with the box's own weights would close it, or is what it most lacks."""
        if not self._record.proof.bounds or (factor == np.inf and not box.bounds):
            return True
        if box.bounds >= BOUNDS_PER_BOX + np.log2(1 + box.tries) // 4:
            return False
        expected, eps, record = scalarisation.factor * (1 + gap), self.stage.eps, self._record
        if gap > TIGHT * eps and record.proof.goals > 1 and expected < np.inf and not self.stage.level.is_grouped:
            with record.lock:
                return record.proof.best_case(box.corner) > scalarisation.factor * (1 + MISFIT * eps)
        if expected <= 1 + eps or factor / expected - 1 > max(0.5 * (scalarisation.factor - 1), 0.1 * eps):
            return box.tries > 2 * box.bounds - 1
        return box.tries > 3 * (box.bounds + 1) and (record.proof.goals == 1 or box.tries > 12)

    def _bound(self, scalarisation: Scalarisation, count: int) -> Bound:
        eps, start = self.stage.eps, self._start_from(scalarisation, 1 if count > 1 else 3)
        effort = Effort(FIRST_ROUNDS * 3 ** min(count - 1 + (start is None), 3), 0.03 * eps / count**2)
        enough = scalarisation.best / (1 + 0.15 * eps)
        bound = self._relaxation.bound(scalarisation.weights, start, enough, effort)
        self._record.add_bound(bound)
        self._record.note_loss(bound, self.stage.level, eps)
        return bound

    def _start_from(self, scalarisation: Scalarisation, count: int) -> Floats | None:
        """A mean of multipliers is worth at least the mean of their bounds, under the mean of their weights."""
        record, level = self._record, self.stage.level
        if not (near := record.nearest_bounds(scalarisation.weights)[:count]):
            return None
        known, points = np.array([bound.weights for bound in near]), record.proof.points
        shares = 1 / (np.abs((known - scalarisation.weights) * record.sizing.typical).sum(axis=1) ** 2 + 1e-12)
        sizes = (points @ known.T).min(axis=0) if len(points) else np.ones(len(near))
        shares *= (scalarisation.best if len(points) else 1.0) / (shares @ sizes or 1.0)
        own = np.array([level.multipliers_from(bound.multipliers, bound.client_of) for bound in near])
        return shares @ own if np.isfinite(shares).all() else None

    def _branch(self, box: Box) -> bool:
        """Return whether there was a tree to grow."""
        record = self._record
        with record.tree_for(box.corner) as tree:
            if tree is not None:
                enough = record.proof.needed(box.corner, tree.bound.weights, record.eps)
                tree.grow(self._relaxation, record.gains, enough, SPLITS)
        return tree is not None

    def _search_sets(
        self, scalarisation: Scalarisation, start: Incumbent | None, tries: int, is_tight: bool
    ) -> Incumbent | None:
        record, random = self._record, self._random
        bound = record.nearest_bounds(scalarisation.weights)[0]
        if start is None or (is_tight and random.random() < FRESH_START):
            usage = record.weakest_usage(bound) * random.lognormal(0, 0.3, len(bound.usage))
            layout, kicks = rounded(record.problem, usage * bound.usage.sum() / (usage.sum() or 1.0), bound.net), 0
        else:
            start = record.best_incumbent(scalarisation, int(random.integers(1 + STARTS_PER_TRY * tries))) or start
            layout, kicks = start.layout, int(random.integers(min(tries, MOST_KICKS) + 1))
        cycles = min(2 + tries // 4, MOST_CYCLES) if is_tight and record.proof.goals == 1 else 1
        found = self._sets.search(scalarisation, layout, bound, kicks, cycles)
        record.add_incumbent(found, "sets")
        return found

    def _solve_region(self, scalarisation: Scalarisation, start: Incumbent) -> Incumbent | None:
        record, found = self._record, None
        change = self._regions.improve(
            start, *self._sets.values(scalarisation), record.nearest_bounds(scalarisation.weights)[0].net
        )
        if change is not None:
            found, latest = self._regions.applied(start, change), record.best_incumbent(scalarisation)
            if latest is not None and latest is not start and latest.client_of is start.client_of:
                record.add_incumbent(self._regions.applied(latest, change), "merges")  # another thread has moved on
        record.add_incumbent(found, "regions")
        return found
