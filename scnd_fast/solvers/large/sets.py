"""One thread's search for incumbents: a set of sites on the coarse level, then whole clients on the fine one."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.designer import Designer
from scnd_fast.solvers.large.level import Incumbent, Layout, Level
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.relaxation import Bound
from scnd_fast.solvers.large.weights import Scalarisation

PATIENCE = 12
"""Failed steps in a row that end a round of local search."""
MARGINS = 0.015, 0.07
"""Of a typical client. The room that sites keep stands for what whole clients waste, and is drawn from this range."""
FITTINGS = 6
"""Tries to fit whole clients, each with twice the margin."""
CONSIDERED = 2.2
"""Local search looks at so many sites for each that opens."""
STEEPNESS = 10.0, 200.0
"""The range from which `Merit.steepness` is drawn."""
TIE_BREAK = 1e-4
"""Every objective gets at least this weight, so that there is a reason to prefer near sites."""


class SetSearch:
    """Args:
    wanted: whether an incumbent with about this point would be of use.
    """

    def __init__(
        self, level: Level, guide: Level, typical: Floats, wanted: Callable[[Floats], bool], random: np.random.Generator
    ) -> None:
        self._typical, self._wanted, self._random, seed = typical, wanted, random, int(random.integers(1, 2**30))
        self._designer = Designer(level, seed)
        self._guide = self._designer if guide is level else Designer(guide, seed)
        self._seen, self._scarcity = Counter[bytes](), 1.0  # a factor on the margins

    def values(self, scalarisation: Scalarisation) -> tuple[Floats, Floats]:
        """Return the mix that incumbents are judged by, per lane and per site."""
        weights = self._weigh(self._designer, scalarisation, 0.0)
        return self._designer.values, self._designer.level.problem.mix(weights).fixed

    def search(
        self, scalarisation: Scalarisation, start: Layout, bound: Bound, kicks: int, cycles: int
    ) -> Incumbent | None:
        """Take some random steps from the start, and descend. A set that has often come up is seldom rounded again."""
        guide, designer, random = self._guide, self._designer, self._random
        margin = self._scarcity * _log_uniform(random, MARGINS)
        steepness = STEEPNESS[0] if start.prices is None else _log_uniform(random, STEEPNESS)
        coarseness = len(guide.level.demand) / len(designer.level.demand)
        self._weigh(guide, scalarisation, steepness)
        guide.consider(self._promising(bound) | start.is_open)
        for fitting in range(FITTINGS):
            layout = guide.search(start, margin * coarseness, kicks, PATIENCE)
            if layout.prices is None:
                guide.consider(np.ones_like(start.is_open))
                layout, margin = guide.search(layout, 0.0, 0, PATIENCE), 0.0
            self._seen[key := layout.is_open.tobytes()] += 1
            if not fitting and start.prices is not None and random.random() * self._seen[key] > 1:
                return None
            if guide is not designer:
                self._weigh(designer, scalarisation, steepness)
                layout = designer.search(layout, margin, 0, PATIENCE if layout.prices is None else 0)
            if layout.prices is not None and not self._wanted(designer.hoped_for()):
                return None
            if (found := designer.whole(cycles)) or not margin or designer.level.problem.source.stop:
                self._scarcity = max(0.9 * self._scarcity, 1.0)
                return found
            start, kicks, margin, self._scarcity = layout, 0, min(2 * margin + 0.01, 1.0), min(1.5 * self._scarcity, 16)
        return None

    def _weigh(self, designer: Designer, scalarisation: Scalarisation, steepness: float) -> Floats:
        weights = scalarisation.weights + TIE_BREAK / self._typical
        scale = scalarisation.best if 0 < scalarisation.best < np.inf else 1.0
        designer.weigh(weights, np.maximum(scalarisation.point, 1e-100), scale, steepness)
        return weights

    def _promising(self, bound: Bound) -> NDArray[np.bool_]:
        """Mostly the sites that the relaxation uses, or that would add least to it."""
        ranks = np.argsort(np.lexsort((bound.net, bound.usage < 0.02)))
        return ranks * self._random.lognormal(0, 0.3, len(ranks)) < CONSIDERED * (bound.usage.sum() + 3)


def rounded(problem: Problem, usage: Floats, net: Floats) -> Layout:
    """The sites that a relaxation opens most: about as many as it does, and enough to hold the demand."""
    order = np.lexsort((net, -usage, ~problem.forced, problem.room < 0))
    holding = int(np.searchsorted(np.cumsum(problem.room[order].clip(0)), problem.network.demand.sum())) + 1
    count = max(round(usage.sum()), holding, problem.least, int(problem.forced.sum()))
    is_open = np.zeros(len(order), np.bool_)
    is_open[order[: min(count, problem.most, int((problem.room >= 0).sum()))]] = True
    return Layout(is_open)


def _log_uniform(random: np.random.Generator, ends: tuple[float, float]) -> float:
    return float(np.exp(random.uniform(*np.log(ends))))
