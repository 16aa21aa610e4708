"""Find every set of sites whose greedy design scores at most a ceiling, without visiting most sets.

The score is a weighted sum of cost and emissions. Write T(S) for its lane part with each customer at its best
site of S, whatever the capacities. No assignment to S, greedy or not, scores below fixed(S) + T(S). A site saves
less the more sites are already open, so for k sites added to S,

    fixed(S + added) + T(S + added)  ≥  fixed(S) + Σ key(j) − (k − 1) T(S),   key(j) = fixed(j) + T(S + j).

Each node sorts its remaining sites by key and tries them in that order, each with only the later ones left to add.
The k lowest keys then bound a whole branch, and every branch after it.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.jit import helper, inline, kernel
from scnd_kernels.paper.greedy import Floats, Indices, Network, objectives
from scnd_kernels.paper.singles import assign_within, first_choices
from scnd_kernels.simd import WIDTH, Singles, larger, load, smaller, splat, store, total

PICKS, DEPTH, FOUND, BOUNDED, ASSIGNED, CURSOR_SIZE = range(6)
"""The entries of `Stack.cursor`: sites to add to the forced ones, depth, rows found, and two counts of work."""


class Bounds(NamedTuple):
    """The score in float32, times `scale`.

    Attributes:
        lanes: sites × padded customers.
        prices: the same for what greedy assignment chooses by, at any scale.
        fixed: per site.
        error: the most by which rounding can change a sum of lanes, as a share of it.
        room: entry k is the most capacity that k sites can add.
        needed: the capacity without which no set can serve everyone.
    """

    lanes: Singles
    prices: Singles
    fixed: Floats
    scale: float
    error: float
    room: Floats
    needed: float


class Query(NamedTuple):
    """What to look for.

    Attributes:
        ceiling: one value, shared by threads. With `tighten` it drops to each score found; a lost update only
            leaves it higher than it could be.
        limits: the cap on each objective.
        fewest: the least number of sites to add to the forced ones.
        share, shares: this search takes one of so many disjoint parts.
    """

    weights: tuple[float, float]
    ceiling: Floats
    tighten: bool
    limits: tuple[float, float, float]
    fewest: int
    share: int
    shares: int


class Stack(NamedTuple):
    """The state of a depth-first search, a row per depth. Row 0 describes the forced sites.

    Attributes:
        nearest: each customer's best lane so far.
        sites, keys: the sites left to add, by ascending key. `spans` holds the next to try, and their number.
        sums: fixed terms, capacity, and an upper bound on T.
        path: the forced sites, then the site taken at each depth.
    """

    cursor: Indices
    nearest: Singles
    sites: Indices
    keys: Floats
    spans: Indices
    sums: Floats
    path: Indices


class Found(NamedTuple):
    """Rows of ascending sites, padded with −1, and their objectives; then scratch space for greedy assignment."""

    members: Indices
    values: Floats
    choices: Singles
    loads: Floats
    assignment: Indices


@kernel
def scan(
    network: Network,
    bounds: Bounds,
    query: Query,
    stack: Stack,
    found: Found,
    forced: Indices,
    free: Indices,
    steps: int,
) -> bool:
    """Search on for about `steps` steps, or until `found` is full. Return whether the search is complete."""
    cursor, spans, sums = stack.cursor, stack.spans, stack.sums
    picks, depth, cursor[FOUND] = cursor[PICKS], cursor[DEPTH], 0
    while steps > 0 and cursor[FOUND] < len(found.values):
        steps -= 1
        limit = query.ceiling[0] * bounds.scale if bounds.scale else np.inf
        if query.tighten and bounds.scale == 0 and cursor[FOUND]:
            return True  # every score and key is 0, so sets come in lexicographic order and the first one wins
        if depth < 0:
            picks -= 1
            if picks < query.fewest:
                return True
            _start(network, bounds, stack, forced)
            if picks > 0:
                depth = 0
                _rank_sites(network, bounds, stack, depth, free, picks, np.inf)
            elif query.share == 0:
                _visit(network, bounds, query, stack, found, len(forced), np.inf)
            continue

        left, at, end = picks - depth, spans[depth, 0], spans[depth, 1]
        if at + left > end:
            depth -= 1
            continue
        keys, sites = stack.keys[depth], stack.sites[depth]
        all_but_last = sums[depth, 0] - (left - 1) * sums[depth, 2]
        for later in range(at, at + left - 1):
            all_but_last += keys[later]
        if all_but_last + keys[at + left - 1] > limit:
            depth -= 1
            continue

        site = stack.path[len(forced) + depth] = sites[at]
        spans[depth, 0] = at + 1
        splits_here = query.shares > 1 and depth == min(1, picks - 1)
        if splits_here and (site + depth * stack.path[len(forced)]) % query.shares != query.share:
            continue
        if sums[depth, 1] + network.capacity[site] + bounds.room[left - 1] < bounds.needed:
            continue
        if left == 1:
            _visit(network, bounds, query, stack, found, len(forced) + picks, limit - all_but_last - keys[at])
            continue
        while all_but_last + keys[end - 1] > limit:  # too dear even beside the best of the others
            end -= 1
        _add_site(network, bounds, stack, depth, depth + 1, site)
        depth += 1
        _rank_sites(network, bounds, stack, depth, sites[at + 1 : end], left - 1, limit)
    cursor[PICKS], cursor[DEPTH] = picks, depth
    return False


@helper
def _start(network: Network, bounds: Bounds, stack: Stack, forced: Indices) -> None:
    """Fill row 0. With no site open, a customer counts at its worst lane, which any site then matches or beats."""
    nearest, lanes_sum = stack.nearest[0], 0.0
    for at in range(0, len(nearest), WIDTH):
        worst = splat(0.0)
        for site in range(len(bounds.lanes)):
            worst = larger(worst, load(bounds.lanes[site], at))
        store(nearest, at, worst)
        lanes_sum += total(worst)
    stack.sums[0, 0], stack.sums[0, 1], stack.sums[0, 2] = 0.0, 0.0, lanes_sum * (1 + bounds.error)
    for at in range(len(forced)):
        stack.path[at] = forced[at]
        _add_site(network, bounds, stack, 0, 0, forced[at])


@inline
def _add_site(network: Network, bounds: Bounds, stack: Stack, parent: int, child: int, site: int) -> None:
    before, after, lanes, lanes_sum = stack.nearest[parent], stack.nearest[child], bounds.lanes[site], splat(0.0)
    for at in range(0, len(lanes), WIDTH):
        best = smaller(load(before, at), load(lanes, at))
        store(after, at, best)
        lanes_sum = lanes_sum + best
    stack.sums[child, 0] = stack.sums[parent, 0] + bounds.fixed[site] * (1 - bounds.error)
    stack.sums[child, 1] = stack.sums[parent, 1] + network.capacity[site]
    stack.sums[child, 2] = total(lanes_sum) * (1 + bounds.error)


@inline
def _rank_sites(
    network: Network, bounds: Bounds, stack: Stack, depth: int, remaining: Indices, left: int, limit: float
) -> None:
    """Sort the remaining sites by key. The sort is stable, so threads agree on the order whatever each left out."""
    nearest, keys, sites, count = stack.nearest[depth], stack.keys[depth], stack.sites[depth], 0
    lacking = bounds.needed - stack.sums[depth, 1] - bounds.room[left - 1]
    highest = limit - stack.sums[depth, 0] if left == 1 else np.inf
    for site in remaining:  # free of branches, so that the sums of several sites overlap
        lanes, lanes_sum = bounds.lanes[site], splat(0.0)
        for at in range(0, len(lanes), WIDTH):
            lanes_sum = lanes_sum + smaller(load(nearest, at), load(lanes, at))
        keys[count], sites[count] = (total(lanes_sum) + bounds.fixed[site]) * (1 - bounds.error), site
        count += (keys[count] <= highest) & (network.capacity[site] >= lacking)
    for at in range(1, count):
        key, site, place = keys[at], sites[at], at
        while place > 0 and keys[place - 1] > key:
            keys[place], sites[place] = keys[place - 1], sites[place - 1]
            place -= 1
        keys[place], sites[place] = key, site
    stack.spans[depth, 0], stack.spans[depth, 1] = 0, count
    stack.cursor[BOUNDED] += len(remaining)


@helper
def _visit(
    network: Network, bounds: Bounds, query: Query, stack: Stack, found: Found, size: int, margin: float
) -> None:
    """Assign greedily to the set on the path, and keep it if it meets the limits and the ceiling.

    `margin` is how far the bound of the set lies below the ceiling.
    """
    row = stack.cursor[FOUND]
    members = found.members[row]
    for at in range(len(members)):
        members[at] = -1
    for at in range(size):
        site, place = stack.path[at], at
        while place > 0 and members[place - 1] > site:
            members[place] = members[place - 1]
            place -= 1
        members[place] = site
    stack.cursor[ASSIGNED] += 1
    first_choices(bounds.prices, members[:size], found.choices)
    allowance = margin * (1 + bounds.error)
    if not assign_within(
        network, members[:size], found.choices, bounds.lanes, allowance, found.loads, found.assignment
    ):
        return
    cost, emissions, dissatisfaction = objectives(network, members[:size], found.assignment)
    score = query.weights[0] * cost + query.weights[1] * emissions
    if score > query.ceiling[0] or cost > query.limits[0] or emissions > query.limits[1]:
        return
    if dissatisfaction > query.limits[2]:
        return
    found.values[row, 0], found.values[row, 1], found.values[row, 2] = cost, emissions, dissatisfaction
    stack.cursor[FOUND] += 1
    if query.tighten:
        query.ceiling[0] = score
