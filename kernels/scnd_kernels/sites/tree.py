"""Branch and bound on sites: list every set that may have a design in one box."""

import numpy as np

from scnd_kernels.arrays import copy, sort_by
from scnd_kernels.candidates import Sets, add_set
from scnd_kernels.compiler import Struct, brief_kernel, inline, kernel
from scnd_kernels.meter import CALL, Meter, spend
from scnd_kernels.network import CLOSED, OPEN, Net
from scnd_kernels.simd import aligned
from scnd_kernels.sites.completions import LISTING_BUDGET, Completions, complete
from scnd_kernels.sites.pseudo_costs import merit, note_branch
from scnd_kernels.sites.relaxation import Duals, Relaxation, evaluate, list_sites
from scnd_kernels.sites.rows import copy_row
from scnd_kernels.sites.subgradient import ascend
from scnd_kernels.types import Floats, Floats2, Ints, Singles2, States, States2

SIZE_STAKE = 0.02  # what a site's share of the demand counts for, beside its cost, in the choice of a branch


class Stack(Struct):
    """Open nodes, deepest last. Each starts from its parent's multipliers, which are laid out as in `Duals`."""

    states: States2
    customers: Singles2
    conditions: Singles2
    prices: Floats2
    weights: Floats2
    demand_price: Floats
    branched: Ints  # the site whose decision made the node, or -1
    moved: Floats  # by how much that changed its usage
    parent_bounds: Floats
    size: int


def new_stack(net: Net, room: int) -> Stack:
    """A whole tree needs room for `net.most` + 2 nodes: one stays behind only when its child opens a site."""
    rows, sites = net.fixed.shape
    return Stack(
        states=np.empty((room, sites), np.int8),
        customers=aligned(room, len(net.coarse_demand)),
        conditions=aligned(room, len(net.needs)),
        prices=np.zeros((room, sites + len(net.plants.supply))),
        weights=np.empty((room, rows)),
        demand_price=np.zeros(room),
        branched=np.full(room, -1),
        moved=np.zeros(room),
        parent_bounds=np.zeros(room),
        size=0,
    )


@brief_kernel
def copy_node(source: Stack, at: int, target: Stack, to: int) -> None:
    copy(source.states[at], target.states[to])
    copy_row(source.customers[at], target.customers[to])
    copy_row(source.conditions[at], target.conditions[to])
    copy(source.prices[at], target.prices[to])
    copy(source.weights[at], target.weights[to])
    target.demand_price[to], target.parent_bounds[to] = source.demand_price[at], source.parent_bounds[at]
    target.branched[to], target.moved[to] = source.branched[at], source.moved[at]


@kernel
def branch(
    net: Net, stack: Stack, space: Relaxation, walk: Completions, passes: int, work: int, out: Sets, meter: Meter
) -> None:
    """Process nodes for the box `space.corner`, at least one, until `work` is spent or `out` may overflow.

    Every set under a removed node that may have a design in the box is appended to `out`; so is the set that a
    branching node's relaxation prefers, since it is often a good one. A node's row keeps its best multipliers.
    """
    spend(meter, CALL)
    until = meter.work + work
    while stack.size > 0 and out.size + LISTING_BUDGET + 2 < len(out.bounds):
        top = stack.size = stack.size - 1
        states = stack.states[top]
        meter.site_nodes += 1
        _load(stack, top, space.best)
        bound = ascend(net, space, states, passes, meter)
        _store(space.best, stack, top)
        site = stack.branched[top]
        if site >= 0:
            note_branch(
                space.history, site, int(states[site] == OPEN), stack.moved[top], stack.parent_bounds[top], bound
            )
        if bound < 0 and list_sites(net, space, states):
            bound = evaluate(net, space, space.best)
            if bound < 0 and not complete(net, space, walk, states, bound, out, meter):
                _round_usage(net, space, out.members[add_set(out, states, 0.0, bound)])
                _push_children(stack, space, _branching_site(space), bound)
        if spend(meter, 500) or meter.work >= until:
            break


@inline
def _push_children(stack: Stack, space: Relaxation, site: int, bound: float) -> None:
    """They replace the node just taken off. The one that opens the site is searched first."""
    closing, opening = stack.size, stack.size + 1
    stack.branched[closing], stack.parent_bounds[closing] = site, bound
    copy_node(stack, closing, stack, opening)
    stack.states[closing, site], stack.moved[closing] = CLOSED, space.usage[site]
    stack.states[opening, site], stack.moved[opening] = OPEN, max(1 - space.usage[site], 0.0)
    stack.size = opening + 1


@inline
def _load(stack: Stack, at: int, duals: Duals) -> None:
    copy_row(stack.customers[at], duals.customers)
    copy_row(stack.conditions[at], duals.conditions)
    copy(stack.prices[at], duals.prices)
    copy(stack.weights[at], duals.weights)
    duals.demand_price = stack.demand_price[at]


@inline
def _store(duals: Duals, stack: Stack, at: int) -> None:
    copy_row(duals.customers, stack.customers[at])
    copy_row(duals.conditions, stack.conditions[at])
    copy(duals.prices, stack.prices[at])
    copy(duals.weights, stack.weights[at])
    stack.demand_price[at] = duals.demand_price


@inline
def _branching_site(space: Relaxation) -> int:
    """The free site on which the relaxation is least decided, leaning to used, large, costly and rewarding ones."""
    best, most = -1, 0.0
    for site in space.order[: space.free]:
        usage = space.usage[site] + 1e-6
        stake = abs(space.site_costs[site]) + SIZE_STAKE * space.shares[site] + 1e-9
        doubt = usage * np.sqrt(usage) * (1.001 - usage) * stake * merit(space.history, site)
        if best < 0 or doubt > most:
            best, most = site, doubt
    return best


@inline
def _round_usage(net: Net, space: Relaxation, members: States) -> None:
    """Add the most used free sites to the open ones: as many as the relaxation uses, and enough for the demand."""
    free, opened = space.free, space.opened
    wanted, capacity = opened + 0.0, 0.0
    for site in space.order[free : free + opened]:
        capacity += net.capacity[site]
    for site in space.order[:free]:
        wanted += space.usage[site]
    sort_by(space.usage, space.order, free)
    for at in range(free - 1, -1, -1):
        if opened < net.most and (opened < max(wanted - 0.5, net.fewest) or capacity < net.total_demand):
            members[space.order[at]] = OPEN
            opened, capacity = opened + 1, capacity + net.capacity[space.order[at]]
