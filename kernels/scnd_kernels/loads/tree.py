"""Branch and cut for the assignment of one set in one case. It can be paused after any node.

It works in passes. Each seeks only assignments below its *reach*, among the lanes that the root's reduced costs leave
under that, and proves the reach as a bound. Low passes are cheap, and what they find shortens the rest.
"""

import numpy as np

from scnd_kernels.arrays import copy, dot
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.loads.basis import EVERYWHERE, Lp, most_tight, new_lp, start_cold, start_warm
from scnd_kernels.loads.branching import BANNED, TAKEN, History, choose_split, learn, new_history
from scnd_kernels.loads.path import Path, ban_dear_lanes, lanes_left, new_path, take, turn_back
from scnd_kernels.loads.repair import note_prices, repair
from scnd_kernels.loads.simplex import Ending, Simplex, new_simplex, solve
from scnd_kernels.loads.solutions import Trial, complete, new_trial, round_to_main_lanes, write_solution
from scnd_kernels.loads.table import Box, Loads, lay_out, narrow, set_sides
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Indices
from scnd_kernels.units import tightened

CUTS_PER_ROW = 6  # stored along one path, per tight row
NODE_CUTS = 16  # at every node: they shrink trees a hundredfold, where cuts at the root alone do little
FIRST_REACH, LAST_REACH = 0.15, 0.8  # shares of the gap; from the second, a pass goes all the way
DIVE_WORK = 100_000_000  # a dive ends after so much, since with dozens of sites another set is the better try
NO_BRANCH = -1


class Tree(Struct):
    root: Lp  # of all customers and lanes, solved once
    core: Lp  # of a pass
    simplex: Simplex
    path: Path
    history: History
    trial: Trial
    pinned: Indices  # (c,), the places of the customers outside the core
    solution: Floats  # the best one
    best: float  # its cost; inf while there is none
    limit: float  # only solutions that cost less are sought
    leeway: float  # one that costs up to so many times that will do as a first
    shrink: float  # after a find, the limit is this share of its cost
    unit: float  # all costs are multiples of this; 0 if they are not
    proven: float  # no solution costs less, unless it costs at least `limit`
    provable: float  # the search cannot prove more: rounding has defeated it at a node, or rules are left out
    reach: float  # -inf between passes
    nodes: int  # since the root
    is_solved: bool  # the root's LP
    has_basis: bool  # that LP can go on from where it ended
    last_side: int  # of the branch that has led to the node


def new_tree(net: Net, loads: Loads) -> Tree:
    tight, customers = most_tight(net, loads), loads.need.shape[2]
    root, core = new_lp(net, loads, tight), new_lp(net, loads, CUTS_PER_ROW * tight)
    trial = new_trial(net, loads, root)
    return Tree(
        root=root,
        core=core,
        simplex=new_simplex(root),
        path=new_path(core),
        history=new_history(customers),
        trial=trial,
        pinned=np.empty(customers, np.int32),
        solution=np.empty(customers + trial.parts.size),
        best=np.inf,
        limit=0.0,
        leeway=1.0,
        shrink=0.0,
        unit=0.0,
        proven=0.0,
        provable=np.inf,
        reach=-np.inf,
        nodes=0,
        is_solved=False,
        has_basis=False,
        last_side=NO_BRANCH,
    )


@kernel
def solve_root(
    net: Net, loads: Loads, case: int, sites: Indices, box: Box, limit: float, shrink: float, tree: Tree, meter: Meter
) -> float:
    """Start on a set by solving its LP, and return the bound."""
    lay_out(net, loads, case, sites, box, tree.root.table)
    start_cold(tree.root)
    spend(meter, len(net.demand) * (len(sites) * (1 + len(net.lanes)) + 10 + loads.need.shape[1] // 2))
    return _solve_root(net, loads, box, limit, shrink, tree, meter)


@helper
def move_root(net: Net, loads: Loads, box: Box, limit: float, shrink: float, tree: Tree, meter: Meter) -> float:
    """`solve_root` for other sides of the same set, under the same weights. The root must have its basis."""
    set_sides(box, tree.root.table)
    start_warm(tree.root)
    spend(meter, len(net.demand) * (2 * tree.root.table.places + 10 + loads.need.shape[1] // 2))
    return _solve_root(net, loads, box, limit, shrink, tree, meter)


@helper
def _solve_root(net: Net, loads: Loads, box: Box, limit: float, shrink: float, tree: Tree, meter: Meter) -> float:
    root = tree.root
    meter.transport_lps += 1
    ending = solve(root, tree.simplex, limit, 0, meter)
    if ending == Ending.SOLVED and not root.table.splits:
        note_prices(root, tree.trial.repair)
        ending = solve(root, tree.simplex, limit, root.table.places, meter)
    tree.best, tree.limit, tree.shrink, tree.proven, tree.reach = np.inf, limit, shrink, max(root.value, 0.0), -np.inf
    tree.leeway = max(dot(box.weights, box.reach) / dot(box.weights, box.left), 1.0)
    tree.provable, tree.nodes, tree.is_solved = tree.proven if loads.is_relaxed else np.inf, 0, ending == Ending.SOLVED
    tree.has_basis = ending != Ending.STALLED
    tree.unit = net.units[0] if len(box.weights) == 1 and len(loads.need) == 1 else 0.0
    return tree.proven


@kernel
def dive(tree: Tree, nodes: int, meter: Meter) -> None:
    """Round the root, and then try a single pass up to the limit, for so many nodes."""
    if nodes > 0 and _is_open(tree) and tree.is_solved:
        _try_rounding(tree, tree.root, meter)
    if nodes > 0 and _is_open(tree):
        _start_pass(tree, tree.limit, meter)
        _explore(tree, nodes, meter.work + DIVE_WORK, meter)
        tree.reach = -np.inf


@kernel
def grow(tree: Tree, work: int, meter: Meter) -> bool:
    """Go on for about so much work, and return whether the search has ended. The caller may lower the limit between."""
    until = meter.work + work
    while _is_open(tree) and meter.work < until and not spend(meter, 0):
        if tree.reach == -np.inf:
            root, gap = tree.root.value, tree.limit - tree.root.value
            reach = root + max(2 * (tree.proven - root), FIRST_REACH * gap)
            is_low = tree.proven < reach < root + LAST_REACH * gap and not tree.root.table.splits
            _start_pass(tree, reach if is_low else tree.limit, meter)
        _explore(tree, 1 << 62, until, meter)
    return not _is_open(tree)


@inline
def _is_open(tree: Tree) -> bool:
    return tree.proven < min(tree.limit, tree.provable)


@helper
def _start_pass(tree: Tree, reach: float, meter: Meter) -> None:
    root, core = tree.root, tree.core
    narrow(root.table, root.priced, root.paid, reach - root.value, core.table, tree.pinned)
    spend(meter, root.table.customers * (4 * root.table.places + 10 + root.excess.shape[1]))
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
        tree.nodes += 1
        customer = _visit(tree, meter)
        if customer >= 0:
            take(core, path, history.place, customer, history.share)
            tree.last_side = TAKEN
        elif path.depth > 0:
            turn_back(core, path)
            tree.last_side = BANNED
        else:
            tree.proven, tree.reach = max(tree.proven, min(tree.reach, tree.limit, tree.provable)), -np.inf
            return


@inline
def _visit(tree: Tree, meter: Meter) -> int:
    """Solve the node. Return the customer to branch on, whose lane `history` holds, or -1 if the node is done."""
    core, path, bar = tree.core, tree.path, min(tree.limit, tree.reach)
    ending = solve(core, tree.simplex, bar, 0 if core.table.splits else NODE_CUTS, meter)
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
        if tree.nodes > 1 and not tree.nodes & tree.nodes - 1:  # at each power of two
            _try_rounding(tree, core, meter)
        return customer if core.value < tree.limit else -1
    _round(tree, core)
    _offer(tree, core, meter)
    customer = -1 if core.value >= tree.limit else _choose_whole(tree)
    if customer < 0 and core.value < tree.limit and len(tree.trial.parts):
        tree.provable = min(tree.provable, core.value)
    return customer


@inline
def _round(tree: Tree, lp: Lp) -> None:
    copy(tree.pinned, tree.trial.chosen)
    round_to_main_lanes(lp, tree.trial.chosen)


@helper
def _try_rounding(tree: Tree, lp: Lp, meter: Meter) -> None:
    trial, root = tree.trial, tree.root
    _round(tree, lp)
    if root.table.splits or (tree.is_solved and repair(root, trial.repair, trial.chosen, _most(tree), meter)):
        _offer(tree, lp, meter)


@inline
def _most(tree: Tree) -> float:
    return tree.limit * tree.leeway


@helper
def _offer(tree: Tree, lp: Lp, meter: Meter) -> None:
    complete(tree.root, lp, tree.simplex, tree.trial, _most(tree), meter)
    if tree.trial.cost < _most(tree):
        write_solution(tree.root.table, tree.trial, tree.solution)
        tree.best, tree.leeway = tree.trial.cost, 1.0
        tree.limit = min(tree.limit, tightened(tree.best * tree.shrink, tree.unit))


@inline
def _choose_whole(tree: Tree) -> int:
    """The LP's tolerances have left the node open with no customer split. Return one that could mend what is broken."""
    table, place = tree.core.table, tree.trial.place
    for customer in range(table.customers):
        own = tree.trial.chosen[table.customer[customer]]
        mends = place == EVERYWHERE or len(tree.trial.parts) > 0
        mends = mends or ((own == place) == tree.trial.overloaded and table.cost[place, customer] < np.inf)
        if mends and table.whole[customer] and lanes_left(tree.core, customer) > 1:
            tree.history.place, tree.history.share = own, 1.0
            return customer
    return -1
