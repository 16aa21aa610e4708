"""With one layer: bound sets by their LPs, and dive for a design."""

import numpy as np

from scnd_kernels.archive import Designs, close_idle_sites
from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.memo import FAILED_CUTOFF, LOWER_BOUND, Memo, slot_of
from scnd_kernels.assignment.workspace import Workspace, take_set
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import Struct, brief_kernel, helper, inline, kernel
from scnd_kernels.loads.table import Loads
from scnd_kernels.loads.tree import Tree, dive, new_tree, plant
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import Net, fixed_terms
from scnd_kernels.shadows import Target, cutoff, write_shadows
from scnd_kernels.tolerance import PRUNE, ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, States
from scnd_kernels.units import tightened


class Cases(Struct):
    """One thread's means to assign a set in every case."""

    loads: Loads
    tree: Tree
    lower: Floats  # (cases,), a bound on each one's part of the lane total
    assignments: Indices  # (cases × m,)
    weight: Floats  # (1,), of the only layer


def new_cases(net: Net, loads: Loads) -> Cases:
    count = len(loads.chance)
    return Cases(
        loads=loads,
        tree=new_tree(net, loads),
        lower=np.empty(count),
        assignments=np.empty(count * len(net.demand), np.int32),
        weight=np.ones(1),
    )


@brief_kernel
def record_cases(net: Net, loads: Loads, finds: Designs, members: States, assignments: Indices) -> None:
    """Append a design with an assignment for each case, one after the other, less the idle sites that may close."""
    at, customers = finds.size, len(net.demand)
    copy(assignments, finds.assignments[at])
    copy(members, finds.members[at])
    fill(finds.prices[at], 0.0)
    close_idle_sites(net, finds.members[at], assignments, finds.marks[: len(members)])
    fixed_terms(net, finds.members[at], finds.point)
    for layer in range(len(net.lanes)):
        total = 0.0
        for case in range(len(loads.chance)):
            part = 0.0
            for customer, growth in enumerate(loads.growth[case]):
                part += growth * net.lanes[layer, assignments[case * customers + customer], customer]
            total += part
        for row in range(len(net.rate)):
            if net.layer[row] == layer:
                finds.points[row, at] = finds.point[row] + net.rate[row] * total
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
                bound = max(bound, bound_cases(net, cases, sites, limit, meter))
                if bound < limit:
                    memo.known[slot, FAILED_CUTOFF] = limit
                    if _dive_in_cases(net, cases, sites, limit, target.shrink, nodes, meter):
                        record_cases(net, cases.loads, finds, sets.members[candidate], cases.assignments)
                        write_shadows(finds, target.factors, target.caps, space.shadows[: finds.size])
                        limit = _limit(net, shadows, space, finds)
                    bound = max(bound, _total(cases.lower))
                memo.known[slot, LOWER_BOUND] = bound
        sets.bounds[candidate] = bound
        if bound < limit:
            leave_undecided(sets, candidate)


@helper
def _limit(net: Net, shadows: Floats2, space: Workspace, finds: Designs) -> float:
    own = space.shadows[: finds.size]
    return tightened(min(cutoff(net, shadows, space.fixed), cutoff(net, own, space.fixed)), net.units[0])


@inline
def _total(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@kernel
def bound_cases(net: Net, cases: Cases, sites: Indices, limit: float, meter: Meter) -> float:
    """Return the sum of the cases' LPs, or as much of it as reaches the limit. If it is less, `lower` holds them."""
    loads, tree, lower, weight = cases.loads, cases.tree, cases.lower, cases.weight
    lower[0] = plant(net, loads, len(loads.need) - 1, sites, weight, weight, limit, 1.0, tree, meter)
    if len(lower) == 1 or lower[0] >= limit:
        return lower[0]
    _share_out(cases)
    total = _total(lower)
    for case in range(len(lower)):
        others = total - lower[case]
        own = plant(net, loads, case, sites, weight, weight, limit - others, 1.0, tree, meter)
        if own >= limit - others:
            return max(others + own, limit)
        lower[case] = max(lower[case], own)
        total = others + lower[case]
    return _total(lower)


@inline
def _share_out(cases: Cases) -> None:
    """The prices of the expectation hold in each case, where a lane's cost and its needs grow alike."""
    loads, lp, rent, size = cases.loads, cases.tree.whole, 0.0, 0.0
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
    """After `bound_cases`: raise `lower`, and return whether `assignments` holds a design under the limit.

    With several cases, the first assignment of each will do: what more a dive might prove would not be remembered.
    """
    tree, lower, weight = cases.tree, cases.lower, cases.weight
    shrink = min(shrink, 1 / (1 + PRUNE)) if len(lower) == 1 else 0.0
    spare = limit - _total(lower)
    for case in range(len(lower)):
        if len(lower) > 1:
            plant(net, cases.loads, case, sites, weight, weight, lower[case] + spare, shrink, tree, meter)
        tree.shrink = shrink
        dive(tree, nodes, meter)
        spare -= tree.best - lower[case]
        lower[case] = max(lower[case], tree.proven)
        if tree.best == np.inf:
            return False
        copy(tree.assignment, cases.assignments[case * len(tree.assignment) :])
    return True
