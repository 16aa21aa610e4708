"""Branch and bound on the knapsack bound. A tree's nodes wait in Python, so any thread can take one."""

import heapq
import itertools
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.worker import Worker
from scnd_kernels.assignment.core import BEST, LIMIT, WEIGHT
from scnd_kernels.assignment.node import solve_node
from scnd_kernels.problem import CLOSED, OPEN, Indices, States

ROOT_PASSES, NODE_PASSES = 280, 22
NODE_EFFORT = 25000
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
    """Dives from the open node of least bound. Once open nodes fill their memory, dives clear whole subtrees."""

    def __init__(self, root: Node) -> None:
        self.open = [root]
        self.nodes = 0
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
            stack += self._branch(worker, stack.pop())
            with worker.crew.lock:
                self.nodes += 1
                while len(stack) > 1 and len(self.open) < self._most_open:
                    heapq.heappush(self.open, stack.pop(0))
                    if worker.crew.waiting:
                        worker.crew.lock.notify_all()
        with worker.crew.lock:
            del self._diving[worker.thread]

    def _branch(self, worker: Worker, node: Node) -> list[Node]:
        """Return the node's children, the one to dive into last."""
        worker.make_room(len(node.live))
        limit, core, space = self.prepare(worker, node), worker.core, worker.space
        if node.bound >= limit:
            return []
        core.goal[LIMIT], core.layers[WEIGHT] = limit, node.weights
        core.live[: len(node.live)], core.sizes[2] = node.live, len(node.live)
        states, multipliers = node.states.copy(), node.multipliers.copy()
        bound, site, lane = solve_node(
            worker.net, core, worker.packing, space.repair, space.descent, states, multipliers, node.passes,
            NODE_EFFORT, worker.finds, worker.meter,
        )  # fmt: skip
        self.solved(core.goal[LIMIT], core.goal[BEST] < np.inf)
        worker.checkpoint()
        if bound >= core.goal[LIMIT]:
            return []
        live, weights = core.live[: core.sizes[2]].copy(), core.layers[WEIGHT].copy()
        node = Node(max(bound, node.bound), -next(_TICKETS), live, states, multipliers, weights, NODE_PASSES)
        self.visited(worker, node)
        if site >= 0:
            closed, opened = states.copy(), states.copy()
            closed[site], opened[site] = CLOSED, OPEN
            return [node._replace(states=closed), node._replace(states=opened, ticket=-next(_TICKETS))]
        if lane >= 0:
            others = live // len(states) != lane // len(states)
            taken = node._replace(live=live[others | (live == lane)], ticket=-next(_TICKETS))
            return [node._replace(live=live[live != lane]), taken]
        return [node._replace(passes=ROOT_PASSES)]

    def solved(self, limit: float, found: bool) -> None:  # noqa: B027
        """Called after every node, with the limit that it ended on and whether it gave a design."""
