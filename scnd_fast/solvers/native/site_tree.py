"""One thread's branch and bound on sites, which lists the sets that may have a design in a box."""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.worker import Worker
from scnd_kernels.problem import States, empty_sets
from scnd_kernels.simd import Singles
from scnd_kernels.sites.completions import new_completions
from scnd_kernels.sites.relaxation import new_relaxation
from scnd_kernels.sites.tree import LISTING_BUDGET, branch, new_stack

_ROOT_PASSES, _NODE_PASSES = 300, 18
_SLICE = 2_000_000
_NEAR = 0.15  # the weighted relative distance up to which one box's multipliers suit another


class Subtree(NamedTuple):
    states: States
    customers: Singles
    others: Floats


class SiteTree:
    """Remembers its last box and that root's multipliers, since neighbouring boxes need similar ones."""

    def __init__(self, worker: Worker) -> None:
        net, problem = worker.net, worker.problem
        self._worker, self._stack = worker, new_stack(net)
        self._relaxation, self._completions = new_relaxation(net), new_completions(net)
        self._root: Subtree | None = None
        self._at_root = False
        self._least_corner = problem.ceilings * 1e-25  # whose inverse fits float32; a larger box is always safe
        self.sets = empty_sets(2 * LISTING_BUDGET, len(net.capacity))
        # Threads start at opposite ends of the front.
        self.near = np.where((np.arange(len(problem.caps)) == 0) == worker.thread % 2, problem.floors, problem.caps)

    @property
    def size(self) -> int:
        return int(self._stack.size[0])

    @property
    def weights(self) -> Floats:
        """How much each side of the last box mattered to the bound at its root."""
        assert self._root is not None
        return self._root.others[-len(self.near) :]

    def start(self, corner: Floats, subtree: Subtree | None) -> None:
        """Begin on a whole box, or on a subtree that another thread gave away."""
        stack, self._at_root = self._stack, subtree is None
        stack.states[0], stack.customers[0], stack.others[0] = subtree or self._root_for(corner)
        stack.size[0] = 1
        if self._at_root:
            self.near = corner

    def restart(self) -> None:
        """Begin again at the last root, with its multipliers, for a box that has grown a little."""
        self.start(self.near, self._root)

    def advance(self, corner: Floats) -> None:
        """Process a slice of nodes, and append their sets to `sets`."""
        worker, stack = self._worker, self._stack
        # With several layers any find ends the box, so each node's sets are examined at once.
        work = _SLICE if worker.problem.one_layer and not self._at_root else 0
        passes = _ROOT_PASSES if self._at_root else _NODE_PASSES
        corner = np.maximum(corner, self._least_corner)
        branch(worker.net, stack, self._relaxation, self._completions, corner, passes, work, self.sets, worker.meter)
        worker.checkpoint()
        if self._at_root:
            self._at_root, self._root = False, self._bottom()._replace(states=worker.net.states)

    def pop_bottom(self) -> Subtree:
        """Give away the node nearest the root, which has the most work under it."""
        bottom, size = self._bottom(), self.size - 1
        for rows in (self._stack.states, self._stack.customers, self._stack.others):
            rows[:size] = rows[1 : size + 1]
        self._stack.size[0] = size
        return bottom

    def _bottom(self) -> Subtree:
        return Subtree(self._stack.states[0].copy(), self._stack.customers[0].copy(), self._stack.others[0].copy())

    def _root_for(self, corner: Floats) -> Subtree:
        net, last = self._worker.net, self._root
        if last is not None and self.weights @ np.abs(np.log(corner / self.near)) < _NEAR:
            return last
        weights, customers = np.full(len(corner), 1 / len(corner)), np.zeros(len(net.coarse_demand), np.float32)
        shares = (weights / corner) @ net.rates @ self._worker.problem.reference
        customers[: len(net.demand)] = shares / max(shares.sum(), 1)
        return Subtree(net.states, customers, np.concatenate([np.zeros(len(net.capacity) + 1), weights]))
