"""With one layer: examine sets by their bounds from the cheapest up, then a good assignment, then an exact one."""

import numpy as np

from scnd_kernels.archive import Designs, record
from scnd_kernels.assignment.bounds.capacity_prices import priced_bound, start_prices
from scnd_kernels.assignment.bounds.transport import solve_transport
from scnd_kernels.assignment.criterion import seek_below
from scnd_kernels.assignment.heuristics.rounding import Effort, round_lp
from scnd_kernels.assignment.memo import FAILED_CUTOFF, LOWER_BOUND, Memo, slot_of
from scnd_kernels.assignment.workspace import Workspace, finish, take_set
from scnd_kernels.candidates import Sets, leave_undecided
from scnd_kernels.compiler import inline, kernel
from scnd_kernels.meter import CALL, SLICE, Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.shadows import Target, capped_from, cutoff, write_shadows
from scnd_kernels.types import Floats2, Indices
from scnd_kernels.units import tightened


@kernel
def screen(
    net: Net, sets: Sets, shadows: Floats2, target: Target, effort: Effort, memo: Memo, space: Workspace,
    finds: Designs, meter: Meter,
) -> None:  # fmt: skip
    """Raise the bounds of the sets in line, and record designs that `shadows` leave uncovered.

    A set that failed a quick try gets no second one at that cutoff. It stops after a slice of work, and after a
    failed exact assignment, whose core it leaves in place.
    """
    spend(meter, CALL)
    until = meter.work + SLICE
    while sets.examined < sets.in_line and finds.size < len(finds.serials) and meter.work < until:
        if spend(meter, 100 + 2 * len(shadows)):
            break
        candidate = sets.order[sets.examined]
        sets.examined += 1
        sites, own = space.sites[: take_set(net, space, sets.members[candidate])], space.shadows[: finds.size]
        limit = tightened(min(cutoff(net, shadows, space.fixed), cutoff(net, own, space.fixed)), net.units[0])
        bound = max(sets.bounds[candidate], 0.0) if len(sites) else np.inf
        if bound < limit:
            slot = slot_of(memo, sites)
            bound = max(bound, memo.known[slot, LOWER_BOUND])
            if bound < limit and (effort.nodes > 0 or effort.optima > 1 or limit > memo.known[slot, FAILED_CUTOFF]):
                admissible = capped_from(net, target.caps, space.fixed)
                seek_below(space.core.criterion, limit, admissible, net.units[0], target.shrink, space.fixed[:0])
                bound = max(bound, _relax(net, space, sets, candidate, sites, meter))
                if bound < limit:
                    members = sets.members[candidate]
                    round_lp(net, space.core, space.rounding, members, sites, space.relaxed, effort, meter)
                    bound = max(bound, finish(net, space, members, sites, effort, meter))
                    memo.known[slot, FAILED_CUTOFF], limit = limit, space.core.criterion.limit
                memo.known[slot, LOWER_BOUND] = bound
                if space.core.criterion.best < np.inf:
                    record(net, finds, sets.members[candidate], space.core.assignment, space.core.price)
                    write_shadows(finds, target.factors, target.caps, space.shadows[: finds.size])
        sets.bounds[candidate] = bound
        if bound < limit:
            leave_undecided(sets, candidate)
            if effort.nodes > 0:
                break


@inline
def _relax(net: Net, space: Workspace, sets: Sets, candidate: int, sites: Indices, meter: Meter) -> float:
    """Return a bound from capacity prices. If it is under the limit, it is that of the solved transport LP."""
    meter.sets += 1
    criterion, lp = space.core.criterion, space.rounding.transport
    start_prices(net, sets.prices[candidate], sites, lp.price)
    bound = priced_bound(net, net.coarse[0], sites, criterion.limit, 0.0, space.pricing, lp.price, meter)
    if bound >= criterion.limit:
        return bound
    space.relaxed = solve_transport(net, lp, sites, criterion.weights, criterion.limit, meter)
    return max(bound, space.relaxed)
