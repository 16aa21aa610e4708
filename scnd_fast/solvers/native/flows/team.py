"""The workers that route the flows of each set, and HiGHS for the boxes that they cannot decide."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignment.one_layer import Screener
from scnd_fast.solvers.native.assignment.worker import ALL, Team, Worker, as_sets
from scnd_fast.solvers.native.flows.archive import FlowArchive
from scnd_fast.solvers.native.flows.problem import FlowProblem
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.threads import Crew, Job, Stages
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.flows.covering import cover_flows, new_covering
from scnd_kernels.flows.openings import new_openings
from scnd_kernels.shadows import set_points
from scnd_kernels.tolerance import TIE
from scnd_kernels.types import States2

_FINDING_SHARE = 0.6  # designs are sought to this share of the eps being proven; the margin leaves the boxes shallow
_QUICK_NODES = 100  # for a box of a set that has only just been listed: a few dives
_FIRST_NODES, _MORE_NODES = 3_000, 64  # for a box in a set's first round, and their growth
_NODES_BEFORE_HIGHS = 100_000  # about as long as HiGHS takes on a set that its cuts make easy


class Router(Worker):
    """Of an `Effort` it reads only the nodes."""

    archive: FlowArchive
    problem: FlowProblem
    quick = Screener.quick.replace(nodes=_QUICK_NODES)

    def __init__(self, team: "Routers", thread: int) -> None:
        super().__init__(team, thread)
        self.covering, self._regions = new_covering(self.net), team.regions
        self.empty = np.empty((0, len(self.problem.caps)))
        """The corners of boxes that hold no design of the set being examined."""
        self._openings = new_openings(self.net, self.empty.T.copy())

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.covering.begun = False
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        with self.crew.lock:
            if eps not in self._regions:
                self._regions[eps] = Region(self.archive, eps)
            corners = self._regions[eps].corners
        if corners is not self._openings.corners:
            self._openings = new_openings(self.net, corners)
        terms = self.net, self.problem.flows, sets, self._openings, self.empty, self.problem.target(eps)
        cover_flows(*terms, effort.nodes, self.memo, self.covering, self.finds, self.meter)

    def checkpoint(self) -> None:
        if self.finds.size:
            with self.crew.lock:
                self.archive.add_find(self.finds, self.covering.find)
        super().checkpoint()


class Routers(Team[Router]):
    """With one layer, `proven` is a lower bound on each undecided set's total. With several it is 0."""

    archive: FlowArchive
    problem: FlowProblem
    worker = Router

    def __init__(self, archive: FlowArchive, crew: Crew, statistics: Counter[str]) -> None:
        super().__init__(archive, crew, statistics)
        self.regions: dict[float, Region] = {}
        self.covered: dict[int, float] = defaultdict(lambda: np.inf)
        """For each undecided set, the finest eps that is proven."""
        self._near_best: dict[bytes, float] | None = None  # sets, and a bound on each one's value

    def note_ties(self) -> None:
        """With one layer: from now on, remember the listed sets that may tie with the best design."""
        self._near_best = {}

    def possible_ties(self) -> States2:
        limit = self._tie_limit()
        keys = [key for key, bound in (self._near_best or {}).items() if bound <= limit]
        return np.array([np.frombuffer(key, np.int8) for key in keys])

    def screen(self, worker: Worker, sets: Sets, eps: float) -> None:
        super().screen(worker, sets, eps)
        if self._near_best is not None and eps == 0:
            net, members = self.problem.net, sets.members[: sets.in_line]
            bounds = members @ net.fixed[0] + net.rate[0] * sets.bounds[: sets.in_line]
            with self.crew.lock:
                for at in np.flatnonzero(bounds <= self._tie_limit()):
                    self._near_best[members[at].tobytes()] = bounds[at]

    def _tie_limit(self) -> float:
        return self.archive.designs.points[0, 0] * (1 + 2 * TIE) if len(self.archive) else self.problem.caps[0]

    def finding_eps(self, eps: float) -> float:
        return eps * _FINDING_SHARE

    def decide(self, eps: float) -> Stages:
        if rows := [row for row in range(len(self.rows)) if self.covered[row] > eps or eps == np.inf]:
            yield _Decision(self, eps, sorted(rows, key=self._floors()[:, 0].__getitem__))

    def gap(self) -> float:
        points, levels = self._floors(), np.array([self.covered[row] for row in range(len(self.rows))])
        possible = (points < self.problem.caps).all(axis=1)
        gaps = [min(eps, self.archive.gap(points[possible & (levels == eps)])) for eps in set(levels.tolist())]
        return max(gaps, default=0.0)

    def _floors(self) -> Floats:
        count = len(self.rows)
        points = np.empty((count, len(self.problem.caps)))
        set_points(self.problem.net, self.members[:count], self.proven[:count], points)
        return points


class _Decision:
    """A source of jobs: rounds for each set in turn, with more nodes each time, as a design of one may cover others."""

    def __init__(self, team: Routers, eps: float, rows: list[int]) -> None:
        self._team, self._eps = team, eps
        self._queue = deque((row, _FIRST_NODES) for row in rows)
        self._empty: dict[int, list[Floats]] = defaultdict(list)

    def __call__(self, thread: int) -> Job | None:
        return partial(self._round, self._team[thread], *self._queue.popleft()) if self._queue else None

    def _round(self, worker: Router, row: int, nodes: int) -> None:
        team, unknown = self._team, worker.empty
        sets = as_sets(team.members[row][None], team.proven[row])
        worker.empty = np.array(self._empty[row]).reshape(-1, unknown.shape[1])
        worker.examine(sets, self._eps, worker.quick.replace(nodes=nodes))
        worker.empty, corner = unknown, None
        if sets.undecided_count and nodes >= _NODES_BEFORE_HIGHS:
            from scnd_fast.solvers.native.flows.last_resort import ask_highs

            corner = ask_highs(team.archive, team.crew, sets.members[0], worker.covering.corner.copy(), self._eps)
            worker.checkpoint()
        with team.crew.lock:
            if not sets.undecided_count:
                team.covered[row] = min(team.covered[row], self._eps)
                return
            team.statistics["hard_assignments"] += 1
            team.proven[row] = max(team.proven[row], sets.bounds[0])
            self._empty[row] += [] if corner is None else [corner]
            self._queue.append((row, min(nodes * _MORE_NODES, ALL) if corner is None else nodes))
