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

_FIRST_SHARE, _GROWTH = 1 / 12, 1.5  # the first target's share of the gap, and each step against the one before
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
    target: float = np.inf  # the node holds only what costs less
    step: float = 0.0  # if positive, the node holds only what costs at least `bound`, and is split this far above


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

    When its sites are decided, a node is first split by cost, at rising targets (Posta, Ferland and Michelon 2012):
    a target close to the bound rules out most lanes, so that part either holds the optimum or is quickly empty.
    """

    def __init__(self, root: Node) -> None:
        self.open = [root]
        self.nodes = self.work = 0
        self._diving: dict[int, float] = {}
        self._most_open = _HEAP_BYTES // (root.live.nbytes + root.multipliers.nbytes + 1000)

    @abstractmethod
    def prepare(self, worker: Worker, node: Node) -> float:
        """Set up the worker's core for the node, and return the cost from which nothing matters."""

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
                self.nodes, self.work = self.nodes + 1, self.work + worker.work - before
                keep = int(bool(stack) and self._worth_diving(stack[-1], worker.core.goal[LIMIT]))
                while len(stack) > keep and len(self.open) < self._most_open:
                    heapq.heappush(self.open, stack.pop(0))
                    if worker.crew.waiting:
                        worker.crew.lock.notify_all()
        with worker.crew.lock:
            del self._diving[worker.thread]

    def _worth_diving(self, node: Node, limit: float) -> bool:
        best = self.open[0].bound if self.open else np.inf
        return node.bound <= best or node.bound - best < _DIVE_SHARE * (limit - best)

    def _branch(self, worker: Worker, node: Node) -> list[Node]:
        """Return the node's children, the one to dive into last."""
        worker.make_room(len(node.live))
        limit, core, space = self.prepare(worker, node), worker.core, worker.space
        if node.bound >= limit:
            return []
        if node.bound + 1.5 * node.step < limit and node.step:
            target = node.bound + node.step
            return [node._replace(bound=target, step=node.step * _GROWTH), node._replace(target=target, step=0.0)]
        target = limit if node.step else node.target
        core.goal[LIMIT], core.layers[WEIGHT] = min(limit, target), node.weights
        core.live[: len(node.live)], core.sizes[2] = node.live, len(node.live)
        states, multipliers = node.states.copy(), node.multipliers.copy()
        bound, site, lane = solve_node(
            worker.net, core, worker.packing, space.repair, space.descent, states, multipliers, node.passes,
            worker.finds, worker.meter,
        )  # fmt: skip
        self.solved(worker)
        worker.checkpoint()
        limit = core.goal[LIMIT]
        if bound >= limit:
            return []
        live, weights = core.live[: core.sizes[2]].copy(), core.layers[WEIGHT].copy()
        node = Node(max(bound, node.bound), -next(_TICKETS), live, states, multipliers, weights, NODE_PASSES, target)
        self.visited(worker, node)
        if lane >= 0 and node.target == np.inf and worker.problem.one_layer:
            return [node._replace(passes=ROOT_PASSES, step=min(limit - bound, 0.02 * limit) * _FIRST_SHARE)]
        if site >= 0:
            closed, opened = states.copy(), states.copy()
            closed[site], opened[site] = CLOSED, OPEN
            return [node._replace(states=closed), node._replace(states=opened, ticket=-next(_TICKETS))]
        if lane >= 0:
            others = live // len(states) != lane // len(states)
            taken = node._replace(live=live[others | (live == lane)], ticket=-next(_TICKETS))
            return [node._replace(live=live[live != lane]), taken]
        return [node._replace(passes=ROOT_PASSES)]

    def solved(self, worker: Worker) -> None:  # noqa: B027
        """Called after every node, while the core still holds its outcome."""
