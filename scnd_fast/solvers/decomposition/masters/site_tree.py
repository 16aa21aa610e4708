"""One thread's means to branch on sites, which lists the sets that may have a design in a box."""

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_kernels.candidates import new_sets
from scnd_kernels.sites.completions import LISTING_BUDGET, new_completions
from scnd_kernels.sites.relaxation import new_relaxation
from scnd_kernels.sites.tree import Stack, branch, copy_node, new_stack

_ROOT_PASSES, _NODE_PASSES = 300, 18
_SLICE = 2_000_000
_NEAR = 0.15  # the weighted relative distance up to which one box's multipliers suit another


class SiteTree:
    """Remembers its last root's box and multipliers, since neighbouring boxes need similar ones."""

    def __init__(self, solver: Subproblem) -> None:
        net, problem = solver.net, solver.problem
        self._solver, self._root = solver, new_stack(net, 1)
        self._relaxation, self._completions = new_relaxation(net), new_completions(net)
        self._least_corner = problem.ceilings * 1e-25 + 1e-300  # whose inverse fits float32; a larger box is safe
        self.sets = new_sets(2 * LISTING_BUDGET, len(net.capacity))
        # Threads start at opposite ends of the front.
        self.near = np.where((np.arange(len(problem.caps)) == 0) == solver.thread % 2, problem.floors, problem.caps)

    @property
    def weights(self) -> Floats:
        """How much each side of the last box mattered to the bound at its root."""
        return self._root.weights[0]

    def is_near(self, corner: Floats) -> bool:
        return self._root.size > 0 and float(self.weights @ np.abs(np.log(corner / self.near))) < _NEAR

    def solve_root(self, stack: Stack, corner: Floats, tight: Floats) -> None:
        """Start on a box, and append the root's sets to `sets`. The stack is left with the root's children."""
        root, net = self._root, self._solver.net
        if not self.is_near(corner):
            root.weights[0], root.conditions[0], root.prices[0], root.demand_price[0] = 1 / len(corner), 0, 0, 0
            shares = (net.rate / (len(corner) * np.maximum(corner, self._least_corner))) @ net.reference[net.layer]
            root.customers[0, : len(shares)] = shares / max(shares.sum(), 1)
        root.states[0], root.branched[0], root.size, stack.size, self.near = net.states, -1, 1, 1, corner.copy()
        copy_node(root, 0, stack, 0)
        self._branch(stack, tight, _ROOT_PASSES, 0)
        copy_node(stack, 0, root, 0)

    def advance(self, stack: Stack, corner: Floats) -> None:
        """Process a slice of nodes, and append their sets to `sets`."""
        self._branch(stack, corner, _NODE_PASSES, _SLICE)

    def _branch(self, stack: Stack, corner: Floats, passes: int, work: int) -> None:
        solver = self._solver
        np.maximum(corner, self._least_corner, out=self._relaxation.corner)
        branch(solver.net, stack, self._relaxation, self._completions, passes, work, self.sets, solver.meter)
        solver.checkpoint()


def split_off(stack: Stack, other: Stack) -> None:
    """Move the node nearest the root, which has the most work under it, to an empty stack."""
    copy_node(stack, 0, other, 0)
    other.size, stack.size = 1, stack.size - 1
    for at in range(stack.size):
        copy_node(stack, at + 1, stack, at)
