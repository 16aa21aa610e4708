"""With several layers, a set gives many points, and is covered box by box."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.assignment.trees import Node, Tree, children, get_node, put_node, root_from_core
from scnd_fast.solvers.native.assignment.worker import ALL, Team, Worker, as_sets
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.region import Region
from scnd_fast.solvers.native.threads import Crew, Job, Stages
from scnd_kernels.assignment.aim import Aim, aim_into_box
from scnd_kernels.assignment.covering import Pause, cover, new_covering
from scnd_kernels.assignment.exact import nodes
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets

EFFORTS = tuple(
    Effort(nodes=nodes, moves=moves, most_moves=moves, rounds=rounds, optima=1, growth=growth)
    for nodes, moves, rounds, growth in (
        (4000, 4, 12, 4.0),
        (4000, 8, 100, 1.0),
        (16_000, 16, 400, 0.3),
        (64_000, 32, 1500, 0.15),
    )
)
"""For a set's first rounds. The last serves for all later ones."""
_MARGIN_SHARE, _MARGIN_FROM = 0.45, 0.01  # of the eps being proven, and the eps below which that margin fades
_FIRST_ROOM = 256  # boxes
_FIRST_BUDGET, _MORE_BUDGET = 10_000_000, 4  # the work of a box's tree in a set's second round, and its growth


class Coverer(Worker):
    quick = Effort(nodes=0, moves=3, most_moves=3, rounds=12, optima=1, growth=5.0)

    def __init__(self, team: "SeveralLayers", thread: int) -> None:
        super().__init__(team, thread)
        self.covering, self._regions = new_covering(self.net, _FIRST_ROOM), team.regions
        self.empty = np.empty((0, len(self.net.lanes)))
        """Boxes that hold no design of the set being examined."""

    @cached_property
    def node(self) -> nodes.Node:
        return nodes.new_node(self.net, len(self.space.core.live))

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.covering.pause = Pause.BETWEEN_SETS
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        with self.crew.lock:
            if eps not in self._regions:
                self._regions[eps] = Region(self.archive, eps)
            corners = self._regions[eps].corners
        spaces, target = (self.memo, self.space, self.covering), self.problem.target(eps)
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
        """For each undecided set, the boxes that its trees have proven empty."""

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

    def __call__(self, thread: int) -> Job | None:
        return partial(self._round, self._team[thread], *self._queue.popleft()) if self._queue else None

    def _round(self, worker: Coverer, row: int, turn: int) -> None:
        team, core, settled = self._team, worker.space.core, True
        budget = _FIRST_BUDGET * _MORE_BUDGET ** (turn - 1) if turn else 0
        sets, unknown = as_sets(team.members[row][None]), worker.empty
        worker.empty = np.array(team.empty[row]).reshape(-1, len(worker.net.lanes))
        for _ in worker.slices(sets, self._eps, EFFORTS[min(turn, len(EFFORTS) - 1)]):
            if worker.covering.pause == Pause.UNDECIDED_BOX:
                tree = _BoxTree(root_from_core(core, sets.members[0], worker.space.relaxed), core.aim)
                while tree.open and tree.work < budget and not tree.found:
                    tree.dive(worker, tree.take(worker.thread))
                settled &= tree.finished and not tree.found
                with team.crew.lock:
                    team.statistics["hard_assignments"] += 1
                    team.empty[row] += [tree.left] if tree.finished and not tree.found else []
        worker.empty = unknown
        with team.crew.lock:
            if settled:
                team.proven[row] = max(team.proven[row], shrink(self._eps))
            else:
                self._queue.append((row, turn + 1))


class _BoxTree(Tree[Coverer]):
    """The search for an assignment of one set that lies in one box. A find ends it."""

    limit = 1.0

    def __init__(self, root: Node, aim: Aim) -> None:
        super().__init__(root)
        self.left, self._reach, self._shrink, self.found = aim.left.copy(), aim.reach.copy(), aim.shrink, False

    def expand(self, worker: Coverer, node: Node) -> list[Node]:
        if self.found:
            return []
        space, core = worker.space, worker.space.core
        aim_into_box(core.aim, node.weights, self.left, self._reach, self._shrink)
        put_node(node, core, worker.node)
        searches = space.rounding.repair, space.descent
        nodes.solve_box_node(worker.net, core, worker.node, node.passes, *searches, worker.finds, worker.meter)
        worker.checkpoint()
        self.found = core.aim.best < np.inf
        return children(get_node(node, core, worker.node), worker.node.verdict, worker.node.branch)
