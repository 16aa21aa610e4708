"""What one thread needs to examine a set of sites, and the steps from its transport LP to whole customers."""

import numpy as np

from scnd_kernels.assignment.bounds.capacity_prices import Pricing, new_pricing
from scnd_kernels.assignment.core import Core, new_core
from scnd_kernels.assignment.criterion import new_criterion
from scnd_kernels.assignment.exact.depth_first import Descent, descend, new_descent
from scnd_kernels.assignment.heuristics.rounding import (
    SMALL_CORE,
    Effort,
    Rounding,
    gather_all,
    new_rounding,
)
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.conditions import conditions_hold
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net, fixed_terms, list_open
from scnd_kernels.types import Floats, Floats2, Indices, States

FINDS = 16  # designs that a kernel may find before it has to hand them in
SMALL_BUDGET = 300  # nodes of the exact search that a small core always gets


class Workspace(Struct):
    core: Core
    pricing: Pricing
    rounding: Rounding
    descent: Descent
    sites: Indices  # (n,), those of the set
    fixed: Floats  # (K,), their terms
    relaxed: float  # the value of the solved transport LP
    shadows: Floats2  # (FINDS, K), of the finds that are not in the archive yet


def new_workspace(net: Net) -> Workspace:
    lanes, (rows, sites) = len(net.demand) * net.most, net.fixed.shape
    return Workspace(
        core=new_core(net, new_criterion(net), lanes),
        pricing=new_pricing(net),
        rounding=new_rounding(net),
        descent=new_descent(net, lanes),
        sites=np.empty(sites, np.int32),
        fixed=np.empty(rows),
        relaxed=0.0,
        shadows=np.empty((FINDS, rows)),
    )


@inline
def take_set(net: Net, space: Workspace, members: States) -> int:
    """Note the set's fixed terms and its sites, and count them; 0 if the rules do not allow it."""
    fixed_terms(net, members, space.fixed)
    size = list_open(members, space.sites)
    return size if net.min_open <= size <= net.most and conditions_hold(net, members) else 0


@helper
def finish(net: Net, space: Workspace, members: States, sites: Indices, effort: Effort, meter: Meter) -> float:
    """After `round_lp`, search exactly if the effort allows. Return a bound on all else in the criterion's box."""
    core, relaxed = space.core, space.relaxed
    if relaxed >= core.criterion.limit or spend(meter, 0) or (effort.nodes == 0 and core.lanes > SMALL_CORE):
        return relaxed
    if not gather_all(net, core, space.rounding, members, sites, relaxed):
        return core.criterion.limit
    if effort.nodes == 0 and core.lanes > SMALL_CORE:
        return relaxed
    return max(relaxed, min(descend(core, space.descent, max(effort.nodes, SMALL_BUDGET), meter), core.criterion.limit))
