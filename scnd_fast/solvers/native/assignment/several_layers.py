"""With several layers, a set gives many points, and is covered box by box."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignment.beams import passes_for, space_for
from scnd_fast.solvers.native.assignment.trees import (
    FIRST_WIDTH,
    WIDER,
    Node,
    Tree,
    children,
    get_node,
    put_node,
    root_from_core,
)
from scnd_fast.solvers.native.assignment.worker import ALL, Team, Worker, as_sets
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.threads import Crew, Job, Stages
from scnd_kernels.assignment.aim import Aim, aim_into_box
from scnd_kernels.assignment.covering import Pause, cover, new_covering
from scnd_kernels.assignment.exact import nodes
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.network import CEILING

FIRST_EFFORT = Effort(nodes=2000, moves=4, most_moves=4, rounds=12, optima=1, growth=4.0)
_LATER_EFFORT = Effort(nodes=200, moves=6, most_moves=6, rounds=40, optima=1, growth=1.5)  # its trees take over
_MARGIN_SHARE, _MARGIN_FROM = 0.45, 0.01  # of the eps being proven, and the eps below which that margin fades
_FIRST_ROOM = 256  # boxes
_MOST_WIDTH = 2048  # of a box's beams
_FIRST_BUDGET, _MORE_BUDGET = 10_000_000, 4  # the work of a box's tree in a set's second round, and its growth


class Coverer(Worker):
    quick = Effort(nodes=0, moves=3, most_moves=3, rounds=12, optima=1, growth=5.0)

    def __init__(self, team: "SeveralLayers", thread: int) -> None:
        super().__init__(team, thread)
        self.covering, self._regions = new_covering(self.net, _FIRST_ROOM), team.regions
        self._corners = np.empty((0, 0))
        self.empty = np.empty((0, len(self.net.lanes)))
        """Boxes that hold no design of the set being examined."""

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.covering.pause = Pause.BETWEEN_SETS
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        if self.covering.pause == Pause.BETWEEN_SETS:  # most of a set's finds do not outlast it
            with self.crew.lock:
                if eps not in self._regions:
                    self._regions[eps] = Region(self.archive, eps)
                self._corners = self._regions[eps].corners
        corners, spaces, target = self._corners, (self.memo, self.space, self.covering), self.problem.target(eps)
        cover(self.net, sets, corners, self.empty, target, effort, *spaces, self.finds, self.meter)
        if self.covering.pause == Pause.OUT_OF_ROOM:
            self.covering = new_covering(self.net, 4 * max(len(self.covering.boxes.marks), corners.shape[1]))


class SeveralLayers(Team[Coverer]):
    """`proven` is the factor 1 / (1 + eps) within which each undecided set is covered."""

    worker = Coverer

    def __init__(self, archive: Archive, crew: Crew, statistics: Counter[str]) -> None:
        super().__init__(archive, crew, statistics)
        self.regions: dict[float, Region] = {}
        self.empty: dict[int, list[Floats]] = defaultdict(list)
        """For each undecided set, the boxes that a search has proven empty."""

    def finding_eps(self, eps: float) -> float:
        """A margin leaves the boxes shallow, at the price of more points. A small one is lost in the bound's gap."""
        return eps * (1 - _MARGIN_SHARE * min(eps / _MARGIN_FROM, 1))

    def decide(self, eps: float) -> Stages:
        if rows := np.flatnonzero(self.proven[: len(self.rows)] < shrink(eps)).tolist():
            yield _Decision(self, eps, rows)

    def gap(self) -> float:
        least = self.proven[: len(self.rows)].min(initial=1.0)
        return 1 / least - 1 if least else np.inf


class _Decision:
    """A source of jobs: rounds for each set in turn, with more work for its hard boxes each time.

    A hard box is often covered by a design of another box or set, so none may hold up the others.
    """

    def __init__(self, team: SeveralLayers, eps: float, rows: list[int]) -> None:
        self._team, self._eps = team, eps
        self._queue = deque((row, 0) for row in rows)
        self._trees: dict[tuple[int, bytes], _BoxTree] = {}  # the unfinished ones, by set and box

    def __call__(self, thread: int) -> Job | None:
        return partial(self._round, self._team[thread], *self._queue.popleft()) if self._queue else None

    def _round(self, worker: Coverer, row: int, turn: int) -> None:
        team, empty, undecided = self._team, self._team.empty[row], []
        sets, unknown = as_sets(team.members[row][None]), worker.empty
        worker.empty = np.array(empty).reshape(-1, len(worker.net.lanes))
        for _ in worker.slices(sets, self._eps, _LATER_EFFORT if turn else FIRST_EFFORT):
            if worker.covering.pause == Pause.EMPTY_BOX:
                empty.append(worker.covering.left.copy())
            elif worker.covering.pause == Pause.UNDECIDED_BOX:
                clear = worker.space.relaxed * (worker.space.core.aim.left / worker.covering.left).min()
                if turn == 0 or not self._prove_empty(worker, row, turn, empty):
                    undecided.append(clear)
        worker.empty = unknown
        with team.crew.lock:
            team.proven[row] = max(team.proven[row], shrink(self._eps) * self._trusted(min(undecided, default=1.0)))
            if undecided:
                self._queue.append((row, turn + 1))

    def _trusted(self, clear: float) -> float:
        """Boxes that are empty up to this share of their sides prove a coarser eps, if all sides shrink with eps."""
        problem = self._team.problem
        return (
            clear if clear >= 1 or (clear > 1 / CEILING and not problem.capped and problem.net.fixed.min() >= 0) else 0
        )

    def _prove_empty(self, worker: Coverer, row: int, turn: int, empty: list[Floats]) -> bool:
        """Work on the box that the worker's core holds. Its tree goes on from the last round, with wider beams."""
        core, corner = worker.space.core, worker.covering.left.copy()
        if (tree := self._trees.pop((row, corner.tobytes()), None)) is None:
            tree = _BoxTree(root_from_core(core, self._team.members[row], worker.space.relaxed), core.aim)
            with worker.crew.lock:
                self._team.statistics["hard_assignments"] += 1
        tree.width = min(FIRST_WIDTH * WIDER ** (turn - 1), _MOST_WIDTH)
        while tree.open and tree.work < _FIRST_BUDGET * _MORE_BUDGET ** (turn - 1) and not tree.found:
            tree.dive(worker, tree.take(worker.thread))
        if tree.found:
            return False
        if tree.finished:
            empty.append(corner)
        else:
            self._trees[row, corner.tobytes()] = tree
        return tree.finished


class _BoxTree(Tree[Coverer]):
    """The search for an assignment of one set that lies in one box. A find ends it."""

    limit, width = 1.0, FIRST_WIDTH

    def __init__(self, root: Node, aim: Aim) -> None:
        super().__init__(root)
        self.left, self._reach, self._shrink, self.found = aim.left.copy(), aim.reach.copy(), aim.shrink, False

    def expand(self, worker: Coverer, node: Node) -> list[Node]:
        if self.found:
            return []
        node = node._replace(width=self.width)
        space, descent = space_for(worker, node), worker.space.descent
        core, effort = space.core, (passes_for(node), space.beam, node.width)
        aim_into_box(core.aim, node.weights, self.left, self._reach, self._shrink)
        put_node(node, core, space.node)
        nodes.solve_box_node(worker.net, core, space.node, *effort, descent, worker.finds, worker.meter)
        worker.checkpoint()
        self.found = core.aim.best < np.inf
        return children(get_node(node, core, space.node), space.node.verdict, space.node.branch)
