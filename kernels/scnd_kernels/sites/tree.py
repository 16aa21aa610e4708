"""Branch and bound on sites: list every set that may have a design in one box."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, sort_by
from scnd_kernels.jit import inline, kernel
from scnd_kernels.problem import (
    CALL,
    CLOSED,
    OPEN,
    SITE_NODES,
    WORK,
    Floats,
    Ints,
    Meter,
    Net,
    Sets,
    States,
    add_set,
    enter,
    leave,
    spend,
)
from scnd_kernels.simd import Singles, aligned
from scnd_kernels.sites.ascent import ascend
from scnd_kernels.sites.completions import Completions, complete
from scnd_kernels.sites.relaxation import Duals, Relaxation, evaluate, list_sites

LISTING_BUDGET = 5000
"""A node is finished by listing its completions if that visits fewer sets than this."""


class Stack(NamedTuple):
    """The open nodes, deepest last. Each starts from its parent's multipliers."""

    states: States  # (room, n)
    customers: Singles  # (room, padded m)
    others: Floats  # (room, n + 1 + K)
    size: Ints  # (1,)


def new_stack(net: Net) -> Stack:
    sites = len(net.capacity)
    room = net.most + 2  # a node stays behind only when its child opens a site
    return Stack(
        np.empty((room, sites), np.int8),
        aligned(room, net.coarse.shape[2]),
        np.empty((room, sites + 1 + len(net.fixed))),
        np.zeros(1, np.int64),
    )


@kernel
def branch(
    net: Net,
    stack: Stack,
    space: Relaxation,
    walk: Completions,
    corner: Floats,
    passes: int,
    work: int,
    out: Sets,
    meter: Meter,
) -> None:
    """Process nodes, at least one, until `work` is spent or `out` may overflow.

    Every set under a removed node that may have a design in the box is appended to `out`; so is the set that a
    branching node's relaxation prefers, since it is often a good one.
    """
    enter(meter)
    spend(meter, CALL)
    until = meter.counts[WORK] + work
    while stack.size[0] > 0 and out.size[0] + LISTING_BUDGET + 2 < len(out.bounds):
        top = stack.size[0] - 1
        states, duals = stack.states[top], Duals(stack.customers[top], stack.others[top])
        meter.counts[SITE_NODES] += 1
        bound = ascend(net, space, states, duals, corner, passes, meter)
        if bound < 0 and list_sites(net, space, states):
            bound = evaluate(net, space, duals, corner)
            if bound < 0 and not complete(net, space, walk, states, duals, corner, bound, LISTING_BUDGET, out, meter):
                _round_usage(net, space, out.members[add_set(out, states, 0.0, bound)])
                site = _branching_site(space)
                copy(states, stack.states[top + 1])
                copy(duals.customers, stack.customers[top + 1])
                copy(duals.others, stack.others[top + 1])
                states[site], stack.states[top + 1, site] = CLOSED, OPEN
                stack.size[0] += 2
        stack.size[0] -= 1
        if spend(meter, 500) or meter.counts[WORK] >= until:
            break
    leave(meter, 0)


@inline
def _branching_site(space: Relaxation) -> int:
    """The free site on which the relaxation is least decided, leaning to used, large and costly ones."""
    best, most = -1, 0.0
    for site in space.order[: space.sizes[0]]:
        usage, stake = space.usage[site] + 1e-6, space.site_costs[site] + 0.02 * space.shares[site] + 1e-9
        doubt = usage * np.sqrt(usage) * (1.001 - usage) * stake
        if best < 0 or doubt > most:
            best, most = site, doubt
    return best


@inline
def _round_usage(net: Net, space: Relaxation, members: States) -> None:
    """Add the most used free sites to the open ones: as many as the relaxation uses, and enough for the demand."""
    free, opened = space.sizes[0], space.sizes[1]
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
