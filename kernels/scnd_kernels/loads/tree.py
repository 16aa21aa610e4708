"""Branch and cut for the assignment of one set in one case. It can be paused after any node.

It works in passes. Each seeks only assignments below its *reach*, among the lanes that the root's reduced costs leave
under that, and proves the reach as a bound. Low passes are cheap, and what they find shortens the rest.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.loads.basis import EVERYWHERE, Lp, add_multiple, most_tight, new_lp, start_cold
from scnd_kernels.loads.branching import BANNED, TAKEN, History, choose_split, learn, new_history
from scnd_kernels.loads.path import Path, ban_dear_lanes, lanes_left, new_path, take, turn_back
from scnd_kernels.loads.simplex import Ending, Simplex, new_simplex, solve
from scnd_kernels.loads.table import Loads, lay_out, narrow
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Indices
from scnd_kernels.units import tightened

CUTS_PER_ROW = 6  # stored along one path, per tight row
NODE_CUTS = 16  # at every node: they shrink trees a hundredfold, where cuts at the root alone do little
FIRST_REACH, LAST_REACH = 0.15, 0.8  # shares of the gap; from the second, a pass goes all the way
NO_BRANCH = -1


class Tree(Struct):
    whole: Lp  # of all customers and lanes, solved once
    core: Lp  # of a pass
    simplex: Simplex
    path: Path
    history: History
    chosen: Indices  # (m,), the places of the assignment at hand
    assignment: Indices  # (m,), the sites of the best one
    best: float  # its cost; inf while there is none
    limit: float  # only assignments that cost less are sought
    shrink: float  # after a find, the limit is this share of its cost
    unit: float  # all costs are multiples of this; 0 if they are not
    proven: float  # no assignment costs less, unless it costs at least `limit`
    reach: float  # -inf between passes
    last_side: int  # of the branch that has led to the node


def new_tree(net: Net, loads: Loads) -> Tree:
    tight, customers = most_tight(net, loads), len(net.demand)
    whole, core = new_lp(net, loads, tight), new_lp(net, loads, CUTS_PER_ROW * tight)
    return Tree(
        whole=whole,
        core=core,
        simplex=new_simplex(whole),
        path=new_path(core),
        history=new_history(customers),
        chosen=np.empty(customers, np.int32),
        assignment=np.empty(customers, np.int32),
        best=np.inf,
        limit=0.0,
        shrink=0.0,
        unit=0.0,
        proven=0.0,
        reach=-np.inf,
        last_side=NO_BRANCH,
    )


@kernel
def plant(
    net: Net, loads: Loads, case: int, sites: Indices, weights: Floats, left: Floats, limit: float, shrink: float,
    tree: Tree, meter: Meter,
) -> float:  # fmt: skip
    """Start on a set by solving its LP, and return the bound. The other arguments are as for `lay_out`."""
    whole = tree.whole
    lay_out(net, loads, case, sites, weights, left, whole.table)
    start_cold(whole)
    meter.transport_lps += 1
    spend(meter, len(net.demand) * (2 * len(sites) + 10 + loads.need.shape[1] // 2))
    cuts = len(sites) if case < len(loads.chance) else 0  # the expectation of several cases splits its customers
    solve(whole, tree.simplex, limit, cuts, meter)
    tree.best, tree.limit, tree.shrink, tree.proven, tree.reach = np.inf, limit, shrink, max(whole.value, 0.0), -np.inf
    tree.unit = net.units[0] if len(weights) == 1 and len(loads.need) == 1 else 0.0
    return tree.proven


@kernel
def dive(tree: Tree, nodes: int, meter: Meter) -> None:
    """Try a single pass up to the limit, for so many nodes."""
    if tree.proven < tree.limit and nodes > 0:
        _start_pass(tree, tree.limit, meter)
        _explore(tree, nodes, 1 << 62, meter)
        tree.reach = -np.inf


@kernel
def grow(tree: Tree, work: int, meter: Meter) -> bool:
    """Go on for about so much work, and return whether the limit is proven. The caller may lower it in between."""
    until = meter.work + work
    while tree.proven < tree.limit and meter.work < until and not spend(meter, 0):
        if tree.reach == -np.inf:
            root, gap = tree.whole.value, tree.limit - tree.whole.value
            reach = root + max(2 * (tree.proven - root), FIRST_REACH * gap)
            _start_pass(tree, reach if tree.proven < reach < root + LAST_REACH * gap else tree.limit, meter)
        _explore(tree, 1 << 62, until, meter)
    return tree.proven >= tree.limit


@helper
def _start_pass(tree: Tree, reach: float, meter: Meter) -> None:
    whole, core = tree.whole, tree.core
    narrow(whole.table, whole.priced, whole.paid, reach - whole.value, core.table, tree.chosen)
    spend(meter, whole.table.customers * (4 * whole.table.places + 10 + whole.excess.shape[1]))
    start_cold(core)
    tree.reach, tree.last_side, core.kept_cuts = reach, NO_BRANCH, core.excess.shape[1]
    tree.path.bans = tree.path.depth = 0


@helper
def _explore(tree: Tree, nodes: int, until: int, meter: Meter) -> None:
    """Visit nodes until the pass ends, or the nodes or the work run out."""
    core, path, history = tree.core, tree.path, tree.history
    for _ in range(nodes):
        stopped = spend(meter, 400 + 4 * core.table.places * core.table.customers + 8 * core.tight**2)
        if stopped or meter.work >= until or tree.proven >= tree.limit:
            return
        meter.descent_nodes += 1
        customer = _visit(tree, meter)
        if customer >= 0:
            take(core, path, history.place, customer, history.share)
            tree.last_side = TAKEN
        elif path.depth > 0:
            turn_back(core, path)
            tree.last_side = BANNED
        else:
            tree.proven, tree.reach = max(tree.proven, min(tree.reach, tree.limit)), -np.inf
            return


@inline
def _visit(tree: Tree, meter: Meter) -> int:
    """Solve the node. Return the customer to branch on, whose lane `history` holds, or -1 if the node is done."""
    core, path, bar = tree.core, tree.path, min(tree.limit, tree.reach)
    ending = solve(core, tree.simplex, bar, NODE_CUTS, meter)
    if tree.last_side != NO_BRANCH:
        at = path.depth - int(tree.last_side == TAKEN)
        gain = min(core.value, bar) - path.value[at]
        learn(tree.history, core.table.customer[path.customer[at]], tree.last_side, gain, path.share[at])
    if ending == Ending.CUT_OFF:
        return -1
    if ending == Ending.STALLED:
        start_cold(core)
    if core.value >= bar:
        return -1
    ban_dear_lanes(core, path, bar - core.value)
    customer = choose_split(core, tree.history)
    if customer >= 0 and core.table.cost[tree.history.place, customer] < np.inf and lanes_left(core, customer) > 1:
        return customer
    _round(tree)
    spend(meter, tree.whole.table.customers * (10 + core.excess.shape[1]))
    place, overloaded = _offer(tree)
    return -1 if core.value >= tree.limit else _choose_whole(tree, place, overloaded)


@inline
def _round(tree: Tree) -> None:
    """Give each customer of the core its main lane, or its first if that one is banned."""
    core, table, chosen = tree.core, tree.core.table, tree.chosen
    for customer in range(table.customers):
        chosen[table.customer[customer]] = core.key[customer]
    for extra in range(core.tight):
        if core.share[extra] > 0.5:
            chosen[table.customer[core.extra_customer[extra]]] = core.extra_place[extra]
    for customer in range(table.customers):
        for place in range(table.places):
            if table.cost[chosen[table.customer[customer]], customer] < np.inf:
                break
            chosen[table.customer[customer]] = place


@helper
def _offer(tree: Tree) -> tuple[int, bool]:
    """Keep the assignment at hand if it meets every row exactly, and is under the limit.

    Otherwise return a place that breaks a row, and whether it has too much; or `EVERYWHERE`.
    """
    table, chosen, loads, cost = tree.whole.table, tree.chosen, tree.simplex.separation.excess, 0.0
    rows = loads.shape[1]
    for place in range(table.places):
        fill(loads[place], 0.0)
    for customer, place in enumerate(chosen):
        add_multiple(table.need_of[customer], 1.0, loads[place], rows)
        cost += table.cost[place, customer]
    for place in range(table.places):
        if rows > table.linear:
            loads[place, rows - 2] += np.sqrt(loads[place, rows - 1])
        for row in range(table.linear):
            if loads[place, row] > table.room[place, row]:
                return place, table.room[place, row] >= 0
    inside = cost < tree.limit
    for side in range(len(table.left)):
        total = 0.0
        for customer, place in enumerate(chosen):
            total += table.values[side, place, customer]
        inside &= total < table.customers
    if inside:
        for customer, place in enumerate(chosen):
            tree.assignment[customer] = table.site[place]
        tree.best, tree.limit = cost, tightened(cost * tree.shrink, tree.unit)
    return EVERYWHERE, False


@inline
def _choose_whole(tree: Tree, place: int, overloaded: bool) -> int:
    """The LP's tolerances have left the node open with no customer split. Return one that could mend the place."""
    core = tree.core
    for customer in range(core.table.customers):
        own = tree.chosen[core.table.customer[customer]]
        mends = place == EVERYWHERE or ((own == place) == overloaded and core.table.cost[place, customer] < np.inf)
        if mends and lanes_left(core, customer) > 1:
            tree.history.place, tree.history.share = own, 1.0
            return customer
    return -1
