"""With several layers, a set gives many points, and is covered box by box."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignment.worker import ALL, Team
from scnd_fast.solvers.native.loads.worker import FIRST_BUDGET, MORE_BUDGET, RIVAL_FROM, LoadWorker
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.threads import Crew, Job, Stages
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.covering import Stop, cover, new_walk, note_tried, start_walk, walk_on
from scnd_kernels.types import States

_FINDING_SHARE = 0.7  # designs are sought to this share of the eps being proven; the margin leaves the boxes shallow


class Coverer(LoadWorker):
    def __init__(self, team: "SeveralLayersLoads", thread: int) -> None:
        super().__init__(team, thread)
        self.walk, self._regions = new_walk(self.net), team.regions

    def corners(self, eps: float) -> Floats:
        with self.crew.lock:
            if eps not in self._regions:
                self._regions[eps] = Region(self.archive, eps)
            return self._regions[eps].corners

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.walk.under_way = False
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        target, spaces = self.problem.target(eps), (self.memo, self.space, self.cases, self.walk)
        cover(self.net, sets, self.corners(eps), target, self.dive_nodes, *spaces, self.finds, self.meter)


class SeveralLayersLoads(Team[Coverer]):
    """`proven` is the factor 1 / (1 + eps) within which each undecided set is covered."""

    worker = Coverer

    def __init__(self, archive: Archive, crew: Crew, statistics: Counter[str]) -> None:
        super().__init__(archive, crew, statistics)
        self.regions: dict[float, Region] = {}
        self._empty: dict[int, list[Floats]] = defaultdict(list)  # for each set, the boxes that trees have emptied

    def finding_eps(self, eps: float) -> float:
        return eps * _FINDING_SHARE

    def gap(self) -> float:
        least = self.proven[: len(self.rows)].min(initial=1.0)
        return 1 / least - 1 if least else np.inf

    def decide(self, eps: float) -> Stages:
        """Rounds for each set in turn, with more work each time: another design often covers a hard box."""
        rows = np.flatnonzero(self.proven[: len(self.rows)] < shrink(eps)).tolist()
        queue = deque((row, FIRST_BUDGET) for row in rows)

        def play(worker: Coverer, row: int, budget: int) -> None:
            decided = self._round(worker, row, eps, budget)
            with self.crew.lock:
                if decided:
                    self.proven[row] = max(self.proven[row], shrink(eps))
                else:
                    queue.append((row, budget * MORE_BUDGET))

        def source(thread: int) -> Job | None:
            return partial(play, self[thread], *queue.popleft()) if queue else None

        yield source

    def _round(self, worker: Coverer, row: int, eps: float, budget: int) -> bool:
        net, walk, tree, members = worker.net, worker.walk, worker.cases.tree, self.members[row]
        start_walk(net, members, worker.space, walk, worker.meter)
        for left in self._empty[row]:
            note_tried(walk, left)
        corners, target = worker.corners(eps), self.problem.target(eps)
        while walk.size:
            stop = walk_on(net, corners, target, worker.dive_nodes, worker.space, worker.cases, walk, worker.meter)
            worker.checkpoint()
            if stop == Stop.NO_MORE_BOXES:
                break
            finished = worker.grow_tree(budget, lambda: None)
            assignment = tree.assignment if tree.best < np.inf else None
            if assignment is None and not finished and budget >= RIVAL_FROM:
                assignment, finished = self._ask_highs(worker, members, corners[:, walk.next_box - 1], budget)
            if assignment is not None:
                worker.hand_in(members, assignment)
                corners, walk.next_box = worker.corners(eps), 0
                continue
            note_tried(walk, walk.left)
            walk.doubtful |= not finished
            with self.crew.lock:
                self._empty[row] += [walk.left.copy()] if finished else []
                self.statistics["hard_assignments"] += not finished and budget == FIRST_BUDGET
        return not walk.doubtful

    def _ask_highs(
        self, worker: Coverer, members: States, corner: Floats, budget: int
    ) -> tuple[np.ndarray | None, bool]:
        """Ask for any design in the box."""
        rows = worker.problem.statement.rows
        caps = [(row, side * (1 - 1e-14)) for row, side in zip(rows, corner.tolist(), strict=True)]
        return worker.ask_highs(members, 0, rows[0], caps, np.inf, 1.0, budget)
