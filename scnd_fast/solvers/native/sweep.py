"""The prover for goals that include largest values: a search for the sums under each of a series of caps.

The designs found under one cap cover all others whose largest value is within 1 + eps of the worst among them, so the
next cap lies just below that. Each search inherits the designs that meet its caps, and the boxes that looser caps have
shown to be empty.
"""

import itertools
import math
from collections import Counter, deque
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.any_time import Prover
from scnd_fast.solvers.native.conventions import tie_mix
from scnd_fast.solvers.native.families import formulate
from scnd_fast.solvers.native.feasibility import first_design
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.scoring import designs_of
from scnd_fast.solvers.native.search import Search
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.statement import is_largest
from scnd_fast.solvers.native.thinning import distinct, non_dominated
from scnd_fast.solvers.native.threads import Crew, Source, Stages

_FINITE = 1e300  # the cap that only asks for a finite value
_CLOSE = 0.02  # a bisection whose ends are this close probes just under the upper one every other time
_REMEMBERED = 256  # searches

Found = Generator[Source, None, Floats]
"""Stages that return designs × largest values: those of designs that cover everything under the caps."""


class _Step(NamedTuple):
    """A finished search."""

    caps: Floats
    eps: float
    empty: Floats
    members: np.ndarray
    peaks: Floats


class Sweep(Prover):
    graded = coarse_first = True

    def __init__(self, network: Instance, goals: Sequence[Mix], crew: Crew, statistics: Counter[str]) -> None:
        self._network, self._crew, self._statistics, self.dense = network, crew, statistics, len(goals) > 1
        self._peaks = [goal for goal in goals if is_largest(network, goal)]
        self._sums = [goal for goal in goals if goal not in self._peaks]
        self._designs: list[Design] = []
        self._points = np.empty((0, len(goals)))  # of those designs, with the largest values first
        self._steps: deque[_Step] = deque(maxlen=_REMEMBERED)
        self._running: dict[Search, int] = {}  # and the version of its archive that has been taken in
        self._proven, self._floor = math.inf, 0.0

    def __len__(self) -> int:
        return len(self._designs)

    def prove(self, eps: float) -> Stages:
        if self._proven > eps:
            found = yield from self._sweep(eps, [])
            self._proven = min(self._proven, eps if len(found) else 0.0)

    def gap(self) -> float:
        if self.dense or not self._floor or not self._designs:
            return self._proven
        return min(self._proven, max(self._points[0, 0] / self._floor - 1, 0.0))

    def designs(self) -> list[Design]:
        for search in self._running:
            self._take_in(search)
        return [self._designs[index] for index in distinct(self._points)]

    def _sweep(self, eps: float, caps: list[float]) -> Found:
        """Cover all designs under these caps on the first few largest values."""
        if len(caps) == len(self._peaks):
            return (yield from self._solve(eps, caps))
        if len(caps) + 1 == len(self._peaks) and not self._sums:
            return (yield from self._bisect(eps, caps))
        batches, cap = [np.empty((0, len(self._peaks)))], math.inf
        while len(batch := (yield from self._sweep(eps, [*caps, cap]))):
            batches.append(batch)
            if not (cap := min(batch[:, len(caps)].max() * shrink(eps), _FINITE)):
                break
        return np.concatenate(batches)

    def _bisect(self, eps: float, caps: list[float]) -> Found:
        """Minimise the last largest value. Any design under a cap will do."""
        best = yield from self._solve(math.inf, [*caps, math.inf])
        low, probe_top = 0.0 if caps else self._floor, False
        while len(best) and low < (top := min(best[0, -1] * shrink(eps), _FINITE)):
            probe_top = top == _FINITE or (not probe_top and top - low < _CLOSE * top)
            cap = top if probe_top else (low + top) / 2
            found = yield from self._solve(math.inf, [*caps, cap if cap > top * _CLOSE else 0.0])
            best, low = (found, low) if len(found) else (best, cap)
            self._floor = 0.0 if caps else max(self._floor, low)
        return best

    def _solve(self, eps: float, caps: list[float]) -> Found:
        network, count = self._network, len(caps)
        fitting = np.flatnonzero((self._points[:, :count] <= caps).all(axis=1))
        if len(fitting) and not self._sums:
            return self._points[fitting[[self._points[fitting, -1].argmin()]]]
        looser = [step for step in self._steps if (step.caps >= caps).all()]
        if any(not len(step.peaks) for step in looser):
            return np.empty((0, count))
        hints = Hints()
        if last := min(reversed(looser), key=lambda step: (step.eps > eps, step.caps.tolist()), default=None):
            lost = last.members[(last.peaks > caps).any(axis=1)]
            hints = Hints(starts=lost if last.eps <= eps else None, empty=last.empty if self._sums else None)
        narrowing = list(zip(self._peaks, caps, strict=True))
        problem = formulate(network, self._sums or [tie_mix(network)], narrowing)
        search = Search(problem, self._crew, self._statistics, hints)
        known = [] if problem.hopeless else [self._designs[index] for index in fitting]
        search.archive.add_known(known)
        # The archive closes the idle sites that these caps do not need, which makes new designs of known ones.
        self._running[search] = 0 if any(map(_has_idle_site, known)) else search.archive.version
        yield from first_design(search, network, narrowing)
        yield from search.prove(eps)
        self._take_in(search)
        del self._running[search]
        return self._finish(search, eps, caps)

    def _finish(self, search: Search, eps: float, caps: list[float]) -> Floats:
        """Remember a search, and return the largest values of the designs that now stand for its archive."""
        count, held = len(caps), search.archive
        fitting = np.flatnonzero((self._points[:, :count] <= caps).all(axis=1))
        if self._sums and len(fitting):
            fitting = fitting[non_dominated(self._points[fitting], count)]
        empty = Region(held, eps).corners.T.copy() if len(held) and self._sums else np.empty(0)
        members = np.array([self._designs[index].is_open for index in fitting], np.int8)
        self._steps.append(_Step(np.array(caps), eps, empty, members, self._points[fitting, :count]))
        return self._steps[-1].peaks

    def _take_in(self, search: Search) -> None:
        held = search.archive.designs
        newer = np.flatnonzero(held.serials[: held.size] > self._running[search])
        self._running[search] = search.archive.version
        designs = designs_of(self._network, search.archive, newer, self._sums)
        points = np.array([[mixed(goal, design) for goal in (*self._peaks, *self._sums)] for design in designs])
        for design, point in zip(designs, points, strict=True):
            if not (self._points <= point).all(axis=1).any():
                kept = ~(self._points >= point).all(axis=1)
                self._designs = [*itertools.compress(self._designs, kept), design]
                self._points = np.vstack([self._points[kept], point])


def _has_idle_site(design: Design) -> bool:
    return not set(design.assignment.tolist()).issuperset(design.open_sites)
