"""With several layers, a set gives many points, and is covered box by box."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignment.worker import ALL, Team
from scnd_fast.solvers.native.loads.worker import FIRST_BUDGET, MORE_BUDGET, RIVAL_FROM, Answer, LoadWorker
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.threads import Crew, Job, Stages
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.loads.covering import Stop, cover, new_walk, note_tried, start_walk, walk_on
from scnd_kernels.meter import CALL
from scnd_kernels.tolerance import LAST_DIGITS
from scnd_kernels.types import States

_FINDING_SHARE = 0.7  # designs are sought to this share of the eps being proven; the margin leaves the boxes shallow


class Coverer(LoadWorker):
    def __init__(self, team: "SeveralLayersLoads", thread: int) -> None:
        super().__init__(team, thread)
        self.walk, self.walk_nodes, self._regions = new_walk(self.net), self.dive_nodes, team.regions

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

    def round(self, members: States, eps: float, budget: int, empty: list[Floats]) -> bool:
        """Give each box that the set may reach into so much work, and return whether none is left in doubt.

        `empty` holds the boxes that earlier rounds have emptied, and gets those of this one.
        """
        net, walk, corners, target = self.net, self.walk, self.corners(eps), self.problem.target(eps)
        start_walk(net, members, self.space, walk, self.meter)
        for left in empty:
            note_tried(walk, left)
        while walk.size:
            self.meter.work += CALL
            stop = walk_on(net, corners, target, self.walk_nodes, self.space, self.cases, walk, self.meter)
            self.checkpoint()
            if stop == Stop.NO_MORE_BOXES:
                break
            assignment, finished = self.settle(members, corners[:, walk.next_box - 1], eps, budget)
            if assignment is None:
                note_tried(walk, walk.left)
                walk.doubtful |= not finished
                empty += [walk.left.copy()] if finished else []
            else:
                self.hand_in(members, assignment)
                corners, walk.next_box = self.corners(eps), 0
        return not walk.doubtful

    def settle(self, members: States, corner: Floats, eps: float, budget: int) -> Answer:
        """Seek a design in the box at which the walk has stopped."""
        finished, tree = self.grow_tree(budget, lambda: None), self.cases.tree
        if tree.best < np.inf:
            return Answer(tree.assignment, finished)
        return Answer(None, finished) if finished or budget < RIVAL_FROM else self.ask_for_box(members, corner, budget)

    def ask_for_box(self, members: States, corner: Floats, budget: int) -> Answer:
        """Ask HiGHS for any design in the box, whose sides are strict."""
        rows = self.problem.statement.rows
        caps = [(row, side * (1 - LAST_DIGITS)) for row, side in zip(rows, corner.tolist(), strict=True)]
        return self.ask_highs(members, None, rows[0], caps, np.inf, 1.0, budget)


class SeveralLayersLoads(Team[Coverer]):
    """`proven` is the factor 1 / (1 + eps) within which each undecided set is covered."""

    worker: Callable[..., Coverer] = Coverer

    def __init__(self, archive: Archive, crew: Crew, statistics: Counter[str]) -> None:
        super().__init__(archive, crew, statistics)
        self.regions: dict[float, Region] = {}
        self._empty: dict[int, list[Floats]] = defaultdict(list)  # for each set, the boxes that trees have emptied

    def finding_eps(self, eps: float) -> float:
        return eps * _FINDING_SHARE

    def gap(self) -> float:
        least = float(self.proven[: len(self.rows)].min(initial=1.0))
        return 1 / least - 1 if least else np.inf

    def decide(self, eps: float) -> Stages:
        """Rounds for each set in turn, with more work each time: another design often covers a hard box."""
        rows = np.flatnonzero(self.proven[: len(self.rows)] < shrink(eps)).tolist()
        queue = deque((row, FIRST_BUDGET) for row in rows)

        def play(worker: Coverer, row: int, budget: int) -> None:
            decided = worker.round(self.members[row], eps, budget, self._empty[row])
            with self.crew.lock:
                if decided:
                    self.proven[row] = max(self.proven[row], shrink(eps))
                else:
                    self.statistics["hard_assignments"] += budget == FIRST_BUDGET
                    queue.append((row, budget * MORE_BUDGET))

        def source(thread: int) -> Job | None:
            return partial(play, self[thread], *queue.popleft()) if queue else None

        yield source
