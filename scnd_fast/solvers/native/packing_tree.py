"""Branch and bound on the knapsack bound. A tree's nodes wait in Python, so any thread can take one."""

import heapq
import itertools
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.worker import Worker
from scnd_kernels.assignment.core import LIMIT, WEIGHT
from scnd_kernels.assignment.node import NODE_PASSES, ROOT_PASSES, solve_node
from scnd_kernels.problem import CLOSED, OPEN, Indices, States

_FIRST_WIDTH, _WIDER = 128, 4
_MOST_WIDTH, _BEAM_CELLS = 1 << 17, 1 << 21  # states, and states × open sites
_FIRST_REACH, _FURTHER = 0.003, 1.5  # as a share of the bound, and the factor on it once its target is proven
_DIVE_SHARE = 0.4  # a dive ends once its bound is past the best open one by this share of the gap
_HEAP_BYTES = 64 << 20
_TICKETS = itertools.count()


class Node(NamedTuple):
    bound: float
    ticket: int  # breaks ties, newest first
    live: Indices
    states: States
    multipliers: Floats
    weights: Floats
    passes: int
    width: int = 0  # of the beam; 0 while a site is undecided, and with several layers
    reach: float = np.inf  # how far above the bound the next try looks; 0 for the first


def root_from_core(worker: Worker, members: States, bound: float) -> Node:
    """The assignment problem that screening has left in the core."""
    core, customers = worker.core, worker.core.sizes[0]
    multipliers = np.zeros(len(core.pinned))
    multipliers[core.customer[:customers]] = core.multipliers[:customers]
    states = np.where(members == OPEN, OPEN, CLOSED).astype(np.int8)
    return Node(
        bound, 0, core.live[: core.sizes[2]].copy(), states, multipliers, core.layers[WEIGHT].copy(), ROOT_PASSES
    )


class PackingTree(ABC):
    """Dives from the open node of least bound. Once open nodes fill their memory, dives clear whole subtrees.

    A node whose sites are decided goes to ever wider beams, and branches on a lane only if the widest fails. While the
    limit is far, each try aims at a nearer target (Posta, Ferland and Michelon 2012), which rules out most lanes.
    """

    def __init__(self, root: Node) -> None:
        self.open = [root]
        self.work = 0
        self._diving: dict[int, float] = {}
        self._most_open = _HEAP_BYTES // (root.live.nbytes + root.multipliers.nbytes + 1000)

    @abstractmethod
    def prepare(self, worker: Worker, node: Node) -> float:
        """Set up the worker's core for the node, and return the cost from which nothing matters."""

    def solved(self, worker: Worker, node: Node) -> None:  # noqa: B027
        """Called after every node, while the core still holds its outcome."""

    def visited(self, worker: Worker, node: Node) -> None:  # noqa: B027
        """Called with a node that survived its bound, before it branches."""

    @property
    def finished(self) -> bool:
        return not self.open and not self._diving

    @property
    def bound(self) -> float:
        """No undecided assignment costs less; inf when there is none."""
        return min([self.open[0].bound if self.open else np.inf, *self._diving.values()])

    def take(self, thread: int) -> Node:
        """Under the lock: claim the best open node for a dive."""
        self._diving[thread] = self.open[0].bound
        return heapq.heappop(self.open)

    def dive(self, worker: Worker, node: Node) -> None:
        stack = [node]
        while stack:
            before = worker.work
            stack += self._branch(worker, stack.pop())
            with worker.crew.lock:
                self.work += worker.work - before
                keep = int(bool(stack) and self._worth_diving(stack[-1], worker.core.goal[LIMIT]))
                while len(stack) > keep and len(self.open) < self._most_open:
                    heapq.heappush(self.open, stack.pop(0))
                    if worker.crew.waiting:
                        worker.crew.lock.notify_all()
        with worker.crew.lock:
            del self._diving[worker.thread]

    def _worth_diving(self, node: Node, limit: float) -> bool:
        best = self.open[0].bound if self.open else np.inf
        if node.width > _FIRST_WIDTH:  # other nodes and other trees get their cheaper tries first
            return False
        return node.bound <= best or node.bound - best < _DIVE_SHARE * (limit - best)

    def _branch(self, worker: Worker, node: Node) -> list[Node]:
        """Return the node's children, the one to dive into last."""
        if worker.problem.one_layer and not node.width and node.states.all():
            node = node._replace(width=_FIRST_WIDTH, reach=0.0)
        worker.make_room(len(node.live), node.width)
        limit, core = self.prepare(worker, node), worker.core
        if node.bound >= limit:
            return []
        reach = node.reach or _FIRST_REACH * max(node.bound, limit / 100)
        target = node.bound + reach if node.bound + 1.3 * reach < limit else limit
        solved, site, lane = self._solve(worker, node, target)
        may_widen = 0 < node.width * _WIDER <= min(_MOST_WIDTH, _BEAM_CELLS // worker.net.most)
        if core.goal[LIMIT] == target < limit:  # the lanes that the target ruled out still count for the limit
            node = solved._replace(live=node.live, states=node.states, reach=reach)
            if node.bound >= target:
                return [node._replace(reach=reach * _FURTHER)]
            return [node._replace(width=node.width * _WIDER) if may_widen else node._replace(reach=np.inf)]
        if solved.bound >= core.goal[LIMIT]:
            return []
        self.visited(worker, solved)
        return [solved._replace(width=node.width * _WIDER)] if may_widen else _children(solved, site, lane)

    def _solve(self, worker: Worker, node: Node, target: float) -> tuple[Node, int, int]:
        """Return what is left of the node under the target, and the site and the lane to branch on."""
        core, space, states, multipliers = worker.core, worker.space, node.states.copy(), node.multipliers.copy()
        core.goal[LIMIT], core.layers[WEIGHT] = target, node.weights
        core.live[: len(node.live)], core.sizes[2] = node.live, len(node.live)
        passes = int(13 * node.width**0.23) if node.width else node.passes  # a wider beam repays a better bound
        bound, site, lane = solve_node(
            worker.net, core, worker.packing, space.repair, space.descent, worker.beam, states, multipliers, passes,
            node.width, worker.finds, worker.meter,
        )  # fmt: skip
        self.solved(worker, node)
        worker.checkpoint()
        bound, live, weights = max(bound, node.bound), core.live[: core.sizes[2]].copy(), core.layers[WEIGHT].copy()
        return Node(bound, -next(_TICKETS), live, states, multipliers, weights, NODE_PASSES, node.width), site, lane


def _children(node: Node, site: int, lane: int) -> list[Node]:
    if site >= 0:
        closed, opened = node.states.copy(), node.states.copy()
        closed[site], opened[site] = CLOSED, OPEN
        return [node._replace(states=closed), node._replace(states=opened, ticket=-next(_TICKETS))]
    if lane >= 0:
        live, sites = node.live, len(node.states)
        taken = live[(live // sites != lane // sites) | (live == lane)]
        narrower = max(node.width // _WIDER, min(node.width, _FIRST_WIDTH))
        return [
            node._replace(live=live[live != lane]),
            node._replace(live=taken, ticket=-next(_TICKETS), width=narrower),
        ]
    return [node._replace(passes=ROOT_PASSES)]
