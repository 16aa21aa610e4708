"""Branch and bound on the knapsack bound. A tree's nodes wait in Python, so any thread can take one."""

import heapq
import itertools
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_kernels.assignment.core import Core
from scnd_kernels.assignment.exact import nodes
from scnd_kernels.assignment.exact.nodes import NODE_PASSES, ROOT_PASSES, Verdict
from scnd_kernels.network import CLOSED, OPEN
from scnd_kernels.types import Indices, States

FIRST_WIDTH, WIDER = 128, 4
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


def root_from_core(core: Core, members: States, bound: float) -> Node:
    """The assignment problem that an exact examination has left in the core."""
    multipliers = np.zeros(len(core.pinned))
    multipliers[core.customer[: core.customers]] = core.multipliers[: core.customers]
    states, live = np.where(members == OPEN, OPEN, CLOSED).astype(np.int8), core.live[: core.live_count].copy()
    return Node(bound, -next(_TICKETS), live, states, multipliers, core.criterion.weights.copy(), ROOT_PASSES)


def put_node(node: Node, core: Core, space: nodes.Node) -> None:
    core.live[: len(node.live)], core.live_count = node.live, len(node.live)
    space.states[:], space.multipliers[:] = node.states, node.multipliers


def get_node(parent: Node, core: Core, space: nodes.Node) -> Node:
    """What a node kernel has left of the node."""
    live, states = core.live[: core.live_count].copy(), space.states.copy()
    multipliers, weights = space.multipliers.copy(), core.criterion.weights.copy()
    bound = max(space.bound, parent.bound)
    return Node(bound, -next(_TICKETS), live, states, multipliers, weights, NODE_PASSES, parent.width)


def children(node: Node, verdict: Verdict, branch: int) -> list[Node]:
    """The one to dive into comes last."""
    if verdict == Verdict.BRANCH_ON_SITE:
        closed, opened = node.states.copy(), node.states.copy()
        closed[branch], opened[branch] = CLOSED, OPEN
        return [node._replace(states=closed), node._replace(states=opened, ticket=-next(_TICKETS))]
    if verdict == Verdict.BRANCH_ON_LANE:
        live, sites = node.live, len(node.states)
        taken = live[(live // sites != branch // sites) | (live == branch)]
        narrower = max(node.width // WIDER, min(node.width, FIRST_WIDTH))
        return [
            node._replace(live=live[live != branch]),
            node._replace(live=taken, ticket=-next(_TICKETS), width=narrower),
        ]
    return [node._replace(passes=ROOT_PASSES)] if verdict == Verdict.BOUND_AGAIN else []


class Tree(ABC):
    """Dives from the open node of least bound. Once open nodes fill their memory, dives clear whole subtrees."""

    limit: float
    """The cost from which nothing matters, as of the last node."""

    def __init__(self, root: Node) -> None:
        self.open, self.work = [root], 0
        self._diving: dict[int, float] = {}
        self._most_open = _HEAP_BYTES // (root.live.nbytes + root.multipliers.nbytes + 1000)

    @abstractmethod
    def expand(self, solver: Subproblem, node: Node) -> list[Node]:
        """Solve a node, and return its children."""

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

    def dive(self, solver: Subproblem, node: Node) -> None:
        stack = [node]
        while stack:
            before = solver.meter.work
            stack += self.expand(solver, stack.pop())
            with solver.scheduler.lock:
                self.work += solver.meter.work - before
                keep = int(bool(stack) and self._worth_diving(stack[-1]))
                while len(stack) > keep and len(self.open) < self._most_open:
                    heapq.heappush(self.open, stack.pop(0))
                    if solver.scheduler.waiting:
                        solver.scheduler.lock.notify()
        with solver.scheduler.lock:
            del self._diving[solver.thread]

    def _worth_diving(self, node: Node) -> bool:
        best = self.open[0].bound if self.open else np.inf
        if node.width > FIRST_WIDTH:  # other nodes and other trees get their cheaper tries first
            return False
        return node.bound <= best or node.bound - best < _DIVE_SHARE * (self.limit - best)
