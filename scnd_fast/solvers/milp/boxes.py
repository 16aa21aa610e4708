"""The box method on HiGHS: a proven front for any objectives and rules.

Each step takes the corner of the `Frontier` that is farthest from covered, caps all goals but one by the widest box
above it, and minimises the last. That yields a design, and proves the box empty below the bound.
"""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest
from scnd_fast.solvers.milp.driver import Result, Solver
from scnd_fast.solvers.milp.frontier import INFINITE, Frontier, shadow
from scnd_fast.solvers.statement import Cap, Statement
from scnd_kernels.tolerance import PRUNE

_NARROW_MISS = 1e-5
"""A design this little above a cap can pass the engine's tolerances."""


class Box(NamedTuple):
    """Minimise the `free` goal within 1 + eps, strictly below `bounds`. The rest is as for `Solver.minimise`."""

    bounds: Floats
    free: int
    eps: float
    incumbent: Design | None
    outside: tuple[Design, ...]


class BoxSearch:
    """What is known, and which box comes next. Only `solve` may run on several threads at once.

    Attributes:
        front: the designs that no other one dominates.
    """

    def __init__(self, statement: Statement, eps: float) -> None:
        self.front: list[Design] = []
        self.caps, goals = statement.exact_caps, statement.goals
        self._goals, self._frontier = goals, Frontier(len(goals), eps)
        self._front_points = np.empty((0, len(goals)))
        self._designs: list[Design] = []  # in the order of the frontier's points
        self._running: list[Box] = []
        # Without a bound on each goal alone, no factor is finite.
        self._unopened = sorted(range(len(goals)), key=lambda goal: _awkwardness(statement.network, goals[goal]))
        self._free, self._opened = self._unopened[0], 0

    @property
    def gap(self) -> float:
        return self._frontier.eps

    def take(self, eps: float) -> Box | None:
        """Return a box to solve. `None` means that this eps is proven, unless other boxes are still out."""
        if self._unopened:
            bounds, free = np.full(len(self._goals), math.inf), self._unopened.pop(0)
        elif self._opened < len(self._goals):
            return None
        elif (corner := self._frontier.worst_corner(eps, [box.bounds for box in self._running])) is not None:
            bounds, free = self._frontier.box_above(corner, self._free, eps), self._free
        else:
            return None
        points = self._frontier.points
        inside = np.all(points < bounds, axis=1)
        narrow = np.all(points <= bounds * (1 + _NARROW_MISS), axis=1) & ~inside
        incumbent = self._designs[np.where(inside, points[:, free], np.inf).argmin()] if inside.any() else None
        self._running.append(Box(bounds, free, eps, incumbent, tuple(compress(self._designs, narrow))))
        return self._running[-1]

    def solve(self, box: Box, solver: Solver) -> Result:
        sides = zip(self._goals, box.bounds.tolist(), strict=True)
        caps = [Cap(goal, math.nextafter(bound, 0)) for goal, bound in sides if bound < math.inf]
        goal = self._goals[box.free]
        result = solver.minimise(goal, box.eps, caps=[*caps, *self.caps], incumbent=box.incumbent, outside=box.outside)
        design = result.design
        if design is None or design is box.incumbent or result.status != "proven" or len(self._goals) == 1:
            return result
        # Up to 1 + eps times the bound, a design covers this box. What it gains in the other goals saves later ones.
        most = result.bound * (1 + box.eps)
        spare = Cap(goal, most) if caps and self._point(design)[box.free] < most < INFINITE else None
        better, _, status = solver.settle(design, self._goals, box.eps, sites=design.open_sites, spare=spare)
        return Result(better or design, result.bound, status)

    def record(self, box: Box, result: Result) -> None:
        design, bound, status = result
        self._running = [other for other in self._running if other is not box]
        if status != "proven" or design is not None:
            bound = min(bound, INFINITE)
        if design is not None and design is not box.incumbent:
            self.add(design)
        if design is not None and status == "proven":  # what the design covers is decided, whatever the rounding
            bound = max(bound, float(shadow(self._point(design), box.eps)[box.free]))
        self._frontier.add_empty(np.where(np.arange(len(box.bounds)) == box.free, bound, box.bounds))
        self._opened += 1

    def add(self, design: Design) -> None:
        """Of designs that tie, the later one stays: it was settled at least as finely."""
        point, held = self._point(design), self._front_points
        beaten = np.all(point <= held * (1 + PRUNE), axis=1)
        if not (np.all(held <= point * (1 + PRUNE), axis=1) & ~beaten).any():
            self.front = [*compress(self.front, (~beaten).tolist()), design]
            self._front_points = np.vstack([held[~beaten], point])
        self._designs.append(design)
        self._frontier.add_point(point)

    def _point(self, design: Design) -> Floats:
        return np.minimum([mixed(goal, design) for goal in self._goals], INFINITE)


def _awkwardness(network: Instance, goal: Mix) -> tuple[bool, bool]:
    """A largest value is better capped than minimised, and so is a goal with few values."""
    objectives = [network.objective(name) for name in goal]
    return any(isinstance(one, Largest) for one in objectives), all(one.unit != "amount" for one in objectives)
