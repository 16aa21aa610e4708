"""With one layer: a tree whose decided sets go to ever wider beams, and branch on a lane only if the widest fails."""

from abc import abstractmethod
from weakref import WeakKeyDictionary

import numpy as np

from scnd_fast.solvers.decomposition.assignment.trees import (
    FIRST_WIDTH,
    WIDER,
    Node,
    Tree,
    children,
    get_node,
    put_node,
)
from scnd_fast.solvers.decomposition.subproblem import Subproblem
from scnd_kernels.assignment.core import new_core
from scnd_kernels.assignment.criterion import Criterion, new_criterion
from scnd_kernels.assignment.exact.beam import new_beam
from scnd_kernels.assignment.exact.nodes import new_node, solve_set_node, solve_site_node
from scnd_kernels.network import Net

_MOST_WIDTH, _BEAM_CELLS = 1 << 17, 1 << 21  # states, and states × open sites
_FIRST_REACH, _FURTHER = 0.003, 1.5  # as a share of the bound, and the factor on it once its target is proven
_NEARLY = 1.3  # a target that is within so many reaches of the limit is not worth a try of its own
_PASSES, _PASS_GROWTH = 13, 0.23  # times the width to this power: a wider beam repays a better bound


class NodeSpace:
    """One thread's memory for nodes of up to so many lanes."""

    def __init__(self, net: Net, lanes: int) -> None:
        self.core, self.node = new_core(net, new_criterion(net), lanes), new_node(net, lanes)
        self.lanes, self.width, self.beam = lanes, FIRST_WIDTH, new_beam(net, lanes, FIRST_WIDTH)


_spaces: WeakKeyDictionary[Subproblem, NodeSpace] = WeakKeyDictionary()


def space_for(solver: Subproblem, node: Node) -> NodeSpace:
    net, space = solver.net, _spaces.get(solver)
    if space is None or space.lanes < len(node.live):
        space = _spaces[solver] = NodeSpace(net, max(len(node.live), len(net.demand) * net.most))
    if space.width < node.width:
        space.width, space.beam = node.width, new_beam(net, space.lanes, node.width)
    return space


def passes_for(node: Node) -> int:
    return int(_PASSES * node.width**_PASS_GROWTH)


class BeamTree(Tree):
    """While the limit is far, each try takes a nearer target, which rules out most lanes (Posta and others 2012)."""

    @abstractmethod
    def limit_for(self, solver: Subproblem, node: Node) -> float:
        """Return the cost from which nothing in the node matters."""

    @abstractmethod
    def set_criterion(self, criterion: Criterion, node: Node, target: float) -> None:
        """Set the criterion for the node, with this limit."""

    @abstractmethod
    def found(self, node: Node, criterion: Criterion) -> None:
        """Called under the lock when a node has given a design."""

    def survived(self, solver: Subproblem, node: Node, space: NodeSpace) -> None:
        """Called with a node that is about to branch."""

    def expand(self, solver: Subproblem, node: Node) -> list[Node]:
        if not node.width and node.states.all():
            node = node._replace(width=FIRST_WIDTH, reach=0.0)
        limit = self.limit_for(solver, node)
        if node.bound >= limit:
            return []
        reach = node.reach or _FIRST_REACH * max(node.bound, limit / 100)
        target = node.bound + reach if node.bound + _NEARLY * reach < limit else limit
        space = space_for(solver, node)
        solved = self._solve(solver, node, target, space)
        may_widen = 0 < node.width * WIDER <= min(_MOST_WIDTH, _BEAM_CELLS // solver.net.most)
        if (
            space.core.criterion.limit == target < limit
        ):  # the lanes that the target ruled out still count for the limit
            node = solved._replace(live=node.live, states=node.states, reach=reach)
            if node.bound >= target:
                return [node._replace(reach=reach * _FURTHER)]
            return [node._replace(width=node.width * WIDER) if may_widen else node._replace(reach=np.inf)]
        if solved.bound >= space.core.criterion.limit:
            return []
        self.survived(solver, solved, space)
        if may_widen:
            return [solved._replace(width=node.width * WIDER)]
        return children(solved, space.node.verdict, space.node.branch)

    def _solve(self, solver: Subproblem, node: Node, target: float, space: NodeSpace) -> Node:
        """Return what is left of the node under the target."""
        net, core = solver.net, space.core
        self.set_criterion(core.criterion, node, target)
        put_node(node, core, space.node)
        if node.width:
            solve_set_node(net, core, space.node, passes_for(node), space.beam, node.width, solver.finds, solver.meter)
        else:
            solve_site_node(net, core, space.node, node.passes, solver.finds, solver.meter)
        solver.checkpoint()
        if core.criterion.best < np.inf:
            with solver.scheduler.lock:
                self.found(node, core.criterion)
        return get_node(node, core, space.node)
