"""The box method on HiGHS: a proven front for any objectives and rules.

Each step takes the corner of the `Frontier` that is farthest from covered, caps all goals but one by the widest box
above it, and minimises the last. That yields a design, and proves the box empty below the bound.

A set of sites that yields a second design becomes a region of its own. Its boxes are far smaller programs, linear ones
under `split`, and those of the remaining sets take longer strides without it.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest
from scnd_fast.solvers.milp.driver import Result, Solver
from scnd_fast.solvers.milp.frontier import INFINITE, REST, Frontier, shadow
from scnd_fast.solvers.milp.program import Cap
from scnd_kernels.tolerance import EQUAL

Sites = tuple[int, ...]

_LEVELS = (0.1, 0.02, 0.005)  # coarse proofs come first, so that a stop at any time leaves a good one
_FINER, _MANY = 4, 10  # further levels are this much finer, as long as the last one found this many designs
_FEW_LANES = 100  # up to here, and with whole flows, a coarse proof takes as long as the exact one
_NARROW_MISS = 1e-5  # a design this little above a cap can pass the engine's tolerances


class Box(NamedTuple):
    """Minimise the `free` goal within 1 + eps, strictly below `bounds`, over the designs of a region.

    Attributes:
        sites: the region's set, or `None` for the rest: all sets but those in `without`.
        incumbent, outside: as for `Solver.minimise`.
    """

    region: int
    bounds: Floats
    free: int
    eps: float
    sites: Sites | None = None
    without: tuple[Sites, ...] = ()
    incumbent: Design | None = None
    outside: tuple[Design, ...] = ()


class BoxSearch:
    """What is known, and which box comes next. Only `solve` may run on several threads at once.

    Attributes:
        front: the designs that no other one dominates.
        proven: the eps so far.
    """

    def __init__(self, network: Instance, goals: Sequence[Mix], eps: float) -> None:
        self.front: list[Design] = []
        self.proven, self.boxes = math.inf, 0
        self._goals, self._eps, self._frontier = goals, eps, Frontier(len(goals), eps)
        self._front_points = np.empty((0, len(goals)))
        self._designs: list[Design] = []  # in the order of the frontier's points
        self._of_set: dict[Sites, list[int]] = {}
        self._regions: list[Sites] = []
        self._running: list[Box] = []
        stepwise = network.allowed.size > _FEW_LANES or network.flows_vary
        coarse = _LEVELS[: 1 if len(goals) == 1 else None] if stepwise else ()
        self._levels, self._found_before = [*(level for level in coarse if level > 2 * eps), eps], 0
        order = sorted(range(len(goals)), key=lambda goal: _awkwardness(network, goals[goal]))
        self._free = order[0]
        # Without a bound on each goal alone, no factor is finite.
        self._opening = [Box(REST, np.full(len(goals), math.inf), goal, self._levels[0]) for goal in order]
        self._unopened = len(goals)

    def take(self) -> Box | None:
        """Return a box to solve. `None` means that the proof is complete, unless other boxes are still out."""
        box = self._opening.pop(0) if self._opening else None if self._unopened else self._next_box()
        if box is not None:
            self._running.append(box)
        return box

    def solve(self, box: Box, solver: Solver) -> Result:
        limits = zip(self._goals, box.bounds.tolist(), strict=True)
        caps = [Cap(goal, math.nextafter(bound, 0)) for goal, bound in limits if bound < math.inf]
        result = solver.minimise(
            self._goals[box.free],
            box.eps,
            caps=caps,
            sites=box.sites,
            without=box.without,
            incumbent=box.incumbent,
            outside=box.outside,
        )
        design = result.design
        if design is None or design is box.incumbent or result.status != "proven" or len(self._goals) == 1:
            return result
        # Up to 1 + eps times the bound, a design covers this box. What it gains in the other goals saves later ones.
        most = result.bound * (1 + box.eps)
        spare = Cap(self._goals[box.free], most) if caps and self._point(design)[box.free] < most < INFINITE else None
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
        self._frontier.add_empty(box.region, np.where(np.arange(len(box.bounds)) == box.free, bound, box.bounds))
        if self._unopened:
            self._unopened -= 1
        elif design is not None and len(self._goals) > 1:
            self._set_apart(design.open_sites)
        self.proven, self.boxes = self._frontier.eps, self.boxes + 1

    def add(self, design: Design) -> None:
        """Of designs that tie, the later one stays: it was settled at least as finely."""
        point, held = self._point(design), self._front_points
        beaten = np.all(point <= held * (1 + EQUAL), axis=1)
        if not (np.all(held <= point * (1 + EQUAL), axis=1) & ~beaten).any():
            self.front = [*compress(self.front, (~beaten).tolist()), design]
            self._front_points = np.vstack([held[~beaten], point])
        self._of_set.setdefault(design.open_sites, []).append(len(self._designs))
        self._designs.append(design)
        self._frontier.add_point(point)

    def _next_box(self) -> Box | None:
        while self._designs:
            out = [(box.region, box.bounds) for box in self._running]
            if (worst := self._frontier.worst_corner(self._levels[0], out)) is not None:
                return self._box_above(*worst)
            if self._running or len(self._levels) == 1:
                break
            finer = self._levels.pop(0) / _FINER
            if len(self._levels) == 1 and finer > 2 * self._eps and len(self._designs) >= self._found_before + _MANY:
                self._levels.insert(0, finer)
            self._found_before = len(self._designs)
        return None

    def _box_above(self, region: int, corner: Floats) -> Box:
        level, sites = self._levels[0], None if region == REST else self._regions[region]
        bounds = self._frontier.box_above(corner, self._free, level)
        sets = self._of_set.keys() - set(self._regions) if sites is None else [sites]
        own = np.array(sorted(index for one in sets for index in self._of_set[one]), np.int64)
        points = self._frontier.points[own]
        inside = np.all(points < bounds, axis=1)
        narrow = np.all(points <= bounds * (1 + _NARROW_MISS), axis=1) & ~inside
        incumbent = self._designs[own[inside][points[inside, self._free].argmin()]] if inside.any() else None
        outside = tuple(self._designs[index] for index in own[narrow])
        without = tuple(self._regions) if sites is None else ()
        return Box(region, bounds, self._free, level, sites, without, incumbent, outside)

    def _set_apart(self, sites: Sites) -> None:
        if len(self._of_set[sites]) > 1 and sites not in self._regions:
            self._frontier.add_region(len(self._regions))
            self._regions.append(sites)

    def _point(self, design: Design) -> Floats:
        return np.minimum([mixed(goal, design) for goal in self._goals], INFINITE)


def _awkwardness(network: Instance, goal: Mix) -> tuple[bool, bool]:
    """A largest value is better capped than minimised, and so is a goal with few values."""
    objectives = [network.objective(name) for name in goal]
    return any(isinstance(one, Largest) for one in objectives), all(one.unit != "amount" for one in objectives)
