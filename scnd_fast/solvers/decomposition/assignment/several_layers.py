"""With several layers, a set gives many points, and is covered box by box."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scnd_fast.solvers.decomposition.assignment.beams import passes_for, space_for
from scnd_fast.solvers.decomposition.assignment.trees import (
    FIRST_WIDTH,
    WIDER,
    Node,
    Tree,
    children,
    get_node,
    put_node,
    root_from_core,
)
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import ALL, Attempt, Subproblem, as_sets
from scnd_kernels.assignment.covering import Pause, cover, new_covering
from scnd_kernels.assignment.criterion import Criterion, seek_in_box
from scnd_kernels.assignment.exact import nodes
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.candidates import Sets
from scnd_kernels.network import CEILING

FIRST_EFFORT = Effort(nodes=2000, moves=4, most_moves=4, rounds=12, optima=1, growth=4.0)
_LATER_EFFORT = Effort(nodes=200, moves=6, most_moves=6, rounds=40, optima=1, growth=1.5)  # its trees take over
_FIRST_ROOM = 256
"""Boxes."""
_MOST_WIDTH = 2048
"""The beams of a box get no wider."""
_TREE_SHARE = 1 / 8
"""Each hard box gets this share of its set's budget."""


class SeveralLayers(Subproblem):
    """A hard box is often covered by a design of another box or set, so its tree only starts in the second round."""

    name, route = "assignment", "weighted knapsack bounds, box by box"
    quick = Effort(nodes=0, moves=3, most_moves=3, rounds=12, optima=1, growth=5.0)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.covering = new_covering(self.net, _FIRST_ROOM)
        self._corners, self._empty = np.empty((0, 0)), np.empty((0, len(self.net.lanes)))

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        self.covering.pause = Pause.BETWEEN_SETS
        return super().slices(sets, eps, effort, most)

    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        if self.covering.pause == Pause.BETWEEN_SETS:  # most of a set's finds do not outlast it
            self._corners = self.corners(eps)
        corners, spaces, target = self._corners, (self.memo, self.space, self.covering), self.problem.target(eps)
        cover(self.net, sets, corners, self._empty, target, effort, *spaces, self.finds, self.meter)
        if self.covering.pause == Pause.OUT_OF_ROOM:
            self.covering = new_covering(self.net, 4 * max(len(self.covering.boxes.marks), corners.shape[1]))

    def decide(self, attempt: Attempt, eps: float) -> bool:
        one, unknown, clear = attempt.set, self._empty, list[float]()
        self._empty, attempt.in_doubt, attempt.state = self.known_empty(one), [], attempt.state or {}
        for _ in self.slices(as_sets(one.members[None]), eps, _LATER_EFFORT if attempt.round else FIRST_EFFORT):
            left = self.covering.left
            if self.covering.pause == Pause.EMPTY_BOX:
                one.empty_totals.append(left.copy())
            elif self.covering.pause == Pause.UNDECIDED_BOX:
                share = self.space.relaxed * (self.space.core.criterion.left / left).min()
                if not (attempt.round and self._prove_empty(attempt)):
                    clear.append(share)
                    attempt.in_doubt += self.boxes_over(one.members, left, eps)[:1] if attempt.round else []
        self._empty = unknown
        # Boxes that are empty up to a share of their sides prove a coarser eps, if all sides shrink with eps.
        if clear and 1 / CEILING < min(clear) < 1 and not self.problem.capped and self.net.fixed.min() >= 0:
            one.proven_eps = min(one.proven_eps, 1 / (shrink(eps) * min(clear)) - 1)
        return not clear

    def _prove_empty(self, attempt: Attempt) -> bool:
        """Work on the box that the core holds. Its tree goes on from the last round, with wider beams."""
        core, corner = self.space.core, self.covering.left.copy()
        if (tree := attempt.state.pop(corner.tobytes(), None)) is None:
            tree = _BoxTree(root_from_core(core, attempt.set.members, self.space.relaxed), core.criterion)
        tree.width = min(FIRST_WIDTH * WIDER ** (attempt.round - 1), _MOST_WIDTH)
        while tree.open and tree.work < _TREE_SHARE * attempt.budget and not tree.found:
            tree.dive(self, tree.take(self.thread))
        if tree.finished and not tree.found:
            attempt.set.empty_totals.append(corner)
        elif not tree.found:
            attempt.state[corner.tobytes()] = tree
        return tree.finished and not tree.found


class _BoxTree(Tree):
    """The search for an assignment of one set that lies in one box. A find ends it."""

    limit, width = 1.0, FIRST_WIDTH

    def __init__(self, root: Node, criterion: Criterion) -> None:
        super().__init__(root)
        self.left = criterion.left.copy()
        self._reach = criterion.reach.copy()
        self._shrink = criterion.shrink
        self.found = False

    def expand(self, solver: Subproblem, node: Node) -> list[Node]:
        if self.found:
            return []
        node = node._replace(width=self.width)
        space, descent = space_for(solver, node), solver.space.descent
        core, effort = space.core, (passes_for(node), space.beam, node.width)
        seek_in_box(core.criterion, node.weights, self.left, self._reach, self._shrink)
        put_node(node, core, space.node)
        nodes.solve_box_node(solver.net, core, space.node, *effort, descent, solver.finds, solver.meter)
        solver.checkpoint()
        self.found = core.criterion.best < np.inf
        return children(get_node(node, core, space.node), space.node.verdict, space.node.branch)
