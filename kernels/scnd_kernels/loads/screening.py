"""With one layer: bound sets by their LPs, and dive for a design."""

import numpy as np

from scnd_kernels.archive import Designs, close_idle_sites
from scnd_kernels.arrays import copy, fill, total
from scnd_kernels.assignment.bounds.capacity_prices import priced_bound, start_prices
from scnd_kernels.assignment.memo import FAILED_CUTOFF, LOWER_BOUND, Memo, slot_of
from scnd_kernels.assignment.workspace import Workspace, take_set
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import Struct, brief_kernel, helper, inline, kernel
from scnd_kernels.loads.table import Box, Loads, lane_value, new_box
from scnd_kernels.loads.tree import Tree, dive, new_tree, solve_root
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import Net, fixed_terms
from scnd_kernels.shadows import Target, cutoff, write_shadows
from scnd_kernels.tolerance import PRUNE, ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, States
from scnd_kernels.units import tightened

LEAST_GAIN = 0.2  # of the gap, in a sweep of the quick bound; after less, the LP takes over


class Cases(Struct):
    """One thread's means to assign a set in every case."""

    loads: Loads
    tree: Tree
    lower: Floats  # (cases,), a bound on each one's part of the lane total
    solutions: Floats2  # (cases, a solution)
    box: Box  # for a single layer
    prices: Floats  # (most,), of the net's capacity
    used: Indices  # scratch


def new_cases(net: Net, loads: Loads) -> Cases:
    count, tree = len(loads.chance), new_tree(net, loads)
    solutions = np.empty((count, len(tree.solution)))
    return Cases(
        loads=loads,
        tree=tree,
        lower=np.empty(count),
        solutions=solutions,
        box=new_box(net),
        prices=np.empty(max(net.most, 1)),
        used=np.empty(solutions.size, np.int32),
    )


@brief_kernel
def layer_total(net: Net, loads: Loads, case: int, solution: Floats, layer: int) -> float:
    growth, result = loads.growth[case], 0.0
    triples = solution[len(growth) :]
    for customer in range(len(growth)):
        share = 1.0
        for at in range(0, 0 if loads.whole[case, customer] else len(triples), 3):
            if triples[at + 2] == 0:
                break
            if triples[at] == customer:
                result += (
                    triples[at + 2] * growth[customer] * lane_value(net, loads, layer, int(triples[at + 1]), customer)
                )
                share -= triples[at + 2]
        result += share * growth[customer] * lane_value(net, loads, layer, int(solution[customer]), customer)
    return result * loads.stretch[case, layer]


@brief_kernel
def record_cases(net: Net, loads: Loads, finds: Designs, members: States, solutions: Floats2, used: Indices) -> None:
    """Append a design with a solution for each case, less the idle sites that may close."""
    at, customers, count = finds.size, len(net.demand), 0
    for case, solution in enumerate(solutions):
        for customer in range(customers):
            finds.assignments[at, case * customers + customer] = used[count] = int(solution[customer])
            count += 1
        copy(solution[customers:], finds.flows[at, case * (len(solution) - customers) :])
        for triple in range(loads.growth.shape[1], len(solution), 3):
            used[count] = int(solution[triple + 1])
            count += int(solution[triple + 2] > 0 and solution[triple] < customers)
    copy(members, finds.members[at])
    fill(finds.prices[at], 0.0)
    close_idle_sites(net, finds.members[at], used[:count], finds.marks[: len(members)])
    fixed_terms(net, finds.members[at], finds.point)
    for layer in range(len(net.lanes)):
        lanes = 0.0
        for case, solution in enumerate(solutions):
            lanes += layer_total(net, loads, case, solution, layer)
        for row in range(len(net.rate)):
            if net.layer[row] == layer:
                finds.points[row, at] = finds.point[row] + net.rate[row] * lanes
    finds.size += 1


@kernel
def screen(
    net: Net, sets: Sets, shadows: Floats2, target: Target, nodes: int, memo: Memo, space: Workspace, cases: Cases,
    finds: Designs, meter: Meter,
) -> None:  # fmt: skip
    """Raise the bounds of the sets in line for a slice of work, and record designs that `shadows` leave uncovered.

    A set that failed a dive of so many nodes gets no second one at that cutoff.
    """
    spend(meter, CALL)
    until = meter.work + SLICE
    while sets.examined < sets.in_line and finds.size < len(finds.serials) and meter.work < until:
        if spend(meter, 100 + 2 * len(shadows)):
            break
        candidate = sets.order[sets.examined]
        sets.examined += 1
        sites = space.sites[: take_set(net, space, sets.members[candidate])]
        limit = _limit(net, shadows, space, finds)
        bound = max(sets.bounds[candidate], 0.0) if len(sites) else np.inf
        if bound < limit:
            slot = slot_of(memo, sites)
            bound = max(bound, memo.known[slot, LOWER_BOUND])
            if bound < limit and limit > memo.known[slot, FAILED_CUTOFF]:
                meter.sets += 1
                start_prices(net, sets.prices[candidate], sites, cases.prices)
                bound = max(
                    bound,
                    priced_bound(net, net.coarse[0], sites, limit, LEAST_GAIN, space.pricing, cases.prices, meter),
                )
                bound = max(bound, bound_cases(net, cases, sites, limit, meter)) if bound < limit else bound
                if bound < limit:
                    memo.known[slot, FAILED_CUTOFF] = limit
                    if _dive_in_cases(net, cases, sites, limit, target.shrink, nodes, meter):
                        record_cases(net, cases.loads, finds, sets.members[candidate], cases.solutions, cases.used)
                        for place, site in enumerate(sites):
                            finds.prices[finds.size - 1, site] = cases.prices[place] * net.total_demand
                        write_shadows(finds, target.factors, target.caps, space.shadows[: finds.size])
                        limit = _limit(net, shadows, space, finds)
                    bound = max(bound, total(cases.lower))
                memo.known[slot, LOWER_BOUND] = bound
        sets.bounds[candidate] = bound
        if bound < limit:
            leave_undecided(sets, candidate)


@helper
def _limit(net: Net, shadows: Floats2, space: Workspace, finds: Designs) -> float:
    own = space.shadows[: finds.size]
    return tightened(min(cutoff(net, shadows, space.fixed), cutoff(net, own, space.fixed)), net.units[0])


@kernel
def bound_cases(net: Net, cases: Cases, sites: Indices, limit: float, meter: Meter) -> float:
    """Return the sum of the cases' LPs, or as much of it as reaches the limit. If it is less, `lower` holds them."""
    loads, tree, lower, box = cases.loads, cases.tree, cases.lower, cases.box
    lower[0] = solve_root(net, loads, len(loads.need) - 1, sites, box, limit, 1.0, tree, meter)
    if len(lower) == 1 or lower[0] >= limit:
        return lower[0]
    _share_out(cases)
    bound = total(lower)
    for case in range(len(lower)):
        others = bound - lower[case]
        own = solve_root(net, loads, case, sites, box, limit - others, 1.0, tree, meter)
        if own >= limit - others:
            return max(others + own, limit)
        lower[case] = max(lower[case], own)
        bound = others + lower[case]
    return total(lower)


@inline
def _share_out(cases: Cases) -> None:
    """The prices of the expectation hold in each case, where a lane's cost and its needs grow alike."""
    loads, lp, rent, size = cases.loads, cases.tree.root, 0.0, 0.0
    for row in range(lp.tight):
        rent, size = rent + lp.price[row] * lp.row_room[row], size + abs(lp.price[row] * lp.row_room[row])
    for case, chance in enumerate(loads.chance):
        bound = -chance * (rent + size * ROUNDING)
        for customer, growth in enumerate(loads.growth[case]):
            bound += growth * (lp.paid[customer] - abs(lp.paid[customer]) * ROUNDING)
        cases.lower[case] = max(bound, 0.0)


@inline
def _dive_in_cases(
    net: Net, cases: Cases, sites: Indices, limit: float, shrink: float, nodes: int, meter: Meter
) -> bool:
    """After `bound_cases`: raise `lower`, and return whether `solutions` holds a design under the limit.

    With several cases, the first assignment of each will do: what more a dive might prove would not be remembered.
    """
    tree, lower, box = cases.tree, cases.lower, cases.box
    shrink = min(shrink, 1 / (1 + PRUNE)) if len(lower) == 1 else 0.0
    spare = limit - total(lower)
    for case in range(len(lower)):
        if len(lower) > 1:
            solve_root(net, cases.loads, case, sites, box, lower[case] + spare, shrink, tree, meter)
        tree.shrink = shrink
        dive(tree, nodes, meter)
        spare -= tree.best - lower[case]
        lower[case] = max(lower[case], tree.proven)
        if tree.best == np.inf:
            return False
        copy(tree.solution, cases.solutions[case])
    return True
