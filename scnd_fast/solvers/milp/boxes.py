"""The box method on HiGHS: a proven front for any objectives and rules.

Each step takes the corner of the `Frontier` that is farthest from covered, caps all goals but one by the widest box
above it, and minimises the last. That yields a design, and proves the box empty below the bound.
"""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest
from scnd_fast.model.results import Progress, Status
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.milp.frontier import INFINITE, Frontier, shadow
from scnd_fast.solvers.milp.program import Cap
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback
from scnd_kernels.tolerance import EQUAL

_LEVELS = (0.1, 0.02, 0.005)  # coarse proofs come first, so that a stop at any time leaves a good one
_FEW_LANES = 100  # up to here, a coarse proof takes as long as the exact one
_NARROW_MISS = 1e-5  # a design this little above a cap can pass the engine's tolerances
_REPORT_SECONDS = 0.2


def minimise(
    network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None = None
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals. This thread only reports, and waits for Ctrl-C."""
    stop = threading.Event()
    solver = Solver(network, seconds=limits.seconds, stop=stop)
    search = BoxSearch(solver, goals, eps)
    with ThreadPoolExecutor(1, "boxes") as pool:
        try:
            running = pool.submit(search.run)
            while wait([running], _REPORT_SECONDS).not_done:
                if progress is not None:
                    progress(Progress(len(search.front), search.proven, solver.seconds))
        except KeyboardInterrupt:
            pass
        finally:
            stop.set()
    status, seconds = running.result(), solver.seconds
    designs = [search.designs[index] for index in search.front]
    if progress is not None:
        with suppress(KeyboardInterrupt):  # there is nothing left to stop
            progress(Progress(len(designs), search.proven, seconds))
    return Outcome(designs, status, search.proven, seconds, {"boxes": search.boxes, **solver.statistics})


class BoxSearch:
    """Attributes:
    designs: all that were found, in the order of the frontier's points.
    front: the positions of those that no other dominates.
    proven: the eps so far. Another thread may read it, and the length of `front`.
    """

    def __init__(self, solver: Solver, goals: Sequence[Mix], eps: float) -> None:
        self.designs: list[Design] = []
        self.front: list[int] = []
        self.proven, self.boxes = math.inf, 0
        self._solver, self._goals, self._eps = solver, goals, eps
        self._frontier = Frontier(len(goals), eps)
        self._settled: set[Design] = set()

    def run(self) -> Status:
        """Search to the end or to a stop. An engine's failure gives "heuristic", or raises if there is no design."""
        try:
            status = self._prove()
            return self._settle_ties() if status == "proven" else status
        except NoDesignError:
            if not self.designs:
                raise
            return "heuristic"

    def _prove(self) -> Status:
        network, count = self._solver.network, len(self._goals)
        coarse = _LEVELS[: 1 if count == 1 else None] if network.allowed.size > _FEW_LANES else ()
        levels = [*(level for level in coarse if level > 2 * self._eps), self._eps]
        order = sorted(range(count), key=lambda goal: _awkwardness(network, self._goals[goal]))
        for goal in order:  # without a bound on each goal alone, no factor is finite
            status = self._search(np.full(count, math.inf), goal, levels[0])
            if status != "proven" or not self.designs:
                return status
        for level in levels:
            while (corner := self._frontier.worst_corner(level)) is not None:
                status = self._search(self._frontier.box_above(corner, order[0], level), order[0], level)
                if status != "proven":
                    return status
        return "proven"

    def _search(self, bounds: Floats, free: int, eps: float) -> Status:
        """Minimise the free goal strictly below `bounds`."""
        points = self._frontier.points
        caps = [
            Cap(goal, math.nextafter(bound, 0))
            for goal, bound in zip(self._goals, bounds, strict=True)
            if bound < math.inf
        ]
        inside = np.flatnonzero((points < bounds).all(axis=1))
        incumbent = self.designs[inside[points[inside, free].argmin()]] if len(inside) else None
        narrow = np.any((points >= bounds) & (points <= bounds * (1 + _NARROW_MISS)), axis=1)
        outside = [self.designs[index] for index in self.front if narrow[index]]
        design, bound, status = self._solver.minimise(
            self._goals[free], eps, caps=caps, incumbent=incumbent, outside=outside
        )
        if status != "proven" or design is not None:
            bound = min(bound, INFINITE)
        if design is not None and design is not incumbent:
            if status == "proven" and len(self._goals) > 1:
                design, status = self._settle(design, eps)
            self._add(design)
        if design is not None and status == "proven":  # what the design covers is decided, whatever the rounding
            bound = max(bound, float(shadow(self._point(design), eps)[free]))
        self._frontier.add_empty(np.where(np.arange(len(bounds)) == free, bound, bounds))
        self.proven, self.boxes = self._frontier.eps, self.boxes + 1
        return status

    def _settle(self, design: Design, eps: float) -> tuple[Design, Status]:
        better, _, status = self._solver.settle(design, self._goals, eps)
        if eps == self._eps and status == "proven":
            self._settled.add(better or design)
        return better or design, status

    def _settle_ties(self) -> Status:
        """An exact front, or a single goal, leaves no tie to chance."""
        for index in list(self.front) if self._eps == 0 or len(self._goals) == 1 else ():
            if self.designs[index] not in self._settled:
                design, status = self._settle(self.designs[index], self._eps)
                self._add(design)
                if status != "proven":
                    return status
        return "proven"

    def _add(self, design: Design) -> None:
        """Of designs that tie, the later one stays: it was settled at least as finely."""
        point, held = self._point(design), self._frontier.points[self.front]
        beaten = np.all(point <= held * (1 + EQUAL), axis=1)
        if not ((held <= point * (1 + EQUAL)).all(axis=1) & ~beaten).any():
            self.front = [
                *(index for index, lost in zip(self.front, beaten, strict=True) if not lost),
                len(self.designs),
            ]
        self.designs.append(design)
        self._frontier.add_point(point)

    def _point(self, design: Design) -> Floats:
        return np.minimum([mixed(goal, design) for goal in self._goals], INFINITE)


def _awkwardness(network: Instance, goal: Mix) -> tuple[bool, bool]:
    """A largest value is better capped than minimised, and so is a goal with few values."""
    objectives = [network.objective(name) for name in goal]
    return any(isinstance(one, Largest) for one in objectives), all(one.unit != "amount" for one in objectives)
