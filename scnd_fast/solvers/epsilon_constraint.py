"""The engine for goals that include largest values: a decomposition for the sums under each of a series of caps.

The designs found under one cap cover all others whose largest value is within 1 + eps of the worst among them, so the
next cap lies just below that. Each step inherits the designs that meet its caps, and the boxes that looser caps have
shown to be empty.
"""

import itertools
import math
from collections import deque
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.design import Design
from scnd_fast.model.goal import mixed
from scnd_fast.solvers.decomposition.engine import Decomposition
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.fronts import distinct, non_dominated, points_of
from scnd_fast.solvers.scheduler import Scheduler, Source, Stages
from scnd_fast.solvers.statement import Cap, Statement, largest_in, state
from scnd_fast.solvers.ties import tie_mix
from scnd_kernels.tolerance import EQUAL

_FINITE = 1e300
"""This cap only asks for a finite value."""
_CLOSE = 0.02
"""A bisection whose ends are this close probes just under the upper one every other time."""
_REMEMBERED = 256
"""So many finished steps are kept."""

Found = Generator[Source, None, Floats]
"""Stages that return designs × largest values: those of designs that cover everything under the caps."""


class _Step(NamedTuple):
    caps: Floats
    eps: float
    empty: Floats
    members: np.ndarray
    peaks: Floats


class EpsilonConstraint(Engine):
    def __init__(self, statement: Statement, scheduler: Scheduler, eps: float, hints: Hints) -> None:
        self._statement, self._scheduler, self._seeds, goals = statement, scheduler, hints.seeds, statement.goals
        self._peaks = [goal for goal in goals if largest_in(statement.network, goal)]
        self._sums = [goal for goal in goals if goal not in self._peaks]
        varies = [largest_in(statement.network, goal)[0].follows_flows for goal in self._peaks]
        self._give = 1 + EQUAL / 2 * np.array(varies) * (not statement.structure.whole)  # for the rounding of flows
        self.ladder = "refine" if len(goals) > 1 else "coarse_first"
        self.route = self._method = "epsilon-constraint method" if self._sums else "bisection"
        self._designs: list[Design] = []
        self._points = np.empty((0, len(goals)))  # of those designs, with the largest values first
        self._steps: deque[_Step] = deque(maxlen=_REMEMBERED)
        self._running: dict[Decomposition, int] = {}  # and the version of its archive that has been taken in
        self._proven_eps, self._lower_bound = math.inf, 0.0

    def prove(self, eps: float) -> Stages:
        if self._proven_eps > eps:
            found = yield from self._cover(eps, [])
            self._proven_eps = min(self._proven_eps, eps if len(found) else 0.0)

    def gap(self) -> float:
        if self._statement.objectives > 1 or not self._lower_bound or not self._designs:
            return self._proven_eps
        return min(self._proven_eps, max(self.best() / self._lower_bound - 1, 0.0))

    def __len__(self) -> int:
        return len(self._designs)

    def best(self) -> float:
        return min((mixed(self._statement.rows[0], design) for design in self._designs), default=math.inf)

    def designs(self) -> list[Design]:
        for step in self._running:
            self._take_in(step)
        return [self._designs[index] for index in distinct(self._points)]

    def offer(self, designs: Sequence[Design]) -> None:
        for design, point in zip(designs, points_of(designs, [*self._peaks, *self._sums]), strict=True):
            if not (self._points <= point).all(axis=1).any():
                kept = ~(self._points >= point).all(axis=1)
                self._designs = [*itertools.compress(self._designs, kept), design]
                self._points = np.vstack([self._points[kept], point])

    def _cover(self, eps: float, caps: list[float]) -> Found:
        """Cover all designs under these caps on the first few largest values."""
        if len(caps) == len(self._peaks):
            return (yield from self._solve(eps, caps))
        if len(caps) + 1 == len(self._peaks) and not self._sums:
            return (yield from self._bisect(eps, caps))
        batches, cap = [np.empty((0, len(self._peaks)))], math.inf
        while len(batch := (yield from self._cover(eps, [*caps, cap]))):
            batches.append(batch)
            if not (cap := min(batch[:, len(caps)].max() * shrink(eps), _FINITE)):
                break
        return np.concatenate(batches)

    def _bisect(self, eps: float, caps: list[float]) -> Found:
        """Minimise the last largest value. Any design under a cap will do."""
        best = yield from self._solve(math.inf, [*caps, math.inf])
        low, probe_top = 0.0 if caps else self._lower_bound, False
        while len(best) and low < (top := min(best[0, -1] * shrink(eps), _FINITE)):
            probe_top = top == _FINITE or (not probe_top and top - low < _CLOSE * top)
            cap = top if probe_top else (low + top) / 2
            found = yield from self._solve(math.inf, [*caps, cap if cap > top * _CLOSE else 0.0])
            best, low = (found, low) if len(found) else (best, cap)
            self._lower_bound = 0.0 if caps else max(self._lower_bound, low)
        return best

    def _solve(self, eps: float, caps: list[float]) -> Found:
        network, count, fitting = self._statement.network, len(caps), self._fitting(caps)
        if len(fitting) and not self._sums:
            return self._points[fitting[[self._points[fitting, -1].argmin()]]]
        looser = [step for step in self._steps if (step.caps >= caps).all()]
        if any(not len(step.peaks) for step in looser):
            return np.empty((0, count))
        hints = Hints(seeds=self._seeds)
        if last := min(reversed(looser), key=lambda step: (step.eps > eps, step.caps.tolist()), default=None):
            lost = last.members[(last.peaks > caps).any(axis=1)]
            hints = Hints(starts=lost if last.eps <= eps else None, empty=last.empty if self._sums else None)
        statement = state(network, self._sums or [tie_mix(network)], list(map(Cap, self._peaks, caps)))
        step = Decomposition(statement, self._scheduler, eps, hints)
        self.route = f"{self._method} on a {step.route}"
        known = [self._designs[index] for index in fitting]
        step.offer(known)
        # The archive closes the idle sites that these caps do not need, which makes new designs of known ones.
        self._running[step] = 0 if any(map(_has_idle_site, known)) else step.archive.version
        yield from step.start()
        yield from step.prove(eps)
        self._take_in(step)
        del self._running[step]
        return self._finish(step, eps, caps)

    def _fitting(self, caps: list[float]) -> Indices:
        return np.flatnonzero((self._points[:, : len(caps)] <= self._give * caps).all(axis=1))

    def _finish(self, step: Decomposition, eps: float, caps: list[float]) -> Floats:
        """Remember a step, and return the largest values of the designs that now stand for its archive."""
        count, fitting = len(caps), self._fitting(caps)
        if self._sums and len(fitting):
            fitting = fitting[non_dominated(self._points[fitting], count)]
        empty = step.archive.corners(eps).T if len(step) and self._sums else np.empty(0)
        members = np.array([self._designs[index].is_open for index in fitting], np.int8)
        self._steps.append(_Step(np.array(caps), eps, empty, members, self._points[fitting, :count]))
        return self._steps[-1].peaks

    def _take_in(self, step: Decomposition) -> None:
        held = step.archive.designs
        newer = np.flatnonzero(held.serials[: held.size] > self._running[step])
        self._running[step] = step.archive.version
        self.offer(step.archive.scored(newer))


def _has_idle_site(design: Design) -> bool:
    return not set(design.assignment.tolist()).issuperset(design.open_sites)
