"""Search a box for a design of one set: depth first, on the whole customers that the relaxation splits."""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.flows.relaxation import Answer, Relaxation, new_relaxation, relax
from scnd_kernels.flows.routing import ban, lift_bans
from scnd_kernels.flows.terms import Flows
from scnd_kernels.meter import Meter
from scnd_kernels.network import Net
from scnd_kernels.types import Indices2


class Branching(Struct):
    """A search that can be resumed, also in a smaller box."""

    relaxation: Relaxation
    untried: Indices2  # (m, 3): a customer sent to one site, that site, and the number of bans before
    depth: int
    nodes: int  # since the search began
    under_way: bool


def new_branching(net: Net) -> Branching:
    untried = np.empty((len(net.demand), 3), np.int32)
    return Branching(relaxation=new_relaxation(net), untried=untried, depth=0, nodes=0, under_way=False)


@inline
def give_up(tree: Branching) -> None:
    """End any search that is under way, so that the next starts without bans."""
    if tree.under_way:
        lift_bans(tree.relaxation.routing, 0)
        tree.relaxation.mixing.count, tree.under_way = 0, False


@helper
def search_box(
    net: Net, flows: Flows, tree: Branching, precision: float, nodes: int, until: int, meter: Meter
) -> Answer:
    """Go on until a design is in `relaxation.plan`, the box is empty, or `nodes` or the work run out.

    Only in the last case, and after a design, may the search be left `under_way`.
    """
    space = tree.relaxation
    if not tree.under_way:
        answer = relax(net, flows, space, precision, False, meter)
        if answer != Answer.INSIDE or space.split < 0:
            return answer
        tree.under_way, tree.depth, tree.nodes = True, 0, 0
    while tree.nodes < nodes:
        if meter.work >= until:
            return Answer.UNKNOWN
        tree.nodes += 1
        meter.descent_nodes += 1
        answer = relax(net, flows, space, precision, True, meter)
        if answer == Answer.INSIDE and space.split < 0:
            return answer
        if answer == Answer.INSIDE:
            _go_down(tree)
        elif answer == Answer.EMPTY and tree.depth > 0:
            tree.depth -= 1
            lift_bans(space.routing, tree.untried[tree.depth, 2])
            ban(space.routing, tree.untried[tree.depth, 0], tree.untried[tree.depth, 1])
        else:
            give_up(tree)
            return answer
    give_up(tree)
    return Answer.UNKNOWN


@inline
def _go_down(tree: Branching) -> None:
    """Send the most split customer to its main site. If that lane has just been banned, the node is solved again."""
    routing, row = tree.relaxation.routing, tree.relaxation.split
    customer, shares, main = routing.core[row], tree.relaxation.plan[row], 0
    for index in range(routing.size):
        main = index if shares[index] > shares[main] else main
    if not routing.banned[customer, main] and routing.choices[customer] > 1:
        tree.untried[tree.depth, 0], tree.untried[tree.depth, 1] = customer, main
        tree.untried[tree.depth, 2], tree.depth = routing.bans, tree.depth + 1
        for index in range(routing.size):
            if index != main:
                ban(routing, customer, index)
